"""The page of `trend`."""

from functools import partial
from pathlib import Path

from fem_ageing.analyses.fits.trend import TrendResult
from fem_ageing.foundation.constants import HOUR
from fem_ageing.foundation.rounding import number
from fem_ageing.output.page import Facts, Grid, Notes, Page, Plot, Section, duration, life, limits
from fem_ageing.output.pages.reading import how_read
from fem_ageing.output.plots import statistics
from fem_ageing.statistics.trend import OUTLIER


def page(result: TrendResult) -> Page:
    start, rate, sure = number(result.initial_value, 5), number(result.rate_per_s * HOUR), f"{result.confidence:.0%}"
    formula = f"{start} × exp({rate} t/h)" if result.model == "exponential" else f"{start} + {rate} t/h"
    without = (
        f"; {number(result.r_squared_without_outliers, 3)} without the outliers"
        if result.r_squared_without_outliers
        else ""
    )
    facts = [
        (result.column, formula),
        ("r²", number(result.r_squared, 3) + without),
        (f"{sure} limits for the mean", limits(result.mean_limits_s, duration)),
        (f"{sure} limits for one value", limits(result.single_limits_s, duration)),
        (
            f"Remaining after {duration(result.age_s)}",
            f"{duration(result.remaining_life_s)} ({limits(result.remaining_limits_s, duration)})",
        ),
    ]
    header = ("Age", result.column, "Residual (standard deviations)", "")
    rows = [
        (
            duration(each.time_s),
            number(each.value),
            f"{each.studentised_residual:+.2f}",
            "excluded" if not each.used else "outlier" if each.outlier else "",
        )
        for each in result.points
    ]
    notes = [
        (
            "The scatter about the line is independent and normal. The limits are where the line's bands "
            "cross the limit, so they widen with the extrapolation."
        ),
        f"An outlier lies over {OUTLIER:g} standard deviations from the line through the other points.",
    ]
    several = len(result.groups) > 1
    where = f" at {result.condition}" if several else ""
    conditions = [
        (each.condition, duration(each.life_s), limits(each.mean_limits_s, duration)) for each in result.groups
    ]
    sections: list[Section] = [
        ("Conditions", [Grid(("Condition", "Age at the limit", f"{sure} limits"), conditions)] * several),
        (
            "Trend" + where,
            [Facts(facts), Plot("The diagnostic against age.", partial(statistics.trend, result=result), 4.0)],
        ),
        ("Outliers", [Grid(header, marked)] if (marked := [row for row in rows if row[-1]]) else []),
        ("All points", [Grid(header, rows, brief=False)]),
        how_read(result.reading),
        ("Assumptions", [Notes(notes)]),
    ]
    headline = (
        f"The limit of {number(result.limit)} {result.unit} is reached at an age of {life(result.life_s)}{where}."
    )
    return Page(Path(result.table).name, headline, sections, result.warnings)
