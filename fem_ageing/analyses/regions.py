"""The faces of a drawing, so that a user can name them."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fem_ageing.foundation.errors import InputError, within
from fem_ageing.foundation.results import INTERNAL, Result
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
from fem_ageing.reading.drawing.drawing import read_drawing
from fem_ageing.reading.drawing.sheet import layer_name
from fem_ageing.reading.keys.parsing import parse_keys
from fem_ageing.reading.keys.schema import GAP, DrawingKeys
from fem_ageing.reading.keys.spellings import read_scale
from fem_ageing.reading.study.loading import read_source
from geometry.drawing.faces import Faces
from geometry.drawing.gaps import gaps
from geometry.drawing.joining import DrawingError, SizeError

_USUAL_UNIT = "mm"


@dataclass(frozen=True)
class FaceResult:
    area_mm2: float
    point_mm: tuple[float, float]
    """Inside it."""


class Mark(NamedTuple):
    """A place that needs a look."""

    place: complex
    text: str


@dataclass(frozen=True, kw_only=True)
class RegionsResult(Result):
    kind = "regions"
    title: str
    unit: str
    faces: tuple[FaceResult, ...]
    """The largest first."""
    layers: tuple[str, ...]
    gaps_mm: tuple[tuple[float, float], ...]
    """Loose ends that come close to another line, but leave it open."""
    warnings: tuple[str, ...]
    path: Path = field(repr=False, metadata=INTERNAL)
    scale: float = field(repr=False, metadata=INTERNAL)
    keys: dict[str, str] = field(repr=False, metadata=INTERNAL)
    """Further keys that a study of it needs."""
    arrangement: Faces = field(repr=False, metadata=INTERNAL)
    marks: tuple[Mark, ...] = field(repr=False, metadata=INTERNAL)
    ignored: tuple[str, ...] = field(repr=False, metadata=INTERNAL)


def _complaint(keys: DrawingKeys, folder: Path) -> Iterator[Mark | str]:
    try:
        read_drawing(keys, folder, [])
    except InputError as error:
        place = error.__cause__.place if isinstance(error.__cause__, DrawingError) else None
        yield str(error) if place is None else Mark(place, str(error.__cause__))


def regions(
    file: str | Path,
    *,
    unit: str | None = None,
    ignore: Iterable[str] = (),
    scale: str | None = None,
    gap: str | None = None,
) -> RegionsResult:
    """Find the faces of a drawing.

    Parameters
    ----------
    file : str or Path
        A DXF file or a Gmsh mesh; or a study with a [drawing], to see the place of an error in it.
    unit : str, optional
        Of the file's coordinates. By default it is the file's own, or else mm.
    ignore : list of str, optional
        Layers whose lines bound nothing.
    scale : str, optional
        As on the sheet, such as "1:2" for a part that is twice as large as it is drawn.
    gap : quantity, optional
        Gaps up to this size are closed.

    Returns
    -------
    Result
        Each of its `faces` has `area_mm2` and `point_mm`. `save` writes a starter study, and a page on which the faces
        are named by clicks.

    Examples
    --------
    >>> [round(face.area_mm2) for face in fa.regions("grading-ring").faces]
    [1892, 480, 28]
    """
    path, complaints = Path(file), list[Mark | str]()
    ignored = [ignore] if isinstance(ignore, str) else list(ignore)
    with within("`scale=`"):
        factor = None if scale is None else read_scale(scale)
    with within("`gap=`"):
        widest = 0.0 if gap is None else GAP.read(gap)
    if path.suffix.lower() in ("", ".toml"):
        data, name, folder = read_source(str(file))
        with within(name):
            if not isinstance(table := data.get("drawing"), Mapping):
                raise InputError("drawing: missing; give a DXF file, a mesh, or a study with a [drawing]")
            keys = parse_keys(table, DrawingKeys, "drawing")
        path, unit, ignored = beside(folder, keys.file), unit or keys.unit, [*ignored, *keys.ignore]
        factor, widest = factor or keys.scale, widest or keys.gap
        complaints += _complaint(keys, folder)
    checksum, notes = checksum_of(path), list[str]()
    with within(path.name):
        sheet, ignored = open_sheet(path, checksum), [layer_name(each) for each in ignored]
        check_layers(sheet, "ignore", set(ignored) - set(sheet.used_layers))
        if not (unit or sheet.unit):
            notes.append(f"The file states no unit, so {_USUAL_UNIT} is assumed. If that is wrong, give `unit=`.")
        measures = Measures(unit or (None if sheet.unit else _USUAL_UNIT), factor, widest)
        unit_length = unit_in_mm(measures, sheet, notes)
        try:
            faces, _ = arrange(sheet, (), set(sheet.layers) - set(ignored), unit_length, widest, notes)
        except SizeError as error:
            raise InputError(f"{error}. {size_advice(measures, sheet, '`unit=`')}") from None
        except DrawingError as error:
            raise InputError(str(error)) from None
    nodes, open_gaps = np.array(faces.network.nodes), gaps(faces.network)
    note_size(max(np.ptp(nodes.real), np.ptp(nodes.imag)), notes)
    if open_gaps:
        notes.append(
            f"{len(open_gaps)} line(s) stop just short of another, the closest with {open_gaps[0]}. The "
            f"page marks them. To close them, give `gap=`."
        )
    marks = [each for each in complaints if isinstance(each, Mark)]
    return RegionsResult(
        title=path.name,
        unit=unit or sheet.unit or _USUAL_UNIT,
        faces=tuple(
            FaceResult(area, (z.real, z.imag))
            for area, z in zip(faces.areas.tolist(), faces.points.tolist(), strict=True)
        ),
        layers=tuple(sorted(sheet.layers)),
        gaps_mm=tuple((each.start.real, each.start.imag) for each in open_gaps),
        warnings=(*(each.text if isinstance(each, Mark) else each for each in complaints), *notes),
        path=path.resolve(),
        scale=unit_length,
        keys=({"scale": f"1:{factor:.12g}"} if factor else {}) | ({"gap": f"{widest:.12g} mm"} if widest else {}),
        arrangement=faces,
        marks=(*marks, *(Mark(each.start, f"There is {each}.") for each in open_gaps)),
        ignored=tuple(ignored),
    )
