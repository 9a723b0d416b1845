"""The error of a life against the number of unknowns, and against the step."""

from typing import Any

import numpy as np

from fem_ageing.analyses.convergence.converge import ConvergenceResult, Series
from fem_ageing.output.plots import plain_log_ticks

_THEORY = {"linestyle": ":", "linewidth": 1.1}


def _observed(order: float | None) -> str:
    return "no clear order" if order is None else f"observed {order:.1f}"


def _by_order(axes: Any, result: ConvergenceResult) -> None:
    for series in (each for each in result.orders if each.rows):
        unknowns, errors = np.array([(row.unknowns, abs(row.deviation) or np.nan) for row in series.rows]).T
        colour = f"C{series.order - 1}"
        label = f"p = {series.order}: {_observed(series.observed_order)}, theory {series.expected_order}"
        axes.loglog(unknowns, errors, "o-", color=colour, markersize=4, label=label)
        # The number of unknowns goes as the inverse square of the cells' size.
        axes.loglog(unknowns, errors[0] * (unknowns / unknowns[0]) ** -series.order, color=colour, **_THEORY)
    assert result.noise
    axes.axhspan(1e-12, result.noise, color="#dddddd", linewidth=0, label="noise")
    axes.set(xlabel="number of unknowns", title="The mesh, for each order p of the elements")
    axes.set_ylim(result.noise / 30, None)


def _by_size(axes: Any, series: Series, label: str, title: str, expected: int | None) -> None:
    sizes, errors = np.array([(row.size, abs(row.deviation) or np.nan) for row in series.rows]).T
    theory = f", theory {expected}" if expected else ""
    axes.loglog(sizes, errors, "o-", color="C4", markersize=4, label=_observed(series.observed_order) + theory)
    if expected:
        axes.loglog(sizes, errors[0] * (sizes / sizes[0]) ** expected, color="C4", **_THEORY)
    axes.set(xlabel=label, title=title)


def convergence(figure: Any, result: ConvergenceResult) -> None:
    assert result.mesh and result.steps
    left, right = figure.subplots(1, 2)
    if any(each.rows for each in result.orders):
        _by_order(left, result)
    else:
        _by_size(left, result.mesh, "cell size / distance from the nearest feature", "The mesh", None)
    _by_size(right, result.steps, "step (mm)", "The fixed step", 1)
    for axes in (left, right):
        axes.axhline(result.tolerance, color="black", linewidth=0.8, linestyle="--", label="tolerance")
        axes.set_ylabel("relative error of the life")
        plain_log_ticks(axes.xaxis)
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.17), ncols=2, columnspacing=1, handlelength=1.4)
