"""A drawing's field in an impulse, or in the events of a DC study, on the mesh of its survey."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from fem_ageing.fields.drawing import Survey, survey
from fem_ageing.fields.solving import Physics, Solution, solving
from fem_ageing.fields.timed.gauges import Readings
from fem_ageing.fields.timed.networks import Materials, MeshNetwork
from fem_ageing.fields.timed.waveforms import Stretch, dc_stretches, follow, impulse
from fem_ageing.foundation.arrays import Array
from fem_ageing.model.case import Case
from fem_ageing.model.history import Phase, Surge

_FIRST_STEPS, _MOST_STEPS = 2, 32
"""In each span."""
_LEAST_TOLERANCE = 5e-3


class EventField(NamedTuple):
    """Under AC its fields are divided by √2, as all others are."""

    times: Array
    voltages: Array
    solution: Solution
    """With its instants. Its potential is that of the instant with the highest field."""
    rougher: Solution
    readings: Readings


class _Follower:
    """On one mesh."""

    def __init__(
        self, solution: Solution, physics: Physics, materials: Materials, stretches: Sequence[Stretch]
    ) -> None:
        self._solution = solution
        self._stretches = stretches
        self._mesh = MeshNetwork(solution.field, materials, physics.temperature + physics.heat * solution.rise)
        self._is_dc = bool(physics.conductivities)

    def solve(self, steps: int) -> dict[Phase, tuple[Array, Array, Solution]]:
        """The times, the voltages and the field. Under AC the part starts without charge."""
        field = self._solution.field
        start = self._mesh.state_of(field.potential.real * self._is_dc)
        found = {}
        for phase, (times, states, voltages) in follow(self._mesh.network, start, self._stretches, steps).items():
            instants = self._mesh.nodal(states) / (1.0 if self._is_dc else np.sqrt(2))
            in_time = replace(field, potential=instants[np.abs(voltages).argmax()], instants=instants)
            found[phase] = times, voltages, replace(self._solution, field=in_time)
        return found


def _stretches(found: Survey, physics: Physics, materials: Materials, events: Sequence[Surge]) -> list[Stretch]:
    if not physics.conductivities:
        return [impulse(Phase(0), events[0], 0.0, np.sqrt(2) * events[0].voltage)]
    swing = 1 + max(abs(each.voltage) for each in events) / physics.voltage
    peaks = swing * np.nan_to_num(found.readings.figures.peaks)
    times = materials.relaxation(physics.temperature + physics.heat * found.solution.rise, peaks.tolist())
    return list(dc_stretches(events, physics.voltage, *times))


@lru_cache(maxsize=8)
def _fields(
    found: Survey, physics: Physics, materials: Materials, events: tuple[Surge, ...], tolerance: float
) -> dict[Phase, EventField]:
    """The step is halved on the rougher mesh until the figures settle. The finer mesh then takes that step."""
    stretches, gauges = _stretches(found, physics, materials, events), found.gauges
    least = 0.1 * max(abs(each.voltage) for each in events) / found.solution.state.specimen.thickness
    least = max(least, 0.1 * physics.voltage / found.solution.state.specimen.thickness)
    follower, steps = _Follower(found.rougher, physics, materials, stretches), _FIRST_STEPS
    readings = {phase: gauges.read(each[2].field) for phase, each in follower.solve(steps).items()}
    while True:
        steps *= 2
        rough, before = follower.solve(steps), readings
        readings = {phase: gauges.read(each[2].field) for phase, each in rough.items()}
        in_time = {phase: each.time_errors_from(before[phase]) for phase, each in readings.items()}
        shares = (each.worst_share(readings[phase].figures, least) for phase, each in in_time.items())
        if max(shares) <= tolerance or steps >= _MOST_STEPS:
            break
    fields = {}
    for phase, (times, voltages, fine) in _Follower(found.solution, physics, materials, stretches).solve(steps).items():
        own = gauges.read(fine.field).with_errors(readings[phase], least, in_time[phase])
        assert fine.field.instants is not None
        worst = replace(fine.field, potential=fine.field.instants[gauges.worst_instant(own)])
        fields[phase] = EventField(times, voltages, replace(fine, field=worst), rough[phase][2], own)
    return fields


def event_fields(case: Case, index: int) -> dict[Phase, EventField]:
    """Of one event, and under DC of the service after it. Under AC no event depends on another."""
    physics, is_dc = Physics.of(case, with_heat=True), case.duty.is_dc
    laws = tuple(each.conductivity if is_dc else each.ac_conductivity for each in case.layers)
    materials = Materials(physics.permittivities, laws)
    alone = Surge(0.0, case.surges[index].duration, case.surges[index].voltage)
    with solving():
        found = _fields(
            survey(case), physics, materials, case.surges if is_dc else (alone,), max(case.tolerance, _LEAST_TOLERANCE)
        )
    return {phase._replace(event=index): each for phase, each in found.items() if phase.event == index or not is_dc}


def field_during(case: Case) -> EventField:
    assert case.during
    return event_fields(case, case.during.event)[case.during]
