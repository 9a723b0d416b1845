"""Steady heat flow from the conductor to the surroundings, in the form of IEC 60287. Heat is in W/m."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from fem_ageing.fields.undisturbed import temperature_rise
from fem_ageing.foundation.constants import ZERO_CELSIUS
from fem_ageing.model.case import Dielectric
from fem_ageing.model.line import Line

_CONDUCTOR_HEAT_CAPACITY = 3.45e6
"""Of copper, in J/(m³·K)."""


_AREAS = (16, 25, 35, 50, 70, 95, 120, 150, 185, 240, 300, 400, 500, 630, 800, 1000, 1200, 1400, 1600, 1800, 2000, 2500)


class Metal(NamedTuple):
    ohms_per_km: tuple[float, ...]
    """At 20 °C, for each of the standard areas in mm²."""
    coefficient: float
    """Their relative rise for each kelvin."""

    def resistance(self, area: float) -> float:
        """Ω/m at 20 °C. Its product with the area is interpolated, and held beyond the standard sizes."""
        return float(np.interp(area, _AREAS, np.multiply(self.ohms_per_km, _AREAS))) / area / 1e3


# fmt: off
METALS = {
    "copper": Metal((
        1.15, 0.727, 0.524, 0.387, 0.268, 0.193, 0.153, 0.124, 0.0991, 0.0754, 0.0601,
        0.0470, 0.0366, 0.0283, 0.0221, 0.0176, 0.0151, 0.0129, 0.0113, 0.0101, 0.0090, 0.0072,
    ), 3.93e-3),
    "aluminium": Metal((
        1.91, 1.20, 0.868, 0.641, 0.443, 0.320, 0.253, 0.206, 0.164, 0.125, 0.100,
        0.0778, 0.0605, 0.0469, 0.0367, 0.0291, 0.0247, 0.0212, 0.0186, 0.0165, 0.0149, 0.0127,
    ), 4.03e-3),
}
"""The greatest resistances of IEC 60228 for class 2, and the coefficients of IEC 60287."""
# fmt: on


def skin_effect(x: float) -> tuple[float, float]:
    """y of IEC 60287-1-1 for a round stranded conductor, and dy / d ln x."""
    if x <= 2.8:
        return x**4 / (192 + 0.8 * x**4), 4 * 192 * x**4 / (192 + 0.8 * x**4) ** 2
    if x <= 3.8:
        return -0.136 - 0.0177 * x + 0.0563 * x**2, -0.0177 * x + 2 * 0.0563 * x**2
    return 0.354 * x - 0.733, 0.354 * x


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
    imposed: float = 0.0
    """In a drawing, the live electrodes' rise over the earthed ones. It counts as heat through a resistance of 1."""
    skin_effect: float = 0.0
    """The share that it has added to the resistance."""

    def with_skin_effect(self, temperature: float, frequency: float) -> "HeatPath":
        """From the DC resistance to the AC one: exact at that temperature, and its tangent about it."""
        direct = self.resistance_at(temperature)
        skin, by_log_x = skin_effect(math.sqrt(8e-7 * math.pi * frequency / direct))
        slope = self.resistance * self.resistance_coefficient * (1 + skin - by_log_x / 2)
        at_20 = direct * (1 + skin) - slope * (temperature - ZERO_CELSIUS - 20)
        return replace(self, resistance=at_20, resistance_coefficient=slope / at_20, skin_effect=skin)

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
        return loss + self.dielectric_loss(voltage) / 2 + self.imposed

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
    specimen: Line, layers: Sequence[Dielectric], heat_capacities: Sequence[float], path: HeatPath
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
