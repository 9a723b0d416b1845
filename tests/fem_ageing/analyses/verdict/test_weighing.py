"""How the evidence for a stress is weighed, on plain values."""

import math
from types import SimpleNamespace as Stub

import pytest
from stand_ins import HERE, said, stress

from fem_ageing.analyses.verdict.checks.all import check_drawing, check_temperature
from fem_ageing.analyses.verdict.checks.breakdown import solid_over_cylinder, with_strength
from fem_ageing.analyses.verdict.checks.states import Kind
from fem_ageing.analyses.verdict.checks.table import Tested as InTest
from fem_ageing.analyses.verdict.checks.table import deciding, weigh
from fem_ageing.analyses.verdict.decision import Decision, Finding, worst
from fem_ageing.model.case import Dielectric
from geometry.shapes import Shape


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
    ("ratings", "hottest", "expected"),
    [
        ((90.25, 105), (90.75, 100), ("pass", "within", 90.75, 90.25, "a")),
        ((90, 105), (80, 105.6), ("fail", "above", 105.6, 105, "b")),
        ((90, math.inf), (80, 20), ("open", "no rating", 20, None, "b")),
    ],
)
def test_the_temperature(ratings, hottest, expected):
    layers = [Dielectric(1, is_gas=True), *(Dielectric(2, rated_temperature=273.15 + each) for each in ratings)]
    substances = [Stub(name=name, where=f"layers.{name}") for name in "gab"]
    study = Stub(substances=substances, case=Stub(layers=layers), hottest=[900, *(273.15 + each for each in hottest)])
    assert said(check_temperature(study)) == ("temperature", *expected[:4], "degC", expected[4], "service")


def test_a_gas_has_no_rating():
    only_gas = Stub(substances=[None], case=Stub(layers=[Dielectric(1, is_gas=True)]), hottest=[900])
    assert check_temperature(only_gas) is None


def test_an_unnamed_face_is_open():
    found, none = (check_drawing(Stub(case=Stub(specimen=Stub(unnamed_faces=count)))) for count in (2, 0))
    assert (said(found), none) == (("drawing", "open", "unnamed", None, None, "", "unnamed face", "service"), None)
