"""Seeded voids of every size, place and shape in 3D. The tests run a few; this runs 500, and 20 beside NGSolve."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from benchmarks.measure import Row, ratio, seeded_runs
from fem_ageing.fields.reader import FieldReader


def random_void(seed: int) -> dict[str, Any]:
    """Keys for the study `sphere`. A third of the voids touch an electrode."""
    random = np.random.default_rng(seed)
    inner = round(random.uniform(3, 25), 2)
    wall = round(inner * (1.1 * (5 / 1.1) ** random.random() - 1), 2)
    radius = round(1e-3 * (450 * wall) ** random.random(), 5)
    position = inner + radius + np.clip(random.uniform(-0.25, 1.25), 0, 1) * (wall - 2 * radius)
    return {
        "cable": {"conductor_radius": f"{inner} mm", "insulation_thickness": f"{wall} mm"},
        "defects": [{"radius": f"{radius} mm", "position": f"{position:.7f} mm"}],
        "service.voltage": f"{wall:.2f} kV",
        "growth": {"inception": "0.01 kV/mm", "shape": ("round", "channel")[seed % 2], "laws": "electromechanical"},
    }


def _beside_ngsolve(result: Any) -> tuple[float, float]:
    """The relative change of the life with NGSolve's fields at three moments, and NGSolve's own doubt.

    Now and then one of its meshes gives a field that is percents off, at any order. So the median of three counts.
    """
    from benchmarks import peer

    path, changes = result.growth.trajectory, []
    reader = FieldReader(path.case, path.level)
    for part in 1 / 6, 1 / 2, 5 / 6:
        state = path.state_at(part * path.life)
        shape, ours = state.parts[0].shape, reader.read(state).tips[0] / path.case.duty.peak_voltage
        cavity = state.specimen.electrodes(), (shape.inner, shape.outer), shape.half_width
        theirs = np.array([peer.cavity_tip_fields(*cavity, *each) for each in ((5, 2.3), (6, 2.5), (5, 2.7))])
        low, middle, high = np.sort((ours**4).sum() / (theirs**4).sum(axis=1) - 1)
        changes.append((middle, min(middle - low, high - middle)))
    change, doubt = np.mean(changes, axis=0).tolist()
    return change, doubt


def rows() -> Iterator[Row]:
    times, errors, sample = [], [], []
    for result, took in seeded_runs("sphere", random_void, 500):
        times.append(took)
        errors.append(result.life_error_s / result.life_s if result.life_s else 0.0)
        case = result.study.case
        # Tetrahedra cannot afford a channel that is hundreds of widths long.
        stout = not case.start.channel or case.specimen.thickness < 60 * case.start.parts[0].shape.half_width
        sample += [result] * (len(sample) < 20 and stout and 0 < result.life_s < math.inf)
    yield Row("Of 500 seeded voids, those that failed", 500 - len(times), None, 0)
    yield ratio("The slowest of them ÷ their median", max(times), float(np.median(times)), high=15)
    yield Row("Those that state an error above the tolerance", sum(each > 1e-3 for each in errors), None, 0)
    changes, doubts = np.abs([_beside_ngsolve(each) for each in sample]).T
    stated = np.array([each.life_error_s / each.life_s for each in sample])
    detail = f"largest difference {changes.max():.1e}; NGSolve's own doubt up to {doubts.max():.1e}"
    yield Row(
        "Of 20, those beyond the stated error from NGSolve", int((changes > stated + doubts).sum()), None, 0, detail
    )
