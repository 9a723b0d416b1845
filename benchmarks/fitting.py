"""Fits beside lifelines and surpyval, and how often the limits cover the truth."""

import math
import tempfile
import tracemalloc
import warnings
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import lifelines
import numpy as np
import pandas as pd
import surpyval

import fem_ageing
from benchmarks.measure import Row, ratio, seconds

EXPONENT, ACTIVATION, SHAPE = 9.0, 8000.0, 2.0
TRIALS = 400


def _b63(field: Any, temperature: Any) -> Any:
    return 1e6 * (field / 30) ** -EXPONENT * np.exp(ACTIVATION * (1 / temperature - 1 / 350))


def _write(path: Path, field: Any, temperature: Any, times: Any, end: float) -> Path:
    columns = np.column_stack([field, temperature, np.minimum(times, end), times < end])
    np.savetxt(path, columns, "%.8g", ",", header="field [kV/mm],temperature [K],time [s],failed", comments="")
    return path


def _simulate(path: Path, count: int, seed: int) -> Path:
    """Nine conditions, with about a tenth of the units censored."""
    row = np.arange(count)
    field, temperature = 25.0 + 5 * (row % 3), 330.0 + 20 * (row // 3 % 3)
    return _write(
        path, field, temperature, _b63(field, temperature) * np.random.default_rng(seed).weibull(SHAPE, count), 1e7
    )


def _ours(path: Path) -> float:
    return fem_ageing.fit(path, "power-arrhenius", limits="wald").parameters["exponent"]


def _frame(path: Path) -> Any:
    field, temperature, time, failed = pd.read_csv(path).to_numpy().T
    return pd.DataFrame({"a": np.log(field / 30), "b": 1e3 * (1 / temperature - 1 / 350), "t": time, "e": failed})


def _lifelines(path: Path) -> float:
    return -float(lifelines.WeibullAFTFitter().fit(_frame(path), "t", "e").params_["lambda_", "a"])


def _surpyval(path: Path) -> float:
    data = _frame(path)
    found = surpyval.WeibullAFT.fit(x=data.t.to_numpy(), c=1 - data.e.to_numpy(int), Z=data[["a", "b"]].to_numpy())
    return abs(float(found.params[2]))


def _peak_memory(path: Path) -> float:
    tracemalloc.start()
    _ours(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def _speed(folder: Path) -> Iterator[Row]:
    tables = {count: _simulate(folder / f"{count}.csv", count, 0) for count in (100, 10_000, 100_000)}
    for count in 100, 100_000:
        tasks = [partial(fit, tables[count]) for fit in (_ours, _lifelines, _surpyval)]
        own, first, second = seconds(*tasks, rounds=7)
        exponents = ", ".join(f"{task():.4f}" for task in tasks)
        detail = f"{own:.3g} s; lifelines {first:.3g} s, surpyval {second:.3g} s; exponents {exponents}"
        yield Row(f"Fit of {count:,} rows ÷ the faster of the other tools", own / min(first, second), None, 1, detail)
    large, small = tables[100_000], tables[10_000]
    yield ratio("Time for 100,000 rows ÷ 10,000", *seconds(partial(_ours, large), partial(_ours, small)), high=15)
    most, less = _peak_memory(large), _peak_memory(small)
    yield Row("Memory for 100,000 rows ÷ 10,000", most / less, None, 12, f"{most:.3g} MB / {less:.3g} MB")


def _dmm(folder: Path) -> Row:
    field, temperature = (np.repeat(each, 8) for each in np.meshgrid(np.linspace(7, 20, 6), np.linspace(333, 393, 5)))
    lives = fem_ageing.parameter_set("cooper-xlpe-cable").life(fem_ageing.Stress(field, temperature))
    table = _write(folder / "dmm.csv", field, temperature, lives * np.random.default_rng(0).weibull(3.5, 240), math.inf)
    (time,) = seconds(lambda: fem_ageing.fit(table, "dmm", at="10 kV/mm, 350 K"), rounds=3)
    return Row("DMM fit of 30 conditions, with all limits (s)", time, None, 10, "240 rows")


def _coverage(folder: Path) -> Iterator[Row]:
    b63 = float(_b63(15, 330))
    truths = {"exponent": EXPONENT, "shape": SHAPE, "B10": b63 * (-math.log(0.9)) ** (1 / SHAPE), "B63": b63}
    hits = np.zeros(len(truths))
    for seed in range(TRIALS):
        found = fem_ageing.fit(_simulate(folder / "trial.csv", 90, seed), "power-arrhenius", at="15 kV/mm, 330 K")
        at = found.predictions[0]
        pairs = found.parameter_limits["exponent"], found.shape_limits, at.b10_limits_s, at.b63_limits_s
        hits += [low <= truth <= high for truth, (low, high) in zip(truths.values(), pairs, strict=True)]
    for name, hit in zip(truths, hits.tolist(), strict=True):
        yield Row(f"Coverage of the 90% limits, {name} (%)", 100 * hit / TRIALS, 85, 95, f"{TRIALS} tables of 90 rows")


def _truncated(path: Path) -> Iterator[Row]:
    random = np.random.default_rng(0)
    times, entry = 40 * random.weibull(3, 600), random.uniform(0, 30, 600)
    times, entry = times[times > entry], entry[times > entry]
    early = times < 25
    tables = {
        "Late entry": ({"time [s]": np.minimum(times, 50), "failed": times < 50, "entry [s]": entry}, None),
        "Left censoring": ({"time [s]": np.where(early, 25, times), "status": np.where(early, "left", "exact")}, early),
    }
    for name, (columns, left) in tables.items():
        pd.DataFrame(columns).to_csv(path, index=False)
        (ours,), peer = fem_ageing.weibull(path).groups, lifelines.WeibullFitter()
        if left is None:
            peer.fit(columns["time [s]"], columns["failed"], entry=entry)
        else:
            peer.fit_left_censoring(columns["time [s]"], ~left)
        miss = max(abs(ours.scale / peer.lambda_ - 1), abs(ours.shape / peer.rho_ - 1))
        yield Row(f"{name}: difference from lifelines", miss, None, 1e-4, f"scale and shape of {len(times)} units")


def rows() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as name, warnings.catch_warnings(action="ignore"):
        yield from _speed(Path(name))
        yield from _truncated(Path(name, "truncated.csv"))
        yield _dmm(Path(name))
        yield from _coverage(Path(name))
