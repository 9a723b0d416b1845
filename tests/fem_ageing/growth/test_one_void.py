import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fem_ageing as fa
from fem_ageing.fields.reader import forget_solves
from support import void

LIFE = 3.14346e8
MECHANICAL = {"growth.laws": "electromechanical", "material.strength": "1e6 kV/mm"}


@pytest.mark.parametrize("study", ["epr-void", "floating-void"])
def test_a_run_repeats_exactly_whatever_ran_before(study):
    forget_solves()
    first = fa.run(study).to_json()
    forget_solves()
    fa.run(study, {"service.voltage": "30 kV"})
    assert fa.run(study).to_json() == first


@pytest.mark.parametrize("angle", ["37 deg", "180 deg", "-1.2 rad"])
def test_the_angle_changes_nothing(angle):
    assert fa.run("floating-void", {"defects.0.angle": angle}).life_s == fa.run("floating-void").life_s


def test_the_reference_case_needs_few_solves():
    result = fa.run("epr-void")
    assert result.solves <= 12
    assert [event.kind for event in result.growth.events] == ["discharge", "conductor", "screen", "failure"]
    assert sum(result.growth.law_shares.values()) == pytest.approx(1)
    assert result.growth.law_shares["electromechanical"] > 0.99
    assert any("cylinder" in each and "dimension = 3" in each for each in result.warnings)
    assert any("crine" in each and "outside its tested range" in each for each in result.warnings)


@pytest.mark.parametrize("tolerance", [1e-2, 1e-4, 1e-5])
def test_the_tolerance_is_met(tolerance):
    result = fa.run("epr-void", {"numerics.tolerance": tolerance})
    assert abs(result.life_s - LIFE) <= result.life_error_s + 500
    assert result.life_error_s <= tolerance * LIFE


@settings(max_examples=6)
@given(
    st.floats(3, 18),
    st.floats(2, 17),
    st.floats(0, 1),
    st.sampled_from([0, 1]) | st.floats(0, 1),
    st.sampled_from(["round", "channel"]),
)
def test_the_reported_error_covers_a_tighter_run(inner, thickness, size, depth, shape):
    inner, thickness = round(inner, 2), round(thickness, 2)
    radius = round(1e-3 * (300 * thickness) ** size, 4)
    keys = {
        "cable": {"conductor_radius": f"{inner} mm", "insulation_thickness": f"{thickness} mm"},
        "defects": [void(round(inner + radius + depth * (thickness - 2 * radius), 6), radius)],
        "service.voltage": f"{3 * thickness} kV",
        "growth": {"inception": "0.1 kV/mm", "shape": shape},
    }
    rough, fine = fa.run("epr-void", keys), fa.run("epr-void", keys | {"numerics.tolerance": 1e-4})
    assert abs(rough.life_s - fine.life_s) <= rough.life_error_s <= 1e-3 * rough.life_s


def test_the_fourth_power_law_scales_with_voltage_modulus_and_size():
    base = fa.run("floating-void", MECHANICAL).life_s
    assert fa.run("floating-void", MECHANICAL | {"service.voltage": "30 kV"}).life_s == pytest.approx(base / 16)
    assert fa.run("floating-void", MECHANICAL | {"material.modulus": "15 MPa"}).life_s == pytest.approx(3 * base)
    cable = {"conductor_radius": "11 mm", "insulation_thickness": "11 mm"}
    doubled = MECHANICAL | {"cable": cable, "defects": [void(14, 0.4)], "service.voltage": "30 kV"}
    assert fa.run("floating-void", doubled).life_s == pytest.approx(2 * base, rel=2e-4)


def test_a_void_discharges_from_its_inception_voltage():
    quiet = fa.run("quiet-void")
    (defect,) = quiet.defects
    assert (quiet.outcome, quiet.life_s, quiet.to_dict()["life_s"]) == ("no_inception", math.inf, None)
    assert defect.inception_field_kV_per_mm == pytest.approx(2.42 * (1 + 8.6 / math.sqrt(1e5 * 40e-6)))
    outcomes = [
        fa.run("quiet-void", {"service.voltage": f"{defect.inception_voltage_kV * k} kV"}).outcome
        for k in (0.999, 1.001)
    ]
    assert outcomes == ["no_inception", "fails"]


def test_above_the_strength_the_cable_fails_at_once():
    for study in "epr-void", "floating-void":
        result = fa.run(study, {"service.voltage": "600 kV"})
        assert (result.outcome, result.life_s, result.growth.instant_share) == ("fails", 0, 1)


@pytest.mark.parametrize("study", ["epr-void", "floating-void"])
def test_growth_below_a_laws_threshold_is_an_outcome(study):
    law = {"log_prefactor": 20, "exponent": 2, "threshold": "9 kV/mm", "specimen_thickness": "0.1 mm"}
    result = fa.run(study, {"growth.laws": "inverse-power-threshold", "material.inverse-power-threshold": law})
    assert (result.outcome, result.life_s, result.growth.events[-1].kind) == ("below_threshold", math.inf, "stall")


def test_hot_electrons_erode_at_the_rate_that_the_user_gives():
    law = {
        "electron_flux": "1e18 1/(m^2*s)",
        "hot_fraction": 0.01,
        "effective_fraction": 0.1,
        "bond_density": "8e28 1/m^3",
        "critical_depth": "10 um",
    }
    keys = {"growth.laws": "hot-electron", "material.hot-electron": law, "material.strength": "1e9 kV/mm"}
    assert fa.run("epr-void", keys).life_s == pytest.approx(5.3e-3 / (2 * 1e18 * 0.01 * 0.1 / 8e28), rel=1e-4)


def test_life_per_length():
    result = fa.run("epr-void", {"length": {"unit": "2 m", "cable": ["200 m", "2 km"], "weibull_shape": 2}})
    assert [each.life_s for each in result.lengths] == pytest.approx(result.life_s / np.sqrt([100, 1000]))


def test_each_tip_has_its_own_temperature():
    def life(temperature, current):
        keys = {"growth.laws": "crine", "cable.resistance": "1e-4 ohm/m"}
        return fa.run(
            "epr-void", keys | {"service.temperature": f"{temperature} degC", "service.current": f"{current} A"}
        ).life_s

    rise = 600**2 * 1e-4 * 5 * math.log(2) / (2 * math.pi)
    assert life(70 + rise, 0) < 0.9 * life(70, 600) < 0.8 * life(70, 0)


def test_converge_observes_the_orders():
    result = fa.converge("epr-void")
    assert result.mesh.observed_order is None  # these differences are the noise of the mesh
    assert [each.observed_order for each in result.orders[:2]] == pytest.approx([2, 4], abs=0.5)
    assert result.steps.observed_order == pytest.approx(1, abs=0.05)
    assert result.mesh.extrapolated_life_s == pytest.approx(LIFE, rel=2e-5)
    assert result.steps.extrapolated_life_s == pytest.approx(result.life_s, rel=2e-5)  # they share the first mesh
    assert (result.mesh.verdict, result.steps.verdict, result.fresh.verdict) == ("converged", "converging", "agrees")
    assert result.fresh.solves >= 5.3 / 0.2


def test_the_sphere_converges_in_3d():
    result = fa.converge("sphere", steps=["1 mm", "0.1 mm", "0.01 mm"], levels=3, orders=[])
    assert result.mesh.rows[-1].life_s == pytest.approx(5.443e7, rel=3e-4)
    assert (result.mesh.verdict, result.fresh.verdict, result.tetrahedra.verdict) == ("converged", "agrees", "agrees")
    assert 0 < abs(result.tetrahedra.difference) < 3e-3


@pytest.mark.parametrize("position", ["6.2 mm", "8 mm", "10.4 mm"])
def test_a_path_with_a_contact_is_timed_anew_as_a_fresh_run_would(position):
    keys = {"defects.0.position": position, "defects.0.radius": "0.3 mm", "growth.inception": "1 kV/mm"}
    keys |= {"numerics.tolerance": 0.003}
    high, low = (fa.run("floating-void", keys | {"service.voltage": each}) for each in ("15 kV", "11 kV"))
    assert high.growth.trajectory.retimed(low.study.case) == pytest.approx(low.life_s, rel=0.01)
