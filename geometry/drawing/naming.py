"""The name of each face and edge: from a point that the study gives, else a hatch, else the outline about it."""

import math
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any, NamedTuple

import numpy as np
import shapely

from geometry.drawing.faces import OUTSIDE, Faces, as_points, find_faces, runs
from geometry.drawing.gaps import bridged, closing_edges, gaps, loose_ends
from geometry.drawing.joining import DrawingError, Network, Sketch, flatten, geometries, named, where
from geometry.shapes import Array
from geometry.strokes import Stroke, points_on, table_of

_SAME_AREA = 2e-3
"""Relative. Two polygons of one curve differ by less."""


class Picked(NamedTuple):
    """A point inside each face of a part, and one on or near each of its edges."""

    faces: tuple[complex, ...] = ()
    edges: tuple[complex, ...] = ()


class Hatch(NamedTuple):
    layer: str
    loops: list[list[Stroke]]

    def polygon(self, tolerance: float) -> Any:
        """A loop inside another is an island."""
        rings = (np.concatenate(flatten(loop, tolerance)) for loop in self.loops)
        filled = (
            shapely.make_valid(shapely.Polygon(np.column_stack([z.real, z.imag]))).buffer(0)
            for z in rings
            if len(z) > 3
        )
        return reduce(shapely.symmetric_difference, filled, shapely.Polygon())


@dataclass(frozen=True, eq=False)
class Named:
    faces: Faces
    materials: list[str]
    """Of each face; empty where it is metal or outside."""
    electrodes: list[set[str]]
    """Of each edge."""
    picked: frozenset[int] = frozenset()
    """The faces that the study names by a point, in any role."""


class _Claim(NamedTuple):
    area: float
    is_electrode: bool
    name: str
    outline: Any
    is_hatch: bool = False


def hatch_outlines(hatches: Sequence[Hatch], sketch: Sketch) -> list[Stroke]:
    """The loops that follow no drawn line. One that does may be a rough copy of it, and would leave slivers."""
    if not (loops := [loop for hatch in hatches for loop in hatch.loops]) or not any(sketch.values()):
        return [stroke for loop in loops for stroke in loop]
    samples = [points_on(table_of(loop), np.linspace(0, 1, 5)[:, None]).ravel() for loop in loops]
    slacks = [2e-3 * math.hypot(np.ptp(each.real), np.ptp(each.imag)) + 1e-9 for each in samples]
    tree = shapely.STRtree(
        geometries(flatten([each for layer_strokes in sketch.values() for each in layer_strokes], min(slacks)))
    )
    return [
        stroke
        for loop, points, slack in zip(loops, samples, slacks, strict=True)
        if len(set(tree.query(as_points(points), "dwithin", slack)[0].tolist())) < len(points)
        for stroke in loop
    ]


class _Outlines(NamedTuple):
    """The areas between one layer's own lines."""

    polygons: Array
    filled: Array
    """Without their holes."""
    points: Array
    """One inside each."""

    def claims(self, name: str, bounds: Array | float = math.inf, *, is_electrode: bool) -> list[tuple[Any, _Claim]]:
        """An outline inside another is a hole. For each area, only outlines smaller than its `bounds` count."""
        about, inside = shapely.STRtree(self.points).query(self.filled, "contains")
        counts = shapely.area(self.filled)[about] < np.broadcast_to(bounds, len(self.filled))[inside]
        odd = np.bincount(inside[counts], minlength=len(self.filled)) % 2 == 1
        return [
            (polygon, _Claim(_area(outline), is_electrode, name, outline))
            for polygon, outline in zip(self.polygons[odd], self.filled[odd], strict=True)
        ]

    def bounds(self, others: Sequence[tuple[Any, _Claim]]) -> Array:
        """The area of the smallest other material about each outline, less its round-off.

        A gap in a solid is no hole in the air about that solid, even if both lie on one layer. But an outline that
        only traces another's is one.
        """
        found = np.full(len(self.filled), math.inf)
        if not others or len(self.filled) < 2:
            return found
        own = np.array([_area(each) for each in self.filled])
        traces = np.zeros(len(own), bool)
        for other, index in shapely.STRtree(self.points).query([each for each, _ in others], "contains").T.tolist():
            claim = others[other][1]
            traces[index] |= math.isclose(claim.area, own[index], rel_tol=_SAME_AREA)
            if claim.area > own[index] and not claim.is_electrode:
                found[index] = min(found[index], (1 - _SAME_AREA) * claim.area)
        return np.where(traces, math.inf, found)


def _area(outline: Any) -> float:
    return float(f"{outline.area:.10g}")


def _outlines(network: Network, layer: str, notes: list[str], *, is_material: bool) -> _Outlines | None:
    layer_edges = [index for index, edge in enumerate(network.edges) if layer in edge.layers]
    if is_material and loose_ends(network, layer_edges) and (closing := closing_edges(network, layer_edges, layer)):
        place = network.edges[closing[0]].stroke.at(0.5)
        notes.append(f"The open outline on the layer '{layer}' was closed along other lines, as at {where(place)}.")
        layer_edges += closing
    if not layer_edges or not len((faces := find_faces(network, set(layer_edges))).polygons):
        return None
    filled = np.array(
        [shapely.union_all(shapely.polygons(shapely.get_exterior_ring(_areas(each)))) for each in faces.polygons]
    )
    return _Outlines(faces.polygons, filled, as_points(faces.points))


def _claims(
    network: Network, layers: Sequence[str], materials: Collection[str], hatches: Sequence[Hatch], notes: list[str]
) -> list[tuple[Any, _Claim]]:
    """Each area that an outline or a hatch names."""
    drawn = {layer: _outlines(network, layer, notes, is_material=layer in materials) for layer in layers}
    outlines = {layer: each for layer, each in drawn.items() if each}
    hatched = [(each.layer, each.polygon(network.tolerance)) for each in hatches if each.layer in layers]
    found = [(area, _Claim(_area(area), layer not in materials, layer, area, True)) for layer, area in hatched]
    plain = found + [
        claim for layer, each in outlines.items() for claim in each.claims(layer, is_electrode=layer not in materials)
    ]
    for layer, each in outlines.items():
        others = [pair for pair in plain if pair[1].name != layer and layer in materials]
        found += each.claims(layer, each.bounds(others), is_electrode=layer not in materials)
    return found


def _areas(polygon: Any) -> Array:
    return np.asarray(shapely.get_parts(polygon if polygon.geom_type == "Polygon" else polygon.buffer(0)))


def _closest_claim(claims: list[_Claim], place: complex) -> _Claim:
    """The smallest about a face. A hatch stands before an outline of about its size."""
    first, *others = sorted(claims, key=lambda claim: (claim.area * (0.98 if claim.is_hatch else 1), *claim[1:3]))
    for other in others:
        if (
            other.name == first.name
            or other.is_hatch != first.is_hatch
            or (first.is_electrode and first.area < other.area)
        ):
            continue
        twins = other.area == first.area and not (first.is_electrode or other.is_electrode)
        nested = other.outline.buffer(1e-4 * math.sqrt(first.area)).covers(first.outline)
        if twins or not (nested or (first.is_electrode and other.is_electrode)):
            raise DrawingError(
                f"{named([first.name, other.name])} overlap at {where(place)}, so one face has two names. One outline "
                "may lie wholly inside another; otherwise trim them to a shared edge, or name the face in "
                "drawing.parts",
                place,
            )
    return first


def _gap_hint(network: Network, place: complex) -> str:
    nearest = min(gaps(network), key=lambda gap: abs(gap.start - place), default=None)
    return (
        f"The outline has {nearest}; close it, or set drawing.gap"
        if nearest
        else "Move the point, or close the outline about it"
    )


def _picked_faces(faces: Faces, parts: Mapping[str, Picked]) -> dict[int, str]:
    found: dict[int, str] = {}
    for name, part in parts.items():
        for point, face in zip(part.faces, faces.at(np.array(part.faces)).tolist(), strict=True):
            if face == OUTSIDE:
                hint = _gap_hint(faces.network, point)
                raise DrawingError(f"drawing.parts.{name}: the point {where(point)} lies in no face. {hint}", point)
            if found.setdefault(face, name) != name:
                raise DrawingError(
                    f"drawing.parts.{name}: the face at {where(point)} is named '{found[face]}' too, and a "
                    f"face has one "
                    f"name. {_gap_hint(faces.network, point)}",
                    point,
                )
    return found


def picked_runs(faces: Faces, name: str, points: Sequence[complex]) -> list[list[int]]:
    """The run of edges that is nearest to each point."""
    if not points:
        return []
    run_of, lines = {edge: run for run in runs(faces) for edge in run}, faces.network.lines
    edges, found = list(run_of), []
    tree, reach = shapely.STRtree(lines[edges]), 0.05 * math.sqrt(faces.areas.sum())
    for point in points:
        if not len(near := tree.query_nearest(shapely.Point(point.real, point.imag), max(reach, 1e-9))):
            raise DrawingError(
                f"drawing.parts.{name}: no edge of a face lies near {where(point)}; move the point onto one", point
            )
        found.append(run_of[edges[near[0]]])
    return found


def _refuse_leaks(named_faces: Named, parts: Mapping[str, Picked], layers: Collection[str], notes: list[str]) -> None:
    """A gap in an outline lets a material run into the next face."""
    faces, network = named_faces.faces, named_faces.faces.network
    filled = np.append(np.array(named_faces.materials, bool), False)
    picked = np.array([point for part in parts.values() for point in part.faces])
    by_point = set(faces.at(picked).tolist())
    suspects = [
        (gap, face)
        for gap in gaps(network)
        for face in faces.at(np.array([(gap.start + gap.end) / 2])).tolist()
        if not gap.layers.isdisjoint(layers) or (filled[face] and face in by_point)
    ]
    if suspects:
        finer = bridged(network, [gap for gap, _ in suspects])
        holders, chosen = faces.at(finer.points), set(finer.at(picked).tolist())
        for gap, face in suspects:
            middle = shapely.Point((gap.start + gap.end).real / 2, (gap.start + gap.end).imag / 2)
            beside = set(
                np.flatnonzero((holders == face) & shapely.dwithin(finer.polygons, middle, network.tolerance)).tolist()
            )
            if len(beside) > (face != OUTSIDE) and not beside <= chosen:
                raise DrawingError(
                    f"{named(gap.layers)}: the outline is open, with {gap}, which joins two faces. Close it, or set "
                    f"drawing.gap; by default only gaps under {network.tolerance:.2g} mm are closed for you",
                    gap.start,
                )
    inside = [edge for edge, (left, right) in enumerate(faces.sides.tolist()) if left == right and filled[left]]
    everywhere = loose_ends(network, range(len(network.edges)))
    if loose := [node for node, edge in everywhere.items() if edge in set(inside)]:
        notes.append(
            f"{len(loose)} line(s) end loose inside a material, as at {where(network.nodes[loose[0]])}, and "
            f"were dropped. "
            "If one should bound a face, close its outline."
        )


def name_faces(
    faces: Faces,
    materials: Sequence[str],
    electrodes: Sequence[str],
    parts: Mapping[str, Picked],
    hatches: Sequence[Hatch],
    notes: list[str],
) -> Named:
    network, claims = faces.network, defaultdict[int, list[_Claim]](list)
    tree, layers = (
        shapely.STRtree(as_points(faces.points)),
        [name for name in (*materials, *electrodes) if name not in parts],
    )
    for area, claim in _claims(network, layers, materials, hatches, notes):
        for face in tree.query(area, "contains").tolist():
            claims[face].append(claim)
    picked = _picked_faces(faces, parts)
    names = dict(picked)
    solid = dict(names)  # an electrode's outline may be a sheath about everything, so only its line counts
    for face in sorted(claims.keys() - names.keys()):
        claim = _closest_claim(claims[face], complex(faces.points[face]))
        names[face] = claim.name
        solid |= {face: claim.name} if claim.is_hatch else {}
    on_edges = [
        ((edge.layers & set(layers)) | {solid.get(left), solid.get(right)}) & set(electrodes)
        for edge, (left, right) in zip(network.edges, faces.sides.tolist(), strict=True)
    ]
    for name, part in parts.items():
        if part.edges and name in materials:
            raise DrawingError(f"drawing.parts.{name}.edges: a material fills faces; give a point in each as `faces`")
        for run in picked_runs(faces, name, part.edges) if name in electrodes else ():
            for edge in run:
                on_edges[edge].add(name)
    filled = [name if (name := names.get(face, "")) in materials else "" for face in range(len(faces.areas))]
    found = Named(faces, filled, [{each for each in edge_names if each} for edge_names in on_edges], frozenset(picked))
    _refuse_leaks(found, parts, layers, notes)
    return found
