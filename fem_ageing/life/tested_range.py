"""What a law says for certain outside the stresses at which it was tested.

A life falls as the stress rises. So above the tested range the life is at most that at the range's top, and below
it at least that at its bottom. In the other direction nothing is known.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fem_ageing.fields.part import part_field
from fem_ageing.foundation.arrays import Array
from fem_ageing.growth.kinetics import INSTANT, STALLED, ageing_speed
from fem_ageing.growth.trajectory import Trajectory
from fem_ageing.laws.law import Stress
from fem_ageing.laws.parameter_set import ParameterSet
from fem_ageing.laws.tested import ANY, Range
from fem_ageing.model.case import Case

TAIL = 0.02
"""The share of a cavity's life, at either end of its range of fields, that does not count as governing it."""


@dataclass(frozen=True, kw_only=True)
class _Bound(ParameterSet):
    """A law that gives the longest life which its tests allow, or the shortest."""

    longest: bool
    tested: Range
    peak: tuple[Any, Any] | None = None
    """The highest undisturbed field and temperature in each state. With it, the whole wall is moved into the range
    together, and keeps its gradients. Without it, each point is moved by itself."""

    def log_life(self, stress: Stress) -> Array:
        tested, (field, temperature) = self.tested, self.peak or (stress.field, stress.temperature)
        moved_field = stress.field * np.clip(field, *tested.fields) / np.maximum(field, 1e-30)
        moved_temperature = stress.temperature + np.clip(temperature, *tested.temperatures) - temperature
        if self.longest:
            field_used = np.minimum(np.minimum(moved_field, stress.field), tested.fields[1])
            unknown = tested.below(np.maximum(field, stress.field), temperature)
        else:
            field_used = np.maximum(np.minimum(moved_field, tested.fields[0]), stress.field)
            unknown = tested.above(stress.field, temperature)
        life = super().log_life(replace(stress, field=field_used, temperature=moved_temperature))
        return np.where(unknown, np.inf if self.longest else -INSTANT, life)


def _bound(
    law: ParameterSet, frequency: float, *, from_study: bool, longest: bool, peak: tuple[Any, Any] | None
) -> _Bound:
    """A preset's law decides nothing: every stress is below its range."""
    tested = law.tested_range(frequency)
    if "field" not in law.law.stresses:
        tested = tested._replace(fields=ANY)
    if "temperature" not in law.law.stresses:
        tested = tested._replace(temperatures=ANY)
    if not from_study:
        tested = tested._replace(temperatures=(1e4, 1e4))
    return _Bound(**vars(law), longest=longest, tested=tested, peak=peak)


def bounded_case(case: Case, laws: Sequence[ParameterSet | None], fields: Array, *, longest: bool) -> Case:
    """With each layer's own law of sound insulation as a bound. `fields` are the layers' highest, without defects."""
    duty, stand_in = case.duty, next(filter(None, laws))
    hottest = duty.temperatures(part_field(case).rises[:, 0])
    peaks = zip(duty.fields(fields), hottest, strict=True)
    bounds = [
        _bound(law or stand_in, duty.frequency, from_study=bool(law), longest=longest, peak=peak)
        for law, peak in zip(laws, peaks, strict=True)
    ]
    layers = tuple(
        layer if layer.is_gas else replace(layer, shell_law=law) for layer, law in zip(case.layers, bounds, strict=True)
    )
    return replace(case, layers=layers)


def bounded_growth(path: Trajectory, from_study: Sequence[Sequence[bool]], *, longest: bool) -> float:
    """The longest or the shortest life along a path. `from_study` marks the growth laws that are the study's own."""
    case, frequency = path.case, path.case.duty.frequency
    layers = tuple(
        replace(
            layer,
            growth_laws=tuple(
                _bound(law, frequency, from_study=mark, longest=longest, peak=None)
                for law, mark in zip(layer.growth_laws, marks, strict=True)
            ),
        )
        for layer, marks in zip(case.layers, from_study, strict=True)
    )
    bounded, surge = replace(case, layers=layers), 1.0 if longest else case.highest_voltage / case.duty.peak_voltage
    steps = path.steps
    by_law = steps.speed(ageing_speed)
    by_bound = steps.speed(ageing_speed, bounded)
    in_surge = steps.of_tips(ageing_speed, bounded, surge).max(axis=1, initial=-np.inf)
    factors = np.exp(np.minimum(np.maximum(by_law, STALLED) - np.maximum(by_bound, STALLED), 300))
    factors[in_surge >= INSTANT / 2] = 0.0
    waiting = ~steps.distances.any(axis=1)
    below = (by_bound <= STALLED) & ~waiting
    times = steps.durations
    if np.isinf(times).any():
        if longest or in_surge[-1] <= STALLED:
            return math.inf
        times = np.where(steps.stage < steps.stage[-1], times, 0.0)
    if longest and (math.isinf(path.life) or times[below].sum() > TAIL * path.life):
        return math.inf
    return float(times @ np.where(waiting | below, 1.0, factors))
