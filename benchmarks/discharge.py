"""Apparent charges, diagnoses, the routine test and repeated events."""

from collections.abc import Iterator
from functools import partial
from typing import Any
from unittest import mock

import numpy as np

import fem_ageing
from benchmarks.measure import Row, ratio, seconds
from fem_ageing.fields.reader import forget_solves
from solvers import electrostatic

VOIDS = 50


def misdiagnosis(seed: int) -> tuple[bool, bool, bool]:
    """For a seeded void: whether its own reading finds it within 3%, is called ill-conditioned, and covers it."""
    random = np.random.default_rng(seed)
    inner = round(random.uniform(4, 20), 2)
    wall = round(inner * 0.15 * 10 ** random.random(), 2)
    radius = round(0.04 * (0.2 * wall / 0.04) ** random.random(), 4)
    position = round(inner + radius + random.random() * (wall - 2 * radius), 4)
    keys: dict[str, Any] = {
        "cable": {"conductor_radius": f"{inner} mm", "insulation_thickness": f"{wall} mm"},
        "service.voltage": f"{wall} kV",
        "defects": [{"radius": f"{radius} mm", "position": f"{position} mm"}],
    }
    (void,), reading = fem_ageing.solve_field("discharging-void", keys).defects, ("least", "full")[seed % 2]
    inception, charge = f"{void.inception_voltage_kV} kV", f"{getattr(void, f'charge_{reading}_pC')} pC"
    found = fem_ageing.diagnose("discharging-void", keys, inception=inception, charge=charge).candidates
    if not (first := next((each for each in found if each.reading == reading), None)):
        return False, False, False
    (small, large), (low, high) = first.radius_range_mm, first.position_range_mm
    near = abs(first.radius_mm / radius - 1) <= 0.03 and abs(first.position_mm - position) <= 0.03 * wall
    return near, first.ill_conditioned, small <= radius <= large and low <= position <= high


def solves_for_charges() -> int:
    """The linear solves that a sphere's charges and their errors add to its run."""
    forget_solves()
    with mock.patch.object(electrostatic, "shorted_capacitance", wraps=electrostatic.shorted_capacitance) as solve:
        fem_ageing.run("sphere")
    return solve.call_count


def rows() -> Iterator[Row]:
    yield Row("Solves that the charges add to a void", solves_for_charges(), None, 2, "on meshes that it has anyway")
    near, doubtful, covered = np.transpose([misdiagnosis(seed) for seed in range(VOIDS)])
    detail = f"{near.sum()} within 3%; {doubtful.sum()} called ill-conditioned; {covered.sum()} inside the range"
    lost = int((~near & ~(doubtful & covered)).sum())
    yield Row(f"Of {VOIDS} seeded voids, those that a diagnosis misses without saying so", lost, None, 0, detail)
    sphere = partial(fem_ageing.run, "sphere")
    reading = partial(fem_ageing.diagnose, "discharging-void", inception="13.8 kV", charge="22 pC")
    yield ratio("A diagnosis ÷ the reference sphere", *seconds(reading, sphere, rounds=3), high=30)
    crowd = partial(fem_ageing.run, "void-population", {"numerics.dimension": 3, "design": None})
    tasks = partial(fem_ageing.run, "routine-test"), crowd
    yield ratio("A routine test's map and worst void ÷ a 3D population", *seconds(*tasks, rounds=1), high=1)

    def surged(count: int) -> partial[object]:
        every = 3e8 * 2 / count
        events = [{"duration": f"{every / 2} s", "voltage": "15 kV", "every": f"{every} s"}]
        return partial(fem_ageing.run, "surge", {"service.voltage": "5 kV", "events": events})

    yield ratio("A million repeats of an event ÷ ten", *seconds(surged(10**6), surged(10)), high=2)
