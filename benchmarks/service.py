"""Load cycles and populations of voids."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

import fem_ageing
from benchmarks.measure import Row, command, ratio, seconds


def _hourly(path: Path, years: int) -> str:
    hour = np.arange(8760 * years)
    seasons = 60 * np.sin(2 * np.pi * hour / 24) + 50 * np.cos(2 * np.pi * hour / 8760)
    current = 260 + seasons + np.random.default_rng(0).normal(0, 20, len(hour))
    np.savetxt(path, np.column_stack([hour, current]), "%.6g", ",", header="time [h],current [A]", comments="")
    return f"load.table={path}"


def _cycles(folder: Path) -> Iterator[Row]:
    year, decade = _hourly(folder / "year.csv", 1), _hourly(folder / "decade.csv", 10)
    for name, study in ("shells", "cooper-xlpe"), ("void", "epr-void"):
        loads = [("cable.resistance=3.2e-4 ohm/m", load) for load in ("service.current=260 A", year, decade)]
        whole = [partial(command, "run", study, "--set", first, "--set", second) for first, second in loads]
        warm = [partial(fem_ageing.run, study, dict(each.split("=", 1) for each in load)) for load in loads]
        for kind, tasks, goal in ("whole command", whole, 3), ("after imports", warm, None):
            steady, one, ten = seconds(*tasks)
            yield ratio(f"A year of hourly load ÷ a steady load: {name}, {kind}", one, steady, high=goal)
            yield ratio(f"Ten years ÷ one: {name}, {kind}", ten, one, high=10)


def rows() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        yield from _cycles(Path(folder))
    million = {"population.samples": 1_000_000, "population.density": "1000 1/m", "design": None}
    tasks = partial(fem_ageing.run, "void-population", million), partial(fem_ageing.run, "floating-void")
    yield ratio("A million voids ÷ one floating void, after imports", *seconds(*tasks, rounds=3), high=100)
    keys = [word for key, value in million.items() for word in ("--set", f"{key}={value or ''}")]
    yield Row("Peak memory for a million voids (MB)", command("run", "void-population", *keys)[1], None, 1000)
