"""Columns whose meaning is not certain. One that could change the answer stops the run."""

import re
from collections.abc import Sequence
from itertools import pairwise

from fem_ageing.reading.cells.header import Column
from fem_ageing.reading.cells.numbers import MISSING, is_number
from fem_ageing.reading.cells.table import Table

_REMARK = re.compile(r"\b(notes?|comments?|remarks?|description|operator|technician|tester|by|date|timestamp|file)\b")
_IDENTIFIER = re.compile(
    r"\b(id|serial|s/n|sn|index|row|obs|label|name|sample|specimen|unit|cable|item|test|no|nr|ref)\b"
)
_UNSURE_COUNTS = ("n", "number", "units", "specimens")


def _is_running(cells: Sequence[str]) -> bool:
    """Whether cells number their rows, in any order and perhaps with a few missing."""
    numbers = {int(float(cell)) for cell in cells if re.fullmatch(r"\d{1,12}(\.0)?", cell)}
    return 1 < len(numbers) == len(cells) and max(numbers) - min(numbers) < 1.25 * len(cells)


def is_remark(column: Column) -> bool:
    return bool(_REMARK.search(column.name))


def is_identifier(column: Column) -> bool:
    return not column.unit and (not column.name or bool(_IDENTIFIER.search(column.name)))


def is_inert(table: Table, column: Column) -> bool:
    """Whether a column plainly says nothing that sets one row apart from another, beyond naming it."""
    cells = table.texts(column)
    distinct = {cell for cell in set(cells) if cell.lower() not in MISSING}
    if is_remark(column) or not distinct or set(cells) == {cells[0]}:
        return True
    if is_identifier(column) and all(first != second for first, second in pairwise(cells)):
        return True
    return not column.unit and (
        _is_running(cells) or (len(distinct) == len(cells) and not any(map(is_number, distinct)))
    )


def refuse(table: Table, column: Column, roles: Sequence[str]) -> None:
    name = column.name[:60] or str(column.place + 1)
    raise table.error(
        f"column '{column.header[:60]}' could change the answer, and its meaning is not certain. Say what it is, as in "
        f"{table.how_to_map(name, roles[0])} (or {', '.join(roles[1:])}), or drop it with "
        f"{table.how_to_map(name, 'ignore')}"
    )


def refuse_unknown(table: Table, roles: Sequence[str]) -> None:
    """`roles` are what such a column is most likely to be."""
    for column in table.columns:
        if not column.role and not is_inert(table, column):
            refuse(table, column, roles)


def settle_count(table: Table) -> Table:
    """A column such as "Number" may count the units in its row, or merely number the rows."""
    for column in table.columns:
        if column.role == "count" and not column.declared and column.name in _UNSURE_COUNTS:
            cells = table.texts(column)
            if _is_running(cells) and len(cells) > 4:
                table.note(f"column '{column.header}' numbers the rows, and is not taken for a count.")
                table = table.with_role(column, "ignore")
            elif len(cells) > 2 and all(cell.isdecimal() for cell in cells):
                steps = [int(second) - int(first) for first, second in pairwise(cells)]
                restarts = all(step == 1 or cell == "1" for step, cell in zip(steps, cells[1:], strict=True))
                if min(steps) > 0 or _is_running(cells) or (restarts and 2 * steps.count(1) > len(steps)):
                    refuse(table, column, ["count", "another kind"])
    return table
