import math

import pytest

import fem_ageing as fa
from support import CABLE_132, TESTED_132, summary, write

SHEET = CABLE_132 | {
    "cable": {"conductor_diameter": "33 mm", "insulation_diameter": "65 mm", "rated_voltage": "76/132 kV"},
    "service": {"frequency": "50 Hz", "conductor_temperature": "70 degC"},
}
COPPER = {"cable.cross_section": "630 mm^2", "cable.conductor": "copper"}
BURIED = {"service.conductor_temperature": None, "service.ambient_temperature": "20 degC"}


@pytest.mark.parametrize("keys", [{}, {"cable.conductor_diameter": None, "cable.insulation_thickness": "16 mm"}])
def test_a_datasheet_is_the_same_cable_and_the_summary_gives_its_stress(keys):
    result = fa.run(SHEET, keys)
    assert result.life_s == fa.run(CABLE_132).life_s
    inner, outer = (76 / (radius * math.log(65 / 33)) for radius in (16.5, 32.5))
    assert list(vars(result.stress).values()) == pytest.approx([76, 76, inner, outer])
    assert "76 kV rms at 50 Hz across the insulation (U0)" in summary(result)
    assert "6.79 kV/mm at the conductor screen, 3.45 at the insulation screen" in summary(result)


@pytest.mark.parametrize(
    ("keys", "voltage"),
    [
        ({"cable.rated_voltage": "132 kV"}, 132 / math.sqrt(3)),
        ({"cable.rated_voltage": "76/132 (145) kV"}, 76),
        ({"cable.rated_voltage": "76 kV / 132 kV"}, 76),
        ({"cable.rated_voltage": "8,7/15(17,5)kV"}, 8.7),
        ({"cable.rated_voltage": "±320 kV", "service.frequency": "0 Hz"}, 320),
        ({"service.voltage": "1.5 U0"}, 114),
        ({"service.voltage": "1,5 x Uo"}, 114),
        ({"service.voltage": "U0"}, 76),
    ],
)
def test_ratings_and_multiples_of_u0(keys, voltage):
    assert fa.run(SHEET, keys).stress.voltage_kV == pytest.approx(voltage)


def test_u0_serves_in_a_test_a_load_table_and_a_sweep():
    test = TESTED_132["qualification"] | {"voltage": "1.7 U0"}
    assert fa.run(SHEET, {"qualification": test, "cable.length": "1 km"}).life_s == fa.run(TESTED_132).life_s
    table = write("load.csv", "duration [h],current [A],voltage [U0]\n1,0,1.25\n1,0,1\n")
    assert fa.run(SHEET, COPPER | {"load.table": table}).stress.voltage_kV == 95
    rows = fa.sweep(SHEET, {"service.voltage": "1 U0:2 U0:2"}, workers=0).rows
    assert rows[1].life_s == fa.run(SHEET, {"service.voltage": "152 kV"}).life_s


def test_the_voltage_between_phases_is_questioned():
    assert any("between phases" in each for each in fa.run(SHEET, {"service.voltage": "132 kV"}).warnings)


def test_a_density_per_volume():
    population = {"density": "0.01 1/cm^3", "radius": "1 um", "position": "20 mm", "samples": 1000}
    found = fa.run(TESTED_132, {"population": population}).population
    assert found.expected_voids == pytest.approx(0.01 * math.pi * (3.25**2 - 1.65**2) * 1e5)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"cable.conductor_radius": "16.5 mm"}, "cable.conductor_radius and cable.conductor_diameter: .*remove one"),
        ({"cable.insulation_thickness": "16 mm"}, "insulation_thickness and cable.insulation_diameter: .*remove one"),
        ({"service.temperature": "60 degC"}, "service.temperature and service.conductor_temperature: .*remove one"),
        (COPPER | {"cable.resistance": "1 ohm/km"}, "cable.resistance and cable.cross_section"),
        ({"service.conductor_temperature": None}, "service.temperature: missing; give conductor_temperature"),
        ({"cable.rated_voltage": None, "service.voltage": "1 U0"}, "service.voltage: .*add cable.rated_voltage"),
        ({"cable.rated_voltage": "132/76 kV"}, "cable.rated_voltage: .*lower voltage first"),
        ({"cable.rated_voltage": "76/132"}, "cable.rated_voltage: .*not a rating"),
        ({"cable.insulation_diameter": "30 mm"}, "cable.insulation_diameter: .*cable.conductor_diameter"),
        ({"cable.cross_section": "2500 mm^2"}, "cable.cross_section: .*does not fit"),
        ({"cable.cross_section": "630 mm^2", "service.current": "1 A"}, "cable.conductor: missing"),
        (COPPER | BURIED | {"service.current": "1 A"}, "cable.external_thermal_resistance: missing"),
        (
            COPPER | BURIED | {"service.current": "2200 A", "cable.external_thermal_resistance": "1.68 K*m/W"},
            "service.current: .*no steady temperature exists, since above 2090 A",
        ),
        (COPPER | {"service.current": "4500 A"}, "service.current: .*outside would have to be"),
    ],
)
def test_bad_input_names_the_keys_and_the_fix(keys, message):
    with pytest.raises(fa.InputError, match=message):
        fa.load_study(SHEET, keys)


@pytest.mark.parametrize(
    "key",
    [
        "cable.outer_diameter",
        "cable.diameter",
        "cable.insulation_radius",
        "cable.conductor_screen_diameter",
        "service.sheath_temperature",
        "service.line_voltage",
        "material.resistivity",
        "material.max_temperature",
    ],
)
def test_no_key_of_another_meaning_is_suggested(key):
    with pytest.raises(fa.InputError, match=r"unknown key\. The nearest are: [^,]+, [^,]+, [^,]+\.$"):
        fa.load_study(SHEET, {key: "1 mm"})


POPULATION = {"density": "1 1/km", "radius": "1 um", "position": "7 mm", "samples": 1000}


@pytest.mark.parametrize(
    ("study", "keys"),
    [
        ("dc-cable", {"material.loss_tangent": 0.001}),
        ("epr-void", {"service.mechanical_stress": "1 MPa"}),
        ("epr-void", {"growth.streamer_constant": 9}),
        ("epr-void", {"material.heat_capacity": "2e6 J/(m^3*K)", "material.thermal_resistivity": "4 K*m/W"}),
        ("epr-void", {"cable.resistance": "1 ohm/km", "cable.sheath_loss_factor": 0.1}),
        ("cooper-xlpe", {"length.cable": "1 km", "length.weibull_shape": 2}),
        ("cooper-xlpe", {"material.crine": {"set": "cao-epr"}}),
        ("cooper-xlpe", {"material.dmm.specimen_thickness": "1 mm"}),
        ("cooper-xlpe", {"growth.shape": "channel", "growth.inception": "3 kV/mm", "material.modulus": "1 MPa"}),
        ("cooper-xlpe", {"numerics.dimension": 3, "shells.dc_field": "cooper", "shells.defect_length": "1 mm"}),
        ("cooper-xlpe", {"material.conductivity_field_coefficient": "0.1 mm/kV"}),
    ],
)
def test_a_key_that_cannot_act_is_named(study, keys):
    before, after = fa.run(study), fa.run(study, keys)
    assert after.life_s == before.life_s
    (warning,) = set(after.warnings) - set(before.warnings)
    assert warning.startswith(", ".join(sorted(keys))) and "cannot act" in warning


@pytest.mark.parametrize(
    ("study", "keys"),
    [
        *((name, {}) for name in ("epr-void", "cooper-xlpe", "dc-cable", "load-cycle", "datasheet-132kv")),
        *((name, {}) for name in ("quiet-void", "protrusion", "dc-void", "datasheet-epr-void")),
        ("dc-cable", {"service.reversals": "2 1/day"}),
        ("datasheet-132kv", {"material.dmm": {"set": "cooper-xlpe-minicable"}}),
        ("cooper-xlpe", {"population": POPULATION, "length.cable": "1 km", "growth.pressure": "2 bar"}),
        (
            "cooper-xlpe",
            {
                "shells.law": "mechanical-power",
                "material.mechanical-power": {"log_prefactor": 25, "mechanical_exponent": 2},
                "service.mechanical_stress": "2 MPa",
            },
        ),
    ],
)
def test_a_key_that_acts_is_not_named(study, keys):
    assert not [each for each in fa.run(study, keys).warnings if "cannot act" in each]
