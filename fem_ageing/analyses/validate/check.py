"""One comparison, and its verdict."""

import math
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum


class Agreement(StrEnum):
    AGREES = "agrees"
    KNOWN_ERROR = "known error"
    NOT_REPRODUCED = "not reproduced"
    MISMATCH = "mismatch"


REFERENCE = "independent solution"
"""Computed for this project by boundary integrals, by high-order NGSolve, or directly from the equations."""
CLOSED_FORM = "closed form"


@dataclass(frozen=True)
class Check:
    name: str
    source: str
    unit: str
    published: float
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
    source: str,
    published: str | float,
    computed: float | None,
    tolerance: float,
    unit: str = "",
    *,
    error: float | None = None,
) -> Check:
    """A value given as text is known only to its last digit. A reported `error` must cover the difference too."""
    value, computed = float(published), math.nan if computed is None else float(computed)
    rounding = 0.5 * 10.0 ** int(Decimal(published).as_tuple().exponent) if isinstance(published, str) else 0.0
    miss = abs(computed - value)
    agrees = miss <= max(tolerance * abs(value), rounding) and (error is None or miss <= error + rounding)
    allowed = max(tolerance, rounding / abs(value))
    return Check(
        name=name,
        source=source,
        unit=unit,
        published=value,
        computed=computed,
        difference=computed / value - 1,
        tolerance=allowed,
        reported_error=error,
        verdict=Agreement.AGREES if agrees else Agreement.MISMATCH,
    )


def differs(
    name: str, source: str, published: float, computed: float, unit: str, verdict: Agreement, reason: str
) -> Check:
    """A printed figure that is known not to agree. Another check holds the computed value to a reference."""
    return Check(
        name=name,
        source=source,
        unit=unit,
        published=published,
        computed=computed,
        difference=computed / published - 1,
        tolerance=math.nan,
        reported_error=None,
        verdict=verdict,
        reason=reason,
    )
