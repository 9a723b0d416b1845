"""The growth loop: events and stages in turn, on finer meshes until the tolerance is met."""

import math
from dataclasses import replace
from itertools import combinations

import numpy as np

from fem_ageing.discharge.inception import discharge_margins
from fem_ageing.fields.mesh_limits import size_problem
from fem_ageing.fields.reader import FieldReader
from fem_ageing.foundation.errors import ComputationError
from fem_ageing.foundation.progress import Progress, quiet
from fem_ageing.growth import many_tips, one_tip
from fem_ageing.growth.stage import Stage
from fem_ageing.growth.trajectory import EventKind, GrowthEvent, Outcome, Trajectory
from fem_ageing.model.case import Case
from fem_ageing.model.defects import State
from geometry.shapes import INNER

FALLING = 0.9
"""An error that a refinement does not bring below this share of itself is noise, and no longer falls."""
TIE = 0.01
"""Of a cavity's length: the head start that settles a tie. Cavities that differ by under twice this are in one."""
BEYOND_INTERFACE = 1e-8
"""In mm. A tip this close to an interface has reached it, and is put as far beyond it, into the next layer."""


class _Tracer:
    """One growth on one mesh level."""

    def __init__(self, reader: FieldReader) -> None:
        self._reader = reader
        self.state = reader.case.start
        self.time = 0.0
        self.stages: list[Stage] = []
        self.events: list[GrowthEvent] = []

    def note(self, kind: EventKind, *parts: int) -> None:
        self.events.append(GrowthEvent(self.time, kind, parts, len(self.stages)))

    def _starting_voids(self) -> tuple[int, ...]:
        if not any(part.void and not part.conducting for part in self.state.parts):
            return ()
        margins = discharge_margins(self._reader.case, self.state, self._reader.read(self.state))
        return tuple(np.flatnonzero(margins >= 0).tolist())

    def _close_a_gap(self) -> bool:
        gap = next((gap for gap in self.state.open_gaps() if self.state.is_closed(gap)), None)
        if gap is None:
            return False
        if gap.other is None:
            self.note(EventKind.CONDUCTOR if gap.electrode == INNER else EventKind.SCREEN, gap.part)
        else:
            self.note(EventKind.MERGE, gap.part, gap.other)
        self.state = self.state.joined(gap)
        return True

    def settle(self, starting: tuple[int, ...] = ()) -> None:
        """Let everything happen that takes no time: discharges, contacts, and the discharges that those cause."""
        while not self.state.bridge:
            self.state = self.state.discharged(starting)
            for index in starting:
                self.note(EventKind.DISCHARGE, index)
            if self._close_a_gap():
                starting = ()
                continue
            starting = self._starting_voids()
            if not starting:
                return

    def _cross_interfaces(self, stage: Stage) -> None:
        line = stage.start.line
        for tip in stage.tips:
            limit = stage.start.limit(tip)
            is_interface = 0 < stage.start.layer(tip) + tip[1] < line.layer_count
            if is_interface and abs(stage.end.position(tip) - limit) < BEYOND_INTERFACE:
                self.state = self.state.grown({tip: limit + (BEYOND_INTERFACE if tip[1] else -BEYOND_INTERFACE)})
                if limit not in line.surfaces:
                    self.note(EventKind.INTERFACE, tip[0])

    def add(self, stage: Stage) -> None:
        before = len(self.events)
        self.stages.append(stage)
        self.state = stage.end
        self.time += stage.duration
        if math.isinf(self.time):
            self.note(EventKind.STALL, *sorted({index for index, _ in stage.tips}))
            return
        self._cross_interfaces(stage)
        self.settle(stage.discharging)
        if len(self.events) == before and self.state == stage.start and not self.state.bridge:
            raise ComputationError("the growth makes no headway between two events; move a defect slightly")


def trace(
    reader: FieldReader,
    tolerance: float,
    step: float | None = None,
    *,
    afresh: bool = False,
    first: Stage | None = None,
) -> Trajectory:
    """Grow the defects on one mesh level.

    With `afresh`, a fixed-step sum interpolates no field. `first` is the first stage, if that is already marched.
    """
    growth = _Tracer(reader)
    growth.settle()
    if first:
        growth.add(first)
    while not growth.state.bridge and growth.state.tips and math.isfinite(growth.time):
        single = len(growth.state.tips) == 1
        if step is None:
            integrate = one_tip.integrate_stage if single else many_tips.integrate_stage
            growth.add(integrate(reader, growth.state, tolerance, growth.time))
        elif single and not afresh:
            growth.add(one_tip.sum_stage(reader, growth.state, tolerance, growth.time, step))
        else:
            growth.add(many_tips.sum_stage(reader, growth.state, step))
    end = growth.state
    if end.bridge:
        growth.note(EventKind.SURFACE if end.at_surface else EventKind.FAILURE, *end.bridge)
    outcome = Outcome.FAILS if end.bridge else Outcome.BELOW_THRESHOLD if growth.stages else Outcome.NO_INCEPTION
    return Trajectory(
        reader.case, outcome, tuple(growth.stages), tuple(growth.events), end, reader.level, reader.solves
    )


def _can_refine(reader: FieldReader) -> bool:
    start = reader.case.start
    finer = reader.level + 1
    return finer in start.symmetry.levels and not size_problem(start, start.symmetry.resolution(finer))


def _tie(state: State) -> int | None:
    """One of two growing cavities that are equal, or nearly so."""
    for pair in combinations(sorted(dict(state.tips)), 2):
        first, second = (state.parts[index].shape for index in pair)
        if max(abs(first.inner - second.inner), abs(first.outer - second.outer)) <= TIE * 2 * first.length:
            return pair[second.length > first.length]
    return None


def _with_tie_error(path: Trajectory, reader: FieldReader) -> Trajectory:
    """Of two equal cavities, whichever gets ahead shields the other, so that the noise of the mesh sets the life.

    They are grown once more, with a head start for one. The error is the change of the life beyond that head start.
    """
    ties = [(index, _tie(stage.start)) for index, stage in enumerate(path.stages) if stage.duration]
    index, leader = next((each for each in ties if each[1] is not None), (0, None))
    if leader is None or math.isinf(path.life):
        return path
    stage = path.stages[index]
    own = [column for column, tip in enumerate(stage.tips) if tip[0] == leader]
    covered = np.abs(stage.positions[:, own] - stage.positions[0, own]).sum(axis=1)
    lead = TIE * stage.start.parts[leader].shape.length
    ahead = stage.start.grown({stage.tips[k]: float(np.interp(lead, covered, stage.positions[:, k])) for k in own})
    again = FieldReader(replace(path.case, start=ahead), path.level, reader.progress)
    other = np.interp(lead, covered, stage.times) + trace(again, path.case.tolerance).life
    reader.adopt(again)
    error = min(abs(other - sum(each.duration for each in path.stages[index:])), path.life)
    stages = (*path.stages[:index], replace(stage, tie_error=float(error)), *path.stages[index + 1 :])
    return replace(path, stages=stages, solves=reader.solves)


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
    return _with_tie_error(best, reader)
