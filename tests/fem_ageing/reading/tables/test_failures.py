from pathlib import Path

import numpy as np
import openpyxl
import pytest

import fem_ageing as fa
from fem_ageing.reading.cells import source
from fem_ageing.reading.tables.failures import read_failures
from support import write

CLEAN = "voltage [kV],temperature [°C],time [h],failed\n10.5,70,25200,0\n20,70,310.5,1\n20,90,12.25,1\n"
VARIANTS = {
    "tabs": CLEAN.replace(",", "\t"),
    "blanks": CLEAN.replace(",", "   "),
    "semicolons and decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "preamble": "Breakdown tests, series 4\nVoltage was AC, 50 Hz\n\n" + CLEAN,
    "blank rows": CLEAN.replace("\n", "\n,,,\n\n"),
    "upper case": CLEAN.upper(),
    "round brackets": CLEAN.replace("[", "(").replace("]", ")"),
    "words": CLEAN.replace("failed", "status").replace(",0\n", ",Suspended\n").replace(",1\n", ",FAILED\n"),
    "censored": CLEAN.replace("failed", "censored").replace(",0\n", ",yes\n").replace(",1\n", ",no\n"),
    "thousands": CLEAN.replace("25200", '"25,200"'),
    "untested": CLEAN + "30,90,NA,\n30,70,-,\n",
    "units in a row": CLEAN.replace(
        "voltage [kV],temperature [°C],time [h],failed", "voltage,temperature,time,failed\nkV,°C,h,"
    ),
    "beyond": "voltage [kV],temperature [°C],time [h]\n10.5,70,>25200\n20,70,310.5\n20,90,12.25\n",
    "other units": "failed,time [min],temperature [K],voltage [V]\n"
    "0,1512000,343.15,10500\n1,18630,343.15,2e4\n1,735,363.15,2e4\n",
}


def read(path, **options):
    table = read_failures(Path(path), fa.TableOptions(**options))
    return np.array(
        [table.lower, table.upper, table.count, *(table.conditions[key] for key in sorted(table.conditions))]
    ).tolist()


EXPECTED = [[90720000, 1117800, 44100], [np.inf, 1117800, 44100], [1, 1, 1], [343.15, 343.15, 363.15], [10.5, 20, 20]]


@pytest.mark.parametrize("name", VARIANTS)
def test_each_form_reads_as_the_clean_file(name):
    assert read(write("t.txt", VARIANTS[name])) == EXPECTED


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_each_encoding(encoding):
    assert read(write("t.csv", CLEAN, encoding)) == EXPECTED


def test_a_workbook_and_its_sheets():
    book = openpyxl.Workbook()
    for row in (
        ["Series 4"],
        [],
        CLEAN.split("\n")[0].split(","),
        [10.5, 70, 25200, False],
        [20, 70, 310.5, True],
        [20, 90, 12.25, True],
    ):
        book.active.append(row)
    book.save("t.xlsx")
    assert read("t.xlsx") == EXPECTED
    book.copy_worksheet(book.active).title = "Again"
    book.save("t.xlsx")
    with pytest.raises(fa.InputError, match="sheet="):
        read("t.xlsx")
    assert read("t.xlsx", sheet="Again") == EXPECTED


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ('B63 (s) of films\nTemperature (°C),70 kV/mm,80 kV/mm\n70,NA,630.5\n140,"25,200",490\n', {}),
        ("temperature [degC];70;80\n70;-;630,5\n140;25200;490\n", {"across": "field [kV/mm]", "values": "b63 [s]"}),
    ],
)
def test_the_wide_form(text, options):
    long = "temperature [degC],field [kV/mm],b63 [s]\n70,80,630.5\n140,70,25200\n140,80,490\n"
    assert read(write("wide.csv", text), **options) == read(write("long.csv", long))


@pytest.mark.parametrize(
    ("old", "new", "message", "options"),
    [
        ("temperature [°C]", "temperature", "no unit.*column=", {"column": {"temperature": "temperature [degC]"}}),
        ("temperature [°C]", "oven [°C]", "looks like a test condition", {"column": {"oven": "temperature"}}),
        ("failed", "status", "row 2.*failed=", {"failed": ["1"], "survived": ["0"]}),
        ("failed", "flag", "may say which units failed", {"column": {"flag": "failed"}}),
        ("time [h]", "t1 [h]", "no column holds times", {"column": {"3": "time"}}),
    ],
)
def test_what_is_ambiguous_names_the_option_that_settles_it(old, new, message, options):
    path = write("t.csv", CLEAN.replace(old, new))
    with pytest.raises(fa.InputError, match=rf"t\.csv.*{message}"):
        read(path)
    assert read(path, **options) == EXPECTED


def test_a_lone_comma_may_be_decimal_or_thousands():
    path = write("t.csv", "time [s];failed\n25,200;1\n7;1\n")
    with pytest.raises(fa.InputError, match=r"row 2.*decimal="):
        read(path)
    assert [read(path, decimal=mark)[0][0] for mark in ("point", "comma")] == [25200, 25.2]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("20,70,-5,1", "above zero"),
        ("20,70,nan,1", "not a number"),
        ("20,70,1e999,1", "too large"),
        ("20,70,,1", "empty"),
        ("20,-300,5,1", "absolute zero"),
        ("20,70,5,2", "could mean"),
        ("20,70,25,200,1", "5 cells"),
        ("20,70,5 kg,1", "kg"),
        (",70,5,1", "not a number"),
        ("Total,,25522,2", "not a measurement"),
    ],
)
def test_a_bad_row_is_named(row, message):
    with pytest.raises(fa.InputError, match=rf"t\.csv: row 5.*{message}"):
        read(write("t.csv", f"{CLEAN}{row}\n"))


@pytest.mark.parametrize("data", [b"", b"time [h]\n", b"PK\x03\x04broken", b"\xd0\xcf\x11\xe0old", bytes(range(256))])
def test_a_file_that_is_no_table_is_refused(data):
    Path("t.csv").write_bytes(data)
    with pytest.raises(fa.InputError, match=r"t\.csv"):
        read("t.csv")


def test_a_file_beyond_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(source, "MOST_BYTES", 50)
    with pytest.raises(fa.InputError, match="larger than the limit"):
        read(write("t.csv", CLEAN))
