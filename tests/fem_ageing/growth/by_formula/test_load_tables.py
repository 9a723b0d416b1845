"""Growth under load tables, and in the heat. At 10 kV a tip has 1 kV/mm, and crosses its 9 mm in 9 s."""

import math
from dataclasses import replace
from types import SimpleNamespace as Stub

import numpy as np
import pytest
from formulas import CHANNEL, FormulaReader, length, on_conductor, plaque, power_law_cable, starting_at, steady
from stand_ins import event

from fem_ageing.growth import in_order, timing
from fem_ageing.growth.in_order import grow_in_order
from fem_ageing.growth.kinetics import AtTips
from fem_ageing.growth.loop import grow
from fem_ageing.growth.walk import Walk
from fem_ageing.model.case import Duty


def under_table(case, durations, voltages, temperatures=300.0, heat=0.0):
    columns = [np.array(each, float) + np.zeros(len(durations)) for each in (voltages, temperatures, heat)]
    order = Duty(np.array(durations, float), *columns, 10.0, 50.0)
    return replace(case, duty=replace(order, weight=order.weight / order.weight.sum(), order=order))


@pytest.mark.parametrize(
    ("durations", "voltages", "inception", "life"),
    [
        ([16, 20], [5, 10], 4, 24),
        ([20, 16], [10, 5], 4, 9),
        ([16, 20], [5, 10], 6, 25),
        ([4, 16, 16], [10, 5, 5], 6, 36 + 3),
        ([4, 16, 16], [10, 2, 5], 6, 72 + 1),
    ],
)
def test_the_rows_of_a_load_table_act_in_their_order(reader_of, durations, voltages, inception, life):
    case = under_table(plaque(), durations, voltages)
    assert grow_in_order(reader_of(case, steady, inside=starting_at(inception))).life == pytest.approx(life)


def test_a_cavity_starts_its_neighbour_only_by_the_voltage_that_has_come_so_far(reader_of):
    """The neighbour starts at 20 kV at first, and at 8 kV once the first cavity is 2 mm long."""
    case = power_law_cable(on_conductor(0.5), on_conductor(0.1, 180), **CHANNEL)
    first = case.frame.numbers.index(0)

    def inside(state, index):
        return 30 / math.sqrt(2) / (1 if index == first else 20 / length(state, first) ** math.log2(2.5))

    def start(durations, voltages):
        path = grow_in_order(reader_of(under_table(case, durations, voltages), steady, inside=inside))
        return next(each.time for each in path.events if each.kind == "discharge" and each.parts != (first,))

    assert start([1, 99, 9], [2, 8, 10]) == pytest.approx(1 + (1 - 0.2**4) / 0.8**4, rel=1e-3)
    assert start([16, 9], [5, 10]) == pytest.approx(16, rel=1e-3)
    assert start([1, 9], [5, 10]) == pytest.approx(1 + 2 ** (1 / math.log2(2.5)) - 1 - 1 / 16, rel=1e-3)


HOT_LAW = {"law": "power-arrhenius", "values": {"activation_energy": "1 eV", "log_prefactor": -11604.518 / 300}}
"""The same law at 300 K."""


def test_each_row_of_a_load_table_has_its_own_temperature_and_heat(reader_of):
    case = power_law_cable(on_conductor(0.5), **HOT_LAW, **{"material.thermal_resistivity": "6 K*m/W"})
    warm = replace(case, duty=Duty.steady(10, 303.3, 50, 4.4))
    in_warm_row = grow(warm, reader=reader_of(warm, steady)).life
    table = under_table(case, [1, 99, 5], [1e-3, 10, 10], [300, 303.3, 250], [0, 4.4, 0])
    assert in_warm_row < 6
    assert grow_in_order(reader_of(table, steady, inside=starting_at(5))).life == pytest.approx(
        1 + in_warm_row, rel=1e-3
    )


def test_an_event_at_the_service_voltage_changes_no_life_in_a_hot_wall(reader_of):
    case = power_law_cable(on_conductor(0.5), events=[event(10.00001, "1 s", "0.1 s")], **HOT_LAW)
    case = replace(case, duty=Duty.steady(10, 300, 50, 100))
    in_service = grow(case, reader=reader_of(case, steady)).life
    assert 8 > in_service == pytest.approx(grow_in_order(reader_of(case, steady)).life, rel=1e-3)


def test_a_law_gets_every_stress_of_a_row_and_of_the_tip():
    asked = []
    law = Stub(step_length=2.0, log_life=lambda stress: asked.append(stress) or np.zeros(2))
    case = under_table(plaque(), [1, 1], [5, 10], [300, 310], [1, 2])
    duty = replace(case.duty, mechanical=7.0, reversals=9.0)
    case = replace(case, duty=duty, layers=(replace(case.layers[0], growth_laws=(law,)),))
    speeds = timing._Pace(case, case.history)._log_speeds(0, np.array([1.0, 200.0]), AtTips(3.0, 4.0, 5.0))
    assert speeds == pytest.approx([math.log(2)] * 2)
    assert np.hstack(list(vars(asked[0]).values())).tolist() == [1, 100, 303, 316, 50, 7, 9, 4, 5]


@pytest.mark.parametrize(("time", "expected"), [(0, (1e-5, 3)), (1, (8, 3)), (2.5, (8, 3)), (3, (10, math.inf))])
def test_before_the_first_peak_a_quiet_void_has_borne_only_the_highest_voltage_so_far(time, expected):
    case = under_table(plaque(), [1, 1, 1, 1], [0, 8, 5, 10])
    growth = in_order._Growth(FormulaReader(case, None), case.history, None)
    growth.time = time
    assert growth._usual_voltage() == pytest.approx(expected)


def test_the_watch_starts_no_void_at_its_latest_time_nor_by_the_voltage_of_the_path():
    history = under_table(plaque(), [1, 1, 1], [5, 8, 10]).history

    def watched(margin, latest):
        watch = timing.Watch(Stub(stages=[Stub(margins=np.full((2, 1), margin))]), 5.0, latest)
        return watch.through(Walk(history), 0, [np.full(3, 0.25)], (0, 0)), watch.time, watch.voids

    assert watched(-0.5, 9.0) == (0.5, 2, [0])
    assert watched(-0.5, 1.5) == (0.625, 1.5, [])
    assert watched(0.1, 9.0) == (0.75, 1, [0])
