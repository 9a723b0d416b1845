"""How well a fitted law fits, what the data leave open, and Crine's straight lines."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from fem_ageing.foundation.arrays import Array
from fem_ageing.foundation.constants import BOLTZMANN, PLANCK, V_PER_M, VACUUM_PERMITTIVITY
from fem_ageing.statistics.figures import Pair, Test
from fem_ageing.statistics.groups import chi_square_tail
from fem_ageing.statistics.laws.estimation import Fitted

POOR = 0.05
"""A lack-of-fit test below this p flags the law."""


def _f_test(name: str, gain: float, freedom: int, left: float, left_freedom: int) -> Test | None:
    from scipy.special import fdtrc

    if min(freedom, left_freedom) < 1 or left < 1e-16:
        return None
    statistic = max(gain, 0.0) / freedom / (left / left_freedom)
    return Test(name, statistic, freedom, float(fdtrc(freedom, left_freedom, statistic)))


def lack_of_fit(fitted: Fitted) -> Test | None:
    """The law against a free life at each condition; without repeats, against the law with a bend added."""
    model, count = fitted.model, fitted.model.table.count
    freedom = len(model.firsts) - len(fitted.own)
    if not fitted.settings.squares:
        if fitted.common is None or freedom < 1:
            return None
        statistic = max(2 * (fitted.common.log_likelihood - fitted.estimate.value), 0.0)
        return Test(
            "likelihood ratio against a free scale at each condition",
            statistic,
            freedom,
            chi_square_tail(statistic, freedom),
        )
    residuals = fitted.residuals
    total = float(count @ residuals**2)
    if len(residuals) > len(model.firsts):
        means = np.bincount(model.index, count * residuals) / np.bincount(model.index, count)
        pure = float(count @ (residuals - means[model.index]) ** 2)
        return _f_test(
            "F against the scatter of repeats", total - pure, freedom, pure, len(residuals) - len(model.firsts)
        )
    lives = np.log(model.table.lower) - residuals
    design = np.column_stack([model.slopes(fitted.own).lower, (lives - lives.mean()) ** 2]) * np.sqrt(count)[:, None]
    scaled = residuals * np.sqrt(count)
    left = float(np.sum((scaled - design @ np.linalg.lstsq(design, scaled, rcond=1e-10)[0]) ** 2))
    return _f_test("F against a bend in the life line", total - left, 1, left, fitted.freedom - 1)


def weak_parameters(fitted: Fitted, limits: Mapping[str, Pair]) -> Iterator[str]:
    """Warnings about the parameters that the data do not pin down."""
    model, covariance, size = fitted.model, fitted.estimate.covariance, len(fitted.own)
    if not model.table.failed.any():
        return
    if len(np.unique(model.index[model.table.failed])) < size and not model.table.rising:
        yield (
            f"The data cannot tell the parameters apart: the law has {size}, more than there are conditions with "
            "failures. Trust its lives near the tested conditions only, or fix some with `hold=`."
        )
        return
    errors = np.sqrt(covariance.diagonal())
    correlation = (np.abs(covariance) / errors / errors[:, None] - np.eye(len(errors)))[:size, :size]
    tangled, loose = set(), []
    for index, each in enumerate(model.free):
        low, high = limits[each.name]
        ends = [model.value_of(index, end) for end in (0.0, 1.0)]
        offset = each.name in ("log_prefactor", "activation_entropy")  # zero is no special value for these
        weak = math.isinf(high - low) or (not offset and (low * high < 0 or (each.logarithmic and high > 10 * low)))
        weak = weak or (not each.linear and high - low > 0.6 * (ends[1] - ends[0]))
        if weak and correlation[index].max() > 0.95:
            tangled |= {index, int(correlation[index].argmax())}
        elif weak:
            loose.append(each.name)
        elif not each.linear and min(fitted.own[index], 1 - fitted.own[index]) < 1e-6:
            yield f"The estimate of {each.name} lies at the edge of the range that is searched."
    if tangled:
        names = ", ".join(model.free[index].name for index in sorted(tangled))
        yield (
            f"The data cannot tell these parameters apart: {names}. Other values fit nearly as well, so trust the "
            "lives and their limits, not the single parameters; or fix one with `hold=`."
        )
    if loose:
        yield f"The data hardly determine {', '.join(loose)}; see the limits."


@dataclass(frozen=True)
class CrineLine:
    """ln t = intercept − slope × E², with t in s and E in kV/mm, at one temperature."""

    temperature_K: float
    intercept: float
    slope: float
    activation_volume_m3: float
    line_free_energy_J: float
    """ΔG as the sources print it, in the line's form."""
    free_energy_J: float
    """ΔG in the csch form, lower by kT ln 2."""


def crine_line(fields: Array, log_lives: Array, temperature: float, frequency: float, permittivity: float) -> CrineLine:
    slope, intercept = np.polyfit(fields**2, log_lives, 1).tolist()
    kt = BOLTZMANN * temperature
    volume = -2 * kt * slope / (VACUUM_PERMITTIVITY * permittivity * V_PER_M**2)
    energy = kt * (intercept - math.log(PLANCK / (2 * (frequency or 1.0) * kt)))
    return CrineLine(temperature, intercept, -slope, volume, energy, energy - kt * math.log(2))


def observed_log_lives(fitted: Fitted) -> Array:
    """ln B63 of each condition by its own data; infinite where none failed."""
    model = fitted.model
    if fitted.common:
        return fitted.common.log_scales
    failures = model.table.count * model.table.failed
    totals = np.bincount(model.index, failures)
    logs = np.log(np.where(model.table.failed, model.table.upper, 1.0))
    return np.where(totals > 0, np.bincount(model.index, failures * logs) / np.maximum(totals, 1), np.inf)


def crine_lines(fitted: Fitted) -> tuple[CrineLine, ...]:
    model, frequency = fitted.model, fitted.model.experiment.constant("frequency")
    values = model.values(fitted.own)
    if "crine" not in (model.law.name, model.law.family) or "permittivity" not in values or frequency is None:
        return ()
    if model.table.rising or model.experiment.is_uneven:
        return ()
    stress, lives, lines = model.experiment.stress(model.conditions), observed_log_lives(fitted), []
    for temperature in np.unique(stress.temperature).tolist():
        here = (stress.temperature == temperature) & np.isfinite(lives)
        if len(np.unique(stress.field[here])) > 1:
            lines.append(crine_line(stress.field[here], lives[here], temperature, frequency, values["permittivity"]))
    return tuple(lines)
