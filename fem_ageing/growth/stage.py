"""A stage: the growth from one event to the next."""

import math
from dataclasses import dataclass

import numpy as np

from fem_ageing.foundation.arrays import Array
from fem_ageing.model.defects import State, Tip


@dataclass(frozen=True, eq=False)
class Stage:
    start: State
    end: State
    times: Array
    """Of each row, from the stage's start. The last is infinite where growth stalls."""
    positions: Array
    """(row, tip), for `start.tips`; so are `fields` and `rises`."""
    fields: Array
    rises: Array
    mesh_error: float = 0.0
    """In seconds, as is `path_error`."""
    path_error: float = 0.0
    shape_error: float = 0.0
    """The error of the tips' places at the end, as a fraction of the cavity's length."""
    jump_error: float = 0.0
    """The same from a jump at the end: the part in which a tip is at the dielectric strength, and no time passes."""
    discharging: tuple[int, ...] = ()
    """Voids that the growth drives into discharge at the end."""
    solved_up_to: float = math.inf
    """The distance that the tips have covered together at the last solve. Beyond it, fields are extrapolated."""

    @property
    def tips(self) -> tuple[Tip, ...]:
        return self.start.tips

    @property
    def duration(self) -> float:
        return float(self.times[-1])

    def state_at(self, row: int, *, channel: bool) -> State:
        return self.start.grown(dict(zip(self.tips, self.positions[row], strict=True)), channel=channel)

    def midway(self) -> tuple[Array, Array, Array]:
        """The distance covered between rows, with the field and the temperature rise half way."""
        fields = np.sqrt(self.fields[1:] * self.fields[:-1])
        return np.abs(np.diff(self.positions, axis=0)), fields, (self.rises[1:] + self.rises[:-1]) / 2
