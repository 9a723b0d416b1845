"""Pictures of a drawing."""

from typing import Any

import numpy as np

from fem_ageing.analyses.lives.drawing import DrawingResult
from fem_ageing.discharge.inception import largest_quiet_radius
from fem_ageing.fields.nodal import Nodal
from fem_ageing.foundation.arrays import Array
from fem_ageing.model.case import Case
from fem_ageing.model.drawing import Drawing
from fem_ageing.output.plots import literal, plain_log_ticks
from geometry.mesh import CONDUCTOR, SCREEN

_EDGES = {"live": ("#c62828", 2.2, "-"), "earth": ("#1b5e20", 2.2, "-"), "no flux": ("#555555", 1.0, "--")}
_FILLS = ("#f3e3b5", "#c9dff0", "#d9ecd0", "#e8d3e8", "#f5d0c0", "#dddddd")


def height(case: Case) -> float:
    """Of a picture, in inches."""
    assert isinstance(case.specimen, Drawing)
    lines = case.specimen.insulation.lines
    return float(np.clip(7.2 * np.ptp(lines.imag) / np.ptp(lines.real) + 1.0, 2.2, 4.8))


def _frame(figure: Any, drawing: Drawing, found: DrawingResult) -> Any:
    from matplotlib.collections import LineCollection

    axes, regions = figure.subplots(), drawing.insulation
    lines = np.stack([regions.lines.real.T, regions.lines.imag.T], axis=2)
    kinds = np.array(
        [
            {CONDUCTOR: "live", SCREEN: "earth"}.get(p.owner, "" if p.left and p.right else "no flux")
            for p in regions.pieces
        ]
    )
    for kind, (colour, width, style) in (_EDGES | {"": ("#555555", 0.6, "-")}).items():
        if (kinds == kind).any():
            own: Any = lines[kinds == kind]
            axes.add_collection(
                LineCollection(own, colors=colour, linewidths=width, linestyles=style, label=kind, zorder=3)
            )
    if found.corners_mm:
        axes.plot(
            *np.transpose(found.corners_mm), "o", color="magenta", fillstyle="none", label="sharp corner", zorder=4
        )
    axes.set(aspect="equal", xlabel="x (mm)", ylabel="radius (mm)" if regions.axial else "y (mm)")
    axes.grid(visible=False)
    axes.autoscale_view()
    return axes


def _layers(nodal: Nodal) -> Array:
    """Of each straight triangle."""
    return np.asarray(nodal.layer.repeat(len(nodal.triangles) // len(nodal.layer)))


def regions(figure: Any, case: Case, found: DrawingResult, nodal: Nodal) -> None:
    drawing = case.specimen
    assert isinstance(drawing, Drawing)
    axes, (x, y, _) = _frame(figure, drawing, found), nodal.points.T
    for layer, name in enumerate(drawing.names):
        own, colour = nodal.triangles[_layers(nodal) == layer], _FILLS[layer % len(_FILLS)]
        axes.tricontourf(x, y, own, 0 * x, [-1, 1], colors=[colour])
        axes.fill([], [], color=colour, label=literal(name))
    levels = case.duty.peak_voltage * np.arange(1, 10) / 10
    axes.tricontour(x, y, nodal.triangles, nodal.potential, levels, colors="#1f5fa8", linewidths=0.5)
    for index, each in enumerate(found.probes[:20]):
        axes.plot(each.x_mm, each.y_mm, "k+", zorder=5, label="" if index else "probe")
        axes.annotate(str(index), (each.x_mm, each.y_mm), xytext=(4, 3), textcoords="offset points", zorder=5)
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1))


def _top(found: DrawingResult, nodal: Nodal) -> float:
    """Of a colour scale, which a corner's field must not set."""
    if not found.corners_mm:
        return found.peak.peak_field_kV_per_mm
    first, second, third = (nodal.points[nodal.triangles, :2] @ [1, 1j]).T
    fields, areas = (
        nodal.strength[nodal.triangles].mean(axis=1),
        np.abs(((second - first).conj() * (third - first)).imag),
    )
    order = fields.argsort()
    return float(np.interp(0.995, areas[order].cumsum() / areas.sum(), fields[order]))


def field(figure: Any, case: Case, found: DrawingResult, nodal: Nodal) -> None:
    assert isinstance(case.specimen, Drawing)
    axes, (x, y, _) = _frame(figure, case.specimen, found), nodal.points.T
    painted = axes.tripcolor(x, y, nodal.triangles, nodal.strength, shading="gouraud", vmin=0, vmax=_top(found, nodal))
    axes.plot(*np.transpose([each.peak_position_mm for each in found.materials]), "w*", mec="black", ms=11, zorder=5)
    figure.colorbar(painted, label="field (kV/mm)", extend="max" if found.corners_mm else "neither")


def quiet_voids(figure: Any, case: Case, found: DrawingResult, nodal: Nodal) -> None:
    from matplotlib.colors import LogNorm

    assert isinstance(case.specimen, Drawing)
    axes, (x, y, _), radii = _frame(figure, case.specimen, found), nodal.points.T, np.ones(len(nodal.points))
    for layer in range(len(case.layers)):
        own = np.unique(nodal.triangles[_layers(nodal) == layer])
        radii[own] = 1e3 * largest_quiet_radius(case, layer, np.minimum(nodal.strength[own], _top(found, nodal)))
    high = 1e3 * case.specimen.small_void
    radii = np.clip(radii, 0.5, high)
    norm = LogNorm(min(radii.min(), high / 10), high)
    painted = axes.tripcolor(x, y, nodal.triangles, radii, shading="gouraud", norm=norm, cmap="cividis")
    plain_log_ticks(figure.colorbar(painted, label="radius (µm)", extend="max").ax.yaxis)


def interfaces(figure: Any, found: DrawingResult) -> None:
    axes = figure.subplots()
    for index, each in enumerate(found.interfaces[:8]):
        name = literal(" | ".join(each.materials))
        leaps = np.hypot(np.diff(each.x_mm), np.diff(each.y_mm)) > 1.1 * np.diff(each.distance_mm)
        distance = np.where(np.append(leaps, False), np.nan, each.distance_mm)  # one outline ends, and another starts
        name += (
            f"\nfrom ({each.x_mm[np.isfinite(each.x_mm).argmax()]:.3g}, "
            f"{each.y_mm[np.isfinite(each.x_mm).argmax()]:.3g})"
        )
        axes.plot(distance, each.tangential_field_kV_per_mm, color=f"C{index}", label=f"{name}, along it")
        axes.plot(distance, each.field_kV_per_mm, "--", color=f"C{index}", label="in all")
    axes.set(xlabel="distance along the interface (mm)", ylabel="field (kV/mm)", ylim=(0, None))
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1))
