"""How far each way of failing can be believed."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from fem_ageing.analyses.lives.ageing import link_result
from fem_ageing.analyses.lives.computing import ComputedLives
from fem_ageing.analyses.lives.growth import GrowthResult
from fem_ageing.analyses.lives.mechanism import Cause, Mechanism, Omission, Standing, earliest
from fem_ageing.analyses.lives.service import growth_factor, water_tree_result
from fem_ageing.analyses.verdict.checks.breakdown import breakdown_moment
from fem_ageing.analyses.verdict.law_range import Judgement, judge_ageing, judge_cavity, judge_path
from fem_ageing.fields.part import part_field
from fem_ageing.foundation.constants import YEAR
from fem_ageing.foundation.progress import quiet
from fem_ageing.life.damage import Damage
from fem_ageing.life.weakest_link import sound_life
from fem_ageing.model.case import Case
from fem_ageing.reading.study.study import SoundLaw, Study

SHORTEST_CREDIBLE = 10 * YEAR
"""Sound insulation at its service stress is known to outlast this."""


@dataclass(frozen=True)
class Findings:
    mechanisms: tuple[Mechanism, ...]
    """Sound insulation comes first. Each hazard is the part that no other mechanism counts."""
    against_practice: bool = False
    """Whether the law of sound insulation gives this cable under ten years at service stress."""
    chance_of_passing: float | None = None
    """By that law, where it is too low for the test that the cable did pass."""
    within_practice: bool = False
    """Whether the field and the temperature lie within those at which the material is known to serve."""
    ageing: Judgement = field(default_factory=Judgement)
    cavities: Sequence[tuple[GrowthResult, Judgement]] = ()
    """Of each site at which a defect grows."""

    @property
    def omission(self) -> Omission | None:
        """Why sound insulation has no life."""
        return self.mechanisms[0].omission

    @property
    def sound_is_judged(self) -> bool:
        return self.omission is None

    @property
    def first(self) -> Mechanism | None:
        """None also where only the slow ageing of the solid is computed, beside a gas region that discharges."""
        first = earliest(self.mechanisms)
        erodes = any(each.omission == Omission.GAS_REGION for each in self.mechanisms)
        return None if erodes and first and first.cause.is_ageing else first

    @property
    def life(self) -> float | None:
        return self.first.life if self.first else None

    @property
    def is_partial(self) -> bool:
        """Whether a way to fail, other than by sound insulation, was not computed."""
        return any(each.omission for each in self.mechanisms[1:])

    def without(self, cause: Cause) -> "Findings":
        return replace(self, mechanisms=tuple(each for each in self.mechanisms if each.cause != cause))

    def hazard(self, time: float) -> float:
        return sum(each.hazard(time) for each in self.mechanisms if not each.omission)


def _at_service_stress(case: Case, fields: np.ndarray, rises: np.ndarray) -> Case:
    """With the voltage and the temperature lowered, where needed, to those at which its materials serve."""
    duty, rated = case.duty, min(layer.rated_temperature for layer in case.layers)
    excess = max(inner / layer.service_field for layer, inner in zip(case.layers, fields[:, 0], strict=True))
    rise = max(float(rises.max()), 1e-12)
    if excess <= 1 and (duty.temperature + duty.heat * rise).max() <= rated + 0.005:
        return case
    outside = np.minimum(duty.temperature, rated)
    duty = replace(duty, temperature=outside, heat=np.minimum(duty.heat, (rated - outside) / rise))
    return replace(case, duty=duty.at_voltage(duty.peak_voltage / max(excess, 1.0)))


def _without_life(omission: Omission) -> tuple[Mechanism]:
    return (Mechanism.omitted(Cause.SHELLS, omission),)


def _sound(study: Study, lives: ComputedLives) -> Findings:
    """Sound insulation, and that about any defect which does not grow."""
    case, shape = study.case, study.weibull_shape
    fields, rises = part_field(case).extremes, part_field(case).rises
    lowered = _at_service_stress(case, fields, rises)
    known = all(math.isfinite(layer.service_field) for layer in case.solids.values())
    found = Findings(_without_life(Omission.NO_LAW), within_practice=known and lowered is case)
    if not any(layer.shell_law for layer in case.layers):
        return found
    found = replace(found, ageing=judge_ageing(study, lives))

    # Beside defects on field lines, the life of the sound part needs fewer digits than theirs.
    tolerance = case.tolerance if study.defects_in_part or lives.link else 2 * study.line_tolerance
    life_under = partial(sound_life, shape=shape, length=study.length, tolerance=tolerance)
    damage = lives.shells.damage if lives.shells else Damage.of(case, shape, life_under)
    converged = lives.shells.converged if lives.shells else True
    error = lives.shells.life_error_s if lives.shells else tolerance * damage.life
    sound = found.ageing.of(Mechanism(Cause.SHELLS, damage.life, error, damage.hazard, converged=converged))
    if study.sound_law != SoundLaw.TEST:
        served = damage.steady_life if lowered is case else life_under(lowered) if known else math.inf
        found = replace(found, against_practice=known and served < SHORTEST_CREDIBLE)
        if (test := study.passed_test) and (chance := test.chance_of_passing(case, shape)) < 1 - test.confidence:
            return replace(found, mechanisms=_without_life(Omission.AGAINST_TEST), chance_of_passing=chance)
        if found.against_practice and not (study.sound_law == SoundLaw.STUDY and sound.standing == Standing.TESTED):
            return replace(found, mechanisms=_without_life(Omission.AGAINST_PRACTICE))

    mechanisms, link = [sound], lives.link
    if link is None and any(not part.grows for part in case.start.parts):
        link = link_result(study, case, lives.start, quiet)
    if link and (link.life_s < sound.life or (not case.specimen.uniform and not case.start.parts)):
        whole = judge_ageing(study, lives, link.peak_field).of(link.mechanism(Cause.WEAKEST_LINK))
        beyond_sound = replace(
            whole,
            life=min(whole.life, sound.life),
            hazard=lambda time: max(whole.hazard(time) - sound.hazard(time), 0.0),
        )
        mechanisms.insert(0, beyond_sound)
    if study.sound_law == SoundLaw.TEST:
        mechanisms = [replace(each, standing=Standing.DEMONSTRATED) for each in mechanisms]
    return replace(found, mechanisms=tuple(mechanisms))


def _growing(study: Study, lives: ComputedLives, sound: Findings) -> Iterator[Mechanism]:
    if (growth := lives.growth) and math.isfinite(growth.life_s):
        factor, once = growth_factor(study), lives.mechanisms[Cause.GROWTH]
        hazard = partial(lives.growth_hazard, factor=factor)
        along_cable = replace(once, life=growth.scaled_life(factor), error=once.error * factor, hazard=hazard)
        yield next(judgement for each, judgement in sound.cavities if each is growth).of(along_cable)
    if lives.obstacles:
        yield Mechanism.omitted(Cause.GROWTH, Omission.NO_LINE)
    if lives.gas_discharges:
        yield Mechanism.omitted(Cause.GROWTH, Omission.GAS_REGION)
    if study.has_unmeshed_solid:
        yield Mechanism.omitted(Cause.WEAKEST_LINK, Omission.BESIDE_DEFECT)
    if (population := lives.population) and len(population.model.estimate.risk.lives):
        voids, shortest = (
            lives.mechanisms[Cause.POPULATION],
            min(population.model.map.paths.values(), key=lambda path: path.life),
        )
        if not sound.sound_is_judged:
            voids = replace(voids, cause=Cause.POPULATION, life=population.lengths[0].voids_b63_s)
        if voids.cause == Cause.POPULATION:
            yield judge_path(shortest).of(voids)
        else:  # the two risks add, and the larger names the life
            yield replace(voids, standing=sound.mechanisms[-1].standing, use=sound.mechanisms[-1].use)
    if study.routine_test and not lives.escapes:
        yield Mechanism.omitted(Cause.ESCAPED_VOID, Omission.NOT_CONCENTRIC)
    elif lives.escapes and lives.escapes.worst and math.isfinite((worst := lives.escapes.worst.growth).life_s):
        # It is a bound on what may be there. A population says how likely that is.
        own_hazard = (lambda _: 0.0) if lives.population else partial(worst.hazard, shape=study.growth_shape)
        escaped = Mechanism(Cause.ESCAPED_VOID, worst.life_s, worst.life_error_s, own_hazard, converged=worst.converged)
        yield judge_path(worst.trajectory).of(escaped)
    if tree := water_tree_result(study):
        yield Mechanism.at_moment(Cause.WATER_TREE, tree.time_to_cross_s, Standing.EXTRAPOLATED)


def find(study: Study, lives: ComputedLives) -> Findings:
    sound = replace(_sound(study, lives), cavities=[(each, judge_cavity(study, each)) for each in lives.growths])
    mechanisms = [*sound.mechanisms, *_growing(study, lives, sound)]
    if part_field(study.case).cornered_layers:
        mechanisms.append(Mechanism.omitted(Cause.WEAKEST_LINK, Omission.SHARP_CORNER))
    if math.isfinite(moment := breakdown_moment(study, lives)):
        mechanisms.append(Mechanism.at_moment(Cause.BREAKDOWN, moment, Standing.TESTED))
    return replace(sound, mechanisms=tuple(mechanisms))
