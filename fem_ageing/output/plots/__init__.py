"""Each function draws on an empty Matplotlib figure. Matplotlib is imported only when a report is made."""

import math
import re
from contextvars import ContextVar
from functools import cache
from typing import Any

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
UNDRAWN = ContextVar[set[str]]("undrawn")


def rounded(text: str) -> str:
    """With long decimals, such as those of a logarithmic range, cut to six digits."""
    return re.sub(r"\d+\.\d{7,}", lambda match: f"{float(match[0]):.6g}", text)


@cache
def _font_characters() -> frozenset[str]:
    from matplotlib import font_manager

    return frozenset(map(chr, font_manager.get_font(font_manager.findfont("DejaVu Sans")).get_charmap()))


def literal(text: str) -> str:
    """Users' text, safe from Matplotlib's mathematics and short enough for a legend."""
    text = " ".join(rounded(text).split())[:60].replace(" degC", " °C").replace("$", r"\$").lstrip("_")
    UNDRAWN.get(set()).update(missing := set() if text.isascii() else set(text) - _font_characters())
    return "".join("□" if each in missing else each for each in text)


def plain_log_ticks(axis: Any) -> None:
    """Label a logarithmic axis with plain numbers where it spans few decades."""
    from matplotlib import ticker

    low, high = sorted(axis.get_view_interval())
    if low > 1e-4 and high < 1e6 and high / low < 300:
        axis.set_major_locator(ticker.MaxNLocator(6) if high / low < 6 else ticker.LogLocator(subs=(1, 2, 5)))
        axis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
        axis.set_minor_locator(ticker.NullLocator())


def label_powers(axis: Any) -> None:
    """Write the powers of ten on a logarithmic axis as plain text. Matplotlib's mathematics is slow to start."""
    from matplotlib import ticker

    def power(value: float, _: int) -> str:
        exponent = math.floor(math.log10(value) + 1e-9) if value > 0 else 0
        factor = f"{value / 10.0**exponent:.3g}×".removeprefix("1×")
        return f"{value:g}" if abs(exponent) < 4 else f"{factor}10{str(exponent).translate(_RAISED)}"

    if isinstance(axis.get_major_formatter(), ticker.LogFormatterSciNotation):
        plain_log_ticks(axis)
    if isinstance(axis.get_major_formatter(), ticker.LogFormatterSciNotation):
        low, high = sorted(axis.get_view_interval())
        axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5) if high < 30 * low else (1,)))
        axis.set_major_formatter(ticker.FuncFormatter(power))
        axis.set_minor_locator(ticker.NullLocator())
