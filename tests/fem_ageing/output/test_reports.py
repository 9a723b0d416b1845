import html
import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

import fem_ageing as fa
from fem_ageing.output.page import life, measured
from support import write, write_columns

TITLE = "<script>alert(1)</script> [bold]$x^$ \x1b[31m"


def lives():
    field = np.repeat([8, 10, 12], 8)
    times = 6e6 * (field / 10) ** -4.0 * np.random.default_rng(0).weibull(3, 24)
    return write_columns(
        "t.csv",
        {"field [kV/mm]": field, "temperature [K]": 348, "time [s]": np.minimum(times, 1.5e7), "failed": times < 1.5e7},
    )


def trees():
    return write("t.csv", "time [h],frequency [Hz],field [kV/mm],length [um]\n100,50,3,40\n400,50,3,85\n900,50,3,118\n")


POPULATION = {"density": "0.1 1/m", "radius": "0.2 mm", "position": "7 mm", "samples": 1000}
FIXED = {"numerics.dimension": 2, "growth.shape": "round"}
RESULTS = {
    "passed test": (lambda: fa.run("datasheet-132kv"), 2),
    "quiet void": (lambda: fa.run("quiet-void", FIXED), 2),
    "instant failure": (lambda: fa.run("epr-void", {"service.voltage": "600 kV"} | FIXED), 4),
    "load cycle": (lambda: fa.run("load-cycle"), 2),
    "population": (
        lambda: fa.run("cooper-xlpe", {"population": POPULATION, "design.target_life": "1 year"} | FIXED),
        3,
    ),
    "field": (lambda: fa.solve_field("dc-void", discharged=True), 2),
    "converge": (lambda: fa.converge("epr-void", levels=3, orders=[2]), 1),
    "nothing to converge": (lambda: fa.converge("quiet-void"), 0),
    "sweep": (
        lambda: fa.sweep("cooper-xlpe", {"service.voltage": "5,20,30 kV", "shells.count": [0, 9, 99]}, workers=0),
        3,
    ),
    "uncertainty": (lambda: fa.sweep("uncertain-void", samples=16, workers=0), 1),
    "weibull": (lambda: fa.weibull(lives()), 1),
    "fit": (lambda: fa.fit(lives(), ["inverse-power", "exponential"], at="5 kV/mm", kalman=True, quantiles=True), 2),
    "far prediction": (lambda: fa.fit("cao-epr-films", "crine", at="10 kV/mm, 70 degC"), 3),
    "activation": (lambda: fa.activation(lives(), "cooper-xlpe-cable", at="9 kV/mm"), 2),
    "trend": (lambda: fa.trend("cao-inception", exclude=["350 h"]), 1),
    "water tree": (lambda: fa.fit_water_tree(trees(), "100 MPa"), 1),
}


@pytest.mark.parametrize("name", RESULTS)
def test_each_kind_of_result_has_a_summary_and_a_self_contained_report(name):
    compute, pictures = RESULTS[name]
    result = compute()
    page = next(path for path in fa.save(result, "out") if path.suffix == ".html").read_text(encoding="utf-8")
    assert re.findall(r'(?:src|href)="(.{14})', page) == ["data:image/png"] * pictures
    text = html.unescape(re.sub(r"base64,[^\"]*", "", page))
    assert not re.search(r"\b(nan|None)\b", text + fa.summary(result))
    left_out = [warning for warning in result.warnings if warning not in text]
    assert not left_out or not result.evidence.findings.sound_is_judged
    assert all(" law" in each for each in left_out)


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    folder, result = tmp_path_factory.mktemp("report"), fa.run("epr-void", {"title": TITLE})
    fa.save(result, folder)
    return result, (folder / "report.html").read_text(encoding="utf-8")


def test_users_text_stays_text(report):
    result, page = report
    assert "<script" not in page
    assert fa.summary(result).startswith(TITLE.replace("\x1b", " "))
    table = write(
        "t.csv", "group,time [h]\n" + "".join(f"{name},{time}\n" for name in ("$x^$", "<b>") for time in (1, 2, 4))
    )
    fa.save(fa.weibull(table), "out")
    assert "<b>" not in Path("out/weibull.html").read_text(encoding="utf-8")


def test_the_report_renders_in_a_browser(report):
    browser = os.environ.get("FEM_AGEING_BROWSER") or shutil.which("chromium") or shutil.which("google-chrome")
    if not browser:
        pytest.skip("no Chromium found; set FEM_AGEING_BROWSER")
    # The report allows no script, so a page that frames it does the measuring.
    write("report.html", report[1])
    probe = """const d = this.contentDocument, e = d.documentElement; document.title = JSON.stringify({
        widths: [...d.images].map(i => i.naturalWidth), overflow: e.scrollWidth - e.clientWidth,
        headings: [...d.querySelectorAll('h1, h2')].map(h => h.innerText)})"""
    write("frame.html", f'<iframe src="report.html" width="700" onload="{probe}"></iframe>')
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking disable-component-update"
    flags += " disable-sync allow-file-access-from-files dump-dom" + " no-sandbox" * (
        hasattr(os, "geteuid") and os.geteuid() == 0
    )
    line = [browser, *(f"--{flag}" for flag in flags.split()), f"--user-data-dir={Path('profile').resolve()}"]
    done = subprocess.run(
        [*line, Path("frame.html").resolve().as_uri()], capture_output=True, text=True, timeout=120, check=True
    )
    seen = json.loads(html.unescape(re.search("<title>(.*)</title>", done.stdout)[1]))
    assert (len(seen["widths"]), seen["overflow"]) == (6, 0)
    assert min(seen["widths"]) > 1000
    assert seen["headings"][0].startswith("<script>")
    assert seen["headings"][1:] == [
        *("Checks", "Life, for information", "Cable and duty", "Defects", "Warnings", "Field at the defects", "Growth"),
        *("Numerics", "Assumptions", "Sources"),
    ]


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (25.526821, 2.74e-5, "25.526821 ± 0.000027"),
        (49.2871, 0.0996, "49.29 ± 0.10"),
        (123456.7, 1234, "123,500 ± 1,200"),
        (3.14346e8, 1.26e4, "(3.14346 ± 0.00013)e8"),
    ],
)
def test_a_value_is_rounded_where_its_error_is(value, error, text):
    assert measured(value, error) == text


def test_a_life_whose_error_is_not_known_is_shown_without_one():
    assert life(7200.0, float("nan")) == "2 h (0.0002282 years)"


def test_the_first_page_stands_alone():
    keys = {"report.project": "<b>A utility</b>", "cable.length": "10 km"}
    page = next(path for path in fa.save(fa.run("datasheet-132kv", keys), "out") if path.suffix == ".html")
    first = page.read_text(encoding="utf-8").split("</section>")[0].split("<body>")[1]
    wanted = "&lt;b&gt;A utility", "Pass: ", "not checked", "Checks", "for 100 m: 147 years", "the whole 10 km", "<img"
    assert [first.count(each) > 0 for each in wanted] == [True] * 7
    assert first.count("<img") == 1
