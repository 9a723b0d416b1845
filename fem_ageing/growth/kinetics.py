"""The speed of a tip."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from fem_ageing.fields.reader import FieldReader, FieldReading
from fem_ageing.fields.undisturbed import temperature_rise
from fem_ageing.foundation.arrays import Array
from fem_ageing.model.case import Case, Duty
from fem_ageing.model.defects import State, Tip

STALLED = -650.0
"""ln of a speed in mm/s below which a life is beyond floating point, and counts as infinite."""
INSTANT = 200.0
"""ln of a speed that stands for "in no time"."""
NO_FIELD = 1e-30
"""In kV/mm: it stands for zero where a logarithm is taken."""
_NUDGE = 1e-3
"""Of ln E, for a derivative."""


class AtTips(NamedTuple):
    """All but the field that a law of growth may read. The arrays have the shape of the fields."""

    rises: Array
    """Of the temperature, for a unit of the duty's heat."""
    lengths: Array
    """Of the cavities."""
    radii: Array

    def pick(self, which: Any) -> "AtTips":
        return AtTips(self.rises[which], self.lengths[which], self.radii[which])


def law_speeds(case: Case, layer: int, field: Array, tips: AtTips, duty: Duty | None = None) -> Array:
    """ln of each law's speed in mm/s, as (law, point): one step of the law's own length takes one life.

    No law is asked above the dielectric strength, where a tip needs no time.
    """
    duty = duty or case.duty
    fields = np.minimum(duty.fields(field), case.layers[layer].strength)
    return np.array(
        [math.log(law.step_length or 0) + duty.log_rate(law, fields, *tips) for law in case.layers[layer].growth_laws]
    )


def law_shares(case: Case, layer: int, field: Array, tips: AtTips) -> Array:
    """(law, point): each law's part of the speed."""
    speeds = np.maximum(law_speeds(case, layer, field, tips), 2 * STALLED)
    return np.asarray(np.exp(speeds - np.logaddexp.reduce(speeds, axis=0)))


def ageing_speed(case: Case, layer: int, field: Array, tips: AtTips, duty: Duty | None = None) -> Array:
    """ln of the sum of the laws' speeds."""
    total: Array = np.logaddexp.reduce(law_speeds(case, layer, field, tips, duty), axis=0)
    return total


def log_speed(case: Case, layer: int, field: Array, tips: AtTips) -> Array:
    """As `ageing_speed`, but `INSTANT` or more where the field reaches the dielectric strength."""
    strength = case.layers[layer].strength
    overload = np.log(np.maximum(field / strength, 1.0))
    return np.where(field >= strength, INSTANT + 4 * overload, ageing_speed(case, layer, field, tips))


def steepness(case: Case, layer: int, field: Array, tips: AtTips) -> Array:
    """|d ln v / d ln E|: how many times an error in the field counts in the life."""
    both = ageing_speed(case, layer, np.concatenate([field, field * math.exp(_NUDGE)]), AtTips(*np.tile(tips, 2)))
    here, there = np.maximum(both, STALLED).reshape(2, -1)
    slope: Array = np.abs(there - here) / _NUDGE
    return slope


def by_layer(
    function: Callable[[Case, int, Array, AtTips], Array], case: Case, layers: Array, fields: Array, tips: AtTips
) -> Array:
    """One of the functions above, for tips in several layers. It is -inf at a tip without field."""
    values = np.full(fields.shape, -np.inf)
    for layer in np.unique(layers).tolist():
        chosen = (layers == layer) & (fields > 0)
        if chosen.any():
            values[chosen] = function(case, layer, fields[chosen], tips.pick(chosen))
    return values


def slopes(case: Case, layers: Array, fields: Array, tips: AtTips) -> Array:
    """From (path, tip): each tip's share of the summed speed, and last the seconds for each millimetre."""
    speeds = np.maximum(by_layer(log_speed, case, layers, fields, tips), 2 * STALLED)
    total = np.logaddexp.reduce(speeds, axis=1, keepdims=True)
    return np.hstack([np.exp(speeds - total), pace(total)])


def pace(speed: Array) -> Array:
    """Seconds for each millimetre, from ln of a speed."""
    return np.where(speed <= STALLED, np.inf, np.exp(-np.maximum(speed, STALLED)) * (speed < INSTANT))


def undisturbed_rise(case: Case, angle: float, positions: Array) -> Array:
    """The temperature rise along a ray, in K for each W/m, as if there were no defect."""
    if not case.duty.heat.any():
        return np.zeros(len(positions))
    return temperature_rise(case.line, case.layers, case.line.locate(positions, angle)[0])


def tip_rises(case: Case, state: State, tips: tuple[Tip, ...], reading: FieldReading) -> Array:
    """Solved on the mesh for DC, where the field depends on it too; otherwise undisturbed."""
    if case.duty.is_dc:
        return np.array([reading.rises[tip] for tip in tips])
    return np.concatenate(
        [undisturbed_rise(case, state.parts[tip[0]].shape.angle, np.array([state.position(tip)])) for tip in tips]
    )


def field_error(reader: FieldReader, state: State, tips: tuple[Tip, ...], weights: Array) -> float:
    """The relative error of the tip fields in a state, as a weighted mean."""
    return float(reader.error(state, lambda reading: np.array([reading.tips[tip] for tip in tips])) @ weights)
