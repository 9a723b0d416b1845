"""A file as rows of text cells, in each way that it might be delimited."""

import csv
import gc
import io
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from itertools import chain, compress, islice, repeat
from pathlib import Path
from typing import NamedTuple

from fem_ageing.foundation.errors import InputError
from fem_ageing.reading.cells.numbers import is_number
from fem_ageing.reading.cells.workbooks import MOST_ROWS, TOO_MANY_ROWS, is_workbook, read_sheets
from fem_ageing.reading.textfile import decode, read_bytes

MOST_BYTES = 100_000_000


Row = tuple[int, list[str]]
"""The row's number in the file, and its cells."""


class Layout(NamedTuple):
    """One way to split a file."""

    delimiter: str
    """Empty for a workbook, and a space for any run of blanks."""
    rows: Callable[[], Iterator[Row]]
    sheet: str = ""
    text: str = ""
    """The whole file, where it has a delimiter."""
    hidden: tuple[int, ...] = ()
    """The rows of a sheet that are left out, since it does not show them."""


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
    """Whether lines only need splitting: they have no quotes, padding, remarks or rules."""
    marks = {'"', " ", "\t", "\v", "\f", "#", "---", "===", "\n\n"} - {delimiter}
    return text.isascii() and not any(mark in text for mark in marks)


def body(layout: Layout, skip: int) -> list[Row]:
    """The rows after the first `skip`, without remarks."""
    rows = islice(layout.rows(), skip, None)
    first = list(islice(rows, 1))
    if first and layout.text:
        rest = layout.text.split("\n", first[0][0] - 1)[-1].rstrip("\n")
        if _is_plain(rest, layout.delimiter):
            lines = list(map(str.rstrip, rest.split("\n"), repeat(layout.delimiter)))
            return list(compress(enumerate(map(str.split, lines, repeat(layout.delimiter)), first[0][0]), lines))
    return [row for row in chain(first, rows) if row[1][0][:1] != "#" or row[1][0][1:2].isalnum()]


def _delimited(text: str, delimiter: str) -> Iterator[Row]:
    number = 1
    for cells in (reader := csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)):
        if reader.line_num > number:  # a note may have several lines, but a stray quotation mark swallows rows
            lines = [line.split(delimiter) for cell in cells for line in cell.split("\n")[1:]]
            if len(lines) > 3 or any(len(line) > 1 and any(is_number(each.strip()) for each in line) for line in lines):
                raise csv.Error(f"a quotation opens in row {number} and runs on over the rows below")
        yield number, [*map(str.strip, cells)]
        number = reader.line_num + 1


def layouts(path: Path, sheet: str | None, header_pattern: re.Pattern[str]) -> list[Layout]:
    """The ways to read a file. `header_pattern` finds the cells of a line that has only blanks between them."""
    data = read_bytes(path, MOST_BYTES)
    if is_workbook(data):
        return [
            Layout(
                "", rows.__iter__, page.title, hidden=tuple(n for n in sorted(page.hidden) if any(page.rows.get(n, ())))
            )
            for page in read_sheets(data, path, sheet)
            if (rows := list(_filled(page.shown(), path)))
        ]

    text = decode(data, path)
    if text.count("\n") > MOST_ROWS + 1000:
        raise InputError(f"{path}: {TOO_MANY_ROWS}")

    def blank_separated() -> Iterator[Row]:
        for number, line in enumerate(io.StringIO(text), 1):
            is_header = number < 500 and len(line) < 2000 and re.search(r"[\[(a-zA-Z]{3}", line)
            yield number, header_pattern.findall(line) if is_header else line.split()

    def split_at(delimiter: str) -> Layout:
        return Layout(delimiter, lambda: _filled(_delimited(text, delimiter), path), text=text)

    return [*map(split_at, "\t;,|"), Layout(" ", lambda: _filled(blank_separated(), path))]
