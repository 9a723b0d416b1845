"""A drawing's field, on finer meshes until its figures settle."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from fem_ageing.fields.seams import SeamField, field_along, find_seams
from fem_ageing.fields.solving import Physics, Solution, solve, solved_capacitance
from fem_ageing.foundation.arrays import Array
from fem_ageing.model.case import Case
from fem_ageing.model.defects import State
from fem_ageing.model.drawing import Corner, Drawing
from geometry.drawing.rims import Rims
from geometry.mesh import Resolution

_MOST_NODES = 100_000
"""A mesh with more is not refined again."""
Place = tuple[complex, int]
"""A probe's point, and its layer or -1."""


class Figures(NamedTuple):
    """For the voltage of the solve. Beside a sharp corner, they are those beyond `corner_distance`."""

    capacitance: Array
    peaks: Array
    probes: Array
    seams: Array
    """(seam, 2): the highest field along it, and the highest in all."""


class Survey(NamedTuple):
    solution: Solution
    figures: Figures
    errors: Figures
    settled: bool
    places: list[complex]
    """Of the peaks."""
    seams: list[SeamField]


def _peak(solution: Solution, layer: int, rims: Rims | None, on_rims: Array) -> tuple[float, complex]:
    """NaN where all of the layer lies close to a corner."""
    from solvers.probing import probe

    if rims is None:
        peak, place = solution.field.peak_field(layer=layer)
        return peak, complex(*place)
    points, fields = solution.field.nodal_strengths(layer)
    probed = np.abs(probe(solution.field, on_rims, np.full(len(on_rims), layer)).gradient)
    fields, points = np.append(np.where(rims.beyond(points), fields, np.nan), probed), np.append(points, on_rims)
    return float(np.fmax.reduce(fields)), complex(points[np.nan_to_num(fields, nan=-1).argmax()])


@lru_cache(maxsize=4)
def _survey(
    state: State, physics: Physics, corners: tuple[Corner, ...], tolerance: float, places: tuple[Place, ...]
) -> Survey:
    from solvers.probing import probe

    drawing = state.specimen
    assert isinstance(drawing, Drawing)
    regions, static = drawing.insulation, Physics(physics.permittivities)
    rims = Rims([each.point for each in corners], drawing.corner_distance)
    seams, on_rims = find_seams(regions, rims), rims.points(regions)
    points, layers = np.array([point for point, _ in places], complex), np.array([k for _, k in places], int)
    sharp = [any(layer in each.layers for each in corners) for layer in range(regions.materials)]
    cornered = [any(abs(each.point - point) < 1e-4 * regions.largest_length for each in corners) for point in points]

    def read(detail: Resolution) -> Survey:
        solution = solve(state, physics, detail)
        peaks = [_peak(solution, layer, rims if own else None, on_rims) for layer, own in enumerate(sharp)]
        along = [field_along(solution, seam) for seam in seams]
        probed = np.abs(probe(solution.field, points, layers).gradient) if places else points.real
        figures = Figures(
            np.array(solved_capacitance(solution if physics == static else solve(state, static, detail), static)),
            np.array([peak for peak, _ in peaks]),
            np.where(cornered, np.nan, probed),
            np.reshape([[np.fmax.reduce(each.along), np.fmax.reduce(each.total)] for each in along], (-1, 2)),
        )
        return Survey(solution, figures, figures, False, [place for _, place in peaks], along)

    level, least = 0, 0.1 * physics.voltage / regions.largest_length  # a field near zero has no digits
    while True:
        found, cubic = (read(state.symmetry.resolution(level)._replace(order=order)) for order in (4, 3))
        changes = [np.abs(own - other) for own, other in zip(found.figures, cubic.figures, strict=True)]
        sizes = [found.figures.capacitance, *(np.maximum(each, least) for each in found.figures[1:])]
        # Cubics have about five times our error in a field. One figure may agree by chance, so all of them count.
        relative = np.concatenate([(change / size).ravel() for change, size in zip(changes, sizes, strict=True)][1:])
        usual = math.sqrt(np.nansum(relative**2) / max(np.isfinite(relative).sum(), 1))
        others = (0.3 * (change + usual * size) for change, size in zip(changes[1:], sizes[1:], strict=True))
        errors = Figures(2 * changes[0] + 1e-6 * sizes[0], *others)
        excess = max(np.nanmax(error / size, initial=0) for error, size in zip(errors, sizes, strict=True)) / tolerance
        if excess <= 1 or (nodes := found.solution.field.mesh.points.shape[1]) > _MOST_NODES or level > 9:
            return found._replace(errors=errors, settled=excess <= 1)
        level += 1 + int(excess > 2.5 and nodes < _MOST_NODES / 2)


def survey(case: Case, places: tuple[Place, ...] = ()) -> Survey:
    assert isinstance(case.specimen, Drawing)
    return _survey(case.start, Physics.of(case), case.specimen.corners(case.layers), case.tolerance, places)


def forget_surveys() -> None:
    _survey.cache_clear()
