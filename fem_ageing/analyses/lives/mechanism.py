"""One interface for every way to fail."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from fem_ageing.laws.parameter_set import ParameterSet
from fem_ageing.laws.tested import Span

_CERTAIN = 1e3
"""A hazard that leaves no doubt."""


class Cause(StrEnum):
    """What ends a life."""

    GROWTH = "growth"
    SHELLS = "shells"
    WEAKEST_LINK = "weakest_link"
    POPULATION = "population"
    WATER_TREE = "water_tree"
    ESCAPED_VOID = "escaped_void"
    BREAKDOWN = "breakdown"

    @property
    def is_ageing(self) -> bool:
        """Whether it is the polymer's own ageing, with nothing that grows."""
        return self in (Cause.SHELLS, Cause.WEAKEST_LINK)


class Standing(StrEnum):
    DEMONSTRATED = "demonstrated"
    TESTED = "tested"
    EXTRAPOLATED = "extrapolated"
    CONTRADICTED = "contradicted"


class Use(NamedTuple):
    """A law, and the stresses at which it sets a life."""

    law: ParameterSet
    fields: Span
    temperatures: Span
    departures: tuple[str, ...]
    cavity: tuple[float, ...] = ()
    """For a law of growth: a usual length of the cavity, and radius of its tip."""


@dataclass(frozen=True, eq=False)
class Mechanism:
    cause: Cause
    life: float
    """B63; NaN where it was not computed."""
    error: float
    hazard: Callable[[float], float]
    """Cumulative, at a time."""
    standing: Standing = Standing.EXTRAPOLATED
    use: Use | None = None
    omission: "Omission | None" = None
    converged: bool = True
    """False where the life misses its tolerance."""

    @property
    def missed_error(self) -> float:
        """The relative error of a life that misses its tolerance, and otherwise zero."""
        return 0.0 if self.converged else self.error / self.life

    @classmethod
    def at_moment(cls, cause: Cause, moment: float, standing: Standing) -> "Mechanism":
        """A failure without scatter."""
        return cls(cause, moment, 0.0, lambda time: _CERTAIN if moment < time else 0.0, standing)

    @classmethod
    def omitted(cls, cause: Cause, omission: "Omission") -> "Mechanism":
        return cls(cause, math.nan, math.nan, lambda _: math.nan, Standing.CONTRADICTED, omission=omission)


class Omission(StrEnum):
    """Why a mechanism has no life."""

    NO_LAW = "no law"
    SHARP_CORNER = "sharp corner"
    AGAINST_PRACTICE = "against practice"
    AGAINST_TEST = "against test"
    NOT_CONCENTRIC = "not concentric"
    NO_LINE = "no line"
    BESIDE_DEFECT = "beside a defect"
    GAS_REGION = "gas region"


def earliest(mechanisms: Iterable[Mechanism]) -> Mechanism | None:
    return min((each for each in mechanisms if not each.omission), key=lambda each: each.life, default=None)
