"""A stage with several moving tips: marched, or summed in fixed steps."""

import math
from dataclasses import replace

import numpy as np

from fem_ageing.fields.reader import FieldReader
from fem_ageing.foundation.arrays import Array
from fem_ageing.growth.front import ONE_PATH, Front
from fem_ageing.growth.kinetics import NO_FIELD
from fem_ageing.growth.march import Marched, Sample, Step, contact_part, march
from fem_ageing.growth.stage import Stage, discharging_together
from fem_ageing.model.defects import State

ROWS_IN_STEP = 8
"""A life is timed anew from the rows, for another voltage. That needs the field to change little between two."""
ONSET_PRECISION = 1e-4
"""Of a step, for the place at which a void discharges. Each trial is a solve, and a finer one finds only noise."""
_KNOWN_STAGES = [0, 2, 3, 6]
_KNOWN_PARTS = [0.0, 0.3, 0.8, 1.0]
_STEEP = 3.0
"""Towards a contact a field rises by more within a step. A cubic would swing there, and 1 / E is nearly straight."""
_TO_CUBIC = np.linalg.inv(np.vander(_KNOWN_PARTS))
"""From the values at those stages of a step, which lie that far through it."""


def _rows(step: Step, parts: Array) -> Array:
    """The unknowns, the fields, the rises and the margins, part of the way through a step."""
    cubic = np.vander(parts, 4) @ _TO_CUBIC
    known = step.fields[_KNOWN_STAGES]
    smooth = np.exp(cubic @ np.log(np.maximum(known, NO_FIELD)))
    for tip in np.flatnonzero(known.max(axis=0) > _STEEP * known.min(axis=0)):
        smooth[:, tip] = 1 / np.interp(parts, _KNOWN_PARTS, 1 / np.maximum(known[:, tip], NO_FIELD))
    fields = np.where(known.all(axis=0), smooth, 0.0)  # a tip that sinks into a neighbour has none
    return np.hstack([step.at(parts), fields, cubic @ step.rises[_KNOWN_STAGES], cubic @ step.margins[_KNOWN_STAGES]])


def _stage(front: Front, rows: Array, *, stalls: bool) -> Stage:
    """Each row holds the distances, the time, the fields, the rises and the margins."""
    count = len(front.tips)
    rows = np.vstack([rows, rows[-1]]) if stalls else rows
    unknowns, fields, rises, margins = np.split(rows, 1 + count * np.arange(1, 4), axis=1)
    times = np.maximum.accumulate(unknowns[:, -1])
    times[-1] = math.inf if stalls else times[-1]
    covered = unknowns[:, :-1]
    return Stage(front.start, front.state(covered[-1]), times, front.positions(covered), fields, rises, margins=margins)


def _row(unknowns: Array, here: Sample) -> Array:
    return np.concatenate([unknowns, here.fields[0], here.rises[0], here.margins[0]])


def marched_stage(front: Front, path: Marched) -> Stage:
    """With the errors of its path, and none of the mesh."""
    if not path.steps:
        start = np.zeros(len(front.tips) + 1)
        return _stage(front, _row(start, front.sample(ONE_PATH, start[None, :-1]))[None], stalls=True)
    parts = np.arange(ROWS_IN_STEP + 1) / ROWS_IN_STEP
    rows = [_rows(step, parts[:-1]) for step in path.steps[:-1]]
    rows.append(_rows(path.steps[-1], path.last_part * parts))
    errors = np.array([step.errors for step in path.steps])
    misplaced = errors[:, :-1].max(axis=1)
    paces = np.array([step.increments[-1, -1] / step.increments[-1, :-1].sum() for step in path.steps])
    return replace(
        _stage(front, np.vstack(rows), stalls=path.stalls),
        path_error=float(errors[:, -1].sum() + misplaced @ paces),
        misplaced_by_path=float(misplaced.sum()),
    )


def _with_mesh_error(front: Front, stage: Stage, solved: Array) -> Stage:
    """The mesh is checked at the solves nearest to a quarter and three quarters of the time.

    `solved` holds the unknowns at each. An error of the speeds also moves the slower tips too far, or not far enough.
    """
    if not 0 < stage.duration < math.inf:
        return stage
    nearest = {int(np.abs(solved[:, -1] - part * stage.duration).argmin()) for part in (0.25, 0.75)}
    error = float(np.mean([front.mesh_error(solved[row, :-1]) for row in sorted(nearest)]))
    covered = np.abs(stage.positions[-1] - stage.positions[0])
    slower = float(covered.sum() - covered.max())
    return replace(stage, mesh_error=error * stage.duration, misplaced_by_mesh=error * slower)


def _onset(front: Front, step: Step) -> tuple[float, tuple[int, ...]]:
    """How far through a step a void starts to discharge, and which voids do."""

    def margins(part: float) -> Array:
        return np.asarray(front.sample(ONE_PATH, step.at(np.array([part]))[:, :-1]).margins[0])

    if margins(1.0).max() < 0:
        return math.inf, ()
    from scipy.optimize import brentq

    part = 0.0 if margins(0.0).max() >= 0 else brentq(lambda at: margins(at).max(), 0, 1, xtol=ONSET_PRECISION)
    return part, discharging_together(margins(part))


def integrate_stage(reader: FieldReader, state: State, tolerance: float, elapsed: float) -> Stage:
    front = Front(reader, state)
    first_step = min(2 * state.parts[index].shape.tip_radius for index, _ in front.tips)
    (path,) = march(front, np.array([first_step]), len(front.tips), tolerance, elapsed)
    onset, discharging = _onset(front, path.steps[-1]) if path.steps else (math.inf, ())
    if onset > path.last_part:
        discharging = ()
    stage = marched_stage(front, replace(path, last_part=min(path.last_part, onset)))
    solved = np.array([step.start for step in path.steps])
    return _with_mesh_error(front, replace(stage, discharging=discharging), solved)


def sum_stage(reader: FieldReader, state: State, step: float) -> Stage:
    """Cao's sum: the fastest tip advances one step at the field of the step's start, the others in proportion."""
    front = Front(reader, state)
    unknowns = np.zeros((1, len(front.tips) + 1))
    here = front.sample(ONE_PATH, unknowns[:, :-1])
    rows = [_row(unknowns[0], here)]
    while math.isfinite(here.slopes[0, -1]):
        move = here.slopes * (step / here.slopes[0, :-1].max())
        touches = front.slack(ONE_PATH, (unknowns + move)[:, :-1])[0].min() <= 0
        if touches:
            straight = Step(unknowns, np.repeat(move[:, None], 7, axis=1), *here[1:])
            move *= contact_part(front, ONE_PATH, straight)
        unknowns = unknowns + move
        if not touches:
            here = front.sample(ONE_PATH, unknowns[:, :-1])
        rows.append(_row(unknowns[0], here))
        discharging = tuple(np.flatnonzero(here.margins[0] >= 0).tolist())
        if touches or discharging:
            stage = replace(_stage(front, np.array(rows), stalls=False), discharging=discharging)
            return _with_mesh_error(front, stage, np.array(rows)[:-1, : unknowns.shape[1]])
    return _stage(front, np.array(rows), stalls=True)
