"""A file as rows of text cells, in each way that it might be delimited."""

import csv
import datetime
import gc
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from itertools import chain, islice, repeat
from pathlib import Path
from typing import NamedTuple

from fem_ageing.errors import InputError, suggest
from fem_ageing.textfile import decode, read_bytes

MOST_BYTES = 100_000_000
MOST_ROWS = 1_000_000
MOST_COLUMNS = 200

Row = tuple[int, list[str]]
"""The row's number in the file, and its cells."""


class Exact(str):
    """A workbook's number: its point is a decimal point whatever the file's other cells use."""


class Layout(NamedTuple):
    """One way to split a file."""

    delimiter: str
    """Empty for a workbook, and a space for any run of blanks."""
    rows: Callable[[], Iterator[Row]]
    note: str = ""
    text: str = ""
    """The whole file, where it has a delimiter."""


def _filled(rows: Iterable[Row], path: Path) -> Iterator[Row]:
    """Rows without their empty ends, leaving out blank rows and rules."""
    try:
        for number, cells in rows:
            while cells and not cells[-1]:
                cells.pop()
            if cells and not (cells[0][:3] in ("---", "===") and not "".join(cells).strip("-=+| ")):
                yield number, cells
    except csv.Error as error:
        raise InputError(f"{path}: not a readable table ({error}); check its quotation marks") from None


@contextmanager
def uncollected() -> Iterator[None]:
    """Rows hold no cycles, and the collector's search for some would take longer than reading them."""
    collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if collecting:
            gc.enable()


def _is_plain(text: str, delimiter: str) -> bool:
    """Whether lines only need splitting: they have no quotes, padding, remarks, rules or empty ends."""
    marks = {'"', " ", "\t", "\v", "\f", "#", "---", "===", "\n\n", delimiter + "\n"} - {delimiter}
    return text.isascii() and not text.endswith(delimiter) and not any(mark in text for mark in marks)


def body(layout: Layout, skip: int) -> list[Row]:
    """The rows after the first `skip`, without remarks."""
    rows = islice(layout.rows(), skip, None)
    first = list(islice(rows, 1))
    if first and layout.text:
        rest = layout.text.split("\n", first[0][0] - 1)[-1].rstrip("\n")
        if _is_plain(rest, layout.delimiter):
            return list(enumerate(map(str.split, rest.split("\n"), repeat(layout.delimiter)), first[0][0]))
    return [row for row in chain(first, rows) if row[1][0][:1] != "#" or row[1][0][1:2].isalnum()]


def _delimited(text: str, delimiter: str) -> Iterator[Row]:
    number = 1
    for cells in (reader := csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)):
        if reader.line_num > number + 3:
            raise csv.Error(f"a quotation opens in row {number} and runs on")
        yield number, [*map(str.strip, cells)]
        number = reader.line_num + 1


def _cell(value: object) -> str:
    if isinstance(value, datetime.date):
        return value.isoformat()
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Exact(value)
    return "" if value is None else str(value).strip()


def _workbook(data: bytes, path: Path, sheet: str | None) -> list[Layout]:
    import openpyxl

    try:
        if sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(data)).infolist()) > 3 * MOST_BYTES:
            raise InputError(f"{path}: the workbook unpacks to over {3 * MOST_BYTES // 10**6} MB; save it as CSV")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            if sheet is not None and sheet not in book.sheetnames:
                raise InputError(f"{path}: there is no sheet '{sheet}'. {suggest(sheet, book.sheetnames)}")
            sheets = {}
            for page in book.worksheets:
                if sheet in (None, page.title):
                    page.reset_dimensions()
                    cells = islice(page.iter_rows(values_only=True), MOST_ROWS + 1000)
                    rows = ((number, [*map(_cell, row[:MOST_COLUMNS])]) for number, row in enumerate(cells, 1))
                    sheets[page.title] = list(_filled(rows, path))
    except InputError:
        raise
    except Exception as error:  # a damaged workbook raises many kinds
        raise InputError(f"{path}: not a readable xlsx workbook ({error}); save it again as xlsx or CSV") from None
    return [Layout("", rows.__iter__, title) for title, rows in sheets.items() if rows]


def layouts(path: Path, sheet: str | None, header_pattern: re.Pattern[str]) -> list[Layout]:
    """The ways to read a file. `header_pattern` finds the cells of a line that has only blanks between them."""
    data = read_bytes(path, MOST_BYTES)
    if data.startswith(b"PK\x03\x04"):
        return _workbook(data, path, sheet)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: an old or encrypted Excel workbook; save it as xlsx or CSV")
    text = decode(data, path)
    if text.count("\n") > MOST_ROWS + 1000:
        raise InputError(f"{path}: more than {MOST_ROWS:,} rows; merge equal rows with a count, or thin the table")

    def blank_separated() -> Iterator[Row]:
        for number, line in enumerate(io.StringIO(text), 1):
            is_header = number < 500 and len(line) < 2000 and re.search(r"[\[(a-zA-Z]{3}", line)
            yield number, header_pattern.findall(line) if is_header else line.split()

    def split_at(delimiter: str) -> Layout:
        return Layout(delimiter, lambda: _filled(_delimited(text, delimiter), path), text=text)

    return [*map(split_at, "\t;,|"), Layout(" ", lambda: _filled(blank_separated(), path))]
