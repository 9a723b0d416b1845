"""The fields that each material must bear, against its dielectric strength."""

import cmath
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from fem_ageing.analyses.lives.computing import ComputedLives
from fem_ageing.analyses.verdict.checks.states import Kind, Occasion, occasions, stress_at
from fem_ageing.analyses.verdict.checks.table import PlaceStress, deciding, weigh
from fem_ageing.analyses.verdict.decision import Decision, Finding, Where
from fem_ageing.fields.site import Site
from fem_ageing.fields.undisturbed import reversed_field
from fem_ageing.model.case import Dielectric
from fem_ageing.reading.study.study import Study
from geometry.shapes import Shape

HOPELESS = 2.0
"""Times a safe bound: our own round figure for a stress that no such place bears."""


def with_strength(stress: PlaceStress, layer: Dielectric, crest: float) -> PlaceStress:
    """No impulse strength is below the peak of the strength in service, which makes that a safe bound."""
    if stress.facts["kind"] != Kind.IMPULSE:
        return replace(stress, limit=layer.strength)
    bound = crest * layer.strength
    return replace(
        stress, limit=layer.impulse_strength, bound=bound if bound < math.inf else 0.0, hopeless=HOPELESS * bound
    )


def solid_over_cylinder(shape: Shape) -> float:
    """How many times higher the field is at the tip of a conducting spheroid than at that of its endless cylinder."""
    slender = shape.length / 2 / shape.half_width
    excess = cmath.sqrt(1 - slender**-2)
    depolarisation = (cmath.atanh(excess) - excess) / (slender**2 * excess**3) if abs(excess) > 1e-3 else 1 / 3
    return 1 / (complex(depolarisation).real * (1 + slender))


def _beside_defects(study: Study, lives: ComputedLives, site: Site, occasion: Occasion) -> Iterator[PlaceStress]:
    """Of those that do not grow. Beside a void that is still filled with gas, the field is that inside it."""
    if (case := site.case) is None:
        return
    for index, (part, number) in enumerate(zip(case.start.parts, site.numbers, strict=True)):
        if part.conducting and part.grows:
            continue
        defect, shape = lives.defects[number], part.shape
        ends = np.clip([shape.inner, shape.outer], *case.line.electrodes(shape.angle))
        first, last = (case.line.insulation.layer_at(float(each), shape.angle) for each in ends)
        field = defect.peak_field_kV_per_mm or defect.void_field_kV_per_mm or 0.0
        for layer in range(first, last + 1):
            value = field
            if occasion.event is not None:
                value *= lives.gain_at(number, occasion.event) * (case.crest if occasion.is_impulse else 1.0)
            if occasion.kind == Kind.REVERSAL and site.reversal_ratios:
                value = field * site.reversal_ratios[index]
            elif occasion.kind == Kind.REVERSAL:
                value = defect.enhancement * float(reversed_field(case, ends, shape.angle, layer).max())
            is_cylinder = part.conducting and case.start.symmetry.endless
            in_3d = value * (solid_over_cylinder(shape) - 1) if is_cylinder else 0.0
            substance = study.substances[case.line.material(layer)]
            where = Where(f"{substance.name} beside defect {number}", occasion.name, lives.position_of(number))
            facts = {"kind": occasion.kind, "moment": occasion.moment, "table": substance.where, "defect": number}
            stress = PlaceStress("breakdown", where, value, max(in_3d, 0.0), facts=facts)
            yield with_strength(stress, case.layers[layer], case.crest)


def breakdown_stresses(study: Study, lives: ComputedLives) -> Iterator[PlaceStress]:
    case = study.case
    for occasion in occasions(study):
        for place in occasion.fields:
            if len(place.layers) == 1:
                stress = stress_at(study, occasion, place, "breakdown")
                yield with_strength(stress, case.layers[place.layers[0]], case.crest)
        for each in lives.sites:
            yield from _beside_defects(study, lives, each.site, occasion)


def breakdown_moment(study: Study, lives: ComputedLives) -> float:
    failing = (each for each in breakdown_stresses(study, lives) if weigh(each)[0] == Decision.FAIL)
    return float(min((each.facts["moment"] for each in failing), default=math.inf))


def check_breakdown(lives: ComputedLives, stresses: Sequence[PlaceStress]) -> Finding | None:
    found, growth = deciding(stresses), lives.growth
    if not (found and found.decision != Decision.FAIL and growth and growth.life_s == 0):
        return found
    path, number = growth.trajectory, growth.failed_by or 0
    layer = path.stages[0].start.layer(path.stages[0].tips[0]) if path.stages else 0
    where = Where(f"defect {number}", "service", lives.position_of(number))
    strength = path.case.layers[layer].strength
    return Finding(
        "breakdown", Decision.FAIL, "at once", growth.first_tip_field_kV_per_mm, strength, "kV/mm", {}, where
    )
