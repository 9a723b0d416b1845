"""One comparison, and its verdict."""

import math
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum
from typing import NamedTuple


class Agreement(StrEnum):
    AGREES = "agrees"
    KNOWN_ERROR = "known error"
    NOT_REPRODUCED = "not reproduced"
    MISMATCH = "mismatch"


class Kind(StrEnum):
    """Of evidence, from the strongest to the weakest."""

    MEASUREMENT = "measurement"
    PUBLISHED = "published"
    CLOSED_FORM = "closed form"
    OTHER_SOLVER = "other solver"
    OWN_FORMULA = "own formula"


class Origin(NamedTuple):
    source: str
    kind: Kind
    obtained: str


OTHER_SOLVER = Origin(
    "independent solution",
    Kind.OTHER_SOLVER,
    "Solved for this project by boundary integrals or high-order NGSolve, with none of the product's code. "
    "benchmarks/references.py solves it again with NGSolve.",
)
OWN_FORMULA = Origin("second formula", Kind.OWN_FORMULA, "The same equations, evaluated a second time by this project.")
CLOSED_FORM = Origin("closed form", Kind.CLOSED_FORM, "An exact solution of electrostatics.")


def printed_in(source: str) -> Origin:
    return Origin(source, Kind.PUBLISHED, "Computed by the paper's author, and typed in as printed.")


@dataclass(frozen=True)
class Check:
    name: str
    kind: Kind
    source: str
    obtained: str
    unit: str
    published: float
    """The outside value, of whatever kind."""
    computed: float
    difference: float
    """Relative to the published value."""
    tolerance: float
    reported_error: float | None
    verdict: Agreement
    reason: str = ""
    group: str = ""


def compare(
    name: str,
    origin: Origin,
    published: str | float,
    computed: float | None,
    tolerance: float,
    unit: str = "",
    *,
    error: float | None = None,
    why: str = "",
) -> Check:
    """A value given as text is known only to its last digit. A reported `error` must cover the difference too.

    `why` is the reason for a tolerance that is wider than its neighbours'.
    """
    value, computed = float(published), math.nan if computed is None else float(computed)
    rounding = 0.5 * 10.0 ** int(Decimal(published).as_tuple().exponent) if isinstance(published, str) else 0.0
    miss = abs(computed - value)
    agrees = miss <= max(tolerance * abs(value), rounding) and (error is None or miss <= error + rounding)
    allowed = max(tolerance, rounding / abs(value))
    return Check(
        name=name,
        **origin._asdict(),
        unit=unit,
        published=value,
        computed=computed,
        difference=computed / value - 1,
        tolerance=allowed,
        reported_error=error,
        verdict=Agreement.AGREES if agrees else Agreement.MISMATCH,
        reason=why or ("The outside value has no more digits." if allowed > tolerance else ""),
    )


def differs(
    name: str, origin: Origin, published: float, computed: float, unit: str, verdict: Agreement, reason: str
) -> Check:
    """A printed figure that is known not to agree. Another check holds the computed value to a reference."""
    return Check(
        name=name,
        **origin._asdict(),
        unit=unit,
        published=published,
        computed=computed,
        difference=computed / published - 1,
        tolerance=math.nan,
        reported_error=None,
        verdict=verdict,
        reason=reason,
    )
