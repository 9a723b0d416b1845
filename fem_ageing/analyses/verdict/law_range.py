"""The one judgement of each mechanism's law against its tests: how far to believe its life, and what it proves."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from fem_ageing.analyses.lives.ageing import ageing_life
from fem_ageing.analyses.lives.computing import ComputedLives
from fem_ageing.analyses.lives.growth import GrowthResult
from fem_ageing.analyses.lives.mechanism import Mechanism, Standing, Use
from fem_ageing.analyses.lives.service import growth_factor
from fem_ageing.analyses.verdict.decision import Decision
from fem_ageing.fields.part import part_field
from fem_ageing.growth.kinetics import AtTips, law_shares
from fem_ageing.growth.trajectory import Trajectory
from fem_ageing.laws.parameter_set import ParameterSet
from fem_ageing.laws.tested import Span
from fem_ageing.life.damage import Damage
from fem_ageing.life.tested_range import TAIL, bounded_case, bounded_growth
from fem_ageing.model.case import Case
from fem_ageing.reading.study.study import Study

GOVERNING_SHARE = 0.05
"""A law or a layer that takes up less of a cavity's life does not set its standing."""
_TOLERANCE = 0.02
"""On a life that is only compared with the period."""


@dataclass(frozen=True)
class Judgement:
    uses: Sequence[Use] = ()
    """The laws that set the life, the largest share first."""
    hazard: Callable[[bool], float] | None = None
    """Within the period, by the longest life that the tests allow or by the shortest. None for a preset's law."""
    is_known: bool = False
    """Whether every law is the study's own, and has a record of its tests."""

    def of(self, mechanism: Mechanism) -> Mechanism:
        """With its standing."""
        use = next((each for each in self.uses if each.departures), self.uses[0] if self.uses else None)
        inside = use is not None and not use.departures
        return replace(mechanism, standing=Standing.TESTED if inside else Standing.EXTRAPOLATED, use=use)

    def proof(self, accepted: float) -> tuple[Decision, float | None]:
        """What the tests prove, with the bound on the chance of a failure that does so."""
        if self.hazard is None:
            return Decision.OPEN, None
        least = -math.expm1(-self.hazard(True))
        if least > accepted:
            return Decision.FAIL, least
        most = -math.expm1(-self.hazard(False)) if self.is_known else 1.0
        return (Decision.PASS, most) if self.is_known and most <= accepted else (Decision.OPEN, None)


def _use(case: Case, law: ParameterSet, fields: Span, rises: Span) -> Use:
    temperatures = case.duty.temperatures(np.array(rises))
    span = float(temperatures.min()), float(temperatures.max())
    return Use(law, fields, span, tuple(law.departures(fields, span, case.duty.frequency)))


def _all_recorded(laws: Sequence[ParameterSet], case: Case) -> bool:
    return all(law.tested_range(case.duty.frequency).is_known for law in laws)


def judge_ageing(study: Study, lives: ComputedLives, peak: float = 0.0) -> Judgement:
    """`peak` is the highest field beside a defect."""
    case, field = study.case, part_field(study.case)
    lowest_share = float(case.duty.voltage[case.duty.voltage > 0].min() / case.duty.peak_voltage)
    uses = [
        _use(case, layer.shell_law, (lowest_share * fields.min(), max(fields.max(), peak)), tuple(rises))
        for layer, fields, rises in zip(case.layers, field.extremes, field.rises, strict=True)
        if layer.shell_law
    ]
    own = [law for law in study.own_laws if law]
    if not own:
        return Judgement(uses)

    def hazard(longest: bool) -> float:
        shape = study.shape_of(own[0])

        def life_under(varied: Case) -> float:
            peaks = part_field(replace(varied, tolerance=case.tolerance)).peaks
            bounded = bounded_case(varied, study.own_laws, peaks, longest=longest)
            return ageing_life(study, bounded, lives.start, shape, study.own_length)

        loose = replace(case, tolerance=max(case.tolerance, _TOLERANCE))
        return Damage.of(loose, shape, life_under).hazard(study.period)

    return Judgement(uses, hazard, len(own) == len(case.solids) and _all_recorded(own, case))


def judge_path(path: Trajectory) -> Judgement:
    """The laws that take up a part of the life worth counting."""
    if not 0 < path.life < math.inf:
        return Judgement()
    steps, found = path.steps, []
    for layer, material in enumerate(path.case.layers):
        chosen = (steps.leading(steps.layers) == layer) & (steps.durations > 0)
        share = steps.durations[chosen] / path.life
        if share.sum() < GOVERNING_SHARE:
            continue
        fields = steps.leading(steps.fields)[chosen]
        tips = AtTips(*(steps.leading(each)[chosen] for each in steps.at_tips))
        order = fields.argsort()
        low, high = np.interp([TAIL, 1 - TAIL], share[order].cumsum() / share.sum(), fields[order]).tolist()
        for law, part in zip(material.growth_laws, law_shares(path.case, layer, fields, tips) @ share, strict=True):
            use = _use(path.case, law, (low, high), (tips.rises.min(), tips.rises.max()))
            found.append((part, use._replace(cavity=(float(np.median(tips.lengths)), float(np.median(tips.radii))))))
    return Judgement([use for part, use in sorted(found, key=lambda each: -each[0]) if part >= GOVERNING_SHARE])


def judge_cavity(study: Study, growth: GrowthResult) -> Judgement:
    """Of the listed defects at one site."""
    path, case = growth.trajectory, growth.trajectory.case
    own = [study.own_growth_laws[case.line.material(layer)] for layer in range(len(case.layers))]
    if not any(map(any, own)):
        return judge_path(path)

    def hazard(longest: bool) -> float:
        bounded = growth.bounded(bounded_growth(path, own, longest=longest))
        return bounded.hazard(study.period, study.growth_shape, growth_factor(study))

    laws = [law for layer in case.layers for law in layer.growth_laws]
    return Judgement(judge_path(path).uses, hazard, all(map(all, own)) and _all_recorded(laws, case))
