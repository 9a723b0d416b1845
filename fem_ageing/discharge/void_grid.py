"""The discharge of one round void, over its position and size, from a small grid of solves."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from fem_ageing.discharge.charge import Signature, signature_of, small_sphere_capacitance
from fem_ageing.fields.reader import FieldReader, read_starts
from fem_ageing.fields.undisturbed import undisturbed_field
from fem_ageing.foundation import chebyshev
from fem_ageing.foundation.arrays import Array
from fem_ageing.foundation.progress import Progress, quiet
from fem_ageing.model.case import Case, Frame
from fem_ageing.model.defects import Part
from geometry.shapes import Shape

SMALLEST_VOID, LARGEST_VOID = 5e-4, 0.45
"""Radii: in mm, and over the insulation's thickness."""


def with_void(case: Case, position: float, radius: float, *, conducting: bool = False) -> Case:
    """The case with one round void in place of its defects."""
    shape = Shape(0.0, round(position - radius, 11), round(position + radius, 11), radius, radius)
    start = case.start.holding([Part(shape, conducting=conducting)])
    return replace(case, start=start, frame=Frame((0,)))


class VoidGrid:
    """Voids at Chebyshev points in a power of the radius, and in a position that crowds at the electrodes.

    The crowding starts `softness` radii from an electrode.
    """

    def __init__(
        self, case: Case, radii: Array, position: float | None, softness: float, power: float, degrees: tuple[int, int]
    ) -> None:
        self._inner, self._outer = case.line.electrodes()
        self._position, self._softness, self._power = position, softness, power
        self._low, self._high = float(radii.min()) ** power, float(radii.max()) ** power
        self.degrees = (degrees[0] if position is None else 0, degrees[1] if self._high > self._low + 1e-9 else 0)

    def _room(self, radius: Array) -> tuple[Array, Array]:
        """The distance over which a void can lie, and the range of the logarithm that measures it."""
        room = self._outer - self._inner - 2 * radius
        return room, np.log1p(room / (self._softness * radius))

    @property
    def voids(self) -> list[tuple[float, float]]:
        """The position and the radius of each."""
        u, v = (each.ravel() for each in np.meshgrid(*map(chebyshev.points, self.degrees), indexing="ij"))
        radius = np.round((self._low + (self._high - self._low) * (v + 1) / 2) ** (1 / self._power), 11)
        room, span = self._room(radius)
        gap = (room + 2 * self._softness * radius) / (1 + np.exp(-u * span)) - self._softness * radius
        position = self._inner + radius + np.clip(gap, 0, room) if self._position is None else self._position + 0 * u
        return list(zip(position.tolist(), radius.tolist(), strict=True))

    def table(self, values: Sequence[float]) -> Array:
        """From a value for each of `voids`."""
        return np.reshape(values, np.add(self.degrees, 1))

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


class DischargeMap:
    """What is interpolated is the ratio to the closed form of a small void."""

    def __init__(self, case: Case, grid: VoidGrid, progress: Progress = quiet, *, charges: bool = False) -> None:
        self.case, self._grid = case, grid
        self._places = np.linspace(*case.line.electrodes(), 257)
        self._sound = np.array([undisturbed_field(case, place, 0.0) for place in self._places])
        self.solves, voids = len(grid.voids), [with_void(case, *each) for each in grid.voids]
        readings = read_starts(
            [FieldReader(each, charges=charges) for each in voids], partial(progress, "Mapping the voids")
        )
        fields, capacitances = [], []
        for (position, radius), reading in zip(grid.voids, readings, strict=True):
            sound = undisturbed_field(case, position, 0.0)
            fields.append(reading.inside[0] / sound)
            capacitances.append(reading.capacitances[0] / small_sphere_capacitance(case, radius, sound) or 1.0)
        self._fields, self._capacitances = np.log(grid.table(fields)), np.log(grid.table(capacitances))

    def at(self, position: Array, radius: Array, *, rough: bool = False) -> Signature:
        sound = np.interp(position, self._places, self._sound)
        field, capacitance = (
            np.exp(self._grid.interpolate(table, position, radius, rough=rough)) if table.any() else 0.0
            for table in (self._fields, self._capacitances)
        )
        return signature_of(
            self.case, 2 * radius, field * sound, capacitance * small_sphere_capacitance(self.case, radius, sound)
        )


def solved_signature(case: Case, position: float, radius: float) -> Signature:
    with_one_void = with_void(case, position, radius)
    reading = FieldReader(with_one_void, with_one_void.level, charges=True).read(with_one_void.start)
    return signature_of(case, 2 * radius, float(reading.inside[0]), float(reading.capacitances[0]))


def centres(case: Case, depth: Array | float, radius: Array | float) -> Array:
    """`depth` runs from a void that touches the live electrode, at 0, to one that touches the other, at 1."""
    low, high = case.line.electrodes()
    return np.asarray(low + radius + depth * (high - low - 2 * radius))
