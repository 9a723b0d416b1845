"""The walk through a history of voltages, against a walk that takes every row in turn."""

import math
from itertools import cycle

import numpy as np
import pytest

from fem_ageing.growth.walk import Walk
from fem_ageing.model.history import Span


def rows_of(history, rates):
    for span, rate in zip(history, rates, strict=True):
        time = span.start
        for duration, voltage, each in cycle(zip(span.durations, span.voltages, rate, strict=True)):
            if time >= span.end:
                break
            yield time, min(time + duration, span.end), voltage, each
            time += duration


def row_by_row(history, rates, time, burning, gate, until):
    """The time, whether the void then discharges, and the share that is left."""
    need = 1.0
    for start, end, voltage, rate in (row for row in rows_of(history, rates) if row[1] > time):
        if start >= until:
            break
        burning = voltage >= gate[0] or (burning and voltage >= gate[1])
        start, end = max(start, time), min(end, until)
        if burning and rate * (end - start) >= need:
            return start + need / rate, True, 0.0
        need -= burning * rate * (end - start)
    return until, burning, need


@pytest.mark.parametrize("seed", range(12))
def test_a_walk_agrees_with_one_that_takes_every_row(seed):
    """All times and rates are binary fractions, so that many shares end exactly with a row."""
    random = np.random.default_rng(seed)
    for _ in range(12):
        edges = [0.0, *np.cumsum(random.integers(1, 40, 2) / 2), math.inf]
        sizes = random.integers(1, 5, 3)
        history = [
            Span(edges[k], edges[k + 1], random.integers(1, 4, size) / 4, random.integers(0, 4, size) / 2)
            for k, size in enumerate(sizes)
        ]
        rates = [random.choice([0, 1 / 32, 1 / 8, 1 / 2], size) for size in sizes]
        time, burning = random.choice([0, edges[1], random.integers(80) / 4]), bool(random.integers(2))
        walk = Walk(history, time, burning=burning)
        for _ in range(4):
            gate, until = sorted(random.integers(0, 4, 2) / 2, reverse=True), time + random.integers(1, 160) / 4
            time, burning, left = row_by_row(history, rates, time, burning, gate, until)
            assert (walk.use(rates, *gate, until), walk.time, walk.burning) == (left, time, burning)


def test_a_void_that_has_stopped_for_good_leaves_its_share_for_ever():
    walk = Walk([Span(0.0, 0.25, np.ones(1), np.full(1, 2.0)), Span(0.25, math.inf, np.ones(2), np.array([0, 1.0]))])
    assert (walk.use([np.ones(1), np.ones(2)], 3.0, 0.5), walk.time) == (0.75, math.inf)


def test_without_a_gate_even_no_voltage_counts():
    walk = Walk([Span(0.0, math.inf, np.ones(2), np.zeros(2))], burning=False)
    assert (walk.use([np.full(2, 0.2)]), walk.time) == (0, pytest.approx(5))


@pytest.mark.parametrize("rate", [1e-3, 1e-14, 1e-19, 3e-25, 1e-40])
def test_a_walk_skips_any_number_of_periods_at_once(rate, monkeypatch):
    finish, calls = Walk._finish_period, []
    monkeypatch.setattr(Walk, "_finish_period", lambda *each: calls.append(1) or finish(*each))
    walk = Walk([Span(0.0, math.inf, np.array([1.0, 2.0]), np.ones(2))])
    assert walk.use([np.array([3 * rate, 0.0])]) == 0
    assert walk.time == pytest.approx(1 / rate, abs=3, rel=1e-9)
    assert len(calls) <= 3
