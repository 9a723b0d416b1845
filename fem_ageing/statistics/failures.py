"""The result of a life test, as arrays."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from fem_ageing.foundation.arrays import Array
from fem_ageing.foundation.results import Settings, TableReading

SIZES = ("gap", "tip_radius", "radius", "diameter", "height", "half_width", "position")
"""Of a needle or a defect. They count only in a fit through a study."""
UNITS = {
    "voltage": "kV",
    "field": "kV/mm",
    "temperature": "K",
    "frequency": "Hz",
    "mechanical": "MPa",
    "reversals": "1/s",
    "dwell": "s",
    "thickness": "mm",
    "conductor_radius": "mm",
    "length": "m",
    **dict.fromkeys(SIZES, "mm"),
}
"""Of the columns that make up a test condition. `ramp` and `step` follow the voltage or the field."""


@dataclass(frozen=True, eq=False)
class FailureTable:
    """Each row's unit failed between `lower` and `upper`: equal if the moment is known, infinite if it survived."""

    name: str
    lower: Array
    upper: Array
    count: Array
    conditions: Mapping[str, Array]
    """By role, in the units of `UNITS`."""
    kind: Literal["time", "b63", "mean", "strength"] = "time"
    unit: str = "s"
    """Of `lower` and `upper`."""
    table_unit: tuple[str, float] = ("s", 1.0)
    """The file's own unit, and its size in `unit`."""
    has_status: bool = True
    rising: str = ""
    """"field" or "voltage", where that stress is ramped or stepped."""
    labels: NDArray[np.str_] | None = None
    settings: Settings = field(default_factory=Settings)
    """From lines such as "# frequency = 60 Hz" above the header."""
    notes: tuple[str, ...] = ()
    entry: Array | None = None
    """The age from which each unit was watched; one that failed earlier would not be in the table."""
    reading: TableReading | None = None
    lengths: Array | None = None
    """Of a register, in km. A survivor is then one circuit's whole time under observation, and each of its failures
    has a further row."""
    in_service: NDArray[np.bool_] | None = None
    """Which of those circuits still serve at the end of the record."""
    installed: Array | None = None
    """When each of those circuits was, in s since 1970."""

    @property
    def failed(self) -> NDArray[np.bool_]:
        return np.isfinite(self.upper)

    def rows(self, chosen: Any) -> "FailureTable":
        return replace(
            self,
            lower=self.lower[chosen],
            upper=self.upper[chosen],
            count=self.count[chosen],
            conditions={role: values[chosen] for role, values in self.conditions.items()},
            labels=None if self.labels is None else self.labels[chosen],
            entry=None if self.entry is None else self.entry[chosen],
            lengths=None if self.lengths is None else self.lengths[chosen],
            in_service=None if self.in_service is None else self.in_service[chosen],
            installed=None if self.installed is None else self.installed[chosen],
        )

    def by_length(self) -> "FailureTable":
        """A table of ages and lengths, as a register."""
        row_numbers = np.arange(len(self.lower))
        found, exposed = (
            self.rows(np.append(row_numbers[self.failed], row_numbers)),
            np.arange(len(row_numbers) + self.failed.sum()) >= self.failed.sum(),
        )
        return replace(
            found,
            upper=np.where(exposed, np.inf, found.upper),
            conditions={role: each for role, each in found.conditions.items() if role != "length"},
            lengths=found.conditions["length"] / 1e3,
            in_service=~found.failed,
        )

    def with_entries(self) -> tuple["FailureTable", NDArray[np.intp]]:
        """The rows of the likelihood, and the row that each comes from.

        A late entry divides by the chance of surviving to it, which is a survivor at that age with a negative count.
        A circuit counts once for each km. Its failures add no hazard of their own, so the same device takes that off.
        """
        row_numbers = np.arange(len(self.lower))
        if self.lengths is not None:
            entry = np.where(self.failed, self.lower, 0.0 if self.entry is None else self.entry)
            count = self.count * np.where(self.failed, 1.0, self.lengths)
            return replace(self, count=count, entry=entry, lengths=None, in_service=None).with_entries()
        if self.entry is None:
            return self, row_numbers
        origins = np.append(row_numbers, late := np.flatnonzero(self.entry > 0))
        lower, upper = np.append(self.lower, self.entry[late]), np.append(self.upper, np.full(len(late), np.inf))
        count = np.append(self.count, -self.count[late])
        return replace(self.rows(origins), lower=lower, upper=upper, count=count, entry=None), origins
