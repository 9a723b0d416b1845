"""Several tips that move at once: their speeds in a state, and how far they can go before an event."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from fem_ageing.discharge.inception import discharge_margins
from fem_ageing.fields.reader import FieldReader
from fem_ageing.foundation.arrays import Array
from fem_ageing.foundation.errors import ComputationError
from fem_ageing.growth import kinetics
from fem_ageing.growth.stage import Stage
from fem_ageing.model.case import Case
from fem_ageing.model.defects import CONTACT, State
from fem_ageing.model.needle import Needle

MOST_SOLVES = 20_000


def runs_away(case: Case) -> bool:
    """Whether a cavity only gets faster, and spends nearly all its life in its first few widths.

    That holds for one thin channel in one material. From a needle, a channel first slows down.
    """
    parts = case.start.parts
    alone = case.shape == "channel" and len(parts) == len(case.layers) == 1 and not isinstance(case.specimen, Needle)
    return alone and case.specimen.thickness > 100 * parts[0].shape.tip_radius


class FrontPoint(NamedTuple):
    """The front at one set of distances covered."""

    covered: Array
    fields: Array
    rises: Array
    shares: Array
    """Each tip's part of the summed speed."""
    pace: float
    """Seconds for each millimetre that the tips cover together."""
    margins: Array
    slopes: Array
    """d ln v / d ln E of each tip."""


class Front:
    def __init__(self, reader: FieldReader, start: State) -> None:
        self.reader, self.start, self.case, self.tips = reader, start, reader.case, start.tips
        self._origins = np.array([start.position(tip) for tip in self.tips])
        self._signs = np.array([1.0 if side else -1.0 for _, side in self.tips])
        self._room = np.abs([start.limit(tip) for tip in self.tips] - self._origins)
        self._layers = np.array([start.layer(tip) for tip in self.tips])
        self.strengths = np.array([self.case.layers[each].strength for each in self._layers])
        self._gaps = start.open_gaps()
        self._inside = np.array(
            [0 < layer + side < len(self.case.layers) for layer, (_, side) in zip(self._layers, self.tips, strict=True)]
        )
        """Whether each tip's layer ends in an interface rather than an electrode."""
        self.farthest = float(self._room.sum())
        """That the tips can cover together."""
        shapes = [start.parts[index].shape for index, _ in self.tips]
        self.first_length = min(each.length for each in shapes)
        self.first_scale = min(2 * each.tip_radius for each in shapes)
        """The distance over which the fields first change. It is short for a tip that starts on an interface."""
        for tip, layer in zip(self.tips, self._layers.tolist(), strict=True):
            if 0 < (face := layer + 1 - tip[1]) < len(self.case.layers):
                behind = abs(
                    start.position(tip) - start.line.insulation.crossing(face, start.parts[tip[0]].shape.angle)
                )
                self.first_scale = min(self.first_scale, behind + 0.05 * start.parts[tip[0]].shape.tip_radius)

    def state(self, covered: Array, *, margin: float = 0.0) -> State:
        places = self._origins + self._signs * np.clip(covered, 0, np.maximum(self._room - margin, 0))
        return self.start.grown(dict(zip(self.tips, places, strict=True)), channel=self.case.shape == "channel")

    def _solvable(self, covered: Array) -> State:
        """A trial step may reach past an interface; its field is that just before it."""
        return self.state(covered, margin=1e-9)

    def _by_layer(self, function: Callable[[Case, int, Array, Array], Array], fields: Array, rises: Array) -> Array:
        """The last axis is that of the tips."""
        values = np.empty(fields.shape)
        for layer in set(self._layers.tolist()):
            in_layer = fields[..., self._layers == layer]
            found = function(self.case, layer, in_layer.ravel(), rises[..., self._layers == layer].ravel())
            values[..., self._layers == layer] = found.reshape(in_layer.shape)
        return values

    def undisturbed_rises(self, covered: Array) -> Array:
        """For (point, tip)."""
        places = self._origins + self._signs * np.clip(covered, 0, self._room)
        angles = (self.start.parts[index].shape.angle for index, _ in self.tips)
        return np.transpose(
            [kinetics.undisturbed_rise(self.case, *each) for each in zip(angles, places.T, strict=True)]
        )

    def speeds(self, fields: Array, rises: Array) -> tuple[Array, Array]:
        """For (point, tip): the tips' shares, and the pace. Where all have stalled, they share alike."""
        speeds = np.where(fields > 0, self._by_layer(kinetics.log_speed, fields, rises), -np.inf)
        total = np.logaddexp.reduce(np.maximum(speeds, 2 * kinetics.STALLED), axis=-1)
        paces = np.where(total <= kinetics.STALLED, np.inf, np.exp(-np.maximum(total, kinetics.STALLED)))
        return np.exp(np.maximum(speeds, 2 * kinetics.STALLED) - total[..., None]), np.where(
            total >= kinetics.INSTANT, 0.0, paces
        )

    def sample(self, covered: Array) -> FrontPoint:
        if self.reader.solves > MOST_SOLVES:
            raise ComputationError(f"growth needs over {MOST_SOLVES} solves; loosen numerics.tolerance or the step")
        reading = self.reader.read(state := self._solvable(covered))
        fields = np.array([reading.tips[tip] for tip in self.tips])
        rises = kinetics.tip_rises(self.case, state, self.tips, reading)
        (shares, pace), slopes = self.speeds(fields, rises), self._by_layer(kinetics.steepness, fields, rises)
        margins = discharge_margins(self.case, state, reading.inside)
        return FrontPoint(covered, fields, rises, shares, float(pace), margins, slopes)

    def slack(self, covered: Array) -> tuple[Array, Array]:
        """The distance left to each contact and interface, negative beyond it, and the size of what meets."""
        state = self.state(covered)
        beyond = np.maximum(covered - self._room, 0)
        sizes = np.array([state.size(gap) for gap in self._gaps])
        widths = np.array([state.width(gap) for gap in self._gaps]) - CONTACT * sizes
        for index, gap in enumerate(self._gaps):
            if (gap.part, gap.electrode) in self.tips:
                widths[index] -= beyond[self.tips.index((gap.part, gap.electrode))]
        tips = np.array([state.parts[index].shape.smallest for index, _ in self.tips])
        left = (self._room - covered)[self._inside]
        return np.concatenate([widths, left]), np.concatenate([sizes, tips[self._inside]])

    def mesh_error(self, at: FrontPoint) -> float:
        """The relative error of the pace that comes from the mesh."""
        slopes = at.shares * at.slopes
        error = kinetics.field_error(self.reader, self._solvable(at.covered), self.tips, slopes)
        return max(error, self.reader.least_error * float(slopes.sum()))

    def stage(
        self,
        times: list[float],
        rows: list[FrontPoint],
        *errors: float,
        discharging: tuple[int, ...] = (),
        checked: Sequence[FrontPoint] = (),
    ) -> Stage:
        """The finished stage. `errors` are those of the path and of the shape; the mesh is checked here, at the solves
        in `checked`.
        """
        elapsed, mesh_error = np.array(times), 0.0
        if checked and 0 < times[-1] < np.inf:
            mesh_error = times[-1] * float(np.mean([self.mesh_error(each) for each in checked]))
        covered, fields, rises = (np.array([row[column] for row in rows]) for column in range(3))
        positions = self._origins + self._signs * np.clip(covered, 0, self._room)
        path_error, shape_error = errors or (0.0, 0.0)
        return Stage(
            start=self.start,
            end=self.state(covered[-1]),
            times=elapsed,
            positions=positions,
            fields=fields,
            rises=rises,
            mesh_error=mesh_error,
            path_error=path_error,
            shape_error=shape_error,
            discharging=discharging,
        )

    def report(self, at: FrontPoint) -> None:
        longest = max(part.shape.length for part in self.state(at.covered).parts)
        self.reader.progress("Growing", min(longest / self.start.specimen.thickness, 1.0))
