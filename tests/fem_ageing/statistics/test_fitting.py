import math
from pathlib import Path

import numpy as np
import pytest

import fem_ageing as fa
from fem_ageing.laws.registry import get_law
from support import write, write_columns
from worked_laws import FREQUENCY, WORKED

LEVELS = {
    "field": ("field [kV/mm]", [20, 24, 29, 35, 42, 50], 31, "kV/mm"),
    "temperature": ("temperature [K]", [330, 350, 380], 355, "K"),
    "mechanical": ("mechanical [MPa]", [4, 6, 9, 14], 8, "MPa"),
    "reversals": ("reversals [1/day]", [0, 1, 4, 12], 3, "1/day"),
}


def simulated(name, repeats, shape=3.0):
    """A table drawn from a law's plain formula, a stress within it, and the true B63 there."""
    used = get_law(name).stresses
    grid = np.meshgrid(*(levels if stress in used else [middle] for stress, (_, levels, middle, _) in LEVELS.items()))
    stresses = [np.resize(each.ravel(), repeats) for each in grid]
    times = np.vectorize(WORKED[name].life)(*(each.astype(float) for each in stresses))
    columns = {LEVELS[stress][0]: each for stress, each in zip(LEVELS, stresses, strict=True) if stress in used}
    table = write_columns(
        "t.csv", columns | {"time [s]": times * np.random.default_rng(0).weibull(shape, repeats), "failed": 1}
    )
    at = ", ".join(f"{LEVELS[stress][2]} {LEVELS[stress][3]}" for stress in used)
    return table, at, WORKED[name].life(*(each[2] for each in LEVELS.values()))


@pytest.mark.parametrize("name", [name for name in WORKED if get_law(name).stresses])
def test_a_simulation_recovers_the_law_from_no_guess(name):
    table, at, truth = simulated(name, 1440)
    found = fa.fit(table, name, at=at, given={"frequency": f"{FREQUENCY} Hz"}, limits="wald", confidence=0.999)
    assert found.predictions[0].b63_s == pytest.approx(truth, rel=0.06)
    assert found.shape_limits[0] < 3 < found.shape_limits[1]
    assert found.lack_of_fit is None or found.lack_of_fit.p > 0.005
    if not any("apart" in each or "hardly determine" in each for each in found.warnings):
        for key, (low, high) in found.parameter_limits.items():
            assert low <= WORKED[name].values[key] <= high, key


def test_the_hot_electron_rate_is_recovered_when_the_rest_is_held():
    held = {"hot_fraction": 0.1, "effective_fraction": 0.2, "bond_density": "8e28 1/m^3", "critical_depth": "10 um"}
    times = WORKED["hot-electron"].life() * np.random.default_rng(0).weibull(3, 500)
    found = fa.fit(write_columns("t.csv", {"time [s]": times}), "hot-electron", hold=held)
    assert found.parameters["electron_flux"] == pytest.approx(1e18, rel=0.05)


@pytest.mark.parametrize("name", ["power-arrhenius", "crine"])
def test_the_tables_units_change_nothing(name):
    table, at, _ = simulated(name, 90)
    field, temperature, time, _ = np.loadtxt(table, delimiter=",", skiprows=1).T
    other = {
        "Temp (°F)": temperature * 1.8 - 459.67,
        "TIME [days]": time / 86400,
        "field [V/mil]": field * 25.4,
        "failed": 1,
    }
    first, second = (fa.fit(each, name, at=at) for each in (table, write_columns("u.csv", other)))
    assert second.parameters == pytest.approx(first.parameters, rel=1e-6, abs=0)
    assert second.predictions[0].b10_limits_s == pytest.approx(first.predictions[0].b10_limits_s, rel=1e-6)


def test_laws_are_ranked_and_one_that_fails_stops_no_other():
    table, _, _ = simulated("inverse-power", 120)
    found = fa.fit(table, ["exponential", "arrhenius", "inverse-power"], at="5 kV/mm")
    assert [each.law for each in found.ranking] == ["inverse-power", "exponential"]
    assert (list(found.refused), found.ranking[1].poor_fit, found.poor_fit) == (["arrhenius"], True, False)
    assert found.disagreement[0].factor > 100
    assert found.predictions[0].outside == ("the field is 4 times below the lowest tested",)


def test_a_held_parameter_stays_and_tangled_ones_are_named():
    table, _, _ = simulated("dmm", 90)
    assert any("apart" in each for each in fa.fit(table, "dmm", limits="wald").warnings)
    found = fa.fit(table, "power-arrhenius", hold={"exponent": 2})
    assert found.parameters["exponent"] == 2
    assert "exponent" not in found.parameter_limits


def test_heavy_censoring_ties_and_a_condition_without_failures_fit():
    rows = "10,1000,0,50\n20,800,1,2\n20,1000,0,48\n30,100,1,3\n30,200,1,3\n30,200,0,44\n"
    found = fa.fit(write("t.csv", f"voltage [kV],time [h],failed,count\n{rows}"), "inverse-power", at="10 kV")
    assert 0 < found.parameter_limits["exponent"][0] < found.parameter_limits["exponent"][1] < 20
    assert found.predictions[0].b1_s > 1000 * 3600


@pytest.mark.parametrize(
    ("rows", "reason"),
    [
        ("10,5,0\n20,5,0", "no unit failed"),
        ("10,5,1\n10,7,1\n10,9,1", "one stress level"),
        ("10,99,0\n20,5,1\n20,7,1", "one stress level"),
        ("10,5,1\n10,5,1\n20,5,1\n20,5,1", "no finite estimate"),
        ("10,5,0\n10,9,1\n20,1,0\n20,2,1", "no finite estimate"),
    ],
)
def test_data_without_a_finite_estimate_are_refused(rows, reason):
    with pytest.raises(fa.InputError, match=reason):
        fa.fit(write("t.csv", f"voltage [kV],time [h],failed\n{rows}\n"), "inverse-power")


def test_ramp_strengths_recover_the_law():
    rate = np.repeat([0.01, 0.1, 1.0], 100)
    strength = (9 * rate * math.exp(40) * np.random.default_rng(0).weibull(2, 300)) ** (1 / 9)
    found = fa.fit(write_columns("t.csv", {"ramp [kV/mm/s]": rate, "strength [kV/mm]": strength}), "inverse-power")
    assert (*found.parameters.values(), found.shape) == pytest.approx((40, 8, 2), rel=0.05)


def test_step_stress_times_recover_the_law():
    dwell, times = np.repeat([10.0, 100.0, 1000.0], 100), []
    for each, damage in zip(dwell, np.random.default_rng(0).weibull(2, 300), strict=True):
        done = np.append(0, np.cumsum(each * (30.0 + 5 * np.arange(40)) ** 8 / math.exp(40)))
        times.append(np.interp(damage, done, each * np.arange(41)))
    columns = {"field [kV/mm]": 30, "step [kV/mm]": 5, "dwell [s]": dwell, "time [s]": times}
    found = fa.fit(write_columns("t.csv", columns), "inverse-power")
    assert (*found.parameters.values(), found.shape) == pytest.approx((40, 8, 2), rel=0.05)


def test_whole_cable_lives_are_fitted_through_the_shell_model():
    voltage, temperature = (each.ravel() for each in np.meshgrid([17.3, 26, 34.6], [333, 348, 363]))
    conditions = [
        {"service.voltage": f"{v} kV", "service.temperature": f"{t} K"}
        for v, t in zip(voltage, temperature, strict=True)
    ]
    lives = [fa.run("cooper-xlpe", each).life_s for each in conditions]
    table = write_columns("t.csv", {"voltage [kV]": voltage, "temperature [K]": temperature, "b63 [s]": lives})
    found = fa.fit(table, "dmm", given={"conductor_radius": "5.9 mm", "thickness": "4.4 mm", "length": "9.14 m"})
    own = {"material.dmm.file": str(fa.save(found, "out", report=False)[0].resolve())}
    assert [fa.run("cooper-xlpe", each | own).life_s for each in conditions] == pytest.approx(lives, rel=0.01)


def test_from_a_table_to_a_fit_to_a_run():
    fa.save(fa.fit("cao-epr-films", "crine"), "out", report=False)
    keys = {"growth.laws": "crine"}
    fitted = fa.run("epr-void", keys | {"material.crine.file": str(Path("out/fit.toml").resolve())})
    assert fitted.life_s == pytest.approx(fa.run("epr-void", keys).life_s, rel=5e-3)
    assert any("fitted to cao-epr-films" in each for each in fitted.sources)


def test_a_law_fitted_to_voltages_cannot_pass_for_one_of_fields():
    table = write("t.csv", "voltage [kV],b63 [h]\n10,900\n20,30\n30,4\n")
    path = fa.save(fa.fit(table, "inverse-power"), "out", report=False)[0].resolve()
    with pytest.raises(fa.InputError, match=r"given=.*thickness"):
        fa.run("cooper-xlpe", {"material.inverse-power.file": str(path), "shells.law": "inverse-power"})


def test_the_kalman_line_and_the_quantiles_find_the_true_life():
    table, _, _ = simulated("inverse-power", 600)
    found = fa.fit(table, "inverse-power", at="15 kV/mm", kalman=True, drift=0, quantiles=True)
    assert found.kalman.steps[-1].parameters["exponent"] == pytest.approx(8, rel=0.02)
    for each in (*found.kalman.predictions, *found.quantiles):
        assert each.life_s == pytest.approx(
            math.exp(40) / 15**8 * (-math.log(1 - each.probability)) ** (1 / 3), rel=0.2
        )
    assert len(found.quantiles) == 6


def test_a_drifting_kalman_line_follows_the_lowest_stresses():
    field = np.repeat([20, 25, 30, 40, 50, 60], 50)
    lives = 1e5 * (field / 30) ** np.where(field < 30, -12.0, -6.0) * np.random.default_rng(0).weibull(5, 300)
    table = write_columns("t.csv", {"field [kV/mm]": field, "time [s]": lives})
    found = fa.fit(table, "inverse-power", kalman=True, drift=1)
    assert found.parameters["exponent"] + 1 < found.kalman.steps[-1].parameters["exponent"] < 13
