import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fem_ageing as fa
from benchmarks.discharge import solves_for_charges
from fem_ageing.analyses.validate.measurements import doudas_void
from fem_ageing.discharge.pulses import pulses
from support import summary, void

STUDY = "discharging-void"


def test_a_small_sphere_tends_to_the_closed_form():
    misses = []
    for radius in 1.2, 0.3, 0.05:
        (found,) = fa.solve_field(STUDY, {"defects": [void(12.5, radius)]}).defects
        volume, per_volt = 4 / 3 * math.pi * (radius / 1e3) ** 3, 1e3 / (12.5 * math.log(15.3 / 9.8))
        drop = 1e6 * found.inception_field_kV_per_mm - 0.35 * 24.2e5
        misses.append(abs(found.charge_least_pC / (3 * 8.8541878128 * 2.3 * volume * drop * per_volt) - 1))
    assert misses == sorted(misses, reverse=True)
    assert misses[-1] < 1e-3


def test_the_charges_add_at_most_two_solves():
    assert 1 <= solves_for_charges() <= 2


def test_a_cylinder_has_no_charge_and_says_how_to_get_one():
    result = fa.run("epr-void")
    assert (result.defects[0].charge_least_pC, result.pulses) == (None, ())
    assert "numerics.dimension = 3 for that life, and for its apparent charge" in summary(result)


@given(st.floats(1.0, 12.0), st.floats(0.05, 0.95))
def test_the_pulse_count_lies_within_its_bounds(peak, left):
    phases, drops, cycles = pulses(peak, left, 0.0, 20, 0)
    assert 2 * (peak - 1) / (1 - left) - 0.05 <= len(drops) / (2 * cycles) <= 2 * (peak - left) / (1 - left) + 0.05
    assert np.abs(drops) == pytest.approx(1 - left, abs=1e-6)
    assert (np.sign(drops) * np.cos(phases) > -1e-6).all()


@pytest.mark.parametrize(("peak", "goes_on"), [(0.76, True), (0.74, False)])
def test_pulses_stop_at_the_extinction_voltage(peak, goes_on):
    assert bool(len(pulses(peak, 0.5, 0.0, 5, 0).drops)) == goes_on


def test_a_wait_gives_fewer_and_larger_pulses_and_follows_its_seed():
    prompt, first, again, other = (pulses(3, 0.5, *each) for each in ((0, 50, 1), *((0.3, 50, k) for k in (1, 1, 2))))
    assert len(first.drops) < len(prompt.drops)
    assert np.abs(first.drops).min() >= 0.5
    assert np.array_equal(first.phases, again.phases)
    assert not np.array_equal(first.phases, other.phases)


def test_where_a_discharge_leaves_the_inception_field_there_are_no_pulses():
    result = fa.run(STUDY, {"growth.inception": "2 kV/mm", "growth.residual_ratio": 1, "service.voltage": "3 kV"})
    assert result.defects[0].charge_least_pC == 0
    assert result.defects[0].extinction_voltage_kV == pytest.approx(result.defects[0].inception_voltage_kV, rel=1e-3)
    assert "no distinct pulses" in summary(result)


def plaque(thickness, permittivity, **size):
    defect = {"position": f"{thickness / 2} mm", **size}
    return {"plaque.thickness": f"{thickness} mm", "material.permittivity": permittivity, "defects": [defect]}


@pytest.mark.parametrize(
    ("study", "keys", "charges"),
    [
        (STUDY, {}, (21.963, 12.509)),
        ("plaque-void", plaque(2, 4.4, radius="0.7 mm"), (360.28, 190.19)),
        ("plaque-void", plaque(3, 2.3, height="0.25 mm", half_width="1.5 mm"), (95.17, 62.02)),
    ],
)
def test_the_least_charge_at_both_ratios(study, keys, charges):
    found = (fa.solve_field(study, keys | ratio).defects[0] for ratio in ({}, {"growth.residual_ratio": 1}))
    assert [each.charge_least_pC for each in found] == pytest.approx(charges, rel=1e-3)


@pytest.mark.parametrize(("ratio", "voltage"), [(0.35, 3.9345), (1, 5.543)])
def test_the_reference_void_stops(ratio, voltage):
    found = fa.solve_field("epr-void", {"growth.residual_ratio": ratio}).defects[0]
    assert found.extinction_voltage_kV == pytest.approx(voltage, rel=1e-3)


@pytest.mark.parametrize(
    ("width", "ratio", "expected"),
    [
        (3, 0.35, (8.77, 5.41, 1.16)),
        (3, 1, (8.77, 7.32, 0.50)),
        (6, 0.35, (8.53, 5.27, 3.64)),
        (6, 1, (8.53, 7.12, 1.57)),
        (2, 0.35, (0.67,)),
        (2, 1, (0.29,)),
    ],
)
def test_doudas_voids_at_both_ratios(width, ratio, expected):
    inception, extinction, least, _ = doudas_void(width, ratio).signature
    assert (inception, extinction, least / 1e3)[-len(expected) :] == pytest.approx(expected, abs=0.006)


@pytest.mark.parametrize("ratio", [0, -0.1, 1.01])
def test_a_ratio_out_of_range_is_refused(ratio):
    with pytest.raises(fa.InputError, match=r"growth\.residual_ratio: .* give a value from"):
        fa.load_study(STUDY, {"growth.residual_ratio": ratio})
