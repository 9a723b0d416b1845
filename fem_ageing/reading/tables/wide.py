"""Wide tables, with the levels of a stress across: the papers' form, and one column of lives for each level."""

import re
from collections.abc import Sequence
from dataclasses import replace

from fem_ageing.foundation.units import converts
from fem_ageing.reading.cells.doubts import is_identifier, is_remark
from fem_ageing.reading.cells.header import IGNORE, Column, Roles, columns_of, declared
from fem_ageing.reading.cells.numbers import MISSING, is_number
from fem_ageing.reading.cells.options import TableOptions
from fem_ageing.reading.cells.table import Table

_STRESSES = {"field": "kV/mm", "voltage": "kV", "temperature": "K"}
_LEVEL = re.compile(r"(?<![\w.,])(-?\d+(?:[.,]\d+)?) ?[\[(]?((?:(?:[kKM] ?)?[vV](?:/\w+)?|°[CcFf]|deg[CcFf]|K|C)\b)?")
_UNIT = re.compile(r"[\[(]([^\])]+)[\])]")


def _is_aside(column: Column) -> bool:
    return column.role == IGNORE or (not column.role and is_remark(column) and not _has_stress(column))


def _has_stress(column: Column) -> bool:
    return bool((match := _LEVEL.search(column.header)) and match[2])


def _split(columns: Sequence[Column]) -> tuple[Column | None, list[Column]]:
    """The column of the stress that runs down the rows, and those of the levels across. Without the first, each cell
    is a single life. No levels mean that the table is not wide."""
    used = [each for each in columns if not _is_aside(each)]
    levels = [each for each in used if not each.role and _LEVEL.search(each.header)]
    others = [each for each in used if each not in levels]
    if len(levels) > 1 and all(map(_has_stress, levels)) and all(map(is_identifier, others)):
        return None, levels
    if not others and levels:  # the corner's own header has a number in it
        others, levels = levels[:1], levels[1:]
    stresses = [each for each in others if re.search("temp|field|volt|stress", each.header + each.role, re.I)]
    if len(stresses) == 1 and all(each in stresses or (not each.role and is_identifier(each)) for each in others):
        return stresses[0], levels
    return None, []


def count_levels(columns: Sequence[Column]) -> int:
    """How many header cells are levels of a stress; zero unless the header is that of a wide table."""
    return len(_split(columns)[1])


def _stress(unit: str) -> str:
    return next((role for role, target in _STRESSES.items() if unit and converts(unit, target)), "")


def _cells_meaning(
    table: Table, options: TableOptions, roles: Roles, given: str | None, kind: str, levels: Sequence[Column]
) -> Column:
    """What the cells hold: from the option, the headers, or the title."""
    if text := options.values or given:
        return declared(text, 2, roles)
    for texts in [column.header for column in table.columns], table.preamble:
        text = " ".join(texts)
        units = {unit for unit in _UNIT.findall(text) if len(unit) < 9 and unit.isalpha() and converts(unit, "s")}
        if len(units) == 1:
            mean = re.search("mean|average", text, re.I) and not re.search("b63", text, re.I)
            return Column(2, "life", "mean" if mean else "b63" if re.search("b63", text, re.I) else kind, units.pop())
    if all(cell.lower() in MISSING or not is_number(cell) for column in levels for cell in table.texts(column)):
        return Column(2, "life", kind, "")
    raise table.error(
        f'the cells of this wide table have no unit; say what they are, as in `values="{kind} [s]"` or "mean [h]"'
    )


def to_long(table: Table, options: TableOptions, roles: Roles, values: str | None) -> Table:
    """The same table with one row for each cell."""
    stress, rest = _split(table.columns)
    corner = stress or Column(0, "", IGNORE, "")
    down, *across = columns_of(re.split(r"\s*\\\s*|\s+/\s+", corner.header), roles)
    down = corner if corner.role else down._replace(role=down.role or _stress(down.unit))
    stated = declared(options.across, 1, roles).unit if options.across else across[0].unit if across else ""
    levels = [match for column in rest if (match := _LEVEL.search(column.header))]
    units = [(match[2] or "").replace(" ", "") or stated for match in levels]
    cells = [f"{match[1]} {unit}".strip() for match, unit in zip(levels, units, strict=True)]
    kinds = set(map(_stress, units))
    if len(kinds) != 1 or "" in kinds:
        raise table.error(
            'the levels across this wide table have no common unit; write each as "70 kV/mm", '
            'or give `across="field [kV/mm]"`'
        )
    if table.decimal == "point":
        cells = [re.sub(r",(?!\d{3}\b)", ".", cell) for cell in cells]
    rows = [
        (number, [row[corner.place] if corner.place < len(row) else "", level, row[column.place], column.header])
        for number, row in table.rows
        for level, column in zip(cells, rest, strict=True)
        if column.place < len(row) and row[column.place].lower() not in MISSING
    ]
    headers = ", ".join(column.header for column in rest)
    meaning = _cells_meaning(table, options, roles, values, "b63" if stress else "time", rest)
    if unused := [f"'{each.header[:60]}'" for each in table.columns if _is_aside(each) and not each.role]:
        table.note(f"the column(s) {', '.join(unused)} are not used.")
    columns = [
        down._replace(place=0),
        Column(1, headers, kinds.pop(), "", header_place=3),
        meaning._replace(header=headers, header_place=3),
    ]
    return replace(table, columns=columns, rows=rows)
