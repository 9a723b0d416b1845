"""Laws of the temperature alone."""

import math
from typing import Any

from fem_ageing.foundation.citations import MONTANARI
from fem_ageing.foundation.constants import BOLTZMANN, ELEMENTARY_CHARGE, HOUR, ZERO_CELSIUS
from fem_ageing.laws.catalogue.crine import ENTHALPY, log_barrier_time
from fem_ageing.laws.law import LOG_PREFACTOR, LifeLaw, Parameter, Stress, Values
from fem_ageing.laws.registry import register_law

ACTIVATION_ENERGY = Parameter("activation_energy", "eV", (0, 2), linear=True)
_INDEX_LIFE = 20_000 * HOUR


def activation_temperature(p: Values) -> float:
    """B = Ea / k, in K."""
    return p["activation_energy"] * ELEMENTARY_CHARGE / BOLTZMANN


@register_law
class Arrhenius(LifeLaw):
    """L = C exp(Ea/kT).

    The temperature index is the temperature that gives 20,000 h, and the halving interval the rise from there
    that gives 10,000 h.
    """

    name = "arrhenius"
    parameters = (LOG_PREFACTOR, ACTIVATION_ENERGY)
    stresses = ("temperature",)
    source = f"{MONTANARI}, equation 17"

    def log_life(self, p: Values, s: Stress) -> Any:
        return p["log_prefactor"] + activation_temperature(p) / s.temperature

    def derived(self, p: Values) -> dict[str, float]:
        b, room = activation_temperature(p), math.log(_INDEX_LIFE) - p["log_prefactor"]
        figures = {"activation_temperature_K": b}
        if b > 0 and room > math.log(2):
            figures["temperature_index_degC"] = b / room - ZERO_CELSIUS
            figures["halving_interval_K"] = b / (room - math.log(2)) - b / room
        return figures


@register_law
class Eyring(LifeLaw):
    """L = (h/kT) exp(ΔG/kT), with ΔG = ΔH − TΔS."""

    name = "eyring"
    parameters = (ENTHALPY, Parameter("activation_entropy", "J/K", (-1e-21, 0), linear=True))
    stresses = ("temperature",)
    source = f"{MONTANARI}, equation 18"

    def log_life(self, p: Values, s: Stress) -> Any:
        return log_barrier_time(p, s.temperature)
