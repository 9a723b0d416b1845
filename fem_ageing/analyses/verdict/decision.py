"""What a check finds, as plain values. `wording` turns them into sentences."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any


class Decision(StrEnum):
    """From the best to the worst."""

    PASS = "pass"
    OPEN = "open"
    FAIL = "fail"

    @property
    def rank(self) -> int:
        return list(Decision).index(self)


@dataclass(frozen=True)
class Finding:
    name: str
    decision: Decision
    ground: str
    """Which rule decided."""
    value: float | None = None
    limit: float | None = None
    unit: str = ""
    facts: Mapping[str, Any] = field(default_factory=dict)
    """What else its sentences need."""


def worst(findings: Iterable[Finding]) -> Finding:
    """Of equally bad ones, the first."""
    return max(findings, key=lambda each: each.decision.rank)
