"""Every way in which a study's cable can fail, and which comes first."""

import math
from dataclasses import dataclass

from fem_ageing.assess.ageing import LinkResult, ShellResult, link_result, shell_result
from fem_ageing.assess.growth import GrowthResult, growth_result
from fem_ageing.assess.risk import PopulationResult, population_result
from fem_ageing.cavities import State
from fem_ageing.fields import Probe, Progress
from fem_ageing.growth.loop import Outcome, first_level
from fem_ageing.model import Case
from fem_ageing.study.loading import Study


@dataclass(frozen=True, eq=False)
class Lives:
    probe: Probe
    growth: GrowthResult | None
    shells: ShellResult | None
    link: LinkResult | None
    population: PopulationResult | None

    @property
    def first(self) -> tuple[float, float, str | None]:
        """The shortest life, its error, and what causes it."""
        found: list[tuple[float, float, str | None]] = [(math.inf, math.inf, None)]
        if self.population:
            b63 = self.population.lengths[0].b63_s
            by_sound = self.population.lengths[0].governed_by == "sound insulation"
            error = (
                b63.sampling_error
                + b63.interpolation_error
                + (self.shells.life_error_s if by_sound and self.shells else 0)
            )
            found.append((b63.value, error, "shells" if by_sound else "population"))
        if self.growth:
            found.append((self.growth.life_s, self.growth.life_error_s, "growth"))
        if ageing := self.link or self.shells:
            found.append((ageing.life_s, ageing.life_error_s, "weakest_link" if self.link else "shells"))
        return min(found, key=lambda entry: entry[0])

    @property
    def start(self) -> State:
        """The defects once all that discharge at once have done so."""
        stages = self.growth.trajectory.stages if self.growth else ()
        return stages[0].start if stages else self.probe.case.start

    @property
    def outcome(self) -> Outcome:
        if math.isfinite(self.first[0]):
            return "fails"
        if self.growth:
            return self.growth.outcome
        return "no_inception" if self.population and not self.population.discharging_fraction else "below_threshold"

    @property
    def solves(self) -> int:
        mapped = self.population.model.map.solves if self.population else 0
        return self.probe.solves + (self.link.solves if self.link else 0) + mapped


def compute_lives(study: Study, case: Case, progress: Progress, *, with_population: bool = True) -> Lives:
    """`case` is the study's own, or that case under another duty."""
    probe, start = Probe(case, first_level(case), progress), case.start
    growth = shells = link = population = None
    if any(part.grows for part in start.parts):
        growth = growth_result(probe, study.spec.growth.step)
        start = growth.trajectory.stages[0].start if growth.trajectory.stages else start
    if study.ages:
        if not case.annulus.eccentricity:
            shells = shell_result(study, case)
        if start.parts or case.annulus.eccentricity:
            link = link_result(study, case, start, progress)
    if study.sizes and with_population:
        population = population_result(study, case, shells, progress)
    return Lives(probe, growth, shells, link, population)
