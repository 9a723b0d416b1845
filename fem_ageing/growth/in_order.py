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
from fem_ageing.growth.kinetics import NO_FIELD, STALLED, AtTips, ageing_speed
from fem_ageing.growth.loop import grow
from fem_ageing.growth.stage import SAME_MARGIN, Stage
from fem_ageing.growth.trajectory import EventKind, GrowthEvent, Outcome, Steps, Trajectory
from fem_ageing.growth.walk import Walk
from fem_ageing.laws.law import Stress
from fem_ageing.model.case import Case, DischargeCriterion
from fem_ageing.model.defects import State
from fem_ageing.model.history import Span, first_reached, spans

Grower = Callable[[FieldReader], Trajectory]
Thresholds = dict[int, tuple[float, float]]
"""The inception and the extinction voltage of voids, by their index."""
AT_ONCE = 1e30
"""Steps in a second, where the field reaches the dielectric strength."""
_GATE_LENGTHS = 9
"""At which a growing cavity's inception voltage is found."""
_LEAST_VOLTAGE = 1e-6
"""Of the peak. It stands for no voltage, at which the margins of all voids would be the same."""


class _Raised(NamedTuple):
    """The criterion for a voltage below that at which the fields are solved."""

    criterion: DischargeCriterion
    factor: float

    @property
    def residual_ratio(self) -> float:
        return self.criterion.residual_ratio

    def field(self, diameter: Any) -> Any:
        return self.factor * self.criterion.field(diameter)

    def residual(self, diameter: Any) -> Any:
        return self.criterion.residual(diameter)


def _thresholds(reader: FieldReader, state: State) -> Thresholds:
    """Of each gas void."""
    gas = [index for index, part in enumerate(state.parts) if part.void and not part.conducting]
    if not gas:
        return {}
    reading = reader.read(state)
    return {k: signature_of(reader.case, reading.gaps[k], max(reading.inside[k], NO_FIELD), 0.0)[:2] for k in gas}


def _gates(reader: FieldReader, path: Trajectory, started: Thresholds) -> Array:
    """(step, 2): the lowest inception and extinction voltage that the cavity has had so far.

    One void is solved as gas along its path. Several share the lowest, with only the criterion's fall with size.
    """
    case = reader.case
    states = [path.steps.state(step) for step in range(len(path.steps))]
    step_lengths = np.array([max(part.shape.length for part in each.parts if part.conducting) for each in states])
    first = min(started, key=lambda index: started[index])
    shortest = case.start.parts[first].shape.length
    lengths = np.geomspace(shortest, max(0.9 * case.specimen.thickness, shortest), _GATE_LENGTHS)
    field = case.inception.field(shortest) / (case.crest * started[first][0]) * case.duty.peak_voltage
    table = np.array(signature_of(case, lengths, field, 0.0)[:2])
    if len(case.start.parts) == 1 and states:
        steps = np.unique(np.abs(step_lengths - lengths[:, None]).argmin(axis=1))[1:].tolist()
        as_gas = [case.start.parts[0]._replace(shape=states[step].parts[0].shape) for step in steps]
        lengths = step_lengths[[0, *steps]]
        table = np.transpose([started[0], *(_thresholds(reader, case.start.holding([each]))[0] for each in as_gas)])
    lowest = np.minimum.accumulate(np.log(table), axis=1)
    return np.exp([np.interp(np.log(step_lengths), np.log(lengths), each) for each in lowest]).T


class _Pace:
    """How many times faster each row of the history grows a step of the path than the duty that it was traced by."""

    def __init__(self, case: Case, history: Sequence[Span]) -> None:
        self._case = case
        order = case.duty.order
        if order:
            rows = np.column_stack([order.voltage, order.temperature.round(1), order.heat.round(1)])
            states, index = np.unique(rows, axis=0, return_inverse=True)
            voltages, self._temperatures, self._heat = states.T
            self._index = [index.ravel()]
        else:
            levels = np.unique(np.concatenate([span.voltages for span in history]))
            voltages = np.append(levels, case.duty.peak_voltage)
            self._index = [np.searchsorted(levels, span.voltages) for span in history]
        self._scales = voltages / case.duty.peak_voltage

    def _log_speeds(self, layer: int, fields: Array, tip: AtTips) -> Array:
        duty = self._case.duty
        if not duty.order:
            return ageing_speed(self._case, layer, fields, AtTips(*(np.full(len(fields), each) for each in tip)))
        fields = np.minimum(fields, self._case.layers[layer].strength)
        temperatures = self._temperatures + self._heat * tip.rises
        stress = Stress(fields, temperatures, duty.frequency, duty.mechanical, duty.reversals, tip.lengths, tip.radii)
        laws = self._case.layers[layer].growth_laws
        return np.asarray(np.logaddexp.reduce([math.log(law.step_length or 0) - law.log_life(stress) for law in laws]))

    def rates(self, steps: Steps, step: int, seconds: float) -> list[Array]:
        speeds = np.full(len(self._scales), -np.inf)
        instant = np.zeros(len(self._scales), bool)
        for tip in np.flatnonzero(steps.fields[step]).tolist():
            layer = int(steps.layers[step, tip])
            fields = np.maximum(steps.fields[step, tip] * self._scales, NO_FIELD)
            speeds = np.logaddexp(speeds, self._log_speeds(layer, fields, steps.at_tips.pick((step, tip))))
            instant |= fields >= self._case.layers[layer].strength
        speeds = np.exp(np.maximum(speeds - max(speeds.max(), STALLED), STALLED))
        order = self._case.duty.order
        usual = np.average(speeds[self._index[0]], weights=order.weight) if order else speeds[-1]
        with np.errstate(over="ignore"):
            rates = np.where(instant, AT_ONCE, np.minimum(speeds / usual / max(seconds, 1 / AT_ONCE), AT_ONCE))
        return [rates[index] for index in self._index]


class _NextStart:
    """When a higher voltage starts a void that a path leaves quiet. The cavities change its inception voltage."""

    def __init__(self, path: Trajectory, history: Sequence[Span], traced_at: float, latest: float) -> None:
        """The path itself starts each void that discharges at the voltage `traced_at`."""
        margins = [row for stage in path.stages for row in (stage.margins[:-1] + stage.margins[1:]) / 2]
        self._inceptions = traced_at / np.clip(np.add(margins, 1), NO_FIELD, 1 - SAME_MARGIN)
        self._history = history
        self._latest = latest
        self.time = latest
        self.voids: list[int] = []

    def during(self, step: int, time: float) -> float:
        """Look ahead from that time, as if the cavities stayed as they are in that step."""
        reached, voltage = first_reached(self._history, self._inceptions[step].min(), time)
        self.time = min(reached, self._latest)
        self.voids = np.flatnonzero(self._inceptions[step] <= voltage).tolist() if reached == self.time else []
        return self.time


def _timed(
    path: Trajectory, walk: Walk, gates: Array, stop: _NextStart | None = None, slower: float = 1.0
) -> list[Stage]:
    """The stages, with times from the start of service. They end early at `stop`, or where growth stops for good."""
    steps = path.steps
    pace = _Pace(path.case, walk.history)
    found: list[Stage] = []
    for index, stage in enumerate(path.stages):
        times = [walk.time]
        for step in np.flatnonzero(steps.stage == index).tolist():
            onset, offset = gates[step]
            until = stop.during(step, walk.time) if stop else math.inf
            left = walk.use(pace.rates(steps, step, steps.durations[step] * slower), onset, offset, until)
            times.append(walk.time)
            if left:
                kept = slice(len(times))
                end = steps.state(step, 1 - left)
                places = np.vstack([stage.positions[kept][:-1], [end.position(tip) for tip in stage.tips]])
                return [*found, Stage(stage.start, end, np.array(times), places, stage.fields[kept], stage.rises[kept])]
        found.append(Stage(stage.start, stage.end, np.array(times), stage.positions, stage.fields, stage.rises))
    return found


def _steady_path(reader: FieldReader, state: State, traced_at: float, grower: Grower) -> Trajectory:
    """Voids start as at the voltage `traced_at`. Where the service cannot grow the cavity, the highest surge does."""
    case = replace(reader.case, start=state)
    for voltage in dict.fromkeys([case.duty.peak_voltage, case.highest_voltage]):
        duty = case.duty if voltage == case.duty.peak_voltage else case.duty.at_voltage(voltage)
        steady = replace(case, duty=duty, inception=_Raised(case.inception, voltage / traced_at))
        inner = FieldReader(steady, reader.level, reader.progress, reader.first_degree)
        path = grower(inner)
        reader.adopt(inner)
        if path.outcome == Outcome.FAILS:
            break
    return path


class _Growth:
    """The cavities so far. They grow until the next void starts, and then take a new path."""

    def __init__(self, reader: FieldReader, history: Sequence[Span], grower: Grower) -> None:
        self._reader = reader
        self._case = reader.case
        self._history = history
        self._grower = grower
        self.state = reader.case.start
        self.time = 0.0
        self._stages: list[Stage] = []
        self._events: list[GrowthEvent] = []
        self._started: Thresholds = {}
        self._metal_grows = any(part.conducting and part.grows for part in self.state.parts)

    def start(self, voids: Thresholds) -> None:
        self._events += [GrowthEvent(self.time, EventKind.DISCHARGE, (index,)) for index in voids]
        self.state = self.state.discharged(voids)
        self._started |= voids

    def _usual_voltage(self) -> tuple[float, float]:
        """The voltage that a quiet void must bear, and until when. That of a load table is its highest so far."""
        duty, table = self._case.duty, self._history[0]
        peak_time = first_reached(self._history, duty.peak_voltage)[0] if duty.order else 0.0
        if peak_time <= self.time or all(part.conducting or not part.void for part in self.state.parts):
            return duty.peak_voltage, math.inf
        so_far = table.voltages[: np.searchsorted(np.cumsum(table.durations), self.time, "right") + 1]
        return float(so_far.max(initial=_LEAST_VOLTAGE * duty.peak_voltage)), peak_time

    def _grow(self) -> None:
        voltage, until = self._usual_voltage()
        path = _steady_path(self._reader, self.state, voltage, self._grower)
        lowest = min(float(span.voltages.min()) for span in self._history)
        never_stops = self._metal_grows or lowest >= min(self._started.values())[1]
        gates = np.zeros((len(path.steps), 2)) if never_stops else _gates(self._reader, path, self._started)
        stop = _NextStart(path, self._history, voltage, until)
        stages = _timed(path, Walk(self._history, self.time), gates, stop)
        fails = path.outcome == Outcome.FAILS and (not stages or stages[-1].end is path.stages[-1].end)

        times = [self.time, *(float(each.times[-1]) for each in stages)]
        for event in path.events:
            if fails or event.stages_before < len(stages):
                self._events.append(event._replace(time=times[event.stages_before]))
        steady_error = path.error + path.tie_error
        if fails and steady_error:
            slower = _timed(path, Walk(self._history, self.time), gates, slower=1 + steady_error / path.life)
            scale = (float(slower[-1].times[-1]) - times[-1]) / steady_error
            errors = {name: scale * getattr(path, name) for name in ("mesh_error", "path_error", "tie_error")}
            stages[-1] = replace(stages[-1], **errors)
        self._stages += stages
        self.state = path.end if fails else stages[-1].end
        self.time = times[-1] if fails else stop.time
        if stop.voids and not fails:
            waiting = _thresholds(self._reader, self.state)
            self.start({index: waiting[index] for index in stop.voids})

    def to_next_start(self) -> None:
        """Of a void; or to a load table's first peak."""
        waiting = _thresholds(self._reader, self.state)
        time, voltage = first_reached(self._history, min(waiting.values(), default=(math.inf,))[0], self.time)
        if time > self.time and (self._started or self._metal_grows):
            self._grow()
        else:
            self.time = time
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
    if stages and stages[0].times[0] > 0:
        first = stages[0]
        rows = [0, *range(len(first.times))]
        waiting = {name: getattr(first, name)[rows] for name in ("positions", "fields", "rises")}
        found[0] = replace(first, times=np.append(0.0, first.times), **waiting)
    return tuple(found)
