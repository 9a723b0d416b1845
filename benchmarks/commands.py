"""Whole commands as users type them. The unit is a whole process that runs the reference case in NGSolve."""

import subprocess
import sys
from collections.abc import Iterator
from functools import partial

from benchmarks import peer
from benchmarks.measure import Row, ratio, seconds, whole_command
from fem_ageing.reading import bundled

_LIBRARIES = "import numpy, scipy.linalg, skfem, gmsh, pydantic.main, typer, rich.table, filelock"


def _process(*arguments: str) -> None:
    subprocess.run([sys.executable, *arguments], capture_output=True, check=True)


def rows() -> Iterator[Row]:
    unit, reference = partial(_process, peer.__file__), partial(whole_command, "run", "epr-void")
    floors = (partial(_process, "-c", each) for each in (_LIBRARIES, f"{_LIBRARIES}, matplotlib.figure"))
    one, whole, bare, *imports = seconds(unit, reference, partial(reference, "--no-report"), *floors, rounds=9)
    yield ratio("`run epr-void`, with its report, in units", whole, one)
    yield ratio("`run epr-void --no-report`, in units", bare, one)
    yield ratio("Only importing the libraries that it needs, in units", imports[0], one)
    yield ratio("The same with Matplotlib, in units", imports[1], one)
    times, memory = {}, {}
    for name in bundled.bundled(".toml"):
        before, own, after = seconds(unit, lambda: memory.update({name: whole_command("run", name)}), unit, rounds=1)  # noqa: B023
        times[name] = own, (before + after) / 2

    def slowest_first() -> list[str]:
        return sorted(times, key=lambda name: times[name][0] / times[name][1], reverse=True)

    for name in slowest_first()[:3]:  # one round is too noisy for the rows that have a goal
        own, other = seconds(partial(whole_command, "run", name), unit, rounds=5)
        times[name] = own, other
    ranked = slowest_first()
    for label, name, goal in (
        ("slowest", ranked[0], 15),
        ("next", ranked[1], 15),
        ("median", ranked[len(ranked) // 2], None),
    ):
        yield ratio(f"The {label} bundled study with its report, in units: `{name}`", *times[name], high=goal)
    largest = max(memory, key=memory.__getitem__)
    yield Row("The most memory that any of them needs (MB)", memory[largest], None, 400, f"`{largest}`")
