"""Stages, events and errors of a growth, on fields from formulas. No test here solves a field."""

import math
from dataclasses import replace

import numpy as np
import pytest

import fem_ageing as fa
from fem_ageing.growth import front, in_order
from fem_ageing.growth.loop import grow, trace
from fem_ageing.growth.stage import discharging_together
from fem_ageing.growth.tip_path import TipPath
from fem_ageing.growth.trajectory import Outcome
from fem_ageing.growth.walk import Walk
from fem_ageing.model.history import Span
from fem_ageing.model.plaque import Plaque
from support import FormulaReader, power_law_case

ON_PLATE, FLOATING = (0.5, 0.5), (3, 0.5)
LAYERS = {"layers": [{"thickness": "4 mm"}, {"thickness": "6 mm", "strength": "1.5 kV/mm"}]}


def towards_plate(state, tip):
    """10 kV over the gap, so that the time from a gap g is g⁵ / 5e4."""
    return 10 / (10 - state.position(tip))


def grown(case, tip, **more):
    return grow(case, reader=FormulaReader(case, tip, **more))


def kinds(path):
    return [(str(each.kind), each.parts) for each in path.events]


def test_one_tip_takes_the_integral_of_its_pace():
    path = grown(power_law_case(ON_PLATE), towards_plate)
    assert path.life == pytest.approx((9**5 - 0.1**5) / 5e4, rel=1e-9)
    assert kinds(path) == [("discharge", (0,)), ("conductor", (0,)), ("screen", (0,)), ("failure", (0,))]
    assert [each.stages_before for each in path.events] == [0, 0, 1, 1]
    assert path.steps.places[path.steps.durations > 0].max() == pytest.approx(9.9)


def test_two_tips_share_the_way_by_their_speeds():
    def field(state, tip):
        return towards_plate(state, tip) if state.parts[0].electrodes else 2.0 ** (-tip[1] / 4)

    path = grown(power_law_case(FLOATING), field)
    assert path.stages[0].duration == pytest.approx(2.5, rel=2e-3)
    assert path.stages[0].end.position((0, 1)) == pytest.approx(4.75, rel=1e-3)
    assert path.life == pytest.approx(2.5 + 5.25**5 / 5e4, rel=2e-3)
    state = path.state_at(1.0)
    assert (state.position((0, 0)), state.position((0, 1))) == pytest.approx((1.5, 4.0))


def test_the_table_of_steps_adds_up_to_the_life_and_to_the_way():
    path = grown(power_law_case(FLOATING), lambda state, tip: 1 + state.parts[0].shape.length / (1 + tip[1]))
    steps = path.steps
    assert steps.durations.sum() == pytest.approx(path.life) == steps.times[-1, 1]
    assert steps.times[1:, 0] == pytest.approx(steps.times[:-1, 1])
    assert steps.distances.sum(axis=0) == pytest.approx([2.5, 6.5], abs=0.01)
    assert not steps.fields[steps.stage == 1, 0].any()
    lengths = np.array([steps.state(step, 0.5).parts[0].shape.length for step in range(len(steps))])
    assert steps.fields[steps.stage == 0, 1] == pytest.approx(1 + lengths[steps.stage == 0] / 2, rel=2e-3)


def test_a_path_is_timed_anew_for_another_voltage():
    case = power_law_case(FLOATING)
    path = grown(case, lambda state, tip: 1 + state.parts[0].shape.length / 10)
    assert path.retimed(replace(case, duty=case.duty.at_voltage(20))) == pytest.approx(path.life / 16)


def test_fixed_steps_sum_the_pace_at_each_start():
    case = power_law_case(ON_PLATE)
    expected = 3 * (0.9**4 + 0.6**4 + 0.3**4)
    assert trace(FormulaReader(case, towards_plate), 1e-3, 3.0).life == pytest.approx(expected)
    assert trace(FormulaReader(case, towards_plate), 1e-3, 3.0, afresh=True).life == pytest.approx(expected, rel=1e-3)
    fine = trace(FormulaReader(case, towards_plate), 1e-3, 1e-4)
    assert fine.life == pytest.approx(9**5 / 5e4 + 1e-4 * 0.9**4 / 2)
    assert len(fine.steps) < 2000


@pytest.mark.parametrize("void", [ON_PLATE, FLOATING])
def test_a_tip_takes_the_field_and_the_strength_of_its_own_layer(void):
    def field(state, tip):
        return 1e-3 if tip == (0, 0) else 1.0 if state.position(tip) < 4 else 2.0

    path = grown(power_law_case(void, **LAYERS), field)
    assert path.stages[0].duration == pytest.approx(4 - sum(void), rel=1e-6)
    assert kinds(path).count(("interface", (0,))) == 1
    assert path.stages[1].duration == 0


@pytest.mark.parametrize("first", [ON_PLATE, FLOATING])
def test_a_growing_cavity_starts_a_second_void(first):
    def inside(state, index):
        return 3 / math.sqrt(2) * math.exp(state.position((0, 1)) - 4.4) if index else 1e3

    path = grown(power_law_case(first, (8, 0.5)), lambda state, tip: 1.0, inside=inside)
    (start,) = (each for each in path.events if each.kind == "discharge" and each.parts == (1,))
    assert start.time == pytest.approx(4.4 - sum(first), rel=4e-4)
    assert ("merge", (0, 1)) in kinds(path)


def test_voids_that_differ_by_the_noise_of_a_mesh_discharge_together():
    assert discharging_together(np.array([0.0, -3e-5, -0.01])) == (0, 1)


def test_a_void_below_its_inception_field_does_not_grow():
    path = grown(power_law_case(FLOATING), None, inside=lambda state, index: 2.1)
    assert (path.outcome, path.life, path.events) == (Outcome.NO_INCEPTION, math.inf, ())


THRESHOLD = {"law": "inverse-power-threshold", "exponent": 2, "values": {"threshold": "2 kV/mm"}}


@pytest.mark.parametrize(("void", "step"), [(ON_PLATE, None), (FLOATING, None), (ON_PLATE, 0.002), (FLOATING, 0.002)])
def test_a_cavity_stalls_where_its_field_falls_to_the_threshold(void, step):
    case = power_law_case(void, **THRESHOLD)
    path = trace(FormulaReader(case, lambda state, tip: 4 / state.parts[0].shape.length), 1e-3, step)
    assert (path.outcome, path.life) == (Outcome.BELOW_THRESHOLD, math.inf)
    assert path.end.parts[0].shape.length == pytest.approx(2, abs=0.02)
    assert kinds(path)[-1] == ("stall", (0,))


def test_the_mesh_is_refined_until_the_error_is_met():
    path = grown(power_law_case(ON_PLATE), towards_plate, mesh_error=lambda level: 4e-3 / 5**level)
    assert path.level == 2
    assert path.mesh_error == pytest.approx(4 * 4e-3 / 25 * path.life, rel=1e-3)


def test_the_refinement_stops_when_the_error_no_longer_falls():
    errors = 4e-3, 2e-3, 1.9e-3, 1e-9
    assert grown(power_law_case(ON_PLATE), towards_plate, mesh_error=errors.__getitem__).level == 2
    assert grown(power_law_case(ON_PLATE), towards_plate, mesh_error=(1e-3, 2e-3, 0).__getitem__).level == 0


def test_an_error_of_the_speeds_also_counts_for_the_place_of_the_slower_tip():
    def field(state, tip):
        return 0.3 * towards_plate(state, tip) if state.parts[0].electrodes else 1.0

    case = power_law_case((2, 0.5), **{"numerics.tolerance": 0.1})
    first, second = (path := grown(case, field, mesh_error=lambda level: 1e-3)).stages
    assert first.misplaced_by_mesh == pytest.approx(4e-3 * 1.5, rel=0.01)
    assert path.mesh_error - first.mesh_error - second.mesh_error == pytest.approx(2**4 * 6e-3, rel=0.02)


def wavy(state, tip):
    return towards_plate(state, tip) * (1 + 0.2 * math.sin(1.5 * state.position(tip)))


def test_the_interpolation_leaves_most_of_the_tolerance_to_the_mesh():
    case = power_law_case(ON_PLATE)
    exact = trace(FormulaReader(case, wavy), 1e-9).life
    for tolerance in np.geomspace(1e-4, 0.3, 12):
        path = trace(FormulaReader(case, wavy), tolerance)
        assert abs(path.life - exact) <= path.path_error <= 0.4 * tolerance * path.life


def test_noise_in_the_field_is_not_interpolated_for_ever():
    def noisy(state, tip):
        assert reader.solves < 200
        return towards_plate(state, tip) * (1 + 1e-3 * math.sin(1e5 * state.position(tip)))

    reader = FormulaReader(power_law_case(ON_PLATE), noisy)
    assert trace(reader, 1e-9).life == pytest.approx(9**5 / 5e4, rel=5e-3)


def tip_path(case, field):
    start = case.start.discharged(range(len(case.start.parts))).attached()
    return TipPath(FormulaReader(case, field), start)


def test_the_last_gap_is_extrapolated_and_not_solved():
    def noisy(state, tip):
        return towards_plate(state, tip) * (1 + 1e-3 * math.sin(1e5 * state.position(tip)))

    path = tip_path(power_law_case(ON_PLATE), noisy)
    for _ in range(3):
        path.refine()
    assert max(state.position((0, 1)) for state in path.reader.states) < 9.9
    assert path.at(np.array([8.99]))[0] == pytest.approx(1000, rel=0.01)
    rising = tip_path(power_law_case(ON_PLATE), lambda state, tip: towards_plate(state, tip) * state.position(tip))
    assert rising.at(np.array([8.99]))[0] == pytest.approx(9990, rel=0.01)


def test_a_last_term_that_vanishes_by_symmetry_does_not_hide_the_error():
    case = power_law_case(ON_PLATE)
    probe = tip_path(case, towards_plate)

    def odd(state, tip):
        return towards_plate(state, tip) * math.exp(math.sin(5 * probe.to_u(state.position(tip) - 1)))

    assert tip_path(case, odd).tail > 0.05


def test_the_solves_crowd_towards_an_interface():
    def field(state, tip):
        return 1 + 0.3 * math.log(1 + 1 / (4.02 - min(state.position(tip), 4)))

    path = tip_path(power_law_case(ON_PLATE, **LAYERS), field)
    path.refine()
    assert path.at(np.array([2.98]))[0] == pytest.approx(1 + 0.3 * math.log(26), rel=1e-3)


class RoughPlaque(Plaque):
    def model_error(self, shapes, side=None):
        return np.full(len(list(shapes)), 0.01)


def on_rough_line(case):
    return replace(case, start=replace(case.start, specimen=RoughPlaque(case.specimen.insulation)))


def test_a_line_states_its_own_error_and_no_mesh_is_refined_far_below_it():
    case = power_law_case(ON_PLATE)
    assert grown(case, towards_plate).model_error == 0
    path = grown(on_rough_line(case), towards_plate, mesh_error=lambda level: 0.01 / 3**level)
    assert path.model_error == pytest.approx((1.01**4 - 1) * path.life, rel=1e-3)
    assert path.level == 1


def test_the_error_of_a_line_has_a_bound_where_the_law_is_very_steep():
    case = on_rough_line(power_law_case(ON_PLATE, **THRESHOLD))
    path = grown(case, lambda state, tip: 2.0001 * (10 - 1) / (10 - state.position(tip)))
    assert path.life < path.model_error <= math.expm1(3) * path.life


def test_a_growth_that_cannot_finish_gives_no_number(monkeypatch):
    monkeypatch.setattr(front, "MOST_SOLVES", 10)
    with pytest.raises(fa.ComputationError, match="the growth does not finish within 10 solves"):
        grown(power_law_case(FLOATING), lambda state, tip: 1 + state.parts[0].shape.length)


def test_a_surge_at_the_dielectric_strength_breaks_through_within_a_microsecond(monkeypatch):
    monkeypatch.setattr(in_order, "FieldReader", lambda case, *_: FormulaReader(case, towards_plate))
    monkeypatch.setattr(FormulaReader, "adopt", lambda *_: None)
    case = power_law_case(ON_PLATE, events=[{"at": "0.1 s", "duration": "1 us", "voltage": "1000 kV"}])
    assert in_order.grow_in_order(FormulaReader(case, towards_plate)).life == pytest.approx(0.1, abs=1e-9)


@pytest.mark.parametrize("rate", [1e-3, 1e-14, 1e-19, 3e-25, 1e-40])
def test_a_walk_skips_any_number_of_periods_at_once(rate, monkeypatch):
    finish, calls = Walk._finish_period, []
    monkeypatch.setattr(Walk, "_finish_period", lambda *each: calls.append(1) or finish(*each))
    walk = Walk([Span(0.0, math.inf, np.array([1.0, 2.0]), np.ones(2))])
    assert walk.use([np.array([3 * rate, 0.0])]) == 0
    assert walk.time == pytest.approx(1 / rate, abs=3, rel=1e-9)
    assert len(calls) <= 3
