"""How far each way of failing can be believed, and which of them comes first."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import partial
from typing import NamedTuple

import numpy as np

from fem_ageing.analyses.lives.ageing import Cause, link_result
from fem_ageing.analyses.lives.computing import ComputedLives
from fem_ageing.analyses.lives.service import life_of_length, water_tree_result
from fem_ageing.fields.drawing import extreme_fields
from fem_ageing.fields.undisturbed import temperature_rise
from fem_ageing.foundation.constants import YEAR
from fem_ageing.foundation.progress import quiet
from fem_ageing.growth.kinetics import STALLED, law_speeds
from fem_ageing.growth.loop import Trajectory
from fem_ageing.laws.parameter_set import ParameterSet, Span
from fem_ageing.life.population import SoundLife
from fem_ageing.life.shells import hazard
from fem_ageing.life.surges import life_with_surges
from fem_ageing.life.weakest_link import sound_life
from fem_ageing.model.case import Case
from fem_ageing.reading.study.loading import SoundLaw, Study

SHORTEST_CREDIBLE = 10 * YEAR
"""Sound insulation at its service stress is known to outlast this."""
_GOVERNING_SHARE = 0.05
_TAIL = 0.02
"""The part of a cavity's life, at either end of its range of fields, that does not count as governing it."""


class Standing(StrEnum):
    DEMONSTRATED = "demonstrated"
    TESTED = "tested"
    EXTRAPOLATED = "extrapolated"
    CONTRADICTED = "contradicted"


class Use(NamedTuple):
    """A law, and the stresses at which it sets a life."""

    law: ParameterSet
    fields: Span
    temperatures: Span
    departures: tuple[str, ...]


@dataclass(frozen=True)
class Mechanism:
    cause: Cause
    life: float
    standing: Standing
    hazard: float
    """The part of the hazard over `service.period` that no other mechanism counts."""
    use: Use | None = None


@dataclass(frozen=True)
class Findings:
    mechanisms: tuple[Mechanism, ...]
    """Those whose law is not contradicted, the shortest life first."""
    against_practice: bool
    """Whether the law of sound insulation gives this cable under ten years at service stress."""
    chance_of_passing: float | None
    """By that law, where it is too low for the test that the cable did pass."""
    sound_is_judged: bool
    within_practice: bool
    """Whether the field and the temperature lie within those at which the material is known to serve."""

    @property
    def first(self) -> Mechanism | None:
        return self.mechanisms[0] if self.mechanisms else None

    @property
    def life(self) -> float | None:
        return self.first.life if self.first else None


def _use(case: Case, law: ParameterSet, fields: Span, rises: Span) -> Use:
    temperatures = case.duty.temperatures(np.array(rises))
    span = float(temperatures.min()), float(temperatures.max())
    return Use(law, fields, span, tuple(law.departures(fields, span, case.duty.frequency)))


def _by_standing(cause: Cause, life: float, exposure: float, uses: list[Use]) -> Mechanism:
    use = next((each for each in uses if each.departures), uses[0] if uses else None)
    return Mechanism(
        cause, life, Standing.TESTED if use and not use.departures else Standing.EXTRAPOLATED, exposure, use
    )


def _growth_uses(path: Trajectory) -> list[Use]:
    """The laws that take up a part of the life worth counting, the largest first."""
    rows = []
    for stage in path.stages:
        distance, fields, rises = stage.midway()
        leading = np.arange(len(distance)), distance.argmax(axis=1)
        layers = np.array([stage.start.layer(tip) for tip in stage.tips])[leading[1]]
        rows.append([np.diff(stage.times) / path.life, fields[leading], rises[leading], layers])
    table, found = np.concatenate(rows, axis=1), []
    for layer in np.unique(table[3]).astype(int).tolist():
        share, fields, rises, _ = table[:, (table[3] == layer) & (table[0] > 0)]
        if share.sum() >= _GOVERNING_SHARE:
            order = fields.argsort()
            low, high = np.interp([_TAIL, 1 - _TAIL], share[order].cumsum() / share.sum(), fields[order]).tolist()
            speeds = np.maximum(law_speeds(path.case, layer, fields, rises), 2 * STALLED)
            shares = np.exp(speeds - np.logaddexp.reduce(speeds, axis=0)) @ share
            for law, part in zip(path.case.layers[layer].growth_laws, shares.tolist(), strict=True):
                found.append((part, _use(path.case, law, (low, high), (rises.min(), rises.max()))))
    return [use for part, use in sorted(found, key=lambda each: -each[0]) if part >= _GOVERNING_SHARE]


def _at_service_stress(case: Case, fields: np.ndarray, rises: np.ndarray) -> Case:
    """With the voltage and the temperature lowered, where needed, to those at which its materials serve."""
    duty, rated = case.duty, min(layer.rated_temperature for layer in case.layers)
    excess = max(inner / layer.service_field for layer, inner in zip(case.layers, fields[:, 0], strict=True))
    rises = np.maximum(rises, 1e-12)
    if excess <= 1 and (duty.temperature + duty.heat * rises[0]).max() <= rated + 0.005:
        return case
    outside = np.minimum(duty.temperature, rated)
    duty = replace(duty, temperature=outside, heat=np.minimum(duty.heat, (rated - outside) / rises[0]))
    return replace(case, duty=duty.at_voltage(duty.peak_voltage / max(excess, 1.0)))


def _sound(study: Study, lives: ComputedLives, period: float) -> Findings:
    """Sound insulation, and that about any defect which does not grow."""
    case, shape = study.case, study.weibull_shape
    if study.spec.drawing and not study.sound_law:
        return Findings((), False, None, False, False)
    fields, rises = extreme_fields(case), temperature_rise(case.specimen, case.layers, case.specimen.faces)
    lowered = _at_service_stress(case, fields, rises)
    known = all(math.isfinite(layer.service_field) for layer in case.layers)
    found = Findings((), False, None, False, known and lowered is case)
    laws = [layer.shell_law for layer in case.layers if layer.shell_law]
    if not laws:
        return found
    steady = partial(sound_life, shape=shape, length=study.length)
    life = lives.shells.life_s if lives.shells else life_with_surges(case, steady(case), steady)
    duty = case.duty
    least = float(duty.voltage[duty.voltage > 0].min() / duty.peak_voltage)

    def uses(peak: float = 0.0) -> list[Use]:
        spans = [(least * each.min(), max(each.max(), peak)) for each in fields]
        return [_use(case, law, spans[k], (rises[k + 1], rises[k])) for k, law in enumerate(laws)]

    sound = _by_standing(Cause.SHELLS, life, hazard(period, life, shape), uses())
    if study.sound_law != SoundLaw.TEST:
        served = life if lowered is case and not case.surges else steady(lowered) if known else math.inf
        found = replace(found, against_practice=known and served < SHORTEST_CREDIBLE)
        if (test := study.passed_test) and (chance := test.chance_of_passing(case, shape)) < 1 - test.confidence:
            return replace(found, chance_of_passing=chance)
        if found.against_practice and not (study.sound_law == SoundLaw.STUDY and sound.standing == Standing.TESTED):
            return found
    mechanisms, link = [sound], lives.link
    if link is None and any(not part.grows for part in case.start.parts):
        link = link_result(study, case, lives.start, quiet)
    if link and (link.life_s < life or (not case.specimen.uniform and not case.start.parts)):
        exposure = max(hazard(period, link.life_s, shape) - sound.hazard, 0.0)
        mechanisms.insert(0, _by_standing(Cause.WEAKEST_LINK, min(link.life_s, life), exposure, uses(link.peak_field)))
    if study.sound_law == SoundLaw.TEST:
        mechanisms = [replace(each, standing=Standing.DEMONSTRATED) for each in mechanisms]
    return replace(found, mechanisms=tuple(mechanisms), sound_is_judged=True)


def defects_repeat(study: Study) -> bool:
    """Whether the study itself puts its defects into every `length.unit` of a longer cable."""
    keys = study.spec.length
    return "unit" in keys.model_fields_set and (study.spec.cable.length or 0.0) > keys.unit


def _growing(study: Study, lives: ComputedLives, sound: Findings, period: float) -> Iterator[Mechanism]:
    if (growth := lives.growth) and math.isfinite(growth.life_s):
        factor = life_of_length(study, study.spec.cable.length or 0.0) if defects_repeat(study) else 1.0
        life, exposure = growth.scaled_life(factor), growth.hazard(period, study.spec.length.weibull_shape, factor)
        yield _by_standing(Cause.GROWTH, life, exposure, _growth_uses(growth.trajectory) if life else [])
    if (population := lives.population) and len((risk := population.model.estimate.risk).lives):
        own, shortest = population.lengths[0], min(population.model.map.paths.values(), key=lambda path: path.life)
        exposure = float(risk.hazard(np.array(period), own.length_m, SoundLife()))
        uses = _growth_uses(shortest) if 0 < shortest.life < math.inf else []
        voids = _by_standing(Cause.POPULATION, own.b63_s.value if sound.first else own.voids_b63_s, exposure, uses)
        if sound.first and own.cause != Cause.POPULATION:  # the two risks add, and the larger names the life
            voids = replace(sound.mechanisms[-1], life=voids.life, hazard=exposure)
        yield voids
    if lives.escapes and lives.escapes.worst and math.isfinite(life := (worst := lives.escapes.worst.growth).life_s):
        # It is a bound on what may be there. A population says how likely that is.
        exposure = 0.0 if lives.population else worst.hazard(period, study.spec.length.weibull_shape)
        yield _by_standing(Cause.ESCAPED_VOID, life, exposure, _growth_uses(worst.trajectory) if life else [])
    if tree := water_tree_result(study):
        yield _by_standing(Cause.WATER_TREE, tree.time_to_cross_s, 1e3 * (tree.time_to_cross_s < period), [])


def find(study: Study, lives: ComputedLives, period: float | None = None) -> Findings:
    """The hazards are those over `period`, by default the study's."""
    period = period or study.spec.service.period
    sound = _sound(study, lives, period)
    mechanisms = sorted([*sound.mechanisms, *_growing(study, lives, sound, period)], key=lambda each: each.life)
    return replace(sound, mechanisms=tuple(mechanisms))
