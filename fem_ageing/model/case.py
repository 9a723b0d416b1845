"""What is computed on: a cable, its duty and its defects, as plain numbers."""

import math
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple, Protocol

import numpy as np

from fem_ageing.foundation.arrays import Array, log_sum
from fem_ageing.laws.law import Stress
from fem_ageing.laws.parameter_set import ParameterSet
from fem_ageing.model.defects import State
from fem_ageing.model.history import Phase, Span, Surge, spans
from fem_ageing.model.line import Line
from fem_ageing.model.specimen import Specimen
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
    impulse_strength: float = math.inf
    """A peak."""
    is_gas: bool = False
    """A gas has no strength and no life of its own."""
    conduction: tuple[float, float] = (0.0, 0.0)
    """Under AC: σ / (ω ε0) at 20 °C, and the rise of its logarithm for each kelvin."""
    ac_conductivity: Conductivity | None = None
    """The same as a law, which may also follow the field."""
    name: str = field(default="", compare=False)
    """For warnings. It is empty where the study has only one material."""

    @property
    def is_graded(self) -> bool:
        return self.ac_conductivity is not None and self.ac_conductivity.follows_field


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

    order: "Duty | None" = None
    """Where the voltage varies, a load table's rows in turn: each weight is a duration."""

    @classmethod
    def steady(cls, voltage: float, temperature: float, frequency: float, heat: float = 0.0) -> "Duty":
        return cls(np.ones(1), np.array([voltage]), np.array([temperature]), np.array([heat]), voltage, frequency)

    @property
    def is_dc(self) -> bool:
        return self.frequency == 0

    def at_voltage(self, peak: float) -> "Duty":
        voltage, order = self.voltage * (peak / self.peak_voltage), self.order and self.order.at_voltage(peak)
        return replace(self, voltage=voltage, peak_voltage=peak, coarser=None, order=order)

    def temperatures(self, rise: Array) -> Array:
        """(point, state), given each point's temperature rise in K for each W/m."""
        return np.asarray(self.temperature + self.heat * rise[:, None])

    def fields(self, at_peak: Array) -> Array:
        """(point, state), for a field that is linear in the voltage."""
        return np.asarray(at_peak[:, None] * (self.voltage / self.peak_voltage))

    def log_rate(self, law: ParameterSet, fields: Array, rise: Array, *cavity: Array) -> Array:
        """ln of the life used up in a second at each point, by Miner's rule. `fields` is (point, state).

        At a tip, `cavity` holds its cavity's length and its radius.
        """
        sizes = (each[:, None] for each in cavity)
        stress = Stress(fields, self.temperatures(rise), self.frequency, self.mechanical, self.reversals, *sizes)
        rates = -law.log_life(stress)
        return rates[:, 0] if len(self.weight) == 1 else log_sum(rates, self.weight)


class DischargeCriterion(Protocol):
    @property
    def residual_ratio(self) -> float:
        """The share of the streamer's least field that a discharge leaves."""

    def field(self, diameter: Any) -> Any:
        """The peak field in kV/mm at which a void of that diameter in mm starts to discharge."""

    def residual(self, diameter: Any) -> Any:
        """The field that a discharge leaves in it."""


class Frame(NamedTuple):
    """Defects are solved in a standard order and orientation; this leads back to the study's."""

    numbers: tuple[int, ...] = ()
    """The study's index of each part."""
    rotation: float = 0.0
    mirrored: bool = False
    origin: complex = 0

    def to_study(self, x: Any, y: Any) -> tuple[Any, Any]:
        x, y = self.turned(x, y)
        return x + self.origin.real, y + self.origin.imag

    def turned(self, x: Any, y: Any) -> tuple[Any, Any]:
        """A vector, in the study's orientation."""
        y = -y if self.mirrored else y
        cos, sin = math.cos(self.rotation), math.sin(self.rotation)
        return x * cos - y * sin, x * sin + y * cos


@dataclass(frozen=True, kw_only=True)
class Case:
    layers: tuple[Dielectric, ...]
    duty: Duty
    start: State
    frame: Frame
    inception: DischargeCriterion
    tolerance: float
    dc_field: Literal["exact", "cooper"]
    surges: tuple[Surge, ...] = ()
    during: Phase | None = None
    """Where it is set, each place has its highest field in that phase, and not its field in service."""

    def is_followed(self, event: Surge) -> bool:
        """Whether its field must be followed in time, since it is not that of any steady voltage."""
        conducts = any(layer.ac_conductivity for layer in self.layers) and self.specimen.phases == 1
        return self.duty.is_dc or (conducts and event.is_impulse(self.duty.frequency))

    def in_event(self, index: int) -> "Case":
        if self.is_followed(self.surges[index]):
            return replace(self, during=Phase(index))
        return replace(self, duty=self.duty.at_voltage(self.surges[index].voltage))

    @property
    def history(self) -> list[Span] | None:
        """The voltages in order; None where they never change."""
        if self.surges:
            return spans(self.surges, self.duty.peak_voltage)
        return [Span(0.0, math.inf, order.weight, order.voltage)] if (order := self.duty.order) else None

    @property
    def highest_voltage(self) -> float:
        return max([self.duty.peak_voltage, *(abs(each.voltage) for each in self.surges)])

    @property
    def specimen(self) -> Specimen:
        return self.start.specimen

    @property
    def line(self) -> Line:
        return self.start.line

    @property
    def level(self) -> int:
        """The first mesh level to try."""
        return self.start.symmetry.first_level(self.tolerance)

    @property
    def solids(self) -> dict[int, Dielectric]:
        """The layers that are no gas, by their index."""
        return {index: layer for index, layer in enumerate(self.layers) if not layer.is_gas}

    @property
    def shell_law(self) -> ParameterSet | None:
        """Of the first solid layer."""
        return next((layer.shell_law for layer in self.solids.values()), None)

    def with_shell_law(self, law: ParameterSet) -> "Case":
        return replace(
            self, layers=tuple(layer if layer.is_gas else replace(layer, shell_law=law) for layer in self.layers)
        )

    @property
    def crest(self) -> float:
        """The peak of the voltage over its stated value."""
        return 1.0 if self.duty.is_dc else math.sqrt(2)
