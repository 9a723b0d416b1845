"""A Weibull fit with its limits, for each condition of a test."""

import math
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from fem_ageing.foundation.errors import InputError
from fem_ageing.foundation.results import INTERNAL
from fem_ageing.statistics import groups
from fem_ageing.statistics.failures import FailureTable
from fem_ageing.statistics.figures import PERCENTILES, Pair, exp_pair, in_table_units
from fem_ageing.statistics.one_sample import NoEstimate, SampleFit, fit_sample, least_log_scale, straightest_location

MOST_GROUPS = 500


@dataclass(frozen=True)
class Group:
    """Values are in the result's `unit`. Without an estimate they are None, and `refusal` says why.

    With no failure and a fixed shape there are only the lower limits, which are then one-sided.
    """

    label: str
    condition: dict[str, float]
    units: int
    failures: int
    refusal: str | None = None
    scale: float | None = None
    scale_limits: Pair | None = None
    shape: float | None = None
    shape_limits: Pair | None = None
    location: float | None = None
    location_limits: Pair | None = None
    percentiles: dict[str, float] = field(default_factory=dict)
    percentile_limits: dict[str, Pair] = field(default_factory=dict)
    log_likelihood: float | None = None
    """With densities in the table's own unit."""
    failures_per_100km_year: float | None = None
    """Of a register, as are the next three: of the circuits in service at the end of the record, each at its age."""
    failures_per_100km_year_limits: Pair | None = None
    length_in_service_km: float | None = None
    observed_km_years: float | None = None
    fit: SampleFit | None = field(default=None, repr=False, compare=False, metadata=INTERNAL)


def _ranked_with_location(sample: FailureTable, label: str, condition: dict[str, float], **settings: Any) -> Group:
    """A two-parameter rank regression of what lies beyond the best location."""
    location = straightest_location(sample)
    shifted = replace(sample, lower=np.maximum(sample.lower - location, 0), upper=sample.upper - location)
    if sample.entry is not None:
        shifted = replace(shifted, entry=np.maximum(sample.entry - location, 0))
    found = fit_group(shifted, label, condition, **settings | {"located": False})
    return replace(
        found,
        location=location,
        percentiles={name: location + each for name, each in found.percentiles.items()},
        percentile_limits={name: (location + a, location + b) for name, (a, b) in found.percentile_limits.items()},
    )


def fit_group(sample: FailureTable, label: str, condition: dict[str, float], **settings: Any) -> Group:
    """`settings` are those of `fit_sample`."""
    counts = int(sample.count.sum()), int(sample.count[sample.failed].sum())
    if not counts[1] and (fixed := settings.get("shape")) and not settings.get("located"):
        rows = sample.with_entries()[0]
        least = least_log_scale(np.log(rows.lower), rows.count, fixed, settings["confidence"])
        ends = {
            name: exp_pair((least + groups.reduced_variate(p) / fixed, math.inf)) for name, p in PERCENTILES.items()
        }
        return Group(label, condition, *counts, scale_limits=ends["b63"], shape=fixed, percentile_limits=ends)
    try:
        if settings.get("located") and settings["method"] != "likelihood":
            return _ranked_with_location(sample, label, condition, **settings)
        found = fit_sample(sample, **settings)
    except NoEstimate as reason:
        return Group(label, condition, *counts, str(reason))
    estimate, (parameters, shape), model = found.estimate, found.likelihood.split(found.point), found.model
    places = np.clip(estimate.limits(lambda x: x[1], 1.0), 0, 1) * model.first if model.located else None
    return Group(
        label,
        condition,
        *counts,
        scale=math.exp(parameters[0]),
        scale_limits=exp_pair(estimate.limits(lambda x: x[0])),
        shape=shape,
        shape_limits=None if found.likelihood.fixed else exp_pair(estimate.limits(lambda x: x[-1])),
        location=model.location(parameters) if model.located else None,
        location_limits=None if places is None else (float(places[0]), float(places[1])),
        percentiles={name: math.exp(found.percentile(found.point, p)) for name, p in PERCENTILES.items()},
        percentile_limits={
            name: exp_pair(estimate.limits(lambda x, p=p: found.percentile(x, p)))  # type: ignore[misc]
            for name, p in PERCENTILES.items()
        },
        log_likelihood=in_table_units(sample, found.likelihood.value(found.point)),
        fit=found,
    )


def split_table(table: FailureTable) -> list[tuple[FailureTable, str, dict[str, float]]]:
    """Each condition's rows, its label, and its stresses."""
    firsts, index = groups.group_rows(table)
    if len(firsts) > MOST_GROUPS:
        raise InputError(
            f"{table.name}: {len(firsts):,} test conditions, and the limit is {MOST_GROUPS}; use `fit`, or "
            'drop a column that differs from unit to unit with `column={"NAME": "ignore"}`'
        )
    return [
        (table.rows(index == k), groups.describe(table, row), groups.condition_of(table, row))
        for k, row in enumerate(firsts)
    ]
