"""One Weibull fit for each test condition of a table."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime, timedelta
from typing import Any

import numpy as np

from fem_ageing.foundation.arrays import without_float_warnings
from fem_ageing.foundation.errors import InputError
from fem_ageing.foundation.results import INTERNAL, Result, TableReading
from fem_ageing.foundation.rounding import number
from fem_ageing.reading.cells.frames import TableLike, open_table
from fem_ageing.reading.cells.options import TableOptions
from fem_ageing.reading.tables.failures import read_lives
from fem_ageing.reading.tables.register import Record
from fem_ageing.statistics import groups
from fem_ageing.statistics.failures import FailureTable
from fem_ageing.statistics.figures import PERCENTILES, Test, check_shape, in_table_units
from fem_ageing.statistics.optimise import Limits, check_limits
from fem_ageing.statistics.register import expected_before, first_failure, fit_circuits
from fem_ageing.statistics.weibull import MOST_GROUPS, Group, fit_group, split_table

METHODS = ("likelihood", "rank", "rank-y")
_SUSPECT_SILENCE = 5.0
"""Failures expected before the first. A whole record has that many once in 150 times."""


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


def _mostly_alone(conditions: int, table: FailureTable) -> bool:
    return conditions > max(3, table.count.sum() / 2)


def _per_length(table: FailureTable, shape: float | None) -> FailureTable:
    """Lengths that differ from unit to unit are those of circuits. A few lengths are test conditions."""
    lengths = table.conditions.get("length")
    if lengths is None or table.kind != "time" or (table.failed & (table.lower < table.upper)).any():
        return table
    distinct = len(np.unique(lengths))
    if distinct > MOST_GROUPS or (_mostly_alone(distinct, table) and not shape):
        return table.by_length()
    note = (
        "Each length is fitted as a test condition of its own. For the life of 1 km, give the circuits as a register "
        "with dates."
    )
    return replace(table, notes=(*table.notes, note)) if distinct > 1 else table


def _late_start(samples: Sequence[tuple[FailureTable, Any, Any]], fitted: Sequence[Group]) -> Iterator[str]:
    """A utility often began its log of failures long after it laid its first cables."""
    dated = [
        (sample, group) for (sample, _, _), group in zip(samples, fitted, strict=True) if sample.installed is not None
    ]
    first = min((first_failure(sample) for sample, _ in dated), default=math.inf)
    expected = sum(expected_before(sample, group, first) for sample, group in dated if not group.refusal)
    if first < math.inf and expected > _SUSPECT_SILENCE:
        day = datetime(1970, 1, 1) + timedelta(seconds=first)
        yield (
            f"The first failure is on {day:%Y-%m-%d}, but by this fit about {number(expected, 2)} should have come "
            "before it. If failures were recorded only from some date on, give that date as `entry=`. Without it the "
            "life is too long."
        )


@without_float_warnings
def weibull(
    table: TableLike,
    *,
    method: str = "likelihood",
    shape: float | None = None,
    three_parameter: bool = False,
    limits: Limits = "likelihood-ratio",
    confidence: float = 0.9,
    options: TableOptions | None = None,
    until: str | date | None = None,
    repaired: bool = False,
    entry: str | date | None = None,
    skip_bad_rows: bool = False,
) -> WeibullResult:
    """Fit a Weibull distribution to the times or the breakdown strengths of each test condition.

    Parameters
    ----------
    table : str, Path, mapping or DataFrame
        A file, a bundled name, a mapping of columns, or a pandas or polars frame. Each header names its unit.
    method : {"likelihood", "rank", "rank-y"}
        Maximum likelihood; regression of ln t on Benard's ranks; or the other way round.
    shape : float, optional
        Fixes the shape.
    three_parameter : bool, default False
        Also fit a location.
    limits : {"likelihood-ratio", "wald"}
        How the confidence limits are found. They come from the likelihood with any method.
    confidence : float, default 0.9
        Of the two-sided limits.
    options : TableOptions, optional
        Settles what the table leaves open.
    until : str or date, optional
        For a register of circuits: the end of its record.
    repaired : bool, default False
        For a register: a circuit that failed was repaired, and went on at its age.
    entry : str or date, optional
        For a register: the date from which failures were recorded.
    skip_bad_rows : bool, default False
        For a register: leave out the rows that cannot be used, and say how many of them were failures.

    Returns
    -------
    Result
        Each of its `groups` has `scale`, `shape`, `percentiles` and their limits, in s, kV or kV/mm as `unit` says.
        For a register with lengths these are the lives of 1 km, and it also has `failures_per_100km_year`.

    Notes
    -----
    Survivors, intervals and late entries count in the likelihood; see the manual's page on statistics.

    Examples
    --------
    >>> (group,) = fa.weibull({"time [h]": [41, 77, 96]}).groups
    >>> round(group.scale / 3600), round(group.shape, 1)
    (79, 3.7)
    """
    check_limits(limits, confidence)
    check_shape(shape)
    if method not in METHODS:
        raise InputError(f"`method=`: '{method}' is not known; use {', '.join(METHODS)}")
    source, table = open_table(table)
    record = Record(until, entry, repaired, skip_bad_rows)
    data = _per_length(_in_fields(read_lives(source, options or TableOptions(), record)), shape)
    if data.kind in ("b63", "mean"):
        raise InputError(f"{table}: holds one {data.kind} life for each condition, not single failures; use `fit`")
    if data.lengths is not None and (method != "likelihood" or three_parameter):
        raise InputError(
            f"{table}: circuits of different lengths can be fitted only by likelihood, and with two parameters; leave "
            f"out `method=` and `three_parameter=`"
        )
    samples = split_table(data)
    if not shape and _mostly_alone(len(samples), data):
        raise InputError(
            f"{table}: most units have a condition of their own, so there is no sample to fit; use `fit`, or drop a "
            'column that differs from unit to unit with `column={"NAME": "ignore"}`'
        )
    settings: dict[str, Any] = {
        "shape": shape,
        "method": method,
        "located": three_parameter,
        "limits": limits,
        "confidence": confidence,
    }
    fitted = [(fit_group if data.lengths is None else fit_circuits)(*each, **settings) for each in samples]
    refused = [f"{group.label}: {group.refusal}" for group in fitted if group.refusal]
    if len(refused) == len(fitted):
        raise InputError(f"{table}: no estimate. " + "; ".join(refused[:3]).removeprefix("all: "))
    warnings = [*_late_start(samples, fitted), *data.notes, *data.settings.warnings()]
    warnings += [f"No estimate at {reason}." for reason in refused]
    if few := [group.label for group in fitted if not (group.refusal or shape) and group.failures < 5]:
        warnings.append(
            f"Fewer than five failures at {'; '.join(few[:8])}: the shape tends to come out too high.".replace(
                " at all:", ":"
            )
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
        table=str(table),
        unit=data.unit,
        method=method,
        limits=limits,
        confidence=confidence,
        groups=tuple(fitted),
        common_shape=common.shape if common else None,
        common_shape_test=test,
        reading=data.reading,
        warnings=tuple(warnings),
        samples=tuple(sample for sample, _, _ in samples),
    )
