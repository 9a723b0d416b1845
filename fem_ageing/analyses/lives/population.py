"""The result for a population of voids."""

import math
from dataclasses import dataclass, field

import numpy as np

from fem_ageing.analyses.lives.ageing import WeibullLife
from fem_ageing.analyses.lives.growth import law_usage
from fem_ageing.analyses.lives.mechanism import Cause
from fem_ageing.foundation.constants import B63, YEAR
from fem_ageing.foundation.progress import Progress
from fem_ageing.foundation.results import INTERNAL
from fem_ageing.life.population import Figure, RiskEstimate, SoundLife, VoidPopulation
from fem_ageing.model.case import Case
from fem_ageing.reading.study.study import Study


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
    """`cause` in the words of format 1: "voids" or "sound insulation"."""
    cause: Cause | None = field(repr=False, metadata=INTERNAL)
    """Which has the larger hazard at B63, or at any time if B63 is infinite."""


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
    model: VoidPopulation = field(repr=False, metadata=INTERNAL)
    sound: SoundLife = field(repr=False, metadata=INTERNAL)
    cautions: tuple[str, ...] = field(repr=False, metadata=INTERNAL)


def _length_risk(estimate: RiskEstimate, sound: SoundLife, length: float, period: float) -> LengthRisk:
    b1, b10, b63 = (estimate.quantile(probability, length, sound) for probability in (0.01, 0.1, B63))
    sound_b63 = sound.b63 * (sound.length / length) ** (1 / sound.shape)
    cause = Cause.POPULATION if len(estimate.risk.lives) else None
    if math.isfinite(b63.value) and sound.hazard(np.array(b63.value), length) > 0.5:
        cause = Cause.SHELLS
    within = estimate.estimate(lambda risk: float(risk.probability(np.array(period), length, sound)))
    return LengthRisk(
        length_m=length,
        b1_s=b1,
        b10_s=b10,
        b63_s=b63,
        failure_probability=within,
        voids_b63_s=estimate.risk.quantile(B63, length, SoundLife()),
        sound_b63_s=sound_b63,
        governed_by=cause and ("voids" if cause == Cause.POPULATION else "sound insulation"),
        cause=cause,
    )


def sound_of(study: Study, ageing: WeibullLife | None) -> SoundLife:
    return SoundLife(ageing.life_s, ageing.weibull_shape, study.cable_length or 1.0) if ageing else SoundLife()


def population_result(
    study: Study, case: Case, ageing: WeibullLife | None, progress: Progress, model: VoidPopulation | None = None
) -> PopulationResult:
    keys, length, period = study.sampling, study.cable_length, study.period
    assert keys and length and study.sizes
    lengths, sound = [length, *(each for each in study.other_lengths if each != length)], sound_of(study, ageing)
    model = model or VoidPopulation(
        case,
        study.sizes,
        study.voids_per_metre,
        max(*lengths, 1e5),
        samples=keys.samples,
        seed=keys.seed,
        position=keys.position,
        test=study.routine_test,
        progress=progress,
    )
    estimate, risk = model.estimate, model.estimate.risk
    landmarks = [period, *risk.lives[:1], *risk.lives[-1:], *([sound.b63] if 0 < sound.b63 < 1e6 * period else [])]
    times = np.geomspace(max(min(landmarks), 1.0) / 3, min(max(landmarks), 1e6 * period) * 3, 200)
    curves = {
        "voids": risk.probability(times, length, SoundLife()),
        "sound": -np.expm1(-sound.hazard(times, length)),
        "both": risk.probability(times, length, sound),
    }
    shortest = min(model.map.paths.values(), key=lambda path: path.life, default=None)
    return PopulationResult(
        expected_voids=study.voids_per_metre * length,
        discharging_fraction=model.discharging_fraction,
        failures_per_100km_year=estimate.estimate(
            lambda each: float(each.hazard(np.array(period), 1e5, sound)) * YEAR / period
        ),
        lengths=tuple(_length_risk(estimate, sound, each, period) for each in lengths),
        times_s=tuple(times.tolist()),
        probabilities={name: tuple(curve.tolist()) for name, curve in curves.items()},
        samples=len(estimate.lives),
        solved_paths=len(model.map.paths),
        model=model,
        sound=sound,
        cautions=tuple(law_usage(shortest)[2]) if shortest else (),
    )
