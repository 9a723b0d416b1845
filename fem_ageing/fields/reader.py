"""Reads the numbers that growth needs from solves, and remembers them."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from fem_ageing.fields.solving import Physics, Solution, sample_insulation, solve
from fem_ageing.foundation.arrays import Array
from fem_ageing.foundation.constants import VACUUM_PERMITTIVITY
from fem_ageing.foundation.cores import on_all_cores
from fem_ageing.foundation.progress import Progress, quiet
from fem_ageing.model.case import Case
from fem_ageing.model.defects import State
from fem_ageing.model.symmetry import REFINEMENT
from geometry.mesh import Resolution
from geometry.meshing.mesher import forget_meshes
from geometry.outlines.shape import Outlined
from geometry.shapes import INNER, OUTER


class FieldReading(NamedTuple):
    """What growth needs from a solve."""

    tips: Array
    """(part, side): the field at each exposed conducting tip, else zero."""
    rises: Array
    """(part, side): the temperature rise there, where it was solved."""
    inside: Array
    """For each dielectric part, the mean field along the line on which it discharges first, else zero."""
    capacitances: Array
    """For each gas void, the pF that it adds when it conducts, where that was asked for."""
    nodes: int
    gaps: Array
    """The length of that line. In a round or an upright part it is the diameter."""
    lines: tuple[tuple[int, Array, Array], ...] = ()
    """For each void of another outline: its index, and the mean field and the length of each line through it."""


def _added_capacitance(solution: Solution, index: int, body: int) -> float:
    from solvers import electrostatic, threads

    touched = solution.state.discharged([index]).attached().parts[index].electrodes
    with threads.single_thread():
        return (
            1e9
            * VACUUM_PERMITTIVITY
            * electrostatic.shorted_capacitance(solution.field, body, min(touched, default=None))
        )


def _lines(solution: Solution) -> Iterator[tuple[int, Array, Array]]:
    """In a body of revolution the line on its axis stands for all."""
    for index, body, shape in solution.shapes() if solution.state.symmetry.endless else ():
        part = solution.state.parts[index]
        if isinstance(shape, Outlined) and part.void and not part.conducting:
            from solvers.probing.field_lines import lines_through

            yield index, *lines_through(solution.field, body)


def _read_afresh(state: State, physics: Physics, detail: Resolution, charges: bool) -> FieldReading:
    solution = solve(state, physics, detail)
    field, count = solution.field, len(state.parts)
    (tips, rises), (inside, capacitances) = np.zeros((2, count, 2)), np.zeros((2, count))
    for index, body, shape in solution.shapes():
        if not state.parts[index].conducting:
            inside[index] = field.mean_field(shape)
            if charges and state.parts[index].void:
                capacitances[index] = _added_capacitance(solution, index, body)
            continue
        for side in (INNER, OUTER):
            factor = state.symmetry.tip_factor(state.parts[index].shape, side, state.section.bodies[body].electrode)
            tips[index, side] = factor * field.tip_field(body, shape, side)
            if physics.resistivities:
                rises[index, side] = solution.rise[field.mesh.nearest_node(shape.tip(side))]
    gaps = np.array([part.shape.length for part in state.parts])
    return FieldReading(tips, rises, inside, capacitances, field.mesh.points.shape[1], gaps, tuple(_lines(solution)))


_MOST_READINGS = 4096


_readings: dict[tuple[State, Physics, Resolution, bool], FieldReading] = {}


def _remember(key: tuple[State, Physics, Resolution, bool], reading: FieldReading) -> FieldReading:
    """The one that was used longest ago is forgotten first."""
    _readings.pop(key, None)
    _readings[key] = reading
    if len(_readings) > _MOST_READINGS:
        _readings.pop(next(iter(_readings.copy())), None)
    return reading


def forget_solves() -> None:
    """Empty the memory, so that the next run solves afresh."""
    sample_insulation.cache_clear()
    _readings.clear()
    forget_meshes()


class FieldReader:
    """Reads fields for one case at its peak voltage, and counts the solves that the case needs.

    A reading depends on its arguments alone, so that a result never depends on what ran before it.
    """

    def __init__(
        self,
        case: Case,
        level: int = 0,
        progress: Progress = quiet,
        first_degree: int = 0,
        *,
        charges: bool = False,
    ) -> None:
        """A path is first solved at `first_degree` + 1 points, unless that is left to the symmetry.

        With `charges`, the start's voids are also solved as conductors, if they are solids under AC.
        """
        self.charges = charges and not (case.start.symmetry.endless or case.duty.is_dc)
        self.case, self.level, self.progress = case, level, progress
        self.first_degree = first_degree or (8 if case.start.symmetry.axial else 6)
        self._physics = Physics.of(case)
        self._scale = case.duty.peak_voltage / self._physics.voltage
        self._asked: set[int] = set()

    @property
    def resolution(self) -> Resolution:
        return self.case.start.symmetry.resolution(self.level)

    @property
    def solves(self) -> int:
        return len(self._asked)

    @property
    def least_error(self) -> float:
        return self.case.start.symmetry.scatter / math.pow(REFINEMENT, 4 * self.level)

    def adopt(self, other: "FieldReader") -> None:
        """Count another's solves as our own."""
        self._asked |= other._asked

    def error(self, state: State, figure: Callable[[FieldReading], Array]) -> Array:
        """The relative error of figures of a state, from the symmetry's checks."""
        figures = figure(self.read(state))
        changes = (
            weight * np.abs(figure(self.read(state, second)) - figure(self.read(state, first)))
            for first, second, weight in state.symmetry.checks(self.level)
        )
        return np.asarray(sum(changes) / np.where(figures, figures, np.inf))

    def key(self, state: State, detail: Resolution) -> tuple[State, Physics, Resolution, bool]:
        """All that a reading depends on."""
        charges = self.charges and state == self.case.start and detail in self.case.start.symmetry.checks(self.level)[0]
        return state, self._physics, detail, charges

    def read(self, state: State, detail: Resolution | None = None) -> FieldReading:
        key = self.key(state, detail or self.resolution)
        self._asked.add(hash((state, key[2])))
        found = _remember(key, _readings.get(key) or _read_afresh(*key))
        inside, gaps = found.inside.copy(), found.gaps.copy()
        for index, fields, lengths in found.lines:
            first = (fields / self.case.inception.field(lengths)).argmax()
            inside[index], gaps[index] = fields[first], lengths[first]
        return found._replace(tips=found.tips * self._scale, inside=inside * self._scale, gaps=gaps)


def read_starts(readers: Sequence[FieldReader], done: Callable[[float], None]) -> list[FieldReading]:
    """The reading of each one's first state, solved on all cores."""
    keys = [key for each in readers if (key := each.key(each.case.start, each.resolution)) not in _readings]
    for key, reading in zip(keys, on_all_cores(lambda key: _read_afresh(*key), keys, done), strict=True):
        _remember(key, reading)
    return [each.read(each.case.start) for each in readers]
