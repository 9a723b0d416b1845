"""Numbers as text, to the digits that they support."""

import math
from collections.abc import Sequence

from fem_ageing.foundation.constants import HOUR, YEAR, ZERO_CELSIUS

LONGEST_SHOWN = 1000 * YEAR
"""No test bears on a longer life, which is called "not limiting"."""


def number(value: float | None, digits: int = 4) -> str:
    if value is None or math.isnan(value):
        return "–"
    if math.isinf(value):
        return "infinite" if value > 0 else "−infinite"
    rounded = float(f"{value:.{digits}g}")
    if 10 <= abs(rounded) < 1e7 and rounded == int(rounded):
        return f"{int(rounded):,}"
    return f"{rounded:.{digits}g}".replace("e+0", "e").replace("e+", "e").replace("e-0", "e-")


def decimals_for(size: float) -> int:
    """That show a place to a hundredth of a size, or better."""
    return min(max(math.ceil(2 - math.log10(max(size, 1e-9))), 1), 6)


def place(point: Sequence[float] | None, decimals: int = 4) -> str:
    """With no separators of thousands, since a comma parts the coordinates."""
    return f"({', '.join(f'{round(each, decimals) + 0.0:.15g}' for each in point)})" if point else "–"


def time_unit(seconds: float) -> tuple[float, str]:
    """The size and the name of the unit that suits a time."""
    return (YEAR, "years") if seconds >= YEAR else (HOUR, "h") if seconds >= HOUR else (1.0, "s")


def _floored(value: float, digits: int) -> float:
    step = 10.0 ** (math.floor(math.log10(abs(value))) + 1 - digits)
    return math.floor(value / step + 1e-9) * step


def rounded_down(value: float, digits: int) -> float:
    """For a limit that must still hold as it is shown."""
    return _floored(value, digits) if 1e-300 < value < math.inf else value


def rough_time(seconds: float, digits: int = 2, *, down: bool = False) -> str:
    """With `down`, for a lower bound."""
    size, unit = time_unit(seconds)
    value = rounded_down(seconds / size, digits) if down else seconds / size
    return f"{number(value, digits)} {unit}".replace("1 years", "1 year" if round(value, 9) == 1 else "1 years")


def rough_life(seconds: float, digits: int = 2, *, down: bool = False) -> str:
    return "not limiting" if seconds >= LONGEST_SHOWN else rough_time(seconds, digits, down=down)


def percent(fraction: float, digits: int = 3) -> str:
    return f"{number(100 * fraction, digits)}%"


def not_converged(error: float, lead: str = "") -> str:
    """To put after a figure whose life misses its tolerance by that relative error. Zero gives no words."""
    return f" ({lead}± {percent(error, 2)}, not converged)" if error else ""


def chance(probability: float) -> str:
    """A modelled probability, whose far tails mean nothing."""
    return "under 0.01%" if probability < 1e-4 else "over 99%" if probability > 0.99 else percent(probability, 2)


def at_most(probability: float) -> str:
    """An upper bound on a probability."""
    if probability < 1e-4:
        return chance(probability)
    return f"at most {percent(min(-_floored(-probability, 2), 1.0))}"


def at_least(probability: float) -> str:
    return chance(probability) if probability > 0.99 else f"at least {percent(rounded_down(probability, 2))}"


def celsius(kelvin: float) -> str:
    return f"{number(round(kelvin - ZERO_CELSIUS, 1) + 0.0)} °C"


def cable_length(metres: float) -> str:
    return f"{number(metres / 1000)} km" if metres >= 1000 else f"{number(metres)} m"
