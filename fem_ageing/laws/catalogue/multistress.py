"""Empirical laws of field and temperature together. T′ = 1/T0 − 1/T is the thermal stress."""

from typing import Any, ClassVar

import numpy as np

from fem_ageing.foundation.citations import CAO, MONTANARI
from fem_ageing.laws.catalogue.electrical import EXPONENT, FIELD_COEFFICIENT, THRESHOLD, InversePower, above_threshold
from fem_ageing.laws.catalogue.thermal import ACTIVATION_ENERGY, activation_temperature
from fem_ageing.laws.law import LOG_PREFACTOR, LifeLaw, Parameter, Stress, Values, log_positive
from fem_ageing.laws.registry import register_law

ROOM = Parameter("reference_temperature", "K", (1, 1e3), logarithmic=True, default=293.15)
INTERACTION = Parameter("interaction", "K", (0, 5e3), linear=True)
_FIELD_INTERACTION = Parameter("interaction", "K*mm/kV", (0, 100), linear=True)


def thermal_stress(p: Values, temperature: Any) -> Any:
    return 1 / p["reference_temperature"] - 1 / temperature


class _Electrothermal(LifeLaw):
    stresses = ("field", "temperature")

    def derived(self, p: Values) -> dict[str, float]:
        return {"activation_temperature_K": activation_temperature(p)}


@register_law
class PowerArrhenius(_Electrothermal):
    """L = C E^−n exp(Ea/kT)."""

    name = "power-arrhenius"
    parameters = (LOG_PREFACTOR, EXPONENT, ACTIVATION_ENERGY)
    source = MONTANARI

    def log_life(self, p: Values, s: Stress) -> Any:
        return InversePower().log_life(p, s) + activation_temperature(p) / s.temperature


@register_law
class Simoni(_Electrothermal):
    """L = C E^−(n − bT′) exp(−BT′), with B = Ea/k. Ramu's law is the same in other symbols."""

    name, aliases = "simoni", ("ramu",)
    parameters = (LOG_PREFACTOR, EXPONENT, ACTIVATION_ENERGY, INTERACTION, ROOM)
    source = f"{CAO}, chapter 3"

    def log_life(self, p: Values, s: Stress) -> Any:
        heat = thermal_stress(p, s.temperature)
        electrical = (p["exponent"] - p["interaction"] * heat) * np.log(s.field)
        return above_threshold(p["log_prefactor"] - electrical - activation_temperature(p) * heat, s.field)


@register_law
class Fallou(_Electrothermal):
    """L = C exp(−hE − BT′ + bET′): the form ln L = A1 + A2 E + (B1 + B2 E)/T, about a reference temperature."""

    name = "fallou"
    parameters: ClassVar[tuple[Parameter, ...]] = (
        LOG_PREFACTOR,
        FIELD_COEFFICIENT,
        ACTIVATION_ENERGY,
        _FIELD_INTERACTION,
        ROOM,
    )
    source = f"{CAO}, chapter 3; {MONTANARI}, equation 26"

    def log_life(self, p: Values, s: Stress) -> Any:
        thermal = (activation_temperature(p) - p["interaction"] * s.field) * thermal_stress(p, s.temperature)
        return p["log_prefactor"] - p["field_coefficient"] * s.field - thermal


@register_law
class Dakin(_Electrothermal):
    """L = C exp(−BT′ − bET′) / (f (E − E_T)), with f a number of hertz."""

    name = "dakin"
    parameters = (LOG_PREFACTOR, THRESHOLD, ACTIVATION_ENERGY, _FIELD_INTERACTION, ROOM)
    source = f"{MONTANARI}, equation 33"
    uses_frequency = ac_only = True

    def log_life(self, p: Values, s: Stress) -> Any:
        thermal = (activation_temperature(p) + p["interaction"] * s.field) * thermal_stress(p, s.temperature)
        return p["log_prefactor"] - thermal - log_positive(s.frequency * (s.field - p["threshold"]))


@register_law
class Montanari(Fallou):
    """L = C exp(−hE − BT′ + bET′) / (x + y − k x y − 1)^μ, with x = E/E_T0 and y = T′/T′_T0.

    The general threshold law: the life is infinite inside the line on which the bracket is zero. The source
    has μ = (x − 1)² + (y − 1)². Here a term counts only below its own threshold, since otherwise μ would grow
    without bound at test stresses. T′_T0 belongs to `threshold_temperature`, and k is `coupling`.
    """

    name = "montanari"
    parameters = (
        *Fallou.parameters,
        Parameter("threshold", "kV/mm", (0.05, 5.0), logarithmic=True),
        Parameter("threshold_temperature", "K", (300, 600)),
        Parameter("coupling", "", (0.0, 0.99)),
    )
    source = f"{MONTANARI}, equations 28 to 31"

    def log_life(self, p: Values, s: Stress) -> Any:
        x = s.field / p["threshold"]
        y = np.maximum(thermal_stress(p, s.temperature) / thermal_stress(p, p["threshold_temperature"]), 0)
        bracket = np.where((x > 1) & (y > 1), 1.0, x + y - p["coupling"] * x * y - 1)
        mu = np.maximum(1 - x, 0) ** 2 + np.maximum(1 - y, 0) ** 2
        return above_threshold(super().log_life(p, s) - mu * log_positive(bracket), bracket)


@register_law
class PolarityReversal(LifeLaw):
    """L = C E^−n / (1 + exp(A) E^b′ f^A5), for DC with f polarity reversals a day.

    The source gives only the ratio to the life without reversals; here that life is an inverse power law.
    A = b′ ln K is `log_reversal_factor`, b′ `reversal_field_exponent` and A5 `reversal_rate_exponent`.
    """

    name = "polarity-reversal"
    parameters = (
        LOG_PREFACTOR,
        EXPONENT,
        Parameter("log_reversal_factor", "", (-40, 15)),
        Parameter("reversal_field_exponent", "", (0, 8)),
        Parameter("reversal_rate_exponent", "", (0.05, 3)),
    )
    stresses = ("field", "reversals")
    source = f"{MONTANARI}, equations 40 to 42"

    def log_life(self, p: Values, s: Stress) -> Any:
        rate = p["reversal_rate_exponent"] * np.log(s.reversals * 86400.0)
        excess = p["log_reversal_factor"] + p["reversal_field_exponent"] * np.log(s.field) + rate
        return above_threshold(InversePower().log_life(p, s) - np.logaddexp(0, excess), s.field)
