"""Simulated registers of circuits: how often the limits cover the truth, and the time for a large one."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

import fem_ageing
from benchmarks.measure import Row, ratio, seconds

UNTIL, SCALE, SHAPE, YEAR = "2025-01-01", 60.0, 2.5, 365.25
"""The scale is that of 1 km, in years."""


def simulated(seed: int, count: int, *, repaired: bool = False) -> tuple[dict[str, list], float]:
    """A register, and its true failures per 100 km·year at the end."""
    random, rows, serving = np.random.default_rng(seed), [], []
    for index in range(count):
        days, length, used = int(random.integers(365, 55 * 365)), round(random.uniform(0.2, 4), 2), 0.0
        installed, failures = np.datetime64(UNTIL) - days, []
        while (age := YEAR * SCALE * (used := used + random.exponential() / length) ** (1 / SHAPE)) < days:
            failures.append(str(installed + round(age)))
            if not repaired:
                break
        rows += [(f"C{index}", str(installed), length, each) for each in dict.fromkeys(failures) or [""]]
        if repaired or not failures:
            serving.append((length, SHAPE / SCALE * (days / YEAR / SCALE) ** (SHAPE - 1)))
    lengths, rates = np.transpose(serving)
    columns = dict(
        zip(("circuit", "installed", "length [km]", "failure date"), map(list, zip(*rows, strict=True)), strict=True)
    )
    return columns, 100 * float(np.average(rates, weights=lengths))


def coverage(seeds: range) -> np.ndarray:
    """In percent, of the scale, the shape and the rate. Every other register is repaired."""
    hits = []
    for seed in seeds:
        table, rate = simulated(seed, 150, repaired=bool(seed % 2))
        (group,) = fem_ageing.weibull(table, until=UNTIL, repaired=bool(seed % 2)).groups
        limits = group.scale_limits, group.shape_limits, group.failures_per_100km_year_limits
        hits.append(
            [low <= true <= high for (low, high), true in zip(limits, (SCALE * YEAR * 86400, SHAPE, rate), strict=True)]
        )
    return 100 * np.mean(hits, axis=0)


def rows() -> Iterator[Row]:
    for name, value in zip(("life of 1 km", "shape", "rate of failure"), coverage(range(200)).tolist(), strict=True):
        yield Row(f"Coverage of the 90% limits, {name} (%)", value, 86, 94, "200 registers of 150 circuits")
    columns = simulated(0, 100_000)[0]
    times = SCALE * np.random.default_rng(0).weibull(SHAPE, 100_000)
    plain = {"time [years]": np.minimum(times, 50).round(4).tolist(), "failed": (times < 50).astype(int).tolist()}
    with tempfile.TemporaryDirectory() as folder:
        paths = Path(folder, "register.csv"), Path(folder, "plain.csv")
        for path, table in zip(paths, (columns, plain), strict=True):
            path.write_text("\n".join(",".join(map(str, row)) for row in [table, *zip(*table.values(), strict=True)]))
        tasks = partial(fem_ageing.weibull, paths[0], until=UNTIL), partial(fem_ageing.weibull, paths[1])
        yield ratio("A register of 100,000 circuits ÷ a plain table of that size", *seconds(*tasks), high=2)
