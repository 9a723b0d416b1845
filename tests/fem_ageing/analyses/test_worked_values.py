"""Each figure of a run against a value that is worked out here."""

import math

import numpy as np
import pytest
from scipy.integrate import quad

import fem_ageing as fa
from fem_ageing.fields.reader import FieldReader
from fem_ageing.growth.front import ONE_PATH, Front
from support import CABLE_132, TESTED_132, YEAR, void

K = 1.380649e-23 / 1.602176634e-19
HOT = {"cable.resistance": "3e-4 ohm/m", "service.current": "500 A"}


def _thermal_law(energy, prefactor):
    """A growth law with no field in it, so that a tip's speed shows its temperature."""
    law = {"log_prefactor": prefactor, "exponent": 0, "activation_energy": f"{energy} eV", "specimen_thickness": "1 mm"}
    return {"growth.laws": ["power-arrhenius"], "material.power-arrhenius": law, "material.strength": "1e6 kV/mm"}


def _time(temperature, low, high, energy, prefactor):
    return quad(lambda r: math.exp(prefactor + energy / (K * temperature(r))), low, high)[0]


def test_each_tip_grows_at_its_own_temperature():
    def temperature(r):
        return 343.15 + 75 * 5 / (2 * math.pi) * math.log(11 / r)

    growth = fa.run("floating-void", HOT | _thermal_law(1, -15)).growth
    contact = next(event.time_s for event in growth.events if event.kind == "conductor")
    assert contact == pytest.approx(_time(temperature, 5.5, 6.8, 1, -15), rel=2e-3)
    assert growth.life_s == pytest.approx(_time(temperature, 7.2, 11, 1, -15), rel=2e-3)


def test_under_dc_a_tip_has_the_temperature_of_its_place():
    """A small cavity hardly disturbs the heat.

    It has two tips while it floats, and one as a channel from the screen.
    """

    def rise(radius):
        return 3.5 / (2 * math.pi) * np.log(35 / radius)

    case = fa.load_study("dc-void", {"defects": [void(25, 0.02)]}).case
    assert Front(FieldReader(case), case.start.discharged([0])).sample(ONE_PATH, np.zeros((1, 2))).rises[
        0
    ] == pytest.approx(rise(25), rel=0.01)
    keys = {"defects": [void(34.9, 0.1)], "growth.shape": "channel", "numerics.tolerance": 0.05}
    (stage,) = fa.run("dc-void", keys).growth.trajectory.stages
    assert stage.rises[:-1, 0] == pytest.approx(rise(stage.positions[:-1, 0]), abs=0.02 * rise(18))


def test_the_thermal_time_constant():
    a, b, rho = 5.9e-3, 10.3e-3, 3.5 / (2 * math.pi)
    wall = quad(lambda r: 2.4e6 * 2 * math.pi * r * rho * math.log(b / r), a, b)[0]
    assert fa.run("load-cycle").load.time_constant_s == pytest.approx(
        3.45e6 * math.pi * a**2 * rho * math.log(b / a) + wall
    )


@pytest.mark.parametrize("dimension", [2, 3])
def test_a_defect_that_changes_nothing_leaves_the_weakest_link_that_of_sound_insulation(dimension):
    same = void(24, 0.5) | {"kind": "contaminant", "permittivity": 2.3}
    keys = {"cable.length": "0.1 m", "numerics.dimension": dimension, "numerics.tolerance": 0.02}
    assert fa.run(TESTED_132, keys | {"defects": [same]}).life_s == pytest.approx(
        375.5 * YEAR * 1e4 ** (1 / 3.5), rel=0.02
    )


def test_a_law_without_a_volume_does_not_dilute_a_defect():
    keys = {"defects": [{"kind": "protrusion", "radius": "0.5 mm", "grows": False}], "growth": None, "length": None}
    lives = [fa.run("epr-void", keys | {"cable.length": each}).life_s for each in ("0.1 m", "1 m", "1 km", None)]
    assert len(set(lives)) == 1


def test_the_streamer_criterion_keeps_the_paschen_minimum():
    found = fa.run("floating-void", {"defects.0.radius": "0.5 um"}).defects[0]
    assert found.inception_field_kV_per_mm * 1e-3 == pytest.approx(0.327)
    assert fa.run("floating-void").defects[0].inception_field_kV_per_mm == pytest.approx(
        2.42 * (1 + 8.6 / math.sqrt(40))
    )


def test_a_water_tree_grows_by_default_in_the_field_at_the_conductor():
    tree = fa.run(CABLE_132, {"water_tree.constant": "1e-20 m^3/s^0.5"}).water_tree
    assert tree.field_kV_per_mm == pytest.approx(76 / (16.5 * math.log(65 / 33)))


VOIDS = {"density": "0.2 1/km", "radius": "0.2 mm", "position": "16.7 mm", "samples": 1000}


def test_the_rate_of_failure_counts_sound_insulation_by_its_length():
    found = fa.run(
        TESTED_132, {"population": VOIDS, "service.temperature": "90 degC", "length.cable": "5 km"}
    ).population
    sound = (40 / 48.40) ** 3.5
    assert found.failures_per_100km_year.value == pytest.approx(100 * (0.2 + sound) / 40, rel=1e-3)
    assert found.lengths[1].failure_probability.value == pytest.approx(1 - math.exp(-5 * (0.2 + sound)), rel=1e-3)
    assert found.lengths[1].sound_b63_s == pytest.approx(48.40 * YEAR * 5 ** (-1 / 3.5), rel=1e-3)


@pytest.mark.parametrize("probability", [0.01, 0.3])
def test_the_design_voltage_of_a_population_has_its_own_probability(probability):
    keys = {"population": VOIDS | {"density": "0.005 1/km"}, "service.temperature": "90 degC"}
    design = {"target_life": "40 years", "probability": probability, "largest_void": False}
    b63 = 40 / (-math.log(1 - probability) - 0.005) ** (1 / 3.5)
    found = fa.run(TESTED_132, keys | {"design": design}).design
    assert found.highest_voltage_kV == pytest.approx(76 * (48.40 / b63) ** (1 / 9), rel=1e-3)


def test_the_design_voltage_of_a_population_follows_the_voids_life():
    voids = {"density": "1 1/m", "radius": "0.1 mm", "position": "5.6 mm", "samples": 1000}
    keys = {"defects": [], "cable.length": "100 m", "population": voids, "growth.laws": "electromechanical"}
    keys |= {"design": {"target_life": "40 years", "largest_void": False}}
    result = fa.run("epr-void", keys)
    voltage = result.design.highest_voltage_kV
    assert voltage == pytest.approx(15 * (result.life_s / (40 * YEAR)) ** (1 / 4), rel=1e-3)
    assert fa.run("epr-void", keys | {"service.voltage": f"{voltage} kV"}).life_s >= 40 * YEAR


@pytest.mark.parametrize(
    ("keys", "voltage"),
    [
        ({"cable.length": "1 km", "design.probability": 0.01}, 6.136),
        ({"design.probability": 0.1}, 15 * (9.961 * -math.log(0.9) / 40) ** 0.25),
        ({"cable.length": "2 m"}, 15 * (9.961 / 2 / 40) ** 0.25),
    ],
)
def test_the_design_voltage_of_a_void_counts_the_length_and_the_probability(keys, voltage):
    keys = keys | {"design.target_life": "40 years", "design.largest_void": False}
    found = fa.run("epr-void", keys).design
    assert found.highest_voltage_kV == pytest.approx(max(voltage, 6.136), rel=2e-3)
    again = fa.run("epr-void", keys | {"service.voltage": f"{found.highest_voltage_kV} kV"})
    assert again.verdict.failure_probability <= found.probability


def test_the_largest_quiet_voids_are_quiet():
    for limit in fa.run("floating-void", {"design": {}}).design.largest_quiet_voids[::2]:
        assert (
            fa.run("floating-void", {"defects": [void(limit.position_mm, limit.radius_mm)]}).outcome == "no_inception"
        )


def test_inputs_are_ranked_by_their_share_in_the_logarithm_of_the_life():
    law = {"log_prefactor": 30, "exponent": 9}
    inputs = {
        "service.voltage": {"distribution": "lognormal", "median": "26 kV", "sigma": 2 / 9},
        "material.inverse-power.log_prefactor": {"distribution": "normal", "mean": 30, "sd": 1},
    }
    keys = {"shells.law": "inverse-power", "material.inverse-power": law, "uncertainty": {"inputs": inputs}}
    (spread,) = fa.sweep("cooper-xlpe", None, keys, samples=128, workers=0).uncertainty
    assert [each.share for each in spread.ranking] == pytest.approx([0.8, 0.2], abs=0.02)
