"""Life curves, maps and spreads of a sweep."""

import math
import textwrap
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from fem_ageing.analyses.sweep.compare import Curve
from fem_ageing.analyses.sweep.uncertainty import Spread
from fem_ageing.foundation.arrays import Array
from fem_ageing.foundation.rounding import time_unit
from fem_ageing.output.plots import literal, plain_log_ticks

CURVES_IN_PANEL = 8
PANELS_IN_PLOT = 9
_COLUMNS = 3
_MARKERS = "osDvPX*h"


class Variable(NamedTuple):
    """One key's value in each case."""

    key: str
    name: str
    texts: list[str]
    numbers: Array | None
    """None unless all the values are quantities of one kind."""
    unit: str

    @property
    def label(self) -> str:
        unit = {"degC": "°C", "um": "µm", "deg": "°"}.get(self.unit, self.unit)
        return literal(f"{self.name} ({unit})" if unit else self.name)


class Panel(NamedTuple):
    title: str
    legend: str
    """What tells its curves apart."""
    curves: dict[str, list[int]]
    """The cases of each."""


def panels_along(along: Variable, variables: Sequence[Variable]) -> list[Panel]:
    """Every curve of two points or more. Where one panel cannot hold them, the input with most values tells the
    curves apart, and the others the panels."""
    others = sorted((each for each in variables if each is not along), key=lambda each: -len(set(each.texts)))
    found = defaultdict[tuple[str, ...], list[int]](list)
    for row in range(len(along.texts)):
        found[tuple(each.texts[row] for each in others)].append(row)
    series = {values: rows for values, rows in found.items() if len(rows) > 1}
    split = len(others) if len(series) <= CURVES_IN_PANEL else 1
    by_title = defaultdict[str, list[tuple[str, list[int]]]](list)
    for values, rows in series.items():
        title = ", ".join(f"{each.name} {value}" for each, value in zip(others[split:], values[split:], strict=True))
        by_title[title].append((", ".join(values[:split]), rows))
    legend = ", ".join(each.name for each in others[:split])
    return [
        Panel(title, legend, dict(members[start : start + CURVES_IN_PANEL]))
        for title, members in by_title.items()
        for start in range(0, len(members), CURVES_IN_PANEL)
    ]


def _layout(count: int) -> tuple[int, int]:
    columns = 2 if count == 4 else min(count, _COLUMNS)
    return math.ceil(count / columns), columns


def height_of(count: int) -> float:
    return 3.4 if count == 1 else 0.7 + 2.3 * _layout(count)[0]


def _unit_of(lives: Array) -> tuple[float, str]:
    """One for all the pictures of a sweep."""
    return time_unit(float(np.median(lives[np.isfinite(lives) & (lives > 0)])))


def _curve(axes: Any, along: Variable, rows: list[int], lives: Array, order: int, label: str) -> None:
    """A case that never fails, or fails at once, stands at the edge and is joined to nothing."""
    if along.numbers is None:
        x: Any = np.array([list(dict.fromkeys(along.texts)).index(along.texts[row]) for row in rows])
    else:
        rows = sorted(rows, key=along.numbers.__getitem__)
        x = along.numbers[rows]
    shown, colour = np.where(np.isfinite(lives[rows]) & (lives[rows] > 0), lives[rows], np.nan), f"C{order}"
    axes.plot(
        x, shown[:, 0], marker=_MARKERS[order], markersize=4 if len(rows) < 40 else 1.5, color=colour, label=label
    )
    if lives.shape[1] == 3:
        axes.fill_between(x, shown[:, 1], shown[:, 2], color=colour, alpha=0.15, linewidth=0)
    step = 0.018 * order
    for chosen, edge, marker in (np.isinf(lives[rows, 0]), 1 - step, "^"), (lives[rows, 0] == 0, step, "v"):
        style = {"color": colour, "fillstyle": "none", "clip_on": False, "transform": axes.get_xaxis_transform()}
        if chosen.any():
            axes.plot(x[chosen], np.full(chosen.sum(), edge), marker, **style)


def curves(figure: Any, along: Variable, panels: Sequence[Panel], lives: Array) -> None:
    """`lives` is (case, 1), or (case, 3) with the limits about each life."""
    size, unit = _unit_of(lives[:, 0])
    finite = lives[np.isfinite(lives) & (lives > 0)] / size
    margin = max(finite.max() / finite.min(), 1.5) ** (0.16 if np.isinf(lives).any() else 0.06)
    grid = figure.subplots(*_layout(len(panels)), sharex=True, sharey=True, squeeze=False).ravel()
    share_a_legend = all(list(each.curves) == list(panels[0].curves) for each in panels)
    for axes, panel in zip(grid, panels, strict=False):
        axes.set(yscale="log", ylim=(finite.min() / margin, finite.max() * margin))
        axes.set_title(textwrap.fill(literal(panel.title), 34), pad=8)
        for order, (name, rows) in enumerate(panel.curves.items()):
            _curve(axes, along, rows, lives / size, order, literal(name))
        if not share_a_legend:
            axes.legend(title=literal(panel.legend), fontsize=7, title_fontsize=7, ncols=2)
    for axes in grid[len(panels) :]:
        axes.set_visible(False)
    for axes in grid[: len(panels)][-_layout(len(panels))[1] :]:
        axes.set_xlabel(along.label)
        axes.tick_params(labelbottom=True)
    for axes in grid[:: _layout(len(panels))[1]]:
        axes.set_ylabel(f"life ({unit})")
    plain_log_ticks(grid[0].yaxis)
    _scale_along(grid[0], along)
    if share_a_legend and panels[0].legend:
        grid[_layout(len(panels))[1] - 1].legend(
            loc="upper left", bbox_to_anchor=(1, 1), title=literal(panels[0].legend)
        )


def _scale_along(axes: Any, along: Variable) -> None:
    if along.numbers is None:
        names = [literal(each) for each in dict.fromkeys(along.texts)]
        axes.set_xticks(range(len(names)), names)
        return
    low, high = along.numbers.min(), along.numbers.max()
    if low > 0 and high > 20 * low:
        axes.set(xscale="log", xlim=(low / 1.2, high * 1.2))
        plain_log_ticks(axes.xaxis)
    else:
        axes.set_xlim(low - 0.05 * (high - low), high + 0.05 * (high - low))


def _border(is_quiet: Array) -> list[Any]:
    """The sides between two cells of a map, of which just one is quiet."""
    upright = [[(x + 0.5, y - 0.5), (x + 0.5, y + 0.5)] for y, x in np.argwhere(np.diff(is_quiet, axis=1))]
    return upright + [[(x - 0.5, y + 0.5), (x + 0.5, y + 0.5)] for y, x in np.argwhere(np.diff(is_quiet, axis=0))]


def life_map(figure: Any, first: Variable, second: Variable, lives: Array, quiet: Array) -> None:
    """The shortest life over any other keys."""
    from matplotlib.collections import LineCollection
    from matplotlib.colors import ListedColormap, LogNorm

    assert first.numbers is not None and second.numbers is not None
    (x, column), (y, row) = (np.unique(each, return_inverse=True) for each in (first.numbers, second.numbers))
    table, is_quiet = np.full((len(y), len(x)), np.nan), np.ones((len(y), len(x)), bool)
    np.fmin.at(table, (row, column), np.maximum(lives, lives[lives > 0].min()))
    np.logical_and.at(is_quiet, (row, column), quiet)
    size, unit = _unit_of(lives)
    axes, style = figure.subplots(), {"origin": "lower", "aspect": "auto", "interpolation": "nearest"}
    axes.imshow(np.ma.masked_where(~np.isinf(table), np.ones(table.shape)), cmap=ListedColormap(["#dddddd"]), **style)
    painted = axes.imshow(np.ma.masked_invalid(table / size), norm=LogNorm(), cmap="viridis", **style)
    if sides := _border(is_quiet):
        axes.add_collection(LineCollection(sides, colors="#d81b60", linewidths=2.5, label="border of inception"))
        axes.legend(loc="lower left", bbox_to_anchor=(0, 1))
    for axis, values in (axes.xaxis, x), (axes.yaxis, y):
        places = np.unique(np.linspace(0, len(values) - 1, 9).round().astype(int))
        axis.set_ticks(places, [f"{values[place]:.4g}" for place in places])
    axes.set(xlabel=first.label, ylabel=second.label)
    axes.grid(visible=False)
    plain_log_ticks(figure.colorbar(painted, label=f"life ({unit})").ax.yaxis)


def side_by_side(figure: Any, names: Sequence[str], curves: Sequence[Curve | None]) -> None:
    """Each study keeps its colour in every plot."""
    axes, drawn = figure.subplots(), [each for each in curves if each]
    ends = [float(np.nanmax(each.x)) for each in drawn]
    size, label = 1.0, drawn[0].x_label
    if label == "time (s)":
        size, unit = time_unit(max(ends))
        label = f"time ({unit})"
    for order, (name, curve) in enumerate(zip(names, curves, strict=True)):
        if curve:
            axes.plot(curve.x / size, curve.y, ("-", "--", "-.")[order % 3], color=f"C{order}", label=literal(name))
    if label.startswith("time") and max(ends) > 30 * min(ends):
        axes.set(xscale="log", xlim=(min(ends) / size / 20, 1.3 * max(ends) / size))
    axes.set(xlabel=label, ylabel=textwrap.fill(drawn[0].y_label, 34), ylim=(0, None))
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1))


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
