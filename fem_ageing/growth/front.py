"""Several tips that move at once, with a solve for each field."""

import numpy as np

from fem_ageing.discharge.inception import discharge_margins
from fem_ageing.fields.reader import FieldReader
from fem_ageing.foundation.arrays import Array
from fem_ageing.foundation.errors import ComputationError
from fem_ageing.growth import kinetics
from fem_ageing.growth.march import Sample
from fem_ageing.model.defects import CONTACT, State

MOST_SOLVES = 20_000
"""A growth that needs more is refused, since it would run for many minutes."""
BEFORE_INTERFACE = 1e-9
"""In mm. A trial step may reach past an interface. Its field is that just before it, in the tip's own layer."""
ONE_PATH = np.zeros(1, int)


class Front:
    """The marcher's `Fronts` for one path. `covered` is the distance of each tip from its place in `start`."""

    def __init__(self, reader: FieldReader, start: State) -> None:
        self.reader = reader
        self.case = reader.case
        self.start = start
        self.tips = start.tips
        self.layers = np.array([start.layer(tip) for tip in self.tips])
        self._origins = np.array([start.position(tip) for tip in self.tips])
        self._signs = np.array([1.0 if side else -1.0 for _, side in self.tips])
        self._room = np.abs([start.limit(tip) for tip in self.tips] - self._origins)
        self._gaps = start.open_gaps()
        faces = self.layers + [side for _, side in self.tips]
        self._faces_interface = (faces > 0) & (faces < len(self.case.layers))

    def positions(self, covered: Array, margin: float = 0.0) -> Array:
        return np.asarray(self._origins + self._signs * np.clip(covered, 0, np.maximum(self._room - margin, 0)))

    def state(self, covered: Array, margin: float = 0.0) -> State:
        return self.start.grown(dict(zip(self.tips, self.positions(covered, margin), strict=True)))

    def _at_tips(self, covered: Array, rises: Array) -> kinetics.AtTips:
        return kinetics.AtTips(rises, *self.start.cavities(np.clip(covered, 0, self._room)))

    def sample(self, paths: Array, covered: Array) -> Sample:
        if self.reader.solves > MOST_SOLVES:
            raise ComputationError(
                f"the growth does not finish within {MOST_SOLVES:,} solves; loosen numerics.tolerance, or use a "
                "longer step"
            )
        state = self.state(covered[0], BEFORE_INTERFACE)
        longest = max(part.shape.length for part in state.parts)
        self.reader.progress("Growing", min(longest / state.specimen.thickness, 1.0))
        reading = self.reader.read(state)
        fields = np.array([[reading.tips[tip] for tip in self.tips]])
        rises = kinetics.tip_rises(self.case, state, self.tips, reading)[None]
        margins = discharge_margins(self.case, state, reading)[None]
        return Sample(
            kinetics.slopes(self.case, self.layers, fields, self._at_tips(covered, rises)), fields, rises, margins
        )

    def slack(self, paths: Array, covered: Array) -> tuple[Array, Array]:
        """The gaps come first, and then the interfaces."""
        state = self.state(covered[0])
        left = self._room - covered[0]
        sizes = np.array([state.size(gap) for gap in self._gaps])
        widths = np.array([state.width(gap) for gap in self._gaps]) - CONTACT * sizes
        for index, gap in enumerate(self._gaps):
            if (gap.part, gap.electrode) in self.tips:
                widths[index] += min(left[self.tips.index((gap.part, gap.electrode))], 0)
        tip_sizes = np.array([state.parts[index].shape.smallest for index, _ in self.tips])
        chosen = self._faces_interface
        return np.append(widths, left[chosen])[None], np.append(sizes, tip_sizes[chosen])[None]

    def lengths(self, paths: Array, covered: Array) -> Array:
        parts = self.state(covered[0]).parts
        return np.array([[parts[index].shape.length for index, _ in self.tips]])

    def mesh_error(self, covered: Array) -> float:
        """The relative error of the pace that comes from the mesh."""
        here = self.sample(ONE_PATH, covered[None])
        tips = self._at_tips(covered[None], here.rises)
        steepness = kinetics.by_layer(kinetics.steepness, self.case, self.layers, here.fields, tips)
        weights = here.slopes[0, :-1] * np.maximum(steepness[0], 0)
        error = kinetics.field_error(self.reader, self.state(covered, BEFORE_INTERFACE), self.tips, weights)
        return max(error, self.reader.least_error * float(weights.sum()))
