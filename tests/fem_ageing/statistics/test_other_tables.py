"""Activation distributions, trends and water trees."""

import math

import numpy as np
import pytest

import fem_ageing as fa
from support import write, write_columns

DRAWN = np.random.default_rng(0).weibull(40, 300)


@pytest.mark.parametrize(("vary", "centre"), [("enthalpy", 6333), ("entropy", -3.8e-22)])
def test_film_lives_give_back_the_distribution_behind_them(vary, centre):
    law, field = fa.parameter_set("cooper-xlpe-cable"), np.resize([8.0, 12.0], 300)
    lives = np.exp(law.law.evaluate(law.values | {f"activation_{vary}": centre * DRAWN}, fa.Stress(field, 348.0)))
    table = write_columns("t.csv", {"field [kV/mm]": field, "temperature [K]": 348, "time [s]": lives})
    found = fa.activation(table, "cooper-xlpe-cable", vary=vary, at="10 kV/mm")
    direct = fa.weibull(write_columns("u.csv", {"time [s]": DRAWN})).groups[0]
    assert (found.pooled.scale / abs(centre), found.pooled.shape) == pytest.approx(
        (direct.scale, direct.shape), rel=1e-5
    )
    typical = law.law.evaluate(law.values | {f"activation_{vary}": centre * direct.scale}, fa.Stress(10.0, 348.0))
    assert found.predictions[0].percentiles_s["b63"] == pytest.approx(math.exp(typical), rel=1e-4)
    assert not found.warnings


def test_cable_lives_go_through_the_shell_model():
    lives = fa.run("cooper-xlpe").life_s * np.exp(6333 * (DRAWN - 1) / 333)
    table = write_columns("t.csv", {"voltage [kV]": 26, "temperature [K]": 333, "time [s]": lives})
    cable = {"conductor_radius": "5.9 mm", "thickness": "4.4 mm", "length": "9.14 m"}
    found = fa.activation(table, "cooper-xlpe-cable", given=cable)
    assert found.pooled.scale == pytest.approx(
        6333 * fa.weibull(write_columns("u.csv", {"time [s]": DRAWN})).groups[0].scale, rel=1e-4
    )


def test_the_trends_limits_cover_the_true_age():
    random, hours, hits = np.random.default_rng(0), np.linspace(0, 1000, 10), 0
    for _ in range(200):
        values = 30 * np.exp(-5e-4 * hours + random.normal(0, 0.05, 10))
        low, high = fa.trend(
            write_columns("t.csv", {"time [h]": hours, "inception [kV]": values}), "10 kV"
        ).mean_limits_s
        hits += low <= math.log(3) / 5e-4 * 3600 <= high
    assert 182 <= hits <= 198


def test_a_trend_shows_its_outlier_and_keeps_it():
    table = write("t.csv", "age [days],STRENGTH [MPA]\n0,20\n10,19.1\n20,17.9\n30,12\n40,16.1\n50,15\n")
    kept, dropped = (fa.trend(table, "10 MPa", model="linear", exclude=each) for each in ((), ["30 d"]))
    assert [point.outlier for point in kept.points] == [False, False, False, True, False, False]
    assert kept.life_s < dropped.life_s == pytest.approx(100 * 86400, rel=0.01)
    assert dropped.remaining_life_s == pytest.approx(dropped.life_s - 50 * 86400)


@pytest.mark.parametrize(
    ("rows", "reason"), [("0,5\n1,6\n2,7", "does not move towards"), ("0,5\n1,4", "at least three")]
)
def test_a_trend_without_an_end_is_refused(rows, reason):
    with pytest.raises(fa.InputError, match=reason):
        fa.trend(write("t.csv", f"time [h],value [kV]\n{rows}\n"), "1 kV")


def test_the_water_tree_constant_is_recovered_and_a_wrong_exponent_flagged():
    time, frequency, field = (each.ravel() for each in np.meshgrid([1e6, 1e7], [50, 1000], [2, 5]))
    length = 1e3 * (3e-20 * 8.8541878e-12 * frequency * time**1.5 * (1e6 * field) ** 2 / 1e8) ** (1 / 3)
    columns = {"time [s]": time, "frequency [Hz]": frequency, "field [kV/mm]": field}
    right, wrong = (
        fa.fit_water_tree(write_columns("t.csv", columns | {"length [mm]": each}), "100 MPa")
        for each in (length, length * field)
    )
    assert (right.constant / 3e-20, right.warnings) == (pytest.approx(1), ())
    assert "field to the power 1.67" in wrong.warnings[0]
