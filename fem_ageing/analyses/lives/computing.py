"""Every way in which a study's cable can fail, and which comes first."""

import math
from dataclasses import dataclass

from fem_ageing.analyses.lives.ageing import Cause, LinkResult, ShellResult, link_result, shell_result
from fem_ageing.analyses.lives.escapes import Escapes, find_escapes
from fem_ageing.analyses.lives.growth import GrowthResult, growth_result
from fem_ageing.analyses.lives.population import PopulationResult, population_result
from fem_ageing.fields.solving import FieldReader
from fem_ageing.foundation.progress import Progress
from fem_ageing.growth.loop import Outcome
from fem_ageing.model.case import Case
from fem_ageing.model.defects import State
from fem_ageing.reading.study.loading import Study


@dataclass(frozen=True, eq=False)
class ComputedLives:
    reader: FieldReader
    growth: GrowthResult | None
    shells: ShellResult | None
    link: LinkResult | None
    population: PopulationResult | None
    escapes: Escapes | None

    @property
    def first(self) -> tuple[float, float, Cause | None]:
        """The shortest life, its error, and what causes it."""
        found: list[tuple[float, float, Cause | None]] = [(math.inf, math.inf, None)]
        if self.population:
            b63 = self.population.lengths[0].b63_s
            by_sound = self.population.lengths[0].cause == Cause.SHELLS
            error = (
                b63.sampling_error
                + b63.interpolation_error
                + (self.shells.life_error_s if by_sound and self.shells else 0)
            )
            found.append((b63.value, error, Cause.SHELLS if by_sound else Cause.POPULATION))
        if self.growth:
            found.append((self.growth.life_s, self.growth.life_error_s, Cause.GROWTH))
        if ageing := self.link or self.shells:
            found.append((ageing.life_s, ageing.life_error_s, Cause.WEAKEST_LINK if self.link else Cause.SHELLS))
        return min(found, key=lambda entry: entry[0])

    @property
    def start(self) -> State:
        """The defects once all that discharge at once have done so."""
        stages = self.growth.trajectory.stages if self.growth else ()
        return stages[0].start if stages else self.reader.case.start

    @property
    def outcome(self) -> Outcome:
        if math.isfinite(self.first[0]):
            return Outcome.FAILS
        if self.growth:
            return self.growth.outcome
        return (
            Outcome.NO_INCEPTION
            if self.population and not self.population.discharging_fraction
            else Outcome.BELOW_THRESHOLD
        )

    @property
    def solves(self) -> int:
        mapped = self.population.model.map.solves if self.population else 0
        mapped += self.escapes.solves if self.escapes else 0
        return self.reader.solves + (self.link.solves if self.link else 0) + mapped


def compute_lives(study: Study, case: Case, progress: Progress, *, with_population: bool = True) -> ComputedLives:
    """`case` is the study's own, or that case under another duty."""
    reader, start = FieldReader(case, case.level, progress, charges=True), case.start
    growth = shells = link = population = None
    if any(part.grows for part in start.parts):
        growth = growth_result(reader, study.spec.growth.step)
        start = growth.trajectory.stages[0].start if growth.trajectory.stages else start
    if study.ages:
        if case.specimen.uniform:
            shells = shell_result(study, case)
        if start.parts or not case.specimen.uniform:
            link = link_result(study, case, start, progress)
    if study.sizes and with_population:
        population = population_result(study, case, shells, progress)
    test = study.routine_test
    return ComputedLives(reader, growth, shells, link, population, test and find_escapes(case, test, progress))
