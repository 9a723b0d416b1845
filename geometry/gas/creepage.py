"""The creepage distance: the shortest way along the surfaces of solids that face a gas."""

import math
from collections.abc import Collection

import numpy as np

from geometry.gas.spaces import Spaces, Way, shortest_routes
from geometry.mesh import NOBODY
from geometry.shapes import Array


def creepage_ways(spaces: Spaces, floating: Collection[int]) -> list[Way]:
    """Between each two conductors that such a surface joins. Floating metal on the way counts as no length."""
    regions = spaces.regions
    owners = sorted({piece.owner for piece in regions.pieces} - {NOBODY})
    node_of = {owner: len(regions.nodes) + index for index, owner in enumerate(owners)}
    merged = {node: node_of[piece.owner] for piece in regions.pieces if piece.owner != NOBODY for node in piece.ends}
    surfaces: dict[tuple[int, int], tuple[float, Array]] = {}
    for index in spaces.pieces:
        piece, points = regions.pieces[index], spaces.chords[index]
        if piece.owner != NOBODY or not (piece.left and piece.right) or spaces.gas_sides(piece) == 2:
            continue
        first, second = (merged.get(node, node) for node in piece.ends)
        length = float(np.abs(np.diff(points)).sum())
        if length < surfaces.get((first, second), (math.inf,))[0]:
            surfaces[first, second] = surfaces[second, first] = length, points
    lengths = {pair: length for pair, (length, _) in surfaces.items()}
    return [
        Way(ends, length, np.concatenate([np.append(surfaces[pair][1], np.nan) for pair in route]))
        for ends, length, route in shortest_routes(lengths, node_of, floating)
    ]
