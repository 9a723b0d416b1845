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
from fem_ageing.growth.kinetics import NO_FIELD
from fem_ageing.growth.loop import grow
from fem_ageing.growth.stage import Stage
from fem_ageing.growth.timing import Watch, timed
from fem_ageing.growth.trajectory import EventKind, GrowthEvent, Outcome, Trajectory
from fem_ageing.growth.walk import Walk
from fem_ageing.model.case import Case, DischargeCriterion
from fem_ageing.model.defects import State
from fem_ageing.model.history import Span, first_reached, spans

Grower = Callable[[FieldReader], Trajectory]
Thresholds = dict[int, tuple[float, float]]
"""The inception and the extinction voltage of voids, by their index."""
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
        if peak_time <= self.time:
            return duty.peak_voltage, math.inf
        so_far = table.voltages[: np.searchsorted(np.cumsum(table.durations), self.time, "right") + 1]
        return float(so_far.max(initial=_LEAST_VOLTAGE * duty.peak_voltage)), peak_time

    def _grow(self, *, has_quiet_voids: bool) -> None:
        voltage, until = self._usual_voltage() if has_quiet_voids else (self._case.duty.peak_voltage, math.inf)
        path = _steady_path(self._reader, self.state, voltage, self._grower)
        lowest = min(float(span.voltages.min()) for span in self._history)
        never_stops = self._metal_grows or lowest >= min(self._started.values())[1]
        gates = np.zeros((len(path.steps), 2)) if never_stops else _gates(self._reader, path, self._started)
        watch = Watch(path, voltage, until) if has_quiet_voids else None
        stages = timed(path, Walk(self._history, self.time), gates, watch)
        fails = path.outcome == Outcome.FAILS and (not stages or stages[-1].end is path.stages[-1].end)

        times = [self.time, *(float(each.times[-1]) for each in stages)]
        for event in path.events:
            if fails or event.stages_before < len(stages):
                self._events.append(event._replace(time=times[event.stages_before]))
        if (steady_error := path.error + path.tie_error) and math.isfinite(times[-1] + path.life):
            scale = (times[-1] - self.time) / path.life
            if fails:
                slower = timed(path, Walk(self._history, self.time), gates, slower=1 + steady_error / path.life)
                scale = (float(slower[-1].times[-1]) - times[-1]) / steady_error
            errors = {name: scale * getattr(path, name) for name in ("mesh_error", "path_error", "tie_error")}
            stages[-1] = replace(stages[-1], **errors)
        self._stages += stages
        self.state = path.end if fails else stages[-1].end
        self.time = times[-1]
        if watch and not fails:
            self.time = watch.time
            if watch.voids:
                quiet = _thresholds(self._reader, self.state)
                self.start({index: quiet[index] for index in watch.voids})

    def to_next_start(self) -> None:
        """Of a void; or to a load table's first peak."""
        waiting = _thresholds(self._reader, self.state)
        time, voltage = first_reached(self._history, min(waiting.values(), default=(math.inf,))[0], self.time)
        if time > self.time and (self._started or self._metal_grows):
            self._grow(has_quiet_voids=bool(waiting))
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
