import subprocess
import warnings

import matplotlib
import nbclient
import nbformat
import numpy as np
import pytest
from matplotlib.figure import Figure

import fem_ageing as fa
from fem_ageing.cli.examples import QUESTIONS
from fem_ageing.reading.bundled import bundled
from support import COMMAND, ROOT, cli, python, write

TREES = {"time [h]": [100, 400], "frequency [Hz]": [50, 50], "field [kV/mm]": [3, 3], "length [um]": [40, 85]}
TEST = {"field": "10 kV/mm", "temperature": "75 degC"}
RESULTS = {
    "history": lambda: fa.run("epr-void"),
    "defects": lambda: fa.solve_field("epr-void"),
    "converge": lambda: fa.converge("epr-void", steps=["0.8 mm", "0.4 mm", "0.2 mm"], levels=3, orders=[2]),
    "sweep": lambda: fa.sweep("cooper-xlpe", {"service.voltage": ["20 kV", "26 kV"]}, workers=0),
    "summary": lambda: fa.diagnose("discharging-void", inception="2 kV", charge="5 pC"),
    "groups": lambda: fa.weibull({"time [h]": [41, 77, 96]}),
    "parameters": lambda: fa.fit("cao-epr-films", "crine"),
    "points": lambda: fa.trend("cao-inception"),
    "lengths": lambda: fa.fit_water_tree(TREES, "100 MPa"),
    "lives": lambda: fa.activation({"time [h]": [1100, 1650, 2300]}, "cooper-xlpe-cable", given=TEST),
}


@pytest.mark.parametrize("table", RESULTS)
def test_a_result_shows_itself_and_gives_its_tables_and_figures(table):
    result = RESULTS[table]()
    assert len(repr(result)) < 200
    assert "<table" in result._repr_html_()
    pandas, polars = result.to_frames(), result.to_frames("polars")
    assert len(pandas[table]) > 0
    assert {name: each.shape for name, each in pandas.items()} == {name: each.shape for name, each in polars.items()}
    with matplotlib.rc_context({"font.size": 31}):
        figures = result.plot()
        assert matplotlib.rcParams["font.size"] == 31
    assert figures
    assert all(isinstance(each, Figure) and each.axes and each.get_label() for each in figures)


def test_a_frame_holds_numbers():
    result = fa.run("epr-void")
    assert result.to_frame()["time [s]"].iloc[-1] == pytest.approx(result.life_s)
    assert result.to_frame("summary")["verdict.life_s"][0] == result.verdict.life_s
    with pytest.raises(fa.InputError, match="Did you mean 'defects'"):
        result.to_frame("defect")


def test_plotting_leaves_the_style_and_the_backend_alone():
    done = python(
        "import sys, matplotlib as m, fem_ageing as fa; m.use('svg'); m.rcParams['axes.facecolor'] = 'k'\n"
        "before = dict(m.rcParams); fa.trend('cao-inception').plot()._repr_html_()\n"
        "print(dict(m.rcParams) == before, m.get_backend(), 'matplotlib.pyplot' in sys.modules)"
    )
    assert done.stdout == "True svg False\n", done.stderr


def test_users_text_stays_text_in_a_notebook():
    assert "<script>" not in fa.run("cooper-xlpe", {"title": "<script>alert(1)</script>"})._repr_html_()


def test_the_fields_come_as_arrays():
    arrays = fa.solve_field("epr-void", {"defects": []}).arrays()
    radius = np.hypot(*arrays["points_mm"].T[:2])
    assert arrays["field_kV_per_mm"] == pytest.approx(15 / (radius * np.log(2)), rel=5e-3)
    assert arrays["potential_kV"] == pytest.approx(15 * np.log2(11 / radius), abs=5e-3)
    assert list(fa.run("epr-void").arrays())[:2] == ["before discharge", "on discharge"]


def test_a_script_that_the_font_lacks_gives_one_note():
    table = {"group": ["试样甲"] * 3 + ["試料乙"] * 3, "time [h]": [41, 77, 96, 12, 30, 44]}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        fa.weibull(table).plot()._repr_html_()
    assert ["lacks the script" in str(each.message) for each in caught] == [True]
    write("t.csv", "group,time [h]\n" + "\n".join(f"{a},{b}" for a, b in zip(*table.values(), strict=True)))
    done = subprocess.run([*COMMAND, "weibull", "t.csv"], capture_output=True, encoding="utf-8", check=True)
    assert (done.stderr.count("\n"), done.stderr[:6]) == (1, "note: ")


def test_the_notebook_runs():
    notebook = nbformat.read(ROOT / "docs/tour.ipynb", as_version=4)
    nbclient.NotebookClient(notebook, timeout=120).execute()
    outputs = [each for cell in notebook.cells for each in cell.get("outputs", ())]
    assert {"text/html", "image/png"} <= {kind for each in outputs for kind in each.get("data", ())}
    assert not [each for each in outputs if each.get("name") == "stderr"]


def test_the_commands_and_the_examples_are_listed_by_question():
    assert sorted(" ".join(QUESTIONS.values()).split()) == sorted([*bundled(".toml"), *bundled(".csv")])
    listing = cli("--help").stdout
    assert listing.index("What do my test data say?") < listing.index("  weibull") < listing.index("Can I trust")
