"""Every way in which a study's cable can fail, and which comes first."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fem_ageing.analyses.lives.ageing import LinkResult, ShellResult, link_result, shell_result
from fem_ageing.analyses.lives.defects import DefectResult, describe_defects
from fem_ageing.analyses.lives.drawing import DrawingResult, drawing_result
from fem_ageing.analyses.lives.escapes import Escapes, find_escapes
from fem_ageing.analyses.lives.growth import GrowthResult, growth_result
from fem_ageing.analyses.lives.mechanism import Cause, Mechanism, earliest
from fem_ageing.analyses.lives.population import PopulationResult, population_result
from fem_ageing.discharge.gas import GasLine, event_onsets
from fem_ageing.fields.places import gain_at
from fem_ageing.fields.reader import FieldReader
from fem_ageing.fields.site import Obstacle, Site
from fem_ageing.foundation.errors import InputError
from fem_ageing.foundation.progress import Progress
from fem_ageing.growth.trajectory import Outcome
from fem_ageing.life.population import SoundLife, VoidPopulation
from fem_ageing.model.case import Case
from fem_ageing.model.defects import State
from fem_ageing.model.drawing import Drawing
from fem_ageing.model.history import Phase
from fem_ageing.reading.study.study import Study


class SiteLife(NamedTuple):
    site: Site
    reader: FieldReader | None
    growth: GrowthResult | None

    @property
    def obstacle(self) -> Obstacle | None:
        """Floating metal is none for a defect that never grows."""
        idle = self.site.obstacle == Obstacle.FLOATING and not (self.growth and self.growth.trajectory.stages)
        return None if idle else self.site.obstacle


@dataclass(frozen=True, eq=False)
class ComputedLives:
    sites: tuple[SiteLife, ...]
    shells: ShellResult | None
    link: LinkResult | None
    population: PopulationResult | None
    escapes: Escapes | None
    study: Study

    @cached_property
    def drawing(self) -> DrawingResult | None:
        return drawing_result(self.study)

    @cached_property
    def _onsets(self) -> dict[Phase, dict[int, float]]:
        return {}

    def gas_gain(self, case: Case, line: GasLine) -> float:
        """The voltage of a state, over that at which such a state starts a discharge in the region of that line."""
        if not case.during:
            return case.duty.peak_voltage / line.inception
        if case.during not in self._onsets:
            self._onsets[case.during] = event_onsets(case, self.study.air)
        return 1 / self._onsets[case.during].get(line.space, math.inf)

    @cached_property
    def defects(self) -> tuple[DefectResult, ...]:
        found = describe_defects(self.study, [each[:2] for each in self.sites])
        reasons = {number: f"It {each}." for number, each in self.obstacles.items()}
        return tuple(replace(each, not_computed=reasons.get(number)) for number, each in enumerate(found))

    def gain_at(self, number: int, event: int) -> float:
        """The field at a defect in an event, over that in service."""
        site = next(each.site for each in self.sites if number in each.site.numbers)
        return gain_at(self.study.case, event, site.points[site.numbers.index(number)] if site.points else 0j)

    def position_of(self, number: int) -> tuple[float, float] | None:
        """Of a defect in a drawing."""
        drawing = self.study.case.specimen
        if not isinstance(drawing, Drawing):
            return None
        site = next(each.site for each in self.sites if number in each.site.numbers)
        return drawing.shown(site.points[site.numbers.index(number)])

    @property
    def growths(self) -> list[GrowthResult]:
        """Of each site at which it could be computed."""
        return [each.growth for each in self.sites if each.growth and not each.obstacle]

    @property
    def growth(self) -> GrowthResult | None:
        """That fails first."""
        return min(self.growths, key=lambda each: (each.life_s, not each.trajectory.stages), default=None)

    def needed_growth(self) -> GrowthResult:
        if self.growth is None:
            number, obstacle = next(iter(self.obstacles.items()))
            raise InputError(
                f"{self.study.name}: defects.{number}: it {obstacle}, so there is no growth to study; move it"
            )
        return self.growth

    def growth_hazard(self, time: float, factor: float = 1.0) -> float:
        return sum(each.hazard(time, self.study.growth_shape, factor) for each in self.growths)

    @property
    def obstacles(self) -> dict[int, Obstacle]:
        """By the number of each defect whose growth is not computed."""
        return {number: each.obstacle for each in self.sites if each.obstacle for number in each.site.numbers}

    @property
    def gas_discharges(self) -> bool:
        """Whether a gas region of a drawing discharges in service. Its growth is not computed."""
        gas = self.drawing and self.drawing.gas
        if not gas:
            return False
        case = self.study.case
        states = [case, *(() if case.duty.is_dc else map(case.in_event, range(len(case.surges))))]
        going_on = (line for _, line in gas.lines if min(line.inception, line.extinction) <= case.duty.peak_voltage)
        return any(self.gas_gain(state, line) >= 1 for line in going_on for state in states)

    @cached_property
    def mechanisms(self) -> dict[Cause, Mechanism]:
        """Those that `life_s` covers, as the laws' arithmetic gives them. A population's life counts sound
        insulation."""
        found = {}
        if population := self.population:
            first_length, risk = population.lengths[0], population.model.estimate.risk
            cause = Cause.SHELLS if first_length.cause == Cause.SHELLS else Cause.POPULATION
            error = first_length.b63_s.sampling_error + first_length.b63_s.interpolation_error
            error += self.shells.life_error_s if self.shells and cause == Cause.SHELLS else 0.0
            found[Cause.POPULATION] = Mechanism(
                cause,
                first_length.b63_s.value,
                error,
                lambda time: float(risk.hazard(np.array(time), first_length.length_m, SoundLife())),
            )
        if growth := self.growth:
            found[Cause.GROWTH] = Mechanism(
                Cause.GROWTH, growth.life_s, growth.life_error_s, self.growth_hazard, converged=growth.converged
            )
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
        """NaN where all that could end it was not computed."""
        return self.first.life if self.first else math.nan if self.obstacles else math.inf

    @property
    def start(self) -> State:
        """The defects once all that discharge at once have done so."""
        return _once_discharged(self.study, self.growth)

    @property
    def outcome(self) -> Outcome:
        if self.first:
            return Outcome.FAILS
        if self.obstacles:
            return Outcome.NOT_COMPUTED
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
        return (
            sum(each.reader.solves for each in self.sites if each.reader)
            + (self.link.solves if self.link else 0)
            + mapped
        )


def _once_discharged(study: Study, growth: GrowthResult | None) -> State:
    """A drawing's own state has no defects."""
    grows = growth and growth.trajectory.stages and study.defects_in_part
    return growth.trajectory.stages[0].start if growth and grows else study.case.start


def _site_life(study: Study, site: Site, progress: Progress) -> SiteLife:
    if (reader := site.reader(progress)) is None:
        return SiteLife(site, None, None)
    grows = any(part.grows for part in reader.case.start.parts) and site.obstacle in (None, Obstacle.FLOATING)
    return SiteLife(site, reader, growth_result(reader, study.step) if grows else None)


def compute_lives(
    study: Study, progress: Progress, *, with_population: bool = True, voids: VoidPopulation | None = None
) -> ComputedLives:
    """`voids` is the study's population, if that is already solved."""
    case = study.case
    sites = tuple(_site_life(study, each, progress) for each in study.sites)
    start = _once_discharged(study, sites[0].growth if sites else None)
    shells = link = population = None
    if study.counts_ageing:
        if case.specimen.uniform:
            shells = shell_result(study, case)
        if start.parts or not case.specimen.uniform:
            link = link_result(study, case, start, progress)
    if study.sizes and with_population:
        population = population_result(study, case, shells, progress, voids)
    test = study.routine_test
    return ComputedLives(sites, shells, link, population, test and find_escapes(case, test, progress), study)
