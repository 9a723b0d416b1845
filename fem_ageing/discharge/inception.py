"""The criteria for a void to start discharging."""

from typing import Any, NamedTuple

import numpy as np

from fem_ageing.fields.reader import FieldReading
from fem_ageing.foundation.arrays import Array
from fem_ageing.model.case import Case
from fem_ageing.model.defects import State

SMALL_GAP, SMALL_GAP_MARGIN = 0.5, 0.8
"""In a gap under that many mm, the streamer criterion is up to 20% below the measurements of Dakin and others
(1974)."""
RESIDUAL_RATIO = 0.35
"""The mean of Niemeyer's (1995) 0.2 for positive streamers in air and 0.5 for negative ones."""
PASCHEN_MINIMUM = 0.327
"""The least peak voltage at which any gap of air breaks down, in kV."""


class ConstantField(NamedTuple):
    constant: float
    lasting: float = 2.42
    """The field below which no streamer goes on, in kV/mm."""
    residual_ratio: float = RESIDUAL_RATIO

    def field(self, diameter: Any) -> Any:
        return self.constant + 0.0 * diameter

    def residual(self, diameter: Any) -> Any:
        return self.residual_ratio * min(self.lasting, self.constant) + 0.0 * diameter


class Streamer(NamedTuple):
    """The streamer criterion for air, with p in Pa and d in m: `reduced_field` × p × (1 + `constant` / √(p d)) V/m."""

    pressure: float = 1e5
    reduced_field: float = 24.2
    constant: float = 8.6
    residual_ratio: float = RESIDUAL_RATIO

    def field(self, diameter: Any) -> Any:
        excess = self.constant / np.sqrt(self.pressure * diameter * 1e-3)
        return np.maximum(self.reduced_field * self.pressure * (1 + excess) * 1e-6, PASCHEN_MINIMUM / diameter)

    def residual(self, diameter: Any) -> Any:
        return self.residual_ratio * self.reduced_field * self.pressure * 1e-6 + 0.0 * diameter


def largest_quiet_radius(case: Case, layer: int, fields: Array) -> Array:
    """Of a small spherical void in each undisturbed field: zero where all discharge, infinite where none up to 1 m
    does."""
    permittivity, diameters = case.layers[layer].permittivity, np.geomspace(1e3, 1e-5, 2000)
    inside = (
        case.crest * np.maximum(fields, 1e-30) * (1.5 if case.duty.is_dc else 3 * permittivity / (2 * permittivity + 1))
    )
    return np.exp(
        np.interp(np.log(inside), np.log(case.inception.field(diameters)), np.log(diameters / 2), np.inf, -np.inf)
    )


def discharge_margins(case: Case, state: State, reading: FieldReading) -> Array:
    """For each part, the peak field in it over the inception field, less one; -1 unless it is a gas void."""
    gas = np.array([part.void and not part.conducting for part in state.parts])
    return np.where(gas, case.crest * reading.inside / case.inception.field(reading.gaps) - 1, -1.0)
