"""The life of 1 km and the rate of failure, from circuits whose hazard is (L / 1 km) (t / η)^β."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from fem_ageing.foundation.arrays import Array, log_sum
from fem_ageing.foundation.constants import YEAR
from fem_ageing.statistics.failures import FailureTable
from fem_ageing.statistics.figures import Pair, exp_pair, in_table_units
from fem_ageing.statistics.one_sample import SampleFit
from fem_ageing.statistics.weibull import Group, fit_group

_PER_100_KM_YEAR = 100 * YEAR


def _merged(sample: FailureTable) -> FailureTable:
    """The rows of the likelihood. Dates have few distinct ages, so equal rows become one."""
    rows = sample.with_entries()[0]
    keys, index = np.unique(np.where(rows.failed, -rows.lower, rows.lower), return_inverse=True)
    return FailureTable(
        sample.name,
        np.abs(keys),
        np.where(keys < 0, -keys, np.inf),
        np.bincount(index, rows.count),
        {},
        table_unit=sample.table_unit,
    )


def rate_at(fit: SampleFit, ages: Array, weights: Array) -> tuple[float, Pair]:
    """The failures per 100 km·year of so many km at each age, and its limits."""
    logs = np.log(ages)

    def log_rate(x: Array) -> float:
        (log_scale,), shape = fit.likelihood.split(x)
        return math.log(_PER_100_KM_YEAR * shape) + float(
            log_sum(shape * (logs - log_scale) - logs, weights / weights.sum())
        )

    return math.exp(min(log_rate(fit.point), 700)), exp_pair(fit.estimate.limits(log_rate))


def _watched(sample: FailureTable) -> tuple[Array, Array, Array]:
    """Each circuit's first and last age, and its length."""
    assert sample.lengths is not None
    circuits, entry = ~sample.failed, 0 * sample.lower if sample.entry is None else sample.entry
    return entry[circuits], sample.lower[circuits], (sample.count * sample.lengths)[circuits]


def fit_circuits(sample: FailureTable, label: str, condition: dict[str, float], **settings: Any) -> Group:
    assert sample.lengths is not None and sample.in_service is not None
    group, (first, last, lengths) = fit_group(_merged(sample), label, condition, **settings), _watched(sample)
    serving = (sample.count * sample.lengths)[sample.in_service]
    group = replace(
        group,
        units=int(sample.count[~sample.failed].sum()),
        length_in_service_km=float(serving.sum()),
        observed_km_years=float(lengths @ (last - first)) / YEAR,
    )
    if (fit := group.fit) is None:
        return group
    group = replace(group, log_likelihood=in_table_units(sample, fit.likelihood.value(fit.point)))
    if not len(serving):
        return group
    ages, index = np.unique(sample.lower[sample.in_service], return_inverse=True)
    rate, limits = rate_at(fit, ages, np.bincount(index, serving))
    return replace(group, failures_per_100km_year=rate, failures_per_100km_year_limits=limits)


def first_failure(sample: FailureTable) -> float:
    """Its date, in s since 1970."""
    assert sample.installed is not None
    return float((sample.installed + sample.lower)[sample.failed].min(initial=np.inf))


def expected_before(sample: FailureTable, group: Group, moment: float) -> float:
    """The failures that a fit expects of a register's circuits, from the start of their record up to a date."""
    assert sample.installed is not None
    if not (group.scale and group.shape):
        return 0.0
    entry = 0 * sample.lower if sample.entry is None else sample.entry
    ages = np.clip(moment - sample.installed, entry, sample.lower)
    weights = sample.count if sample.lengths is None else sample.count * sample.lengths * ~sample.failed
    return float(weights @ ((ages / group.scale) ** group.shape - (entry / group.scale) ** group.shape))


class Observed(NamedTuple):
    """For classes of age, in s: the failures per 100 km·year that were counted, and their Poisson limits."""

    ages: Array
    rates: Array
    limits: Array


def observed_rates(sample: FailureTable, confidence: float) -> Observed:
    from scipy.special import gammaincinv

    (first, last, lengths), failed = _watched(sample), sample.failed
    classes = int(np.clip(math.sqrt(sample.count[failed].sum()), 2, 12))
    edges = np.linspace(first.min(), last.max(), classes + 1)
    counts = np.histogram(sample.lower[failed], edges, weights=sample.count[failed])[0]
    exposure = np.diff([lengths @ np.clip(edge, first, last) for edge in edges]) / _PER_100_KM_YEAR
    low = np.where(counts > 0, gammaincinv(np.maximum(counts, 1), (1 - confidence) / 2), 0.0)
    limits, is_watched = np.array([low, gammaincinv(counts + 1, (1 + confidence) / 2)]), exposure > 0
    return Observed(
        (edges[1:] + edges[:-1])[is_watched] / 2,
        counts[is_watched] / exposure[is_watched],
        limits[:, is_watched] / exposure[is_watched],
    )
