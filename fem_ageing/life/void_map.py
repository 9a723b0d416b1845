"""Whether a void discharges and how long it lives, over position and size, from a small grid of solved voids."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fem_ageing.fields.solving import FieldReader
from fem_ageing.fields.undisturbed import undisturbed_field
from fem_ageing.foundation import chebyshev
from fem_ageing.foundation.arrays import Array
from fem_ageing.foundation.progress import Progress, quiet
from fem_ageing.growth.loop import Trajectory, grow
from fem_ageing.model.case import Case, Frame
from fem_ageing.model.defects import Part, State
from geometry.shapes import Shape

_TAIL = 20
"""A direction of the grid is refined where its last coefficients of ln life exceed so many tolerances."""


def with_void(case: Case, position: float, radius: float, *, conducting: bool = False) -> Case:
    """The case with one round void in place of its defects."""
    shape = Shape(0.0, round(position - radius, 11), round(position + radius, 11), radius, radius)
    start = State.of(case.specimen, [Part(shape, conducting=conducting)], case.start.symmetry)
    return replace(case, start=start, frame=Frame((0,)))


class _Grid:
    """Voids at Chebyshev points in a power of the radius, and in a position that crowds at the electrodes.

    The crowding starts `softness` radii from an electrode.
    """

    def __init__(
        self, case: Case, radii: Array, position: float | None, softness: float, power: float, degrees: tuple[int, int]
    ) -> None:
        self._inner, self._outer = case.specimen.electrodes()
        self._position, self._softness, self._power = position, softness, power
        self._low, self._high = float(radii.min()) ** power, float(radii.max()) ** power
        self.degrees = (degrees[0] if position is None else 0, degrees[1] if self._high > self._low + 1e-9 else 0)

    def _room(self, radius: Array) -> tuple[Array, Array]:
        """The distance over which a void can lie, and the range of the logarithm that measures it."""
        room = self._outer - self._inner - 2 * radius
        return room, np.log1p(room / (self._softness * radius))

    def tabulate(self, value: Callable[[float, float], float]) -> Array:
        u, v = np.meshgrid(*map(chebyshev.points, self.degrees), indexing="ij")
        radius = np.round((self._low + (self._high - self._low) * (v + 1) / 2) ** (1 / self._power), 11)
        room, span = self._room(radius)
        gap = (room + 2 * self._softness * radius) / (1 + np.exp(-u * span)) - self._softness * radius
        position = self._inner + radius + np.clip(gap, 0, room) if self._position is None else self._position + 0 * u
        return np.array(
            [
                [value(p, r) for p, r in zip(*rows, strict=True)]
                for rows in zip(position.tolist(), radius.tolist(), strict=True)
            ]
        )

    def coefficients(self, table: Array) -> Array:
        first, second = (chebyshev.to_coefficients(size - 1) for size in table.shape)
        result: Array = first @ table @ second.T
        return result

    def interpolate(self, table: Array, position: Array, radius: Array, *, rough: bool, linear: bool = False) -> Array:
        """A `rough` value lacks the last quarter of the terms, or with `linear` every other point."""
        room, span = self._room(radius)
        gap, soft = np.clip(position - radius - self._inner, 0, room), self._softness * radius
        u = np.log((gap + soft) / (room - gap + soft)) / span
        v = 2 * (radius**self._power - self._low) / (self._high - self._low or 1) - 1
        matrix, result = table if linear else self.coefficients(table), np.empty(len(u))
        if rough:
            kept = [max(size - math.ceil((size - 1) / 4), 1) for size in matrix.shape]
            matrix = matrix[::2, ::2] if linear else matrix[: kept[0], : kept[1]]
        for start in range(0, len(u), 100_000):
            part = slice(start, start + 100_000)
            first, second = (_weights(x[part], size - 1, linear) for x, size in zip((u, v), matrix.shape, strict=True))
            result[part] = ((first @ matrix) * second).sum(axis=1)
        return result


def _weights(x: Array, degree: int, linear: bool) -> Array:
    if not linear:
        return chebyshev.basis(np.clip(x, -1, 1), degree)
    return np.array([np.interp(x, chebyshev.points(degree), hat) for hat in np.eye(degree + 1)]).T


class VoidMap:
    """Lives for a sample of voids. Each answer also comes from a rougher interpolation, which shows its error."""

    def __init__(
        self, case: Case, position: Array, radius: Array, fixed: float | None, progress: Progress = quiet
    ) -> None:
        self.case, self._progress, self.solves = case, progress, 0
        self._position, self._radius, self._fixed = position, radius, fixed
        self.paths: dict[tuple[float, float], Trajectory] = {}
        grid = _Grid(case, radius, fixed, 0.3, 0.2, (16, 8))
        table = grid.tabulate(self._log_enhancement)
        places = np.linspace(*case.specimen.electrodes(), 257)
        sound = np.interp(position, places, [undisturbed_field(case, place, 0.0) for place in places])
        needed = case.inception.field(2 * radius) / (case.crest * sound)
        self._onsets = [
            needed / np.exp(grid.interpolate(table, position, radius, rough=rough)) for rough in (False, True)
        ]
        """The multiple of the case's voltage at which each void discharges."""
        self._grid: _Grid | None = None
        self._covered = 0.0

    def _log_enhancement(self, position: float, radius: float) -> float:
        case = with_void(self.case, position, radius)
        self._progress("Mapping the void field", min(self.solves / 153, 1.0))
        self.solves += 1
        return math.log(FieldReader(case).read(case.start).inside[0] / undisturbed_field(case, position, 0.0))

    def _path(self, position: float, radius: float) -> Trajectory:
        if (position, radius) not in self.paths:
            total = math.prod(degree + 1 for degree in self._grid.degrees) if self._grid else 1
            self._progress("Growing a grid of voids", min(len(self.paths) / total, 1.0))
            case = with_void(self.case, position, radius, conducting=True)
            self.paths[position, radius] = path = grow(replace(case, tolerance=3 * case.tolerance))
            self.solves += path.solves
        return self.paths[position, radius]

    def _life_grid(self, scale: float) -> _Grid:
        """A grid that spans every void that discharges at `scale` times the voltage."""
        radii = self._radius[np.minimum(*self._onsets) <= scale]
        if self._grid is None or radii.min() < self._covered:
            self._covered = float(radii.min())
            # A channel's life turns on its first few widths of growth; a round cavity soon forgets its start.
            channel = self.case.shape == "channel"
            softness = 3.0 if channel else 1e3
            self._grid = grid = _Grid(
                self.case, np.append(radii, self._radius.max()), self._fixed, softness, 0.01 if channel else 0.5, (8, 2)
            )
            lives = grid.tabulate(lambda p, r: self._path(p, r).life)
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

    def lives(self, case: Case | None = None) -> tuple[Array, Array]:
        """Each void's life, and a rougher one. Under another AC duty, the solved paths are timed anew."""
        scale = case.duty.peak_voltage / self.case.duty.peak_voltage if case else 1.0
        fine, rough = np.full((2, len(self._radius)), np.inf)
        if (np.minimum(*self._onsets) <= scale).any():
            grid = self._life_grid(scale)
            table = grid.tabulate(lambda p, r: self._path(p, r).retimed(case) if case else self._path(p, r).life)
            table = np.maximum(table, 1e-30)
            for lives, onset in zip((fine, rough), self._onsets, strict=True):
                live = onset <= scale
                place = self._position[live], self._radius[live]
                if np.isfinite(table).all() and table.min() > 1e-30:
                    lives[live] = np.exp(grid.interpolate(np.log(table), *place, rough=lives is rough))
                else:  # beside a void that stalls, or fails at once, only the rate of failure is continuous
                    with np.errstate(divide="ignore"):
                        lives[live] = 1 / grid.interpolate(1 / table, *place, rough=lives is rough, linear=True)
        return fine, rough

    @property
    def solver_error(self) -> float:
        """The largest relative error among the solved lives."""
        solved = [path for path in self.paths.values() if 0 < path.life < math.inf]
        return max(((path.mesh_error + path.path_error) / path.life for path in solved), default=0.0)

    def discharging(self) -> np.typing.NDArray[np.bool_]:
        return np.asarray(self._onsets[0] <= 1)
