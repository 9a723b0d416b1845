"""The strokes on a DXF file's layers."""

import io
import itertools
import logging
import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from fem_ageing.foundation.errors import InputError
from geometry.strokes import Stroke

MOST_STROKES, MOST_ENTITIES, MOST_NESTED = 10_000, 100_000, 8
_UNITS = {1: "in", 2: "ft", 4: "mm", 5: "cm", 6: "m", 7: "km", 9: "mil", 10: "yd", 12: "nm", 13: "um", 14: "dm"}
_CURVES = ("LINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE", "LWPOLYLINE", "POLYLINE")
_TO_CUBIC = np.linalg.inv(np.vander(np.arange(4) / 3, increasing=True))


class Drawn(NamedTuple):
    """Layers are named in lower case, and lengths are the file's own."""

    strokes: dict[str, list[Stroke]]
    passed_over: Counter[str]
    layers: set[str]
    unit: str | None = None


def _flat(vector: Any) -> complex:
    return complex(vector[0], vector[1])


def _spline(entity: Any) -> Iterator[Stroke]:
    """A cubic span is exact. Any other is cut into cubics."""
    curve = entity.construction_tool()
    knots, pieces = (
        np.unique(curve.knots()[curve.degree : curve.count + 1]),
        8 if curve.is_rational or curve.degree > 3 else 1,
    )
    for low, high in itertools.pairwise(knots):
        points = np.array([_flat(each) for each in curve.points(np.linspace(low, high, 3 * pieces + 1).tolist())])
        for start in range(0, 3 * pieces, 3):
            origin, run, square, cube = (_TO_CUBIC @ points[start : start + 4]).tolist()
            yield Stroke(origin, run, square=square, cube=cube)


def _strokes(entity: Any) -> Iterator[Stroke]:
    kind, own = entity.dxftype(), entity.dxf
    if kind == "LINE":
        yield Stroke.line(_flat(own.start), _flat(own.end))
    elif kind == "SPLINE":
        yield from _spline(entity)
    elif abs(own.extrusion.normalize().z) < 1 - 1e-9:
        raise InputError(f"layer '{own.layer}': a {kind} does not lie in the x-y plane; flatten the drawing")
    elif kind == "ELLIPSE":
        sweep = (own.end_param - own.start_param) % math.tau
        axes = _flat(own.major_axis), _flat(entity.minor_axis)
        yield Stroke(_flat(own.center), 0, *axes, own.start_param, sweep if sweep > 1e-9 else math.tau)
    elif kind in ("ARC", "CIRCLE"):
        frame, (start, end) = entity.ocs(), (own.start_angle, own.end_angle) if kind == "ARC" else (0, 0)
        centre, a, b = (_flat(frame.to_wcs(each)) for each in (own.center, (own.radius, 0, 0), (0, own.radius, 0)))
        yield Stroke(centre, 0, a, b, math.radians(start), math.radians((end - start) % 360 or 360))
    else:
        for part in entity.virtual_entities():
            yield from _strokes(part) if part.dxftype() in _CURVES else ()


def _entities(entities: Iterable[Any], inherited: str, depth: int) -> Iterator[tuple[str, Any]]:
    """With blocks opened. What a block has on layer 0 takes the layer on which the block is placed."""
    for entity in entities:
        layer = str(entity.dxf.get("layer", "0")).strip().lower() if entity.dxf.is_supported("layer") else "0"
        yield (layer := inherited if layer == "0" else layer), entity
        if entity.dxftype() == "INSERT":
            if depth == MOST_NESTED:
                raise InputError(
                    f"layer '{layer}': blocks are nested over {MOST_NESTED} deep, or in themselves; explode them"
                )
            for placed in entity.multi_insert() if entity.mcount > 1 else [entity]:
                yield layer, placed
                yield from _entities(placed.virtual_entities(), layer, depth + 1)


def _read(path: Path, wanted: Collection[str]) -> Drawn:
    from ezdxf import filemanagement, recover
    from ezdxf.lldxf.const import DXFError

    data = path.read_bytes()
    try:
        document = filemanagement.readfile(path)
    except (DXFError, OSError, UnicodeError):
        document = None
    if document is None or not len(document.modelspace()):  # blanks at the ends of its lines hide every entity
        document = recover.read(io.BytesIO(b"\n".join(line.rstrip() for line in data.splitlines())))[0]
    stated = b"$INSUNITS" in data  # without a header, ezdxf makes one up, in metres
    unit = _UNITS.get(document.header.get("$INSUNITS", 0)) if stated else None
    found, count = Drawn(defaultdict(list), Counter(), set(), unit), 0
    for seen, (layer, entity) in enumerate(_entities(document.modelspace(), "0", 0)):
        found.layers.add(layer)
        if layer in wanted and entity.dxftype() in _CURVES:
            for stroke in _strokes(entity):
                found.strokes[layer].append(stroke)
                if (count := count + 1) > MOST_STROKES:
                    raise InputError(f"its named layers hold over {MOST_STROKES:,} lines and arcs; simplify them")
        elif entity.dxftype() != "INSERT":
            found.passed_over[f"{entity.dxftype()} on '{layer}'" if layer in wanted else f"on the layer '{layer}'"] += 1
        if seen > MOST_ENTITIES:
            raise InputError(
                f"it holds over {MOST_ENTITIES:,} entities, with those in blocks; delete what is not needed"
            )
    return found


def read_dxf(path: Path, wanted: Collection[str]) -> Drawn:
    logger = logging.getLogger("ezdxf")
    logger.addHandler(silence := logging.NullHandler())
    try:
        return _read(path, wanted)
    except (InputError, ImportError):
        raise
    except Exception as error:  # ezdxf has many ways to fail on a broken file
        raise InputError(
            f"not a readable DXF file ({str(error)[:200] or type(error).__name__}); export it again"
        ) from None
    finally:
        logger.removeHandler(silence)
