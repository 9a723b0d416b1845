"""Finite-element fields of a state, and a memory of the numbers read from them."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from fem_ageing.fields.undisturbed import conductivities
from fem_ageing.foundation.arrays import Array
from fem_ageing.foundation.errors import ComputationError
from fem_ageing.foundation.progress import Progress, quiet
from fem_ageing.model.case import Case
from fem_ageing.model.defects import State
from fem_ageing.model.symmetry import REFINEMENT
from geometry.mesh import MeshError, Resolution
from geometry.meshing.mesher import forget_meshes, make_mesh
from geometry.shapes import INNER, OUTER, Shape
from solvers.ohm import Conductivity

if TYPE_CHECKING:
    from solvers.field import Field


class Physics(NamedTuple):
    """All but the geometry that a solve depends on. An AC solve is for a unit voltage and so serves any."""

    permittivities: tuple[float, ...]
    resistivities: tuple[float, ...] = ()
    """Thermal; empty where no temperature is solved."""
    conductivities: tuple[Conductivity, ...] = ()
    """Empty for AC."""
    voltage: float = 1.0
    temperature: float = 0.0
    heat: float = 0.0

    @classmethod
    def of(cls, case: Case, *, with_heat: bool = False) -> "Physics":
        duty = case.duty
        permittivities = tuple(layer.permittivity for layer in case.layers)
        heated = (with_heat or duty.is_dc) and duty.heat.any()
        resistivities = tuple(layer.thermal_resistivity for layer in case.layers) if heated else ()
        if not duty.is_dc:
            return cls(permittivities, resistivities)
        return cls(
            permittivities,
            resistivities,
            conductivities(case),
            duty.peak_voltage,
            float(duty.temperature[0]),
            float(duty.heat[0]),
        )


@dataclass(frozen=True, eq=False)
class Solution:
    state: State
    field: "Field"
    rise: Array
    """At each node, in K for each W/m; zero where no temperature is solved."""

    def shapes(self) -> list[tuple[int, int, Shape]]:
        """Each part's index, its body, and its shape as meshed."""
        bodies = self.field.mesh.section.bodies
        return [
            (index, body, shape)
            for body, group in enumerate(self.state.groups)
            for index, shape in zip(group, bodies[body].shapes, strict=True)
        ]


def solve(state: State, physics: Physics, detail: Resolution) -> Solution:
    from solvers import conduction, electrostatic, heat, linear, threads

    leaders = [state.parts[group[0]] for group in state.groups]
    try:
        with threads.single_thread():
            mesh = make_mesh(state.section, detail)
            rise = np.zeros(mesh.points.shape[1])
            if physics.resistivities:
                voids = [body for body, group in enumerate(state.groups) if any(state.parts[i].void for i in group)]
                rise = heat.solve_heat(mesh, physics.resistivities, voids)
            if physics.conductivities:
                field = conduction.solve_conduction(
                    mesh,
                    physics.voltage,
                    physics.temperature + physics.heat * rise,
                    physics.conductivities,
                    [part.conductivity for part in leaders],
                )
            else:
                bodies = [part.permittivity for part in leaders]
                field = electrostatic.solve_electrostatic(mesh, physics.permittivities, bodies)
    except (MeshError, linear.SolveError) as error:
        raise ComputationError(str(error)) from error
    return Solution(state, field, rise)


class FieldReading(NamedTuple):
    """What growth needs from a solve."""

    tips: Array
    """(part, side): the field at each exposed conducting tip, else zero."""
    rises: Array
    """(part, side): the temperature rise there, where it was solved."""
    inside: Array
    """For each dielectric part, the mean field along its diameter, else zero."""
    nodes: int


@lru_cache(maxsize=4096)
def _read(state: State, physics: Physics, detail: Resolution) -> FieldReading:
    solution = solve(state, physics, detail)
    field, count = solution.field, len(state.parts)
    tips, rises, inside = np.zeros((count, 2)), np.zeros((count, 2)), np.zeros(count)
    for index, body, shape in solution.shapes():
        if not state.parts[index].conducting:
            inside[index] = field.mean_field(shape)
            continue
        for side in (INNER, OUTER):
            tips[index, side] = field.tip_field(body, shape, side)
            if physics.resistivities:
                rises[index, side] = solution.rise[field.mesh.nearest_node(shape.tip(side))]
    return FieldReading(tips, rises, inside, field.mesh.points.shape[1])


@lru_cache(maxsize=8)
def sample_insulation(state: State, physics: Physics, detail: Resolution) -> tuple[Array, Array, Array, Array]:
    """Quadrature over the polymer: each cell's layer, and as (cell, point) the weights, fields and rises."""
    solution = solve(state, physics, detail)
    _, weights, fields, rises = solution.field.samples(solution.rise)
    polymer = solution.field.mesh.body < 0
    return solution.field.mesh.layer[polymer], weights[polymer], fields[polymer], rises[polymer]


def forget_solves() -> None:
    """Empty the memory, so that the next run solves afresh."""
    sample_insulation.cache_clear()
    _read.cache_clear()
    forget_meshes()


class FieldReader:
    """Reads fields for one case at its peak voltage, and counts the solves that the case needs.

    A reading depends on its arguments alone, so that a result never depends on what ran before it.
    """

    def __init__(self, case: Case, level: int = 0, progress: Progress = quiet, first_degree: int = 6) -> None:
        """A path is first solved at `first_degree` + 1 points."""
        self.case, self.level, self.progress, self.first_degree = case, level, progress, first_degree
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

    def read(self, state: State, *, check: bool = False) -> FieldReading:
        detail = state.symmetry.check(self.level) if check else self.resolution
        self._asked.add(hash((state, detail)))
        tips, rises, inside, nodes = _read(state, self._physics, detail)
        return FieldReading(tips * self._scale, rises, inside * self._scale, nodes)
