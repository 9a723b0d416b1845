"""The life that a passed test demonstrates, as a law of sound insulation.

With a rate of ageing g = Eⁿ exp(−Ea/kT), and D the integral of g^β over the insulation, a length that survived a
time t shows at confidence c that B63 ≥ t (D_test / (D_service × −ln(1 − c)))^(1/β).
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from fem_ageing.laws.parameter_set import ParameterSet
from fem_ageing.laws.registry import get_law
from fem_ageing.life.shells import hazard
from fem_ageing.life.weakest_link import sound_life
from fem_ageing.model.case import Case, Duty

STEEPEST = 50.0
_EXPONENTS = (0.0, 4.0, 9.0, 15.0, 22.0, 32.0, STEEPEST)


@dataclass(frozen=True)
class PassedTest:
    """A length of the study's own cable, without its defects, survived this. The wall is at one temperature."""

    voltage: float
    duration: float
    temperature: float
    length: float
    exponent: float
    activation_energy: float
    weibull_shape: float
    confidence: float

    def _life_in_test(self, case: Case, shape: float) -> float:
        steady = Duty.steady(self.voltage, self.temperature, case.duty.frequency)
        duty = replace(steady, mechanical=case.duty.mechanical, reversals=case.duty.reversals)
        return sound_life(replace(case, duty=duty), shape, self.length)

    def chance_of_passing(self, case: Case, shape: float) -> float:
        """By the case's own law of sound insulation."""
        return math.exp(-hazard(self.duration, self._life_in_test(case, shape), shape))

    def anchored(self, case: Case) -> Case:
        """The case with the law by which its cable would have passed with a probability of 1 − confidence."""
        values = {"log_prefactor": 0.0, "exponent": self.exponent, "activation_energy": self.activation_energy}
        law = ParameterSet(
            get_law("power-arrhenius"),
            values,
            source="anchored on the test in [qualification]",
            specimen_volume=case.specimen.volume(self.length),
            weibull_shape=self.weibull_shape,
        )
        shown = self.duration * math.pow(-math.log1p(-self.confidence), -1 / self.weibull_shape)
        prefactor = math.log(shown / self._life_in_test(case.with_shell_law(law), self.weibull_shape))
        return case.with_shell_law(replace(law, values=values | {"log_prefactor": prefactor}))


def least_exponent(life: Callable[[float], float], period: float) -> float:
    """The least exponent at which the demonstrated life reaches the period; infinite if none up to `STEEPEST` does."""
    from scipy.optimize import brentq

    def surplus(exponent: float) -> float:
        return math.log(min(max(life(exponent) / period, 1e-300), 1e300))

    for index, exponent in enumerate(_EXPONENTS):
        if surplus(exponent) >= 0:
            return float(brentq(surplus, _EXPONENTS[index - 1], exponent, xtol=1e-4)) if index else 0.0
    return math.inf
