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
_SEARCH_STEPS, _MOST_TRIALS = 10, 30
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
    search_error: float = 0.0
    """Relative, where its voltages were sought by solving at several."""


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


class _Search:
    """For the voltages of a gas beside a conductivity that follows the field, which no longer scales."""

    def __init__(self, case: Case, air: Streamer) -> None:
        self._case, self._air, self._survey = case, air, survey(case)
        service, field = case.duty.peak_voltage, self._survey.solution.field
        self.trials = {math.log(service): _lines_at_worst(case, air, self._survey.gauges, field, service)}
        """The lines that the field gives at each ln of a voltage."""
        self._cycles: dict[float, Array] = {}

    def _miss(self, log_voltage: float, figure: str) -> float:
        """Positive where that field is too weak."""
        if log_voltage not in self.trials:
            assert self._survey.periodic
            nearest = min(self._cycles, key=lambda each: abs(each - log_voltage), default=None)
            like = None if nearest is None else self._cycles[nearest] * math.exp(min(log_voltage - nearest, 0))
            voltage = math.exp(log_voltage)
            cycle = self._survey.periodic.solve(voltage, _SEARCH_STEPS, SEARCH_ERROR, like)
            self._cycles[log_voltage] = cycle.potentials
            self.trials[log_voltage] = _lines_at_worst(
                self._case, self._air, self._survey.gauges, cycle.solution.field, voltage
            )
        return math.log(min(map(attrgetter(figure), self.trials[log_voltage]))) - log_voltage

    def steepness(self, log_voltage: float, figure: str) -> float:
        """How much of a rise of the voltage reaches the gas, near one of the trials. Grading takes the rest."""
        apart = (each for each in self.trials if abs(each - log_voltage) > 2 * SEARCH_ERROR)
        other = min(apart, key=lambda each: abs(each - log_voltage), default=None)
        if other is None:
            return 1.0
        change = self._miss(other, figure) - self._miss(log_voltage, figure)
        return float(np.clip(change / (log_voltage - other), 0.1, 1.0))

    def lowest(self, figure: str) -> tuple[float, list[GasLine], float]:
        """The voltage at which the lowest `figure` of the lines is that voltage; the lines there; its error."""
        for _ in range(_MOST_TRIALS):
            misses = {each: self._miss(each, figure) for each in sorted(self.trials)}
            high = next((each for each, miss in misses.items() if miss <= 0), math.inf)
            low = max((each for each in misses if each < high), default=-math.inf)
            best = min((each for each in (low, high) if each in misses), key=lambda each: abs(misses[each]))
            if high - low <= SEARCH_ERROR:
                return math.exp((low + high) / 2), self.trials[high], SEARCH_ERROR / self.steepness(high, figure)
            if math.isinf(high - low):  # a step beyond the secant's estimate brackets it
                step = 1.1 * misses[best] / self.steepness(best, figure)
                trial = best + float(np.clip(step + math.copysign(SEARCH_ERROR / 2, step), -1.0, 1.0))
            else:  # by false position, kept clear of the ends
                margin = max(0.45 * SEARCH_ERROR, 0.15 * (high - low))
                trial = low + (high - low) * misses[low] / (misses[low] - misses[high])
                trial = min(max(trial, low + margin), high - margin)
            self._miss(trial, figure)
        raise ComputationError(f"the {figure} voltage of the gas does not settle; check the conductivities")


def gas_lines(case: Case, air: Streamer) -> list[GasLine]:
    """Those that can decide, with the first to start at their head."""
    if not survey(case).periodic:
        return _lines_in(case, air, survey(case).solution.field, Physics.of(case).voltage)
    search = _Search(case, air)
    if not any(search.trials.values()):
        return []
    start, lines, first_error = search.lowest("inception")
    stop, at_stop, second_error = search.lowest("extinction")
    last = min(at_stop, key=attrgetter("extinction"))
    starting = (each._replace(inception=start * each.inception / lines[0].inception) for each in lines)
    found = [
        each._replace(extinction=float(np.clip(each.extinction, stop, max(each.inception, stop)))) for each in starting
    ]
    found.append(last._replace(inception=max(last.inception, start), extinction=min(stop, start)))
    return [each._replace(search_error=max(first_error, second_error)) for each in found]


def event_onsets(case: Case, air: Streamer) -> dict[int, float]:
    """For each region of gas, the multiple of an event's field at which a discharge starts."""
    lines = _lines_at_worst(case, air, survey(case).gauges, field_during(case).solution.field, 1.0)
    return {line.space: line.inception for line in reversed(lines)}
