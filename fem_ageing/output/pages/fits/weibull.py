"""The page of `weibull`."""

from collections.abc import Sequence
from pathlib import Path

from fem_ageing.analyses.fits.weibull import WeibullResult
from fem_ageing.foundation.rounding import number
from fem_ageing.output.page import Block, Facts, Grid, Notes, Page, Plot, limits
from fem_ageing.output.pages.reading import how_read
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
            f"{group.failures} of {group.units}",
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


def page(result: WeibullResult) -> Page:
    blocks = group_tables(result.groups, *result.samples[0].table_unit)
    if test := result.common_shape_test:
        evidence = f"χ² = {number(test.statistic, 3)} on {test.freedom}, p = {number(test.p, 2)}"
        blocks.append(Facts([("Common shape", f"{number(result.common_shape)}; {evidence}")]))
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
