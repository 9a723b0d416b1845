"""A table that a program holds: a mapping of columns, or a pandas or polars frame. Neither library is imported."""

import datetime
import math
from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from fem_ageing.foundation.errors import InputError
from fem_ageing.foundation.units import as_text, is_quantity, unit_of
from fem_ageing.reading.bundled import locate
from fem_ageing.reading.cells.header import Column
from fem_ageing.reading.cells.numbers import Exact
from fem_ageing.reading.cells.workbooks import MOST_ROWS, TOO_MANY_ROWS

KEYS_HEADER = "group (index)"
_EXAMPLE = '{"time [h]": [41, 77, 96]}'


@dataclass(frozen=True)
class Columns:
    """As the text that a workbook would show, so that every check of a file applies."""

    headers: tuple[str, ...]
    cells: tuple[list[str], ...] = field(repr=False)
    settings: tuple[str, ...] = ()
    name: str = "table"
    keys: list[str] = field(default_factory=list, repr=False)
    """Each row's group, from the unnamed levels of a frame's index. `pandas.concat` of a mapping makes those."""

    def with_keys(self, columns: Sequence[Column]) -> "Columns":
        """With the keys as a column of groups, or put before the labels of the one that it has."""
        if not self.keys:
            return self
        for group_place in (each.place for each in columns if each.role == "group"):
            labels = [f"{key}, {label}" for key, label in zip(self.keys, self.cells[group_place], strict=True)]
            return replace(self, cells=(*self.cells[:group_place], labels, *self.cells[group_place + 1 :]), keys=[])
        return replace(self, headers=(*self.headers, KEYS_HEADER), cells=(*self.cells, self.keys), keys=[])

    def __str__(self) -> str:
        return self.name


Source = Path | Columns
TableLike = Any
"""A path, a bundled name, a mapping of columns, or a pandas or polars frame."""


def _duration(value: np.timedelta64) -> str:
    unit, step = np.datetime_data(value.dtype)
    if np.isnat(value):
        return ""
    if unit == "generic":
        raise InputError("holds a timedelta64 without a unit; give it one, as in timedelta64[h]")
    if unit in ("Y", "M"):
        return Exact(f"{int(value.astype(int)) * step / (1 if unit == 'Y' else 12)!r} years")
    return Exact(f"{float(value / np.timedelta64(1, 's'))!r} s")


def _cell(value: Any) -> str:
    if isinstance(value, str):
        return "" if value.lower() == "nan" else value.strip()
    if isinstance(value, bool | np.bool_):
        return str(value).lower()
    if value is None or value is np.ma.masked or (isinstance(value, float | np.floating) and math.isnan(value)):
        return ""
    if isinstance(value, np.timedelta64 | datetime.timedelta):
        return _duration(value.to_timedelta64() if hasattr(value, "to_timedelta64") else np.timedelta64(value))
    if isinstance(value, int | float | np.number):
        return Exact(str(value).removesuffix(".0"))
    if is_quantity(value):
        return _cell(value.magnitude) and Exact(as_text(value))
    if isinstance(value, np.datetime64):
        value = value.astype("datetime64[us]").item()
    if str(value) in ("NaT", "<NA>", "None"):
        return ""
    if isinstance(value, Iterable):
        raise InputError(f"holds a {type(value).__name__} in a cell; give one value for each row")
    return value.isoformat() if isinstance(value, datetime.date) else str(value)


def _column(header: Any, values: Any) -> tuple[str, list[str]]:
    if isinstance(header, tuple):
        raise InputError(f'the header {header} has several levels; join them into one text, such as "time [h]"')
    header, values = str(header).strip(), getattr(getattr(values, "values", None), "quantity", values)  # pint-pandas
    if is_quantity(values) and np.ndim(values.magnitude) and not header.endswith(("]", ")")):
        header, values = f"{header} [{unit_of(values)}]" if unit_of(values) else header, values.magnitude
    if isinstance(values, Mapping):  # as `DataFrame.to_dict` gives it
        values = list(values.values())
    if isinstance(values, str | bytes | Set) or not hasattr(values, "__len__") or getattr(values, "ndim", 1) != 1:
        raise InputError(
            f"column '{header}' is not a list of values, but of type {type(values).__name__}; write {_EXAMPLE}"
        )
    if len(values) > MOST_ROWS:
        raise InputError(TOO_MANY_ROWS)
    try:
        return header, [*map(_cell, values)]
    except InputError as error:
        raise InputError(f"column '{header}' {error}") from None


def _named_columns(table: Any) -> list[tuple[Any, Any]]:
    kind, library = type(table).__name__, {each.__module__.partition(".")[0] for each in type(table).__mro__}
    if isinstance(table, Mapping):
        indices = {tuple(each) for each in table.values() if isinstance(each, Mapping)}
        indices |= {tuple(each.index) for each in table.values() if hasattr(each, "iloc") and each.ndim == 1}
        if len(indices) > 1 and len(set(map(len, indices))) == 1:
            raise InputError("its columns have different indices; put them into one DataFrame, which aligns them")
        return list(table.items())
    if "pandas" in library and getattr(table, "ndim", 0) == 2:
        levels = [table.index.get_level_values(k) for k in range(table.index.nlevels)]
        named = [(each.name, each) for each in levels if each.name is not None and each.name not in list(table.columns)]
        dated = [("timestamp", each) for each in levels[-1:] if each.name is None and each.dtype.kind == "M"]
        return [*(named or dated), *table.items()]
    if "polars" in library and kind == "DataFrame":
        return [(each.name, each.to_list()) for each in table.get_columns()]
    fix = {"Series": "call its .to_frame()", "LazyFrame": "call its .collect()"}.get(kind)
    raise InputError(
        f"an object of type {kind} is not a table; "
        + (fix or f"give a path, a pandas or polars DataFrame, or a mapping of columns such as {_EXAMPLE}")
    )


def _keys(table: Any) -> list[str]:
    """The last level of an index numbers the rows. By itself, it holds groups only if it repeats words."""
    index = getattr(table, "index", None)
    if not hasattr(index, "nlevels") or index is None:
        return []
    levels = [index.get_level_values(k) for k in range(index.nlevels)]
    has_words = index.nlevels == 1 and index.inferred_type in ("string", "categorical") and index.has_duplicates
    unnamed = [each for each in (levels if has_words else levels[:-1]) if each.name is None]
    return [", ".join(map(str, row)) for row in zip(*unnamed, strict=True)]


def columns_from(table: Any) -> Columns:
    found = [_column(*each) for each in _named_columns(table)]
    if not found or not any(cells for _, cells in found):
        raise InputError(f"it is empty; give columns such as {_EXAMPLE}")
    for header, cells in found:
        if len(cells) != len(found[0][1]):
            raise InputError(
                f"the columns differ in length: '{found[0][0]}' has {len(found[0][1])} values and '{header}' has "
                f"{len(cells)}; fill the shorter with None"
            )
    settings = tuple(f"# {key} = {as_text(each)}" for key, each in getattr(table, "attrs", {}).items())
    return Columns(
        tuple(header for header, _ in found), tuple(cells for _, cells in found), settings, keys=_keys(table)
    )


def open_table(table: TableLike) -> tuple[Source, str]:
    """With the name that messages and results give it."""
    if isinstance(table, str | PathLike):
        return locate(table if isinstance(table, str) else Path(table), ".csv"), str(table)
    try:
        return (found := table if isinstance(table, Columns) else columns_from(table)), found.name
    except InputError as error:
        raise InputError(f"table: {error}") from None
