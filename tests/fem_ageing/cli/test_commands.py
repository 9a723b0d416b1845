import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import fem_ageing as fa
from support import COMMAND, cli, cli_json, write

TABLE = "voltage [V],temperature [degC],time [h],failed,count\n" + "".join(
    f"{v},{t},{k * 1e9 / v**2 / t},1,2\n" for v in (200, 300) for t in (170, 190) for k in (1, 1.3, 2)
)


def test_run_prints_a_short_summary_and_no_progress_off_a_terminal():
    done = subprocess.run([*COMMAND, "run", "epr-void", "--no-report"], capture_output=True, text=True, check=True)
    assert "9.96" in done.stdout
    assert "years (87,320 h)" in done.stdout
    assert len(done.stdout.splitlines()) < 60
    assert done.stderr == ""
    assert not Path("epr-void-results/report.html").exists()


def test_the_json_keys_of_run():
    found = cli_json("run", "epr-void", "--set", "service.voltage=26 kV", "--set", "shells.law=crine", "--out", "there")
    assert found == fa.load_result("there/result.json")
    assert {"outcome", "life_s", "life_error_s", "solves", "warnings"} <= set(found)
    assert {"void_field_kV_per_mm", "inception_voltage_kV"} <= set(found["defects"][0])
    assert {"life_s", "threshold_radius_mm", "inner_field_kV_per_mm", "outer_field_kV_per_mm"} <= set(found["shells"])
    assert found["inputs"]["service"]["voltage"] == "26.0 kV"


def test_the_json_keys_of_the_table_commands():
    table = write("t.csv", TABLE)
    assert all(group["scale_s"] > 0 < group["shape"] for group in cli_json("weibull", table)["groups"])
    found = cli_json("fit", table, "--law", "power-arrhenius", "--at", "150 V, 150 degC")
    assert (found["parameters"]["exponent"], found["shape"] > 1) == (pytest.approx(2), True)
    assert 0 < found["predictions"][0]["b10_s"] < found["predictions"][0]["b63_s"]
    assert "extrapolated" in found["warnings"][0]
    assert cli_json("trend", "cao-inception")["life_s"] == pytest.approx(3176 * 3600, rel=1e-3)


def test_the_json_keys_of_sweep():
    rows = cli_json("sweep", "cooper-xlpe", "--vary", "service.voltage=5 kV,26 kV", "--workers", 1)["rows"]
    assert [row["life_s"] for row in rows] == [None, pytest.approx(3.3291e7, rel=1e-4)]
    assert (
        Path("cooper-xlpe-results/sweep.csv")
        .read_text()
        .startswith("case,service.voltage [kV],status,outcome,life [s]")
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run", "epr-viod"], "Did you mean 'epr-void'"),
        (["run", "."], "folder"),
        (["run", "epr-void", "--set", "voltage"], "KEY=VALUE"),
        (["run", "epr-void", "--set", "defects.3.radius=1 mm"], "numbered from 0"),
        (["converge", "epr-void", "--steps", "1 mm, 0.5 mm"], "at least three"),
        (["converge", "cooper-xlpe"], "none can grow"),
        (["fit", "cao-epr-films", "--law", "krine"], "Did you mean 'crine'"),
        (["fit", "cao-epr-films", "--law", "crine", "--at", "10 kV/mm"], "needs the temperature"),
        (["weibull", "cao-epr-films"], "use `fit`"),
        (["new", "nothing"], "no bundled study"),
        (["calc", "crystallinity", "--melting", "15", "--perfect", "80 J/g"], "--melting: the unit is missing"),
    ],
)
def test_bad_input_exits_with_2_and_writes_nothing(arguments, message):
    done = cli(*arguments, "--json")
    assert (done.exit_code, done.stdout, list(Path().iterdir())) == (2, "", [])
    assert message in done.stderr


@pytest.mark.parametrize("error", [fa.ComputationError("no mesh"), ZeroDivisionError("no mesh")])
def test_a_failed_computation_exits_with_1_and_no_traceback(error, monkeypatch):
    def fail(*_):
        raise error

    monkeypatch.setattr("fem_ageing.analyses.run.run.compute_lives", fail)
    done = cli("run", "epr-void")
    assert (done.exit_code, done.stderr.count("\n")) == (1, 1)
    assert "no mesh" in done.stderr


def test_a_users_file_is_never_overwritten():
    for name in "result.json", "epr-void.toml":
        write(name, "mine")
    assert cli("run", "epr-void", "--out", ".").exit_code == cli("new", "epr-void").exit_code == 2
    assert {path.read_text() for path in Path().iterdir()} == {"mine"}


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_a_terminal_shows_progress_and_ctrl_c_leaves_earlier_results_whole():
    cli_json("run", "epr-void", "--out", "out")
    before = {path: path.read_bytes() for path in Path("out").iterdir()}
    ours, theirs = os.openpty()
    line = [*COMMAND, "run", "several-voids", "--set", "numerics.tolerance=1e-5", "--out", "out"]
    with subprocess.Popen(line, stderr=theirs, env=os.environ | {"TERM": "xterm"}) as process:
        os.close(theirs)
        shown = b""
        while b"Growing" not in shown:
            shown += os.read(ours, 4096)
        process.send_signal(signal.SIGINT)
        while b"earlier results are intact" not in shown:
            shown += os.read(ours, 4096)
        assert process.wait(60) == 130
    os.close(ours)
    assert b"Traceback" not in shown
    assert {path: path.read_bytes() for path in Path("out").iterdir()} == before
