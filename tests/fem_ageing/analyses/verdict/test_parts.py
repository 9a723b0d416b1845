"""How the checks and the lives make up a verdict."""

import json
import math
from dataclasses import asdict, replace
from types import SimpleNamespace as Stub

import pytest
from stand_ins import CABLE, TWO_LAYERS, lives_of, mechanism, own_law, passed_test, study, without_law

from fem_ageing.analyses.lives.mechanism import Cause, Mechanism, Omission, Standing
from fem_ageing.analyses.verdict.alternatives import Alternative
from fem_ageing.analyses.verdict.checks import all as checks
from fem_ageing.analyses.verdict.checks.states import Kind
from fem_ageing.analyses.verdict.checks.table import PlaceStress
from fem_ageing.analyses.verdict.checks.table import Tested as InTest
from fem_ageing.analyses.verdict.decision import Decision, Finding, Where
from fem_ageing.analyses.verdict.evidence import Evidence
from fem_ageing.analyses.verdict.sentences.not_checked import not_checked
from fem_ageing.analyses.verdict.sentences.one_life import one_life
from fem_ageing.analyses.verdict.standing import Findings
from fem_ageing.analyses.verdict.verdict import StressRow, Verdict
from fem_ageing.reading.study.study import SoundLaw
from support import YEAR

RATED = {"material.rated_temperature": "90 degC"}


def evidence_of(*changes):
    asked = study(RATED, *changes)
    return Evidence.of(asked, lives_of(asked))


def test_every_check_gets_its_own_stresses_and_all_that_apply_are_kept(monkeypatch):
    names = "drawing", "breakdown", "temperature", "creepage", "discharge", "routine_test", "ageing", "growth"
    for name in names:
        monkeypatch.setattr(checks, f"check_{name}", lambda *given, name=name: name != "drawing" and (name, *given))
    monkeypatch.setattr(checks, "deciding", lambda given: ("deciding", given))
    lives = Stub(study="study", defects="defects")
    breakdown, interface, flashover, ageing = stresses = [
        Stub(check=name) for name in ("breakdown", "interface", "flashover", "ageing")
    ]
    assert checks.run_checks(lives, "findings", "test", stresses) == (
        ("breakdown", lives, [breakdown]),
        ("temperature", "study"),
        ("deciding", [interface]),
        ("deciding", [flashover]),
        ("creepage", "study"),
        ("discharge", "study", lives, "defects"),
        ("routine_test", "study", lives, "defects"),
        ("ageing", "study", "findings", "test", [ageing]),
        ("growth", "study", lives, "findings"),
    )


def test_the_evidence_of_a_sound_plaque():
    found = evidence_of(passed_test(weibull_shape=1))
    assert [(each.name, each.ground) for each in found.checks] == [
        ("breakdown", "within limit"),
        ("temperature", "within"),
        ("ageing", "test time"),
    ]
    assert ([each.check for each in found.stresses], found.defects) == (["breakdown", "ageing"], ())
    assert found.qualification.equivalent_service_s == pytest.approx(2**9 * YEAR)
    assert found.probability == pytest.approx(1 - 0.1 ** (40 / 2**9))


def other(years):
    life = None if years is None else years * YEAR
    return Alternative("it", life, Standing.TESTED, {"key": 1}, "a test")


def test_a_verdict_holds_the_life_beside_the_decision():
    evidence = evidence_of(own_law(1600))
    found = Verdict.of(evidence, (other(50), other(None)), every=False)
    assert (found.decision, found.standing, found.governed_by) == ("pass", "tested", "shells")
    assert (found.life_s, found.failure_probability) == pytest.approx((400 * YEAR, 1 - math.exp(-0.1)))
    assert (found.meets_period, found.settled, found.shortest_life_s) == (True, True, 50 * YEAR)
    assert found.alternatives == (other(50), other(None))
    assert found.headline.startswith("Pass: every check is met")
    assert found.text.endswith("With it the life is about 50 years.")
    assert found.not_checked[-1] == "Water, workmanship and outside damage are not checked."
    assert not Verdict.of(evidence, (other(39),), every=False).settled
    assert [Verdict.of(evidence, (), every=each).shortest_life_s for each in (True, False)] == [found.life_s, None]


def test_a_verdict_without_a_life():
    asked = without_law(study(RATED, {"service.voltage": "60 kV"}))
    found = Verdict.of(Evidence.of(asked, lives_of(asked)), (), every=True)
    assert (found.decision, found.standing, found.settled) == ("open", "contradicted", False)
    assert {found.life_s, found.governed_by, found.meets_period, found.failure_probability, found.shortest_life_s} == {
        None
    }
    finding = Finding("drawing", Decision.OPEN, "unnamed", facts={"count": 1})
    assert Verdict.by_checks([finding], "text", ["this"]).not_checked == ("this",)


def test_a_stored_verdict_opens_with_its_decisions():
    verdict = Verdict.of(evidence_of(own_law(1600)), (other(50),), every=True)
    verdict = replace(verdict, checks=(replace(verdict.checks[0], at_mm=(1.0, 2.0)), *verdict.checks[1:]))
    stored = json.loads(json.dumps(asdict(verdict)))
    opened = Verdict.from_dict(stored)
    assert opened == verdict
    assert [each.decision.rank for each in (opened, *opened.checks)] == [0] * 4
    assert opened.standing is Standing.TESTED
    del stored["not_checked"]
    assert Verdict.from_dict(stored) == replace(verdict, not_checked=())


@pytest.mark.parametrize(("kind", "tested"), [(Kind.IMPULSE, InTest(6, 7)), (Kind.EVENT, None)])
def test_a_row_of_the_stresses(kind, tested):
    stress = PlaceStress("interface", Where("here", "now", (1, 2)), 3, 0.5, 4, tested=tested, facts={"kind": kind})
    row = "interface", "here", "now", (1, 2), 3, 0.5, bool(tested), 4, tested and 6, "pass", "within limit"
    assert StressRow.of(stress) == StressRow(*row)


NO_LAW = Mechanism.omitted(Cause.SHELLS, Omission.NO_LAW)
NO_LINE = Mechanism.omitted(Cause.GROWTH, Omission.NO_LINE)


def with_lives(*mechanisms, law=SoundLaw.STUDY, defects=(), usual=True):
    findings = Findings(mechanisms, within_practice=usual)
    return Evidence(Stub(period=40 * YEAR, sound_law=law), None, findings, defects, None, (), ())


def ageing(years):
    return mechanism(Cause.SHELLS, years * YEAR)


@pytest.mark.parametrize(
    ("evidence", "meets"),
    [
        (with_lives(ageing(40)), True),
        (with_lives(ageing(39)), False),
        (with_lives(NO_LAW), None),
        (with_lives(NO_LAW, mechanism(Cause.GROWTH, math.inf)), None),
        (with_lives(ageing(math.inf)), True),
        (with_lives(ageing(40), NO_LINE), None),
        (with_lives(ageing(39), NO_LINE), False),
        (with_lives(ageing(39), law=SoundLaw.PRESET), None),
        (with_lives(ageing(39), law=SoundLaw.PRESET, usual=False), False),
        (with_lives(ageing(39), law=SoundLaw.PRESET, defects=[0]), False),
        (with_lives(ageing(50), mechanism(Cause.WATER_TREE, YEAR), law=SoundLaw.PRESET), False),
    ],
)
def test_a_life_meets_the_period_only_if_nothing_is_left_out(evidence, meets):
    assert evidence.meets_period is meets


def test_the_alternatives_on_the_other_side_of_the_period_come_shortest_first():
    others = [other(each) for each in (50, 39, None, 1e-8, 40, 0)]
    assert with_lives(ageing(45)).across(others) == [other(0), other(1e-8), other(39)]
    assert with_lives(ageing(9)).across(others) == [other(40), other(50)]
    assert with_lives(NO_LAW).across(others) == []


def test_the_first_page_gives_the_life_on_which_a_passed_test_decides():
    cable = CABLE | {"cable.length": "10 km"}
    short = one_life(evidence_of(cable, passed_test(years=0.1, length="10 m")))
    assert short.startswith("Life in service that equals the passed test, for 10 m: 51.2 years. The test proves less")
    long = one_life(evidence_of(cable, passed_test(years=1.5, length="10 m")))
    assert long.startswith("Characteristic life (B63) of 10 km, by ageing: at least 84 years.")


def test_the_first_page_says_what_its_life_leaves_out():
    evidence = evidence_of(CABLE, own_law(1600, specimen_volume="1 m^3"))
    assert one_life(evidence).startswith("Characteristic life (B63) of a test specimen of the law, by ageing")
    corner = Mechanism.omitted(Cause.WEAKEST_LINK, Omission.SHARP_CORNER)
    findings = replace(evidence.findings, mechanisms=(*evidence.findings.mechanisms, corner))
    tested = study(CABLE, own_law(1600), routine_test={"voltage": "30 kV", "limit": "5 pC"})
    text = one_life(replace(evidence, findings=findings, study=tested))
    assert ", if the routine test missed no void." in text
    assert "leaves out the insulation close to the sharp corners" in text


def test_the_first_page_gives_an_error_that_shows_in_the_digits_of_its_life():
    evidence = evidence_of(own_law(1600))
    rough = replace(evidence.findings.first, error=100 * YEAR)
    assert "about 400 years ± 25%." in one_life(replace(evidence, findings=Findings((rough,))))


def test_a_warning_on_a_laws_range_names_the_material_where_there_are_several():
    cautions = lives_of(study(TWO_LAYERS, own_law(1600, (1.5, 4)))).shells.cautions
    assert cautions == (
        "The power-arrhenius law is used at 1 kV/mm, outside its tested range of 1.5 to 4 kV/mm (in layer 1).",
    )


def test_a_tree_from_metal_that_stays_is_named_as_not_checked():
    def is_named(grows):
        found = not_checked(study(defects=[{"kind": "protrusion", "radius": "0.1 mm", "grows": grows}]))
        return any(each.startswith("A tree from a protrusion") for each in found)

    assert (is_named(False), is_named(True)) == (True, False)
