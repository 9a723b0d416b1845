"""Recovers curved outlines from the edges of a user's mesh, so that they can be meshed again as finely as needed."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from geometry.drawing.curves import SMOOTH_TURN, arc_between, through
from geometry.shapes import Array
from geometry.strokes import Stroke


class MeshEdge(NamedTuple):
    layers: frozenset[str]
    middle: complex | None
    """A point inside it, where the mesh is curved."""
    curve: int | None
    """The elementary curve that it lies on, where the file says."""


_SHARPEST = math.radians(44)
"""A straight mesh that turns by more at a node has a corner there."""


def _chains(edges: Mapping[tuple[int, int], MeshEdge]) -> Iterator[list[int]]:
    """Runs of edges with the same layers and curve, between junctions or closed."""
    links = defaultdict[int, dict[int, object]](dict)
    for (first, second), (layers, _, curve) in edges.items():
        links[first][second] = links[second][first] = layers, curve
    stops, left = (
        {node for node, neighbours in links.items() if len(neighbours) != 2 or len(set(neighbours.values())) > 1},
        set(edges),
    )
    for start in (*sorted(stops), *links):
        for node in links[start]:
            chain = [start]
            while (key := (min(chain[-1], node), max(chain[-1], node))) in left:
                left.remove(key)
                chain.append(node)
                if node in stops:
                    break
                node = next(each for each in links[node] if each != chain[-2])
            if len(chain) > 1:
                yield chain


def _curvatures(points: Array, *, closed: bool) -> Array:
    """Of each straight edge: that of the circle through one of its ends, on the side where it changes least."""
    padded = (
        np.concatenate([points[-4:-1], points, points[1:4]]) if closed else np.pad(points, 3, constant_values=np.nan)
    )
    with np.errstate(invalid="ignore"):
        turns = np.angle(np.diff(padded)[1:] / np.diff(padded)[:-1])
        at_node = np.where(np.abs(turns) > _SHARPEST, np.nan, 2 * np.sin(turns) / np.abs(padded[2:] - padded[:-2]))
    before, first, second, after = (at_node[k : k + len(points) - 1] for k in (1, 2, 3, 4))
    options = np.array([first, second, (first + second) / 2])
    doubts = np.nan_to_num(np.abs([first - before, second - after, (first - second) / 2]), nan=np.inf)
    best, columns = doubts.argmin(axis=0), np.arange(len(first))
    chosen = options[best, columns]
    return np.asarray(np.where(doubts[best, columns] <= 0.5 * np.abs(chosen), chosen, 0.0))


def _turns_evenly(points: Array) -> bool:
    """A converted mesh may give a whole outline one tag, corners and all."""
    chords = np.diff(points)
    turns = np.abs(np.angle(chords[1:] / chords[:-1]))
    return not (turns > SMOOTH_TURN).any() or bool(np.abs(np.diff(turns)).max(initial=0) < 0.7 * turns.max())


def trace(points: Array, edges: Mapping[tuple[int, int], MeshEdge]) -> dict[str, list[Stroke]]:
    """Edges that lie on one line or one circle become one stroke."""
    sketch = defaultdict[str, list[Stroke]](list)
    for chain in _chains(edges):
        chain_edges, z = [edges[min(pair), max(pair)] for pair in itertools.pairwise(chain)], points[chain]
        chords = np.diff(z)
        if chain_edges[0].curve is not None and _turns_evenly(z):
            nodes = [
                point
                for start, edge in zip(z, chain_edges, strict=False)
                for point in (start, edge.middle)
                if point is not None
            ]
            for layer in chain_edges[0].layers:
                sketch[layer] += through(np.array([*nodes, z[-1]]))
            continue
        if chain_edges[0].middle is None:
            halves = _curvatures(z, closed=chain[0] == chain[-1] and len(chain) > 4) * np.abs(chords) / 2
            sweeps = 2 * np.arcsin(np.clip(halves, -1, 1))
        else:
            middles = np.array([edge.middle for edge in chain_edges])
            sweeps = 2 * np.angle((z[1:] - middles) / (middles - z[:-1]))
        kinks = np.abs(np.angle(chords[1:] / chords[:-1]) - (sweeps[1:] + sweeps[:-1]) / 2)
        changes = np.abs(np.diff(np.sin(sweeps / 2) / np.abs(chords))) * np.abs(chords[1:])
        start, turned = 0, 0.0
        for index, (sweep, breaks) in enumerate(zip(sweeps.tolist(), [*(kinks + changes > 1e-5), True], strict=True)):
            turned += sweep
            if breaks or abs(turned) > 1.5:
                for layer in chain_edges[0].layers:
                    sketch[layer].append(arc_between(complex(z[start]), complex(z[index + 1]), turned))
                start, turned = index + 1, 0.0
    return sketch
