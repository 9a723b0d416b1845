"""The record of a growth, on stages that are written out in full."""

import math
from dataclasses import replace

import numpy as np
import pytest
from formulas import power_law_case, started

from fem_ageing.growth.kinetics import ageing_speed
from fem_ageing.growth.stage import Stage
from fem_ageing.growth.trajectory import EventKind, GrowthEvent, Outcome, Trajectory
from fem_ageing.model.case import Duty
from fem_ageing.model.plaque import Plaque

CASE = power_law_case((0.5, 0.5))


def path_of(*stages, case=CASE, outcome=Outcome.FAILS, events=(), fields=1.0):
    """Each stage is its times, and the places of the one tip."""
    found, state = [], started(case)
    for times, places in stages:
        end, column = state.grown({(0, 1): places[-1]}), np.array(places, float)[:, None]
        found.append(Stage(state, end, np.array(times, float), column, 0 * column + fields, 0 * column))
        state = end
    return Trajectory(case, outcome, tuple(found), events, state, 0, 0)


def length_at(path, time):
    return path.state_at(time).parts[0].shape.length


def test_the_steps_of_all_stages_follow_each_other():
    steps = path_of(([0, 1, 3], [1, 2, 4]), ([0, 2], [4, 5]), ([0, 4], [5, 9])).steps
    assert steps.times.tolist() == [[0, 1], [1, 3], [3, 5], [5, 9]]
    assert (steps.at_tips.lengths[:, 0].tolist(), steps.at_tips.radii[:, 0].tolist()) == (
        [1.5, 3, 4.5, 7],
        [0.75, 1.5, 2.25, 3.5],
    )
    assert steps.state(1).position((0, 1)) == 2
    assert path_of().steps.speed(ageing_speed).size == 0


@pytest.mark.parametrize("place", [1.25, 2.5, 3.9, 4.1, 5.3])
def test_between_the_rows_the_time_is_a_smooth_function_of_the_place(place):
    """It is the square of the distance covered in each stage. The second stage is ten times slower."""
    path = path_of(([0, 1, 4, 9], [1, 2, 3, 4]), ([0, 10, 40], [4, 5, 6]))
    time = (place - 1) ** 2 if place < 4 else 9 + 10 * (place - 4) ** 2
    assert length_at(path, time) == pytest.approx(place, abs=4e-4)


def test_a_wait_and_a_stall_do_not_bend_the_steps_beside_them():
    path = path_of(([0, 50, 51, math.inf], [1, 1, 1.01, 2]), outcome=Outcome.BELOW_THRESHOLD)
    assert [length_at(path, time) for time in (20, 50.5, 51, 1e9)] == pytest.approx([1, 1.005, 1.01, 1.01])
    path = path_of(([0, 50, 51], [1, 1.001, 3.001]))
    assert length_at(path, 50.5) == pytest.approx(2.001)


def test_before_the_first_discharge_a_void_is_gas_and_from_the_failure_on_it_has_its_last_shape():
    waiting = ([0, 5, 6, 6], [1, 1, 3, 10])
    path = path_of(waiting, events=(GrowthEvent(5.0, EventKind.DISCHARGE, (0,)),))
    assert [path.state_at(time).parts[0].conducting for time in (4.9, 5)] == [False, True]
    assert 1 < length_at(path, 5.5) < 3
    assert path.state_at(6) is path.end
    assert (path_of(waiting).state_at(0.5).parts[0].conducting, path_of().state_at(1)) == (True, CASE.start)
    metal = replace(path, case=replace(CASE, start=started(CASE)), events=(GrowthEvent(6.0, EventKind.FAILURE, ()),))
    assert length_at(metal, 5.5) == length_at(path, 5.5)
    assert length_at(path_of(([0, 1, 1, 2], [1, 2, 5, 6])), 1) == 5


def test_a_misplaced_tip_costs_the_slowest_pace_of_the_later_stages():
    path = path_of(([0, 9], [1, 2]), ([0, 3], [2, 3]), ([0, 2], [3, 4]))
    path = replace(path, stages=tuple(replace(each, misplaced_by_path=0.1, path_error=1) for each in path.stages))
    assert path.path_error == pytest.approx(3 + 0.3 + 0.2)
    assert replace(path, outcome=Outcome.BELOW_THRESHOLD).path_error == 3


def test_a_path_is_timed_anew_under_another_law_or_a_coarser_load():
    path = path_of(([0, 4, 9], [1, 5, 10]))
    assert path.retimed(power_law_case((0.5, 0.5), values={"log_prefactor": 1})) == pytest.approx(9 * math.e)
    coarser = Duty(np.full(2, 0.5), np.array([10, 1e-9]), np.full(2, 300.0), np.zeros(2), 10, 50)
    case = replace(CASE, duty=replace(CASE.duty, coarser=coarser))
    assert (path.retimed(case), path.retimed(case, coarser=True)) == pytest.approx((9, 18))


def test_a_step_that_is_timed_anew_takes_at_most_twice_the_time_of_its_distance():
    path = path_of(([0, 4, 50], [1, 5, 10]), fields=2.0)
    assert path.retimed(replace(CASE, duty=CASE.duty.at_voltage(2.5))) == pytest.approx(2 * 9 * 16)


class SidedPlaque(Plaque):
    """Its error is 0.1% for each mm of the cavity, and only at an outer tip."""

    def model_error(self, shapes, side=1):
        return np.array([1e-3 * each.length * (side == 1) for each in shapes])


def test_the_error_of_a_line_is_taken_at_both_ends_of_each_step_that_moves():
    case = power_law_case((0.5, 0.5), exponent=0.5)
    case = replace(case, start=replace(case.start, specimen=SidedPlaque(case.specimen.insulation)))
    path = path_of(([0, 5, 6, 8], [1, 1, 3, 9]), case=case)
    assert path.model_error == pytest.approx(math.sqrt(1.002) - 1 + 2 * (math.sqrt(1.006) - 1))
    assert (path.allowed_error, replace(path, outcome=Outcome.BELOW_THRESHOLD).model_error) == (8e-3, 0)
