"""A growth history as rows, and the moments of it that are worth a picture."""

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from fem_ageing.assess.run import RunResult
from fem_ageing.cavities import State
from fem_ageing.fields import Physics, resolution, solve
from fem_ageing.growth.loop import Trajectory
from fem_ageing.output.nodal import Nodal
from fem_ageing.rounding import rough_time

HEADER = (
    "time [s]",
    "defect",
    "inner tip [mm]",
    "outer tip [mm]",
    "length [mm]",
    "inner tip field [kV/mm]",
    "outer tip field [kV/mm]",
)


class Row(NamedTuple):
    """The field is NaN at a tip that does not move."""

    time: float
    defect: int
    inner: float
    outer: float
    length: float
    inner_field: float
    outer_field: float


def rows(path: Trajectory) -> Iterator[Row]:
    elapsed = 0.0
    for stage in path.stages:
        for row, time in enumerate(stage.times.tolist()):
            for index in sorted({index for index, _ in stage.tips}):
                shape = stage.start.parts[index].shape
                places, fields = [shape.inner, shape.outer], [math.nan, math.nan]
                for column, (part, side) in enumerate(stage.tips):
                    # At a contact the field has no finite value.
                    if part == index:
                        places[side] = float(stage.positions[row, column])
                        fields[side] = math.nan if row == len(stage.times) - 1 else float(stage.fields[row, column])
                yield Row(
                    elapsed + time, path.case.frame.numbers[index], places[0], places[1], places[1] - places[0], *fields
                )
        elapsed += stage.duration


class Snapshot(NamedTuple):
    label: str
    state: State
    nodal: Nodal


def _moments(result: RunResult) -> Iterator[tuple[str, State]]:
    case = result.study.case
    path = result.growth.trajectory if result.growth else None
    yield ("before discharge" if any(part.void for part in case.start.parts) else "at the start"), case.start
    if path and path.stages:
        yield "on discharge", path.stages[0].start
        ends = np.cumsum([stage.duration for stage in path.stages])
        for part in (0.5, 0.97) if 0 < path.life < math.inf else ():
            index = int(np.searchsorted(ends, part * path.life))
            stage = path.stages[index]
            times = stage.times + ends[index] - stage.duration
            row = int(np.abs(times[:-1] - part * path.life).argmin())
            yield f"after {rough_time(times[row])}", stage.state_at(row, channel=case.shape == "channel")


class _Same:
    """Lets a cache know a result by its identity."""

    def __init__(self, result: RunResult) -> None:
        self.result = result

    def __hash__(self) -> int:
        return id(self.result)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Same) and other.result is self.result


@lru_cache(maxsize=1)
def _snapshots(key: _Same) -> list[Snapshot]:
    case = key.result.study.case
    detail, labels = resolution(case.start.dimension, 0), dict[State, str]()
    for label, state in _moments(key.result):
        labels.setdefault(state, label)
    physics = Physics.of(case, with_heat=True)
    return [Snapshot(label, state, Nodal.of(case, solve(state, physics, detail))) for state, label in labels.items()]


def snapshots(result: RunResult) -> list[Snapshot]:
    """The field at up to four moments; none where the study needed no mesh."""
    return _snapshots(_Same(result)) if result.defects or result.weakest_link else []
