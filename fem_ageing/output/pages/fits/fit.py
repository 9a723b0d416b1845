"""The page and the parameter files of `fit`."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from fem_ageing.analyses.fits.law import FitResult
from fem_ageing.foundation.rounding import celsius, number
from fem_ageing.output.page import Block, Facts, Grid, Notes, Page, Plot, Rows, Section, duration, limits
from fem_ageing.output.pages.reading import how_read
from fem_ageing.output.plots import statistics
from fem_ageing.reading.parameters import to_table
from fem_ageing.statistics.laws.extrapolation import Quantile
from fem_ageing.statistics.laws.summary import LawFit


def _parameters(found: LawFit, *, brief: bool) -> list[Block]:
    rows = [
        (
            name,
            number(value, 5),
            limits(found.parameter_limits[name]) if name in found.parameter_limits else "held",
            found.parameter_units[name],
        )
        for name, value in found.parameters.items()
    ]
    if found.shape:
        rows.append(
            ("Weibull shape", number(found.shape), limits(found.shape_limits) if found.shape_limits else "held", "")
        )
    facts = [(name, number(value)) for name, value in found.derived.items()]
    if found.residual_sd is not None:
        facts.append(("Scatter of ln t", number(found.residual_sd, 3)))
    test = found.lack_of_fit
    facts.append(
        ("Lack of fit", f"p = {number(test.p, 2)} ({test.name})" if test else "cannot be tested with this table")
    )
    return [Grid(("Parameter", "Value", "Limits", "Unit"), rows, brief), Facts(facts, brief)]


def _predictions(found: LawFit) -> Iterator[Block]:
    rows = [
        (
            each.at,
            name.upper(),
            duration(getattr(each, f"{name}_s")),
            limits(getattr(each, f"{name}_limits_s"), duration),
        )
        for each in found.predictions
        for name in ("b1", "b10", "b63")
        if not math.isnan(getattr(each, f"{name}_s"))
    ]
    yield Grid(("At", "", "Life", "Limits"), rows)
    yield Facts(
        [
            (f"B63 at {each.at}", f"{number(each.time_extrapolation, 3)} times the longest test")
            for each in found.predictions
        ]
    )
    if found.shape is None:
        yield Notes(
            ["B1 and B10 need a Weibull shape, which this table does not hold; fix the shape to get them."], brief=True
        )


def _quantiles(rows: Sequence[Quantile]) -> Grid:
    cells = [
        (each.at, f"B{100 * each.probability:.2g}", duration(each.life_s), limits(each.life_limits_s, duration))
        for each in rows
    ]
    return Grid(("At", "", "Life", "Limits"), cells)


def _plots(result: FitResult) -> Iterator[Plot]:
    model = result.fitted.model
    if not model.table.rising and model.law.stresses:
        far = any(1e4 < each.time_extrapolation < math.inf for each in result.predictions)
        near = replace(result, predictions=()) if far else result
        caption = "Life lines over the data. Open triangles are survivors."
        yield Plot(caption, partial(statistics.life_lines, result=near), 4.4)
        if far:
            yield Plot(
                "The same lines, extended to the predictions.", partial(statistics.life_lines, result=result), 4.4
            )
    yield Plot("Residuals. They should show no trend with the life.", partial(statistics.residuals, found=result))


def _sections(result: FitResult) -> Iterator[Section]:
    model = result.fitted.model
    if len(result.ranking) > 1:
        rows = [
            (
                each.law,
                number(each.aic - result.aic, 3),
                number(each.lack_of_fit.p, 2) if each.lack_of_fit else "–",
                *(duration(prediction.b63_s) for prediction in each.predictions),
            )
            for each in result.ranking
        ]
        yield (
            "Ranking",
            [Grid(("Law", "ΔAIC", "Lack of fit, p", *(f"B63 at {each.at}" for each in result.predictions)), rows)],
        )
    yield (
        f"The {result.law} law",
        [Notes([(model.law.__doc__ or result.law).strip().partition("\n")[0]]), *_parameters(result, brief=True)],
    )
    if result.predictions:
        yield "Predictions", list(_predictions(result))
    yield "Data and fit", list(_plots(result))
    if result.lines:
        rows = [
            (
                celsius(each.temperature_K),
                number(each.activation_volume_m3),
                number(each.line_free_energy_J),
                number(each.free_energy_J),
            )
            for each in result.lines
        ]
        yield (
            "Crine's straight line at each temperature",
            [Grid(("", "ΔV (m³)", "ΔG of the line (J)", "ΔG with csch (J)"), rows)],
        )
    if result.kalman:
        steps = result.kalman.steps
        rows = [(step.condition, *map(number, step.parameters.values()), number(step.shape)) for step in steps]
        blocks = [Grid(("Down to", *steps[0].parameters, "Shape"), rows), _quantiles(result.kalman.predictions)]
        yield f"Kalman filter, with a drift of {result.kalman.drift:g}", blocks[: 1 + bool(result.predictions)]
    if result.quantiles:
        yield "Quantiles, without a life distribution", [_quantiles(result.quantiles)]
    for each in result.ranking[1:]:
        yield f"The {each.law} law", [*_parameters(each, brief=False), Notes(each.warnings)]
    yield how_read(result.reading)
    yield "Assumptions and source", [Notes(list(_assumptions(result)))]


def _assumptions(result: FitResult) -> Iterator[str]:
    model = result.fitted.model
    yield "One mechanism acts at every stress, tested or predicted, with one Weibull shape."
    yield "The limits cover the scatter of the data, not the choice of law."
    if model.table.rising:
        yield "Under a rising stress, damage adds up as ∫dt/L."
    if model.experiment.is_cable:
        yield f"Each cable is isothermal, and its life is the shell average with a shape of {model.shell_shape:.3g}."
    if growing := model.experiment.growing:
        low, high = result.parameter_set.tested_field or (0, 0)
        yield (
            f"Each life is that of the defect in {Path(growing.study).name}, from the first moment. Its tip advances "
            f"{number(1e3 * (result.parameter_set.step_length or 0))} µm in one life of the law. The lives were "
            "spent at "
            f"tip fields of {number(low, 3)} to {number(high, 3)} kV/mm, which is the law's tested range."
        )
    yield f"The law: {model.law.source}."
    yield f'A study takes this fit with [material.{result.law}] and file = "fit.toml".'


def page(result: FitResult) -> Page:
    headline = f"The {result.law} law by {result.method}, with {result.confidence:.0%} {result.limits} limits."
    return Page(Path(result.table).name, headline, list(_sections(result)), result.warnings)


def frames(result: FitResult) -> dict[str, Rows]:
    rows = (
        (each.law, name, value, *each.parameter_limits.get(name, (None, None)), each.parameter_units[name])
        for each in result.ranking
        for name, value in each.parameters.items()
    )
    return {"parameters": (("law", "parameter", "value", "lower limit", "upper limit", "unit"), rows)}


def files(result: FitResult) -> dict[str, bytes]:
    import tomli_w

    named = {"fit.toml": result} | {
        f"fit-{Path(each.law).name}.toml": each for each in result.ranking if len(result.ranking) > 1
    }
    return {name: tomli_w.dumps(to_table(each.parameter_set)).encode(errors="replace") for name, each in named.items()}
