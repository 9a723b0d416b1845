"""Two-state laws: life ends when a critical fraction of the polymer's units has changed state."""

from typing import Any

import numpy as np

from fem_ageing.foundation.citations import COOPER
from fem_ageing.foundation.constants import BOLTZMANN, PLANCK, V_PER_M, VACUUM_PERMITTIVITY
from fem_ageing.laws.catalogue.crine import ENTROPY
from fem_ageing.laws.law import LifeLaw, Parameter, Stress, Values
from fem_ageing.laws.registry import register_law

_BARRIER = (
    Parameter("activation_enthalpy", "K", (0, 2e4), linear=True),
    ENTROPY,
    Parameter("energy_difference", "K", (10, 5e3), logarithmic=True),
    Parameter("critical_fraction", "", (0.02, 0.98)),
)


def _two_state(p: Values, temperature: Any, forward: Any, backward: Any) -> Any:
    """ln of −ln(1 − A*/A_eq) / (K_f + K_b), given how far the field lowers each barrier, in K."""
    log_attempts = np.log(BOLTZMANN * temperature / PLANCK) + p["activation_entropy"] / BOLTZMANN
    up = (forward - p["activation_enthalpy"] - p["energy_difference"] / 2) / temperature
    down = (backward - p["activation_enthalpy"] + p["energy_difference"] / 2) / temperature
    total = np.logaddexp(up, down)
    reached = np.minimum(p["critical_fraction"] * np.exp(total - up), 1.0)
    return np.log(-np.log1p(-reached)) - total - log_attempts


@register_law
class DMM(LifeLaw):
    """L = h/(2kT) exp(−Sd/k + (Hdk − c/2)/T) (−ln(1 − A*/Aeq)) / cosh((Kd − c)/2T), with c = Cd E^(4b).

    Dissado, Mazzanti and Montanari's space-charge law. Aeq = 1/(1 + exp((Kd − c)/T)), and the life is infinite
    where Aeq ≤ A*. Hdk is `activation_enthalpy`, Sd `activation_entropy`, Kd `energy_difference`, A*
    `critical_fraction`, Cd `field_coefficient` (in K, for E in kV/mm) and b `field_exponent`.
    """

    name = "dmm"
    parameters = (
        *_BARRIER,
        Parameter("field_coefficient", "K", (1e-3, 1e3), logarithmic=True),
        Parameter("field_exponent", "", (0.1, 1.0)),
    )
    stresses = ("field", "temperature")
    source = f"{COOPER}, equations 2.20 and 2.21"
    physical_field = True

    def log_life(self, p: Values, s: Stress) -> Any:
        stored = p["field_coefficient"] * np.power(s.field, 4 * p["field_exponent"])
        return _two_state(p, s.temperature, stored, 0.0)


@register_law
class Lewis(LifeLaw):
    """L = −ln(1 − b*/beq) / (Kf + Kb), beq = Kf/(Kf + Kb): bonds break and mend under the stress εE².

    The stress lowers the breaking barrier by `breaking_volume` × εE² and raises the mending one by
    `repair_volume` × εE². Cooper gives no permittivity; 1.5 reproduces her DC threshold.
    """

    name = "lewis"
    parameters = (
        *_BARRIER,
        Parameter("breaking_volume", "m^3", (1e-27, 1e-22), logarithmic=True),
        Parameter("repair_volume", "m^3", (1e-27, 1e-22), logarithmic=True),
        Parameter("permittivity", "", (1, 1e3), logarithmic=True, default=1.5),
    )
    stresses = ("field", "temperature")
    source = f"{COOPER}, equations 2.29 to 2.31 and 3.1 to 3.3"
    physical_field = True

    def log_life(self, p: Values, s: Stress) -> Any:
        stress = VACUUM_PERMITTIVITY * p["permittivity"] * (s.field * V_PER_M) ** 2 / BOLTZMANN
        return _two_state(p, s.temperature, p["breaking_volume"] * stress, -p["repair_volume"] * stress)
