"""Void growth in 2D, beside NGSolve."""

import subprocess
import sys
from collections.abc import Iterator
from functools import partial

import fem_ageing
from benchmarks import peer
from benchmarks.measure import Row, command, ratio, seconds
from fem_ageing.analyses.run.run import RunResult

LIFE = 3.14346e8


def rows() -> Iterator[Row]:
    theirs = peer.cylinder_life

    def ours() -> RunResult:
        return fem_ageing.run("epr-void")

    yield Row("Our error (%)", 100 * abs(ours().life_s / LIFE - 1), None, 0.1, f"{ours().solves} solves")
    yield Row("NGSolve's error (%)", 100 * abs(theirs() / LIFE - 1), None, 0.1, "9 solves")
    own, other = seconds(ours, theirs, rounds=100)
    yield ratio("Reference case over NGSolve, warm", own, other, high=0.7)
    floating = seconds(partial(fem_ageing.run, "floating-void"), ours, rounds=25)
    yield ratio("Floating void over the reference case", *floating, high=8)
    script = partial(subprocess.run, [sys.executable, peer.__file__], capture_output=True, check=True)
    whole = seconds(partial(command, "run", "epr-void"), script, rounds=15)
    yield ratio("Whole command over a process that runs NGSolve", *whole, high=1.5)
    yield Row("Peak memory of the command (MB)", command("run", "epr-void")[1], None, 400)
