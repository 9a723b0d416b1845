"""A growth history as rows."""

import math
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from fem_ageing.growth.trajectory import Trajectory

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
    """At the start of each step, and at the end of each stage."""
    steps = path.steps
    ends_stage = np.diff(steps.stage, append=-1) != 0
    for step in range(len(steps)):
        stage = path.stages[steps.stage[step]]
        for end, index in product(range(1 + ends_stage[step]), sorted(dict(stage.tips))):
            shape = stage.start.parts[index].shape
            places = [shape.inner, shape.outer]
            fields = [math.nan, math.nan]
            for side in (side for part, side in stage.tips if part == index):
                column = steps.tips.index((index, side))
                places[side] = float(steps.places[step, column, end])
                fields[side] = math.nan if end else float(steps.end_fields[step, column, 0])
            time = float(steps.times[step, end])
            yield Row(time, path.case.frame.numbers[index], places[0], places[1], places[1] - places[0], *fields)
