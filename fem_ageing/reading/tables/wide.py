"""Wide tables, with the levels of a stress across: the papers' form, and one column of lives for each level."""

import re
from collections.abc import Sequence
from dataclasses import replace

from fem_ageing.foundation.units import converts
from fem_ageing.reading.cells.doubts import is_identifier
from fem_ageing.reading.cells.header import IGNORE, Column, Roles, columns_of, declared
from fem_ageing.reading.cells.numbers import MISSING, is_number
from fem_ageing.reading.cells.table import Table, TableOptions

_STRESSES = {"field": "kV/mm", "voltage": "kV", "temperature": "K"}
_LEVEL = re.compile(r"(?<![\w.,])(-?\d+(?:[.,]\d+)?) ?[\[(]?((?:[kKM]?[vV](?:/\w+)?|°[CcFf]|deg[CcFf]|K|C)\b)?")
_UNIT = re.compile(r"[\[(]([^\])]+)[\])]")


def _single_lives(columns: Sequence[Column]) -> list[Column]:
    """The columns of a table that has one for each level, and perhaps a first that names its rows."""
    levels = list(columns[is_identifier(columns[0]) and not _LEVEL.search(columns[0].header) :])
    found = [_LEVEL.search(column.header) for column in levels if not column.role]
    return levels if 1 < len(found) == len(levels) and all(each and each[2] for each in found) else []


def count_levels(columns: Sequence[Column]) -> int:
    """How many header cells are levels of a stress; zero unless the header is that of a wide table."""
    if levels := _single_lives(columns):
        return len(levels)
    first, *rest = columns
    if not rest or is_number(first.header) or not re.search("temp|field|volt|stress", first.header + first.role, re.I):
        return 0
    return len(rest) if all(not column.role and _LEVEL.search(column.header) for column in rest) else 0


def _stress(unit: str) -> str:
    return next((role for role, target in _STRESSES.items() if unit and converts(unit, target)), "")


def _cells_meaning(table: Table, options: TableOptions, roles: Roles, given: str | None, kind: str) -> Column:
    """What the cells hold: from the option, the headers, or the title."""
    if text := options.values or given:
        return declared(text, 2, roles)
    for texts in [column.header for column in table.columns], table.preamble:
        text = " ".join(texts)
        units = {unit for unit in _UNIT.findall(text) if len(unit) < 9 and unit.isalpha() and converts(unit, "s")}
        if len(units) == 1:
            mean = re.search("mean|average", text, re.I) and not re.search("b63", text, re.I)
            return Column(2, "life", "mean" if mean else "b63" if re.search("b63", text, re.I) else kind, units.pop())
    if all(cell.lower() in MISSING or not is_number(cell) for _, cells in table.rows for cell in cells[1:]):
        return Column(2, "life", kind, "")
    raise table.error(
        f'the cells of this wide table have no unit; say what they are, as in `values="{kind} [s]"` or "mean [h]"'
    )


def to_long(table: Table, options: TableOptions, roles: Roles, values: str | None) -> Table:
    """The same table with one row for each cell."""
    corner, *rest = table.columns
    if single := _single_lives(table.columns):
        corner, rest = Column(0, "", IGNORE, ""), single
    down, *across = columns_of(re.split(r"\s*\\\s*|\s+/\s+", corner.header), roles)
    down = corner if corner.role else down._replace(role=down.role or _stress(down.unit))
    stated = declared(options.across, 1, roles).unit if options.across else across[0].unit if across else ""
    levels = [match for column in rest if (match := _LEVEL.search(column.header))]
    cells = [f"{match[1]} {match[2] or stated}".strip() for match in levels]
    kinds = {_stress(match[2] or stated) for match in levels}
    if len(kinds) != 1 or "" in kinds:
        raise table.error(
            'the levels across this wide table have no common unit; write each as "70 kV/mm", '
            'or give `across="field [kV/mm]"`'
        )
    if table.decimal == "point":
        cells = [re.sub(r",(?!\d{3}\b)", ".", cell) for cell in cells]
    rows = [
        (number, [row[0], level, life])
        for number, row in table.rows
        for level, life in zip(cells, row[rest[0].place :], strict=False)
        if life.lower() not in MISSING
    ]
    columns = [
        down._replace(place=0),
        Column(1, "the header's levels", kinds.pop(), ""),
        _cells_meaning(table, options, roles, values, "time" if single else "b63")._replace(header="the cells"),
    ]
    return replace(table, columns=columns, rows=rows)
