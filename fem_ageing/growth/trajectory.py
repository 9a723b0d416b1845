"""The record of a growth: its stages, its events, and one table of its steps."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from fem_ageing.foundation.arrays import Array
from fem_ageing.growth.kinetics import STALLED, AtTips, ageing_speed, by_layer, steepness
from fem_ageing.growth.stage import Stage
from fem_ageing.model.case import Case
from fem_ageing.model.defects import State, Tip

SHARE_OF_MODEL_ERROR = 0.5
"""A finer mesh or path gains little once its error is below this share of the error of the line's own model."""
GREATEST_MODEL_ERROR = 3.0
"""ln of a factor on the time of one step. Near a threshold a law is so steep that the factor has no bound."""


class Outcome(StrEnum):
    FAILS = "fails"
    NO_INCEPTION = "no_inception"
    BELOW_THRESHOLD = "below_threshold"
    NOT_COMPUTED = "not_computed"


class EventKind(StrEnum):
    DISCHARGE = "discharge"
    CONDUCTOR = "conductor"
    SCREEN = "screen"
    MERGE = "merge"
    INTERFACE = "interface"
    STALL = "stall"
    SURFACE = "surface"
    FAILURE = "failure"


class GrowthEvent(NamedTuple):
    time: float
    kind: EventKind
    parts: tuple[int, ...]
    stages_before: int = 0


class Steps:
    """A step lies between two rows of a stage. The arrays are (step, tip), or (step, tip, start or end) for `ends`.

    Fields and rises are those half way. A tip has no field in a stage in which it does not move.
    """

    def __init__(self, case: Case, stages: tuple[Stage, ...]) -> None:
        self._case = case
        self._stages = stages
        self.tips: list[Tip] = sorted({tip for stage in stages for tip in stage.tips})
        self.stage = np.repeat(np.arange(len(stages)), [len(stage.times) - 1 for stage in stages])
        self.times = np.zeros((len(self.stage), 2))
        self.durations = np.zeros(len(self.stage))
        self.layers = np.zeros((len(self.stage), len(self.tips)), int)
        self.places, self.end_fields, end_rises = np.zeros((3, *self.layers.shape, 2))
        lengths, radii = np.ones((2, *self.layers.shape))
        elapsed = 0.0
        for index, stage in enumerate(stages):
            steps = np.flatnonzero(self.stage == index)
            cells = steps[:, None], [self.tips.index(tip) for tip in stage.tips]
            self.times[steps] = elapsed + _pairs(stage.times)
            self.durations[steps] = np.diff(stage.times)
            self.layers[cells] = [stage.start.layer(tip) for tip in stage.tips]
            self.places[steps] = [[stage.start.position(tip)] for tip in self.tips]
            self.places[cells] = _pairs(stage.positions)
            self.end_fields[cells] = _pairs(stage.fields)
            end_rises[cells] = _pairs(stage.rises)
            covered = np.abs(_pairs(stage.positions).mean(axis=2) - stage.positions[0])
            lengths[cells], radii[cells] = stage.start.cavities(covered)
            elapsed += stage.duration
        self.distances = np.abs(self.places[..., 1] - self.places[..., 0])
        self.fields = np.sqrt(self.end_fields.prod(axis=2))
        self.rises = end_rises.mean(axis=2)
        self.at_tips = AtTips(self.rises, lengths, radii)

    def __len__(self) -> int:
        return len(self.stage)

    def state(self, step: int, part: float = 0.0) -> State:
        """Part of the way through a step."""
        start = self._stages[int(self.stage[step])].start
        places = self.places[step] @ [1 - part, part]
        return start.grown({tip: places[self.tips.index(tip)] for tip in start.tips})

    def part_at(self, step: int, time: float) -> float:
        """How far through a step the tips are at a time within it, by the cubic through the nearest rows."""
        covered = self.distances.sum(axis=1)
        is_smooth = (self.stage == self.stage[step]) & (covered > 1e-3 * covered[step]) & np.isfinite(self.durations)
        near = [each for each in (step - 1, step, step + 1) if 0 <= each < len(self) and is_smooth[each]]
        if step not in near:
            return 0.0
        places = np.append(0, np.cumsum(covered[near]))
        clock = np.polynomial.Polynomial.fit(places, np.append(self.times[near[0], 0], self.times[near, 1]), len(near))
        parts = np.linspace(0, 1, 65)
        times = np.clip(clock(places[near.index(step)] + parts * covered[step]), *self.times[step])
        return float(np.interp(time, np.maximum.accumulate(times), parts))

    def of_tips(self, function: Callable[..., Array], case: Case | None = None, scale: float = 1.0) -> Array:
        """A function of `kinetics` at each tip; under another case, or at a multiple of the fields."""
        return by_layer(function, case or self._case, self.layers, scale * self.fields, self.at_tips)

    def speed(self, function: Callable[..., Array], case: Case | None = None, scale: float = 1.0) -> Array:
        """ln of the speed of all tips together."""
        return np.asarray(np.logaddexp.reduce(self.of_tips(function, case, scale), axis=1, initial=-np.inf))

    def leading(self, values: Array) -> Array:
        """Of (step, tip), the value at the tip that covers the most."""
        return np.asarray(values[np.arange(len(self)), self.distances.argmax(axis=1)])


def _pairs(rows: Array) -> Array:
    return np.stack([rows[:-1], rows[1:]], axis=-1)


@dataclass(frozen=True, eq=False)
class Trajectory:
    case: Case
    outcome: Outcome
    stages: tuple[Stage, ...]
    events: tuple[GrowthEvent, ...]
    end: State
    level: int
    solves: int

    @cached_property
    def steps(self) -> Steps:
        return Steps(self.case, self.stages)

    @property
    def life(self) -> float:
        return sum((stage.duration for stage in self.stages), 0.0) if self.outcome == Outcome.FAILS else math.inf

    def _time_for(self, misplaced: list[float]) -> float:
        """A tip that is misplaced at the end of a stage must make that distance up, at worst at the slowest pace."""
        if self.outcome != Outcome.FAILS or not any(misplaced):
            return 0.0
        paces = [stage.slowest_pace for stage in self.stages]
        return sum(each * max(paces[index + 1 :], default=0.0) for index, each in enumerate(misplaced))

    @property
    def mesh_error(self) -> float:
        misplaced = [stage.misplaced_by_mesh for stage in self.stages]
        return sum(stage.mesh_error for stage in self.stages) + self._time_for(misplaced)

    @property
    def path_error(self) -> float:
        misplaced = [stage.misplaced_by_path for stage in self.stages]
        return sum(stage.path_error for stage in self.stages) + self._time_for(misplaced)

    @property
    def tie_error(self) -> float:
        return sum((stage.tie_error for stage in self.stages), 0.0)

    @property
    def error(self) -> float:
        """Of the mesh and the path, which a refinement can lower."""
        return self.mesh_error + self.path_error

    @property
    def allowed_error(self) -> float:
        return max(self.case.tolerance * self.life, SHARE_OF_MODEL_ERROR * self.model_error)

    @cached_property
    def model_error(self) -> float:
        """Each step's time, by the error of the line's field at its leading tip and the steepness of the law there."""
        first = [part.shape for part in self.case.start.parts]
        if self.outcome != Outcome.FAILS or not self.stages or not self.case.line.model_error(first).any():
            return 0.0
        steps = self.steps
        errors = np.zeros((len(steps), 2))
        for column, (part, side) in enumerate(steps.tips):
            leads = np.flatnonzero((steps.distances.argmax(axis=1) == column) & steps.distances.any(axis=1))
            for end in (0, 1) if len(leads) else ():
                shapes = (steps.state(step, end).parts[part].shape for step in leads.tolist())
                errors[leads, end] = self.case.line.model_error(shapes, side)
        factors = np.maximum(steps.leading(steps.of_tips(steepness)), 0) * np.log1p(errors.mean(axis=1))
        return float(steps.durations @ np.expm1(np.minimum(factors, GREATEST_MODEL_ERROR)))

    def state_at(self, time: float) -> State:
        steps = self.steps
        first_event = self.events[0].time if self.events else 0.0
        if not len(steps) or (time < first_event and not self.case.start.tips):
            return self.case.start
        if time >= steps.times[-1, 1]:
            return self.end
        step = int(np.searchsorted(steps.times[:, 1], time, "right"))
        if math.isinf(steps.durations[step]):
            return steps.state(step)
        return steps.state(step, steps.part_at(step, time))

    def retimed(self, case: Case, *, coarser: bool = False) -> float:
        """The life along the same path under another AC duty. It is exact where the path cannot change."""
        if self.outcome != Outcome.FAILS:
            return math.inf
        steps = self.steps
        scale = case.duty.peak_voltage / self.case.duty.peak_voltage
        new = steps.speed(partial(ageing_speed, duty=case.duty.coarser if coarser else None), case, scale)
        if (new <= STALLED).any():
            return math.inf
        # Towards a contact a steep law's ratio of speeds has no bound, but the time is that of the distance.
        longest = np.maximum(steps.durations, 2 * steps.distances.sum(axis=1) * np.exp(-new))
        ratios = np.exp(np.minimum(steps.speed(ageing_speed) - new, -STALLED))
        return float(np.minimum(steps.durations * ratios, longest).sum())
