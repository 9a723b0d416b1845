"""A stage with several moving tips, marched with a fresh solve at every point.

The independent variable is the distance that the tips cover together. Unlike time, it keeps every derivative
bounded when a tip runs into an electrode.
"""

import math
from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np

from fem_ageing.fields.solving import FieldReader
from fem_ageing.foundation.arrays import Array
from fem_ageing.growth.front import Front, FrontPoint
from fem_ageing.growth.stage import Stage
from fem_ageing.model.defects import State

# Dormand and Prince's pair of orders 5 and 4. SciPy's stepper hides the error of each step, which we report.
_STAGES = (
    (1 / 5,),
    (3 / 40, 9 / 40),
    (44 / 45, -56 / 15, 32 / 9),
    (19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729),
    (9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656),
    (35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84),
)
_ERROR = np.array([71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40])


_DENSE = np.array([-1.127017565, 0, 2.675424484, -5.685526962, 3.521932368, -1.767281257, 2.382468932])
"""The quartic term of their dense output."""


class _Step(NamedTuple):
    length: float
    samples: list[FrontPoint]
    time: float
    time_error: float
    place_errors: Array

    def bulge(self, part: float) -> tuple[float, Array]:
        """What the dense output adds to a cubic through the step's ends, in the time and in the distances."""
        weights = self.length * (part * (1 - part)) ** 2 * _DENSE
        return float(weights @ [each.pace for each in self.samples]), weights @ [each.shares for each in self.samples]

    def at(self, part: float) -> tuple[float, Array]:
        """The time and the distances part of the way through."""
        first, last, (later, further) = self.samples[0], self.samples[-1], self.bulge(part)
        rise, lead, lag = part**2 * (3 - 2 * part), part * (1 - part) ** 2, part**2 * (part - 1)
        time = rise * self.time + self.length * (lead * first.pace + lag * last.pace) + later
        slopes = self.length * (lead * first.shares + lag * last.shares) + further
        return min(max(time, 0.0), self.time), first.covered + rise * (last.covered - first.covered) + slopes


def _step(front: Front, start: FrontPoint, length: float) -> _Step | Literal["stalls", "overlaps"]:
    samples = [start]
    for weights in _STAGES:
        covered = start.covered + length * np.dot(weights, [each.shares for each in samples])
        if front.overlaps(covered):
            return "overlaps"
        samples.append(front.sample(covered))
        if math.isinf(samples[-1].pace):
            return "stalls"
    paces, shares = np.array([each.pace for each in samples]), np.array([each.shares for each in samples])
    time = length * float(np.dot(_STAGES[-1], paces[:-1]))
    # Where the pace falls by decades within a step the pair can agree by chance, but the quartic term is then large.
    quartic = length * float(_DENSE @ paces) / 16
    error = length * abs(float(_ERROR @ paces)) + quartic * (quartic / max(abs(time), 1e-300))
    return _Step(length, samples, time, error, length * np.abs(_ERROR @ shares))


def _first_root(function: Callable[[float], float], tolerance: float) -> float:
    """The end of a short bracket in which a function, positive at 0 and not at 1, first stops being so.

    SciPy's finders return a point on either side of the root, and their import would add a fifth to a run.
    """
    low, high = 0.0, 1.0
    while high - low > tolerance:
        middle = (low + high) / 2
        low, high = (middle, high) if function(middle) > 0 else (low, middle)
    return high


def _onset(front: Front, step: _Step) -> tuple[float, FrontPoint]:
    """Where in a step a void starts to discharge. Each trial is a solve, so this is regula falsi and no bisection."""
    (low, below), (high, above) = (0.0, step.samples[0].margins.max()), (1.0, step.samples[-1].margins.max())
    for _ in range(12):
        there = front.sample(step.at(part := low + (high - low) * below / (below - above))[1])
        if abs(margin := there.margins.max()) < 3e-5:
            break
        # Anderson and Björck's scaling keeps the far end from sticking.
        if margin < 0:
            low, below, above = part, margin, above * max(1 - margin / below, 0.1)
        else:
            high, above, below = part, margin, below * max(1 - margin / above, 0.1)
    return float(part), there


def _event(front: Front, step: _Step) -> tuple[float, tuple[int, ...]] | None:
    """How far through a step the first event lies, and the voids that discharge there."""
    part, last = math.inf, step.samples[-1]
    if front.slack(last.covered)[0].min() <= 0:
        part = _first_root(lambda at: front.slack(step.at(at)[1])[0].min(), 1e-9)
    if last.margins.max() >= 0:
        onset, there = _onset(front, step)
        if onset < part:
            return onset, tuple(np.flatnonzero(there.margins >= there.margins.max() - 1e-4).tolist())
    return (part, ()) if part <= 1 else None


def integrate_stage(reader: FieldReader, state: State, tolerance: float, elapsed: float) -> Stage:
    front = Front(reader, state)
    here = front.sample(np.zeros(len(front.tips)))
    times, rows, time_error, shape_error = [0.0], [here], 0.0, 0.0
    length = 2 * min(state.parts[index].shape.tip_radius for index, _ in front.tips)
    while math.isfinite(here.pace):
        front.report(here)
        parts = front.state(here.covered).parts
        sizes = np.array([parts[index].shape.length for index, _ in front.tips])
        length, tiny = min(length, front.reach(here)), 1e-3 * float(sizes.min())
        step = _step(front, here, length)
        if isinstance(step, str):
            if step == "stalls" and length < tiny:
                break
            length /= 4 if step == "stalls" else 2
            continue
        misplaced = float((step.place_errors / (sizes + length)).max())
        relative = max(step.time_error / max(elapsed + times[-1] + abs(step.time), 1e-300), misplaced)
        excess = relative / (0.1 * tolerance)
        length *= min(max(0.9 * max(excess, 1e-9) ** -0.2, 0.2), 5.0)
        if (excess > 1 or step.time < 0) and step.length > tiny:
            length = min(length, 0.7 * step.length)
            continue
        event = _event(front, step)
        if event and event[0] < 0.8 and step.length > tiny:
            length = step.length * event[0] * 1.05  # interpolation is accurate only close to a step's end
            continue
        time_error, shape_error, before = time_error + step.time_error, shape_error + misplaced, times[-1]
        for part, sample in (0.3, step.samples[2]), (0.8, step.samples[3]):
            if not event or part < event[0]:
                times.append(max(before + step.at(part)[0], times[-1]))
                rows.append(sample)
        time, covered = step.at(event[0] if event else 1.0)
        times.append(max(before + time, times[-1]))
        rows.append(here := step.samples[-1]._replace(covered=covered))
        if event:
            return front.stage(times, rows, time_error, shape_error, discharging=event[1])
    return front.stage([*times, math.inf], [*rows, here])


def sum_stage(reader: FieldReader, state: State, step: float) -> Stage:
    """Cao's sum: the fastest tip advances one step at the field of the step's start, the others in proportion."""
    front = Front(reader, state)
    here = front.sample(np.zeros(len(front.tips)))
    times, rows = [0.0], [here]
    while math.isfinite(here.pace):
        front.report(here)
        start, move = here.covered, here.shares * (step / here.shares.max())
        part, blocked = 1.0, front.slack(start + move)[0].min() <= 0
        if blocked:
            part = _first_root(lambda at: front.slack(start + at * move)[0].min(), 1e-9)  # noqa: B023
        times.append(times[-1] + here.pace * part * float(move.sum()))
        rows.append(here := here._replace(covered=start + part * move) if blocked else front.sample(start + move))
        if blocked or here.margins.max() >= 0:
            return front.stage(times, rows, discharging=tuple(np.flatnonzero(here.margins >= 0).tolist()))
    return front.stage([*times, math.inf], [*rows, here])
