from pathlib import Path

import pytest

import fem_ageing as fa
from fem_ageing.reading.keys.types import Supply
from fem_ageing.reading.tables.loads import read_load
from support import write


def read(stamps, order=None, period=None, header="timestamp"):
    rows = "".join(f"{stamp},{100 + index}\n" for index, stamp in enumerate(stamps))
    table = read_load(
        Path(write("load.csv", f"{header},current [A]\n{rows}")),
        fa.TableOptions(),
        temperature_key=None,
        peak_current=None,
        date_order=order,
        period=period,
        supply=Supply(),
    )
    return (table.durations / 3600).tolist(), table.current.tolist(), " ".join(table.notes)


def day(date, hours, zone=""):
    return [f"{date} {hour:02}:00{zone}" for hour in hours]


def test_a_gap_is_reported_and_left_out():
    durations, _, notes = read(day("2024-01-10", [0, 1, 2, 3, 4, 8]))
    assert durations == [1] * 6
    assert "1 gap(s), 3 h in all, follow row 6" in notes


def test_a_duplicate_is_reported_and_its_highest_load_kept():
    _, current, notes = read(day("2024-01-10", [0, 1, 1, 2]))
    assert current == [100, 102, 103]
    assert "duplicate time(s) at row 4" in notes


@pytest.mark.parametrize(
    "stamps",
    [
        day("2024-03-31", [0, 1, 3, 4, 5]),
        day("2024-10-27", [0, 1, 2, 2, 3]),
        day("2024-10-27", [1, 2], "+02:00") + day("2024-10-27", [2, 3, 4], "+01:00"),
    ],
)
def test_a_clock_change_is_reported_and_keeps_every_row(stamps):
    durations, _, notes = read(stamps)
    assert durations == [1] * 5
    assert "the clock changes" in notes


def test_the_order_of_day_and_month_is_never_guessed():
    stamps = ["01/02/2024", "02/02/2024", "03/02/2024"]
    with pytest.raises(fa.InputError, match="date_order"):
        read(stamps)
    assert read(stamps, "day-first")[0] == read(["12.02.2024", "13.02.2024", "14.02.2024"])[0] == [24] * 3
    assert read(stamps, "month-first")[0][0] == 31 * 24


def test_uneven_hours_need_the_period():
    with pytest.raises(fa.InputError, match=r"load\.period"):
        read([0, 6, 8, 18], header="time [h]")
    assert read([0, 6, 8, 18], period=86400, header="time [h]")[0] == [6, 2, 10, 6]


def test_time_that_runs_backwards_is_refused():
    with pytest.raises(fa.InputError, match=r"row 4.*earlier"):
        read([0, 2, 1, 3], header="time [h]")
