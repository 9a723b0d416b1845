"""The checks on ageing and on growth, on plain values."""

import math
from dataclasses import replace
from types import SimpleNamespace as Stub
from unittest.mock import Mock

import pytest
from stand_ins import mechanism, said, stress

from fem_ageing.analyses.lives.mechanism import Cause, Mechanism, Standing
from fem_ageing.analyses.verdict.checks import ageing
from fem_ageing.analyses.verdict.checks.table import Tested as InTest
from fem_ageing.analyses.verdict.law_range import Judgement
from fem_ageing.fields.site import Obstacle
from fem_ageing.model.needle import Needle
from support import YEAR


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


def test_of_a_needle_only_the_channel_is_judged():
    needle = study_of(case=Stub(specimen=Mock(spec=Needle), surges=()))
    growth = Stub(stall=None, missed_error=0.25, leading_defect=3, trajectory=Stub(stages=[0]))
    lives = Stub(obstacles={}, gas_discharges=False, position_of=lambda number: (number, 0))
    found = ageing.check_growth(needle, lives, Stub(cavities=[(growth, law(0.2))], mechanisms=()))
    assert (found.where, found.facts["missed"]) == (("channel", "service", (3, 0)), 0.25)
    assert ageing.check_ageing(needle, None, None, [ABSURD]) is None
    assert ageing.check_ageing(study_of(), None, None, []) is None


def test_the_law_that_decides_is_named():
    assert ageing.check_ageing(study_of(), Stub(ageing=law(0.2)), None, [USUAL]).facts["law"] == "own"


def test_chances_that_equal_the_accepted_one_are_accepted():
    def checked(accepted, judgements=(), mechanisms=()):
        growth = Stub(stall=None, missed_error=0, leading_defect=0, trajectory=Stub(stages=[0]))
        findings = Stub(cavities=[(growth, each) for each in judgements], mechanisms=mechanisms)
        lives = Stub(obstacles={}, gas_discharges=False, position_of=lambda _: None)
        return ageing.check_growth(study_of(accepted_chance=accepted), lives, findings).decision

    assert checked(0.75, [law(0, 0.5)] * 2) == "pass"
    assert checked(-math.expm1(-0.5), mechanisms=[mechanism(Cause.WATER_TREE, 80 * YEAR)]) == "open"
