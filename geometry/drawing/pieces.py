"""From named faces to the outline that is meshed, with every contradiction refused at its place."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

import numpy as np

from geometry.drawing.curves import smoothed
from geometry.drawing.faces import OUTSIDE, connected
from geometry.drawing.gaps import loose_ends
from geometry.drawing.halves import one_half
from geometry.drawing.joining import DrawingError, Network, named, where
from geometry.drawing.naming import Named
from geometry.drawing.regions import Axis, Regions
from geometry.drawing.unnamed import unnamed_inside
from geometry.mesh import CONDUCTOR, NOBODY, SCREEN, Indices
from geometry.meshing.outline import Piece, Region


def _pinched(pieces: Sequence[Piece]) -> list[tuple[int, Region]]:
    visits = Counter((node, side) for each in pieces for node in each.ends for side in (each.left, each.right) if side)
    return [pair for pair, count in visits.items() if count > 2]


def _pieces(found: Named, materials: Sequence[str], owners: Mapping[str, int], groups: Indices) -> list[Piece]:
    """Faces of one group are one region."""
    regions = [
        (materials.index(name), int(group)) if name else None
        for name, group in zip(found.materials, groups, strict=True)
    ]
    pieces = []
    for edge, electrodes, sides in zip(
        found.faces.network.edges, found.electrodes, found.faces.sides.tolist(), strict=True
    ):
        (left, right), middle = ([*regions, None][face] for face in sides), edge.stroke.at(0.5)
        if left == right and not (left and electrodes):
            continue
        if left == right:
            raise DrawingError(
                f"{named(electrodes)}: the line at {where(middle)} lies loose inside a region. An electrode is a "
                "line along an edge, or a closed outline; give it a thickness",
                middle,
            )
        if len({owners[each] for each in electrodes}) > 1:
            raise DrawingError(
                f"{' and '.join(map(repr, sorted(electrodes)))} are different conductors, but share the edge at "
                f"{where(middle)}; part them",
                middle,
            )
        pieces.append(Piece(edge.stroke, edge.ends, left, right, owners[min(electrodes)] if electrodes else NOBODY))
    return pieces


def _merged(found: Named, materials: Sequence[str], owners: Mapping[str, int]) -> list[Piece]:
    """A line with one material on both sides bounds nothing. It stays only where the region would be pinched
    without."""
    names, count = [*found.materials, ""], len(found.materials)
    edges = zip(found.faces.network.edges, found.electrodes, found.faces.sides.tolist(), strict=True)
    links = [
        (left, right)
        for edge, metal, (left, right) in edges
        if names[left] and names[left] == names[right] and not metal
    ]
    groups = connected(links, count)
    walled = [
        groups[left]
        for metal, (left, right) in zip(found.electrodes, found.faces.sides.tolist(), strict=True)
        if metal and left != right and names[left] and names[right] and groups[left] == groups[right]
    ]
    groups = np.where(np.isin(groups, walled), count + np.arange(count), groups)
    pinched = [region[1] for _, region in _pinched(_pieces(found, materials, owners, groups))]
    return _pieces(found, materials, owners, np.where(np.isin(groups, pinched), count + np.arange(count), groups))


def _check_names(found: Named, materials: Sequence[str], owners: Mapping[str, int]) -> None:
    network, names = found.faces.network, [*found.materials, ""]
    sides = found.faces.sides.tolist()
    bounding = {
        name
        for metal, pair in zip(found.electrodes, sides, strict=True)
        if any(names[face] for face in pair)
        for name in metal
    }
    behind = defaultdict[int, set[int]](set)  # a wire under its screen touches no insulation, and need not
    for metal, pair in zip(found.electrodes, sides, strict=True):
        for face in pair:
            behind[face] |= {owners[name] for name in metal & bounding}
    bounding |= {
        name
        for metal, pair in zip(found.electrodes, sides, strict=True)
        for name in metal
        if any(face != OUTSIDE and owners[name] in behind[face] for face in pair)
    }
    for name in (each for each in (*materials, *owners) if each not in bounding and each not in names):
        named_edges = [k for k, edge in enumerate(network.edges) if name in edge.layers or name in found.electrodes[k]]
        if name in materials and (loose := list(loose_ends(network, named_edges))):
            place = network.nodes[loose[0]]
            raise DrawingError(
                f"layer '{name}': its outline is open at {where(place)}, and encloses nothing; close it", place
            )
        fault = (
            "touches no material; put it on an edge of one" if name in owners else "fills no face; close its outline"
        )
        point = network.edges[named_edges[0]].stroke.at(0.5) if named_edges else None
        raise DrawingError(f"'{name}'{'' if point is None else f', as at {where(point)},'} {fault}", point)


def _check_contacts(network: Network, pieces: list[Piece], materials: Sequence[str], owners: Mapping[str, int]) -> None:
    at_node, names = defaultdict[int, set[int]](set), {owner: name for name, owner in reversed(list(owners.items()))}
    for piece in pieces:
        for node in piece.ends:
            at_node[node] |= {piece.owner} - {NOBODY}
    for node, meeting in sorted(at_node.items()):
        if len(meeting) > 1:
            first, second = (names[each] for each in sorted(meeting, reverse=True)[:2])
            place = network.nodes[node]
            raise DrawingError(
                f"the conductors '{first}' and '{second}' touch at {where(place)}; part them, or make them one", place
            )
    for node, region in _pinched(pieces):
        raise DrawingError(
            f"'{materials[region[0]]}': the region is pinched to a point at {where(network.nodes[node])}; "
            f"leave a gap of over {network.tolerance:.2g} mm there, or let the two share an edge",
            network.nodes[node],
        )


def _check_circuit(pieces: list[Piece], materials: Sequence[str], notes: list[str]) -> None:
    """Each region must be reached from two electrodes, if need be through floating metal."""
    numbers: dict[object, int] = {}
    links = [
        [numbers.setdefault(each, len(numbers)) for each in pair]
        for piece in pieces
        for ends in [[each for each in (piece.left, piece.right) if each]]
        for pair in (
            [ends[:1] + ends[-1:]]
            if piece.owner == NOBODY
            else [(end, piece.owner if piece.owner >= 0 else end) for end in ends]
        )
    ]
    part, reached, first = (
        connected(links, len(numbers)),
        defaultdict[int, set[int]](set),
        dict[int, tuple[Region, Piece]](),
    )
    for piece in pieces:
        for region in filter(None, (piece.left, piece.right)):
            reached[number := int(part[numbers[region]])] |= {piece.owner} - {NOBODY}
            first.setdefault(number, (region, piece))
    complete = any({CONDUCTOR, SCREEN} <= each for each in reached.values())
    for number, owners in sorted(reached.items(), key=lambda each: len(each[1])):
        point = first[number][1].stroke.at(0.5)
        place = f"'{materials[first[number][0][0]]}', the region at {where(point)}"
        if not owners & {CONDUCTOR, SCREEN} or not complete:
            raise DrawingError(
                f"in {place} does not lead to both electrodes; look for a gap between it and its neighbours", point
            )
        if len(owners) == 1:
            notes.append(f"In {place} leads to one electrode only, and carries no field.")


def _reversed(piece: Piece) -> Piece:
    return Piece(piece.stroke.part(1, 0), (piece.ends[1], piece.ends[0]), piece.right, piece.left, piece.owner)


def _polylines(pieces: list[Piece]) -> Iterator[list[Piece]]:
    """The straight pieces, end to end from one junction to the next."""
    at_node = defaultdict[int, list[int]](list)
    for index, piece in enumerate(pieces):
        for node in piece.ends:
            at_node[node].append(index)
    left = {index for index, piece in enumerate(pieces) if piece.stroke.is_straight}
    joints = {
        node
        for node, meeting in at_node.items()
        if len(meeting) == 2 and set(meeting) <= left and pieces[meeting[0]].owner == pieces[meeting[1]].owner
    }
    for start in sorted(at_node, key=lambda node: node in joints):
        for index in at_node[start]:
            node, chain = start, []
            while index in left:
                left.remove(index)
                chain.append(pieces[index] if pieces[index].ends[0] == node else _reversed(pieces[index]))
                if (node := chain[-1].ends[1]) in joints:
                    index = sum(at_node[node]) - index
            if chain:
                yield chain


def _with_curves(nodes: list[complex], pieces: list[Piece], notes: list[str]) -> list[Piece]:
    """Collinear pieces become one, and facets a curve. New nodes are added to `nodes`."""
    found, facets, numbers = (
        [each for each in pieces if not each.stroke.is_straight],
        list[tuple[int, complex]](),
        {point: k for k, point in enumerate(nodes)},
    )
    for chain in _polylines(pieces):
        points = np.array([nodes[chain[0].ends[0]], *(nodes[each.ends[1]] for each in chain)])
        strokes, count = smoothed(points)
        facets += (
            [(count, next(each for each in strokes if not each.is_straight).at(0.5))]
            if count and not all(each.is_straight for each in strokes)
            else []
        )
        ends = []
        for point in [strokes[0].at(0), *(each.at(1) for each in strokes)]:
            nearest = complex(points[np.abs(points - point).argmin()])
            point = nearest if abs(nearest - point) < 1e-9 * np.abs(points).max() else complex(np.round(point, 10))
            ends.append(numbers.setdefault(point, len(nodes)))
            nodes += [point] if ends[-1] == len(nodes) else []
        found += [
            chain[0]._replace(stroke=stroke, ends=pair) for stroke, pair in zip(strokes, pairwise(ends), strict=True)
        ]
    if facets:
        notes.append(
            f"{sum(count for count, _ in facets)} short straight facets were taken for smooth curves, as at "
            f"{where(facets[0][1])}, since they turn by under 15° at each joint."
        )
    return found


def to_regions(
    found: Named, materials: Sequence[str], owners: Mapping[str, int], axis: Axis | None, notes: list[str]
) -> Regions:
    """`owners` gives the conductor that each electrode's name belongs to."""
    _check_names(found, materials, owners)
    unnamed = unnamed_inside(found, axis)
    if unnamed:
        notes.insert(
            0,
            f"{len(unnamed)} face(s) inside the part have no name, as at {where(unnamed[0])}, so they hold no material "
            "and pass no flux. Name each as a material or an electrode; on the page of `fem-ageing regions`, one box "
            "names many. To leave one out on purpose, list it in drawing.parts under any other name.",
        )
    if axis:
        found, axis = one_half(found, axis, notes)
        _check_names(found, materials, owners)
    network, pieces = found.faces.network, _merged(found, materials, owners)
    _check_contacts(network, pieces, materials, owners)
    _check_circuit(pieces, materials, notes)
    pieces = _with_curves(nodes := list(network.nodes), pieces, notes)
    if axis:
        nodes = [complex(axis.to_solve(each)) for each in nodes]
        nodes = [complex(each.real) if abs(each.imag) < network.tolerance / 2 else each for each in nodes]
        pieces = [
            each._replace(stroke=axis.stroke_to_solve(each.stroke).between(*(nodes[k] for k in each.ends)))
            for each in pieces
        ]
        pieces = [each._replace(left=each.right, right=each.left) if axis.mirrored else each for each in pieces]
    return Regions.of(nodes, pieces, len(materials), axis, tuple(unnamed))
