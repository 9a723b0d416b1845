"""What is computed on: a cable, its duty and its defects, as plain numbers."""

import math
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

import numpy as np

from fem_ageing.cavities import State
from fem_ageing.laws.base import Array, Stress
from fem_ageing.laws.calibrated import ParameterSet
from geometry.section import Annulus
from solvers.ohm import Conductivity


@dataclass(frozen=True)
class Dielectric:
    """One layer of insulation."""

    permittivity: float
    strength: float = math.inf
    thermal_resistivity: float = 1.0
    conductivity: Conductivity | None = None
    growth_laws: tuple[ParameterSet, ...] = ()
    shell_law: ParameterSet | None = None
    loss_tangent: float = 0.0
    service_field: float = math.inf
    """With `rated_temperature`, the stress up to which such insulation is known to serve for decades."""
    rated_temperature: float = math.inf


@dataclass(frozen=True, eq=False)
class Duty:
    """The states in which a cable spends its time. Steady service has one."""

    weight: Array
    """The share of the time in each state."""
    voltage: Array
    temperature: Array
    """At the outside of the insulation."""
    heat: Array
    """W/m through the insulation."""
    peak_voltage: float
    frequency: float
    mechanical: float = 0.0
    reversals: float = 0.0
    coarser: "Duty | None" = None
    """The same load in fewer states, which shows the error of condensing it."""

    @classmethod
    def steady(cls, voltage: float, temperature: float, frequency: float, heat: float = 0.0) -> "Duty":
        return cls(np.ones(1), np.array([voltage]), np.array([temperature]), np.array([heat]), voltage, frequency)

    @property
    def is_dc(self) -> bool:
        return self.frequency == 0

    def at_voltage(self, peak: float) -> "Duty":
        return replace(self, voltage=self.voltage * (peak / self.peak_voltage), peak_voltage=peak, coarser=None)

    def temperatures(self, rise: Array) -> Array:
        """(point, state), given each point's temperature rise in K for each W/m."""
        return np.asarray(self.temperature + self.heat * rise[:, None])

    def fields(self, at_peak: Array) -> Array:
        """(point, state), for a field that is linear in the voltage."""
        return np.asarray(at_peak[:, None] * (self.voltage / self.peak_voltage))

    def log_rate(self, law: ParameterSet, fields: Array, rise: Array) -> Array:
        """ln of the life used up in a second at each point, by Miner's rule. `fields` is (point, state)."""
        stress = Stress(fields, self.temperatures(rise), self.frequency, self.mechanical, self.reversals)
        rates = -law.log_life(stress)
        return rates[:, 0] if len(self.weight) == 1 else log_sum(rates, self.weight)


def log_sum(logs: Array, weights: Any) -> Array:
    """ln Σ weight × exp(log), over the last axis."""
    top = np.clip(logs.max(axis=-1, keepdims=True), -1e300, 1e300)
    with np.errstate(divide="ignore"):
        total: Array = np.log((np.exp(logs - top) * weights).sum(axis=-1)) + top[..., 0]
    return total


_PASCHEN_MINIMUM = 0.327
"""The least peak voltage at which any gap of air breaks down, in kV."""


class Inception(NamedTuple):
    """The peak field at which a void discharges: a constant, or the streamer criterion for air."""

    constant: float | None = None
    pressure: float = 1e5
    """Pa."""
    reduced_field: float = 24.2
    """V/(m·Pa)."""
    streamer_constant: float = 8.6
    """√(Pa·m)."""

    def field(self, diameter: Any) -> Any:
        if self.constant is not None:
            return self.constant + 0.0 * diameter
        excess = self.streamer_constant / np.sqrt(self.pressure * diameter * 1e-3)
        return np.maximum(self.reduced_field * self.pressure * (1 + excess) * 1e-6, _PASCHEN_MINIMUM / diameter)


class Frame(NamedTuple):
    """Defects are solved in a standard order and orientation; this leads back to the study's."""

    numbers: tuple[int, ...] = ()
    """The study's index of each part."""
    rotation: float = 0.0
    mirrored: bool = False

    def to_study(self, x: Any, y: Any) -> tuple[Any, Any]:
        y = -y if self.mirrored else y
        cos, sin = math.cos(self.rotation), math.sin(self.rotation)
        return x * cos - y * sin, x * sin + y * cos


@dataclass(frozen=True)
class Case:
    layers: tuple[Dielectric, ...]
    duty: Duty
    start: State
    frame: Frame = field(default_factory=Frame)
    shape: Literal["round", "channel"] = "round"
    inception: Inception = field(default_factory=Inception)
    tolerance: float = 1e-3
    dc_field: Literal["exact", "cooper"] = "exact"

    @property
    def annulus(self) -> Annulus:
        return self.start.annulus

    def with_shell_law(self, law: ParameterSet) -> "Case":
        return replace(self, layers=tuple(replace(layer, shell_law=law) for layer in self.layers))

    @property
    def crest(self) -> float:
        """The peak of the voltage over its stated value."""
        return 1.0 if self.duty.is_dc else math.sqrt(2)
