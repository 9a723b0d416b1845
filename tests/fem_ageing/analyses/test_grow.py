"""A growth that is read at any time, its film, and the other tools of a growth study."""

import math
import re
from pathlib import Path
from typing import ClassVar

import numpy as np
import pytest
from PIL import Image

import fem_ageing as fa
from fem_ageing.analyses.convergence.orders import OrderRow, slope_of
from fem_ageing.analyses.sweep.grid import Axis
from fem_ageing.analyses.sweep.ranking import rank_grid
from fem_ageing.output.plots.sweeps import Variable, panels_along
from support import cli, cli_json, void


@pytest.fixture(scope="module")
def path():
    return fa.grow("floating-void")


@pytest.mark.parametrize("share", [0.23, 0.52, 0.8, 0.97])
def test_the_remaining_life_is_that_of_a_study_which_starts_from_the_cavity(path, share):
    moment = path.at(share * path.life_s)
    shape = moment.state.parts[0].shape
    again = fa.grow("floating-void", {"defects": [void(shape.middle, shape.cap)], "growth.inception": "0.1 kV/mm"})
    assert moment.remaining_life_s == pytest.approx(again.life_s, abs=again.life_error_s + path.life_error_s)
    assert moment.length_mm == pytest.approx(np.ptp(moment.outlines_mm[0][:, 0]), rel=1e-5)


def test_the_field_at_a_moment(path):
    start = fa.solve_field("floating-void", discharged=True)
    assert path.at(0).field().peak_field_kV_per_mm == start.peak_field_kV_per_mm
    last = path.growth.trajectory.stages[-1]
    later = path.at(path.life_s - last.duration + last.times[20])
    assert later.field().peak_field_kV_per_mm == pytest.approx(last.fields[20, 0], rel=1e-3)
    assert path.at(path.life_s).length_mm == pytest.approx(5.5)


@pytest.mark.parametrize("time", [-1, "10 years", math.nan])
def test_a_time_outside_the_life_is_refused(path, time):
    with pytest.raises(fa.InputError, match=r"give a time from 0 to the life of 9\.34"):
        path.at(time)


def test_a_void_that_waits_for_a_surge_keeps_its_size_and_its_gas():
    path = fa.grow("surge", {"numerics.tolerance": 0.05})
    before, after = (path.at(each * path.events[0].time_s).state.parts[0] for each in (0.9, 1.1))
    assert (before, after.conducting) == (path.study.defects[0], True)


class BySize(fa.LifeLaw):
    """A tip covers a millimetre in as many seconds as the product of these powers."""

    name = "by-size"
    parameters: ClassVar = (fa.Parameter("of_length", ""), fa.Parameter("of_radius", ""))

    def log_life(self, p, s):
        return p["of_length"] * np.log(s.cavity_length) + p["of_radius"] * np.log(s.tip_radius) + 0 * s.field


@pytest.mark.parametrize(
    ("study", "keys", "powers", "life"),
    [
        ("epr-void", {}, (1, 0), (5.5**2 - 0.2**2) / 2),
        ("epr-void", {}, (0, 2), (5.5**3 - 0.2**3) / 12),
        ("epr-void", {"growth.shape": "channel"}, (1, 1), 0.1 * (5.5**2 - 0.2**2) / 2),
        ("floating-void", {}, (1, 0), (3**2 - 0.4**2) / 4 + (5.5**2 - 3**2) / 2),
    ],
)
def test_a_law_reads_the_length_of_the_cavity_and_the_radius_of_its_tip(study, keys, powers, life):
    fa.register_law(BySize)
    law = {"of_length": powers[0], "of_radius": powers[1], "specimen_thickness": "1 mm"}
    keys = keys | {"material.by-size": law, "growth.laws": "by-size", "material.strength": "1e8 kV/mm"}
    assert fa.run(study, keys | {"numerics.tolerance": 0.01}).life_s == pytest.approx(life, rel=3e-3)


def test_a_fit_goes_straight_into_a_study_with_its_uncertainty():
    fitted = fa.fit("cao-epr-films", "crine")
    fa.save(fitted, "fit", report=False)
    keys = {"growth.laws": "crine", "material.crine": fitted}
    by_file = fa.run("epr-void", keys | {"material.crine": {"file": str(Path("fit/fit.toml").resolve())}})
    assert fa.run("epr-void", keys).life_s == by_file.life_s
    assert fa.run("epr-void", keys | {"material.crine": fitted.parameter_set}).life_s == by_file.life_s
    (spread,) = fa.sweep("epr-void", overrides=keys, samples=16, workers=0).uncertainty
    assert spread.limits_s[0] < 0.99 * by_file.life_s < 0.98 * spread.limits_s[1]


def test_a_film_has_true_times_and_each_picture_is_a_file():
    life = cli_json("run", "epr-void", "--frames", "4", "--figures", "pdf", "--no-report", "--out", "out")["life_s"]
    entries = re.findall(r'timestep="(.*?)" file="(.*?)"', Path("out/growth.pvd").read_text(encoding="utf-8"))
    times = [float(time) for time, _ in entries]
    assert (times[0], times[-1], times) == (0, pytest.approx(life, rel=1e-4), sorted(set(times)))
    assert all(Path("out", name).is_file() for _, name in entries)
    with Image.open("out/growth.gif") as film:
        assert film.n_frames == len(entries) == 4
    assert [each.read_bytes()[:4] for each in Path("out").glob("run-*.pdf")] == [b"%PDF"] * 6


def test_too_many_frames_and_a_film_of_nothing_are_refused(path):
    with pytest.raises(fa.InputError, match="from 2 to 500"):
        path.animate("a.gif", frames=501)
    with pytest.raises(fa.InputError, match="no defect grows"):
        fa.save(fa.run("cooper-xlpe"), "out", frames=3)
    assert "use pdf, svg or png" in cli("run", "epr-void", "--figures", "jpg").stderr


def test_the_observed_order_rises_with_the_order_of_the_element():
    found = fa.converge("epr-void", steps=["0.4 mm", "0.2 mm", "0.1 mm"], levels=3, orders=[1, 2, 3])
    assert [each.observed_order for each in found.orders] == pytest.approx([2, 4, 6], rel=0.2)
    assert found.mesh.observed_order is None
    assert len(found.plot()) == 1


@pytest.mark.parametrize(
    ("errors", "order"),
    [
        ([16e-3, 4e-3, 1e-3], 2),
        ([16e-3, 4e-3, 1e-3, 1e-7], 2),
        ([16e-3, -4e-3, 1e-3], None),
        ([16e-3, 4e-3, 1e-7], None),
    ],
)
def test_no_order_is_given_from_noise_or_across_a_change_of_sign(errors, order):
    rows = [OrderRow(4**k, 1 + error, 0.5**k, error) for k, error in enumerate(errors)]
    assert slope_of(rows, 1e-6) == order


def test_a_full_grid_ranks_its_inputs():
    axes = [Axis(("a",), [(0,), (1,)]), Axis(("b",), [(0,), (1,)])]
    found = rank_grid(axes, np.exp([0.0, 2, 1, 3]))
    assert [(each.input, each.share) for each in found] == [("b", pytest.approx(0.8)), ("a", pytest.approx(0.2))]


def test_every_curve_of_a_sweep_is_in_one_panel():
    grid = np.indices((3, 11, 2)).reshape(3, -1)
    variables = [Variable(name, name, list(map(str, row)), row, "") for name, row in zip("abc", grid, strict=True)]
    panels = panels_along(variables[0], variables)
    assert sorted(row for panel in panels for rows in panel.curves.values() for row in rows) == list(range(66))
    assert max(len(each.curves) for each in panels) == 8


def test_a_quiet_void_stands_at_the_edge_of_a_sweeps_plot():
    found = fa.sweep("epr-void", {"service.voltage": ["3 kV", "10 kV", "15 kV"]}, workers=0)
    (axes,) = found.plot()[0].axes
    curve, marks = axes.lines
    assert (np.isnan(curve.get_ydata()).tolist(), list(marks.get_xdata())) == ([True, False, False], [3])
    assert (axes.get_xlabel(), axes.get_ylim()[1] < 100) == ("voltage (kV)", True)


def test_studies_are_compared():
    other = fa.load_study("epr-void", {"defects.0.radius": "100 um", "service.voltage": "20 kV"})
    found = fa.compare(["epr-void", other])
    assert [(each.key, each.values) for each in found.differences] == [("service.voltage", ("15 kV", "20 kV"))]
    assert found.rows[0].life_s / found.rows[1].life_s == pytest.approx((20 / 15) ** 4, rel=0.02)
    assert [len(each.axes[0].lines) for each in found.plot()] == [2]
    rows = cli_json("compare", "datasheet-132kv", "cooper-xlpe", "--no-report")["rows"]
    assert [(bool(each["title"]), each["verdict"]["decision"]) for each in rows] == [(True, "pass"), (True, "fail")]
    assert "2 to 12 studies" in cli("compare", "epr-void").stderr
