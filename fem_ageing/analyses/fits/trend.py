"""Remaining life from a diagnostic that drifts with age towards a limit."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fem_ageing.foundation.arrays import without_float_warnings
from fem_ageing.foundation.errors import InputError, within
from fem_ageing.foundation.results import Result, TableReading
from fem_ageing.foundation.units import any_case, as_text, as_texts, converts, parse_option
from fem_ageing.reading.cells.frames import TableLike, open_table
from fem_ageing.reading.cells.options import TableOptions
from fem_ageing.reading.tables.diagnostics import read_diagnostics
from fem_ageing.statistics.optimise import check_limits
from fem_ageing.statistics.trend import NeverReached, Trend, fit_trend


@dataclass(frozen=True)
class TrendResult(Trend, Result):
    """The condition with the shortest life, with all the conditions in `groups`."""

    kind = "trend"

    table: str
    column: str
    unit: str
    model: str
    """"exponential": initial_value × exp(rate × t). "linear": initial_value + rate × t."""
    limit: float
    confidence: float
    groups: tuple[Trend, ...]
    reading: TableReading


@without_float_warnings
def trend(
    table: TableLike,
    limit: Any = None,
    *,
    value: str | None = None,
    model: str = "exponential",
    exclude: Any = (),
    age: Any = None,
    confidence: float = 0.95,
    options: TableOptions | None = None,
) -> TrendResult:
    """Fit a diagnostic against age, and find when it reaches a limit.

    Parameters
    ----------
    table : str, Path, mapping or DataFrame
        A file, a bundled name, a mapping of columns, or a pandas or polars frame. Each header names its unit.
    limit : quantity or float, optional
        The value at which life ends; by default the table's own setting.
    value : str, optional
        The diagnostic's column.
    model : {"exponential", "linear"}
        How it drifts.
    exclude : sequence of quantities, optional
        Ages whose rows are left out.
    age : quantity, optional
        Today's age; by default the last row's.
    confidence : float, default 0.95
        Of the two-sided limits.
    options : TableOptions, optional
        Settles what the table leaves open.

    Returns
    -------
    Result
        With `life_s`, `remaining_life_s`, and the limits for the mean and for one value, in s.

    References
    ----------
    Cao, dissertation on the ageing of 15 kV EPR cable, Mississippi State University, chapter 6.

    Examples
    --------
    >>> round(fa.trend("cao-inception", "8.7 kV").life_s / 3600)
    3176
    """
    check_limits("wald", confidence)
    if model not in ("exponential", "linear"):
        raise InputError(f"`model=`: '{model}' is not known; use exponential or linear")
    source, table = open_table(table)
    data, column, times, values, series = read_diagnostics(source, options or TableOptions(), value)
    logarithmic = model == "exponential"
    data.require(
        column, (values > 0) | (not logarithmic), 'must be positive for an exponential trend; or use `model="linear"`'
    )
    stated = data.settings.get("limit")
    limit = stated if limit is None else as_text(limit)
    if limit is None:
        raise InputError(f'`limit=`: missing; give the value at which life ends, as in `limit="1 {column.unit}"`')
    unit = next(
        (any_case(column.unit, kind) for kind in ("kV", "kV/mm", "MPa") if converts(column.unit, kind)), column.unit
    )
    if not unit and "%" in str(limit):
        raise data.error(f"the limit is in %, but '{column.header}' has no unit; add [%] to it, or give a plain number")
    end = parse_option("`limit=`", limit, unit)
    if logarithmic and end <= 0:
        raise InputError('`limit=`: must be positive for an exponential trend; or use `model="linear"`')
    used = np.ones(len(times), dtype=bool)
    for text in as_texts(exclude):
        if not (match := np.isclose(times, parse_option("`exclude=`", text, "s"), rtol=1e-6)).any():
            raise InputError(f"`exclude=`: {table} has no row at {text}")
        used &= ~match
    now, found, notes = None if age is None else parse_option("`age=`", age, "s"), [], data.warnings()
    for name, rows in series.items():
        where = f" at {name}" if len(series) > 1 else ""
        try:
            with within(f"{table}{where}"):
                each = fit_trend(
                    name, times[rows], values[rows], used[rows], end=end, model=model, now=now, confidence=confidence
                )
        except NeverReached:
            notes.append(f"'{column.header}'{where} does not move towards {limit}, so it never reaches it")
        else:
            found.append(each)
            notes += [f"At {name}: {warning}" if where else warning for warning in each.warnings]
    if not found:
        raise data.error(f"{notes[-1]}; check `limit=`")
    first = replace(min(found, key=lambda each: each.life_s), warnings=tuple(notes))
    return TrendResult(
        **vars(first),
        table=str(table),
        column=column.header,
        unit=unit,
        model=model,
        limit=end,
        confidence=confidence,
        groups=tuple(found),
        reading=data.reading(),
    )
