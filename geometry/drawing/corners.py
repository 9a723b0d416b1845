"""The wedges about each node of an outline, and whether the field is finite there.

Near a node the potential goes as r^λ, so that the field is infinite where the least λ is below 1.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from geometry.mesh import NOBODY
from geometry.meshing.outline import Piece
from geometry.strokes import points_on, slopes_on, table_of

SMOOTH = 0.998
"""An exponent above this counts as 1. It is that of an electrode with a kink of a third of a degree."""
NEAREST = 0.01
"""In mm: the field of a corner is judged at this distance. It is our own round figure."""
_TRIALS = np.linspace(0.02, SMOOTH, 400)


class Wedge(NamedTuple):
    """From one piece, anticlockwise to the next."""

    piece: int
    end: int
    on_electrode: bool
    angle: float
    layer: int | None


def wedges(pieces: Sequence[Piece]) -> dict[int, list[Wedge]]:
    table, rays = table_of(piece.stroke for piece in pieces), defaultdict(list)
    for end in 0, 1:
        at, sign = np.full(len(pieces), float(end)), 1 - 2 * end
        chords = points_on(table, at + 0.02 * sign) - points_on(table, at)  # they tell tangent pieces apart
        slopes = sign * slopes_on(table, at)
        bends = np.where(np.abs(slopes) > np.abs(chords), np.angle(slopes / chords), 0.0)
        for index, (heading, bend) in enumerate(zip(np.angle(chords).tolist(), bends.tolist(), strict=True)):
            rays[pieces[index].ends[end]].append((heading, bend, index, end))
    found = {}
    for node, leaving in rays.items():
        leaving.sort()
        found[node] = [
            Wedge(
                index,
                end,
                pieces[index].owner != NOBODY,
                max((later[0] - heading) % math.tau + later[1] - bend, 0.0),
                side[0] if (side := pieces[index].right if end else pieces[index].left) else None,
            )
            for (heading, bend, index, end), later in zip(leaving, leaving[1:] + leaving[:1], strict=True)
        ]
    return found


def exponent(around: Sequence[Wedge], values: Sequence[float]) -> float:
    """The least λ, or 1. `values` are the layers' permittivities. Potential and flux are carried across each wedge."""
    starts = [k for k, each in enumerate(around) if each.on_electrode or around[k - 1].layer is None]
    least = 1.0
    for start in starts or [0]:
        (a, b, c, d), k = np.outer([1, 0, 0, 1], np.ones(len(_TRIALS))), start
        while (layer := around[k].layer) is not None:
            cos, sin, value = np.cos(_TRIALS * around[k].angle), np.sin(_TRIALS * around[k].angle), values[layer]
            a, b, c, d = (
                cos * a + sin * c / value,
                cos * b + sin * d / value,
                cos * c - sin * a * value,
                cos * d - sin * b * value,
            )
            if (k := (k + 1) % len(around)) == start or around[k].on_electrode:
                break
        if around[start].layer is not None:
            ends = ((c, d), (a, b))[around[k].on_electrode][around[start].on_electrode]
            miss = np.asarray(ends if starts else np.add(a, d) - 2)
            for after in np.flatnonzero(np.sign(miss) != np.sign(miss[0]))[:1].tolist():
                part = miss[after - 1] / (miss[after - 1] - miss[after])
                least = min(least, float(_TRIALS[after - 1] + part * (_TRIALS[after] - _TRIALS[after - 1])))
    return least
