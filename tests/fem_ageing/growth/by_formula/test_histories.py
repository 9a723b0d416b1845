"""Growth under events. At 10 kV a tip has 1 kV/mm, and crosses its 9 mm in 9 s."""

import math
from dataclasses import replace

import numpy as np
import pytest
from formulas import (
    CHANNEL,
    length,
    on_conductor,
    plaque,
    power_law_cable,
    power_law_case,
    starting_at,
    steady,
    towards_plate,
)
from stand_ins import event

from fem_ageing.discharge.inception import Streamer
from fem_ageing.growth import in_order, timing
from fem_ageing.growth.in_order import grow_in_order, grow_once_started
from fem_ageing.growth.loop import grow, trace
from support import void

EXTINCTION = (1 + 0.35 * 2.42 / 3) / 2
"""Of the inception voltage."""
SURGE = event(20, "0.1 s", "2 s")
"""It moves a tip by 1.6 mm."""


def events_of(path):
    return [(each.kind, each.parts, pytest.approx(each.time, rel=2e-3)) for each in path.events]


def test_a_void_waits_for_the_surge_that_starts_it(reader_of):
    reader = reader_of(power_law_case((0.5, 0.5), events=[SURGE]), towards_plate, inside=starting_at(15))
    reader.level, reader.progress, reader.first_degree = 1, lambda *_: None, 4
    path = grow_in_order(reader)
    life = 2 + 9**5 / 5e4 / 16
    assert (path.outcome, path.life) == ("fails", pytest.approx(life))
    assert events_of(path) == [
        ("discharge", (0,), 2),
        ("conductor", (0,), 2),
        ("screen", (0,), life),
        ("failure", (0,), life),
    ]
    (stage,) = path.stages
    assert (stage.times[:2].tolist(), stage.positions[:2, 0].tolist()) == ([0, 2], [1, 1])
    assert (len(stage.fields), len(stage.rises), stage.fields[0, 0]) == (len(stage.times),) * 2 + (
        pytest.approx(10 / 9),
    )
    assert (path.case, path.level, path.solves, path.end.bridge) == (reader.case, 1, reader.solves, (0,))
    (inner,) = reader.adopted
    assert (inner.level, inner.progress, inner.first_degree) == (1, reader.progress, 4)


@pytest.mark.parametrize(
    ("inception", "surge", "outcome", "life", "grown"),
    [
        (15, SURGE, "fails", 2.1 + 7.4, 10),
        (9, SURGE, "fails", 2.1 + 5.4, 10),
        (19.999, SURGE, "below_threshold", math.inf, 2.6),
        (16, SURGE | {"every": "1 s"}, "fails", 7 + 1 / 16, 10),
        (21, SURGE, "no_inception", math.inf, 1),
        (9, event(1, "3 s", "2 s"), "fails", 12, 10),
        (9, event(6, "3 s", "2 s"), "fails", 12 - 3 * 0.6**4, 10),
        (15, event(1000, "1 us", "0.1 s") | {"voltage": "1000 kV rms"}, "fails", 0.1, 10),
    ],
)
def test_a_void_grows_from_its_inception_until_the_voltage_falls_below_its_extinction(
    reader_of, inception, surge, outcome, life, grown
):
    path = grow_in_order(reader_of(plaque(events=[surge]), steady, inside=starting_at(inception)))
    assert (path.outcome, path.life, length(path.end)) == (
        outcome,
        pytest.approx(life),
        pytest.approx(grown, abs=0.011),
    )
    for stage in path.stages[:1]:
        assert stage.positions[-1, 0] == pytest.approx(grown)
        assert len(stage.positions) == len(stage.times) == len(stage.fields) == len(stage.rises)
        assert (stage.start.parts[0].electrodes, length(stage.end)) == ({0}, pytest.approx(grown))
        assert stage.duration == pytest.approx(life)
    assert ("failure" in [each.kind for each in path.events]) == (outcome == "fails")


def test_a_surge_at_the_dielectric_strength_breaks_through_only_the_weaker_layer(reader_of):
    layers = [{"thickness": "4 mm"}, {"thickness": "6 mm", "strength": "2 kV/mm"}]
    case = plaque(layers=layers, events=[event(20.001, "0.1 s", "1 s", every="3 s")])
    path = grow_in_order(reader_of(case, steady))
    assert [each.duration for each in path.stages] == pytest.approx([1.5, 2.5, 0], rel=1e-3, abs=1e-9)
    assert events_of(path)[2] == ("interface", (0,), 1.5)


@pytest.mark.parametrize(("lasts", "life"), [(0.05, math.inf), (0.1, 2.1 + 7.4)])
def test_a_cavity_that_has_grown_enough_no_longer_stops(reader_of, lasts, life):
    """Its extinction voltage falls as one over the root of its length, to 10 kV at 2.25 mm."""

    def inside(state, index):
        return starting_at(15 / EXTINCTION)(state, index) * math.sqrt(length(state))

    case = plaque(events=[event(24, f"{lasts * 16 / 2.4**4} s", "2 s")])
    found = grow_in_order(reader_of(case, steady, inside=inside)).life
    assert found == pytest.approx(life - 0.1 + 1.6 / 2.4**4, abs=1e-4)


def test_the_gates_of_one_void_are_solved_along_its_path_and_never_rise(reader_of):
    def inside(state, index):
        assert not state.parts[0].conducting
        return starting_at(8)(state, index) * min(length(state) ** 2, 25 / length(state) ** 0.01)

    reader = reader_of(plaque(), steady, inside=inside)
    path = trace(reader, 1e-3)
    reader.states.clear()
    gates = in_order._gates(reader, path, {0: (8, 8 * EXTINCTION)})
    solved = np.array([length(each) for each in reader.states])
    assert solved == pytest.approx(np.geomspace(1, 9, 9)[1:], rel=0.1)
    lengths = path.steps.places[:, 0, 0]
    expected = 8 / np.maximum.accumulate(np.minimum(lengths, solved[-3]) ** 2)[:, None] * [1, EXTINCTION]
    assert gates[lengths < solved[-4]] == pytest.approx(expected[lengths < solved[-4]])
    assert (np.diff(gates, axis=0) <= 1e-12).all()


@pytest.mark.parametrize(("number", "size"), [(0, 0.4), (1, 1.0)])
def test_several_voids_share_the_gates_of_the_first_to_start(reader_of, number, size):
    case = power_law_cable(on_conductor(0.2), on_conductor(0.5, 180), **CHANNEL, **{"growth.inception": "streamer"})
    reader = reader_of(case, steady)
    path, small = trace(reader, 1e-3), case.frame.numbers.index(number)
    gates = in_order._gates(reader, path, {small: (8, 5), 1 - small: (9, 1)})
    longest = np.minimum(path.steps.places[..., 0].max(axis=1) - 5, 9)
    needed = Streamer().field(longest)
    expected = 8 / Streamer().field(size) * np.column_stack([needed, (needed + 0.35 * 2.42) / 2])
    assert gates == pytest.approx(expected, rel=2e-3)


def test_a_later_surge_starts_a_second_void_which_overtakes_the_first(reader_of):
    events = [event(15, "0.1 s", "1 s"), event(20, "0.1 s", "3 s")]
    case = power_law_cable(on_conductor(0.1), on_conductor(2.5, 180), events=events, **CHANNEL)
    index = case.frame.numbers.index
    inside = starting_at(*((12, 18)[number] for number in case.frame.numbers))
    path = grow_in_order(reader_of(case, steady, inside=inside))
    assert [(each.parts, each.time) for each in path.events if each.kind == "discharge"] == [
        ((index(0),), 1),
        ((index(1),), 3),
    ]
    assert [each.duration for each in path.stages] == pytest.approx([3, 0.1 + 3.4], rel=1e-3)
    assert length(path.stages[0].end, index(0)) == pytest.approx(0.2 + 1.9 + 0.1 * 1.5**4, rel=1e-5)
    assert (path.end.bridge, path.stages[1].times[0]) == ((index(1),), 0)


def test_a_channel_from_metal_goes_on_when_the_void_beside_it_has_stopped(reader_of):
    metal = {"kind": "protrusion", "on": "conductor", "radius": "0.5 mm", "grows": True}
    case = power_law_cable(metal, on_conductor(0.1, 180), events=[event(100, "1 ms", "1 s")])

    def field(state, tip):
        return 0.5 if state.parts[tip[0]].void else 0.1 + state.position(tip) / 10

    in_service = (6.5**-3 - 16**-3) / 3e-4
    beside = grow_in_order(reader_of(case, field, inside=lambda *_: 0.3))
    assert "discharge" in [each.kind for each in beside.events]
    assert beside.life == pytest.approx(in_service - 1e-3 * (10**4 - 1), rel=2e-3)


def test_metal_that_stays_does_not_keep_a_void_going(reader_of):
    case = power_law_cable({"kind": "protrusion", "radius": "0.5 mm"}, on_conductor(0.5, 180), events=[SURGE])
    assert grow_in_order(reader_of(case, steady, inside=starting_at(18, 18))).outcome == "below_threshold"


def test_a_solid_particle_never_discharges(reader_of):
    particle = void(10, 0.5) | {"kind": "contaminant", "permittivity": 9}
    case = power_law_cable(particle, on_conductor(0.5, 180), events=[SURGE])
    inside = starting_at(*((1, 99)[number] for number in case.frame.numbers))
    assert grow_in_order(reader_of(case, steady, inside=inside)).outcome == "no_inception"


def test_where_the_service_is_below_the_threshold_the_surges_alone_grow_the_cavity(reader_of):
    law = {"law": "inverse-power-threshold", "exponent": 2, "values": {"threshold": "1.5 kV/mm"}}
    case = plaque(events=[event(35, "0.1 s", "1 s", every="1 s")], **law)
    in_surges = grow(case, reader=reader_of(replace(case, duty=case.duty.at_voltage(35)), steady)).life
    laps, rest = divmod(in_surges, 0.1)
    assert grow_in_order(reader_of(case, steady)).life == pytest.approx(1 + laps + rest)


def test_the_errors_of_a_path_are_timed_as_the_path_is(reader_of):
    """The life ends in a stretch at half the service voltage, where each second takes sixteen."""
    case = plaque(events=[event(5, "1000 s", "8 s")])

    def grower(reader):
        path = trace(reader, 1e-3)
        return replace(
            path, stages=(replace(path.stages[0], mesh_error=0.01, path_error=0.02, tie_error=0.04), *path.stages[1:])
        )

    path = grow_in_order(reader_of(case, steady), grower)
    assert (path.life, path.mesh_error, path.path_error, path.tie_error) == pytest.approx((24, 0.16, 0.32, 0.64))


def test_without_a_history_the_grower_does_all(reader_of):
    reader = reader_of(plaque(), steady)
    assert (grow_in_order(reader, lambda given: given), grow_in_order(reader).life) == (reader, pytest.approx(9))
    assert reader.solves


@pytest.mark.parametrize(("inception", "events", "life"), [(15, [], 9), (16, [], math.inf), (15, [SURGE], 7.5)])
def test_a_void_that_is_taken_as_started_goes_on_above_its_extinction_voltage(reader_of, inception, events, life):
    case = plaque(events=events, **{"numerics.tolerance": 1e-5})
    reader_of(case, steady, inside=starting_at(inception))
    path = grow_once_started(case)
    assert (path.life, path.level, path.events[0].time) == (pytest.approx(life), case.level, 0)


@pytest.mark.parametrize("step", [None, 0.05])
@pytest.mark.parametrize(("first", "start"), [(on_conductor(0.5), 6), (void(10, 0.5), 10.5)])
def test_a_later_repeat_of_a_surge_starts_a_void_whose_field_the_cavity_has_raised(reader_of, first, start, step):
    """Its inception voltage falls from 20 kV to the surge's 15 kV when the tip has covered 2.5 mm."""
    case = power_law_cable(first, on_conductor(0.1, 180), events=[event(15, "1 us", "0.7 s", every="1 s")], **CHANNEL)
    grows = case.frame.numbers.index(0)

    def inside(state, index):
        return 30 / math.sqrt(2) / (20 * 0.75 ** ((state.position((grows, 1)) - start) / 2.5) if index != grows else 1)

    path = grow_in_order(reader_of(case, steady, inside=inside), lambda reader: trace(reader, 1e-3, step))
    assert [each.time for each in path.events if each.kind == "discharge"] == [0, 2.7]


def test_a_surge_does_not_start_a_void_that_the_cavity_has_shielded(reader_of):
    case = power_law_cable(on_conductor(0.5), on_conductor(0.1, 180), events=[SURGE], **CHANNEL)
    grows = case.frame.numbers.index(0)

    def inside(state, index):
        return 30 / math.sqrt(2) / (15 * length(state, grows) if index != grows else 1)

    path = grow_in_order(reader_of(case, steady, inside=inside))
    assert [each.parts for each in path.events if each.kind == "discharge"] == [(grows,)]


@pytest.mark.parametrize("step", [None, 0.5])
@pytest.mark.parametrize("covered", [2.05, 2.2, 2.3])
def test_frequent_surges_start_a_void_at_the_place_where_they_first_can(reader_of, covered, step):
    """Its margin rises in a straight line, and a surge of 15 kV starts it once the tip has covered that much."""
    events = [event(15, "1 us", "0 s", every="1 ms")]
    case = power_law_cable(on_conductor(0.5), on_conductor(0.1, 180), on_conductor(0.1, 90), events=events, **CHANNEL)
    grows, near, _ = map(case.frame.numbers.index, range(3))

    def inside(state, index):
        rising = (1 + (length(state, grows) - 1 - covered) / 50) / 15
        return 30 / math.sqrt(2) * {grows: 1, near: rising}.get(index, 0.01)

    path = grow_in_order(reader_of(case, steady, inside=inside), lambda reader: trace(reader, 1e-3, step))
    assert [each.parts for each in path.events if each.kind == "discharge"] == [(grows,), (near,)]
    assert length(path.stages[0].end, grows) - 1 == pytest.approx(covered, abs=0.5 / 64)
    assert path.stages[0].duration == pytest.approx(covered / (1 + 1e-3 * (1.5**4 - 1)), abs=0.02)


def test_a_path_that_is_cut_short_adds_its_share_of_the_error(reader_of):
    events = [event(15, "1 us", "1 s"), event(20, "1 us", "3 s"), event(8, "1000 s", "9 s")]
    case = power_law_cable(on_conductor(0.5), on_conductor(0.1, 180), events=events, **CHANNEL)
    inside = starting_at(*((12, 18)[number] for number in case.frame.numbers))

    def grower(reader):
        path = trace(reader, 1e-3)
        return replace(path, stages=(replace(path.stages[0], mesh_error=0.01), *path.stages[1:]))

    path = grow_in_order(reader_of(case, steady, inside=inside), grower)
    assert (path.life, path.mesh_error) == pytest.approx((9 + 0.8**-4, 0.01 * (2 / 9 + 0.8**-4)), rel=0.005)


def test_in_a_surge_one_tip_at_the_strength_is_enough(reader_of):
    case = power_law_case((3, 0.5), events=[event(1000, "20 ms", "0.1 s")], exponent=0.1)
    path = grow_in_order(reader_of(case, lambda state, tip: 0.1 if tip[1] else 1.0))
    assert path.stages[0].duration == pytest.approx(0.1)


def test_a_surge_that_has_passed_starts_no_void_whose_field_has_risen_since(reader_of):
    """The second surge starts the third void. By then the first surge would have been enough for the second void."""
    events = [event(16, "1 us", "1 s"), event(12, "1 us", "3 s")]
    case = power_law_cable(*(on_conductor(0.5, each) for each in (0, 90, 180)), events=events, **CHANNEL)
    grows, second, third = map(case.frame.numbers.index, range(3))

    def inside(state, index):
        rise = 1 + (min(length(state, grows), 5) - 1) / 4
        return 30 / math.sqrt(2) * {grows: 1, second: rise / 26, third: rise / 20.5}[index]

    path = grow_in_order(reader_of(case, steady, inside=inside), lambda reader: trace(reader, 1e-3, 0.25))
    assert [(each.parts, each.time) for each in path.events if each.kind == "discharge"] == [
        ((grows,), 0),
        ((third,), 3),
    ]


def test_a_surge_counts_however_slow_the_service_is(reader_of):
    case = plaque(events=[SURGE], values={"log_prefactor": 400})
    steps = trace(reader_of(case, steady), 1e-3).steps
    assert np.hstack(timing._Pace(case, case.history).rates(steps, 0, 2.0)) == pytest.approx([0.5, 8, 0.5])
