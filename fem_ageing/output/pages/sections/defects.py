"""The tables of defects that `run` and `field` share."""

from collections.abc import Callable, Sequence

from fem_ageing.analyses.lives.defects import DefectResult
from fem_ageing.analyses.lives.drawing import DrawingResult
from fem_ageing.fields.nodal import Nodal
from fem_ageing.fields.site import Site
from fem_ageing.foundation.rounding import number, place
from fem_ageing.growth.trajectory import Trajectory
from fem_ageing.model.case import Case
from fem_ageing.output.page import Block, Grid, Plot, measured
from fem_ageing.output.plots import cavities


def defect_tables(defects: Sequence[DefectResult]) -> list[Block]:
    voids = [(index, each) for index, each in enumerate(defects) if each.kind == "void"]
    solids = [(index, each) for index, each in enumerate(defects) if each.kind != "void"]
    lines = [
        (str(index), place(each.at_mm, 3), number(each.line_length_mm), ", ".join(each.materials or "–"))
        for index, each in enumerate(defects)
        if each.at_mm
    ]
    tables = [
        Grid(("Defect", "At (mm)", "Length of its field line (mm)", "Through"), lines),
        Grid(
            ("Void", "Field (kV/mm)", "Enhancement", "Inception (kV)", "Discharges at the service voltage alone"),
            [
                (
                    str(index),
                    measured(each.void_field_kV_per_mm, each.void_field_error_kV_per_mm),
                    number(each.enhancement),
                    measured(each.inception_voltage_kV, each.inception_voltage_error_kV),
                    {True: "yes", False: "no", None: "–"}[each.discharges],
                )
                for index, each in voids
            ],
        ),
        Grid(
            ("Void", "Extinction (kV)", "Least charge (pC)", "Full charge (pC)"),
            [
                (
                    str(index),
                    measured(each.extinction_voltage_kV, each.extinction_voltage_error_kV),
                    measured(each.charge_least_pC, each.charge_least_error_pC),
                    measured(each.charge_full_pC, each.charge_full_error_pC),
                )
                for index, each in voids
                if each.extinction_voltage_kV
            ],
            brief=any(each.charge_full_pC for each in defects),
        ),
        Grid(
            ("Defect", "Kind", "Peak field (kV/mm)", "Enhancement"),
            [
                (
                    str(index),
                    each.kind,
                    measured(each.peak_field_kV_per_mm, each.peak_field_error_kV_per_mm),
                    number(each.enhancement),
                )
                for index, each in solids
            ],
        ),
        Grid(
            (
                "Defect",
                "Along its line (mm)" if lines else "Position (mm)",
                "Angle (°)",
                "Undisturbed field (kV/mm)",
                "Inception field (kV/mm, peak)",
                "Capacitor model (kV/mm)",
            ),
            [
                (
                    str(index),
                    number(each.position_mm, 6),
                    number(each.angle_deg),
                    number(each.undisturbed_field_kV_per_mm),
                    number(each.inception_field_kV_per_mm),
                    number(each.capacitor_model_field_kV_per_mm),
                )
                for index, each in enumerate(defects)
            ],
            brief=False,
            caption=""
            if lines
            else "The capacitor model takes the void for a flat disc in a uniform field: a rough cross-check.",
        ),
    ]
    return [table for table in tables if table.rows]


def on_lines(
    case: Case, found: DrawingResult, nodal: Callable[[], Nodal], sites: Sequence[Site], path: Trajectory | None
) -> Plot:
    grows = ", and the outline of the cavity as it grows" if path and path.stages else ""
    return Plot(
        f"The defects in the part, each on its field line{grows}. The thin lines are equipotentials.",
        lambda figure: cavities.on_lines(figure, case, found, nodal(), sites, path),
        5.6 if cavities.is_wide(case) else 4.4,
        "defects.png",
    )
