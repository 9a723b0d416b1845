"""A straight line through a diagnostic, and when it reaches a limit."""

import math
from dataclasses import dataclass, field

import numpy as np

from fem_ageing.foundation.arrays import Array
from fem_ageing.foundation.errors import InputError
from fem_ageing.foundation.results import INTERNAL
from fem_ageing.statistics.figures import Pair
from fem_ageing.statistics.optimise import quantile_for

OUTLIER = 2.0
"""A point is shown as an outlier beyond this many standard deviations of the line through the others."""


class NeverReached(Exception):
    """The line does not move towards the limit."""


@dataclass(frozen=True)
class Line:
    """A straight line by least squares. Importing SciPy's `linregress` would double the time of `trend`."""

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


def fit_trend(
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
        raise NeverReached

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
            f"{int((outliers & used).sum())} outlier(s) are kept in the fit; leave one out with `exclude=` "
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
