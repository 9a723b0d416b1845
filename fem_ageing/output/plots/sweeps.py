"""Life curves, maps and spreads of a sweep."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from fem_ageing.analyses.sweep.uncertainty import Spread
from fem_ageing.foundation.arrays import Array
from fem_ageing.foundation.rounding import time_unit
from fem_ageing.output.plots import literal, plain_log_ticks

_MOST_SERIES = 8


class Variable(NamedTuple):
    """One key's value in each case."""

    key: str
    texts: list[str]
    numbers: Array | None
    """None unless all the values are quantities of one kind."""
    unit: str

    @property
    def label(self) -> str:
        return literal(f"{self.key} ({self.unit})" if self.unit else self.key)


def _scale(values: Array) -> str:
    return "log" if values.min() > 0 and values.max() > 20 * values.min() else "linear"


def series_along(along: Variable, variables: Sequence[Variable]) -> dict[str, list[int]]:
    """The cases of each curve that has two points or more, by the values of the other keys."""
    found = defaultdict(list)
    for row in range(len(along.texts)):
        found[", ".join(each.texts[row] for each in variables if each is not along)].append(row)
    return {name: rows for name, rows in found.items() if len(rows) > 1}


def curves(figure: Any, along: Variable, variables: Sequence[Variable], lives: Array) -> None:
    """`lives` is (case, 1), or (case, 3) with the limits about each life."""
    axes, series = figure.subplots(), list(series_along(along, variables).items())
    size, unit = time_unit(float(np.median(lives[np.isfinite(lives) & (lives > 0)])))
    shown = np.where(np.isfinite(lives) & (lives > 0), lives / size, np.nan)
    for pick in np.unique(np.linspace(0, len(series) - 1, _MOST_SERIES).astype(int)):
        name, rows = series[pick]
        x: Any = [literal(along.texts[row]) for row in rows]
        if along.numbers is not None:
            rows = sorted(rows, key=along.numbers.__getitem__)
            x = along.numbers[rows]
        (line,) = axes.plot(x, shown[rows, 0], "o-" if len(rows) < 40 else "-", markersize=4, label=literal(name))
        if lives.shape[1] == 3:
            axes.fill_between(x, shown[rows, 1], shown[rows, 2], color=line.get_color(), alpha=0.15, linewidth=0)
    axes.set(xlabel=along.label, ylabel=f"life ({unit})")
    if np.isfinite(np.concatenate([line.get_ydata() for line in axes.lines])).any():
        axes.set_yscale("log")
        plain_log_ticks(axes.yaxis)
    if along.numbers is not None and _scale(along.numbers) == "log":
        axes.set_xscale("log")
        plain_log_ticks(axes.xaxis)
    if len(variables) > 1:
        axes.legend(
            loc="upper left",
            bbox_to_anchor=(1, 1),
            title=literal(", ".join(each.key for each in variables if each is not along)),
        )


def life_map(figure: Any, first: Variable, second: Variable, lives: Array) -> None:
    """The shortest life over any other keys."""
    from matplotlib.colors import LogNorm

    assert first.numbers is not None and second.numbers is not None
    (x, column), (y, row) = (np.unique(each, return_inverse=True) for each in (first.numbers, second.numbers))
    table = np.full((len(y), len(x)), np.inf)
    np.fmin.at(table, (row, column), np.where(lives > 0, lives, np.nan))
    size, unit = time_unit(float(np.median(table[np.isfinite(table)])))
    axes = figure.subplots()
    painted = axes.imshow(
        np.ma.masked_invalid(table / size), origin="lower", aspect="auto", norm=LogNorm(), cmap="viridis"
    )
    for axis, values in (axes.xaxis, x), (axes.yaxis, y):
        places = np.unique(np.linspace(0, len(values) - 1, 9).round().astype(int))
        axis.set_ticks(places, [f"{values[place]:.4g}" for place in places])
    axes.set(xlabel=first.label, ylabel=second.label)
    axes.grid(visible=False)
    plain_log_ticks(figure.colorbar(painted, label=f"life ({unit})").ax.yaxis)


def spread(figure: Any, found: Spread, lives: Array) -> None:
    left, right = figure.subplots(1, 2)
    ordered = np.sort(lives[~np.isnan(lives)])
    size, unit = time_unit(min(found.median_s, 1e30))
    shown = np.isfinite(ordered) & (ordered > 0)
    left.step(ordered[shown] / size, 100 * (np.arange(len(ordered)) + 1)[shown] / len(ordered), where="post")
    for limit in found.limits_s:
        if 0 < limit < np.inf:
            left.axvline(limit / size, color="grey", linestyle="--", linewidth=0.8)
    left.set(xscale="log", xlabel=f"life ({unit})", ylabel="samples with a shorter life (%)", ylim=(0, 100))
    plain_log_ticks(left.xaxis)
    ranking = found.ranking[:10][::-1]
    right.barh([literal(each.input) for each in ranking], [100 * each.share for each in ranking])
    right.set_xlabel("share of the variance (%)")
