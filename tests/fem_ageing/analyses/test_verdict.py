import csv
import math
import re
from pathlib import Path

import numpy as np
import pytest

import fem_ageing as fa
from benchmarks.decisions import violations
from support import CABLE_132, TESTED_132, YEAR, cli_json, summary, void, write

CABLE_400 = {"cable.conductor_radius": "30 mm", "cable.insulation_thickness": "27 mm", "service.voltage": "230 kV"}
SPIKE = {"defects": [{"kind": "protrusion", "height": "4.35 mm", "half_width": "0.463 mm"}], "growth": None}


def test_a_healthy_132_kv_cable_is_not_condemned():
    result = fa.run(CABLE_132)
    verdict = result.verdict
    assert (verdict.standing, verdict.life_s, verdict.meets_period, verdict.failure_probability) == (
        "contradicted",
        None,
        None,
        None,
    )
    assert verdict.decision == "pass"
    assert result.life_s == pytest.approx(6676.2 * 3600, rel=1e-5)
    assert "is not used" in result.warnings[0]
    assert not re.search("6,?[67]\\d\\d", summary(result))


def test_a_void_does_not_lengthen_the_life_of_a_400_kv_cable():
    defect, test = {"defects": [void(30.1, 0.1)]}, {"qualification.voltage": "391 kV"}
    assert fa.run(CABLE_132, CABLE_400).verdict.life_s is None
    verdict = fa.run(CABLE_132, CABLE_400 | defect).verdict
    assert (verdict.life_s, verdict.governed_by) == (pytest.approx(8235 * 3600, rel=1e-3), "growth")
    assert fa.run(TESTED_132, CABLE_400 | test | defect).verdict.life_s < fa.run(TESTED_132, CABLE_400 | test).life_s


def test_sound_insulation_counts_beside_a_void_and_so_does_a_contaminant():
    named = {"shells": None, "material.dmm.weibull_shape": 3.5, "growth.laws": "electromechanical"}
    both = fa.run("cooper-xlpe", named | {"defects": [void(6, 0.1)]})
    assert both.life_s > both.verdict.life_s == pytest.approx(3.3291e7, rel=1e-4)
    particle = void(6.5, 0.2) | {"kind": "contaminant", "conducting": True, "grows": False}
    keys = {"service.voltage": "5 kV", "growth": None}
    alone = fa.run("epr-void", keys | {"defects": [particle]}).verdict
    beside = fa.run("epr-void", keys | {"defects": [particle, void(10, 0.02, 180)]}).verdict
    assert (beside.life_s, beside.governed_by) == (pytest.approx(alone.life_s, rel=2e-3), "weakest_link")


def test_a_protrusion_always_gets_its_growing_alternative():
    result = fa.run("epr-void", SPIKE)
    verdict, (other,) = result.verdict, result.verdict.alternatives
    assert verdict.life_s == pytest.approx(1.8e6 * YEAR, rel=0.03)
    assert verdict.shortest_life_s == other.life_s == pytest.approx(fa.run("epr-void", SPIKE | other.keys).life_s, 0.01)
    assert other.life_s < 10 * 3600
    assert not verdict.settled
    assert (verdict.decision, verdict.text.startswith("Life: not limiting (extrapolated)")) == ("open", True)
    assert "To choose defects.0.grows" in verdict.text
    assert not re.search(r"\d,\d{3},\d{3}|e6", summary(result))
    assert not fa.run("epr-void", SPIKE | {"defects.0.grows": False}).verdict.alternatives


def test_a_metal_particle_gets_its_growing_alternative():
    particle = void(5.7, 0.2) | {"kind": "contaminant", "conducting": True}
    (other,) = fa.run("epr-void", {"defects": [particle]}).verdict.alternatives
    assert other.life_s == pytest.approx(fa.run("epr-void", {"defects": [void(5.7, 0.2)]}).life_s, rel=0.01)


def test_the_reference_summary_leads_with_two_digits_and_says_what_it_assumes():
    result = fa.run("epr-void")
    assert fa.summary(result).splitlines()[1] == f"{result.verdict.headline}."
    assert result.verdict.text.startswith("Life: about 10 years (extrapolated).")
    assert "Life of 1 km 87 h, if every 1 m of it holds this defect" in summary(result)
    assert "radius 0.1 mm" in summary(result)
    assert f"10% more field, the life is {1 - 1.1**-4:.0%} shorter" in result.verdict.text
    assert "48 times below" in result.verdict.text  # the least tip field is 8.35 kV/mm
    assert result.verdict.failure_probability == pytest.approx(1 - math.exp(-40 * YEAR / 3.14346e8), rel=1e-4)


def test_a_defect_repeats_along_the_cable_only_where_the_study_says_so():
    assert fa.run("epr-void", {"cable.length": "1 km"}).verdict.life_s == pytest.approx(3.14346e5, rel=1e-3)
    assert fa.run("epr-void", {"cable.length": "1 km", "length": None}).verdict.life_s == pytest.approx(3.14346e8, 1e-3)


def test_alternatives_change_only_what_was_left_at_its_default():
    verdict = cli_json("run", "epr-void", "--alternatives", "--set", "growth.shape=")["verdict"]
    assert [each["life_s"] for each in verdict["alternatives"]] == pytest.approx([2.3590e7, 5.443e7], rel=0.01)
    assert (verdict["shortest_life_s"], verdict["settled"]) == (verdict["alternatives"][0]["life_s"], True)
    assert not fa.run("epr-void", {"numerics.dimension": 2}, alternatives=True).verdict.alternatives
    assert fa.run("epr-void").verdict.shortest_life_s is None


def test_alternatives_on_both_sides_of_the_period_leave_it_open():
    verdict = fa.run(TESTED_132, alternatives=True).verdict
    assert [each.life_s / YEAR for each in verdict.alternatives] == pytest.approx([9063, 39.95], rel=1e-3)
    assert (verdict.meets_period, verdict.settled) == (True, False)
    assert "To choose qualification.weibull_shape" in verdict.text
    assert verdict.text.startswith("Life: at least 370 years")
    assert fa.run(TESTED_132, {"service.period": "39 years"}, alternatives=True).verdict.settled


def test_a_law_that_the_study_names_stays_tested_inside_its_range_only():
    result = fa.run("cooper-xlpe")
    assert (result.verdict.standing, result.verdict.life_s) == ("tested", result.life_s)
    assert "holds for its own test but not for service" in result.warnings[0]
    for keys in {"shells": None}, {"service.voltage": "40 kV"}, {"service.temperature": "100 degC"}:
        assert fa.run("cooper-xlpe", keys).verdict.standing == "contradicted"


@pytest.mark.parametrize(("years", "standing"), [(9.8, "contradicted"), (10.2, "extrapolated")])
@pytest.mark.parametrize("stress", [{}, {"service.voltage": "300 kV"}, {"service.temperature": "130 degC"}])
def test_a_law_is_judged_at_the_service_field_and_the_rated_temperature(years, standing, stress):
    at_limit = {"service.voltage": f"{12 * 16.5 * math.log(65 / 33)} kV", "service.temperature": "90 degC"}
    law = {"log_prefactor": 0, "exponent": 9, "activation_energy": "1 eV"}
    law["log_prefactor"] = math.log(
        years * YEAR / fa.run(CABLE_132, at_limit | {"material.power-arrhenius": law}).life_s
    )
    assert fa.run(CABLE_132, at_limit | stress | {"material.power-arrhenius": law}).verdict.standing == standing


def test_a_growth_law_is_tested_over_the_fields_that_take_the_time():
    def standing(low, high):
        keys = {"material.electromechanical.tested_field": [f"{low} kV/mm", f"{high} kV/mm"]}
        return fa.run("epr-void", keys).verdict.standing

    assert [standing(8, 20), standing(9, 20), standing(8, 10)] == ["tested", "extrapolated", "extrapolated"]


def test_a_quiet_void_says_nothing_for_a_contradicted_cable():
    verdict = fa.run(CABLE_132, {"defects": [void(30, 0.005)]}).verdict
    assert (verdict.standing, verdict.meets_period) == ("contradicted", None)
    assert "No discharge starts below" in verdict.checks[2].text


def test_a_population_leaves_out_a_contradicted_law_and_adds_to_a_demonstrated_one():
    voids = {"density": "0.3 1/km", "radius": "0.2 mm", "position": "16.7 mm", "samples": 1000}
    keys = {"population": voids, "cable.length": "1 km", "service.temperature": "90 degC"}
    alone, both = fa.run(CABLE_132, keys).verdict, fa.run(TESTED_132, keys).verdict
    assert (alone.life_s, alone.meets_period) == (math.inf, None)
    assert alone.failure_probability == pytest.approx(1 - math.exp(-0.3))
    assert both.failure_probability == pytest.approx(1 - math.exp(-0.3 - (40 / 48.40) ** 3.5), rel=1e-3)
    assert (both.life_s / YEAR, both.standing) == (pytest.approx(48.40 * 0.7 ** (1 / 3.5), rel=1e-3), "demonstrated")


def test_a_water_tree_is_a_mechanism():
    result = fa.run(TESTED_132, {"water_tree.constant": "1e-15 m^3/s^0.5"})
    assert (result.verdict.life_s, result.verdict.meets_period) == (result.water_tree.time_to_cross_s, False)


def test_each_row_of_a_sweep_has_its_verdict():
    for _ in "computed", "reused":
        found = fa.sweep(TESTED_132, {"service.temperature": "90 degC,95 degC"}, workers=0, store="out")
        assert found.rows[0].verdict == fa.run(TESTED_132, {"service.temperature": "90 degC"}).verdict
    fa.save(found, "out", report=False)
    rows = csv.DictReader(Path("out/sweep.csv").read_text().splitlines())
    assert [(row["verdict standing"], row["meets period"]) for row in rows] == [
        ("demonstrated", "True"),
        ("demonstrated", "False"),
    ]


def _cable(seed):
    """Rated from 10 to 400 kV, with a field at the conductor screen that is usual for its voltage."""
    random = np.random.default_rng(seed)
    rated = 10 * 40 ** random.random()
    preset = "epr" if rated < 70 and random.random() < 0.5 else "xlpe"
    field = min(0.9 * rated**0.43 * random.uniform(0.85, 1.1), 5 if preset == "epr" else 12)
    inner = random.uniform(0.8, 1.3) * 2.6 * rated**0.4
    study = {
        "cable": {
            "rated_voltage": f"{rated} kV",
            "conductor_radius": f"{inner} mm",
            "insulation_thickness": f"{inner * math.expm1(rated / math.sqrt(3) / field / inner)} mm",
            "length": f"{10 ** random.uniform(1, 4)} m",
        },
        "material": {"preset": preset},
        "service": {"frequency": "50 Hz", "conductor_temperature": f"{random.uniform(10, 90)} degC"},
    }
    return study, void(inner + 0.25, 0.25), TESTED_132["qualification"] | {"voltage": "1.7 U0"}


@pytest.mark.parametrize("seed", range(12))
def test_a_life_never_grows_with_the_voltage_the_length_or_a_defect(seed):
    study, defect, test = _cable(seed)
    study |= {"qualification": test} if seed % 2 else {}
    base = fa.run(study).verdict
    for keys in (
        {"service.voltage": "1.2 U0"},
        {"service.voltage": "3 U0"},
        {"cable.length": "50 km"},
        {"defects": [defect]},
    ):
        life = fa.run(study, keys).verdict.life_s
        assert base.life_s is None or life is None or life <= base.life_s
        assert base.life_s is not None or life is None or "defects" in keys


def test_no_healthy_cable_in_service_is_condemned_by_a_default():
    verdicts = [fa.run(_cable(seed)[0]).verdict for seed in range(200)]
    assert all(each.meets_period is not False and (each.life_s or math.inf) >= 10 * YEAR for each in verdicts)
    assert {(each.standing, each.meets_period) for each in verdicts} >= {
        ("contradicted", None),
        ("extrapolated", None),
        ("extrapolated", True),
    }


def _own_law(years, **details):
    """It gives the 132 kV cable about that life."""
    law = {
        "log_prefactor": math.log(years * YEAR) + 9 * math.log(6.79) - 37.2,
        "exponent": 9,
        "activation_energy": "1.1 eV",
    }
    ranges = {"tested_field": ["3 kV/mm", "8 kV/mm"], "tested_temperature": ["60 degC", "95 degC"]}
    return {"material.power-arrhenius": law | ranges | details}


def test_a_load_that_overheats_the_wall_does_not_discredit_the_law():
    hot = {"cable.resistance": "0.1 ohm/km", "service.current": "1500 A"}
    verdict = fa.run(CABLE_132, _own_law(100) | hot).verdict
    assert (verdict.standing, verdict.life_s < YEAR) == ("extrapolated", True)
    assert verdict.headline.startswith("Fail, by temperature")


def test_each_way_out_of_the_tested_range_is_named():
    table = write("load.csv", "duration [h],current [A],voltage [kV]\n1,0,76\n1,0,38\n")
    assert re.match(r"Life: about \d\d\d years \(tested\)", fa.run(CABLE_132, _own_law(123)).verdict.text)
    assert fa.run("cooper-xlpe").verdict.text.startswith("Life: about 1.05 years")
    for keys, words in (
        ({"service.temperature": "40 degC"}, "20 K colder"),
        ({"service.frequency": "DC", "material.power-arrhenius.tested_frequency": "50 Hz"}, "under DC"),
        ({"load.table": table, "cable.resistance": "0.1 ohm/km"}, "1.7 times below"),
        ({"defects": [{"kind": "protrusion", "radius": "1 mm", "grows": False}]}, "1.6 times above"),
    ):
        verdict = fa.run(CABLE_132, _own_law(123) | keys).verdict
        assert (verdict.standing, words in verdict.text) == ("extrapolated", True), verdict.text


def test_the_shortest_life_may_be_the_verdicts_own_and_the_least_exponent_is_rounded_up():
    keys = {"service.temperature": "90 degC", "qualification.weibull_shape": 3.5}
    verdict = fa.run(TESTED_132, keys, alternatives=True).verdict
    assert verdict.shortest_life_s == verdict.life_s < verdict.alternatives[0].life_s
    assert "any exponent from 8.7;" in verdict.text


@pytest.mark.parametrize("seed", range(14))
def test_a_worse_cable_never_gets_a_better_decision(seed):
    assert not list(violations(seed))


@pytest.mark.parametrize("seeds", [range(12), range(50, 62)], ids=["termination", "joint"])
def test_a_worse_drawing_never_gets_a_better_decision(seeds, tmp_path):
    assert not [each for seed in seeds for each in violations(seed, tmp_path)]
