"""Phases, floating metal, conductivity under AC, a gradient, and gas."""

import math

import pytest

import fem_ageing as fa
from benchmarks.drawings import coaxial, joint, joint_study, plates, termination, three_cores
from support import summary

RING_FLOATS = {"drawing.earth": "screen", "drawing.floating": "ring"}
LOADED = {
    "service": {"voltage": "100 kV", "frequency": "DC", "conductor_temperature": "70 degC", "temperature": "40 degC"},
    "drawing.materials.polymer": {"preset": "xlpe", "conductivity": "1e-16 S/m"},
    "drawing.materials.rubber": {
        "preset": "epr",
        "permittivity": 2.8,
        "conductivity": "5e-16 S/m",
        "conductivity_temperature_coefficient": "0.06 1/K",
        "conductivity_field_coefficient": "0.05 mm/kV",
    },
}


@pytest.fixture
def the_joint():
    joint()[0].saveas("joint.dxf")
    return joint_study("joint.dxf")


def probes(*points):
    return {"probes": [{"x": f"{x} mm", "y": f"{y} mm"} for x, y in points]}


def assert_meets(value, error, reference, bound=3e-3):
    """The reference is given as text, and is known to its last digit."""
    rounding = 0.5 * 10.0 ** -len(reference.partition(".")[2])
    assert abs(value - float(reference)) <= min(bound * float(reference), error + rounding), (value, error, reference)


def test_three_phases():
    result = fa.solve_field(three_cores("cores.dxf"), probes((0, 0)))
    for each, reference in zip(result.drawing.materials, ("0.313436", "0.175927"), strict=True):
        assert_meets(each.peak_field_kV_per_mm, each.peak_field_error_kV_per_mm, reference)
    assert_meets(result.probes[0].field_kV_per_mm, result.probes[0].field_error_kV_per_mm, "0.119302")
    assert_meets(result.capacitance_pF_per_m, result.capacitance_error_pF_per_m, "270.453")
    assert result.arrays()["field_kV_per_mm"].max() == pytest.approx(0.313436, rel=3e-3)
    assert "they share one voltage" in summary(
        fa.solve_field(three_cores("cores.dxf"), {"drawing.phases": None, "drawing.live": ["L0", "L1", "L2"]})
    )


def test_a_floating_ring(the_joint):
    result = fa.solve_field(the_joint, RING_FLOATS)
    assert result.drawing.floating[0].potential_kV == pytest.approx(0.392576, rel=1e-5)
    assert_meets(result.probes[2].field_kV_per_mm, result.probes[2].field_error_kV_per_mm, "0.069461")
    assert_meets(result.capacitance_pF, result.capacitance_error_pF, "8.55683")


def test_a_loaded_dc_joint(the_joint):
    result = fa.run(the_joint, LOADED | {"probes.1.material": "rubber"})
    for each, reference in zip(result.drawing.probes, ("4.8337", "10.7073", "21.491"), strict=True):
        assert_meets(each.field_kV_per_mm, each.field_error_kV_per_mm, reference)
    polymer, rubber = result.drawing.interfaces[0].peak_field_kV_per_mm, result.drawing.probes[1].field_kV_per_mm
    warming = 52.99 - 20  # the same current crosses both sides of the interface
    current = 5 * rubber * math.exp(0.06 * warming + 0.05 * rubber)
    assert polymer * math.exp(0.1 * warming + 0.03 * polymer) == pytest.approx(current, rel=3e-3)
    arrays = result.arrays()["field"]
    node = abs(arrays["points_mm"][:, :2] @ [1, 1j] - (40 + 16j)).argmin()
    assert arrays["temperature_K"][node] - 273.15 == pytest.approx(52.99, abs=0.1)
    assert result.drawing.materials[0].hottest_K == pytest.approx(343.15)
    hot_rubber = {"drawing.materials.rubber.rated_temperature": "65 degC"}  # it reaches only 64 °C, at the joint's ends
    assert fa.run(the_joint, LOADED | hot_rubber).verdict.checks[1].decision == "pass"


@pytest.mark.parametrize(("conducts", "potentials"), [(True, (0.43301, 0.89151)), (False, (0.49653, 0.89687))])
def test_a_grading_tube(conducts, potentials):
    keys = probes((50, 17), (80, 17)) | ({} if conducts else {"drawing.materials.tube.conductivity": None})
    result = fa.solve_field(termination("end.dxf"), keys)
    assert [each.potential_kV for each in result.probes] == pytest.approx(potentials, rel=3e-4)
    for each, reference in zip(result.probes, ("0.032521", "0.0067467") if conducts else (), strict=False):
        assert_meets(each.field_kV_per_mm, each.field_error_kV_per_mm, reference)
    assert {each.materials for each in result.drawing.gas.surfaces} == {
        ("earth", "air"),
        ("xlpe", "air"),
        ("tube", "air"),
    }


def test_under_ac_the_conductivity_follows_the_temperature():
    tube = "drawing.materials.tube.conductivity"
    keys = {
        tube: f"{1e-7 / math.e} S/m",
        f"{tube}_temperature_coefficient": "0.1 1/K",
    }
    result = fa.solve_field(
        termination("end.dxf"), keys | probes((50, 17)) | {"service.temperature": "30 degC", "numerics.tolerance": 0.05}
    )
    assert result.probes[0].potential_kV == pytest.approx(0.43301, rel=1e-3)


def test_a_wire_in_air():
    result = fa.run(coaxial("wire.dxf", 2, 20, {"preset": "air"}), {"service.voltage": "17 kV"})
    gas = result.drawing.gas
    assert_meets(gas.inception_voltage_kV, gas.inception_voltage_error_kV, "17.327", 0.01)
    assert (math.hypot(*gas.at_mm), gas.line_length_mm) == pytest.approx((2, 18), rel=1e-3)
    found = [(each.name, each.decision) for each in result.verdict.checks]
    assert found == [("flashover", "pass"), ("discharge", "open")]  # it starts below the highest voltage
    assert (gas.arcing_distance_mm, gas.creepage_mm) == (pytest.approx(18, rel=1e-3), None)
    assert len(result.plot()) == 4


@pytest.mark.parametrize(("voltage", "decision"), [(9, "fail"), (8, "open"), (5, "open"), (4.5, "pass")])
def test_an_air_gap_between_plates(voltage, decision):
    result = fa.run(plates("gap.dxf", 1), {"service.voltage": f"{voltage} kV", "material.preset": "xlpe"})
    assert_meets(result.drawing.gas.inception_voltage_kV, result.drawing.gas.inception_voltage_error_kV, "8.718", 0.01)
    assert result.verdict.decision == decision


def test_an_event_starts_a_gas_and_a_thin_gap_needs_327_volts():
    event = {"service.voltage": "8 kV", "events": [{"duration": "1 s", "voltage": "9 kV"}]}
    assert fa.run(plates("gap.dxf", 1), event).verdict.headline.startswith("Fail, by discharge: event 0 starts the gas")
    gas = fa.solve_field(plates("gap.dxf", 0.01, 1)).drawing.gas
    assert gas.inception_voltage_kV == pytest.approx(0.327 / math.sqrt(2) * (1 + 1 / 2.3 / 0.01), rel=1e-3)


def test_a_coaxial_drawing_with_a_gradient_equals_the_cable():
    test = {"qualification": {"voltage": "500 kV", "duration": "1 year", "temperature": "70 degC", "length": "10 m"}}
    cable = fa.run("dc-cable", test | {"shells": None})
    service = {"voltage": "320 kV", "frequency": "DC", "temperature": "15 degC"}
    service["conductor_temperature"] = f"{cable.thermal.conductor_temperature_K} K"
    drawn = fa.run(coaxial("coax.dxf", 18, 35, {"preset": "xlpe"}), test | {"service": service})
    (wall,) = drawn.drawing.materials
    assert (wall.peak_field_kV_per_mm, wall.reversal_field_kV_per_mm) == pytest.approx((30.0396, 45.24), rel=1e-3)
    assert drawn.life_s == pytest.approx(cable.life_s, rel=1e-3)
    assert [each.value for each in drawn.verdict.checks] == pytest.approx(
        [each.value for each in cable.verdict.checks], 5e-3
    )


def test_they_combine_with_each_other_and_with_a_test_and_a_sweep():
    study = three_cores("cores.dxf") | {"material": {"preset": "epr"}, "numerics": {"tolerance": 0.02}}
    keys = {
        "drawing.phases": ["L0", "L1"],
        "drawing.floating": "L2",
        "drawing.materials.filler": {"preset": "air"},
        "drawing.materials.core.conductivity": "1e-9 S/m",
        "service.conductor_temperature": "60 degC",
        "qualification": {"voltage": "9 kV", "duration": "1 day", "temperature": "60 degC", "length": "1 m"},
    }
    result = fa.run(study, keys)
    assert result.drawing.floating[0].potential_kV < 1e-3  # midway between two opposite phases
    assert abs(result.drawing.gas.at_mm[0] + 4.33) < 1  # in the narrow gap between them
    rows = fa.sweep(study, {"service.voltage": ["1 kV", "30 kV"]}, keys, workers=0).rows
    assert [row.verdict.decision for row in rows] == ["pass", "fail"]
    assert rows[0].life_s / rows[1].life_s == pytest.approx(30**9)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"drawing.phases": ["rod", "ring"], "drawing.earth": "screen"}, "drawing.phases and drawing.live"),
        ({"drawing.phases": ["rod", "ring"], "drawing.live": None, "service.frequency": "DC"}, "DC has no phases"),
        ({"service.conductor_temperature": "70 degC"}, "polymer.thermal_resistivity: missing"),
        ({"drawing.floating": "foil", "drawing.parts.foil.edges": [0, 12]}, r"'foil' and 'rod' touch at \(0, 10\)"),
    ],
)
def test_bad_input_is_named(the_joint, keys, message):
    with pytest.raises(fa.InputError, match=message):
        fa.solve_field(the_joint, keys)


def test_a_gas_is_refused_outside_a_drawing():
    with pytest.raises(fa.InputError, match=r"material\.preset: a gas"):
        fa.run("epr-void", {"material.preset": "air"})
