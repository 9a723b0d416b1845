"""One fitted law as a result: parameters, predictions and warnings, and the set that a study can use."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from fem_ageing.foundation.results import INTERNAL
from fem_ageing.laws.parameter_set import ParameterSet, unit_for
from fem_ageing.statistics.failures import UNITS
from fem_ageing.statistics.figures import PERCENTILES, Pair, Test, exp_pair, in_table_units
from fem_ageing.statistics.groups import keyed
from fem_ageing.statistics.laws import diagnosis
from fem_ageing.statistics.laws.estimation import Fitted
from fem_ageing.statistics.laws.experiment import Conditions, cables_of

_UNKNOWN = (math.nan, math.nan)


@dataclass(frozen=True)
class Prediction:
    """B1 and B10 are NaN where the table gives no Weibull shape."""

    at: str
    condition: dict[str, float]
    b1_s: float
    b1_limits_s: Pair
    b10_s: float
    b10_limits_s: Pair
    b63_s: float
    b63_limits_s: Pair
    time_extrapolation: float
    """B63 over the longest time in the table."""
    outside: tuple[str, ...]
    """How far each stress lies outside the tested range."""


@dataclass(frozen=True)
class LawFit:
    law: str
    parameters: dict[str, float]
    parameter_limits: dict[str, Pair]
    """Of the fitted ones; the rest were held."""
    parameter_units: dict[str, str]
    derived: dict[str, float]
    shape: float | None
    shape_limits: Pair | None
    log_likelihood: float | None
    """With densities in the table's own unit of time."""
    residual_sd: float | None
    """Of ln t, for least squares."""
    aic: float
    lack_of_fit: Test | None
    poor_fit: bool
    predictions: tuple[Prediction, ...]
    lines: tuple[diagnosis.CrineLine, ...]
    warnings: tuple[str, ...]
    parameter_set: ParameterSet = field(repr=False, metadata=INTERNAL)
    fitted: Fitted = field(repr=False, metadata=INTERNAL)


def tested_ranges(fitted: Fitted) -> dict[str, Pair]:
    model = fitted.model
    table, stress = model.table, model.experiment.stress(model.conditions)
    spans = {name: np.ravel(each) for name, each in vars(stress).items() if name in model.conditions or name == "field"}
    if table.rising:
        spans["field"] = model.field_at(np.where(table.failed, table.upper, table.lower)[:, None]).ravel()
    elif growing := model.experiment.growing:
        telling = np.unique(model.index[table.failed]) if table.failed.any() else slice(None)
        informative = {role: each[telling] for role, each in model.conditions.items()}
        spans["field"] = growing.passage(informative).governing_fields(model.law, model.values(fitted.own), informative)
    elif model.experiment.is_cable:
        spans["field"] = np.append(stress.field, cables_of(model.conditions).field(model.conditions["voltage"], 1.0))
    return {
        name: (float(each.min()), float(each.max())) for name, each in spans.items() if name != "field" or each.any()
    }


def _outside(fitted: Fitted, conditions: Conditions) -> Iterator[str]:
    model = fitted.model
    stress, spans = model.experiment.stress(conditions), tested_ranges(fitted)
    if model.experiment.is_uneven:
        tested = model.experiment.stress(model.conditions).field
        spans["field"] = float(tested.min()), float(tested.max())
    for name, (low, high) in spans.items():
        if name in conditions or (name == "field" and "voltage" in conditions):
            value = float(np.ravel(getattr(stress, name))[0])
            edge, side = (low, "below the lowest") if value < low else (high, "above the highest")
            if not low * (1 - 1e-9) <= value <= high * (1 + 1e-9):
                ratio = max(value, edge) / min(value, edge) if value and edge else math.inf
                amount = f"{abs(value - edge):.3g} K" if name == "temperature" else f"{ratio:.3g} times"
                yield (
                    f"the {'voltage' if name == 'field' and 'voltage' in conditions else name} is {amount} "
                    f"{side} tested"
                )


def _predict(fitted: Fitted, label: str, conditions: Conditions) -> Prediction:
    found: list[tuple[float, Pair]] = []
    for name, probability in PERCENTILES.items():
        if fitted.shape is None and name != "b63":
            found.append((math.nan, _UNKNOWN))
            continue

        def figure(x: np.ndarray, probability: float = probability) -> np.ndarray:
            return fitted.log_percentile(x, conditions, probability)

        centre = float(figure(fitted.estimate.x))
        found.append((exp_pair((centre, centre))[0], exp_pair(fitted.estimate.limits(figure))))
    table = fitted.model.table
    longest = float(np.where(table.failed, table.upper, table.lower).max())
    condition = {keyed(role, UNITS[role]): float(each[0]) for role, each in conditions.items()}
    return Prediction(
        label, condition, *found[0], *found[1], *found[2], found[2][0] / longest, tuple(_outside(fitted, conditions))
    )


def _parameter_limits(fitted: Fitted, index: int) -> Pair:
    """A searched parameter that the data do not limit is given the end of its range."""
    model = fitted.model
    ends = fitted.estimate.limits(lambda x: x[index], 1e3 if model.linear[index] else 1.0)
    low, high = (model.value_of(index, end) for end in np.clip(ends, *model.bounds[:, index]).tolist())
    return (low, high) if not low > high else (high, low)


def _parameter_set(fitted: Fitted, method: str) -> ParameterSet:
    model, experiment, spans = fitted.model, fitted.model.experiment, tested_ranges(fitted)
    size, names = len(model.free), [each.name for each in model.free]
    widths = np.array([model.transformed(index, 1.0) - model.transformed(index, 0.0) for index in range(size)])
    matrix = fitted.estimate.covariance[:size, :size] * widths * widths[:, None]
    # Where the data leave a searched parameter open, the covariance says nothing of its true spread.
    usable = (
        math.isfinite(fitted.estimate.quantile)
        and (fitted.estimate.covariance.diagonal()[:size][~model.linear] < 0.1**2).all()
    )
    through = f" through the growth in {Path(growing.study).name}" if (growing := experiment.growing) else ""
    return ParameterSet(
        model.law,
        model.values(fitted.own),
        f"fitted to {Path(model.table.name).name}{through} by {method}; the law after {model.law.source}",
        specimen_thickness=growing.step if growing else experiment.constant("thickness"),
        specimen_volume=experiment.volume,
        weibull_shape=fitted.shape or (model.shell_shape if experiment.is_cable else None),
        tested_field=spans.get("field"),
        tested_temperature=spans.get("temperature"),
        tested_frequency=experiment.constant("frequency"),
        stress="voltage" if experiment.in_volts and "field" in model.law.stresses else "field",
        covariance={name: dict(zip(names, row, strict=True)) for name, row in zip(names, matrix.tolist(), strict=True)}
        if usable
        else {},
    )


def _warnings(
    fitted: Fitted, test: Test | None, scatter: float | None, predictions: Sequence[Prediction]
) -> Iterator[str]:
    values, law = fitted.model.values(fitted.own), fitted.model.law
    if test and test.p < diagnosis.POOR:
        yield (
            f"Poor fit: the law '{law.name}' does not describe these data (lack of fit, p = {test.p:.2g}). Its limits "
            "are then too narrow; look at the residuals, and try another law or fewer stress levels."
        )
    if scatter and scatter > 0.7:
        yield f"The lives scatter about the law by a factor of {math.exp(scatter):.2g} (one standard deviation)."
    if fitted.settings.squares and fitted.freedom < 1:
        yield "The table has no more values than the law has parameters, so there are no limits."
    if law.name in ("inverse-power", "exponential", "arrhenius", "power-arrhenius"):
        for name in ("exponent", "field_coefficient", "activation_energy"):
            if values.get(name, 1) <= 0:
                yield f"The {name} is not positive: in these data the life does not fall as the stress rises."
    for each in predictions:
        if math.isinf(each.b63_s):
            yield f"At {each.at} the fitted law is below its threshold; a threshold outside the data is seldom certain."
        elif each.outside:
            yield f"At {each.at} the law is extrapolated: {', and '.join(each.outside)}."


def summarise(fitted: Fitted, method: str, targets: Sequence[tuple[str, Conditions]], notes: Sequence[str]) -> LawFit:
    model, estimate, table = fitted.model, fitted.estimate, fitted.model.table
    limits = {each.name: _parameter_limits(fitted, index) for index, each in enumerate(model.free)}
    found, test = _parameter_set(fitted, method), diagnosis.lack_of_fit(fitted)
    predictions = tuple(_predict(fitted, *target) for target in targets)
    log_likelihood = scatter = None
    if fitted.settings.squares:
        rows, total = len(table.lower), float(table.count @ fitted.residuals**2 / table.count.mean())
        aic = rows * math.log(max(total, 1e-24) / rows) + 2 * (len(fitted.own) + 1)
        scatter = math.sqrt(total / fitted.freedom) if fitted.freedom > 0 else None
    else:
        log_likelihood = in_table_units(table, estimate.value)
        aic = 2 * len(estimate.x) - 2 * log_likelihood
    warnings = (
        *notes,
        *fitted.notes,
        *_warnings(fitted, test, scatter, predictions),
        *diagnosis.weak_parameters(fitted, limits),
    )
    return LawFit(
        law=model.law.name,
        parameters={each.name: found.values[each.name] for each in model.law.parameters},
        parameter_limits=limits,
        parameter_units={each.name: unit_for(each.unit, found.stress) for each in model.law.parameters},
        derived=model.law.derived(found.values),
        shape=fitted.shape,
        shape_limits=exp_pair(estimate.limits(lambda x: x[-1])) if len(estimate.x) > len(fitted.own) else None,
        log_likelihood=log_likelihood,
        residual_sd=scatter,
        aic=aic,
        lack_of_fit=test,
        poor_fit=bool(test and test.p < diagnosis.POOR),
        predictions=predictions,
        lines=diagnosis.crine_lines(fitted),
        warnings=warnings,
        parameter_set=found,
        fitted=fitted,
    )
