import math

import pytest

import fem_ageing as fa
from fem_ageing.fields import mesh_limits as memory
from fem_ageing.reading import bundled
from support import cli, void, write

TEXT = bundled.bundled(".toml")["epr-void"].read_text(encoding="utf-8")
SCREEN, LAYER = {"kind": "screen", "thickness": "1 mm"}, {"thickness": "2 mm"}


@pytest.mark.parametrize("name", bundled.bundled(".toml"))
def test_a_copy_of_each_bundled_study_is_the_same_study(name):
    assert cli("new", name, "mine/study.toml").exit_code == 0
    assert fa.load_study("mine/study.toml").inputs() == fa.load_study(name).inputs()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_study_as_windows_saves_it(encoding):
    text = TEXT.replace('"0.1 mm"', '"100 µm"').replace("degC", "°C").replace("5.6 mm", "5,6 mm").replace("\n", "\r\n")
    assert fa.load_study(write("s.toml", text, encoding)).inputs() == fa.load_study("epr-void").inputs()


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("service.voltage", 15, r"service\.voltage: the unit is missing"),
        ("service.voltage", "15 mm", r"service\.voltage: .*converts to kV"),
        ("service.voltage", "-15 kV", r"service\.voltage: .*negative"),
        ("service.voltage", "inf kV", r"service\.voltage: .*finite"),
        ("service.voltage", None, r"service\.voltage: missing"),
        ("service.voltge", "15 kV", r"service\.voltge: unknown key. Did you mean 'voltage'"),
        ("service.temperature", "-300 degC", r"service\.temperature: .*absolute zero"),
        ("service.current", "100 A", r"cable\.resistance: missing"),
        ("material.permittivity", math.nan, r"material\.permittivity: .*finite"),
        ("material.crine.activation_volum", "1 m^3", r"material\.crine\.activation_volum: .*'activation_volume'"),
        ("material.crine.file", "none.toml", r"material\.crine: .*none\.toml: cannot be read"),
        ("material.preset", "pvc", r"material\.preset: .*epr, xlpe"),
        ("defects.0.position", "12 mm", r"defects\.0\.position: .*from 5.6 to 10.9 mm"),
        ("defects.0.position", "5.55 mm", r"defects\.0\.position: .*crosses the conductor"),
        ("defects.0.radius", "3 mm", r"defects\.0\.radius: .*make it smaller"),
        ("defects.0.permittivity", 3, r"defects\.0\.permittivity: does not apply to a void"),
        ("defects.1", void(5.7, 0.1), r"defects\.1: overlaps defects\.0"),
        ("defects", [void(7, 0.001, k) for k in range(201)], r"defects: .*at most 200"),
        ("growth.step", "1 nm", r"growth\.step: .*the limit is 1,000,000"),
        ("growth.laws", ["crin"], r"growth\.laws: .*'crine'"),
        ("growth.laws", ["crine", "crine"], r"growth\.laws: .*twice"),
        ("growth.inception", "3 kV", r"growth\.inception: "),
        ("layers", [LAYER, LAYER], r"cable\.insulation_thickness: .*contradicts"),
        ("layers", [LAYER, SCREEN, LAYER], r"layers\.1: a screen"),
        ("population", {"density": "1 1/m", "radius": "0.1 mm"}, r"cable\.length: missing"),
        ("service.frequency", "0 Hz", r"material\.conductivity_temperature_coefficient: missing"),
        ("format", 2, "format = 2.*upgrade"),
    ],
)
def test_bad_input_names_the_file_the_key_and_the_fix(key, value, message):
    with pytest.raises(fa.InputError, match=f"^epr-void: {message}"):
        fa.load_study("epr-void", {key: value})


@pytest.mark.parametrize(
    ("study", "keys", "message"),
    [
        ("several-voids", {"numerics.dimension": 3}, "one diameter"),
        ("dc-void", {"service.current": None, "load.table": "daily-load.csv"}, "shell model only"),
        (
            "dc-void",
            {
                "growth.laws": "dissado",
                "material.dissado": {"log_prefactor": 1, "ionisations": 1, "avalanche_field": "1 kV/mm"},
            },
            "does not apply to DC",
        ),
        (
            "epr-void",
            {"growth.laws": "arrhenius", "material.arrhenius": {"log_prefactor": 1, "activation_energy": "1 eV"}},
            "no field in it",
        ),
        ("void-population", {"cable.eccentricity": "1 mm"}, "one concentric dielectric"),
        ("channel", {"numerics.dimension": 3, "defects": [void(5.5005, 0.0005), void(8, 0.1, 180)]}, "nodes|too large"),
    ],
)
def test_an_unsupported_combination_is_refused_by_name(study, keys, message):
    with pytest.raises(fa.InputError, match=message):
        fa.load_study(study, keys)


def test_a_3d_problem_that_will_not_fit_in_memory_is_refused(monkeypatch):
    monkeypatch.setattr(memory, "machine_memory", lambda: 1e7)
    with pytest.raises(fa.InputError, match=r"nodes and need .* GB"):
        fa.load_study("sphere", {"defects": [void(8, 0.1), void(8, 0.1, 180)]})


def test_broken_toml_names_its_line():
    with pytest.raises(fa.InputError, match=r"s\.toml: not valid TOML.*line 2"):
        fa.load_study(write("s.toml", "[cable]\nconductor_radius = 5.5 mm\n"))


def test_a_layer_inherits_the_material_unless_it_has_its_own_preset():
    layers = [{"thickness": "2 mm"}, {"thickness": "3.5 mm", "preset": "xlpe"}]
    case = fa.load_study("epr-void", {"layers": layers, "material.strength": "50 kV/mm"}).case
    assert [(layer.permittivity, layer.strength) for layer in case.layers] == [(3.6, 50), (2.3, 90)]


def test_ordinary_spellings_are_the_same_study():
    keys = {"material.preset": "EPR", "defects.0.kind": "Void", "format": "1", "numerics.dimension": "2D"}
    assert fa.load_study("epr-void", keys).inputs() == fa.load_study("epr-void").inputs()
    assert (
        fa.load_study(write("s.toml", TEXT.replace(" = ", "\xa0=\xa0"))).inputs() == fa.load_study("epr-void").inputs()
    )
    assert fa.load_study("dc-cable", {"service.frequency": "DC"}).inputs() == fa.load_study("dc-cable").inputs()
    assert list(fa.run("cooper-xlpe", {"shells.percentiles": ["10%"]}).shells.percentiles_s) == ["10"]


@pytest.mark.parametrize(
    ("key", "value", "meant"),
    [
        ("service.voltage", "15.000 V", "15000 V"),
        ("service.voltage", "15 mV", "15 kV"),
        ("service.temperature", "70 K", "70 degC"),
        ("service.temperature", "343 degC", "343 K"),
        ("service.frequency", "50 kHz", "50 Hz"),
        ("service.period", "40 h", "40 years"),
        ("cable.resistance", "0.1 ohm/m", "0.1 ohm/km"),
        ("material.thermal_resistivity", "350 K*m/W", "350 K*cm/W"),
        ("material.loss_tangent", 0.1, "0.1 %"),
    ],
)
def test_a_value_far_outside_practice_names_the_likely_slip(key, value, meant):
    assert (
        f"{key}: '{value}' is far outside practice; was \"{meant}\" meant?"
        in fa.run("cooper-xlpe", {key: value}).warnings
    )


def test_a_key_of_very_many_parts_is_refused_before_it_is_parsed():
    for key in ".".join("a" * 40_000), " . ".join(['"a"'] * 40_000):
        with pytest.raises(fa.InputError, match=r"s\.toml: line 2: a key has over 50 dotted parts"):
            fa.load_study(write("s.toml", f"format = 1\n{key} = 1\n"))
