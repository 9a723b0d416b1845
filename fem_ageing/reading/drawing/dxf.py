"""What the model space of a DXF file shows. Blocks are opened here, since ezdxf's own transforms misplace some."""

import cmath
import io
import logging
import math
import re
import statistics
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import cache, cached_property
from itertools import accumulate, product
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from fem_ageing.foundation.errors import InputError
from fem_ageing.reading.drawing import entities
from fem_ageing.reading.drawing.sheet import MOST_STROKES, Drawn, layer_name, passed_over
from geometry.drawing.joining import where
from geometry.drawing.naming import Hatch
from geometry.strokes import Stroke

MOST_ENTITIES, MOST_NESTED, MOST_LINES = 100_000, 8, 4_000_000
_TOO_MANY = f"it holds more than the limit of {MOST_ENTITIES:,} entities, with the copies of its blocks"
_ENTITY = re.compile(
    rb"[\n\0](?:LINE|ARC|CIRCLE|ELLIPSE|SPLINE|LWPOLYLINE|POLYLINE|INSERT|HATCH|M?TEXT|POINT) *[\r\n\0]"
)
_UNITS = {1: "in", 2: "ft", 3: "mile", 4: "mm", 5: "cm", 6: "m", 7: "km", 8: "microinch", 9: "mil", 10: "yd"}
_UNITS |= {12: "nm", 13: "um", 14: "dm", 21: "survey_foot"}
_CENTRE_LINE = re.compile(r"cent(er|re)|axis|axes|achse|mittel|dashdot|iso0?[48]w|^cl$", re.IGNORECASE)


class _Map(NamedTuple):
    """An affine map, by the images of the unit vectors and of the origin."""

    x: complex = 1
    y: complex = 1j
    shift: complex = 0

    def after(self, inner: "_Map") -> "_Map":
        x, y, shift = (each.real * self.x + each.imag * self.y for each in inner)
        return _Map(x, y, shift + self.shift)


class _Placed(NamedTuple):
    layer: str
    entity: Any
    place: _Map
    clipped: bool = False
    tilted: bool = False


def _layer(name: str) -> str:
    from ezdxf.lldxf.encoding import decode_dxf_unicode

    return layer_name(decode_dxf_unicode(name) if "\\U+" in name else name)


def _cells(insert: Any) -> tuple[int, int]:
    attributes = insert.dxf
    return max(attributes.column_count, 1) if attributes.column_spacing else 1, max(
        attributes.row_count, 1
    ) if attributes.row_spacing else 1


def _copies(insert: Any) -> Iterator[_Map]:
    attributes, turn = insert.dxf, cmath.rect(1, math.radians(insert.dxf.rotation))
    plane = _Map() if entities.is_tilted(insert) else _Map(*entities.plane_of(insert))
    base = _Map(shift=-entities.flat(insert.block().block.dxf.base_point))
    for column, row in product(*map(range, _cells(insert))):
        shift = entities.flat(attributes.insert) + turn * complex(
            column * attributes.column_spacing, row * attributes.row_spacing
        )
        yield plane.after(_Map(turn * attributes.xscale, 1j * turn * attributes.yscale, shift)).after(base)


def _is_clipped(insert: Any) -> bool:
    return bool(insert.has_extension_dict and "ACAD_FILTER" in insert.get_extension_dict())


@contextmanager
def _as_dxf() -> Iterator[None]:
    logger = logging.getLogger("ezdxf")
    logger.addHandler(silence := logging.NullHandler())
    try:
        yield
    except (InputError, ImportError):
        raise
    except Exception as error:  # ezdxf has many ways to fail on a broken file
        raise InputError(
            f"not a readable DXF file ({str(error)[:200] or type(error).__name__}); export it again"
        ) from None
    finally:
        logger.removeHandler(silence)


def _open(path: Path, data: bytes) -> Any:
    from ezdxf import filemanagement, recover
    from ezdxf.lldxf.const import DXFError

    # ezdxf parses a whole file before anything in it can be counted.
    if len(_ENTITY.findall(data.rpartition(b"ENTITIES")[2])) > MOST_ENTITIES:
        raise InputError(f"{_TOO_MANY}; delete what is not needed")
    if data.count(b"\n") > MOST_LINES:
        raise InputError(f"it has more than the limit of {MOST_LINES:,} lines of text; delete what is not needed")
    with suppress(DXFError, OSError, UnicodeError):
        if len((document := filemanagement.readfile(path)).modelspace()):
            return document
    return recover.read(io.BytesIO(b"\n".join(line.rstrip() for line in data.splitlines())))[
        0
    ]  # padding hides entities


class DxfSheet:
    def __init__(self, path: Path) -> None:
        self._notes, self._counts = list[str](), dict[str, int]()
        with _as_dxf():
            document = _open(path, data := path.read_bytes())
            stated = b"$INSUNITS" in data  # without a header, ezdxf makes one up, in metres
            self.unit = _UNITS.get(document.header.get("$INSUNITS", 0)) if stated else None
            table = {_layer(each.dxf.name): each for each in document.layers}
            self._frozen = {name for name, each in table.items() if each.is_frozen()}
            self._hidden = self._frozen | {name for name, each in table.items() if each.is_off()}
            self._line_types = {name: str(each.dxf.linetype) for name, each in table.items()}
            if self._count(document.modelspace(), 0) > MOST_ENTITIES:
                raise InputError(f"{_TOO_MANY}; delete what is not needed")
            self._block_layers: set[str] = set()
            self._frozen_blocks: set[str] = set()
            self._placed = list(self._place(document.modelspace(), _Placed("0", None, _Map())))

    def _shown(self, block: Iterable[Any], inherited: str | None) -> Iterator[tuple[str, Any, bool]]:
        """Each entity with its layer, and whether it is a frozen block.

        What a block has on layer 0 takes the layer on which the block is placed, before any test of freezing.
        """
        for entity in block:
            graphic = entity.dxf.is_supported("layer")
            layer = _layer(str(entity.dxf.layer)) if graphic else "0"
            inherits = layer == "0" and inherited is not None
            is_frozen = entity.dxftype() == "INSERT" and not inherits and layer in self._frozen
            if not (graphic and entity.dxf.invisible):
                yield (inherited or layer) if inherits else layer, entity, is_frozen

    def _count(self, block: Iterable[Any], depth: int) -> int:
        total = 0
        for layer, entity, is_frozen in self._shown(block, "0" if depth else None):
            total += 1
            if entity.dxftype() == "INSERT" and not is_frozen and entity.block() is not None:
                if depth == MOST_NESTED:
                    raise InputError(
                        f"layer '{layer}': blocks are nested over {MOST_NESTED} deep, or in themselves; explode them"
                    )
                if entity.dxf.name not in self._counts:
                    self._counts[entity.dxf.name] = self._count(entity.block(), depth + 1)
                total += math.prod(_cells(entity)) * max(self._counts[entity.dxf.name], 1)
        return total

    def _place(self, block: Iterable[Any], parent: _Placed) -> Iterator[_Placed]:
        """`parent` is the copy of the block that holds these entities. That of the model space has no entity."""
        for layer, entity, is_frozen in self._shown(block, None if parent.entity is None else parent.layer):
            placed = parent._replace(layer=layer, entity=entity)
            if entity.dxftype() != "INSERT":
                yield placed
                continue
            self._block_layers.add(layer)
            if is_frozen:
                self._frozen_blocks.add(layer)
            elif entity.block() is None or entity.block().block.is_xref:
                self._notes.append(
                    f"The block '{entity.dxf.name[:80]}' is an external reference or is missing, and is not read. If "
                    "it belongs to the part, bind it into the file."
                )
            else:
                clipped = parent.clipped or _is_clipped(entity)
                tilted = parent.tilted or entities.is_tilted(entity)
                for copy in _copies(entity):
                    inside = _Placed(layer, entity, parent.place.after(copy), clipped, tilted)
                    yield from self._place(entity.block(), inside)

    @cached_property
    def dimension_factor(self) -> float | None:
        with _as_dxf():
            dimensions = [each for each in self._placed if each.entity.dxftype() == "DIMENSION"]
            ratios = [(entities.stated_over_drawn(each.entity), abs(each.place.x)) for each in dimensions]
        factors = [ratio / enlarged for ratio, enlarged in ratios if ratio and enlarged]
        return statistics.median_low(factors) if factors else None

    @cached_property
    def layers(self) -> set[str]:
        return {
            each.layer for each in self._placed if entities.is_curve(each.entity) or each.entity.dxftype() == "HATCH"
        }

    @cached_property
    def used_layers(self) -> set[str]:
        return {each.layer for each in self._placed} | self._block_layers

    @cached_property
    def centre_lines(self) -> list[Stroke]:
        return [
            entities.strokes_of(entity)[0].mapped(*place)
            for layer, entity, place, *_ in self._placed
            if entity.dxftype() == "LINE"
            and layer not in self._hidden
            and any(map(_CENTRE_LINE.search, (layer, entity.dxf.linetype, self._line_types.get(layer, ""))))
        ]

    def _doubts(self, placed: _Placed, strokes: list[Stroke], named: Collection[str]) -> Iterator[str]:
        """What is refused on a layer that the study names is a warning on any other."""
        layer, point = placed.layer, strokes[0].mapped(*placed.place).at(0)
        at = f"at {where(point).removesuffix(' mm')}"
        if placed.tilted:
            raise entities.tilted_error(layer, "a block")
        if placed.clipped:
            problem = f"a block on the layer '{layer}' has a clip, which is not applied; explode the block and trim it"
            if layer in named:
                raise InputError(problem)
            yield f"{problem[0].upper()}{problem[1:]}."
        if width := entities.width(placed.entity):
            points = np.array([each.at(t) for each in strokes for t in (0, 0.5, 1)])
            if layer in named and width > 0.1 * max(np.ptp(points.real), np.ptp(points.imag)):
                raise InputError(
                    f"layer '{layer}': the polyline {at} has a width of {width:g}; draw its outline instead"
                )
            yield f"A polyline on the layer '{layer}' has a width, and is read along its middle."
        if layer in self._hidden:
            yield f"The layer '{layer}' is switched off or frozen. It is read, since the study names it."

    def drawn(self, layers: Collection[str], named: Collection[str]) -> Drawn:
        found, skipped, chosen = Drawn(defaultdict(list), [], list(self._notes)), Counter[str](), []
        for layer in sorted(self._frozen_blocks.intersection(named)):
            found.notes.append(
                f"A block on the frozen layer '{layer}' is not read. If it is part of the drawing, thaw it."
            )
        for placed in self._placed:
            layer, kind = placed.layer, placed.entity.dxftype()
            if layer in self._hidden and layer not in named:
                continue
            if layer in layers and (kind == "HATCH" or entities.is_curve(placed.entity)):
                chosen.append(placed)
            else:
                skipped[f"{kind} on '{layer}'" if layer in layers else f"on the layer '{layer}'"] += 1
        with _as_dxf():
            if any(total > MOST_STROKES for total in accumulate(entities.size(each.entity) for each in chosen)):
                raise InputError(
                    f"it holds more than the limit of {MOST_STROKES:,} lines, arcs and points of splines; "
                    f"simplify them, or "
                    "name the layers that are not needed in drawing.ignore"
                )
            strokes_of = cache(entities.strokes_of)
            for placed in chosen:
                if placed.entity.dxftype() == "HATCH":
                    loops = entities.loops_of(placed.entity)
                    found.hatches.append(
                        Hatch(placed.layer, [[each.mapped(*placed.place) for each in loop] for loop in loops])
                    )
                    strokes = [each for loop in loops for each in loop]
                else:
                    strokes = strokes_of(placed.entity)
                    found.strokes[placed.layer] += [each.mapped(*placed.place) for each in strokes]
                found.notes.extend(self._doubts(placed, strokes, named) if strokes else ())
        return found._replace(notes=[*dict.fromkeys(found.notes), *passed_over(skipped)])
