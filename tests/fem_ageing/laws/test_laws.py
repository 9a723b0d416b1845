import math

import numpy as np
import pytest

import fem_ageing as fa
from fem_ageing.foundation.units import write_quantity
from fem_ageing.laws import registry
from fem_ageing.reading.parameters import from_table, set_names, to_table
from support import write_columns
from worked_laws import FREQUENCY, WORKED

ELECTRICAL = [name for name in WORKED if "field" in registry.get_law(name).stresses]


def calibrated(name):
    law = registry.get_law(name)
    return fa.ParameterSet(law, {each.name: each.default for each in law.parameters} | WORKED[name].values)


def life(name, field=30, temperature=340, mechanical=8, reversals=3):
    return calibrated(name).life(fa.Stress(field, temperature, FREQUENCY, mechanical, reversals / 86400))


def test_every_law_is_worked_out():
    assert set(WORKED) == {law.name for law in registry.all_laws()}


@pytest.mark.parametrize("name", WORKED)
def test_a_law_equals_its_plain_formula(name):
    for stresses in (30, 340, 8, 3), (22, 380, 12, 0.5), (45, 320, 5, 10):
        assert life(name, *stresses) == pytest.approx(WORKED[name].life(*stresses), rel=1e-9)


@pytest.mark.parametrize("name", WORKED)
def test_no_stress_overflows_or_gives_nan(name):
    field, temperature, mechanical = np.meshgrid([0, 1e-6, 1, 1e3, 1e6], [4, 300, 2000], [0, 1e4])
    logs = calibrated(name).log_life(fa.Stress(field, temperature, FREQUENCY, mechanical, 1e-5))
    assert logs.shape == field.shape
    assert (logs > -np.inf).all()


@pytest.mark.parametrize("name", WORKED)
def test_each_stress_shortens_the_life(name):
    raised = {"field": 31, "temperature": 345, "mechanical": 9, "reversals": 4}
    for stress, value in raised.items():
        used = stress in registry.get_law(name).stresses
        assert life(name, **{stress: value}) < life(name) if used else life(name, **{stress: value}) == life(name)


@pytest.mark.parametrize("name", [name for name in WORKED if WORKED[name].threshold])
def test_the_life_is_infinite_up_to_the_threshold(name):
    below, above = life(name, WORKED[name].threshold * np.array([0.9999, 1.0001]))
    assert life(name) < above < below == math.inf


def test_limits_in_which_one_law_becomes_another():
    assert life("crine", 200) == pytest.approx(2 * life("crine-line", 200))
    assert life("crine", 0.01) / life("crine", 0.02) == pytest.approx(4)
    assert life("crine-strain", 0.1) == pytest.approx(life("crine", 0.1))
    assert life("polarity-reversal", reversals=0) == pytest.approx(life("inverse-power"))
    assert life("three-stress", mechanical=1) == pytest.approx(life("simoni"))
    assert life("simoni", temperature=293.15) == pytest.approx(life("inverse-power"))
    assert life("montanari", 50, 400) == pytest.approx(life("fallou", 50, 400))
    assert life("mechanical-arrhenius", temperature=293.15) == pytest.approx(math.exp(25))
    assert life("field-emission", 1e9) == pytest.approx(math.exp(5) / (1 - math.exp(-10)))
    assert life("dissado", 1e12) == pytest.approx(math.exp(16) / 100 / math.expm1(20))
    assert life("mechanical-threshold", mechanical=3) == life("mechanical-eyring", mechanical=0) == math.inf
    assert registry.get_law("ramu") is registry.get_law("simoni")


def test_crine_leaves_the_frequency_out_for_dc():
    law = fa.parameter_set("cao-epr")
    assert law.life(fa.Stress(75, 400, 0)) == pytest.approx(60 * law.life(fa.Stress(75, 400, 60)))


def test_the_temperature_index_and_the_halving_interval():
    figures = calibrated("arrhenius").law.derived(WORKED["arrhenius"].values)
    index = figures["temperature_index_degC"] + 273.15
    assert life(
        "arrhenius", temperature=np.array([index, index + figures["halving_interval_K"]])
    ) / 3600 == pytest.approx([2e4, 1e4])


@pytest.mark.parametrize("name", ELECTRICAL)
def test_any_law_with_a_field_drives_growth_and_shells(name):
    law = calibrated(name)
    table = {each.name: write_quantity(law.values[each.name], each.unit) for each in law.law.parameters}
    service = {"voltage": "40 kV", "frequency": "50 Hz", "temperature": "340 K", "mechanical_stress": "8 MPa"}
    keys = {f"material.{name}": table | {"specimen_thickness": "0.1 mm"}, "growth.laws": name, "shells.law": name}
    if name == "polarity-reversal":
        service |= {"frequency": "0 Hz", "reversals": "3 1/day"}
        keys |= {"material.preset": "xlpe"}
    result = fa.run("epr-void", keys | {"service": service, "numerics.tolerance": 0.02})
    assert 0 < result.growth.life_s < math.inf
    assert result.growth.law_shares == {law.law.family or name: pytest.approx(1)}
    assert result.shells.life_s > 0


@pytest.mark.parametrize("name", set_names())
def test_a_named_set_has_its_source_and_survives_a_file(name):
    found = fa.parameter_set(name)
    assert "{" not in found.source
    assert any(word in found.source for word in ("table", "chapter", "equation"))
    assert from_table(to_table(found), name) == found


def test_a_users_law_works_in_a_fit_in_shells_and_in_growth(monkeypatch):
    monkeypatch.setattr(registry, "_LAWS", dict(registry._LAWS))

    @fa.register_law
    class Gaussian(fa.LifeLaw):
        name = "gaussian"
        parameters = (fa.Parameter("level", linear=True), fa.Parameter("width", "kV/mm", (0.1, 20), logarithmic=True))

        def log_life(self, p, s):
            return p["level"] - (s.field / p["width"]) ** 2

    field = np.array([10, 15, 20, 25])
    table = write_columns("lives.csv", {"field [kV/mm]": field, "b63 [s]": np.exp(18 - (field / 9) ** 2)})
    found = fa.fit(table, "gaussian", given={"thickness": "0.1 mm"})
    assert found.parameters == pytest.approx({"level": 18, "width": 9})
    path = fa.save(found, "out", report=False)[0].resolve()
    result = fa.run(
        "epr-void", {"material.gaussian.file": str(path), "growth.laws": "gaussian", "shells.law": "gaussian"}
    )
    assert math.exp(17.8) < result.shells.life_s < math.exp(18)
    assert result.growth.law_shares == pytest.approx({"gaussian": 1})
    with pytest.raises(fa.InputError, match="built-in"):
        fa.register_law(type("Other", (Gaussian,), {"name": "crine"}))


def test_the_small_helpers():
    assert fa.capacitor_void_field(15, 5.5, 0.5, 2.5) == pytest.approx(6)
    assert fa.capacitor_void_field(15, 5.5, 1e-9, 3.6) == pytest.approx(3.6 * 15 / 5.5)
    spent = 60 * 2**9
    assert [fa.remaining_strength(80, 40, spent * part, 9, 60) for part in (0, 0.5, 1.01)] == pytest.approx(
        [80, 80 * 0.5**0.1, 0]
    )
    assert fa.crystallinity(30, 80, 10) == 0.25
    for call in (
        lambda: fa.crystallinity(90, 80),
        lambda: fa.capacitor_void_field(1, 1, 2, 3),
        lambda: fa.remaining_strength(80, -1, 1, 9, 1),
    ):
        with pytest.raises(fa.InputError):
            call()
