"""The picture of defects in a drawing: the part, their field lines, and a cavity as it grows."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from fem_ageing.analyses.lives.drawing import DrawingResult
from fem_ageing.fields.nodal import Nodal
from fem_ageing.fields.site import Site
from fem_ageing.foundation.arrays import Array
from fem_ageing.foundation.rounding import rough_time
from fem_ageing.growth.trajectory import Trajectory
from fem_ageing.model.case import Case
from fem_ageing.model.defects import State
from fem_ageing.model.drawing import Drawing
from fem_ageing.model.tube import Tube
from fem_ageing.output.plots import drawings

_SHARES_OF_LIFE = (0.0, 0.3, 0.6, 0.9)
_COLOURS = ("#000000", "#00897b", "#283593", "#8e24aa", "#f06292")
_LINE = {"color": "#ff6d00", "linewidth": 1.3, "zorder": 5}


def _moments(start: State, path: Trajectory | None) -> Iterator[tuple[str, State]]:
    yield "at the start", start
    if path and path.stages and 0 < path.life < math.inf:
        for share in _SHARES_OF_LIFE[1:]:
            yield f"after {rough_time(share * path.life)}", path.state_at(share * path.life)
    if path and path.stages:
        yield "where it stops" if math.isinf(path.life) else f"at the end, after {rough_time(path.life)}", path.end


def _solid_line(tube: Tube) -> Array:
    low, high = np.clip(tube.surfaces, 0, tube.thickness)
    return tube.point_at(np.linspace(low, high, 200))


def _close_up(axes: Any, drawing: Drawing, start: State, path: Trajectory | None) -> tuple[complex, float]:
    """Returns the centre and the half-width of its view."""
    assert isinstance(start.specimen, Tube)
    shown = []
    for (label, state), colour in zip(_moments(start, path), _COLOURS, strict=False):
        for index, part in enumerate(state.parts):
            shown.append(wall := drawing.insulation.as_drawn(start.specimen.outline(part.shape)))
            axes.plot(wall.real, wall.imag, color=colour, linewidth=1.4, label="" if index else label, zorder=7)
    points = np.concatenate(shown)
    middle = complex(points.real.min() + points.real.max(), points.imag.min() + points.imag.max()) / 2
    return middle, max(np.ptp(points.real), np.ptp(points.imag)) * (0.68 if path and path.stages else 3.0)


def is_wide(case: Case) -> bool:
    """Whether the close-up goes below the part, and not beside it."""
    low, high = drawings.window(case)
    return (high - low).real > 2 * (high - low).imag


def on_lines(
    figure: Any, case: Case, found: DrawingResult, nodal: Nodal, sites: Sequence[Site], path: Trajectory | None
) -> None:
    """The close-up is of the line of `path`, or else of the first."""
    drawing, starts = case.specimen, [site.case.start for site in sites if site.case]
    assert isinstance(drawing, Drawing)
    stacked = is_wide(case)
    shape = (1 + bool(starts), 1) if stacked else (1, 1 + bool(starts))
    panels = figure.subplots(*shape, squeeze=False).ravel()
    for axes in panels:
        drawings.frame(axes, case, found, labelled=False)
        drawings.materials(axes, case, nodal, labelled=axes is panels[0])
        for index, start in enumerate(starts):
            assert isinstance(start.specimen, Tube)
            line = drawing.insulation.as_drawn(_solid_line(start.specimen))
            axes.plot(line.real, line.imag, label="field line" if axes is panels[0] and not index else "", **_LINE)
    for site in sites:
        for number, point in zip(site.numbers, site.points, strict=True):
            panels[0].plot(*drawing.shown(point), "ko", ms=3.5, zorder=8)
            panels[0].annotate(str(number), drawing.shown(point), xytext=(5, 4), textcoords="offset points", zorder=8)
    if starts:
        middle, half = _close_up(panels[1], drawing, path.case.start if path else starts[0], path)
        across = half * np.array([-1, 1])
        panels[1].set(xlim=middle.real + across * (1.8 if stacked else 1), ylim=middle.imag + across)
        panels[1].ticklabel_format(useOffset=False)
        panels[1].locator_params(nbins=5)
    figure.legend(loc="outside lower center", ncols=4)
