"""Interfaces, flashover and creepage, on plain values."""

import math
from types import SimpleNamespace as Stub

import numpy as np
import pytest
from stand_ins import drawing

from fem_ageing.analyses.verdict.checks import surfaces
from fem_ageing.analyses.verdict.checks.states import Kind, Occasion, Trial
from fem_ageing.analyses.verdict.checks.table import weigh
from fem_ageing.analyses.verdict.decision import Decision, Finding, Where
from fem_ageing.fields.places import Place, Spot
from fem_ageing.model.history import Surge
from fem_ageing.reading.drawing.interfaces import Interface
from geometry.gas.spaces import Way

ROOT_2, ROOT_3 = math.sqrt(2), math.sqrt(3)
SUBSTANCES = [Stub(name=name, where=name) for name in ("xlpe", "air", "rubber")]


def way(length, ends=(0, 1)):
    return Way(ends, length, np.array([length + 2j, 0]), 0)


def case_with(**ways):
    return Stub(specimen=drawing("layers", **ways), layers="layers", crest=ROOT_2)


def with_occasions(monkeypatch, study, *found):
    monkeypatch.setattr(surfaces, "occasions", lambda asked: found if asked is study else None)


@pytest.mark.parametrize(
    ("given", "limits"),
    [({}, [math.inf] * 2), ({(0, 2): Interface(1, 4)}, [1, 4]), ({(0, 2): Interface(bonded=True)}, [])],
)
def test_an_interface_has_its_own_limits_and_the_bound_of_air(monkeypatch, given, limits):
    study = Stub(case=case_with(), interfaces=given, substances=SUBSTANCES, tested_part=None)
    fields = {Place((0,)): Spot(9), Place((0, 2)): Spot(3)}
    with_occasions(monkeypatch, study, *(Occasion(kind, kind, None, 1, fields) for kind in (Kind.EVENT, Kind.IMPULSE)))
    found = [(each.check, each.value, each.limit, each.bound) for each in surfaces.interface_stresses(study)]
    assert found == [("interface", 3, *each) for each in zip(limits, (0.51 / ROOT_2, 0.51), strict=False)]


@pytest.fixture
def flashover(monkeypatch):
    """Voltages are peaks to earth, and the inception is known to 10%. `tested` is the peak across each mm of a test."""

    def stress(peak, duration, length, starts_at=10, tested=None, *, ends=(0, 1), event=0, twins=(1,), arcs=True):
        ways = [way(900), way(500 * ROOT_3, (1, 2))] * arcs
        part = Stub(case=case_with(arcing=ways), twins=twins, differences={1: None} if 1 not in twins else {})
        study = Stub(case=case_with(arcing=[way(length, ends)]), tested_part=tested and part, substances=SUBSTANCES)
        kind, crest = (Kind.IMPULSE, 1) if duration < 0.01 else (Kind.EVENT, ROOT_2)
        during = Stub(surges=[Surge(0, duration, peak)], peak=peak)
        trial = tested and Trial(tested * 500 / crest, {})
        with_occasions(monkeypatch, study, Occasion(kind, "it", during, peak / crest, {}, 0, event, trial))
        starts = (1, 0.1), (0, 9e9), (0, starts_at)
        lines = [(0, Stub(space=space, inception=each, layer=1)) for space, each in starts]
        gas = Stub(lines=lines, inception_voltage_kV=10, inception_voltage_error_kV=1)
        lives = Stub(study=study, drawing=Stub(gas=gas), gas_gain=lambda case, line: case.peak / line.inception)
        (found,) = surfaces.flashover_stresses(lives)
        return found

    return stress


@pytest.mark.parametrize(
    ("peak", "duration", "length", "starts_at", "tested", "decision"),
    [
        (101.9, 50e-6, 200, 10, None, "pass"),
        (102.1, 50e-6, 200, 10, None, "open"),
        (203.9, 50e-6, 200, 10, None, "open"),
        (204.1, 50e-6, 200, 10, 9e3, "fail"),
        (269, 50e-6, 200, 300, None, "pass"),
        (271, 50e-6, 200, 300, None, "open"),
        (301, 50e-6, 200, 300, None, "fail"),
        (1500, 100e-6, 3000, 10, None, "pass"),
        (1500, 101e-6, 3000, 10, None, "open"),
        (1500, 1.0, 3000, 10, None, "open"),
        (1019, 1.0, 3000, 10, None, "pass"),
        (150, 50e-6, 200, 10, 0.75, "pass"),
        (150, 50e-6, 200, 10, 0.749, "open"),
        (1500, 1.0, 3000, 10, 0.501, "pass"),
        (1500, 1.0, 3000, 10, 0.499, "open"),
    ],
)
def test_a_flashover(flashover, peak, duration, length, starts_at, tested, decision):
    assert weigh(flashover(peak, duration, length, starts_at, tested))[0] == decision


def test_a_gap_between_two_phases_bears_their_higher_voltage(flashover):
    found = flashover(900, 1.0, 3000, tested=0.6, ends=(1, 2))
    assert (found.check, found.where) == ("flashover", ("air", "it", (3000, 2)))
    assert (found.value, found.tested.applied) == pytest.approx((900 * ROOT_3 / 2000, 0.6 * 3000 / 2000))
    facts = {"kind": "event", "distance": 3000, "counted": 2000, "is_quiet": False, "has_test": True}
    assert found.facts == facts | {"peak": pytest.approx(900 * ROOT_3)}


@pytest.mark.parametrize(("starts_at", "is_quiet"), [(113, False), (114, True)])
def test_a_gap_is_quiet_where_its_inception_is_above_the_bound_of_air(flashover, starts_at, is_quiet):
    facts = flashover(50, 50e-6, 200, starts_at).facts
    assert (facts["is_quiet"], facts["has_test"]) == (is_quiet, False)


@pytest.mark.parametrize("keys", [{"event": None}, {"twins": (0,)}, {"arcs": False}])
def test_no_test_clears_a_gap_in_service_or_one_that_the_tested_part_lacks(flashover, keys):
    found = flashover(150, 1.0, 200, tested=9, **keys)
    assert (found.tested, found.facts.get("other_material")) == (None, "air" if "twins" in keys else None)


@pytest.mark.parametrize("found", [None, Stub(gas=None)])
def test_without_a_gas_there_is_no_flashover(found):
    lives = Stub(study=Stub(case=case_with(arcing=[way(9)])), drawing=found)
    assert not list(surfaces.flashover_stresses(lives))


@pytest.mark.parametrize(("length", "decision", "ground"), [(220, "pass", "enough"), (219, "fail", "short")])
def test_the_creepage_of_a_class_of_pollution(length, decision, ground):
    facts = {"pollution": "a (very light)", "for_each_kv": 22, "voltage": 10}
    expected = Finding("creepage", Decision(decision), ground, length, 220, "mm", facts, Where("here"))
    assert surfaces.judge_creepage(length, 10, "a", Where("here")) == expected


def test_the_way_with_the_least_length_for_each_kv_decides_the_creepage():
    def checked(case, pollution="a"):
        return surfaces.check_creepage(Stub(case=case, pollution=pollution, highest_voltage=10))

    case = case_with(creepage=[way(230), way(380, (1, 2))])
    found = checked(case)
    assert (found.decision, found.value, found.limit) == ("fail", 380, pytest.approx(220 * ROOT_3))
    assert found.where == ("surface", "highest voltage", (380, 2))
    assert [checked(case, None), checked(case_with()), checked(Stub(specimen=None))] == [None] * 3
