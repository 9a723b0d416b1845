"""Tables of times to failure or of breakdown strengths."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import compress
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from fem_ageing.errors import InputError
from fem_ageing.laws.base import Array
from fem_ageing.tables import status, wide
from fem_ageing.tables.header import Column
from fem_ageing.tables.source import uncollected
from fem_ageing.tables.table import Table, TableOptions, read_table
from fem_ageing.units import converts

ROLES = {
    "time": (
        "life",
        "lifetime",
        "life time",
        "time to failure",
        "time to breakdown",
        "breakdown time",
        "failure time",
        "ttf",
        "duration",
        "age",
        "hours",
        "minutes",
        "seconds",
        "days",
        "end",
        "to",
        "upper",
        "time upper",
        "time end",
        "end time",
    ),
    "voltage": ("test voltage", "applied voltage"),
    "temperature": ("temp", "test temperature"),
    "field": ("electric field", "field strength", "electric stress", "electrical stress", "e"),
    "stress": (),
    "start": ("from", "lower", "after", "time lower", "time start", "start time", "last inspection"),
    "b63": ("characteristic life", "scale", "eta", "b63 life", "life b63"),
    "mean": ("mean life", "mean time", "average life", "average time", "mttf", "mean time to failure"),
    "strength": ("breakdown strength", "breakdown field", "breakdown voltage", "dielectric strength"),
    "count": ("n", "number", "quantity", "qty", "units", "specimens", "counts"),
    "frequency": (),
    "mechanical": ("mechanical stress",),
    "reversals": ("polarity reversals",),
    "ramp": ("ramp rate", "rate of rise"),
    "step": ("step size",),
    "dwell": ("step time", "step duration"),
    "thickness": ("specimen thickness", "insulation thickness"),
    "conductor_radius": (),
    "length": ("cable length",),
    "group": ("batch", "material", "lot", "condition"),
    **status.ROLES,
}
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
    settings: Mapping[str, str] = field(default_factory=dict)
    """From lines such as "# frequency = 60 Hz" above the header."""
    notes: tuple[str, ...] = ()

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
        )


def _name_stresses(table: Table) -> Table:
    """A column called "stress" takes its role from its unit."""
    columns = []
    for column in table.columns:
        if column.role == "stress":
            roles = [
                role for role in ("field", "voltage", "mechanical", "temperature") if converts(column.unit, UNITS[role])
            ]
            if not roles:
                raise table.error(f"column '{column.header}' needs a unit such as [kV/mm], [kV] or [MPa]")
            column = column._replace(role=roles[0])
        columns.append(column)
    return replace(table, columns=columns)


def _response(table: Table) -> tuple[Column, str]:
    """The column that holds what was measured, and its unit inside."""
    found = [column for role in ("time", "b63", "mean", "strength") if (column := table.find(role))]
    if not found:
        guess = next((c for c in table.columns if not c.role and converts(c.unit, "s")), None)
        raise table.error(
            "no column holds times or strengths. Head it 'time [h]', 'b63 [s]' or 'strength [kV/mm]', "
            f"or give {table.how_to_map(guess.header if guess else 'NAME', 'time [h]')}"
        )
    if len(found) > 1:
        raise table.error(
            f"both '{found[0].header}' and '{found[1].header}' could be the result of the test; "
            f"drop one with {table.how_to_map(found[1].header, 'ignore')}"
        )
    (column,) = found
    return column, "s" if column.role != "strength" else "kV" if converts(column.unit, "kV") else "kV/mm"


def _conditions(table: Table) -> tuple[dict[str, Array], str]:
    conditions, rising = {}, ""
    units = dict(UNITS)
    for role, per in ("ramp", "/s"), ("step", ""):
        if column := table.find(role):
            rising = "voltage" if converts(column.unit, "kV" + per) else "field"
            units[role] = UNITS[rising] + per
    for role, unit in units.items():
        if column := table.find(role):
            values = table.complete(column, unit)
            may_be_zero = role in ("frequency", "reversals", "ramp", "step", "mechanical", rising)
            table.require(column, values >= 0 if may_be_zero else values > 0, "must be positive")
            # Twelve digits drop the round-off of a conversion, so that equal conditions compare equal.
            levels, index = np.unique(values, return_inverse=True)
            conditions[role] = np.array([float(f"{level:.12g}") for level in levels.tolist()])[index]
    for column in table.columns:
        for role in ("field", "voltage", "temperature"):
            has_one = role in conditions or (role != "temperature" and {"field", "voltage"} & set(conditions))
            if not column.role and column.unit and not has_one and converts(column.unit, UNITS[role]):
                raise table.error(
                    f"column '{column.header}' looks like a test condition. Give "
                    f"{table.how_to_map(column.header, role)}, or =ignore"
                )
    if ("step" in conditions) != ("dwell" in conditions) or ("step" in conditions and "ramp" in conditions):
        raise table.error("a step-stress test needs the columns 'step' and 'dwell' together, and no 'ramp'")
    return conditions, rising


@uncollected()
def read_failures(path: Path, options: TableOptions) -> FailureTable:
    table = read_table(path, ROLES, options, text_roles=(*status.ROLES, "group"), bonus=wide.count_levels)
    settings = table.settings
    if wide.count_levels(table.columns):
        table = wide.to_long(table, options, ROLES, settings.get("values"))
    table = _name_stresses(table)
    column, unit = _response(table)
    notes, start_column = table.unused(), table.find("start")

    cells = table.texts(column)
    if not start_column:
        table.require(column, np.fromiter(map(bool, cells), bool), "is empty; write NA for an untested unit")
    beyond = np.array([cell.startswith(">") for cell in cells]) if ">" in "".join(cells) else np.zeros(len(cells), bool)
    end = table.numbers(column, unit, [cell.lstrip("> ") for cell in cells] if beyond.any() else cells)
    start = table.numbers(start_column, unit) if start_column else np.full(len(end), np.nan)
    used = ~(np.isnan(start) & np.isnan(end))
    table.require(
        column, ~(end <= 0), "must be above zero; for a failure before the first inspection, use a 'start' column of 0"
    )
    if start_column:
        table.require(start_column, ~((start < 0) | (start > end)), "must lie between zero and the row's end")
        table.require(start_column, ~((start == 0) & np.isnan(end)), "with no end says nothing; remove the row")
    failed = status.read_status(table, options, used)
    survived = beyond | np.isnan(end)
    if failed is not None:
        table.require(column, ~(used & failed & survived), "says that the unit survived, but its status that it failed")
        survived |= ~failed
    lower = np.where(np.isnan(start) | (survived & ~np.isnan(end)), end, start)
    if not used.all():
        notes.append(f"{path.name}: {int((~used).sum())} untested row(s) were left out.")

    table = replace(table, rows=list(compress(table.rows, used.tolist())))
    count = np.ones(len(table.rows))
    if counted := table.find("count"):
        count = table.complete(counted, "")
        table.require(counted, (count >= 0) & (count == np.round(count)), "must be a whole number of units")
    if not count.any():
        raise InputError(f"{path}: the table has no tested units; add rows below its header")
    if column.role in ("b63", "mean") and (start_column or survived[used].any()):
        raise table.error("a table of B63 or mean lives cannot hold survivors; list single times in a 'time' column")
    conditions, rising = _conditions(table)
    own_unit = (column.unit, float(table.numbers(column, unit, ["1"])[0])) if column.unit else (unit, 1.0)
    group = table.find("group")
    kind: Any = column.role
    return FailureTable(
        str(path),
        lower[used],
        np.where(survived, np.inf, end)[used],
        count,
        conditions,
        kind,
        unit,
        own_unit,
        failed is not None or bool(start_column) or bool(beyond.any()),
        rising,
        np.array(table.texts(group)) if group else None,
        settings,
        tuple(notes),
    ).rows(count > 0)
