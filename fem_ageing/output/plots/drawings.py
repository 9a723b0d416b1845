"""Pictures of a drawing."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from fem_ageing.analyses.lives.drawing import DrawingResult, InterfaceResult
from fem_ageing.discharge.inception import largest_quiet_radius
from fem_ageing.fields.nodal import Nodal
from fem_ageing.foundation.arrays import Array
from fem_ageing.foundation.constants import ZERO_CELSIUS
from fem_ageing.model.case import Case
from fem_ageing.model.drawing import Drawing
from fem_ageing.output.plots import literal, plain_log_ticks
from geometry.drawing.regions import Axis
from geometry.mesh import CONDUCTOR, SCREEN

_EDGES = {
    "live": ("#c62828", 2.2, "-"),
    "earth": ("#1b5e20", 2.2, "-"),
    "floating": ("#6a1b9a", 2.2, "-"),
    "no flux": ("#555555", 1.0, "--"),
}
_FILLS = ("#f3e3b5", "#c9dff0", "#d9ecd0", "#e8d3e8", "#f5d0c0", "#dddddd")


def window(case: Case) -> tuple[complex, complex]:
    """The lower left and the upper right corner of the solid insulation, with some of any gas about it."""
    drawing = case.specimen
    assert isinstance(drawing, Drawing)
    whole, solid = (
        drawing.insulation.as_drawn(each) for each in (drawing.insulation.lines, drawing.solid_outline(case.layers))
    )
    margin = 0.15 * max(np.ptp(solid.real), np.ptp(solid.imag))
    (left, right), (low, high) = (
        (max(part(solid).min() - margin, part(whole).min()), min(part(solid).max() + margin, part(whole).max()))
        for part in (np.real, np.imag)
    )
    rim = 0.015 * max(right - left, high - low) * (1 + 1j)
    return complex(left, low) - rim, complex(right, high) + rim


def height(case: Case) -> float:
    """Of a picture, in inches."""
    low, high = window(case)
    return float(np.clip(7.2 * (high - low).imag / (high - low).real + 1.0, 2.2, 4.8))


def frame(axes: Any, case: Case, found: DrawingResult, *, labelled: bool = True) -> Any:
    """The edges of the part, with its electrodes in colour."""
    from matplotlib.collections import LineCollection

    assert isinstance(case.specimen, Drawing)
    regions, (low, high) = case.specimen.insulation, window(case)
    points = regions.as_drawn(regions.lines).T
    lines = np.stack([points.real, points.imag], axis=2)
    metals = {k: "floating" if body.electrode is None else "live" for k, body in enumerate(case.specimen.conductors)}
    metals |= {CONDUCTOR: "live", SCREEN: "earth"}
    kinds = np.array([metals.get(p.owner, "" if p.left and p.right else "no flux") for p in regions.pieces])
    for kind, (colour, width, style) in (_EDGES | {"": ("#555555", 0.6, "-")}).items():
        if (kinds == kind).any():
            of_kind: Any = lines[kinds == kind]
            axes.add_collection(
                LineCollection(
                    of_kind, colors=colour, linewidths=width, linestyles=style, label=kind if labelled else "", zorder=3
                )
            )
    if found.corners_mm:
        axes.plot(
            *np.transpose(found.corners_mm),
            "o",
            color="magenta",
            fillstyle="none",
            ms=4,
            label="sharp corner" if labelled else "",
            zorder=4,
        )
    if (gas := found.gas) and labelled:
        axes.plot(gas.x_mm, gas.y_mm, color="#ff6d00", linewidth=1.8, label="first discharge", zorder=6)
        axes.plot(*gas.at_mm, "o", color="#ff6d00", ms=4, zorder=6)
    if gas and len(gas.arc):
        label = "arcing distance" if labelled else ""
        axes.plot(gas.arc.real, gas.arc.imag, "--", color="#00b8d4", linewidth=1.8, label=label, zorder=6)
    if regions.axis:
        ends = (regions.as_drawn(complex(each)) for each in (0, 1))
        axes.axline(*((each.real, each.imag) for each in ends), color="black", linestyle="-.", linewidth=0.6)
    axes.set(xlabel="x (mm)", ylabel="radius (mm)" if regions.axis == Axis() else "y (mm)")
    axes.set(aspect="equal", xlim=(low.real, high.real), ylim=(low.imag, high.imag))
    axes.grid(visible=False)
    return axes


def _layers(nodal: Nodal) -> Array:
    """Of each straight triangle."""
    return np.asarray(nodal.layer.repeat(len(nodal.triangles) // len(nodal.layer)))


def _equipotentials(axes: Any, nodal: Nodal, colour: str) -> None:
    levels = np.linspace(nodal.potential.min(), nodal.potential.max() + 1e-12, 11)[1:-1]
    axes.tricontour(*nodal.points.T[:2], nodal.triangles, nodal.potential, levels, colors=colour, linewidths=0.5)


def materials(axes: Any, case: Case, nodal: Nodal, *, labelled: bool = True) -> None:
    """Each in its colour, under equipotentials."""
    assert isinstance(case.specimen, Drawing)
    x, y, _ = nodal.points.T
    for layer, name in enumerate(case.specimen.names):
        triangles, colour = nodal.triangles[_layers(nodal) == layer], _FILLS[layer % len(_FILLS)]
        axes.tricontourf(x, y, triangles, 0 * x, [-1, 1], colors=[colour])
        axes.fill([], [], color=colour, label=literal(name) if labelled else "")
    _equipotentials(axes, nodal, "#6f8faf")


def regions(figure: Any, case: Case, found: DrawingResult, nodal: Nodal) -> None:
    materials(axes := frame(figure.subplots(), case, found), case, nodal)
    for index, each in enumerate(found.probes[:20]):
        axes.plot(each.x_mm, each.y_mm, "k+", zorder=5, label="" if index else "probe")
        axes.annotate(str(index), (each.x_mm, each.y_mm), xytext=(4, 3), textcoords="offset points", zorder=5)
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1))


def _top(case: Case, found: DrawingResult) -> float:
    """Of a colour scale, which neither a gas nor a corner may set."""
    peaks = np.nan_to_num([each.peak_away_kV_per_mm for each in found.materials])
    return float(peaks[[not each.is_gas for each in case.layers]].max(initial=0.0) or peaks.max() or 1.0)


def field_with_peaks(
    figure: Any, case: Case, found: DrawingResult, nodal: Nodal, peaks: Sequence[Any], top: float, label: str
) -> None:
    axes, (x, y, _) = frame(figure.subplots(), case, found), nodal.points.T
    painted = axes.tripcolor(x, y, nodal.triangles, nodal.strength, shading="gouraud", vmin=0, vmax=top)
    _equipotentials(axes, nodal, "white")
    axes.plot(*np.transpose(peaks), "w*", mec="black", ms=11, zorder=5)
    figure.colorbar(painted, label=label, extend="max" if nodal.strength.max() > 1.02 * top else "neither")


def field(figure: Any, case: Case, found: DrawingResult, nodal: Nodal) -> None:
    peaks = [each.peak_away_position_mm for each in found.materials]
    field_with_peaks(figure, case, found, nodal, peaks, _top(case, found), "field (kV/mm)")


def temperature(figure: Any, case: Case, found: DrawingResult, nodal: Nodal) -> None:
    axes, celsius = frame(figure.subplots(), case, found), nodal.temperature - ZERO_CELSIUS
    painted = axes.tripcolor(*nodal.points.T[:2], nodal.triangles, celsius, shading="gouraud", cmap="inferno")
    figure.colorbar(painted, label="temperature (°C)")


def quiet_voids(figure: Any, case: Case, found: DrawingResult, nodal: Nodal) -> None:
    from matplotlib.colors import LogNorm

    assert isinstance(case.specimen, Drawing)
    axes, (x, y, _) = frame(figure.subplots(), case, found), nodal.points.T
    solid = nodal.triangles[np.isin(_layers(nodal), list(case.solids))]
    radii = np.full(len(nodal.points), np.inf)
    for layer in case.solids:
        nodes = np.unique(nodal.triangles[_layers(nodal) == layer])
        radii[nodes] = 1e3 * largest_quiet_radius(case, layer, np.minimum(nodal.strength[nodes], _top(case, found)))
    high = 1e3 * case.specimen.small_void
    radii = np.clip(radii, 0.5, high)
    norm = LogNorm(min(radii.min(), high / 10), high)
    painted = axes.tripcolor(
        x, y, solid if len(solid) else nodal.triangles, radii, shading="gouraud", norm=norm, cmap="cividis"
    )
    plain_log_ticks(figure.colorbar(painted, label="radius (µm)", extend="max").ax.yaxis)


def interfaces(figure: Any, seams: Sequence[InterfaceResult]) -> None:
    axes = figure.subplots()
    for index, each in enumerate(seams[:8]):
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
