"""A study's service: its voltage, its load and its temperatures, with the load table that it names."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from fem_ageing.fields.heat import METALS, HeatPath, time_constant
from fem_ageing.fields.undisturbed import loss_per_kv2, temperature_rise
from fem_ageing.foundation.constants import ZERO_CELSIUS
from fem_ageing.foundation.errors import InputError
from fem_ageing.foundation.results import TableReading
from fem_ageing.laws.parameter_set import ParameterSet
from fem_ageing.life.cycle import Cycle
from fem_ageing.model.cable import Cable
from fem_ageing.model.case import Dielectric, Duty
from fem_ageing.model.specimen import Specimen
from fem_ageing.reading.bundled import beside
from fem_ageing.reading.cells.frames import Columns, Source
from fem_ageing.reading.cells.options import TableOptions
from fem_ageing.reading.keys.schema import StudyFile, TableFile
from fem_ageing.reading.keys.types import Supply
from fem_ageing.reading.keys.usage import unrecorded
from fem_ageing.reading.study.cable import screen_thicknesses
from fem_ageing.reading.study.materials import Substance
from fem_ageing.reading.tables.loads import LoadTable, read_load

_HOTTEST, _COLDEST = 2000.0, 150.0
_SKIN_ROUNDS = 4
"""Of Newton's method for the temperature, on which the skin effect depends."""
_TEMPERATURES = ("temperature", "conductor_temperature", "ambient_temperature")


def table_options(keys: TableFile) -> TableOptions:
    return TableOptions(column=keys.columns, decimal=keys.decimal, sheet=keys.sheet)


def source_in(folder: Path, table: str | Columns) -> Source:
    return beside(folder, table) if isinstance(table, str) else table


def _heat_path(spec: StudyFile, specimen: Specimen, layers: Sequence[Dielectric], table: LoadTable) -> HeatPath:
    cable, loaded, ambient = spec.cable, table.current.any(), table.temperature_key == "ambient_temperature"
    if spec.has_gradient:
        return HeatPath(
            insulation=1.0, imposed=(spec.service.conductor_temperature or 0.0) - (spec.service.temperature or 0.0)
        )
    if not isinstance(specimen, Cable):
        return HeatPath()
    if loaded and cable.resistance is None and not cable.cross_section:
        raise InputError(
            "cable.resistance: missing, and needed for the heat of the load; add it, as in "
            'resistance = "3.5e-5 ohm/m", or give cross_section and conductor'
        )
    path = HeatPath(
        insulation=float(temperature_rise(specimen, layers, specimen.faces[0])),
        loss_per_kv2=loss_per_kv2(specimen, layers, spec.service.frequency),
    )
    if not (loaded or path.loss_per_kv2):
        return path
    if loaded and cable.cross_section:
        metal = METALS[cable.conductor or ""]
        path = replace(path, resistance=metal.resistance(cable.cross_section), resistance_coefficient=metal.coefficient)
    elif loaded:
        path = replace(path, resistance=cable.resistance or 0.0)
    (first, last), (inner, *_, outer) = screen_thicknesses(spec), specimen.insulation.faces
    spans = (0, math.log(inner / (inner - first))), (-1, math.log1p(last / outer))
    screens = [span and span * (spec.layers[end].thermal_resistivity or 0.0) / (2 * math.pi) for end, span in spans]
    path = replace(path, inner_screen=screens[0], outer_screen=screens[1])
    if not ambient:
        return path
    if cable.external_thermal_resistance is None:
        raise InputError(
            "cable.external_thermal_resistance: missing, and needed with an ambient temperature; add that of all "
            'outside the insulation, as in "1.68 K*m/W", or give service.conductor_temperature'
        )
    sheath = cable.sheath_loss_factor if loaded else 0.0
    return replace(path, external=cable.external_thermal_resistance, sheath_loss_factor=sheath)


def _rows(spec: StudyFile, folder: Path, supply: Supply) -> LoadTable:
    with unrecorded():
        key = next((key for key in _TEMPERATURES if getattr(spec.service, key) is not None), None)
    if load := spec.load:
        table = read_load(
            source_in(folder, load.table),
            table_options(load),
            temperature_key=key,
            peak_current=load.peak_current,
            date_order=load.date_order,
            period=load.period,
            supply=supply,
        )
    else:
        table = LoadTable(np.ones(1), np.array([spec.service.current or 0.0]), None, None, key or "", [])
    if key is None and not spec.is_cable:
        raise InputError('service.temperature: missing; add it, as in temperature = "20 degC"')
    if key is None and table.temperature is None:
        raise InputError(
            "service.temperature: missing; give conductor_temperature, or ambient_temperature, or temperature for "
            'the outside of the insulation, as in conductor_temperature = "90 degC"'
        )
    return table


def _refuse_unsteady(spec: StudyFile, cycle: Cycle, key: str) -> Cycle:
    """The cycle with its temperatures settled, if its current allows any."""
    where, peak = "load" if spec.load else "service.current", float(cycle.current.max())
    conductor = "cable.cross_section" if cycle.path.resistance_coefficient else "cable.resistance"
    check = f"lower it, or check {conductor}" + (
        " and cable.external_thermal_resistance" if cycle.path.external else ""
    )
    if (feedback := cycle.path.feedback(peak)) >= 1:
        raise InputError(
            f"{where}: at {peak:g} A no steady temperature exists, since above {peak / math.sqrt(feedback):.4g} A "
            f"the conductor's resistance rises faster than its heat can leave; {check}"
        )
    cycle = cycle.settled()
    if (hottest := cycle.hottest(lag=False)) > _HOTTEST:
        raise InputError(f"{where}: the current heats the conductor to {hottest:.0f} K; {check}")
    if key == "conductor_temperature" and cycle.temperature.min() < min(_COLDEST, hottest - 1):
        raise InputError(
            f"{where}: at {peak:g} A no steady state has this service.conductor_temperature, since the outside would "
            f"have to be at {cycle.temperature.min() - ZERO_CELSIUS:.0f} °C; {check}"
        )
    return cycle


def read_service(
    spec: StudyFile,
    folder: Path,
    specimen: Specimen,
    layers: Sequence[Dielectric],
    substances: Sequence[Substance],
    supply: Supply,
) -> tuple[Cycle, list[str], TableReading | None]:
    """The service as a cycle, what is worth a warning, and how its table was read."""
    service, load, table = spec.service, spec.load, _rows(spec, folder, supply)
    ones, key = np.ones(len(table.durations)), table.temperature_key
    temperature = np.array([getattr(service, key)]) if table.temperature is None else table.temperature
    if (voltage := table.voltage) is None:
        if not (given := service.voltage or supply.u0):
            raise InputError(
                'service.voltage: missing; add that from conductor to screen, as in "76 kV", or cable.rated_voltage'
            )
        voltage = given * ones

    path, lag = _heat_path(spec, specimen, layers, table), 0.0
    held = temperature if key == "conductor_temperature" else None
    if load and (held is None or table.temperature is None):  # a measured conductor temperature has its lag in it
        lag = load.time_constant or 0.0
        if load.time_constant is None and isinstance(specimen, Cable):
            capacities = [each.need("heat_capacity", "the thermal lag") for each in substances]
            lag = time_constant(specimen, layers, capacities, path)
    cycle = Cycle(table.durations, table.current, voltage, temperature * ones, path, lag, held)
    cycle = _refuse_unsteady(spec, cycle, key)
    for _ in range(_SKIN_ROUNDS if path.resistance_coefficient and service.frequency else 0):
        skinned = path.with_skin_effect(cycle.hottest(lag=True), service.frequency)
        cycle = _refuse_unsteady(spec, replace(cycle, path=skinned), key)
    return cycle, [*table.notes, *_doubts(cycle, service.frequency, supply.u0)], table.reading


def _doubts(cycle: Cycle, frequency: float, u0: float | None) -> Iterator[str]:
    if u0 and frequency and math.isclose(peak := float(cycle.voltage.max()), math.sqrt(3) * u0, rel_tol=0.012):
        yield (
            f"service.voltage: {peak:g} kV is the rated voltage between phases. The insulation of a three-phase "
            f"cable bears U0, {u0:.4g} kV; leave the key out unless this overvoltage is meant."
        )
    if (skin := cycle.path.skin_effect) > 0.1:
        yield (
            f"cable.cross_section: the skin effect of a round stranded conductor adds {skin:.0%} to the resistance. A "
            "segmental conductor has less; give the datasheet's AC value as cable.resistance in its place."
        )


def duty_of(
    spec: StudyFile, cycle: Cycle, layers: Sequence[Dielectric], own_laws: Sequence[ParameterSet | None]
) -> Duty:
    """The mechanical stress and the reversals act only through a law that has them."""
    laws = [law.law for layer in layers for law in (*layer.growth_laws, layer.shell_law, *own_laws) if law]
    stresses = {stress for law in laws for stress in law.stresses}
    others: dict[str, Any] = {}
    for stress, key in ("mechanical", "mechanical_stress"), ("reversals", "reversals"):
        others[stress] = (getattr(spec.service, key) if stress in stresses else vars(spec.service)[key]) or 0.0
    return cycle.duty(replace(Duty.steady(1.0, 1.0, spec.service.frequency), **others))
