"""Laws with a mechanical stress M, in MPa."""

from typing import Any, ClassVar

import numpy as np

from fem_ageing.foundation.citations import MONTANARI
from fem_ageing.foundation.constants import BOLTZMANN
from fem_ageing.laws.catalogue.crine import ENTHALPY, ENTROPY, log_barrier_time
from fem_ageing.laws.catalogue.electrical import above_threshold
from fem_ageing.laws.catalogue.multistress import ROOM, Simoni, thermal_stress
from fem_ageing.laws.catalogue.thermal import ACTIVATION_ENERGY, activation_temperature
from fem_ageing.laws.law import LOG_PREFACTOR, LifeLaw, Parameter, Stress, Values, log_csch, log_positive
from fem_ageing.laws.registry import register_law

_EXPONENT = Parameter("mechanical_exponent", "", (0.2, 20), linear=True)


@register_law
class MechanicalPower(LifeLaw):
    """L = C M^−m."""

    name = "mechanical-power"
    parameters: ClassVar[tuple[Parameter, ...]] = (LOG_PREFACTOR, _EXPONENT)
    stresses = ("mechanical",)
    source = f"{MONTANARI}, equation 23"

    def log_life(self, p: Values, s: Stress) -> Any:
        excess = s.mechanical - p.get("mechanical_threshold", 0.0)
        return above_threshold(p["log_prefactor"] - p["mechanical_exponent"] * log_positive(excess), excess)


@register_law
class MechanicalThreshold(MechanicalPower):
    """L = C (M − M_T)^−m."""

    name = "mechanical-threshold"
    parameters = (*MechanicalPower.parameters, Parameter("mechanical_threshold", "MPa", (0.0, 0.9999)))
    source = f"{MONTANARI}, equation 24"


@register_law
class MechanicalArrhenius(LifeLaw):
    """L = C exp(−BT′ − τT′M), with T′ = 1/T0 − 1/T and B = Ea/k."""

    name = "mechanical-arrhenius"
    parameters = (LOG_PREFACTOR, ACTIVATION_ENERGY, Parameter("interaction", "K/MPa", (0, 500), linear=True), ROOM)
    stresses = ("mechanical", "temperature")
    source = f"{MONTANARI}, equation 46"

    def log_life(self, p: Values, s: Stress) -> Any:
        slope = activation_temperature(p) + p["interaction"] * s.mechanical
        return p["log_prefactor"] - slope * thermal_stress(p, s.temperature)


@register_law
class MechanicalEyring(LifeLaw):
    """L = h/(2kT) exp(ΔG/kT) csch(τM/kT). The source gives a proportionality; its constant is part of ΔS."""

    name = "mechanical-eyring"
    parameters = (ENTHALPY, ENTROPY, Parameter("activation_volume", "m^3", (1e-30, 1e-24), logarithmic=True))
    stresses = ("mechanical", "temperature")
    source = f"{MONTANARI}, equation 47"

    def log_life(self, p: Values, s: Stress) -> Any:
        tilt = p["activation_volume"] * s.mechanical * 1e6 / (BOLTZMANN * s.temperature)
        return log_barrier_time(p, s.temperature) - np.log(2) + log_csch(tilt)


@register_law
class ThreeStress(LifeLaw):
    """ln L = ln C − BT′ − n ln E − m ln M + T′ (b′ ln E + b″ ln M + b‴ ln E ln M)."""

    name = "three-stress"
    parameters = (
        *Simoni.parameters,
        _EXPONENT,
        Parameter("mechanical_interaction", "K", (0, 5e3), linear=True),
        Parameter("triple_interaction", "K", (0, 1e3), linear=True),
    )
    stresses = ("field", "temperature", "mechanical")
    source = f"{MONTANARI}, equation 48"

    def log_life(self, p: Values, s: Stress) -> Any:
        coupling = p["mechanical_interaction"] + p["triple_interaction"] * np.log(s.field)
        slope = p["mechanical_exponent"] - coupling * thermal_stress(p, s.temperature)
        return above_threshold(Simoni().log_life(p, s) - slope * np.log(s.mechanical), s.field * s.mechanical)
