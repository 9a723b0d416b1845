"""Which rows of a failure table failed. The meaning of a code is never guessed."""

import numpy as np
from numpy.typing import NDArray

from fem_ageing.tables.header import split_header
from fem_ageing.tables.table import Table, TableOptions

ROLES = {
    "failed": ("failure", "fail", "event", "broke down", "broken"),
    "suspended": ("censored", "survived", "suspension", "right censored"),
    "status": ("state", "censor", "censoring", "code", "tag", "result", "outcome", "f/s"),
}
_WORDS = {
    **dict.fromkeys(("f", "fail", "failed", "failure", "breakdown", "broken", "broke"), True),
    **dict.fromkeys(
        ("s", "c", "susp", "suspended", "suspension", "censored", "survived", "running", "unfailed"), False
    ),
}
_ANSWERS = {**dict.fromkeys(("1", "yes", "y", "true"), True), **dict.fromkeys(("0", "no", "n", "false"), False)}


def _code(cell: str) -> str:
    code = cell.strip().lower()
    whole, mark, fraction = code.replace(",", ".").partition(".")
    return whole if mark and whole.lstrip("-").isdigit() and not fraction.strip("0") else code


def _refuse_hidden_status(table: Table) -> None:
    """A status column under an unknown name would turn survivors into failures."""
    for column in table.columns:
        codes = set() if column.role else set(map(_code, table.texts(column)))
        coded = len(codes) == 2 and codes <= {*_ANSWERS, "2", "-1"}
        if coded or any(_WORDS.get(code) is False and len(code) > 1 for code in codes) or codes == {"f", "s"}:
            name = split_header(column.header)[0] or str(column.place + 1)
            raise table.error(
                f"column '{column.header}' may say which units failed. If it does, give "
                f"{table.how_to_map(name, 'status')} with --failed CODE and --survived CODE; if not, "
                f"{table.how_to_map(name, 'ignore')}"
            )


def read_status(table: Table, options: TableOptions, used: NDArray[np.bool_]) -> NDArray[np.bool_] | None:
    """Whether each row failed, or None where the table has no such column. Only the `used` rows must say."""
    columns = [column for role in ROLES if (column := table.find(role))]
    if len(columns) > 1:
        raise table.error(
            f"both '{columns[0].header}' and '{columns[1].header}' say which units failed; "
            f"drop one with {table.how_to_map(columns[1].header, 'ignore')}"
        )
    if not columns:
        if options.failed or options.survived:
            raise table.error(f"--failed needs a column to apply to; name it with {table.how_to_map('NAME', 'status')}")
        _refuse_hidden_status(table)
        return None
    column, meanings = columns[0], dict(_WORDS)
    if column.role != "status" and not (options.failed or options.survived):
        meanings |= {code: answer == (column.role == "failed") for code, answer in _ANSWERS.items()}
    if both := {*map(_code, options.failed)} & {*map(_code, options.survived)}:
        raise table.error(f"the code '{both.pop()}' is given to both --failed and --survived")
    meanings |= {_code(code): True for code in options.failed} | {_code(code): False for code in options.survived}
    cells = table.texts(column)
    known = {cell: meanings.get(_code(cell), -1) for cell in set(cells)}
    found = np.fromiter(map(known.__getitem__, cells), np.int8)
    complaint = "could mean failed or survived; say which codes mean what with --failed CODE and --survived CODE"
    table.require(column, (found >= 0) | ~used, complaint)
    return found > 0
