"""A table's test conditions, and what can be said of each without a law."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fem_ageing.foundation.arrays import Array
from fem_ageing.foundation.constants import ZERO_CELSIUS
from fem_ageing.foundation.errors import InputError
from fem_ageing.statistics.failures import UNITS, FailureTable
from fem_ageing.statistics.likelihood import Rows

MOST_RANKED = 2_000_000


def group_rows(table: FailureTable, *, labelled: bool = True) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The first row of each condition, in rising order of its stresses, and the condition of each row."""
    index = np.zeros(len(table.lower), dtype=np.intp)
    labels = [table.labels] if labelled and table.labels is not None else []
    for column in (*labels, *table.conditions.values()):
        levels, level = np.unique(column, return_inverse=True)
        index = np.unique(index * len(levels) + level, return_inverse=True)[1]
    return np.unique(index, return_index=True)[1], index


def unit_of(role: str, table: FailureTable) -> str:
    return UNITS[role] if role in UNITS else UNITS[table.rising] + ("/s" if role == "ramp" else "")


def keyed(role: str, unit: str) -> str:
    """A JSON key with its unit, such as field_kV_per_mm."""
    return f"{role}_{unit.replace('1/', '/').replace('/', '_per_')}".replace("__", "_")


def condition_of(table: FailureTable, row: int) -> dict[str, float]:
    return {keyed(role, unit_of(role, table)): float(values[row]) for role, values in table.conditions.items()}


def describe(table: FailureTable, row: int) -> str:
    """A condition in words, by the stresses that vary in the table."""
    varying = {role: values for role, values in table.conditions.items() if np.ptp(values) > 0} or table.conditions
    words = [] if table.labels is None else [str(table.labels[row])]
    for role, values in varying.items():
        words.append(
            f"{values[row] - ZERO_CELSIUS:.5g} °C"
            if role == "temperature"
            else f"{values[row]:.5g} {unit_of(role, table)}"
        )
    return ", ".join(words) or "all"


def typical_times(table: FailureTable) -> Array:
    """One time for each row: a failure within an interval is put at its middle."""
    return np.where(table.failed, (table.lower + np.where(table.failed, table.upper, 0)) / 2, table.lower)


def plotting_positions(times: Array, table: FailureTable) -> tuple[Array, Array]:
    """Each failure's time and its median rank: Benard's (i − 0.3)/(n + 0.4), with Johnson's i among survivors."""
    failed, count, total = table.failed, table.count, table.count.sum()
    if total > MOST_RANKED:
        raise InputError(f"ranks are limited to {MOST_RANKED:,} units; use maximum likelihood, with `report=False`")
    order = np.lexsort((~failed, times))
    units = np.repeat(order, count[order].astype(np.intp))
    remaining = np.arange(len(units), 0, -1)[failed[units]]
    if table.entry is not None:  # only the units that are being watched are at risk
        entries = np.sort(table.entry[units])
        remaining = np.maximum(remaining - len(units) + np.searchsorted(entries, times[units][failed[units]]), 1)
    ranks = (total + 1) * -np.expm1(np.cumsum(np.log(remaining / (remaining + 1))))
    return times[units][failed[units]], (ranks - 0.3) / (total + 0.4)


def reduced_variate(probability: Array | float) -> Array:
    """The ordinate of Weibull paper."""
    return np.asarray(np.log(-np.log1p(-probability)))


class CommonShape(NamedTuple):
    log_scales: Array
    """Infinite for a condition without failures."""
    shape: float
    log_likelihood: float


def common_shape(table: FailureTable, index: NDArray[np.intp], fixed: float | None = None) -> CommonShape | None:
    """A scale for each condition and one shape for all; None where that has no finite estimate.

    In α = β ln(scale) and β the likelihood is concave and its Hessian an arrow, so that Newton's method takes
    time in proportion to the rows however many conditions there are.
    """
    groups = int(index.max()) + 1
    failures = np.bincount(index, table.count * table.failed, groups)
    table, origins = table.rows(kept := failures[index] > 0).with_entries()
    index, weights = index[kept][origins], np.maximum(table.count, 0)
    rows, logs = Rows(table), np.log(typical_times(table))
    centres = np.bincount(index, weights * logs, groups) / np.maximum(np.bincount(index, weights, groups), 1)
    with np.errstate(divide="ignore"):
        lower, upper = np.log(table.lower) - centres[index], (np.log(table.upper) - centres[index])[rows.interval]
    finite, within = np.where(np.isfinite(lower), lower, 0.0), index[rows.interval]
    timed, spread = rows.exact.sum(), float(np.abs(logs - centres[index]).max())
    if spread < 1e-9 and not fixed:
        return None
    shape = fixed or 2 / spread
    top = np.zeros(groups)
    np.maximum.at(top, index, shape * finite)
    exposure = np.bincount(index, table.count * np.exp(shape * (logs - centres[index]) - top[index]), groups)
    alpha = top + np.log(np.maximum(exposure, 1e-300) / np.maximum(failures, 1)) * (failures > 0)
    terms = rows.terms(shape * lower - alpha[index], shape * upper - alpha[within])
    value = terms.value.sum() + timed * math.log(shape)
    for _ in range(100):

        def by_group(at_lower: Array, at_upper: Array) -> Array:
            return np.bincount(index, at_lower, groups) + np.bincount(within, at_upper, groups)

        start = finite[rows.interval]
        gradient = -by_group(terms.l, terms.u)
        curvature = np.minimum(by_group(terms.ll, terms.uu + 2 * terms.lu), -1e-12)
        cross = -by_group(terms.ll * finite, terms.uu * upper + terms.lu * (upper + start))
        slope = terms.l @ finite + terms.u @ upper + timed / shape
        bend = terms.ll @ finite**2 + terms.uu @ upper**2 + 2 * terms.lu @ (upper * start) - timed / shape**2
        change = (
            0.0
            if fixed
            else (slope - cross @ (gradient / curvature)) / max(abs(bend - cross @ (cross / curvature)), 1e-300)
        )
        shifts = -(gradient + cross * change) / curvature
        if gradient @ shifts + slope * change < 1e-9:
            break
        for step in 0.5 ** np.arange(40):
            if (trial := shape + step * change) > 0:
                moved = alpha + step * shifts
                terms = rows.terms(trial * lower - moved[index], trial * upper - moved[within])
                if (reached := terms.value.sum() + timed * math.log(trial)) >= value:
                    break
        else:
            break
        alpha, shape, value = moved, trial, reached
        if shape > 1e5:
            return None
    constant = rows.exact @ np.log(np.where(rows.exact > 0, table.lower, 1.0))
    return CommonShape(np.where(failures > 0, centres + alpha / shape, np.inf), float(shape), float(value - constant))


def chi_square_tail(statistic: float, freedom: int) -> float:
    from scipy.special import chdtrc

    return float(chdtrc(freedom, max(statistic, 0.0)))
