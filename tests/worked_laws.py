"""For each law: parameters, and its life in seconds written out plainly, apart from the product's own form."""

from math import cosh, exp, log, sinh
from typing import NamedTuple

K, H, EPSILON, CHARGE = 1.380649e-23, 6.62607015e-34, 8.8541878128e-12, 1.602176634e-19
B = 0.9 * CHARGE / K
FREQUENCY = 50


class Worked(NamedTuple):
    values: dict
    life: object
    """Of the field E in kV/mm, T in K, the mechanical stress M in MPa, and R reversals a day."""
    threshold: float = 0.0


def heat(T):
    return 1 / 293.15 - 1 / T


def barrier(T):
    return H / (K * T) * exp((1.5e-19 + T * 2e-22) / (K * T))


def maxwell(E):
    return EPSILON * 2.3 * (1e6 * E) ** 2 / 2


def crine(E, T, *_):
    return barrier(T) / (2 * FREQUENCY) / sinh(3e-24 * maxwell(E) / (K * T))


def dmm(E, T, *_):
    c = 3.833 * E**1.6
    fraction = 1 / (1 + exp((292 - c) / T))
    return (
        H / (2 * K * T) * exp(3.8e-22 / K + (6333 - c / 2) / T) * -log(1 - 0.325 / fraction) / cosh((292 - c) / (2 * T))
    )


def lewis(E, T, *_):
    stress, attempts = 1.5 * EPSILON * (1e6 * E) ** 2, K * T / H * exp(-5.2e-22 / K)
    forward = attempts * exp(-(1309 + 103 / 2) / T + 2e-25 * stress / (K * T))
    backward = attempts * exp(-(1309 - 103 / 2) / T - 3e-25 * stress / (K * T))
    return -log(1 - 0.47 * (forward + backward) / forward) / (forward + backward)


def fallou(E, T, *_):
    return exp(25 - 0.2 * E - B * heat(T) + 30 * E * heat(T))


def montanari(E, T, *_):
    x, y = E / 35, heat(T) / heat(350)
    mu = sum((each - 1) ** 2 for each in (x, y) if each < 1)
    return fallou(E, T) / (x + y - 0.2 * x * y - 1) ** mu


def emission(E, *_):
    return exp(5) / (exp(-150 / E) - exp(-150 / 15))


def bahder(E, *_):
    return exp(20) / (FREQUENCY * (exp(0.1 * (E - 15)) - 1) * exp(0.05 * E))


def dissado(E, *_):
    return exp(16) / (2 * FREQUENCY * (exp(20 * exp(-60 / E)) - 1))


def threshold_power(E, *_):
    return exp(20) * (E - 15) ** -3


def simoni(E, T, *_):
    return exp(40) * E ** -(8 - 900 * heat(T)) * exp(-B * heat(T))


def three_stress(E, T, M, R):
    return simoni(E, T) * M ** -(2 - 400 * heat(T)) * E ** (50 * heat(T) * log(M))


def growing(values):
    relative = values | {"log_prefactor": values["log_prefactor"] - 5}
    return EMISSION | {f"growth_{name}": value for name, value in relative.items()}


BARRIER = {"activation_enthalpy": 1.5e-19, "activation_entropy": -2e-22}
CRINE = BARRIER | {"activation_volume": 3e-24}
ENERGY = {"activation_energy": 0.9}
POWER = {"log_prefactor": 40, "exponent": 8}
THRESHOLD = {"log_prefactor": 20, "exponent": 3, "threshold": 15}
SIMONI = POWER | ENERGY | {"interaction": 900}
FALLOU = {"log_prefactor": 25, "field_coefficient": 0.2, "interaction": 30} | ENERGY
EMISSION = {"log_prefactor": 5, "barrier_field": 150, "threshold": 15}
BAHDER = {"log_prefactor": 20, "onset": 0.1, "field_coefficient": 0.05, "threshold": 15}
DISSADO = {"log_prefactor": 16, "ionisations": 20, "avalanche_field": 60}
MECHANICAL = {"log_prefactor": 20, "mechanical_exponent": 4}

WORKED = {
    "crine": Worked(CRINE, crine),
    "crine-line": Worked(CRINE, lambda E, T, *_: barrier(T) / (2 * FREQUENCY) * exp(-3e-24 * maxwell(E) / (K * T))),
    "crine-lambda": Worked(
        BARRIER | {"scattering_length": 5},
        lambda E, T, *_: barrier(T) / (2 * FREQUENCY) / sinh(CHARGE * 5e-3 * E / (K * T)),
    ),
    "crine-strain": Worked(
        CRINE | {"compression_volume": 2e-21},
        lambda E, T, *_: crine(E, T) * exp(2e-21 * maxwell(E) ** 2 / 2e8 / (K * T)),
    ),
    "electromechanical": Worked({"critical_field": 400}, lambda E, *_: (400 / E) ** 4),
    "hot-electron": Worked(
        {
            "electron_flux": 1e18,
            "hot_fraction": 0.1,
            "effective_fraction": 0.2,
            "bond_density": 8e28,
            "critical_depth": 0.01,
        },
        lambda *_: 1e-5 / (2e-8 / (8e28 * 2e-8 / (2 * 1e18 * 0.2 * 0.1))),
    ),
    "inverse-power": Worked(POWER, lambda E, *_: exp(40) * E**-8),
    "inverse-power-threshold": Worked(THRESHOLD, threshold_power, 15),
    "exponential": Worked({"log_prefactor": 20, "field_coefficient": 0.2}, lambda E, *_: exp(20 - 0.2 * E)),
    "exponential-threshold": Worked(
        {"log_prefactor": 20, "field_coefficient": 0.2, "threshold": 15}, lambda E, *_: exp(20 - 0.2 * E) / (E - 15), 15
    ),
    "dmm": Worked(
        {
            "activation_enthalpy": 6333,
            "activation_entropy": -3.8e-22,
            "energy_difference": 292,
            "critical_fraction": 0.325,
            "field_coefficient": 3.833,
            "field_exponent": 0.4,
        },
        dmm,
        ((292 - 340 * log(1 / 0.325 - 1)) / 3.833) ** (1 / 1.6),
    ),
    "lewis": Worked(
        {
            "activation_enthalpy": 1309,
            "activation_entropy": -5.2e-22,
            "energy_difference": 103,
            "critical_fraction": 0.47,
            "breaking_volume": 2e-25,
            "repair_volume": 3e-25,
        },
        lewis,
        (K * (103 - 340 * log(1 / 0.47 - 1)) / (5e-13 * 1.5 * EPSILON)) ** 0.5,
    ),
    "arrhenius": Worked({"log_prefactor": -15} | ENERGY, lambda E, T, *_: exp(-15 + B / T)),
    "eyring": Worked(BARRIER, lambda E, T, *_: barrier(T)),
    "power-arrhenius": Worked(POWER | ENERGY | {"log_prefactor": 10}, lambda E, T, *_: exp(10 + B / T) * E**-8),
    "simoni": Worked(SIMONI, simoni),
    "fallou": Worked(FALLOU, fallou),
    "dakin": Worked(
        {"log_prefactor": 25, "threshold": 15, "interaction": 30} | ENERGY,
        lambda E, T, *_: exp(25 - (B + 30 * E) * heat(T)) / (FREQUENCY * (E - 15)),
        15,
    ),
    "montanari": Worked(
        FALLOU | {"threshold": 35, "threshold_temperature": 350, "coupling": 0.2},
        montanari,
        35 * (1 - heat(340) / heat(350)) / (1 - 0.2 * heat(340) / heat(350)),
    ),
    "polarity-reversal": Worked(
        POWER | {"log_reversal_factor": -7, "reversal_field_exponent": 2, "reversal_rate_exponent": 0.7},
        lambda E, T, M, R: exp(40) * E**-8 / (1 + exp(-7) * E**2 * R**0.7),
    ),
    "mechanical-power": Worked(MECHANICAL, lambda E, T, M, R: exp(20) * M**-4),
    "mechanical-threshold": Worked(
        MECHANICAL | {"mechanical_threshold": 3}, lambda E, T, M, R: exp(20) * (M - 3) ** -4
    ),
    "mechanical-arrhenius": Worked(
        {"log_prefactor": 25, "interaction": 200} | ENERGY, lambda E, T, M, R: exp(25 - (B + 200 * M) * heat(T))
    ),
    "mechanical-eyring": Worked(
        BARRIER | {"activation_volume": 1e-27}, lambda E, T, M, R: barrier(T) / 2 / sinh(1e-21 * M / (K * T))
    ),
    "three-stress": Worked(
        SIMONI | {"mechanical_exponent": 2, "mechanical_interaction": 400, "triple_interaction": 50}, three_stress
    ),
    "field-emission": Worked(EMISSION, emission, 15),
    "bahder": Worked(BAHDER, bahder, 15),
    "dissado": Worked(DISSADO, dissado),
    "tree": Worked(growing(THRESHOLD), lambda E, *_: emission(E) + threshold_power(E), 15),
    "tree-bahder": Worked(growing(BAHDER), lambda E, *_: emission(E) + bahder(E), 15),
    "tree-dissado": Worked(growing(DISSADO), lambda E, *_: emission(E) + dissado(E), 15),
}
