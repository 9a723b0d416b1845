"""All the checks of a study. The worst of them is its decision."""

import math
from collections.abc import Sequence

from fem_ageing.analyses.lives.computing import ComputedLives
from fem_ageing.analyses.lives.qualification import QualificationResult
from fem_ageing.analyses.verdict.checks.ageing import check_ageing, check_growth, practice_stresses
from fem_ageing.analyses.verdict.checks.breakdown import breakdown_stresses, check_breakdown
from fem_ageing.analyses.verdict.checks.discharge import check_discharge, check_routine_test
from fem_ageing.analyses.verdict.checks.surfaces import check_creepage, flashover_stresses, interface_stresses
from fem_ageing.analyses.verdict.checks.table import PlaceStress, deciding
from fem_ageing.analyses.verdict.decision import Decision, Finding, Where, worst
from fem_ageing.analyses.verdict.standing import Findings
from fem_ageing.foundation.constants import ZERO_CELSIUS
from fem_ageing.reading.study.study import Study

_TEMPERATURE_MARGIN = 0.5
"""In K."""


def check_temperature(study: Study) -> Finding | None:
    findings = []
    for substance, layer, hottest in zip(study.substances, study.case.layers, study.hottest, strict=True):
        if layer.is_gas:
            continue
        excess, rating = hottest - layer.rated_temperature, layer.rated_temperature - ZERO_CELSIUS
        decision, ground = (Decision.FAIL, "above") if excess > _TEMPERATURE_MARGIN else (Decision.PASS, "within")
        if math.isinf(rating):
            decision, ground = Decision.OPEN, "no rating"
        value, limit = round(hottest - ZERO_CELSIUS, 9), round(rating, 9) if rating < math.inf else None
        facts, where = {"table": substance.where}, Where(substance.name, "service")
        findings.append((excess, Finding("temperature", decision, ground, value, limit, "degC", facts, where)))
    return worst(finding for _, finding in sorted(findings, key=lambda each: -each[0])) if findings else None


def check_drawing(study: Study) -> Finding | None:
    """The field is wrong beside a face that should have had a name."""
    count = study.case.specimen.unnamed_faces
    where = Where("unnamed face", "service")
    return Finding("drawing", Decision.OPEN, "unnamed", facts={"count": count}, where=where) if count else None


def list_stresses(study: Study, lives: ComputedLives) -> tuple[PlaceStress, ...]:
    return (
        *breakdown_stresses(study, lives),
        *interface_stresses(study),
        *flashover_stresses(lives),
        *practice_stresses(study),
    )


def run_checks(
    lives: ComputedLives, findings: Findings, test: QualificationResult | None, stresses: Sequence[PlaceStress]
) -> tuple[Finding, ...]:
    """Those that apply."""

    def of(check: str) -> list[PlaceStress]:
        return [each for each in stresses if each.check == check]

    study = lives.study
    found = (
        check_drawing(study),
        check_breakdown(lives, of("breakdown")),
        check_temperature(study),
        deciding(of("interface")),
        deciding(of("flashover")),
        check_creepage(study),
        check_discharge(study, lives, lives.defects),
        check_routine_test(study, lives, lives.defects),
        check_ageing(study, findings, test, of("ageing")),
        check_growth(study, lives, findings),
    )
    return tuple(each for each in found if each)
