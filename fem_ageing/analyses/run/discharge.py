"""Partial discharge as it is measured: the pattern of pulses, and the routine test."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from fem_ageing.analyses.lives.computing import ComputedLives
from fem_ageing.analyses.lives.defects import DefectResult, found_by, without_charge
from fem_ageing.analyses.lives.escapes import Escapes
from fem_ageing.discharge.charge import Signature
from fem_ageing.discharge.pulses import Pulses, count_bounds, pulses
from fem_ageing.foundation.arrays import Array
from fem_ageing.foundation.results import INTERNAL
from fem_ageing.life.population import Figure, SoundLife
from fem_ageing.reading.study.study import Study

_MOST_VOIDS, _MOST_IN_HALF_CYCLE = 4, 2000


@dataclass(frozen=True)
class Pattern:
    """At the service voltage; for a void that is quiet there, at 1.2 times its inception voltage."""

    defect: int
    voltage_kV: float
    pulses_per_half_cycle: float | None
    """None where a discharge leaves about the inception field behind, so that there are no distinct pulses."""
    pulse_count_bounds: tuple[float, float] | None
    """With no wait."""
    largest_charge_pC: float | None
    pulses: Pulses | None = field(repr=False, metadata=INTERNAL)
    void: Signature = field(repr=False, metadata=INTERNAL)
    wait: float = field(repr=False, metadata=INTERNAL)
    """In radians."""
    seed: int = field(repr=False, metadata=INTERNAL)

    @cached_property
    def against_voltage(self) -> Array:
        """Rows of kV, the largest pulse and the sum over a half cycle, on the way down."""
        void, rows = self.void, []
        for voltage in np.linspace(
            1.001 * void.extinction, min(max(2 * void.inception, 1.1 * self.voltage_kV), 20 * void.inception), 30
        ):
            _, drops, cycles = pulses(voltage / void.inception, 1 - void.least / void.full, self.wait, 20, self.seed)
            rows.append(
                [voltage, void.full * np.abs(drops).max(initial=0), void.full * np.abs(drops).sum() / (2 * cycles)]
            )
        return np.array(rows)


@dataclass(frozen=True)
class WorstVoid:
    position_mm: float
    radius_mm: float
    inception_voltage_kV: float
    charge_least_pC: float
    life_s: float
    life_error_s: float


@dataclass(frozen=True)
class Screening:
    """The chance that the population's voids fail `cable.length` within `service.period`."""

    risk_before: Figure
    risk_after: Figure
    chance_of_passing: float


@dataclass(frozen=True)
class RoutineResult:
    voltage_kV: float
    limit_pC: float
    passes: bool | None
    """Whether it finds none of the study's own voids. None where one discharges with a charge that is not known."""
    found: tuple[int, ...]
    worst_void: WorstVoid | None
    """The shortest-lived that passes and discharges in service; None if there is none, or no map."""
    population: Screening | None
    escapes: Escapes | None = field(repr=False, metadata=INTERNAL)


def patterns(study: Study, defects: Sequence[DefectResult]) -> tuple[Pattern, ...]:
    """Of the few voids that start first, each as if it were alone."""
    voids = sorted((each.inception_voltage_kV, k) for k, each in enumerate(defects) if each.charge_full_pC)
    found = []
    for _, index in voids[:_MOST_VOIDS]:
        void, duty, keys = defects[index].signature, study.case.duty, study.pulse_settings
        voltage = duty.peak_voltage if duty.peak_voltage >= void.inception else 1.2 * void.inception
        peak, left, wait = voltage / void.inception, 1 - void.least / void.full, math.tau * duty.frequency * keys.wait
        distinct = 2 * (peak - left) < _MOST_IN_HALF_CYCLE * (1 - left)
        alike = not wait and not study.is_set("discharge.cycles") and peak > 2
        train = pulses(peak, left, wait, 5 if alike else keys.cycles, keys.seed) if distinct else None
        found.append(
            Pattern(
                defect=index,
                voltage_kV=voltage,
                pulses_per_half_cycle=train and len(train.drops) / (2 * train.cycles),
                pulse_count_bounds=train and count_bounds(peak, left),
                largest_charge_pC=train and void.full * float(np.abs(train.drops).max(initial=0)),
                pulses=train,
                void=void,
                wait=wait,
                seed=keys.seed,
            )
        )
    return tuple(found)


def routine_result(study: Study, lives: ComputedLives, defects: Sequence[DefectResult]) -> RoutineResult | None:
    if (test := study.routine_test) is None:
        return None
    found = found_by(test, defects)
    worst = screening = None
    if lives.escapes and lives.escapes.worst:
        position, radius, void, growth = lives.escapes.worst
        worst = WorstVoid(
            position, radius, float(void.inception), float(void.least), growth.life_s, growth.life_error_s
        )
    if lives.population:
        model, length, period = (
            lives.population.model,
            lives.population.lengths[0].length_m,
            np.array(study.period),
        )
        before, after = (
            each.estimate(lambda risk: float(risk.probability(period, length, SoundLife())))
            for each in (model.under(None, screened=False), model.estimate)
        )
        screening = Screening(before, after, math.exp(-model.found_per_metre * length))
    passes = None if without_charge(test, defects) and not found else not found
    return RoutineResult(test.voltage, test.limit, passes, found, worst, screening, lives.escapes)
