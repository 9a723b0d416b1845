"""The Weibull distribution of one test condition."""

import math
from dataclasses import dataclass

import numpy as np

from fem_ageing.foundation.arrays import Array, log_sum
from fem_ageing.statistics.failures import FailureTable
from fem_ageing.statistics.groups import plotting_positions, reduced_variate, typical_times
from fem_ageing.statistics.likelihood import LOG_SHAPE_BOUNDS, Damage, Likelihood, Model, differences
from fem_ageing.statistics.optimise import Estimate, Limits, maximise, quantile_for


class NoEstimate(Exception):
    """The data have no finite estimate; the message says why."""


class _Sample(Model):
    """x is ln of the scale, followed in the three-parameter form by the location over the first failure."""

    def __init__(self, table: FailureTable, located: bool) -> None:
        self.table, self.located = table, located
        self.first = float(table.upper.min())
        self.bounds = np.array([[-np.inf, 0.0], [np.inf, 1 - 1e-4]])[:, : 1 + located]
        self._upper = table.upper[table.failed & (table.lower < table.upper)]

    def location(self, x: Array) -> float:
        return float(x[1]) * self.first if self.located else 0.0

    def damage(self, x: Array) -> Damage:
        with np.errstate(divide="ignore"):
            lower, upper = (np.log(np.maximum(each - self.location(x), 0)) for each in (self.table.lower, self._upper))
        return Damage(lower - x[0], upper - x[0], -lower if self.located else None)

    def slopes(self, x: Array) -> Damage:
        if not self.located:
            return Damage(-np.ones((len(self.table.lower), 1)), -np.ones((len(self._upper), 1)))
        lower = differences(lambda at: self.damage(at).lower, x, 1e-7)
        return Damage(lower, differences(lambda at: self.damage(at).upper, x, 1e-7), -lower * [0, 1])


@dataclass(frozen=True, eq=False)
class SampleFit:
    model: _Sample
    likelihood: Likelihood
    estimate: Estimate
    point: Array
    """The estimate that is reported: the likelihood's maximum, or the rank regression's."""

    def percentile(self, x: Array, probability: float) -> Array:
        """ln of the value by which a fraction has failed."""
        parameters, shape = self.likelihood.split(x)
        above = parameters[0] + reduced_variate(probability) / shape
        return np.asarray(np.logaddexp(above, math.log(max(self.model.location(parameters), 1e-300))))


def _refuse_degenerate(table: FailureTable, shape: float | None, located: bool) -> None:
    if not table.failed.any():
        raise NoEstimate("no unit failed, so the data only show that the life is long; `shape=` gives its lower limit")
    if not table.lower.any():
        raise NoEstimate("every unit had failed by its first inspection, so the data only show that the life is short")
    if not shape and table.lower.max() <= table.upper.min():
        why = "all failures fall at one time and no unit outlived it"
        if table.count[table.failed].sum() == 1:
            why = "there is a single failure and no unit outlived it"
        raise NoEstimate(f"{why}, so the shape has no finite estimate; add data, or fix the shape with `shape=`")
    if located and len(np.unique(table.upper[table.failed])) < 3:
        raise NoEstimate("the three-parameter form needs at least three different failure times")


def least_log_scale(log_times: Array, count: Array, shape: float, confidence: float) -> float:
    """ln of the scale at which all these units would survive with a probability of only 1 − confidence."""
    return float(log_sum(shape * log_times, count) - math.log(-math.log1p(-confidence))) / shape


def _rank_regression(table: FailureTable, shape: float | None, on_ranks: bool) -> Array:
    """The line through the probability plot: of ln t on the ranks, or with `on_ranks` the other way round."""
    if (table.failed & (table.lower < table.upper)).any():
        raise NoEstimate('rank regression needs the moment of each failure; use `method="likelihood"` for intervals')
    times, ranks = plotting_positions(table.lower, table)
    x, y = np.log(times), reduced_variate(ranks)
    if shape:
        return np.array([x.mean() - y.mean() / shape])
    if np.ptp(x) == 0:
        raise NoEstimate('rank regression needs failures at two different times; use `method="likelihood"`')
    spread = np.cov(x, y)
    slope = spread[0, 1] / spread[0, 0] if on_ranks else spread[1, 1] / spread[0, 1]
    return np.array([x.mean() - y.mean() / slope, math.log(slope)])


def straightest_location(table: FailureTable) -> float:
    """The location, from zero to the first failure, that makes the probability plot straightest."""
    from scipy.optimize import minimize_scalar

    _refuse_degenerate(table, None, located=True)
    times, ranks = plotting_positions(typical_times(table), table)
    y, places = reduced_variate(ranks), np.linspace(0, float(times[0]) * (1 - 1e-6), 33)

    def bend(place: float) -> float:
        return -float(np.corrcoef(np.log(times - place), y)[0, 1])

    best = int(np.argmin([*map(bend, places)]))
    bounds = places[max(best - 1, 0)], places[min(best + 1, 32)]
    return float(
        min(places[best], minimize_scalar(bend, bounds=bounds, options={"xatol": 1e-8 * times[0]}).x, key=bend)
    )


def fit_sample(
    table: FailureTable,
    *,
    shape: float | None = None,
    method: str = "likelihood",
    located: bool = False,
    limits: Limits = "likelihood-ratio",
    confidence: float = 0.9,
) -> SampleFit:
    _refuse_degenerate(table, shape, located)
    model = _Sample(table.with_entries()[0], located)
    likelihood, logs = Likelihood(model, shape), np.log(typical_times(table))
    if located and not shape:
        likelihood.bounds[0, -1] = 0.0  # below a shape of 1 the likelihood has no bound at the first failure
    centre = float(logs.max() if shape else np.average(logs, weights=np.maximum(table.count, 0)))
    starts = [np.array([centre, place])[: 1 + located] for place in ((0.0, 0.5, 0.9) if located else (0.0,))]
    peaks = [maximise(likelihood, likelihood.start(start)) for start in starts]
    if located:
        peaks = [peak for peak in peaks if peak[0][1] < 1 - 2e-4 and (shape or peak[0][-1] > 0)]
        if not peaks:
            raise NoEstimate(
                "the three-parameter likelihood has no maximum, as the shape tends to 1 or less; "
                'use two parameters, or `method="rank"`'
            )
    x, value = max(peaks, key=lambda peak: peak[1])
    if (
        not math.isfinite(value)
        or abs(x[0] - centre) > 60
        or not (shape or LOG_SHAPE_BOUNDS[0] < x[-1] < LOG_SHAPE_BOUNDS[1])
    ):
        raise NoEstimate(
            "the likelihood has no maximum at a finite scale and shape; add data, or fix the shape with `shape=`"
        )
    estimate = Estimate(likelihood, x, quantile_for(confidence), limits, curved=located)
    return SampleFit(
        model, likelihood, estimate, x if method == "likelihood" else _rank_regression(table, shape, method == "rank-y")
    )
