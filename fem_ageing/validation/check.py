"""One comparison, and its verdict."""

import math
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

Verdict = Literal["agrees", "known error", "not reproduced", "mismatch"]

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
    verdict: Verdict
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
        name, source, unit, value, computed, computed / value - 1, allowed, error, "agrees" if agrees else "mismatch"
    )


def differs(
    name: str, source: str, published: float, computed: float, unit: str, verdict: Verdict, reason: str
) -> Check:
    """A printed figure that is known not to agree. Another check holds the computed value to a reference."""
    return Check(name, source, unit, published, computed, computed / published - 1, math.nan, None, verdict, reason)
