"""The growth loop: events and stages in turn, on finer meshes until the tolerance is met."""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from fem_ageing.cavities import State
from fem_ageing.errors import ComputationError
from fem_ageing.fields import FINEST_LEVEL, Probe, Progress, quiet, resolution
from fem_ageing.growth import many_tips, one_tip
from fem_ageing.growth.kinetics import STALLED, ageing_speed, discharge_margins
from fem_ageing.growth.stage import Stage
from fem_ageing.memory import size_problem
from fem_ageing.model import Case
from geometry.shapes import INNER

Outcome = Literal["fails", "no_inception", "below_threshold"]


class Happening(NamedTuple):
    time: float
    kind: Literal["discharge", "conductor", "screen", "merge", "interface", "stall", "failure"]
    parts: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Trajectory:
    case: Case
    outcome: Outcome
    stages: tuple[Stage, ...]
    events: tuple[Happening, ...]
    end: State
    level: int
    solves: int

    @property
    def life(self) -> float:
        return sum((stage.duration for stage in self.stages), 0.0) if self.outcome == "fails" else math.inf

    @property
    def mesh_error(self) -> float:
        return sum((stage.mesh_error for stage in self.stages), 0.0)

    @property
    def path_error(self) -> float:
        """A tip that is misplaced at the end of one stage shifts the time of all later ones."""
        error, later = 0.0, 0.0
        for stage in reversed(self.stages if self.outcome == "fails" else ()):
            error += stage.path_error + stage.shape_error * (later + stage.duration) / 2
            later += stage.duration
        return error

    def retimed(self, case: Case, *, coarser: bool = False) -> float:
        """The life along the same path under another AC duty. It is exact where the path cannot change."""
        scale, total = case.duty.peak_voltage / self.case.duty.peak_voltage, 0.0
        for stage in self.stages if self.outcome == "fails" else ():
            _, fields, rises = stage.midway()
            old, new = np.full((2, len(fields)), -np.inf)
            for column, tip in enumerate(stage.tips):
                layer, field, rise = stage.start.layer(tip), fields[:, column], rises[:, column]
                old = np.logaddexp(old, ageing_speed(self.case, layer, field, rise))
                duty = case.duty.coarser if coarser else None
                new = np.logaddexp(new, ageing_speed(case, layer, field * scale, rise, duty))
            if new.min() <= STALLED:
                return math.inf
            total += float(np.diff(stage.times) @ np.exp(np.minimum(old - new, 600)))
        return total if self.outcome == "fails" else math.inf


def _settle(probe: Probe, state: State, time: float, events: list[Happening], forced: tuple[int, ...]) -> State:
    """Let everything happen that takes no time: discharges, contacts, and the discharges that those cause."""
    while not state.bridge:
        if forced:
            state = state.discharged(forced)
            events += [Happening(time, "discharge", (index,)) for index in forced]
        if gap := next((gap for gap in state.open_gaps() if state.is_closed(gap)), None):
            if gap.other is None:
                events.append(Happening(time, "conductor" if gap.electrode == INNER else "screen", (gap.part,)))
            else:
                events.append(Happening(time, "merge", (gap.part, gap.other)))
            state, forced = state.joined(gap), ()
            continue
        if not any(part.void and not part.conducting for part in state.parts):
            break
        margins = discharge_margins(probe.case, state, probe.read(state).inside)
        if not (forced := tuple(np.flatnonzero(margins >= 0).tolist())):
            break
    return state


def _cross_interfaces(stage: Stage, case: Case, time: float, events: list[Happening]) -> State:
    """The stage's last state, with each tip that has reached an interface put just beyond it."""
    crossed = {}
    for tip in stage.tips:
        limit = stage.start.limit(tip)
        inner_wall = 0 < stage.start.layer(tip) + tip[1] < len(case.layers)
        if inner_wall and abs(stage.end.position(tip) - limit) < 1e-8:
            crossed[tip] = limit + (1e-8 if tip[1] else -1e-8)
            events.append(Happening(time, "interface", (tip[0],)))
    return stage.end.grown(crossed, channel=case.shape == "channel") if crossed else stage.end


def trace(probe: Probe, tolerance: float, step: float | None = None, *, afresh: bool = False) -> Trajectory:
    """Grow the defects on one mesh level. With `afresh`, a fixed-step sum interpolates no field."""
    case, events, stages = probe.case, list[Happening](), list[Stage]()
    time = 0.0
    state = _settle(probe, case.start, time, events, ())
    while not state.bridge and state.tips and math.isfinite(time):
        if len(stages) > 20 + 4 * len(state.parts) * (len(case.layers) + 2):
            raise ComputationError("growth makes no headway between events; try a slightly different geometry")
        single = len(state.tips) == 1
        if step is None:
            stage = (one_tip if single else many_tips).integrate_stage(probe, state, tolerance, time)
        elif single and not afresh:
            stage = one_tip.sum_stage(probe, state, tolerance, time, step)
        else:
            stage = many_tips.sum_stage(probe, state, step)
        stages.append(stage)
        if math.isinf(stage.duration):
            events.append(Happening(math.inf, "stall", tuple(sorted({index for index, _ in stage.tips}))))
            state, time = stage.end, math.inf
        else:
            time += stage.duration
            state = _settle(probe, _cross_interfaces(stage, case, time, events), time, events, stage.discharging)
    outcome: Outcome = "fails" if state.bridge else "below_threshold" if stages else "no_inception"
    if state.bridge:
        events.append(Happening(time, "failure", state.bridge))
    return Trajectory(case, outcome, tuple(stages), tuple(events), state, probe.level, probe.solves)


def first_level(case: Case) -> int:
    """Each level cuts the error about fivefold in 2D and threefold in 3D."""
    coarsest, gain = (7e-4, 5) if case.start.dimension == 2 else (7e-3, 3)
    level = math.ceil(math.log(coarsest / case.tolerance, gain) - 0.3)
    return min(max(level, 0), FINEST_LEVEL[case.start.dimension])


def grow(case: Case, progress: Progress = quiet, probe: Probe | None = None) -> Trajectory:
    """The converged growth. Its error exceeds the tolerance only where no finer mesh is allowed."""
    probe = probe or Probe(case, first_level(case), progress)
    tolerance, dimension = case.tolerance, case.start.dimension
    for attempt in range(4):
        found = trace(probe, tolerance)
        allowed = case.tolerance * found.life
        if found.mesh_error + found.path_error <= allowed:
            break
        finer = resolution(dimension, probe.level + 1)
        can_refine = probe.level < FINEST_LEVEL[dimension] and not size_problem(case.start.section, finer)
        if found.path_error > 0.4 * allowed:
            tolerance /= 4
        if found.mesh_error > 0.6 * allowed or attempt:
            if not can_refine:
                break
            probe.level += 1
    return found
