"""The result for a population of voids."""

import math
from dataclasses import dataclass, field

import numpy as np

from fem_ageing.assess.ageing import WeibullLife
from fem_ageing.assess.growth import law_usage
from fem_ageing.constants import B63, YEAR
from fem_ageing.fields import Progress
from fem_ageing.life.population import Figure, Outlook, Population, Sound
from fem_ageing.model import Case
from fem_ageing.results import INTERNAL
from fem_ageing.study.loading import Study


@dataclass(frozen=True)
class LengthRisk:
    """Voids and sound insulation together, unless the name says otherwise."""

    length_m: float
    b1_s: Figure
    b10_s: Figure
    b63_s: Figure
    failure_probability: Figure
    """Within `service.period`."""
    voids_b63_s: float
    sound_b63_s: float
    governed_by: str | None
    """"voids" or "sound insulation": which has the larger hazard at B63, or at any time if B63 is infinite."""


@dataclass(frozen=True)
class PopulationResult:
    expected_voids: float
    discharging_fraction: float
    failures_per_100km_year: Figure
    """The mean over `service.period`."""
    lengths: tuple[LengthRisk, ...]
    """`cable.length` first."""
    times_s: tuple[float, ...]
    probabilities: dict[str, tuple[float, ...]]
    """Of failure by each time, for `cable.length`: "voids", "sound" and "both"."""
    samples: int
    solved_paths: int
    model: Population = field(repr=False, metadata=INTERNAL)
    sound: Sound = field(repr=False, metadata=INTERNAL)
    cautions: tuple[str, ...] = field(repr=False, metadata=INTERNAL)


def _length_risk(outlook: Outlook, sound: Sound, length: float, period: float) -> LengthRisk:
    b1, b10, b63 = (outlook.quantile(probability, length, sound) for probability in (0.01, 0.1, B63))
    sound_b63 = sound.b63 * (sound.length / length) ** (1 / sound.shape)
    governed = "voids" if len(outlook.risk.lives) else None
    if math.isfinite(b63.value) and sound.hazard(np.array(b63.value), length) > 0.5:
        governed = "sound insulation"
    within = outlook.estimate(lambda risk: float(risk.probability(np.array(period), length, sound)))
    return LengthRisk(length, b1, b10, b63, within, outlook.risk.quantile(B63, length, Sound()), sound_b63, governed)


def sound_of(study: Study, ageing: WeibullLife | None) -> Sound:
    return Sound(ageing.life_s, ageing.weibull_shape, study.spec.cable.length or 1.0) if ageing else Sound()


def population_result(study: Study, case: Case, ageing: WeibullLife | None, progress: Progress) -> PopulationResult:
    keys, length, period = study.spec.population, study.spec.cable.length, study.spec.service.period
    assert keys and length and study.sizes
    lengths, sound = [length, *(each for each in study.spec.length.cable if each != length)], sound_of(study, ageing)
    model = Population(
        case,
        study.sizes,
        study.voids_per_metre,
        max(*lengths, 1e5),
        samples=keys.samples,
        seed=keys.seed,
        position=keys.position,
        progress=progress,
    )
    outlook, risk = model.outlook, model.outlook.risk
    landmarks = [period, *risk.lives[:1], *risk.lives[-1:], *([sound.b63] if 0 < sound.b63 < 1e6 * period else [])]
    times = np.geomspace(max(min(landmarks), 1.0) / 3, min(max(landmarks), 1e6 * period) * 3, 200)
    curves = {
        "voids": risk.probability(times, length, Sound()),
        "sound": -np.expm1(-sound.hazard(times, length)),
        "both": risk.probability(times, length, sound),
    }
    shortest = min(model.map.paths.values(), key=lambda path: path.life, default=None)
    return PopulationResult(
        study.voids_per_metre * length,
        model.discharging_fraction,
        outlook.estimate(lambda each: float(each.hazard(np.array(period), 1e5, sound)) * YEAR / period),
        tuple(_length_risk(outlook, sound, each, period) for each in lengths),
        tuple(times.tolist()),
        {name: tuple(curve.tolist()) for name, curve in curves.items()},
        len(outlook.lives),
        len(model.map.paths),
        model,
        sound,
        tuple(law_usage(shortest)[2]) if shortest else (),
    )
