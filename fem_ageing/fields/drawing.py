"""A drawing's field, on finer meshes until its figures settle."""

import math
from dataclasses import replace
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from fem_ageing.fields.seams import SeamField, field_along, find_seams
from fem_ageing.fields.solving import Physics, Solution, solve, solved_capacitance
from fem_ageing.foundation.arrays import Array
from fem_ageing.model.case import Case
from fem_ageing.model.defects import State
from fem_ageing.model.drawing import Corner, Drawing
from geometry.drawing.corners import NEAREST
from geometry.drawing.rims import Rims
from geometry.mesh import Resolution

if TYPE_CHECKING:
    from solvers.field import Field

_MOST_NODES = 100_000
"""A mesh with more is not refined again."""


class Figures(NamedTuple):
    """For the voltage of the solve. Beside a sharp corner, they are those beyond `corner_distance`."""

    capacitance: Array
    peaks: Array
    probes: Array
    reversal: Array
    """Under DC, the peaks just after a fast reversal of polarity."""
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
    capacitive: Solution
    """Under DC, for a fast change of the voltage by 1 kV. Under AC it is `solution`."""
    rougher: Solution
    """With cubics, which shows the error at any point."""


def _peak(field: "Field", layer: int, rims: Rims | None, on_rims: Array) -> tuple[float, complex]:
    """NaN where all of the layer lies close to a corner."""
    from solvers.probing.points import probe

    if rims is None:
        peak, place = field.peak_field(layer=layer)
        return peak, complex(*place)
    points, fields = field.nodal_strengths(layer)
    probed = probe(field, on_rims, np.full(len(on_rims), layer)).strength
    fields, points = np.append(np.where(rims.beyond(points), fields, np.nan), probed), np.append(points, on_rims)
    return float(np.fmax.reduce(fields)), complex(points[np.nan_to_num(fields, nan=-1).argmax()])


@lru_cache(maxsize=4)
def _survey(
    state: State,
    physics: Physics,
    corners: tuple[Corner, ...],
    kinks: tuple[complex, ...],
    tolerance: float,
    gases: tuple[int, ...],
) -> Survey:
    from solvers.probing.points import probe

    drawing = state.specimen
    assert isinstance(drawing, Drawing)
    regions, places = drawing.insulation, drawing.probes
    sharp_points = [each.point for each in corners]
    rims = Rims([*sharp_points, *kinks], [drawing.corner_distance] * len(corners) + [NEAREST] * len(kinks))
    seams, on_rims = find_seams(regions, rims, sharp_points, gases), rims.points(regions)
    points, layers = np.array([point for point, _ in places], complex), np.array([k for _, k in places], int)
    at_rims = {each.layer for node, at in regions.around.items() if regions.nodes[node] in rims.corners for each in at}
    sharp = [layer in at_rims for layer in range(regions.materials)]
    cornered = [any(abs(each.point - point) < 1e-4 * regions.largest_length for each in corners) for point in points]

    def peaks_of(field: "Field") -> list[tuple[float, complex]]:
        return [_peak(field, layer, rims if has_corner else None, on_rims) for layer, has_corner in enumerate(sharp)]

    def read(detail: Resolution) -> Survey:
        solution = solve(state, physics, detail)
        peaks, static, after_reversal = peaks_of(solution.field), solution, []
        if physics.conductivities:
            static = solve(state, physics.capacitive, detail)
            reversed_potential = solution.field.potential - 2 * physics.voltage * static.field.potential
            after_reversal = peaks_of(replace(solution.field, potential=reversed_potential))
        along = [field_along(solution, seam) for seam in seams]
        probed = probe(solution.field, points, layers).strength if places else points.real
        figures = Figures(
            np.array(solved_capacitance(static, physics)),
            np.array([peak for peak, _ in peaks]),
            np.where(cornered, np.nan, probed),
            np.array([peak for peak, _ in after_reversal]),
            np.reshape([[np.fmax.reduce(each.along), np.fmax.reduce(each.total)] for each in along], (-1, 2)),
        )
        return Survey(solution, figures, figures, False, [place for _, place in peaks], along, static, solution)

    level, least = 0, 0.1 * physics.voltage / regions.largest_length  # a field near zero has no digits
    while True:
        found, cubic = (read(state.symmetry.resolution(level)._replace(order=order)) for order in (4, 3))
        changes = [np.abs(fine - rough) for fine, rough in zip(found.figures, cubic.figures, strict=True)]
        sizes = [found.figures.capacitance, *(np.maximum(each, least) for each in found.figures[1:])]
        # Cubics have about five times our error in a field. One figure may agree by chance, so all of them count.
        relative = np.concatenate([(change / size).ravel() for change, size in zip(changes, sizes, strict=True)][1:])
        usual = math.sqrt(np.nansum(relative**2) / max(np.isfinite(relative).sum(), 1))
        others = (0.3 * (change + usual * size) for change, size in zip(changes[1:], sizes[1:], strict=True))
        errors = Figures(2 * changes[0] + 1e-6 * sizes[0], *others)
        excess = max(np.nanmax(error / size, initial=0) for error, size in zip(errors, sizes, strict=True)) / tolerance
        if excess <= 1 or (nodes := found.solution.field.mesh.points.shape[1]) > _MOST_NODES or level > 9:
            return found._replace(errors=errors, settled=excess <= 1, rougher=cubic.solution)
        level += 1 + int(excess > 2.5 and nodes < _MOST_NODES / 2)


def survey(case: Case) -> Survey:
    assert isinstance(case.specimen, Drawing)
    gases = tuple(index for index, layer in enumerate(case.layers) if layer.is_gas)
    physics, corners = Physics.of(case, with_heat=True), case.specimen.corners(case.layers)
    return _survey(case.start, physics, corners, case.specimen.kinks(case.layers), case.tolerance, gases)


def forget_surveys() -> None:
    _survey.cache_clear()
