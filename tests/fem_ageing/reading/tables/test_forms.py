"""Wide tables, number formats and frames, in the forms that people keep them."""

import contextlib

import numpy as np
import openpyxl
import pandas as pd
import pint
import pytest
import xlwt

import fem_ageing as fa
from support import ROOT, YEAR

INPUTS = ROOT / "tests/inputs"
HOURS = [41, 77, 96, 120, 150]
PLAIN, LAST_SURVIVES = (108.83, 2.924), (116.21, 2.310)


def figures(table):
    (group,) = fa.weibull(table).groups
    return pytest.approx((group.scale / 3600, group.shape), rel=2e-4)


def workbook(name, values, code):
    if name.endswith("xls"):
        sheet = (book := xlwt.Workbook()).add_sheet("a")
        for row, value in enumerate(["time [h]", *values]):
            sheet.write(row, 0, value, xlwt.easyxf(num_format_str=code))
    else:
        sheet = (book := openpyxl.Workbook()).active
        for row, value in enumerate(["time [h]", *values], 1):
            sheet.cell(row, 1, value).number_format = code
    book.save(name)
    return name


def test_the_two_workbooks():
    assert figures(INPUTS / "elapsed-hours.xls") == PLAIN
    assert figures(INPUTS / "conditional-format.xlsx") == LAST_SURVIVES


@pytest.mark.parametrize("name", ["a.xls", "a.xlsx"])
@pytest.mark.parametrize(
    ("code", "size", "expected"),
    [
        ("[h]", 24, PLAIN),
        ("[mm]", 24, PLAIN),
        ("[hh]:mm", 24, PLAIN),
        ('[>=150]">"0;0', 1, LAST_SURVIVES),
        ("[<150]0.0;\\>0", 1, LAST_SURVIVES),
        ('[Red][=150]0"+";General', 1, LAST_SURVIVES),
        ('[<0]0;[<=120]0" h";"≥"0" h"', 1, LAST_SURVIVES),
        ('[<6][h];">"[h]', 24, LAST_SURVIVES),
        ('0;">"0;0', 1, PLAIN),
    ],
)
def test_a_cell_means_what_its_format_shows(name, code, size, expected):
    assert figures(workbook(name, [each / size for each in HOURS], code)) == expected


def test_a_format_that_shows_words_is_not_read_as_its_number():
    with pytest.raises(fa.InputError, match="'running' is not a number"):
        fa.weibull(workbook("a.xlsx", HOURS, '[<150]0;"running"'))


@pytest.mark.parametrize("name", ["wide.clean", "wide-reversed", "wide-with-remarks"])
def test_a_wide_table_in_any_order_and_with_remarks(name):
    assert fa.fit(INPUTS / f"{name}.csv", law="power-arrhenius").parameters["exponent"] == pytest.approx(
        8.9211, abs=1e-4
    )


def test_a_wide_tables_errors_name_the_real_column():
    table = {"20 kV": [5, 7, 9], "Notes": ["a", "b", "b"], "25 kV": [2, "x1", 3]}
    with pytest.raises(fa.InputError, match="row 1: column '25 kV': 'x1' is not a number"):
        fa.weibull(table, options=fa.TableOptions(values="time [h]"))
    result = fa.weibull(table | {"25 kV": [2, 4, 3]}, options=fa.TableOptions(values="time [h]"))
    assert ([each.units for each in result.groups], result.reading.columns[-1].header) == ([3, 3], "20 kV, 25 kV")


def test_the_keys_of_a_concatenation_are_groups():
    frames = {"A": pd.DataFrame({"time [h]": HOURS}), "B": pd.DataFrame({"time [h]": np.multiply(HOURS, 10)})}
    for table, labels in (
        (pd.concat(frames), ["A", "B"]),
        (pd.concat(frames).droplevel(1), ["A", "B"]),
        (pd.concat(frames).assign(batch="x"), ["A, x", "B, x"]),
        (pd.concat(frames, names=["batch", "batch"]).droplevel(1), ["A", "B"]),
    ):
        first, second = fa.weibull(table).groups
        assert ([first.label, second.label], second.scale / first.scale) == (labels, pytest.approx(10))
    assert len(fa.weibull(pd.concat(frames.values())).groups) == 1
    with pytest.raises(fa.InputError, match="both give group"):
        fa.weibull(pd.concat(frames, names=["batch", "batch"]))


def test_durations_keep_their_nanoseconds_and_may_be_in_years():
    def scale(values):
        return fa.weibull({"time": values}).groups[0].scale

    assert scale(pd.to_timedelta(HOURS, unit="ns")) == pytest.approx(108.83e-9, rel=1e-4)
    assert scale(np.array(HOURS, "timedelta64[Y]")) == pytest.approx(108.83 * YEAR, rel=1e-4)
    assert scale(np.array(HOURS, "timedelta64[M]")) == pytest.approx(108.83 * YEAR / 12, rel=1e-4)
    with pytest.raises(fa.InputError, match="'2024-01-01T00:00:00' is a date"):
        scale(pd.date_range("2024-01-01", periods=4))


def test_a_difference_of_temperatures_from_pint():
    units = pint.UnitRegistry()
    keys = {
        "material.thermal_resistivity": 4 * units("delta_degC * m / W"),
        "material.conductivity_temperature_coefficient": 0.08 / units.delta_degC,
    }
    (layer,) = fa.load_study("dc-cable", keys).case.layers
    assert (layer.thermal_resistivity, layer.conductivity.a) == pytest.approx((4, 0.08))
    with pytest.raises(fa.InputError, match="a difference of temperatures"):
        fa.load_study("epr-void", {"service.temperature": 70 * units.delta_degC})


@pytest.mark.parametrize("times", [[1e-90, 1, 1e90], [1, 1 + 1e-13, 1 + 2e-13], [1e-300, 1e-200, 1e-100]])
def test_extreme_numbers_raise_no_warning_of_numpys(times, recwarn):
    with contextlib.suppress(fa.InputError):
        fa.weibull({"time [s]": times}).plot()
    assert not [each for each in recwarn if each.category is RuntimeWarning]
