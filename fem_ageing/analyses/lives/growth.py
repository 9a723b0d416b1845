"""The result of growing a study's defects."""

import math
from collections import defaultdict
from dataclasses import dataclass, field, replace

import numpy as np

from fem_ageing.fields.reader import FieldReader
from fem_ageing.foundation.arrays import Array
from fem_ageing.foundation.results import INTERNAL
from fem_ageing.growth.in_order import grow_in_order
from fem_ageing.growth.kinetics import STALLED, law_shares, log_speed
from fem_ageing.growth.loop import trace
from fem_ageing.growth.trajectory import EventKind, Outcome, Trajectory
from fem_ageing.life.shells import hazard


@dataclass(frozen=True)
class Event:
    time_s: float
    kind: EventKind
    defects: tuple[int, ...]


@dataclass(frozen=True)
class Stall:
    """Where growth stops for good, as the field at each tip is below the laws' threshold. It names the last to move."""

    defect: int
    position_mm: float
    """Of its tip, measured as the defect's own position is."""
    length_mm: float
    grown_mm: float
    tip_field_kV_per_mm: float


@dataclass(frozen=True)
class GrowthResult:
    outcome: Outcome
    life_s: float
    life_error_s: float
    """The sum of the four errors below, of `tube_error_s` and of `tie_error_s`."""
    mesh_error_s: float
    path_error_s: float
    load_error_s: float
    step_error_s: float
    """How far a fixed-step sum lies from the converged life."""
    converged_life_s: float
    mesh_level: int
    law_shares: dict[str, float]
    """Of the distance that the laws drive."""
    instant_share: float
    """Of the whole distance: the part crossed in no time, at or above the dielectric strength."""
    first_tip_field_kV_per_mm: float | None
    events: tuple[Event, ...]
    failed_by: int | None
    """Among the defects that bridge the insulation, the first to grow; of several, the one that grew most."""
    trajectory: Trajectory = field(repr=False, metadata=INTERNAL)
    cautions: tuple[str, ...] = field(repr=False, metadata=INTERNAL)
    tube_error_s: float = 0.0
    """In a drawing: from solving the cavity in its line's tube of flux, and not in the whole part."""
    tie_error_s: float = 0.0
    """Of equal voids: how much the life changes if one of them gets slightly ahead."""
    converged: bool = True
    """False where the errors of the mesh, the path, the load and a tie exceed the tolerance."""
    stall: Stall | None = None

    @property
    def missed_error(self) -> float:
        """The relative error of a life that misses its tolerance, and otherwise zero."""
        return 0.0 if self.converged else self.life_error_s / self.life_s

    @property
    def _wait(self) -> float:
        """For the voltage that starts the first void. No scatter of the growth shortens it."""
        grows_anyway = any(part.conducting and part.grows for part in self.trajectory.case.start.parts)
        return self.events[0].time_s if self.events and not grows_anyway else 0.0

    def scaled_life(self, factor: float) -> float:
        return self._wait + (self.life_s - self._wait) * factor

    @property
    def leading_defect(self) -> int:
        """That causes the failure, or else the first that grows."""
        if self.failed_by is not None:
            return self.failed_by
        path = self.trajectory
        return path.case.frame.numbers[path.stages[0].tips[0][0]]

    def hazard(self, period: float, shape: float, factor: float = 1.0) -> float:
        if period <= self._wait:
            return 0.0
        if self.trajectory.case.surges and period < self.life_s == self.trajectory.life < math.inf:
            return hazard(share, factor, shape) if (share := _share_used(self.trajectory, period)) else 0.0
        return hazard(period - self._wait, (self.life_s - self._wait) * factor, shape)

    def bounded(self, life: float) -> "GrowthResult":
        """With the same events, but growth that takes another time."""
        return replace(self, life_s=max(life, self._wait))


def _share_used(path: Trajectory, time: float) -> float:
    """Miner's damage of a cavity: the share of its life in plain service that it has used up by then."""
    steps = path.steps
    steady = steps.distances.sum(axis=1) * np.exp(-np.maximum(steps.speed(log_speed), STALLED))
    used = np.append(0, np.cumsum(steady))
    return float(np.interp(time, np.append(0, steps.times[:, 1]), used) / (used[-1] or 1.0))


def _moving_tips(path: Trajectory) -> Array:
    """(step, tip). A shielded tip that hardly moves would stretch the range of the fields down to zero."""
    steps = path.steps
    moving = np.ones(steps.distances.shape, bool)
    for stage in range(len(path.stages)) if len(path.case.start.parts) > 1 else ():
        distances = steps.distances[steps.stage == stage]
        far_enough = distances.sum(axis=0) >= 1e-4 * path.case.specimen.thickness
        moving[steps.stage == stage] = far_enough & (distances >= 1e-3 * distances.max(axis=0))
    return moving


def law_usage(path: Trajectory) -> tuple[dict[str, float], float, list[str]]:
    """Each law's share, the instant share, and warnings about the laws' ranges."""
    case, steps = path.case, path.steps
    covered = defaultdict[str, float](float)
    instant = 0.0
    cautions: list[str] = []
    moving = _moving_tips(path)
    for layer in dict.fromkeys(steps.layers[steps.fields > 0].tolist()):
        material = case.layers[layer]
        in_layer = (steps.layers == layer) & (steps.fields > 0)
        slow = in_layer & (steps.fields < material.strength)
        instant += float(steps.distances[in_layer & ~slow].sum())
        if slow.any():
            shares = law_shares(case, layer, steps.fields[slow], steps.at_tips.pick(slow)) @ steps.distances[slow]
            for law, share in zip(material.growth_laws, shares.tolist(), strict=True):
                covered[law.law.family or law.law.name] += share
        if (slow & moving).any():
            fields = steps.fields[slow & moving]
            temperatures = case.duty.temperatures(steps.rises[slow & moving])
            spans = (fields.min(), fields.max()), (temperatures.min(), temperatures.max())
            for law in material.growth_laws:
                cautions += law.cautions(*spans, case.duty.frequency, material.name)
    total = sum(covered.values())
    return {name: each / total for name, each in covered.items() if total}, instant / (total + instant or 1), cautions


def _culprit(path: Trajectory) -> int:
    def blame(index: int) -> tuple[int, float]:
        first = next((k for k, stage in enumerate(path.stages) if index in dict(stage.tips)), len(path.stages))
        return -first, path.end.parts[index].shape.length - path.case.start.parts[index].shape.length

    return max(path.end.bridge, key=blame)


def _stall(path: Trajectory) -> Stall | None:
    """Under events, a cavity may also stop because its discharges do."""
    steps = path.steps
    if path.outcome != Outcome.BELOW_THRESHOLD or path.case.history:
        return None
    moved = np.flatnonzero(steps.distances.any(axis=1))
    column = int(steps.distances[moved[-1]].argmax() if len(moved) else steps.fields[-1].argmax())
    index, side = steps.tips[column]
    shape = path.end.parts[index].shape
    grown = shape.length - path.stages[0].start.parts[index].shape.length
    field = float(steps.end_fields[-1, column, 1])
    return Stall(path.case.frame.numbers[index], shape.end(side), shape.length, grown, field)


def growth_result(reader: FieldReader, step: float | None) -> GrowthResult:
    case = reader.case
    path = converged = grow_in_order(reader)
    if step:
        path = grow_in_order(reader, lambda steady: trace(steady, case.tolerance, step))
    by_mesh = by_path = by_load = by_step = math.inf
    if math.isfinite(path.life):
        by_mesh, by_path = converged.mesh_error, converged.path_error
        by_load = abs(path.retimed(case, coarser=True) - path.life) if case.duty.coarser else 0.0
        by_step = abs(path.life - converged.life)
    numerical = by_mesh + by_path + by_load + converged.tie_error
    numbers = case.frame.numbers
    shares, instant, cautions = law_usage(path)
    return GrowthResult(
        outcome=path.outcome,
        life_s=path.life,
        life_error_s=numerical + by_step + path.model_error,
        mesh_error_s=by_mesh,
        path_error_s=by_path,
        load_error_s=by_load,
        step_error_s=by_step,
        converged_life_s=converged.life,
        mesh_level=reader.level,
        law_shares=shares,
        instant_share=instant,
        first_tip_field_kV_per_mm=float(path.stages[0].fields[0].max()) if path.stages else None,
        events=tuple(
            Event(each.time, each.kind, tuple(sorted(numbers[i] for i in each.parts))) for each in path.events
        ),
        failed_by=numbers[_culprit(path)] if path.end.bridge else None,
        trajectory=path,
        cautions=tuple(cautions),
        tube_error_s=path.model_error,
        tie_error_s=converged.tie_error,
        converged=bool(math.isinf(path.life) or numerical <= converged.allowed_error),
        stall=_stall(path),
    )
