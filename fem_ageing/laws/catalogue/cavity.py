"""Laws that give the time for a cavity's wall to recede by a distance of their own."""

from typing import Any

import numpy as np

from fem_ageing.foundation.citations import CAO, MONTANARI
from fem_ageing.laws.catalogue.crine import PERMITTIVITY
from fem_ageing.laws.law import LifeLaw, Parameter, Stress, Values
from fem_ageing.laws.registry import register_law


@register_law
class Electromechanical(LifeLaw):
    """v = 1 µm/s × (E/E_c)⁴ (εr/2.3)² (100 MPa/Y); the life is the time for 1 µm.

    It rests on one point: polyethylene with εr 2.3 and Y 100 MPa cracks by 1 µm in a second at E_c = 400 kV/mm.
    It has no temperature or frequency in it. In a study, εr and Y are the material's.
    """

    name = "electromechanical"
    parameters = (
        Parameter("critical_field", "kV/mm", (0.1, 1e4), logarithmic=True),
        PERMITTIVITY,
        Parameter("modulus", "MPa", (1e-3, 1e6), logarithmic=True, default=100.0),
    )
    source = f"{CAO}, equation 6-36"
    physical_field = True

    def log_life(self, p: Values, s: Stress) -> Any:
        material = np.log(p["modulus"] / 100) - 2 * np.log(p["permittivity"] / 2.3)
        return material - 4 * np.log(s.field / p["critical_field"])

    def step_length(self, p: Values) -> float:
        return 1e-3


@register_law
class HotElectron(LifeLaw):
    """L = d_C / R, with R = D/t_dis and t_dis = N_CH / (2 R_el F_eff F_hot): hot electrons break C–H bonds.

    N_CH is `bond_density` × D for each area of wall, and R_el the `electron_flux` on it. The user supplies these
    rates for the void, field and temperature at hand; the law does not vary them as the cavity grows.
    """

    name = "hot-electron"
    parameters = (
        Parameter("electron_flux", "1/(m^2*s)", (1e6, 1e30), logarithmic=True),
        Parameter("hot_fraction", "", (1e-12, 1), logarithmic=True),
        Parameter("effective_fraction", "", (1e-12, 1), logarithmic=True),
        Parameter("bond_density", "1/m^3", (1e26, 1e30), logarithmic=True),
        Parameter("critical_depth", "mm", (1e-5, 1), logarithmic=True),
    )
    stresses = ()
    source = f"{MONTANARI}, equations 43 to 45"

    def log_life(self, p: Values, s: Stress) -> Any:
        broken = 2 * p["electron_flux"] * p["effective_fraction"] * p["hot_fraction"]
        return np.log(p["critical_depth"] * 1e-3 * p["bond_density"] / broken)

    def step_length(self, p: Values) -> float:
        return p["critical_depth"]
