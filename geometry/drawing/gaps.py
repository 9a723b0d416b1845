"""Loose ends, and the small gaps through which two faces become one."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
import shapely

from geometry.drawing.faces import Faces, as_points, find_faces
from geometry.drawing.joining import DrawingError, Network, Sketch, join, where
from geometry.strokes import Stroke

_WIDEST = 25
"""In tolerances. A loose end that is further from any edge is taken to end there on purpose."""
LONGEST_DETOUR = 4
"""Times the distance between two loose ends. A longer way along other lines is no shared edge."""


class Gap(NamedTuple):
    start: complex
    """A loose end."""
    end: complex
    layers: set[str]

    def __str__(self) -> str:
        return f"a gap of {abs(self.end - self.start):.2g} mm at {where(self.start)}"


def loose_ends(network: Network, chosen: Iterable[int]) -> dict[int, int]:
    """Each node at which just one of the chosen edges ends, with that edge."""
    edges = defaultdict[int, list[int]](list)
    for index in chosen:
        for node in network.edges[index].ends:
            edges[node].append(index)
    return {node: meeting[0] for node, meeting in edges.items() if len(meeting) == 1}


def gaps(network: Network, widest: float = 0.0) -> list[Gap]:
    """The narrowest first. A line that overshoots a junction leaves none."""
    if not (loose := loose_ends(network, range(len(network.edges)))):
        return []
    nodes, lines, found = list(loose), network.lines, dict[int, Gap]()
    points = as_points(np.array([network.nodes[each] for each in nodes]))
    for end, index in shapely.STRtree(lines).query(points, "dwithin", widest or _WIDEST * network.tolerance).T.tolist():
        edge, start = network.edges[loose[nodes[end]]], network.nodes[nodes[end]]
        if set(edge.ends).isdisjoint(network.edges[index].ends):
            foot = complex(*shapely.get_coordinates(shapely.shortest_line(points[end], lines[index]))[1])
            ahead = ((foot - start) / (start - edge.stroke.at(0.5))).real > -1e-9
            if ahead and (end not in found or abs(foot - start) < abs(found[end].end - start)):
                found[end] = Gap(start, foot, edge.layers)
    return sorted(found.values(), key=lambda gap: abs(gap.end - gap.start))


def with_gaps_closed(sketch: Sketch, network: Network, widest: float) -> Network:
    """Each loose end is joined to the nearest line. A wider tolerance would also swallow thin parts."""
    bridges: list[Gap] = []
    for gap in gaps(network, widest):
        if not any(abs(each.end - gap.start) <= network.tolerance and each.layers >= gap.layers for each in bridges):
            bridges.append(gap)
    if not bridges:
        return network
    closed = {
        layer: [*strokes, *(Stroke.line(gap.start, gap.end) for gap in bridges if layer in gap.layers)]
        for layer, strokes in sketch.items()
    }
    found = join(closed, network.tolerance)
    return found._replace(
        gaps=[*found.gaps, *((abs(gap.end - gap.start), gap.start, min(gap.layers)) for gap in bridges)]
    )


def bridged(network: Network, found: Sequence[Gap]) -> Faces:
    """The faces that there would be without these gaps."""
    strokes = [*(edge.stroke for edge in network.edges), *(Stroke.line(gap.start, gap.end) for gap in found)]
    return find_faces(join({"": strokes}, network.tolerance))


def closing_edges(network: Network, layer_edges: Sequence[int], layer: str) -> list[int]:
    """The edges of other layers that close a layer's open outlines, by the shortest way between its loose ends."""
    from scipy.sparse import coo_matrix
    from scipy.sparse.csgraph import dijkstra

    lengths, mine = shapely.length(network.lines), set(layer_edges)
    others = {network.edges[k].ends: k for k in np.argsort(-lengths).tolist() if k not in mine}
    met = {node for ends in others for node in ends}
    if len(ends := [node for node in loose_ends(network, layer_edges) if node in met]) < 2:
        return []
    if len(ends) > 200:
        raise DrawingError(f"layer '{layer}': over 200 of its lines are open; close its outlines, or use drawing.parts")
    graph = coo_matrix((lengths[list(others.values())], np.transpose(list(others))), (len(network.nodes),) * 2)
    distances, before = dijkstra(graph.tocsr(), directed=False, indices=ends, return_predecessors=True)
    left, found = set(range(len(ends))), []
    for i, j in sorted(combinations(range(len(ends)), 2), key=lambda pair: distances[pair[0], ends[pair[1]]]):
        direct = abs(network.nodes[ends[i]] - network.nodes[ends[j]])
        if {i, j} <= left and distances[i, ends[j]] <= LONGEST_DETOUR * direct:
            left -= {i, j}
            node = ends[j]
            while (step := int(before[i, node])) >= 0:
                found.append(others[min(node, step), max(node, step)])
                node = step
    return found
