"""Non-linear grading, impulses and DC events."""

import math

import numpy as np
import pytest

import fem_ageing as fa
from benchmarks.drawings import coaxial, plates, termination
from benchmarks.grading import AT_54_KV, CURVE, GRADED
from fem_ageing.fields.drawing import survey
from fem_ageing.fields.solving import Physics, solve
from fem_ageing.fields.timed.cable import _Wall
from fem_ageing.fields.timed.events import field_during
from fem_ageing.fields.timed.networks import Materials
from fem_ageing.fields.timed.periodic import Periodic
from fem_ageing.fields.timed.waveforms import impulse_shape
from fem_ageing.model.history import Phase
from fem_ageing.reading.study.loading import build_study, read_source
from solvers.currents import transient
from solvers.ohm import Conductivity
from support import write

CURRENT = math.sqrt(20 * math.tau / 3.5 / math.log(45 / 25) / 1e-5)
LONG = 1e6


def cable(*events):
    """At 70 °C inside and 50 °C outside. Each event is its start, its duration and its voltage."""
    return {
        "cable": {"conductor_radius": "25 mm", "insulation_thickness": "20 mm", "resistance": "1e-5 ohm/m"},
        "material": {"preset": "xlpe", "conductivity": "1e-16 S/m"},
        "service": {"voltage": "320 kV", "frequency": "0 Hz", "temperature": "50 degC", "current": f"{CURRENT} A"},
        "events": [{"at": f"{at} s", "duration": f"{time} s", "voltage": f"{kv} kV"} for at, time, kv in events],
        "probes": [{"x": "25 mm"}, {"x": "0 mm", "y": "45 mm"}],
    }


@pytest.mark.parametrize(
    ("before", "voltage", "fields"),
    [
        ([], 320, (8.812, 23.371)),
        ([(0, LONG, 0)], 320, (21.777, 12.098)),
        ([(0, LONG, 0), (LONG, 600, 320)], 320, (14.931, 14.537)),
        ([(0, LONG, 0), (LONG, 3600, 320)], 320, (9.274, 20.447)),
        ([], -320, (34.741, 0.825)),
        ([(0, 600, -320)], -320, (19.381, 5.558)),
        ([(0, 3600, -320)], -320, (9.704, 16.850)),
        ([(0, 1800, 0)], -320, (25.375, 4.305)),
        ([(0, LONG, -320)], -320, (8.812, 23.371)),
    ],
)
def test_the_field_of_a_dc_cable_after_its_history(before, voltage, fields):
    start = sum(before[-1][:2]) if before else 0
    event = fa.solve_field(cable(*before, (start, 0.01, voltage))).events[-1]
    assert [each.field_kV_per_mm for each in event.probes] == pytest.approx(
        fields, abs=event.peak_field_error_kV_per_mm + 1e-3
    )


def test_an_impulse_on_a_dc_cable_meets_its_charges():
    result = fa.run(cable((0, 50e-6, -700)) | {"probes": []})
    traces = result.events[0].traces
    at_peak = [traces.peaks[name][traces.voltages.argmin()] for name in ("at the conductor", "at the screen")]
    assert at_peak == pytest.approx([60.601, 15.191], abs=1e-3)
    check = result.verdict.checks[0]
    assert (check.state, check.value, check.limit) == ("event 0", pytest.approx(60.601, abs=1e-3), 90)
    assert len(result.plot()) == 3


def test_the_impulse_has_its_standard_shape():
    assert [impulse_shape(each) for each in (0, 2.089e-6, 49.77e-6)] == pytest.approx([0, 1, 0.5], abs=2e-4)


def test_the_return_to_service_is_checked_too():
    """The event itself only lowers the field."""
    keys = {"material.strength": "24 kV/mm", "service.reversals": "0 1/year", "service.current": "1e-3 A", "probes": []}
    result = fa.run(cable((0, LONG, -40)), keys)
    assert (result.verdict.checks[0].decision, result.verdict.checks[0].state) == ("pass", "the return from event 0")
    assert result.verdict.checks[0].value == pytest.approx(320 / 25 / math.log(1.8), rel=0.02)


def test_an_event_ages_at_its_highest_field_for_all_its_time():
    law = {"log_prefactor": 40, "exponent": 4}
    keys = {"material.inverse-power": law, "material.conductivity_field_coefficient": "0 mm/kV", "probes": []}
    keys |= {"service.current": None, "events.0.every": "1000 h"}
    steady = fa.run(cable(), {key: each for key, each in keys.items() if "events" not in key}).life_s
    assert fa.run(cable((0, 500 * 3600, -640)), keys).life_s == pytest.approx(steady / 8.5, rel=0.01)


def test_halving_the_step_shows_second_order():
    case = fa.load_study(cable((0, 600, -320))).case
    materials = Materials((2.3,), (case.layers[0].conductivity,))
    wall = _Wall(case.line, materials, (3.5,), 323.15, float(case.duty.heat[0]), 320.0, case.surges)
    ends = [wall.courses(8, steps)[Phase(0)].fields[-1, 0, 0] for steps in (4, 8, 16)]
    assert math.log2((ends[0] - ends[1]) / (ends[1] - ends[2])) == pytest.approx(2, abs=0.1)


def test_with_a_constant_conductivity_the_periodic_field_is_the_phasor():
    case = build_study(*read_source(termination("end.dxf")), {}, lives=False).case
    physics, detail = Physics.of(case), case.start.symmetry.resolution(0)._replace(order=2)
    phasor = solve(case.start, physics, detail).field.potential
    in_time = physics._replace(graded=tuple(each.ac_conductivity for each in case.layers), frequency=50.0)
    cycle = Periodic(solve(case.start, Physics(physics.permittivities), detail), in_time).solve(1.0, 40, 1e-5)
    expected = (phasor * np.exp(1j * np.linspace(0, np.pi, 41))[:, None]).imag
    assert np.abs(cycle.solution.field.instants - expected).max() < 3e-4


def test_an_impulse_on_a_tube_of_constant_conductivity_is_graded_by_its_permittivity():
    keys = {
        "probes": [{"x": "110 mm", "y": "17 mm"}],
        "events": [{"duration": "1 us", "voltage": "1 kV peak"}],
        "numerics.tolerance": 0.02,
    }
    found = fa.solve_field(termination("end.dxf"), keys)
    capacitive = fa.solve_field(termination("end.dxf"), keys | {"drawing.materials.tube.conductivity": None})
    assert found.events[0].probes[0].field_kV_per_mm == pytest.approx(capacitive.probes[0].field_kV_per_mm, rel=3e-3)
    assert found.probes[0].field_kV_per_mm != pytest.approx(capacitive.probes[0].field_kV_per_mm, rel=0.03)


def test_the_termination_with_a_non_linear_tube():
    keys = GRADED | {"events": [{"duration": "50 us", "voltage": "170 kV peak"}]}
    case = build_study(*read_source(termination("end.dxf")), keys, lives=False).case

    in_impulse = field_during(case.in_event(0)).readings
    for found, crest, expected in (
        (survey(case).readings, 1, AT_54_KV),
        (in_impulse, 2**0.5, (2.314, 2.271, 2.193, 2.050)),
    ):
        misses = np.abs(crest * found.figures.probes - expected)
        assert (
            misses <= np.minimum(0.01 * np.array(expected), crest * found.errors.probes + 0.003 * np.array(expected))
        ).all()


def test_a_layer_that_conducts_throughout_makes_its_heat_and_leaves_the_gas_its_voltage():
    """Between plates, 4 mm of a graded solid lie under 1 mm of air. The solid bears hardly any voltage."""

    study = plates("gap.dxf", 1)
    solid = next(name for name, each in study["drawing"]["materials"].items() if each.get("preset") == "xlpe")
    curve = write("curve.csv", "field [kV/mm],conductivity [S/m]\n0.01,1e-5\n5,2e-5\n")
    found = fa.solve_field(study, {f"drawing.materials.{solid}.conductivity_curve": curve}).drawing
    assert found.gas.inception_voltage_kV == pytest.approx(
        8.718 / (1 + 4 / 2.3), abs=found.gas.inception_voltage_error_kV
    )
    width = found.capacitance_pF_per_m * (1 + 4 / 2.3) / 8.8541878e3
    current_density = math.tau * 50 * 8.8541878e-12 * 1e6
    assert found.conduction_loss_W == pytest.approx(current_density**2 / 1e-5 * 4e-3 * width, rel=0.02)


def test_a_curve_under_dc_is_the_exponential_law_through_its_points():
    curve = [["0 kV/mm", "1e-16 S/m"], ["100 kV/mm", f"{1e-16 * math.exp(3)} S/m"]]
    study = cable((0, 600, -320), (600, 0.01, -320))
    found = fa.solve_field(study, {"material.conductivity_curve": curve, "material.conductivity": None})
    assert [each.field_kV_per_mm for each in found.probes] == pytest.approx([8.812, 23.371], rel=1e-3)
    assert found.events[1].probes[0].field_kV_per_mm == pytest.approx(19.381, rel=2e-4)


def test_a_drawing_under_dc_events_agrees_with_the_chain_of_shells():
    keys = {"service": {"voltage": "320 kV", "frequency": "0 Hz", "temperature": "50 degC"}}
    study = cable((0, 3000, -200), (3000, 0.01, 100)) | keys
    drawn = coaxial("wall.dxf", 25, 45, study["material"]) | {
        key: study[key] for key in ("service", "events", "probes")
    }
    ours, exact = (fa.solve_field(each, {"numerics.tolerance": 0.005}).events[1].probes for each in (drawn, study))
    assert [each.field_kV_per_mm for each in ours] == pytest.approx([each.field_kV_per_mm for each in exact], rel=5e-3)


@pytest.mark.parametrize("field", [0.1, 0.7, 1.3, 2.4, 50.0])
def test_a_curves_field_follows_from_its_current(field):
    law = Conductivity(-23.0, 0.1, 0.0, 1e3, ((0.7, 0.0), (1.0, 0.0), (2.4, 18.4)))
    assert law.field(law.log_at(330.0, field) + math.log(field), 330.0) == pytest.approx(field)


def test_a_field_that_does_not_settle_gives_no_number(monkeypatch):
    monkeypatch.setattr(transient, "_MOST_HALF_CYCLES", 1)
    with pytest.raises(fa.ComputationError, match="does not become periodic"):
        fa.solve_field(termination("end.dxf"), GRADED | {"service.voltage": "5 kV"})


@pytest.mark.parametrize(
    ("study", "keys", "message"),
    [
        (cable(), {"material.conductivity_curve": CURVE[:1]}, "material.conductivity_curve: it has 1 point"),
        (cable(), {"material.conductivity_curve": [*CURVE, ["3 kV/mm", "1e-3 S/m"]]}, "it falls from 0.01 S/m at 2.4"),
        (cable(), {"material.conductivity_curve": [[1, 2], [3, 4]]}, "conductivity_curve: .*unit"),
        (cable((0, 1, 0)), {"material.conductivity": None}, "material.conductivity: missing, and needed for DC events"),
        ("dc-void", {"events": cable((0, 1, 0))["events"]}, "events: under DC they are not supported with defects"),
        ("graded-termination", {"defects": [{"radius": "0.1 mm", "place": "worst"}]}, "defects: not supported where"),
        ("epr-void", {"events": cable((0, 1, -5))["events"]}, "events.0.voltage: .* is negative"),
    ],
)
def test_bad_input_is_named(study, keys, message):
    with pytest.raises(fa.InputError, match=message):
        fa.load_study(study, keys)
