"""Crine's law: the field tilts an energy barrier that thermal motion crosses."""

from typing import Any, ClassVar

import numpy as np

from fem_ageing.foundation.citations import CAO, CRINE, MARUNGSRI
from fem_ageing.foundation.constants import BOLTZMANN, ELEMENTARY_CHARGE, PLANCK, V_PER_M, VACUUM_PERMITTIVITY
from fem_ageing.laws.law import LifeLaw, Parameter, Stress, Values, log_csch
from fem_ageing.laws.registry import register_law

ENTHALPY = Parameter("activation_enthalpy", "J", (0, 3e-19), linear=True)
ENTROPY = Parameter("activation_entropy", "J/K", (-1e-21, 0), linear=True, fallback=0.0)
VOLUME = Parameter("activation_volume", "m^3", (1e-29, 1e-20), logarithmic=True)
PERMITTIVITY = Parameter("permittivity", "", (1, 1e3), logarithmic=True, default=2.3)


def log_barrier_time(p: Values, temperature: Any) -> Any:
    """ln[(h / kT) exp(ΔG / kT)], with ΔG = ΔH − TΔS."""
    kt = BOLTZMANN * temperature
    return np.log(PLANCK / kt) + p["activation_enthalpy"] / kt - p["activation_entropy"] / BOLTZMANN


def maxwell_stress(p: Values, s: Stress) -> Any:
    """½ ε0 εr E², in Pa."""
    return VACUUM_PERMITTIVITY * p["permittivity"] * (s.field * V_PER_M) ** 2 / 2


def _log_prefactor(p: Values, s: Stress) -> Any:
    return log_barrier_time(p, s.temperature) - np.log(2 * np.where(s.frequency > 0, s.frequency, 1.0))


@register_law
class Crine(LifeLaw):
    """L = h/(2fkT) exp(ΔG/kT) csch x, with x = ε0 εr ΔV E²/(2kT). f is a number of hertz, left out for DC."""

    name = "crine"
    parameters: ClassVar[tuple[Parameter, ...]] = (ENTHALPY, ENTROPY, VOLUME, PERMITTIVITY)
    stresses = ("field", "temperature")
    source = CRINE
    uses_frequency = physical_field = True

    def tilt(self, p: Values, s: Stress) -> Any:
        return p["activation_volume"] * maxwell_stress(p, s) / (BOLTZMANN * s.temperature)

    def log_life(self, p: Values, s: Stress) -> Any:
        return _log_prefactor(p, s) + log_csch(self.tilt(p, s))


@register_law
class CrineLine(Crine):
    """L = h/(2fkT) exp(ΔG/kT − x), the high-field line. Its ΔG exceeds that of `crine` by kT ln 2."""

    name, family = "crine-line", "crine"
    source = f"{CRINE}; {MARUNGSRI}"

    def log_life(self, p: Values, s: Stress) -> Any:
        return _log_prefactor(p, s) - self.tilt(p, s)


@register_law
class CrineLambda(Crine):
    """Crine's law with x = eλE/kT, the work on an electron over a scattering length λ."""

    name, family = "crine-lambda", "crine"
    parameters = (ENTHALPY, ENTROPY, Parameter("scattering_length", "nm", (1e-2, 1e3), logarithmic=True))
    source = f"{CAO}, equation 3-22"

    def tilt(self, p: Values, s: Stress) -> Any:
        work = ELEMENTARY_CHARGE * p["scattering_length"] * 1e-9 * s.field * V_PER_M
        return work / (BOLTZMANN * s.temperature)


@register_law
class CrineStrain(Crine):
    """Crine's law with the strain energy dv σ²/(2Y) added to ΔG, σ = ½ ε0 εr E²; for fields above 60 kV/mm."""

    name, family = "crine-strain", "crine"
    parameters = (
        *Crine.parameters,
        Parameter("compression_volume", "m^3", (0, 1e-22), linear=True),
        Parameter("modulus", "MPa", (1e-3, 1e6), logarithmic=True, default=100.0),
    )

    def log_life(self, p: Values, s: Stress) -> Any:
        energy = p["compression_volume"] * maxwell_stress(p, s) ** 2 / (2e6 * p["modulus"])
        return super().log_life(p, s) + energy / (BOLTZMANN * s.temperature)
