"""The outlines of a section's regions: every border is cut where it crosses another, and what bounds a region is kept.

This needs no boolean operations, which take longer than meshing and solving together.
"""

from itertools import combinations, pairwise
from typing import NamedTuple

from geometry.mesh import CONDUCTOR, NOBODY, SCREEN
from geometry.outlines.shape import border_of
from geometry.section import Section
from geometry.strokes import Border, Stroke, Wave, border_crossings

Region = tuple[int, int]
"""A layer, and a dielectric body or -1."""


class Piece(NamedTuple):
    """A stroke between two corners, with what lies on each side: None for an electrode or the outside."""

    stroke: Stroke | Wave
    ends: tuple[int, int]
    left: Region | None
    right: Region | None
    owner: int
    tube: float = 0.0
    """Where it is the straight side of a conductor about the axis, that conductor's radius."""
    cusps: tuple[bool, bool] = (False, False)
    """Whether each end is tangent to another piece. No curved cell fits there, so the last facets are chords."""


class Corners:
    """Numbers points, and gives those that coincide one number."""

    def __init__(self, tolerance: float) -> None:
        self._tolerance, self.points = tolerance, list[complex]()
        self._cells: dict[tuple[int, int], int] = {}

    def number(self, point: complex) -> int:
        x, y = point.real / self._tolerance, point.imag / self._tolerance
        near = [(int(x // 1) + i, int(y // 1) + j) for i in (0, 1) for j in (0, 1)]
        found = next((self._cells[cell] for cell in near if cell in self._cells), None)
        if found is None:
            self._cells[round(x), round(y)] = found = len(self.points)
            self.points.append(point)
        return found


def _cuts(borders: list[Border], faces: int) -> list[list[list[tuple[float, complex]]]]:
    """For each stroke of each border, where others cross it."""
    cuts = [[list[tuple[float, complex]]() for _ in border.strokes] for border in borders]
    for pair in combinations(range(len(borders)), 2):
        i, j = sorted(pair, key=lambda index: borders[index].reach)
        apart = abs(borders[i].centre - borders[j].centre)
        if max(pair) >= faces and apart <= borders[i].reach + borders[j].reach:
            for small, first, large, second, point in border_crossings(borders[i], borders[j]):
                cuts[i][small].append((first, point))
                cuts[j][large].append((second, point))
    return cuts


def outline(section: Section, reach: float) -> tuple[list[complex], list[Piece]]:
    """The corners, and the pieces between them."""
    half, faces = section.mirrored, len(section.stack.faces)
    size = max(section.stack.faces[-1], section.stack.largest_length, reach)
    borders = section.stack.borders(reach, upper_half=half)
    borders += [Border.left_of(-4 * size, 4 * size)] if half else []
    first = len(borders)
    shapes = [*section.shapes, *((neck.body, neck.shape) for neck in section.necks)]
    borders += [border_of(shape, upper_half=half) for _, shape in shapes]
    owners = [CONDUCTOR, *[NOBODY] * (faces - 2), SCREEN, *[NOBODY] * (first - faces)]
    owners += [index if section.bodies[index].conducting else NOBODY for index, _ in shapes]

    def region(inside: list[bool]) -> Region | None:
        bodies = [index for (index, _), held in zip(shapes, inside[first:], strict=True) if held]
        if inside[0] or not all(inside[faces - 1 : first]) or any(section.bodies[each].conducting for each in bodies):
            return None
        return inside[1:faces].index(True), bodies[0] if bodies else -1

    corners, pieces = Corners(2e-13 * size), []
    for index, (border, cuts) in enumerate(zip(borders, _cuts(borders, faces), strict=True)):
        for stroke, stroke_cuts in zip(border.strokes, cuts, strict=True):
            inner = sorted(stroke_cuts, key=lambda cut: cut[0])
            # A crossing at an end takes its place, so that both strokes agree on the point.
            marks = ([(0.0, stroke.at(0))] if not inner or inner[0][0] > 1e-9 else []) + inner
            marks += [(1.0, stroke.at(1))] if marks[-1][0] < 1 - 1e-9 else []
            for (low, start), (high, end) in pairwise(marks):
                middle = stroke.at((low + high) / 2)
                inside = [k == index or each.holds(middle) for k, each in enumerate(borders)]
                left, inside[index] = region(inside), False
                if (
                    left != (right := region(inside))
                    and (ends := (corners.number(start), corners.number(end)))[0] != ends[1]
                ):
                    tube = section.axial and owners[index] >= 0 and not stroke.sweep
                    pieces.append(Piece(stroke.part(low, high), ends, left, right, owners[index], tube * middle.imag))
    return corners.points, pieces
