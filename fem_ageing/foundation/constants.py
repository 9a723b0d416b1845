"""Physical constants (CODATA 2018) and the units used inside the package.

Lengths are in mm, voltages in kV, fields in kV/mm, temperatures in K, times in s, stresses and moduli in MPa.
Cable lengths are in m. All else is SI.
"""

BOLTZMANN = 1.380649e-23
PLANCK = 6.62607015e-34
VACUUM_PERMITTIVITY = 8.8541878128e-12
ELEMENTARY_CHARGE = 1.602176634e-19
ZERO_CELSIUS = 273.15
HOUR = 3600.0
YEAR = 365.25 * 24 * HOUR
V_PER_M = 1e6
"""In one kV/mm."""
B63 = 0.6321205588285577
"""The probability of failure at the Weibull scale, 1 − 1/e."""

POLLUTION = {
    "a": ("very light", 22.0),
    "b": ("light", 27.8),
    "c": ("medium", 34.7),
    "d": ("heavy", 43.3),
    "e": ("very heavy", 53.7),
}
"""Each class with its least creepage, in mm for each kV to earth: IEC TS 60815-1, quoted second hand."""
