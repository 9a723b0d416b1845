"""What a check finds, as plain values. `wording` turns them into sentences."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, NamedTuple


class Decision(StrEnum):
    """From the best to the worst."""

    PASS = "pass"
    OPEN = "open"
    FAIL = "fail"

    @property
    def rank(self) -> int:
        return list(Decision).index(self)


class Where(NamedTuple):
    place: str = ""
    state: str = ""
    at_mm: tuple[float, float] | None = None
    """In a drawing."""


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
    where: Where = field(default_factory=Where)


def worst(findings: Iterable[Finding]) -> Finding:
    """Of equally bad ones, the first."""
    return max(findings, key=lambda each: each.decision.rank)
