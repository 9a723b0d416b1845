"""The moments of a growth that are worth a picture, with their fields."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from fem_ageing.fields.nodal import Nodal
from fem_ageing.fields.solving import Physics, solve
from fem_ageing.foundation.rounding import rough_time
from fem_ageing.growth.trajectory import Trajectory
from fem_ageing.model.case import Case
from fem_ageing.model.defects import State


class Snapshot(NamedTuple):
    label: str
    state: State
    nodal: Nodal


def _moments(case: Case, path: Trajectory | None) -> Iterator[tuple[str, State]]:
    yield ("before discharge" if any(part.void for part in case.start.parts) else "at the start"), case.start
    if path and path.stages:
        yield "on discharge", path.stages[0].start
        for part in (0.5, 0.97) if 0 < path.life < math.inf else ():
            time, state = path.moment(part * path.life)
            yield f"after {rough_time(time)}", state


def snapshots(case: Case, path: Trajectory | None) -> list[Snapshot]:
    """The field at up to four moments."""
    detail, physics, labels = case.start.symmetry.resolution(0), Physics.of(case, with_heat=True), dict[State, str]()
    for label, state in _moments(case, path):
        labels.setdefault(state, label)
    return [
        Snapshot(label, state, Nodal.of(case, solve(state, physics, detail)).with_backdrop(case))
        for state, label in labels.items()
    ]
