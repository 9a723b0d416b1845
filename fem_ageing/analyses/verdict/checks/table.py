"""A stress as plain values, and the one way in which the evidence for any of them is weighed."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

from fem_ageing.analyses.verdict.decision import Decision, Finding, Where


class Ground(StrEnum):
    """The evidence that decided."""

    OVER_LIMIT = "over limit"
    FAR_OVER_BOUND = "far over bound"
    WITHIN_LIMIT = "within limit"
    WITHIN_BOUND = "within bound"
    TESTED = "tested"
    WITHIN_ERROR = "within error"
    NONE = "no evidence"


@dataclass(frozen=True)
class Tested:
    """What a passed test shows for one stress."""

    applied: float
    """The stress that the test put on that place."""
    covers: float
    """The stress up to which it clears the place in this state."""


@dataclass(frozen=True)
class PlaceStress:
    """A field in kV/mm, at one place and in one state."""

    check: str
    where: Where
    value: float
    error: float = 0.0
    limit: float = math.inf
    """That the study gives. It can clear and condemn."""
    bound: float = 0.0
    """Up to which the place is known to be safe."""
    hopeless: float = math.inf
    """Beyond which it fails even without a limit."""
    tested: Tested | None = None
    is_corner: bool = False
    """The value at a sharp corner is an estimate. It can clear, but never condemn."""
    facts: Mapping[str, Any] = field(default_factory=dict)
    """What else its sentences need."""

    @property
    def cleared_up_to(self) -> float:
        own = self.limit if self.limit < math.inf else self.bound
        return max(own, self.tested.covers if self.tested else 0.0)


def weigh(stress: PlaceStress) -> tuple[Decision, Ground, float | None]:
    """The decision, its evidence, and the figure that the value was compared with.

    What is condemned is never cleared. A test needs no allowance for the error, which is the same in both fields.
    """
    has_limit = stress.limit < math.inf
    can_fail = not stress.is_corner and stress.value < math.inf
    highest = stress.value + stress.error
    if can_fail and has_limit and stress.value >= stress.limit:
        return Decision.FAIL, Ground.OVER_LIMIT, stress.limit
    if can_fail and not has_limit and stress.value > stress.hopeless:
        return Decision.FAIL, Ground.FAR_OVER_BOUND, stress.hopeless
    if has_limit and highest < stress.limit:
        return Decision.PASS, Ground.WITHIN_LIMIT, stress.limit
    if not has_limit and highest <= stress.bound and highest < math.inf:
        return Decision.PASS, Ground.WITHIN_BOUND, stress.bound
    if stress.tested and stress.value <= stress.tested.covers < math.inf:
        return Decision.PASS, Ground.TESTED, stress.tested.covers
    own = stress.limit if has_limit else stress.bound
    if stress.value <= own < math.inf:
        return Decision.OPEN, Ground.WITHIN_ERROR, own
    return Decision.OPEN, Ground.NONE, stress.cleared_up_to or None


def finding_of(stress: PlaceStress) -> Finding:
    decision, ground, compared = weigh(stress)
    value = stress.value if stress.value < math.inf else None
    return Finding(stress.check, decision, ground, value, compared, "kV/mm", {"stress": stress}, stress.where)


def deciding(stresses: Iterable[PlaceStress]) -> Finding | None:
    """That of the worst decision. Among equals, that which is highest against the figure that it was compared with."""

    def severity(finding: Finding) -> tuple[int, float, float]:
        value = math.inf if finding.value is None else finding.value
        return finding.decision.rank, value / finding.limit if finding.limit else math.inf, value

    return max(map(finding_of, stresses), key=severity, default=None)
