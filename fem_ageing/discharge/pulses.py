"""The pulses of one void under a sine wave. Fields are in units of the inception field."""

import math
from typing import NamedTuple

import numpy as np

from fem_ageing.foundation.arrays import Array

MOST_PULSES = 200_000


class Pulses(NamedTuple):
    phases: Array
    """In radians, from the start of the first cycle that counts."""
    drops: Array
    """Of the void's field, with its sign."""
    cycles: int


def count_bounds(peak: float, left: float) -> tuple[float, float]:
    """Of the pulses in a half cycle, with no wait."""
    return max(2 * (peak - 1) / (1 - left), 0.0), 2 * (peak - left) / (1 - left)


def _next_window(phase: float, level: float) -> tuple[float, float]:
    """When the sine is next at or above a level, from a phase on."""
    if level >= 1 or level <= -1:
        return (math.inf, math.inf) if level >= 1 else (phase, math.inf)
    rise = math.asin(level)
    turns = math.ceil((phase + 1e-12 - (math.pi - rise)) / math.tau) * math.tau
    return max(turns + rise, phase), turns + math.pi - rise


def pulses(peak: float, left: float, wait: float, cycles: int, seed: int) -> Pulses:
    """`peak` is the applied field's, `left` what a pulse leaves, and `wait` the mean wait for an electron, in radians.

    The void has just discharged, as on the way down from a higher voltage. Two cycles pass before any counts.
    """
    cycles = max(min(cycles, int(MOST_PULSES / max(2 * count_bounds(peak, left)[1], 1))), 1)
    walls = -(1 - left) * (max(math.ceil((peak - 1) / (1 - left) - 0.5), 0) + 0.5)  # alike in both half cycles
    random, phase, found = np.random.default_rng(seed), math.pi / 2, []
    due, end = wait * random.exponential(), math.tau * (cycles + 2)
    while True:
        rising, (start, stop) = (
            _next_window(phase, (1 - walls) / peak),
            _next_window(phase + math.pi, (1 + walls) / peak),
        )
        start, stop = min(rising, (start - math.pi, stop - math.pi))
        if start >= end:
            break
        if start + due > stop:  # the field fell again before an electron came
            phase, due = stop + 1e-9, due - (stop - start)
            continue
        phase, due = start + due, wait * random.exponential()
        field = peak * math.sin(phase) + walls
        walls -= (drop := field - math.copysign(left, field))
        found += [(phase - 2 * math.tau, drop)] if 2 * math.tau <= phase < end else []
    phases, drops = np.reshape(found, (-1, 2)).T
    return Pulses(phases, drops, cycles)
