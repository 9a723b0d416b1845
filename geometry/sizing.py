"""Element sizes: near each source, size = grade × max(the source's length, the distance from it)."""

import math
from itertools import pairwise

from geometry.insulation import Annulus
from geometry.mesh import Resolution
from geometry.outlines.shape import Outlined
from geometry.section import Section
from geometry.shapes import INNER, OUTER, Shape, Source

TIP_REFINEMENT = 0.3
"""The size of cells at a conducting tip, as a fraction of those elsewhere on its wall."""


def tip_length(section: Section, shape: Shape, side: int) -> float:
    """The distance along the wall over which the field at a tip changes."""
    tip = shape.tip(side)
    length = min(shape.radius_at(side), shape.half_width, shape.length)  # a flat shape has its other face close by
    for bend in shape.bends():
        length = min(length, max(bend.length, math.dist(tip, bend.point)))
    for near in section.gaps:
        length = min(length, max(_gap_length(near.gap, near.radius), math.dist(tip, near.point)))
    for _, other in section.shapes:  # a small neighbour disturbs the field well before the gap to it is thin
        if other != shape:
            length = min(length, abs(other.distance(tip)) + other.smallest)
    return min(length, section.cover(shape, side))


def _gap_length(gap: float, radius: float) -> float:
    return math.sqrt(2 * abs(gap) * radius)


def _along_slender(shape: Shape) -> list[Source]:
    """A slender spheroid is sharply curved all along, and its field falls off as 1/r about it."""
    found, depth = [], 3 * shape.tip_radius
    while depth < shape.cap - shape.half_width:
        width = shape.half_width * math.sqrt(1 - (1 - depth / shape.cap) ** 2)
        found += [Source(shape.at(place), 2.5 * width) for place in (shape.inner + depth, shape.outer - depth)]
        depth += 6 * width
    return found


def _about(shape: Shape) -> list[Source]:
    """The centre of each end, and the sharp bends that are no tips."""
    if isinstance(shape, Outlined):
        centres = shape.halves if shape.half_straight else [shape.middle]
        return [*(Source(shape.at(along), shape.smallest) for along in centres), *shape.bends()]
    found = []
    for along in {shape.inner + shape.cap, shape.outer - shape.cap} if shape.half_straight else {shape.middle}:
        found.append(Source(shape.at(along), shape.smallest))
        if shape.half_width > shape.cap * 1.001:
            sharpest = shape.cap**2 / shape.half_width
            found += [Source(shape.at(along, sign * shape.half_width), sharpest) for sign in (-1, 1)]
    return found


def sources(section: Section, reach: float = 0.0) -> list[Source]:
    found = section.insulation.features(reach)
    for index, shape in section.shapes:
        found += _about(shape)
        if section.dimension == 3 and shape.half_straight:
            # A tube, unlike a slot, is curved all along, and its field falls off as 1/r about it.
            count = math.ceil(shape.half_straight / shape.half_width)
            places = (shape.inner + shape.cap + 2 * shape.half_straight * k / count for k in range(1, count))
            found += [Source(shape.at(along), 1.5 * shape.half_width) for along in places]
        if section.axial:
            found += _along_slender(shape)
            crossed = (x for x in section.stack.faces if abs(x - shape.centre[0]) < shape.half_straight)
            found += [Source((x, 0.0), 1.5 * shape.half_width) for x in crossed]
        for side in (INNER, OUTER):
            if not section.bodies[index].conducting:
                if shape.tip_radius < shape.smallest * 0.999:
                    found.append(Source(shape.tip(side), shape.tip_radius))
            elif section.is_exposed(shape, side):
                length = TIP_REFINEMENT * tip_length(section, shape, side)
                found.append(Source(shape.tip(side), length))
    found += [Source(neck.shape.centre, 1.5 * neck.shape.cap) for neck in section.necks]
    found += [Source(near.point, _gap_length(near.gap, near.radius)) for near in section.gaps if near.gap]
    return found


def estimated_nodes(section: Section, resolution: Resolution) -> float:
    """A rough number of nodes, erring high, found without meshing."""
    grade, order, insulation = resolution.grade, resolution.order, section.insulation
    largest = insulation.largest_length
    # Each source is surrounded by shells of cells, out to where its neighbour in the list takes over.
    found = sorted(sources(section))
    spacings = [insulation.thickness, *(math.dist(a.point[:2], b.point[:2]) for a, b in pairwise(found))][: len(found)]
    graded = sum(
        0.5 + math.log(max(min(spacing, insulation.thickness) / source.length, 1.0))
        for source, spacing in zip(found, spacings, strict=True)
    )
    if not isinstance(insulation, Annulus):
        return resolution.modes * order**2 * (4 * graded + 3 * (insulation.thickness / largest) ** 2) / grade**2
    if section.dimension == 2:
        return 1.2 * order**2 * (2 * math.pi * graded + insulation.area / largest**2) / grade**2
    # Thin gaps and thin layers are meshed as surfaces, however little volume they hold.
    walls = sum(math.pi * radius * section.half_length / min(radius, largest) ** 2 for radius in insulation.radii)
    volume = insulation.area * section.half_length / 2 / largest**3 + section.half_length / insulation.radii[0]
    return 8 * (math.pi * graded + volume) / grade**3 + 12 * (walls + 2 * graded) / grade**2
