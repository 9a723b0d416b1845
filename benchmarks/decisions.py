"""Seeded cables, absurd ones too, for which a worse cable must never get a better decision."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

import fem_ageing
from benchmarks.measure import Row
from fem_ageing.reading.keys.overrides import with_overrides

CASES = 2000
RANKS = {"pass": 0, "open": 1, "fail": 2}
Keys = dict[str, Any]


def _between(random: np.random.Generator, low: float, high: float) -> float:
    return float(low * (high / low) ** random.random())


def _defect(random: np.random.Generator, inner: float, wall: float, angle: int) -> Keys:
    radius = _between(random, 0.005, min(0.1 * wall, 0.2 * inner))
    size = {"radius": f"{radius} mm", "angle": f"{angle} deg"}
    place = {"position": f"{inner + radius + random.uniform(0.02, 0.4) * wall} mm"}
    kinds = [
        place,
        place,
        place | {"kind": "contaminant", "permittivity": 10},
        {"kind": "protrusion", "grows": bool(random.random() < 0.5)},
    ]
    return size | kinds[random.integers(len(kinds))]


def _own_law(random: np.random.Generator, field: float) -> Keys:
    low, cold, exponent = field * _between(random, 0.2, 3), random.uniform(10, 100), random.uniform(4, 14)
    law: Keys = {
        "log_prefactor": math.log(_between(random, 3e7, 3e11)) + exponent * math.log(field) - 36,
        "exponent": exponent,
        "activation_energy": "1.1 eV",
    }
    if random.random() < 0.8:
        law["tested_field"] = [f"{low} kV/mm", f"{low * _between(random, 1.2, 8)} kV/mm"]
        law["tested_temperature"] = [f"{cold} degC", f"{cold + random.uniform(10, 80)} degC"]
    return law | ({"specimen_volume": f"{_between(random, 1e-4, 1)} m^3"} if random.random() < 0.5 else {})


def seeded_case(seed: int) -> tuple[Keys, list[Keys], list[Keys]]:
    """A study, the changes that make it worse, and the evidence that may be added to it."""
    random = np.random.default_rng(seed)

    def sometimes(chance: float) -> bool:
        return bool(random.random() < chance)

    rated, absurd = _between(random, 6, 400), sometimes(0.25)
    field = 0.9 * rated**0.43 * (_between(random, 1, 12) if absurd else _between(random, 0.6, 1.3))
    inner, u0 = random.uniform(0.8, 1.3) * 2.6 * rated**0.4, rated / math.sqrt(3)
    wall = max(inner * math.expm1(min(u0 / field / inner, 1.2)), 0.05 * inner)
    celsius, length, years = (
        random.uniform(10, 250 if absurd else 95),
        _between(random, 10, 1e4),
        _between(random, 5, 80),
    )
    test = {
        "voltage": f"{random.uniform(1.2, 2.5) * u0} kV",
        "duration": f"{_between(random, 10, 700)} days",
        "temperature": "90 degC",
        "length": "100 m",
        "conductor_diameter": f"{2 * inner} mm",
        "insulation_diameter": f"{2 * (inner + wall)} mm",
    }
    events = [
        {
            "at": f"{at} years",
            "duration": f"{_between(random, 1e-6, 1e6)} s",
            "voltage": f"{_between(random, 1.05, 12) * u0} kV",
        }
        for at in (1, 3)
    ]
    defects = [_defect(random, inner, wall, angle) for angle in (0, 180)]
    keys: Keys = {
        "cable": {"conductor_radius": f"{inner} mm", "insulation_thickness": f"{wall} mm", "length": f"{length} m"},
        "material": {"preset": ("xlpe", "epr")[sometimes(0.4)]},
        "service": {"voltage": f"{u0} kV", "frequency": "50 Hz", "conductor_temperature": f"{celsius} degC"},
        "service.period": f"{years} years",
        "service.probability": _between(random, 0.001, 0.5) if sometimes(0.25) else None,
        "material.power-arrhenius": _own_law(random, field) if sometimes(0.3) else None,
        "qualification": test if sometimes(0.4) else None,
        "events": events[:1] if sometimes(0.3) else [],
        "defects": defects[:1] if sometimes(0.1) else [],
        "numerics.tolerance": 0.05,
    }
    if not keys["material.power-arrhenius"] and sometimes(0.2):
        keys["shells.law"] = "dmm" if keys["material"]["preset"] == "xlpe" else "crine"
    worse: list[Keys] = [
        {"service.voltage": f"{u0 * _between(random, 1.02, 3)} kV"},
        {"service.conductor_temperature": f"{celsius + _between(random, 1, 100)} degC"},
        {"cable.length": f"{length * _between(random, 1.5, 100)} m"},
        {"service.period": f"{years * _between(random, 1.1, 10)} years"},
        {"cable.insulation_thickness": f"{wall * random.uniform(0.7, 0.98)} mm"},
        {"events": [*keys["events"], events[1]]},
    ]
    worse += [{"defects": [*keys["defects"], defects[1]]}] if sometimes(0.15) else []
    evidence: list[Keys] = [] if keys["qualification"] else [{"qualification": test}]
    if sometimes(0.02):  # a routine test makes the study 3D, and so the study is that without it too
        keys["numerics.dimension"] = 3
        worse, evidence = [], [{"routine_test": {"voltage": f"{1.5 * u0} kV", "limit": "5 pC"}}]
    return with_overrides({}, keys), worse, evidence


def violations(seed: int) -> Iterator[str]:
    study, worse, evidence = seeded_case(seed)
    base = fem_ageing.run(study).verdict
    for keys in [*worse, *evidence]:
        result = fem_ageing.run(study, keys)
        change = RANKS[result.verdict.decision] - RANKS[base.decision]
        passes = not result.routine_test or result.routine_test.passes
        if (change < 0) if keys in worse else (change > 0 and passes):
            yield f"seed {seed}, {keys}: '{base.headline}' became '{result.verdict.headline}'"


def rows() -> Iterator[Row]:
    found = [each for seed in range(CASES) for each in violations(seed)]
    yield Row(
        f"Of {CASES:,} seeded cables, changes that move the decision the wrong way",
        len(found),
        None,
        0,
        "; ".join(found[:3]),
    )
