"""The life of a verdict, in sentences. They inform, and decide nothing."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from fem_ageing.analyses.lives.growth import GrowthResult, Stall
from fem_ageing.analyses.lives.mechanism import Cause, Mechanism, Omission, Standing, Use
from fem_ageing.analyses.lives.qualification import QualificationResult
from fem_ageing.analyses.verdict.alternatives import Alternative
from fem_ageing.analyses.verdict.decision import Decision, Finding
from fem_ageing.analyses.verdict.evidence import Evidence
from fem_ageing.analyses.verdict.standing import Findings
from fem_ageing.foundation.constants import YEAR
from fem_ageing.foundation.rounding import (
    LONGEST_SHOWN,
    at_most,
    cable_length,
    chance,
    not_converged,
    number,
    percent,
    rough_life,
    rough_time,
)
from fem_ageing.laws.law import Stress
from fem_ageing.reading.study.study import Study

_VISIBLE_ERROR = 0.05
_LEFT_OUT = {
    Omission.SHARP_CORNER: "This life leaves out the insulation close to the sharp corners, which would fail first.",
    Omission.NO_LINE: "This life leaves out a defect whose growth was not computed, and which may fail much sooner.",
    Omission.BESIDE_DEFECT: "This life leaves out the faster ageing beside a protrusion or a contaminant.",
}


def shown_life(life: float | None, standing: Standing | None, missed: float = 0.0) -> str:
    """To the digits that its standing supports. `missed` is its relative error, if that misses the tolerance."""
    if not life:
        return "none" if life is None else "fails at once"
    text = rough_life(life, 3 if standing == Standing.TESTED else 2, down=standing == Standing.DEMONSTRATED)
    if life >= LONGEST_SHOWN:
        return text
    return f"{'at least' if standing == Standing.DEMONSTRATED else 'about'} {text}{not_converged(missed)}"


def _sensitivity(use: Use, frequency: float, study: Study) -> str:
    field, temperature, duty = use.fields[1], use.temperatures[1], study.case.duty
    stress = Stress(
        field * np.array([1, 1.1, 1]),
        temperature + np.array([0, 0, 10]),
        frequency,
        duty.mechanical,
        duty.reversals,
        *use.cavity,
    )
    here, *others = use.law.log_life(stress).tolist()
    by_field, by_heat = (-math.expm1(min(each - here, 0.0)) if math.isfinite(here) else 0.0 for each in others)
    if max(by_field, by_heat) < 0.01:
        return ""
    cause = "10% more field" if by_field >= by_heat else "10 K more"
    modulus = " The life is proportional to the modulus." if use.law.law.name == "electromechanical" else ""
    return f" With {cause}, the life is {chance(max(by_field, by_heat))} shorter.{modulus}"


def _cavity(evidence: Evidence, first: Mechanism, growth: GrowthResult) -> str:
    study, kind = evidence.study, evidence.defects[growth.failed_by or 0].kind
    what = f"The {kind} grows"
    if kind == "void":
        in_service = any(each.discharges for each in evidence.defects)
        what = f"A void {'discharges in service' if in_service else 'is started by an overvoltage'} and grows"
    where = ""
    if study.defects_repeat and study.length:
        where = f", with one in every {cable_length(study.unit_length)} of {cable_length(study.length)}"
    if first.life >= LONGEST_SHOWN:
        return f"{what}, but by this law too slowly to limit the life{where}."
    if growth.trajectory.end.at_surface:
        return f"{what}. The cavity has broken through to the surface after {shown_life(first.life, first.standing)}."
    return f"{what} through the insulation in {shown_life(first.life, first.standing)}{where}."


def scaled_size(study: Study, first: Mechanism) -> str | None:
    """That a life by ageing belongs to. None where it is the law's own specimen."""
    is_scaled = first.use and first.use.law.specimen_volume
    return study.case.specimen.extent(study.length) if study.length and is_scaled else None


def _conclusion(evidence: Evidence, first: Mechanism) -> str:
    study, noun = evidence.study, evidence.study.case.specimen.words.noun
    life, length = shown_life(first.life, first.standing), study.length and study.case.specimen.extent(study.length)
    within = f"the chance of a failure within {rough_time(study.period, 4)} is"
    if first.cause == Cause.BREAKDOWN:
        return f"The {noun} breaks down as soon as the field reaches the dielectric strength."
    if first.life == 0:
        return f"The field exceeds the dielectric strength all the way across, so the {noun} fails at once."
    if first.cause == Cause.GROWTH and evidence.lives.growth:
        return _cavity(evidence, first, evidence.lives.growth)
    if first.cause == Cause.WATER_TREE:
        return f"The time for a water tree to cross the insulation is {life}, by the constant that the study gives."
    if first.cause == Cause.POPULATION:
        return f"Voids that discharge limit the life: in {length}, {within} {chance(evidence.probability)}."
    place = "beside the defects " if first.cause == Cause.WEAKEST_LINK and evidence.defects else ""
    if first.standing == Standing.DEMONSTRATED and first.life < LONGEST_SHOWN and (test := study.passed_test):
        bound = f", and that {within} {at_most(evidence.probability)}" if evidence.probability <= 0.99 else ""
        return (
            f"At {percent(test.confidence)} confidence the passed test shows that the characteristic life (B63) "
            f"{place}in {length} is {life}{bound}."
        )
    if math.isinf(first.life):
        return f"The insulation {place}is below the law's threshold, so by that law it does not age."
    if first.life >= LONGEST_SHOWN:
        return f"By this law, electrical ageing of the insulation {place}does not limit the life."
    size = f"in {length}" if scaled_size(study, first) else "for the volume of the law's own specimen"
    return (
        f"By the law, the characteristic life (B63) {place}is {life} {size}, and {within} "
        f"{chance(evidence.probability)}."
    )


def exponent_range(test: QualificationResult) -> str:
    """Of the exponents at which the demonstrated B63 reaches the period, rounded inwards."""
    if math.isinf(test.least_exponent):
        return "no exponent"
    least = f" from {math.ceil(10 * test.least_exponent) / 10:g}" if test.least_exponent else ""
    if math.isinf(test.greatest_exponent):
        return f"any exponent{least}"
    return f"an exponent{least} up to {math.floor(10 * test.greatest_exponent) / 10:g}"


def equal_service(evidence: Evidence) -> Finding | None:
    """The check on ageing, where it passes because the test lasted long enough."""
    return next((each for each in evidence.checks if each.ground == "test time"), None)


def _basis(evidence: Evidence, first: Mechanism) -> Iterator[str]:
    study, noun = evidence.study, evidence.study.case.specimen.words.noun
    if first.standing == Standing.DEMONSTRATED and (test := evidence.qualification):
        yield (
            f"That B63 reaches {rough_time(study.period, 4)} for {exponent_range(test)}; {test.exponent:g} is "
            f"assumed, with an activation energy of {test.activation_energy_eV:g} eV."
        )
        if 100 * YEAR < first.life < LONGEST_SHOWN and evidence.decision == Decision.PASS:
            yield f"Electrical ageing is unlikely to limit this {noun}. Other causes will come first."
        if first.life < study.period and evidence.decision != Decision.FAIL:
            yield "This life is a lower bound. The true life may be much longer, and a harder test could show that."
        if equal_service(evidence):
            yield (
                "The check on ageing does not use this bound. It asks whether the test aged the tested length as much "
                "as the period does. To decide by the chance of a failure, set service.probability."
            )
    elif (use := first.use) and use.departures:
        trust = "only a rough guide" if math.isfinite(first.life) else "uncertain"
        sensitivity = _sensitivity(use, study.case.duty.frequency, study) if first.life < LONGEST_SHOWN else ""
        yield f"The {use.law.law.name} law is used {', and '.join(use.departures)}, so this is {trust}.{sensitivity}"
    elif use:
        start = "For nearly all of that time the" if first.cause == Cause.GROWTH else "The"
        yield f"{start} {use.law.law.name} law is used inside the fields and temperatures at which it was tested."


def objection(study: Study, findings: Findings) -> str:
    """Why the law of sound insulation is in doubt; empty if it is not."""
    if (law := study.case.shell_law) is None:
        return "The material has no life law for sound insulation."
    name = f"The {study.sound_law}'s {law.law.name} law"
    if findings.chance_of_passing is not None:
        return (
            f"{name} is contradicted: by it, the chance of passing the test in [qualification] was "
            f"{chance(findings.chance_of_passing)}, yet the cable passed. Remove shells.law to rest the life "
            f"on that test."
        )
    if findings.against_practice:
        outcome = "it holds for its own test but not for service" if findings.sound_is_judged else "it is not used"
        return (
            f"{name} gives sound insulation under 10 years at a stress at which such cables serve for decades, "
            f"so {outcome}."
        )
    return ""


def left_out(findings: Findings) -> Iterator[str]:
    return (_LEFT_OUT[each.omission] for each in findings.mechanisms if each.omission in _LEFT_OUT)


def unless_missed(evidence: Evidence) -> str:
    """A population counts the voids that the routine test misses."""
    is_assumed = evidence.study.routine_test and not evidence.lives.population
    return ", if the routine test missed no void" if is_assumed else ""


def _caveats(evidence: Evidence, first: Mechanism | None) -> Iterator[str]:
    study, findings = evidence.study, evidence.findings
    if not findings.sound_is_judged:
        if first is None or first.life >= study.period or findings.chance_of_passing is not None:
            yield objection(study, findings)
            yield from ["So this life leaves out the ageing of sound insulation."] if first else []
    elif first and evidence.meets_period is None:
        yield f"That law was not measured on this {study.case.specimen.words.noun}, and is no reason to reject it."
    yield from left_out(findings) if first else ()
    if not (first and evidence.meets_period):
        return
    believed = evidence.decision == Decision.PASS and first.standing != Standing.EXTRAPOLATED
    if evidence.decision == Decision.FAIL:
        yield "Do not rely on this life: a check fails, and the life does not account for that."
    elif believed and not study.routine_test and evidence.probability <= study.accepted_chance:
        yield f"This covers {rough_time(study.period, 4)}."


def _routine_remark(evidence: Evidence) -> Iterator[str]:
    if not evidence.study.routine_test:
        return
    if (escapes := evidence.lives.escapes) is None:
        yield (
            "The worst void that could pass the routine test was not computed, since that needs one concentric "
            "dielectric. Such a void could discharge in service, and give a much shorter life."
        )
    elif worst := escapes.worst:
        life = shown_life(worst.growth.life_s, None, worst.growth.missed_error)
        yield (
            f"A void of radius {number(1e3 * worst.radius, 2)} µm at {number(worst.position, 3)} mm could pass the "
            f"routine test and still discharge. Its life would be {life}, "
            "by the growth law. The decision does not assume that it is there."
        )
    else:
        yield "No void that passes the routine test discharges in service."


def _alternatives(evidence: Evidence, alternatives: Sequence[Alternative]) -> Iterator[str]:
    as_entered = min(math.inf if evidence.findings.life is None else evidence.findings.life, LONGEST_SHOWN)
    shorter = sorted(
        (each for each in alternatives if each.life_s is not None and each.life_s < as_entered),
        key=lambda each: each.life_s or 0.0,
    )
    across = evidence.across(alternatives)
    for each in (across or shorter)[:1]:
        yield f"With {each.change} the life is {shown_life(each.life_s, each.standing, each.missed_error)}."
    for each in across[:1]:
        yield f"To choose {next(iter(each.keys))}, you need {each.settled_by}."
    yield from (f"The life with {each.change} could not be computed." for each in alternatives if each.reason)


def stall_text(evidence: Evidence, stall: Stall) -> str:
    field = f"{number(stall.tip_field_kV_per_mm, 3)} kV/mm"
    if not stall.grown_mm:
        return f"Defect {stall.defect} does not grow, since the {field} at its tip is below the law's threshold."
    study = evidence.study
    origin = study.case.specimen.words.origin if study.defects_in_part else "the live end of its field line"
    return (
        f"The cavity of defect {stall.defect} grows to a length of {number(stall.length_mm, 3)} mm and then stalls. "
        f"Its tip is then {number(stall.position_mm, 3)} mm from {origin}, where the field has fallen to the law's "
        f"threshold of {field}."
    )


def visible_error(first: Mechanism) -> str:
    """Where the error shows in the digits of the life, or misses the tolerance."""
    is_shown = 0 < first.life < LONGEST_SHOWN and (not first.converged or first.error > _VISIBLE_ERROR * first.life)
    return f" ± {percent(first.error / first.life, 2)}" if is_shown else ""


def _missed(evidence: Evidence, first: Mechanism) -> Iterator[str]:
    if first.converged:
        return
    yield "This life is not converged: its error is above the tolerance. The figures that follow from it are as rough."
    growth = evidence.lives.growth
    if first.cause == Cause.GROWTH and growth and growth.tie_error_s > growth.life_error_s / 2:
        yield "Two equal cavities are in a tie. Whichever gets ahead shields the other, so no finer mesh can settle it."


def life_text(evidence: Evidence, alternatives: Sequence[Alternative]) -> str:
    """The worst void that could pass a routine test is a remark, after the life without it."""
    as_listed = replace(evidence, findings=evidence.findings.without(Cause.ESCAPED_VOID))
    sentences = ["No life can be given."]
    if first := as_listed.findings.first:
        figure = shown_life(first.life, first.standing) + visible_error(first)
        life = f"Life: {figure} ({first.standing}){unless_missed(evidence)}."
        sentences = [life, *_missed(evidence, first), _conclusion(as_listed, first), *_basis(as_listed, first)]
    if evidence.lives.gas_discharges:
        sentences.append("A gas region discharges and wears the solid beside it, but its growth is not computed.")
    sentences[1:1] = (stall_text(evidence, each.stall) for each in evidence.lives.growths if each.stall)
    sentences += [*_caveats(as_listed, first), *_routine_remark(evidence), *_alternatives(evidence, alternatives)]
    return " ".join(sentences)
