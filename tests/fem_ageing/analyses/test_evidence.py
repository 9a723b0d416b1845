"""Joints and terminations: a pass needs evidence for every place and state."""

import math
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

import fem_ageing as fa
from support import INPUTS, cli, summary, write
from tests.inputs import make_accessories as accessories

ROUGH = {"numerics.tolerance": 0.02}
FAULTY = ["joint-short", "joint-without-cone", "joint-displaced"]
DECISIONS = {
    "joint": "Open, by interface",
    "joint-tested": "Pass",
    "joint-within-limits": "Pass",
    "joint-longer": "Pass",
    **dict.fromkeys(FAULTY, "Open"),
    **{f"{name}-with-limits": "Fail, by interface" for name in FAULTY},
    "joint-145": "Open",
    "joint-145-tested": "Pass",
    "termination-50": "Fail, by flashover",
    "termination-50-said-tested": "Fail, by flashover",
    "termination-200": "Open",
    "termination-300": "Open, by interface",
    "termination-square-edge": "Open",
    "termination-square-edge-tested": "Pass",
    "termination-air-gap": "Fail, by discharge",
    "outdoor-350": "Fail, by flashover",
    "outdoor-1400-tested": "Pass",
}


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    folder = tmp_path_factory.mktemp("accessories")
    subprocess.run([sys.executable, INPUTS / "make_accessories.py", folder], check=True)
    assert {each.stem for each in folder.glob("*.toml")} == set(DECISIONS)
    return lambda name, keys=None: fa.run(folder / f"{name}.toml", ROUGH | (keys or {}))


def checks(result):
    return {each.name: each for each in result.verdict.checks}


@pytest.mark.parametrize("name", DECISIONS)
def test_each_accessory_gets_its_decision(made, name):
    result = made(name)
    assert result.verdict.headline.startswith(DECISIONS[name])
    assert all(each.place and each.state for each in result.verdict.checks)
    if name in FAULTY:
        assert "times that in the passed test" in checks(result)["interface"].text
    if name in ("termination-50", "termination-200", "termination-300"):
        length = int(name.partition("-")[2])
        assert result.drawing.gas.arcing_distance_mm == pytest.approx(length)
        assert checks(result)["flashover"].decision == {50: "fail", 200: "open", 300: "pass"}[length]


def test_no_faulty_joint_of_epr_passes():
    subprocess.run([sys.executable, INPUTS / "make_accessories.py", "."], check=True)
    for path in Path().glob("joint*.toml"):
        write(path.name, path.read_text(encoding="utf-8").replace("silicone", "epr"))
    for name in FAULTY:
        assert fa.run(f"{name}.toml", ROUGH).verdict.headline.startswith("Open, by interface")
        assert fa.run(f"{name}-with-limits.toml", ROUGH).verdict.headline.startswith("Fail, by interface")


def test_a_material_with_other_values_clears_nothing_and_the_check_says_why(made):
    result = made("joint-longer", {"drawing.materials.rubber.permittivity": 2.7})
    assert "because the permittivity of its rubber is different" in checks(result)["interface"].text
    assert (result.verdict.decision, result.qualification) == ("open", None)


@pytest.mark.parametrize(
    ("keys", "decision"),
    [
        ({"events.0.voltage": "126 kV peak"}, "open"),
        ({"qualification.duration": "1 h"}, "open"),
        ({"events.0": {"voltage": "2.5 U0", "duration": "42 days"}}, "pass"),
        ({"events.0": {"voltage": "2.6 U0", "duration": "1 s"}}, "open"),
        ({"events.0": {"voltage": "2.5 U0", "duration": "2 days", "every": "1 year"}}, "open"),
    ],
)
def test_a_test_clears_an_interface_only_up_to_its_voltage_and_its_time(made, keys, decision):
    assert checks(made("joint-tested", keys))["interface"].decision == decision


def test_in_service_a_test_covers_the_field_that_ages_as_much(made):
    (row,) = (each for each in made("joint-tested").stresses if (each.check, each.state) == ("interface", "service"))
    hotter = math.exp(1.1 / 8.617333e-5 * (1 / 363.15 - 1 / 368.15))
    share = (42 / (40 * 365.25) * hotter) ** (1 / 9)
    assert row.limit_kV_per_mm / row.field_kV_per_mm == pytest.approx(30 / 12 * share)


def test_a_bonded_interface_is_named_under_the_headline(made):
    result = made("joint", {"drawing.interfaces": [{"between": ["Rubber", "xlpe"], "bonded": True}]})
    assert (result.verdict.decision, "interface" in checks(result)) == ("pass", False)
    assert "between xlpe and rubber is not checked" in result.verdict.not_checked[0]
    assert f"{result.verdict.headline}. {result.verdict.not_checked[0]}" in summary(result)
    assert result._repr_html_().index("is not checked") < result._repr_html_().index("<h2>Checks")


def test_a_corner_is_judged_by_the_field_at_ten_micrometres():
    """Above a live floor stands the square end of an earthed plate."""
    outlines = [("xlpe", accessories.box(0, 40, 10, 30)), ("live", accessories.box(0, 40, 0, 10))]
    outlines.append(("earth", accessories.box(0, 20, 15, 30)))
    accessories.save("square", "", (outlines, {"xlpe": {"preset": "xlpe"}}), accessories.MEDIUM)
    result = fa.run("square.toml", ROUGH | {"events": []})
    away, corner = (each for each in result.stresses)
    assert (corner.at_mm, corner.field_kV_per_mm / away.field_kV_per_mm) == (
        (20, 15),
        pytest.approx(50 ** (1 / 3), rel=0.02),
    )
    for times, decision in (4, "pass"), (3, "open"), (0.99, "fail"):
        keys = {"events": [], "drawing.materials.xlpe.strength": f"{times * away.field_kV_per_mm} kV/mm"}
        assert checks(fa.run("square.toml", ROUGH | keys))["breakdown"].decision == decision


@pytest.mark.parametrize(("pollution", "needed"), [("c", 34.7), ("Very Heavy", 53.7)])
def test_creepage_is_judged_at_the_highest_voltage(pollution, needed):
    found = checks(fa.run("outdoor-termination", ROUGH | {"service.pollution": pollution, "qualification": None}))
    creepage = found["creepage"]
    assert creepage.value == pytest.approx(280 + 4 * (2 * 28.5 + 5.5 * math.pi - 11), rel=1e-4)
    assert (creepage.limit, creepage.decision) == (pytest.approx(13.9 * needed), "pass" if needed < 40 else "fail")


def test_the_worst_place_is_held_to_an_interface_or_a_material():
    def place(**keys):
        (void,) = fa.solve_field(
            "joint-void", ROUGH | {"defects": [{"radius": "0.1 mm", "place": "worst", **keys}]}
        ).defects
        return void.at_mm, void.inception_voltage_kV

    anywhere, on_interface, in_rubber = place(), place(between=["xlpe", "rubber"]), place(material="rubber")
    assert (anywhere[0][1] < 11, on_interface[0][1], in_rubber[0][1] > 20) == (True, pytest.approx(20), True)
    assert anywhere[1] < min(on_interface[1], in_rubber[1])


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"drawing.interfaces": [{"between": ["xlpe", "ruber"]}]}, "interfaces.0.between: no material .* 'rubber'"),
        ({"drawing.interfaces": [{"between": ["xlpe"]}]}, "between: give the names of two materials"),
        ({"qualification.study": "nowhere.toml"}, "qualification.study: there is no file 'nowhere.toml'"),
        ({"qualification.study": "joint-longer.toml"}, "qualification.study: the study names itself"),
        ({"qualification.study": "bare.toml"}, r"bare.toml has no \[qualification\]"),
        ({"qualification.voltage": "80 kV"}, "qualification.voltage: the test is that in joint.toml"),
        ({"service.pollution": "f"}, "service.pollution: 'f' is not a class of pollution"),
        ({"defects": [{"radius": "1 mm", "x": "35 mm", "y": "20 mm", "material": "xlpe"}]}, 'add place = "worst"'),
    ],
)
def test_bad_input_is_named(keys, message):
    cli("new", "joint-longer")
    write("bare.toml", Path("joint.toml").read_text(encoding="utf-8").partition("[qualification]")[0])
    assert "qualification" not in tomllib.loads(Path("bare.toml").read_text(encoding="utf-8"))
    with pytest.raises(fa.InputError, match=message):
        fa.run("joint-longer.toml", keys)


def test_materials_that_do_not_meet_have_no_interface(made):
    with pytest.raises(fa.InputError, match=r"'xlpe' and 'housing' do not meet .* These do: xlpe and tube"):
        made("termination-300", {"drawing.interfaces": [{"between": ["xlpe", "housing"]}]})


def test_a_limit_that_cannot_act_is_named(made):
    keys = {"events": [], "service.pollution": "c", "drawing.materials.xlpe.impulse_strength": "90 kV/mm"}
    (warning,) = (each for each in made("joint-within-limits", keys).warnings if "cannot act" in each)
    assert all(key in warning for key in ("impulse_limit", "impulse_strength", "service.pollution"))
