"""Growth under voltages that come in order. A void starts at its inception voltage, and stops below its extinction's.

The cavity's path is that of the steady duty. Each piece of it is then timed by the voltages that come while it lasts.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from fem_ageing.discharge.charge import signature_of
from fem_ageing.fields.solving import FieldReader
from fem_ageing.foundation.arrays import Array
from fem_ageing.growth.kinetics import STALLED, ageing_speed
from fem_ageing.growth.loop import EventKind, GrowthEvent, Outcome, Trajectory, grow
from fem_ageing.growth.stage import Stage
from fem_ageing.growth.walk import Walk
from fem_ageing.laws.law import Stress
from fem_ageing.model.case import Case, DischargeCriterion
from fem_ageing.model.defects import State
from fem_ageing.model.history import Span, first_reached

Grower = Callable[[FieldReader], Trajectory]


class _Later(NamedTuple):
    """A criterion for while the voltage has not yet reached its peak."""

    criterion: DischargeCriterion
    factor: float

    def field(self, diameter: Any) -> Any:
        return self.factor * self.criterion.field(diameter)

    def residual(self, diameter: Any) -> Any:
        return self.criterion.residual(diameter)


def _thresholds(reader: FieldReader, state: State) -> dict[int, tuple[float, float]]:
    """The inception and the extinction voltage of each gas void."""
    gas = [index for index, part in enumerate(state.parts) if part.void and not part.conducting]
    fields = reader.read(state).inside if gas else np.empty(0)
    return {k: signature_of(reader.case, state.parts[k].shape.length, max(fields[k], 1e-30), 0.0)[:2] for k in gas}


def _gate(reader: FieldReader, path: Trajectory, started: dict[int, tuple[float, float]]) -> Callable[[Array], Array]:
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
        own = np.array([state.parts[0].shape.length for state in states])
        rows = np.unique(np.abs(own - lengths[:, None]).argmin(axis=1))[1:].tolist()
        gas = (
            replace(case.start, parts=(case.start.parts[0]._replace(shape=states[row].parts[0].shape),)) for row in rows
        )
        lengths, table = own[[0, *rows]], np.transpose([started[0], *(_thresholds(reader, each)[0] for each in gas)])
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


def _steady_path(reader: FieldReader, state: State, seen: float, grower: Grower) -> Trajectory:
    """`seen` is the highest voltage of the duty so far. A duty that would stall gives way to the highest surge."""
    case = replace(reader.case, start=state)
    for voltage in dict.fromkeys([case.duty.peak_voltage, case.highest_voltage]):
        duty = case.duty if voltage == case.duty.peak_voltage else case.duty.at_voltage(voltage)
        own = replace(case, duty=duty, inception=_Later(case.inception, voltage / max(seen, 1e-9)))
        path = grower(inner := FieldReader(own, reader.level, reader.progress, reader.first_degree))
        reader.adopt(inner)
        if path.outcome == Outcome.FAILS:
            break
    return path


def grow_in_order(reader: FieldReader, grower: Grower = lambda own: grow(own.case, reader=own)) -> Trajectory:
    """`grower` gives the path under a steady duty, which is all that a case without a history needs."""
    case, history = reader.case, reader.case.history
    if not history:
        return grower(reader)
    state, time, error, stages, events = case.start, 0.0, 0.0, list[Stage](), list[GrowthEvent]()
    started, always = dict[int, tuple[float, float]](), any(part.conducting and part.grows for part in state.parts)
    lowest = min(float(span.voltages.min()) for span in history)
    while math.isfinite(time) and not state.bridge:
        waiting = _thresholds(reader, state)
        until, voltage = first_reached(history, min(waiting.values(), default=(math.inf,))[0], time)
        peak = first_reached(history, case.duty.peak_voltage)[0] if waiting and case.duty.order else 0.0
        until, voltage = min((until, voltage), (peak, case.duty.peak_voltage)) if peak > time else (until, voltage)
        if until > time and (started or always):
            seen = (
                history[0].voltages[: np.searchsorted(np.cumsum(history[0].durations), time, "right") + 1].max()
                if peak > time
                else case.duty.peak_voltage
            )
            path = _steady_path(reader, state, float(seen), grower)
            gate = None if always or lowest >= min(started.values())[1] else _gate(reader, path, started)
            own = _timed(path, history, time, until, gate)
            failed = path.outcome == Outcome.FAILS and (not own or own[-1].end is path.stages[-1].end)
            before, after = (
                np.cumsum([0.0, *(each.duration for each in path.stages)]),
                [time, *(each.times[-1] for each in own)],
            )
            for event in path.events:
                if (index := int(np.searchsorted(before, event.time * (1 - 1e-12)))) < len(own) + failed:
                    events.append(event._replace(time=float(after[index])))
            if failed and 0 < path.life < math.inf:
                slower = _timed(
                    path, history, time, math.inf, gate, 1 + (path.mesh_error + path.path_error) / path.life
                )
                error = float(slower[-1].times[-1] - after[-1])
            share = path.mesh_error / (path.mesh_error + path.path_error or 1)
            stages += [replace(each, mesh_error=0.0, path_error=0.0, shape_error=0.0) for each in own]
            state, time = (path.end if failed else own[-1].end), float(after[-1])
            if failed:
                break
        time = until
        fresh = {k: each for k, each in waiting.items() if each[0] <= voltage and not state.parts[k].conducting}
        events += [GrowthEvent(time, EventKind.DISCHARGE, (index,)) for index in fresh]
        state, started = state.discharged(fresh), started | fresh
    if stages and state.bridge:
        stages[-1] = replace(stages[-1], mesh_error=share * error, path_error=(1 - share) * error)
    outcome = Outcome.FAILS if state.bridge else Outcome.BELOW_THRESHOLD if stages else Outcome.NO_INCEPTION
    return Trajectory(case, outcome, _from_zero(stages), tuple(events), state, reader.level, reader.solves)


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
