"""A drawing's field, on finer meshes until its figures settle."""

import math
from collections import defaultdict
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from fem_ageing.fields.solving import Physics, Solution, solve, solved_capacitance
from fem_ageing.fields.undisturbed import face_fields, reversal_fields
from fem_ageing.foundation.arrays import Array
from fem_ageing.model.case import Case
from fem_ageing.model.defects import State
from fem_ageing.model.drawing import Corner, Drawing
from geometry.drawing.regions import Regions
from geometry.mesh import NOBODY, Resolution
from geometry.strokes import points_on, slopes_on, table_of

_MOST_NODES = 100_000
"""A mesh with more is not refined again."""
_SAMPLES = 160
Place = tuple[complex, int]
"""A probe's point, and its layer or -1."""


class Seam(NamedTuple):
    """Points along all the interfaces between two materials."""

    layers: tuple[int, int]
    points: Array
    tangents: Array
    distances: Array
    has_corner: bool


class Figures(NamedTuple):
    """For the voltage of the solve. A field with no finite value is NaN."""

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
    places: list[tuple[float, float]]
    """Of the peaks."""
    seams: list[tuple[Seam, Array, Array]]
    """With the field along it, and the field in all on its higher side."""


def _seams(regions: Regions, corners: tuple[Corner, ...]) -> list[Seam]:
    groups, found = defaultdict(list), []
    for piece, length in zip(regions.pieces, regions.lengths.tolist(), strict=True):
        if piece.left and piece.right and piece.left[0] != piece.right[0] and piece.owner == NOBODY:
            forward = piece.left < piece.right  # so that one piece ends where the next starts
            entry = piece.ends[:: 1 if forward else -1], piece.stroke if forward else piece.stroke.part(1, 0), length
            groups[min(piece.left[0], piece.right[0]), max(piece.left[0], piece.right[0])].append(entry)
    for layers, own in sorted(groups.items()):
        following, ordered = {ends[0]: index for index, (ends, _, _) in enumerate(own)}, dict[int, None]()
        reached = {ends[1] for ends, _, _ in own}
        for index in sorted(range(len(own)), key=lambda each: own[each][0][0] in reached):
            while index >= 0 and index not in ordered:
                ordered[index], index = None, following.get(own[index][0][1], -1)
        lengths = np.array([own[index][2] for index in ordered])
        counts = np.ceil(_SAMPLES * lengths / lengths.sum()).astype(int)
        table = np.repeat(table_of(own[index][1] for index in ordered), counts, axis=1)
        t = np.concatenate([(np.arange(count) + 0.5) / count for count in counts])
        points, slopes = points_on(table, t), slopes_on(table, t)
        distances = np.repeat(np.cumsum(lengths) - lengths, counts) + t * np.repeat(lengths, counts)
        ends = {regions.nodes[node] for pair, _, _ in own for node in pair}
        sharp = [each.point for each in corners if each.point in ends]
        for point in sharp[:200]:
            points = np.where(np.abs(points - point) < 0.02 * regions.largest_length, np.nan, points)
        found.append(Seam(layers, points, slopes / np.abs(slopes), distances, bool(sharp)))
    return found


def _along(solution: Solution, seam: Seam) -> tuple[Seam, Array, Array]:
    from solvers.probing import probe

    sides, kept = np.full((2, len(seam.points)), np.nan + 0j), np.isfinite(seam.points)
    for side, layer in zip(sides, seam.layers, strict=True):
        side[kept] = probe(solution.field, seam.points[kept], np.full(kept.sum(), layer)).gradient
    return seam, np.abs((sides * seam.tangents.conj()).real.mean(axis=0)), np.abs(sides).max(axis=0)


@lru_cache(maxsize=4)
def _survey(
    state: State, physics: Physics, corners: tuple[Corner, ...], tolerance: float, places: tuple[Place, ...]
) -> Survey:
    from solvers.probing import probe

    regions = state.specimen.insulation
    assert isinstance(regions, Regions)
    seams, static = _seams(regions, corners), Physics(physics.permittivities)
    points, layers = np.array([point for point, _ in places], complex), np.array([k for _, k in places], int)
    sharp = [any(layer in each.layers for each in corners) for layer in range(regions.materials)]
    cornered = [any(abs(each.point - point) < 1e-4 * regions.largest_length for each in corners) for point in points]

    def read(detail: Resolution) -> Survey:
        solution = solve(state, physics, detail)
        peaks = [solution.field.peak_field(layer=layer) for layer in range(regions.materials)]
        along = [_along(solution, seam) for seam in seams]
        tops = [[math.nan if seam.has_corner else np.fmax.reduce(each) for each in pair] for seam, *pair in along]
        probed = np.abs(probe(solution.field, points, layers).gradient) if places else points.real
        figures = Figures(
            np.array(solved_capacitance(solution if physics == static else solve(state, static, detail), static)),
            np.where(sharp, np.nan, [peak for peak, _ in peaks]),
            np.where(cornered, np.nan, probed),
            np.reshape(tops, (-1, 2)),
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


def extreme_fields(case: Case) -> Array:
    """(layer, 2): the fields that span those without defects. In a drawing the lower is half the peak, below which
    little ages.
    """
    if not isinstance(case.specimen, Drawing):
        return face_fields(case)
    peaks = survey(case).figures.peaks * case.duty.peak_voltage / Physics.of(case).voltage
    return np.outer(np.where(np.isnan(peaks), np.inf, peaks), [1.0, 0.5])


def reversal_peaks(case: Case) -> Array:
    """In each layer, just after a fast reversal of polarity. For a drawing it is not known, and so infinite."""
    return np.full(len(case.layers), np.inf) if isinstance(case.specimen, Drawing) else reversal_fields(case)
