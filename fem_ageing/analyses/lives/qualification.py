"""What the passed test demonstrates for the study's cable, with its length, its load and its defects."""

from dataclasses import dataclass, replace

from fem_ageing.analyses.lives.computing import ComputedLives
from fem_ageing.life.passed_test import least_exponent
from fem_ageing.life.surges import life_with_surges
from fem_ageing.life.weakest_link import sound_life, weakest_link
from fem_ageing.model.case import Case
from fem_ageing.reading.study.loading import SoundLaw, Study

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


def qualification_result(study: Study, lives: ComputedLives) -> QualificationResult | None:
    if (test := study.passed_test) is None:
        return None
    length, shape = study.length or test.length, test.weibull_shape
    width = lives.link.defect_length_mm if lives.link else None

    def steady(case: Case) -> float:
        if lives.start.parts:
            return weakest_link(case, lives.start, shape, length, scaled=True, defect_length=width).life
        return sound_life(case, shape, length)

    def life(exponent: float, tolerance: float = _SEARCH_TOLERANCE) -> float:
        case = replace(test, exponent=exponent).anchored(replace(study.case, tolerance=tolerance))
        return life_with_surges(case, steady(case), steady)

    own = (lives.link or lives.shells) if study.sound_law == SoundLaw.TEST else None
    return QualificationResult(
        life_s=own.life_s if own else life(test.exponent, study.case.tolerance),
        least_exponent=least_exponent(life, study.spec.service.period),
        length_m=length,
        exponent=test.exponent,
        activation_energy_eV=test.activation_energy,
        weibull_shape=shape,
        confidence=test.confidence,
    )
