"""All the checks of a study. The worst of them is its decision."""

import math
from collections.abc import Sequence

from fem_ageing.analyses.lives.computing import ComputedLives
from fem_ageing.analyses.lives.defects import DefectResult
from fem_ageing.analyses.lives.qualification import QualificationResult
from fem_ageing.analyses.verdict.ageing import check_ageing, check_growth
from fem_ageing.analyses.verdict.breakdown import check_breakdown
from fem_ageing.analyses.verdict.decision import Decision, Finding, worst
from fem_ageing.analyses.verdict.discharge import check_discharge, check_routine_test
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
        findings.append(
            (excess, Finding("temperature", decision, ground, value, limit, "degC", {"table": substance.where}))
        )
    return worst(finding for _, finding in sorted(findings, key=lambda each: -each[0])) if findings else None


def check_drawing(study: Study) -> Finding | None:
    """The field is wrong beside a face that should have had a name."""
    count = study.case.specimen.unnamed_faces
    return Finding("drawing", Decision.OPEN, "unnamed", facts={"count": count}) if count else None


def run_checks(
    study: Study,
    lives: ComputedLives,
    findings: Findings,
    defects: Sequence[DefectResult],
    test: QualificationResult | None,
) -> tuple[Finding, ...]:
    """Those that apply."""
    found = (
        check_drawing(study),
        check_breakdown(study, lives),
        check_temperature(study),
        check_discharge(study, lives, defects),
        check_routine_test(study, lives, defects),
        check_ageing(study, findings, test),
        check_growth(study, lives, findings),
    )
    return tuple(each for each in found if each)
