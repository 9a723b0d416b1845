"""The growth loop: events and stages in turn, on finer meshes until the tolerance is met."""

import math
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fem_ageing.discharge.inception import discharge_margins
from fem_ageing.fields.mesh_limits import size_problem
from fem_ageing.fields.reader import FieldReader
from fem_ageing.foundation.errors import ComputationError
from fem_ageing.foundation.progress import Progress, quiet
from fem_ageing.growth import many_tips, one_tip
from fem_ageing.growth.kinetics import STALLED, ageing_speed, steepness
from fem_ageing.growth.stage import Stage
from fem_ageing.model.case import Case
from fem_ageing.model.defects import State
from fem_ageing.model.tube import Tube
from geometry.shapes import INNER

SHARE_OF_TUBE_ERROR = 0.5
"""In a drawing, a finer mesh or path gains little once its error is below this share of the tube's own."""
FALLING = 0.9
"""An error that a refinement does not bring below this share of itself is noise, and no longer falls."""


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


@dataclass(frozen=True, eq=False)
class Trajectory:
    case: Case
    outcome: Outcome
    stages: tuple[Stage, ...]
    events: tuple[GrowthEvent, ...]
    end: State
    level: int
    solves: int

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
    def error(self) -> float:
        """Of the mesh and the path."""
        return self.mesh_error + self.path_error

    @property
    def allowed_error(self) -> float:
        return max(self.case.tolerance * self.life, SHARE_OF_TUBE_ERROR * self.tube_error)

    @cached_property
    def tube_error(self) -> float:
        """Each step's time, by the error of the field at its fastest tip and by the steepness of the law there."""
        case, total = self.case, 0.0
        for stage in self.stages if isinstance(case.specimen, Tube) else ():
            distances, fields, rises = stage.midway()
            for column, tip in enumerate(stage.tips):
                if len(rows := np.flatnonzero((distances.argmax(axis=1) == column) & distances.any(axis=1))):
                    states = (
                        stage.state_at(row + end, channel=case.shape == "channel")
                        for row in rows.tolist()
                        for end in (0, 1)
                    )
                    errors = (
                        case.line.model_error([each.parts[tip[0]].shape for each in states], tip[1])
                        .reshape(-1, 2)
                        .mean(axis=1)
                    )
                    slopes = steepness(case, stage.start.layer(tip), fields[rows, column], rises[rows, column])
                    total += float(np.diff(stage.times)[rows] @ np.expm1(np.minimum(slopes * np.log1p(errors), 3)))
        return total

    def moment(self, time: float) -> tuple[float, State]:
        """The recorded time nearest to one within the life, and the state then."""
        ends = np.cumsum([stage.duration for stage in self.stages])
        stage = self.stages[index := int(np.searchsorted(ends, time))]
        times = stage.times + ends[index] - stage.duration
        row = int(np.abs(times[:-1] - time).argmin())
        return float(times[row]), stage.state_at(row, channel=self.case.shape == "channel")

    def retimed(self, case: Case, *, coarser: bool = False) -> float:
        """The life along the same path under another AC duty. It is exact where the path cannot change."""
        scale, total = case.duty.peak_voltage / self.case.duty.peak_voltage, 0.0
        for stage in self.stages if self.outcome == Outcome.FAILS else ():
            distances, fields, rises = stage.midway()
            old, new = np.full((2, len(fields)), -np.inf)
            for column, tip in enumerate(stage.tips):
                layer, field, rise = stage.start.layer(tip), fields[:, column], rises[:, column]
                old = np.logaddexp(old, ageing_speed(self.case, layer, field, rise))
                duty = case.duty.coarser if coarser else None
                new = np.logaddexp(new, ageing_speed(case, layer, field * scale, rise, duty))
            if new.min() <= STALLED:
                return math.inf
            # Towards a contact a steep law's ratio of speeds has no bound, but the time is that of the distance.
            times = np.diff(stage.times)
            longest = np.maximum(times, 2 * distances.sum(axis=1) * np.exp(-new))
            total += float(np.minimum(times * np.exp(np.minimum(old - new, 600)), longest).sum())
        return total if self.outcome == Outcome.FAILS else math.inf


def _settle(
    reader: FieldReader, state: State, time: float, events: list[GrowthEvent], forced: tuple[int, ...]
) -> State:
    """Let everything happen that takes no time: discharges, contacts, and the discharges that those cause."""
    while not state.bridge:
        if forced:
            state = state.discharged(forced)
            events += [GrowthEvent(time, EventKind.DISCHARGE, (index,)) for index in forced]
        if gap := next((gap for gap in state.open_gaps() if state.is_closed(gap)), None):
            if gap.other is None:
                events.append(
                    GrowthEvent(time, EventKind.CONDUCTOR if gap.electrode == INNER else EventKind.SCREEN, (gap.part,))
                )
            else:
                events.append(GrowthEvent(time, EventKind.MERGE, (gap.part, gap.other)))
            state, forced = state.joined(gap), ()
            continue
        if not any(part.void and not part.conducting for part in state.parts):
            break
        margins = discharge_margins(reader.case, state, reader.read(state).inside)
        if not (forced := tuple(np.flatnonzero(margins >= 0).tolist())):
            break
    return state


def _cross_interfaces(stage: Stage, case: Case, time: float, events: list[GrowthEvent]) -> State:
    """The stage's last state, with each tip that has reached an interface put just beyond it."""
    crossed = {}
    for tip in stage.tips:
        limit = stage.start.limit(tip)
        inner_wall = 0 < stage.start.layer(tip) + tip[1] < len(case.layers)
        if inner_wall and abs(stage.end.position(tip) - limit) < 1e-8:
            crossed[tip] = limit + (1e-8 if tip[1] else -1e-8)
            if limit not in case.line.surfaces:
                events.append(GrowthEvent(time, EventKind.INTERFACE, (tip[0],)))
    return stage.end.grown(crossed, channel=case.shape == "channel") if crossed else stage.end


def trace(reader: FieldReader, tolerance: float, step: float | None = None, *, afresh: bool = False) -> Trajectory:
    """Grow the defects on one mesh level. With `afresh`, a fixed-step sum interpolates no field."""
    case, events, stages = reader.case, list[GrowthEvent](), list[Stage]()
    time = 0.0
    state = _settle(reader, case.start, time, events, ())
    while not state.bridge and state.tips and math.isfinite(time):
        if len(stages) > 20 + 4 * len(state.parts) * (len(case.layers) + 2):
            raise ComputationError("growth makes no headway between events; try a slightly different geometry")
        single = len(state.tips) == 1
        if step is None and single:
            stage = one_tip.integrate_stage(reader, state, tolerance, time)
        elif step is None:
            stage = many_tips.integrate_stage(reader, state, tolerance, time)
        elif single and not afresh:
            stage = one_tip.sum_stage(reader, state, tolerance, time, step)
        else:
            stage = many_tips.sum_stage(reader, state, step)
        stages.append(stage)
        if math.isinf(stage.duration):
            events.append(GrowthEvent(math.inf, EventKind.STALL, tuple(sorted({index for index, _ in stage.tips}))))
            state, time = stage.end, math.inf
        else:
            time += stage.duration
            state = _settle(reader, _cross_interfaces(stage, case, time, events), time, events, stage.discharging)
    outcome = Outcome.FAILS if state.bridge else Outcome.BELOW_THRESHOLD if stages else Outcome.NO_INCEPTION
    if state.bridge:
        events.append(GrowthEvent(time, EventKind.SURFACE if state.at_surface else EventKind.FAILURE, state.bridge))
    return Trajectory(case, outcome, tuple(stages), tuple(events), state, reader.level, reader.solves)


def grow(case: Case, progress: Progress = quiet, reader: FieldReader | None = None) -> Trajectory:
    """The converged growth. The larger of its two errors is refined, until their sum is met or no longer falls."""
    reader = reader or FieldReader(case, case.level, progress)
    tolerance = case.tolerance
    best = trace(reader, tolerance)
    while best.error > best.allowed_error:
        if best.path_error > best.mesh_error:
            tolerance /= 4
        elif _can_refine(reader):
            reader.level += 1
        else:
            break
        finer = trace(reader, tolerance)
        falls = finer.error < FALLING * best.error
        best = min(finer, best, key=lambda each: each.error)
        if not falls:
            break
    reader.level = best.level
    return best


def _can_refine(reader: FieldReader) -> bool:
    start = reader.case.start
    finer = reader.level + 1
    return finer in start.symmetry.levels and not size_problem(start, start.symmetry.resolution(finer))
