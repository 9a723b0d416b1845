"""The spherical voids that have a given inception voltage and apparent charge."""

import math
from typing import NamedTuple

import numpy as np

from fem_ageing.discharge.charge import Signature, small_sphere
from fem_ageing.discharge.void_grid import (
    LARGEST_VOID,
    SMALLEST_VOID,
    DischargeMap,
    VoidGrid,
    centres,
    solved_signature,
)
from fem_ageing.fields.undisturbed import face_fields
from fem_ageing.foundation.arrays import Array
from fem_ageing.foundation.progress import Progress
from fem_ageing.model.case import Case

RESOLUTION = 0.01
"""Voids whose inception voltages lie this close are taken to give one reading."""
_DEPTHS = (1 - np.cos(np.linspace(0, math.pi, 241))) / 2


class Curve(NamedTuple):
    """The voids that have one charge, by depth."""

    radii: Array
    positions: Array
    inceptions: Array
    misses: Array
    """ln of the inception voltage over the reading's; large where no size gives the charge."""


class Search:
    """The closed form bounds the sizes, a grid of solves maps them, and each answer is corrected by its own solves."""

    def __init__(self, case: Case, inception: float, charge: float, progress: Progress) -> None:
        self.case, self.inception, self.charge = case, inception, charge
        sizes, (high, low) = (
            np.geomspace(SMALLEST_VOID, LARGEST_VOID * case.specimen.thickness, 600),
            face_fields(case)[0],
        )
        self._sizes, self._small = sizes, small_sphere(case, sizes, high)
        self.readings = ["least", "full"] if self._small.least.all() else ["full"]
        largest = np.interp(2.2 * charge, getattr(small_sphere(case, sizes, low), self.readings[0]), sizes)
        self._radii = np.geomspace(min(np.interp(charge / 7, self._small.full, sizes), largest / 1.5), largest, 60)
        self._map = DischargeMap(case, VoidGrid(case, self._radii, None, 0.03, 0.5, (16, 3)), progress, charges=True)
        depth, radius = (each.ravel() for each in np.meshgrid(_DEPTHS, self._radii, indexing="ij"))
        self._table = np.log(np.maximum(self._map.at(centres(case, depth, radius), radius), 1e-300)).reshape(
            4, len(_DEPTHS), -1
        )

    def closed_form(self, reading: str) -> float:
        """For a small sphere, the charge times the inception voltage gives the size wherever it lies."""
        products = np.log(getattr(self._small, reading) * self._small.inception)
        return math.exp(np.interp(math.log(self.charge * self.inception), products, np.log(self._sizes)))

    def curve(self, reading: str, charge: float, inception: float) -> Curve:
        charges, logs = self._table[Signature._fields.index(reading)], np.log(self._radii)
        radii = np.array([np.interp(math.log(charge), row, logs) for row in charges])
        onsets, reached = (
            np.array([np.interp(at, logs, row) for at, row in zip(radii, rows, strict=True)])
            for rows in (self._table[0], charges)
        )
        misses, short = onsets - math.log(inception), np.abs(reached - math.log(charge))
        return Curve(
            np.exp(radii),
            centres(self.case, _DEPTHS, np.exp(radii)),
            np.exp(onsets),
            misses + np.copysign(short, misses),
        )

    def roots(self, curve: Curve) -> list[float]:
        """As fractional indices, the one furthest from an electrode first. A reading that is only grazed counts too."""
        misses, close = curve.misses, np.flatnonzero(np.abs(curve.misses) <= RESOLUTION)
        found = []
        for run_of in np.split(close, np.flatnonzero(np.diff(close) > 1) + 1) if len(close) else []:
            near = np.arange(max(run_of[0] - 1, 0), min(run_of[-1] + 1, len(misses) - 1))
            crossed = [k + misses[k] / (misses[k] - misses[k + 1]) for k in near if misses[k] * misses[k + 1] < 0]
            found.append(float(min(crossed or [run_of[np.abs(misses[run_of]).round(4).argmin()]], key=_off_centre)))
        return sorted(found, key=_off_centre)

    def void_at(self, curve: Curve, index: float) -> tuple[float, float]:
        depth, radius = (np.interp(index, np.arange(len(_DEPTHS)), each) for each in (_DEPTHS, curve.radii))
        return round(float(centres(self.case, depth, radius)), 9), round(float(radius), 9)

    def corrected(self, reading: str, index: float) -> tuple[float, float, Signature]:
        """The map is asked again, for the reading less its own error at the last answer."""
        curve = self.curve(reading, self.charge, self.inception)
        for _ in range(4):
            position, radius = self.void_at(curve, index)
            void, mapped = (
                solved_signature(self.case, position, radius),
                self._map.at(np.array([position]), np.array([radius])),
            )
            if abs(void.inception / self.inception - 1) < 3e-4 and abs(getattr(void, reading) / self.charge - 1) < 2e-3:
                break
            charge = self.charge * getattr(mapped, reading)[0] / getattr(void, reading)
            curve = self.curve(reading, charge, self.inception * mapped.inception[0] / void.inception)
            index = min(self.roots(curve) or [index], key=lambda each: abs(each - index))
        return position, radius, void


def _off_centre(index: float) -> float:
    return abs(index - (len(_DEPTHS) - 1) / 2)
