"""A curve of conductivity against the field, from a list or from a table."""

from collections.abc import Sequence
from itertools import pairwise

from fem_ageing.foundation.errors import InputError, within
from fem_ageing.reading.cells.frames import Source
from fem_ageing.reading.cells.options import TableOptions
from fem_ageing.reading.cells.table import read_table

Points = tuple[tuple[float, float], ...]
"""Fields in kV/mm, each with its conductivity in S/m."""
MOST_POINTS = 1000
_ROLES = {"field": ("e", "electric field", "stress", "field strength"), "conductivity": ("sigma", "σ")}


def checked_curve(points: Sequence[tuple[float, float]]) -> Points:
    """In the order of the fields."""
    if not 2 <= len(points) <= MOST_POINTS:
        raise InputError(f"it has {len(points):,} point(s); give from 2 to {MOST_POINTS:,}")
    for field, conductivity in points:
        if not (0 <= field <= 1e3 and 1e-25 <= conductivity <= 1e2):
            raise InputError(
                f"{conductivity:g} S/m at {field:g} kV/mm is out of range; give fields from 0 to 1000 kV/mm, and "
                "conductivities from 1e-25 to 100 S/m"
            )
    for (first, low), (second, high) in pairwise(sorted(points)):
        if first == second:
            raise InputError(f"the field of {first:g} kV/mm is given twice; give it once")
        if high < low:
            raise InputError(
                f"it falls from {low:g} S/m at {first:g} kV/mm to {high:g} S/m at {second:g} kV/mm. A conductivity "
                "must never fall with the field; correct or remove one of these points"
            )
    return tuple(sorted(points))


def read_curve(source: Source, notes: list[str]) -> Points:
    table, columns = read_table(source, _ROLES, TableOptions()), []
    for role, unit in ("field", "kV/mm"), ("conductivity", "S/m"):
        if (column := table.find(role)) is None:
            raise table.error(f"no column gives the {role}; head it '{role} [{unit}]'. {table.listing}")
        columns.append(table.complete(column, unit).tolist())
    # A curve starts far below the fields of insulation, so those need no warning.
    notes += [each for each in table.warnings() if "kV/mm" not in each]
    with within(source):
        return checked_curve(list(zip(*columns, strict=True)))
