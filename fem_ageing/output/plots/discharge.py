"""Pictures of partial discharge."""

from typing import TYPE_CHECKING, Any

import numpy as np

from fem_ageing.analyses.run.discharge import Pattern, RoutineResult
from fem_ageing.model.case import Case
from fem_ageing.output.plots import plain_log_ticks

if TYPE_CHECKING:
    from fem_ageing.analyses.diagnose.diagnose import Diagnosis

_FATES = {
    "passes, and is quiet in service": "#dfe8d8",
    "passes, but discharges in service": "#e57368",
    "found by the test": "#b9cde5",
}


def pattern(figure: Any, found: Pattern) -> None:
    assert found.pulses
    (left, right), void = figure.subplots(1, 2), found.void
    charges, turn = void.full * found.pulses.drops[:20_000], np.linspace(0, 360, 181)
    top = 1.25 * np.abs(charges).max(initial=void.least)
    left.plot(turn, top * np.sin(np.radians(turn)), color="grey", linewidth=0.8)
    left.plot(np.degrees(found.pulses.phases[:20_000]) % 360, charges, ".", markersize=3, alpha=0.5)
    left.set(xlabel="phase (°)", ylabel="apparent charge (pC)", xticks=range(0, 361, 90), xlim=(0, 360))
    left.set_title(f"{found.pulses.cycles} cycles at {found.voltage_kV:.3g} kV")
    voltages, *curves = found.against_voltage.T
    for index, (curve, name) in enumerate(zip(curves, ("largest pulse", "sum over a half cycle"), strict=True)):
        rising, falling = voltages >= void.inception, np.append(True, voltages[:-1] < void.inception)
        first = np.interp(void.inception, voltages, curve)
        right.plot(
            [0.8 * void.extinction, void.inception, void.inception, *voltages[rising]],
            [0, 0, first, *curve[rising]],
            color=f"C{index}",
            label=name,
        )
        right.plot([voltages[0], *voltages[falling]], [0, *curve[falling]], "--", color=f"C{index}")
    right.set(xlabel="voltage (kV)", ylabel="apparent charge (pC)", title="rising; dashed, falling")
    right.legend()


def escapes(figure: Any, result: RoutineResult, case: Case) -> None:
    assert result.escapes
    axes, found, (low, high) = figure.subplots(), result.escapes, case.line.electrodes()
    radii = np.broadcast_to(found.radii, found.fates.shape)
    positions = low + radii + found.depths[:, None] * (high - low - 2 * radii)
    for fate, (name, colour) in enumerate(_FATES.items()):
        axes.contourf(positions, 1e3 * radii, 1.0 * (found.fates == fate), [0.5, 2], colors=[colour])
        axes.fill([], [], color=colour, label=name)
    if worst := result.worst_void:
        axes.plot(
            worst.position_mm, 1e3 * worst.radius_mm, "k*", markersize=10, label="the worst that passes", clip_on=False
        )
    if voids := [(part.shape.centre[0], 500 * part.shape.length) for part in case.start.parts if part.void]:
        axes.plot(*np.transpose(voids), "ko", fillstyle="none", label="the study's voids")
    smallest = min([radii[found.fates > 0].min(initial=radii.max() / 10) / 4, *(each[1] / 2e3 for each in voids)])
    axes.set(
        xlabel="position of the centre (mm)",
        ylabel="radius (µm)",
        yscale="log",
        xlim=(low, high),
        ylim=(1e3 * max(smallest, radii.min()), 1e3 * radii.max()),
    )
    axes.grid(visible=False)
    plain_log_ticks(axes.yaxis)
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1))


def diagnosis(figure: Any, result: "Diagnosis") -> None:
    left, right = figure.subplots(1, 2)
    for index, (reading, curve) in enumerate(result.curves.items()):
        left.plot(curve.positions, curve.inceptions, color=f"C{index}", label=f"as the {reading} pulse")
        right.plot(curve.positions, 1e3 * curve.radii, color=f"C{index}")
        for each in (one for one in result.candidates if one.reading == reading):
            left.plot(each.position_mm, each.inception_voltage_kV, "o", color=f"C{index}")
            right.plot(each.position_mm, 1e3 * each.radius_mm, "o", color=f"C{index}")
    left.axhline(result.inception_voltage_kV, color="black", linewidth=0.8, label="measured")
    for axes, label in (left, "inception voltage (kV)"), (right, "radius (µm)"):
        axes.set(xlabel="position of the centre (mm)", ylabel=label, xlim=result.study.case.line.electrodes())
    left.legend()
