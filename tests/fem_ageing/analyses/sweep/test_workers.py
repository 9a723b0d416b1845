"""Real processes, and a real Dask scheduler on loopback."""

import json
import os
import signal
import sqlite3
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path

import psutil
import pytest

import fem_ageing as fa
from fem_ageing.analyses.sweep.store import NAME, open_store
from support import COMMAND, cli_json, write

VARY = {"service.voltage": "5 kV,20 kV", "defects.0.position": "5.6 mm,10.9 mm,12 mm"}
LONG = ["sweep", "epr-void", "--vary", "cable.insulation_thickness=4 mm:6 mm:40", "--workers", "2", "--out", "out"]
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and limits")


def test_serial_processes_and_dask_give_the_rows_of_single_runs():
    from distributed import LocalCluster

    serial = fa.sweep("epr-void", VARY, workers=0)
    assert [tuple(row.values.values()) for row in serial.rows[:2]] == [("5 kV", "5.6 mm"), ("5 kV", "10.9 mm")]
    for row in serial.rows:
        assert row.status == "invalid" or row.life_s == fa.run("epr-void", row.values).life_s
    assert serial.invalid == 2
    assert fa.sweep("epr-void", VARY, workers=2).to_json() == serial.to_json()
    quiet = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_kwargs": {"dashboard": False}}
    with LocalCluster(n_workers=2, threads_per_worker=1, **quiet) as cluster:
        family = [psutil.Process(), *psutil.Process().children(recursive=True)]
        listening = {each.laddr.ip for one in family for each in one.net_connections() if each.status == "LISTEN"}
        assert listening == {"127.0.0.1"}
        assert fa.sweep("epr-void", VARY, scheduler=cluster.scheduler_address).to_json() == serial.to_json()


@pytest.fixture(scope="module")
def whole_table(tmp_path_factory):
    folder = tmp_path_factory.mktemp("whole")
    fa.save(fa.sweep("epr-void", dict([LONG[3].split("=")]), workers=0), folder, report=False)
    return (folder / "sweep.csv").read_text()


def started():
    """The long sweep, once it has stored a few cases."""
    line, log = [*COMMAND, *LONG, "--no-report", "--json"], Path("out", f"{NAME}-wal")
    process = subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, start_new_session=True)
    while not (log.exists() and log.stat().st_size > 60_000):
        assert process.poll() is None, process.communicate()
        time.sleep(0.01)
    return process


def workers_of(process):
    return [child for child in psutil.Process(process.pid).children() if "spawn_main" in " ".join(child.cmdline())]


def assert_resumes(whole_table):
    with closing(sqlite3.connect("out/.fem-ageing-cases.sqlite")) as store:
        (stored,) = store.execute("SELECT COUNT(*) FROM cases").fetchone()
    found = cli_json(*LONG)
    assert 0 < stored < 40
    assert (found["reused"], found["computed"]) == (stored, 40 - stored)
    assert Path("out/sweep.csv").read_text() == whole_table


@posix
@pytest.mark.parametrize("how", ["kill", "ctrl-c"])
def test_a_stopped_sweep_resumes_without_repeating_a_case(how, whole_table):
    process = started()
    workers = workers_of(process)
    process.kill() if how == "kill" else os.killpg(process.pid, signal.SIGINT)
    assert "Traceback" not in process.communicate(timeout=60)[1]  # the pipes close only when the workers have gone too
    assert (process.returncode, len(workers)) == (-9 if how == "kill" else 130, 2)
    assert_resumes(whole_table)


@posix
def test_a_killed_worker_costs_no_case(whole_table):
    process = started()
    workers_of(process)[0].kill()
    assert json.loads(process.communicate(timeout=120)[0])["computed"] == 40
    assert Path("out/sweep.csv").read_text() == whole_table
    assert cli_json(*LONG)["reused"] == 40


@posix
def test_a_sweep_resumes_after_a_full_disk(whole_table):
    limited = "import resource as r, fem_ageing.cli as c; r.setrlimit(r.RLIMIT_FSIZE, (90_000, 90_000)); c.main()"
    done = subprocess.run(
        [sys.executable, "-B", "-c", limited, *LONG], capture_output=True, text=True, timeout=120, check=False
    )
    assert done.returncode == 1
    assert "the same command resumes" in done.stderr
    assert_resumes(whole_table)


def test_a_second_sweep_in_one_folder_is_refused():
    with open_store(Path("out")):
        done = subprocess.run([*COMMAND, *LONG], capture_output=True, text=True, timeout=120, check=False)
    assert done.returncode == 2
    assert "another sweep is running" in done.stderr


def test_a_case_that_fails_or_crashes_its_worker_gets_a_row():
    script = """
import os, fem_ageing as fa

@fa.register_law
class Brittle(fa.LifeLaw):
    name, parameters = "brittle", (fa.Parameter("mode"),)

    def log_life(self, p, s):
        return os._exit(7) if p["mode"] == 1 else 20 / (p["mode"] - 2) ** 2 - s.field

if __name__ == "__main__":
    vary = {"material.brittle.mode": [0, 1, 2, 3]}
    print(fa.sweep("cooper-xlpe", vary, {"shells.law": "brittle"}, workers=1).to_json())
"""
    done = subprocess.run(
        [sys.executable, write("script.py", script)], capture_output=True, text=True, timeout=120, check=True
    )
    found = json.loads(done.stdout)
    assert [row["status"] for row in found["rows"]] == ["ok", "crashed", "failed", "ok"]
    assert (found["failed"], found["rows"][1]["reason"]) == (2, "its worker died twice, with exit status 7")
