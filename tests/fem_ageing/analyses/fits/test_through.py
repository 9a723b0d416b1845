from pathlib import Path

import numpy as np
import pytest

import fem_ageing as fa
from support import cli_json, void, write_columns

LAW = {"log_prefactor": 26.0, "exponent": 6.0, "specimen_thickness": "1 um"}
TRUE = {"growth.laws": "inverse-power", "material.inverse-power": LAW}


def life(study, keys):
    return fa.run(study, TRUE | keys).life_s


@pytest.mark.parametrize(
    ("study", "header", "sizes", "keys"),
    [
        ("plaque-void", "void radius [mm]", (0.1, 0.2), lambda r: {"defects": [void(r, r)]}),
        ("plaque-void", "thickness [mm]", (2, 2.5), lambda t: {"plaque.thickness": f"{t} mm"}),
        ("floating-void", "position [mm]", (7, 7.5), lambda p: {"defects.0.position": f"{p} mm"}),
    ],
)
def test_exact_lives_give_back_their_law(study, header, sizes, keys):
    rows = [(kv, size) for size in sizes for kv in (15, 20)]
    lives = [life(study, keys(size) | {"service.voltage": f"{kv} kV"}) for kv, size in rows]
    table = write_columns(
        "t.csv", dict(zip(("voltage [kV]", header), np.transpose(rows), strict=True)) | {"b63 [s]": lives}
    )
    found = fa.fit(table, through=study, at="17 kV")
    assert found.parameters == pytest.approx({"log_prefactor": 26, "exponent": 6}, abs=0.01)
    assert found.predictions[0].b63_s == pytest.approx(
        life(study, keys(sizes[0]) | {"service.voltage": "17 kV"}), rel=3e-3
    )


def test_needle_lives_give_back_their_law():
    lives = [life("needle", {"needle.gap": "0.3 mm", "service.voltage": f"{kv} kV"}) for kv in (1, 1.5, 2)]
    found = fa.fit(
        write_columns("t.csv", {"voltage [kV]": (1, 1.5, 2), "gap [mm]": 0.3, "b63 [s]": lives}), through="needle"
    )
    assert found.parameters == pytest.approx({"log_prefactor": 26, "exponent": 6}, abs=0.02)


def test_censored_plaques_give_a_law_that_a_cable_uses_as_tested():
    voltages = np.repeat([9.0, 12.0, 16.0], 20)
    times = life("plaque-void", {}) * (12 / voltages) ** 6 * np.random.default_rng(1).weibull(2.5, 60)
    end = np.quantile(times, 0.85)
    table = write_columns(
        "t.csv", {"voltage [kV]": voltages, "time [s]": np.minimum(times, end), "failed": times < end}
    )
    found = cli_json("fit", table, "--through", "plaque-void", "--out", "fit")
    assert all(low < LAW[name] < high for name, (low, high) in found["parameter_limits"].items())
    keys = {"growth.laws": "inverse-power", "material.inverse-power.file": str(Path("fit/fit.toml").resolve())}
    keys |= {"service.frequency": "50 Hz", "service.temperature": "20 degC"}
    standings = [fa.run("sphere", keys | {"service.voltage": f"{kv} kV"}).verdict.standing for kv in (28, 12)]
    assert standings == ["tested", "extrapolated"]


@pytest.mark.parametrize(
    ("study", "columns", "message"),
    [
        ("plaque-void", {"voltage [kV]": (5, 12, 16)}, "failed at 5 kV, where the void .* starts at 8.55 kV"),
        ("plaque-void", {"field [kV/mm]": (5, 6, 7)}, "'field' has no place"),
        ("plaque-void", {"radius [mm]": (0.1, 0.2, 3)}, "radius 3: .*make it smaller"),
        ("several-voids", {"voltage [kV]": (15, 16, 17)}, "exactly one defect"),
    ],
)
def test_rows_that_the_study_cannot_stand_for_are_refused(study, columns, message):
    with pytest.raises(fa.InputError, match=message):
        fa.fit(write_columns("t.csv", columns | {"time [h]": (90, 40, 10)}), through=study)


def test_a_study_with_events_is_refused():
    with pytest.raises(fa.InputError, match="events: `through=` needs a steady test"):
        fa.fit("simulated-plaques", through="surge")
