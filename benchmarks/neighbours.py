"""Seeded studies with two or three voids. The tests run a few; this runs 200, and 40 of them in fixed steps too."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from benchmarks.measure import Row, ratio, seeded_runs
from fem_ageing.fields.reader import FieldReader
from fem_ageing.growth.loop import trace


def _void(position: float, radius: float, angle: float) -> dict[str, str]:
    return {"position": f"{position:.7f} mm", "radius": f"{radius:.7f} mm", "angle": f"{angle:.4f} deg"}


def random_study(seed: int) -> dict[str, Any]:
    """Keys for `epr-void`. Every third has two neighbours that are equal or nearly so. In 3D all lie on one line."""
    random = np.random.default_rng(seed)
    inner, wall = round(random.uniform(4, 12), 2), round(random.uniform(3.5, 8), 2)
    solid, channel, equal = seed % 4 >= 2, seed % 2 == 1, seed % 3 == 0
    voids: list[tuple[float, float, float]] = []
    count = random.integers(2, 4)
    while len(voids) < count:
        radius = wall * 0.015 * 5 ** random.random()
        position = inner + radius + np.clip(random.uniform(-0.15, 1.05), 0, 1) * (wall - 2 * radius)
        angle = 0.0 if solid or not voids else random.uniform(-25, 25)
        if equal and len(voids) == 1:
            first_position, first_radius, _ = voids[0]
            radius = first_radius * (1 - random.choice([0, 1e-3, 0.03]))
            apart = first_radius * random.uniform(2.5, 8)
            position = first_position + (apart * random.choice([-1, 1]) if solid else 0.0)
            angle = 0.0 if solid else math.degrees(apart / position)
        centre = position * np.exp(1j * math.radians(angle))
        clear = all(abs(centre - p * np.exp(1j * math.radians(a))) > 1.1 * (radius + r) for p, r, a in voids)
        if clear and inner + radius - 1e-9 <= position <= inner + wall - radius + 1e-9:
            voids.append((position, radius, angle))
    return {
        "cable": {"conductor_radius": f"{inner} mm", "insulation_thickness": f"{wall} mm"},
        "defects": [_void(*each) for each in voids],
        "service.voltage": f"{wall * random.uniform(2, 4):.2f} kV",
        "growth": {"inception": f"{random.uniform(1, 3):.2f} kV/mm", "shape": "channel" if channel else "round"},
        "numerics.dimension": 3 if solid else 2,
    }


class Stepped(NamedTuple):
    life: float
    error: float


def by_fixed_steps(result: Any, coarsest: float = 0.5) -> Stepped:
    """Cao's sum at three steps, each solved afresh, extrapolated to a step of zero. `coarsest` is in smallest radii.

    The sum is of first order. Its own error is the difference between the extrapolations from each two steps.
    """
    case = result.growth.trajectory.case
    step = coarsest * min(part.shape.half_width for part in case.start.parts)
    lives = [trace(FieldReader(case, case.level), case.tolerance, step / n, afresh=True).life for n in (1, 2, 4)]
    rough, fine = 2 * lives[1] - lives[0], 2 * lives[2] - lives[1]
    return Stepped(fine, abs(fine - rough))


def rows() -> Iterator[Row]:
    times, sample, missed = [], [], 0
    for result, took in seeded_runs("epr-void", random_study, 200):
        times.append(took)
        missed += not result.converged and not result.growth.tie_error_s
        if len(sample) < 40 and 0 < result.life_s < math.inf:
            sample.append(result)
    yield Row("Of 200 seeded studies with two or three voids, those that failed", 200 - len(times), None, 0)
    yield ratio("The slowest of them ÷ their median", max(times), float(np.median(times)), high=15)
    yield Row("Those without a tie that are not converged", missed, None, None)
    stepped = [by_fixed_steps(each) for each in sample]
    differences = np.array([abs(other.life / each.life_s - 1) for each, other in zip(sample, stepped, strict=True)])
    allowed = [(each.life_error_s + other.error) / each.life_s for each, other in zip(sample, stepped, strict=True)]
    yield Row(
        "Of 40, those that agree with fixed steps within both errors", int((differences <= allowed).sum()), 38, None
    )
    detail = f"median {100 * np.median(differences):.2g}%"
    yield Row("Their largest difference (%)", 100 * differences.max(), None, 10, detail)
