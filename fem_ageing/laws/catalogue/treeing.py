"""The times for an electrical tree to start and to grow. Constants that only multiply C are merged into it."""

from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from fem_ageing.foundation.citations import MONTANARI
from fem_ageing.laws.catalogue.electrical import FIELD_COEFFICIENT, THRESHOLD, InversePowerThreshold, above_threshold
from fem_ageing.laws.law import LOG_PREFACTOR, LifeLaw, Parameter, Stress, Values, log_expm1, log_positive
from fem_ageing.laws.registry import register_law


@register_law
class FieldEmission(LifeLaw):
    """L = C / (exp(−E_B/E) − exp(−E_B/E_T)): tree inception by injected charge. E_B = BΦ^(3/2)."""

    name = "field-emission"
    parameters = (LOG_PREFACTOR, Parameter("barrier_field", "kV/mm", (0.1, 100), logarithmic=True), THRESHOLD)
    source = f"{MONTANARI}, equation 10"

    def log_life(self, p: Values, s: Stress) -> Any:
        barrier = np.divide(p["barrier_field"], s.field)
        lacking = -np.expm1(barrier - np.divide(p["barrier_field"], p["threshold"]))
        return above_threshold(p["log_prefactor"] + barrier - log_positive(lacking), s.field - p["threshold"])


@register_law
class Bahder(LifeLaw):
    """L = C / (f (exp(b2 (E − E_T)) − 1) exp(b3 E)): tree growth. b2 is `onset`, b3 `field_coefficient`."""

    name = "bahder"
    parameters = (
        LOG_PREFACTOR,
        Parameter("onset", "mm/kV", (0.01, 30), logarithmic=True),
        FIELD_COEFFICIENT,
        THRESHOLD,
    )
    source = f"{MONTANARI}, equation 11"
    uses_frequency = ac_only = True

    def log_life(self, p: Values, s: Stress) -> Any:
        rate = log_expm1(p["onset"] * (s.field - p["threshold"])) + p["field_coefficient"] * s.field
        return p["log_prefactor"] - np.log(s.frequency) - rate


@register_law
class Dissado(LifeLaw):
    """L = C / (2f (exp(L_b α(E)) − 1)): tree growth by avalanches.

    The source leaves α(E) open. Here it has Townsend's form, L_b α = `ionisations` × exp(−`avalanche_field`/E).
    """

    name = "dissado"
    parameters = (
        LOG_PREFACTOR,
        Parameter("ionisations", "", (0.1, 1e3), logarithmic=True),
        Parameter("avalanche_field", "kV/mm", (0.05, 50), logarithmic=True),
    )
    source = f"{MONTANARI}, equation 12"
    uses_frequency = ac_only = True

    def log_life(self, p: Values, s: Stress) -> Any:
        generations = p["ionisations"] * np.exp(-np.divide(p["avalanche_field"], s.field))
        return p["log_prefactor"] - np.log(2 * s.frequency) - log_expm1(generations)


def _with_inception(growth: type[LifeLaw]) -> tuple[Parameter, ...]:
    searched = (replace(each, name=f"growth_{each.name}", linear=False) for each in growth.parameters)
    return (*FieldEmission.parameters, *searched)


class _InceptionPlusGrowth(LifeLaw):
    growth: ClassVar[type[LifeLaw]]
    source = f"{MONTANARI}, equations 10 to 15"

    def log_life(self, p: Values, s: Stress) -> Any:
        growth_values = {each.name: p[f"growth_{each.name}"] for each in self.growth.parameters}
        return np.logaddexp(
            FieldEmission().log_life(p, s), p["log_prefactor"] + self.growth().log_life(growth_values, s)
        )


@register_law
class Tree(_InceptionPlusGrowth):
    """`field-emission` plus `montanari-tree`. The growth's prefactor is relative to the inception's."""

    name, growth = "tree", InversePowerThreshold
    parameters = _with_inception(growth)


@register_law
class TreeBahder(_InceptionPlusGrowth):
    """`field-emission` plus `bahder`. The growth's prefactor is relative to the inception's."""

    name, growth = "tree-bahder", Bahder
    parameters = _with_inception(growth)
    uses_frequency = ac_only = True


@register_law
class TreeDissado(_InceptionPlusGrowth):
    """`field-emission` plus `dissado`. The growth's prefactor is relative to the inception's."""

    name, growth = "tree-dissado", Dissado
    parameters = _with_inception(growth)
    uses_frequency = ac_only = True
