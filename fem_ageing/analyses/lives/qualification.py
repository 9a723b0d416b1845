"""What the passed test demonstrates for the study's cable, with its length, its load and its defects."""

import math
from dataclasses import dataclass, replace

from fem_ageing.analyses.lives.ageing import ageing_life
from fem_ageing.analyses.lives.computing import ComputedLives
from fem_ageing.life.damage import Damage
from fem_ageing.life.passed_test import covering_exponents
from fem_ageing.reading.study.study import SoundLaw, Study

_SEARCH_TOLERANCE = 0.01
"""On a meshed life. That goes as about exp(n/2), so this leaves the exponent good to 0.02."""


@dataclass(frozen=True)
class QualificationResult:
    life_s: float
    """A lower bound on B63."""
    least_exponent: float
    """At which `life_s` reaches `service.period`; infinite where none up to 50 does."""
    length_m: float
    exponent: float
    activation_energy_eV: float
    weibull_shape: float
    confidence: float
    greatest_exponent: float
    """Infinite where `life_s` still reaches the period at 50, or never does."""
    failure_probability: float
    """An upper bound, within `service.period`."""
    equivalent_service_s: float
    """The time in service that ages the tested length as much as the test did."""


def qualification_result(study: Study, lives: ComputedLives) -> QualificationResult | None:
    if (test := study.passed_test) is None:
        return None
    length, shape, case = study.length or test.length, test.weibull_shape, study.case

    def damage(exponent: float, length: float, tolerance: float) -> Damage:
        anchored = replace(test, exponent=exponent).anchored(replace(case, tolerance=tolerance))
        return Damage.of(anchored, shape, lambda varied: ageing_life(study, varied, lives.start, shape, length))

    computed = [each.damage for each in (lives.link, lives.shells) if each and study.sound_law == SoundLaw.TEST]
    shown = min(computed, key=lambda each: each.life) if computed else damage(test.exponent, length, case.tolerance)
    as_tested = shown if length == test.length else damage(test.exponent, test.length, case.tolerance)
    least, greatest = covering_exponents(lambda exponent: damage(exponent, length, _SEARCH_TOLERANCE).at(study.period))
    return QualificationResult(
        life_s=shown.life,
        least_exponent=least,
        length_m=length,
        exponent=test.exponent,
        activation_energy_eV=test.activation_energy,
        weibull_shape=shape,
        confidence=test.confidence,
        greatest_exponent=greatest,
        failure_probability=-math.expm1(-shown.hazard(study.period)),
        equivalent_service_s=as_tested.percentile(test.confidence),
    )
