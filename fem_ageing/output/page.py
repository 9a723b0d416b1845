"""A result laid out once, for both the terminal and the HTML report."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from fem_ageing.foundation.constants import HOUR, YEAR
from fem_ageing.foundation.rounding import number, time_unit


@dataclass(frozen=True)
class Facts:
    rows: Sequence[tuple[str, str]]
    brief: bool = True
    """Whether the terminal shows it too."""


@dataclass(frozen=True)
class Grid:
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    brief: bool = True
    caption: str = ""
    whole: bool = False
    """Whether the terminal shows every row, however many."""
    decision_column: int | None = None
    """The column that holds "pass", "open" or "fail", which each get a look of their own."""


@dataclass(frozen=True)
class Paragraph:
    text: str
    brief: bool = True


@dataclass(frozen=True)
class Notes:
    items: Sequence[str]
    brief: bool = False


@dataclass(frozen=True)
class Plot:
    caption: str
    draw: Callable[[Any], None]
    """Given an empty Matplotlib figure."""
    height: float = 3.6
    file: str = ""
    """A name under which the picture is also saved by itself."""
    brief = False


Rows = tuple[Sequence[str], Iterable[Sequence[Any]]]
"""A header, and rows of plain values."""
Block = Facts | Grid | Notes | Paragraph | Plot
Section = tuple[str, Sequence[Block]]


@dataclass(frozen=True)
class Page:
    title: str
    headline: str
    sections: Sequence[Section]
    warnings: Sequence[str] = ()
    inputs: dict[str, Any] = field(default_factory=dict)
    lead: str = ""
    """A paragraph under the headline."""
    warnings_after: int = 0
    """The number of sections that come before the warnings in a report."""
    decision: str = ""
    """That of the headline, where it has one."""
    not_checked: Sequence[str] = ()
    """Sentences that stand directly under the headline."""
    head: Sequence[tuple[str, str]] = ()
    """The lines of the study's [report]."""
    front: Sequence[Block] = ()
    """What completes the first printed page of a report, after the first section."""

    @property
    def in_report(self) -> list[Section]:
        """The sections, with all that stands on the first page in the first one."""
        return [
            (heading, blocks if index else [*blocks, *self.front])
            for index, (heading, blocks) in enumerate(self.sections)
        ]


def measured(value: float | None, error: float | None, unit: str = "") -> str:
    """A value with two digits of its error, both rounded at the same place."""
    if value is None or not math.isfinite(value) or error is None or not 0 < error < math.inf or not value:
        return f"{number(value)} {unit if value is not None and math.isfinite(value) else ''}".strip()
    error = max(error, 5e-7 * abs(value))  # the rounding of the seven digits shown at most
    power = 0 if 1e-3 <= abs(value) < 1e7 else math.floor(math.log10(abs(value)))
    value, error = value / 10.0**power, float(f"{error / 10.0**power:.2g}")
    decimals = 1 - math.floor(math.log10(error))
    shown = " ± ".join(f"{round(each, decimals) + 0.0:,.{max(decimals, 0)}f}" for each in (value, error))
    return f"{f'({shown})e{power}' if power else shown} {unit}".strip()


def duration(seconds: float | None, error: float | None = None) -> str:
    """In the unit that suits it."""
    if seconds is None or not math.isfinite(seconds):
        return number(seconds)
    size, unit = time_unit(seconds)
    return measured(seconds / size, error and error / size, unit)


def life(seconds: float, error: float | None = None) -> str:
    """In the unit that suits it, and in a second unit with no more digits than the error allows."""
    if not math.isfinite(seconds):
        return "infinite"
    other_size, other_unit = (YEAR, "years") if HOUR <= seconds < YEAR else (HOUR, "h")
    digits = 2 + int(math.log10(min(max(seconds / error, 1), 100))) if error and error > 0 else 4
    return f"{duration(seconds, error)} ({number(seconds / other_size, digits)} {other_unit})"


def limits(pair: Sequence[float] | None, show: Callable[[float], str] = number) -> str:
    if pair is not None and math.isfinite(pair[0]) and pair[1] == math.inf:
        return f"at least {show(pair[0])}"
    return "–" if pair is None or any(map(math.isnan, pair)) else f"{show(pair[0])} to {show(pair[1])}"
