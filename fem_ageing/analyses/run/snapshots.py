"""The moments of a growth that are worth a picture, with their fields."""

import math
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from fem_ageing.fields.nodal import Nodal
from fem_ageing.fields.solving import Physics, solve
from fem_ageing.foundation.cores import on_all_cores
from fem_ageing.foundation.errors import InputError
from fem_ageing.foundation.progress import Progress, quiet
from fem_ageing.foundation.rounding import rough_time
from fem_ageing.growth.trajectory import Trajectory
from fem_ageing.model.case import Case
from fem_ageing.model.defects import State
from fem_ageing.model.tube import Tube

MOST_FRAMES = 500
_LAST_MOMENT = 1 - 1e-5
"""Of the life, for a film's last frame. At the very end the cavity joins the electrodes, and there is no field."""


class Frame(NamedTuple):
    time: float
    end: float
    """The time of the film's last frame."""
    state: State
    nodal: Nodal


class Snapshot(NamedTuple):
    label: str
    state: State
    nodal: Nodal


def _moments(case: Case, path: Trajectory | None) -> Iterator[tuple[str, State]]:
    yield ("before discharge" if any(part.void for part in case.start.parts) else "at the start"), case.start
    if path and path.stages:
        yield "on discharge", path.stages[0].start
        for part in (0.5, 0.97) if 0 < path.life < math.inf else ():
            yield f"after {rough_time(part * path.life)}", path.state_at(part * path.life)


def snapshots(case: Case, path: Trajectory | None) -> list[Snapshot]:
    """The field at up to four moments."""
    labels = dict[State, str]()
    for label, state in _moments(case, path):
        labels.setdefault(state, label)
    return [Snapshot(label, state, _nodal(case, state)) for state, label in labels.items()]


def _nodal(case: Case, state: State) -> Nodal:
    solution = solve(state, Physics.of(case, with_heat=True), case.start.symmetry.resolution(0))
    return Nodal.of(case, solution).with_backdrop(case)


def check_frames(count: int) -> None:
    if not (isinstance(count, int) and 2 <= count <= MOST_FRAMES):
        raise InputError(f"`frames=`: give a whole number from 2 to {MOST_FRAMES}")


def film(path: Trajectory | None, count: int, progress: Progress = quiet) -> list[Frame]:
    """A cavity is slow at first and fast at the end. So the frames are even in the sum of the time and the distance."""
    check_frames(count)
    if path and isinstance(path.case.specimen, Tube):
        raise InputError("`frames=`: a drawing's field is that without its defects, so it has no film; leave it out")
    durations = path.steps.durations if path else np.empty(0)
    timed = np.flatnonzero((durations > 0) & np.isfinite(durations))
    if not (path and len(timed)):
        raise InputError("`frames=`: no defect grows for any time in this study, so there is no film; leave it out")
    times = np.append(0, path.steps.times[timed, 1])
    covered = np.append(0, np.cumsum(path.steps.distances[timed].sum(axis=1)))
    end = float(_LAST_MOMENT * times[-1])
    blend = times / end + covered / (covered[-1] or 1.0)
    moments = np.interp(np.linspace(0, np.interp(end, times, blend), count), blend, times).tolist()
    states = [path.state_at(each) for each in moments]
    fields = on_all_cores(partial(_nodal, path.case), states, partial(progress, "Solving the frames"))
    return [Frame(time, end, state, nodal) for time, state, nodal in zip(moments, states, fields, strict=True)]
