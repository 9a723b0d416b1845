"""The checks on partial discharge, on plain values."""

import math
from types import SimpleNamespace as Stub

import pytest
from stand_ins import HERE, said

from fem_ageing.analyses.verdict.checks import discharge
from fem_ageing.analyses.verdict.checks.discharge import Source, judge_source
from fem_ageing.analyses.verdict.checks.reading import Reading, check_reading
from fem_ageing.analyses.verdict.sentences.wording import as_check
from fem_ageing.discharge.charge import RoutineTest, Signature
from fem_ageing.model.history import Surge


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
    assert "Fill the gap" not in as_check(finding).action


def test_the_remedy_for_a_gas_is_to_fill_it():
    assert as_check(judge_source(Source("the gas", 1, 9, 6, 0), 10, 12)).action == "Fill the gap or lower its field."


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
    lives.gain_at = lambda number, index: events[index].voltage / (10, 10, 99)[number]
    lives.gas_gain = lambda voltage, line: voltage / line.inception
    found = discharge.check_discharge(study, lives, voids)
    return found and (*said(found)[1:4], *found.where)


def test_all_sources_of_discharge_count():
    surges = Surge(5, 1, 30, name="late"), Surge(1, 1, 20, name="early"), Surge(0, 1, 19, name="low")
    assert discharge_of() is None
    assert discharge_of([void(30, 13), void(20, 15)]) == ("pass", "stops", 13, "void 1", "highest voltage", (1, 0))
    assert discharge_of([void(30, 20), void(20, 9)], events=surges) == ("fail", "event", 9, "void 1", "early", (1, 0))
    assert discharge_of([void(30, 20)] * 2 + [void(20, 9)], events=surges)[:2] == ("open", "sustained")
    assert discharge_of([void(20, 9)], events=[Surge(0, 1, 19), Surge(1, 1, 20)])[4] == "event 1"
    assert discharge_of([void(20, 12.01, error=None)])[:2] == ("pass", "stops")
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


def test_a_population_at_the_accepted_chance_passes():
    chance = -math.expm1(-0.5)
    population = Stub(lengths=[Stub(length_m=1)], model=Stub(discharging_per_metre=0.5))
    found = discharge._population(Stub(accepted_chance=chance), population)
    assert (found.decision, found.limit) == ("pass", chance)


@pytest.mark.parametrize(
    ("voids", "gas", "expected"),
    [
        (
            [void(15, 9, charge=3), void(15, 9, charge=6), void(15, 9, charge=1), void(16, 9, charge=90)],
            None,
            ("fail", "finds", 6, "void 1"),
        ),
        ([void(15, 9, charge=4), void(16, 9, charge=90)], 16, ("pass", "passes", 4, "void 0")),
        ([void(16, 9, charge=90)], None, ("pass", "passes", None, "voids")),
        ([void(16, 9), void(15, 9)], None, ("open", "no charge", None, "void 1")),
        ([], 15, ("open", "no charge", None, "gas")),
        ([void(15, 9, charge=6)], 15, ("fail", "finds", 6, "void 0")),
    ],
)
def test_the_routine_test(voids, gas, expected):
    lives = Stub(drawing=gas and Stub(gas=Stub(inception_voltage_kV=gas)), position_of=lambda k: (k, 0))
    found = discharge.check_routine_test(Stub(routine_test=RoutineTest(15, 5)), lives, voids)
    assert said(found) == ("routine test", *expected[:3], 5, "pC", expected[3], "routine test")
    assert "15 kV" in as_check(found).text
    assert found.where.at_mm == (expected[2] and (int(expected[3][-1]), 0))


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
