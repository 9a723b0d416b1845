"""All that a verdict rests on, as values."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from fem_ageing.analyses.lives.computing import ComputedLives
from fem_ageing.analyses.lives.defects import DefectResult
from fem_ageing.analyses.lives.qualification import QualificationResult, qualification_result
from fem_ageing.analyses.verdict.alternatives import Alternative
from fem_ageing.analyses.verdict.checks.all import list_stresses, run_checks
from fem_ageing.analyses.verdict.checks.table import PlaceStress
from fem_ageing.analyses.verdict.decision import Decision, Finding, worst
from fem_ageing.analyses.verdict.standing import Findings, find
from fem_ageing.reading.study.study import SoundLaw, Study


@dataclass(frozen=True)
class Evidence:
    study: Study
    lives: ComputedLives
    findings: Findings
    defects: Sequence[DefectResult]
    qualification: QualificationResult | None
    stresses: tuple[PlaceStress, ...]
    checks: tuple[Finding, ...]

    @classmethod
    def of(cls, study: Study, lives: ComputedLives) -> "Evidence":
        defects, findings = lives.defects, find(study, lives)
        test = qualification_result(study, lives)
        stresses = list_stresses(study, lives)
        return cls(study, lives, findings, defects, test, stresses, run_checks(lives, findings, test, stresses))

    @property
    def decision(self) -> Decision:
        return worst(self.checks).decision

    @property
    def probability(self) -> float:
        """Of a failure within the period, by all the mechanisms that have a life."""
        return -math.expm1(-self.findings.hazard(self.study.period))

    @property
    def meets_period(self) -> bool | None:
        first, period = self.findings.first, self.study.period
        if first is None or (math.isinf(first.life) and not self.findings.sound_is_judged):
            return None
        # A preset's law was not measured on this cable, so it cannot condemn one that is sound and in normal service.
        by_default = self.study.sound_law == SoundLaw.PRESET and self.findings.within_practice and not self.defects
        if first.life < period and by_default and first.cause.is_ageing:
            return None
        if first.life >= period and self.findings.is_partial:
            return None
        return first.life >= period

    def across(self, alternatives: Iterable[Alternative]) -> list[Alternative]:
        """Those whose life lies on the other side of the period, the shortest first."""
        lives = [each for each in alternatives if each.life_s is not None and self.meets_period is not None]
        other_side = [each for each in lives if ((each.life_s or 0.0) >= self.study.period) != self.meets_period]
        return sorted(other_side, key=lambda each: each.life_s or 0.0)
