"""Which material fills each face between a drawing's edges."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

from geometry.drawing.joining import DrawingError, Network, geometries, named, where
from geometry.drawing.regions import Regions
from geometry.mesh import CONDUCTOR, NOBODY, SCREEN
from geometry.meshing.outline import Piece, Region


class _Claim(NamedTuple):
    area: float
    is_electrode: bool
    layer: str
    outline: Any


def _inside(face: Any) -> complex:
    return complex(*shapely.get_coordinates(shapely.point_on_surface(face))[0])


def _outlines(network: Network, lines: Any, layer: str, *, closed: bool) -> tuple[Any, Any]:
    """The faces that a layer's own outlines enclose, with their holes and without."""
    own = [index for index, edge in enumerate(network.edges) if layer in edge.layers]
    degrees = Counter(node for index in own for node in network.edges[index].ends)
    if closed and (loose := [network.nodes[node] for node, degree in degrees.items() if degree == 1]):
        other = min(loose[1:], key=lambda each: abs(each - loose[0]), default=None)
        gap = "" if other is None else f", {abs(other - loose[0]):.3g} mm from the loose end at {where(other)}"
        raise DrawingError(
            f"layer '{layer}': an outline is open at {where(loose[0])}{gap}. Close it, or delete the stray line; "
            f"only gaps under {network.tolerance:.2g} mm are closed for you"
        )
    faces = shapely.get_parts(shapely.polygonize(lines[own]))
    filled = shapely.polygons(shapely.get_exterior_ring(faces))
    depths = np.bincount(
        shapely.STRtree(filled).query(shapely.point_on_surface(faces), "within")[0], minlength=len(faces)
    )
    return faces[depths % 2 == 1], filled[depths % 2 == 1]


def _fillings(
    network: Network, lines: Any, faces: Any, materials: Sequence[str], electrodes: Sequence[str]
) -> list[str]:
    """The layer whose outline lies closest about each face, or nothing."""
    claims, tree = defaultdict[int, list[_Claim]](list), shapely.STRtree(shapely.point_on_surface(faces))
    for layer in (*materials, *electrodes):
        own, filled = _outlines(network, lines, layer, closed=layer in materials)
        for outline, face in tree.query(own, "contains").T.tolist():
            claims[face].append(
                _Claim(float(f"{filled[outline].area:.10g}"), layer in electrodes, layer, filled[outline])
            )
    found = [""] * len(faces)
    for face, own in claims.items():
        first, *others = sorted(own, key=lambda claim: claim[:3])
        for other in others:
            twins = other.area == first.area and not (first.is_electrode or other.is_electrode)
            if twins or not (other.outline.covers(first.outline) or (first.is_electrode and other.is_electrode)):
                raise DrawingError(
                    f"{named([first.layer, other.layer])} overlap at {where(_inside(faces[face]))}. One outline may "
                    "lie wholly inside another; otherwise trim them to a shared edge"
                )
        found[face] = first.layer
    return found


def _sides(network: Network, faces: Any) -> Iterator[tuple[int | None, int | None]]:
    """The face on the left of each edge, and that on its right."""
    left_of = {}
    for index, face in enumerate(faces):
        for order, ring in enumerate(shapely.get_rings(face)):
            points = (shapely.get_coordinates(ring) @ [1, 1j]).tolist()
            points = points if shapely.is_ccw(ring) == (order == 0) else points[::-1]
            left_of.update(dict.fromkeys(itertools.pairwise(points), index))
    for edge in network.edges:
        first, second = edge.line[:2].tolist()
        yield left_of.get((first, second)), left_of.get((second, first))


def _check_contacts(network: Network, pieces: list[Piece], names: Sequence[str]) -> None:
    live, earth = ({n for each in pieces if each.owner == owner for n in each.ends} for owner in (CONDUCTOR, SCREEN))
    if live & earth:
        raise DrawingError(
            f"the live and the earthed electrode touch at {where(network.nodes[min(live & earth)])}; part them"
        )
    visits = Counter((node, side) for each in pieces for node in each.ends for side in (each.left, each.right) if side)
    for (node, region), count in visits.items():
        if count > 2:
            raise DrawingError(
                f"layer '{names[region[0]]}': the region is pinched to a point at {where(network.nodes[node])}; "
                f"leave a gap of over {network.tolerance:.2g} mm there, or let the two share an edge"
            )


def _check_circuit(pieces: list[Piece], faces: Any, fillings: list[str], notes: list[str]) -> None:
    """Each region must be reached from both electrodes."""
    links = [(each.left[1], each.right[1]) for each in pieces if each.left and each.right and each.owner == NOBODY]
    matrix = coo_matrix((np.ones(len(links)), np.reshape(links, (-1, 2)).astype(int).T), (len(faces),) * 2)
    part, reached = connected_components(matrix, directed=False)[1], defaultdict[int, set[int]](set)
    for piece in pieces:
        for region in filter(None, (piece.left, piece.right)):
            reached[part[region[1]]] |= {piece.owner} - {NOBODY}
    for number, owners in sorted(reached.items(), key=lambda each: len(each[1])):
        face = int((part == number).argmax())
        place = f"layer '{fillings[face]}': the region at {where(_inside(faces[face]))}"
        if not owners or max(map(len, reached.values())) < 2:
            raise DrawingError(
                f"{place} does not lead to both electrodes; look for a gap between it and its neighbours"
            )
        if len(owners) == 1:
            notes.append(f"In {place} leads to one electrode only, and carries no field.")


def fill(
    network: Network, materials: Sequence[str], owners: Mapping[str, int], notes: list[str], *, axial: bool
) -> Regions:
    """`owners` tells whether each electrode's layer is the CONDUCTOR or the SCREEN."""
    lines = geometries([edge.line for edge in network.edges])
    faces = shapely.get_parts(shapely.polygonize(lines))
    fillings, pieces, used = _fillings(network, lines, faces, materials, list(owners)), [], set[str]()

    def region(face: int | None) -> Region | None:
        return (materials.index(fillings[face]), face) if face is not None and fillings[face] in materials else None

    holes = set()
    for edge, sides in zip(network.edges, _sides(network, faces), strict=True):
        (left, right), electrodes, middle = map(region, sides), edge.layers & owners.keys(), edge.stroke.at(0.5)
        if sides == (None, None):  # it encloses nothing
            left = right = region(
                next(iter(np.flatnonzero(shapely.contains_xy(faces, middle.real, middle.imag)).tolist()), None)
            )
        if left is None and right is None:
            continue
        if left == right:
            raise DrawingError(
                f"{named(edge.layers)}: the line at {where(middle)} lies loose inside a region. An electrode is a "
                "line along an edge, or a closed outline; give it a thickness"
            )
        if len({owners[each] for each in electrodes}) > 1:
            raise DrawingError(
                f"{named(electrodes)} are live and earthed, but share the edge at {where(middle)}; part them"
            )
        if axial and edge.line.imag.min() < -network.tolerance / 2:
            raise DrawingError(
                f"{named(edge.layers)}: the region reaches across the axis, to "
                f"{where(edge.line[edge.line.imag.argmin()])}. An axial drawing turns about the x axis; draw y ≥ 0 only"
            )
        holes |= {face for face in sides if face is not None and not fillings[face] and not electrodes}
        used |= electrodes | {fillings[face] for face in sides if face is not None and region(face)}
        pieces.append(Piece(edge.stroke, edge.ends, left, right, owners[min(electrodes)] if electrodes else NOBODY))
    for layer in (each for each in (*materials, *owners) if each not in used):
        point = next((edge.stroke.at(0.5) for edge in network.edges if layer in edge.layers), 0j)
        fault = "touches no region; draw it along an edge" if layer in owners else "encloses nothing; close it"
        raise DrawingError(f"layer '{layer}': what is drawn there, as at {where(point)}, {fault}")
    _check_contacts(network, pieces, materials)
    _check_circuit(pieces, faces, fillings, notes)
    if holes:
        notes.append(
            f"{len(holes)} enclosed area(s), as at {where(_inside(faces[min(holes)]))}, have no material and pass no "
            "flux. If one is air or metal, give it a layer."
        )
    return Regions.of(network.nodes, pieces, len(materials), axial=axial)
