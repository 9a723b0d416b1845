"""Fits against those of R's survreg."""

import json

import pytest

import fem_ageing as fa

SETS = [
    ("nelson_fluid", "inverse-power", "20 kV", False),
    ("mylar_polyurethane", "inverse-power", "50 kV/mm", True),
    ("classh_turn_motorettes", "arrhenius", "180 degC", True),
]


def reference(folder, name):
    found = json.loads((folder / "reference.json").read_text())["datasets"][name]
    return found, folder / found["file"], {"min": 60, "h": 3600}[found["time_unit"]]


def assert_lives(expected, name, life, limits, unit):
    assert life / unit == pytest.approx(expected[name]["estimate"], rel=1e-3)
    assert [each / unit for each in limits] == pytest.approx(
        [expected[name]["lower90"], expected[name]["upper90"]], rel=5e-3
    )


def assert_shape(found, expected):
    assert found.shape == pytest.approx(expected["shape"], rel=1e-3)
    assert found.shape_limits == pytest.approx((expected["shape_lower90"], expected["shape_upper90"]), rel=5e-3)
    assert found.log_likelihood == pytest.approx(expected["loglik"], abs=1e-3)


@pytest.mark.parametrize("name", [each[0] for each in SETS])
def test_each_condition(public_data, name):
    known, path, unit = reference(public_data, name)
    found = fa.weibull(path, limits="wald")
    for group, expected in zip(found.groups, known["per_condition"], strict=True):
        assert_shape(group, expected)
        assert group.scale / unit == pytest.approx(expected["scale"], rel=1e-3)
        for key in "b10", "b63":
            assert_lives(expected, key.upper(), group.percentiles[key], group.percentile_limits[key], unit)
    assert found.common_shape_test.p == pytest.approx(known["likelihood_ratio"]["common_shape"]["p"], rel=1e-3)


@pytest.mark.parametrize(("name", "law", "at", "poor"), SETS)
def test_the_law_over_all_conditions(public_data, name, law, at, poor):
    known, path, unit = reference(public_data, name)
    found, expected = fa.fit(path, law, at=at, limits="wald"), known["fits"][law.replace("-", "_")]
    slope, value = (
        ("activation_energy", expected["Ea_eV"]) if law == "arrhenius" else ("exponent", expected["coef"]["n"])
    )
    assert found.parameters[slope] == pytest.approx(value, rel=1e-3)
    assert_shape(found, expected)
    (service,) = found.predictions
    assert_lives(expected["service"], "B10", service.b10_s, service.b10_limits_s, unit)
    assert_lives(expected["service"], "B63", service.b63_s, service.b63_limits_s, unit)
    assert found.lack_of_fit.p == pytest.approx(known["likelihood_ratio"]["life_model_lack_of_fit"]["p"], rel=1e-2)
    assert found.poor_fit == any("Poor fit" in each for each in found.warnings) == poor


def test_nelsons_file_reads_unedited(public_data):
    options = fa.TableOptions(
        columns=["time [h]", "status", "temperature [degC]", "ignore"], failed=["1"], survived=["2"]
    )
    raw = fa.fit(public_data / "NELS393.DAT", "arrhenius", options=options)
    assert raw.parameters == pytest.approx(fa.fit(public_data / "classh_turn_motorettes.csv", "arrhenius").parameters)
    with pytest.raises(fa.InputError, match=r"NELS393\.DAT"):
        fa.fit(public_data / "NELS393.DAT", "arrhenius")
