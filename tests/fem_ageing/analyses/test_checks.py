"""The decision, and each check that it comes from."""

import math
import re
from pathlib import Path

import pytest

import fem_ageing as fa
from support import TESTED_132, YEAR, cli, cli_json, python, summary, void, write

PQ = {"qualification": {"voltage": "1.7 U0", "duration": "1 year", "temperature": "90 degC", "length": "100 m"}}
BUMP = {"kind": "protrusion", "radius": "76 um", "grows": False}
SPIKE = {"kind": "protrusion", "height": "2 mm", "half_width": "0.1 mm"}


def cable(rating, diameter, wall):
    sizes = {"conductor_diameter": f"{diameter} mm", "insulation_thickness": f"{wall} mm"}
    return {
        "cable": {"rated_voltage": f"{rating} kV", "length": "1 km", **sizes},
        "material": {"preset": "xlpe"},
        "service": {"frequency": "50 Hz", "conductor_temperature": "90 degC"},
        "numerics": {"dimension": 3},
    }


MV, HV, EHV = cable("12/20", 19.6, 5.5), cable("76/132", 33, 16), cable("220/400", 66, 26)


def hot(celsius):
    return {"service.conductor_temperature": f"{celsius} degC"}


def event(voltage, duration, at="1 year"):
    return {"events": [{"at": at, "voltage": voltage, "duration": duration}]}


def check(name, study, keys=None):
    return next(each for each in fa.run(study, keys).verdict.checks if each.name == name)


@pytest.mark.parametrize(
    ("study", "keys", "decision", "by"),
    [
        (MV, {}, "pass", None),
        (MV, hot(105), "fail", "temperature"),
        (MV, hot(250) | {"material.preset": "epr"}, "fail", "temperature"),
        (MV, {"material.preset": "epr", "cable.rated_voltage": "220/400 kV"}, "fail", "ageing"),
        (MV, hot(30) | {"defects": [void(11.3, 1)]}, "fail", "discharge"),
        (HV, {}, "pass", None),
        (HV, PQ | {"material.strength": "5 kV/mm"}, "fail", "breakdown"),
        (cable("12/20", 19.6, 2), {}, "open", "ageing"),
        (cable("36/66", 19.6, 5.5), {}, "open", "ageing"),
        (cable("36/66", 19.6, 5.5), {"material.service_field": "12 kV/mm"}, "pass", None),
        (HV, PQ | event("650 kV peak", "50 us"), "pass", None),
        (HV, PQ | event("2000 kV peak", "50 us"), "open", "breakdown"),
        (HV, PQ | event("2000 kV peak", "50 us") | {"qualification.impulse": "2000 kV"}, "pass", None),
        (HV, PQ | event("3000 kV peak", "50 us"), "fail", "breakdown"),
        (HV, PQ | event("650 kV peak", "50 us") | {"material.impulse_strength": "50 kV/mm"}, "fail", "breakdown"),
        (HV, PQ | {"routine_test": {"voltage": "1.5 U0", "limit": "5 pC"}, "numerics.tolerance": 0.02}, "pass", None),
        (cable("220/400", 66, 28), {}, "open", "ageing"),
        (cable("220/400", 66, 28), PQ, "pass", None),
        (cable("220/400", 50, 26), {}, "open", "ageing"),
        (cable("220/400", 50, 26), PQ, "pass", None),
        (EHV, PQ | {"defects": [void(34.5, 0.0125)], "numerics.tolerance": 0.02}, "open", "discharge"),
        (EHV, PQ | {"defects": [SPIKE | {"grows": False}], "numerics.tolerance": 0.05}, "fail", "breakdown"),
    ],
)
def test_the_reference_decisions(study, keys, decision, by):
    verdict = fa.run(study, keys).verdict
    assert verdict.decision == decision
    assert verdict.headline.startswith(f"{decision.capitalize()}, by {by}:" if by else "Pass:")
    assert all(bool(each.action) == (each.decision != "pass") for each in verdict.checks)
    assert "covers" not in verdict.headline + verdict.text or decision == "pass"


def test_a_breakdown_ends_the_verdicts_life_at_its_moment():
    result = fa.run(HV, PQ | event("1500 kV", "10 ms", "10 years"))
    assert (result.verdict.life_s, result.verdict.governed_by) == (10 * YEAR, "breakdown")
    assert (result.verdict.meets_period, result.verdict.failure_probability) == (False, 1)
    assert result.verdict.checks[0].value == pytest.approx(1500 / 16.5 / math.log(65 / 33))
    assert fa.run(HV, {"material.strength": "5 kV/mm"}).verdict.life_s == 0


def test_a_reversal_counts_unless_the_study_says_that_there_is_none():
    weak = {"material.strength": "40 kV/mm"}
    found = check("breakdown", "dc-cable", weak)
    assert (found.decision, found.value) == ("fail", pytest.approx(45.24, rel=1e-3))
    assert fa.run("dc-cable", weak | {"service.reversals": "2 1/year"}).verdict.life_s == pytest.approx(YEAR / 2)
    assert check("breakdown", "dc-cable", weak | {"service.reversals": "0 1/year"}).decision == "pass"


def test_the_field_beside_a_defect_counts_in_its_own_layer_and_in_an_event():
    layers = [{"thickness": "3 mm", "strength": "6 kV/mm"}, {"thickness": "2.5 mm", "strength": "60 kV/mm"}]
    keys = {"layers": layers, "numerics": {"dimension": 2, "tolerance": 0.02}}
    metal = {"kind": "contaminant", "conducting": True, "grows": False}
    inner, outer = (keys | {"defects": [void(position, 0.1) | metal]} for position in (11, 14))
    surge = event("20 kV", "1 s")
    assert [check("breakdown", MV, each).decision for each in (inner, inner | surge, outer | surge)] == [
        "open",  # in 3D the field would be half as high again
        "fail",
        "pass",
    ]


@pytest.mark.parametrize(("celsius", "decision"), [(90.4, "pass"), (90.6, "fail")])
def test_the_temperature_has_half_a_kelvin_of_margin(celsius, decision):
    found = check("temperature", MV, hot(celsius))
    assert (found.decision, found.value, found.limit) == (decision, celsius, 90)


def test_a_check_that_lacks_a_figure_is_open_and_names_the_key():
    law = {"log_prefactor": 40, "exponent": 9}
    verdict = fa.run(MV, {"material": {"permittivity": 2.3, "inverse-power": law}}).verdict
    assert [each.decision for each in verdict.checks] == ["open"] * 3
    for each, key in zip(verdict.checks, ("strength", "rated_temperature", "service_field"), strict=True):
        assert f"material.{key}" in each.action


@pytest.mark.parametrize(("radius", "times", "decision"), [(0.2, 1.3, "fail"), (0.2, 1.2, "open"), (0.3, 1.01, "fail")])
def test_a_small_gap_has_a_margin_of_a_fifth(radius, times, decision):
    keys = {"defects": [void(11, radius)], "numerics": {"tolerance": 0.02}}
    onset = fa.solve_field(MV, keys).defects[0].inception_voltage_kV
    assert check("discharge", MV, keys | {"service.voltage": f"{times * onset} kV"}).decision == decision


def test_a_void_that_would_not_stop_is_open_until_an_event_starts_it():
    assert check("discharge", "surge").decision == "fail"
    assert check("discharge", "surge", {"events.0.voltage": "6 kV"}).decision == "open"
    verdict = fa.run("surge", {"service.voltage": "3 kV"}).verdict
    assert [(each.name, each.decision) for each in verdict.checks[2::2]] == [("discharge", "pass"), ("growth", "open")]
    assert "grows while an event lasts" in verdict.headline


def test_a_population_is_judged_by_the_chance_that_the_length_holds_a_discharging_void():
    voids = {"population": {"density": "0.3 1/km", "radius": "0.2 mm", "position": "16.7 mm", "samples": 1000}}
    found = check("discharge", TESTED_132, voids)
    assert (found.decision, found.value) == ("fail", pytest.approx(1 - math.exp(-0.3)))
    assert check("discharge", TESTED_132, voids | {"service.probability": 0.3}).decision == "pass"


def test_the_routine_test_fails_a_void_that_is_harmless_in_service():
    keys = {"routine_test": {"voltage": "14 kV", "limit": "5 pC"}, "service.voltage": "3 kV"}
    assert fa.run("discharging-void", keys).verdict.headline.startswith("Fail, by routine test")


def test_a_worst_void_that_was_not_computed_is_named():
    verdict = fa.run("routine-test", PQ | {"cable.eccentricity": "0.1 mm", "numerics.tolerance": 0.02}).verdict
    assert "routine test was not computed" in verdict.text
    assert (verdict.meets_period, verdict.settled) == (None, False)


def own_law(years, fields=(3, 8), temperatures=(60, 95)):
    """It gives the 132 kV cable about that B63."""
    law = {"log_prefactor": math.log(years * YEAR) + 9 * math.log(6.79) - 36.1, "exponent": 9}
    law |= {"activation_energy": "1.1 eV"}
    law |= {"tested_field": [f"{each} kV/mm" for each in fields]} if fields else {}
    return {"material.power-arrhenius": law | {"tested_temperature": [f"{each} degC" for each in temperatures]}}


@pytest.mark.parametrize(
    ("law", "decision"),
    [
        (own_law(20), "fail"),
        (own_law(20) | PQ, "fail"),
        (own_law(500), "pass"),
        (own_law(20, None), "fail"),
        (own_law(500, None), "open"),
        (own_law(20, (8, 20)), "open"),
        (own_law(20, temperatures=(100, 140)), "open"),
        (own_law(500, (10, 20)), "open"),  # at 10 kV/mm it is 33 times shorter
        (own_law(50_000, (10, 20)), "pass"),
        (own_law(20, (2, 5)), "open"),  # at 5 kV/mm it is 16 times longer
        (own_law(1, (2, 5)), "fail"),
        (own_law(50_000, (2, 5)), "open"),
        (own_law(500) | event("2 U0", "1 s"), "open"),
        (own_law(500, (3, 20)) | event("2 U0", "2 years"), "fail"),
    ],
)
def test_the_studys_own_law_decides_only_what_its_tests_show(law, decision):
    assert check("ageing", HV, law | {"service.probability": 0.1}).decision == decision


def test_inside_its_range_a_laws_chance_is_the_plain_one():
    result = fa.run(HV, own_law(50))
    assert result.verdict.checks[2].value == pytest.approx(result.shells.failure_probability, rel=1e-3)


def test_a_presets_law_decides_nothing_until_the_study_names_it():
    assert [check("ageing", "cooper-xlpe", keys).decision for keys in ({}, {"shells": None})] == ["fail", "open"]


@pytest.mark.parametrize(
    ("keys", "decision"),
    [
        ({"service.probability": 0.5}, "open"),
        ({"defects": [BUMP], "numerics.tolerance": 0.05}, "open"),
        (event("2 U0", "2 h"), "open"),
        (event("2 U0", "59 min"), "pass"),
        (PQ | {"service.probability": "41 %"}, "pass"),
        (PQ | {"service.probability": 0.39}, "open"),
        (PQ | {"material.service_field": "2 kV/mm", "service.period": "118 years"}, "pass"),  # 1.7⁹ is 118.6
        (PQ | {"material.service_field": "2 kV/mm", "service.period": "119 years"}, "fail"),
        (PQ | {"material.service_field": "2.3 kV/mm", "service.period": "119 years"}, "open"),
    ],
)
def test_what_clears_the_ageing(keys, decision):
    assert check("ageing", HV, keys).decision == decision


@pytest.mark.parametrize(
    ("fields", "voltage", "decision"),
    [
        ((2, 30), 15, "fail"),
        ((2, 30), 3, "pass"),
        ((20, 30), 15, "open"),
        ((20, 30), 3, "open"),
        ((0.1, 0.2), 3, "open"),
    ],
)
def test_a_growth_law_decides_only_what_its_tests_show(fields, voltage, decision):
    keys = {
        "defects": [{"kind": "protrusion", "radius": "0.1 mm", "grows": True}],
        "growth": {"laws": "electromechanical"},
        "service.voltage": f"{voltage} kV",
        "material.electromechanical.tested_field": [f"{each} kV/mm" for each in fields],
    }
    assert check("growth", "epr-void", keys).decision == decision


def test_a_presets_growth_law_and_a_water_tree_never_clear():
    assert check("growth", "protrusion").decision == "open"
    trees = ({"water_tree.constant": f"{each} m^3/s^0.5"} for each in (1e-15, 1e-30))
    assert [check("growth", HV, keys).decision for keys in trees] == ["fail", "open"]


def test_one_headline_with_or_without_a_report():
    lines = [cli("run", "datasheet-132kv", *flags).stdout.splitlines()[1] for flags in (["--no-report"], [])]
    assert lines[0] == lines[1]
    assert lines[0].startswith("Pass: ")
    assert re.search(
        'class="headline pass".*<span class="pass">', Path("datasheet-132kv-results/report.html").read_text(), re.S
    )
    verdict = cli_json("run", "datasheet-132kv")["verdict"]
    assert list(verdict["checks"][0]) == [
        "name",
        "decision",
        "value",
        "limit",
        "unit",
        "text",
        "action",
        "place",
        "state",
        "at_mm",
    ]
    assert "covers" not in verdict["text"]  # the chance is at most 22%
    assert "This covers 40 years" in fa.run(TESTED_132).verdict.text


def test_a_bound_is_called_a_bound():
    text = summary(fa.run(HV, PQ | {"qualification.duration": "20 days"}))
    assert "100%" not in text
    assert "Failed by this cause" not in text
    assert "B1, B10, B50 at least" in text


def test_a_sound_cable_is_judged_without_gmsh():
    done = python("import sys; sys.modules['gmsh'] = None; import fem_ageing as fa; print(fa.run('datasheet-132kv'))")
    assert "Pass" in done.stdout


@pytest.mark.parametrize("spelling", ["650 kV peak", "650 kVp", "650kV (peak)", "650000 V pk", "8.5526316 U0 peak"])
def test_a_voltage_may_be_a_peak(spelling):
    expected = 650 / 16.5 / math.log(65 / 33)
    assert check("breakdown", HV, event(spelling, "1 us")).value == pytest.approx(expected)


def test_a_voltage_may_say_rms_and_a_load_table_may_hold_peaks():
    assert fa.run(HV, {"service.voltage": "1.5 U0 rms"}).stress.voltage_kV == 114
    table = write("load.csv", "duration [h],voltage [kV peak]\n1,100\n1,50\n")
    assert fa.run(HV, {"load.table": table}).stress.voltage_kV == pytest.approx(100 / math.sqrt(2))


@pytest.mark.parametrize(
    ("study", "keys", "message"),
    [
        (HV, {"service.probability": 0}, "service.probability: .* out of range"),
        (HV, {"service.probability": 1}, "service.probability: .* out of range"),
        (HV, PQ | {"qualification.insulation_diameter": "30 mm"}, "qualification.insulation_diameter: .* no wall"),
        (
            "joint",
            {"qualification.conductor_diameter": "30 mm"},
            "qualification.conductor_diameter: only a tested cable",
        ),
        ("dc-cable", {"service.voltage": "320 kV peak"}, "service.voltage: .* DC voltage has no peak"),
    ],
)
def test_bad_input_is_named(study, keys, message):
    with pytest.raises(fa.InputError, match=message):
        fa.run(study, keys)


def test_a_passed_discharge_check_shows_the_lowest_extinction():
    voids = [{"radius": "0.8 mm", "position": "10 mm"}, {"radius": "0.07 mm", "position": "5.8 mm"}]
    result = fa.run("epr-void", {"defects": voids, "growth.inception": "streamer", "service.voltage": "3 kV"})
    starts, stops = zip(
        *((each.inception_voltage_kV, each.extinction_voltage_kV) for each in result.defects), strict=True
    )
    assert (starts[0] < starts[1], stops[0] > stops[1]) == (True, True)
    assert result.verdict.checks[2].value == stops[1]


def test_a_reading_that_stops_below_the_highest_voltage_is_open():
    reading = {"inception": "1.1 U0", "extinction": "1.02 U0", "charge": "9 pC"}
    layered = PQ | {"cable.eccentricity": "0.1 mm"}  # so that no void is sought
    assert fa.diagnose(cable("220/400", 66, 28), layered, **reading).verdict.decision == "open"
    lower = layered | {"service.highest_voltage": "1.01 U0"}
    assert fa.diagnose(cable("220/400", 66, 28), lower, **reading).verdict.decision == "pass"


@pytest.mark.parametrize(
    ("keys", "highest"),
    [
        ({}, 13.2),
        ({"cable.rated_voltage": "12/20 (24) kV"}, 24 / math.sqrt(3)),
        ({"cable.rated_voltage": "12/20/24 kV"}, 24 / math.sqrt(3)),
        ({"cable.rated_voltage": "12/20 kV (24 kV)", "service.voltage": "15 kV"}, 15),
        ({"cable.rated_voltage": "12/20 (24) kV", "service.highest_voltage": "1.05 U0"}, 12.6),
    ],
)
def test_the_highest_voltage(keys, highest):
    assert fa.load_study(MV, keys).highest_voltage == pytest.approx(highest)


def test_practice_has_a_lower_field_at_the_insulation_screen():
    found = check("ageing", cable("76/132", 80, 16))
    assert (found.decision, found.place, found.limit) == ("open", "insulation screen", 4)
    assert found.value == pytest.approx(76 / 56 / math.log(56 / 40))
