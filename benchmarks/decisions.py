"""Seeded cables and drawings, absurd ones too, for which a worse part must never get a better decision."""

import math
import tempfile
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

import fem_ageing
from benchmarks.measure import Row
from fem_ageing.reading.keys.overrides import with_overrides
from tests.inputs import make_accessories as accessories

CASES = 2000
DRAWINGS = 1000
_ON_ONE_SHAPE = 50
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


def _shapes(group: int, folder: Path) -> tuple[Keys, list[Keys]]:
    """The [drawing] of a joint or a termination, and for a termination the change to a shorter arcing distance."""
    random = np.random.default_rng(group)
    arcing, edge = _between(random, 60, 400), (0.4, 0.4, 0.4, 0)[group // 2 % 4]
    parts = [accessories.termination(arcing, edge), accessories.termination(arcing * random.uniform(0.5, 0.95), edge)]
    if group % 2:
        parts = [accessories.joint(interface=_between(random, 15, 90), degrees=random.uniform(20, 50))]
    names = [str(folder / f"{group}-{index}") for index in range(len(parts))]
    for name, part in zip(names, parts, strict=True):
        if not Path(f"{name}.toml").exists():
            accessories.save(name, "", part, accessories.MEDIUM)
    drawing = tomllib.loads(Path(f"{names[0]}.toml").read_text(encoding="utf-8"))["drawing"]
    return drawing, [{"drawing.file": f"{name}.dxf"} for name in names[1:]]


def seeded_drawing(seed: int, folder: Path) -> tuple[Keys, list[Keys], list[Keys]]:
    """As `seeded_case`. Many seeds share one shape, and so its field."""
    random = np.random.default_rng(seed)
    drawing, shorter = _shapes(seed // _ON_ONE_SHAPE, folder)
    voltage, impulse = _between(random, 4, 20), _between(random, 20, 300)
    pairs = [["xlpe", "tube"], ["tube", "housing"]] if shorter else [["xlpe", "rubber"]]
    limits = {"service_limit": _between(random, 0.4, 6), "impulse_limit": _between(random, 4, 50)}
    strength, weak = _between(random, 15, 120), f"drawing.materials.{pairs[0][1]}.impulse_strength"

    def interfaces(factor: float) -> list[Keys]:
        return [{"between": pair} | {key: f"{factor * each} kV/mm" for key, each in limits.items()} for pair in pairs]

    keys: Keys = {
        "drawing": drawing,
        "service": {"voltage": f"{voltage} kV", "frequency": "50 Hz", "temperature": "70 degC"},
        "events": [{"duration": "50 us", "voltage": f"{impulse} kV peak"}],
        "numerics.tolerance": 0.05,
    }
    worse = [{"events.0.voltage": f"{impulse * _between(random, 1.02, 3)} kV peak"}, *shorter]
    if random.random() < 0.75:
        keys["drawing.interfaces"] = interfaces(1.0)
        worse.append({"drawing.interfaces": interfaces(random.uniform(0.2, 0.98))})
    if random.random() < 0.4:
        keys[weak] = f"{strength} kV/mm"
        worse.append({weak: f"{strength * random.uniform(0.2, 0.98)} kV/mm"})
    if shorter and random.random() < 0.3:
        keys["service.pollution"] = "a"
        worse.append({"service.pollution": "d"})
    test = {"qualification.impulse": f"{impulse * _between(random, 0.7, 2)} kV peak"}
    is_tested = random.random() < 0.4
    return with_overrides({}, keys | (test if is_tested else {})), worse, [] if is_tested else [test]


def violations(seed: int, folder: Path | None = None) -> Iterator[str]:
    """Of a cable; or with a folder for its files, of a drawing."""
    study, worse, evidence = seeded_drawing(seed, folder) if folder else seeded_case(seed)
    base = fem_ageing.run(study).verdict
    for keys in [*worse, *evidence]:
        result = fem_ageing.run(study, keys)
        change = RANKS[result.verdict.decision] - RANKS[base.decision]
        passes = not result.routine_test or result.routine_test.passes
        if "drawing.file" in keys and "numerical error" in base.headline:
            continue  # another shape has another mesh, and so another error
        if (change < 0) if keys in worse else (change > 0 and passes):
            yield f"seed {seed}, {keys}: '{base.headline}' became '{result.verdict.headline}'"


def rows() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        for what, count, files in ("cables", CASES, None), ("drawings", DRAWINGS, Path(folder)):
            found = [each for seed in range(count) for each in violations(seed, files)]
            name = f"Of {count:,} seeded {what}, changes that move the decision the wrong way"
            yield Row(name, len(found), None, 0, "; ".join(found[:3]))
