"""What the results of all fits share."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fem_ageing.foundation.constants import B63
from fem_ageing.foundation.errors import InputError
from fem_ageing.statistics.failures import FailureTable

PERCENTILES = {"b1": 0.01, "b10": 0.1, "b63": B63}
Pair = tuple[float, float]


def exp_pair(pair: Sequence[float]) -> Pair:
    low, high = (math.exp(each) if not each > 700 else math.inf for each in pair)
    return low, high


@dataclass(frozen=True)
class Test:
    """A test of a hypothesis; a small `p` speaks against it."""

    __test__ = False

    name: str
    statistic: float
    freedom: int
    p: float


def in_table_units(table: FailureTable, log_likelihood: float) -> float:
    if table.lengths is not None:  # a circuit's rate of failure is its length times that of 1 km
        log_likelihood += float((table.count * np.log(table.lengths))[table.failed].sum())
    return log_likelihood + float(table.count[table.lower == table.upper].sum()) * math.log(table.table_unit[1])


def check_shape(shape: float | None) -> None:
    if shape is not None and not 0.01 <= shape <= 1e4:
        raise InputError(f"`shape=`: give a Weibull shape from 0.01 to 10000, not {shape:g}")
