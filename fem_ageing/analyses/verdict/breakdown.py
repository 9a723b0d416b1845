"""The fields that the insulation must bear, against its dielectric strength."""

import cmath
import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from fem_ageing.analyses.lives.computing import ComputedLives
from fem_ageing.analyses.verdict.decision import Decision, Finding
from fem_ageing.fields.part import part_field
from fem_ageing.fields.site import Site
from fem_ageing.fields.undisturbed import reversed_field
from fem_ageing.model.case import Case
from fem_ageing.model.needle import Needle
from fem_ageing.reading.study.study import Study
from geometry.shapes import Shape


class Exposure(NamedTuple):
    """The highest field in one layer, or beside one defect, on one occasion."""

    field: float
    layer: int
    moment: float = 0.0
    occasion: str = "service"
    defect: int | None = None
    event: int | None = None


def _beside_defects(study: Study, lives: ComputedLives, site: Site) -> Iterator[Exposure]:
    """Of those that do not grow. Beside a void that is still filled with gas, the field is that inside it."""
    if (case := site.case) is None:
        return
    for index, (part, number) in enumerate(zip(case.start.parts, site.numbers, strict=True)):
        if part.conducting and part.grows:
            continue
        defect, shape = lives.defects[number], part.shape
        ends = np.clip([shape.inner, shape.outer], *case.line.electrodes(shape.angle))
        first, last = (case.line.insulation.layer_at(float(each), shape.angle) for each in ends)
        layer = min(range(first, last + 1), key=lambda each: case.layers[each].strength)
        field, material = defect.peak_field_kV_per_mm or defect.void_field_kV_per_mm or 0.0, case.line.material(layer)
        yield Exposure(field, material, defect=number)
        if math.isfinite(moment := study.first_reversal):
            if site.reversal_ratios:
                field *= site.reversal_ratios[index]
            else:
                field = defect.enhancement * float(reversed_field(case, ends, shape.angle, layer).max())
            yield Exposure(field, material, moment, "reversal", number)


def exposures(study: Study, lives: ComputedLives) -> list[Exposure]:
    case = study.case
    fields = part_field(case).extremes
    # A needle's tip is a defect that grows, so the field at the plane counts.
    peaks = fields[:, 1] if isinstance(case.specimen, Needle) else fields.max(axis=1)
    found = [Exposure(float(peak), layer) for layer, peak in enumerate(peaks)]
    if math.isfinite(moment := study.first_reversal):
        found += [
            Exposure(float(peak), layer, moment, "reversal")
            for layer, peak in enumerate(part_field(case).reversal_peaks)
        ]
    found = [each for each in found if each.layer in case.solids]
    found += [each for site_life in lives.sites for each in _beside_defects(study, lives, site_life.site)]
    return found + [
        each._replace(
            field=each.field * surge.voltage / case.duty.peak_voltage, moment=surge.at, occasion="event", event=index
        )
        for index, surge in enumerate(case.surges)
        for each in found
    ]


def _reached(case: Case, found: Iterable[Exposure]) -> list[Exposure]:
    return [each for each in found if case.layers[each.layer].strength <= each.field < math.inf]


def breakdown_moment(study: Study, lives: ComputedLives) -> float:
    return min((each.moment for each in _reached(study.case, exposures(study, lives))), default=math.inf)


def _solid_over_cylinder(shape: Shape) -> float:
    """How many times higher the field is at the tip of a conducting spheroid than at that of its endless cylinder."""
    slender = shape.length / 2 / shape.half_width
    excess = cmath.sqrt(1 - slender**-2)
    depolarisation = (cmath.atanh(excess) - excess) / (slender**2 * excess**3) if abs(excess) > 1e-3 else 1 / 3
    return 1 / (complex(depolarisation).real * (1 + slender))


def check_breakdown(study: Study, lives: ComputedLives) -> Finding | None:
    case, found = study.case, exposures(study, lives)
    if not found:
        return None

    def share(each: Exposure) -> tuple[float, float]:
        return each.field / case.layers[each.layer].strength, each.field

    def finding(decision: Decision, ground: str, each: Exposure) -> Finding:
        value, limit = (x if x < math.inf else None for x in (each.field, case.layers[each.layer].strength))
        facts = each._asdict() | {"table": study.substances[each.layer].where}
        return Finding("breakdown", decision, ground, value, limit, "kV/mm", facts)

    if reached := _reached(case, found):
        return finding(Decision.FAIL, "reached", max(reached, key=share))
    if lives.growth and lives.growth.life_s == 0:
        path = lives.growth.trajectory
        layer = path.case.line.material(path.stages[0].start.layer(path.stages[0].tips[0])) if path.stages else 0
        tip = Exposure(lives.growth.first_tip_field_kV_per_mm or math.inf, layer, defect=lives.growth.failed_by)
        return finding(Decision.FAIL, "at once", tip)
    for each in sorted(found, key=lambda each: -each.field):
        if each.layer in part_field(case).cornered_layers:
            return finding(Decision.OPEN, "no peak", each)
    for each in sorted(found, key=lambda each: -each.field):
        if math.isinf(case.layers[each.layer].strength):
            return finding(Decision.OPEN, "no strength", each)
    parts = dict(zip(case.frame.numbers, case.start.parts, strict=True))
    for each in found if case.start.symmetry.endless else ():
        part = None if each.defect is None else parts.get(each.defect)
        if part and part.conducting and share(each)[0] * _solid_over_cylinder(part.shape) >= 1:
            return finding(Decision.OPEN, "needs 3D", each)
    return finding(Decision.PASS, "below", max(found, key=share))
