"""Each rule of a decision, on plain values."""

import math
from dataclasses import replace
from types import SimpleNamespace as Stub

import pytest

from fem_ageing.analyses.lives.mechanism import Cause, Mechanism, Standing
from fem_ageing.analyses.verdict.checks import ageing, discharge, surfaces
from fem_ageing.analyses.verdict.checks.all import check_drawing, check_temperature
from fem_ageing.analyses.verdict.checks.breakdown import solid_over_cylinder, with_strength
from fem_ageing.analyses.verdict.checks.discharge import Source, judge_source
from fem_ageing.analyses.verdict.checks.reading import Reading, check_reading
from fem_ageing.analyses.verdict.checks.states import Kind
from fem_ageing.analyses.verdict.checks.table import PlaceStress, deciding, weigh
from fem_ageing.analyses.verdict.checks.table import Tested as InTest
from fem_ageing.analyses.verdict.decision import Decision, Finding, Where, worst
from fem_ageing.analyses.verdict.law_range import Judgement
from fem_ageing.analyses.verdict.sentences.wording import as_check
from fem_ageing.discharge.charge import RoutineTest, Signature
from fem_ageing.fields.site import Obstacle
from fem_ageing.model.case import Dielectric
from fem_ageing.model.history import Surge
from geometry.shapes import Shape
from support import YEAR

HERE = Where("rubber", "service", (1.0, 2.0))
FACTS = {"kind": Kind.SERVICE, "table": "material"}


def stress(value, check="interface", **more):
    return PlaceStress(check, HERE, value, **{"facts": FACTS} | more)


def said(finding):
    """All that a reader gets, but for the sentences, which must exist."""
    check = as_check(finding)
    assert check.text
    assert bool(check.action) == (check.decision != "pass")
    return check.name, check.decision, finding.ground, check.value, check.limit, check.unit, check.place, check.state


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        (stress(5, limit=5), ("fail", "over limit", 5)),
        (stress(5, limit=5, bound=9, tested=InTest(9, 9)), ("fail", "over limit", 5)),
        (stress(4.9, limit=5, hopeless=1), ("pass", "within limit", 5)),
        (stress(4, error=1, limit=5, bound=9), ("open", "within error", 5)),
        (stress(4, error=1, limit=5, tested=InTest(4, 4)), ("pass", "tested", 4)),
        (stress(4, error=1, bound=5), ("pass", "within bound", 5)),
        (stress(5, error=1, bound=5), ("open", "within error", 5)),
        (stress(10, bound=5, hopeless=10), ("open", "no evidence", 5)),
        (stress(10.1, bound=5, hopeless=10, tested=InTest(11, 11)), ("fail", "far over bound", 10)),
        (stress(7, bound=5, tested=InTest(9, 6.9)), ("open", "no evidence", 6.9)),
        (stress(7, bound=5, tested=InTest(9, 1)), ("open", "no evidence", 5)),
        (stress(0.5), ("open", "no evidence", None)),
        (stress(50, limit=5, is_corner=True), ("open", "no evidence", 5)),
        (stress(50, bound=5, hopeless=10, is_corner=True), ("open", "no evidence", 5)),
        (stress(50, limit=5, is_corner=True, tested=InTest(50, 50)), ("pass", "tested", 50)),
        (stress(math.inf, limit=5, tested=InTest(math.inf, math.inf)), ("open", "no evidence", math.inf)),
        (stress(math.inf, bound=math.inf), ("open", "no evidence", math.inf)),
    ],
)
def test_the_evidence_is_weighed(given, expected):
    assert weigh(given) == expected


def test_the_worst_decision_decides_and_then_the_highest_share():
    passing, nearer, unknown = stress(8, limit=100), stress(2, limit=4), stress(0.1)
    assert said(deciding([passing, nearer])) == ("interface", "pass", "within limit", 2, 4, "kV/mm", *HERE[:2])
    assert deciding([stress(9, bound=1), unknown, stress(0.2), nearer]).value == 0.2
    assert deciding([stress(9, bound=1), stress(1, limit=1), unknown]).decision == "fail"
    assert deciding([stress(9, bound=1), stress(math.inf, bound=1)]).value is None
    assert deciding([]) is None
    assert worst(Finding(name, Decision.OPEN, "") for name in "ab").name == "a"


@pytest.mark.parametrize(
    ("kind", "layer", "expected"),
    [
        (Kind.EVENT, Dielectric(2, 10, impulse_strength=30), (10, 0, math.inf)),
        (Kind.IMPULSE, Dielectric(2, 10, impulse_strength=40), (40, 15, 30)),
        (Kind.IMPULSE, Dielectric(2), (math.inf, 0, math.inf)),
    ],
)
def test_an_impulse_has_a_strength_of_its_own(kind, layer, expected):
    found = with_strength(stress(1, facts={"kind": kind}), layer, 1.5)
    assert (found.limit, found.bound, found.hopeless) == expected


@pytest.mark.parametrize(("width", "ratio"), [(1, 3 / 2), (0.5, 5.7616 / 3), (2, 1.8968 / 1.5), (0.98, 1.5219)])
def test_a_spheroid_has_a_higher_field_than_its_cylinder(width, ratio):
    assert solid_over_cylinder(Shape(0, 5, 7, width, 1)) == pytest.approx(ratio, rel=1e-2)


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        (Source("void 0", 0.5, 10, 6, 0), ("fail", "starts", 10, 10, "service")),
        (Source("void 0", 0.4, 8, 6, 0), ("fail", "starts", 8, 10, "service")),
        (Source("void 0", 0.4, 10, 6, 0), ("open", "small gap", 10, 10, "service")),
        (Source("void 0", 1, 20, 10, 0, started_by="surge"), ("fail", "event", 10, 10, "surge")),
        (Source("void 0", 1, 20, 10, 0), ("open", "sustained", 10, 10, "service")),
        (Source("void 0", 1, 20, 12, 0, started_by="surge"), ("open", "highest", 12, 12, "highest voltage")),
        (Source("void 0", 1, 20, 16, 0.25), ("open", "within error", 16, 12, "highest voltage")),
        (Source("the gas", 1, 20, 16, 0.2), ("pass", "stops", 16, 12, "highest voltage")),
        (Source("void 0", 0.4, 9, None, 0, started_by="surge"), ("open", "small gap", 9, 10, "service")),
        (Source("void 0", 1, 11, None, 0), ("open", "highest", 11, 12, "highest voltage")),
        (Source("void 0", 1, 13, None, 0), ("pass", "quiet", 13, 12, "highest voltage")),
    ],
)
def test_a_source_of_discharge(source, expected):
    finding = judge_source(source._replace(where=HERE), 10, 12)
    assert said(finding) == ("discharge", *expected[:4], "kV", "rubber", expected[4])
    assert not as_check(finding).action or ("Fill the gap" not in as_check(finding).action)


def void(inception, extinction=None, error=0.0, charge=None):
    found = Stub(kind="void", inception_voltage_kV=inception, extinction_voltage_kV=extinction)
    found.inception_voltage_error_kV, found.charge_least_pC, found.charge_full_pC = error, charge, charge
    found.signature = Signature(inception, extinction, charge, charge)
    return found


def discharge_of(voids=(), lines=(), events=(), *, dc=False, population=None):
    case = Stub(duty=Stub(peak_voltage=10, is_dc=dc), surges=events, in_event=lambda index: events[index].voltage)
    parts = [Stub(shape=Stub(length=1)) for _ in voids]
    study = Stub(case=case, defects=parts, highest_voltage=12, substances=[Stub(name="air")], accepted_chance=0.1)
    lines = [((1, 2), Stub(length=1, inception=start, extinction=stop, layer=0)) for start, stop in lines]
    gas = Stub(lines=lines, inception_voltage_kV=20, inception_voltage_error_kV=2)
    lives = Stub(
        drawing=Stub(gas=gas, place=str) if lines else None, population=population, position_of=lambda k: (k, 0)
    )
    lives.gain_at = lambda number, index: events[index].voltage / 10
    lives.gas_gain = lambda voltage, line: voltage / line.inception
    found = discharge.check_discharge(study, lives, voids)
    return found and (*said(found)[1:4], *found.where)


def test_all_sources_of_discharge_count():
    surges = Surge(5, 1, 30, name="late"), Surge(1, 1, 20, name="early"), Surge(0, 1, 19, name="low")
    assert discharge_of() is None
    assert discharge_of([void(30, 13), void(20, 15)]) == ("pass", "stops", 13, "void 1", "highest voltage", (1, 0))
    assert discharge_of([void(30, 20), void(20, 9)], events=surges) == ("fail", "event", 9, "void 1", "early", (1, 0))
    assert discharge_of([void(20, 9)], events=surges[2:])[:2] == ("open", "sustained")
    assert discharge_of([void(20, 15, error=4)])[:2] == ("open", "within error")
    assert discharge_of([void(20, 15, error=3.9)])[:2] == ("pass", "stops")
    assert discharge_of(lines=[(20, 10)], events=surges) == ("fail", "event", 10, "air", "early", (1, 2))
    assert discharge_of(lines=[(20, 9)], events=surges[2:])[:2] == ("open", "sustained")
    assert discharge_of(lines=[(20, 13)])[:2] == ("open", "within error")
    assert discharge_of(lines=[(20, 14)])[:2] == ("pass", "stops")
    assert discharge_of([void(30, 20)], lines=[(9, 8)])[:4] == ("fail", "starts", 9, "air")


def test_under_dc_a_gas_has_no_extinction_voltage():
    assert discharge_of(lines=[(20, 9)], dc=True)[:3] == ("pass", "quiet", 20)


@pytest.mark.parametrize(("voids", "decision"), [(0.10, "pass"), (0.11, "fail")])
def test_a_population_by_its_chance(voids, decision):
    population = Stub(lengths=[Stub(length_m=100), None], model=Stub(discharging_per_metre=voids / 100))
    found = discharge_of([void(30, 20)] * (decision == "fail"), population=population)
    assert found == (decision, f"population {decision}", pytest.approx(1 - math.exp(-voids)), "voids", "service", None)


@pytest.mark.parametrize(
    ("voids", "gas", "expected"),
    [
        ([void(15, 9, charge=3), void(15, 9, charge=6), void(16, 9, charge=90)], None, ("fail", "finds", 6, "void 1")),
        ([void(15, 9, charge=4), void(16, 9, charge=90)], 16, ("pass", "passes", 4, "void 0")),
        ([void(16, 9, charge=90)], None, ("pass", "passes", None, "voids")),
        ([void(16, 9), void(15, 9)], None, ("open", "no charge", None, "void 1")),
        ([], 15, ("open", "no charge", None, "gas")),
        ([void(15, 9, charge=6)], 15, ("fail", "finds", 6, "void 0")),
    ],
)
def test_the_routine_test(voids, gas, expected):
    lives = Stub(drawing=gas and Stub(gas=Stub(inception_voltage_kV=gas)), position_of=lambda _: None)
    found = discharge.check_routine_test(Stub(routine_test=RoutineTest(15, 5)), lives, voids)
    assert said(found) == ("routine test", *expected[:3], 5, "pC", expected[3], "routine test")
    assert "15 kV" in as_check(found).text


@pytest.mark.parametrize(
    ("reading", "expected"),
    [
        (Reading(10, 1), ("fail", "read inception", 10, 10)),
        (Reading(24, 1), ("open", "may go on", 12, 12)),
        (Reading(25, 1), ("pass", "must stop", 12.5, 12)),
        (Reading(30, 1, 10), ("fail", "read extinction", 10, 10)),
        (Reading(30, 1, 12), ("open", "read highest", 12, 12)),
        (Reading(30, 1, 13), ("pass", "read to stop", 13, 12)),
    ],
)
def test_the_voltages_of_a_reading(reading, expected):
    state = "service" if expected[-1] == 10 else "highest voltage"
    assert said(check_reading(reading, 10, 12, None)[0]) == ("discharge", *expected, "kV", "reading", state)


@pytest.mark.parametrize(
    ("reading", "test", "expected"),
    [
        (Reading(15, 10), None, ("charge", "pass", "read within", 10, 10)),
        (Reading(15, 11), None, ("charge", "open", "read above", 11, 10)),
        (Reading(15, 5), RoutineTest(15, 5), ("routine test", "pass", "read within", 5, 5)),
        (Reading(15, 6), RoutineTest(15, 5), ("routine test", "fail", "read found", 6, 5)),
        (Reading(16, 6), RoutineTest(15, 5), ("routine test", "open", "read above", 6, 5)),
    ],
)
def test_the_charge_of_a_reading(reading, test, expected):
    assert said(check_reading(reading, 10, 12, test)[1]) == (*expected, "pC", "reading", "inception")


@pytest.mark.parametrize(("length", "decision", "ground"), [(220, "pass", "enough"), (219, "fail", "short")])
def test_creepage(length, decision, ground):
    found = surfaces.judge_creepage(length, 10, "a", HERE)
    assert said(found) == ("creepage", decision, ground, length, 220, "mm", *HERE[:2])
    assert "a (very light)" in as_check(found).text


@pytest.mark.parametrize(
    ("ratings", "hottest", "expected"),
    [
        ((90, 105), (90.5, 100), ("pass", "within", 90.5, 90, "a")),
        ((90, 105), (80, 105.6), ("fail", "above", 105.6, 105, "b")),
        ((90, math.inf), (80, 20), ("open", "no rating", 20, None, "b")),
    ],
)
def test_the_temperature(ratings, hottest, expected):
    layers = [Dielectric(1, is_gas=True), *(Dielectric(2, rated_temperature=273.15 + each) for each in ratings)]
    substances = [Stub(name=name, where=f"layers.{name}") for name in "gab"]
    study = Stub(substances=substances, case=Stub(layers=layers), hottest=[900, *(273.15 + each for each in hottest)])
    assert said(check_temperature(study)) == ("temperature", *expected[:4], "degC", expected[4], "service")


def test_an_unnamed_face_is_open():
    found, none = (check_drawing(Stub(case=Stub(specimen=Stub(unnamed_faces=count)))) for count in (2, 0))
    assert (said(found), none) == (("drawing", "open", "unnamed", None, None, "", "unnamed face", "service"), None)


def law(longest, shortest=None):
    """By the chances of a failure with the longest life that its tests allow, and with the shortest."""
    return Judgement((), lambda is_longest: -math.log1p(-(longest if is_longest else shortest)), shortest is not None)


def study_of(**more):
    case = Stub(specimen=None, surges=())
    keys = {"accepted_chance": 0.1, "period": 40 * YEAR, "probability": None, "has_unmeshed_solid": False}
    return Stub(**keys | {"case": case, "defects": [], "own_laws": [None, Stub(law=Stub(name="own"))]} | more)


def passed(chance, years):
    return Stub(failure_probability=chance, equivalent_service_s=years * YEAR)


USUAL, HIGH, ABSURD = (stress(each, "ageing", bound=5, hopeless=15, tested=InTest(99, 99)) for each in (4, 6, 16))
CORNER = stress(6, "ageing", bound=5, is_corner=True)


@pytest.mark.parametrize(
    ("stresses", "judgement", "test", "keys", "expected"),
    [
        ([USUAL], Judgement(), None, {"defects": [Stub(void=True)]}, ("pass", "within bound", 4)),
        ([USUAL, HIGH], Judgement(), None, {}, ("open", "no evidence", 6)),
        ([ABSURD], law(0, 0), passed(0.11, 39), {}, ("fail", "far over bound", 16)),
        ([ABSURD], Judgement(), passed(0.1, 39), {}, ("pass", "test bound", 0.1)),
        ([ABSURD], Judgement(), passed(0.11, 40), {}, ("pass", "test time", 40)),
        ([HIGH], Judgement(), passed(0.11, 39), {}, ("open", "short test", 39)),
        ([USUAL], Judgement(), passed(0.11, 39), {}, ("pass", "within bound", 4)),
        ([USUAL], Judgement(), passed(0.11, 99), {"probability": 0.1}, ("open", "weak bound", 0.11)),
        ([USUAL], Judgement(), None, {"probability": 0.1}, ("open", "probability", 4)),
        ([USUAL], Judgement(), None, {"defects": [Stub(void=False)]}, ("open", "solid defect", 4)),
        ([USUAL], law(0, 0), passed(0, 99), {"has_unmeshed_solid": True}, ("open", "beside defect", 4)),
        ([USUAL], law(0.11), passed(0, 99), {}, ("fail", "condemned", 0.11)),
        ([HIGH], law(0.01, 0.09), None, {}, ("pass", "cleared", 0.09)),
        ([HIGH], law(0.01, 0.11), None, {}, ("open", "no evidence", 6)),
        ([HIGH], law(0.01), None, {}, ("open", "no evidence", 6)),
        ([USUAL, CORNER], law(0, 0), passed(0, 99), {}, ("open", "no evidence", 6)),
        ([CORNER], Judgement(), None, {}, ("open", "no evidence", 6)),
        ([USUAL, replace(CORNER, value=4.5)], Judgement(), None, {}, ("pass", "within bound", 4)),
        ([USUAL, replace(CORNER, value=0.5)], law(0, 0), None, {"probability": 0.1}, ("open", "no evidence", 0.5)),
        ([HIGH, replace(CORNER, tested=InTest(9, 6))], Judgement(), passed(0, 99), {}, ("pass", "test bound", 0)),
    ],
)
def test_what_clears_the_ageing_and_what_condemns_it(stresses, judgement, test, keys, expected):
    found = said(ageing.check_ageing(study_of(**keys), Stub(ageing=judgement), test, stresses))
    assert found[:4] == ("ageing", *expected[:2], pytest.approx(expected[2]))
    by_chance = expected[1] in ("test bound", "weak bound", "condemned", "cleared")
    assert not by_chance or found[4:] == (0.1, "", "all insulation", "service")
    assert "time" not in expected[1] or found[4:] == (40, "years", "all insulation", "service")


def growth_of(judgements=(), *, life=1.0, stall=None, surges=(), mechanisms=(), **lives):
    growths = [
        Stub(stall=stall, missed_error=0, leading_defect=k, trajectory=Stub(stages=[0], life=life)) for k in range(9)
    ]
    findings = Stub(cavities=list(zip(growths, judgements, strict=False)), mechanisms=mechanisms)
    lives = Stub(**{"obstacles": {}, "gas_discharges": False, "position_of": lambda k: (k, 0)} | lives)
    found = ageing.check_growth(study_of(case=Stub(specimen=None, surges=surges)), lives, findings)
    return found and said(found)


@pytest.mark.parametrize(
    ("judgements", "keys", "expected"),
    [
        ([Judgement()], {"surges": [0]}, ("open", "preset", None, 0.1, "defect 0")),
        ([Judgement()], {"life": math.inf}, ("open", "preset", None, 0.1, "defect 0")),
        ([Judgement()], {"surges": [0], "life": math.inf}, ("open", "in events", None, 0.1, "defect 0")),
        ([law(0.01)], {}, ("open", "untested", None, 0.1, "defect 0")),
        ([law(0.01)], {"stall": True}, ("open", "stalls", None, 0.1, "defect 0")),
        ([law(0, 0.06)], {}, ("pass", "cleared", 0.06, 0.1, "defect 0")),
        ([law(0, 0.06), law(0.2)], {}, ("fail", "condemned", 0.2, 0.1, "defect 1")),
        ([law(0, 0.06), law(0, 0.04)], {}, ("pass", "cleared", 0.0976, 0.1, "defect 0")),
        ([law(0, 0.06), law(0, 0.05)], {}, ("open", "untested", None, 0.1, "defect 0")),
        ([law(0, 0), law(0, 0)], {}, ("pass", "cleared", 0, 0.1, "defect 0")),
        ([law(0, 0)], {"obstacles": {3: Obstacle.CORNER}}, ("open", "corner", None, None, "defect 3")),
        ([], {"obstacles": {3: Obstacle.LOST}}, ("open", "not computed", None, None, "defect 3")),
        ([], {"gas_discharges": True}, ("open", "gas", None, None, "gas")),
    ],
)
def test_growth_is_cleared_only_on_all_its_lines_together(judgements, keys, expected):
    decision, ground, value, limit, place = expected
    assert growth_of(judgements, **keys) == (
        "growth",
        decision,
        ground,
        pytest.approx(value),
        limit,
        "",
        place,
        "service",
    )


@pytest.mark.parametrize(("years", "decision", "ground"), [(39, "fail", "tree crosses"), (41, "open", "tree")])
def test_a_water_tree_never_clears(years, decision, ground):
    trees = [
        Mechanism.at_moment(cause, years * YEAR, Standing.EXTRAPOLATED) for cause in (Cause.SHELLS, Cause.WATER_TREE)
    ]
    assert growth_of(mechanisms=trees) == ("growth", decision, ground, years, 40, "years", "water tree", "service")
    assert growth_of(mechanisms=trees[:1]) is None
