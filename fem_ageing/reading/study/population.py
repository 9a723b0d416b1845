"""The sizes in a study's population of voids, with the table that it names."""

from pathlib import Path

from fem_ageing.discharge.void_grid import LARGEST_VOID
from fem_ageing.foundation.errors import InputError
from fem_ageing.foundation.results import TableReading
from fem_ageing.life.sizes import Sizes
from fem_ageing.reading.keys.schema import PopulationKeys
from fem_ageing.reading.keys.types import SMALLEST_RADIUS
from fem_ageing.reading.study.service import source_in, table_options
from fem_ageing.reading.tables.sizes import read_sizes
from geometry.insulation import Insulation


def read_population(
    keys: PopulationKeys, folder: Path, insulation: Insulation, notes: list[str]
) -> tuple[Sizes, TableReading | None]:
    """What is worth a warning is added to `notes`."""
    room = LARGEST_VOID * insulation.thickness
    if keys.position is not None:
        room = min(
            room, round(keys.position - insulation.faces[0], 11), round(insulation.faces[-1] - keys.position, 11)
        )
        if room < SMALLEST_RADIUS:
            raise InputError(
                f"population.position: must lie inside the insulation, between {insulation.faces[0]:g} and "
                f"{insulation.faces[-1]:g} mm"
            )
    kind = "table" if keys.table else keys.distribution or ("lognormal" if keys.spread else "fixed")
    shaped = ({"radius", "spread"}, {"smallest", "largest"})
    needed, optional = {
        "table": ({"table"}, set()),
        "fixed": ({"radius"}, set()),
        "lognormal": shaped,
        "weibull": shaped,
        "uniform": ({"smallest", "largest"}, set()),
    }[kind]
    given = keys.model_fields_set & {"table", "radius", "spread", "smallest", "largest"}
    if missing := needed - given:
        raise InputError(f"population.{min(missing)}: missing; {kind} sizes need {' and '.join(sorted(needed))}")
    if extra := (given - needed - optional) | ({"distribution"} if keys.table and keys.distribution else set()):
        raise InputError(f"population.{min(extra)}: does not apply to {kind} sizes; remove it")
    if keys.table:
        radii, counts, harmless, remarks, reading = read_sizes(
            source_in(folder, keys.table), table_options(keys), SMALLEST_RADIUS, room
        )
        notes += remarks
        return Sizes(
            "table", float(radii.min()), float(radii.max()), measured=(radii, counts), harmless=harmless
        ), reading
    for key in ("radius", "smallest", "largest"):
        if (getattr(keys, key) or 0) > room:
            raise InputError(f"population.{key}: too large for the insulation; give at most {room:.4g} mm")
    smallest, largest = keys.smallest or SMALLEST_RADIUS, keys.largest or room
    if kind == "fixed":
        smallest = largest = keys.radius or 0.0
    elif smallest >= largest:
        raise InputError("population.smallest: must be below population.largest")
    sizes = Sizes(kind, smallest, largest, keys.radius or 0.0, keys.spread or 0.0)
    if kind in ("lognormal", "weibull") and sizes.exceeding(smallest) - sizes.exceeding(largest) < 1e-9:
        raise InputError("population.radius: hardly any void lies between smallest and largest; widen that range")
    return sizes, None
