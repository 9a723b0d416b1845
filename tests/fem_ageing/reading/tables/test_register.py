"""Registers of circuits."""

import csv
import datetime
import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import fem_ageing as fa
from benchmarks import registers
from support import ROOT, YEAR, cli_json, summary

UNTIL = "2025-01-01"
FILE = ROOT / "tests/inputs/register.csv"


@pytest.fixture
def columns():
    header, *rows = csv.reader(FILE.read_text().splitlines())
    return dict(zip(header, map(list, zip(*rows, strict=True)), strict=True))


def figures(table, **keys):
    (group,) = fa.weibull(table, **{"until": UNTIL} | keys).groups
    return group.scale / YEAR, group.shape


def years(dates, since):
    return np.array(
        [
            (np.datetime64(end or UNTIL) - np.datetime64(start)).astype(float) / 365.25
            for end, start in zip(dates, since, strict=True)
        ]
    )


@pytest.mark.parametrize(
    ("name", "flags", "life", "shape"),
    [("register", [], 59.030, 2.7520), ("register-repaired", ["--repaired"], 69.077, 1.9941)],
)
def test_the_life_of_a_kilometre(name, flags, life, shape):
    (group,) = cli_json("weibull", FILE.with_stem(name), "--until", UNTIL, *flags)["groups"]
    assert (group["scale_s"] / YEAR, group["shape"], group["units"]) == pytest.approx((life, shape, 60), rel=3e-5)
    low, high = group["failures_per_100km_year_limits"]
    assert low < group["failures_per_100km_year"] < high


def test_the_rate_and_the_likelihood_are_those_of_the_definition(columns):
    result = fa.weibull(columns, until=UNTIL)
    (group,), failed = result.groups, np.array(columns["failure date"]) != ""
    ages, lengths, scale = (
        years(columns["failure date"], columns["installed"]),
        np.array(columns["length [km]"], float),
        group.scale / YEAR,
    )
    hazards = group.shape / scale * (ages / scale) ** (group.shape - 1)
    assert group.failures_per_100km_year == pytest.approx(100 * np.average(hazards[~failed], weights=lengths[~failed]))
    assert group.log_likelihood == pytest.approx(
        np.log(lengths * hazards)[failed].sum() - lengths @ (ages / scale) ** group.shape
    )
    assert group.observed_km_years == pytest.approx(lengths @ ages)
    (axes,) = result.plot()[0].axes
    assert "100 km" in axes.get_ylabel()
    assert "failures per 100 km·year" in summary(result)


def test_the_limits_cover_the_truth():
    assert (registers.coverage(range(40)) >= 80).all()


@pytest.mark.parametrize(
    "form", ["%d.%m.%Y", "%m/%d/%Y", "%d %b %Y", "%B %d, %Y", "%d/%m/%y", "%Y%m%d", "%Y-%m-%d 00:00:00", "%Y/%m/%d"]
)
def test_dates_may_be_spelled_as_in_a_load_table(columns, form):
    for name in "installed", "failure date":
        columns[name] = [each and datetime.date.fromisoformat(each).strftime(form) for each in columns[name]]
    assert figures(columns) == pytest.approx((59.030, 2.7520), rel=3e-5)


def test_a_spreadsheets_day_numbers_and_bare_years_are_read_with_a_note(columns):
    numbers = [(np.datetime64(each) - np.datetime64("1899-12-30")).astype(int) for each in columns["installed"]]
    assert figures(columns | {"installed": numbers}) == pytest.approx((59.030, 2.7520), rel=3e-5)
    years_only = columns | {"installed": [each[:4] for each in columns["installed"]]}
    assert figures(years_only) == figures(
        columns | {"installed": [f"{each[:4]}-07-02" for each in columns["installed"]]}
    )
    assert any("without a day" in each for each in fa.weibull(years_only, until=UNTIL).warnings)


def test_other_headers_units_and_containers(columns):
    frame = pd.read_csv(FILE, parse_dates=["installed", "failure date"])
    frame = frame.rename(columns={"circuit": "Asset No", "installed": "Date of installation", "failure date": "Failed"})
    frame["Length (m)"] = 1000 * frame.pop("length [km]")
    frame.to_excel("register.xlsx", index=False)
    frame.to_csv("register.csv", index=False, sep=";", decimal=",", date_format="%d.%m.%Y")
    Path("register.csv").write_text("# until = 1 Jan 2025\n" + Path("register.csv").read_text())
    for table, until in (frame, datetime.date(2025, 1, 1)), ("register.xlsx", "1 January 2025"), ("register.csv", None):
        assert figures(table, until=until) == pytest.approx((59.030, 2.7520), rel=3e-5)
    dates = columns.pop("failure date")
    by_status = columns | {"end date": dates, "status": ["failed" if each else "running" for each in dates]}
    by_age = {
        "age [years]": years(dates, columns["installed"]),
        "failed": [*map(bool, dates)],
        "length [km]": columns["length [km]"],
    }
    assert figures(by_status) == pytest.approx(figures(by_age, until=None))


def test_a_removal_and_an_earlier_end_both_cut_the_record_short(columns):
    cut = "2015-01-01"
    shorter = fa.weibull(columns, until=cut)
    rows = [row for row in zip(*columns.values(), strict=True) if row[1] < cut]
    removed = [(*row, "") if "" < row[3] <= cut else (*row[:3], "", cut) for row in rows]
    same = fa.weibull(dict(zip([*columns, "removed"], zip(*removed, strict=True), strict=True)), until=UNTIL)
    assert (same.groups[0].scale, same.groups[0].shape) == pytest.approx(
        (shorter.groups[0].scale, shorter.groups[0].shape)
    )
    assert (same.groups[0].failures_per_100km_year, shorter.groups[0].failures_per_100km_year > 0) == (None, True)
    assert any("after the end of the record are not counted" in each for each in shorter.warnings)


def test_late_entry_leaves_out_the_years_before_the_record(columns):
    start = "2005-01-01"
    rows = [row for row in zip(*columns.values(), strict=True) if not "" < row[3] < start]
    table = dict(zip(columns, zip(*rows, strict=True), strict=True))
    entry = np.maximum(years([start] * len(rows), table["installed"]), 0)
    scale, shape = figures(table | {"observed from": [start] * len(rows)})
    assert figures(table | {"entry [years]": entry}) == pytest.approx((scale, shape))
    ages, lengths = years(table["failure date"], table["installed"]), np.array(table["length [km]"], float)
    expected = lengths @ ((ages / scale) ** shape - (entry / scale) ** shape)
    assert expected == pytest.approx(sum(map(bool, table["failure date"])))


def test_groups_are_fitted_apart_and_twice_the_length_has_twice_the_life_for_each_km(columns):
    frame = pd.DataFrame(columns).astype({"length [km]": float})
    longer = frame.assign(**{"length [km]": 2 * frame["length [km]"], "circuit": frame["circuit"] + "b"})
    result = fa.weibull(pd.concat([frame.assign(type="PILC"), longer.assign(type="XLPE")]), until=UNTIL)
    short, long = result.groups
    assert (short.label, long.scale / short.scale) == ("PILC", pytest.approx(2 ** (1 / short.shape)))
    assert (result.common_shape, result.common_shape_test.statistic) == pytest.approx((short.shape, 0), abs=1e-5)


def test_a_register_without_a_failure_gives_a_lower_limit(columns):
    (group,) = fa.weibull(columns | {"failure date": [""] * 60}, until=UNTIL, shape=1).groups
    assert group.scale_limits[0] / YEAR == pytest.approx(group.observed_km_years / math.log(10))


@pytest.mark.parametrize(
    ("changes", "keys", "message"),
    [
        ({}, {"until": None}, "row 1: .* end of the record .*`until="),
        ({}, {"until": "soon"}, "`until=`: 'soon'"),
        ({}, {"until": "02/03/2025"}, "not a clear date"),
        ({"failure date": "1950-01-01"}, {}, "row 3: column 'failure date': '1950-01-01' lies before"),
        ({"installed": "01/02/1990"}, {}, "row 3: .*'01/02/1990' is ambiguous.*date_order"),
        ({"installed": "1990-02-30"}, {}, "row 3: column 'installed': '1990-02-30' is not a valid"),
        ({"installed": ""}, {}, "row 3: .* needs its date of installation"),
        ({"length [km]": "0"}, {}, "row 3: .* above zero"),
        (
            {"circuit": "C001", "installed": "1992-11-29", "length [km]": "3.81"},
            {},
            "row 3: the circuit 'C001' fails twice.*repaired",
        ),
        ({"circuit": "C001", "installed": "1992-11-29"}, {"repaired": True}, "row 3: .* differs from its first row"),
        ({}, {"method": "rank"}, "only by likelihood"),
    ],
)
def test_a_bad_register_names_the_row_and_the_fix(columns, changes, keys, message):
    for name, value in changes.items():
        columns[name][3] = value
    with pytest.raises(fa.InputError, match=message):
        figures(columns, **keys)


def test_an_ambiguous_date_is_settled_by_the_option_and_a_second_column_of_dates_is_never_dropped(columns):
    exact = figures(columns | {"installed": ["1975-02-01"] * 60})
    written = columns | {"installed": ["01/02/1975"] * 60}
    assert figures(written, options=fa.TableOptions(date_order="day-first")) == pytest.approx(exact)
    with pytest.raises(fa.InputError, match="'second fault date' could change the answer"):
        figures(columns | {"second fault date": ["2020-01-01"] + [""] * 59})
    with pytest.raises(fa.InputError, match="for registers only"):
        figures({"time [h]": [41, 77, 96]})


def test_a_failure_on_the_day_of_installation_counts_at_half_a_day(columns):
    columns["failure date"][3] = columns["installed"][3]
    ages = np.maximum(years(columns["failure date"], columns["installed"]), 0.5 / 365.25)
    by_age = {
        "age [years]": ages,
        "failed": [*map(bool, columns["failure date"])],
        "length [km]": columns["length [km]"],
    }
    assert figures(columns) == pytest.approx(figures(by_age, until=None))


def test_a_name_with_a_new_date_of_installation_is_a_new_cable(columns):
    assert figures(columns | {"circuit": ["feeder"] * 60}) == pytest.approx((59.030, 2.7520), rel=3e-5)


def test_the_counted_rates_leave_out_the_years_before_the_record():
    """Ages 10 to 20 hold one failure in 45 km·years, and ages 20 to 30 hold two in 49."""
    table = {
        "installed": ["1990-01-01"] * 7,
        "failure date": ["2005-01-01", "2012-01-01", "2017-01-01", "", "", "", ""],
        "removed": [""] * 6 + ["2015-01-01"],
        "entry [years]": [10, 10, 10, 10, 10, 20, 20],
        "length [km]": [1, 1, 1, 1, 1, 1.5, 1],
    }
    (axes,) = fa.weibull(table, until="2020-01-01").plot()[0].axes
    ages, rates = axes.containers[0].lines[0].get_data()
    assert [*ages, *rates] == pytest.approx([15, 25, 100 / 45, 200 / 49], rel=1e-3)
