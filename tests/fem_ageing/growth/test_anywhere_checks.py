"""What defects in a drawing add to the checks and to the stated error."""

import cmath
import math
from dataclasses import replace

import pytest

import fem_ageing as fa
from benchmarks.anywhere import void_at
from benchmarks.drawings import coaxial, plates, three_cores


def check(result, name):
    return next(each for each in result.verdict.checks if each.name == name)


def test_a_reversal_raises_a_voids_field_as_in_the_same_cable():
    drawing = coaxial("cable.dxf", 5.5, 11, {"preset": "xlpe"})
    keys = {"service.voltage": "20 kV", "service.frequency": "DC", "growth.inception": "1000 kV/mm"}
    cable = {
        "cable": {"conductor_radius": "5.5 mm", "insulation_thickness": "5.5 mm", "resistance": "2e-4 ohm/m"},
        "material": {"preset": "xlpe"},
        "service": drawing["service"] | {"current": "600 A"},
        "defects": [{"radius": "0.05 mm", "position": "6 mm"}],
        "numerics": {"dimension": 3},
    }
    exact = fa.run(cable, keys)
    hot = {"service.conductor_temperature": f"{exact.thermal.conductor_temperature_K} K"}
    ours, theirs = (check(each, "breakdown") for each in (fa.run(drawing, keys | hot | void_at(6j, 0.05)), exact))
    assert "reversal" in theirs.text
    assert ours.value == pytest.approx(theirs.value, rel=0.03)


def test_the_chances_on_two_lines_add():
    study = coaxial("cable.dxf", 5.5, 11, {"preset": "epr"}) | {"growth": {"laws": "electromechanical"}}
    law = {"modulus": "5 MPa", "electromechanical": {"tested_field": ["0.1 kV/mm", "30 kV/mm"]}}
    keys = {"service.voltage": "3 kV", "material": {"preset": "epr"}} | {
        f"drawing.materials.wall.{key}": value for key, value in law.items()
    }
    bumps = [
        {"kind": "protrusion", "radius": "0.1 mm", "grows": True, "x": f"{x} mm", "y": "0 mm"} for x in (5.5, -5.5)
    ]
    one, two = (check(fa.run(study, keys | {"defects": each}), "growth") for each in (bumps[:1], bumps))
    assert (one.decision, two.decision) == ("pass", "pass")
    assert one.value > 0
    assert two.value == pytest.approx(1 - (1 - one.value) ** 2, rel=0.02, abs=0)


@pytest.mark.parametrize(("voltage", "decision"), [(8, "pass"), (9.5, "open")])
def test_a_gas_that_discharges_in_the_routine_test_leaves_it_open(voltage, decision):
    keys = {"service.voltage": "5 kV", "routine_test": {"voltage": f"{voltage} kV", "limit": "5 pC"}}
    assert check(fa.run(plates("gap.dxf", 1), keys), "routine test").decision == decision


def test_a_line_that_ends_between_two_live_conductors_is_open():
    study = three_cores("cores.dxf") | {"material": {"preset": "epr"}}
    keys = {"drawing.phases": None, "drawing.live": ["L0", "L1", "L2"], "growth.inception": "0.0001 kV/mm"}
    found = check(fa.run(study, keys | void_at(-2j, 0.2)), "growth")
    assert (found.decision, "ends at no electrode" in found.text) == ("open", True)


def test_two_voids_may_touch_but_not_overlap():
    study = coaxial("cable.dxf", 5.5, 11, {"preset": "epr"})
    first, touching, overlapping = (void_at(each, 0.2)["defects"][0] for each in (8, 8 + 0.4j, 8 + 0.3j))
    assert len(fa.solve_field(study, {"defects": [first, touching]}).defects) == 2
    with pytest.raises(fa.InputError, match=r"defects.1: overlaps defects.0 by 0.1 mm"):
        fa.load_study(study, {"defects": [first, overlapping]})


def test_a_voltage_that_peaks_at_another_instant_counts_in_the_error():
    case = fa.run(coaxial("cable.dxf", 5.5, 11, {"preset": "epr"}), void_at(8, 0.2)).growth.trajectory.case
    tube, shapes = case.line, [case.start.parts[0].shape]
    late = replace(tube, potentials=tube.potentials * cmath.rect(1, 0.3))
    assert late.model_error(shapes) - tube.model_error(shapes) == pytest.approx(1 / math.cos(0.3) - 1)


def test_the_worst_place_lies_in_the_solid_although_the_gas_has_the_higher_field():
    (void,) = fa.solve_field(plates("gap.dxf", 1), {"defects": [{"radius": "0.3 mm", "place": "worst"}]}).defects
    assert 1.3 <= void.at_mm[1] <= 4.7
