"""Each function draws on an empty Matplotlib figure. Matplotlib is imported only when a report is made."""

import re
from typing import Any


def rounded(text: str) -> str:
    """With long decimals, such as those of a logarithmic range, cut to six digits."""
    return re.sub(r"\d+\.\d{7,}", lambda match: f"{float(match[0]):.6g}", text)


def literal(text: str) -> str:
    """Users' text, safe from Matplotlib's mathematics and short enough for a legend."""
    return " ".join(rounded(text).split())[:60].replace("$", r"\$").lstrip("_")


def plain_log_ticks(axis: Any) -> None:
    """Label a logarithmic axis with plain numbers where it spans few decades."""
    from matplotlib import ticker

    low, high = sorted(axis.get_view_interval())
    if low > 1e-4 and high < 1e6 and high / low < 300:
        axis.set_major_locator(ticker.MaxNLocator(6) if high / low < 6 else ticker.LogLocator(subs=(1, 2, 5)))
        axis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
        axis.set_minor_locator(ticker.NullLocator())
