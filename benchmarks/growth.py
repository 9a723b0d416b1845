"""Void growth in 2D, beside NGSolve."""

from collections.abc import Iterator
from functools import partial

import fem_ageing
from benchmarks import peer
from benchmarks.measure import Row, ratio, seconds
from fem_ageing.analyses.run.run import RunResult
from fem_ageing.analyses.verdict.checks.all import list_stresses, run_checks

LIFE = 3.14346e8


def rows() -> Iterator[Row]:
    theirs = peer.cylinder_life

    def ours() -> RunResult:
        return fem_ageing.run("epr-void")

    yield Row("Our error (%)", 100 * abs(ours().life_s / LIFE - 1), None, 0.1, f"{ours().solves} solves")
    yield Row("NGSolve's error (%)", 100 * abs(theirs() / LIFE - 1), None, 0.1, "9 solves")
    own, other = seconds(ours, theirs, rounds=100)
    yield ratio("Our time ÷ NGSolve's time, after imports", own, other)
    floating = seconds(partial(fem_ageing.run, "floating-void"), ours, rounds=25)
    yield ratio("A floating void ÷ the reference case", *floating, high=7)
    found = ours().evidence

    def checks() -> object:
        return run_checks(found.lives, found.findings, found.qualification, list_stresses(found.study, found.lives))

    alone, whole = seconds(checks, ours, rounds=25)
    yield ratio("The checks ÷ the rest of the reference case", alone, whole - alone, high=0.1)
