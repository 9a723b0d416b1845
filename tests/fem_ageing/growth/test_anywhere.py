"""Defects in a drawing, on their field lines."""

import cmath
import math
import re

import numpy as np
import pytest

import fem_ageing as fa
from benchmarks import anywhere
from benchmarks.anywhere import void_at
from benchmarks.drawings import box, coaxial, joint, joint_study, new_dxf, plates, saved, termination, three_cores
from support import summary

GROWS = {
    "growth": {"laws": "electromechanical", "inception": "1 kV/mm"},
    "material": {"modulus": "5 MPa", "strength": "87.5 kV/mm"},
}


@pytest.fixture(scope="module")
def the_joint(tmp_path_factory):
    joint()[0].saveas(path := tmp_path_factory.mktemp("joint") / "joint.dxf")
    return joint_study(path) | GROWS | {"probes": [], "service": joint_study(path)["service"] | {"voltage": "36 kV"}}


def checks(result):
    return {each.name: each for each in result.verdict.checks}


def assert_life(result, reference, bound=0.2):
    assert abs(result.life_s - reference) <= min(bound * reference, result.life_error_s)


@pytest.mark.parametrize(
    ("x", "keys", "length", "life"),
    [
        (40, {}, 9, 5.78e7),
        (35, {}, 10.566, 1.098e8),
        (26, {}, 28.77, 7.33e9),
        (40, {"service.voltage": "20 kV", "growth.shape": "channel"}, 9, 2.22e7),
    ],
)
def test_lives_in_a_joint_meet_those_of_full_3d(the_joint, x, keys, length, life):
    result = fa.run(the_joint, void_at(x + 10.2j, 0.2) | keys)
    assert_life(result, life)
    (void,) = result.to_dict()["defects"]
    assert (*void["at_mm"], void["line_length_mm"]) == pytest.approx((x, 10.2, length), rel=1e-3)
    assert void["materials"] == ["polymer", "rubber"]
    assert result.verdict.decision == "fail"
    assert any("only a rough figure" in each for each in result.warnings) == (x == 26)


def test_a_void_between_two_phases_has_a_life_but_no_charge():
    study = three_cores("cores.dxf", 3.6) | GROWS
    keys = void_at(10j + cmath.rect(5.2, math.radians(240)), 0.2) | {"service.voltage": "12 kV"}
    result = fa.run(study, keys | {"routine_test": {"voltage": "20 kV", "limit": "5 pC"}})
    assert_life(result, 1.051e8)
    assert result.defects[0].line_length_mm == pytest.approx(7.323, rel=1e-3)
    assert (result.defects[0].charge_full_pC, result.routine_test.passes) == (None, None)
    assert checks(result)["routine test"].decision == "open"
    assert any("With several phases" in each for each in result.warnings)
    assert "touches the conductor L1" in summary(result)


@pytest.mark.parametrize(("y", "field", "added"), [(13, 0.12469, 4.041e-4), (16, 0.09808, 2.707e-4)])
def test_the_field_and_the_charge_of_a_void(the_joint, y, field, added):
    (void,) = fa.solve_field(the_joint, void_at(35 + 1j * y, 0.5)).defects
    assert abs(void.void_field_kV_per_mm - 36 * field) <= min(0.03 * 36 * field, void.void_field_error_kV_per_mm)
    charge = 1e3 * added * math.sqrt(2) * void.inception_voltage_kV
    assert abs(void.charge_full_pC - charge) <= min(0.06 * charge, void.charge_full_error_pC)


CABLE = {"cable": {"conductor_radius": "5.5 mm", "insulation_thickness": "5.5 mm"}, "numerics": {"dimension": 3}}
DC = {"voltage": "60 kV", "frequency": "DC"}


@pytest.mark.parametrize(
    ("defects", "keys"),
    [
        ([(5.6, {"radius": "0.1 mm"})], {}),
        ([(10.8, {"radius": "0.2 mm"})], {"growth.shape": "channel"}),
        ([(7, {"radius": "0.2 mm"})], {"growth.shape": "channel"}),
        ([(5.7, {"radius": "0.2 mm"}), (6.3, {"radius": "0.2 mm"})], {}),
        ([(5.5, {"kind": "protrusion", "height": "0.3 mm", "half_width": "0.1 mm", "grows": True})], {}),
        (
            [(5.7, {"radius": "0.2 mm"})],
            {
                "service.voltage": "5 kV",
                "growth.inception": "streamer",
                "growth.residual_ratio": 0.35,
                "events": [{"at": "1 year", "duration": "1 h", "voltage": "40 kV"}],
            },
        ),
    ],
)
def test_a_drawn_cable_agrees_with_the_same_cable(defects, keys):
    keys = {"growth": GROWS["growth"], "service.voltage": "15 kV"} | keys
    drawing, turn = coaxial("cable.dxf", 5.5, 11, {"preset": "epr"}), cmath.rect(1, 2.0)
    placed = [each | {"x": f"{(at * turn).real} mm", "y": f"{(at * turn).imag} mm"} for at, each in defects]
    drawn = fa.run(drawing, keys | {"defects": placed})
    cable = CABLE | {"material": {"preset": "epr"}, "service": drawing["service"]}
    exact = fa.run(
        cable, keys | {"defects": [each | {"position": f"{at} mm"} for at, each in defects], "numerics.tolerance": 5e-3}
    )
    assert drawn.life_s == pytest.approx(exact.life_s, rel=0.03)
    assert drawn.life_s == pytest.approx(exact.life_s, abs=drawn.life_error_s + exact.life_error_s)
    assert [each.kind for each in drawn.growth.events] == [each.kind for each in exact.growth.events]
    assert [each.decision for each in drawn.verdict.checks] == [each.decision for each in exact.verdict.checks]
    for ours, theirs in zip(drawn.defects, exact.defects, strict=True):
        assert ours.enhancement == pytest.approx(theirs.enhancement, rel=0.01)
        assert (ours.charge_least_pC or 0) == pytest.approx(theirs.charge_least_pC or 0, rel=0.01)


def test_a_drawn_dc_cable_with_heat_agrees_with_the_same_cable():
    material = {"preset": "xlpe", "modulus": "5 MPa"}
    keys = {"growth": GROWS["growth"], "service.voltage": "60 kV", "service.frequency": "DC"}
    heat = {
        "service.current": "600 A",
        "cable.resistance": "2e-4 ohm/m",
        "defects": [{"radius": "0.2 mm", "position": "10.8 mm"}],
    }
    drawing = coaxial("cable.dxf", 5.5, 11, material)
    exact = fa.run(
        CABLE | {"material": material, "service": drawing["service"]}, keys | heat | {"numerics.tolerance": 5e-3}
    )
    hot = {"service.conductor_temperature": f"{exact.thermal.conductor_temperature_K} K"}
    drawn = fa.run(drawing, keys | hot | void_at(-10.8j, 0.2))
    assert exact.thermal.conductor_temperature_K > 315
    assert drawn.life_s == pytest.approx(exact.life_s, rel=0.03)
    assert drawn.defects[0].void_field_kV_per_mm == pytest.approx(exact.defects[0].void_field_kV_per_mm, rel=5e-3)
    ours, theirs = (checks(each)["breakdown"] for each in (drawn, exact))
    assert ours.value == pytest.approx(theirs.value, rel=0.03)


def test_each_material_grows_by_its_own_law(the_joint):
    keys = void_at(40 + 10.2j, 0.2)
    soft, stiff = (
        fa.run(the_joint, keys | {"drawing.materials.rubber.modulus": each}).growth for each in ("5 MPa", "50 MPa")
    )
    (_, _, crossed, *_), (_, _, same, *_) = soft.events, stiff.events
    assert (crossed.kind, same.time_s) == ("interface", pytest.approx(crossed.time_s))
    assert stiff.life_s - same.time_s == pytest.approx(10 * (soft.life_s - crossed.time_s), rel=1e-2)


def test_a_cavity_that_reaches_a_gas_has_broken_through():
    keys = GROWS | void_at(5 + 4.8j, 0.2) | {"service.voltage": "20 kV", "growth.inception": "0.1 kV/mm"}
    result = fa.run(plates("plates.dxf", 1), keys)
    assert (result.growth.events[-1].kind, result.defects[0].line_length_mm) == ("surface", pytest.approx(4))
    assert "has broken through to the surface" in result.verdict.text
    assert result.growth.trajectory.end.parts[0].shape.inner == pytest.approx(1)
    # The gas is no electrode, so the field at the tip stays finite as the cavity comes through.
    assert result.growth.trajectory.stages[-1].fields[-1, 0] < 30


def test_a_void_in_a_grading_tube_has_the_field_of_its_place():
    keys = {"probes": [{"x": "50 mm", "y": "13 mm"}, {"x": "50 mm", "y": "17 mm"}]}
    keys["defects"] = [void_at(point, 0.02)["defects"][0] for point in (50 + 13j, 50 + 17j)]
    result = fa.solve_field(termination("end.dxf"), keys)
    for void, probe, permittivity in zip(result.defects, result.probes, (2.3, 25 - 35.95j), strict=True):
        small = abs(3 * permittivity / (2 * permittivity + 1)) * probe.field_kV_per_mm
        assert void.void_field_kV_per_mm == pytest.approx(small, rel=0.01)


def test_floating_metal_leaves_the_growth_open_and_the_discharge_failed(the_joint):
    floats = {"drawing.earth": "screen", "drawing.floating": "ring"} | void_at(40 + 10.2j, 0.2)
    result = fa.run(the_joint, floats)
    assert (result.outcome, result.to_dict()["life_s"], result.verdict.meets_period) == ("not_computed", None, None)
    assert (checks(result)["growth"].decision, checks(result)["discharge"].decision) == ("open", "fail")
    assert "floating metal" in result.defects[0].not_computed
    assert "growth" not in checks(fa.run(the_joint, floats | {"growth.inception": "30 kV/mm"}))


def test_a_point_without_field_and_a_line_into_a_corner_are_open():
    twins = {"drawing.phases": None, "drawing.live": ["L0", "L1", "L2"], "growth.inception": "30 kV/mm"}
    result = fa.run(three_cores("cores.dxf") | GROWS, twins | void_at(0j, 0.2))
    assert (checks(result)["growth"].decision, result.defects[0].inception_voltage_kV) == ("open", None)
    assert "without field" in checks(result)["growth"].text
    assert "without field" in summary(result)
    assert len(result.plot()) > 3

    document, space = new_dxf()
    for layer, x, y in ("wall", (0, 20), (0, 20)), ("earth", (0, 20), (0, 20)), ("live", (8, 12), (8, 12)):
        box(space, layer, x, y)
    study = saved("square.dxf", document, {"wall": {"preset": "epr"}})
    result = fa.run(study, void_at(13 + 13j, 0.2))
    assert (checks(result)["growth"].decision, result.growth) == ("open", None)
    assert "sharp corner" in checks(result)["growth"].text
    with pytest.raises(fa.InputError, match="runs into a sharp corner"):
        fa.converge(study, void_at(13 + 13j, 0.2))


def test_defects_on_different_lines_are_solved_apart_and_the_first_fails(the_joint):
    voids = [void_at(point, 0.2)["defects"][0] for point in (35 + 10.2j, 40 + 10.2j, 40.5 + 10.2j)]
    result, alone = (fa.run(the_joint, {"defects": each}) for each in (voids, voids[1:2]))
    assert (result.life_s, result.growth.failed_by) == (alone.life_s, 1)
    assert [each[:15] for each in result.warnings if "interact" in each] == ["Defects 1 and 2"]
    assert result.evidence.findings.hazard(1e7) > 2 * alone.evidence.findings.hazard(1e7)
    assert fa.converge(
        the_joint, {"defects": voids[:2]}, levels=3, orders=[2], steps=["2 mm", "1 mm", "0.5 mm"]
    ).life_s == pytest.approx(alone.life_s)


def test_a_solid_defect_never_passes_unseen(the_joint):
    test = {"qualification": {"voltage": "200 kV", "duration": "1 year", "temperature": "90 degC"}}
    grain = {"kind": "contaminant", "conducting": True, "radius": "0.05 mm", "x": "40 mm", "y": "13 mm"}
    result = fa.run(the_joint, test | {"defects": [grain]})
    assert result.defects[0].enhancement == pytest.approx(3, rel=0.01)
    assert (checks(fa.run(the_joint, test))["ageing"].decision, checks(result)["ageing"].decision) == ("pass", "open")
    assert checks(result)["breakdown"].value == result.defects[0].peak_field_kV_per_mm


def test_a_margin_within_the_tubes_error_is_no_pass(the_joint):
    keys = void_at(35 + 16j, 0.5) | {"growth.inception": "streamer"}
    (void,) = fa.solve_field(the_joint, keys).defects
    margins = (void.extinction_voltage_kV - times * void.extinction_voltage_error_kV for times in (0.8, 1.2))
    found = [checks(fa.run(the_joint, keys | {"service.voltage": f"{each / 1.1} kV"}))["discharge"] for each in margins]
    assert [each.decision for each in found] == ["open", "pass"]


def test_no_place_starts_before_the_worst(the_joint):
    (worst,) = fa.solve_field(the_joint, {"defects": [{"radius": "0.3 mm", "place": "worst"}]}).defects
    others = [
        complex(x, y)
        for x, y in [(40, 10.3), (40, 10.45), (40, 10.6), (40, 11), (41, 10.6), (40, 18.7), (40, 18.4), (40, 15.7)]
    ]
    onsets = [fa.solve_field(the_joint, void_at(each, 0.3)).defects[0].inception_voltage_kV for each in others]
    assert worst.inception_voltage_kV == pytest.approx(min(onsets), rel=2e-3)
    assert fa.solve_field(the_joint, void_at(complex(*worst.at_mm), 0.3)).defects[
        0
    ].inception_voltage_kV == pytest.approx(worst.inception_voltage_kV)


def test_a_sweep_moves_the_void(the_joint):
    found = fa.sweep(the_joint | void_at(40 + 10.2j, 0.2) | {"sweep": {"defects.0.x": ["35 mm", "40 mm"]}}, workers=1)
    assert [row.life_s for row in found.rows] == pytest.approx([1.098e8, 5.78e7], rel=0.1)


def test_a_part_drawn_off_the_x_axis_takes_and_gives_places_as_drawn(the_joint):
    document, space = joint()
    for entity in space:
        entity.rotate_z(math.pi / 2).translate(100, 7, 0)
    document.saveas("turned.dxf")
    turned = {"drawing.file": "turned.dxf", "drawing.axis": [[100, 0], [100, 1]]}
    (void,) = fa.solve_field(the_joint, turned | void_at(87 + 42j, 0.5)).defects
    assert (*void.at_mm, void.void_field_kV_per_mm) == pytest.approx((87, 42, 36 * 0.12469), rel=5e-3)


@pytest.mark.parametrize(
    ("point", "radius", "problem", "nearest"),
    [
        (40 + 5j, 0.2, "outside the insulation", 40 + 10.2j),
        (40 + 21j, 0.2, "outside the insulation", 40 + 18.8j),
        (30 + 10.1j, 0.2, "too large for its place", 30 + 10.2j),
        (0.1 + 20j, 0.5, "edge of the solid", 0.51 + 20j),
        (-5 + 5j, 0.5, "outside the insulation", None),
    ],
)
def test_a_wrong_place_is_answered_with_the_nearest_that_works(the_joint, point, radius, problem, nearest):
    with pytest.raises(fa.InputError, match=f"defects.0: .*{problem}") as caught:
        fa.load_study(the_joint, void_at(point, radius))
    offered = complex(*map(float, re.findall(r'"(\S+) mm"', str(caught.value))))
    assert abs(offered - (nearest or 0.5 + 10.5j)) < (1e-5 if nearest else 0.3)
    fa.load_study(the_joint, void_at(offered, radius))


@pytest.mark.parametrize(
    ("defect", "message"),
    [
        ({"radius": "30 mm", "x": "20 mm", "y": "25 mm"}, "fits nowhere"),
        ({"radius": "30 mm", "place": "worst"}, "fits nowhere"),
        ({"radius": "1 mm", "x": "20 mm"}, "defects.0.y: missing"),
        ({"radius": "1 mm", "position": "12 mm"}, "defects.0.position: in a drawing"),
        ({"radius": "1 mm", "x": "20 mm", "place": "worst"}, "in place of x and y"),
        ({"kind": "protrusion", "radius": "1 mm", "x": "20 mm", "y": "14 mm"}, 'x = "20 mm", y = "10 mm"'),
        ({"kind": "protrusion", "radius": "1 mm", "place": "worst"}, "does not apply to a protrusion"),
    ],
)
def test_bad_defects_are_refused(the_joint, defect, message):
    with pytest.raises(fa.InputError, match=message):
        fa.solve_field(the_joint, {"defects": [defect]})


def test_a_gas_holds_no_defect_and_a_cable_takes_no_x():
    with pytest.raises(
        fa.InputError, match=r"lies in the gas 'air'. The nearest place that works is x = .5 mm., y = .1.20"
    ):
        fa.load_study(plates("plates.dxf", 1), void_at(5 + 0.5j, 0.2))
    with pytest.raises(fa.InputError, match=r"defects.0.x: is for a \[drawing\]"):
        fa.load_study("epr-void", {"defects.0.x": "6 mm"})


def test_a_slight_overlap_with_an_electrode_is_a_touch(the_joint):
    exact, slight = (fa.run(the_joint, void_at(40 + 1j * y, 0.2)) for y in (10.2, 10.1985))
    assert (slight.life_s, slight.growth.events[1]) == (pytest.approx(exact.life_s, rel=1e-3), exact.growth.events[1])
    with pytest.raises(fa.InputError, match="too large"):
        fa.load_study(the_joint, void_at(40 + 10.197j, 0.2))


@pytest.mark.parametrize(("study", "seed"), [("belted-cable", 1), ("termination", 2), ("dc-joint", 3)])
def test_a_seeded_void_ends_with_a_result_or_a_reason(study, seed):
    keys = anywhere.random_void(study, seed, (0.05, 0.5)) | {"growth": GROWS["growth"] | {"inception": "0.001 kV/mm"}}
    result = fa.run(study, keys)
    assert result.defects[0].not_computed or np.isfinite([result.life_s, result.life_error_s]).all()
    assert result.verdict.decision != "pass"
