"""How far the life moves with each modelling choice that a study left at its default."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

from fem_ageing.analyses.lives.computing import ComputedLives, compute_lives
from fem_ageing.analyses.lives.mechanism import Standing
from fem_ageing.analyses.verdict.standing import Findings, find
from fem_ageing.foundation.cores import on_all_cores
from fem_ageing.foundation.errors import ComputationError, InputError
from fem_ageing.foundation.progress import Progress
from fem_ageing.foundation.rounding import LONGEST_SHOWN
from fem_ageing.model.needle import Needle
from fem_ageing.reading.study.loading import load_study
from fem_ageing.reading.study.study import SoundLaw, Study
from geometry.outlines.revolved import can_revolve

_TOLERANCE = 0.01
"""An alternative is shown to two digits."""


@dataclass(frozen=True)
class Alternative:
    change: str
    life_s: float | None
    """The verdict's life with that change; None where it has none."""
    standing: Standing | None
    keys: dict[str, Any]
    """What to set in the study to make the change."""
    settled_by: str
    """What would decide the choice."""
    reason: str | None = None
    """Why it could not be computed."""
    missed_error: float = 0.0
    """The relative error of that life where it misses its tolerance, and otherwise zero."""


class Choice(NamedTuple):
    change: str
    keys: dict[str, Any]
    settled_by: str
    always: bool = False
    """Whether leaving it out could pass a cable that fails within days."""

    reassures: bool = False
    """Whether it is shown even where it leaves the life as it is."""

    @property
    def keeps_voids(self) -> bool:
        """Whether each void of a population lives as long as before."""
        return all(key.startswith(("qualification.", "shells.", "length.")) for key in self.keys)


def _growing(study: Study) -> Iterator[Choice]:
    case, kinds = study.case, [each.kind for each in study.defect_places]
    channel = study.asks_for_channel
    open_shape = not study.is_set("growth.shape") and not isinstance(case.specimen, Needle)
    grows = study.sampling or study.routine_test or any(part.grows for part in study.defects)
    metal = {
        index: "protrusion" if kinds[index] == "protrusion" else "metal particle"
        for index in sorted(study.metal_defects)
        if not study.is_set(f"defects.{index}.grows")
    }
    staying = {index: kind for index, kind in metal.items() if kind != "protrusion" or not channel}
    evidence = "a needle test of this compound, to show whether a tree starts at that field"
    if staying:
        keys: dict[str, Any] = {f"defects.{index}.grows": True for index in staying}
        keys |= {"growth.shape": "channel"} if open_shape and not grows else {}
        how = "grows a channel" if channel or "growth.shape" in keys else "grows"
        yield Choice(f"a {' or '.join(dict.fromkeys(staying.values()))} that {how}", keys, evidence, always=True)
    if growing := metal.keys() - staying.keys():
        yield Choice("a protrusion that stays", {f"defects.{index}.grows": False for index in growing}, evidence)
    if grows and open_shape:
        yield Choice("growth as a narrow channel", {"growth.shape": "channel"}, "a cut through a failed sample")


def choices(study: Study, findings: Findings) -> Iterator[Choice]:
    scatter, own_shape = "the scatter of lives in a test of several samples", study.is_set("shells.weibull_shape")
    yield from _growing(study)
    traced = {number: shape.profile.precision for number, shape in study.outlines.items() if shape.profile.precision}
    if traced:
        keys = {f"defects.{number}.precision": f"{2e3 * precision:.3g} um" for number, precision in traced.items()}
        yield Choice("an outline that is smoothed twice as much", keys, "a sharper picture of the void", reassures=True)
    if (
        (study.defect_places or study.sampling)
        and not study.is_set("numerics.dimension")
        and study.defects_in_part
        and study.case.start.symmetry.endless
        and all(can_revolve(shape.profile) for shape in study.outlines.values())
    ):
        yield Choice("true 3D defects", {"numerics.dimension": 3}, "the defect's true shape")
    if study.sound_law == SoundLaw.TEST:
        if not study.is_set("qualification.exponent"):
            yield Choice("an exponent of 15", {"qualification.exponent": 15}, "life tests at several voltages")
        if not study.is_set("qualification.weibull_shape") and not own_shape:
            yield Choice("a Weibull shape of 1", {"qualification.weibull_shape": 1}, scatter)
    elif findings.first and findings.first.cause.is_ageing and not own_shape:
        law = study.case.shell_law
        if law and not law.weibull_shape:
            yield Choice("a Weibull shape of 1", {"shells.weibull_shape": 1}, scatter)
    if study.defects_repeat and not study.is_set("length.weibull_shape"):
        yield Choice("a Weibull shape of 3.5 along the cable", {"length.weibull_shape": 3.5}, scatter)


def _voids_cannot_matter(lives: ComputedLives) -> bool:
    """Whether a population would hardly shorten the life even if each discharging void failed at once."""
    population = lives.population
    if population is None or lives.study.defects or lives.study.routine_test:
        return False
    discharging = population.lengths[0].length_m * population.model.discharging_per_metre
    return discharging < _TOLERANCE * min(population.sound.shape, 1.0)


def _try(lives: ComputedLives, choice: Choice, progress: Progress) -> Alternative:
    study, voids = lives.study, lives.population.model if lives.population and choice.keeps_voids else None
    loose = {"numerics.tolerance": max(study.case.tolerance, _TOLERANCE), "design": None}
    try:
        changed = load_study(study, choice.keys | loose)
        others = compute_lives(changed, lambda _, part: progress(f"Trying {choice.change}", part), voids=voids)
        found = find(changed, others)
    except (InputError, ComputationError) as error:
        reason = str(error).removeprefix(f"{study.name}: ")
        return Alternative(choice.change, None, None, choice.keys, choice.settled_by, reason)
    standing = found.first.standing if found.first else Standing.CONTRADICTED
    missed = found.first.missed_error if found.first else 0.0
    return Alternative(choice.change, found.life, standing, choice.keys, choice.settled_by, None, missed)


def alternatives(
    lives: ComputedLives, findings: Findings, progress: Progress, *, every: bool
) -> tuple[Alternative, ...]:
    """Those that bear on the life. Without `every`, only the growth of a protrusion or a metal particle."""
    study = lives.study
    wanted, found, as_entered = [each for each in choices(study, findings) if every or each.always], [], findings.life
    if findings.sound_is_judged and _voids_cannot_matter(lives):
        wanted = [each for each in wanted if "growth.shape" not in each.keys]
    work = partial(_try, lives, progress=progress)
    # A population shares its own voids among the cores.
    for choice, other in zip(wanted, map(work, wanted) if study.sampling else on_all_cores(work, wanted), strict=True):
        same = other.life_s == as_entered or (
            as_entered and other.life_s and math.isclose(as_entered, other.life_s, rel_tol=_TOLERANCE)
        )
        if (
            choice.always
            or choice.reassures
            or other.reason
            or not (same or min(as_entered or 0, other.life_s or 0) >= LONGEST_SHOWN)
        ):
            found.append(other)
    return tuple(found)
