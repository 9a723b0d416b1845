"""The sections on a drawing and on probes, which `run` and `field` share."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial

from fem_ageing.analyses.lives.drawing import DrawingResult, GasResult
from fem_ageing.analyses.lives.probes import ProbeResult
from fem_ageing.fields.nodal import Nodal
from fem_ageing.foundation.rounding import number, percent, place
from fem_ageing.model.case import Case
from fem_ageing.model.drawing import Drawing
from fem_ageing.output.page import Block, Facts, Grid, Plot, Section, measured
from fem_ageing.output.plots import drawings


def _field(value: float, error: float) -> str:
    return measured(value, error) if value < math.inf else "none: a sharp corner"


def _peak(true: float, away: float, error: float) -> str:
    return measured(away, error) + ("" if true < math.inf else ", away from corners")


def probe_table(probes: Sequence[ProbeResult]) -> list[Block]:
    rows = [
        (
            str(k),
            place((p.x_mm, p.y_mm), 6),
            p.material or "–",
            _field(p.field_kV_per_mm, p.field_error_kV_per_mm),
            number(round(p.potential_kV, 6)),
        )
        for k, p in enumerate(probes)
    ]
    return [Grid(("Probe", "At (mm)", "In", "Field (kV/mm)", "Potential (kV)"), rows)] if rows else []


def _conductors(found: DrawingResult, case: Case) -> Iterator[tuple[str, str]]:
    assert isinstance(case.specimen, Drawing)
    live = ", ".join(case.specimen.live)
    if case.specimen.is_polyphase:
        yield "Phases", f"{live}: balanced. The capacitance is the operating one of one phase"
    elif len(case.specimen.live) > 1:
        yield "Live", f"{live}: they share one voltage, in phase. For separate phases, use drawing.phases"
    if found.conduction_loss_W is not None:
        unit = "W" if found.capacitance_pF else "W/m"
        yield (
            "Heat from conduction",
            f"{number(found.conduction_loss_W, 2)} {unit}. It does not raise the temperature here",
        )
        yield "Error from the steps in time", f"{percent(found.time_error or 0.0, 1)} of a peak, included in the errors"
    for each in found.floating:
        yield f"Floating: {each.name}", f"{number(each.potential_kV)} kV"
    for each_material in found.materials:
        if each_material.reversal_field_kV_per_mm:
            yield f"After a reversal: {each_material.name}", f"{number(each_material.reversal_field_kV_per_mm)} kV/mm"


def _gas(found: DrawingResult, gas: GasResult) -> list[Block]:
    facts = [
        ("Discharge starts at", measured(gas.inception_voltage_kV, gas.inception_voltage_error_kV, "kV")),
        ("On the line from", f"{found.place(gas.at_mm)} mm, {number(gas.line_length_mm, 3)} mm long"),
    ]
    if gas.extinction_voltage_kV:
        facts.append(("It stops below", f"{number(gas.extinction_voltage_kV, 3)} kV"))
    distances = ("Arcing distance", gas.arcing_distance_mm), ("Creepage distance", gas.creepage_mm)
    facts += [(name, f"{number(length)} mm") for name, length in distances if length is not None]
    rows = [
        (" | ".join(each.materials), number(each.peak_away_kV_per_mm), number(each.peak_tangential_away_kV_per_mm))
        for each in gas.surfaces
    ]
    return [
        Facts(facts),
        Grid(("Surface", "Highest field (kV/mm)", "Along the surface (kV/mm)"), rows),
        Plot("The field on each surface that faces the gas.", partial(drawings.interfaces, seams=gas.surfaces), 2.8),
    ]


def arc_note(found: DrawingResult) -> str:
    """To put after the caption of a field."""
    return " The dashed line is the arcing distance." if found.gas and len(found.gas.arc) else ""


def field_plot(found: DrawingResult, case: Case, nodal: Callable[[], Nodal]) -> Plot:
    caption = "The field in service, with each material's peak and equipotentials at each tenth of the voltage."
    if found.gas:
        caption += f" In the gas, the orange line discharges first.{arc_note(found)}"
    return Plot(
        caption, lambda figure: drawings.field(figure, case, found, nodal()), drawings.height(case), "field.png"
    )


def drawing_sections(
    found: DrawingResult, case: Case, nodal: Callable[[], Nodal], *, with_field: bool = True
) -> Iterator[Section]:
    def plot(caption: str, draw: Callable[..., None]) -> Plot:
        return Plot(caption, lambda figure: draw(figure, case, found, nodal()), drawings.height(case))

    def quiet(radius: float, error: float) -> str:
        assert isinstance(case.specimen, Drawing)
        if math.isnan(radius):
            return "–"
        if radius > case.specimen.small_void:
            return f"over {number(1e3 * case.specimen.small_void, 2)}"
        return measured(1e3 * radius, 1e3 * error) if radius > 0 else "none"

    farads = found.capacitance_pF or found.capacitance_pF_per_m or 0.0
    facts = [
        ("Capacitance", measured(farads, farads * found.capacitance_error, "pF" if found.capacitance_pF else "pF/m"))
    ]
    facts += _conductors(found, case)
    if found.diameters_mm:
        facts.append(
            ("Diameter of the insulation", "{} mm inside, {} mm outside".format(*map(number, found.diameters_mm)))
        )
    if found.corners_mm:
        facts.append(("Away from corners", f"beyond {number(found.corner_distance_mm)} mm from each sharp corner"))
    rows = [
        (
            each.name,
            _peak(each.peak_field_kV_per_mm, each.peak_away_kV_per_mm, each.peak_away_error_kV_per_mm),
            found.place(each.peak_away_position_mm),
            "–" if layer.is_gas else quiet(each.largest_quiet_radius_mm, each.largest_quiet_radius_error_mm),
        )
        for each, layer in zip(found.materials, case.layers, strict=True)
    ]
    yield (
        "Field",
        [
            plot(
                "The regions as they were understood, with equipotentials at each tenth of the voltage.",
                drawings.regions,
            ),
            Grid(("Material", "Peak field (kV/mm)", "At (mm)", "Largest quiet void there (radius, µm)"), rows),
            Facts(facts),
            *probe_table(found.probes),
            *([field_plot(found, case, nodal)] if with_field else []),
            plot(
                "The largest spherical void that would not discharge, if it is small beside its surroundings.",
                drawings.quiet_voids,
            ),
        ],
    )
    if case.duty.heat.any():
        yield "Temperature", [plot("The temperature.", drawings.temperature)]
    if found.gas:
        yield "Gas", _gas(found, found.gas)
    seams = [
        (
            " | ".join(each.materials),
            _peak(
                each.peak_tangential_field_kV_per_mm,
                each.peak_tangential_away_kV_per_mm,
                each.peak_tangential_away_error_kV_per_mm,
            ),
            found.place(each.peak_away_position_mm),
        )
        for each in found.interfaces
    ]
    if seams:
        yield (
            "Interfaces",
            [
                Grid(("Between", "Highest field along it (kV/mm)", "At (mm)"), seams),
                Plot(
                    "The field on each interface. The part along it is what makes a joint track.",
                    partial(drawings.interfaces, seams=found.interfaces),
                    2.8,
                ),
            ],
        )
