"""Fits one law to one experiment."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from fem_ageing.foundation.arrays import Array
from fem_ageing.foundation.errors import InputError
from fem_ageing.laws.law import LifeLaw
from fem_ageing.life.shells import DEFAULT_SHAPE
from fem_ageing.statistics.groups import CommonShape, common_shape, reduced_variate
from fem_ageing.statistics.laws.experiment import Conditions, Experiment
from fem_ageing.statistics.laws.model import LawModel
from fem_ageing.statistics.laws.search import first_guesses
from fem_ageing.statistics.likelihood import LOG_SHAPE_BOUNDS, Likelihood, Squares
from fem_ageing.statistics.one_sample import least_log_scale
from fem_ageing.statistics.optimise import Estimate, Limits, LowerLimit, maximise, quantile_for


@dataclass(frozen=True)
class Settings:
    squares: bool = False
    shape: float | None = None
    limits: Limits = "likelihood-ratio"
    confidence: float = 0.9
    seed: int = 0


@dataclass(frozen=True, eq=False)
class Fitted:
    model: LawModel
    estimate: Estimate
    settings: Settings
    common: CommonShape | None
    notes: tuple[str, ...]

    def split(self, x: Array) -> tuple[Array, float | None]:
        """The law's own x, and the Weibull shape if there is one."""
        if self.settings.squares or self.settings.shape:
            return x, self.settings.shape
        return x[:-1], math.exp(x[-1])

    @property
    def own(self) -> Array:
        return self.split(self.estimate.x)[0]

    @property
    def shape(self) -> float | None:
        return self.split(self.estimate.x)[1]

    @property
    def residuals(self) -> Array:
        """ln of each row's time over the fitted life."""
        return self.model.damage(self.own).lower

    @property
    def freedom(self) -> int:
        return len(self.model.table.lower) - len(self.own)

    def log_percentile(self, x: Array, conditions: Conditions, probability: float) -> Array:
        parameters, shape = self.split(x)
        return np.asarray(
            self.model.log_scale(parameters, conditions)[0] + (reduced_variate(probability) / shape if shape else 0.0)
        )


def _without_idle_parameters(model: LawModel) -> tuple[LawModel, list[str]]:
    """Refuse failures that cannot determine the law; or hold a parameter that has a value to fall back on."""
    table, law, notes = model.table, model.law, []
    failing = table.rows(table.failed)
    stress = model.experiment.stress(failing.conditions)
    single = [
        name for name in law.stresses if np.ptp(getattr(stress, name)) == 0 and not (name == "field" and table.rising)
    ]
    if "temperature" in single:
        for each in model.free:
            if each.fallback is not None and any(other.name == "activation_enthalpy" for other in model.free):
                notes.append(
                    f"All failures are at one temperature, so {each.name} is held at {each.fallback:g}: the "
                    "enthalpy is then the free energy, and the fit holds at that temperature only."
                )
                model = LawModel(law, model.experiment, {**model.held, each.name: each.fallback}, model.shell_shape)
    conditions = len(np.unique(model.index[table.failed]))
    name = " and ".join("voltage" if each == "field" and model.experiment.in_volts else each for each in single)
    advice = "add failures at another level, choose a simpler law, or fix a parameter with `hold=`"
    held_by_user = model.held.keys() - {p.name for p in law.parameters if (p.default, p.fallback) != (None, None)}
    curve_through_a_point = "field" in single and not model.linear.all() and not held_by_user
    if not table.rising and (conditions == 1 < len(model.free) or curve_through_a_point):
        raise InputError(
            f"all failures are at one stress level ({name or 'one condition'}), which cannot determine "
            f"{len(model.free)} parameters; {advice}"
        )
    if "ramp" in table.conditions and conditions == 1 < len(model.free):
        raise InputError(f"one ramp rate cannot tell the law's steepness from the Weibull shape; {advice}")
    return model, notes


def _refuse_deficient(model: LawModel, x: Array) -> None:
    if model.table.rising or not model.linear.any():
        return
    design = model.slopes(x).lower[model.firsts[np.unique(model.index[model.table.failed])]][:, model.linear]
    design = design / np.maximum(np.linalg.norm(design, axis=0), 1e-300)
    if np.linalg.matrix_rank(design, tol=1e-7) < design.shape[1]:
        idle = np.abs(np.linalg.svd(design.T @ design)[2][-1]) > 1e-3
        names = np.array([each.name for each in model.free if each.linear])[idle]
        raise InputError(
            f"the failures cannot determine {' and '.join(names)}: a stress has only one level among them, or "
            "two stresses always change together. Add a condition, choose a simpler law, or use `hold=`"
        )


def _by_squares(model: LawModel, starts: list[Array], settings: Settings) -> Estimate:
    x, value = max((maximise(Squares(model), start, tolerance=1e-22) for start in starts), key=lambda peak: peak[1])
    freedom = len(model.table.lower) - len(x)
    if not math.isfinite(value) or freedom < 1:
        return Estimate(Squares(model), x, math.inf, "wald")
    variance, quantile = max(-2 * value / freedom, 1e-24), quantile_for(settings.confidence, freedom)
    # For a linear law the two kinds of limit are the same.
    return Estimate(
        Squares(model, variance), x, quantile, "wald" if model.is_linear or variance < 1e-10 else settings.limits
    )


def _by_likelihood(model: LawModel, starts: list[Array], settings: Settings) -> Estimate:
    model = model.with_entries()
    likelihood = Likelihood(model, settings.shape)
    x, value = max((maximise(likelihood, likelihood.start(start)) for start in starts), key=lambda peak: peak[1])
    if math.isfinite(value) and not settings.shape:
        sharper = -math.inf
        if not (model.table.lower == model.table.upper).any():  # intervals alone let the likelihood level off
            sharper = maximise(Likelihood(model, 3 * math.exp(x[-1])), x[:-1])[1]
        if x[-1] > LOG_SHAPE_BOUNDS[1] - 1 or sharper > value - 1e-6:
            raise InputError(
                "the law can pass through every failure exactly, so the scatter, and with it the Weibull "
                "shape, has no finite estimate; add failures, or fix the shape with `shape=`"
            )
        if x[-1] <= LOG_SHAPE_BOUNDS[0]:
            raise InputError(
                "failures do not become more likely with time, so the Weibull shape has no estimate; use `shape=`"
            )
    return Estimate(likelihood, x, quantile_for(settings.confidence), settings.limits, curved=not model.is_linear)


def _is_unbounded(model: LawModel, found: Estimate) -> bool:
    """Whether the likelihood has only levelled off, with the life at the lowest or highest stress left open."""

    def error(row: int) -> float:
        return found.error(lambda x: model.log_scale(x[: len(model.free)], model.conditions)[row])

    return bool(model.free) and max(error(0), error(-1)) > 300


def _lower_limit(model: LawModel, settings: Settings) -> Fitted:
    """With no failure, the one parameter that only scales the life, at the least value that the survivors allow."""
    if not settings.shape or len(model.free) != 1 or not model.linear.all():
        raise InputError(
            "no unit failed, so the data only show that the life is long. For its lower limit, fix the shape with "
            f"`shape=`, and with `hold=` all parameters but {model.law.parameters[0].name}"
        )
    from scipy.optimize import brentq

    rows = model.with_entries()
    likelihood = Likelihood(rows, settings.shape)

    def surplus(x: float) -> float:
        return least_log_scale(
            rows.damage(np.array([x])).lower, rows.table.count, settings.shape or 1, settings.confidence
        )

    if not surplus(-1e3) > 0 > surplus(1e3):
        raise InputError(
            "no unit failed, and the law's free parameter does not set a lower limit; hold it, not another"
        )
    note = (
        f"No unit failed, so the parameter and every life are lower limits, one-sided at {settings.confidence:.0%}. "
        "They rest on the shape and the parameters that were held."
    )
    return Fitted(
        model, LowerLimit(likelihood, np.array([brentq(surplus, -1e3, 1e3, xtol=1e-13)])), settings, None, (note,)
    )


def estimate_law(law: LifeLaw, experiment: Experiment, held: Mapping[str, float], settings: Settings) -> Fitted:
    table = experiment.table
    if not table.failed.any():
        return _lower_limit(LawModel(law, experiment, held, settings.shape or DEFAULT_SHAPE), settings)
    model, notes = _without_idle_parameters(LawModel(law, experiment, held, settings.shape or DEFAULT_SHAPE))
    common = None if settings.squares or table.rising else common_shape(table, model.index, settings.shape)
    starts = first_guesses(model, common, settings.seed)
    if not np.isfinite(model.damage(starts[0]).lower[table.lower == table.upper]).all():
        raise InputError("the law gives an infinite life at a stress where a unit failed; check what `hold=` fixes")
    _refuse_deficient(model, starts[0])
    found = (_by_squares if settings.squares else _by_likelihood)(model, starts, settings)
    for attempt in range(3 if experiment.is_cable and not (settings.squares or settings.shape) else 0):
        # The shell average takes the same shape as the lives do.
        model.shell_shape = math.exp(found.x[-1])
        fresh = [] if attempt else first_guesses(model, common, settings.seed)[:1]
        found = _by_likelihood(model, [found.x[:-1], *fresh], settings)
    if not math.isfinite(found.value):
        raise InputError("no parameters were found under which every failure is possible; check what `hold=` fixes")
    if model.is_linear and not settings.squares and _is_unbounded(model, found):
        raise InputError(
            "the data bound the life on one side only, so the law has no finite estimate; inspect "
            "earlier or test longer"
        )
    return Fitted(model, found, settings, common, tuple(notes))
