import math
from itertools import pairwise

import numpy as np
import pytest

import fem_ageing as fa
from support import TESTED_132, YEAR, void, write


def event(at, duration, voltage, every=None):
    keys = {"at": f"{at} years", "duration": f"{duration} years", "voltage": f"{voltage} kV"}
    return keys | ({"every": f"{every} years"} if every else {})


def life(voltage, *events):
    return fa.run("surge", {"service.voltage": f"{voltage} kV", "events": list(events)}).life_s


def test_a_void_stops_again_below_its_extinction_voltage():
    assert math.isinf(fa.run("surge", {"service.voltage": "5 kV", "growth.residual_ratio": 1}).life_s)
    assert math.isinf(fa.run("surge", {"service.voltage": "3.9 kV"}).life_s)
    assert fa.run("surge", {"service.voltage": "4 kV"}).life_s == pytest.approx(
        10 * YEAR + 3.14346e8 * (15 / 4) ** 4, 1e-3
    )


def test_a_surge_below_the_inception_voltage_starts_nothing():
    result = fa.run("surge", {"events.0.voltage": "6.1 kV"})
    assert math.isinf(result.life_s)
    assert result.verdict.headline.endswith("once a surge has started it")


@pytest.mark.parametrize(("first", "second", "years"), [(6, 15, 19.96), (15, 6, 9.96)])
def test_a_load_tables_voltages_act_in_order(first, second, years):
    table = write("load.csv", f"duration [years],voltage [kV]\n10,{first}\n10,{second}\n")
    assert fa.run("epr-void", {"load.table": table}).life_s / YEAR == pytest.approx(years, rel=2e-3)


def test_no_length_of_cable_fails_before_the_surge_that_starts_its_voids():
    result = fa.run("surge", {"service.period": "9 years", "cable.length": "1 km", "length.unit": "1 m"})
    assert all(10 * YEAR < each.life_s < result.life_s for each in result.lengths)
    assert result.verdict.life_s > 10 * YEAR
    assert result.verdict.failure_probability < 0.01


def test_a_million_short_repeats_give_the_mean_pace():
    assert life(5, event(0, 1e-5, 15, 2e-5)) == pytest.approx(2 * life(15) / (1 + 3**-4), rel=1e-3)
    assert life(0.001, event(0, 1e-5, 15, 2e-5)) == pytest.approx(2 * life(15), rel=1e-3)


@pytest.mark.parametrize("seed", range(8))
def test_an_added_overvoltage_never_lengthens_a_life(seed):
    random = np.random.default_rng(seed)
    service, events = random.choice([5, 5.8, 7, 12]), []
    lives = [life(service)]
    for slot in random.permutation(3):
        every = random.choice([0, 3, 6])
        events.append(event(slot, 10 ** random.uniform(-6, -0.1), service * random.uniform(1.01, 2.5), every))
        lives.append(life(service, *events))
    assert all(later <= earlier * (1 + 1e-3) for earlier, later in pairwise(lives))


def test_a_withstand_test_uses_up_sound_insulation_by_miners_rule():
    steady = fa.run(TESTED_132).life_s
    surged = fa.run(TESTED_132, {"events": [event(1, 1e-3, 152)]}).life_s
    assert steady - surged == pytest.approx((2**9 - 1) * 1e-3 * YEAR, rel=1e-3)


@pytest.mark.parametrize(
    ("study", "events", "message"),
    [
        ("surge", [event(1, 1, 8), event(1.5, 1, 9)], "events.1: overlaps events.0"),
        ("surge", [event(0, 0.5, 8, 2), event(10.2, 0.1, 9)], "events.1: overlaps events.0, or a repeat"),
        ("surge", [event(0, 3, 8, 2)], "overlaps itself"),
        ("dc-void", [event(1, 1, 400)], "events"),
    ],
)
def test_impossible_events_are_refused_by_name(study, events, message):
    with pytest.raises(fa.InputError, match=message):
        fa.run(study, {"events": events})


def test_converge_follows_the_events():
    found = fa.converge("surge", steps=["0.4 mm", "0.2 mm", "0.1 mm"], levels=3, orders=[])
    assert [found.life_s, found.mesh.extrapolated_life_s] == pytest.approx([1.4378e10] * 2, rel=1e-3)
    assert found.fresh.verdict == "agrees"


def test_a_later_surge_starts_a_void_that_the_cavity_has_come_near():
    """The life comes from two steady growths, with fresh solves of the second void's inception voltage between."""
    keys = {"defects": [void(5.6, 0.1), void(7.6, 0.016, 10)], "events": [event(0.01, 1 / YEAR, 28, 0.01)]}
    result = fa.run("epr-void", keys | {"growth.inception": "streamer"})
    assert result.defects[1].inception_voltage_kV > 28
    assert [each.time_s / YEAR for each in result.growth.events if each.kind == "discharge"] == pytest.approx([0, 2.91])
    assert result.life_s == pytest.approx(2.23579e8, abs=result.life_error_s)
