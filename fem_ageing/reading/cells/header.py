"""Finds a table's header, and gives each column a role and a unit."""

import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from fem_ageing.foundation.errors import InputError, suggest
from fem_ageing.foundation.units import is_unit, same_unit
from fem_ageing.reading.cells.numbers import BOUNDS, MISSING, is_number, looks_numeric
from fem_ageing.reading.cells.source import Layout, Row

Roles = Mapping[str, Sequence[str]]
"""Each role, with the other names that a header may use for it."""
IGNORE = "ignore"
_MOST_PREAMBLE = 300
_BRACKETS = re.compile(r"(.*?)\s*(?:\[([^\[\]]*)\]|\(((?:[^()]|\([^()]*\))*)\))\s*", re.DOTALL)
_WORD = re.compile(r"(?<![\d.])[^\W\d]")
_ROW_OF_DATA = re.compile(r"[,;\t|][\d.]+[,;\t|]")
"""As it looks under the wrong delimiter."""
_UNIT_WORDS = frozenset({"hours", "minutes", "seconds", "days", "years"})


class Column(NamedTuple):
    place: int
    header: str
    role: str
    """Empty where the header is not known."""
    unit: str
    declared: bool = False
    """Whether the user gave the role, so that it is beyond doubt."""
    header_place: int | None = None
    """Where it gathers several columns of the file: the place in each row that holds the real header."""

    @property
    def name(self) -> str:
        return split_header(self.header)[0]


def split_header(cell: str) -> tuple[str, str]:
    """A header's name, in lower case, and its unit."""
    name, unit = unicodedata.normalize("NFKC", cell.replace("º", "°").replace("˚", "°")).lstrip("#% "), ""
    if match := _BRACKETS.fullmatch(name[:200]):
        name, unit = match[1], match[2] or match[3] or ""
    name = " ".join(re.sub(r"[_\-?.:]", " ", name.lower()).split())
    return name, unit.strip() or (name if name in _UNIT_WORDS else "")


def _names(roles: Roles) -> dict[str, str]:
    return {name: role for role, others in roles.items() for name in (role.replace("_", " "), *others)}


def header_pattern(roles: Roles) -> re.Pattern[str]:
    """Matches one cell of a line with only blanks between cells: a known name or a word, and its unit."""
    phrases = "|".join(re.escape(name) for name in sorted(_names(roles), key=len, reverse=True) if " " in name)
    quantity = r"[\d.,]+ (?:[kM]?V(?:/\w+)?|°C|degC|K)(?!\S)"
    return re.compile(rf"(?:{phrases or '$^'}|{quantity}|[^\s\[(]+)(?: ?(?:\[[^\]]*\]|\([^)]*\)))?|\S+", re.IGNORECASE)


def columns_of(cells: Sequence[str], roles: Roles) -> list[Column]:
    names, columns = _names(roles), []
    for place, cell in enumerate(cells):
        name, unit = split_header(cell)
        columns.append(Column(place, cell, names.get(name, ""), unit))
    return columns


def declared(text: str, place: int, roles: Roles, header: str = "") -> Column:
    """A column as the user describes it, such as "time [h]" or "ignore"."""
    (column,) = columns_of([text.strip()], {**roles, IGNORE: ("", "skip")})
    if not column.role:
        raise InputError(f"'{text}' is not a kind of column. {suggest(split_header(text)[0], [*roles, IGNORE])}")
    return column._replace(place=place, header=header or column.header, declared=True)


def remapped(columns: list[Column], mapping: Mapping[str, str], roles: Roles, *, strict: bool) -> list[Column]:
    """Columns with the user's descriptions applied. Each key is a header or a column's number from 1."""
    columns = list(columns)
    for key, text in mapping.items():
        wanted = key.strip().lower()
        found = [c for c in columns if wanted in (c.header.lower(), split_header(c.header)[0], str(c.place + 1))]
        if not found and strict:
            raise InputError(f"there is no column '{key}'. {suggest(key, [c.header for c in columns])}")
        for old in found[:1]:
            new = declared(text, old.place, roles, old.header)
            columns[old.place] = new._replace(unit=new.unit or old.unit)
    return columns


def _is_data(cells: Sequence[str]) -> bool:
    return not cells[0].startswith("#") and any(looks_numeric(cell) for cell in cells)


def _is_like(cells: Sequence[str], below: Sequence[str]) -> bool:
    """Whether a row has its numbers where the row below has them. A word such as "age" in it is then no header."""
    ours, theirs = ([place for place, cell in enumerate(row) if is_number(cell)] for row in (cells, below))
    return bool(ours) and ours == theirs and len(ours) <= len(cells) / 2


def _are_units(cells: Sequence[str]) -> bool:
    filled = set(cells) - MISSING
    return bool(filled) and all(len(each) < 20 and is_unit(each.strip("[]()")) for each in filled)


def _with_units(path: Path, names: Sequence[str], units: Sequence[str]) -> list[str]:
    """A header with the row of units below it folded in."""
    cells = []
    for name, cell in zip(names, [*units, *[""] * len(names)], strict=False):
        header_unit, unit = split_header(name)[1], cell.strip("[]()")
        if header_unit and unit not in MISSING and not same_unit(header_unit, unit):
            raise InputError(f"{path}: the header '{name}' and the row below it, '{unit}', give two units; keep one")
        cells.append(name if header_unit or unit in MISSING else f"{name} [{unit}]")
    return cells


class Found(NamedTuple):
    layout: Layout
    columns: list[Column]
    preamble: list[Row]
    skip: int
    """Rows before the data."""


def _top(layout: Layout) -> list[Row]:
    try:
        return list(islice(layout.rows(), _MOST_PREAMBLE))
    except InputError:
        if layout.delimiter == "," or layout.delimiter in layout.text.lstrip().partition("\n")[0]:
            raise
        return []


def _refuse_several_sheets(path: Path, candidates: Sequence[Found]) -> None:
    if len(sheets := {found.layout.sheet for found in candidates}) > 1:
        raise InputError(
            f"{path}: the sheets {', '.join(sorted(sheets))} all hold tables; "
            "choose one with `sheet=` (in a study, the key sheet)"
        )


def find_header(
    path: Path,
    layouts: Sequence[Layout],
    roles: Roles,
    mapping: Mapping[str, str],
    bonus: Callable[[Sequence[Column]], int],
) -> Found:
    """The row, under any delimiter, with the most known names and with numbers below it."""
    candidates = []
    for order, layout in enumerate(layouts):
        rows = _top(layout)
        for index, (_, cells) in enumerate(rows[:-1]):
            if not _WORD.search(" ".join(cells)) or (
                len(cells) == 1 and layout.delimiter and _ROW_OF_DATA.search(cells[0]) and not mapping
            ):
                continue
            below = [row for _, row in rows[index + 1 : index + 30] if not row[0].startswith("#")]
            skip = index + 1
            if (
                len(below) > 1
                and not _is_data(below[0])
                and not any(c.role for c in columns_of(below[0], roles) if c.header.lower() not in _UNIT_WORDS)
            ):
                if any(split_header(cell)[1] for cell in cells) and not _are_units(below[0]):
                    below = below[1:]  # a first row of data that cannot be read; its error comes later
                else:
                    cells, below, skip = _with_units(path, cells, below[0]), below[1:], skip + 1
            below = [row for row in below if set(map(str.lower, row)) - MISSING]
            if not below or not _is_data(below[0]) or all(is_number(cell) for cell in cells):
                continue
            if index and _is_like(cells, below[0]) and len(rows[index - 1][1]) >= len(cells):
                continue
            columns = remapped(columns_of(cells, roles), mapping, roles, strict=False)
            score = sum(bool(column.role) for column in columns) + bonus(columns)
            fits = len(cells) == max(len(row) for row in below[:3]) and (len(cells) > 1 or is_number(below[0][0]))
            if score and (fits or layout.delimiter != " "):  # any title splits at its blanks
                rank = (score, fits, -order, -index)
                candidates.append((rank, Found(layout, columns, rows[:index], skip)))
    if not candidates:
        example = ",".join(list(roles)[:3])
        raise InputError(
            f"{path}: no header with numbers below it was found. Name the columns with their units, "
            f"from: {example}, ..."
        )
    best = max(candidates, key=lambda entry: entry[0])[1]
    _refuse_several_sheets(path, [found for _, found in candidates])
    return best._replace(columns=remapped(best.columns, mapping, roles, strict=True))


def find_data(path: Path, layouts: Sequence[Layout], columns: list[Column], numeric: Sequence[int]) -> Found:
    """Where the rows start that fit columns which the user has described in full."""

    def numbers(cells: Sequence[str]) -> list[bool]:
        padded = [*cells, *[""] * (len(columns) - len(cells))]  # a row's empty end is cut off
        fits = len(padded) == len(columns) and any(is_number(padded[place].lstrip(BOUNDS)) for place in numeric)
        known = [padded[place].lower() in MISSING or looks_numeric(padded[place]) for place in numeric]
        return [fits and (len(cells) == len(columns) or 2 * len(cells) > len(columns)), *known]

    candidates = []
    for layout in layouts:
        rows = _top(layout)
        start = next((index for index, (_, cells) in enumerate(rows) if all(numbers(cells))), None)
        if start is not None:
            # A damaged first row must be reported, not taken for the end of the preamble.
            while (
                start
                and any(is_number(cell) for cell in rows[start - 1][1][:1] + rows[start - 1][1][-1:])
                and (2 * sum(map(is_number, rows[start - 1][1])) >= len(columns) >= len(rows[start - 1][1]) - 1)
            ):
                start -= 1
            candidates.append(Found(layout, columns, rows[:start], start))
            if layout.delimiter:
                break
    if not candidates:
        raise InputError(f"{path}: no row has the {len(columns)} cells that `columns=` describes; list every column")
    _refuse_several_sheets(path, candidates)
    return candidates[0]
