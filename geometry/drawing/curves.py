"""Smooth curves through points: for facets that stand for a curve, for a mesh's edges, and for a spline's fit
points."""

import cmath
import math
from collections.abc import Iterator
from itertools import groupby, pairwise

import numpy as np

from geometry.shapes import Array
from geometry.strokes import Stroke

SMOOTH_TURN = math.radians(15) - 1e-6
"""Straight pieces that turn by less at each joint are facets of a curve."""
_STRAIGHT = 1e-6
_LONG = 4.0
"""A piece that is so many times longer than its neighbour is a true straight line."""
_LEAST_JOINTS = 3
"""That turn the same way. Fewer are a kink or a taper."""


def cubics(points: Array, start: complex = 0, end: complex = 0, *, natural: bool = False) -> list[Stroke]:
    """The cubic spline through points, by chord length. `start` and `end` are its directions, where they are known."""
    from scipy.interpolate import CubicSpline

    knots = np.append(0, np.cumsum(steps := np.abs(np.diff(points))))
    ends = tuple((1, each / abs(each)) if each else "natural" if natural else "not-a-knot" for each in (start, end))
    closed = points[0] == points[-1] and not (start or end)
    terms = (
        CubicSpline(knots, points, bc_type="periodic" if closed else ends).c * steps ** np.arange(3, -1, -1)[:, None]
    )
    return [Stroke(origin, run, square=square, cube=cube) for cube, square, run, origin in terms.T.tolist()]


def arc_between(start: complex, end: complex, sweep: float) -> Stroke:
    if abs(sweep) < 1e-5:
        return Stroke.line(start, end)
    centre = start + (end - start) / (1 - cmath.rect(1, sweep))
    return Stroke.arc(centre, abs(start - centre), cmath.phase(start - centre), sweep)


def _arcs(points: Array) -> list[Stroke]:
    """Where the points lie on one circle, much more closely than their chords do."""
    offsets = points - points.mean()
    matrix = np.column_stack([2 * offsets.real, 2 * offsets.imag, np.ones(len(points))])
    x, y, _ = np.linalg.lstsq(matrix, np.abs(offsets) ** 2)[0]
    radii = np.abs(rays := offsets - complex(x, y))
    if radii.min() == 0:
        return []
    sweeps = np.angle(rays[1:] / rays[:-1])
    if np.ptp(radii) > 0.02 * radii.mean() * (sweeps**2).mean() / 8 or abs(np.sign(sweeps).sum()) < len(sweeps):
        return []
    turned = np.append(0, np.cumsum(sweeps))
    cuts = np.unique(np.linspace(0, len(sweeps), math.ceil(abs(turned[-1]) / 1.5) + 1).round().astype(int)).tolist()
    return [arc_between(complex(points[a]), complex(points[b]), turned[b] - turned[a]) for a, b in pairwise(cuts)]


def through(points: Array, start: complex = 0, end: complex = 0) -> list[Stroke]:
    """A line, arcs or a spline, whichever the points lie on."""
    chords = np.diff(points)
    if np.abs(np.angle(chords / chords[0])).max() < _STRAIGHT:
        return [Stroke.line(complex(points[0]), complex(points[-1]))]
    return _arcs(points) or cubics(points, start, end)


def _is_curve(turns: Array) -> bool:
    signs = np.sign(turns)
    return any(abs(signs[k : k + _LEAST_JOINTS].sum()) == _LEAST_JOINTS for k in range(len(turns)))


def _gentle_run(points: Array) -> Iterator[tuple[list[Stroke], int]]:
    """Its long pieces stay straight, and give the direction to the facets beside them."""
    lengths = np.pad(np.abs(chords := np.diff(points)), 1, constant_values=np.inf)
    long = lengths[1:-1] > _LONG * np.minimum(lengths[:-2], lengths[2:])
    turns = np.pad(np.angle(chords[1:] / chords[:-1]), 1)
    for is_long, group in groupby(range(len(chords)), long.__getitem__):
        first, last = (members := list(group))[0], members[-1] + 1
        if is_long or not _is_curve(turns[first : last + 1]):
            yield [Stroke.line(complex(points[k]), complex(points[k + 1])) for k in members], 0
        else:
            start, end = chords[first - 1] if first else 0, chords[last] if last < len(chords) else 0
            yield through(points[first : last + 1], start, end), len(members)


def smoothed(points: Array) -> tuple[list[Stroke], int]:
    """A polyline as strokes, and the number of its facets that were taken for curves. A closed one may start anew."""
    if points[0] == points[-1]:  # start at its sharpest corner, or else at its longest piece
        chords = np.diff(points)
        turns = np.abs(np.angle(chords / np.roll(chords, 1)))
        start = int(turns.argmax() if turns.max() >= SMOOTH_TURN else np.abs(chords).argmax())
        if turns.max() < SMOOTH_TURN and abs(chords[start]) > _LONG * abs(chords[start - 1]):
            points, start = np.insert(points, start + 1, points[start] + chords[start] / 2), start + 1
        points = np.append(np.roll(points[:-1], -start), points[start])
    chords = np.diff(points)
    points = points[np.pad(np.abs(np.angle(chords[1:] / chords[:-1])) > _STRAIGHT, 1, constant_values=True)]
    chords = np.diff(points)
    corners = [
        0,
        *(1 + np.flatnonzero(np.abs(np.angle(chords[1:] / chords[:-1])) >= SMOOTH_TURN)).tolist(),
        len(chords),
    ]
    found = [each for first, last in pairwise(corners) for each in _gentle_run(points[first : last + 1])]
    return [stroke for strokes, _ in found for stroke in strokes], sum(count for _, count in found)
