"""A drawing's file as faces, in mm."""

import hashlib
import math
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fem_ageing.foundation.errors import InputError, suggest, within
from fem_ageing.foundation.rounding import number
from fem_ageing.foundation.units import parse_quantity
from fem_ageing.reading.drawing.dxf import DxfSheet
from fem_ageing.reading.drawing.mesh_file import MeshSheet
from fem_ageing.reading.drawing.sheet import Sheet
from fem_ageing.reading.textfile import read_bytes
from geometry.drawing.faces import Faces, find_faces
from geometry.drawing.gaps import with_gaps_closed
from geometry.drawing.joining import Network, join, where
from geometry.drawing.naming import Hatch, hatch_outlines
from geometry.strokes import Stroke

MOST_BYTES = 50_000_000
_USUAL_SIZES = (0.5, 5000.0)
"""Of a part, in mm."""


@lru_cache(maxsize=2)
def open_sheet(path: Path, checksum: str) -> Sheet:
    if path.suffix.lower() == ".dxf":
        return DxfSheet(path)
    if path.suffix.lower() == ".msh":
        return MeshSheet(path)
    raise InputError("a drawing is a .dxf file, or a Gmsh mesh as .msh; export it as one of those")


def checksum_of(path: Path) -> str:
    return hashlib.sha256(read_bytes(path, MOST_BYTES)).hexdigest()


class Measures(NamedTuple):
    """How a study says that the coordinates of its file are to be taken."""

    unit: str | None = None
    scale: float | None = None
    """The part's size over that of its drawing."""
    gap: float = 0.0
    """In mm. Gaps up to this size are closed."""


def unit_in_mm(measures: Measures, sheet: Sheet, notes: list[str]) -> float:
    """The true length of one unit of the file. The study's unit stands before the file's, which is often wrong."""
    given = measures.unit
    if not (given or sheet.unit):
        raise InputError('it states no unit; add drawing.unit, as in unit = "mm"')
    with within("drawing.unit"):
        unit = parse_quantity(f"1 {given or sheet.unit}", "mm")
    if sheet.unit and not math.isclose(unit, parse_quantity(f"1 {sheet.unit}", "mm")):
        notes.append(f"The file says that its unit is '{sheet.unit}'. It is read in '{given}', as you asked.")
    scale = measures.scale or 1.0
    factor = sheet.dimension_factor
    # Dimensions may also be in mm, on a sheet with another unit.
    if factor and not any(math.isclose(factor, each, rel_tol=0.02) for each in (scale, scale * unit)):
        ratio = f"1:{factor:.3g}" if factor > 1 else f"{1 / factor:.3g}:1"
        notes.insert(
            0,
            f"Its dimensions are scaled by {factor:.3g}, but its lines are read as scaled by {scale:.3g}. If the sheet "
            f'is drawn at {ratio}, set drawing.scale = "{ratio}".',
        )
    return unit * scale


def size_advice(measures: Measures, sheet: Sheet, key: str = "drawing.unit") -> str:
    """For a part of an impossible size."""
    source = f"'{measures.unit}'" if measures.unit else f"'{sheet.unit}', as the file's header says"
    return f"Its unit is taken to be {source}. If that is wrong, set {key}"


def note_size(size: float, notes: list[str]) -> None:
    if not _USUAL_SIZES[0] <= size <= _USUAL_SIZES[1]:
        shown = f"{number(size / 1e3, 3)} m" if size > 1e3 else f"{number(size, 3)} mm"
        notes.append(f"The part is {shown} across. If that is wrong, set drawing.unit.")


def check_layers(sheet: Sheet, key: str, names: Iterable[str]) -> None:
    for name in (each for each in names if each not in sheet.layers):
        advice = suggest(name, sorted(sheet.layers)[:40]) if sheet.layers else "It has no named layers or groups."
        raise InputError(f"drawing.{key} names '{name}', but no outline lies on such a layer. {advice}")


def _remarks(network: Network) -> Iterator[str]:
    if network.gaps:
        width, point, layer = max(network.gaps, key=lambda gap: gap[0])
        yield (
            f"{len(network.gaps)} gap(s) were closed; the widest, of {width:.2g} mm, is at "
            f"{where(point)}{layer and f' on the layer {layer!r}'}."
        )
    if network.duplicates:
        yield f"{network.duplicates} duplicate piece(s) of outline were dropped."


def arrange(
    sheet: Sheet, named: Sequence[str], others: Iterable[str], scale: float, gap: float, notes: list[str]
) -> tuple[Faces, list[Hatch]]:
    """The faces between the lines of these layers. Where two nearly coincide, that of a named layer stands."""
    drawn = sheet.drawn(layers := [*named, *sorted(set(others) - set(named))], named)

    def in_mm(strokes: Iterable[Stroke], layer: str) -> list[Stroke]:
        found = [each.mapped(scale, 1j * scale) for each in strokes]
        if not np.isfinite(np.array(found, complex)).all():
            raise InputError(f"layer '{layer}': a coordinate is not a number; export the drawing again")
        return found

    sketch = {layer: in_mm(drawn.strokes.get(layer, ()), layer) for layer in layers}
    hatches = [Hatch(layer, [in_mm(loop, layer) for loop in loops]) for layer, loops in drawn.hatches]
    sketch[""] = hatch_outlines(hatches, sketch)
    network = join(sketch)
    if gap:
        network = with_gaps_closed(sketch, network, gap)
    notes += [*_remarks(network), *drawn.notes]
    return find_faces(network), hatches
