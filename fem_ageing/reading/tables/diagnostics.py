"""Tables of a diagnostic against age, with one series for each condition of ageing."""

import math
from typing import NamedTuple

import numpy as np

from fem_ageing.foundation.arrays import Array
from fem_ageing.foundation.errors import suggest
from fem_ageing.reading.cells import doubts
from fem_ageing.reading.cells.frames import Source
from fem_ageing.reading.cells.header import Column, split_header
from fem_ageing.reading.cells.options import TableOptions
from fem_ageing.reading.cells.table import Table, read_table

_ROLES = {
    "time": ("age", "ageing time", "aging time", "hours", "days", "years", "duration"),
    "value": ("average", "mean"),
    "group": ("batch", "material", "lot", "condition", "oven", "compound"),
}
_STRESSES = ("temp", "volt", "field", "stress", "frequency", "humidity")


class Diagnostics(NamedTuple):
    table: Table
    column: Column
    times: Array
    values: Array
    series: dict[str, Array]
    """The rows of each condition, by its label."""


def _sorts_rows(table: Table, column: Column) -> bool:
    """Whether a column has a few levels that each hold several rows."""
    cells = table.texts(column)
    return 1 < len(set(cells)) <= len(cells) / 2.5


def _value_column(table: Table, name: str | None) -> Column:
    others = [column for column in table.columns if column.role in ("", "value")]
    names = [column.name for column in others]
    if name is not None:
        if split_header(name)[0] not in names:
            raise table.error(f"there is no column '{name}'. {suggest(name, names)}")
        return others[names.index(split_header(name)[0])]
    if len(others) > 1:
        others = [each for each in others if not (_sorts_rows(table, each) or doubts.is_inert(table, each))]
    if column := table.find("value") or (others[0] if len(others) == 1 else None):
        return column
    raise table.error(
        f'say which column holds the diagnostic with `value="NAME"`; there are: {", ".join(names) or "none"}'
    )


def read_diagnostics(path: Source, options: TableOptions, value: str | None) -> Diagnostics:
    table = read_table(path, _ROLES, options, text_roles=("group",), bonus=lambda columns: any(c.role for c in columns))
    if (clock := table.find("time")) is None:
        raise table.error(
            f"no column gives the age; head it 'time [h]', or give {table.how_to_map('NAME', 'time [h]')}"
        )
    chosen = _value_column(table, value)
    for other in table.columns:
        if other == chosen or other.role == "value":
            table = table.with_role(other, "value" if other == chosen else "")
    column = table.with_cell_unit(chosen)
    values = table.numbers(column, "")
    table, values = table.keeping(~np.isnan(values), "with no value are"), values[~np.isnan(values)]
    times = table.complete(clock, "s")
    table.require(clock, times >= 0, "must not be negative")
    for other in table.columns:
        if (
            not other.role
            and _sorts_rows(table, other)
            and not (doubts.is_identifier(other) or doubts.is_remark(other))
        ):
            if any(word in other.name for word in _STRESSES):
                table = table.with_role(other, "group")
            elif (np.diff(times) <= 0).any():
                doubts.refuse(table, other, ["group", "to give each its own trend"])
    groups = [each for each in table.columns if each.role == "group"]
    words = [[f"{label} {each.unit.replace('deg', '°')}".strip() for label in table.labels(each)] for each in groups]
    labels = np.array([", ".join(parts) for parts in zip(*words, strict=True)] or ["all"] * len(times))
    if len(names := list(dict.fromkeys(labels.tolist()))) > min(500, math.ceil(len(times) / 3)):
        doubts.refuse(table, groups[0], ["group", "with at least three rows in each of at most 500"])
    return Diagnostics(table, column, times, values, {name: labels == name for name in names})
