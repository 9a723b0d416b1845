"""One Weibull fit for each test condition of a table."""

import math
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from fem_ageing.errors import InputError
from fem_ageing.results import INTERNAL, Result
from fem_ageing.stats import groups
from fem_ageing.stats.figures import PERCENTILES, Pair, Test, check_shape, exp_pair, in_table_units
from fem_ageing.stats.one_sample import NoEstimate, fit_sample, least_log_scale, straightest_location
from fem_ageing.stats.optimise import Limits, check_limits
from fem_ageing.study.bundled import locate
from fem_ageing.tables.failures import FailureTable, read_failures
from fem_ageing.tables.table import TableOptions, TableReading

MOST_GROUPS = 500
METHODS = ("likelihood", "rank", "rank-y")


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


@dataclass(frozen=True)
class WeibullResult(Result):
    kind = "weibull"

    table: str
    unit: str
    method: str
    limits: str
    confidence: float
    groups: tuple[Group, ...]
    common_shape: float | None
    common_shape_test: Test | None
    reading: TableReading | None
    warnings: tuple[str, ...]
    samples: tuple[FailureTable, ...] = field(repr=False, metadata=INTERNAL)

    def to_dict(self) -> dict[str, Any]:
        """Each group also has its values under keys with the unit, such as `scale_s` and `b10_s`."""
        data = super().to_dict()
        for group in data["groups"]:
            values = {"scale": group["scale"]} | {name: group["percentiles"].get(name) for name in PERCENTILES}
            group.update({groups.keyed(name, self.unit): value for name, value in values.items()})
        return data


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
    estimate, (own, shape), model = found.estimate, found.likelihood.split(found.point), found.model
    places = np.clip(estimate.limits(lambda x: x[1], 1.0), 0, 1) * model.first if model.located else None
    return Group(
        label,
        condition,
        *counts,
        scale=math.exp(own[0]),
        scale_limits=exp_pair(estimate.limits(lambda x: x[0])),
        shape=shape,
        shape_limits=None if found.likelihood.fixed else exp_pair(estimate.limits(lambda x: x[-1])),
        location=model.location(own) if model.located else None,
        location_limits=None if places is None else (float(places[0]), float(places[1])),
        percentiles={name: math.exp(found.percentile(found.point, p)) for name, p in PERCENTILES.items()},
        percentile_limits={
            name: exp_pair(estimate.limits(lambda x, p=p: found.percentile(x, p)))  # type: ignore[misc]
            for name, p in PERCENTILES.items()
        },
        log_likelihood=in_table_units(sample, found.likelihood.value(found.point)),
    )


def _in_fields(table: FailureTable) -> FailureTable:
    """Breakdown voltages as fields, where each specimen's thickness was measured, and so is no test condition."""
    thickness = table.conditions.get("thickness")
    if table.kind != "strength" or thickness is None or np.ptp(thickness) == 0:
        return table
    if thickness.max() > 1.5 * thickness.min() and 2 * len(np.unique(thickness)) <= len(thickness):
        return table
    table = replace(table, conditions={role: each for role, each in table.conditions.items() if role != "thickness"})
    if table.unit != "kV":
        return table
    note = "Each breakdown voltage is divided by its specimen's own thickness."
    lower, upper = table.lower / thickness, table.upper / thickness
    return replace(table, lower=lower, upper=upper, unit="kV/mm", table_unit=("kV/mm", 1.0), notes=(*table.notes, note))


def split_table(table: FailureTable) -> list[tuple[FailureTable, str, dict[str, float]]]:
    """Each condition's rows, its label, and its stresses."""
    firsts, index = groups.group_rows(table)
    if len(firsts) > MOST_GROUPS:
        raise InputError(
            f"{table.name}: {len(firsts):,} test conditions, and the limit is {MOST_GROUPS}; use `fit`, or "
            "drop a column that differs from unit to unit with --column NAME=ignore"
        )
    return [
        (table.rows(index == k), groups.describe(table, row), groups.condition_of(table, row))
        for k, row in enumerate(firsts)
    ]


def weibull(
    table: str | Path,
    *,
    method: str = "likelihood",
    shape: float | None = None,
    three_parameter: bool = False,
    limits: Limits = "likelihood-ratio",
    confidence: float = 0.9,
    options: TableOptions | None = None,
) -> WeibullResult:
    """Fit a Weibull distribution to the times or the breakdown strengths of each test condition.

    `method` is "likelihood", "rank" (regression of ln t on Benard's ranks) or "rank-y" (of the ranks on ln t).
    The limits come from the likelihood with any method.
    """
    check_limits(limits, confidence)
    check_shape(shape)
    if method not in METHODS:
        raise InputError(f"--method: '{method}' is not known; use {', '.join(METHODS)}")
    data = _in_fields(read_failures(locate(table, ".csv"), options or TableOptions()))
    if data.kind in ("b63", "mean"):
        raise InputError(f"{table}: holds one {data.kind} life for each condition, not single failures; use `fit`")
    samples = split_table(data)
    if not shape and len(samples) > max(3, data.count.sum() / 2):
        raise InputError(
            f"{table}: most units have a condition of their own, so there is no sample to fit; use `fit`, or drop a "
            "column that differs from unit to unit with --column NAME=ignore"
        )
    settings: dict[str, Any] = {
        "shape": shape,
        "method": method,
        "located": three_parameter,
        "limits": limits,
        "confidence": confidence,
    }
    fitted = [fit_group(*each, **settings) for each in samples]
    refused = [f"{group.label}: {group.refusal}" for group in fitted if group.refusal]
    if len(refused) == len(fitted):
        raise InputError(f"{table}: no estimate. " + "; ".join(refused[:3]).removeprefix("all: "))
    warnings = [*data.notes, *(f"No estimate at {reason}." for reason in refused)]
    if few := [group.label for group in fitted if not (group.refusal or shape) and group.failures < 5]:
        warnings.append(
            f"Fewer than five failures at {'; '.join(few[:8])}: the shape tends to come out too high there."
        )
    if unfailed := [group.label for group in fitted if not (group.refusal or group.failures)]:
        warnings.append(
            f"No unit failed at {'; '.join(unfailed[:8])}, so there is only a lower limit: one-sided at "
            f"{confidence:.0%}, and resting on the shape of {shape:g}.".replace(" at all,", ",")
        )
    if three_parameter and method != "likelihood":
        warnings.append("The limits take the location as known, and so are too narrow.")
    common = test = None
    good = np.array([not group.refusal for group in fitted])
    if good.sum() > 1 and method == "likelihood" and not (shape or three_parameter):
        index = groups.group_rows(data)[1]
        if common := groups.common_shape(kept := data.rows(good[index]), index[good[index]]):
            statistic = 2 * (
                sum(group.log_likelihood or 0 for group in fitted) - in_table_units(kept, common.log_likelihood)
            )
            freedom = int(good.sum()) - 1
            test = Test("likelihood ratio", statistic, freedom, groups.chi_square_tail(statistic, freedom))
            if test.p < 0.05:
                warnings.append(
                    f"The shapes differ between conditions (p = {test.p:.2g}), which suggests more than one mechanism."
                )
    return WeibullResult(
        str(table),
        data.unit,
        method,
        limits,
        confidence,
        tuple(fitted),
        common.shape if common else None,
        test,
        data.reading,
        tuple(warnings),
        tuple(sample for sample, _, _ in samples),
    )
