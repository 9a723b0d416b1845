"""Growth under voltages that come in order. A void starts at its inception voltage, and stops below its extinction's.

The cavity's path is that of the steady duty. Each piece of it is then timed by the voltages that come while it lasts.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from fem_ageing.discharge.charge import signature_of
from fem_ageing.fields.reader import FieldReader
from fem_ageing.foundation.arrays import Array
from fem_ageing.growth.kinetics import STALLED, ageing_speed
from fem_ageing.growth.loop import EventKind, GrowthEvent, Outcome, Trajectory, grow
from fem_ageing.growth.stage import Stage
from fem_ageing.growth.walk import Walk
from fem_ageing.laws.law import Stress
from fem_ageing.model.case import Case, DischargeCriterion
from fem_ageing.model.defects import State
from fem_ageing.model.history import Span, first_reached, spans

Grower = Callable[[FieldReader], Trajectory]
Thresholds = dict[int, tuple[float, float]]
"""The inception and the extinction voltage of voids, by their index."""


class _BeforePeak(NamedTuple):
    """The criterion while the voltage has not yet reached its peak. The fields are those at the peak, so it is
    raised."""

    criterion: DischargeCriterion
    peak_over_present: float

    @property
    def residual_ratio(self) -> float:
        return self.criterion.residual_ratio

    def field(self, diameter: Any) -> Any:
        return self.peak_over_present * self.criterion.field(diameter)

    def residual(self, diameter: Any) -> Any:
        return self.criterion.residual(diameter)


def _thresholds(reader: FieldReader, state: State) -> Thresholds:
    """Of each gas void."""
    gas = [index for index, part in enumerate(state.parts) if part.void and not part.conducting]
    fields = reader.read(state).inside if gas else np.empty(0)
    return {k: signature_of(reader.case, state.parts[k].shape.length, max(fields[k], 1e-30), 0.0)[:2] for k in gas}


def _gate(reader: FieldReader, path: Trajectory, started: Thresholds) -> Callable[[Array], Array]:
    """The lowest inception and extinction voltage that a cavity has had by each length.

    One void is solved as gas along its path. Several share the lowest, with only the criterion's fall with size.
    """
    case, first = reader.case, min(started, key=lambda index: started[index])
    lengths = np.geomspace(
        case.start.parts[first].shape.length,
        max(0.9 * case.specimen.thickness, case.start.parts[first].shape.length),
        9,
    )
    field = case.inception.field(lengths[0]) / (case.crest * started[first][0]) * case.duty.peak_voltage
    table = np.array(signature_of(case, lengths, field, 0.0)[:2])
    if len(case.start.parts) == 1:
        states = [
            stage.state_at(row, channel=case.shape == "channel")
            for stage in path.stages
            for row in range(len(stage.times) - 1)
        ]
        row_lengths = np.array([state.parts[0].shape.length for state in states])
        rows = np.unique(np.abs(row_lengths - lengths[:, None]).argmin(axis=1))[1:].tolist()
        gas = (
            replace(case.start, parts=(case.start.parts[0]._replace(shape=states[row].parts[0].shape),)) for row in rows
        )
        lengths, table = (
            row_lengths[[0, *rows]],
            np.transpose([started[0], *(_thresholds(reader, each)[0] for each in gas)]),
        )
    lowest = np.minimum.accumulate(np.log(table), axis=1)
    return lambda at: np.exp([np.interp(np.log(at), np.log(lengths), each) for each in lowest])


class _Pace:
    """How many times faster each row of the history grows a piece of the path than the duty that it was traced by."""

    def __init__(self, case: Case, history: Sequence[Span]) -> None:
        self._case, self._history = case, history
        if order := case.duty.order:
            rows = np.column_stack([order.voltage, order.temperature.round(1), order.heat.round(1)])
            states, index = np.unique(rows, axis=0, return_inverse=True)
            self._states, self._index = states.T, [index.ravel()]
        else:
            self._levels = np.unique(np.concatenate([span.voltages for span in history]))
            self._index = [np.searchsorted(self._levels, span.voltages) for span in history]

    def _log_speeds(self, layer: int, fields: Array, rise: float) -> Array:
        case, duty = self._case, self._case.duty
        if not duty.order:
            return ageing_speed(case, layer, fields, np.full(len(fields), rise))
        stress = Stress(
            fields, self._states[1] + self._states[2] * rise, duty.frequency, duty.mechanical, duty.reversals
        )
        laws = case.layers[layer].growth_laws
        return np.asarray(
            np.logaddexp.reduce([math.log(law.step_length or 0) - law.log_life(stress) for law in laws], axis=0)
        )

    def rates(self, layers: list[int], fields: Array, rises: Array, seconds: float) -> list[Array]:
        case, order = self._case, self._case.duty.order
        scales = np.maximum(
            (self._states[0] if order else np.append(self._levels, case.duty.peak_voltage)) / case.duty.peak_voltage,
            1e-9,
        )
        tips = list(zip(layers, np.maximum(fields, 1e-9).tolist(), rises.tolist(), strict=True))
        speeds = np.logaddexp.reduce(
            [self._log_speeds(layer, field * scales, rise) for layer, field, rise in tips], axis=0
        )
        speeds = np.exp(np.maximum(speeds - max(speeds.max(), STALLED), -700))
        usual = speeds[self._index[0]] @ order.weight / order.weight.sum() if order else speeds[-1]
        instant = np.any([field * scales >= case.layers[layer].strength for layer, field, _ in tips], axis=0)
        with np.errstate(over="ignore"):
            rates = np.where(instant, 1e30, np.minimum(speeds / usual / max(seconds, 1e-30), 1e30))
        return [rates[index] for index in self._index]


def _timed(
    path: Trajectory,
    history: Sequence[Span],
    start: float,
    until: float,
    gate: Callable[[Array], Array] | None,
    slower: float = 1.0,
) -> list[Stage]:
    """The stages, with times from the start of service. They end early at `until`, or where growth stops for good."""
    walk, pace, found = Walk(history, start), _Pace(path.case, history), list[Stage]()
    for stage in path.stages:
        (_, fields, rises), times = stage.midway(), [walk.time]
        layers, states = [stage.start.layer(tip) for tip in stage.tips], range(len(fields))
        lengths = (
            [
                max(
                    p.shape.length
                    for p in stage.state_at(row, channel=path.case.shape == "channel").parts
                    if p.conducting
                )
                for row in states
            ]
            if gate
            else []
        )
        limits = gate(np.array(lengths)).T if gate else np.zeros((len(fields), 2))
        for row, seconds in enumerate(np.diff(stage.times).tolist()):
            onset, offset = limits[row]
            left = walk.use(pace.rates(layers, fields[row], rises[row], seconds * slower), onset, offset, until)
            times.append(walk.time)
            if left:
                places = stage.positions[: row + 2].copy()
                places[-1] += left * (places[-2] - places[-1])
                cut = replace(
                    stage,
                    times=np.array(times),
                    positions=places,
                    fields=stage.fields[: row + 2],
                    rises=stage.rises[: row + 2],
                )
                return [*found, replace(cut, end=cut.state_at(-1, channel=path.case.shape == "channel"))]
        found.append(replace(stage, times=np.array(times)))
    return found


def _steady_path(reader: FieldReader, state: State, highest_so_far: float, grower: Grower) -> Trajectory:
    """If the service voltage cannot grow the cavity, the highest surge is used."""
    case = replace(reader.case, start=state)
    for voltage in dict.fromkeys([case.duty.peak_voltage, case.highest_voltage]):
        duty = case.duty if voltage == case.duty.peak_voltage else case.duty.at_voltage(voltage)
        steady = replace(case, duty=duty, inception=_BeforePeak(case.inception, voltage / max(highest_so_far, 1e-9)))
        path = grower(inner := FieldReader(steady, reader.level, reader.progress, reader.first_degree))
        reader.adopt(inner)
        if path.outcome == Outcome.FAILS:
            break
    return path


class _Growth:
    """The cavities so far. They grow until the next void starts, and then take a new path."""

    def __init__(self, reader: FieldReader, history: Sequence[Span], grower: Grower) -> None:
        self._reader, self._case, self._history, self._grower = reader, reader.case, history, grower
        self.state, self.time = reader.case.start, 0.0
        self._stages, self._events = list[Stage](), list[GrowthEvent]()
        self._started: Thresholds = {}
        self._metal_grows = any(part.conducting and part.grows for part in self.state.parts)

    def start(self, voids: Thresholds) -> None:
        gas = {index: each for index, each in voids.items() if not self.state.parts[index].conducting}
        self._events += [GrowthEvent(self.time, EventKind.DISCHARGE, (index,)) for index in gas]
        self.state, self._started = self.state.discharged(gas), self._started | gas

    def _highest_so_far(self) -> float:
        """Of a load table that has not yet reached its peak."""
        table = self._history[0]
        return float(table.voltages[: np.searchsorted(np.cumsum(table.durations), self.time, "right") + 1].max())

    def _grow(self, until: float, highest_so_far: float) -> None:
        path = _steady_path(self._reader, self.state, highest_so_far, self._grower)
        lowest = min(float(span.voltages.min()) for span in self._history)
        never_stops = self._metal_grows or lowest >= min(self._started.values())[1]
        gate = None if never_stops else _gate(self._reader, path, self._started)
        stages = _timed(path, self._history, self.time, until, gate)
        fails = path.outcome == Outcome.FAILS and (not stages or stages[-1].end is path.stages[-1].end)

        steady_times = np.cumsum([0.0, *(each.duration for each in path.stages)])
        times = [self.time, *(float(each.times[-1]) for each in stages)]
        for event in path.events:
            if (index := int(np.searchsorted(steady_times, event.time * (1 - 1e-12)))) < len(stages) + fails:
                self._events.append(event._replace(time=times[index]))
        self._stages += [
            replace(each, mesh_error=0.0, path_error=0.0, misplaced_by_mesh=0.0, misplaced_by_path=0.0)
            for each in stages
        ]
        if fails and 0 < path.life < math.inf:
            steady_error = path.mesh_error + path.path_error
            slower = _timed(path, self._history, self.time, math.inf, gate, 1 + steady_error / path.life)
            error, by_mesh = float(slower[-1].times[-1]) - times[-1], path.mesh_error / (steady_error or 1)
            self._stages[-1] = replace(self._stages[-1], mesh_error=by_mesh * error, path_error=(1 - by_mesh) * error)
        self.state, self.time = (path.end if fails else stages[-1].end), times[-1]

    def to_next_start(self) -> None:
        """Of a void; or to a load table's first peak, which may start one beside the cavities."""
        duty, waiting = self._case.duty, _thresholds(self._reader, self.state)
        until, voltage = first_reached(self._history, min(waiting.values(), default=(math.inf,))[0], self.time)
        peak_time = first_reached(self._history, duty.peak_voltage)[0] if waiting and duty.order else 0.0
        if before_peak := peak_time > self.time:
            until, voltage = min((until, voltage), (peak_time, duty.peak_voltage))
        if until > self.time and (self._started or self._metal_grows):
            self._grow(until, self._highest_so_far() if before_peak else duty.peak_voltage)
        if not self.state.bridge:
            self.time = until
            self.start({index: each for index, each in waiting.items() if each[0] <= voltage})

    def to_the_end(self) -> Trajectory:
        while math.isfinite(self.time) and not self.state.bridge:
            self.to_next_start()
        stalled = Outcome.BELOW_THRESHOLD if self._stages else Outcome.NO_INCEPTION
        outcome, stages = Outcome.FAILS if self.state.bridge else stalled, _from_zero(self._stages)
        return Trajectory(
            self._case, outcome, stages, tuple(self._events), self.state, self._reader.level, self._reader.solves
        )


def _converged(reader: FieldReader) -> Trajectory:
    return grow(reader.case, reader=reader)


def grow_in_order(reader: FieldReader, grower: Grower = _converged) -> Trajectory:
    """`grower` gives the path under a steady duty, which is all that a case without a history needs."""
    history = reader.case.history
    return _Growth(reader, history, grower).to_the_end() if history else grower(reader)


def grow_once_started(case: Case) -> Trajectory:
    """As if a brief surge had just started every void."""
    reader = FieldReader(case, case.level)
    growth = _Growth(reader, case.history or spans((), case.duty.peak_voltage), _converged)
    growth.start(_thresholds(reader, case.start))
    return growth.to_the_end()


def _from_zero(stages: list[Stage]) -> tuple[Stage, ...]:
    """With each stage's times from its own start. The wait for the first discharge is a row of the first."""
    found = [replace(stage, times=stage.times - stage.times[0]) for stage in stages]
    if stages and (first := stages[0]).times[0] > 0:
        rows = [0, *range(len(first.times))]
        found[0] = replace(
            first,
            times=np.append(0.0, first.times),
            positions=first.positions[rows],
            fields=first.fields[rows],
            rises=first.rises[rows],
        )
    return tuple(found)
