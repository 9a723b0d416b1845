"""Seeded smooth outlines: none may fail, and each should cost about as much as a round void."""

import statistics
import time
from collections.abc import Iterator
from typing import Any

import numpy as np

import fem_ageing
from benchmarks.measure import Row
from fem_ageing.fields.reader import forget_solves

CASES = 100


def seeded_outline(seed: int) -> dict[str, Any]:
    """The keys of one floating void for `floating-void`, with up to five lobes, stretched and turned."""
    random = np.random.default_rng(seed)
    turn = np.arange(200) * 2 * np.pi / 200
    lobes = sum(random.uniform(0, 0.45 / k) * np.cos(k * turn + random.uniform(0, 7)) for k in (2, 3, 4, 5)) / 1.5
    points = random.uniform(0.05, 0.4) * (1 + lobes) * (np.cos(turn) + 1j * random.uniform(0.6, 1) * np.sin(turn))
    points *= np.exp(1j * random.uniform(0, 7))
    outline = {"x [mm]": points.real, "y [mm]": points.imag}
    return {
        "defects": [{"outline": outline, "position": f"{random.uniform(6.2, 10.2)} mm"}],
        "growth.inception": "1 kV/mm",
    }


def _seconds(keys: dict[str, Any]) -> float:
    forget_solves()
    start = time.perf_counter()
    result = fem_ageing.run("floating-void", keys)
    if not (result.converged and result.growth and 0 < result.life_s < np.inf):
        raise fem_ageing.ComputationError(f"its life is {result.life_s:g} ± {result.life_error_s:g} s")
    return time.perf_counter() - start


def rows() -> Iterator[Row]:
    times, round_void, failures = [], [], []
    for seed in range(CASES):
        round_void += [_seconds({})] if seed % 5 == 0 else []
        try:
            times.append(_seconds(seeded_outline(seed)))
        except (fem_ageing.ComputationError, fem_ageing.InputError) as error:
            failures.append(f"seed {seed}: {str(error)[:100]}")
    yield Row(
        f"Of {CASES} seeded outlines, those that fail or miss the tolerance",
        len(failures),
        None,
        0,
        "; ".join(failures[:5]),
    )
    ours, other = statistics.median(times), statistics.median(round_void)
    yield Row("The median outline ÷ a floating round void", ours / other, None, 3, f"{ours:.3g} s and {other:.3g} s")
