"""Every way in which a study's cable can fail, and which comes first."""

import math
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from fem_ageing.analyses.lives.ageing import LinkResult, ShellResult, link_result, shell_result
from fem_ageing.analyses.lives.defects import DefectResult, describe_defects
from fem_ageing.analyses.lives.drawing import DrawingResult, drawing_result
from fem_ageing.analyses.lives.escapes import Escapes, find_escapes
from fem_ageing.analyses.lives.growth import GrowthResult, growth_result
from fem_ageing.analyses.lives.mechanism import Cause, Mechanism, earliest
from fem_ageing.analyses.lives.population import PopulationResult, population_result
from fem_ageing.fields.solving import FieldReader
from fem_ageing.foundation.progress import Progress
from fem_ageing.growth.loop import Outcome
from fem_ageing.life.population import SoundLife
from fem_ageing.model.case import Case
from fem_ageing.model.defects import State
from fem_ageing.reading.study.study import Study


@dataclass(frozen=True, eq=False)
class ComputedLives:
    reader: FieldReader
    growth: GrowthResult | None
    shells: ShellResult | None
    link: LinkResult | None
    population: PopulationResult | None
    escapes: Escapes | None
    study: Study

    @cached_property
    def drawing(self) -> DrawingResult | None:
        return drawing_result(self.study)

    @cached_property
    def defects(self) -> tuple[DefectResult, ...]:
        return describe_defects(self.study, self.reader)

    @cached_property
    def mechanisms(self) -> dict[Cause, Mechanism]:
        """Those that `life_s` covers, as the laws' arithmetic gives them. A population's life counts sound
        insulation."""
        found = {}
        if population := self.population:
            own, risk = population.lengths[0], population.model.estimate.risk
            cause = Cause.SHELLS if own.cause == Cause.SHELLS else Cause.POPULATION
            error = own.b63_s.sampling_error + own.b63_s.interpolation_error
            error += self.shells.life_error_s if self.shells and cause == Cause.SHELLS else 0.0
            found[Cause.POPULATION] = Mechanism(
                cause,
                own.b63_s.value,
                error,
                lambda time: float(risk.hazard(np.array(time), own.length_m, SoundLife())),
            )
        if growth := self.growth:
            hazard = partial(growth.hazard, shape=self.study.growth_shape)
            found[Cause.GROWTH] = Mechanism(Cause.GROWTH, growth.life_s, growth.life_error_s, hazard)
        if ageing := self.link or self.shells:
            cause = Cause.WEAKEST_LINK if self.link else Cause.SHELLS
            found[cause] = ageing.mechanism(cause)
        return found

    @property
    def first(self) -> Mechanism | None:
        """None where no life ends."""
        return earliest(each for each in self.mechanisms.values() if each.life < math.inf)

    @property
    def life(self) -> float:
        return self.first.life if self.first else math.inf

    @property
    def start(self) -> State:
        """The defects once all that discharge at once have done so."""
        stages = self.growth.trajectory.stages if self.growth else ()
        return stages[0].start if stages else self.reader.case.start

    @property
    def outcome(self) -> Outcome:
        if self.first:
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
        growth = growth_result(reader, study.step)
        start = growth.trajectory.stages[0].start if growth.trajectory.stages else start
    if study.ages:
        if case.specimen.uniform:
            shells = shell_result(study, case)
        if start.parts or not case.specimen.uniform:
            link = link_result(study, case, start, progress)
    if study.sizes and with_population:
        population = population_result(study, case, shells, progress)
    test = study.routine_test
    return ComputedLives(reader, growth, shells, link, population, test and find_escapes(case, test, progress), study)
