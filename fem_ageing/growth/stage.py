"""A stage: the growth from one event to the next."""

from dataclasses import dataclass, field

import numpy as np

from fem_ageing.foundation.arrays import Array
from fem_ageing.model.defects import State, Tip

SAME_MARGIN = 1e-4
"""Voids this close to each other's margin discharge together. Mirror images differ that much by their meshes alone."""


def discharging_together(margins: Array) -> tuple[int, ...]:
    """The voids that start, at the moment when the first of them does."""
    return tuple(np.flatnonzero(margins >= margins.max() - SAME_MARGIN).tolist())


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
    """In seconds, as are `path_error` and `tie_error`."""
    path_error: float = 0.0
    tie_error: float = 0.0
    misplaced_by_mesh: float = 0.0
    """The error of a tip's place at the end, in mm, as is `misplaced_by_path`."""
    misplaced_by_path: float = 0.0
    discharging: tuple[int, ...] = ()
    """Voids that the growth drives into discharge at the end."""
    margins: Array = field(default_factory=lambda: np.empty((0, 0)))
    """(row, part): to the discharge of each gas void. Only a stage under a steady duty has them."""

    @property
    def tips(self) -> tuple[Tip, ...]:
        return self.start.tips

    @property
    def duration(self) -> float:
        return float(self.times[-1])

    @property
    def slowest_pace(self) -> float:
        """The most seconds that the tips take to cover a millimetre together."""
        covered = np.abs(np.diff(self.positions, axis=0)).sum(axis=1)
        return float((np.diff(self.times)[covered > 0] / covered[covered > 0]).max(initial=0.0))
