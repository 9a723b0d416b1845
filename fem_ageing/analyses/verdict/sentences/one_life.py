"""The one life on the first page of a report: what it is the life of, and how far to believe it."""

from collections.abc import Iterator

from fem_ageing.analyses.lives.mechanism import Cause, Mechanism, Standing
from fem_ageing.analyses.verdict.decision import Decision
from fem_ageing.analyses.verdict.evidence import Evidence
from fem_ageing.analyses.verdict.sentences.life_text import (
    equal_service,
    left_out,
    scaled_size,
    shown_life,
    unless_missed,
    visible_error,
)
from fem_ageing.analyses.verdict.sentences.wording import shown_value
from fem_ageing.foundation.rounding import LONGEST_SHOWN

_STANDINGS = {
    Standing.DEMONSTRATED: "A passed test shows this.",
    Standing.TESTED: "The law is used within the stresses at which it was tested.",
    Standing.EXTRAPOLATED: "This is only a rough guide, since no test of the law covers these stresses.",
}


def _subject(evidence: Evidence, first: Mechanism) -> str:
    study = evidence.study
    size = study.case.specimen.extent(study.length) if study.length else f"the {study.case.specimen.words.noun}"
    if first.cause.is_ageing and first.life >= LONGEST_SHOWN:
        return "Life of the insulation, by electrical ageing alone"
    if first.cause.is_ageing:
        return f"Characteristic life (B63) of {scaled_size(study, first) or 'a test specimen of the law'}, by ageing"
    if first.cause == Cause.GROWTH and study.specimen_kind == "needle":
        return "Life until the channel from the needle has grown through"
    if first.cause == Cause.GROWTH and evidence.lives.growth:
        subject = f"Life until the cavity of defect {evidence.lives.growth.failed_by or 0} has grown through"
        return f"{subject}, in {size} with such defects all along" if study.defects_repeat and study.length else subject
    return {
        Cause.POPULATION: f"Characteristic life (B63) of {size}, with its voids",
        Cause.WATER_TREE: "Life until a water tree has crossed the insulation",
    }.get(first.cause, "Life until the field reaches the dielectric strength")


def _by_equal_service(evidence: Evidence, first: Mechanism) -> Iterator[str]:
    """Where the ageing passes because the test lasted long enough, that service is the life. A bound on B63 beside it
    would seem to contradict the check."""
    study, test = evidence.study, evidence.study.passed_test
    check = equal_service(evidence)
    if not (check and test and first.standing == Standing.DEMONSTRATED):
        return
    life, extent = shown_value(check.value, "years"), study.case.specimen.extent
    yield f"Life in service that equals the passed test, for {extent(test.length)}: {life}{unless_missed(evidence)}."
    if study.length and study.length > test.length:
        yield f"The test proves less for the whole {extent(study.length)}, which has more weak places."
    yield 'The section "Life, for information" gives the lower bound that follows from the test.'


def _by_mechanism(evidence: Evidence, first: Mechanism) -> Iterator[str]:
    life = shown_life(first.life, first.standing, first.missed_error)
    if first.converged:
        life += visible_error(first)
    yield f"{_subject(evidence, first)}: {life}{unless_missed(evidence)}."
    if first.standing == Standing.DEMONSTRATED and first.life < LONGEST_SHOWN:
        yield "A passed test shows this lower bound. The true life may be much longer."
    elif first.cause != Cause.BREAKDOWN:
        yield _STANDINGS[first.standing]
    if evidence.decision == Decision.PASS and first.standing == Standing.EXTRAPOLATED:
        yield "The decision does not rest on this figure."


def one_life(evidence: Evidence) -> str:
    first = evidence.findings.without(Cause.ESCAPED_VOID).first
    if first is None:
        if evidence.lives.gas_discharges:
            return "No life is given, since the wear by the discharges in the gas is not computed."
        needless = " The decision does not need one." if evidence.decision == Decision.PASS else ""
        return f"No life is given, since the study has no life law that holds in service.{needless}"
    by_test = list(_by_equal_service(evidence, first))
    sentences = [*(by_test or _by_mechanism(evidence, first)), *left_out(evidence.findings)]
    if first.life >= evidence.study.period and not evidence.findings.sound_is_judged:
        sentences.append("This life leaves out the ageing of sound insulation.")
    if evidence.decision != Decision.PASS and (by_test or first.life >= evidence.study.period):
        sentences.append("A check above is not met, so do not rely on this life.")
    return " ".join(sentences)
