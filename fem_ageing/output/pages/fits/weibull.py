"""The page of `weibull`."""

from collections.abc import Sequence
from pathlib import Path

from fem_ageing.analyses.fits.weibull import WeibullResult
from fem_ageing.foundation.rounding import number
from fem_ageing.output.page import Block, Facts, Grid, Notes, Page, Plot, Section, limits
from fem_ageing.output.pages.reading import how_read
from fem_ageing.output.plots.rates import failure_rates
from fem_ageing.output.plots.statistics import weibull_paper
from fem_ageing.statistics.figures import PERCENTILES
from fem_ageing.statistics.weibull import Group

_METHODS = {
    "likelihood": "maximum likelihood",
    "rank": "regression of ln t on Benard's ranks",
    "rank-y": "regression of Benard's ranks on ln t",
}


def group_tables(groups: Sequence[Group], unit: str, size: float) -> list[Block]:
    def show(value: float | None) -> str:
        return number(value and value / size)

    located = any(group.location is not None for group in groups)
    fits = [
        (
            group.label,
            f"{group.failures} of {group.units}"
            if group.observed_km_years is None
            else f"{group.failures} in {group.units} circuits",
            show(group.scale),
            limits(group.scale_limits, show),
            number(group.shape),
            limits(group.shape_limits, lambda each: number(each, 3)),
            *((show(group.location), limits(group.location_limits, show)) if located else ()),
        )
        for group in groups
    ]
    lives = [
        (
            group.label,
            *(
                cell
                for key in PERCENTILES
                for cell in (show(group.percentiles.get(key)), limits(group.percentile_limits[key], show))
            ),
        )
        for group in groups
        if not group.refusal
    ]
    return [
        Grid(
            (
                "Condition",
                "Failed",
                f"Scale ({unit})",
                "Limits",
                "Shape",
                "Limits",
                *((f"Location ({unit})", "Limits") if located else ()),
            ),
            fits,
        ),
        Grid(
            ("Condition", *(cell for key in PERCENTILES for cell in (f"{key.upper()} ({unit})", "Limits"))),
            lives,
            brief=False,
        ),
    ]


def _register_page(result: WeibullResult, blocks: list[Block]) -> Page:
    rows = [
        (
            each.label,
            number(each.failures_per_100km_year, 3),
            limits(each.failures_per_100km_year_limits, lambda rate: number(rate, 3)),
            number(each.length_in_service_km),
            number(each.observed_km_years),
        )
        for each in result.groups
    ]
    rates: list[Block] = [
        Grid(("Group", "Failures per 100 km·year", "Limits", "In service (km)", "Observed (km·years)"), rows),
        Plot(
            f"The rate of failure against age. Each line is a fit, and each point is counted in one class of age. "
            f"Bands and bars are {result.confidence:.0%} limits. The first ten groups are shown.",
            lambda figure: failure_rates(figure.subplots(), result.groups, result.samples, result.confidence),
            4.2,
            "weibull.png",
        ),
    ]
    headline = f"The life of 1 km in each group, with {result.confidence:.0%} {result.limits} limits."
    if len(result.groups) == 1 and (only := result.groups[0]).scale:
        unit, size = result.samples[0].table_unit
        headline = (
            f"1 km has a characteristic life (B63) of {number(only.scale / size, 3)} {unit}, with a shape of "
            f"{number(only.shape, 3)}."
        )
        if only.failures_per_100km_year:
            rate = number(only.failures_per_100km_year, 2)
            headline += f" At the end of the record, the rate is {rate} failures per 100 km·year."
    assumptions = [
        "A circuit's hazard is in proportion to its length. Its joints and terminations are not counted separately.",
        "Every failure since a circuit's installation, or since its entry, is in the register, and so is every "
        "circuit that has not failed.",
        "Circuits fail independently, and none was removed because it was about to fail. A repaired one goes on at "
        "its age.",
    ]
    sections: list[Section] = [("The life of 1 km", blocks), ("The rate of failure at the end of the record", rates)]
    return Page(
        Path(result.table).name,
        headline,
        [*sections, how_read(result.reading), ("Assumptions", [Notes(assumptions, brief=True)])],
        result.warnings,
    )


def page(result: WeibullResult) -> Page:
    blocks = group_tables(result.groups, *result.samples[0].table_unit)
    if test := result.common_shape_test:
        evidence = f"χ² = {number(test.statistic, 3)} on {test.freedom}, p = {number(test.p, 2)}"
        blocks.append(Facts([("Common shape", f"{number(result.common_shape)}; {evidence}")]))
    if result.samples[0].lengths is not None:
        return _register_page(result, blocks)
    blocks.append(
        Plot(
            "Weibull paper, with failures at Benard's median ranks. The first ten conditions are shown.",
            lambda figure: weibull_paper(figure.subplots(), result.groups, result.samples, result.samples[0].kind),
            4.6,
            "weibull.png",
        )
    )
    assumptions = ["Units fail independently, and the reason for stopping a survivor is unrelated to its life."]
    headline = f"Weibull fits by {_METHODS[result.method]}, with {result.confidence:.0%} {result.limits} limits."
    if len(result.groups) == 1 and (only := result.groups[0]).scale:
        unit, size = result.samples[0].table_unit
        headline = f"Scale {number(only.scale / size)} {unit}, shape {number(only.shape, 3)}. {headline}"
    return Page(
        Path(result.table).name,
        headline,
        [("Conditions", blocks), how_read(result.reading), ("Assumptions", [Notes(assumptions)])],
        result.warnings,
    )
