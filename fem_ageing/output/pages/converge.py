"""The page and the files of `converge`."""

from collections.abc import Sequence
from functools import partial

from fem_ageing.analyses.convergence.converge import ConvergenceResult, Series
from fem_ageing.analyses.convergence.orders import OrderSeries
from fem_ageing.foundation.rounding import number, percent
from fem_ageing.output.page import Block, Facts, Grid, Page, Plot, Rows, Section, life
from fem_ageing.output.plots import convergence

_VERDICTS = {
    "converged": "converged: the finest is within the tolerance",
    "converging": "converging, but the finest is not yet within the tolerance",
    "not converging": "not converging",
}


def _order(observed: float | None) -> str:
    return "none: the differences change sign, or lie in the noise" if observed is None else number(observed, 2)


def _orders(orders: Sequence[OrderSeries]) -> list[Block]:
    summary = [(str(each.order), str(each.expected_order), _order(each.observed_order)) for each in orders]
    rows = [
        (str(each.order), number(row.grade, 2), f"{row.unknowns:,}", number(row.life_s, 8), f"{row.deviation:+.1e}")
        for each in orders
        for row in each.rows
    ]
    tables: list[Block] = [
        Grid(("Order", "Theory", "Observed order"), summary),
        Grid(("Order", "Grade", "Unknowns", "Life (s)", "Deviation"), rows, brief=False),
    ]
    return tables if orders else []


def _series(series: Series, label: str) -> list[Block]:
    counted = series.rows[0].nodes is not None
    rows = [
        (number(row.size, 3), *([f"{row.nodes:,}"] if counted else []), number(row.life_s, 8), f"{row.deviation:+.1e}")
        for row in series.rows
    ]
    facts = [
        ("Observed order", _order(series.observed_order)),
        ("Extrapolated life", f"{number(series.extrapolated_life_s, 7)} s"),
        ("Verdict", _VERDICTS[series.verdict]),
    ]
    return [Grid((label, *(["Nodes"] if counted else []), "Life (s)", "Deviation"), rows), Facts(facts)]


def page(result: ConvergenceResult) -> Page:
    if not (result.mesh and result.steps and result.fresh):
        reason = "fails at once" if result.life_s == 0 else f"does not fail ({result.outcome.replace('_', ' ')})"
        return Page(
            result.title, f"The cable {reason}, so there is no life to converge.", [], result.warnings, result.inputs
        )
    fresh = result.fresh
    check = [
        (f"{fresh.solves} solves at {fresh.step_mm:g} mm", f"{number(fresh.life_s, 7)} s"),
        ("Interpolated path", f"{number(fresh.interpolated_life_s, 7)} s"),
        ("Verdict", f"{fresh.verdict}; they differ by {abs(fresh.difference):.1e}"),
    ]
    plot = Plot(
        "The error of the life. Dotted lines have the slope that theory expects. Orders are in the size of the cells, "
        "or in the step.",
        partial(convergence.convergence, result=result),
        4.4,
        "converge.png",
    )
    sections: list[Section] = [
        ("Convergence", [plot]),
        ("Orders of the elements", _orders(result.orders)),
        ("Mesh levels", _series(result.mesh, "Grade")),
        ("Fixed steps", _series(result.steps, "Step (mm)")),
        ("Solving afresh at every step", [Facts(check)]),
    ]
    if solid := result.tetrahedra:
        rows = [
            ("By Fourier modes", f"{number(solid.field_kV_per_mm, 6)} kV/mm"),
            (f"On {solid.nodes:,} nodes of tetrahedra", f"{number(solid.tetrahedra_field_kV_per_mm, 6)} kV/mm"),
            ("Verdict", f"{solid.verdict}; they differ by {abs(solid.difference):.1e}, of {solid.allowed:.1e} allowed"),
        ]
        sections.append(("The tip field at a third of the life", [Facts(rows)]))
    headline = f"Life: {life(result.life_s, result.life_error_s)}, for a tolerance of {percent(result.tolerance)}."
    return Page(result.title, headline, sections, result.warnings, result.inputs)


def tables(result: ConvergenceResult) -> dict[str, Rows]:
    rows = [
        (name, *((row.size, None) if name == "mesh" else (None, row.size)), row.nodes, row.life_s, row.deviation)
        for name, series in (("mesh", result.mesh), ("step", result.steps))
        for row in (series.rows if series else ())
    ]
    by_order = [
        (each.order, row.grade, row.unknowns, row.life_s, row.deviation) for each in result.orders for row in each.rows
    ]
    return {
        "converge": (("series", "grade", "step [mm]", "nodes", "life [s]", "deviation"), rows),
        "orders": (("order", "grade", "unknowns", "life [s]", "deviation"), by_order),
    }
