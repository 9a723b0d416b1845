"""The life on a series of meshes for each order of element, from meshes so coarse that the error is plain to see."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from fem_ageing.fields.reader import FieldReader
from fem_ageing.foundation.cores import on_all_cores
from fem_ageing.foundation.errors import ComputationError, InputError
from fem_ageing.foundation.progress import Progress
from fem_ageing.growth.in_order import grow_in_order
from fem_ageing.growth.loop import trace
from fem_ageing.model.case import Case

ORDERS = (1, 2, 3, 4)
_CURVED_GRADES = tuple(1.13 / math.sqrt(2) ** step for step in range(4))
_STRAIGHT_GRADES = (0.28, 0.14, 0.07)
"""Straight cells need a finer mesh to follow a round wall at all, and larger steps to gain more than their scatter."""


@dataclass(frozen=True)
class OrderRow:
    unknowns: int
    """Of the first solve."""
    life_s: float
    grade: float
    deviation: float
    """Relative, from the life on the finest mesh of the study."""


@dataclass(frozen=True)
class OrderSeries:
    order: int
    rows: tuple[OrderRow, ...]
    observed_order: float | None
    """In the size of the cells. None where the differences change sign, or lie in the noise."""
    expected_order: int
    """The tip's field is read from the weak flux, which converges as fast as the energy."""


def read_orders(orders: Sequence[int | str] | None) -> list[int]:
    given = {str(each).strip() for each in (ORDERS if orders is None else orders)}
    if not given <= set(map(str, ORDERS)):
        raise InputError("`orders=`: give whole numbers from 1 to 4")
    return sorted(map(int, given))


def is_monotone(lives: Sequence[float], noise: float) -> bool:
    """Whether all the differences have one sign, and stand above the relative noise."""
    changes = np.diff(lives) / lives[-1]
    return bool((changes > noise).all() or (changes < -noise).all())


def slope_of(rows: Sequence[OrderRow], noise: float) -> float | None:
    """Of the error against the size of the cells, by least squares over the rows before the first in the noise."""
    count = next((index for index, row in enumerate(rows) if abs(row.deviation) <= noise), len(rows))
    clear = rows[:count]
    if count < 3 or not is_monotone([row.life_s for row in clear], noise):
        return None
    grades, errors = np.log([(row.grade, abs(row.deviation)) for row in clear]).T
    return round(float(np.polyfit(grades, errors, 1)[0]), 2)


def _row(case: Case, reference: float, mesh: tuple[int, float]) -> OrderRow | None:
    """None where so coarse a mesh cannot hold the shapes."""
    order, grade = mesh
    symmetry = case.start.symmetry
    coarsest = symmetry.coarsest._replace(grade=grade, order=order, modes=symmetry.resolution(2).modes)
    start = replace(
        case.start, symmetry=replace(symmetry, coarsest=coarsest._replace(reach=symmetry.resolution(2).reach))
    )
    reader = FieldReader(replace(case, start=start), 0, first_degree=24)
    try:
        # The path is resolved well beyond the error that such elements leave.
        path = grow_in_order(reader, partial(trace, tolerance=10.0 ** -(order + 1)))
    except ComputationError:
        return None
    if not 0 < path.life < math.inf:
        return None
    unknowns = reader.read(path.stages[0].start).nodes * coarsest.modes
    return OrderRow(unknowns, path.life, grade, path.life / reference - 1)


def study_orders(
    case: Case, orders: Sequence[int], reference: float, noise: float, progress: Progress
) -> tuple[OrderSeries, ...]:
    meshes = [(order, grade) for order in orders for grade in (_CURVED_GRADES if order > 1 else _STRAIGHT_GRADES)]
    rows = on_all_cores(partial(_row, case, reference), meshes, partial(progress, "Varying the order of the elements"))
    found = []
    for order in orders:
        own = tuple(row for mesh, row in zip(meshes, rows, strict=True) if row and mesh[0] == order)
        found.append(OrderSeries(order, own, slope_of(own, noise), 2 * order))
    return tuple(found)
