import math

import numpy as np
import pytest

import fem_ageing as fa

POWER = {"shells.law": "inverse-power", "material.inverse-power": {"log_prefactor": 30, "exponent": 9}}


def test_an_inverse_power_law_has_a_closed_form():
    a, b, power = 5.9, 10.3, 9 * 3.5
    mean = 2 * (1 - (a / b) ** (power - 2)) * a**2 / (power - 2) / (b**2 - a**2)
    exact = math.exp(30) * (26 / (a * math.log(b / a))) ** -9 * mean ** (-1 / 3.5)
    shells = fa.run("cooper-xlpe", POWER).shells
    assert abs(shells.life_s - exact) <= shells.life_error_s < 1e-4 * exact
    assert shells.percentiles_s["10"] == pytest.approx(exact * (-math.log(0.9)) ** (1 / 3.5))
    assert shells.failure_probability == pytest.approx(1 - math.exp(-((40 * 365.25 * 86400 / exact) ** 3.5)))


def test_counted_shells_converge_at_second_order():
    exact = fa.run("cooper-xlpe", POWER).life_s
    found = [fa.run("cooper-xlpe", POWER | {"shells.count": count}) for count in (100, 200, 400)]
    errors = np.array([each.life_s - exact for each in found])
    assert errors[:-1] / errors[1:] == pytest.approx(4, rel=0.02)
    assert all(each.life_error_s >= error for each, error in zip(found, errors, strict=True))


def test_the_life_scales_with_the_volume():
    long = fa.run("cooper-xlpe", {"cable.length": "9.14 km"})
    assert long.life_s == pytest.approx(fa.run("cooper-xlpe").life_s * 1000 ** (-1 / 3.5))


def test_an_infinite_life_is_an_outcome():
    result = fa.run("cooper-xlpe", {"service.voltage": "5 kV"}).to_dict()
    assert (result["outcome"], result["life_s"], result["shells"]["failure_probability"]) == (
        "below_threshold",
        None,
        0,
    )


def test_the_load_inverts_a_dc_field():
    loaded, idle = fa.run("dc-cable"), fa.run("dc-cable", {"service.current": "0 A"})
    assert (loaded.shells.field_inverted, idle.shells.field_inverted) == (True, False)
    profile = loaded.shells.profile
    assert np.trapezoid(profile.field_kV_per_mm, profile.radius_mm) == pytest.approx(320, rel=1e-4)
    assert any("fitted to AC tests but is used for DC" in each for each in loaded.warnings)


def test_a_temperature_above_the_rating_gives_a_warning():
    assert any(
        "above its rating of 90 °C" in each for each in fa.run("dc-cable", {"service.current": "2600 A"}).warnings
    )


def test_the_highest_voltage_gives_the_target_life():
    design = {"target_life": "1 year", "probability": 0.1, "largest_void": False}
    voltage = fa.run("cooper-xlpe", {"design": design}).design.highest_voltage_kV
    b10 = fa.run("cooper-xlpe", {"service.voltage": f"{voltage} kV"}).shells.percentiles_s["10"]
    assert b10 == pytest.approx(365.25 * 86400, rel=5e-3)


def test_the_largest_quiet_void_is_at_its_inception_voltage():
    limits = fa.run("cooper-xlpe", {"design": {}, "service.voltage": "15 kV"}).design.largest_quiet_voids
    for limit in limits[0], limits[3], limits[-1]:
        defect = {"radius": f"{limit.radius_mm} mm", "position": f"{limit.position_mm} mm"}
        assert fa.solve_field("cooper-xlpe", {"defects": [defect]}).defects[0].inception_voltage_kV == pytest.approx(
            15, 1e-3
        )


def test_a_water_tree_grows_as_the_root_of_time():
    tree = fa.run("cooper-xlpe", {"water_tree": {"constant": "1e-20 m^3/s^0.5", "field": "3 kV/mm"}}).water_tree
    time = 40 * 365.25 * 86400
    assert tree.length_mm == pytest.approx(1e3 * (1e-20 * 8.8541878e-12 * 50 * time**1.5 * 9e12 / 1e8) ** (1 / 3))
    assert tree.time_to_cross_s == pytest.approx(time * (4.4 / tree.length_mm) ** 2)
