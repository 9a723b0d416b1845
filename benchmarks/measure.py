"""Timing, memory, and the rows that each benchmark reports."""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import fem_ageing
from fem_ageing.fields.drawing import forget_surveys
from fem_ageing.fields.reader import forget_solves


class Row(NamedTuple):
    name: str
    value: float
    low: float | None
    high: float | None
    """The goal."""
    detail: str = ""

    @property
    def met(self) -> bool:
        return (self.low is None or self.value >= self.low) and (self.high is None or self.value <= self.high)


def seconds(*tasks: Callable[[], object], rounds: int = 5) -> list[float]:
    """Each task's median time, warm but with no solve remembered. They take turns, to share the machine's moods."""
    times = [list[float]() for _ in tasks]
    for _ in range(rounds + (rounds > 1)):
        for own, task in zip(times, tasks, strict=True):
            forget_solves()
            forget_surveys()
            start = time.perf_counter()
            task()
            own.append(time.perf_counter() - start)
    return [statistics.median(own[-rounds:]) for own in times]


def seeded_runs(study: str, keys_of: Callable[[int], dict[str, Any]], count: int) -> Iterator[tuple[Any, float]]:
    """The result and the time of each run that gives one."""
    for seed in range(count):
        start = time.perf_counter()
        try:
            result = fem_ageing.run(study, keys_of(seed))
        except fem_ageing.ComputationError:
            continue
        yield result, time.perf_counter() - start


def ratio(name: str, first: float, second: float, *, low: float | None = None, high: float | None = None) -> Row:
    return Row(name, first / second, low, high, f"{first:.3g} s / {second:.3g} s")


def _watched(*arguments: str) -> tuple[str, float]:
    """What a command prints, and the peak memory of its largest process in MB."""
    # A fresh parent, since a child's peak starts from its parent's size. Linux counts in kB and macOS in bytes.
    watcher = (
        "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True); "
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, file=sys.stderr)"
    )
    installed = os.environ | {"PYTHONDONTWRITEBYTECODE": ""}  # an installed package has its bytecode
    with tempfile.TemporaryDirectory() as folder:
        line = [sys.executable, "-m", "fem_ageing", *arguments, "--out", folder]
        done = subprocess.run(
            [sys.executable, "-S", "-c", watcher, *line], capture_output=True, check=True, text=True, env=installed
        )
    return done.stdout, float(done.stderr.split()[-1]) / (1e6 if sys.platform == "darwin" else 1e3)


def command(*arguments: str) -> tuple[dict[str, Any], float]:
    """The JSON of a whole command with --no-report, and its memory."""
    printed, memory = _watched(*arguments, "--json", "--no-report")
    return json.loads(printed), memory


def whole_command(*arguments: str) -> float:
    """As a user types it. Returns its memory."""
    return _watched(*arguments)[1]
