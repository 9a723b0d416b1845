"""The smaller parts of a run: stress and heat, life per length, the load cycle, design limits and water trees."""

import math
from dataclasses import dataclass, replace

import numpy as np

from fem_ageing.assess.defects import undisturbed_at
from fem_ageing.assess.lives import Lives, compute_lives
from fem_ageing.assess.risk import sound_of
from fem_ageing.fields import Progress, quiet
from fem_ageing.life import design, water_tree
from fem_ageing.life.population import Sound
from fem_ageing.life.shells import percentile
from fem_ageing.sound import face_fields, undisturbed_field
from fem_ageing.study.loading import Study


@dataclass(frozen=True)
class StressResult:
    """Without defects. Under a load cycle, the highest at any time."""

    voltage_kV: float
    """Across the insulation."""
    u0_kV: float | None
    conductor_screen_field_kV_per_mm: float
    insulation_screen_field_kV_per_mm: float


@dataclass(frozen=True)
class ThermalResult:
    """Under a load cycle, at the moment when the conductor is hottest."""

    conductor_temperature_K: float
    outside_temperature_K: float
    """Of all layers."""
    conductor_loss_W_per_m: float
    dielectric_loss_W_per_m: float
    resistance_ohm_per_m: float | None
    thermal_resistance_K_m_per_W: float | None
    """Of all layers, T1; None where no heat flows."""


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


def life_of_length(study: Study, length: float) -> float:
    """T_L / T_N = (N/L)^(1/β), for the study's defects once in each unit length N."""
    keys = study.spec.length
    return math.exp(min(max(math.log(keys.unit / length) / keys.weibull_shape, -600), 600))


def life_per_length(study: Study, lives: Lives) -> tuple[LengthLife, ...]:
    if (growth := lives.growth) is None:
        return ()
    own = [length] if (length := study.spec.cable.length) else []
    factors = {each: life_of_length(study, each) for each in (*study.spec.length.cable, *own)}
    return tuple(
        LengthLife(each, growth.life_s * factor, growth.life_error_s * factor) for each, factor in factors.items()
    )


def stress_result(study: Study) -> StressResult:
    fields = face_fields(study.case)
    return StressResult(study.case.duty.peak_voltage, study.u0, float(fields[0, 0]), float(fields[-1, 1]))


def thermal_result(study: Study) -> ThermalResult:
    cycle, path = study.service, study.service.path
    losses = cycle.highest_loss(lag=True)
    row = int(path.conductor(cycle.temperature, losses, cycle.voltage).argmax())
    state = float(cycle.temperature[row]), float(losses[row]), float(cycle.voltage[row])
    return ThermalResult(
        conductor_temperature_K=path.conductor(*state),
        outside_temperature_K=path.outside(*state),
        conductor_loss_W_per_m=state[1],
        dielectric_loss_W_per_m=path.dielectric_loss(state[2]),
        resistance_ohm_per_m=path.resistance_at(path.conductor(*state)) or None,
        thermal_resistance_K_m_per_W=path.internal if study.case.duty.heat.any() else None,
    )


def load_result(study: Study, lives: Lives, progress: Progress) -> LoadResult | None:
    if (cycle := study.cycle) is None:
        return None
    prompt = life = lives.first[0]
    if cycle.time_constant:
        duty = replace(cycle.duty(study.case.duty, lag=False), coarser=None)
        prompt = compute_lives(study, replace(study.case, duty=duty), progress).first[0]
    return LoadResult(
        len(cycle.durations),
        cycle.period,
        float(cycle.current.max()),
        cycle.time_constant,
        cycle.hottest(lag=True),
        cycle.hottest(lag=False),
        life,
        prompt,
    )


def _life_at(study: Study, lives: Lives, voltage: float, probability: float) -> float:
    case = study.at_voltage(voltage)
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
            lives.population.model.under(study.at_voltage(voltage * factor)).estimate(
                lambda risk: float(risk.hazard(np.array(target), 1.0, Sound()))
            )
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
        tuple(QuietVoid(*limit) for limit in limits), keys.target_life, dict(keys)["probability"], voltage, error
    )


def water_tree_result(study: Study) -> WaterTreeResult | None:
    """The tree grows in the undisturbed field at the most stressed defect, or else at the conductor."""
    if (keys := study.spec.water_tree) is None:
        return None
    case, modulus = study.case, study.substances[0].need("modulus", "a water tree")
    at_defects = max((undisturbed_at(case, part.shape) for part in case.start.parts), default=0.0)
    field = keys.field or at_defects or undisturbed_field(case, case.annulus.radii[0], 0.0)
    thinnest, frequency = case.annulus.thickness - case.annulus.eccentricity, case.duty.frequency
    length = water_tree.tree_length(keys.constant, study.spec.service.period, frequency, field, modulus)
    return WaterTreeResult(field, length, water_tree.time_to_length(keys.constant, thinnest, frequency, field, modulus))
