"""The faces that lie inside a part but have no name. They pass no flux, which is seldom meant."""

import cmath
from collections import defaultdict
from itertools import combinations

import numpy as np

from geometry.drawing.curves import SMOOTH_TURN
from geometry.drawing.faces import OUTSIDE, connected, runs
from geometry.drawing.naming import Named
from geometry.drawing.regions import Axis


def _cuts(found: Named) -> list[int]:
    """The edges of lines that end, at both ends, on a line which runs on past them: as the lines of a hatching do."""
    edges = found.faces.network.edges
    leaving = defaultdict[int, dict[int, complex]](dict)
    for index in np.flatnonzero(found.faces.sides[:, 0] != found.faces.sides[:, 1]).tolist():
        stroke, (first, second) = edges[index].stroke, edges[index].ends
        leaving[first][index] = stroke.at(1e-3) - stroke.at(0)
        leaving[second][index] = stroke.at(1 - 1e-3) - stroke.at(1)

    def is_passed(node: int, run: list[int]) -> bool:
        others = (direction for index, direction in leaving[node].items() if index not in run)
        return any(abs(cmath.phase(-one / other)) < SMOOTH_TURN for one, other in combinations(others, 2))

    cuts = []
    for run in runs(found.faces):
        nodes = [node for index in run for node in edges[index].ends]
        ends = [node for node in nodes if nodes.count(node) == 1] if len(run) < 50 else []
        if ends and all(is_passed(node, run) for node in ends):
            cuts += run
    return cuts


def unnamed_inside(found: Named, axis: Axis | None) -> list[complex]:
    """A point in each face that a material encloses, or that only a cut parts from a material."""
    faces, network = found.faces, found.faces.network
    filled = np.array([*map(bool, found.materials), False])
    blank = ~filled
    blank[[*found.picked, OUTSIDE]] = False
    sides = faces.sides % len(filled)
    passes_no_flux = np.array([not metal for metal in found.electrodes])
    if axis:
        heights = [abs(axis.to_solve(edge.stroke.at(0.5)).imag) for edge in network.edges]
        passes_no_flux &= np.array(heights) > network.tolerance
    at_material = passes_no_flux & filled[sides].any(axis=1) & blank[sides].any(axis=1)
    if not at_material.any():
        return []

    groups = connected(sides[~filled[sides].any(axis=1)].tolist(), len(filled))
    inside = np.isin(np.arange(len(filled)), sides[at_material]) & (groups != groups[OUTSIDE])

    is_cut = np.isin(np.arange(len(sides)), _cuts(found)) & passes_no_flux
    strips = connected(sides[is_cut & (filled | blank)[sides].all(axis=1)].tolist(), len(filled))
    inside |= np.isin(strips, strips[filled])
    return list(faces.points[(inside & blank)[:-1]].tolist())
