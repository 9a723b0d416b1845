"""Empirical laws of the field alone. E is in kV/mm and C is exp(`log_prefactor`) seconds."""

from typing import Any

import numpy as np

from fem_ageing.foundation.citations import MONTANARI
from fem_ageing.laws.law import LOG_PREFACTOR, LifeLaw, Parameter, Stress, Values, log_positive
from fem_ageing.laws.registry import register_law

EXPONENT = Parameter("exponent", "", (0.2, 20), linear=True)
FIELD_COEFFICIENT = Parameter("field_coefficient", "mm/kV", (0, 10), linear=True)
THRESHOLD = Parameter("threshold", "kV/mm", (0.0, 0.9999))


def above_threshold(log_life: Any, excess: Any) -> Any:
    return np.where(excess > 0, log_life, np.inf)


@register_law
class InversePower(LifeLaw):
    """L = C E^−n."""

    name = "inverse-power"
    parameters = (LOG_PREFACTOR, EXPONENT)
    source = f"{MONTANARI}, equation 4"

    def log_life(self, p: Values, s: Stress) -> Any:
        return above_threshold(p["log_prefactor"] - p["exponent"] * np.log(s.field), s.field)


@register_law
class InversePowerThreshold(LifeLaw):
    """L = C (E − E_T)^−μ. Montanari's time of tree growth, `montanari-tree`, has this form too."""

    name, aliases = "inverse-power-threshold", ("montanari-tree",)
    parameters = (LOG_PREFACTOR, EXPONENT, THRESHOLD)
    source = f"{MONTANARI}, equations 8 and 13 to 15"

    def log_life(self, p: Values, s: Stress) -> Any:
        excess = s.field - p["threshold"]
        return above_threshold(p["log_prefactor"] - p["exponent"] * log_positive(excess), excess)


@register_law
class Exponential(LifeLaw):
    """L = C exp(−hE)."""

    name = "exponential"
    parameters = (LOG_PREFACTOR, FIELD_COEFFICIENT)
    source = MONTANARI

    def log_life(self, p: Values, s: Stress) -> Any:
        return p["log_prefactor"] - p["field_coefficient"] * s.field


@register_law
class ExponentialThreshold(LifeLaw):
    """L = C exp(−hE) (E − E_T)^−μ. The exponent μ is a setting, 1 unless given."""

    name = "exponential-threshold"
    parameters = (LOG_PREFACTOR, FIELD_COEFFICIENT, THRESHOLD, Parameter("exponent", "", (0, 20), default=1.0))
    source = f"{MONTANARI}, equation 9"

    def log_life(self, p: Values, s: Stress) -> Any:
        return InversePowerThreshold().log_life(p, s) - p["field_coefficient"] * s.field
