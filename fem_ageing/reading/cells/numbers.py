"""Numbers in cells, with either decimal mark and with thousands separators."""

import math
import re
from collections.abc import Iterable
from typing import Literal

from fem_ageing.foundation.errors import InputError

Decimal = Literal["point", "comma"]
MISSING = frozenset({"", "na", "n/a", "n.a.", "-", "--", "–", "—", "#n/a", "*", ".", "?", "null", "<na>"})
BOUNDS = "<>≤≥= "
"""What may stand before a number that is only a bound."""
_NUMBER = re.compile(r"([+-]?(?:\d[\d.,]*(?:[ '’\xa0\u202f]\d{3}[\d.,]*)*|[.,]\d+))([eE][+-]?\d+)?\s*(.*)", re.ASCII)
_GROUPED = {mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(?:{re.escape(mark)}\d{{3}})+") for mark in ".,"}


class Exact(str):
    """A workbook's number: its point is a decimal point whatever the file's other cells use."""


def read_clock(cell: str, unit: str) -> float | None:
    """The seconds in "112:30:00", or in "112:30" where the column's unit says which parts those are."""
    if not (match := re.fullmatch(r"(\d+):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?", cell)):
        return None
    if match[3] or unit.lower().startswith("h"):
        return 3600 * int(match[1]) + 60 * int(match[2]) + float((match[3] or "0").replace(",", "."))
    if unit.lower().startswith("m"):
        return 60 * int(match[1]) + int(match[2])
    raise InputError(f"'{cell}' could be hours and minutes, or minutes and seconds; add [h:mm] or [m:ss] to the header")


def looks_numeric(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell.lstrip(BOUNDS).replace("−", "-")))


def is_number(cell: str) -> bool:
    """A number with nothing after it."""
    return bool((match := _NUMBER.fullmatch(cell.replace("−", "-"))) and not match[3])


def _evidence(cell: str) -> str:
    """The decimal mark that a cell proves: "point" or "comma"; or the mark that it leaves open; or nothing."""
    match = _NUMBER.fullmatch(cell.lstrip(BOUNDS).replace("−", "-"))
    if not match:
        return ""
    digits = match[1]
    last = "," if digits.rfind(",") > digits.rfind(".") else "." if "." in digits else ""
    if last and not match[2] and _GROUPED[last].fullmatch(digits):
        if digits.count(last) == 1:
            return last
        last = "." if last == "," else ","
    return {",": "comma", ".": "point", "": ""}[last]


def decimal_mark(cells: Iterable[tuple[int, str]], delimiter: str, option: str) -> Decimal:
    """The mark that the numbered cells prove. `option` names the setting that settles a doubt."""
    first: dict[str, tuple[int, str]] = {}
    for row, cell in cells:
        if not isinstance(cell, Exact) and ("," in cell or ("." in cell and "point" not in first)):
            first.setdefault(_evidence(cell), (row, cell))
    if "point" in first and "comma" in first:
        (row, cell), (other_row, other) = first["comma"], first["point"]
        raise InputError(f"row {row} has a decimal comma ('{cell}') but row {other_row} a point ('{other}'); use one")
    if "comma" in first:
        return "comma"
    doubt = first.get(",") or (first.get(".") if delimiter == ";" else None)
    if doubt and "point" not in first:
        raise InputError(
            f"row {doubt[0]}: in '{doubt[1]}' the mark may be decimal or may separate thousands; "
            f"say which is the decimal mark with {option.format('point')} or {option.format('comma')}"
        )
    return "point"


def read_number(cell: str, decimal: Decimal) -> tuple[float, str]:
    """The cell's number, and any unit after it."""
    match = _NUMBER.fullmatch(cell.replace("−", "-"))
    if not match:
        raise InputError(f"'{cell[:60]}' is not a number")
    mark, separator = (",", ".") if decimal == "comma" and not isinstance(cell, Exact) else (".", ",")
    whole, _, fraction = re.sub("[ '’\xa0\u202f]", "", match[1]).partition(mark)
    if not (fraction or "0").isdigit() or (separator in whole and not _GROUPED[separator].fullmatch(whole)):
        raise InputError(f"'{cell[:60]}' is not a number with a decimal {decimal}")
    value = float(f"{whole.replace(separator, '')}.{fraction or 0}{match[2] or ''}")
    if not math.isfinite(value):
        raise InputError(f"'{cell[:60]}' is too large")
    return value, match[3]
