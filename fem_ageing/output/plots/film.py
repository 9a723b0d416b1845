"""A growth in pictures: its outlines at ten moments, and the frames of a film."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from fem_ageing.analyses.run.snapshots import Frame
from fem_ageing.foundation.rounding import number, time_unit
from fem_ageing.growth.trajectory import Trajectory
from fem_ageing.output.plots import fields, plain_log_ticks

_MOMENTS = 10


def _grown(path: Trajectory) -> list[int]:
    return sorted({index for index, _ in path.steps.tips})


def outlines(axes: Any, path: Trajectory) -> None:
    """At each tenth of the life. A cavity that stalls is shown at its start and at its end."""
    from matplotlib import cm, colormaps, colors
    from matplotlib.collections import LineCollection

    case, fails = path.case, 0 < path.life < math.inf
    times = path.life * np.arange(_MOMENTS) / _MOMENTS if fails else np.zeros(1)
    size, unit = time_unit(path.life if fails else 1.0)
    scale = cm.ScalarMappable(colors.Normalize(0, path.life / size if fails else 1), colormaps["plasma"])
    parts = range(len(path.end.parts))
    walls = [np.transpose(fields.outline(case, state, k)) for state in map(path.state_at, times) for k in parts]
    axes.add_collection(LineCollection(walls, colors=scale.to_rgba(times.repeat(len(parts)) / size), linewidths=1.1))
    ends: Any = [np.transpose(fields.outline(case, path.end, k)) for k in parts]
    axes.add_collection(LineCollection(ends, colors="black", linewidths=0.7, linestyles="--"))
    fields.electrodes(axes, case, fields.close_window(case, path.end, _grown(path), margin=0.56))
    axes.set_ylabel("y (mm)")
    if fails:
        axes.figure.colorbar(scale, ax=axes, label=f"time ({unit})", shrink=0.9)


def field_range(path: Trajectory, frames: Sequence[Frame]) -> tuple[float, float]:
    """Of the one colour scale. It ends at the dielectric strength, beyond which a tip needs no time."""
    strength = max(layer.strength for layer in path.case.layers)
    low = float(np.median(frames[0].nodal.strength)) / 3
    return low, max(min(max(float(each.nodal.strength.max()) for each in frames), strength), 3 * low)


def frame(figure: Any, path: Trajectory, moment: Frame, span: tuple[float, float]) -> None:
    """Its layout is fixed, so that nothing but the field and the clock changes from frame to frame."""
    from matplotlib.colors import LogNorm

    figure.set_layout_engine("none")
    figure.set_figwidth(5.6)
    axes, window = figure.add_axes((0.11, 0.11, 0.69, 0.8)), fields.close_window(path.case, path.end, _grown(path), 0.6)
    painted = fields.paint(axes, path.case, moment.state, moment.nodal, window, norm=LogNorm(*span, clip=True))
    plain_log_ticks(figure.colorbar(painted, figure.add_axes((0.83, 0.11, 0.035, 0.8)), label="field (kV/mm)").ax.yaxis)
    size, unit = time_unit(moment.end)
    decimals = max(3 - math.floor(math.log10(moment.end / size)), 0)
    clock = f"{moment.time / size:,.{decimals}f}" if moment.end / size < 1e7 else number(moment.time / size)
    axes.set_ylabel("y (mm)")
    axes.set_title(f"time: {clock} {unit}", loc="left", fontsize=12)
    if path.life < math.inf:
        axes.set_title(f"{math.floor(1e3 * moment.time / path.life) / 10:.1f}% of the life", loc="right")


def palette() -> list[int]:
    """The 256 colours of a GIF, as red, green and blue: the scale of the field, greys for the text, and the metal."""
    from matplotlib import colormaps, colors

    scale = colormaps["viridis"](np.linspace(0, 1, 231))[:, :3]
    greys = np.linspace(0, 1, 24)[:, None].repeat(3, axis=1)
    return list(np.round(255 * np.vstack([scale, greys, colors.to_rgb(fields.METAL)])).astype(int).ravel().tolist())
