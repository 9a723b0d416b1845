"""Voids in drawings: beside full 3D in NGSolve, 300 seeded ones in the bundled drawings, and their cost."""

import math
import tempfile
import time
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import fem_ageing
from benchmarks import parts
from benchmarks.measure import Row, ratio, seconds
from fem_ageing.fields.reader import FieldReader

BUNDLED = ("joint-void", "three-core", "belted-cable", "termination", "dc-joint", "sleeve-sheet")
_GROWS = {"inception": "0.001 kV/mm", "laws": "electromechanical"}
_MOMENTS = 5


def void_at(point: complex, radius: float) -> dict[str, Any]:
    return {"defects": [{"radius": f"{radius} mm", "x": f"{point.real:.6f} mm", "y": f"{point.imag:.6f} mm"}]}


def random_void(study: Any, seed: int, sizes: tuple[float, float]) -> dict[str, Any]:
    """Anywhere in the solid insulation. Half of the voids are then moved onto the nearest electrode."""
    random, case = np.random.default_rng(seed), fem_ageing.load_study(study).case
    regions, bounds = case.specimen.insulation, case.specimen.bounds(case.solids)
    radius, outline = (
        round(sizes[0] * (sizes[1] / sizes[0]) ** random.random(), 4),
        case.specimen.solid_outline(case.layers),
    )
    on_metal = random.random() < 0.5
    for _ in range(10_000):
        point = complex(*(random.uniform(each.min(), each.max()) for each in (outline.real, outline.imag)))
        foot = bounds.nearest(np.array([point]))
        if on_metal:
            point = foot.points[0] + radius * (point - foot.points[0]) / foot.distances[0]
        try:
            fem_ageing.load_study(study, keys := void_at(regions.as_drawn(point), radius))
        except fem_ageing.InputError:
            continue
        return keys
    raise RuntimeError("this study takes no void anywhere")


def _metal_at(sketch: parts.Sketch, point: complex) -> str:
    def distance(shape: parts.Box | parts.Circle) -> float:
        if isinstance(shape, parts.Circle):
            return abs(abs(point - shape.centre) - shape.radius)
        return min(abs(point.imag - each) for each in shape.y)

    return next((name for name, shape in sketch.metals if distance(shape) < 1e-2), "earth")


def speed_ratios(sketch: parts.Sketch, result: Any) -> Iterator[tuple[Any, float]]:
    """At evenly spaced moments of the life: the state, and our speed over that with the fields of full 3D."""
    path = result.growth.trajectory
    reader, tube = FieldReader(path.case, path.level), path.case.line
    for share in (np.arange(_MOMENTS) + 0.5) / _MOMENTS:
        state = path.state_at(share * path.life)
        part, ours = state.parts[0], reader.read(state).tips[0] / path.case.duty.peak_voltage
        tips = tuple(tube.point_at(np.array([part.shape.inner, part.shape.outer])).tolist())
        touched = tuple(_metal_at(sketch, tip) if side in part.electrodes else "" for side, tip in enumerate(tips))
        weights = np.array([path.case.layers[state.layer((0, side))].permittivity for side in (0, 1)]) ** 2
        yield state, float(weights @ ours**4 / (weights @ np.array(parts.tip_fields(sketch, tips, touched)) ** 4))


def _void_field(sketch: parts.Sketch, result: Any) -> tuple[float, float]:
    """The difference and the stated error. Both solve the void 1% smaller, which keeps it clear of an electrode."""
    case, void = result.growth.trajectory.case, result.defects[0]
    part, margin = case.start.parts[0], 0.005 * case.start.parts[0].shape.length
    shape = part.shape.moved(0, part.shape.inner + margin).moved(1, part.shape.outer - margin)
    ours = FieldReader(case, case.level).read(replace(case.start, parts=(part._replace(shape=shape),))).inside[0]
    tips = tuple(case.line.point_at(np.array([shape.inner, shape.outer])).tolist())
    theirs = case.duty.peak_voltage * parts.void_field(sketch, tips)
    return abs(theirs / ours - 1), void.void_field_error_kV_per_mm / void.void_field_kV_per_mm


def seeded_run(seed: int, folder: Path) -> tuple[parts.Sketch, Any]:
    """Half of the voids are the most stressed of five, since those are the ones that matter."""
    sketch = list(parts.SKETCHES.values())[seed % len(parts.SKETCHES)]
    study = parts.study_of(sketch, folder / f"{seed % len(parts.SKETCHES)}.dxf") | {"growth": _GROWS}
    trials = [random_void(study, seed + 1000 * k, (0.1, 0.6)) for k in range(5 if seed // 4 % 2 else 1)]
    keys = max(trials, key=lambda each: fem_ageing.solve_field(study, each).defects[0].void_field_kV_per_mm or 0)
    return sketch, fem_ageing.run(study, keys | {"service.voltage": "20 kV"})


def _beside_ngsolve(folder: Path) -> Iterator[Row]:
    """The weights of the tube's error were set on seeds from 100 on.

    A void whose stated error exceeds its life is left out. Its sphere cuts through other walls, so 3D has no answer.
    """
    lives, fields, seed = [], [], -1
    while len(lives) < 20:
        sketch, result = seeded_run(seed := seed + 1, folder)
        if result.growth is None or not result.life_error_s < result.life_s < math.inf:
            continue
        change = np.mean([each for _, each in speed_ratios(sketch, result)]) - 1
        lives.append((abs(change), result.life_error_s / result.life_s))
        fields.append(_void_field(sketch, result))
    for name, pairs in ("lives", lives), ("void fields", fields):
        found, stated = np.transpose(pairs)
        detail = (
            f"differences: median {np.median(found):.1%}, largest {found.max():.1%}; stated errors: median "
            f"{np.median(stated):.1%}; of the first {seed + 1} seeds"
        )
        yield Row(
            f"Of 20 {name} in four drawings, those within the stated error of full 3D",
            sum(found <= stated),
            19,
            None,
            detail,
        )


def _seeded() -> Iterator[Row]:
    times, failed, not_computed = [], 0, 0
    for seed in range(300):
        study = BUNDLED[seed * len(BUNDLED) // 300]
        keys = random_void(study, seed, (0.01, 1.0)) | {"growth": _GROWS | {"shape": ("round", "channel")[seed % 2]}}
        fem_ageing.solve_field(study, {"defects": None})
        start = time.perf_counter()
        try:
            not_computed += bool(fem_ageing.run(study, keys).defects[0].not_computed)
        except fem_ageing.ComputationError:
            failed += 1
        times.append(time.perf_counter() - start)
    detail = f"{not_computed} say why their growth is not computed"
    yield Row("Of 300 seeded voids in the bundled drawings, those without a result", failed, None, 0, detail)
    yield ratio("The slowest of them ÷ their median", max(times), float(np.median(times)), high=15)


def _cost() -> Iterator[Row]:
    on_conductor, worst = void_at(60 + 10.2j, 0.2), {"defects": [{"radius": "0.2 mm", "place": "worst"}]}
    tasks = [
        partial(fem_ageing.run, "joint-void", each | {"growth.inception": "1 kV/mm"}) for each in (on_conductor, worst)
    ]
    field, sphere, placed, sought = seconds(
        partial(fem_ageing.solve_field, "joint"), partial(fem_ageing.run, "sphere"), *tasks
    )
    yield ratio("A void on a joint's electrode ÷ (the joint's field + 4 spheres)", placed, field + 4 * sphere, high=1)
    yield ratio("A void at the joint's worst place ÷ the same", sought, field + 4 * sphere, high=3)


def rows() -> Iterator[Row]:
    yield from _cost()
    yield from _seeded()
    with tempfile.TemporaryDirectory() as folder:
        yield from _beside_ngsolve(Path(folder))
