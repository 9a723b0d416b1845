"""A growth history as rows."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from fem_ageing.growth.loop import Trajectory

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
    """The field is NaN at a tip that does not move, and at a contact."""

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
            unknown = row == len(stage.times) - 1
            for index in sorted({index for index, _ in stage.tips}):
                shape = stage.start.parts[index].shape
                places, fields = [shape.inner, shape.outer], [math.nan, math.nan]
                for column, (part, side) in enumerate(stage.tips):
                    if part == index:
                        places[side] = float(stage.positions[row, column])
                        fields[side] = math.nan if unknown else float(stage.fields[row, column])
                yield Row(
                    elapsed + time, path.case.frame.numbers[index], places[0], places[1], places[1] - places[0], *fields
                )
        elapsed += stage.duration
