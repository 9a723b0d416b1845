"""The marcher on fronts whose paths are known in closed form. No test here solves a field."""

import math
from types import SimpleNamespace as Stub

import numpy as np
import pytest

from fem_ageing.foundation.errors import NoNumberError
from fem_ageing.growth.march import Sample, Step, _reach, _relative_error, _try_step, contact_part, march


class Formulas:
    """Two tips for each path, with `room` to their contacts. `speeds(paths, covered)` is (path, tip)."""

    def __init__(self, speeds, room, size=1.0, margin=lambda covered: -1.0 + 0 * covered[:, 0]):
        self.speeds, self.room, self.size, self.margin = speeds, np.atleast_2d(room).astype(float), size, margin
        self.asked = []

    def sample(self, paths, covered):
        self.asked.append(covered)
        assert len(self.asked) < 3000, "it does not finish"
        speeds = self.speeds(paths, covered)
        total = speeds.sum(axis=1, keepdims=True)
        with np.errstate(divide="ignore"):
            slopes = np.hstack([np.where(total > 0, speeds, 0.5) / np.where(total > 0, total, 1), 1 / total])
        return Sample(slopes, speeds, 0 * speeds, self.margin(covered)[:, None])

    def slack(self, paths, covered):
        return self.room[paths] - covered, np.full(covered.shape, self.size)

    def lengths(self, paths, covered):
        return np.full(covered.shape, self.size)


def end_of(path):
    return path.steps[-1].at(np.array(path.last_part))


def stated(path):
    return sum(step.errors for step in path.steps)


def exponential(rates):
    """Each tip has the speed rate × (1 + x), so that x = exp(rate × t) − 1."""
    return lambda paths, covered: np.array(rates)[paths] * (1 + covered)


@pytest.mark.parametrize("tolerance", [1e-3, 1e-6])
def test_each_of_many_paths_ends_at_its_own_first_contact(tolerance):
    rates, room = np.array([[2.0, 1.0], [1.0, 3.0], [0.1, 0.1]]), np.array([[3.0, 9.0], [9.0, 20.0], [1.0, 0.5]])
    paths = march(Formulas(exponential(rates), room), np.ones(3), 2, tolerance)
    times = (np.log1p(room) / rates).min(axis=1)
    for path, time, rate in zip(paths, times, rates, strict=True):
        assert end_of(path) == pytest.approx([*np.expm1(rate * time), time], rel=tolerance)
        assert abs(end_of(path)[-1] - time) <= stated(path)[-1] <= 0.5 * tolerance * time
        assert not path.stalls


def test_a_path_is_the_same_alone_as_among_others():
    rates, room = [[2.0, 1.0], [1.0, 3.0]], [[3.0, 9.0], [9.0, 20.0]]
    together = march(Formulas(exponential(rates), room), np.ones(2), 2, 1e-4)[1]
    (alone,) = march(Formulas(exponential(rates[1:]), room[1:]), np.ones(1), 2, 1e-4)
    assert end_of(together) == pytest.approx(end_of(alone), rel=1e-12)


def test_the_pair_is_of_fifth_order_and_its_dense_output_of_fourth():
    def errors(length):
        (path,) = march(Formulas(exponential([[1.0, 1.0]]), [50, 50]), np.array([length]), 2, 1e9)
        parts = np.array([1.0, 0.4])
        return np.abs(path.steps[0].at(parts)[:, -1] - np.log1p(parts * length / 2))

    assert np.log2(errors(0.1) / errors(0.05)) == pytest.approx([6, 5], abs=0.3)


def test_the_life_before_loosens_the_steps_of_a_short_stage():
    def steps(elapsed):
        return len(march(Formulas(exponential([[1.0, 1.0]]), [50, 50]), np.ones(1), 2, 1e-6, elapsed)[0].steps)

    assert steps(1e4) < steps(0.0) / 2


def test_a_jump_of_the_speed_is_crossed_in_a_shortest_step():
    fronts = Formulas(lambda paths, covered: np.where(covered[:, :1] < 1, [[1.0, 1.0]], [[1e9, 1.0]]), [3, 3])
    (path,) = march(fronts, np.ones(1), 2, 1e-12)
    assert end_of(path) == pytest.approx([3, 1, 1], abs=1e-3)
    assert len(fronts.asked) < 400


def test_a_contact_that_the_tip_slows_towards_is_reached_in_few_steps():
    fronts = Formulas(lambda paths, covered: np.column_stack([1 / (1 + covered[:, 0]), [1.0]]), [1, 50])
    (path,) = march(fronts, np.ones(1), 2, 1e-3)
    assert end_of(path) == pytest.approx([1, 1.5, 1.5], rel=1e-3)
    assert len(path.steps) <= 5


def waking(paths, covered):
    """The first tip stands still until the second has covered 1."""
    return np.column_stack([1e3 * np.maximum(covered[:, 1] - 1, 0) ** 2, [1.0]])


def test_no_field_is_asked_deep_inside_an_overlap():
    fronts = Formulas(waking, [0.05, 50], size=0.1)
    (path,) = march(fronts, np.array([5.0]), 2, 1e-3)
    assert end_of(path)[-1] == pytest.approx(1 + (0.15 / 1e3) ** (1 / 3), rel=1e-3)
    assert max(each[0, 0] for each in fronts.asked) <= 0.05 + 0.1 * 0.1


@pytest.mark.parametrize(("share", "longest"), [(0.1, 1.203 / 0.4), (0.0, 1.203 / 0.05), (0.9, 1.003 / 0.9)])
def test_a_step_allows_for_a_gap_that_closes_faster(share, longest):
    fronts = Formulas(lambda paths, covered: np.array([[share, 1 - share]]), [1, 1000])
    (path,) = march(fronts, np.array([100.0]), 2, 1e-3)
    assert path.steps[0].at(np.array(1.0))[:2].sum() == pytest.approx(longest)


@pytest.mark.parametrize("rate", np.arange(4, 16, 0.5))
def test_a_pace_that_falls_by_decades_in_one_step_is_not_taken_for_exact(rate):
    fronts = Formulas(lambda paths, covered: np.exp(rate * covered.sum()) * np.full((1, 2), 0.5), [0.5, 0.5], 1e-3)
    (path,) = march(fronts, np.ones(1), 2, 0.1)
    assert abs(end_of(path)[-1] + math.expm1(-rate) / rate) <= stated(path)[-1]


def test_a_stall_is_found_at_the_start_or_on_the_way():
    fronts = Formulas(lambda paths, covered: 1.0 * (covered.sum(axis=1) < paths)[:, None] * [1, 1], [[9, 9], [9, 9]])
    at_once, later = march(fronts, np.ones(2), 2, 1e-3)
    assert at_once.stalls
    assert not at_once.steps
    assert later.stalls
    assert end_of(later) == pytest.approx([0.5, 0.5, 0.5], abs=1e-3)


def test_the_march_stops_in_the_step_in_which_a_void_discharges():
    fronts = Formulas(exponential([[1.0, 1.0]]), [50, 50], margin=lambda covered: covered[:, 0] - 2)
    (path,) = march(fronts, np.full(1, 0.1), 2, 1e-4)
    assert path.steps[-1].start[0] < 2 <= end_of(path)[0]


def test_a_law_may_fail_for_a_trial_step_but_not_on_the_path():
    def speeds(limit):
        def found(paths, covered):
            if covered.sum() > limit:
                raise NoNumberError("no number")
            return np.full((1, 2), float(covered.sum() < 1))

        return Formulas(found, [9, 9])

    assert march(speeds(1.1), np.array([5.0]), 2, 1e-3)[0].stalls
    with pytest.raises(NoNumberError):
        march(speeds(0.9), np.array([5.0]), 2, 1e-3)


@pytest.mark.parametrize("jump_at", np.linspace(0.3, 0.9, 7))
def test_the_error_of_a_jump_to_no_time_is_stated(jump_at):
    fronts = Formulas(lambda paths, covered: np.full((1, 2), 1.0), [3, 3])
    plain = fronts.sample

    def sample(paths, covered):
        found = plain(paths, covered)
        found.slopes[covered[:, 0] > jump_at] = 1, 0, 0
        return found

    fronts.sample = sample
    (path,) = march(fronts, np.ones(1), 2, 0.01)
    assert abs(end_of(path)[-1] - jump_at) <= 1.5 * stated(path)[-1] <= 0.01 * jump_at


def test_paths_of_different_sizes_and_fates_do_not_disturb_each_other():
    """The first ends at a contact beyond a jump, the second at a discharge, and the third stalls."""
    sizes, rooms = np.array([1.0, 0.01, 30.0]), np.array([[3, 3], [9, 9], [50, 4]])

    def marched(numbers):
        def speeds(paths, covered):
            own, first = numbers[paths, None], covered[:, :1]
            return np.where(first < 1, [[1.0, 0.3]] + own * first, (own < 2) * np.array([[50.0, 1.0]]))

        fronts = Formulas(speeds, rooms[numbers])
        plain = fronts.sample
        fronts.sample = lambda paths, covered: plain(paths, covered)._replace(
            margins=np.column_stack([(numbers[paths] == 1) * covered[:, 0] - 0.5, -np.ones(len(paths))])
        )
        fronts.lengths = lambda paths, covered: sizes[numbers[paths], None] * (1 + covered * [1, 0.5])
        fronts.slack = lambda paths, covered: (rooms[numbers[paths]] - covered, fronts.lengths(paths, covered))
        return march(fronts, np.full(len(numbers), 0.3), 2, 1e-3)

    together = marched(np.arange(3))
    assert [(each.last_part < 1, each.stalls) for each in together] == [(True, False), (False, False), (False, True)]
    for number, path in enumerate(together):
        (alone,) = marched(np.array([number]))
        assert np.array([step.start for step in path.steps]) == pytest.approx(
            np.array([step.start for step in alone.steps])
        )
        assert end_of(path) == pytest.approx(end_of(alone))


def test_the_error_of_a_place_counts_against_its_cavity_and_the_step():
    errors, increments = np.array([[0.1, 0.6, 1e-3], [0.1, 0.1, 2.0]]), np.zeros((2, 7, 3))
    increments[:, 0] = [[0.25, 0.75, 9], [2, 3, 9]]
    step = Stub(errors=errors, increments=increments, at=lambda part: np.full((2, 3), 3.0) * part[:, None])
    assert _relative_error(step, np.array([[1.0, 2.0], [1.0, 1.0]]), 1.0) == pytest.approx([0.2, 0.5])


def test_the_dense_output_has_the_slopes_of_both_ends():
    step = Step(np.zeros(2), np.random.default_rng(0).random((7, 2)), None, None, None)
    slopes = np.diff([[step.at(np.array(at + nudge)) for nudge in (-1e-6, 1e-6)] for at in (0.0, 1.0)], axis=1) / 2e-6
    assert slopes[:, 0] == pytest.approx(step.increments[[0, -1]])


def test_a_step_grows_at_most_fivefold_and_none_is_accepted_above_its_share_of_the_tolerance():
    (path,) = march(Formulas(lambda *_: np.ones((1, 2)), [500, 500]), np.array([0.01]), 2, 1e-3)
    assert [each.increments[0, :2].sum() for each in path.steps[:4]] == pytest.approx([0.01, 0.05, 0.25, 1.25])
    for first in np.geomspace(0.3, 3, 12):
        (path,) = march(Formulas(exponential([[1.0, 1.0]]), [50, 50]), np.array([first]), 2, 1e-5)
        assert path.steps[0].errors[-1] <= 1e-6 * path.steps[0].at(np.array(1.0))[-1]


def test_a_step_aims_beyond_a_contact_by_a_share_of_its_size():
    for share, longest in ((0.9, (1 + 0.003 * 4) / 0.9), (0.1, (1 + 0.203 * 4) / 0.4)):
        fronts = Formulas(None, [1, 1000], size=4.0)
        assert _reach(fronts, np.zeros(1, int), np.zeros((1, 2)), np.array([[share, 1 - share]])) == pytest.approx(
            longest
        )


def test_each_path_has_its_own_contact_within_a_common_step():
    step = Step(np.zeros((2, 3)), np.ones((2, 7, 3)), None, None, None)
    assert contact_part(Formulas(None, [[9, 0.25], [0.75, 9]]), np.arange(2), step) == pytest.approx([0.25, 0.75])


def test_a_step_is_not_whole_once_any_of_its_stages_has_met_a_stall_or_a_deep_overlap():
    def speeds(paths, covered):
        return np.ones((len(paths), 2)) * ~((paths == 2) & (np.abs(covered[:, 0] - 1) < 0.1))[:, None]

    fronts, paths = Formulas(speeds, [[9, 9], [9, 0.9], [9, 9]]), np.arange(3)
    start = np.zeros((3, 3))
    _, _, whole = _try_step(fronts, paths, start, fronts.sample(paths, start[:, :2]), np.full(3, 2.0))
    assert whole.tolist() == [True, False, False]
