"""The path of several tips, from fields that are interpolated between a few solves along it.

The path is not known in advance. Each solve lies on the path that the solves before it gave, and adds to them.
The coordinate is u = ln((x + a) / (g + b)), where x is the distance that the tips have covered together, and g the gap
that will close first. In it the fields are smooth from the start up to the contact.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fem_ageing.foundation.arrays import Array
from fem_ageing.growth.front import Front, FrontPoint

_STENCIL = 6
"""Solves in one interpolating polynomial."""
_WEAKEST = 1e-3
"""Of the highest field. A tip in a weaker one stands still, and the logarithm of its field is only noise."""
_MOST_PASSES = 12
_UNSEEN = 0.01
"""The least relative error of a field that is extrapolated by one unit of u."""


class Coordinate(NamedTuple):
    """The gap is taken as linear in the distances covered."""

    a: float
    b: float
    gap: float
    closing: Array

    def of(self, covered: Array) -> Array:
        gaps = np.maximum(self.gap - covered @ self.closing, 0)
        return np.asarray(np.log((covered.sum(axis=-1) + self.a) / (gaps + self.b)))

    def march(self, edges: Array, shares: Array) -> Array:
        """The distance that the tips cover together in each panel, up to the one in which the gap closes."""
        ahead, behind, steps = self.gap + self.b, self.a, []
        for ratio, closing in zip(np.exp(edges[1:]).tolist(), (shares @ self.closing).tolist(), strict=True):
            steps.append(step := max(ratio * ahead - behind, 0.0) / (1 + ratio * closing))
            ahead, behind = ahead - closing * step, behind + step
            if ahead < 0.99 * self.b:
                break
        return np.array(steps)


def _polynomial(nodes: Array, values: Array, first: Array, size: int, at: Array) -> Array:
    """Through `size` nodes from each point's `first`."""
    stencil = first[:, None] + np.arange(size)
    places, alone = nodes[stencil], np.eye(size, dtype=bool)
    factors = (at[:, None, None] - places[:, None, :]) / (places[:, :, None] - places[:, None, :] + alone)
    return np.asarray((np.where(alone, 1.0, factors).prod(axis=2)[:, None] @ values[stencil])[:, 0])


def _between(nodes: Array, values: Array, at: Array, size: int) -> Array:
    size = max(min(size, len(nodes)), 1)
    first = np.clip(np.searchsorted(nodes, at) - (size + 1) // 2, 0, len(nodes) - size)
    return _polynomial(nodes, values, first, size, at)


def _beyond(nodes: Array, values: Array, at: Array, size: int) -> Array:
    """A polynomial serves for one unit of u, and its tangent after that."""
    size, near = max(min(size, len(nodes)), 1), np.minimum(at, nodes[-1] + 1)
    both = _polynomial(nodes, values, np.full(2 * len(at), len(nodes) - size), size, np.append(near, near - 0.1))
    here, before = np.split(both, 2)
    return np.asarray(np.clip(here + (here - before) * 10 * (at - near)[:, None], values[-1] - 3, values[-1] + 12))


class _CutPanel(NamedTuple):
    number: int
    widths: Array
    """Of its parts, as shares of the panel."""
    fields: Array
    """(part, tip)."""


def _cut_at_strength(edges: Array, fields: Array, strengths: Array) -> list[_CutPanel]:
    """The panels in which a tip reaches the dielectric strength. The speeds jump there, so each side counts apart."""
    logs = np.log(fields)
    changes = np.gradient(logs, (edges[1:] + edges[:-1]) / 2, axis=0) * np.diff(edges)[:, None]
    to_strength = np.log(strengths) - logs
    crosses, found = np.abs(to_strength) < np.abs(changes) / 2, []
    for panel in np.flatnonzero(crosses.any(axis=1)).tolist():
        cuts = np.unique([-0.5, 0.5, *(to_strength[panel, crosses[panel]] / changes[panel, crosses[panel]])])
        in_parts = fields[panel] * np.exp((cuts[1:] + cuts[:-1])[:, None] / 2 * changes[panel])
        found.append(_CutPanel(panel, np.diff(cuts), in_parts))
    return found


def _speeds(front: Front, fields: Array, rises: Array, cut_panels: list[_CutPanel]) -> tuple[Array, Array]:
    """Each panel's shares and pace."""
    shares, paces = front.speeds(fields, rises)
    for panel in cut_panels:
        in_parts = front.speeds(panel.fields, np.broadcast_to(rises[panel.number], panel.fields.shape))
        shares[panel.number], paces[panel.number] = (panel.widths @ each for each in in_parts)
    return shares, paces


class FrontPath:
    """It runs to the first contact, or to the furthest u at which one can come. Its arrays are by panel of u."""

    def __init__(self, front: Front, coordinate: Coordinate, solved: Sequence[FrontPoint], panels: int) -> None:
        """`solved` rises in u. There are so many `panels` between two solves."""
        self.nodes, count = coordinate.of(np.array([each.covered for each in solved])), len(front.tips)
        fields = np.array([each.fields for each in solved])
        logs = np.log(np.maximum(fields, _WEAKEST * fields.max(axis=1, keepdims=True) + 1e-30))
        places = np.array([each.covered for each in solved])
        excess = [each.rises for each in solved] - front.undisturbed_rises(places)
        values = np.column_stack([logs, excess, [each.margins for each in solved]])
        last = max(math.log((front.farthest + coordinate.a) / coordinate.b), self.nodes[-1] + 0.1)
        marks = np.append(self.nodes, np.linspace(self.nodes[-1], last, 4)[1:])
        edges = np.interp(np.arange(panels * (len(marks) - 1) + 1) / panels, np.arange(len(marks)), marks)
        inner, outer = np.split((edges[1:] + edges[:-1]) / 2, [panels * (len(solved) - 1)])
        found, rough = (
            np.concatenate(
                [
                    _between(self.nodes, values, inner, min(_STENCIL, len(solved)) - less),
                    _beyond(self.nodes, values, outer, min(3, len(solved)) - less),
                ]
            )
            for less in (0, 1)
        )
        doubts = (found - rough)[:, :count]
        # Through solves that lie very close together, a polynomial can swing without bound.
        found[: len(inner)] = np.clip(found[: len(inner)], values.min(axis=0) - 1, values.max(axis=0) + 1)
        doubts[len(inner) :] += np.copysign(_UNSEEN, doubts[len(inner) :]) * (outer - self.nodes[-1])[:, None] ** 2
        found[len(inner) :, count : 2 * count] = excess[-1]
        fields, excess, margins = np.split(found, [count, 2 * count], axis=1)
        fields, middles = np.exp(fields), np.zeros((len(found), count))
        cut_panels = _cut_at_strength(edges, fields, front.strengths)
        for _ in range(_MOST_PASSES if front.case.duty.heat.any() else 1):  # the path sets the temperatures on it
            rises, before = excess + front.undisturbed_rises(middles), middles
            shares, paces = _speeds(front, fields, rises, cut_panels)
            steps = coordinate.march(edges, shares)
            moves = shares * np.append(steps, np.zeros(len(shares) - len(steps)))[:, None]
            middles = np.cumsum(moves, axis=0) - moves / 2
            if np.abs(middles - before).max() < 1e-5 * steps.sum():
                break
        kept = slice(len(steps))
        self.panels, self.edges, self.steps = panels, edges[: len(steps) + 1], steps
        self.fields, self.rises, self.margins = fields[kept], rises[kept], margins[kept]
        self.shares, self.paces, self.doubts = shares[kept], paces[kept], doubts[kept]
        self.covered: Array = np.vstack([np.zeros(count), np.cumsum(moves[kept], axis=0)])
        """At the edges."""

    def place(self, edge: float) -> Array:
        """The distances covered at an edge, or part of the way to the next."""
        whole = min(int(edge), len(self.steps) - 1)
        return np.asarray(self.covered[whole] + (edge - whole) * (self.covered[whole + 1] - self.covered[whole]))

    def edge_at(self, u: float) -> float:
        return float(np.interp(u, self.edges, np.arange(len(self.edges))))
