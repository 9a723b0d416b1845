"""A stage with several tips, and their speeds. No test here solves a field."""

import math
from dataclasses import replace
from types import SimpleNamespace as Stub

import numpy as np
import pytest
from formulas import FormulaReader, power_law_cable, power_law_case, started

from fem_ageing.growth import kinetics, many_tips
from fem_ageing.growth.front import ONE_PATH, Front
from fem_ageing.growth.kinetics import INSTANT, STALLED, AtTips
from fem_ageing.growth.march import Marched, Step
from fem_ageing.growth.stage import Stage
from fem_ageing.model.case import Duty
from support import void

FLOATING = (3, 0.5)
THRESHOLD = {"law": "inverse-power-threshold", "exponent": 2, "values": {"threshold": "2 kV/mm"}}
PARTS_OF_STAGES = np.array([0, 0.2, 0.3, 0.8, 8 / 9, 1, 1])


def outwards_faster(state, tip):
    """The inner tip moves at 1 mm/s, and the outer one at 2."""
    return 2 ** (tip[1] / 4)


def front_of(case, field=outwards_faster, **more):
    return Front(FormulaReader(case, field, **more), started(case))


def test_a_front_knows_the_way_to_each_electrode_and_to_each_interface():
    front = front_of(power_law_case((5, 2), layers=[{"thickness": f"{each} mm"} for each in (1, 7, 2)]))
    slack, sizes = front.slack(ONE_PATH, np.array([[0.5, 0.5]]))
    assert (slack[0], sizes[0]) == (pytest.approx([2.5 - 0.0025, 2.5 - 0.0025, 1.5, 0.5]), pytest.approx([2.5] * 4))
    front = front_of(power_law_case((5, 2)))
    assert front.slack(ONE_PATH, np.array([[3.25, 2.5]]))[0][0] == pytest.approx(np.array([-0.25, 0.5]) - 0.00475)
    assert front.positions(np.array([-1, 9])) == pytest.approx([3, 10])
    assert front._at_tips(np.array([[-1, 9]]), None).lengths[0] == pytest.approx([7, 7])


def test_a_sample_holds_the_shares_the_pace_and_the_temperatures():
    case = power_law_cable(void(8, 0.5), **{"material.thermal_resistivity": f"{2 * math.pi} K*m/W"})
    told = []
    for frequency, rises in ((50, np.log([15 / 7, 15 / 10])), (0, [7, 10])):
        front = front_of(
            replace(case, duty=Duty.steady(10, 300, frequency, 1)), rise=lambda state, tip: state.position(tip)
        )
        front.reader.progress = lambda *each: told.append(each)
        found = front.sample(ONE_PATH, np.array([[0.5, 1.5]]))
        assert (found.slopes[0], found.rises[0]) == (pytest.approx([1 / 3, 2 / 3, 1 / 3]), pytest.approx(rises))
    assert told == [("Growing", pytest.approx(0.3))] * 2


def test_the_error_of_the_mesh_counts_by_each_tips_share_and_is_never_below_the_scatter():
    front = front_of(power_law_case(FLOATING, exponent=0.5), mesh_error=lambda level: 0.01)
    assert front.mesh_error(np.array([1.0, 9.0])) == pytest.approx(0.005)
    assert (front.reader.checked[0].position((0, 0)), front.reader.checked[0].position((0, 1)) < 10) == (1.5, True)
    front.reader.least_error = 0.1
    assert front.mesh_error(np.zeros(2)) == pytest.approx(0.05)


def at_tips(*shape):
    return AtTips(np.zeros(shape), np.ones(shape), np.ones(shape))


def test_the_speeds_of_the_laws_add_and_the_strength_needs_no_time():
    case = power_law_case(FLOATING)
    (law,) = case.layers[0].growth_laws
    slower = replace(law, values={**law.values, "exponent": 2})
    case = replace(case, layers=(replace(case.layers[0], growth_laws=(law, slower)),))
    fields = np.array([2.0, 3.0, 100.0, 150.0])
    assert kinetics.law_shares(case, 0, fields[:2], at_tips(2)) == pytest.approx(np.array([[0.8, 0.9], [0.2, 0.1]]))
    expected = [math.log(20), math.log(90), INSTANT, INSTANT + 4 * math.log(1.5)]
    assert kinetics.log_speed(case, 0, fields, at_tips(4)) == pytest.approx(expected)
    half_time = Duty(np.full(2, 0.5), np.array([10, 1e-9]), np.full(2, 300.0), np.zeros(2), 10, 50)
    assert kinetics.ageing_speed(case, 0, fields[:1], at_tips(1), half_time) == pytest.approx(math.log(10))
    assert kinetics.pace(np.array([STALLED, 0, INSTANT])).tolist() == [math.inf, 1, 0]


def test_each_path_has_its_own_slopes_and_a_tip_without_field_stands_still():
    case = power_law_case(FLOATING, layers=[{"thickness": "5 mm"}, {"thickness": "5 mm", "strength": "2 kV/mm"}])
    layers, fields = np.array([[0, 1], [0, 1], [1, 0]]), np.array([[2.0, 1.0], [0.0, 1.0], [3.0, 3.0]])
    expected = [[16 / 17, 1 / 17, 1 / 17], [0, 1, 1], [1, 0, 0]]
    assert kinetics.slopes(case, layers, fields, at_tips(3, 2)) == pytest.approx(np.array(expected))
    assert kinetics.by_layer(kinetics.steepness, case, layers, fields, at_tips(3, 2))[1].tolist() == [
        -math.inf,
        pytest.approx(4),
    ]


def test_below_a_threshold_no_law_has_all_the_share():
    assert kinetics.law_shares(power_law_case(FLOATING, **THRESHOLD), 0, np.ones(1), at_tips(1)) == 1


def test_between_the_stages_a_field_is_smooth_or_follows_one_over_a_gap():
    def fields(part):
        return np.column_stack([np.exp(part**3), 2 / (1.1 - part), 9 * np.exp(part**2), 1 - part])

    step = Step(
        np.zeros(1), np.ones((7, 1)), fields(PARTS_OF_STAGES), *(PARTS_OF_STAGES[:, None] ** each for each in (3, 2))
    )
    parts = np.array([0.1, 0.55, 0.9])
    expected = np.column_stack([parts, fields(parts) * [1, 1, 1, 0], parts**3, parts**2])
    assert many_tips._rows(step, parts) == pytest.approx(expected)


def test_the_errors_of_the_steps_add_with_the_time_to_make_up_a_misplaced_tip():
    class Given(Step):
        errors = np.array([0.01, 0.03, 0.2])

    increments = np.vstack([np.tile([1.0, 0.0, 2.0], (6, 1)), [0.5, 1.5, 10.0]])
    steps = [Given(np.array([k, 0.0, 2 * k]), increments, np.ones((7, 2)), *np.zeros((2, 7, 2))) for k in (0, 1)]
    front = front_of(power_law_case(FLOATING))
    stage = many_tips.marched_stage(front, Marched(steps))
    assert (stage.path_error, stage.misplaced_by_path) == pytest.approx((2 * (0.2 + 0.03 * 5), 0.06))
    assert (len(stage.times), stage.duration) == (2 * many_tips.ROWS_IN_STEP + 1, pytest.approx(4))
    stalled = many_tips.marched_stage(front, Marched(steps, stalls=True))
    assert stalled.times[-2:].tolist() == [stage.duration, math.inf]
    assert stalled.positions[-2:] == pytest.approx(stage.positions[[-1, -1]])


def test_fixed_steps_also_end_at_a_contact_of_the_second_tip():
    case = power_law_case((7, 0.5))
    stage = many_tips.sum_stage(FormulaReader(case, outwards_faster), started(case), 0.8)
    assert stage.duration == pytest.approx(1.25, rel=2e-3)


@pytest.mark.parametrize("step", [None, 0.1])
def test_tips_below_the_threshold_never_move(step):
    case = power_law_case(FLOATING, **THRESHOLD)
    given = FormulaReader(case, outwards_faster), started(case)
    stage = many_tips.sum_stage(*given, step) if step else many_tips.integrate_stage(*given, 1e-3, 0.0)
    assert (stage.times.tolist(), stage.end, stage.mesh_error) == ([0, math.inf], stage.start, 0)
    assert stage.fields == pytest.approx(np.array([[1, 2**0.25]] * 2))


def test_the_mesh_is_checked_at_a_quarter_and_three_quarters_of_the_time():
    solved = np.column_stack([np.arange(9) / 100, np.arange(9)[::-1] / 1000, np.arange(9) / 16])
    front = Stub(mesh_error=lambda covered: covered[0] ** 2 + covered[1])
    positions = np.array([[5, 6], [4.9, 9], [4.5, 9]])
    stage = many_tips._with_mesh_error(front, Stage(None, None, np.array([0, 0.1, 0.5]), positions, None, None), solved)
    error = (0.02**2 + 0.006 + 0.06**2 + 0.002) / 2
    assert (stage.mesh_error, stage.misplaced_by_mesh) == pytest.approx((0.5 * error, 0.5 * error))
    instant = replace(stage, times=np.zeros(3))
    assert many_tips._with_mesh_error(None, instant, solved) is instant


@pytest.mark.parametrize(("start", "expected"), [(0.6, (0.6, (1,))), (-0.1, (0, (1,))), (1.1, (math.inf, ()))])
def test_the_onset_of_a_discharge_is_found_within_its_step(start, expected):
    front = Stub(sample=lambda paths, covered: Stub(margins=np.array([[-1.0, covered[0, 1] / 2 - start]])))
    found = many_tips._onset(front, Step(np.zeros((1, 3)), np.tile([1.0, 2.0, 3.0], (1, 7, 1)), None, None, None))
    assert found == (pytest.approx(expected[0], abs=1e-4), expected[1])


def test_fixed_steps_move_the_fastest_tip_by_one_step_and_end_at_the_contact():
    case = power_law_case(FLOATING)
    reader = FormulaReader(case, outwards_faster, mesh_error=lambda level: 0.01)
    stage = many_tips.sum_stage(reader, started(case), 0.8)
    times = np.append(np.arange(7) * 0.4, 2.5 - 0.00425)
    assert stage.times == pytest.approx(times, rel=1e-5)
    assert stage.positions == pytest.approx(np.column_stack([2.5 - times, 3.5 + 2 * times]), abs=2e-5)
    assert (stage.discharging, stage.mesh_error) == ((), pytest.approx(0.04 * stage.duration))
    assert [each.position((0, 0)) for each in reader.checked] == pytest.approx([1.7, 0.5])


def test_fixed_steps_end_with_the_step_after_which_a_void_discharges():
    case = power_law_case(FLOATING, (9, 0.5))
    reader = FormulaReader(case, outwards_faster, lambda state, index: 2.2 * (state.position((0, 1)) > 4.4))
    stage = many_tips.sum_stage(reader, case.start.discharged([0]), 0.4)
    assert (stage.discharging, stage.duration) == ((1,), pytest.approx(0.6))


def test_the_first_step_is_the_width_of_the_cavity_and_the_life_before_loosens_the_others():
    def solves(field, elapsed):
        case = power_law_case((3, 0.2))
        reader = FormulaReader(case, field)
        stage = many_tips.integrate_stage(reader, started(case), 1e-4, elapsed)
        return reader.solves, np.ptp(stage.positions[many_tips.ROWS_IN_STEP])

    assert solves(outwards_faster, 0.0)[1] == pytest.approx(0.4 + 0.4)
    assert solves(lambda state, _: state.parts[0].shape.length, 1e9) < solves(
        lambda state, _: state.parts[0].shape.length, 0.0
    )
