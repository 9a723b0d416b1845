"""Tables in the layouts of statistics packages, grid operators, image analysers and spreadsheets."""

import math
from pathlib import Path

import pytest

import fem_ageing as fa
from support import INPUTS, YEAR, cli, cli_json, summary, write

H = 3600
PLAIN, INTERVALS, COUNTED = (493.15 * H, 1.9679), (1297.35 * H, 1.3046), (12048.1 * H, 1.6322)
LIVES = {
    "serial-number.csv": PLAIN,
    "units-twice.csv": PLAIN,
    "missing-marks.csv": PLAIN,
    "clock-times.csv": PLAIN,
    "durations.xlsx": PLAIN,
    "hidden-row.xlsx": PLAIN,
    "less-than.csv": (489.57 * H, 1.9069),
    "blank-start.csv": INTERVALS,
    "open-end.csv": INTERVALS,
    "found-failed.csv": (2819.86 * H, 1.7778),
    "censor-and-freq.csv": COUNTED,
    "category.csv": COUNTED,
    "late-entry.csv": (40.673 * YEAR, 3.1029),
    "measured-thickness.csv": (69.946, 17.018),
}


@pytest.mark.parametrize("name", LIVES)
def test_lives(name):
    (group,) = fa.weibull(INPUTS / name).groups
    assert (group.scale, group.shape) == pytest.approx(LIVES[name], rel=5e-5)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("missing-marks.csv", "1 row(s) with no result"),
        ("missing-marks.csv", "closing line"),
        ("hidden-row.xlsx", "are left out"),
    ],
)
def test_what_is_left_out_is_a_warning(name, words):
    assert words in " ".join(fa.weibull(INPUTS / name).warnings)


@pytest.mark.parametrize(
    ("name", "message"),
    [("stray-quotes.csv", "quotation opens in row 3"), ("unsaved-formulas.xlsx", r"cell A\d+ has no stored")],
)
def test_what_cannot_be_read_is_refused(name, message):
    with pytest.raises(fa.InputError, match=message):
        fa.weibull(INPUTS / name)


def test_every_result_says_how_its_table_was_read():
    reading = cli_json("weibull", INPUTS / "censor-and-freq.csv")["reading"]
    assert [column["taken_as"] for column in reading["columns"]] == ["time", "status", "count"]
    assert [reading[key] for key in ("failed", "survived", "rows", "skipped")] == [6, 11, 6, 0]
    assert fa.weibull(INPUTS / "missing-marks.csv").reading.skipped == 2
    for result in fa.fit("cao-epr-films", "crine"), fa.trend("cao-inception"), fa.run("load-cycle"):
        assert "was read Columns '" in summary(result)


def test_no_failures_give_a_lower_limit_at_a_fixed_shape():
    table = INPUTS / "no-failures.csv"
    (group,) = fa.weibull(table, shape=2).groups
    assert (group.scale, group.scale_limits) == (None, (pytest.approx(3842.7 * H, rel=2e-5), math.inf))
    assert group.percentile_limits["b10"][0] == pytest.approx(3842.7 * H * math.sqrt(-math.log(0.9)), rel=2e-5)
    assert "at least 3,843" in cli("weibull", table, "--shape", 2).stdout
    assert "--shape" in cli("weibull", table).stderr
    arguments = ["--law", "inverse-power", "--given", "field=20 kV/mm", "--at", "10 kV/mm", "--shape", 2]
    assert cli("fit", table, *arguments, "--hold", "exponent=9").exit_code == 0
    (found,) = cli_json("fit", table, *arguments, "--hold", "exponent=9")["predictions"]
    assert found["b63_limits_s"] == [pytest.approx(3842.7 * H * 2**9, rel=2e-5), None]
    assert "--hold" in cli("fit", table, *arguments).stderr


def test_late_entry_and_left_censoring_in_a_law_equal_those_in_one_sample():
    for name in "late-entry.csv", "found-failed.csv":
        found = fa.fit(INPUTS / name, "inverse-power", given={"field": "5 kV/mm"}, hold={"exponent": 9}, at="5 kV/mm")
        assert (found.predictions[0].b63_s, found.shape) == pytest.approx(LIVES[name], rel=5e-5)
    header, *rows = (INPUTS / "late-entry.csv").read_text().split("\n")[:-1]
    twice = write("t.csv", f"{header},group\n" + "".join(f"{row},{group}\n" for group in "AB" for row in rows))
    assert fa.weibull(twice).common_shape == pytest.approx(3.1029, rel=5e-5)


def test_a_label_merged_down_its_rows():
    groups = fa.weibull(INPUTS / "merged-groups.xlsx").groups
    assert [each for group in groups for each in (group.scale / H, group.shape)] == pytest.approx(
        [273.57, 3.0479, 692.84, 4.0244], rel=5e-5
    )


def test_cells_shown_as_percentages():
    assert fa.trend(INPUTS / "percent-cells.xlsx", "1 %").life_s == pytest.approx(1163.4 * H, rel=5e-5)
    with pytest.raises(fa.InputError, match=r"add \[%\]"):
        fa.trend(write("t.csv", "time [h],elongation\n0,500\n100,480\n200,455\n"), "250 %")


@pytest.mark.parametrize(
    ("name", "exponent", "shape"), [("column-per-voltage", 9.174, 2.406), ("step-test", 10.47, 1.458)]
)
def test_laws(name, exponent, shape):
    found, clean = (fa.fit(INPUTS / f"{name}{suffix}.csv", "inverse-power") for suffix in ("", ".clean"))
    assert (found.parameters["exponent"], found.shape) == pytest.approx((exponent, shape), rel=5e-4)
    assert found.parameters == pytest.approx(clean.parameters)


def test_each_oven_has_its_own_trend():
    found = fa.trend(INPUTS / "two-ovens.csv", "250 %")
    # The cells are 500 exp(−t/τ) to a tenth, which leaves the flatter line's crossing good to 0.2%.
    expected = {"120 °C": 6000 * math.log(2), "150 °C": 700 * math.log(2)}
    assert {each.condition: each.life_s / H for each in found.groups} == pytest.approx(expected, rel=2e-3)
    assert (found.condition, found.life_s) == ("150 °C", found.groups[1].life_s)
    unnamed = write("t.csv", (INPUTS / "two-ovens.csv").read_text().replace("temperature [degC]", "rack"))
    with pytest.raises(fa.InputError, match='"rack": "group"'):
        fa.trend(unnamed, "250 %")


def _loaded(name):
    return fa.run("load-cycle", {"load.table": str(INPUTS / name)})


@pytest.mark.parametrize("kind", ["date-and-hour", "dotted-time", "month-names", "spans", "newest-first"])
def test_loads(kind):
    found = _loaded(f"load-{kind}.csv")
    assert (found.life_s, found.load.rows) == (pytest.approx(_loaded("load.clean.csv").life_s, rel=1e-9), 48)


@pytest.mark.parametrize("kind", ["blank", "sentinel"])
def test_a_missing_reading_is_a_gap(kind):
    found = _loaded(f"load-{kind}.csv")
    assert found.life_s == pytest.approx(_loaded("load-gap.clean.csv").life_s, rel=1e-9)
    assert "missing reading are left out, from row 32" in " ".join(found.warnings)


def _sized(name):
    population = {"density": "0.5 1/km", "position": "6.5 mm", "table": str(INPUTS / name)}
    return fa.run("void-population", {"population": population, "design": None})


@pytest.mark.parametrize(
    ("name", "share", "words"),
    [
        ("sizes.clean.csv", 1, ""),
        ("sizes-frequency.csv", 1, ""),
        ("sizes-classes.csv", 1, "at its middle"),
        ("sizes-area.csv", 1, ""),
        ("sizes-one-tiny.csv", 57 / 58, "count as harmless"),
    ],
)
def test_sizes(name, share, words):
    found = _sized(name)
    assert found.population.lengths[0].failure_probability.value == pytest.approx(1 - (1 - 0.0429) ** share, rel=2e-3)
    assert found.population.discharging_fraction == pytest.approx(5 / 57 * share, rel=2e-3)
    assert words in " ".join(found.warnings)


TIMES = (112, 187, 243, 305, 371, 428)


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("weight", "1 2 5 1 2 6"),
        ("mode", "void void edge void edge void"),
        ("since [h]", "10 0 20 30 0 5"),
        ("number", "101 105 117 230 231 240"),
        ("n", "1 2 3 1 2 3"),
        ("frequency", "50 50 60 60 50 50"),
        ("sample", "A A A B B B"),
        ("note", "ok ok ok ok ok survived"),
    ],
)
def test_a_column_of_uncertain_meaning_stops_the_run_with_its_option(header, cells):
    table = write(
        "t.csv", f"time [h],{header}\n" + "".join(f"{a},{b}\n" for a, b in zip(TIMES, cells.split(), strict=True))
    )
    with pytest.raises(fa.InputError, match=r'column=.*"ignore"'):
        fa.weibull(table)
    assert fa.weibull(table, options=fa.TableOptions(column={"2": "ignore"})).groups[0].failures == 6


@pytest.mark.parametrize(
    ("header", "cells"),
    [("specimen", "A1 A2 A3 B1 B2 B3"), ("operator", "X X Y Y X X"), ("humidity [%]", "50 " * 6), ("", "3 1 2 4 6 5")],
)
def test_a_column_that_cannot_matter_does_not(header, cells):
    table = write(
        "t.csv", f"{header},time [h]\n" + "".join(f"{b},{a}\n" for a, b in zip(TIMES, cells.split(), strict=True))
    )
    assert fa.weibull(table).groups[0].failures == 6


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("start [h],stop [h],event\n5,10,1\n3,12,0\n4,9,1\n", '"start": "entry"'),
        ("date,time\n2024-01-01,10:00:00\n2024-01-05,09:30:00\n", "time of day"),
        ("time\n112:30\n187:10\n", r"\[h:mm\]"),
        ("time [h]\nmin\n1\n2\n", "two units"),
        ("group,time [h]\nA,1\n,2\nB,3\n,4\n", "names no group"),
        ("time [h],entry [h]\n5,1\n7,9\n", "row 3.*between zero and"),
        ("group,time [h]\n" + "x" * 20_000 + ",1\n" + "a,2\n" * 145_000, "over 200 characters"),
    ],
    ids=range(7),
)
def test_other_traps_are_refused(text, message):
    with pytest.raises(fa.InputError, match=message):
        fa.weibull(write("t.csv", text))


def test_a_load_or_size_column_of_uncertain_meaning_stops_the_run():
    load = write("load.csv", "duration [h],current [A],L2 [A]\n1,100,400\n1,200,300\n")
    with pytest.raises(fa.InputError, match=r"load\.columns"):
        fa.load_study("load-cycle", {"load.table": str(Path(load).resolve())})
    sizes = write("sizes.csv", "diameter [um],cumulative\n50,40\n150,52\n300,56\n")
    with pytest.raises(fa.InputError, match=r"population\.columns"):
        _sized(Path(sizes).resolve())


def test_a_temperature_far_outside_practice_is_questioned():
    found = fa.weibull(write("t.csv", "temperature [K],time [h]\n70,1\n70,2\n70,4\n"))
    assert 'was "70 degC" meant?' in found.warnings[0]
