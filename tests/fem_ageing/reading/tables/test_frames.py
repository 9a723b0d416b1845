"""Tables and quantities that a program holds."""

import csv
import datetime
import math
import re

import numpy as np
import pandas as pd
import pint
import polars as pl
import pytest

import fem_ageing as fa
from fem_ageing.reading.bundled import FOLDER, bundled
from support import INPUTS, python, write

Q = pint.UnitRegistry().Quantity
TIMES = [41, 77, 96, 130]
FILMS = {
    "cao-epr-films": ("60 Hz", "90 um", 2.7, "b63 [s]"),
    "marungsri-xlpe-films": ("50 Hz", "65 um", 2.5, "mean [s]"),
}


def as_mapping(path):
    rows = list(csv.reader(line for line in path.read_text("utf-8").splitlines() if not line.startswith("#")))
    return dict(zip(rows[0], zip(*rows[1:], strict=True), strict=True))


READERS = [
    as_mapping,
    lambda path: pd.read_csv(path, comment="#"),
    lambda path: pd.read_csv(path, comment="#", na_values="-", index_col=0),
    lambda path: pl.read_csv(path, comment_prefix="#", null_values=["NA", "-"]),
]


def analyse(name, table):
    if name in FILMS:
        frequency, thickness, permittivity, values = FILMS[name]
        given, options = {"frequency": frequency, "thickness": thickness}, fa.TableOptions(values=values)
        return fa.fit(table, "crine", given=given, hold={"permittivity": permittivity}, options=options)
    return {
        "cao-inception": lambda: fa.trend(table, "8.7 kV"),
        "daily-load": lambda: fa.run("load-cycle", {"load.table": table}),
        "simulated-plaques": lambda: fa.fit(table, through="plaque-void", limits="wald"),
    }[name]()


def unnamed(value):
    if isinstance(value, dict):
        return {key: unnamed(each) for key, each in value.items() if key not in ("table", "file")}
    if isinstance(value, str):
        return re.sub(r"^[\w-]+\.csv:", "table:", value)
    return [*map(unnamed, value)] if isinstance(value, list) else value


@pytest.mark.parametrize("name", [each for each in bundled(".csv") if each != "void-outline"])
def test_a_bundled_table_gives_the_same_from_its_file_a_mapping_and_a_frame(name):
    path = FOLDER / f"{name}.csv"
    expected = unnamed(analyse(name, path).to_dict())
    for read in READERS:
        assert unnamed(analyse(name, read(path)).to_dict()) == expected


@pytest.mark.parametrize(
    "name", ["censor-and-freq", "late-entry", "less-than", "missing-marks", "open-end", "category"]
)
def test_a_frame_meets_the_same_checks_as_its_file(name):
    def outcome(table):
        try:
            return fa.weibull(table).to_dict()["groups"]
        except fa.InputError as error:
            return str(error).partition(": ")[2]

    assert outcome(pd.read_csv(INPUTS / f"{name}.csv")) == outcome(INPUTS / f"{name}.csv")


@pytest.mark.parametrize(
    "table",
    [
        {"time [h]": [*TIMES, math.nan]},
        {"time [h]": np.ma.masked_equal([0, *TIMES], 0)},
        {"time": Q(np.array(TIMES) * 60.0, "min")},
        {"time [d]": [Q(each, "h") for each in TIMES]},
        {"time": [datetime.timedelta(hours=each) for each in TIMES]},
        {"time": np.array([*TIMES, "NaT"], "timedelta64[h]")},
        pd.DataFrame({"time": pd.to_timedelta([*TIMES, None], unit="h")}),
        pd.DataFrame({"time [h]": pd.array([None, *TIMES], "Int64"), "failed": [None, 1.0, 1.0, 1.0, 1.0]}),
        pd.DataFrame({"time [h]": TIMES}).to_dict(),
        pl.DataFrame({"time [h]": [*TIMES, None], "failed": [True] * 4 + [None]}),
    ],
)
def test_each_way_to_hold_a_column_means_the_same(table):
    expected = fa.weibull(write("lives.csv", "time [h]\n" + "\n".join(map(str, TIMES))))
    assert fa.weibull(table).groups[0].scale == pytest.approx(expected.groups[0].scale, rel=1e-9)


def test_a_frames_attributes_are_its_settings():
    frame = pd.read_csv(FOLDER / "cao-inception.csv", comment="#")
    frame.attrs["limit"] = "8.7 kV"
    assert fa.trend(frame).life_s == fa.trend("cao-inception").life_s


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"time [h]": TIMES, "failed": [1, 0]}, "'time \\[h\\]' has 4 values and 'failed' has 2"),
        ({"time": TIMES}, "no unit.*`options=TableOptions"),
        ({"time [h]": [41, -2, 7]}, "table: row 1: "),
        ({"time [h]": 41}, "not a list of values"),
        ({"time [h]": [[1, 2], [3, 4]]}, "holds a list in a cell"),
        ({"time [h]": [None, math.nan]}, "every value is missing"),
        ({}, "it is empty"),
        ({"time [h]": pd.Series(TIMES), "failed": pd.Series([1, 1, 0, 1], [3, 2, 1, 0])}, "different indices"),
        (pd.Series(TIMES), r"to_frame\(\)"),
        (pl.LazyFrame({"time [h]": TIMES}), r"collect\(\)"),
        (pd.DataFrame({("time", "h"): TIMES}), "several levels"),
        (np.array([TIMES]), "not a table"),
        (None, "not a table"),
    ],
)
def test_a_bad_table_is_refused_in_pythons_terms(table, message):
    with pytest.raises(fa.InputError, match=message):
        fa.weibull(table)


def test_a_study_takes_sizes_and_stamped_loads_from_memory():
    path = INPUTS / "load.clean.csv"
    frame = pd.read_csv(path, parse_dates=[0], index_col=0)
    lives = [fa.run("load-cycle", {"load.table": each}).life_s for each in (path, frame)]
    assert lives[0] == lives[1]
    keys = {"population": {"density": "1 1/m", "table": {"diameter [um]": [20, 80]}}}
    assert fa.load_study("void-population", keys).sizes.measured[0] == pytest.approx([0.01, 0.04])


def test_quantities_may_be_pints():
    keys = {"service.voltage": Q(2e4, "V"), "service.temperature": Q(70, "degC"), "service.period": Q(30, "year")}
    texts = {"service.voltage": "20 kV", "service.temperature": "70 degC", "service.period": "30 years"}
    sizes = {"defects": [{"radius": Q(100, "um"), "position": Q(np.float32(7), "mm")}]}
    assert (
        fa.run("epr-void", keys | sizes).to_dict()
        == fa.run("epr-void", texts | {"defects": [{"radius": "0.1 mm", "position": "7 mm"}]}).to_dict()
    )
    swept = fa.sweep("cooper-xlpe", {"service.voltage": Q([20, 26], "kV")}, workers=0)
    assert swept.rows[1].life_s == fa.run("cooper-xlpe").life_s
    law = fa.fit("cao-epr-films", "crine", at=[(Q(750, "kV/cm"), Q(140, "degC"))])
    direct = law.parameter_set.life(fa.Stress(Q(75e6, "V/m"), Q(140, "degC"), Q(60, "Hz")))
    assert law.predictions[0].b63_s == pytest.approx(direct) == pytest.approx(6964, rel=1e-3)
    assert fa.trend("cao-inception", Q(8700, "V"), exclude=Q(800, "h")).life_s == pytest.approx(
        fa.trend("cao-inception", exclude=["800 h"]).life_s
    )
    assert fa.capacitor_void_field(Q(15e3, "V"), Q(0.55, "cm"), 0.2, 3.6) == pytest.approx(8.970, rel=1e-3)
    with pytest.raises(fa.InputError, match=r"service\.voltage"):
        fa.run("epr-void", {"service.voltage": Q(15, "kg")})


def test_neither_library_is_needed():
    done = python(
        "import sys; sys.modules['pandas'] = sys.modules['polars'] = None; import fem_ageing as fa\n"
        "print(fa.weibull({'time [h]': [41, 77, 96]}).to_frame()['units'])"
    )
    assert done.stdout == "[3]\n", done.stderr


@pytest.mark.parametrize("hold", [set, iter, np.array, pd.Series])
def test_several_quantities_may_come_in_any_collection(hold):
    ages = ["350 h", "800 h"]
    assert fa.trend("cao-inception", exclude=hold(ages)).life_s == fa.trend("cao-inception", exclude=ages).life_s
