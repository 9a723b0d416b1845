"""The sentences on the voids behind a reading. They inform, and decide nothing."""

import math
from collections.abc import Iterator

from fem_ageing.analyses.diagnose.voids import Candidate, Shift, Voids
from fem_ageing.analyses.verdict.sentences.life_text import shown_life
from fem_ageing.foundation.rounding import number

_OTHER_CAUSES = (
    "Such a reading can come from a flat void or a gap along a screen, from several voids, from a tree, from a joint "
    "or termination, or from corona in the test circuit. The charge may also be attenuated or badly calibrated."
)


def _life(void: Candidate, service: float) -> str:
    if math.isfinite(void.life_s):
        return f"The worst of them grows through the insulation in {shown_life(void.life_s, None)}, as a rough guide."
    quiet = f"Such a void does not start at the {number(service, 3)} kV of service."
    if math.isinf(void.life_once_started_s):
        return quiet
    return (
        f"{quiet} But it stops only below {number(void.extinction_voltage_kV, 3)} kV, so one surge would start it for "
        f"good. The life is then {shown_life(void.life_once_started_s, None)}, as a rough guide."
    )


def _shift(shift: Shift) -> str:
    start = "Half" if shift.factor < 1 else "Twice"
    if not shift.radius_mm or shift.life_s is None:
        return f"{start} the charge fits no void."
    life = f", and a life of {shown_life(shift.life_s, None)}" if math.isfinite(shift.life_s) else ""
    return (
        f"{start} the charge gives a radius of {number(1e3 * shift.radius_mm, 2)} µm at "
        f"{number(shift.position_mm, 3)} mm{life}."
    )


def _explained(voids: Voids, service: float) -> Iterator[str]:
    candidates, first = voids.candidates, voids.candidates[0]
    low, high = (number(1e3 * end(each.radius_mm for each in candidates), 2) for end in (min, max))
    yield f"A void of radius {low if low == high else f'{low} to {high}'} µm explains the reading."
    yield _life(min(candidates, key=lambda each: (each.life_s, each.life_once_started_s)), service)
    if ratios := [each.extinction_over_measured for each in candidates if each.extinction_over_measured]:
        low, high = f"{min(ratios):.2f}", f"{max(ratios):.2f}"
        yield f"Its extinction voltage would be {low if low == high else f'{low} to {high}'} times the measured one."
    yield (
        "A reading cannot show whether its charge is the least pulse or a full collapse, what shape the void has, or "
        "whether it is a void at all."
    )
    if first.ill_conditioned:
        start, end = (number(each, 3) for each in first.position_range_mm)
        yield f"The place is uncertain: voids from {start} to {end} mm give this reading to within 1%."
    yield from map(_shift, voids.shifts)


def voids_text(voids: Voids, service: float, obstacle: str) -> str:
    """`obstacle` says why no void was sought, where none was."""
    if voids.candidates:
        return " ".join(_explained(voids, service))
    if not (nearest := voids.nearest):
        return f"No void was fitted, since {obstacle}. The decision does not depend on that. {_OTHER_CAUSES}"
    return (
        "No single spherical void in this insulation explains the reading, which does not make it harmless. "
        f"{_OTHER_CAUSES} The nearest reading that a sphere can give is {number(nearest.charge_pC, 3)} pC from "
        f"{number(nearest.inception_voltage_kV, 3)} kV, with a radius of {number(1e3 * nearest.radius_mm, 2)} µm at "
        f"{number(nearest.position_mm, 3)} mm."
    )
