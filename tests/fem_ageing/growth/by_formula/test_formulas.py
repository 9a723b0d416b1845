"""Ties, heat and events in a growth, on fields from formulas."""

import math
from dataclasses import replace

import pytest
from scipy.optimize import brentq

from fem_ageing.growth import in_order, loop
from support import FormulaReader, power_law_case


@pytest.fixture
def reader_of(monkeypatch):
    """Gives a reader whose formula also serves each reader that the growth makes for itself."""

    def make(case, tip, **more):
        for module in (loop, in_order):
            monkeypatch.setattr(module, "FieldReader", lambda own, *_: FormulaReader(own, tip, **more))
        monkeypatch.setattr(FormulaReader, "adopt", lambda *_: None)
        return FormulaReader(case, tip, **more)

    return make


def cable(*defects, **keys):
    """A wall from 5 to 15 mm, with the material and the voltage of `power_law_case`."""
    sizes = {"plaque": None, "cable": {"conductor_radius": "5 mm", "insulation_thickness": "10 mm"}}
    return power_law_case(defects=list(defects), **sizes, **keys)


def on_conductor(radius, angle=0, **keys):
    return {"position": f"{5 + radius} mm", "radius": f"{radius} mm", "angle": f"{angle} deg", **keys}


@pytest.mark.parametrize(("second", "gain"), [(1, 0.0), (1, 0.5), (0.9, 0.5)])
def test_a_tie_costs_what_a_small_head_start_would_gain(reader_of, second, gain):
    """A tip moves at 1 mm/s, and faster by `gain` for each mm that it leads. A lead then grows as exp(gain t)."""

    def field(state, tip):
        lead = state.position(tip) - state.position((1 - tip[0], 1))
        return (1 + gain * max(lead, 0)) ** 0.25

    case = cable(on_conductor(1), on_conductor(second, 180), **{"growth.shape": "channel"})
    path = loop.grow(case, reader=reader_of(case, field))
    error = sum(each.tie_error for each in path.stages)
    head_start = 2 * loop.TIE
    from_ahead = brentq(lambda time: time + head_start * math.exp(gain * time) - 8, 0, 8)
    assert error == pytest.approx((8 - head_start - from_ahead) * (second == 1), abs=0.012)


def test_an_event_at_the_service_voltage_changes_no_life_in_a_hot_wall(reader_of):
    law = {"law": "power-arrhenius", "values": {"activation_energy": "1 eV", "log_prefactor": -35}}
    case = cable(on_conductor(0.5), **law)
    case = replace(case, duty=replace(case.duty, heat=case.duty.heat + 100))
    steady = loop.grow(case, reader=reader_of(case, lambda *_: 1.0)).life
    cold = replace(case, duty=replace(case.duty, heat=0 * case.duty.heat))
    assert steady < 0.9 * loop.grow(cold, reader=reader_of(cold, lambda *_: 1.0)).life
    events = [{"at": "0.1 s", "duration": "1 s", "voltage": "10.00001 kV"}]
    case = replace(cable(on_conductor(0.5), events=events, **law), duty=case.duty)
    assert in_order.grow_in_order(reader_of(case, lambda *_: 1.0)).life == pytest.approx(steady, rel=1e-3)


def test_a_channel_from_metal_goes_on_when_the_void_beside_it_has_stopped(reader_of):
    metal = {"kind": "protrusion", "on": "conductor", "radius": "0.5 mm", "grows": True}
    case = cable(metal, on_conductor(0.1, 180), events=[{"at": "1 s", "duration": "1 ms", "voltage": "100 kV"}])

    def field(state, tip):
        return 0.5 if state.parts[tip[0]].void else 0.1 + state.position(tip) / 10

    steady = (6.5**-3 - 16**-3) / 3e-4
    beside = in_order.grow_in_order(reader_of(case, field, inside=lambda *_: 0.3))
    assert "discharge" in [each.kind for each in beside.events]
    assert beside.life == pytest.approx(steady - 1e-3 * (10**4 - 1), rel=2e-3)


def test_a_last_short_step_counts(reader_of):
    case = power_law_case((0.5, 0.5))
    path = loop.trace(reader_of(case, lambda state, tip: 10 / (10 - state.position(tip))), 1e-3, 4.0)
    assert path.life == pytest.approx(4 * 0.9**4 + 4 * 0.5**4 + 0.1**4, rel=1e-6)
