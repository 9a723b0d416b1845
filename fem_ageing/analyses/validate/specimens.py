"""Plaques, a needle and a joint."""

from collections.abc import Iterator

from fem_ageing.analyses.field import solve_field
from fem_ageing.analyses.run.run import run
from fem_ageing.analyses.validate.check import CLOSED_FORM, REFERENCE, Check, compare


def specimens() -> Iterator[Check]:
    for shape, voltage, life in ("round", 8, "6.88064e6"), ("channel", 4, "1.3878e7"):
        found = run(
            "plaque-void", {"service.voltage": f"{voltage} kV", "growth.shape": shape, "growth.inception": "1 kV/mm"}
        )
        yield compare(
            f"Life of a plaque at {voltage} kV, {shape}",
            REFERENCE,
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
            REFERENCE,
            value,
            probe.field_kV_per_mm,
            2e-3,
            "kV/mm",
            error=probe.field_error_kV_per_mm,
        )
    yield compare(
        "Capacitance of that joint",
        REFERENCE,
        "10.29872",
        joint.capacitance_pF,
        1e-3,
        "pF",
        error=joint.capacitance_error_pF,
    )
