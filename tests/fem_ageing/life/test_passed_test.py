import math

import pytest

import fem_ageing as fa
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
