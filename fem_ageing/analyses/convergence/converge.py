"""The mesh and step study."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Any, Literal

import numpy as np

from fem_ageing.analyses.convergence.orders import OrderSeries, is_monotone, read_orders, study_orders
from fem_ageing.analyses.lives.computing import compute_lives
from fem_ageing.analyses.run.notes import CYLINDER
from fem_ageing.fields.mesh_limits import size_problem
from fem_ageing.fields.reader import FieldReader
from fem_ageing.foundation.errors import ComputationError, InputError, within
from fem_ageing.foundation.progress import Progress, quiet
from fem_ageing.foundation.results import Result
from fem_ageing.growth.front import MOST_SOLVES
from fem_ageing.growth.in_order import grow_in_order
from fem_ageing.growth.loop import trace
from fem_ageing.growth.trajectory import Outcome, Trajectory
from fem_ageing.model.case import Case
from fem_ageing.model.symmetry import QUARTER, Unrolled
from fem_ageing.reading.keys.types import Quantity
from fem_ageing.reading.study.checks import check_step
from fem_ageing.reading.study.loading import load_study
from fem_ageing.reading.study.study import Study, StudyLike
from geometry.sizing import estimated_nodes

DEFAULT_STEPS = ("0.2 mm", "0.1 mm", "0.05 mm", "0.01 mm")


_MOST_CHECK_NODES = 80_000
_NOISE = 3.0
"""Times the difference between the lives on the two finest meshes."""
_LEAST_NOISE = 2e-6
"""Of a life, from its path."""


class Convergence(StrEnum):
    CONVERGED = "converged"
    """The finest row is within the tolerance of the extrapolated life."""
    CONVERGING = "converging"
    NOT_CONVERGING = "not converging"


@dataclass(frozen=True)
class Row:
    size: float
    """The step in mm, or the mesh's grade: the size of a cell over its distance from the nearest feature."""
    life_s: float
    deviation: float
    """Relative, from the extrapolated life."""
    nodes: int | None = None


@dataclass(frozen=True)
class Series:
    rows: tuple[Row, ...]
    observed_order: float | None
    extrapolated_life_s: float
    verdict: Convergence


@dataclass(frozen=True)
class FreshCheck:
    """The coarsest step, with a solve at every step in place of the interpolated path."""

    step_mm: float
    life_s: float
    interpolated_life_s: float
    difference: float
    solves: int
    verdict: Literal["agrees", "disagrees"]


@dataclass(frozen=True)
class SolidCheck:
    """The fastest tip's field at a third of the life, by Fourier modes and on tetrahedra."""

    field_kV_per_mm: float
    tetrahedra_field_kV_per_mm: float
    difference: float
    allowed: float
    """Twice the error that the two state together."""
    nodes: int
    verdict: Literal["agrees", "disagrees"]


@dataclass(frozen=True)
class ConvergenceResult(Result):
    kind = "converge"

    title: str
    outcome: Outcome
    life_s: float
    life_error_s: float
    tolerance: float
    mesh: Series | None
    steps: Series | None
    fresh: FreshCheck | None
    """The three are None where the cable does not fail, or fails at once."""
    warnings: tuple[str, ...]
    inputs: dict[str, Any]
    tetrahedra: SolidCheck | None = None
    """For a cable that is solved by Fourier modes."""
    orders: tuple[OrderSeries, ...] = ()
    noise: float | None = None
    """Relative. A smaller difference between two lives says nothing of their meshes."""


def observed_order(sizes: Sequence[float], values: Sequence[float]) -> float | None:
    """The p for which the changes from each size to the next best follow the changes in size^p."""
    changes, orders = np.abs(np.diff(values)), np.arange(-2.0025, 16, 0.005)
    if len(changes) < 2 or not (np.isfinite(changes).all() and changes.all()):
        return None
    expected = np.abs(np.diff(np.power(sizes, orders[:, None]), axis=1))
    return round(float(orders[np.log(changes / expected).var(axis=1).argmin()]), 2)


def _series(
    sizes: Sequence[float], lives: Sequence[float], nodes: Sequence[int | None], tolerance: float, noise: float
) -> Series:
    order = observed_order(sizes, lives) if is_monotone(lives, noise) else None
    limit = lives[-1]
    last = lives[-1] - lives[-2]
    converging = order is not None and order > 0.3
    if order is not None and converging:
        limit += last / ((sizes[-2] / sizes[-1]) ** order - 1)
    remaining = abs(limit - lives[-1]) if converging else float(np.abs(np.diff(lives[-3:])).max())
    verdict = Convergence.CONVERGING if converging else Convergence.NOT_CONVERGING
    verdict = Convergence.CONVERGED if remaining <= tolerance * limit else verdict
    rows = (Row(size, life, life / limit - 1, count) for size, life, count in zip(sizes, lives, nodes, strict=True))
    return Series(tuple(rows), order, limit, verdict)


def _on_tetrahedra(path: Trajectory) -> SolidCheck | None:
    """None where the shape is too slender for them."""
    state, found = path.state_at(path.life / 3), []
    solid = replace(state, symmetry=QUARTER)
    if estimated_nodes(solid.section, QUARTER.resolution(0)) > _MOST_CHECK_NODES:
        return None
    for each, level in (state, path.level), (solid, 0):
        reader = FieldReader(replace(path.case, start=each), level)
        try:
            field = float(reader.read(each).tips.max())
            found.append((field, float(reader.error(each, lambda read: read.tips.max())) + reader.least_error))
        except ComputationError:
            return None
    (by_modes, error), (other, doubt) = found
    difference, allowed = other / by_modes - 1, 2 * (error + doubt)
    verdict: Any = "agrees" if abs(difference) <= allowed else "disagrees"
    return SolidCheck(by_modes, other, difference, allowed, reader.read(solid).nodes, verdict)


def _read_steps(case: Case, steps: Sequence[str]) -> list[float]:
    with within("`steps=`"):
        sizes = sorted({Quantity("mm", 1e-12, case.specimen.thickness).read(step) for step in steps}, reverse=True)
    if len(sizes) < 3:
        raise InputError("`steps=`: give at least three different sizes, so that an order can be observed")
    check_step(case, sizes[-1], "`steps=`")
    if case.specimen.thickness / sizes[0] > MOST_SOLVES / 2:
        raise InputError(
            f"`steps=`: the coarsest is solved afresh at every step, at most {MOST_SOLVES // 2:,} times; "
            "add a larger one"
        )
    return sizes


def _first_to_fail(study: Study, progress: Progress) -> Case:
    """In a drawing, the case of one field line."""
    study = study.growth_alone()
    return study.case if study.defects_in_part else compute_lives(study, progress).needed_growth().trajectory.case


def _traced(reader: FieldReader, tolerance: float, step: float | None = None, *, afresh: bool = False) -> Trajectory:
    return grow_in_order(reader, lambda steady: trace(steady, tolerance, step, afresh=afresh))


def converge(
    study: StudyLike,
    overrides: Mapping[str, Any] | None = None,
    *,
    steps: Sequence[str] | None = None,
    levels: int = 4,
    orders: Sequence[int | str] | None = None,
    progress: Progress = quiet,
) -> ConvergenceResult:
    """Repeat a study's growth on finer meshes and at fixed steps.

    Parameters
    ----------
    study : str, Path, mapping or Study
        A study file, a bundled name, a mapping of the file's keys, or what `load_study` gave.
    overrides : mapping, optional
        Single keys to set, as for `load_study`.
    steps : sequence of quantities, optional
        At least three lengths, such as "0.1 mm". By default 0.2, 0.1, 0.05 and 0.01 mm.
    levels : int, default 4
        The number of meshes with the usual elements.
    orders : sequence of int, optional
        The orders of element, from 1 to 4, that each get a series of coarser meshes. By default all four.
    progress : callable, optional
        Called with the task in hand and the fraction of it that is done.

    Returns
    -------
    Result
        `mesh` and `steps` each hold the lives in s, the observed order and the extrapolated life. Each of `orders`
        holds `rows` with the `unknowns` and `life_s`, and an `observed_order`. An order is None where the differences
        change sign or lie in the noise.

    References
    ----------
    The fixed-step sum: Cao, dissertation on the ageing of 15 kV EPR cable, Mississippi State University, section 6.3.

    Examples
    --------
    >>> found = fa.converge("epr-void", steps=["0.4 mm", "0.2 mm", "0.1 mm"], levels=3, orders=[2])
    >>> round(found.steps.observed_order)
    1
    """
    study = load_study(study, overrides)
    wanted = read_orders(orders)
    case = _first_to_fail(study, progress)
    symmetry = case.start.symmetry
    if not 3 <= levels <= len(symmetry.levels):
        raise InputError(f"`levels=`: give from 3 to {len(symmetry.levels)}")
    if problem := size_problem(case.start, symmetry.resolution(symmetry.levels[levels - 1])):
        raise InputError(f"`levels=`: {problem}; use fewer")
    if steps is None and case.specimen.thickness < 1:  # the usual steps would cross thin insulation in one or two
        steps = [f"{case.specimen.thickness * part:.3g} mm" for part in (0.04, 0.02, 0.01, 0.002)]
    sizes = _read_steps(case, steps or DEFAULT_STEPS)
    path = grow_in_order(FieldReader(case, case.level, progress))
    mesh = stepped = fresh = solid = noise = None
    by_order: tuple[OrderSeries, ...] = ()
    warnings = [CYLINDER] if symmetry.endless else []
    if 0 < path.life < math.inf:
        # The path is resolved well beyond the tolerance, so that the rows differ by their meshes alone.
        readers = [
            FieldReader(case, level, progress, 24 if symmetry.cheap else 12) for level in symmetry.levels[:levels]
        ]
        lives = [_traced(reader, case.tolerance / (30 if symmetry.cheap else 3)).life for reader in readers]
        nodes = [reader.read(path.stages[0].start).nodes for reader in readers]
        noise = max(_NOISE * abs(lives[-1] / lives[-2] - 1), _LEAST_NOISE)
        mesh = _series(
            [reader.resolution.grade for reader in readers],
            lives,
            nodes,
            case.tolerance,
            noise if symmetry.cheap else _LEAST_NOISE,
        )
        if symmetry.cheap:
            by_order = study_orders(case, wanted, lives[-1], noise, progress)
        elif orders:
            warnings.append("On tetrahedra the elements are always of order 2, so no other order is studied.")
        reader = FieldReader(case, path.level, progress)
        lives = [_traced(reader, case.tolerance, size).life for size in sizes]
        stepped = _series(sizes, lives, [None] * len(sizes), case.tolerance, _LEAST_NOISE)
        direct = _traced(FieldReader(case, path.level, progress), case.tolerance, sizes[0], afresh=True)
        difference = direct.life / lives[0] - 1
        verdict: Any = "agrees" if abs(difference) <= case.tolerance else "disagrees"
        fresh = FreshCheck(sizes[0], direct.life, lives[0], difference, direct.solves, verdict)
        if isinstance(symmetry, Unrolled):
            progress("Checking on tetrahedra", 0.0)
            if (solid := _on_tetrahedra(path)) is None:
                warnings.append("The cavity is too slender for the check on tetrahedra, which is left out.")
    error = path.error + path.tie_error + path.model_error if math.isfinite(path.life) else math.inf
    if path.model_error:
        warnings.append(
            f"This is the field line of defect {case.frame.numbers[0]}. Its tube of flux has an error of "
            f"{path.model_error / path.life:.1%} in the life, which no finer mesh or step removes."
        )
    return ConvergenceResult(
        title=study.title,
        outcome=path.outcome,
        life_s=path.life,
        life_error_s=error,
        tolerance=case.tolerance,
        mesh=mesh,
        steps=stepped,
        fresh=fresh,
        tetrahedra=solid,
        orders=by_order,
        noise=noise,
        warnings=tuple(warnings),
        inputs=study.inputs(),
    )
