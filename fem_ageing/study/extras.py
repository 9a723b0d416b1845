"""The duty and the void population of a study, with the tables that they name."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from fem_ageing.errors import InputError
from fem_ageing.life.cycle import Cycle, time_constant
from fem_ageing.life.sizes import Sizes
from fem_ageing.model import Dielectric, Duty
from fem_ageing.study.materials import Substance
from fem_ageing.study.schema import Population, StudyFile, TableFile
from fem_ageing.study.types import SMALLEST_RADIUS
from fem_ageing.tables.loads import read_load, read_sizes
from fem_ageing.tables.table import TableOptions
from geometry.section import Annulus

_LARGEST_VOID = 0.45
"""The largest radius in a population, over the insulation's thickness."""


def _options(keys: TableFile) -> TableOptions:
    return TableOptions(column=keys.columns, decimal=keys.decimal, sheet=keys.sheet)


def steady_duty(spec: StudyFile) -> Duty:
    service = spec.service
    heat = (service.current or 0.0) ** 2 * (spec.cable.resistance or 0.0)
    duty = Duty.steady(service.voltage, service.temperature, service.frequency, heat)
    return replace(duty, mechanical=service.mechanical_stress or 0.0, reversals=service.reversals or 0.0)


def read_cycle(
    spec: StudyFile, folder: Path, annulus: Annulus, layers: tuple[Dielectric, ...], substances: list[Substance]
) -> tuple[Cycle | None, list[str]]:
    """The load cycle, and what its table's reader reported."""
    if (load := spec.load) is None:
        return None, []
    table = read_load(folder / load.table, _options(load), load.peak_current, load.date_order, load.period)
    lag = load.time_constant
    if lag is None:
        lag = time_constant(annulus, layers, [each.need("heat_capacity", "the thermal lag") for each in substances])
    ones = np.ones(len(table.durations))
    voltage = spec.service.voltage * ones if table.voltage is None else table.voltage
    temperature = spec.service.temperature * ones if table.temperature is None else table.temperature
    return Cycle(table.durations, table.current, voltage, temperature, spec.cable.resistance or 0.0, lag), table.notes


def read_population(keys: Population, folder: Path, annulus: Annulus) -> Sizes:
    room = _LARGEST_VOID * annulus.thickness
    if keys.position is not None:
        room = min(room, round(keys.position - annulus.radii[0], 11), round(annulus.radii[-1] - keys.position, 11))
        if room < SMALLEST_RADIUS:
            raise InputError(
                f"population.position: must lie inside the insulation, between {annulus.radii[0]:g} and "
                f"{annulus.radii[-1]:g} mm"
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
        radii, counts = read_sizes(folder / keys.table, _options(keys), SMALLEST_RADIUS, room)
        return Sizes("table", float(radii.min()), float(radii.max()), measured=(radii, counts))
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
    return sizes
