"""Void growth in Cao's cable."""

from collections.abc import Iterator
from typing import Any

from fem_ageing.analyses.run.run import run
from fem_ageing.analyses.validate.check import OTHER_SOLVER, OWN_FORMULA, Agreement, Check, compare, differs, printed_in
from fem_ageing.fields.reader import FieldReader
from fem_ageing.laws.law import Stress
from fem_ageing.reading.study.loading import load_study
from geometry.shapes import INNER, OUTER

_VOIDS = (
    (6, 0.2, "5.51479", "7.93875", "7.20055", "2.8405e8"),
    (7, 0.2, "4.82162", "6.41096", "6.05042", "2.9478e8"),
    (8, 0.2, "4.22440", "5.57307", "5.30171", "4.6656e8"),
    (10, 0.2, "3.36385", "4.46302", "4.30813", "9.6859e8"),
    (7, 0.8, "4.56049", "8.20261", "6.14834", "1.3196e8"),
)
"""Centre and radius in mm, the void field, the two tip fields once conducting, and the life."""
SPHERE_LIFE = "5.443e7"
_CHANNEL = {"growth.shape": "channel"}


def _life(name: str, published: str, overrides: dict[str, Any], tolerance: float = 1e-3) -> Check:
    result = run("epr-void", overrides)
    return compare(f"Life, {name}", OTHER_SOLVER, published, result.life_s, tolerance, "s", error=result.life_error_s)


def _tip_field(
    name: str, published: str, overrides: dict[str, Any], side: int, place: float | None = None, tolerance: float = 5e-4
) -> Check:
    case = load_study("epr-void", overrides).case
    state = case.start.discharged([0]).attached()
    state = state.grown({(0, side): place} if place else {})
    return compare(
        f"Tip field, {name}", OTHER_SOLVER, published, FieldReader(case).read(state).tips[0, side], tolerance, "kV/mm"
    )


def reference_case() -> Iterator[Check]:
    result = run("epr-void")
    void = result.defects[0]
    yield _life("round", "3.14346e8", {})
    yield compare(
        "Life, mid-range of Cao's five runs at 0.01 mm",
        printed_in("Cao, section 6.3"),
        (2.96e8 + 3.94e8) / 2,
        run("epr-void", {"growth.step": "0.01 mm"}).life_s,
        (3.94 - 2.96) / (3.94 + 2.96),
        "s",
        why="The tolerance is the spread of his own runs.",
    )
    yield compare(
        "Void field, gas",
        OTHER_SOLVER,
        "5.184",
        void.void_field_kV_per_mm,
        5e-4,
        "kV/mm",
        error=void.void_field_error_kV_per_mm,
    )
    for place, field in (5.7, "9.38482"), (9.5, "12.66768"), (10.9, "152.078"):
        yield _tip_field(f"at {place} mm", field, {}, OUTER, place)
    for step, life, printed in (
        (0.2, "3.209e8", 1.12e9),
        (0.1, "3.177e8", 8.5e8),
        (0.05, "3.160e8", 7.0e8),
        (0.01, "3.147e8", 0),
    ):
        yield (check := _life(f"steps of {step} mm", life, {"growth.step": f"{step} mm"}))
        if printed:
            yield differs(
                f"Life, mean of Cao's runs at {step} mm",
                printed_in("Cao, section 6.3"),
                printed,
                check.computed,
                "s",
                Agreement.NOT_REPRODUCED,
                "Cao's coarse runs differ from run to run, and his flow chart is missing from our copy.",
            )
    yield _life("crine alone", "9.585e16", {"growth.laws": "crine"})
    yield _life(
        "Cao's printed line alone", "1.193e28", {"growth.laws": "crine", "material.crine.set": "cao-printed-line"}
    )
    yield _life("120 kV", "6.827e4", {"service.voltage": "120 kV"})
    yield _life(
        "120 kV, electromechanical alone", "7.250e4", {"service.voltage": "120 kV", "growth.laws": "electromechanical"}
    )
    yield _life("channel", "2.3590e7", _CHANNEL)
    for place, field in (6.5, "16.2825"), (9.0, "30.5034"):
        yield _tip_field(f"channel, at {place} mm", field, _CHANNEL, OUTER, place)
    initiation = float(result.study.case.layers[0].growth_laws[1].life(Stress(3.82)))
    yield compare("Time for 1 µm at 3.82 kV/mm", OWN_FORMULA, "2.454e6", initiation, 1e-3, "s")
    why = "The printed field has three digits, and the time goes as its fourth power."
    yield compare(
        "Initiation time", printed_in("Cao, section 6.3"), "2.446e6", initiation, 4 * 0.005 / 3.82, "s", why=why
    )


def other_voids() -> Iterator[Check]:
    for centre, radius, inside, inner, outer, life in _VOIDS:
        name = f"void at {centre} mm, radius {radius} mm"
        keys = {"defects.0.position": f"{centre} mm", "defects.0.radius": f"{radius} mm"}
        void = run("epr-void", keys).defects[0]
        yield compare(
            f"Void field, {name}",
            OTHER_SOLVER,
            inside,
            void.void_field_kV_per_mm,
            5e-4,
            "kV/mm",
            error=void.void_field_error_kV_per_mm,
        )
        yield _tip_field(f"inner, {name}", inner, keys, INNER)
        yield _tip_field(f"outer, {name}", outer, keys, OUTER)
        yield _life(name, life, keys)
    pair = [
        {"radius": "0.15 mm", "position": "5.65 mm"},
        {"radius": "0.1 mm", "position": "5.6 mm", "angle": "70 deg"},
    ]
    yield _life(
        "two voids 70° apart, electromechanical alone",
        "3.09231e8",
        {"defects": pair, "growth.laws": "electromechanical"},
    )
    void = run("floating-void").defects[0]
    yield compare(
        "Streamer inception voltage, void at 7 mm", OTHER_SOLVER, "12.56", void.inception_voltage_kV, 5e-4, "kV"
    )


def sphere() -> Iterator[Check]:
    keys = {"numerics.dimension": 3}
    yield _life("sphere", SPHERE_LIFE, keys)
    yield _tip_field("sphere, first", "16.12", keys, OUTER)
    keys_alone = keys | {"growth.laws": "electromechanical"}
    yield _life("channel in 3D, electromechanical alone", "1.163e6", keys_alone | _CHANNEL)
    floating = {"defects.0.position": "7 mm", "defects.0.radius": "0.2 mm"}
    yield _life("sphere at 7 mm, radius 0.2 mm, electromechanical alone", "7.069e7", keys_alone | floating)
