"""The voltage at which a region of gas starts to discharge: the lowest over all its field lines."""

from typing import NamedTuple

import numpy as np

from fem_ageing.discharge.inception import PASCHEN_MINIMUM, SMALL_GAP, Streamer
from fem_ageing.fields.drawing import survey
from fem_ageing.fields.solving import Physics
from fem_ageing.foundation.arrays import Array
from fem_ageing.model.case import Case
from fem_ageing.model.drawing import Drawing
from geometry.mesh import NOBODY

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


def gas_lines(case: Case, air: Streamer) -> list[GasLine]:
    """The line that starts first, and then any other that can decide: of the other class of gaps, the last to
    stop, or the first in another region of gas."""
    from solvers.probing.field_lines import STOPPED, Tracer

    inside = np.array([layer.is_gas for layer in case.layers])
    field = survey(case).solution.field
    tracer = Tracer(field)
    cell, side, shares = tracer.rim_of(inside, _SEEDS)
    if len(cell) > _MOST_LINES:
        cell, side, shares = tracer.rim_of(inside, _SEEDS[1:2])
    if not len(cell):
        return []
    lines = tracer.follow(cell, shares, tracer.inward_phases(cell, side, shares), inside, 0.3)
    lengths = np.abs(np.diff(lines.points, axis=0))
    lengths[lengths < 1e-7 * case.specimen.thickness] = 0.0
    drops = np.maximum(np.diff(lines.potentials, axis=0), 0) / Physics.of(case).voltage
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
