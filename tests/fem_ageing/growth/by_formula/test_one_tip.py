"""A stage with one tip, and the interpolated field along its path. No test here solves a field."""

import math
from dataclasses import replace

import numpy as np
import pytest
from formulas import CHANNEL, FormulaReader, on_conductor, power_law_cable, power_law_case, started, towards_plate

from fem_ageing.foundation.errors import NoNumberError
from fem_ageing.growth import one_tip
from fem_ageing.growth.kinetics import STALLED
from fem_ageing.growth.loop import trace
from fem_ageing.growth.tip_path import TipPath
from fem_ageing.model.case import Duty
from support import void

ON_PLATE = (0.5, 0.5)
LAYERS = {"layers": [{"thickness": "4 mm"}, {"thickness": "6 mm"}]}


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


def tip_path(case, field, **more):
    return TipPath(FormulaReader(case, field, **more), started(case))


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


def before_a_void(case):
    """Only the first void conducts."""
    return case.start.discharged([0]).attached()


@pytest.mark.parametrize(
    ("voids", "keys", "length", "behind", "ahead", "unsolved"),
    [
        ([ON_PLATE], {}, 9, 1 + 4.5, 10, 0.02 * 9),
        ([(9.5, 0.5)], {}, 9, 1 + 4.5, 10, 0.02 * 9),
        ([(0.1, 0.1)], CHANNEL, 9.8, 0.1, 0.2, 0.02),
        ([ON_PLATE], LAYERS, 3, 2.5, 0.02, 0.002),
        ([(1.9, 1.9)], LAYERS, 0.2, 0.006 + 0.2, 0.002, 0.002),
        ([(1.95, 1.95)], LAYERS, 0.1, 0.003 + 0.1, 0.001, 0.001),
        ([ON_PLATE, (2, 0.5)], {}, 0.5, 0.015 + 0.5, 0.005, 0.00075),
    ],
)
def test_the_solves_are_spaced_by_the_distances_to_the_fields_singularities(
    voids, keys, length, behind, ahead, unsolved
):
    case = power_law_case(*voids, **keys)
    path = TipPath(FormulaReader(case, lambda *_: 1.0, lambda *_: 0.0), before_a_void(case))
    coordinate = np.log((path.nodes + behind) / (length - path.nodes + ahead))
    assert (path.length, path.length - path.nodes[-1]) == pytest.approx((length, unsolved))
    assert (coordinate - coordinate[0]) / np.ptp(coordinate) == pytest.approx(np.sin(np.linspace(0, np.pi / 2, 7)) ** 2)
    assert np.abs(path.position(path.nodes) - path.position(0)) == pytest.approx(path.nodes)
    assert path.to_x(np.array([-9.0, 9.0]))[0] == pytest.approx([0, length])


def under_dc(case):
    return replace(case, duty=Duty.steady(10, 300, 0, 1))


@pytest.mark.parametrize(("gain", "strength", "solved"), [(1, 20, 8.5), (0.9, 20, 8.82), (1, 1.2, 2 / 3), (1, 1, 8.82)])
def test_a_dc_path_is_solved_only_as_far_as_its_breakdown(gain, strength, solved):
    case = power_law_case(ON_PLATE, **{"material.strength": f"{strength} kV/mm"})

    def field(state, tip):
        return 1.000001 * gain * towards_plate(state, tip) * (1 + (state.position(tip) - 1) / 100)

    path = tip_path(under_dc(case), field)
    assert (path.solved, tip_path(case, field).solved) == pytest.approx((solved, 8.82))
    beyond = path.at(np.array([8.9]))[0] * 0.1 / 10 / gain
    assert beyond == pytest.approx(1 + (8.9 if solved == 8.82 else solved) / 100, rel=1e-4)


def test_the_temperature_of_a_tip_is_solved_under_dc_and_undisturbed_under_ac():
    case = power_law_cable(on_conductor(0.5), **{"material.thermal_resistivity": f"{2 * math.pi} K*m/W"})

    def rise(state, tip):
        return math.log(15 / state.position(tip)) + 2

    def rises(duty):
        return tip_path(replace(case, duty=duty), lambda *_: 1.0, rise=rise).at(np.array([4.0]))[1]

    assert rises(Duty.steady(10, 300, 0, 1)) == pytest.approx(math.log(1.5) + 2)
    assert rises(Duty.steady(10, 300, 50, 1)) == pytest.approx(math.log(1.5))


def in_series(case, tip=(0, 0), margin=(-1,)):
    """A path on which ln E and the second void's margin are Chebyshev series in the path's own coordinate."""
    probe = TipPath(FormulaReader(case, lambda *_: 1.0, lambda *_: 0.0), before_a_void(case))

    def series(state, terms):
        return np.polynomial.chebyshev.chebval(probe.to_u(state.position((0, 1)) - 1), terms)

    def inside(state, _):
        return 3 / math.sqrt(2) * (1 + series(state, margin))

    return TipPath(FormulaReader(case, lambda state, _: math.exp(series(state, tip)), inside), before_a_void(case))


def test_the_doubt_is_what_the_second_half_of_the_solves_adds():
    """On four points the term of degree 5 looks like that of degree 1."""
    path = in_series(power_law_case(ON_PLATE, (8, 0.5)), [3, 2, 1, 0.5, 0, 0.01])
    x = np.array([0.5, 3, 6.5])
    turn = np.arccos(np.minimum(path.to_u(x), 1))
    assert path.doubt(x) == pytest.approx(0.01 * np.abs(np.cos(5 * turn) - np.cos(turn)), abs=1e-8)
    assert path.tail == pytest.approx(0.003)
    path.refine()
    assert path.degree == 12


def test_an_unsure_onset_counts_as_the_time_to_cross_its_error():
    path = in_series(power_law_case(ON_PLATE, (8, 0.5)), [math.log(2)], [0, 0.5, 0, 0, 0, 0.001, 0.002])
    stage, sensitivity = one_tip._integrate(path)
    stop = stage.positions[-1, 0] - 1
    slope = np.diff(path.at(stop + np.array([-1e-6, 0]))[2][:, 1])[0] / 1e-6
    assert (stage.discharging, path.at(np.array([stop]))[2][0, 1]) == ((1,), pytest.approx(0, abs=1e-6))
    assert (stage.duration, sensitivity) == pytest.approx((stop / 16, stop / 4))
    assert stage.path_error == pytest.approx(0.0023 / slope / 16, rel=0.01)


def test_a_void_that_already_discharges_ends_the_stage_at_once():
    stage, _ = one_tip._integrate(in_series(power_law_case(ON_PLATE, (8, 0.5)), margin=[0.5]))
    assert (stage.duration, stage.discharging, stage.end) == (0, (1,), stage.start)


def test_a_tip_crosses_a_stretch_above_the_strength_in_no_time_and_then_ages_again():
    """ln E is 1 − u², and the strength is reached at u = ±0.5."""
    case = power_law_case(ON_PLATE, (8, 0.5), **{"material.strength": f"{math.exp(0.75)} kV/mm"})
    path = in_series(case, [0.5, 0, -0.5, 0, 0, 0, 0])
    stage, sensitivity = one_tip._integrate(path)
    x = np.linspace(0, 6.5, 200_001)
    u = np.minimum(path.to_u(x), 1)
    exact = np.trapezoid(np.exp(-4 * (1 - u**2)) * (np.abs(u) > 0.5), x)
    assert (stage.duration, sensitivity) == pytest.approx((exact, 4 * exact), rel=1e-3)
    assert np.ptp(stage.times[stage.fields[:, 0] > math.exp(0.7501)]) == 0
    assert stage.end.position((0, 1)) == pytest.approx(7.5)


def test_the_times_of_three_pieces_add():
    """The field rises above the strength twice, and so ages in three stretches."""
    case = power_law_case(ON_PLATE, (8, 0.5), **{"material.strength": "1 kV/mm"})
    path = in_series(case, [0, 0, 0, 0, -0.1, 0, 0])
    x = np.linspace(0, 6.5, 200_001)
    field = path.at(x)[0]
    assert one_tip._integrate(path)[0].duration == pytest.approx(np.trapezoid(field**-4 * (field < 1), x), rel=1e-3)


def test_a_tip_that_only_grazes_a_neighbour_goes_on():
    def length_with(overlap):
        case = power_law_cable(on_conductor(0.1), void(8, 0.1, math.degrees(math.asin((0.2 - overlap) / 8))), **CHANNEL)
        start = case.start.discharged([case.frame.numbers.index(0)]).attached()
        return TipPath(FormulaReader(case, lambda *_: 1.0), start).length

    assert (length_with(5e-5), length_with(2e-4)) == pytest.approx((9.8, 2.9), abs=0.02)


def test_the_error_of_the_field_counts_by_the_steepness_of_the_law():
    stage, sensitivity = one_tip._integrate(in_series(power_law_case(ON_PLATE, (8, 0.5)), [0, 0, 0, 0, 0, 0, 1e-3]))
    assert stage.path_error == pytest.approx(0.5 * 1e-3 * sensitivity, rel=1e-2)


@pytest.fixture
def stalls_at(monkeypatch):
    """The tip moves at 2 mm/s up to that length of its cavity, and then stands. Further on the law has no number."""

    def reader(length, no_number=99):
        def log_speed(case, layer, field, tips):
            if (tips.lengths > no_number).any():
                error = NoNumberError("no number")
                error.point = int((tips.lengths > no_number).argmax())
                raise error
            return np.where(tips.lengths < length, math.log(2), STALLED)

        monkeypatch.setattr(one_tip, "log_speed", log_speed)
        return FormulaReader(power_law_case(ON_PLATE), towards_plate)

    return reader


@pytest.mark.parametrize("length", [1, 1.001, 4.3])
@pytest.mark.parametrize("no_number", [4.6, 99])
def test_a_stall_has_its_place_and_the_times_before_it(stalls_at, length, no_number):
    (stage,) = trace(stalls_at(length, no_number), 1e-3).stages
    assert [stage.end.position((0, 1)), stage.positions[-1, 0]] == pytest.approx([length] * 2, abs=3e-3)
    assert (stage.duration, stage.positions[:-1, 0].max() <= length) == (math.inf, True)
    assert stage.times[:-1] == pytest.approx((stage.positions[:-1, 0] - 1) / 2, rel=0.03, abs=1e-3)
    assert stage.fields == pytest.approx(10 / (10 - stage.positions))


def test_a_law_without_a_number_on_the_path_is_an_error(stalls_at):
    with pytest.raises(NoNumberError):
        trace(stalls_at(5, 4), 1e-3)


@pytest.mark.parametrize("chunk", [30, 200_000])
def test_fixed_steps_stall_at_the_first_step_that_starts_beyond_the_stall(stalls_at, monkeypatch, chunk):
    monkeypatch.setattr(one_tip, "_CHUNK", chunk)
    (stage,) = trace(stalls_at(3.5), 1e-3, 1.0).stages
    assert stage.times.tolist() == pytest.approx([0, 0.5, 1, 1.5, math.inf])
    assert stage.end.position((0, 1)) == stage.positions[-1, 0] == 5


@pytest.mark.parametrize(("step", "life"), [(4.0, 4 * 0.9**4 + 4 * 0.5**4 + 0.1**4), (1e9, 9 * 0.9**4)])
def test_a_last_short_step_counts(step, life):
    assert trace(FormulaReader(power_law_case(ON_PLATE), towards_plate), 1e-3, step).life == pytest.approx(life)


def test_a_sum_of_many_steps_keeps_few_rows_from_its_start_to_its_end():
    (stage,) = trace(FormulaReader(power_law_case(ON_PLATE), towards_plate), 1e-3, 1e-3).stages
    assert (len(stage.times), *stage.positions[[0, -1], 0]) == (one_tip.MOST_ROWS, 1, 10)


@pytest.mark.parametrize(("slope", "nodes"), [(0, [3, 4]), (3, [0, 1]), (-3, [6, 5]), (0.2, [1, 2])])
def test_the_mesh_is_checked_at_two_solves_where_the_time_is_spent(slope, nodes):
    def field(state, tip):
        return towards_plate(state, tip) ** (slope > 0) * math.exp(slope * (state.position(tip) - 1)) / 1e12

    case = power_law_case(ON_PLATE, **{"material.strength": "1e4 kV/mm"})
    reader = FormulaReader(case, field)
    path, _ = one_tip._converged(reader, started(case), 1e9, 0.0)
    assert [each.position((0, 1)) - 1 for each in reader.checked] == pytest.approx(path.nodes[nodes])


def test_the_life_before_loosens_the_interpolation_and_a_noisy_one_ends():
    def degree(tolerance, elapsed, field=wavy):
        case = power_law_case(ON_PLATE)
        return one_tip._converged(FormulaReader(case, field), started(case), tolerance, elapsed)[0].degree

    assert degree(1e-4, 1e6) == 6 < degree(1e-4, 0)
    assert degree(1e-9, 0, lambda state, tip: 2 + math.sin(1e5 * state.position(tip))) == one_tip.LAST_DEGREE


def test_a_crossing_lies_between_the_points():
    found = one_tip._crossings(lambda x: np.abs(x - 1) - 0.3, np.array([0, 0.93, 2.0]))
    assert found == pytest.approx([0.7, 1.3], rel=1e-12)
