"""Which modelling choices are tried, and which of them are shown. No test here solves a field."""

import math
from dataclasses import replace
from types import SimpleNamespace as Stub

import numpy as np
import pytest
from stand_ins import CABLE, mechanism, own_law, passed_test, study

from fem_ageing.analyses.lives.mechanism import Cause, Mechanism, Omission, Standing
from fem_ageing.analyses.verdict import alternatives as module
from fem_ageing.analyses.verdict.alternatives import Alternative, Choice, alternatives, choices
from fem_ageing.analyses.verdict.standing import Findings
from fem_ageing.foundation.errors import ComputationError, InputError
from fem_ageing.foundation.progress import quiet
from support import YEAR, write_columns

NEEDLE_TEST = "a needle test of this compound, to show whether a tree starts at that field"
SCATTER = "the scatter of lives in a test of several samples"
CHANNEL = Choice("growth as a narrow channel", {"growth.shape": "channel"}, "a cut through a failed sample")
IN_3D = Choice("true 3D defects", {"numerics.dimension": 3}, "the defect's true shape")
EXPONENT = Choice("an exponent of 15", {"qualification.exponent": 15}, "life tests at several voltages")
TEST_SHAPE = Choice("a Weibull shape of 1", {"qualification.weibull_shape": 1}, SCATTER)
LAW_SHAPE = Choice("a Weibull shape of 1", {"shells.weibull_shape": 1}, SCATTER)
ALONG = Choice("a Weibull shape of 3.5 along the cable", {"length.weibull_shape": 3.5}, SCATTER)

VOID = {"position": "5 mm", "radius": "0.2 mm"}
PROTRUSION = {"kind": "protrusion", "radius": "0.2 mm"}
PARTICLE = VOID | {"kind": "contaminant", "conducting": True, "position": "8 mm"}
SOLID_3D = {"numerics.dimension": 3}
IN_CABLE = CABLE | {"cable.length": "1 km"}
REPEATED = IN_CABLE | SOLID_3D | {"defects": [VOID | {"position": "15 mm"}], "length.unit": "1 m"}
POPULATION = IN_CABLE | {"population": {"density": "1 1/km", "radius": "0.1 mm"}}


def growing(change, *numbers, **keys):
    return Choice(change, {f"defects.{each}.grows": True for each in numbers} | keys, NEEDLE_TEST, always=True)


def findings(life=9.0, cause=Cause.GROWTH):
    return Findings((mechanism(cause, life) if life is not None else Mechanism.omitted(cause, Omission.NO_LAW),))


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({}, []),
        ({"defects": [VOID]}, [CHANNEL, IN_3D]),
        ({"defects": [VOID], "growth.shape": "round", "numerics.dimension": 2}, []),
        (POPULATION, [CHANNEL, IN_3D]),
        (IN_CABLE | {"routine_test": {"voltage": "30 kV", "limit": "5 pC"}}, [CHANNEL]),
        ({"plaque": None, "needle": {"tip_radius": "0.1 mm", "gap": "5 mm"}}, []),
        (REPEATED, [CHANNEL, ALONG]),
        (REPEATED | {"length.weibull_shape": 1}, [CHANNEL]),
        (passed_test(), [EXPONENT, TEST_SHAPE]),
        (passed_test(exponent=9, weibull_shape=3.5), []),
        (passed_test() | {"shells.weibull_shape": 2}, [EXPONENT]),
    ],
)
def test_only_what_the_study_left_at_its_default_is_changed(keys, expected):
    assert list(choices(study(keys), findings())) == expected


@pytest.mark.parametrize(
    ("defects", "keys", "expected"),
    [
        ([PARTICLE], {}, [growing("a metal particle that grows a channel", 0, **CHANNEL.keys)]),
        ([PARTICLE], {"growth.shape": "round"}, [growing("a metal particle that grows", 0)]),
        ([PROTRUSION, VOID, PARTICLE], {}, [growing("a protrusion or metal particle that grows", 0, 2), CHANNEL]),
        ([PARTICLE | {"grows": False}], {}, []),
        (
            [PARTICLE, PROTRUSION],
            CHANNEL.keys,
            [
                growing("a metal particle that grows a channel", 0),
                Choice("a protrusion that stays", {"defects.1.grows": False}, NEEDLE_TEST),
            ],
        ),
    ],
)
def test_metal_that_stays_is_always_tried_as_growing(defects, keys, expected):
    assert list(choices(study(SOLID_3D, keys, defects=defects), findings())) == expected


@pytest.mark.parametrize(
    ("keys", "found", "expected"),
    [
        (own_law(1, weibull_shape=None), findings(cause=Cause.SHELLS), [LAW_SHAPE]),
        (own_law(1, weibull_shape=None), findings(), []),
        (own_law(1, weibull_shape=None), findings(None, Cause.SHELLS), []),
        (own_law(1, weibull_shape=None) | {"shells.weibull_shape": 2}, findings(cause=Cause.SHELLS), []),
        (own_law(1), findings(cause=Cause.SHELLS), []),
    ],
)
def test_a_shape_is_tried_only_where_the_ageing_sets_the_life_and_its_law_has_none(keys, found, expected):
    assert list(choices(study(keys), found)) == expected


@pytest.mark.parametrize("skew", [0.0, 0.3])
def test_a_traced_outline_is_smoothed_more_and_only_a_symmetric_one_is_revolved(skew):
    turn = np.linspace(0, 2 * np.pi, 40, endpoint=False)
    points = {"x [mm]": 0.3 * np.cos(turn) + 0.2 * skew * np.sin(turn), "y [mm]": 0.2 * np.sin(turn)}
    outline = {"position": "5 mm", "outline": write_columns("void.csv", points), "precision": "1.234 um"}
    found = list(choices(study(defects=[VOID | {"position": "2 mm"}, outline]), findings()))
    keys = {"defects.1.precision": "2.47 um"}
    smoother = Choice(
        "an outline that is smoothed twice as much", keys, "a sharper picture of the void", reassures=True
    )
    assert found == [CHANNEL, smoother, *([] if skew else [IN_3D])]


@pytest.fixture
def tried(monkeypatch):
    """The alternatives of a study. `outcome` is the findings under each choice, or the error that it raises."""
    calls = []

    def run(asked, wanted, outcome, life=9.0, *, every=True, population=None):
        def compute(changed, progress, voids):
            calls.append((changed, voids))
            progress("Solving", 0.5)
            return "lives"

        def find(changed, lives):
            assert (changed, lives) == (calls[-1][0], "lives")
            if isinstance(outcome, Exception):
                raise outcome
            return outcome

        entered = life if isinstance(life, Findings) else findings(life)
        monkeypatch.setattr(module, "choices", lambda *given: given == (asked, entered) and wanted)
        monkeypatch.setattr(module, "compute_lives", compute)
        monkeypatch.setattr(module, "find", find)
        monkeypatch.setattr(module, "on_all_cores", map)
        return alternatives(Stub(study=asked, population=population), entered, run.progress, every=every)

    run.calls, run.progress = calls, quiet
    return run


def test_an_alternative_is_the_changed_study_to_one_percent(tried):
    told = []
    tried.progress = lambda *each: told.append(each)
    rough = Findings((mechanism(Cause.GROWTH, 4.0, error=1.0, converged=False, standing=Standing.TESTED),))
    found = tried(study(CABLE, design={"largest_void": True}), [CHANNEL], rough)
    assert found == (Alternative(CHANNEL.change, 4, Standing.TESTED, CHANNEL.keys, CHANNEL.settled_by, None, 0.25),)
    assert told == [("Trying growth as a narrow channel", 0.5)]
    tried(study({"numerics.tolerance": 0.05}), [CHANNEL], rough)
    changed = [(each.asks_for_channel, each.case.tolerance, "design" in each.data) for each, _ in tried.calls]
    assert changed == [(True, 0.01, False), (True, 0.05, False)]


@pytest.mark.parametrize(
    ("outcome", "standing", "reason"),
    [
        (findings(None), Standing.CONTRADICTED, None),
        (InputError("study: it does not fit"), None, "it does not fit"),
        (ComputationError("no mesh"), None, "no mesh"),
    ],
)
def test_an_alternative_without_a_life_says_why(tried, outcome, standing, reason):
    expected = Alternative(CHANNEL.change, None, standing, CHANNEL.keys, CHANNEL.settled_by, reason)
    assert tried(study(), [CHANNEL], outcome) == (expected,)
    assert tried(study(), [CHANNEL], outcome, life=None) == ((expected,) if reason else ())


@pytest.mark.parametrize(
    ("entered", "other", "is_shown"),
    [
        (9, 9.08, False),
        (9, 9.1, True),
        (0, 0, False),
        (0, 9, True),
        (math.inf, math.inf, False),
        (1000 * YEAR, math.inf, False),
        (math.inf, 999 * YEAR, True),
        (None, math.inf, True),
        (math.inf, None, True),
    ],
)
def test_an_alternative_is_shown_where_it_moves_a_life_that_is_shown(tried, entered, other, is_shown):
    assert bool(tried(study(), [CHANNEL], findings(other), entered)) == is_shown


def test_some_alternatives_are_always_shown_and_one_is_always_tried(tried):
    wanted = [CHANNEL._replace(change="a", always=True), CHANNEL._replace(change="b", reassures=True), CHANNEL]
    assert [each.change for each in tried(study(), wanted, findings())] == ["a", "b"]
    assert [each.change for each in tried(study(), wanted, findings(1.0), every=False)] == ["a"]


@pytest.mark.parametrize(
    ("discharging", "shape", "keys", "life", "matters"),
    [
        (0.009, 2, {}, 9.0, False),
        (0.01, 2, {}, 9.0, True),
        (0.009, 0.5, {}, 9.0, True),
        (0.009, 2, {}, None, True),
        (0.009, 2, {"defects": [VOID | {"position": "15 mm"}]}, 9.0, True),
        (0.009, 2, {"routine_test": {"voltage": "30 kV", "limit": "5 pC"}}, 9.0, True),
    ],
)
def test_a_population_is_solved_again_only_where_its_voids_can_matter(tried, discharging, shape, keys, life, matters):
    model = Stub(discharging_per_metre=discharging / 2)
    population = Stub(lengths=[Stub(length_m=2), None], model=model, sound=Stub(shape=shape))
    asked = replace(study(POPULATION, keys), name="it")
    found = tried(asked, [CHANNEL, ALONG], findings(1.0), life, population=population)
    assert [each.change for each in found] == [CHANNEL.change] * matters + [ALONG.change]
    assert [voids for _, voids in tried.calls] == [None] * matters + [model]
