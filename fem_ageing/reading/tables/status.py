"""Which rows of a failure table failed. The meaning of a code is never guessed."""

import re
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from fem_ageing.reading.cells.header import split_header
from fem_ageing.reading.cells.options import TableOptions
from fem_ageing.reading.cells.table import Table


class Status(IntEnum):
    SURVIVED = 0
    FAILED = 1
    FOUND_FAILED = 2
    """At some time before the row's."""
    EXACT = 3


ROLES = {
    "failed": ("failure", "fail", "event", "broke down", "broken"),
    "suspended": ("censored", "survived", "suspension", "right censored"),
    "status": (
        "state",
        "censor",
        "censoring",
        "code",
        "tag",
        "result",
        "outcome",
        "f/s",
        "f/c",
        "cens",
        "censoring type",
        "censor code",
        "censor type",
    ),
}
_WORDS: dict[str, int] = {
    **dict.fromkeys(
        ("f", "fail", "failed", "failure", "breakdown", "broken", "broke", "interval", "interval censored"),
        Status.FAILED,
    ),
    **dict.fromkeys(
        ("s", "c", "susp", "suspended", "suspension", "censored", "survived", "running", "unfailed"), Status.SURVIVED
    ),
    **dict.fromkeys(("right", "right censored", "rc"), Status.SURVIVED),
    **dict.fromkeys(("left", "left censored", "lc"), Status.FOUND_FAILED),
    **dict.fromkeys(("exact", "uncensored"), Status.EXACT),
}
_ANSWERS = {**dict.fromkeys(("1", "yes", "y", "true"), True), **dict.fromkeys(("0", "no", "n", "false"), False)}
_VAGUE_HEADERS = ("category", "type", "kind", "event type", "condition", "group")
_SURVIVAL = re.compile(
    r"\b(surviv|suspen|censor|unfailed|still running|not? (fail|break)|withdrawn|(removed|taken) (from|off) test)"
)


def _code(cell: str) -> str:
    code = re.sub("(?<=[a-z])[-_]", " ", cell.strip().lower())
    return f"{float(code.replace(',', '.')):g}" if re.fullmatch(r"-?\d+([.,]\d+)?(e[-+]?\d+)?", code) else code


def _refuse_hidden_status(table: Table) -> None:
    """A status column under an unknown name would turn survivors into failures."""
    for column in table.columns:
        codes = set() if column.role else set(map(_code, table.texts(column)))
        coded = len(codes) == 2 and codes <= {*_ANSWERS, "2", "-1"} and len(table.rows) > 2
        if (
            coded
            or any(_SURVIVAL.search(code) or code == "running" for code in codes)
            or codes in ({"f", "s"}, {"f", "c"})
        ):
            name = split_header(column.header)[0] or str(column.place + 1)
            raise table.error(
                f"column '{column.header}' may say which units failed. If it does, give "
                f'{table.how_to_map(name, "status")} with `failed=["CODE"]` and `survived=["CODE"]`; if not, '
                f"{table.how_to_map(name, 'ignore')}"
            )


def named_by_content(table: Table) -> Table:
    """A column with a vague header is the status if it holds nothing but words for a failure and for a survivor."""
    for column in table.columns:
        if column.name in _VAGUE_HEADERS and not column.declared and not any(map(table.find, ROLES)):
            meanings = {_WORDS.get(_code(cell)) for cell in set(table.texts(column))}
            if None not in meanings and {Status.FAILED, Status.SURVIVED} <= meanings:
                return table.with_role(column, "status")
    return table


def read_status(table: Table, options: TableOptions, used: NDArray[np.bool_]) -> NDArray[np.int8] | None:
    """Each row's `Status`, or None where the table has no such column. Only the `used` rows must say."""
    columns = [column for role in ROLES if (column := table.find(role))]
    if len(columns) > 1:
        raise table.error(
            f"both '{columns[0].header}' and '{columns[1].header}' say which units failed; "
            f"drop one with {table.how_to_map(columns[1].header, 'ignore')}"
        )
    if not columns:
        if options.failed or options.survived:
            raise table.error(
                f"`failed=` needs a column to apply to; name it with {table.how_to_map('NAME', 'status')}"
            )
        _refuse_hidden_status(table)
        return None
    column, meanings = columns[0], dict(_WORDS)
    if column.role != "status" and not (options.failed or options.survived):
        answers = _ANSWERS | ({"t": True, "f": False} if {"T", "t"} & set(table.texts(column)) else {})
        meanings |= {code: answer == (column.role == "failed") for code, answer in answers.items()}
    if both := {*map(_code, options.failed)} & {*map(_code, options.survived)}:
        raise table.error(f"the code '{both.pop()}' is given to both `failed=` and `survived=`")
    meanings |= {_code(code): True for code in options.failed} | {_code(code): False for code in options.survived}
    cells = table.texts(column)
    known = {cell: meanings.get(_code(cell), -1) for cell in set(cells)}
    found = np.fromiter(map(known.__getitem__, cells), np.int8)
    complaint = (
        'could mean failed or survived; say which codes mean what with `failed=["CODE"]` and `survived=["CODE"]`'
    )
    table.require(column, (found >= 0) | ~used, complaint)
    return found
