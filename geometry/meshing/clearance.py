"""Opens the contacts that a mesh cannot hold: a gas void on an electrode, a tip on an interface."""

from dataclasses import replace

from geometry.mesh import Resolution
from geometry.section import Section
from geometry.shapes import INNER, OUTER, Shape, approach, may_be_within


def clearance(resolution: Resolution) -> float:
    """The gap opened at a contact, as a fraction of the radius. It shrinks as the mesh is refined."""
    return max((4e-4 if resolution.order > 2 else 1e-2) * resolution.grade**2, 2e-5)


def with_clearance(section: Section, fraction: float) -> Section:
    """Pull walls back until walls that are not one conductor lie `fraction` of a radius apart."""
    bodies = []
    for index, body in enumerate(section.bodies):
        shapes = tuple(_cleared(section, index, shape, fraction) for shape in body.shapes)
        bodies.append(replace(body, shapes=shapes))
    cleared = tuple(bodies)
    return section if cleared == section.bodies else replace(section, bodies=cleared)


def _cleared(section: Section, index: int, shape: Shape, fraction: float) -> Shape:
    insulation, body = section.stack, section.bodies[index]
    least = fraction * min(shape.smallest, shape.tip_radius)
    for side in (INNER, OUTER):
        inward = -1 if side else 1
        if not (body.conducting and body.electrode == side):
            for _ in range(20):
                lack = least - insulation.to_electrode(shape, side).gap
                if lack < 0.01 * least:
                    break
                shape = shape.moved(side, shape.end(side) + inward * lack)
        for circle in range(1, len(insulation.faces) - 1):
            gap = (insulation.from_inside if side else insulation.from_outside)(shape, circle).gap
            if abs(gap) < least:
                # The tip stays on its own side of the interface, where its field belongs.
                wanted = least if gap >= 0 else -least
                shape = shape.moved(side, shape.end(side) + inward * (wanted - gap))
    lack = 0.0
    for other_index, other in section.shapes:
        if not section.are_joined(index, other_index) and may_be_within(shape, other, least):
            wanted = min(least, fraction * min(other.smallest, other.tip_radius))
            lack = max(lack, wanted - approach(shape, other).gap)
    if lack > 0:
        lack /= 2  # the other body gives way by as much
        shape = shape.shrunk(lack)
    return shape
