"""The page and the files of `field`."""

from typing import Any

from fem_ageing.analyses.field import FieldResult
from fem_ageing.foundation.rounding import celsius, number
from fem_ageing.output.page import Block, Facts, Page, Plot, measured
from fem_ageing.output.pages.defects import defect_tables
from fem_ageing.output.plots import fields
from fem_ageing.output.vtu import vtu_bytes


def page(result: FieldResult) -> Page:
    case, state = result.study.case, result.solution.state

    def draw(figure: Any, close_up: bool = True) -> None:
        fields.cross_section(figure, case, state, result.nodal, close_up=close_up)

    facts = [
        ("Capacitance", measured(result.capacitance_pF_per_m, result.capacitance_error_pF_per_m, "pF/m")),
        ("Without defects", f"{number(result.sound_capacitance_pF_per_m, 7)} pF/m"),
        ("Hottest point", celsius(result.hottest_K)),
        ("Mesh", f"{result.nodes:,} nodes"),
    ]
    blocks: list[Block] = [
        Facts(facts),
        Plot("The field over the cross-section. Grey is conducting.", draw, file="field.png"),
    ]
    if state.parts and case.duty.heat.any():
        blocks.append(Plot("The temperature beside the field.", lambda figure: draw(figure, close_up=False)))
    x, y = (number(round(each, 4) + 0.0) for each in result.peak_position_mm)
    peak = measured(result.peak_field_kV_per_mm, result.peak_field_error_kV_per_mm, "kV/mm")
    heading = "Defects" if state == case.start else "Defects, before discharge"
    return Page(
        result.title,
        f"Peak field in the insulation: {peak}, at ({x}, {y}) mm.",
        [("Field", blocks), (heading, defect_tables(result.defects))],
        result.warnings,
        result.inputs,
    )


def files(result: FieldResult) -> dict[str, bytes]:
    return {"field.vtu": vtu_bytes(result.nodal)}
