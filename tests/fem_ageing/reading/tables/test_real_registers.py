"""Dates as programs export them, and registers with bad rows."""

from datetime import datetime, timedelta

import numpy as np
import pytest

import fem_ageing as fa
from fem_ageing.reading.cells.dates import is_date, order_shown, read_written
from support import INPUTS, cli, write

FORMS = """%Y-%m-%d|%Y-%m-%d %H:%M|%Y-%m-%dT%H:%M:%S|%Y-%m-%dT%H:%M:%S.000Z|%Y-%m-%d %H:%M:%S+01:00|%Y%m%d|%Y/%m/%d
%Y/%m/%d %H:%M:%S+00|%Y.%m.%d|%Y-%m-%d %H:%M:%S.0000000|%d.%m.%Y|%d.%m.%y|%d.%m.%Y %H.%M|%d.%m.%Y, %H:%M Uhr|%d/%m/%Y
%d/%m/%Y %Hh%M|%d-%m-%Y|%m/%d/%Y|%m/%d/%y|%m/%d/%y %I:%M:%S %p|%m-%d-%Y %I:%M%p|%d-%b-%y|%d-%b-%Y|%d%b%Y:%H:%M:%S
%d %B %Y
%B %d, %Y|%b %d %Y %I:%M%p|%A, %B %d, %Y|%a, %d %b %Y %H:%M:%S GMT|%a %b %d %H:%M:%S %Y|%a %d.%m.%Y|%d %m %Y|%Y-%b-%d
%d-%b-%y %I.%M.%S.000000 %p|%a %b %d %Y %H:%M:%S GMT+0100 (CET)|%m/%d/%Y %H:%M CEST|%Y%m%d%H%M%S"""


@pytest.mark.parametrize("form", FORMS.replace("\n", "|").split("|"))
def test_seeded_dates_come_back_from_every_form(form):
    minutes = np.random.default_rng(0).integers(0, 75 * 365 * 1440, 150).tolist()
    stamps = [datetime(1950, 1, 1) + timedelta(minutes=each) for each in minutes]
    cells = [each.strftime(form) for each in stamps]
    order = order_shown(cells)
    found = [read_written(cell, order).not_after(datetime(2026, 1, 1)).replace(tzinfo=None) for cell in cells]
    assert found == [each if "%M" in form else each.replace(hour=0, minute=0) for each in stamps]


@pytest.mark.parametrize(
    ("cells", "stamp"),
    [
        (
            ("Nov 1992", "Nov-92", "November 1992", "11/1992", "1992-11", "11.1992", "nov. 1992", "1992/11"),
            "1992-11-15",
        ),
        (("Nov-05", "Nov 05"), "2005-11-15"),
        (("1992", "1992.0"), "1992-07-02"),
        (
            ("5. März 2024", "mar. 5 mars 2024", "Dienstag, 5. März 2024", "5 marzo 2024", "March 5th, 2024"),
            "2024-03-05",
        ),
        (("14 juillet 1989", "1989-07-13 24:00"), "1989-07-14"),
    ],
)
def test_months_years_and_other_languages(cells, stamp):
    assert {f"{read_written(each, None).not_after(datetime(2026, 1, 1)):%Y-%m-%d}" for each in cells} == {stamp}


@pytest.mark.parametrize(
    "cell",
    [
        "5-Nov",
        "12",
        "921129",
        "1992.5",
        "11/05",
        "March",
        "13:00",
        "31/02/2020",
        "11/29/1992",
        "92-11-29",
        "1.5 m",
        "2020-13-01",
    ],
)
def test_what_is_no_whole_date_of_its_column_is_refused(cell):
    with pytest.raises(ValueError, match="is not a"):
        read_written(cell, "day-first")


def test_names_and_numbers_are_no_dates():
    assert not any(map(is_date, ["March", "May 12", "20200101", "C001", "11 kV", "1.5", "Sat 3", "2020"]))


def life(name, **more):
    result = fa.weibull(INPUTS / f"register{name}.csv", until="2025-01-01", **more)
    return (result.groups[0].scale / (365.25 * 86400), result.groups[0].shape), result


@pytest.mark.parametrize(
    ("name", "within"), [(".clean", 3e-5), ("-month-names", 5e-3), ("-short-years", 3e-5), ("-slashes-and-zone", 3e-5)]
)
def test_a_register_in_any_form_of_date(name, within):
    figures, result = life(name)
    assert figures == pytest.approx((46.138, 1.9419), rel=within)
    assert not any("entry=" in each for each in result.warnings)


@pytest.mark.parametrize("name", ["-unknown-dates", "-bad-rows"])
def test_bad_rows_are_counted_and_can_be_left_out(name):
    refusal = cli("weibull", INPUTS / f"register{name}.csv", "--until", "2025-01-01").stderr
    assert "3 of its" in refusal
    assert "--skip-bad-rows" in refusal
    figures, result = life(name, skip_bad_rows=True)
    assert figures == pytest.approx((47.239, 1.9576), rel=3e-5)
    assert result.reading.skipped == 3
    assert (
        f"3 bad row(s) are left out, and {result.reading.skipped_failures} of them were failures" in result.warnings[0]
    )


def test_hundreds_of_bad_rows_give_one_refusal_by_kind():
    good = (INPUTS / "register.clean.csv").read_text()
    kinds = "soon,1,|,1,2001-01-01|0001-01-01,1,|1990-01-01,?m,|1990-01-01,0,|"
    kinds += "1990-01-01,1,1980-01-01|1990-01-01,1,1899-12-30"
    bad = "".join(f"X{k}-{n},{row}\n" for k, row in enumerate(kinds.split("|")) for n in range(50))
    with pytest.raises(fa.InputError, match="350 of its") as refusal:
        fa.weibull(write("register.csv", good + bad), until="2025-01-01")
    assert str(refusal.value).count("\n  50 like row") == 7
    result = fa.weibull("register.csv", until="2025-01-01", skip_bad_rows=True)
    assert (result.reading.skipped, result.reading.skipped_failures) == (350, 150)
    assert result.groups[0].scale == pytest.approx(life(".clean")[1].groups[0].scale)


def test_a_date_that_never_comes_is_none_and_a_heap_on_the_epoch_is_named():
    rows = (INPUTS / "register.clean.csv").read_text().replace(",\n", ",9999-12-31\n")
    assert fa.weibull(write("a.csv", rows), until="2025-01-01").groups[0].shape == pytest.approx(1.9419, rel=3e-5)
    rows += "".join(f"X{n},1970-01-01,1,\n" for n in range(9))
    assert "9 times the date 1970-01-01" in " ".join(fa.weibull(write("b.csv", rows), until="2025-01-01").warnings)


@pytest.mark.parametrize(
    ("name", "more"), [("-late-log.clean", {}), ("-entry-line", {}), ("-late-log", {"entry": "2010-01-01"})]
)
def test_the_start_of_the_record(name, more):
    figures, result = life(name, repaired=True, **more)
    assert figures == pytest.approx((41.214, 1.2465), rel=5e-5)
    assert result.warnings == ()


def test_a_log_that_starts_late_is_noticed():
    done = cli("weibull", INPUTS / "register-late-log.csv", "--until", "2025-01-01", "--repaired", "--no-report")
    assert "The first failure is on 2010-0" in done.stdout
    assert "--entry" in done.stdout


@pytest.mark.parametrize("more", [{}, {"until": "2025-01-01"}])
def test_a_log_without_ages_is_refused_with_its_own_header(more):
    with pytest.raises(fa.InputError, match="Its columns are: TICKET, INCIDENT_DATE, FEEDER, CAUSE"):
        fa.weibull(INPUTS / "fault-log.csv", **more)


def test_a_line_with_a_key_that_is_not_used_is_named():
    table = "# thickness = 1 mm\n# test date = May\nfield [kV/mm],time [h]\n8,50\n8,70\n# shape = 2\n9,20\n9,30\n"
    unused = "'# test date = May', '# shape =' below the header are not used."
    assert f"t.csv: the line(s) {unused}" in fa.fit(write("t.csv", table), "inverse-power").warnings
    assert f"t.csv: the line(s) '# thickness = 1 mm', {unused}" in fa.weibull("t.csv").warnings
    load = write("load.csv", "# unit = kA\ntime [h],current [A]\n0,100\n1,200\n")
    assert any("'# unit = kA'" in each for each in fa.run("load-cycle", {"load.table": load}).warnings)
