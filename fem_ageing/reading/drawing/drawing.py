"""A study's [drawing], as a specimen."""

from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fem_ageing.foundation.errors import InputError, suggest, within
from fem_ageing.model.drawing import USUAL_CORNER_DISTANCE, Drawing
from fem_ageing.reading.bundled import beside
from fem_ageing.reading.drawing.arrangement import (
    Measures,
    arrange,
    check_layers,
    checksum_of,
    note_size,
    open_sheet,
    size_advice,
    unit_in_mm,
)
from fem_ageing.reading.drawing.sheet import Sheet, layer_name
from fem_ageing.reading.keys.schema import DrawingKeys
from fem_ageing.reading.study.asked import ProbePlace
from geometry.drawing.faces import Faces
from geometry.drawing.gaps import loose_ends
from geometry.drawing.joining import DrawingError, SizeError, where
from geometry.drawing.naming import Hatch, Picked, name_faces
from geometry.drawing.pieces import to_regions
from geometry.drawing.regions import Axis, Regions
from geometry.mesh import CONDUCTOR, SCREEN

Names = tuple[str, ...]
Points = tuple[tuple[float, float], ...]


class _Request(NamedTuple):
    """All the keys that the outline depends on."""

    materials: Names
    owners: tuple[tuple[str, str, int], ...]
    """Each electrode's key and name, and the conductor that it belongs to."""
    parts: tuple[tuple[str, Points, Points], ...]
    ignore: Names
    measures: Measures
    axial: bool
    axis: str | Points | None


def _request(keys: DrawingKeys) -> _Request:
    owners = [("live", name, CONDUCTOR) for name in keys.live] + [("earth", name, SCREEN) for name in keys.earth]
    owners += [("floating", name, index) for index, name in enumerate(keys.floating)]
    owners += [("phases", name, len(keys.floating) + k - 1 if k else CONDUCTOR) for k, name in enumerate(keys.phases)]
    axial = keys.symmetry == "axial"
    return _Request(
        materials=tuple(map(layer_name, keys.materials)),
        owners=tuple((key, layer_name(name), owner) for key, name, owner in owners),
        parts=tuple((layer_name(name), part.faces, part.edges) for name, part in keys.parts.items()),
        ignore=tuple(map(layer_name, keys.ignore)),
        measures=Measures(keys.unit, keys.scale, keys.gap),
        axial=axial,
        axis=keys.axis if axial else None,
    )


def _check_names(request: _Request, sheet: Sheet) -> None:
    names = [*request.materials, *(name for _, name, _ in request.owners), *request.ignore]
    parts = [name for name, _, _ in request.parts]
    for listed in names, parts:
        if len(set(listed)) < len(listed):
            raise InputError(f"'{max(listed, key=listed.count)}' is named twice; a layer or a part has one role")
    check_layers(sheet, "materials", set(request.materials) - set(parts))
    check_layers(sheet, "ignore", set(request.ignore) - set(sheet.used_layers))
    for key, name, _ in request.owners:
        check_layers(sheet, key, {name} - set(parts))


def _axis(given: str | Points | None, sheet: Sheet, scale: float, notes: list[str]) -> Axis:
    if isinstance(given, tuple):
        return Axis.through(*(scale * complex(*point) for point in given))
    if given is None:
        longest = max(sheet.centre_lines, key=lambda each: abs(each.run), default=None)
        if longest and abs(longest.at(0).imag) + abs(longest.at(1).imag) > 1e-3 * abs(longest.run):
            notes.append(
                f"A centre line runs from {where(scale * longest.at(0))} to {where(scale * longest.at(1))}, but "
                f"the part is "
                'turned about the x axis. Set drawing.axis to that line\'s layer or to two points on it, or to "x".'
            )
        return Axis()
    if (layer := layer_name(given)) in ("x", "y"):
        return Axis(0, 1 if layer == "x" else 1j)
    check_layers(sheet, "axis", [layer])
    lines = [each for each in sheet.drawn([layer], [layer]).strokes[layer] if each.is_straight and each.run]
    if not (longest := max(lines, key=lambda each: abs(each.run), default=None)):
        raise InputError(f"drawing.axis: the layer '{layer}' holds no straight line; give two points on the axis")
    if any(abs(longest.level(each.at(t))) > 1e-3 for each in lines for t in (0, 1)):
        notes.append(
            f"The layer '{layer}' has several lines. The longest, from {where(scale * longest.at(0))}, is the axis."
        )
    return Axis.through(scale * longest.at(0), scale * longest.at(1))


def _faces(request: _Request, sheet: Sheet, scale: float, notes: list[str]) -> tuple[Faces, list[Hatch]]:
    """Other layers can bound a named face only where a point picks it, or where a material's outline is open."""
    names = (*request.materials, *(name for _, name, _ in request.owners))
    named_layers = [name for name in names if name not in {part[0] for part in request.parts}]
    if not request.parts:
        own_notes: list[str] = []
        faces, hatches = arrange(sheet, named_layers, (), scale, request.measures.gap, own_notes)
        outlines = (
            [k for k, edge in enumerate(faces.network.edges) if layer in edge.layers] for layer in request.materials
        )
        if not any(loose_ends(faces.network, each) for each in outlines):
            notes += own_notes
            return faces, hatches
    return arrange(sheet, named_layers, set(sheet.layers) - set(request.ignore), scale, request.measures.gap, notes)


@lru_cache(maxsize=4)
def _read(path: Path, checksum: str, request: _Request) -> tuple[Regions, Names]:
    """A sweep reads its file once."""
    sheet, notes = open_sheet(path, checksum), list[str]()
    _check_names(request, sheet)
    scale, owners = unit_in_mm(request.measures, sheet, notes), {name: owner for _, name, owner in request.owners}
    axis = _axis(request.axis, sheet, scale, axis_notes := list[str]()) if request.axial else None
    parts = {
        name: Picked(*(tuple(scale * complex(*point) for point in points) for points in picked))
        for name, *picked in request.parts
    }
    try:
        faces, hatches = _faces(request, sheet, scale, notes)
        found = name_faces(faces, request.materials, list(owners), parts, hatches, notes)
        regions = to_regions(found, request.materials, owners, axis, notes)
    except SizeError as error:
        raise InputError(f"{error}. {size_advice(request.measures, sheet)}.") from error
    except DrawingError as error:
        advice = "" if error.place is None else ". `fem-ageing regions` with this study shows the place"
        raise InputError(" ".join([f"{error}{advice}.", *(axis_notes if axis else ())])) from error
    note_size(max(np.ptp(regions.lines.real), np.ptp(regions.lines.imag)), notes)
    if idle := [name for name in parts if name not in (*request.materials, *owners)]:
        notes.append(f"These parts are no material and no electrode, and so count as outside: {', '.join(idle[:20])}.")
    return regions, tuple(f"{path.name}: {each}" for each in (*(axis_notes if axis else ()), *notes))


def forget_drawings() -> None:
    _read.cache_clear()
    open_sheet.cache_clear()


def _probe(index: int, probe: ProbePlace, regions: Regions, keys: DrawingKeys) -> tuple[complex, int]:
    names = [layer_name(each) for each in keys.materials]
    if probe.material and layer_name(probe.material) not in names:
        raise InputError(f"probes.{index}.material: no material has this name. {suggest(probe.material, names)}")
    return regions.as_solved(complex(probe.x, probe.y)), names.index(
        layer_name(probe.material)
    ) if probe.material else -1


def read_drawing(keys: DrawingKeys, folder: Path, notes: list[str], probes: Sequence[ProbePlace] = ()) -> Drawing:
    """What is worth a warning is added to `notes`."""
    if not keys.materials:
        raise InputError("drawing.materials: none is named; add a table for each, as in [drawing.materials.rubber]")
    for key in (each for each, names in (("live", keys.live or keys.phases), ("earth", keys.earth)) if not names):
        raise InputError(f'drawing.{key}: none is named; give its layers or parts, as in {key} = ["{key}"]')
    checksum = checksum_of(path := beside(folder, keys.file))
    with within(keys.file):
        regions, remarks = _read(path, checksum, _request(keys))
    notes += remarks
    distance = keys.corner_distance or min(USUAL_CORNER_DISTANCE, regions.thickness / 4)
    return Drawing(
        insulation=regions,
        names=tuple(keys.materials),
        checksum=checksum,
        corner_distance=distance,
        live=keys.live or keys.phases,
        is_polyphase=bool(keys.phases),
        floating=keys.floating,
        probes=tuple(_probe(index, each, regions, keys) for index, each in enumerate(probes)),
    )
