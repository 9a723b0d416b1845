import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import fem_ageing as fa
from fem_ageing.fields.heat import skin_effect
from support import CABLE_132, write

SCREEN = {"kind": "screen", "thermal_resistivity": "2.5 K*m/W"}
CIGRE = {
    "cable": {
        "conductor_diameter": "30.3 mm",
        "resistance": "3.95215e-5 ohm/m",
        "sheath_loss_factor": 0.2939,
        "external_thermal_resistance": "1.681412 K*m/W",
    },
    "material": {"preset": "xlpe", "permittivity": 2.5, "loss_tangent": 0.001},
    "layers": [SCREEN | {"thickness": "1.5 mm"}, {"thickness": "15.5 mm"}, SCREEN | {"thickness": "1.3 mm"}],
    "service": {"voltage": "76.21 kV", "frequency": "50 Hz", "current": "821.776 A", "ambient_temperature": "20 degC"},
}
METAL = {"cable.resistance": None, "cable.cross_section": "630 mm2", "cable.conductor": "copper"}
HELD = {"service.ambient_temperature": None, "service.conductor_temperature": "90 degC"}


def test_the_first_case_of_cigre_tb_880():
    result = fa.run(CIGRE)
    heat = result.thermal
    assert heat.dielectric_loss_W_per_m == pytest.approx(0.38514, rel=1e-3)
    assert heat.thermal_resistance_K_m_per_W == pytest.approx(0.419871, rel=1e-5)
    assert heat.outside_temperature_K - 273.15 == pytest.approx(78.71, abs=0.01)
    assert heat.conductor_temperature_K - 273.15 == pytest.approx(90.0, abs=0.01)
    crossing = 821.776**2 * 3.95215e-5 + 0.38514 / 2
    drops = [crossing * 2.5 / (2 * math.pi) * math.log(ratio) for ratio in (33.3 / 30.3, 66.9 / 64.3)]
    wall = np.take(result.shells.profile.temperature_K, [0, -1]) - 273.15
    assert wall == pytest.approx([90 - drops[0], 78.71 + drops[1]], abs=0.01)


def test_the_conductors_temperature_leads_back_to_the_same_outside():
    assert fa.run(CIGRE, HELD).thermal.outside_temperature_K - 273.15 == pytest.approx(78.71, abs=0.01)


def with_skin(resistance):
    square = 8 * math.pi * 50 * 1e-7 / resistance
    return resistance * (1 + square**2 / (192 + 0.8 * square**2))


def test_the_resistances_of_iec_60228_with_the_skin_effect():
    assert fa.run(CIGRE, METAL | HELD).thermal.resistance_ohm_per_m == pytest.approx(3.82549e-5, rel=1e-5)
    assert fa.run(CIGRE, METAL | HELD | {"service.frequency": "DC"}).thermal.resistance_ohm_per_m == pytest.approx(
        2.83e-5 * 1.2751
    )
    sizes = {"conductor_radius": "10 mm", "insulation_thickness": "5.5 mm", "external_thermal_resistance": "1.8 K*m/W"}
    keys = {
        "cable": sizes | {"conductor": "aluminium", "cross_section": "240 mm2"},
        "service": {"voltage": "12 kV", "frequency": "50 Hz", "current": "465 A", "ambient_temperature": "20 degC"},
    }
    result = fa.run(CABLE_132, keys)
    assert result.thermal.conductor_temperature_K - 273.15 == pytest.approx(91.36, abs=0.005)
    assert result.verdict.headline.startswith("Fail, by temperature")


@pytest.mark.parametrize(
    ("metal", "ohms", "rise"), [("copper", (0.0283, 0.0221), 3.93e-3), ("Aluminum", (0.0469, 0.0367), 4.03e-3)]
)
@pytest.mark.parametrize("keys", [{}, HELD])
def test_the_resistance_is_that_at_the_conductors_temperature(metal, ohms, rise, keys):
    heat = fa.run(CIGRE, METAL | keys | {"cable.conductor": metal, "cable.cross_section": "1250 kcmil"}).thermal
    at_20 = np.interp(633.384, (630, 800), np.multiply(ohms, (630, 800))) / 633.384e3
    expected = with_skin(at_20 * (1 + rise * (heat.conductor_temperature_K - 293.15)))
    assert heat.conductor_loss_W_per_m == pytest.approx(821.776**2 * expected, rel=1e-5)


@pytest.mark.parametrize("keys", [{}, METAL, METAL | HELD])
def test_a_constant_load_table_equals_the_steady_load(keys):
    table = write("load.csv", "duration [h],current [A]\n5,821.776\n19,821.776\n")
    cycled, steady = fa.run(CIGRE, keys | {"service.current": None, "load.table": table}), fa.run(CIGRE, keys)
    assert cycled.life_s == pytest.approx(steady.life_s, rel=1e-9)
    assert vars(cycled.thermal) == pytest.approx(vars(steady.thermal))


def test_a_cycle_from_the_ambient_follows_its_differential_equation():
    table = write("load.csv", "duration [h],current [A],ambient [degC]\n2,1100,15\n4,300,15\n")
    keys = METAL | {"service.current": None, "load": {"table": table, "time_constant": "1.5 h"}}

    def conductor(loss):
        return 15 + (1.2939 * loss + 0.38514) * 1.681412 + (loss + 0.38514 / 2) * 0.419871

    def resistance(celsius):
        return with_skin(2.83e-5 * (1 + 3.93e-3 * (celsius - 20)))

    def hottest(ohms):
        def change(_, loss, current):
            return (current**2 * ohms(conductor(loss)) - loss) / 1.5

        loss = [0.0]
        for hours, current in [(4, 300), (2, 1100)] * 8:
            loss = solve_ivp(change, (0, hours), loss, args=(current,), rtol=1e-9).y[:, -1]
        return conductor(loss[0])

    result = fa.run(CIGRE, keys)
    peak = result.thermal.conductor_temperature_K - 273.15
    slope = resistance(peak + 0.5) - resistance(peak - 0.5)
    assert peak == pytest.approx(hottest(lambda celsius: resistance(peak) + slope * (celsius - peak)), abs=0.005)
    assert 0 < hottest(resistance) - peak < 0.1  # what the tangent of the skin effect costs
    assert any("service.ambient_temperature is set but cannot act" in each for each in result.warnings)


def test_under_a_cycle_the_conductors_temperature_is_its_highest():
    table = write("load.csv", "duration [h],current [A]\n0.3,1100\n4,300\n")
    result = fa.run(CIGRE, METAL | HELD | {"service.current": None, "load.table": table})
    assert result.load.hottest_K == pytest.approx(363.15) != result.load.hottest_without_lag_K


def test_the_design_voltage_counts_its_own_dielectric_loss():
    keys = {"material.loss_tangent": 0.004, "design": {"target_life": "500 h", "largest_void": False}}
    voltage = fa.run(CIGRE, keys).design.highest_voltage_kV
    assert fa.run(CIGRE, keys | {"service.voltage": f"{voltage} kV"}).life_s == pytest.approx(500 * 3600, rel=3e-3)


def test_the_field_just_after_a_reversal():
    assert fa.run("dc-cable").shells.reversal_field_kV_per_mm == pytest.approx(45.24, rel=1e-3)
    assert fa.run(CABLE_132).shells.reversal_field_kV_per_mm is None


@pytest.mark.parametrize(("x", "expected"), [(2.0, 0.078125), (3.3, 0.418697), (5.0, 1.037)])
def test_the_skin_effect_in_its_three_ranges(x, expected):
    skin, slope = skin_effect(x)
    assert skin == pytest.approx(expected)
    assert slope == pytest.approx((skin_effect(x * 1.0001)[0] - skin) / 1e-4, rel=1e-3)


def test_copper_of_1000_square_millimetres_at_400_hertz():
    cable = {
        "conductor_radius": "20 mm",
        "insulation_thickness": "9 mm",
        "cross_section": "1000 mm^2",
        "conductor": "cu",
    }
    service = {"voltage": "20 kV", "frequency": "400 Hz", "conductor_temperature": "90 degC", "current": "500 A"}
    result = fa.run({"cable": cable, "material": {"preset": "xlpe"}, "service": service})
    direct = 0.0176e-3 * (1 + 70 * 3.93e-3)
    assert result.thermal.resistance_ohm_per_m == pytest.approx(
        direct * (0.267 + 0.354 * (320e-6 * math.pi / direct) ** 0.5)
    )
