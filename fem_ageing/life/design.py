"""The design questions turned round."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from fem_ageing.discharge.inception import discharge_margins
from fem_ageing.discharge.void_grid import LARGEST_VOID, SMALLEST_VOID, centres, with_void
from fem_ageing.fields.reader import FieldReader
from fem_ageing.foundation.cores import on_all_cores
from fem_ageing.foundation.progress import Progress, quiet
from fem_ageing.model.case import Case

_DEPTHS = (0.0, 0.1, 0.25, 0.5, 0.75, 0.9, 1.0)
PRECISION = 1e-4
"""Relative, of each root."""


class VoidLimit(NamedTuple):
    position: float
    radius: float
    """Zero where even the smallest void discharges, and infinite where none does."""


def _root(function: Callable[[float], float], low: float, high: float) -> float:
    """Just below where a function rises through zero. It may jump there, as at an inception voltage."""
    from scipy.optimize import brentq

    root = math.exp(brentq(lambda x: function(math.exp(x)), math.log(low), math.log(high), xtol=PRECISION / 2))
    step = PRECISION / 2
    while (root := root * (1 - step)) > low and function(root) >= 0:
        step *= 2
    return max(root, low)


def _largest_quiet_void(case: Case, depth: float) -> VoidLimit:
    def margin(radius: float) -> float:
        trial = with_void(case, float(centres(case, depth, radius)), radius)
        reading = FieldReader(trial, trial.level).read(trial.start)
        return float(discharge_margins(trial, trial.start, reading)[0])

    # The field in a very large void falls again, so the first discharging size is bracketed from below.
    inner, outer = case.line.electrodes()
    low, limit = 0.0, math.inf
    for high in (SMALLEST_VOID, *(LARGEST_VOID * (outer - inner) / 3**k for k in (3, 2, 1, 0))):
        if high > low and margin(high) >= 0:
            limit = _root(margin, low, high) if low else 0.0
            break
        low = max(low, high)
    return VoidLimit(float(centres(case, depth, limit if math.isfinite(limit) else 0.0)), limit)


def largest_quiet_voids(case: Case, progress: Progress = quiet) -> list[VoidLimit]:
    """The largest void that does not discharge, from one that touches the conductor to one at the screen."""
    return on_all_cores(partial(_largest_quiet_void, case), list(_DEPTHS), partial(progress, "Sizing voids"))


def highest_voltage(excess: Callable[[float], float], start: float) -> float:
    """The highest voltage whose hazard, over the allowed one, is below 1: zero if none is, infinite if all are."""

    def logarithm(voltage: float) -> float:
        return math.log(min(max(excess(voltage), 1e-30), 1e30))

    meets = logarithm(start) < 0
    for _ in range(12):
        other = start * (2.0 if meets else 0.5)
        if (logarithm(other) < 0) != meets:
            return _root(logarithm, min(start, other), max(start, other))
        start = other
    return math.inf if meets else 0.0
