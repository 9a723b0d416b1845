"""The page and the files of `field`."""

from typing import Any

import numpy as np

from fem_ageing.analyses.field import FieldResult
from fem_ageing.foundation.rounding import celsius, number, place
from fem_ageing.output.page import Block, Facts, Page, Plot, Rows, measured
from fem_ageing.output.pages.drawings.drawing import drawing_sections, probe_table
from fem_ageing.output.pages.drawings.events import events_section
from fem_ageing.output.pages.sections.defects import defect_tables, on_lines
from fem_ageing.output.plots import fields
from fem_ageing.output.vtu import vtu_bytes


def page(result: FieldResult) -> Page:
    case, state = result.study.case, result.solution.state

    def draw(figure: Any, close_up: bool = True) -> None:
        fields.cross_section(figure, case, state, result.nodal, close_up=close_up)

    peak = measured(result.peak_field_kV_per_mm, result.peak_field_error_kV_per_mm, "kV/mm")
    decimals = result.drawing.decimals if result.drawing else 4
    headline = f"Peak field in the insulation: {peak}, at {place(result.peak_position_mm, decimals)} mm."
    if found := result.drawing:
        if found.corners_mm:
            away = max(found.materials, key=lambda each: np.nan_to_num(each.peak_away_kV_per_mm))
            headline = (
                f"Peak field beyond {number(found.corner_distance_mm)} mm from the sharp corners: "
                f"{measured(away.peak_away_kV_per_mm, away.peak_away_error_kV_per_mm, 'kV/mm')}, at "
                f"{found.place(away.peak_away_position_mm)} mm. At a corner it has no finite value."
            )
        sections = list(drawing_sections(found, case, lambda: result.nodal))
        sections.append(events_section(result.study, result.events, found))
        if result.defects:
            picture = on_lines(case, found, lambda: result.nodal, result.sites, None)
            sections.insert(0, ("Defects", [*defect_tables(result.defects), picture]))
        return Page(result.title, headline, sections, result.warnings, result.inputs)
    facts = [("Mesh", f"{result.nodes:,} nodes")]
    if result.capacitance_pF:
        facts.insert(0, ("Capacitance", measured(result.capacitance_pF, result.capacitance_error_pF, "pF")))
    if result.study.is_cable:
        facts[:0] = [
            ("Capacitance", measured(result.capacitance_pF_per_m, result.capacitance_error_pF_per_m, "pF/m")),
            ("Without defects", f"{number(result.sound_capacitance_pF_per_m, 7)} pF/m"),
            ("Hottest point", celsius(result.hottest_K)),
        ]
    blocks: list[Block] = [
        Facts(facts),
        *probe_table(result.probes),
        Plot("The field over the cross-section. Grey is conducting.", draw, file="field.png"),
    ]
    if state.parts and case.duty.heat.any():
        blocks.append(Plot("The temperature beside the field.", lambda figure: draw(figure, close_up=False)))
    heading = "Defects" if state == case.start else "Defects, before discharge"
    return Page(
        result.title,
        headline,
        [
            ("Field", blocks),
            events_section(result.study, result.events, None),
            (heading, defect_tables(result.defects)),
        ],
        result.warnings,
        result.inputs,
    )


def frames(result: FieldResult) -> dict[str, Rows]:
    nodal = result.nodal
    columns = (each.tolist() for each in (*nodal.points.T, nodal.potential, nodal.strength, nodal.temperature))
    header = "x [mm]", "y [mm]", "z [mm]", "potential [kV]", "field [kV/mm]", "temperature [K]"
    return {"nodes": (header, zip(*columns, strict=True))}


def files(result: FieldResult) -> dict[str, bytes]:
    return {"field.vtu": vtu_bytes(result.nodal)}
