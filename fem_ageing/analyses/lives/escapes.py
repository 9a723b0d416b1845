"""The voids that pass a routine test and still discharge in service, and the worst of them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from fem_ageing.analyses.lives.growth import GrowthResult, growth_result
from fem_ageing.discharge.charge import RoutineTest, Signature
from fem_ageing.discharge.void_grid import (
    LARGEST_VOID,
    SMALLEST_VOID,
    DischargeMap,
    VoidGrid,
    centres,
    solved_signature,
    with_void,
)
from fem_ageing.fields.reader import FieldReader
from fem_ageing.foundation.arrays import Array
from fem_ageing.foundation.progress import Progress
from fem_ageing.model.case import Case

QUIET, ESCAPES, FOUND = 0, 1, 2
_DEPTHS = (1 - np.cos(np.linspace(0, math.pi, 121))) / 2
_TRIED = 5


class GrownVoid(NamedTuple):
    position: float
    radius: float
    signature: Signature
    growth: GrowthResult


@dataclass(frozen=True, eq=False)
class Escapes:
    depths: Array
    radii: Array
    fates: Array
    """(depth, radius)."""
    worst: GrownVoid | None
    solves: int


def _largest(case: Case, test: RoutineTest, depth: float, radius: float) -> tuple[float, float, Signature] | None:
    """By real solves, the void that only just passes, from the map's. None if that does not discharge in service."""
    for attempt in range(8):
        void = solved_signature(case, position := float(centres(case, depth, radius)), radius)
        change = (0.9995 * test.limit / void.least) ** 0.4 if void.least and void.inception <= test.voltage else 1.0
        if not test.finds(void) and (attempt > 2 or abs(change - 1) < 3e-4):
            return (position, radius, void) if void.inception <= case.highest_voltage else None
        radius = round(
            min(
                radius * (change if 0.9 < change < 1.1 else 0.99 if test.finds(void) else 1.0),
                LARGEST_VOID * case.specimen.thickness,
            ),
            9,
        )
    return None


def _candidates(
    case: Case, test: RoutineTest, escaping: Array, radii: Array
) -> Iterator[tuple[float, float, Signature]]:
    """The largest void at each of a few depths."""
    depths = np.flatnonzero(escaping.any(axis=1))
    for row in depths[np.linspace(0, len(depths) - 1, min(_TRIED, len(depths))).round().astype(int)].tolist():
        nearest = depths[np.argsort(np.abs(depths - row), kind="stable")[:4]].tolist()  # the map's edge may be off
        trials = (_largest(case, test, _DEPTHS[k], float(radii[escaping[k]][-1])) for k in nearest)
        if void := next(filter(None, trials), None):
            yield void


def find_escapes(case: Case, test: RoutineTest, progress: Progress) -> Escapes | None:
    """None where the insulation has layers or is eccentric. At each depth the largest void lives the shortest."""
    if len(case.layers) > 1 or not case.specimen.uniform:
        return None
    radii = np.geomspace(SMALLEST_VOID, LARGEST_VOID * case.specimen.thickness, 800)
    chart = DischargeMap(case, VoidGrid(case, radii, None, 0.1, 0.3, (12, 6)), progress, charges=True)
    depth, radius = (each.ravel() for each in np.meshgrid(_DEPTHS, radii, indexing="ij"))
    voids = chart.at(centres(case, depth, radius), radius)
    fates = np.where(test.finds(voids), FOUND, voids.inception <= case.highest_voltage).reshape(len(_DEPTHS), -1)
    solves = chart.solves

    def grown(position: float, size: float, tolerance: float) -> GrowthResult:
        nonlocal solves
        with_one_void = replace(with_void(case, position, size), tolerance=tolerance)
        found = growth_result(reader := FieldReader(with_one_void, with_one_void.level), None)
        solves += reader.solves
        return found

    # Voids that only a surge starts are tried beside those that service starts, and not in their place.
    in_service = (fates == ESCAPES) & (voids.inception <= case.duty.peak_voltage).reshape(fates.shape)
    kinds = [in_service, (fates == ESCAPES) & ~in_service]
    candidates, options = [each for kind in kinds for each in _candidates(case, test, kind, radii)], []
    for done, void in enumerate(candidates):
        progress("Growing the voids that escape", done / len(candidates))
        options.append((grown(*void[:2], max(case.tolerance, 0.02)).life_s, void))
    worst = min(options, key=lambda each: each[0])[1] if options else None
    return Escapes(_DEPTHS, radii, fates, worst and GrownVoid(*worst, grown(*worst[:2], case.tolerance)), solves)
