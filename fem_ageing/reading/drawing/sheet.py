"""What a drawing's file shows, whatever its format."""

from collections import Counter
from collections.abc import Collection, Sequence
from typing import NamedTuple, Protocol

from geometry.drawing.naming import Hatch
from geometry.strokes import Stroke

MOST_STROKES = 10_000


class Drawn(NamedTuple):
    """Lengths are the file's own."""

    strokes: dict[str, list[Stroke]]
    hatches: list[Hatch]
    notes: list[str]


class Sheet(Protocol):
    """Layers are named in lower case."""

    @property
    def unit(self) -> str | None: ...

    @property
    def layers(self) -> Collection[str]:
        """Those that hold a line or a hatch."""

    @property
    def used_layers(self) -> Collection[str]:
        """Those that hold anything."""

    @property
    def dimension_factor(self) -> float | None:
        """How many times longer its dimensions say that their lines are. None without dimensions."""

    @property
    def centre_lines(self) -> Sequence[Stroke]: ...

    def drawn(self, layers: Collection[str], named: Collection[str]) -> Drawn:
        """On these layers. The study names some of them itself."""


def layer_name(name: str) -> str:
    return name.strip().lower()


def passed_over(counts: Counter[str]) -> list[str]:
    listed = [f"{count} {what[:80]}" for what, count in counts.most_common()]
    return [f"Passed over: {', '.join(listed[:20])}{', and more' if len(listed) > 20 else ''}."] if listed else []
