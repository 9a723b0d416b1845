"""The voltage against time in a study's events, and the steps in which it is followed."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from fem_ageing.foundation.arrays import Array
from fem_ageing.foundation.progress import report
from fem_ageing.model.history import Phase, Surge

if TYPE_CHECKING:
    from solvers.currents.transient import Network

_TAIL, _FRONT, _HALF = 68.2e-6, 0.405e-6, 50e-6
"""The time constants of the standard lightning impulse, and its time to half."""
_PEAK_TIME = math.log(_TAIL / _FRONT) * _TAIL * _FRONT / (_TAIL - _FRONT)
_FOLLOWED = 4
"""Times its duration, for which an impulse is followed. It has then fallen to 5%."""
_GROWTH = 3.0
"""From one span of equal steps to the next."""
REPEATS = 3
"""Of an event under DC, that are followed."""


class Stretch(NamedTuple):
    """A time in which the voltage is smooth."""

    phase: Phase
    edges: Array
    """Of spans of equal steps, from its own start."""
    voltage: Callable[[float], float]


class Course(NamedTuple):
    """Of one stretch, with its times from its own start."""

    times: Array
    states: Array
    """(time, potential)."""
    voltages: Array


def impulse_shape(time: float) -> float:
    return (math.exp(-time / _TAIL) - math.exp(-time / _FRONT)) / (
        math.exp(-_PEAK_TIME / _TAIL) - math.exp(-_PEAK_TIME / _FRONT)
    )


def _edges(first: float, last: float) -> Array:
    """Each span is longer than the one before, since what is fast is over first."""
    count = max(math.ceil(math.log(last / first, _GROWTH) - 0.2), 0)
    return np.array([0.0, *(first * _GROWTH ** np.arange(count)), last])


def impulse(phase: Phase, event: Surge, base: float, peak: float, room: float = math.inf) -> Stretch:
    """From the voltage `base`. It is cut short where the next event comes after `room`."""
    stretch = event.duration / _HALF
    edges = _edges(stretch * _PEAK_TIME / _GROWTH**2, min(_FOLLOWED * event.duration, room))
    return Stretch(phase, edges, lambda time: base + (peak - base) * impulse_shape(time / stretch))


def _held(phase: Phase, voltage: float, duration: float, fastest: float) -> Stretch:
    return Stretch(phase, _edges(min(fastest / 4, duration), duration), lambda _: voltage)


def dc_stretches(events: Sequence[Surge], service: float, fastest: float, slowest: float) -> Iterator[Stretch]:
    """All events in turn, with service between them. The times are those in which the materials relax."""
    starts = sorted(
        (each.at + repeat * (each.every or 0.0), index)
        for index, each in enumerate(events)
        for repeat in range(REPEATS if each.every else 1)
    )
    for (start, index), (following, _) in pairwise([*starts, (math.inf, 0)]):
        event, room = events[index], following - start
        if event.is_impulse(0.0):
            during = impulse(Phase(index), event, service, event.voltage, room)
        else:
            during = _held(Phase(index), event.voltage, event.duration, fastest)
        yield during
        pause = min(room - during.edges[-1], 30 * slowest)
        if pause > 1e-6:
            yield _held(Phase(index, is_after=True), service, pause, fastest)


def follow(network: "Network", state: Array, stretches: Sequence[Stretch], steps: int) -> dict[Phase, Course]:
    """With so many steps in each span. The repeats of an event are set end to end."""
    found: dict[Phase, Course] = {}
    for index, (phase, edges, voltage) in enumerate(stretches):
        times = np.interp(np.arange((len(edges) - 1) * steps + 1) / steps, np.arange(len(edges)), edges)
        states = []
        for state_now in network.march(state, times, voltage):
            states.append(state_now)
            report(
                f"Following the events in time, with {len(times)} steps",
                (index + len(states) / len(times)) / len(stretches),
            )
        state = states[-1]
        course = Course(times, network.expanded(np.array(states)), np.array(states)[:, -2])
        if phase in found:
            course = course._replace(times=times + found[phase].times[-1])
            course = Course(*map(np.concatenate, zip(found[phase], course, strict=True)))
        found[phase] = course
    return found
