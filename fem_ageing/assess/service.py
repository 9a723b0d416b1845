"""The smaller parts of a run: life per length, the load cycle, design limits and water trees."""

import math
from dataclasses import dataclass, replace

import numpy as np

from fem_ageing.assess.defects import DefectResult
from fem_ageing.assess.lives import Lives, compute_lives
from fem_ageing.assess.risk import sound_of
from fem_ageing.fields import Progress, quiet
from fem_ageing.life import design, water_tree
from fem_ageing.life.population import Sound
from fem_ageing.life.shells import percentile
from fem_ageing.sound import temperature_rise, undisturbed_field
from fem_ageing.study.extras import steady_duty
from fem_ageing.study.loading import Study


@dataclass(frozen=True)
class LengthLife:
    length_m: float
    life_s: float
    life_error_s: float


@dataclass(frozen=True)
class LoadResult:
    rows: int
    period_s: float
    peak_current_A: float
    time_constant_s: float
    hottest_K: float
    hottest_without_lag_K: float
    life_s: float
    life_without_lag_s: float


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
    highest_voltage_error_kV: float | None


@dataclass(frozen=True)
class WaterTreeResult:
    field_kV_per_mm: float
    length_mm: float
    """After `service.period`."""
    time_to_cross_s: float


def life_per_length(study: Study, lives: Lives) -> tuple[LengthLife, ...]:
    """T_L = T_N (N/L)^(1/β), for the study's defects once in each unit length N."""
    if lives.growth is None:
        return ()
    keys, growth = study.spec.length, lives.growth
    own = [length] if (length := study.spec.cable.length) else []
    factors = {
        each: math.exp(min(max(math.log(keys.unit / each) / keys.weibull_shape, -600), 600))
        for each in (*keys.cable, *own)
    }
    return tuple(
        LengthLife(each, growth.life_s * factor, growth.life_error_s * factor) for each, factor in factors.items()
    )


def conductor_rise(study: Study) -> float:
    case = study.case
    return float(temperature_rise(case.annulus, case.layers, case.annulus.radii[0]))


def load_result(study: Study, lives: Lives, progress: Progress) -> LoadResult | None:
    if (cycle := study.cycle) is None:
        return None
    rise, life = conductor_rise(study), lives.first[0]
    prompt = life
    if cycle.time_constant:
        duty = replace(cycle.duty(steady_duty(study.spec), rise, lag=False), coarser=None)
        prompt = compute_lives(study, replace(study.case, duty=duty), progress).first[0]
    return LoadResult(
        len(cycle.durations),
        cycle.period,
        float(cycle.current.max()),
        cycle.time_constant,
        cycle.hottest(rise, lag=True),
        cycle.hottest(rise, lag=False),
        life,
        prompt,
    )


def _life_at(study: Study, lives: Lives, voltage: float, probability: float) -> float:
    case = replace(study.case, duty=study.case.duty.at_voltage(voltage))
    found = compute_lives(study, case, quiet, with_population=False)
    times = [found.growth.life_s] if found.growth else []
    if ageing := found.link or found.shells:
        times.append(percentile(ageing.life_s, ageing.weibull_shape, probability))
    if lives.population:
        risk = lives.population.model.under(case).risk
        times.append(risk.quantile(probability, lives.population.lengths[0].length_m, sound_of(study, found.shells)))
    return min(times)


def _voltage_error(study: Study, lives: Lives, voltage: float, target: float) -> float:
    """Relative. A life falls at least as fast as the voltage rises, so that its error bounds the voltage's."""
    parts = [each for each in (lives.growth, lives.link or lives.shells) if each and 0 < each.life_s < math.inf]
    errors = [each.life_error_s / each.life_s for each in parts] or [study.case.tolerance]
    if lives.population and 0 < voltage < math.inf:
        below, here, above = (
            lives.population.model.under(
                replace(study.case, duty=study.case.duty.at_voltage(voltage * factor))
            ).estimate(lambda risk: float(risk.hazard(np.array(target), 1.0, Sound())))
            for factor in (0.98, 1.0, 1.02)
        )
        if above.value > below.value:
            errors.append(0.04 * (here.sampling_error + here.interpolation_error) / (above.value - below.value))
    return 2 * design.PRECISION + max(errors)


def design_result(study: Study, lives: Lives, progress: Progress) -> DesignResult | None:
    if (keys := study.spec.design) is None:
        return None
    limits = design.largest_quiet_voids(study.case, progress) if keys.largest_void else []
    voltage = error = None
    if keys.target_life:
        progress("Finding the highest voltage", 0.0)
        voltage = design.highest_voltage(
            lambda trial: _life_at(study, lives, trial, keys.probability),
            keys.target_life,
            study.case.duty.peak_voltage,
        )
        error = voltage * _voltage_error(study, lives, voltage, keys.target_life)
    return DesignResult(
        tuple(QuietVoid(*limit) for limit in limits), keys.target_life, keys.probability, voltage, error
    )


def water_tree_result(study: Study, defects: tuple[DefectResult, ...]) -> WaterTreeResult | None:
    """The tree grows in the undisturbed field at the most stressed defect, or else at the conductor."""
    if (keys := study.spec.water_tree) is None:
        return None
    case, modulus = study.case, study.substances[0].need("modulus", "a water tree")
    at_defects = max((defect.undisturbed_field_kV_per_mm for defect in defects), default=0.0)
    field = keys.field or at_defects or undisturbed_field(case, case.annulus.radii[0], 0.0)
    thinnest, frequency = case.annulus.thickness - case.annulus.eccentricity, case.duty.frequency
    length = water_tree.tree_length(keys.constant, study.spec.service.period, frequency, field, modulus)
    return WaterTreeResult(field, length, water_tree.time_to_length(keys.constant, thinnest, frequency, field, modulus))
