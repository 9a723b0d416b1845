"""The checks on the slow ways to fail: the ageing of the polymer, and growth."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from fem_ageing.analyses.lives.computing import ComputedLives
from fem_ageing.analyses.lives.growth import GrowthResult
from fem_ageing.analyses.lives.mechanism import Cause
from fem_ageing.analyses.lives.qualification import QualificationResult
from fem_ageing.analyses.verdict.decision import Decision, Finding, worst
from fem_ageing.analyses.verdict.law_range import Judgement
from fem_ageing.analyses.verdict.standing import Findings
from fem_ageing.fields.part import part_field
from fem_ageing.fields.site import Obstacle
from fem_ageing.foundation.arrays import Array
from fem_ageing.foundation.constants import HOUR, YEAR
from fem_ageing.foundation.rounding import LONGEST_SHOWN
from fem_ageing.model.needle import Needle
from fem_ageing.reading.study.study import Study

OVERSTRESS = 3.0
"""Times `service_field`: our own round figure for a field that no cable of the material bears in service."""
_BRIEF_EVENT = HOUR


def _chance(hazard: float) -> float:
    return -math.expm1(-hazard)


def _by_chance(name: str, decision: Decision, ground: str, chance: float, study: Study, **facts: Any) -> Finding:
    return Finding(name, decision, ground, chance, study.accepted_chance, facts={"period": study.period} | facts)


def _by_law(name: str, study: Study, judgement: Judgement, **facts: Any) -> Finding | None:
    """Where the study's own law condemns the insulation, or clears it."""
    decision, chance = judgement.proof(study.accepted_chance)
    if chance is None:
        return None
    return _by_chance(name, decision, "cleared" if decision == Decision.PASS else "condemned", chance, study, **facts)


def _by_test(study: Study, test: QualificationResult) -> Finding:
    """It is open where the test does not clear the ageing."""
    if test.failure_probability <= study.accepted_chance:
        return _by_chance("ageing", Decision.PASS, "test bound", test.failure_probability, study)
    if study.probability:
        return _by_chance("ageing", Decision.OPEN, "weak bound", test.failure_probability, study)
    covers = test.equivalent_service_s >= study.period
    decision, ground = (Decision.PASS, "test time") if covers else (Decision.OPEN, "short test")
    years = min(test.equivalent_service_s, LONGEST_SHOWN) / YEAR
    return Finding("ageing", decision, ground, years, study.period / YEAR, "years")


def _by_practice(study: Study, peaks: Array) -> Finding:
    """It fails where the field is far beyond practice, and is open where practice does not clear the ageing."""
    case, usual = study.case, np.array([layer.service_field for layer in study.case.layers])

    def finding(decision: Decision, ground: str, layer: int, scale: float = 1.0, times: float = 1.0) -> Finding:
        value, limit = (float(x) if x < math.inf else None for x in (scale * peaks[layer], times * usual[layer]))
        facts = {"table": study.substances[layer].where, "usual": float(usual[layer]), "in_event": scale > 1}
        return Finding("ageing", decision, ground, value, limit, "kV/mm", facts)

    shares = peaks / usual
    layer = int(shares.argmax())
    lasting = [each.voltage / case.duty.peak_voltage for each in case.surges if each.duration > _BRIEF_EVENT]
    if shares[layer] > OVERSTRESS:
        return finding(Decision.FAIL, "overstressed", layer, times=OVERSTRESS)
    for unknown in (index for index in case.solids if math.isinf(usual[index])):
        return finding(Decision.OPEN, "no service field", unknown)
    if shares[layer] * (scale := max([1.0, *lasting])) > 1:
        return finding(Decision.OPEN, "above practice", layer, scale if shares[layer] <= 1 else 1.0)
    if any(not part.void for part in study.defects):
        return finding(Decision.OPEN, "solid defect", layer)
    return (
        finding(Decision.OPEN, "probability", layer)
        if study.probability
        else finding(Decision.PASS, "practice", layer, scale)
    )


def check_ageing(study: Study, findings: Findings, test: QualificationResult | None) -> Finding | None:
    if isinstance(study.case.specimen, Needle) or not study.case.solids:  # of a needle, only the channel is aged
        return None
    peaks = part_field(study.case).peaks
    law = _by_law("ageing", study, findings.ageing, law=next((each.law.name for each in study.own_laws if each), ""))
    practice = _by_practice(study, peaks)
    tested = _by_test(study, test) if test else None
    if law and law.decision == Decision.FAIL:
        return law
    if practice.decision == Decision.FAIL and not (
        test and (test.failure_probability <= study.accepted_chance or test.equivalent_service_s >= study.period)
    ):
        return practice
    if part_field(study.case).cornered_layers:
        return replace(practice, decision=Decision.OPEN, ground="no peak")
    if study.has_unmeshed_solid:
        return replace(practice, decision=Decision.OPEN, ground="beside defect")
    cleared = (each for each in (tested, law, practice) if each and each.decision == Decision.PASS)
    return next(cleared, tested or practice)


def _cavity(study: Study, growth: GrowthResult, judgement: Judgement) -> Finding:
    if judgement.hazard:
        ground = "stalls" if growth.stall else "untested"
        untested = Finding("growth", Decision.OPEN, ground, limit=study.accepted_chance)
        return _by_law("growth", study, judgement, missed=growth.missed_error) or untested
    stops = study.case.surges and math.isinf(growth.trajectory.life)
    return Finding("growth", Decision.OPEN, "in events" if stops else "preset", limit=study.accepted_chance)


def check_growth(study: Study, lives: ComputedLives, findings: Findings) -> Finding | None:
    found = [_cavity(study, growth, judgement) for growth, judgement in findings.cavities if growth.trajectory.stages]
    cleared = [each for each in found if each.decision == Decision.PASS]
    if len(cleared) > 1:  # the chances on different lines add
        together = 1 - math.prod(1 - (each.value or 0.0) for each in cleared)
        passes = together <= study.accepted_chance
        found.insert(
            0,
            replace(cleared[0], value=together)
            if passes
            else Finding("growth", Decision.OPEN, "untested", limit=study.accepted_chance),
        )
    for number, obstacle in lives.obstacles.items():
        ground = "corner" if obstacle == Obstacle.CORNER else "not computed"
        found.append(Finding("growth", Decision.OPEN, ground, facts={"number": number, "obstacle": obstacle}))
    if lives.gas_discharges:
        found.append(Finding("growth", Decision.OPEN, "gas"))
    for tree in (each for each in findings.mechanisms if each.cause == Cause.WATER_TREE):
        # Its law has no recorded range, so it can condemn but not clear.
        crosses = _chance(tree.hazard(study.period)) > study.accepted_chance
        decision, ground = (Decision.FAIL, "tree crosses") if crosses else (Decision.OPEN, "tree")
        years = min(tree.life, LONGEST_SHOWN) / YEAR
        found.append(Finding("growth", decision, ground, years, study.period / YEAR, "years"))
    return worst(found) if found else None
