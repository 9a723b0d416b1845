"""The marcher: Dormand and Prince's Runge–Kutta pair of orders 5 and 4, for many paths at once.

The independent variable is the distance that a path's tips cover together. Unlike time, it keeps every derivative
bounded when a tip runs into an electrode. The unknowns are the distance of each tip, and the time. SciPy's stepper
takes one path at a time, and hides the error of each step, which we report.
"""

from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

import numpy as np

from fem_ageing.foundation.arrays import Array
from fem_ageing.foundation.errors import NoNumberError
from fem_ageing.model.defects import CONTACT

_STAGES = (
    (1 / 5,),
    (3 / 40, 9 / 40),
    (44 / 45, -56 / 15, 32 / 9),
    (19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729),
    (9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656),
    (35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84),
)
_ERROR = np.array([71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40])
_QUARTIC = np.array([-1.127017565, 0, 2.675424484, -5.685526962, 3.521932368, -1.767281257, 2.382468932])
"""The last term of the pair's dense output."""
_SAFETY, _LEAST_FACTOR, _GREATEST_FACTOR = 0.9, 0.2, 5.0
"""The usual control of the step, as in Hairer, Nørsett and Wanner."""

STEP_SHARE = 0.1
"""Of the tolerance, for one step. A stage takes about ten steps, and their errors add."""
SHORTEST_STEP = 1e-3
"""Of the cavity's length. The speeds jump at the dielectric strength, and no step across that meets a tolerance."""
OVERSHOOT = 3 * CONTACT
"""Of the size of what meets. A step aims this far beyond a contact, or it would only ever come closer."""
SPEEDING_UP = 4.0
"""A gap closes faster as it narrows. A step allows for that many times today's rate."""
LEAST_CLOSING = 0.05
"""Of the distance covered together. A tip that stands still may wake, so no step is very much longer than any gap."""
DEEPEST_OVERLAP = 0.1
"""Of the same size. The mesher cannot open a deeper overlap again."""


class Sample(NamedTuple):
    """The fronts of several paths. The first axis is that of the paths."""

    slopes: Array
    """Each tip's share of the summed speed, and last the pace: the seconds for each millimetre covered together."""
    fields: Array
    rises: Array
    margins: Array
    """To the discharge of each part."""

    def rows(self, chosen: Array) -> "Sample":
        return Sample(*(column[chosen] for column in self))


class Fronts(Protocol):
    """A source of fields. `paths` says which of its paths are meant, and `covered` is (path, tip)."""

    def sample(self, paths: Array, covered: Array) -> Sample: ...

    def slack(self, paths: Array, covered: Array) -> tuple[Array, Array]:
        """(path, gap): the distance left to each contact, negative beyond it, and the size of what meets."""

    def lengths(self, paths: Array, covered: Array) -> Array:
        """Of the cavity of each tip."""


class Step(NamedTuple):
    """One step of one path, or of several along a first axis."""

    start: Array
    """The unknowns."""
    increments: Array
    """(stage, unknown): the slopes of the seven stages, times the step's length."""
    fields: Array
    """(stage, tip), as are `rises`."""
    rises: Array
    margins: Array
    """(stage, part)."""

    def at(self, part: Array) -> Array:
        """The unknowns part of the way through, by the dense output. `part` broadcasts against the paths."""
        part = part[..., None]
        rest = 1 - part
        change = np.array(_STAGES[-1]) @ self.increments[..., :-1, :]
        ends = rest * self.increments[..., 0, :] - part * self.increments[..., -1, :]
        cubic = part**2 * (3 - 2 * part) * change + part * rest * ends
        return np.asarray(self.start + cubic + (part * rest) ** 2 * (_QUARTIC @ self.increments))

    @property
    def errors(self) -> Array:
        """Where the pace falls by decades in a step, the pair can agree by chance. The quartic term is then large."""
        errors = np.abs(_ERROR @ self.increments)
        quartic = (_QUARTIC @ self.increments)[..., -1] / 16
        time = np.abs(np.array(_STAGES[-1]) @ self.increments[..., :-1, :])[..., -1]
        errors[..., -1] += quartic * np.divide(quartic, time, out=np.zeros_like(time), where=time > 0)
        return np.asarray(errors + self._jump / 4)

    @property
    def _jump(self) -> Array:
        """The slopes jump where a tip reaches the dielectric strength. The pair assumes that they are smooth, and
        sees little of that error, which on average is a quarter of the jump."""
        paces = self.increments[..., -1:]
        ages = paces > 0
        fastest_ageing = np.take_along_axis(self.increments, np.where(ages, paces, np.inf).argmin(-2)[..., None], -2)
        instant = np.take_along_axis(self.increments, paces.argmin(-2)[..., None], -2)
        return np.asarray(np.abs(fastest_ageing - instant)[..., 0, :] * ages.any(axis=-2))


@dataclass
class Marched:
    """One path, up to its first contact or stall, or up to the step in which a void discharges."""

    steps: list[Step] = field(default_factory=list)
    last_part: float = 1.0
    """Of the last step, at which the contact lies."""
    stalls: bool = False


def contact_part(fronts: Fronts, paths: Array, step: Step) -> Array:
    """How far through each step its first contact lies, or just beyond. Bisection serves all paths at once."""
    low = np.zeros(len(paths))
    high = np.ones(len(paths))
    for _ in range(30 if len(paths) else 0):
        middle = (low + high) / 2
        apart = fronts.slack(paths, step.at(middle)[:, :-1])[0].min(axis=1) > 0
        low = np.where(apart, middle, low)
        high = np.where(apart, high, middle)
    return high


def _reach(fronts: Fronts, paths: Array, covered: Array, shares: Array) -> Array:
    """The step to just beyond the next contact, if the tips keep their shares."""
    slack, sizes = fronts.slack(paths, covered)
    nudge = CONTACT * sizes.min(axis=1, keepdims=True)
    closing = (slack - fronts.slack(paths, covered + nudge * shares)[0]) / nudge
    room = np.maximum(slack, 0) + OVERSHOOT * sizes
    as_now = np.maximum(closing, 0) / room
    if_faster = np.clip(SPEEDING_UP * closing, LEAST_CLOSING, 1) / (room + 2 * DEEPEST_OVERLAP * sizes)
    return np.asarray(1 / np.maximum(as_now, if_faster).max(axis=1))


def _try_step(fronts: Fronts, paths: Array, start: Array, here: Sample, lengths: Array) -> tuple[Step, Sample, Array]:
    """The step, the sample at its end, and whether it got there without a stall or an overlap."""
    samples = [here]
    whole = np.ones(len(paths), bool)
    for weights in _STAGES:
        shares = np.stack([each.slopes[:, :-1] for each in samples], axis=1)
        covered = start[:, :-1] + lengths[:, None] * (np.array(weights) @ shares)
        slack, sizes = fronts.slack(paths, covered)
        whole &= (slack >= -DEEPEST_OVERLAP * sizes).all(axis=1)
        samples.append(Sample(*(column.copy() for column in samples[-1])))
        if whole.any():
            _put(samples[-1], whole, fronts.sample(paths[whole], covered[whole]))
        whole &= np.isfinite(samples[-1].slopes[:, -1])
    slopes, *readings = (np.stack(columns, axis=1) for columns in zip(*samples, strict=True))
    increments = np.where(whole[:, None, None], slopes, 0.0) * lengths[:, None, None]
    return Step(start, increments, *readings), samples[-1], whole


def _put(target: Sample, rows: Array, source: Sample) -> None:
    for column, values in zip(target, source, strict=True):
        column[rows] = values


def _relative_error(step: Step, sizes: Array, elapsed: float) -> Array:
    """Of the time against the life so far, or of a tip's place against its cavity's length."""
    end = step.at(np.ones(len(sizes)))
    errors = step.errors
    in_time = errors[:, -1] / np.maximum(elapsed + np.abs(end[:, -1]), np.finfo(float).tiny)
    in_place = errors[:, :-1] / (sizes + step.increments[:, 0, :-1].sum(axis=1, keepdims=True))
    return np.asarray(np.maximum(in_time, in_place.max(axis=1)))


def march(fronts: Fronts, first_steps: Array, tips: int, tolerance: float, elapsed: float = 0.0) -> list[Marched]:
    """Each path has its own steps. `elapsed` is the life before the start."""
    paths = np.arange(len(first_steps))
    unknowns = np.zeros((len(paths), tips + 1))
    here = fronts.sample(paths, unknowns[:, :-1])
    found = [Marched(stalls=bool(np.isinf(pace))) for pace in here.slopes[:, -1]]
    proposed = first_steps.astype(float)
    paths = paths[np.isfinite(here.slopes[:, -1])]
    while len(paths):
        start = unknowns[paths]
        sizes = fronts.lengths(paths, start[:, :-1])
        lengths = np.minimum(proposed[paths], _reach(fronts, paths, start[:, :-1], here.slopes[paths, :-1]))
        shortest = lengths < SHORTEST_STEP * sizes.min(axis=1)
        try:
            step, there, whole = _try_step(fronts, paths, start, here.rows(paths), lengths)
        except NoNumberError:  # a long step may try a field that the path never reaches
            if shortest.any():
                raise
            proposed[paths] = _LEAST_FACTOR * lengths
            continue

        excess = np.where(whole, _relative_error(step, sizes, elapsed) / (STEP_SHARE * tolerance), np.inf)
        accepted = whole & ((excess <= 1) | shortest)
        factors = _SAFETY * np.maximum(excess, np.finfo(float).tiny) ** -0.2
        proposed[paths] = lengths * np.clip(factors, np.where(shortest & whole, 1.0, _LEAST_FACTOR), _GREATEST_FACTOR)

        end = step.at(np.ones(len(paths)))
        unknowns[paths[accepted]] = end[accepted]
        _put(here, paths[accepted], there.rows(accepted))
        for row in np.flatnonzero(accepted).tolist():
            found[paths[row]].steps.append(Step(*(column[row] for column in step)))

        touches = accepted & (fronts.slack(paths, end[:, :-1])[0].min(axis=1) <= 0)
        parts = contact_part(fronts, paths[touches], Step(*(column[touches] for column in step)))
        for path, part in zip(paths[touches].tolist(), parts.tolist(), strict=True):
            found[path].last_part = part
        stalls = shortest & np.isinf(there.slopes[:, -1])
        for path in paths[stalls].tolist():
            found[path].stalls = True
        discharges = accepted & (there.margins.max(axis=1) >= 0)
        paths = paths[~(touches | stalls | discharges)]
    return found
