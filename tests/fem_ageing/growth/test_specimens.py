"""Plaques and needles. `validate` holds their reference values."""

import math

import pytest

import fem_ageing as fa
from support import summary, void

METAL = {"kind": "contaminant", "conducting": True}


@pytest.mark.parametrize("dimension", [2, 3])
def test_a_cable_of_very_large_radius_tends_to_the_plaque(dimension):
    plaque = fa.run("plaque-void", {"numerics.dimension": dimension}).life_s
    misses = []
    for radius in 200, 800:
        cable = {"conductor_radius": f"{radius} mm", "insulation_thickness": "2 mm"}
        keys = {"plaque": None, "cable": cable, "defects": [void(radius + 0.1, 0.1)], "numerics.dimension": dimension}
        misses.append(abs(fa.run("plaque-void", keys).life_s / plaque - 1))
    assert misses[1] < min(0.4 * misses[0], 4e-3)


@pytest.mark.parametrize(
    ("defect", "flat", "solid"),
    [
        (void(1, 0.005), 7.2 / 4.6, 10.8 / 8.2),
        (METAL | void(1, 0.005), 2, 3),
        ({"kind": "protrusion", "radius": "5 um"}, 2, 3),
        ({"kind": "protrusion", "radius": "5 um", "on": "earth"}, 2, 3),
        ({"kind": "contaminant", "permittivity": 10.8} | void(1, 0.005), 1.5, 1.8),
    ],
)
def test_small_defects_in_a_plaque_have_their_closed_forms(defect, flat, solid):
    found = [fa.solve_field("plaque-void", {"defects": [defect], "numerics.dimension": each}) for each in (2, 3)]
    assert [each.defects[0].enhancement for each in found] == pytest.approx([flat, solid], rel=2e-3)


def test_a_plaques_layers_capacitance_and_probes():
    layers = [{"thickness": "0.5 mm", "permittivity": 2}, {"thickness": "1.5 mm", "permittivity": 4}]
    probes = [{"x": "0.2 mm", "y": "-30 mm"}, {"x": "1 mm"}]
    found = fa.solve_field("plaque-void", {"defects": [], "layers": layers, "probes": probes})
    assert [each.field_kV_per_mm for each in found.probes] == pytest.approx([9.6, 4.8])
    assert found.capacitance_pF == pytest.approx(8.8541878e-3 * 2000 / 0.625)
    added = fa.solve_field("plaque-void", {"defects": [METAL | void(1, 0.1)]}).capacitance_pF - 8.8541878e-3 * 3600
    assert added == pytest.approx(8.8541878e-3 * 3.6 * 4 * math.pi * 0.1**3 / 4, rel=2e-3)


def test_a_hemisphere_in_a_plaque_shortens_the_demonstrated_life_by_its_volume():
    test = {"voltage": "20 kV", "duration": "1 year", "temperature": "20 degC", "exponent": 1, "weibull_shape": 2}
    keys = {
        "qualification": test,
        "defects": [{"kind": "protrusion", "radius": "0.2 mm", "grows": False}],
        "plaque.area": "1 cm^2",
    }
    result = fa.run("plaque-void", keys)
    gain = fa.solve_field("plaque-void", keys).capacitance_pF / (8.8541878e-3 * 180)  # the mean of E²
    own = 2 / 3 * math.pi * 0.2**3 / 200  # the room that a defect takes still counts as sound insulation
    assert (result.shells.life_s / result.weakest_link.life_s) ** 2 == pytest.approx(gain + own, abs=0.01 * (gain - 1))
    assert "in 1 cm²" in summary(result)


def test_a_needles_channel_starts_at_its_tip_field_and_converges():
    result, study = fa.run("needle"), fa.converge("needle", levels=3, orders=[1], steps=["0.5 mm", "0.1 mm", "0.02 mm"])
    assert result.growth.first_tip_field_kV_per_mm == pytest.approx(542.76 / 2, rel=5e-3)
    assert abs(result.life_s - study.mesh.extrapolated_life_s) <= result.life_error_s
    assert "cable" not in summary(result)


@pytest.mark.parametrize(
    ("study", "keys", "message"),
    [
        ("plaque-void", {"cable.conductor_radius": "5 mm"}, "cable and plaque: a study has one specimen"),
        ("plaque-void", {"defects.0.position": "2 mm"}, "crosses the earthed plate.*from the live plate"),
        ("plaque-void", {"defects.0.angle": "10 deg"}, "defects.0.angle"),
        ("plaque-void", {"service.current": "1 A"}, "service.current: a plaque is at one temperature"),
        ("needle", {"growth.shape": "round"}, "growth.shape"),
        ("needle", {"defects": [void(1, 0.1)]}, r"defects: is not supported with \[needle\]"),
    ],
)
def test_what_belongs_to_another_specimen_is_refused(study, keys, message):
    with pytest.raises(fa.InputError, match=message):
        fa.load_study(study, keys)
