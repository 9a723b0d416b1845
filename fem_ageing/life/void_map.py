"""Whether a void discharges and how long it lives, over position and size, from a small grid of solved voids."""

import math

import numpy as np

from fem_ageing.discharge.charge import RoutineTest
from fem_ageing.discharge.void_grid import DischargeMap, VoidGrid
from fem_ageing.foundation.arrays import Array
from fem_ageing.foundation.progress import Progress, quiet
from fem_ageing.growth.trajectory import Trajectory
from fem_ageing.life.cavity_tables import CavityTables
from fem_ageing.model.case import Case

_TAIL = 20
"""A direction of the grid is refined where its last coefficients of ln life exceed so many tolerances."""


class VoidMap:
    """Lives for a sample of voids. Each answer also comes from a rougher interpolation, which shows its error."""

    def __init__(
        self,
        case: Case,
        position: Array,
        radius: Array,
        fixed: float | None,
        progress: Progress = quiet,
        test: RoutineTest | None = None,
    ) -> None:
        self.case, self._progress = case, progress
        self._position, self._radius, self._fixed = position, radius, fixed
        self.paths: dict[tuple[float, float], Trajectory] = {}
        degrees = (16, 8) if case.tolerance < 0.01 or not case.start.symmetry.cheap else (8, 4)
        discharges = DischargeMap(case, VoidGrid(case, radius, fixed, 0.3, 0.2, degrees), progress, charges=bool(test))
        voids = [discharges.at(position, radius, rough=rough) for rough in (False, True)]
        self._discharge_solves = discharges.solves
        self._onsets = [each.inception / case.duty.peak_voltage for each in voids]
        """The multiple of the case's voltage at which each void discharges."""
        self.found = [test.finds(each) if test else np.zeros(len(radius), bool) for each in voids]
        """Whether the routine test finds each."""
        self._grid: VoidGrid | None = None
        self._tables = CavityTables(case, float(radius.min()), progress)
        self._covered = 0.0

    def _paths(self, grid: VoidGrid) -> list[Trajectory]:
        voids = [each for each in grid.voids if each not in self.paths]
        self.paths |= dict(zip(voids, self._tables.grow(voids), strict=True))
        return [self.paths[each] for each in grid.voids]

    @property
    def solves(self) -> int:
        return self._discharge_solves + self._tables.solves + sum(each.solves for each in self.paths.values())

    def _life_grid(self, scale: float) -> VoidGrid:
        """A grid that spans every void that discharges at `scale` times the voltage."""
        radii = self._radius[np.minimum(*self._onsets) <= scale]
        if self._grid is None or radii.min() < self._covered:
            self._covered = float(radii.min())
            # A channel's life turns on its first few widths of growth; a round cavity soon forgets its start.
            channel = self.case.start.channel
            softness = 3.0 if channel else 1e3
            self._grid = grid = VoidGrid(
                self.case, np.append(radii, self._radius.max()), self._fixed, softness, 0.01 if channel else 0.5, (8, 2)
            )
            lives = grid.table([each.life for each in self._paths(grid)])
            tails = [1.0, 1.0]
            if np.isfinite(lives).all() and lives.all():
                terms = np.abs(grid.coefficients(np.log(lives)))
                tails = [terms[-2:].sum(axis=1).max(), terms[:, -1].sum()]
            first, second = (
                degree * (2 if tail > _TAIL * self.case.tolerance else 1)
                for degree, tail in zip(grid.degrees, tails, strict=True)
            )
            grid.degrees = first, second
        return self._grid

    def lives(self, case: Case | None = None, *, screened: bool = True) -> tuple[Array, Array]:
        """Each void's life, and a rougher one. Under another AC duty, the solved paths are timed anew."""
        scale = case.duty.peak_voltage / self.case.duty.peak_voltage if case else 1.0
        fine, rough = np.full((2, len(self._radius)), np.inf)
        if (np.minimum(*self._onsets) <= scale).any():
            grid = self._life_grid(scale)
            table = grid.table([each.retimed(case) if case else each.life for each in self._paths(grid)])
            table = np.maximum(table, 1e-30)
            for lives, onset, found in zip((fine, rough), self._onsets, self.found, strict=True):
                live = (onset <= scale) & ~(found & screened)
                if not live.any():
                    continue
                place = self._position[live], self._radius[live]
                if np.isfinite(table).all() and table.min() > 1e-30:
                    lives[live] = np.exp(grid.interpolate(np.log(table), *place, rough=lives is rough))
                else:  # beside a void that stalls, or fails at once, only the rate of failure is continuous
                    with np.errstate(divide="ignore"):
                        lives[live] = 1 / grid.interpolate(1 / table, *place, rough=lives is rough, linear=True)
                if order := (case or self.case).duty.order:  # none fails before the voltage that starts it has come
                    row = np.searchsorted(
                        np.maximum.accumulate(order.voltage), onset[live] * self.case.duty.peak_voltage
                    )
                    lives[live] = np.maximum(lives[live], np.append(0, np.cumsum(order.weight))[row])
        return fine, rough

    @property
    def solver_error(self) -> float:
        """The largest relative error among the solved lives."""
        return max((path.error / path.life for path in self.paths.values() if 0 < path.life < math.inf), default=0.0)

    def discharging(self) -> np.typing.NDArray[np.bool_]:
        return np.asarray(self._onsets[0] <= 1)
