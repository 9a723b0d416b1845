"""A symmetric outline as a body of revolution about its ray, in the terms that unrolling a cable needs."""

import math
from functools import lru_cache
from typing import Any

import numpy as np

from geometry.outlines.profile import Profile
from geometry.outlines.shape import Outlined
from geometry.shapes import Array


def _upper_half(profile: Profile) -> Array:
    """From the outer tip to the inner one."""
    return np.asarray(profile.at(np.linspace(0, math.pi, 2 * len(profile.grid) + 1)))


def can_revolve(profile: Profile) -> bool:
    """Whether it is symmetric, ends on its axis, and has no overhang as seen along that axis or from its centroid."""
    points = _upper_half(profile)
    return bool(
        profile.is_symmetric and (np.diff(points.real) < 0).all() and (np.diff(np.angle(points[:-1])) > 0).all()
    )


@lru_cache(maxsize=32)
def _splines(profile: Profile) -> tuple[Any, Any]:
    """The square of its radius against x, and its distance from the centroid against the direction."""
    from scipy.interpolate import CubicSpline

    points = _upper_half(profile)
    directions = np.append(np.angle(points[:-1]), math.pi)
    return CubicSpline(points.real[::-1], points.imag[::-1] ** 2), CubicSpline(
        directions, np.abs(points), bc_type="clamped"
    )


def _in_profile(shape: Outlined, x: Array) -> tuple[Array, Array]:
    """The profile's x, and how far the straight sides shift that place from the shape's middle."""
    widest = shape.cap * float(shape.profile.at(shape.profile.extremes[3]).real)
    shift = np.clip(x - shape.middle - widest, -shape.half_straight, shape.half_straight)
    return (x - shape.middle - shift) / shape.cap, shift


def squared_radius(shape: Outlined, x: Array) -> Array:
    """Of the body at x. It goes on smoothly, and negative, a little beyond each tip."""
    spline, along = _splines(shape.profile)[0], _in_profile(shape, x)[0]
    inside = np.clip(along, spline.x[0], spline.x[-1])
    return np.asarray(shape.cap**2 * (spline(inside) + spline(inside, 1) * (along - inside)))


def towards(shape: Outlined, x: Array, rho: Array) -> tuple[Array, Array]:
    """The centre from which each point is seen, and its distance from there over the wall's."""
    along, shift = _in_profile(shape, x)
    point = along + 1j * np.abs(rho) / shape.cap
    return shape.middle + shift, np.abs(point) / _splines(shape.profile)[1](np.angle(point))
