"""A study's [drawing], as a specimen."""

import hashlib
import math
from functools import lru_cache
from pathlib import Path

import numpy as np

from fem_ageing.foundation.errors import InputError, suggest, within
from fem_ageing.foundation.units import parse_quantity
from fem_ageing.model.drawing import Drawing
from fem_ageing.reading.bundled import beside
from fem_ageing.reading.drawing.dxf import Drawn, read_dxf
from fem_ageing.reading.drawing.mesh_file import read_mesh
from fem_ageing.reading.keys.schema import DrawingKeys
from fem_ageing.reading.textfile import read_bytes
from geometry.drawing.faces import fill
from geometry.drawing.joining import DrawingError, Network, join, where
from geometry.mesh import CONDUCTOR, SCREEN
from geometry.strokes import Stroke

MOST_BYTES = 50_000_000
Names = tuple[str, ...]


def _scale(given: str | None, own: str | None) -> float:
    """The file's unit in mm."""
    if not (given or own):
        raise InputError('it states no unit; add drawing.unit, as in unit = "mm"')
    with within("drawing.unit"):
        scale = parse_quantity(f"1 {given or own}", "mm")
    if own and not math.isclose(scale, parse_quantity(f"1 {own}", "mm")):
        raise InputError(
            f"drawing.unit is '{given}', but the file says '{own}'; correct the key, or the file's $INSUNITS"
        )
    return scale


def _scaled(stroke: Stroke, scale: float) -> Stroke:
    return Stroke(*(each * scale for each in stroke))._replace(start=stroke.start, sweep=stroke.sweep)


def _remarks(drawn: Drawn, network: Network) -> list[str]:
    notes = []
    if network.gaps:
        width, point, layer = max(network.gaps, key=lambda gap: gap[0])
        notes.append(
            f"{len(network.gaps)} gap(s) were closed; the widest, of {width:.2g} mm, is at "
            f"{where(point)}{layer and f' on the layer {layer!r}'}."
        )
    if network.duplicates:
        notes.append(f"{network.duplicates} duplicate piece(s) of outline were dropped.")
    if listed := [f"{count} {what[:80]}" for what, count in drawn.passed_over.most_common()]:
        notes.append(f"Passed over: {', '.join(listed[:20])}{', and more' * (len(listed) > 20)}.")
    return notes


@lru_cache(maxsize=4)
def _read(
    path: Path, checksum: str, roles: tuple[Names, Names, Names], unit: str | None, axial: bool
) -> tuple[Drawing, Names]:
    """A sweep reads its file once."""
    materials, live, earth = ([name.strip().lower() for name in names] for names in roles)
    if len(set(wanted := materials + live + earth)) < len(wanted):
        raise InputError(
            f"the layer '{max(wanted, key=wanted.count)}' is named twice; a layer is one material, live or earth"
        )
    if (reader := {".dxf": read_dxf, ".msh": read_mesh}.get(path.suffix.lower())) is None:
        raise InputError("a drawing is a .dxf file, or a Gmsh mesh as .msh; export it as one of those")
    drawn = reader(path, wanted)
    for key, names in ("materials", materials), ("live", live), ("earth", earth):
        for name in (each for each in names if not drawn.strokes.get(each)):
            advice = (
                suggest(name, sorted(drawn.layers - {name})[:40])
                if drawn.layers - {name}
                else "It has no named layers or groups."
            )
            raise InputError(f"drawing.{key} names '{name}', but no outline lies on such a layer. {advice}")
    scale = _scale(unit, drawn.unit)
    sketch = {name: [_scaled(each, scale) for each in drawn.strokes[name]] for name in wanted}
    for name in (name for name, strokes in sketch.items() if not np.isfinite(np.array(strokes, complex)).all()):
        raise InputError(f"layer '{name}': a coordinate is not a number; export the drawing again")
    try:
        notes = _remarks(drawn, network := join(sketch))
        owners = dict.fromkeys(live, CONDUCTOR) | dict.fromkeys(earth, SCREEN)
        regions = fill(network, materials, owners, notes, axial=axial)
    except DrawingError as error:
        raise InputError(str(error)) from None
    return Drawing(regions, roles[0], checksum), tuple(f"{path.name}: {each}" for each in notes)


def forget_drawings() -> None:
    _read.cache_clear()


def read_drawing(keys: DrawingKeys, folder: Path, notes: list[str]) -> Drawing:
    """What is worth a warning is added to `notes`."""
    if not keys.materials:
        raise InputError("drawing.materials: none is named; add a table for each, as in [drawing.materials.rubber]")
    checksum = hashlib.sha256(read_bytes(path := beside(folder, keys.file), MOST_BYTES)).hexdigest()
    with within(keys.file):
        roles = tuple(keys.materials), keys.live, keys.earth
        drawing, remarks = _read(path, checksum, roles, keys.unit, keys.symmetry == "axial")
    notes += remarks
    return drawing
