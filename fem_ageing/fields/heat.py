"""Steady heat flow from the conductor to the surroundings, in the form of IEC 60287. Heat is in W/m."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from fem_ageing.fields.undisturbed import temperature_rise
from fem_ageing.foundation.constants import ZERO_CELSIUS
from fem_ageing.model.case import Dielectric
from fem_ageing.model.specimen import Specimen

_CONDUCTOR_HEAT_CAPACITY = 3.45e6
"""Of copper, in J/(m³·K)."""


class Metal(NamedTuple):
    resistivity: float
    """Ω·m at 20 °C."""
    coefficient: float
    """Its relative rise for each kelvin."""


METALS = {"copper": Metal(1.7241e-8, 3.93e-3), "aluminium": Metal(2.8264e-8, 4.03e-3)}
"""The values of IEC 60287."""


@dataclass(frozen=True)
class HeatPath:
    """A cable's sources of heat, and its thermal resistances in K·m/W from the conductor outwards."""

    insulation: float = 0.0
    inner_screen: float = 0.0
    outer_screen: float = 0.0
    external: float = 0.0
    """Zero where the surroundings' temperature is that of the cable's outside."""
    sheath_loss_factor: float = 0.0
    resistance: float = 0.0
    """Of the conductor, in Ω/m at 20 °C."""
    resistance_coefficient: float = 0.0
    loss_per_kv2: float = 0.0
    """ωC tan δ."""

    @property
    def internal(self) -> float:
        """T1."""
        return self.inner_screen + self.insulation + self.outer_screen

    def resistance_at(self, temperature: Any) -> Any:
        return self.resistance * (1 + self.resistance_coefficient * (temperature - ZERO_CELSIUS - 20))

    def dielectric_loss(self, voltage: Any) -> Any:
        return self.loss_per_kv2 * voltage**2

    def through(self, loss: Any, voltage: Any) -> Any:
        """The heat that crosses the insulation, given the conductor's loss. Half the dielectric loss counts."""
        return loss + self.dielectric_loss(voltage) / 2

    def outside(self, surroundings: Any, loss: Any, voltage: Any) -> Any:
        return surroundings + (loss * (1 + self.sheath_loss_factor) + self.dielectric_loss(voltage)) * self.external

    def conductor(self, surroundings: Any, loss: Any, voltage: Any) -> Any:
        return self.outside(surroundings, loss, voltage) + self.through(loss, voltage) * self.internal

    def feedback(self, current: Any) -> Any:
        """The further loss that each watt causes by warming the conductor. From 1 on, no temperature is steady."""
        rise = (1 + self.sheath_loss_factor) * self.external + self.internal
        return current**2 * self.resistance * self.resistance_coefficient * rise

    def steady_loss(self, surroundings: Any, current: Any, voltage: Any) -> Any:
        """I²R at the temperature that it causes."""
        idle = self.conductor(surroundings, 0.0, voltage)
        return current**2 * self.resistance_at(idle) / (1 - self.feedback(current))


def time_constant(
    specimen: Specimen, layers: Sequence[Dielectric], heat_capacities: Sequence[float], path: HeatPath
) -> float:
    """The heat that the insulation and a solid copper conductor store in the steady state, over the heat's flow."""
    faces, beyond = specimen.faces, path.outer_screen + (1 + path.sheath_loss_factor) * path.external
    nodes, weights = np.polynomial.legendre.leggauss(8)
    conductor = specimen.spread(faces[0]) * faces[0] / 2
    stored = conductor * _CONDUCTOR_HEAT_CAPACITY * (path.inner_screen + path.insulation + beyond)
    for low, high, capacity in zip(faces, faces[1:], heat_capacities, strict=False):
        place = low + (high - low) * (nodes + 1) / 2
        rise = temperature_rise(specimen, layers, place) + beyond
        stored += capacity * (high - low) / 2 * weights @ (specimen.spread(place) * rise)
    return float(stored) * 1e-6


def skin_effect(resistance: float, frequency: float) -> float:
    """y_s of IEC 60287: the relative rise in the resistance, given in Ω/m, of a round stranded conductor."""
    fourth = (8e-7 * math.pi * frequency / resistance) ** 2
    return fourth / (192 + 0.8 * fourth)
