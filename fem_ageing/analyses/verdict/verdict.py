"""The verdict: a decision from checks, and the life as information."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from fem_ageing.analyses.lives.mechanism import Cause, Standing
from fem_ageing.analyses.verdict.alternatives import Alternative
from fem_ageing.analyses.verdict.checks.table import PlaceStress, weigh
from fem_ageing.analyses.verdict.decision import Decision, Finding, worst
from fem_ageing.analyses.verdict.evidence import Evidence
from fem_ageing.analyses.verdict.sentences.life_text import life_text
from fem_ageing.analyses.verdict.sentences.not_checked import not_checked
from fem_ageing.analyses.verdict.sentences.stresses import is_peak
from fem_ageing.analyses.verdict.sentences.wording import Check, as_check, headline


def _check_from(data: dict[str, Any]) -> Check:
    point = data.get("at_mm")
    return replace(Check(**data), decision=Decision(data["decision"]), at_mm=point and tuple(point))


@dataclass(frozen=True)
class StressRow:
    """One row of the table of stresses."""

    check: str
    place: str
    state: str
    at_mm: tuple[float, float] | None
    field_kV_per_mm: float
    """For a flashover, the voltage over the arcing distance."""
    error_kV_per_mm: float
    is_peak: bool
    limit_kV_per_mm: float | None
    """That it was compared with."""
    tested_kV_per_mm: float | None
    """That a passed test applied to that place."""
    decision: Decision
    evidence: str

    @classmethod
    def of(cls, stress: PlaceStress) -> "StressRow":
        decision, ground, limit = weigh(stress)
        tested = stress.tested.applied if stress.tested else None
        return cls(
            stress.check, *stress.where, stress.value, stress.error, is_peak(stress), limit, tested, decision, ground
        )


@dataclass(frozen=True)
class Verdict:
    decision: Decision
    """The worst of the checks."""
    headline: str
    """The decision and its reason."""
    checks: tuple[Check, ...]
    text: str
    """On the life."""
    standing: Standing = Standing.CONTRADICTED
    life_s: float | None = None
    """The shortest over all mechanisms whose law is not contradicted; None where none is left."""
    governed_by: Cause | None = None
    meets_period: bool | None = None
    """Whether that life reaches the period. None where there is no life to judge by."""
    settled: bool = False
    """False where there is no such life, or where an alternative falls on the other side of the period."""
    failure_probability: float | None = None
    """Within `service.period`."""
    alternatives: tuple[Alternative, ...] = ()
    shortest_life_s: float | None = None
    """Over the verdict and its alternatives, where those were computed."""
    not_checked: tuple[str, ...] = ()
    """Sentences on what the study gives no means to judge."""

    @classmethod
    def by_checks(cls, findings: Sequence[Finding], text: str, left_out: Sequence[str] = ()) -> "Verdict":
        """Without a life."""
        checks = tuple(map(as_check, findings))
        return cls(worst(findings).decision, headline(findings), checks, text, not_checked=tuple(left_out))

    @classmethod
    def of(cls, evidence: Evidence, alternatives: tuple[Alternative, ...], *, every: bool) -> "Verdict":
        """With `every`, the alternatives are complete."""
        first = evidence.findings.first
        lives = [
            each for each in (evidence.findings.life, *(other.life_s for other in alternatives)) if each is not None
        ]
        return replace(
            cls.by_checks(evidence.checks, life_text(evidence, alternatives)),
            standing=first.standing if first else Standing.CONTRADICTED,
            life_s=evidence.findings.life,
            governed_by=first.cause if first else None,
            meets_period=evidence.meets_period,
            settled=evidence.meets_period is not None and not evidence.across(alternatives),
            failure_probability=evidence.probability if first else None,
            alternatives=alternatives,
            not_checked=tuple(not_checked(evidence.study)),
            shortest_life_s=min(lives, default=None) if every or alternatives else None,
        )

    @classmethod
    def from_dict(cls, data: dict[str, Any]) -> "Verdict":
        """The inverse of `dataclasses.asdict`, also after a trip through JSON."""
        return replace(
            cls(**data),
            decision=Decision(data["decision"]),
            checks=tuple(map(_check_from, data["checks"])),
            not_checked=tuple(data.get("not_checked", ())),
            standing=Standing(data["standing"]),
            alternatives=tuple(Alternative(**each) for each in data["alternatives"]),
        )
