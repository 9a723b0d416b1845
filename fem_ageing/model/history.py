"""The voltage against time, as spans in each of which one pattern repeats."""

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np

from fem_ageing.foundation.arrays import Array
from fem_ageing.foundation.errors import InputError

MOST_IN_PATTERN = 50_000


class Surge(NamedTuple):
    """For a while, another voltage in place of the service's."""

    at: float
    duration: float
    voltage: float
    every: float | None = None
    name: str = ""

    def is_impulse(self, frequency: float) -> bool:
        """Shorter than half a cycle, or under DC than 10 ms."""
        return self.duration < (0.5 / frequency if frequency else 0.01)

    def name_as(self, index: int) -> str:
        return self.name or f"event {index}"

    def time_within(self, period: float) -> float:
        """For which it lasts in all. It counts at least once."""
        return self.duration * (max(math.ceil((period - self.at) / self.every), 1) if self.every else 1)


class Phase(NamedTuple):
    event: int
    is_after: bool = False
    """Whether it is the service that follows the event, while the charges settle again."""


class Span(NamedTuple):
    start: float
    end: float
    durations: Array
    voltages: Array


def _ticks(seconds: float) -> int:
    """Whole microseconds, so that periods have a common multiple."""
    return round(Fraction(f"{seconds:.13g}") * 10**6)


def _overlap(first: Surge, second: Surge) -> bool:
    first, second = sorted((first, second), key=lambda each: (each.every is not None, each.at))
    gap, lasting, other = _ticks(second.at) - _ticks(first.at), _ticks(first.duration), _ticks(second.duration)
    if second.every is None or (first.every is None and gap >= 0):
        return gap < lasting
    step = math.gcd(_ticks(second.every), _ticks(first.every or 0.0))
    return gap % step < lasting or -gap % step < other


def _pattern(surges: Sequence[Surge], base: float, start: int, end: int | None) -> tuple[Array, Array]:
    active = [
        each
        for each in surges
        if _ticks(each.at) <= start and (each.every or start < _ticks(each.at) + _ticks(each.duration))
    ]
    length = math.lcm(*(_ticks(each.every) for each in active if each.every)) if active else 10**6
    if end is not None and (end - start < length or not all(each.every for each in active)):
        length = end - start
    if sum(length // _ticks(each.every) for each in active if each.every) > MOST_IN_PATTERN:
        raise InputError(
            f"events: their periods come round together only after over {MOST_IN_PATTERN:,} events; make each "
            "`every` a multiple of the shortest"
        )
    marks = {0: base}
    for each in active:
        first, step, lasting = _ticks(each.at) - start, _ticks(each.every or 0.0), _ticks(each.duration)
        for time in range(first % step - step, length, step) if step else [first]:
            if time + lasting > 0:
                marks[max(time, 0)] = each.voltage
                marks.setdefault(time + lasting, base)
    times = sorted(time for time in marks if time < length)
    return np.array([(b - a) / 1e6 for a, b in pairwise([*times, length])]), np.array([marks[time] for time in times])


def check_surges(surges: Sequence[Surge]) -> None:
    for index, each in enumerate(surges):
        if each.every and each.duration > each.every:
            raise InputError(f"events.{index}: it lasts longer than its `every`, and so overlaps itself; shorten it")
    for (i, first), (j, second) in combinations(enumerate(surges), 2):
        if _overlap(first, second):
            raise InputError(
                f"events.{j}: overlaps events.{i}{', or a repeat of it' if first.every or second.every else ''}; "
                "move one of them"
            )
    spans(surges, 1.0)


def spans(surges: Sequence[Surge], base: float) -> list[Span]:
    edges = {0, *(_ticks(each.at) for each in surges)}
    ordered = sorted(edges | {_ticks(each.at) + _ticks(each.duration) for each in surges if not each.every})
    return [
        Span(start / 1e6, math.inf if end is None else end / 1e6, *_pattern(surges, base, start, end))
        for start, end in zip(ordered, [*ordered[1:], None], strict=True)
    ]


def first_reached(history: Sequence[Span], voltage: float, after: float = 0.0) -> tuple[float, float]:
    """When the voltage is next at least that, and what it then is."""
    for start, end, durations, voltages in (each for each in history if each.end > after):
        ends, period = np.cumsum(durations), float(durations.sum())
        origin = start + max(after - start, 0) // period * period
        for lap in origin, origin + period:
            for row in np.flatnonzero((voltages >= voltage) & (lap + ends > after))[:1].tolist():
                if (time := max(lap + float(ends[row] - durations[row]), after)) < end:
                    return time, float(voltages[row])
    return math.inf, 0.0
