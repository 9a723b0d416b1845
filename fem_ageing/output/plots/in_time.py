"""The voltage and the fields of an event against time."""

from itertools import pairwise
from typing import Any

import numpy as np

from fem_ageing.analyses.lives.events import Traces
from fem_ageing.fields.timed.cable import WallCourse
from fem_ageing.foundation.rounding import time_unit
from fem_ageing.output.plots import literal


def _unit(longest: float) -> tuple[float, str]:
    return (1e-6, "µs") if longest < 5e-3 else (1e-3, "ms") if longest < 1 else time_unit(longest)


def traces(figure: Any, found: Traces) -> None:
    groups = {"voltage (kV)": {"": found.voltages}, "peak field (kV/mm)": found.peaks}
    groups |= {"along interfaces\n(kV/mm)": found.along_interfaces} if found.along_interfaces else {}
    size, unit = _unit(float(found.times[-1]))
    panels = figure.subplots(len(groups), 1, sharex=True, height_ratios=[1] + [1.8] * (len(groups) - 1))
    for axes, (label, curves) in zip(panels, groups.items(), strict=True):
        for index, (name, values) in enumerate(curves.items()):
            axes.plot(
                found.times / size,
                values,
                ("-", "--", "-.")[index % 3],
                color=f"C{index}" if name else "black",
                label=literal(name),
            )
        axes.set_ylabel(label)
        if any(curves):
            axes.set_ylim(0, None)
            axes.legend(loc="upper left", bbox_to_anchor=(1, 1))
    panels[-1].set_xlabel(f"time since the event began ({unit})")


def across_wall(figure: Any, course: WallCourse, label: str) -> None:
    """At the moment of the highest field, and at the end."""
    axes, worst = figure.subplots(), int(np.abs(course.fields).max(axis=(1, 2)).argmax())
    places = [np.linspace(low, high, 60) for low, high in pairwise(course.faces)]
    fields = np.hstack([course.at(each, layer) for layer, each in enumerate(places)])
    axes.plot(np.concatenate(places), fields[worst], label="at the worst moment")
    axes.plot(np.concatenate(places), fields[-1], "--", label="at the end")
    axes.set(xlabel=label, ylabel="field (kV/mm)")
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1))
