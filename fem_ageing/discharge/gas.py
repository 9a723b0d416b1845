"""The voltage at which a region of gas starts to discharge: the lowest over all its field lines."""

import math
from dataclasses import replace
from operator import attrgetter
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from fem_ageing.discharge.inception import PASCHEN_MINIMUM, SMALL_GAP, Streamer
from fem_ageing.fields.drawing import survey
from fem_ageing.fields.solving import Physics
from fem_ageing.fields.timed.events import field_during
from fem_ageing.fields.timed.gauges import Gauges
from fem_ageing.foundation.arrays import Array
from fem_ageing.foundation.errors import ComputationError
from fem_ageing.model.case import Case
from fem_ageing.model.drawing import Drawing
from geometry.mesh import NOBODY

if TYPE_CHECKING:
    from solvers.field import Field

SEARCH_ERROR = 0.02
"""Relative, of a voltage that is sought by solving a periodic field at several."""
_SEARCH_STEPS, _MOST_TRIALS = 12, 12
_SEEDS = np.array([0.1, 0.5, 0.9])
_MOST_LINES = 1500


class GasLine(NamedTuple):
    """Voltages are those of the live electrode, in kV and rms under AC."""

    inception: float
    extinction: float
    """Lower where the line ends on a solid, whose charge helps the next half cycle."""
    length: float
    points: Array
    start: complex
    """The end at which the field is higher."""
    space: int
    """The connected region of gas that it lies in."""
    layer: int


def streamer_voltages(air: Streamer, fields: Array, lengths: Array) -> Array:
    """For each line, the multiple of its fields (piece, line) at which p ∫ (E / Ap − 1)² ds reaches B² in one
    stretch."""
    least, needed = 1e-6 * air.reduced_field * air.pressure, 1e3 * air.constant**2 / air.pressure
    drop, relative = np.maximum((fields * lengths).sum(axis=0), 1e-300), fields / least
    strongest = (fields * np.sqrt(lengths)).argmax(axis=0), np.arange(fields.shape[1])
    low = -np.log(np.maximum(relative.max(axis=0), 1e-100))
    high = np.log(
        (1 + np.sqrt(needed / np.maximum(lengths[strongest], 1e-100))) / np.maximum(relative[strongest], 1e-100)
    )
    for _ in range(15):
        excess = np.maximum(relative * np.exp(middle := (low + high) / 2) - 1, 0)
        total = np.cumsum(excess**2 * lengths, axis=0)
        stretches = total - np.maximum.accumulate(total * ((excess == 0) & (lengths > 0)), axis=0)
        starts = stretches.max(axis=0) >= needed
        low, high = np.where(starts, low, middle), np.where(starts, middle, high)
    return np.asarray(np.maximum(np.exp((low + high) / 2), PASCHEN_MINIMUM / drop))


def _lines_in(case: Case, air: Streamer, field: "Field", voltage: float) -> list[GasLine]:
    """The line that starts first, and then any other that can decide: of the other class of gaps, the last to
    stop, or the first in another region of gas. Their voltages scale the field, which is that at `voltage`."""
    from solvers.probing.field_lines import STOPPED, Tracer

    inside = np.array([layer.is_gas for layer in case.layers])
    tracer = Tracer(field)
    cell, side, shares = tracer.rim_of(inside, _SEEDS)
    if len(cell) > _MOST_LINES:
        cell, side, shares = tracer.rim_of(inside, _SEEDS[1:2])
    if not len(cell):
        return []
    lines = tracer.follow(cell, shares, tracer.inward_phases(cell, side, shares), inside, 0.3)
    lengths = np.abs(np.diff(lines.points, axis=0))
    lengths[lengths < 1e-7 * case.specimen.thickness] = 0.0
    drops = np.maximum(np.diff(lines.potentials, axis=0), 0) / voltage
    fields, gaps = np.where(lengths > 0, drops / np.maximum(lengths, 1e-300), 0.0), lengths.sum(axis=0)
    onsets = streamer_voltages(air, fields, lengths) / case.crest
    on_solid = (lines.ends == STOPPED) | (tracer.owner[cell, side] == NOBODY)
    left = np.where(on_solid, air.residual(gaps) / air.field(np.maximum(gaps, 1e-9)), 1.0)
    stops = onsets * (1 + left) / 2
    assert isinstance(case.specimen, Drawing)
    spaces = case.specimen.air_ways(case.layers).spaces.space_of(lines.points[0])
    kinds = [gaps >= 0, gaps < SMALL_GAP, gaps >= SMALL_GAP, *(spaces == each for each in np.unique(spaces))]
    chosen = [np.where(kind, onsets, np.inf).argmin() for kind in kinds]

    def line(index: int) -> GasLine:
        on_line = fields[lengths[:, index] > 0, index]
        points = lines.points[np.append(True, lengths[:, index] > 0), index]
        start = points[0] if not len(on_line) or on_line[0] >= on_line[-1] else points[-1]
        return GasLine(
            inception=float(onsets[index]),
            extinction=float(stops[index]),
            length=float(gaps[index]),
            points=points,
            start=complex(start),
            space=int(spaces[index]),
            layer=int(field.mesh.layer[cell[index]]),
        )

    return [line(int(index)) for index in dict.fromkeys([*chosen, stops.argmin()])]


def _lines_at_worst(case: Case, air: Streamer, gauges: Gauges, field: "Field", voltage: float) -> list[GasLine]:
    """Of a field in time: at the instant of its own potential, and at that of the highest field in a gas."""
    assert field.instants is not None
    potentials = [field.instants[gauges.worst_instant(gauges.read(field), in_gas=True)]]
    potentials += [] if np.array_equal(potentials[0], field.potential) else [field.potential]
    lines = (line for each in potentials for line in _lines_in(case, air, replace(field, potential=each), voltage))
    return sorted(lines, key=attrgetter("inception"))


def _sought(case: Case, air: Streamer, lines: list[GasLine], figure: str) -> list[GasLine]:
    """The lines in the periodic field at that voltage at which the lowest `figure` lies, by the secant method."""
    found = survey(case)
    assert found.periodic
    last, start, slope = case.duty.peak_voltage, None, 1.0
    miss = math.log(min(map(attrgetter(figure), lines)) / last)
    for _ in range(_MOST_TRIALS):
        if abs(miss / slope) <= SEARCH_ERROR / 2:
            return lines
        voltage = last * math.exp(np.clip(miss / slope, -1.5, 1.5))
        cycle = found.periodic.solve(voltage, _SEARCH_STEPS, SEARCH_ERROR, start)
        lines = _lines_at_worst(case, air, found.gauges, cycle.solution.field, voltage)
        new_miss = math.log(min(map(attrgetter(figure), lines)) / voltage)
        slope = float(np.clip((miss - new_miss) / math.log(voltage / last), 0.2, 3))
        last, start, miss = voltage, cycle.start, new_miss
    raise ComputationError(
        f"the {figure} voltage of the gas does not settle in {_MOST_TRIALS} trials; check the conductivities"
    )


def gas_lines(case: Case, air: Streamer) -> list[GasLine]:
    """Those that can decide, with the first to start at their head."""
    found = survey(case)
    if not found.periodic:
        return _lines_in(case, air, found.solution.field, Physics.of(case).voltage)
    in_service = _lines_at_worst(case, air, found.gauges, found.solution.field, case.duty.peak_voltage)
    if not in_service:
        return []
    lines = _sought(case, air, in_service, "inception")
    if all(each.extinction >= lines[0].inception for each in lines):
        return lines
    last = min(_sought(case, air, in_service, "extinction"), key=attrgetter("extinction"))
    raised = [each._replace(extinction=max(each.extinction, last.extinction)) for each in lines]
    return [*raised, last._replace(inception=max(last.inception, lines[0].inception))]


def event_onsets(case: Case, air: Streamer) -> dict[int, float]:
    """For each region of gas, the multiple of an event's field at which a discharge starts."""
    lines = _lines_at_worst(case, air, survey(case).gauges, field_during(case).solution.field, 1.0)
    return {line.space: line.inception for line in reversed(lines)}
