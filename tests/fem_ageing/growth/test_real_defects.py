import math

import pytest

import fem_ageing as fa
from fem_ageing.fields.reader import FieldReader
from support import void


def run(*defects, **keys):
    return fa.run("epr-void", {"defects": list(defects), **keys})


def test_voids_on_opposite_sides_give_the_shorter_life():
    first, second = void(8, 0.2), void(6, 0.2, 180)
    both = run(first, second)
    assert both.life_s == pytest.approx(min(run(first).life_s, run(second).life_s), rel=0.01)
    assert both.growth.failed_by == 1


def test_voids_in_line_merge_and_the_life_converges():
    voids = void(6.5, 0.3), void(7.6, 0.2)
    rough, fine = run(*voids), run(*voids, **{"numerics.tolerance": 1e-4})
    assert ("merge", (0, 1)) in [(event.kind, event.defects) for event in rough.growth.events]
    assert abs(rough.life_s - fine.life_s) <= rough.life_error_s <= 1e-3 * rough.life_s
    assert rough.life_s < min(run(each).life_s for each in voids)


def test_order_mirroring_and_turning_change_nothing():
    first = run(void(5.8, 0.3), void(8, 0.3, 12))
    second = run(void(8, 0.3, 78), void(5.8, 0.3, 90))
    assert first.life_s == second.life_s
    assert [each.void_field_kV_per_mm for each in first.defects] == [
        each.void_field_kV_per_mm for each in second.defects[::-1]
    ]
    assert first.growth.failed_by == 1 - second.growth.failed_by


def test_a_growing_neighbour_drives_a_void_into_discharge():
    result = fa.run("several-voids")
    times = [event.time_s for event in result.growth.events]
    late = next(event for event in result.growth.events if (event.kind, event.defects) == ("discharge", (1,)))
    assert not result.defects[1].discharges
    assert 0 < late.time_s < result.life_s == times[-1]
    assert times == sorted(times)
    assert result.growth.failed_by == 0


@pytest.mark.parametrize(("position", "width"), [(10.9, 0.15), (10, 1.0), (8, 0.03), (5.6, 0.4)])
def test_ellipses_grow_to_failure_within_the_tolerance(position, width):
    result = run({"position": f"{position} mm", "height": "0.1 mm", "half_width": f"{width} mm"})
    assert result.outcome == "fails"
    assert result.life_error_s <= 1e-3 * result.life_s


def test_a_nearly_round_ellipse_is_a_circle():
    ellipse = run({"position": "5.6 mm", "height": "0.1 mm", "half_width": "0.100001 mm"})
    assert ellipse.life_s == pytest.approx(3.14346e8, rel=2e-4)


def test_screens_and_equal_layers_change_nothing():
    screen = {"kind": "screen", "thickness": "0.5 mm"}
    layers = [screen, {"thickness": "2 mm"}, {"thickness": "3.5 mm"}, screen]
    result = fa.run("epr-void", {"cable": {"conductor_radius": "5 mm"}, "layers": layers})
    assert abs(result.life_s - 3.14346e8) <= result.life_error_s
    assert "interface" in [event.kind for event in result.growth.events]


def test_eccentricity_shortens_the_life_on_the_thin_side():
    thin, thick = (run(void(5.6, 0.1, angle), **{"cable.eccentricity": "1 mm"}).life_s for angle in (0, 180))
    assert thin < 3.14346e8 < thick
    assert run(void(5.6, 0.1, 50), **{"cable.eccentricity": "0.1 um"}).life_s == pytest.approx(3.14346e8, rel=3e-4)


def test_a_protrusion_grows_only_as_a_channel():
    channel, still = fa.run("protrusion"), fa.run("protrusion", {"growth.shape": "round"})
    assert (channel.governed_by, still.governed_by, still.growth) == ("growth", "weakest_link", None)
    assert channel.defects[0].enhancement == pytest.approx(3, rel=0.05)


def test_a_dc_field_with_constant_conductivity_is_the_ac_one():
    keys = {"growth.laws": "electromechanical"}
    ohmic = {
        "material.conductivity_temperature_coefficient": "0 1/K",
        "material.conductivity_field_coefficient": "0 mm/kV",
    }
    direct = fa.run("epr-void", keys | ohmic | {"service.frequency": "0 Hz"})
    assert direct.life_s == pytest.approx(fa.run("epr-void", keys).life_s, rel=1e-3)


def test_a_small_void_in_a_loaded_dc_cable_doubles_the_inverted_field():
    keys = {"defects": [void(33, 0.005)], "material.conductivity_field_coefficient": "0 mm/kV"}
    (defect,) = fa.solve_field("dc-void", keys).defects
    assert defect.enhancement == pytest.approx(2, rel=5e-3)
    assert defect.undisturbed_field_kV_per_mm > 2 * 320 / (33 * math.log(35 / 18))


def test_the_dc_study_says_that_its_void_model_is_cautious():
    result = fa.run("dc-void")
    assert result.life_error_s <= 1e-3 * result.life_s
    assert any("Under DC a void discharges" in each for each in result.warnings)


def test_a_contaminant_like_the_insulation_leaves_the_shell_life():
    defect = {"kind": "contaminant", "permittivity": 2.3, "radius": "0.2 mm", "position": "7 mm"}
    result = fa.run("cooper-xlpe", {"defects": [defect], "shells.defect_length": "9.14 m"})
    assert result.weakest_link.life_s == pytest.approx(result.shells.life_s, rel=1e-3)


def test_the_weakest_link_scales_with_a_defects_axial_length():
    short, long = (fa.run("contaminants", {"shells.defect_length": f"{each} mm"}) for each in (1, 100))
    assert math.isinf(short.shells.life_s)
    assert short.life_s / long.life_s == pytest.approx(100 ** (1 / 3.5), rel=1e-3)
    assert any("axial length of 1 mm" in each for each in short.assumptions)


def test_a_quiet_void_has_a_weakest_link_life():
    result = fa.run("quiet-void", {"shells.law": "crine"})
    assert result.growth.outcome == "no_inception"
    assert result.weakest_link.life_s <= result.shells.life_s * 1.001 < math.inf


def test_the_stated_error_of_two_tips_covers_a_finer_path():
    usual, fine = fa.run("floating-void"), fa.run("floating-void", {"numerics.tolerance": 2e-4})
    assert abs(usual.life_s - fine.life_s) <= usual.life_error_s + fine.life_error_s


@pytest.mark.parametrize("dimension", [2, 3])
@pytest.mark.parametrize("kind", [{}, {"kind": "contaminant", "conducting": True}], ids=["void", "metal"])
def test_the_mesh_at_a_large_cavitys_tip_resolves_a_small_neighbour(dimension, kind):
    defects = [void(7, 1), void(8.09, 0.04) | kind]
    case = fa.load_study("epr-void", {"defects": defects, "numerics.dimension": dimension}).case
    usual, fine = (FieldReader(case, level).read(case.start.discharged([0])).tips[0, 1] for level in (0, 2))
    assert usual == pytest.approx(fine, rel=3e-4)
