"""Remaining life from a diagnostic that drifts with age towards a limit."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from fem_ageing.errors import InputError, suggest
from fem_ageing.laws.base import Array
from fem_ageing.results import INTERNAL, Result
from fem_ageing.stats.figures import Pair
from fem_ageing.stats.optimise import check_limits, quantile_for
from fem_ageing.study.bundled import locate
from fem_ageing.tables.header import Column, split_header
from fem_ageing.tables.table import Table, TableOptions, read_table
from fem_ageing.units import any_case, converts, parse_option

_ROLES = {
    "time": ("age", "ageing time", "aging time", "hours", "days", "years", "duration"),
    "value": ("average", "mean"),
}
OUTLIER = 2.0
"""A point is shown as an outlier beyond this many standard deviations of the line through the others."""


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
class TrendResult(Result):
    kind = "trend"

    table: str
    column: str
    unit: str
    model: str
    """"exponential": initial_value × exp(rate × t). "linear": initial_value + rate × t."""
    initial_value: float
    rate_per_s: float
    r_squared: float
    r_squared_without_outliers: float | None
    limit: float
    confidence: float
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


def _value_column(table: Table, name: str | None) -> Column:
    others = [column for column in table.columns if column.role in ("", "value")]
    names = [split_header(column.header)[0] for column in others]
    if name is not None:
        if split_header(name)[0] not in names:
            raise table.error(f"there is no column '{name}'. {suggest(name, names)}")
        return others[names.index(split_header(name)[0])]
    if column := table.find("value") or (others[0] if len(others) == 1 else None):
        return column
    raise table.error(
        f"say which column holds the diagnostic with --value NAME; there are: {', '.join(names) or 'none'}"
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
    data = read_table(
        locate(table, ".csv"), _ROLES, options or TableOptions(), bonus=lambda columns: any(c.role for c in columns)
    )
    if (clock := data.find("time")) is None:
        raise data.error(f"no column gives the age; head it 'time [h]', or give {data.how_to_map('NAME', 'time [h]')}")
    column, logarithmic = _value_column(data, value), model == "exponential"
    values = data.numbers(column._replace(unit=""), "")
    data = replace(data, rows=[row for row, each in zip(data.rows, values, strict=True) if not math.isnan(each)])
    times, values = data.complete(clock, "s"), values[~np.isnan(values)]
    data.require(clock, times >= 0, "must not be negative")
    data.require(
        column, (values > 0) | (not logarithmic), "must be positive for an exponential trend; or use --model linear"
    )
    limit = data.settings.get("limit") if limit is None else limit
    if limit is None:
        raise InputError(f'--limit: missing; give the value at which life ends, as in --limit "1 {column.unit}"')
    unit = next(
        (any_case(column.unit, kind) for kind in ("kV", "kV/mm", "MPa") if converts(column.unit, kind)), column.unit
    )
    end = parse_option("--limit", limit, unit)
    if logarithmic and end <= 0:
        raise InputError("--limit: must be positive for an exponential trend; or use --model linear")
    used = np.ones(len(times), dtype=bool)
    for text in exclude:
        if not (match := np.isclose(times, parse_option("--exclude", text, "s"), rtol=1e-6)).any():
            raise InputError(f"--exclude: {table} has no row at {text}")
        used &= ~match
    if used.sum() < 3 or np.ptp(times[used]) == 0:
        raise data.error("a trend with limits needs at least three values, at two or more ages")
    y, level = (np.log(values), math.log(end)) if logarithmic else (values, end)
    line = Line.through(times[used], y[used])
    life = (
        line.centre + (level - line.level) / line.slope
        if abs(line.slope) * np.ptp(times) > 1e-12 * abs(line.level)
        else -1.0
    )
    if life <= 0:
        raise data.error(f"'{column.header}' does not move towards {limit}, so it never reaches it; check --limit")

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
    now = float(times.max()) if age is None else parse_option("--age", age, "s")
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
    return TrendResult(
        str(table),
        column.header,
        unit,
        model,
        math.exp(min(start, 700)) if logarithmic else start,
        line.slope,
        line.r_squared,
        without,
        end,
        confidence,
        life,
        mean,
        single,
        now,
        max(life - now, 0.0),
        (max(mean[0] - now, 0.0), max(mean[1] - now, 0.0)),
        tuple(
            Point(*row)
            for row in zip(
                times.tolist(), values.tolist(), scores.tolist(), outliers.tolist(), used.tolist(), strict=True
            )
        ),
        tuple(warnings),
        line,
    )
