"""Probability plots, life lines, residuals and trends."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from fem_ageing.foundation.arrays import Array
from fem_ageing.foundation.constants import ZERO_CELSIUS
from fem_ageing.foundation.rounding import time_unit
from fem_ageing.output.plots import literal, plain_log_ticks
from fem_ageing.statistics.failures import UNITS, FailureTable
from fem_ageing.statistics.figures import PERCENTILES
from fem_ageing.statistics.groups import (
    MOST_RANKED,
    describe,
    group_rows,
    plotting_positions,
    reduced_variate,
    typical_times,
)
from fem_ageing.statistics.optimise import quantile_for
from fem_ageing.statistics.weibull import Group

if TYPE_CHECKING:
    from fem_ageing.analyses.fits.law import FitResult
    from fem_ageing.analyses.fits.trend import TrendResult
    from fem_ageing.statistics.laws.summary import LawFit

_PERCENTS = np.array([0.1, 1, 2, 5, 10, 20, 40, 63.2, 90, 99])
_MOST_SERIES, _MOST_MARKS = 10, 400
_PROBABILITIES = -np.expm1(-np.exp(np.linspace(-5.5, 1.7, 80)))


def _thinned(count: int) -> Any:
    return (
        np.unique(np.concatenate([np.geomspace(1, count, _MOST_MARKS), np.linspace(1, count, _MOST_MARKS)]).astype(int))
        - 1
        if count
        else []
    )


def _ranked(axes: Any, times: Array, sample: FailureTable, colour: str, label: str = "") -> None:
    if sample.count.sum() <= MOST_RANKED:
        times, ranks = plotting_positions(times, sample)
        shown = _thinned(len(times))
        axes.plot(times[shown], reduced_variate(ranks[shown]), "o", markersize=3.5, color=colour, label=literal(label))


def _paper(axes: Any, label: str) -> None:
    axes.set(xscale="log", xlabel=label, ylabel="failed (%)", ylim=(-5.2, 1.9))
    axes.set_yticks(reduced_variate(_PERCENTS[1:] / 100), [f"{each:g}" for each in _PERCENTS[1:]])
    plain_log_ticks(axes.xaxis)


def group_quantiles(group: Group, probabilities: Array) -> Array:
    assert group.scale and group.shape
    return (group.location or 0.0) + group.scale * np.exp(reduced_variate(probabilities) / group.shape)


def weibull_paper(
    axes: Any,
    groups: Sequence[Group],
    samples: Sequence[FailureTable],
    name: str,
    convert: Callable[[int, Array], Array] = lambda _, values: values,
) -> None:
    """Each condition's failures at their median ranks, with its fitted line and the limits of B1, B10 and B63."""
    unit, size = samples[0].table_unit
    for index, (group, sample) in enumerate(list(zip(groups, samples, strict=True))[:_MOST_SERIES]):
        _ranked(axes, typical_times(sample) / size, sample, f"C{index}", group.label)
        if group.scale:
            axes.plot(
                convert(index, group_quantiles(group, _PROBABILITIES)) / size,
                reduced_variate(_PROBABILITIES),
                color=f"C{index}",
                linewidth=1,
            )
            for key, pair in group.percentile_limits.items() if len(groups) <= 3 else ():
                axes.plot(
                    convert(index, np.array(pair)) / size,
                    [reduced_variate(PERCENTILES[key])] * 2,
                    "|-",
                    color=f"C{index}",
                    alpha=0.45,
                )
        elif group.scale_limits and group.shape:
            least = group.scale_limits[0] * np.exp(reduced_variate(_PROBABILITIES) / group.shape) / size
            axes.plot(least, reduced_variate(_PROBABILITIES), "--", color=f"C{index}", label="lower limit")
    _paper(axes, literal(f"{name} ({unit})"))
    if len(groups) > 1 or not groups[0].scale:
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1))


def _axis(found: "LawFit") -> tuple[str, str, Callable[[Array], Array]]:
    """The column along which life lines run, its label, and its values as shown."""
    model = found.fitted.model
    stresses = [
        "voltage" if each == "field" and "field" not in model.conditions else each for each in model.law.stresses
    ]
    role = next((each for each in stresses if np.ptp(model.conditions[each]) > 0), stresses[0])
    if role == "temperature":
        return role, "temperature (°C)", lambda values: values - ZERO_CELSIUS
    return role, f"{role} ({UNITS[role]})", lambda values: values


def life_lines(figure: Any, result: "FitResult") -> None:
    """The data, each law's B63, and the predictions with their limits."""
    model, axes = result.fitted.model, figure.subplots()
    table, (role, label, shown) = model.table, _axis(result)
    size, unit = time_unit(float(np.median(typical_times(table))))
    others = replace(table, labels=None, conditions={k: v for k, v in table.conditions.items() if k != role})
    firsts, index = group_rows(others)
    targets = [model.experiment.target(each.at, model.law) for each in result.predictions]
    if role == "voltage" and not (model.experiment.in_volts or model.experiment.is_uneven):
        targets = [each | {role: each["field"] * table.conditions["thickness"][0]} for each in targets]
    levels = np.concatenate([table.conditions[role], *(each[role] for each in targets if role in each)])
    margin = (np.ptp(levels) or 0.1 * levels[0]) * 0.04
    grid = np.linspace(max(levels.min() - margin, 0.9 * levels.min()), levels.max() + margin, 240)

    def lines(conditions: dict[str, Any], colour: str, style: str, labelled: bool) -> None:
        along = {
            name: np.full(len(grid), each) for name, each in conditions.items() if name != "field" or role != "voltage"
        } | {role: grid}
        for rank, each in enumerate(result.ranking[:4]):
            law_model = each.fitted.model
            full = {name: np.full(len(grid), values[0]) for name, values in law_model.conditions.items()} | along
            lives = np.exp(np.minimum(law_model.log_scale(each.fitted.own, full), 200)) / size
            axes.plot(
                shown(grid),
                lives,
                linestyle=(style, "--", "-.", ":")[rank],
                color=colour,
                linewidth=1.3 if rank == 0 else 0.8,
                label=f"{each.law}, B63" if labelled else "",
            )

    for series, row in enumerate(firsts[:_MOST_SERIES]):
        rows = np.flatnonzero(index == series)[_thinned(int((index == series).sum()))]
        for failed, marker in (True, "o"), (False, "^"):
            part = rows[table.failed[rows] == failed]
            name = literal(describe(others, row)) if failed and len(firsts) > 1 else ""
            axes.plot(
                shown(table.conditions[role][part]),
                typical_times(table)[part] / size,
                marker,
                markersize=4,
                color=f"C{series}",
                fillstyle="full" if failed else "none",
                alpha=0.75,
                label=name,
            )
        lines({name: values[row] for name, values in others.conditions.items()}, f"C{series}", "-", series == 0)
    extent = [*typical_times(table) / size]
    for order, (each, target) in enumerate(zip(result.predictions, targets, strict=True)):
        if 0 < each.b63_s < 1e80 and role in target:
            ends = np.clip(np.nan_to_num(each.b63_limits_s, nan=each.b63_s), each.b63_s / 1e6, each.b63_s * 1e6) / size
            axes.plot(shown(target[role]).repeat(2), ends, "k_-", linewidth=1)
            axes.plot(shown(target[role]), each.b63_s / size, "kD", markersize=5, label="" if order else "prediction")
            extent += [*ends]
    axes.set(
        xlabel=label,
        ylabel=f"life ({unit})",
        yscale="log",
        xscale="linear" if role == "temperature" else "log",
        ylim=(min(extent) / 3, max(extent) * 3),
        xlim=shown(grid[[0, -1]]),
    )
    if role != "temperature":
        plain_log_ticks(axes.xaxis)
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1))


def residuals(figure: Any, found: "LawFit") -> None:
    fitted, table = found.fitted, found.fitted.model.table
    times = typical_times(table)
    model = fitted.model.on(replace(fitted.model.experiment, table=replace(table, lower=times, upper=times)))
    damage = np.exp(np.clip(model.damage(fitted.own).lower, -30, 30))
    left, *right = figure.subplots(1, 1 if fitted.settings.squares else 2, squeeze=False)[0]
    unit, size = table.table_unit
    rows = np.flatnonzero(damage > 1e-13)
    rows = rows[_thinned(len(rows))]
    for failed, marker, name in (True, "o", "failed"), (False, "^", "survived"):
        if len(part := rows[table.failed[rows] == failed]):
            left.loglog(
                (times if table.rising else times / damage)[part] / size,
                damage[part],
                marker,
                markersize=4,
                color="C0",
                fillstyle="full" if failed else "none",
                label=name,
            )
    left.axhline(1, color="grey", linewidth=0.8)
    left.set(
        xlabel=literal(f"{'time' if table.rising else 'fitted life'} ({unit})"), ylabel="life used: time / fitted life"
    )
    plain_log_ticks(left.xaxis)
    plain_log_ticks(left.yaxis)
    if not table.failed.all():
        left.legend()
    for axes in right:
        entry = None if table.entry is None else table.entry * damage / times
        _ranked(axes, damage, replace(table, entry=entry), "C0")
        axes.plot(
            np.exp(reduced_variate(_PROBABILITIES) / (found.shape or 1)), reduced_variate(_PROBABILITIES), color="grey"
        )
        _paper(axes, "life used: time / fitted life")


def trend(figure: Any, result: "TrendResult") -> None:
    axes, line = figure.subplots(), result.line
    last = max(point.time_s for point in result.points)
    times = np.linspace(0, 1.05 * max(min(result.single_limits_s[1], 2 * result.life_s), last), 200)
    size, unit = time_unit(times[-1])
    back = np.exp if result.model == "exponential" else np.asarray
    for single, name in (1, "one new value"), (0, "the mean"):
        width = quantile_for(result.confidence, line.count - 2) * line.scatter * np.sqrt(single + line.leverage(times))
        axes.fill_between(
            times / size,
            back(line.at(times) - width),
            back(line.at(times) + width),
            color="C0",
            alpha=0.25 - 0.13 * single,
            linewidth=0,
            label=f"{result.confidence:.0%} for {name}",
        )
    axes.plot(times / size, back(line.at(times)), color="C0")
    kinds = {"measured": ("ko", True, False), "outlier": ("C3D", True, True), "excluded": ("C7x", False, None)}
    for name, (style, used, outlier) in kinds.items():
        if points := [
            (each.time_s / size, each.value)
            for each in result.points
            if each.used == used and outlier in (None, each.outlier)
        ]:
            axes.plot(*np.array(points).T, style, markersize=4.5, label=name)
    axes.axhline(result.limit, color="#b3261e", linewidth=0.8, label="limit")
    values = [result.limit, *(point.value for point in result.points)]
    axes.set(
        xlabel=f"age ({unit})",
        ylabel=literal(result.column),
        ylim=(min(values) - 0.2 * np.ptp(values), max(values) + 0.4 * np.ptp(values)),
    )
    axes.legend()
