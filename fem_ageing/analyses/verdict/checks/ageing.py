"""The checks on the slow ways to fail: the ageing of the polymer, and growth."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from fem_ageing.analyses.lives.computing import ComputedLives
from fem_ageing.analyses.lives.growth import GrowthResult
from fem_ageing.analyses.lives.mechanism import Cause
from fem_ageing.analyses.lives.qualification import QualificationResult
from fem_ageing.analyses.verdict.checks.states import Kind, occasions, stress_at
from fem_ageing.analyses.verdict.checks.table import PlaceStress, deciding
from fem_ageing.analyses.verdict.decision import Decision, Finding, Where, worst
from fem_ageing.analyses.verdict.law_range import Judgement
from fem_ageing.analyses.verdict.standing import Findings
from fem_ageing.fields.part import part_field
from fem_ageing.fields.site import Obstacle
from fem_ageing.foundation.constants import HOUR, YEAR
from fem_ageing.foundation.rounding import LONGEST_SHOWN
from fem_ageing.model.needle import Needle
from fem_ageing.reading.study.study import Study

OVERSTRESS = 3.0
"""Times `service_field`: our own round figure for a field that no cable of the material bears in service."""
_BRIEF_EVENT = HOUR
"""With all its repeats within the period."""
_WHOLE = Where("all insulation", "service")


def _chance(hazard: float) -> float:
    return -math.expm1(-hazard)


def _by_chance(name: str, decision: Decision, ground: str, chance: float, study: Study, **facts: Any) -> Finding:
    facts["period"] = study.period
    return Finding(name, decision, ground, chance, study.accepted_chance, "", facts, _WHOLE)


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
    return Finding("ageing", decision, ground, years, study.period / YEAR, "years", {}, _WHOLE)


def practice_stresses(study: Study) -> Iterator[PlaceStress]:
    """In service and in each long event. Only in service is a field far beyond practice condemned."""
    case = study.case
    wall = case.specimen.thickness if study.is_cable else None
    for occasion in occasions(study):
        is_service = occasion.kind == Kind.SERVICE
        is_long = occasion.event is not None and case.surges[occasion.event].time_within(study.period) > _BRIEF_EVENT
        if not (is_service or is_long):
            continue
        for place in (each for each in occasion.fields if len(each.layers) == 1):
            layer = place.layers[0]
            anywhere, at_screen = study.substances[layer].practice(wall)
            stress = replace(
                stress_at(study, occasion, place, "ageing"),
                bound=anywhere if anywhere < math.inf else 0.0,
                hopeless=OVERSTRESS * case.layers[layer].service_field if is_service else math.inf,
            )
            yield stress
            if at_screen < anywhere and layer == len(case.layers) - 1:
                field = float(part_field(occasion.case).extremes[layer, 1])
                where = stress.where._replace(place="insulation screen")
                yield replace(stress, where=where, value=field, bound=at_screen, tested=None)


def _by_practice(study: Study, stresses: Sequence[PlaceStress]) -> Finding | None:
    """A passed test counts for the part as a whole, and so not for these stresses one by one."""
    found = deciding(replace(each, tested=None) for each in stresses if not each.is_corner)
    if not found or found.decision != Decision.PASS:
        return found
    if any(not part.void for part in study.defects):
        return replace(found, decision=Decision.OPEN, ground="solid defect")
    return replace(found, decision=Decision.OPEN, ground="probability") if study.probability else found


def _at_corners(study: Study, stresses: Sequence[PlaceStress]) -> Finding | None:
    """Neither a law nor the integral over a tested part reaches into a corner."""
    corners = [each for each in stresses if each.is_corner]
    return deciding(replace(each, bound=0.0) if study.probability else each for each in corners)


def check_ageing(
    study: Study, findings: Findings, test: QualificationResult | None, stresses: Sequence[PlaceStress]
) -> Finding | None:
    corners = _at_corners(study, stresses)
    practice = _by_practice(study, stresses) or corners
    if practice is None or isinstance(study.case.specimen, Needle):  # of a needle, only the channel is aged
        return None
    law = _by_law("ageing", study, findings.ageing, law=next((each.law.name for each in study.own_laws if each), ""))
    tested = _by_test(study, test) if test else None
    if law and law.decision == Decision.FAIL:
        return law
    outlasted = test and (
        test.failure_probability <= study.accepted_chance or test.equivalent_service_s >= study.period
    )
    if practice.decision == Decision.FAIL and not outlasted:
        return practice
    if study.has_unmeshed_solid:
        return replace(practice, decision=Decision.OPEN, ground="beside defect")
    cleared = (each for each in (tested, law, practice) if each and each.decision == Decision.PASS)
    found = next(cleared, tested or practice)
    return worst([found, corners] if corners else [found])


def _cavity(study: Study, growth: GrowthResult, judgement: Judgement) -> Finding:
    if judgement.hazard:
        ground = "stalls" if growth.stall else "untested"
        untested = Finding("growth", Decision.OPEN, ground, limit=study.accepted_chance)
        return _by_law("growth", study, judgement, missed=growth.missed_error) or untested
    stops = study.case.surges and math.isinf(growth.trajectory.life)
    return Finding("growth", Decision.OPEN, "in events" if stops else "preset", limit=study.accepted_chance)


def check_growth(study: Study, lives: ComputedLives, findings: Findings) -> Finding | None:
    def at(number: int) -> Where:
        name = "channel" if isinstance(study.case.specimen, Needle) else f"defect {number}"
        return Where(name, "service", lives.position_of(number))

    found = [
        replace(_cavity(study, growth, judgement), where=at(growth.leading_defect))
        for growth, judgement in findings.cavities
        if growth.trajectory.stages
    ]
    cleared = [each for each in found if each.decision == Decision.PASS]
    if len(cleared) > 1:  # the chances on different lines add
        together = 1 - math.prod(1 - (each.value or 0.0) for each in cleared)
        passes = together <= study.accepted_chance
        found.insert(
            0,
            replace(cleared[0], value=together)
            if passes
            else replace(cleared[0], decision=Decision.OPEN, ground="untested", value=None),
        )
    for number, obstacle in lives.obstacles.items():
        ground = "corner" if obstacle == Obstacle.CORNER else "not computed"
        facts = {"number": number, "obstacle": obstacle}
        found.append(Finding("growth", Decision.OPEN, ground, facts=facts, where=at(number)))
    if lives.gas_discharges:
        found.append(Finding("growth", Decision.OPEN, "gas", where=Where("gas", "service")))
    for tree in (each for each in findings.mechanisms if each.cause == Cause.WATER_TREE):
        # Its law has no recorded range, so it can condemn but not clear.
        crosses = _chance(tree.hazard(study.period)) > study.accepted_chance
        decision, ground = (Decision.FAIL, "tree crosses") if crosses else (Decision.OPEN, "tree")
        years = min(tree.life, LONGEST_SHOWN) / YEAR
        where = Where("water tree", "service")
        found.append(Finding("growth", decision, ground, years, study.period / YEAR, "years", {}, where))
    return worst(found) if found else None
