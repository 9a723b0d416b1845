import math
from pathlib import Path

import numpy as np
import pytest

import fem_ageing as fa
from fem_ageing.fields.heat import HeatPath
from fem_ageing.life.cycle import Cycle
from support import write, write_columns

LAW = {"log_prefactor": -5, "exponent": 6, "activation_energy": "1 eV", "specimen_thickness": "0.1 mm"}
COMMON = {"cable.resistance": "2e-4 ohm/m", "material.power-arrhenius": LAW}
STUDIES = [
    ("cooper-xlpe", COMMON | {"shells.law": "power-arrhenius"}),
    ("epr-void", COMMON | {"growth.laws": "power-arrhenius", "material.strength": "1e6 kV/mm"}),
]


def loaded(table, **keys):
    return {"load": {"table": str(Path(table).resolve()), **keys}}


@pytest.mark.parametrize(("study", "keys"), STUDIES)
def test_a_constant_load_is_the_steady_one(study, keys):
    table = write("load.csv", "time [h],current [A]\n0,400\n1,400\n2,400\n")
    cycled, steady = fa.run(study, keys | loaded(table)), fa.run(study, keys | {"service.current": "400 A"})
    assert [cycled.life_s, cycled.load.life_without_lag_s] == pytest.approx([steady.life_s] * 2, rel=1e-9)


@pytest.mark.parametrize(("study", "keys"), STUDIES)
def test_two_levels_without_lag_give_miners_sum(study, keys):
    table = write("load.csv", "duration [s],current [A],voltage [kV],temperature [degC]\n18,0,15,50\n6,0,20,80\n")
    first, second = (
        fa.run(study, keys | {"service.voltage": f"{voltage} kV", "service.temperature": f"{temperature} degC"}).life_s
        for voltage, temperature in ((15, 50), (20, 80))
    )
    life = fa.run(study, keys | loaded(table, time_constant="0 s")).life_s
    assert life == pytest.approx(1 / (0.75 / first + 0.25 / second), rel=1e-5)


def test_the_lag_is_a_first_order_step_response():
    current = np.repeat([100.0, 0.0], [30, 1])
    cycle = Cycle(
        np.append(np.full(30, 60.0), 1e6),
        current,
        np.ones(31),
        np.full(31, 300.0),
        HeatPath(2.0, resistance=1e-3),
        600.0,
    )
    assert cycle.lagged_loss == pytest.approx(10 * (1 - np.exp(-np.arange(31) / 10)), abs=1e-12)
    assert cycle.hottest(lag=True) == pytest.approx(300 + 20 * (1 - math.exp(-3)))


def test_a_lagged_life_matches_marching_in_time():
    study, keys = STUDIES[0]
    current = 300 + 250 * np.random.default_rng(0).random(500)
    table = write_columns("load.csv", {"time [h]": np.arange(500), "current [A]": current})
    result = fa.run(study, keys | loaded(table, time_constant="40 min"))
    heat, history, decay = 0.0, [], math.exp(-1 / 40)
    for target in np.tile(np.repeat(current**2 * 2e-4, 60), 2):
        history.append(target + (heat - target) * math.sqrt(decay))
        heat = target + (heat - target) * decay
    radius = np.sqrt(5.9**2 + (10.3**2 - 5.9**2) * (np.arange(400) + 0.5) / 400)
    temperature = 333 + np.outer(3.5 * np.log(10.3 / radius) / (2 * math.pi), history[30_000:])
    rates = math.exp(5) * (26 / (radius * math.log(10.3 / 5.9))) ** 6 * np.exp(-11604.518 / temperature).mean(axis=1)
    assert result.life_s == pytest.approx(np.mean(rates**3.5) ** (-1 / 3.5), rel=2e-4)
    assert result.load.life_without_lag_s < result.life_s


def test_a_substations_load_serves_as_a_shape(public_data):
    result = fa.run("load-cycle", loaded(public_data / "load_openstef_hourly.csv", peak_current="500 A"))
    assert (result.load.rows, result.load.peak_current_A, result.outcome) == (2830, 500, "fails")
    assert any("gap(s), 2 h in all" in each for each in result.warnings)
