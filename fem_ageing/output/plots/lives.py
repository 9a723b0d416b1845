"""Plots of a run."""

import math
from typing import Any

import numpy as np

from fem_ageing.analyses.lives.ageing import ShellResult
from fem_ageing.analyses.lives.population import PopulationResult
from fem_ageing.analyses.run.run import RunResult
from fem_ageing.analyses.verdict.sentences.life_text import shown_life
from fem_ageing.analyses.verdict.verdict import Verdict
from fem_ageing.foundation.arrays import Array
from fem_ageing.foundation.constants import HOUR, YEAR, ZERO_CELSIUS
from fem_ageing.foundation.rounding import LONGEST_SHOWN, cable_length, time_unit
from fem_ageing.growth.trajectory import Trajectory
from fem_ageing.life.cycle import Cycle
from fem_ageing.life.population import SoundLife
from fem_ageing.model.tube import Tube
from fem_ageing.output import history
from fem_ageing.output.plots import film, plain_log_ticks


def alternatives(figure: Any, verdict: Verdict, period: float) -> None:
    rows: list[tuple[str, float | None, Any]] = [("as entered", verdict.life_s, verdict.standing)]
    rows += [(each.change, each.life_s, each.standing) for each in verdict.alternatives if not each.reason]
    axes, ends = figure.subplots(), [period / YEAR]
    for row, (_, life, standing) in enumerate(rows):
        ends.append(place := min(max(period if life is None else life, 1.0), LONGEST_SHOWN) / YEAR)
        if life is not None:
            colour = "#1f5fa8" if life >= period else "#b3261e"
            axes.plot([period / YEAR, place], [row, row], color=colour, linewidth=1)
            axes.plot(place, row, ">" if life >= LONGEST_SHOWN else "o", color=colour)
        left = place < period / YEAR
        axes.annotate(
            shown_life(life, standing),
            (place, row),
            xytext=(-8 if left else 8, 0),
            textcoords="offset points",
            ha="right" if left else "left",
            va="center",
        )
    axes.axvline(period / YEAR, color="black", linewidth=0.9)
    room = max(max(ends) / min(ends), 10) ** 0.4
    axes.set(
        xscale="log", xlabel="life (years)", xlim=(min(ends) / room, max(ends) * room), ylim=(len(rows) - 0.4, -0.6)
    )
    axes.set_yticks(range(len(rows)), [name for name, _, _ in rows])
    axes.grid(axis="y", visible=False)
    plain_log_ticks(axes.xaxis)


def _by_defect(path: Trajectory) -> dict[int, Array]:
    """The columns of the history."""
    rows = np.array([row for row in history.rows(path) if math.isfinite(row.time)])
    return {int(defect): rows[rows[:, 1] == defect].T for defect in np.unique(rows[:, 1])}


def growth(figure: Any, path: Trajectory, *, with_outlines: bool) -> None:
    *first, axes = figure.subplots(1, 1 + with_outlines, squeeze=False)[0]
    if with_outlines:
        figure.set_layout_engine("constrained", wspace=0.08)
        film.outlines(first[0], path)
    columns = _by_defect(path)
    size, unit = time_unit(max(each[0].max() for each in columns.values()))
    for defect, (time, _, _, _, length, _, _) in columns.items():
        axes.plot(time / size, length, label=f"defect {defect}")
    axes.set(xlabel=f"time ({unit})", ylabel="cavity length (mm)", ylim=(0, None))
    if 1 < len(columns) <= 10:
        axes.legend()


def tip_fields(figure: Any, path: Trajectory) -> None:
    axes, columns = figure.subplots(), _by_defect(path)
    for order, (_, _, inner, outer, _, inner_field, outer_field) in enumerate(columns.values()):
        for name, places, fields, style in ("inner", inner, inner_field, "--"), ("outer", outer, outer_field, "-"):
            label = "" if order or np.isnan(fields).all() else f"{name} tip"
            axes.plot(places, fields, style, color=f"C{order}", label=label)
    strength = max(layer.strength for layer in path.case.solids.values())
    axes.axhline(strength, color="#b3261e", linewidth=0.8, label="dielectric strength")
    moving = path.steps.end_fields[path.steps.end_fields > 0]
    low = max(moving.min(), moving[0] / 5) if len(moving) else strength / 10
    place = "distance along the field line" if isinstance(path.case.specimen, Tube) else "position of the tip"
    limits = 0.8 * min(low, strength), 2.5 * max(strength, low)
    axes.set(xlabel=f"{place} (mm)", ylabel="tip field (kV/mm)", yscale="log", ylim=limits)
    plain_log_ticks(axes.yaxis)
    axes.legend(loc="upper center", ncols=3, columnspacing=1)


def per_length(figure: Any, result: RunResult) -> None:
    assert result.growth
    lengths = [result.study.unit_length, *(each.length_m for each in result.lengths)]
    lives = [result.growth.life_s, *(each.life_s for each in result.lengths)]
    size, unit = time_unit(max(lives))
    axes = figure.subplots()
    axes.loglog(*np.array(sorted(zip(lengths, np.divide(lives, size), strict=True))).T, "o-")
    axes.set(xlabel="cable length (m)", ylabel=f"life ({unit})")


def profile(figure: Any, shells: ShellResult, *, with_life: bool) -> None:
    data, panels = shells.profile, figure.subplots(1, 3 if with_life else 2)
    panels[0].plot(data.radius_mm, data.field_kV_per_mm)
    panels[1].plot(data.radius_mm, np.subtract(data.temperature_K, ZERO_CELSIUS), color="C3")
    for axes, label in zip(panels, ("field (kV/mm)", "temperature (°C)", ""), strict=False):
        axes.set(xlabel="radius (mm)", ylabel=label, xlim=(data.radius_mm[0], data.radius_mm[-1]))
    if not with_life:
        return
    lives = np.array(data.life_s)
    size, unit = time_unit(lives.min())
    panels[2].set_ylabel(f"local life ({unit})")
    if np.isfinite(lives).any():
        panels[2].semilogy(data.radius_mm, np.where(np.isfinite(lives), lives / size, np.nan), color="C2")
        plain_log_ticks(panels[2].yaxis)
    else:
        panels[2].text(0.5, 0.5, "below threshold\nthroughout", ha="center", va="center", transform=panels[2].transAxes)
        panels[2].set_yticks([])
    if shells.threshold_radius_mm:
        panels[2].axvline(shells.threshold_radius_mm, color="grey", linestyle="--", label="threshold")
        panels[2].legend()


def load(figure: Any, cycle: Cycle) -> None:
    edges = np.append(0, np.cumsum(cycle.durations))
    size, unit = (24 * HOUR, "days") if cycle.period > 200 * HOUR else (HOUR, "h")
    top, bottom = figure.subplots(2, 1, sharex=True)
    width = 1.3 if len(edges) < 300 else 0.5
    top.step(edges / size, np.append(cycle.current, cycle.current[-1]), where="post", linewidth=width)
    prompt = cycle.path.conductor(cycle.temperature, cycle.loss, cycle.voltage) - ZERO_CELSIUS
    bottom.step(
        edges / size, np.append(prompt, prompt[-1]), where="post", color="grey", linewidth=width, label="without lag"
    )
    if cycle.time_constant:
        within = cycle.durations[:, None] * np.linspace(0, 1, max(2, min(80, 4000 // len(edges))))
        loss = cycle.loss + (cycle.lagged_loss - cycle.loss) * np.exp(-within.T / cycle.lags)
        temperature = cycle.path.conductor(cycle.temperature, loss, cycle.voltage).T - ZERO_CELSIUS
        bottom.plot(
            (edges[:-1, None] + within).ravel() / size,
            temperature.ravel(),
            color="C3",
            linewidth=width,
            label="with lag",
        )
    top.set_ylabel("current (A)")
    bottom.set(xlabel=f"time ({unit})", ylabel="conductor (°C)")
    bottom.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, borderpad=0)


def risk(figure: Any, population: PopulationResult, sound: SoundLife, period: float) -> None:
    left, right = figure.subplots(1, 2)
    times, length = np.array(population.times_s), population.lengths[0].length_m
    for name, label, style in (
        ("both", "together", "k-"),
        ("voids", "voids", "C0--"),
        ("sound", "sound insulation", "C1:"),
    ):
        if name == "voids" or sound == population.sound:
            left.semilogx(times / YEAR, 100 * np.array(population.probabilities[name]), style, label=label)
    left.axvline(period / YEAR, color="grey", linewidth=0.8)
    left.set(xlabel="time (years)", ylabel=f"failed (%), {cable_length(length)}", ylim=(-2, 102))
    left.legend()
    lengths = np.geomspace(length / 1000, length * 100, 60)
    for part, style in (1, "-"), (0.5, "--"), (0.25, ":"):
        failed = [population.model.estimate.risk.probability(np.array(period * part), each, sound) for each in lengths]
        right.semilogx(lengths, 100 * np.array(failed), style, label=f"within {period * part / YEAR:.3g} years")
    right.set(xlabel="cable length (m)", ylabel="failed (%)", ylim=(-2, 102))
    right.legend()
