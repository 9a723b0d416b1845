"""The smoothest closed curve through traced points: the Fourier series with the fewest terms that follows them."""

import math

import numpy as np

from geometry.outlines.profile import Profile, orders_of
from geometry.shapes import Array

_TERMS = (1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 14, 17, 20, 24, 30, 38, 48, 64)
_EXACT = 5e-6
"""Of its size: a curve this near to the points passes through them."""
_NEARLY = 2e-3
"""Of its size: so near is enough, where no series comes nearer."""
_SPARSE = 60
"""Fewer points than this would leave the curve free between them, so a spline fills them in."""
_MOST_POINTS = 1200
_ALONG = 0.05
"""The weight of a miss along the curve. It only keeps the points from sliding far in one round."""


def grid_of(points: Array) -> float:
    """The spacing of the square grid on which all points lie, as pixels or rounded numbers do. Zero for none."""
    offsets = np.append(points.real - points.real.min(), points.imag - points.imag.min())
    steps = np.concatenate([np.diff(np.unique(each)) for each in (points.real, points.imag)])
    steps = steps[steps > 1e-9 * offsets.max()]
    decimals = 10.0 ** (math.floor(math.log10(offsets.max())) - np.arange(1, 7))
    for trial in sorted([*(steps.min() / np.arange(1, 6)), *decimals], reverse=True):
        counts = np.round(steps / trial)
        spacing = steps.sum() / max(counts.sum(), 1)
        if np.abs(offsets / spacing - np.round(offsets / spacing)).max() < (0.03 if len(points) >= _SPARSE else 0.005):
            return float(spacing)
    return 0.0


def _by_chords(points: Array) -> Array:
    """From 0 to 2π, with the first point again at the end."""
    lengths = np.append(0, np.cumsum(np.abs(np.roll(points, -1) - points)))
    return np.asarray(math.tau * lengths / lengths[-1])


def _filled_in(points: Array) -> Array:
    from scipy.interpolate import CubicSpline

    spline = CubicSpline(_by_chords(points), np.append(points, points[0]), bc_type="periodic")
    return np.asarray(spline(np.arange(400) * math.tau / 400))


def _nearest(curve: Profile, points: Array, t: Array) -> Array:
    """Each point's t, moved towards its nearest place on the curve."""
    for _ in range(3):
        place, slope, _ = curve.derivatives(t).T
        t = t + np.clip(((points - place) / slope).real, -0.1, 0.1)
    return t


def _with_terms(points: Array, t: Array, terms: int, *, symmetric: bool) -> tuple[Profile, Array, float]:
    """By Gauss and Newton, on the distances across the curve. Also each point's t, and their rms distance."""
    orders, tangents, weight = orders_of(2 * terms + 1), np.ones(len(t), complex), 1.0
    for _ in range(5):
        waves = np.exp(1j * np.outer(t, orders))
        columns = (waves if symmetric else np.hstack([waves, 1j * waves])) / tangents[:, None]
        targets = points / tangents
        matrix = np.vstack([weight * columns.real, columns.imag])
        found = np.linalg.lstsq(matrix, np.append(weight * targets.real, targets.imag))[0]
        curve = Profile(tuple((found + 0j if symmetric else [1, 1j] @ found.reshape(2, -1)).tolist()))
        t = _nearest(curve, points, t)
        tangents, weight = np.exp(1j * np.angle(curve.derivatives(t)[:, 1])), _ALONG
    return curve, t, math.sqrt(np.mean(np.abs(curve.at(t) - points) ** 2))


def _fewest_terms(
    points: Array, t: Array, allowed: float, most: int, *, symmetric: bool
) -> tuple[Profile, Array, float]:
    """Or the nearest curve, where none is near enough."""
    tried = []
    for terms in (each for each in _TERMS if each <= most):
        tried.append(_with_terms(points, t, terms, symmetric=symmetric))
        if tried[-1][2] <= allowed:
            break
    return min(tried, key=lambda each: each[2])


def smoothest_curve(points: Array, precision: float) -> Profile | None:
    """Whose rms distance from the points is within `precision`; None where there is none.

    The points run anticlockwise. A curve that is symmetric about a line along x is preferred, if it is as near.
    """
    points = _filled_in(points) if len(points) < _SPARSE else points[:: math.ceil(len(points) / _MOST_POINTS)]
    points = points - points.mean()
    size = float(np.abs(points).max())
    allowed, most = max(precision, _EXACT * size), len(points) // 4
    curve, t, distance = _fewest_terms(points, _by_chords(points)[:-1], allowed, most, symmetric=False)
    if distance > max(allowed, _NEARLY * size):
        return None
    points, about_centroid = points - curve.centroid, curve.points - curve.centroid
    start = curve.grid[np.abs(np.angle(about_centroid)).argmin()]
    mirror_miss = np.abs(about_centroid.conj()[:, None] - about_centroid).min(axis=1).max()
    if mirror_miss < 6 * allowed + np.abs(np.diff(about_centroid)).max():
        allowed, most = max(allowed, 2 * distance * (distance > allowed)), len(curve.coefficients) // 2 + 2
        symmetric, _, distance = _fewest_terms(points, t - start, allowed, most, symmetric=True)
        curve = symmetric if distance <= allowed else curve
    return Profile(curve.coefficients, precision if precision > _EXACT * size else 0.0)
