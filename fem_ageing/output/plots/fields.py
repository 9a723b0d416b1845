"""Pictures of a field."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from fem_ageing.fields.nodal import Nodal
from fem_ageing.foundation.arrays import Array
from fem_ageing.foundation.constants import ZERO_CELSIUS
from fem_ageing.model.case import Case
from fem_ageing.model.defects import State
from fem_ageing.output.plots import plain_log_ticks
from geometry.insulation import Annulus
from geometry.needle import PointToPlane
from geometry.strokes import points_on, table_of

METAL = "#9aa0a8"
Window = tuple[float, float, float]
"""The centre and the half-width of a square view."""


def outline(case: Case, state: State, index: int) -> tuple[Array, Array]:
    wall = state.parts[index].shape.wall()
    return case.frame.to_study(wall.real, wall.imag)


def _plane(case: Case, nodal: Nodal, thermal: bool) -> tuple[Array, Array, Array]:
    """The points, triangles and values in the plane z = 0."""
    points, triangles = nodal.points[:, :2], nodal.triangles
    values = nodal.temperature - ZERO_CELSIUS if thermal else nodal.strength
    if nodal.cell_type != "triangle6":  # the other half of the plane is the mirror image
        axis = np.array(case.frame.to_study(0.0, 1.0))
        triangles = np.concatenate([triangles, triangles + len(points)])
        points, values = np.concatenate([points, points - 2 * np.outer(points @ axis, axis)]), np.tile(values, 2)
    return points, triangles, values


def _faces(case: Case) -> list[Array]:
    """Each face as a polygon (2, point) about its live side."""
    insulation = case.line.insulation
    if isinstance(insulation, Annulus):
        turn = np.exp(1j * np.linspace(0, 2 * math.pi, 1441))
        rings = [centre + radius * turn for centre, radius in zip(insulation.centres, insulation.radii, strict=True)]
        return [np.array(case.frame.to_study(each.real, each.imag)) for each in rings]
    far = 20 * insulation.thickness
    found = [np.array([[x, x, -far, -far], [-far, far, far, -far]]) for x in insulation.faces]
    if isinstance(insulation, PointToPlane):
        wall = points_on(table_of([insulation.wall]), np.linspace(-1, 1, 801) ** 3)
        found[0] = np.array([wall.real, wall.imag])
    return found


def _fill(axes: Any, outline: Any, colour: Any, order: float) -> None:
    """`axes.fill` would walk along the outline in Python, to find limits that are set anyway."""
    from matplotlib.patches import Polygon

    axes.add_artist(Polygon(np.transpose(outline), color=colour, linewidth=0, zorder=order))


def paint(
    axes: Any, case: Case, state: State, nodal: Nodal, window: Window, *, thermal: bool = False, norm: Any = None
) -> Any:
    from matplotlib.colors import LogNorm, Normalize

    (x, y, half), planes = window, [_plane(case, each, thermal) for each in (nodal, nodal.backdrop) if each]
    points, triangles, values = planes[0]
    used = np.unique(triangles)
    in_view = values[used][(np.abs(points[used] - [x, y]) <= half).all(axis=1)]
    low, high = max(float(in_view.min()), float(np.median(in_view)) / 4), float(in_view.max())
    low = float(in_view.min()) if isinstance(case.specimen.insulation, PointToPlane) else low
    high = max(high, 1.01 * low)  # an even field must not show its round-off
    is_wide = not thermal and high > 8 * low
    norm = norm or (LogNorm(low, high, clip=True) if is_wide else Normalize(float(in_view.min()), high))
    faces, middle = _faces(case), list(_whole(case)[:2])
    rim = np.c_[middle] + (faces[-1] - np.c_[middle]) * (1.03 if isinstance(case.specimen.insulation, Annulus) else 20)
    _fill(axes, rim, METAL, 0)
    for (points, triangles, values), order in zip(planes, (1, 0.15), strict=False):
        corners = points[triangles]
        shown = ((corners.min(axis=1) < [x + half, y + half]) & (corners.max(axis=1) > [x - half, y - half])).all(
            axis=1
        )
        if (
            nodal.backdrop
            and order == 1
            and all(part.shape.half_width < 0.1 * part.shape.outer for part in state.parts)
        ):
            # Far round the conductor the cells are slivers, and small defects leave the backdrop's field as it is.
            shown &= (corners @ case.frame.to_study(1.0, 0.0) > 0.5 * np.hypot(*corners.T).T).all(axis=1)
        style = {"shading": "gouraud", "cmap": "inferno" if thermal else "viridis", "norm": norm, "zorder": order}
        painted = axes.tripcolor(*points.T, triangles[shown], values, **style)
    # The mesh leaves out the cusps at a contact, which hold no field.
    _fill(axes, faces[-1], painted.cmap(0.0), 0.1)
    _fill(axes, faces[0], METAL, 1.5 if nodal.backdrop else 0.2)
    for face in faces[1:-1]:
        axes.plot(*face, color="white", linewidth=0.5, zorder=2)
    for index, part in enumerate(state.parts):
        if part.conducting:
            _fill(axes, outline(case, state, index), METAL, 0.2)
        else:
            axes.plot(*outline(case, state, index), color="white", linewidth=0.6, zorder=2)
    _set_view(axes, window)
    return painted


def _set_view(axes: Any, window: Window) -> None:
    x, y, half = window
    axes.set(xlim=(x - half, x + half), ylim=(y - half, y + half), aspect="equal", xlabel="x (mm)")
    axes.grid(visible=False)
    axes.locator_params(nbins=5)
    axes.ticklabel_format(useOffset=False)


def electrodes(axes: Any, case: Case, window: Window) -> None:
    """In grey, about white insulation."""
    faces = _faces(case)
    axes.set_facecolor(METAL)
    _fill(axes, faces[-1], "white", 0.1)
    _fill(axes, faces[0], METAL, 2.5)
    for face in faces[1:-1]:
        axes.plot(*face, color=METAL, linewidth=0.6, zorder=1)
    _set_view(axes, window)


def _field(figure: Any, axes: Any, case: Case, state: State, nodal: Nodal, window: Window) -> None:
    bar = figure.colorbar(paint(axes, case, state, nodal, window), label="field (kV/mm)", shrink=0.85)
    if bar.ax.get_yscale() == "log":
        plain_log_ticks(bar.ax.yaxis)


def _whole(case: Case) -> Window:
    if not isinstance(insulation := case.specimen.insulation, Annulus):
        return insulation.thickness / 2, 0.0, 0.7 * insulation.thickness
    outside = insulation.walls[-1]
    return *case.frame.to_study(*outside.centre), 1.06 * outside.cap


def close_window(case: Case, state: State, only: Sequence[int], margin: float = 0.85) -> Window:
    if isinstance(needle := case.specimen.insulation, PointToPlane) and not state.bridge:
        return state.parts[0].shape.outer if state.parts else 0.0, 0.0, 6 * needle.tip_radius
    x, y = np.concatenate([outline(case, state, index) for index in only or range(len(state.parts))], axis=1)
    size = max(np.ptp(x), np.ptp(y))
    half = size * (1.5 if size < 0.2 * case.specimen.thickness else margin)
    return _whole(case) if half > _whole(case)[2] else ((x.min() + x.max()) / 2, (y.min() + y.max()) / 2, half)


def cross_section(figure: Any, case: Case, state: State, nodal: Nodal, *, close_up: bool = False) -> None:
    """The whole section; beside it the temperature where there is heat, or else a close-up if asked for."""
    pointed = isinstance(case.specimen.insulation, PointToPlane)
    heated, close_up = np.ptp(nodal.temperature) > 1e-6, close_up and bool(state.parts or pointed)
    first, *others = figure.subplots(1, 1 + (heated or close_up), squeeze=False)[0]
    _field(figure, first, case, state, nodal, _whole(case))
    first.set_ylabel("y (mm)")
    for part, number in list(zip(state.parts, case.frame.numbers, strict=True))[: 0 if pointed else 12]:
        place = case.frame.to_study(*part.shape.centre)
        first.annotate(
            str(number),
            place,
            xytext=(9, 11),
            textcoords="offset points",
            color="white",
            weight="bold",
            arrowprops={"arrowstyle": "-", "color": "white", "linewidth": 0.6, "shrinkB": 3},
        )
    if close_up:
        _field(figure, others[0], case, state, nodal, close_window(case, state, ()))
    elif heated:
        painted = paint(others[0], case, state, nodal, _whole(case), thermal=True)
        figure.colorbar(painted, label="temperature (°C)", shrink=0.85)


def close_ups(figure: Any, case: Case, moments: Sequence[tuple[str, State, Nodal]], only: Sequence[int]) -> None:
    """The field about the parts in `only`, or about all, at each moment."""
    panels = figure.subplots(math.ceil(len(moments) / 2), min(len(moments), 2), squeeze=False).ravel()
    for axes, (label, state, nodal) in zip(panels, moments, strict=False):
        _field(figure, axes, case, state, nodal, close_window(case, state, only))
        axes.set(title=label, ylabel="y (mm)")
    for axes in panels[len(moments) :]:
        axes.remove()
