"""Several tips that move at once: their speeds in a state, and how far they can go before an event."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fem_ageing.discharge.inception import discharge_margins
from fem_ageing.fields.solving import FieldReader
from fem_ageing.foundation.arrays import Array
from fem_ageing.foundation.errors import ComputationError
from fem_ageing.growth import kinetics
from fem_ageing.growth.stage import Stage
from fem_ageing.model.case import Case
from fem_ageing.model.defects import CONTACT, State

MOST_SOLVES = 20_000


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


class Front:
    def __init__(self, reader: FieldReader, start: State) -> None:
        self.reader, self.start, self.case, self.tips = reader, start, reader.case, start.tips
        self._origins = np.array([start.position(tip) for tip in self.tips])
        self._signs = np.array([1.0 if side else -1.0 for _, side in self.tips])
        self._room = np.abs([start.limit(tip) for tip in self.tips] - self._origins)
        self._layers = np.array([start.layer(tip) for tip in self.tips])
        self._gaps = start.open_gaps()
        self._inside = np.array(
            [0 < layer + side < len(self.case.layers) for layer, (_, side) in zip(self._layers, self.tips, strict=True)]
        )
        """Whether each tip's layer ends in an interface rather than an electrode."""

    def state(self, covered: Array, *, margin: float = 0.0) -> State:
        places = self._origins + self._signs * np.clip(covered, 0, np.maximum(self._room - margin, 0))
        return self.start.grown(dict(zip(self.tips, places, strict=True)), channel=self.case.shape == "channel")

    def _solvable(self, covered: Array) -> State:
        """A trial step may reach past an interface; its field is that just before it."""
        return self.state(covered, margin=1e-9)

    def _by_layer(self, function: Callable[[Case, int, Array, Array], Array], fields: Array, rises: Array) -> Array:
        values = np.empty(len(fields))
        for layer in set(self._layers.tolist()):
            chosen = self._layers == layer
            values[chosen] = function(self.case, layer, fields[chosen], rises[chosen])
        return values

    def sample(self, covered: Array) -> FrontPoint:
        if self.reader.solves > MOST_SOLVES:
            raise ComputationError(f"growth needs over {MOST_SOLVES} solves; loosen numerics.tolerance or the step")
        reading = self.reader.read(state := self._solvable(covered))
        fields = np.array([reading.tips[tip] for tip in self.tips])
        rises = kinetics.tip_rises(self.case, state, self.tips, reading)
        speeds = np.where(fields > 0, self._by_layer(kinetics.log_speed, fields, rises), -np.inf)
        total = float(np.logaddexp.reduce(speeds))
        margins = discharge_margins(self.case, state, reading.inside)
        if total <= kinetics.STALLED:
            return FrontPoint(covered, fields, rises, 0 * fields, np.inf, margins)
        pace = 0.0 if total >= kinetics.INSTANT else float(np.exp(-total))
        return FrontPoint(covered, fields, rises, np.exp(speeds - total), pace, margins)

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

    def reach(self, at: FrontPoint) -> float:
        """How far the tips may go together: to the next contact at today's speeds, or a little beyond."""
        slack, sizes = self.slack(at.covered)
        nudge = 1e-3 * sizes.min()
        closing = (slack - self.slack(at.covered + nudge * at.shares)[0]) / nudge
        slack = np.maximum(slack, 0) + 3 * CONTACT * sizes
        limits = np.minimum(slack / np.maximum(closing, 1e-9), (slack + 0.2 * sizes) / np.clip(4 * closing, 0.05, 1))
        return float(limits.min())

    def overlaps(self, covered: Array) -> bool:
        """Whether a trial step has gone too far beyond a contact for the mesher to open it again."""
        slack, sizes = self.slack(covered)
        return bool((slack < -0.1 * sizes)[: len(self._gaps)].any())

    def mesh_error(self, at: FrontPoint) -> float:
        """The relative error of the pace that comes from the mesh."""
        slopes = at.shares * self._by_layer(kinetics.steepness, at.fields, at.rises)
        error = kinetics.field_error(self.reader, self._solvable(at.covered), self.tips, slopes)
        return max(error, self.reader.least_error * float(slopes.sum()))

    def stage(
        self, times: list[float], rows: list[FrontPoint], *errors: float, discharging: tuple[int, ...] = ()
    ) -> Stage:
        """The finished stage. `errors` are those of the path and of the shape; the mesh is checked here."""
        elapsed, mesh_error = np.array(times), 0.0
        if 0 < times[-1] < np.inf:
            # The last row may be interpolated, with no solve of its own to check.
            checked = {int(np.abs(elapsed[:-1] - part * times[-1]).argmin()) for part in (0.25, 0.75)}
            mesh_error = times[-1] * float(np.mean([self.mesh_error(rows[row]) for row in sorted(checked)]))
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
