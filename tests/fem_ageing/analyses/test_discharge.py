"""The routine test, and the diagnosis of a reading."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

import fem_ageing as fa
from benchmarks.discharge import misdiagnosis
from fem_ageing.analyses.verdict.sentences.life_text import shown_life
from support import cli, cli_json, void, write

STUDY, ROUGH = "discharging-void", {"numerics.tolerance": 0.02, "growth.shape": "round"}


@pytest.mark.parametrize(
    ("voltage", "limit", "passes"), [("14 kV", "21 pC", False), ("14 kV", "23 pC", True), ("13.7 kV", "1 pC", True)]
)
def test_a_void_fails_a_routine_test_that_starts_it_and_sees_its_least_pulse(voltage, limit, passes):
    keys = {"routine_test": {"voltage": voltage, "limit": limit}, "service.voltage": "3 kV"}
    result = fa.run(STUDY, keys)
    assert result.routine_test.passes == passes != result.verdict.headline.startswith("Fail, by routine test")


def test_the_worst_void_that_passes_does_pass_and_is_a_remark():
    result = fa.run("routine-test", ROUGH)
    worst = result.routine_test.worst_void
    alone = fa.run(
        "routine-test",
        ROUGH | {"routine_test": None, "numerics.dimension": 3, "defects": [void(worst.position_mm, worst.radius_mm)]},
    )
    assert alone.defects[0].discharges
    assert (result.verdict.decision, "could pass the routine test" in result.verdict.text) == ("pass", True)
    assert 9.5 < alone.defects[0].charge_least_pC < 10.02
    assert result.verdict.life_s == worst.life_s == pytest.approx(alone.growth.life_s, rel=0.02)
    assert fa.run("routine-test", ROUGH | {"routine_test.limit": "3 pC"}).verdict.life_s > worst.life_s
    surge = {"at": "1 year", "duration": "1 min", "voltage": "25 kV"}
    assert fa.run("routine-test", ROUGH | {"events": [surge]}).verdict.life_s <= 1.001 * worst.life_s


def test_a_stricter_routine_test_never_raises_the_risk():
    voids = {"density": "0.002 1/m", "radius": "0.35 mm", "samples": 4000, "seed": 1}
    keys = ROUGH | {"population": voids, "cable.length": "1 km"}
    tests = ({"voltage": f"{times} U0", "limit": f"{limit} pC"} for times, limit in ((1, 50), (1.73, 5), (2, 0.5)))
    results = [fa.run("routine-test", keys | {"routine_test": each}) for each in tests]
    found = [each.routine_test.population for each in results]
    assert [each.verdict.decision for each in results[::2]] == ["fail", "pass"]
    risks = [each.risk_after.value for each in found]
    assert risks == sorted(risks, reverse=True)
    assert (risks[0], risks[-1]) == (pytest.approx(found[0].risk_before.value), 0)
    assert risks[0] > 0.01
    assert found[0].chance_of_passing > found[-1].chance_of_passing


def test_a_reading_gives_back_the_void_that_made_it():
    found = cli_json("diagnose", STUDY, "--inception", "13.8143 kV", "--charge", "21.963 pC")
    least, full = found["candidates"][:2]
    assert (least["reading"], full["reading"]) == ("least", "full")
    assert (least["radius_mm"], least["position_mm"]) == pytest.approx((0.5, 12), rel=3e-3)
    assert full["radius_mm"] < least["radius_mm"]
    assert least["life_s"] is None
    assert least["life_once_started_s"] > 0
    half, twice = found["shifts"]
    assert half["radius_mm"] < least["radius_mm"] < twice["radius_mm"]
    assert (found["verdict"]["decision"], "one surge would start it" in found["text"]) == ("open", True)


@pytest.mark.parametrize("seed", range(3))
def test_a_seeded_void_is_recovered_or_lies_in_the_stated_range(seed):
    near, doubtful, covered = misdiagnosis(seed)
    assert covered
    assert near or doubtful


def test_a_reading_that_no_void_explains_is_an_outcome():
    found = fa.diagnose(STUDY, inception="2 kV", charge="5 pC")
    assert (found.outcome, found.candidates) == ("unexplained", ())
    assert found.nearest.inception_voltage_kV > 10
    assert math.isclose(found.nearest.charge_pC, 5, rel_tol=0.02)
    assert "joint or termination" in found.text
    assert found.verdict.decision == "fail"


def test_dc_has_no_charge_and_no_routine_test():
    done = cli("diagnose", "dc-void", "--inception", "100 kV", "--charge", "5 pC")
    assert (done.exit_code, "needs AC" in " ".join(done.stderr.split())) == (2, True)
    with pytest.raises(fa.InputError, match="routine_test"):
        fa.run("dc-cable", {"routine_test": {"voltage": "400 kV", "limit": "5 pC"}})


LAYERED = {"layers": [{"thickness": "3 mm"}, {"thickness": "2.5 mm"}], "defects": None}
TEST = {"routine_test": {"voltage": "1.73 U0", "limit": "5 pC"}}


def decision(inception, charge, extinction=None, keys=None):
    """In a layered cable no void is fitted, which makes this quick."""
    stop = extinction and f"{extinction} U0"
    found = fa.diagnose(
        STUDY, LAYERED | (keys or {}), inception=f"{inception} U0", charge=f"{charge} pC", extinction=stop
    )
    assert (found.outcome, "joint or termination" in found.text) == ("not_sought", True)
    return found.verdict.decision


@pytest.mark.parametrize(
    ("reading", "expected"),
    [
        ((0.8, 500), "fail"),
        ((1, 1), "fail"),
        ((1.3, 200), "open"),
        ((1.3, 5), "open"),
        ((1.3, 5, 1.0), "fail"),
        ((1.3, 5, 1.09), "open"),
        ((1.3, 5, 1.21), "pass"),
        ((1.3, 11, 1.1), "open"),
        ((2, 10), "open"),
        ((2.1, 10), "open"),
        ((2.5, 10), "pass"),
        ((1.7, 6, 1.5, TEST), "fail"),
        ((1.8, 6, 1.5, TEST), "open"),
        ((1.7, 5, 1.5, TEST), "pass"),
    ],
)
def test_a_reading_is_judged_without_a_void(reading, expected):
    assert decision(*reading) == expected


@given(st.floats(0.3, 4), st.floats(0, 4.3), st.none() | st.floats(0.5, 1), st.floats(0.3, 1), st.booleans())
def test_a_worse_reading_never_gets_a_better_decision(inception, decades, stop_share, factor, tested):
    charge, stop, keys = 10**decades, stop_share and stop_share * inception, TEST if tested else {}
    lower = max(factor * inception, 0.3)
    worse = [
        (inception, charge / factor, stop),
        (lower, charge, stop and min(stop, lower)),
        (inception, charge, stop and stop * factor),
    ]
    rank = decision(inception, charge, stop, keys).rank
    assert all(decision(*each, keys).rank >= rank for each in worse)


@pytest.mark.parametrize(("inception", "charge"), [("0.3 U0", "20 nC"), ("4 U0", "20 nC"), ("0.3 U0", "1 pC")])
def test_no_valid_reading_is_refused(inception, charge):
    found = fa.diagnose(STUDY, ROUGH, inception=inception, charge=charge)
    assert (found.outcome, found.verdict.decision != "pass") == ("unexplained", True)


def test_a_measured_extinction_is_compared_and_a_load_table_lets_a_started_void_grow():
    table = write("load.csv", "duration [h],voltage [kV]\n12,12\n12,11.9\n")
    reading = {"inception": "13.8 kV", "charge": "22 pC", "extinction": "0.9 U0"}
    steady, cycled = (fa.diagnose(STUDY, ROUGH | keys, **reading) for keys in ({}, {"load.table": table}))
    void = steady.candidates[0]
    assert void.extinction_over_measured == pytest.approx(void.extinction_voltage_kV / 10.8)
    assert (steady.verdict.decision, "times the measured one" in steady.text) == ("fail", True)
    assert 1 < cycled.candidates[0].life_once_started_s / void.life_once_started_s < (12 / 11.9) ** 5
    shortest = min(each.life_once_started_s for each in steady.candidates)
    assert shortest < max(each.life_once_started_s for each in steady.candidates) / 1.1
    assert f"The life is then {shown_life(shortest, None)}" in steady.text


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (("--charge", "5 pC", "--extinction", "14 kV"), "--extinction: 14 kV is above the inception voltage"),
        (("--charge", "5 mV"), "--charge: '5 mV' is a signal level"),
    ],
)
def test_an_impossible_reading_is_refused(flags, message):
    done = cli("diagnose", STUDY, "--inception", "13.8 kV", *flags)
    assert (done.exit_code, message in done.stderr) == (2, True)
