import math

import pytest

import fem_ageing as fa
from fem_ageing.life.passed_test import covering_exponents
from support import TESTED_132, YEAR, write

HOT = {"service.temperature": "90 degC"}
BUMP = {"defects": [{"kind": "protrusion", "radius": "76 um", "grows": False}], "numerics.dimension": 3}


@pytest.mark.parametrize(
    ("keys", "years", "bound"),
    [
        (HOT | {"cable.length": "100 m"}, 93.44, 1e-3),
        (HOT | {"cable.length": None}, 93.44, 1e-3),
        (HOT, 48.40, 1e-3),
        ({}, 375.5, 1e-3),
        ({"qualification.weibull_shape": 1}, 39.95, 1e-3),
        ({"shells.weibull_shape": 1}, 39.95, 1e-3),
        ({"qualification.exponent": 15}, 9063, 1e-3),
        (BUMP, 147, 0.03),
    ],
)
def test_the_life_that_a_test_demonstrates(keys, years, bound):
    result = fa.run(TESTED_132, keys)
    lives = [result.qualification.life_s, result.verdict.life_s, result.life_s]
    assert lives == pytest.approx([years * YEAR] * 3, rel=bound)
    assert (result.verdict.standing, result.verdict.meets_period) == ("demonstrated", years > 40)


def test_the_least_exponent_just_covers_the_period():
    assert fa.run(TESTED_132, HOT).qualification.least_exponent == pytest.approx(8.641, rel=1e-3)
    keys = {"defects": [{"kind": "protrusion", "radius": "76 um", "grows": False}]}
    least = fa.run(TESTED_132, keys).qualification.least_exponent
    assert fa.run(TESTED_132, keys | {"qualification.exponent": least}).life_s == pytest.approx(40 * YEAR, rel=0.01)
    assert math.isinf(fa.run(TESTED_132, HOT | {"qualification.voltage": "70 kV"}).qualification.least_exponent)


@pytest.mark.parametrize("keys", [{}, {"cable.eccentricity": "2 mm"}, {"service.frequency": "0 Hz"}])
def test_service_equal_to_the_test_gives_the_tests_own_bound(keys):
    same = HOT | {"service.voltage": "129.2 kV", "cable.length": "100 m", "qualification.confidence": 0.95}
    result = fa.run(TESTED_132, same | keys | {"service.period": "1 year"})
    assert result.verdict.life_s == pytest.approx(YEAR * math.log(20) ** (-1 / 3.5), rel=1e-6)
    assert result.verdict.failure_probability == pytest.approx(0.95, rel=1e-5)


def test_it_carries_over_to_a_load_cycle_by_miners_rule():
    table = write("load.csv", "duration [h],current [A],temperature [degC]\n6,0,90\n18,0,70\n")
    keys = {"load": {"table": table}, "cable.resistance": "0.04 ohm/km", "service.temperature": None}
    assert fa.run(TESTED_132, keys).verdict.life_s == pytest.approx(YEAR / (0.25 / 48.40 + 0.75 / 375.5), rel=1e-3)


def test_it_carries_over_to_a_population_and_to_the_design_voltage():
    population = {"density": "1 1/km", "radius": "1 um", "position": "20 mm", "samples": 1000}
    design = {"target_life": "40 years", "largest_void": False}
    result = fa.run(TESTED_132, {"population": population, "design": design})
    assert result.population.lengths[0].b63_s.value == pytest.approx(375.5 * YEAR, rel=1e-3)
    assert result.design.highest_voltage_kV == pytest.approx(76 * (375.5 / 40) ** (1 / 9), rel=1e-3)


def test_a_named_law_that_the_test_refutes_is_contradicted():
    def verdict(years_in_test):
        law = {"log_prefactor": math.log(years_in_test * YEAR) + 30 * math.log(11.55), "exponent": 30}
        return fa.run(TESTED_132, {"shells.law": "inverse-power", "material.inverse-power": law}).verdict

    # The wall's mean of (E / E_inner)^105 is 0.00674, so B63 in the test is 4.17 times that at the inner field.
    passing = math.log(10) ** (-1 / 3.5) / 4.17
    assert (verdict(0.95 * passing).standing, verdict(1.05 * passing).standing) == ("contradicted", "extrapolated")
    assert "yet the cable passed" in verdict(0.95 * passing).text


def test_the_activation_energy_carries_the_test_to_another_temperature():
    factor = math.exp(0.8 / 8.617333e-5 * (1 / 343.15 - 1 / 363.15))
    assert fa.run(TESTED_132, {"qualification.activation_energy": "0.8 eV"}).life_s == pytest.approx(
        48.40 * YEAR * factor, 1e-3
    )


def test_beside_a_named_law_the_test_still_says_what_it_shows():
    assert fa.run(TESTED_132, {"shells.law": "dmm"}).qualification.life_s == pytest.approx(375.5 * YEAR, rel=1e-3)


THINNER = {"cable.insulation_thickness": "11 mm"}
TESTED_SIZES = {"qualification.conductor_diameter": "33 mm", "qualification.insulation_diameter": "65 mm"}


def test_the_tested_cable_may_have_its_own_sizes():
    assert fa.run(TESTED_132, THINNER | TESTED_SIZES).life_s == pytest.approx(29.42 * YEAR, rel=1e-3)


@pytest.mark.parametrize("keys", [{}, {"cable.insulation_thickness": None, "layers": [{"thickness": "16 mm"}]}])
def test_in_a_sweep_the_tested_cable_is_that_of_the_file(keys):
    key = "layers.0.thickness" if keys else "cable.insulation_thickness"
    rows = fa.sweep(TESTED_132, {key: ["11 mm", "16 mm"]}, keys, workers=0).rows
    assert [row.life_s / YEAR for row in rows] == pytest.approx([29.42, 375.5], rel=1e-3)


def test_a_sweep_warns_where_the_file_has_no_tested_cable():
    vary, keys = {"cable.insulation_thickness": ["11 mm"]}, {"cable.insulation_thickness": None}
    assert "sizes of the tested cable" in fa.sweep(TESTED_132, vary, keys, workers=0).warnings[0]
    found = fa.sweep(TESTED_132, vary, keys | TESTED_SIZES, workers=0)
    assert (found.rows[0].life_s, found.warnings) == (pytest.approx(29.42 * YEAR, rel=1e-3), ())


@pytest.mark.parametrize(("years", "chance"), [(1, "0.398"), (41, "0.00039")])
def test_the_chance_of_a_failure_follows_the_damage_of_events(years, chance):
    result = fa.run(TESTED_132, {"events": [{"at": f"{years} years", "duration": "5 days", "voltage": "228 kV"}]})
    for each in result.verdict, result.shells, result.qualification:
        assert each.failure_probability == pytest.approx(float(chance), abs=0.5 * 10 ** (2 - len(chance)))
    assert years < result.shells.percentiles_s["10"] / YEAR < years + 5 / 365


def test_where_service_is_harder_than_the_test_a_steep_law_is_worse():
    keys = {"qualification.voltage": "70 kV", "service.temperature": "20 degC"}
    result = fa.run(TESTED_132, keys)
    greatest = result.qualification.greatest_exponent
    assert result.qualification.least_exponent == 0
    assert fa.run(TESTED_132, keys | {"qualification.exponent": greatest}).life_s == pytest.approx(40 * YEAR, rel=1e-3)
    assert f"an exponent up to {math.floor(10 * greatest) / 10:g};" in result.verdict.text


@pytest.mark.parametrize(("middle", "expected"), [(12, (11, 13)), (30, (29, 31))])
def test_a_narrow_range_of_exponents_is_found(middle, expected):
    assert covering_exponents(lambda n: math.exp(((n - middle) ** 2 - 1) / 10)) == pytest.approx(expected, abs=1e-3)


def test_a_surge_counts_in_the_least_exponent():
    keys = HOT | {"events": [{"at": "1 year", "duration": "30 days", "voltage": "120 kV"}]}
    least = fa.run(TESTED_132, keys).qualification.least_exponent
    assert least > 8.7
    assert fa.run(TESTED_132, keys | {"qualification.exponent": least}).life_s == pytest.approx(40 * YEAR, rel=1e-3)
