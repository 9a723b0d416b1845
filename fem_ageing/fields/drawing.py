"""A drawing's field, on finer meshes until its figures settle."""

from dataclasses import dataclass, replace
from functools import lru_cache

from fem_ageing.fields.solving import Physics, Solution, solve, solved_capacitance
from fem_ageing.fields.timed.gauges import Gauges, Readings
from fem_ageing.fields.timed.periodic import FIRST_STEPS, MOST_STEPS, Periodic, carried_over
from fem_ageing.model.case import Case, Dielectric
from fem_ageing.model.defects import State
from fem_ageing.model.drawing import Drawing

_MOST_NODES = 100_000
"""A mesh with more is not refined again."""
_MOST_NODES_IN_TIME = 5000


@dataclass(frozen=True, eq=False)
class Survey:
    solution: Solution
    rougher: Solution
    """With cubics, which shows the error at any point."""
    capacitive: Solution
    """For a fast change of the voltage by 1 kV. Under AC it is `solution`, unless a conductivity follows the field."""
    readings: Readings
    gauges: Gauges
    capacitance: float
    capacitance_error: float
    error: float
    """The greatest of its figures, as a part of that figure."""
    reversal: Readings | None = None
    """Under DC, just after a fast reversal of polarity."""
    loss: float | None = None
    """Where a conductivity follows an AC field: the heat in W, or in W/m."""
    periodic: Periodic | None = None
    """That solves such a field at other voltages, on the rougher mesh."""
    settled: bool = False


def _least(state: State, physics: Physics) -> float:
    return 0.1 * physics.voltage / state.specimen.thickness


def _survey_of(
    steady: list[Solution], fast: list[Solution], readings: Readings, gauges: Gauges, physics: Physics
) -> Survey:
    capacitance, rough = (solved_capacitance(each, physics) for each in fast)
    error = 2 * abs(capacitance - rough) + 1e-6 * capacitance
    worst = max(error / capacitance, readings.errors.worst_share(readings.figures, _least(steady[0].state, physics)))
    return Survey(steady[0], steady[1], fast[0], readings, gauges, capacitance, error, worst)


def _pair(state: State, physics: Physics, level: int) -> list[Solution]:
    return [solve(state, physics, state.symmetry.resolution(level)._replace(order=order)) for order in (4, 3)]


def _steady(state: State, physics: Physics, gauges: Gauges, level: int) -> Survey:
    steady, least = _pair(state, physics, level), _least(state, physics)
    readings = gauges.read(steady[0].field).with_errors(gauges.read(steady[1].field), least)
    if not physics.conductivities:
        return _survey_of(steady, steady, readings, gauges, physics)
    fast = _pair(state, physics.capacitive, level)
    quartic, cubic = (
        gauges.read(
            replace(before.field, potential=before.field.potential - 2 * physics.voltage * step.field.potential)
        )
        for before, step in zip(steady, fast, strict=True)
    )
    found, reversal = _survey_of(steady, fast, readings, gauges, physics), quartic.with_errors(cubic, least)
    of_peaks = reversal.errors._replace(probes=0 * reversal.errors.probes, seams=0 * reversal.errors.seams)
    return replace(found, reversal=reversal, error=max(found.error, of_peaks.worst_share(reversal.figures, least)))


def _periodic(state: State, physics: Physics, gauges: Gauges, level: int, tolerance: float) -> Survey:
    """The step is halved on the rougher mesh until the figures settle. The finer mesh then takes that step."""
    fast, least = _pair(state, Physics(physics.permittivities, physics.resistivities), level), _least(state, physics)
    periodic, steps = Periodic(fast[1], physics), FIRST_STEPS
    rough = periodic.solve(physics.voltage, steps, tolerance / 2)
    cubic = gauges.read(rough.solution.field)
    while True:
        steps *= 2
        rough, before = periodic.solve(physics.voltage, steps, tolerance / 2, rough.potentials), cubic
        cubic = gauges.read(rough.solution.field)
        in_time = cubic.time_errors_from(before)
        if in_time.worst_share(cubic.figures, least) <= tolerance or steps >= MOST_STEPS:
            break
    like = carried_over(rough.potentials, fast[1], fast[0])
    fine = Periodic(fast[0], physics).solve(physics.voltage, steps, tolerance / 2, like)
    readings = gauges.read(fine.solution.field).with_errors(cubic, least, in_time)
    found = _survey_of([fine.solution, rough.solution], fast, readings, gauges, physics)
    return replace(found, loss=fine.loss, periodic=periodic)


@lru_cache(maxsize=6)
def _survey(state: State, physics: Physics, layers: tuple[Dielectric, ...], tolerance: float) -> Survey:
    """`layers` hold only what the field depends on."""
    assert isinstance(state.specimen, Drawing)
    gauges, level = Gauges(state.specimen, layers), 0
    most_nodes = _MOST_NODES_IN_TIME if physics.graded else _MOST_NODES
    while True:
        found = (
            _periodic(state, physics, gauges, level, tolerance)
            if physics.graded
            else _steady(state, physics, gauges, level)
        )
        nodes = found.solution.field.mesh.points.shape[1]
        if found.error <= tolerance or nodes > most_nodes or level > 9:
            return replace(found, settled=found.error <= tolerance)
        level += 1 + int(found.error > 2.5 * tolerance and nodes < most_nodes / 2)


def survey(case: Case) -> Survey:
    layers = tuple(
        Dielectric(each.permittivity, conductivity=each.conductivity, is_gas=each.is_gas, conduction=each.conduction)
        for each in case.layers
    )
    return _survey(case.start, Physics.of(case, with_heat=True), layers, case.tolerance)


def forget_surveys() -> None:
    _survey.cache_clear()
