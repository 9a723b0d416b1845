"""Plaques, a needle, a joint, and partial discharge."""

from collections.abc import Iterator
from typing import Any

from fem_ageing.analyses.field import solve_field
from fem_ageing.analyses.run.run import run
from fem_ageing.analyses.validate.check import CLOSED_FORM, OTHER_SOLVER, Check, compare
from fem_ageing.foundation.constants import YEAR


def partial_discharge() -> Iterator[Check]:
    def plaque(thickness: int, permittivity: float, **size: str) -> dict[str, Any]:
        return {
            "plaque.thickness": f"{thickness} mm",
            "material.permittivity": permittivity,
            "defects": [{"position": f"{thickness / 2} mm", **size}],
        }

    for name, study, keys, values in (
        ("a sphere in a cable", "discharging-void", {}, ("0.230400", "13.8143", "21.963", "27.054")),
        (
            "a sphere in a plaque",
            "plaque-void",
            plaque(2, 4.4, radius="0.7 mm"),
            ("0.616056", "4.79657", "360.28", "451.86"),
        ),
        (
            "a flat void",
            "plaque-void",
            plaque(3, 2.3, height="0.25 mm", half_width="1.5 mm"),
            ("0.583267", "6.50199", "95.17", "113.02"),
        ),
    ):
        (void,) = solve_field(study, keys | {"service.voltage": "1 kV"}).defects
        for label, key, unit, value in zip(
            ("Field at 1 kV", "Inception", "Least charge", "Full charge"),
            ("void_field", "inception_voltage", "charge_least", "charge_full"),
            ("kV_per_mm", "kV", "pC", "pC"),
            values,
            strict=True,
        ):
            obtained, error = getattr(void, f"{key}_{unit}"), getattr(void, f"{key}_error_{unit}")
            yield compare(
                f"{label} of {name}", OTHER_SOLVER, value, obtained, 2e-3, unit.replace("_per_", "/"), error=error
            )
    (void,) = run("epr-void").defects
    yield compare("Inception of the reference void", OTHER_SOLVER, "6.1365", void.inception_voltage_kV, 2e-3, "kV")
    yield compare("Extinction of the reference void", OTHER_SOLVER, "3.9345", void.extinction_voltage_kV, 2e-3, "kV")
    yield compare("Life after one surge", OTHER_SOLVER, "1.4378e10", run("surge").life_s, 2e-3, "s")
    tests = {
        "growth.residual_ratio": 1,
        "service.voltage": "5 kV",
        "events": [{"duration": "1 year", "voltage": "15 kV", "every": "2 years"}],
    }
    yield compare(
        "Life at 15 kV in every other year", OTHER_SOLVER, "18.961", run("surge", tests).life_s / YEAR, 2e-3, "years"
    )


def specimens() -> Iterator[Check]:
    for shape, voltage, life in ("round", 8, "6.88064e6"), ("channel", 4, "1.3878e7"):
        found = run(
            "plaque-void", {"service.voltage": f"{voltage} kV", "growth.shape": shape, "growth.inception": "1 kV/mm"}
        )
        yield compare(
            f"Life of a plaque at {voltage} kV, {shape}",
            OTHER_SOLVER,
            life,
            found.life_s,
            1e-3,
            "s",
            error=found.life_error_s,
        )
    tip = solve_field("needle", {"service.voltage": "10 kV"})
    yield compare(
        "Field at a needle's tip",
        CLOSED_FORM,
        "542.76",
        tip.peak_field_kV_per_mm,
        2e-3,
        "kV/mm",
        error=tip.peak_field_error_kV_per_mm,
    )
    joint = solve_field("grading-ring")
    for probe, place, value in zip(
        joint.probes, ("rod", "interface", "ring"), ("0.140459", "0.106768", "0.129969"), strict=True
    ):
        yield compare(
            f"Field in a joint, on its {place}",
            OTHER_SOLVER,
            value,
            probe.field_kV_per_mm,
            2e-3,
            "kV/mm",
            error=probe.field_error_kV_per_mm,
        )
    yield compare(
        "Capacitance of that joint",
        OTHER_SOLVER,
        "10.29872",
        joint.capacitance_pF,
        1e-3,
        "pF",
        error=joint.capacitance_error_pF,
    )
