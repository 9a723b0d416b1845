"""The smaller parts of a run: stress and heat, life per length, the load cycle and water trees."""

import math
from dataclasses import dataclass, replace

import numpy as np

from fem_ageing.analyses.lives.computing import ComputedLives, compute_lives
from fem_ageing.analyses.lives.defects import undisturbed_at
from fem_ageing.fields.undisturbed import face_fields, undisturbed_field
from fem_ageing.foundation.progress import Progress
from fem_ageing.life import water_tree
from fem_ageing.model.line import Line
from fem_ageing.reading.study.study import Study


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
class WaterTreeResult:
    field_kV_per_mm: float
    length_mm: float
    """After `service.period`."""
    time_to_cross_s: float


def life_of_length(study: Study, length: float) -> float:
    """T_L / T_N = (N/L)^(1/β), for the study's defects once in each unit length N."""
    return math.exp(min(max(math.log(study.unit_length / length) / study.growth_shape, -600), 600))


def growth_factor(study: Study) -> float:
    """On the life of the listed defects, for the number of times that the cable holds them."""
    return life_of_length(study, study.cable_length or 0.0) if study.defects_repeat else 1.0


def life_per_length(study: Study, lives: ComputedLives) -> tuple[LengthLife, ...]:
    if (growth := lives.growth) is None or not study.is_cable:
        return ()
    cable_lengths = [length] if (length := study.cable_length) else []
    factors = {each: life_of_length(study, each) for each in (*study.other_lengths, *cable_lengths)}
    return tuple(
        LengthLife(each, growth.scaled_life(factor), growth.life_error_s * factor) for each, factor in factors.items()
    )


def stress_result(study: Study) -> StressResult:
    fields = face_fields(study.case) if isinstance(study.case.specimen, Line) else np.full((1, 2), np.nan)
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
        thermal_resistance_K_m_per_W=path.internal if study.case.duty.heat.any() and study.is_cable else None,
    )


def load_result(study: Study, lives: ComputedLives, progress: Progress) -> LoadResult | None:
    if (cycle := study.cycle) is None:
        return None
    prompt = life = lives.life
    if cycle.time_constant:
        duty = replace(cycle.duty(study.case.duty, lag=False), coarser=None)
        prompt = compute_lives(replace(study, case=replace(study.case, duty=duty)), progress).life
    return LoadResult(
        rows=len(cycle.durations),
        period_s=cycle.period,
        peak_current_A=float(cycle.current.max()),
        time_constant_s=cycle.time_constant,
        hottest_K=cycle.hottest(lag=True),
        hottest_without_lag_K=cycle.hottest(lag=False),
        life_s=life,
        life_without_lag_s=prompt,
    )


def water_tree_result(study: Study) -> WaterTreeResult | None:
    """The tree grows in the undisturbed field at the most stressed defect, or else at the conductor."""
    if not study.water_tree:
        return None
    constant, given_field = study.water_tree
    case, modulus = study.case, study.substances[0].need("modulus", "a water tree")
    at_defects = max((undisturbed_at(case, part.shape) for part in case.start.parts), default=0.0)
    field = given_field or at_defects or undisturbed_field(case, case.line.electrodes()[0], 0.0)
    thinnest, frequency = float(np.ptp(case.line.electrodes())), case.duty.frequency
    length = water_tree.tree_length(constant, study.period, frequency, field, modulus)
    return WaterTreeResult(field, length, water_tree.time_to_length(constant, thinnest, frequency, field, modulus))
