"""The page of `activation`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from fem_ageing.analyses.fits.activation import ActivationResult, LifePercentiles
from fem_ageing.foundation.arrays import Array
from fem_ageing.foundation.citations import COOPER
from fem_ageing.output.page import Grid, Notes, Page, Plot, Section, duration, limits
from fem_ageing.output.pages.fits.weibull import group_tables
from fem_ageing.output.pages.reading import how_read
from fem_ageing.output.plots.statistics import weibull_paper


def _lives(rows: Sequence[LifePercentiles]) -> Grid:
    cells = [
        (each.at, *map(duration, each.percentiles_s.values()), limits(each.percentile_limits_s["b63"], duration))
        for each in rows
        if each.percentiles_s
    ]
    return Grid(("At", "B1", "B10", "B63", "Limits of B63"), cells)


def page(result: ActivationResult) -> Page:
    name = ("magnitude of the " if result.sign < 0 else "") + result.parameter.replace("_", " ")

    def to_time(index: int, values: Array) -> Array:
        return np.exp(np.minimum(result.lines[index][0] + result.lines[index][1] * values, 200))

    def draw_values(figure: Any) -> None:
        weibull_paper(figure.subplots(), result.groups, result.samples, name)

    def draw_lives(figure: Any) -> None:
        weibull_paper(figure.subplots(), result.groups, result.times, "time", to_time)

    tables = group_tables([*result.groups, result.pooled], result.unit, 1.0)
    sections: list[Section] = [
        ("Distribution", [*tables, Plot(f"The {name} that gives each failure's time.", draw_values, 4.2)]),
        (
            "Lives that follow",
            [_lives(result.lives), Plot("The measured lives, and the lives that the fit gives.", draw_lives, 4.2)],
        ),
        ("Predictions, from all conditions together", [_lives(result.predictions)] if result.predictions else []),
        how_read(result.reading),
        (
            "Assumptions and source",
            [
                Notes(
                    ["All the scatter of the lives is assumed to come from this one parameter.", f"{COOPER}, chapter 6"]
                )
            ],
        ),
    ]
    headline = f"Weibull fits of the smallest {name} in each specimen, by the {result.law} law."
    return Page(Path(result.table).name, headline, sections, result.warnings)
