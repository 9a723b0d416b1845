"""The life that a passed test demonstrates, as a law of sound insulation.

With a rate of ageing g = Eⁿ exp(−Ea/kT), and D the integral of g^β over the insulation, a length that survived a
time t shows at confidence c that B63 ≥ t (D_test / (D_service × −ln(1 − c)))^(1/β).
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any

from fem_ageing.foundation.constants import BOLTZMANN, ELEMENTARY_CHARGE
from fem_ageing.laws.parameter_set import ParameterSet
from fem_ageing.laws.registry import get_law
from fem_ageing.life.shells import hazard
from fem_ageing.life.weakest_link import sound_life
from fem_ageing.model.case import Case, Dielectric, Duty
from fem_ageing.model.defects import State
from fem_ageing.model.specimen import Specimen

STEEPEST = 50.0
_EXPONENTS = (0.0, 4.0, 9.0, 15.0, 22.0, 32.0, STEEPEST)


@dataclass(frozen=True)
class PassedTest:
    """A length of `specimen`, without defects, survived this. Its wall was at one temperature."""

    voltage: float
    duration: float
    temperature: float
    length: float
    exponent: float
    activation_energy: float
    weibull_shape: float
    confidence: float
    specimen: Specimen
    layers: tuple[Dielectric, ...] = ()
    """Where they are those of another study."""

    def covers(self, period: float, temperature: float) -> float:
        """The share of the test's field that ages as much in that period as the test did, and at most all of it."""
        warmer = self.activation_energy * ELEMENTARY_CHARGE / BOLTZMANN * (1 / temperature - 1 / self.temperature)
        return math.exp(min((math.log(self.duration / period) + warmer) / self.exponent, 0.0))

    def _life_in_test(self, case: Case, shape: float) -> float:
        steady = Duty.steady(self.voltage, self.temperature, case.duty.frequency)
        duty = replace(steady, mechanical=case.duty.mechanical, reversals=case.duty.reversals)
        tested = replace(case, duty=duty, start=State.sound(self.specimen), surges=(), during=None)
        if self.layers and case.shell_law:
            tested = replace(tested, layers=self.layers).with_shell_law(case.shell_law)
        return sound_life(tested, shape, self.length)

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
            specimen_volume=self.specimen.volume(self.length),
            weibull_shape=self.weibull_shape,
        )
        shown = self.duration * math.pow(-math.log1p(-self.confidence), -1 / self.weibull_shape)
        prefactor = math.log(shown / self._life_in_test(case.with_shell_law(law), self.weibull_shape))
        return case.with_shell_law(replace(law, values=values | {"log_prefactor": prefactor}))


@dataclass(frozen=True, eq=False)
class TestedPart:
    """The part that passed the tests in [qualification]: this one, or a similar one."""

    case: Case
    """Without defects."""
    lasting: PassedTest | None
    impulse: float | None
    """The peak in kV."""
    twins: Mapping[int, int]
    """For each of the study's layers, the tested one of the same name and values."""
    differences: Mapping[int, str | None]
    """For each other layer, the value that differs; None where the tested part has no such material."""
    is_same: bool
    study: str = ""
    """The file, where it is another study's part."""
    inputs: Mapping[str, Any] = field(default_factory=dict)
    """Of that study."""


def covering_exponents(damage: Callable[[float], float]) -> tuple[float, float]:
    """The least and the greatest exponent at which the damage over the period is at most 1.

    Both are infinite where none up to `STEEPEST` will do, and the greatest is where that one still does. A higher
    exponent is worse wherever the field in service exceeds the test's.
    """
    from scipy.optimize import brentq, minimize_scalar

    @cache
    def excess(exponent: float) -> float:
        return math.log(min(max(damage(exponent), 1e-300), 1e300))

    def edge(inside: float, outside: float) -> float:
        return float(brentq(excess, inside, outside, xtol=1e-4))

    inside = next((each for each in _EXPONENTS if excess(each) <= 0), None)
    if inside is None:  # a narrow range may lie between two of them
        best = min(range(len(_EXPONENTS)), key=lambda k: excess(_EXPONENTS[k]))
        around = _EXPONENTS[max(best - 1, 0) : best + 2]
        inside = float(minimize_scalar(excess, bounds=(around[0], around[-1]), options={"xatol": 0.05}).x)
        if excess(inside) > 0:
            return math.inf, math.inf
    least = edge(inside, max(each for each in _EXPONENTS if each < inside)) if inside else 0.0
    return least, edge(inside, STEEPEST) if excess(STEEPEST) > 0 else math.inf
