"""Points along the interfaces of a drawing, and the field there."""

from collections import defaultdict
from collections.abc import Callable, Collection, Mapping
from functools import cache, partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from fem_ageing.foundation.arrays import Array
from geometry.drawing.regions import Regions
from geometry.drawing.rims import Rims
from geometry.mesh import NOBODY, Indices
from geometry.strokes import points_on, slopes_on, table_of

if TYPE_CHECKING:
    from solvers.field import Field

_SAMPLES = 160


class Seam(NamedTuple):
    """All the interfaces between two materials, or between a conductor and a gas, end to end."""

    layers: tuple[int, ...]
    """Two; or one gas, where it is a surface of metal."""
    owner: int
    points: Array
    """NaN close to a sharp corner."""
    tangents: Array
    distances: Array
    has_corner: bool


class SeamField(NamedTuple):
    seam: Seam
    along: Array
    total: Array
    """On the side where it is higher."""
    along_in_time: Array
    """The highest at each instant."""


def _in_order(ends: Mapping[int, tuple[int, ...]]) -> list[int]:
    """The pieces, so that each ends where the next starts."""
    following, reached, ordered = (
        {pair[0]: index for index, pair in ends.items()},
        {pair[1] for pair in ends.values()},
        dict[int, None](),
    )
    for index in sorted(ends, key=lambda each: ends[each][0] in reached):
        while index >= 0 and index not in ordered:
            ordered[index], index = None, following.get(ends[index][1], -1)
    return list(ordered)


def _seam(
    regions: Regions,
    layers: tuple[int, ...],
    owner: int,
    forward: Mapping[int, bool],
    rims: Rims,
    sharp: Collection[complex],
    crossings: Callable[[], tuple[Indices, Array]],
) -> Seam:
    """`forward` holds its pieces, and whether each runs its own way. `crossings` gives those of the rims."""
    ends = {index: regions.pieces[index].ends[:: 1 if ahead else -1] for index, ahead in forward.items()}
    nodes = {regions.nodes[node] for pair in ends.values() for node in pair}
    has_rim = not nodes.isdisjoint(rims.corners.tolist())
    lengths = regions.lengths[ordered := _in_order(ends)]
    crossed, at = crossings() if has_rim else (np.empty(0), np.empty(0))
    places = []
    for index, count in zip(ordered, np.ceil(_SAMPLES * lengths / lengths.sum()).tolist(), strict=True):
        on_piece = at[crossed == index]
        places.append(
            np.sort(np.append((np.arange(count) + 0.5) / count, on_piece if forward[index] else 1 - on_piece))
        )
    counts, t = [len(each) for each in places], np.concatenate(places)
    strokes = (regions.pieces[index].stroke.part(*((0, 1) if forward[index] else (1, 0))) for index in ordered)
    table = np.repeat(table_of(strokes), counts, axis=1)
    points, slopes = points_on(table, t), slopes_on(table, t)
    distances = np.repeat(np.cumsum(lengths) - lengths, counts) + t * np.repeat(lengths, counts)
    points = np.where(rims.beyond(points), points, np.nan) if has_rim else points
    return Seam(layers, owner, points, slopes / np.abs(slopes), distances, not nodes.isdisjoint(sharp))


def find_seams(regions: Regions, rims: Rims, sharp: Collection[complex], gases: Collection[int]) -> list[Seam]:
    groups = defaultdict[tuple[tuple[int, ...], int], dict[int, bool]](dict)
    for index, piece in enumerate(regions.pieces):
        layers = sorted({side[0] for side in (piece.left, piece.right) if side})
        if piece.owner != NOBODY:
            for gas in set(layers) & set(gases):
                groups[(gas,), piece.owner][index] = bool(piece.left and piece.left[0] == gas)
        elif len(layers) == 2:
            groups[tuple(layers), NOBODY][index] = bool(piece.left and piece.left[0] == layers[0])
    crossings = cache(partial(rims.crossings, regions))
    return [
        _seam(regions, layers, owner, members, rims, sharp, crossings)
        for (layers, owner), members in sorted(groups.items())
    ]


def field_along(field: "Field", seam: Seam) -> SeamField:
    from solvers.probing.instants import probe_in_time

    kept = np.isfinite(seam.points)
    sides = [probe_in_time(field, seam.points[kept], np.full(kept.sum(), layer)) for layer in seam.layers]
    in_time = np.abs(np.mean([each.along(seam.tangents[kept]) for each in sides], axis=0)) * (seam.owner == NOBODY)
    along, total = np.full((2, len(kept)), np.nan)
    along[kept] = in_time.max(axis=0)
    total[kept] = np.max([each.strength for each in sides], axis=(0, 1))
    return SeamField(seam, along, total, np.fmax.reduce(in_time, axis=1, initial=0.0))
