"""A result as a Python session wants it: one line, a piece of HTML, figures and frames."""

import dataclasses
import importlib
import importlib.util
from collections.abc import Callable, Iterator, Mapping, Sequence
from enum import Enum
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from fem_ageing.foundation.errors import InputError, suggest
from fem_ageing.foundation.results import Result
from fem_ageing.output.page import Plot, Rows
from fem_ageing.output.saving import page_of, tables_of

_LIBRARIES = ("pandas", "polars", "dict")
_LONGEST_LINE = 160
_NOT_DATA = ("inputs", "reading", "tables", "keys", "profile")


def one_line(result: Result) -> str:
    line = " ".join(page_of(result).headline.split())
    return f"<{type(result).__name__}: {line[:_LONGEST_LINE]}{'…' if len(line) > _LONGEST_LINE else ''}>"


def fragment(result: Result) -> str:
    from fem_ageing.output.html import render_fragment

    return render_fragment(page_of(result))


def figures(result: Result) -> list[Any]:
    from fem_ageing.output.figures import Figures, draw, noting_glyphs

    with noting_glyphs():
        return Figures(
            draw(each) for _, blocks in page_of(result).in_report for each in blocks if isinstance(each, Plot)
        )


def animate(result: Any, path: Path, count: int) -> Path:
    from fem_ageing.analyses.run.snapshots import film
    from fem_ageing.output.film import gif_bytes

    if path.suffix.lower() != ".gif" or not path.parent.is_dir():
        raise InputError(f"{path}: give the name of a .gif file, in a folder that exists")
    growth = result.growth.trajectory
    path.write_bytes(gif_bytes(growth, film(growth, count)))
    return path


def _members(value: Any) -> Iterator[tuple[str, Any]]:
    if dataclasses.is_dataclass(value):
        names = (each.name for each in dataclasses.fields(value) if not each.metadata.get("internal"))
        yield from ((name, getattr(value, name)) for name in names if name not in _NOT_DATA)
    elif isinstance(value, Mapping):
        yield from ((str(key), each) for key, each in value.items())


def _leaves(value: Any, prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, each in _members(value):
        if dataclasses.is_dataclass(each) or isinstance(each, Mapping):
            yield from _leaves(each, f"{prefix}{name}.")
        else:
            yield prefix + name, each


def _record(value: Any) -> dict[str, Any]:
    """Its single values under dotted names, with a pair of limits as two."""
    found: dict[str, Any] = {}
    for name, each in _leaves(value):
        if not isinstance(each, tuple | list | np.ndarray):
            found[name] = each
        elif len(each) == 2 and any(word in name for word in ("limits", "range", "position")):
            ends = ("x", "y") if name.endswith("position_mm") else ("low", "high")
            found |= {f"{name}.{end}": one for end, one in zip(ends, each, strict=True)}
    return found


def _rows(values: Sequence[Any]) -> Rows:
    records = [*map(_record, values)]
    header = list(dict.fromkeys(name for record in records for name in record))
    return header, [[*map(record.get, header)] for record in records]


def _tables(result: Result) -> dict[str, Callable[[], Rows]]:
    """Those of its layout, and then every list of records that the result holds."""
    tables = tables_of(result) | tables_of(result, "frames")
    found: dict[str, Callable[[], Rows]] = {name: partial(tables.__getitem__, name) for name in tables}
    for name, each in _leaves(result):
        if isinstance(each, tuple) and each and dataclasses.is_dataclass(each[0]):
            found.setdefault(name, partial(_rows, each))
    checks = {name: found.pop(name) for name in found.keys() & {"verdict.checks"}}  # the first is the default table
    return found | {"summary": partial(_rows, [result])} | checks


def _as_frame(table: Rows, library: str | None) -> Any:
    library = library or next(each for each in _LIBRARIES if each == "dict" or importlib.util.find_spec(each))
    if library not in _LIBRARIES:
        raise InputError(f"`library=`: '{library}' is not known. {suggest(library, _LIBRARIES)}")
    rows = [[each.value if isinstance(each, Enum) else each for each in row] for row in table[1]]
    columns = {name: [row[place] for row in rows] for place, name in enumerate(table[0])}
    if library == "dict":
        return columns
    return importlib.import_module(library).DataFrame(columns, **{"strict": False} if library == "polars" else {})


def frames(result: Result, library: str | None) -> dict[str, Any]:
    return {name: _as_frame(make(), library) for name, make in _tables(result).items()}


def frame(result: Result, name: str | None, library: str | None) -> Any:
    tables = _tables(result)
    if (name := name or next(iter(tables))) not in tables:
        raise InputError(f"`name=`: this result has no table '{name}'. {suggest(name, tables)}")
    return _as_frame(tables[name](), library)
