"""A cable about defects on one radial line, as a slab that is turned about that line.

A point of the slab has x along the line, a distance ρ from it, and an angle ψ about it. In the cable it lies at
z = ρ sin ψ, on the equipotential circle through x, whose radius is R. The angle θ about that circle's centre follows
from sin(θ/2) = ρ cos ψ / (2 √(R c)). With c the distance of a sphere's centre, that sphere stays exactly a sphere.
For any other body of revolution, c is found at each point of its wall so that the wall stays exact.
"""

import numpy as np

from geometry.outlines import revolved
from geometry.outlines.shape import Outlined
from geometry.section import Section
from geometry.shapes import Array, Shape

_UNBENT, _FURTHEST = 0.55, 0.985
"""Of sin(θ/2): up to the first it is as above, and then it bends towards the second, so that θ stays below π."""
_WIDEST = 0.8


def _outline_centre_distance(shape: Outlined, x: Array, y: Array, radius: Array) -> Array:
    """Rolling up moves a point inwards by y² / 2c, and the body's own radius there must match."""
    c, here = radius, revolved.squared_radius(shape, x)
    for _ in range(8):
        sag = np.maximum(y * y / (2 * np.maximum(c, 0.1 * x)), 1e-6 * shape.smallest)
        c = radius - sag / 2 + (here - revolved.squared_radius(shape, x - sag)) / (2 * sag)
    return np.asarray(c)


def _centre_distance(section: Section, shape: Shape, x: Array, y: Array) -> Array:
    """The c that puts the slab's point (x, y) of a shape's wall on the true wall."""
    middle, straight, offset = shape.centre[0], shape.half_straight, section.annulus.centre_through(x)
    if shape.round_ended and not straight:
        return np.asarray(middle - offset)
    if isinstance(shape, Outlined):
        return _outline_centre_distance(shape, x, y, x - offset)
    flatness = (shape.half_width / shape.cap) ** 2

    def beyond(place: Array) -> Array:
        return np.asarray(place - np.clip(place, middle - straight, middle + straight))

    here = beyond(x)
    c = x - offset - flatness * here
    for _ in range(6):
        sag = np.maximum(y * y / (2 * np.maximum(c, 0.1 * x)), 1e-7 * shape.smallest)
        there = beyond(x - sag)
        c = x - offset - sag / 2 - flatness * (here + there) / 2 * np.clip((here - there) / sag, 0, 1)
    return np.asarray(c)


def _onto_wall(section: Section, shape: Shape, x: Array, rho: Array) -> tuple[Array, Array, Array]:
    """The point of a shape's wall that lies towards each point, and roughly the distance between them."""
    core = np.clip(x, shape.centre[0] - shape.half_straight, shape.centre[0] + shape.half_straight)
    size = np.hypot((x - core) / shape.cap, rho / shape.half_width)
    if isinstance(shape, Outlined):
        core, size = revolved.towards(shape, x, rho)
    size = np.maximum(size, 1e-9)
    wall = np.clip(core + (x - core) / size, section.stack.faces[0], section.stack.faces[-1])
    return wall, rho / size, np.hypot(x - core, rho) * np.abs(1 - 1 / size)


def _widest(section: Section, shape: Shape) -> tuple[float, float]:
    """The largest sin(θ/2) on a shape's wall, and the least c / R there."""
    turn = np.linspace(0, np.pi, 17)
    x = shape.centre[0] + shape.half_straight * np.sign(np.cos(turn)) + shape.cap * np.cos(turn)
    wall = shape.wall() if isinstance(shape, Outlined) else x + 1j * shape.half_width * np.sin(turn)
    x, rho = np.clip(wall.real, section.stack.faces[0], section.stack.faces[-1]), np.abs(wall.imag)
    radius, c = x - section.annulus.centre_through(x), _centre_distance(section, shape, x, rho)
    return float((rho / (2 * np.sqrt(radius * np.maximum(c, 1e-9)))).max()), float((c / radius).min())


def can_unroll(section: Section) -> bool:
    """Not so where a shape wraps far round the conductor, or is about as flat as the screen."""
    figures = (_widest(section, shape) for _, shape in section.shapes)
    return all(widest < _WIDEST and flattest > 0.4 for widest, flattest in figures)


def roll_up(section: Section, points: Array, psi: Array) -> tuple[Array, Array, Array]:
    """The cable's x and y, as (angle, point), of the slab's points (x, ρ); and dy/dρ on the axis at ψ = 0."""
    x, rho = points
    cos, radius = np.cos(psi)[:, None], x - section.annulus.centre_through(x)
    # Each wall sets c near itself. Far from all, c = R makes the slab's lengths the cable's.
    weights = 0 * x + 1 / section.insulation.thickness**2
    total, unbent_up_to = weights * radius, _UNBENT
    for _, shape in section.shapes:
        wall, across, distance = _onto_wall(section, shape, x, rho)
        weight = 1 / np.maximum(distance, 1e-9 * shape.smallest) ** 2
        if shape.half_width > 0.5 * section.stack.faces[0]:
            unbent_up_to = max(unbent_up_to, 1.03 * _widest(section, shape)[0])
        total, weights = total + weight * _centre_distance(section, shape, wall, across * cos), weights + weight
    c = total / weights
    sine = rho / (2 * np.sqrt(radius * c))
    excess = np.maximum(sine - unbent_up_to, 0)
    sine = (sine - excess + excess / np.hypot(1, excess / (_FURTHEST - unbent_up_to))) * cos
    stretch = np.sqrt(radius / np.broadcast_to(c, sine.shape)[0])
    return x - 2 * radius * sine**2, 2 * radius * sine * np.sqrt(1 - sine**2), stretch
