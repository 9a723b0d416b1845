import datetime
import zipfile

import openpyxl
import pytest
import xlwt
from openpyxl.styles import Font

import fem_ageing as fa
from fem_ageing.reading.cells import workbooks

HOURS = (112, 187, 243, 305, 371, 428)


def _xlsx():
    book = openpyxl.Workbook()
    book.active.append(["group", "time", "change [%]"])
    for row, hours in enumerate((*HOURS, 9000), 2):
        book.active.append(["A" if row == 2 else None, datetime.timedelta(hours=hours), hours / 1e4])
        book.active.cell(row, 3).number_format = "0.00%"
    book.active.merge_cells("A2:A8")
    book.active.row_dimensions[8].hidden = True
    book.save("t.xlsx")
    return "t.xlsx"


def _xls():
    page = (book := xlwt.Workbook()).add_sheet("lives")
    for column, name in enumerate(["group", "time", "change [%]"]):
        page.write(0, column, name)
    page.write_merge(1, 7, 0, 0, "A")
    for row, hours in enumerate((*HOURS, 9000), 1):
        page.write(row, 1, hours / 24, xlwt.easyxf(num_format_str="[h]:mm"))
        page.write(row, 2, hours / 1e4, xlwt.easyxf(num_format_str="0.00%"))
    page.row(7).hidden = True
    book.save("t.xls")
    return "t.xls"


def _ods():
    def cell(text, facts='office:value-type="string"'):
        return f"<table:table-cell {facts}><text:p>{text}</text:p></table:table-cell>"

    rows = [f"<table:table-row>{cell('group')}{cell('time')}{cell('change [%]')}</table:table-row>"]
    for row, hours in enumerate((*HOURS, 9000)):
        rows.append(
            ('<table:table-row table:visibility="filter">' if row == 6 else "<table:table-row>")
            + ("<table:covered-table-cell/>" if row else cell("A", 'table:number-rows-spanned="7"'))
            + cell(f"{hours}:00", f'office:value-type="time" office:time-value="PT{hours}H00M00S"')
            + cell(f"{hours / 100}%", f'office:value-type="percentage" office:value="{hours / 1e4}"')
            + '<table:table-cell table:number-columns-repeated="16381"/></table:table-row>'
        )
    rows.append('<table:table-row table:number-rows-repeated="1048000"><table:table-cell/></table:table-row>')
    spaces = " ".join(f'xmlns:{x}="urn:oasis:names:tc:opendocument:xmlns:{x}:1.0"' for x in ("office", "table", "text"))
    with zipfile.ZipFile("t.ods", "w") as archive:
        archive.writestr(
            "content.xml", f'<office:x {spaces}><table:table table:name="a">{"".join(rows)}</table:table></office:x>'
        )
    return "t.ods"


@pytest.mark.parametrize("make", [_xlsx, _xls, _ods])
def test_a_cell_means_what_the_sheet_shows(make):
    found = fa.trend(make(), "10 %", model="linear")
    assert (found.condition, len(found.points), found.life_s) == ("A", 6, pytest.approx(1000 * 3600))
    assert "1 hidden or filtered row(s), from row 8" in " ".join(found.warnings)


def _book(rows):
    book = openpyxl.Workbook()
    for number, value in rows.items():
        book.active.cell(number, 1, value)
    return book


def test_no_row_is_dropped_for_lying_far_down_and_styles_beyond_the_table_do_nothing():
    book = _book({1: "time [h]", 2: 10, 3: 20, 1_040_000: 40})
    book.active.cell(2, 16384).font = book.active.cell(1_048_576, 1).font = Font(bold=True)
    book.save("t.xlsx")
    assert fa.weibull("t.xlsx").groups[0].failures == 3


def test_a_unit_or_a_sign_in_the_number_format_counts():
    book = _book({1: "time [h]", 2: 10, 3: 1200, 4: 40})
    book.active["A3"].number_format, book.active["A4"].number_format = '0 "min"', '">"0'
    book.save("t.xlsx")
    (sample,) = fa.weibull("t.xlsx").samples
    assert (sample.lower.tolist(), sample.failed.tolist()) == ([36000, 72000, 144000], [True, True, False])


def test_describing_the_columns_does_not_skip_the_check_for_several_sheets():
    book = _book({1: 10, 2: 20, 3: 40})
    book.copy_worksheet(book.active)
    book.save("t.xlsx")
    with pytest.raises(fa.InputError, match="sheet="):
        fa.weibull("t.xlsx", options=fa.TableOptions(columns=["time [h]"]))


def test_too_many_rows_are_refused_before_they_are_parsed(monkeypatch):
    _book(dict.fromkeys(range(1, 1200), 5)).save("t.xlsx")
    monkeypatch.setattr(workbooks, "MOST_ROWS", 100)
    monkeypatch.setattr(openpyxl, "load_workbook", None)
    with pytest.raises(fa.InputError, match="more than 1,000,000 rows"):
        fa.weibull("t.xlsx")
