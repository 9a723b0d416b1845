"""Miner's damage of insulation that only ages, as the service and its events add to it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fem_ageing.foundation.arrays import Array
from fem_ageing.growth.walk import Walk
from fem_ageing.life.shells import hazard, percentile
from fem_ageing.model.case import Case
from fem_ageing.model.history import Span, spans


@dataclass(frozen=True, eq=False)
class Damage:
    """It is 1 at B63, and the chance of a failure is 1 − exp(−damage^shape)."""

    steady_life: float
    """B63 without the events."""
    shape: float
    history: Sequence[Span] = ()
    rates: Sequence[Array] = ()
    """Of the damage, in each row of each span."""

    @classmethod
    def of(cls, case: Case, shape: float, life_under: Callable[[Case], float], steady: float | None = None) -> "Damage":
        """`life_under` gives B63 at one voltage, and `steady` is that in service, where it is known already."""
        steady = life_under(case) if steady is None else steady
        if not case.surges:
            return cls(steady, shape)
        # In place of its voltage, each row of the history holds 0 for service, or the number of its event from 1.
        history = spans([each._replace(voltage=index + 1) for index, each in enumerate(case.surges)], 0)
        lives, known = [steady], {(case.duty.peak_voltage, None): steady}
        for varied in map(case.in_event, range(len(case.surges))):
            key: Any = varied.duty.peak_voltage, varied.during
            known[key] = known[key] if key in known else life_under(varied)
            lives.append(known[key])
        rates = 1 / np.maximum(lives, 1e-30)
        return cls(steady, shape, history, [rates[span.voltages.astype(int)] for span in history])

    def at(self, time: float) -> float:
        if not self.history:
            return time / max(self.steady_life, 1e-30)
        total = 0.0
        for span, rate in zip(self.history, self.rates, strict=True):
            edges, used = np.append(0, np.cumsum(span.durations)), np.append(0, np.cumsum(span.durations * rate))
            laps, phase = divmod(max(min(time, span.end) - span.start, 0.0), edges[-1])
            total += float(laps * used[-1] + np.interp(phase, edges, used))
        return total

    def time_to(self, damage: float) -> float:
        without = damage * self.steady_life
        if not self.history:
            return without
        walk = Walk(self.history)
        walk.use([rate / damage for rate in self.rates])
        only_harm = min(rate.min() for rate in self.rates) >= 1 / max(self.steady_life, 1e-30)
        return min(walk.time, without) if only_harm else walk.time

    @property
    def life(self) -> float:
        return self.time_to(1.0)

    def hazard(self, time: float) -> float:
        return hazard(damage, 1.0, self.shape) if (damage := self.at(time)) else 0.0

    def percentile(self, probability: float) -> float:
        return self.time_to(percentile(1.0, self.shape, probability))
