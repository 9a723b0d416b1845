"""A table whose columns have roles and units."""

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, compress
from operator import itemgetter
from pathlib import Path

import numpy as np

from fem_ageing.foundation.arrays import Array
from fem_ageing.foundation.errors import InputError, within
from fem_ageing.foundation.results import ColumnReading, Settings, TableReading
from fem_ageing.foundation.units import USUAL, conversion, likely_slip, same_unit
from fem_ageing.reading.cells import header
from fem_ageing.reading.cells.frames import KEYS_HEADER, Columns, Source
from fem_ageing.reading.cells.header import Column, Roles
from fem_ageing.reading.cells.numbers import MISSING, Decimal, decimal_mark, read_clock, read_number
from fem_ageing.reading.cells.options import TableOptions
from fem_ageing.reading.cells.source import Layout, Row, body, layouts
from fem_ageing.reading.cells.workbooks import MOST_ROWS, TOO_MANY_ROWS

_CLOSING = re.compile(r"(?i)\W*(end\b|eof\b|source\b|notes?\b|(export|generat|print|creat)ed\b|\d+ (rows|records)\b|$)")
Bonus = Callable[[Sequence[Column]], int]
_LONGEST_LABEL = 200
_DATE = re.compile(r"\d{4}-\d\d-\d\d|\d\d?[./]\d\d?[./]\d{4}\b")
_DATE_ADVICE = "Give the time on test; or for `weibull`, a register with the columns 'installed' and 'failure date'"

_SETTING = re.compile(r"^#[ \t]*([\w-]+(?: [\w-]+){0,2})[ \t]*=[ \t]*(.*)", re.MULTILINE)
_SUMMARIES = ("total", "sum", "mean", "average", "median")


@dataclass(frozen=True)
class Table:
    path: Source
    columns: list[Column]
    rows: list[Row]
    preamble: list[str]
    settings: Settings
    decimal: Decimal
    study_key: str = ""
    """The study's table that names the file, whose keys then stand in for options."""
    sheet: str = ""
    skipped: int = 0
    notes: list[str] = field(default_factory=list)
    """What is worth a warning. All the tables made from one file share this list."""

    def note(self, text: str) -> None:
        self.notes.append(f"{self.path.name}: {text}")

    def with_role(self, column: Column, role: str) -> "Table":
        return replace(self, columns=[each._replace(role=role) if each == column else each for each in self.columns])

    def keeping(self, kept: Array, why: str) -> "Table":
        """Without some rows, which a note names."""
        if not len(left := np.flatnonzero(~kept)):
            return self
        self.note(f"{len(left)} row(s) {why} left out, from row {self.rows[left[0]][0]} on.")
        return replace(self, rows=list(compress(self.rows, kept.tolist())), skipped=self.skipped + len(left))

    def reading(self, failed: int | None = None, survived: int | None = None) -> TableReading:
        columns = (
            ColumnReading(c.header, c.role if c.role not in ("", header.IGNORE) else None, c.unit) for c in self.columns
        )
        return TableReading(
            self.path.name, self.sheet or None, tuple(columns), len(self.rows), self.skipped, failed, survived
        )

    def labels(self, column: Column, *, blanks: bool = False) -> Array:
        """A column that sorts the rows into groups."""
        cells = self.texts(column)
        lengths = np.fromiter(map(len, cells), int)
        self.require(column, lengths <= _LONGEST_LABEL, f"is a label of over {_LONGEST_LABEL} characters; shorten it")
        self.require(
            column, (lengths > 0) | (blanks or not lengths.any()), "names no group; write the label in every row"
        )
        return np.array(cells)

    @property
    def listing(self) -> str:
        return f"Its columns are: {', '.join(each.header[:40] for each in self.columns[:30])}"

    def error(self, message: str, row: int | None = None) -> InputError:
        """`row` counts the rows of data from zero."""
        return InputError(f"{self.path}: " + ("" if row is None else f"row {self.rows[row][0]}: ") + message)

    def how_to_map(self, column: str, meaning: str) -> str:
        if self.study_key:
            return f'{self.study_key}.columns = {{ "{column}" = "{meaning}" }}'
        return f'`options=TableOptions(column={{"{column}": "{meaning}"}})`'

    def find(self, role: str) -> Column | None:
        found = [column for column in self.columns if column.role == role]
        if len(found) > 1:
            raise self.error(
                f"the columns '{found[0].header}' and '{found[1].header}' both give {role}; "
                f"drop one with {self.how_to_map(str(found[1].place + 1), 'ignore')}"
            )
        return found[0] if found else None

    def header_at(self, column: Column, row: int) -> str:
        """In a wide table, each cell comes from a column of its own."""
        return column.header if column.header_place is None else self.rows[row][1][column.header_place]

    def texts(self, column: Column) -> list[str]:
        place = column.place
        try:
            return list(map(itemgetter(place), map(itemgetter(1), self.rows)))
        except IndexError:
            return [cells[place] if place < len(cells) else "" for _, cells in self.rows]

    def numbers(self, column: Column, unit: str, cells: Sequence[str] | None = None) -> Array:
        """A column in a unit, with NaN for a missing value. The unit "K" is an absolute temperature."""
        cells = self.texts(column) if cells is None else cells
        units, joined = {}, "".join(cells)
        try:
            if self.decimal == "comma" or not joined.isascii() or re.search("[_nN]", joined):
                raise ValueError
            values = np.array(cells, dtype=float)
        except ValueError:
            values = np.full(len(cells), np.nan)
            for row, cell in enumerate(cells):
                try:
                    if ":" in cell and unit == "s" and (seconds := read_clock(cell, column.unit)) is not None:
                        values[row], units[row] = seconds, (1.0, 0.0)
                    elif unit == "Hz" and cell.lower() == "dc":
                        values[row], units[row] = 0.0, (1.0, 0.0)
                    elif _DATE.match(cell):
                        raise InputError(
                            f"'{cell[:60]}' is a date, and not a number. "
                            f"{_DATE_ADVICE if unit == 's' else 'Correct it'}"
                        )
                    elif cell.lower() not in MISSING:
                        values[row], cell_unit = read_number(cell, self.decimal)
                        if cell_unit and (unit or not same_unit(cell_unit, column.unit)):
                            units[row] = self._conversion(cell_unit, unit)
                except InputError as error:
                    raise self.error(f"column '{self.header_at(column, row)}': {error}", row) from None
        factor, offset = np.ones(len(values)), np.zeros(len(values))
        if unit and len(units) < np.isfinite(values).sum():
            name = header.split_header(column.header)[0] or str(column.place + 1)
            example = f"{column.role.replace('_', ' ')} [{'degC' if unit == 'K' else unit}]"
            try:
                if not column.unit:
                    raise InputError("it has no unit, and none is guessed")
                factor[:], offset[:] = self._conversion(column.unit, unit)
            except InputError as error:
                raise self.error(
                    f"column '{column.header}': {error}. Write the header as, say, '{example}', "
                    f"or give {self.how_to_map(name, example)}"
                ) from None
        for row, pair in units.items():
            factor[row], offset[row] = pair
        with np.errstate(over="ignore"):
            given, values = values, values * factor + offset
        self.require(column, ~(np.abs(values) > 1e100), "is too large")
        if unit == "K":
            self.require(column, ~(values <= 0), "is at or below absolute zero")
        for usual in USUAL.values():
            odd = np.flatnonzero(((values < usual[1]) & (values > 0)) | (values > usual[2]) if usual[0] == unit else [])
            if len(odd) and column.role != "step":
                text = cells[odd[0]] if odd[0] in units else f"{given[odd[0]]:g} {column.unit}"
                self.note(
                    f"row {self.rows[odd[0]][0]}: column '{self.header_at(column, odd[0])}': "
                    f"{likely_slip(text, *usual)}"
                )
        return np.asarray(values)

    @staticmethod
    def _conversion(given: str, unit: str) -> tuple[float, float]:
        if not unit:
            raise InputError(f"'{given}' follows a plain number")
        return conversion(given, unit, absolute=unit == "K")

    def require(self, column: Column, valid: Array | np.typing.NDArray[np.bool_], complaint: str) -> None:
        if not valid.all():
            row = int(np.argmin(valid))
            raise self.error(
                f"column '{self.header_at(column, row)}': '{self.texts(column)[row][:60]}' {complaint}", row
            )

    def complete(self, column: Column, unit: str) -> Array:
        """As `numbers`, for a column in which every row needs a value."""
        values = self.numbers(column, unit)
        self.require(column, ~np.isnan(values), "is not a number; fill the cell or remove the row")
        return values

    def warnings(self, *, settings: bool = True) -> list[str]:
        """The notes, and one on the columns that were not understood. Without `settings`, those may still be read."""
        names = [f"'{column.header[:60]}'" for column in self.columns if not column.role and column.header]
        unused = [f"{self.path.name}: the column(s) {', '.join(names)} are not used."] if names else []
        return list(dict.fromkeys([*unused, *self.notes, *(self.settings.warnings() if settings else ())]))

    def with_cell_unit(self, column: Column) -> Column:
        """A column with the unit that its cells carry, where its header has none."""
        match = re.fullmatch(r"[-+\d.,eE]+ ?(\D+)", next(filter(None, self.texts(column)), ""))
        return column._replace(unit=match[1]) if match and not column.unit else column


def _settings(path: Source, preamble: Sequence[str], text: str) -> Settings:
    """A line below the header is never used, and so gets its warning."""
    matches = (_SETTING.fullmatch(line.rstrip(" \t,;")) for line in preamble)
    above = {match[1].lower(): match[2] for match in matches if match}
    anywhere = (match[1].lower() for match in _SETTING.finditer(text if "#" in text else ""))
    return Settings(above, path.name, [key for key in dict.fromkeys(anywhere) if key not in above])


def _check_rows(path: Source, rows: list[Row], width: int, *, exact: bool) -> None:
    for number, cells in rows[-5:]:
        if (word := next(filter(None, cells)).lower().rstrip(":.")) in _SUMMARIES:
            raise InputError(
                f"{path}: row {number} holds a {word}, not a measurement; remove it, or start it with '# '"
            )
    for number, cells in rows:
        if len(cells) != width and (exact or len(cells) > width):
            fix = "Quote any number that holds a comma, write NA in an empty cell" if width > 1 else "Remove the others"
            raise InputError(
                f"{path}: row {number} has {len(cells)} cells, but the header has {width}. "
                f"{fix}, and start a remark with '# '"
            )


def _from_columns(source: Columns, roles: Roles, options: TableOptions) -> tuple[header.Found, list[Row]]:
    """The rows are numbered from 0, as Python does. Those that hold nothing are left out, as blank lines are."""
    source = source.with_keys(header.columns_of(source.headers, roles)) if "group" in roles else source
    columns = header.remapped(header.columns_of(source.headers, roles), options.column, roles, strict=True)
    if options.columns:
        listed = (
            [*options.columns, "group"]
            if source.headers[-1:] == (KEYS_HEADER,) and len(options.columns) < len(columns)
            else options.columns
        )
        if len(listed) != len(columns):
            raise InputError(f"it has {len(columns)} columns, but `columns=` lists {len(options.columns)}")
        columns = [header.declared(text, place, roles) for place, text in enumerate(listed)]
    if not (rows := [(k, list(cells)) for k, cells in enumerate(zip(*source.cells, strict=True)) if any(cells)]):
        raise InputError("every value is missing")
    return header.Found(Layout("", rows.__iter__), columns, [(-1, [each]) for each in source.settings], 0), rows


def _from_file(
    path: Path, roles: Roles, options: TableOptions, text_roles: Collection[str], bonus: Bonus
) -> tuple[header.Found, list[Row]]:
    ways = layouts(path, options.sheet, header.header_pattern(roles))
    if options.columns:
        columns = [header.declared(text, place, roles) for place, text in enumerate(options.columns)]
        numeric = [column.place for column in columns if column.role not in (*text_roles, header.IGNORE)]
        found = header.find_data(path, ways, columns, numeric)
    else:
        found = header.find_header(path, ways, roles, options.column, bonus)
    return found, body(found.layout, found.skip)


def read_table(
    path: Source,
    roles: Roles,
    options: TableOptions,
    *,
    text_roles: Collection[str] = (),
    bonus: Bonus = lambda _: 0,
    study_key: str = "",
) -> Table:
    """Read a table. `bonus` counts the cells of a possible header that are known other than by name."""
    if isinstance(path, Columns):
        with within(path):
            found, rows = _from_columns(path, roles, options)
        empty = len(path.cells[0]) - len(rows)
    else:
        (found, rows), empty = _from_file(path, roles, options, text_roles, bonus), 0
    layout, columns = found.layout, found.columns
    if len(rows) > MOST_ROWS:
        raise InputError(f"{path}: {TOO_MANY_ROWS}")
    notes, closing = (
        ([f"{path.name}: {empty} row(s) in which every value is missing are left out."] if empty else []),
        0,
    )
    while (
        rows
        and len(last := rows[-1][1]) in (1, 3 * (layout.delimiter == " "))
        and last[0] not in MISSING
        and _CLOSING.match(" ".join(last))
    ):
        notes.append(f"{path.name}: row {rows.pop()[0]}, '{' '.join(last)[:40]}', is taken for a closing line.")
        closing += 1
    if hidden := [number for number in layout.hidden if number > (found.preamble[-1][0] if found.preamble else 0)]:
        notes.append(
            f"{path.name}: {len(hidden)} hidden or filtered row(s), from row {hidden[0]} on, are left out; show "
            "them to count them."
        )
    used = [column.place for column in columns if column.role != header.IGNORE]
    for number, cells in rows if not layout.delimiter else ():
        for cell in (cells[place] for place in used if place < len(cells) and cells[place].startswith("#UNSAVED")):
            raise InputError(
                f"{path}: row {number}: the formula in cell{cell[8:]} has no stored value; open the workbook in a "
                "spreadsheet program and save it"
            )
    _check_rows(path, rows, len(columns), exact=layout.delimiter == " ")
    places = [c.place for c in columns if c.role not in (*text_roles, header.IGNORE) and (c.role or bonus(columns))]
    option = f'{study_key}.decimal = "{{}}"' if study_key else '`decimal="{}"`'
    doubtful = rows if layout.delimiter == ";" or "," in "".join(chain.from_iterable(map(itemgetter(1), rows))) else []
    with within(path):
        numeric_cells = ((row, cells[place]) for row, cells in doubtful for place in places if place < len(cells))
        decimal = options.decimal or decimal_mark(numeric_cells, layout.delimiter, option)
    preamble = [(layout.delimiter or " ").join(cells) for _, cells in found.preamble]
    return Table(
        path=path,
        columns=columns,
        rows=rows,
        preamble=preamble,
        settings=_settings(path, preamble, layout.text),
        decimal=decimal,
        study_key=study_key,
        sheet=layout.sheet,
        skipped=closing + empty + len(hidden),
        notes=notes,
    )
