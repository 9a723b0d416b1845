"""The routine test, and the diagnosis of a reading."""

import math

import pytest

import fem_ageing as fa
from benchmarks.discharge import misdiagnosis
from support import cli, cli_json, void

STUDY, ROUGH = "discharging-void", {"numerics.tolerance": 0.02, "growth.shape": "round"}


@pytest.mark.parametrize(
    ("voltage", "limit", "passes"), [("14 kV", "12 pC", False), ("14 kV", "13 pC", True), ("13.7 kV", "1 pC", True)]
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
    found = cli_json("diagnose", STUDY, "--inception", "13.8143 kV", "--charge", "12.509 pC")
    least, full = found["candidates"][:2]
    assert (least["reading"], full["reading"]) == ("least", "full")
    assert (least["radius_mm"], least["position_mm"]) == pytest.approx((0.5, 12), rel=3e-3)
    assert full["radius_mm"] < least["radius_mm"]
    assert least["life_s"] is None
    assert least["life_once_started_s"] > 0
    half, twice = found["shifts"]
    assert half["radius_mm"] < least["radius_mm"] < twice["radius_mm"]
    assert "once a surge has started it" in found["headline"]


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


def test_dc_has_no_charge_and_no_routine_test():
    done = cli("diagnose", "dc-void", "--inception", "100 kV", "--charge", "5 pC")
    assert (done.exit_code, "needs AC" in " ".join(done.stderr.split())) == (2, True)
    with pytest.raises(fa.InputError, match="routine_test"):
        fa.run("dc-cable", {"routine_test": {"voltage": "400 kV", "limit": "5 pC"}})
