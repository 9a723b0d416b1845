"""Crine's water-tree length: L³ = C ε0 f t^(3/2) E² / Y.

C = ε′ n0 v0, in m³/√s, joins the liquid's permittivity with the number and the volume of the nanocavities that
it fills. Crine gives no value for it.
"""

from typing import Any

from fem_ageing.foundation.constants import V_PER_M, VACUUM_PERMITTIVITY


def tree_length(constant: float, time: Any, frequency: Any, field: Any, modulus: float) -> Any:
    """In mm, for a time in s, a frequency in Hz, a field in kV/mm and a modulus in MPa."""
    strain = VACUUM_PERMITTIVITY * (field * V_PER_M) ** 2 / (modulus * 1e6)
    return 1e3 * (constant * frequency * time**1.5 * strain) ** (1 / 3)


def time_to_length(constant: float, length: float, frequency: float, field: float, modulus: float) -> float:
    return float((length / tree_length(constant, 1.0, frequency, field, modulus)) ** 2)
