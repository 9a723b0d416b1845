"""Tables of measured void sizes."""

import math
import re
from typing import NamedTuple

import numpy as np

from fem_ageing.foundation.arrays import Array
from fem_ageing.foundation.results import TableReading
from fem_ageing.reading.cells import doubts
from fem_ageing.reading.cells.frames import Source
from fem_ageing.reading.cells.header import Column
from fem_ageing.reading.cells.options import TableOptions
from fem_ageing.reading.cells.table import Table, read_table

_ROLES = {
    "radius": ("void radius",),
    "diameter": ("void diameter", "equivalent diameter", "ecd"),
    "area": ("void area", "projected area"),
    "count": (
        "n",
        "number",
        "counts",
        "frequency",
        "freq",
        "quantity",
        "number of voids",
        "voids",
        "relative frequency",
    ),
}
_MEASURES = re.compile(
    r"(mean|min|max|mode|median|stddev|circ|circularity|ar|round|solidity|[bx]?[xy]m?|z|perim|perimeter|(min)?feret\w*|"
    r"major|minor|angle|slice|(raw)?intden|width|height|%area)"
)
"""What an image analyser gives beside a size."""
_CLASS = re.compile(r"(?:([\d.,]+) ?(?:-|–|—|to|\.\.\.?|…) ?|< ?)([\d.,]+)( ?\D*)")


class SizeTable(NamedTuple):
    radii: Array
    counts: Array
    harmless: float
    """The fraction of the voids that is below the smallest size, and so not among these."""
    notes: list[str]
    reading: TableReading


def _sizes(table: Table, column: Column, unit: str) -> Array:
    cells = table.texts(column)
    classes = [_CLASS.fullmatch(cell) for cell in cells]
    if not any(classes):
        return table.numbers(column, unit)
    table.note(f"each class in '{column.header}' is taken at its middle.")
    low, high = (
        table.numbers(
            column, unit, [(m[end] or "0") + m[3] if m else cell for m, cell in zip(classes, cells, strict=True)]
        )
        for end in (1, 2)
    )
    return np.asarray((low + high) / 2)


def read_sizes(path: Source, options: TableOptions, smallest: float, largest: float) -> SizeTable:
    """Radii are in mm. An area is that of a void's section, and gives the radius of the equal circle."""
    table = doubts.settle_count(read_table(path, _ROLES, options, study_key="population"))
    found = [column for role in ("radius", "diameter", "area") if (column := table.find(role))]
    if not found:
        raise table.error("no column gives the size; head it 'radius [um]', 'diameter [um]' or 'area [um^2]'")
    for other in table.columns:
        if other in found[1:]:
            table = table.with_role(other, "")
        elif not (other.role or _MEASURES.fullmatch(other.name) or doubts.is_inert(table, other)):
            doubts.refuse(table, other, ["count", "a size with its unit"])
    sizes = _sizes(table, column := found[0], "mm^2" if found[0].role == "area" else "mm")
    table.require(column, ~(sizes < 0), "must not be negative")
    table, sizes = table.keeping(~np.isnan(sizes), "with no size are"), sizes[~np.isnan(sizes)]
    radii = np.sqrt(sizes / math.pi) if column.role == "area" else sizes / (2 if column.role == "diameter" else 1)
    counts = np.ones(len(radii))
    if counted := table.find("count"):
        counts = table.complete(table.with_cell_unit(counted), "")
        table.require(counted, counts >= 0, "must be a count")
    complaint = f"must give a radius of at most {largest:.4g} mm, so that the void fits the insulation"
    table.require(column, (radii <= largest) | (counts == 0), complaint)
    kept = (counts > 0) & (radii >= smallest)
    if not kept.any():
        raise table.error(f"no void has a radius of {smallest:g} mm or more; check the unit of '{column.header}'")
    if harmless := float(counts[~kept].sum()):
        table.note(f"{harmless:g} void(s) with a radius below {1e3 * smallest:g} µm count as harmless.")
    return SizeTable(radii[kept], counts[kept], harmless / float(counts.sum()), table.warnings(), table.reading())
