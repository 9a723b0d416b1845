"""Remaining life from a diagnostic that drifts with age towards a limit."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from fem_ageing.errors import InputError, within
from fem_ageing.laws.base import Array
from fem_ageing.results import INTERNAL, Result
from fem_ageing.stats.figures import Pair
from fem_ageing.stats.optimise import check_limits, quantile_for
from fem_ageing.study.bundled import locate
from fem_ageing.tables.diagnostics import read_diagnostics
from fem_ageing.tables.table import TableOptions, TableReading
from fem_ageing.units import any_case, converts, parse_option

OUTLIER = 2.0
"""A point is shown as an outlier beyond this many standard deviations of the line through the others."""


class _NeverReached(Exception):
    """The line does not move towards the limit."""


@dataclass(frozen=True)
class Line:
    """A straight line by least squares."""

    centre: float
    level: float
    slope: float
    spread: float
    """Σ (t − centre)²."""
    count: int
    scatter: float
    r_squared: float

    @classmethod
    def through(cls, t: Array, y: Array) -> "Line":
        offset, spread = t - t.mean(), float(np.sum((t - t.mean()) ** 2))
        slope = float(offset @ y) / spread
        left, total = float(np.sum((y - y.mean() - slope * offset) ** 2)), float(np.sum((y - y.mean()) ** 2))
        return cls(
            float(t.mean()),
            float(y.mean()),
            slope,
            spread,
            len(t),
            math.sqrt(left / (len(t) - 2)),
            1 - left / (total or 1),
        )

    def at(self, t: Array) -> Array:
        return self.level + self.slope * (t - self.centre)

    def leverage(self, t: Array) -> Array:
        return 1 / self.count + (t - self.centre) ** 2 / self.spread

    def crossing_limits(self, level: float, confidence: float, *, single: bool) -> Pair:
        """Where the confidence band, or for a `single` new value the prediction band, meets a level (Fieller)."""
        band = (quantile_for(confidence, self.count - 2) * self.scatter) ** 2
        gap, floor = level - self.level, band * (single + 1 / self.count)
        a = self.slope**2 - band / self.spread
        root = self.slope**2 * gap**2 - a * (gap**2 - floor)
        if a <= 0:  # the slope may be zero, so the level may never be reached
            soonest = self.centre + (gap**2 - floor) / (self.slope * gap + math.sqrt(root)) if gap**2 > floor else 0.0
            return max(soonest, 0.0), math.inf
        low, high = (self.centre + (self.slope * gap + sign * math.sqrt(max(root, 0))) / a for sign in (-1, 1))
        return max(low, 0.0), high


@dataclass(frozen=True)
class Point:
    time_s: float
    value: float
    studentised_residual: float
    outlier: bool
    used: bool


@dataclass(frozen=True)
class Trend:
    """That of one condition of ageing."""

    condition: str
    initial_value: float
    rate_per_s: float
    r_squared: float
    r_squared_without_outliers: float | None

    life_s: float
    """The age at which the line reaches the limit."""
    mean_limits_s: Pair
    single_limits_s: Pair
    """For one new measurement."""
    age_s: float
    remaining_life_s: float
    remaining_limits_s: Pair
    points: tuple[Point, ...]
    warnings: tuple[str, ...]
    line: Line = field(repr=False, metadata=INTERNAL)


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


def _fit(
    condition: str,
    times: Array,
    values: Array,
    used: Array,
    *,
    end: float,
    model: str,
    now: float | None,
    confidence: float,
) -> Trend:
    if used.sum() < 3 or np.ptp(times[used]) == 0:
        raise InputError("a trend with limits needs at least three values, at two or more ages")
    logarithmic = model == "exponential"
    y, level = (np.log(values), math.log(end)) if logarithmic else (values, end)
    line = Line.through(times[used], y[used])
    life = (
        line.centre + (level - line.level) / line.slope
        if abs(line.slope) * np.ptp(times) > 1e-12 * abs(line.level)
        else -1.0
    )
    if life <= 0:
        raise _NeverReached

    residuals, leverage = y - line.at(times), np.where(used, -1, 1) * line.leverage(times)
    with np.errstate(all="ignore"):
        left = line.scatter**2 * (line.count - 2) - used * residuals**2 / (1 + leverage)
        scores = residuals / np.sqrt(np.maximum(left, 0) / (line.count - 2 - used) * (1 + leverage))
    scores = np.where((line.scatter > 1e-10 * np.abs(y).max()) & (line.count > 3) & ~np.isnan(scores), scores, 0.0)
    outliers = np.abs(scores) > OUTLIER
    kept = used & ~outliers
    without = (
        Line.through(times[kept], y[kept]).r_squared if kept.sum() < used.sum() and len(set(times[kept])) > 2 else None
    )
    now = float(times.max()) if now is None else now
    mean, single = (line.crossing_limits(level, confidence, single=each) for each in (False, True))
    warnings = []
    if (outliers & used).any():
        warnings.append(
            f"{int((outliers & used).sum())} outlier(s) are kept in the fit; leave one out with --exclude "
            "only for a known cause."
        )
    if math.isinf(mean[1]):
        warnings.append("The trend does not stand out from the scatter, so the life has no upper limit.")
    if life > 1.2 * times.max():
        warnings.append(
            f"The life lies {life / times.max():.2g} times beyond the last measurement, and rests on the {model} form."
        )
    if life < now:
        warnings.append("By the trend, the limit has been reached already.")
    start = float(line.at(np.zeros(1))[0])
    rows = zip(times.tolist(), values.tolist(), scores.tolist(), outliers.tolist(), used.tolist(), strict=True)
    return Trend(
        condition=condition,
        initial_value=math.exp(min(start, 700)) if logarithmic else start,
        rate_per_s=line.slope,
        r_squared=line.r_squared,
        r_squared_without_outliers=without,
        life_s=life,
        mean_limits_s=mean,
        single_limits_s=single,
        age_s=now,
        remaining_life_s=max(life - now, 0.0),
        remaining_limits_s=(max(mean[0] - now, 0.0), max(mean[1] - now, 0.0)),
        points=tuple(Point(*row) for row in rows),
        warnings=tuple(warnings),
        line=line,
    )


def trend(
    table: str | Path,
    limit: str | float | None = None,
    *,
    value: str | None = None,
    model: str = "exponential",
    exclude: Sequence[str] = (),
    age: str | None = None,
    confidence: float = 0.95,
    options: TableOptions | None = None,
) -> TrendResult:
    """Fit a diagnostic against age, and find when it reaches `limit`.

    `value` names its column, `exclude` lists times to leave out, and `age` is today's; by default the last time.
    """
    check_limits("wald", confidence)
    if model not in ("exponential", "linear"):
        raise InputError(f"--model: '{model}' is not known; use exponential or linear")
    data, column, times, values, series = read_diagnostics(locate(table, ".csv"), options or TableOptions(), value)
    logarithmic = model == "exponential"
    data.require(
        column, (values > 0) | (not logarithmic), "must be positive for an exponential trend; or use --model linear"
    )
    limit = data.settings.get("limit") if limit is None else limit
    if limit is None:
        raise InputError(f'--limit: missing; give the value at which life ends, as in --limit "1 {column.unit}"')
    unit = next(
        (any_case(column.unit, kind) for kind in ("kV", "kV/mm", "MPa") if converts(column.unit, kind)), column.unit
    )
    if not unit and "%" in str(limit):
        raise data.error(f"the limit is in %, but '{column.header}' has no unit; add [%] to it, or give a plain number")
    end = parse_option("--limit", limit, unit)
    if logarithmic and end <= 0:
        raise InputError("--limit: must be positive for an exponential trend; or use --model linear")
    used = np.ones(len(times), dtype=bool)
    for text in exclude:
        if not (match := np.isclose(times, parse_option("--exclude", text, "s"), rtol=1e-6)).any():
            raise InputError(f"--exclude: {table} has no row at {text}")
        used &= ~match
    now, found, notes = None if age is None else parse_option("--age", age, "s"), [], data.warnings()
    for name, rows in series.items():
        where = f" at {name}" if len(series) > 1 else ""
        try:
            with within(f"{table}{where}"):
                each = _fit(
                    name, times[rows], values[rows], used[rows], end=end, model=model, now=now, confidence=confidence
                )
        except _NeverReached:
            notes.append(f"'{column.header}'{where} does not move towards {limit}, so it never reaches it")
        else:
            found.append(each)
            notes += [f"At {name}: {warning}" if where else warning for warning in each.warnings]
    if not found:
        raise data.error(f"{notes[-1]}; check --limit")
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
