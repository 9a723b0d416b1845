"""Stages, events and errors of a growth, on fields from formulas. No test here solves a field."""

import math
from dataclasses import replace

import numpy as np
import pytest
from formulas import CHANNEL, FormulaReader, on_conductor, power_law_cable, power_law_case, steady, towards_plate
from scipy.optimize import brentq

import fem_ageing as fa
from fem_ageing.growth import front, loop, one_tip
from fem_ageing.growth.loop import grow, trace
from fem_ageing.growth.stage import discharging_together
from fem_ageing.growth.trajectory import Outcome
from fem_ageing.model.plaque import Plaque

ON_PLATE, FLOATING = (0.5, 0.5), (3, 0.5)
LAYERS = {"layers": [{"thickness": "4 mm"}, {"thickness": "6 mm", "strength": "1.5 kV/mm"}]}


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


@pytest.mark.parametrize(("second", "gain"), [(1, 0.0), (1, 0.5), (0.9, 0.5)])
def test_a_tie_costs_what_a_small_head_start_would_gain(reader_of, second, gain):
    """A tip moves at 1 mm/s, and faster by `gain` for each mm that it leads. A lead then grows as exp(gain t)."""

    def field(state, tip):
        lead = state.position(tip) - state.position((1 - tip[0], 1))
        return (1 + gain * max(lead, 0)) ** 0.25

    case = power_law_cable(on_conductor(1), on_conductor(second, 180), **CHANNEL)
    path = grow(case, reader=reader_of(case, field))
    head_start = 2 * loop.TIE
    from_ahead = brentq(lambda time: time + head_start * math.exp(gain * time) - 8, 0, 8)
    assert path.tie_error == pytest.approx((8 - head_start - from_ahead) * (second == 1), abs=0.012)


@pytest.mark.parametrize(("radius", "leader"), [(2, 0), (2.039, 1), (1.962, 0), (2.042, None), (1.95, None)])
def test_of_two_nearly_equal_cavities_the_longer_gets_the_head_start(reader_of, radius, leader):
    case = power_law_cable(on_conductor(2), on_conductor(radius, 180), **CHANNEL)
    reader = reader_of(case, lambda *_: 1.0)
    reader.level, reader.progress = 1, lambda *_: None
    path = grow(case, reader=reader)
    assert (path.life, path.solves) == (pytest.approx(10 - 2 * max(radius, 2), rel=1e-3), reader.solves)
    assert len(reader.adopted) == (leader is not None)
    for again in reader.adopted:
        lengths = [each.shape.length for each in again.case.start.parts]
        ahead = [length * (1 + loop.TIE * (number == leader)) for number, length in enumerate((4, 2 * radius))]
        assert [lengths[case.frame.numbers.index(number)] for number in (0, 1)] == pytest.approx(ahead)
        assert (again.level, again.progress) == (1, reader.progress)


def test_the_stages_after_a_tie_are_kept(reader_of):
    layers = {"cable.insulation_thickness": None, "layers": [{"thickness": "5 mm"}] * 2}
    case = power_law_cable(on_conductor(1), on_conductor(1, 180), **CHANNEL, **layers)
    assert grow(case, reader=reader_of(case, steady)).life == pytest.approx(8, rel=2e-3)


def test_without_a_reader_the_growth_makes_its_own(reader_of):
    case, told = power_law_case(ON_PLATE, **{"numerics.tolerance": 1e-5}), []
    reader_of(case, towards_plate)
    assert grow(case, lambda *each: told.append(each)).level == case.level > 0
    assert told[:2] == [("Solving the path", 0), ("Solving the path", 1 / 7)]


def test_a_tip_crosses_an_interface_inwards_and_the_events_have_their_times():
    layers = [{"thickness": "6 mm"}, {"thickness": "4 mm"}]
    path = grown(
        power_law_case((9.5, 0.5), layers=layers), lambda state, tip: 2 if state.layer(tip) else 6 / state.position(tip)
    )
    events = [(each.kind, each.time) for each in path.events[2:]]
    assert events == [("interface", pytest.approx(3 / 16)), *((kind, path.life) for kind in ("conductor", "failure"))]
    assert path.life == pytest.approx(3 / 16 + 6 / 5)
    assert path.steps.times[-1, 1] == pytest.approx(path.life)


class PlaqueInGas(Plaque):
    surfaces = (-math.inf, 4.0)


def test_a_cavity_that_reaches_a_gas_has_broken_through():
    case = power_law_case(ON_PLATE, **LAYERS)
    case = replace(case, start=replace(case.start, specimen=PlaqueInGas(case.specimen.insulation)))
    path = grown(case, lambda *_: 1.0)
    assert (kinds(path)[2:], path.life) == ([("surface", (0,))], pytest.approx(3))


def test_a_single_tip_stops_at_a_quiet_void_and_goes_on_from_its_far_side():
    path = grown(power_law_case(ON_PLATE, (5, 1)), towards_plate, inside=lambda state, index: 3.0 * (index == 0))
    assert [each.duration for each in path.stages] == pytest.approx([(9**5 - 6**5) / 5e4, 4**5 / 5e4])
    assert kinds(path)[2] == ("merge", (0, 1))


def test_metal_alone_needs_no_solve_to_start_and_a_first_stage_may_be_given():
    metal = {"kind": "protrusion", "radius": "1 mm", "grows": True}
    reader = FormulaReader(power_law_case(defects=[metal]), lambda *_: 1.0)
    (stage,) = trace(reader, 1e-3).stages
    assert reader.states[:2].count(reader.case.start) == 1
    path = trace(FormulaReader(reader.case, None), 1e-3, first=stage)
    assert (path.stages, path.solves) == ((stage,), 0)


def test_a_stage_that_makes_no_headway_is_an_error(monkeypatch):
    integrate = one_tip.integrate_stage
    monkeypatch.setattr(one_tip, "integrate_stage", lambda *each: replace(integrate(*each), end=each[1]))
    with pytest.raises(fa.ComputationError, match=r"^the growth makes no headway between two events; move a defect"):
        grown(power_law_case(ON_PLATE), towards_plate)


def test_the_path_is_refined_where_its_error_is_the_larger(monkeypatch):
    integrate, tolerances = one_tip.integrate_stage, []

    def rough(reader, state, tolerance, elapsed):
        tolerances.append(tolerance)
        stage = integrate(reader, state, tolerance, elapsed)
        return replace(stage, path_error=10 * tolerance * stage.duration)

    monkeypatch.setattr(one_tip, "integrate_stage", rough)
    assert grown(power_law_case(ON_PLATE), towards_plate).level == 0
    assert tolerances == pytest.approx([1e-3, 1e-3 / 4, 1e-3 / 16])


@pytest.mark.parametrize("too_large_from", [2, 99])
def test_the_refinement_ends_at_the_finest_mesh_that_fits(monkeypatch, too_large_from):
    case = power_law_case(ON_PLATE)
    symmetry = case.start.symmetry
    monkeypatch.setattr(loop, "size_problem", lambda _, detail: detail == symmetry.resolution(too_large_from))
    reader = FormulaReader(case, towards_plate, mesh_error=lambda level: 0.8**level)
    assert grow(case, reader=reader).level == reader.level == min(too_large_from - 1, symmetry.levels[-1])
