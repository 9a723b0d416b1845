"""A workbook's sheets as rows of text cells. A cell means what the sheet shows."""

import datetime
import io
import operator
import re
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree import ElementTree

from fem_ageing.foundation.errors import InputError, suggest
from fem_ageing.foundation.units import is_unit
from fem_ageing.reading.cells.numbers import Exact

MOST_ROWS = 1_000_000
MOST_COLUMNS = 200
TOO_MANY_ROWS = f"more than {MOST_ROWS:,} rows; merge equal rows with a count, or thin the table"
_MOST_UNPACKED = 300_000_000
_PREAMBLE = 1000
_WIDE = f"a row has values beyond its first {MOST_COLUMNS} cells; keep the table in the first columns"


_COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}


class _Display(NamedTuple):
    """What one section of a number format makes of a number."""

    sign: str
    """Of a bound."""
    scale: float
    unit: str
    elapsed: bool
    """Whether the number is a time in days, shown as in [h]."""
    instead: str | None
    """The words that it shows in place of the number, if it shows no digits."""


@dataclass
class Sheet:
    title: str
    rows: dict[int, list[str]] = field(default_factory=dict)
    """By their number, from 1."""
    hidden: set[int] = field(default_factory=set)
    merged: list[tuple[int, int, int]] = field(default_factory=list)
    """The column, from 0, and the first and last row of each merged range."""

    def shown(self) -> list[tuple[int, list[str]]]:
        """The visible rows, with a value that is merged down several rows repeated in each."""
        for column, first, last in self.merged:
            if len(top := self.rows.get(first, [])) > column:
                for cells in filter(None, map(self.rows.get, range(first + 1, last + 1))):
                    cells += [""] * (column + 1 - len(cells))
                    cells[column] = top[column]
        return [(number, cells) for number, cells in self.rows.items() if number not in self.hidden]


@lru_cache(maxsize=256)
def _sections(code: str) -> list[tuple[tuple[str, float] | None, str]]:
    """A number format's sections for numbers, each with its condition."""
    found = re.findall(r'((?:"[^"]*"|\\.|\[[^\]]*\]|[^;])*);', code + ";")[:3]
    conditions = (re.search(r"\[(<[=>]?|>=?|=)\s*([-+]?[\d.]+(?:[eE][-+]?\d+)?)\]", each) for each in found)
    return [
        ((match[1], float(match[2])) if match else None, each) for match, each in zip(conditions, found, strict=True)
    ]


def _section_for(code: str, value: float) -> tuple[str, bool]:
    """And whether conditions chose it. Without any, the sections differ only in how they show a sign or a zero."""
    sections = _sections(code)
    if not any(condition for condition, _ in sections):
        return sections[0][1], False
    for index, (condition, section) in enumerate(sections):
        if index == 1 and len(sections) == 3:
            condition = condition or ("<", 0.0)
        if condition is None or _COMPARISONS[condition[0]](value, condition[1]):
            return section, True
    return "General", True


@lru_cache(maxsize=256)
def _display(section: str) -> _Display:
    bare = re.sub(r"\[[^\]]*\]|[_*].", "", section)
    words = "".join(map("".join, re.findall(r'"([^"]*)"|\\(.)|([<>≤≥=])', bare))).strip()
    digits, elapsed = re.sub(r'"[^"]*"|\\.|[<>≤≥=]', "", bare).strip(), bool(re.search(r"(?i)\[(h+|m+|s+)\]", section))
    scale = 1000.0 ** -(len(digits) - len(digits.rstrip(",")))
    sign, unit = (words[0], words[1:].lstrip("= ")) if words[:1] in tuple("<>≤≥") else ("", words)
    if "+" in (unit[:1], unit[-1:]) and not re.match(r'"\+"|\\\+', bare):
        sign, unit = ">", unit.strip("+ ")
    instead = None if elapsed or re.search("(?i)[0#?@]|general|[hms]", digits) else words
    if "%" in digits:
        return _Display(sign, 100 * scale, " %", elapsed, instead)
    return _Display(sign, scale, f" {unit}" if is_unit(unit) else "", elapsed, instead)


def _text(value: object, code: str = "General") -> str:
    lasts = isinstance(value, datetime.timedelta)
    number = value / datetime.timedelta(days=1) if isinstance(value, datetime.timedelta) else value
    if isinstance(number, int | float) and not isinstance(number, bool):
        section, chosen = _section_for(code, number)
        shown = _display(section)
        if chosen and shown.instead is not None:
            return shown.instead
        if lasts or shown.elapsed:
            minutes, seconds = divmod(round(86400 * number, 3), 60)
            return Exact(f"{shown.sign}{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}".removesuffix(".000"))
        return Exact(f"{shown.sign}{number if shown.scale == 1 else format(number * shown.scale, '.15g')}{shown.unit}")
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat()
    return "" if value is None else str(value).strip()


def _survey(xml: bytes) -> tuple[int, int]:
    """The last row and column that hold a value, found without parsing: styled empty cells may reach far beyond."""
    from openpyxl.utils import column_index_from_string

    if xml.count(b"row>") > MOST_ROWS + _PREAMBLE:
        filled = sum(b"v>" in row or b"is>" in row for row in xml.split(b"row>"))
        if filled > MOST_ROWS + _PREAMBLE:
            raise InputError(TOO_MANY_ROWS)
    places = re.findall(rb'<c r="([A-Z]+)(\d+)"[^>]*[^/>]?(?<!/)>(?!</c>)', xml)
    if not places or re.search(rb'<(?:\w+:c\b|c>|c (?!r="))', xml):  # other writers: let the parser find the cells
        return 1_048_576, MOST_COLUMNS
    widest = max(column_index_from_string(name.decode()) for name in {name for name, _ in places})
    if widest > MOST_COLUMNS:
        raise InputError(_WIDE)
    return int(places[-1][1]), widest


def _xlsx(archive: zipfile.ZipFile, data: bytes, wanted: str | None) -> Iterator[Sheet]:
    import openpyxl
    from openpyxl.utils import range_boundaries

    names = [name for name in archive.namelist() if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name)]
    extents = {name: _survey(archive.read(name)) for name in names}
    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    for page in book.worksheets:
        sheet, part = Sheet(page.title), vars(page)["_worksheet_path"]
        if wanted in (None, page.title):
            xml = archive.read(part)
            formula = rb'<(?:\w+:)?c r="(\w+)"(?![^>]*t="str")[^>]*><(?:\w+:)?f\b[^>]*(?:/>|>[^<]*</(?:\w+:)?f>)'
            unsaved = {match.decode() for match in re.findall(formula + rb"(?!<(?:\w+:)?v>[^<])", xml)}
            page.reset_dimensions()
            last, widest = extents.get(part) or _survey(xml)
            for number, row in enumerate(page.iter_rows(max_row=last, max_col=widest), 1):
                if any(cell.value is not None for cell in row):
                    sheet.rows[number] = ["" if c.value is None else _text(c.value, c.number_format) for c in row]
            for name in unsaved:
                column, number = (each or 1 for each in range_boundaries(name)[:2])
                cells = sheet.rows.setdefault(number, [])
                cells += [""] * (column - len(cells))
                cells[column - 1] = f"#UNSAVED {name}"
            sheet.rows = dict(sorted(sheet.rows.items())) if unsaved else sheet.rows
            tags = re.findall(rb'<(?:\w+:)?row [^>]*hidden="(?:1|true)"[^>]*>', xml) if b"hidden=" in xml else []
            sheet.hidden = {int(match[1]) for tag in tags if (match := re.search(rb' r="(\d+)"', tag))}
            for reference in re.findall(rb'mergeCell ref="([A-Z\d:]+)"', xml):
                column, first, _, final = (each or 1 for each in range_boundaries(reference.decode()))
                sheet.merged.append((column - 1, first, final))
        yield sheet


def _xls(data: bytes) -> Iterator[Sheet]:
    import xlrd

    book = xlrd.open_workbook(file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO())

    def text(cell: Any) -> str:
        code = book.format_map[book.xf_list[cell.xf_index].format_key].format_str or "General"
        if cell.ctype == xlrd.XL_CELL_DATE:
            elapsed = not re.search("[dy]", re.sub(r'\[[^\]]*\]|"[^"]*"', "", code.lower()))
            return _text(
                datetime.timedelta(cell.value) if elapsed else xlrd.xldate_as_datetime(cell.value, book.datemode), code
            )
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code[cell.value])
        return _text(bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value, code)

    for page in book.sheets():
        yield Sheet(
            page.name,
            {row + 1: [*map(text, page.row(row))] for row in range(page.nrows)},
            {row + 1 for row, facts in page.rowinfo_map.items() if facts.hidden},
            [(column, first + 1, beyond) for first, beyond, column, _ in page.merged_cells],
        )


def _attributes(element: ElementTree.Element) -> dict[str, str]:
    return {name.rpartition("}")[2]: value for name, value in element.attrib.items()}


def _ods_text(cell: ElementTree.Element, facts: dict[str, str]) -> str:
    shown = " ".join("".join(each.itertext()) for each in cell if each.tag.endswith("}p")).strip()
    kind = facts.get("value-type")
    if kind in ("float", "percentage", "currency"):
        words = re.sub(r"[-+\d.,]+(?:[eE][-+]?\d+)?", "", shown).strip()
        return _text(float(facts["value"]), "0%" if kind == "percentage" else f'0"{words}"')
    if kind == "time":
        parts = {unit: float(value) for value, unit in re.findall(r"([\d.]+)([DHMS])", facts["time-value"])}
        return _text(
            datetime.timedelta(parts.get("D", 0), parts.get("S", 0), 0, 0, parts.get("M", 0), parts.get("H", 0)),
            f'"{shown[:1]}"[h]' if shown.startswith(tuple("<>≤≥")) else "[h]",
        )
    if "formula" in facts and not kind and not any(each.tag.endswith("}p") for each in cell):
        return "#UNSAVED"
    return facts.get("date-value") or facts.get("boolean-value") or shown


def _ods(archive: zipfile.ZipFile) -> Iterator[Sheet]:
    """Read from the XML itself: the libraries for it hide a cell's kind, or hold the whole document as objects."""
    xml, sheet, number = archive.read("content.xml"), Sheet(""), 1
    if xml.count(b"</table:table-row>") > MOST_ROWS + _PREAMBLE:
        raise InputError(TOO_MANY_ROWS)
    for _, element in ElementTree.iterparse(io.BytesIO(xml)):
        if element.tag.endswith("}table"):
            sheet.title = _attributes(element).get("name", "")
            yield sheet
            sheet, number = Sheet(""), 1
        elif element.tag.endswith("}table-row"):
            cells, column, row = list[str](), 0, _attributes(element)
            for cell in element:
                facts = _attributes(cell)
                repeats = int(facts.get("number-columns-repeated", 1))
                if text := _ods_text(cell, facts):
                    if column + repeats > MOST_COLUMNS:
                        raise InputError(_WIDE)
                    cells += [""] * (column - len(cells)) + [text] * repeats
                    sheet.merged.append((column, number, number + int(facts.get("number-rows-spanned", 1)) - 1))
                column += repeats
            repeats = int(row.get("number-rows-repeated", 1))
            if cells and len(sheet.rows) + repeats > MOST_ROWS + _PREAMBLE:
                raise InputError(TOO_MANY_ROWS)
            for each in range(number, number + repeats) if cells else ():
                sheet.rows[each] = list(cells)
                sheet.hidden.update([each] if row.get("visibility", "visible") != "visible" else [])
            number += repeats
            element.clear()


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def read_sheets(data: bytes, path: Path, wanted: str | None) -> list[Sheet]:
    """The sheets of an xlsx, xls or ods file; or the one that is wanted."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            if data.startswith(b"PK"):
                archive = zipfile.ZipFile(io.BytesIO(data))
                if sum(entry.file_size for entry in archive.infolist()) > _MOST_UNPACKED:
                    raise InputError(f"the workbook unpacks to over {_MOST_UNPACKED // 10**6} MB; save it as CSV")
                sheets = list(_ods(archive) if "content.xml" in archive.namelist() else _xlsx(archive, data, wanted))
            else:
                sheets = list(_xls(data))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except Exception as error:  # a damaged workbook raises many kinds
        raise InputError(f"{path}: not a readable workbook ({error}); save it again as xlsx or CSV") from None
    if wanted is not None and wanted not in (titles := [sheet.title for sheet in sheets]):
        raise InputError(f"{path}: there is no sheet '{wanted}'. {suggest(wanted, titles)}")
    return [sheet for sheet in sheets if wanted in (None, sheet.title)]
