import math
from pathlib import Path

import numpy as np
import pytest

import fem_ageing as fa
from fem_ageing.analyses.sweep import case
from fem_ageing.fields import reader as fields
from support import cli_json, write_columns


def sweep(*arguments, **options):
    return fa.sweep(*arguments, workers=0, **options)


@pytest.mark.parametrize(
    ("given", "values"),
    [
        ("20 kV,30 kV", ["20 kV", "30 kV"]),
        ("20,25,30 kV", ["20 kV", "25 kV", "30 kV"]),
        ("20,5 kV;30 kV", ["20,5 kV", "30 kV"]),
        ("20 kV:30000 V:3", ["20 kV", "25 kV", "30 kV"]),
        ("10 kV:40 kV:3:log", ["10 kV", "20 kV", "40 kV"]),
        ({"from": "10 kV", "to": "40 kV", "count": 3, "scale": "log"}, ["10 kV", "20 kV", "40 kV"]),
    ],
)
def test_lists_and_ranges(given, values):
    assert [row.values["service.voltage"] for row in sweep("cooper-xlpe", {"service.voltage": given}).rows] == values


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        ({"service.voltge": "1 kV,2 kV"}, "Did you mean 'voltage'"),
        ({"defects.1.radius": "1 mm,2 mm"}, "has 1 defects"),
        ({"material.crine.volume": "1,2"}, "activation_volume"),
        ({"service.voltage": "1 kV:2 kV:1001", "service.temperature": "300 K:400 K:1000"}, "limit is 1,000,000"),
        ({"service.voltage": "0,5 kV"}, "its unit"),
        ({}, "nothing varies"),
    ],
)
def test_a_bad_grid_is_refused_before_any_work(vary, message):
    with pytest.raises(fa.InputError, match=message):
        sweep("epr-void", vary, store="out")
    assert not Path("out").exists()


def test_voltages_temperatures_and_laws_share_their_solves(monkeypatch):
    solved, solve = [], fields.solve
    monkeypatch.setattr(fields, "solve", lambda *arguments: (solved.append(1), solve(*arguments))[1])
    fields.forget_solves()
    vary = {
        "service.voltage": "10 kV:30 kV:5",
        "service.temperature": "50,70,90 degC",
        "growth.laws": "electromechanical,crine+electromechanical",
    }
    assert sweep("epr-void", vary).computed == 30
    assert len(solved) <= 20


def test_an_invalid_case_gets_a_row_and_the_rest_finish():
    found = cli_json("sweep", "epr-void", "--vary", "defects.0.position=5.6 mm,=1+1,20 mm", "--workers", 1, status=2)
    assert [row["status"] for row in found["rows"]] == ["ok", "invalid", "invalid"]
    assert "outside the insulation" in found["rows"][2]["reason"]
    assert ",'=1+1," in Path("epr-void-results/sweep.csv").read_text()


def test_a_stale_case_is_never_reused(monkeypatch):
    def reused(**keys):
        return sweep(
            "load-cycle",
            {"service.voltage": "20 kV,26 kV"},
            {"load.table": str(Path("load.csv").resolve()), **keys},
            store="out",
        ).reused

    write_columns("load.csv", {"duration [h]": [1, 1], "current [A]": [100, 300]})
    assert [reused(), reused(title="another"), reused(**{"material.thermal_resistivity": "4 K*m/W"})] == [0, 2, 0]
    write_columns("load.csv", {"duration [h]": [1, 1], "current [A]": [100, 301]})
    assert [reused(), reused()] == [0, 2]
    monkeypatch.setattr(case, "versions", lambda: {"fem-ageing": "99"})
    assert reused() == 0


def test_uncertain_inputs_give_the_closed_form_limits_and_ranking():
    inputs = {
        "service.voltage": {"distribution": "lognormal", "median": "15 kV", "sigma": 0.05},
        "material.modulus": {"distribution": "lognormal", "median": "5 MPa", "sigma": 0.1},
        "service.temperature": {"distribution": "normal", "mean": "70 degC", "sd": "5 K"},
    }
    keys = {"growth.laws": "electromechanical", "uncertainty.inputs": inputs}
    (spread,) = sweep("epr-void", None, keys).uncertainty
    centre, width = fa.run("epr-void", keys).life_s, 1.645 * math.hypot(4 * 0.05, 0.1)
    assert spread.limits_s == pytest.approx(centre * np.exp([-width, width]), rel=0.03)
    assert [each.input for each in spread.ranking] == list(inputs)
    assert [each.share for each in spread.ranking] == pytest.approx([0.8, 0.2, 0], abs=0.02)
    assert sweep("epr-void", None, keys, samples=16).rows == sweep("epr-void", None, keys, samples=16).rows


def test_a_fitted_laws_covariance_gives_its_own_limits():
    field = np.repeat([20, 25, 30], 20)
    table = write_columns(
        "t.csv", {"field [kV/mm]": field, "time [s]": 1e17 * field**-8.0 * np.random.default_rng(0).weibull(2, 60)}
    )
    found = fa.fit(table, "inverse-power", at="10 kV/mm", limits="wald")
    path = fa.save(found, "fit", report=False)[0].resolve()
    film = {"conductor_radius": "1000 mm", "insulation_thickness": "0.1 mm"}
    keys = {
        "cable": film,
        "service.voltage": "1 kV",
        "shells.law": "inverse-power",
        "material.inverse-power.file": str(path),
    }
    (spread,) = sweep("cooper-xlpe", None, keys, samples=512).uncertainty
    assert spread.limits_s == pytest.approx(found.predictions[0].b63_limits_s, rel=0.03)
