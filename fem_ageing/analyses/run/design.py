"""The design limits of a study. Run again at any of them, the study meets its target."""

import math
from dataclasses import dataclass, replace

import numpy as np

from fem_ageing.analyses.lives.computing import ComputedLives, compute_lives
from fem_ageing.analyses.lives.population import population_result
from fem_ageing.analyses.lives.service import life_of_length
from fem_ageing.analyses.verdict.standing import find
from fem_ageing.foundation.progress import Progress, quiet
from fem_ageing.life import design
from fem_ageing.life.population import Risk, SoundLife
from fem_ageing.reading.study.study import Study


@dataclass(frozen=True)
class QuietVoid:
    position_mm: float
    radius_mm: float
    """Zero where even the smallest void discharges; infinite where none that fits does."""


@dataclass(frozen=True)
class DesignResult:
    largest_quiet_voids: tuple[QuietVoid, ...]
    target_life_s: float | None
    probability: float
    highest_voltage_kV: float | None
    """At which `cable.length` fails within the target life with that probability at most."""
    highest_voltage_error_kV: float | None


def _hazard_of_voids(study: Study, risk: Risk, target: float) -> float:
    return float(risk.hazard(np.array(target), study.length or 1.0, SoundLife()))


def _hazard_without_population(study: Study, voltage: float, target: float) -> float:
    """By the laws' arithmetic or by the verdict, whichever is worse."""
    study = replace(study, case=study.at_voltage(voltage))
    found, total = compute_lives(study, quiet, with_population=False), 0.0
    if found.growth:
        share = life_of_length(study, study.cable_length) if study.cable_length else 1.0
        total += found.growth.hazard(target, study.growth_shape, min(share, 1.0))
    if ageing := found.link or found.shells:
        total += ageing.damage.hazard(target)
    return max(total, find(study, found).hazard(target))


def _highest_voltage(study: Study, lives: ComputedLives, target: float, probability: float) -> float:
    allowed, model = -math.log1p(-probability), lives.population.model if lives.population else None

    def excess(voltage: float) -> float:
        voids = _hazard_of_voids(study, model.under(study.at_voltage(voltage)).risk, target) if model else 0.0
        return (voids + _hazard_without_population(study, voltage, target)) / allowed

    voltage = design.highest_voltage(excess, study.case.duty.peak_voltage)
    if model and 0 < voltage < math.inf and (model.under(study.at_voltage(voltage)).risk.lives > 0.8 * target).any():
        # Some voids' lives lie near the target, and the search only timed their solved paths anew: solve them afresh.
        for step in 0.002 * 2 ** np.arange(9):
            risk = population_result(study, study.at_voltage(voltage), None, quiet).model.estimate.risk
            if _hazard_of_voids(study, risk, target) + _hazard_without_population(study, voltage, target) <= allowed:
                break
            voltage *= 1 - float(step)
    return voltage


def _voltage_error(study: Study, lives: ComputedLives, voltage: float, target: float) -> float:
    """Relative. A life falls at least as fast as the voltage rises, so that its error bounds the voltage's."""
    parts = [each for each in (lives.growth, lives.link or lives.shells) if each and 0 < each.life_s < math.inf]
    errors = [each.life_error_s / each.life_s for each in parts] or [study.case.tolerance]
    if lives.population and 0 < voltage < math.inf:
        below, here, above = (
            lives.population.model.under(study.at_voltage(voltage * factor)).estimate(
                lambda risk: _hazard_of_voids(study, risk, target)
            )
            for factor in (0.98, 1.0, 1.02)
        )
        if above.value > below.value:
            errors.append(0.04 * (here.sampling_error + here.interpolation_error) / (above.value - below.value))
    return 2 * design.PRECISION + max(errors)


def design_result(study: Study, lives: ComputedLives, progress: Progress) -> DesignResult | None:
    if (probability := study.design_probability) is None:
        return None
    limits = design.largest_quiet_voids(study.case, progress) if study.wants_quiet_voids else []
    voltage = error = None
    if target := study.target:
        progress("Finding the highest voltage", 0.0)
        voltage = _highest_voltage(study, lives, *target)
        error = voltage * _voltage_error(study, lives, voltage, target.life)
    return DesignResult(
        largest_quiet_voids=tuple(QuietVoid(*limit) for limit in limits),
        target_life_s=target.life if target else None,
        probability=probability,
        highest_voltage_kV=voltage,
        highest_voltage_error_kV=error,
    )
