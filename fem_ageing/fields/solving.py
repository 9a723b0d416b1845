"""The finite-element field of a state."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from fem_ageing.fields.undisturbed import FieldProfile, conductivities, dc_potential, exact_dc
from fem_ageing.foundation.arrays import Array
from fem_ageing.foundation.constants import VACUUM_PERMITTIVITY, ZERO_CELSIUS
from fem_ageing.foundation.errors import ComputationError
from fem_ageing.model.case import Case, Duty
from fem_ageing.model.defects import State
from fem_ageing.model.line import Line
from geometry.mesh import Mesh, MeshError, Resolution
from geometry.meshing.mesher import make_mesh
from geometry.shapes import Shape
from solvers.ohm import Conductivity, SolveError

if TYPE_CHECKING:
    from solvers.field import Field
    from solvers.space import CurvedBasis


_GAS_RESISTIVITY = 1e4
"""In K·m/W, where a field line crosses a gas."""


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

    conduction: tuple[tuple[float, float], ...] = ()
    """Under AC, as in `Dielectric`; empty where no layer conducts."""
    graded: tuple[Conductivity | None, ...] = ()
    """Under AC, each layer's law if any of them follows the field. The field is then periodic, at `voltage` alone."""
    frequency: float = 0.0

    @classmethod
    def of(cls, case: Case, *, with_heat: bool = False) -> "Physics":
        duty, permittivities = case.duty, tuple(layer.permittivity for layer in case.layers)
        conduction = tuple(layer.conduction for layer in case.layers)
        follows_heat = duty.is_dc or any(loss and rise for loss, rise in conduction)
        heated = (with_heat or follows_heat) and duty.heat.any()
        found = cls(permittivities, tuple(layer.thermal_resistivity for layer in case.layers) if heated else ())
        if follows_heat:
            found = found._replace(temperature=float(duty.temperature[0]), heat=float(duty.heat[0]))
        if duty.is_dc:
            return found._replace(conductivities=conductivities(case), voltage=duty.peak_voltage)
        if any(layer.is_graded for layer in case.layers):
            laws = tuple(layer.ac_conductivity for layer in case.layers)
            return found._replace(graded=laws, frequency=duty.frequency, voltage=duty.peak_voltage)
        return found._replace(conduction=conduction if any(loss for loss, _ in conduction) else ())

    @property
    def capacitive(self) -> "Physics":
        """Under DC, that of a fast change of the voltage."""
        return Physics(self.permittivities) if self.conductivities else self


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


def _profile(specimen: Line, physics: Physics) -> FieldProfile:
    """The field without defects."""
    if physics.conductivities:
        duty = Duty.steady(physics.voltage, physics.temperature, 0.0, physics.heat)
        return exact_dc(specimen, physics.conductivities, physics.resistivities or [0.0], duty)
    charge = specimen.share / specimen.drop([1 / each for each in physics.permittivities], specimen.faces[0])
    return lambda place, layer: charge / (physics.permittivities[layer] * specimen.spread(place)[:, None])


def _places(state: State, mesh: Mesh) -> Array:
    """Each node's shell, in a slab."""
    taper = mesh.section.taper
    return taper.to_line(mesh.points[0]) if taper else state.line.locate(mesh.points[0], 0.0)[0]


def background(state: State, physics: Physics, mesh: Mesh) -> Array | None:
    """In an endless slab, the potential at each node without defects, for a unit voltage."""
    if not state.section.insulation.is_endless:
        return None
    specimen, places = state.line, _places(state, mesh)
    if physics.conductivities:
        return specimen.share * dc_potential(specimen, _profile(specimen, physics), places)
    drop = specimen.drop([1 / each for each in physics.permittivities], places)
    return np.asarray(specimen.share * drop / drop.max())


def _rise(state: State, physics: Physics, mesh: Mesh) -> Array:
    from solvers import heat

    if not physics.resistivities:
        return np.zeros(mesh.points.shape[1] * mesh.resolution.modes)
    if not isinstance(state.specimen, Line):
        return heat.solve_gradient(mesh, physics.resistivities)
    voids = [body for body, group in enumerate(state.groups) if any(state.parts[i].void for i in group)]
    if not state.section.insulation.is_endless:
        return heat.solve_heat(mesh, physics.resistivities, voids)
    line, resistivities = state.line, np.minimum(physics.resistivities, _GAS_RESISTIVITY).tolist()
    solved = heat.solve_heat(mesh, resistivities, voids, line.drop(resistivities, _places(state, mesh)))
    if taper := mesh.section.taper:
        # In a drawing the heat does not follow the tube. The solve tells how the defects shift the isotherms.
        places = taper.distances[::-1]
        return np.asarray(np.interp(solved, line.drop(resistivities, places), line.rise(resistivities, places)))
    return solved


def _losses(physics: Physics, temperature: Array, basis: "CurvedBasis") -> Array:
    at_20, rise = np.array(physics.conduction)[basis.mesh.layer].T[..., None]
    return np.asarray(at_20 * np.exp(rise * (basis.values_of(temperature) - ZERO_CELSIUS - 20)))


@contextmanager
def solving() -> Iterator[None]:
    """On one thread, and with the product's own error."""
    from solvers import threads

    try:
        with threads.single_thread():
            yield
    except (MeshError, SolveError) as error:
        raise ComputationError(str(error)) from error


def solve(state: State, physics: Physics, detail: Resolution) -> Solution:
    from solvers import electrostatic
    from solvers.currents import conduction

    assert not physics.graded
    leaders = [state.parts[group[0]] for group in state.groups]
    with solving():
        mesh = make_mesh(state.section, detail)
        rise, far = _rise(state, physics, mesh), background(state, physics, mesh)
        temperature = physics.heat * rise
        temperature[: mesh.points.shape[1]] += physics.temperature
        if physics.conductivities:
            bodies = [part.conductivity for part in leaders]
            field = conduction.solve_conduction(mesh, physics.voltage, temperature, physics.conductivities, bodies, far)
        else:
            losses = partial(_losses, physics, temperature) if physics.conduction else None
            bodies = [part.permittivity for part in leaders]
            field = electrostatic.solve_electrostatic(mesh, physics.permittivities, bodies, far, losses)
    return Solution(state, field, rise)


class Samples(NamedTuple):
    """Quadrature over the polymer. All but `layers` are (cell, point)."""

    layers: Array
    weights: Array
    fields: Array
    rises: Array
    points: Array
    """In the plane z = 0, as complex numbers."""


def samples_of(solution: Solution) -> Samples:
    mesh, (positions, *values) = solution.field.mesh, solution.field.samples(solution.rise)
    polymer = mesh.body < 0
    weights, fields, rises = (each[polymer] for each in values)
    return Samples(mesh.layer[polymer], weights, fields, rises, (positions[0] + 1j * positions[1])[polymer])


@lru_cache(maxsize=16)
def sample_insulation(state: State, physics: Physics, detail: Resolution) -> tuple[Samples, Samples | None]:
    """The samples; and where the mesh covers only the surroundings of the defects, the same without the defects."""
    solution = solve(state, physics, detail)
    found = samples_of(solution)
    if not state.section.insulation.is_endless:
        return found, None
    specimen = state.line
    places, stretch = specimen.shell_of(found.points.real, found.points.imag)
    fields = np.empty_like(places)
    for layer in np.unique(found.layers).tolist():
        in_layer = places[found.layers == layer]
        fields[found.layers == layer] = _profile(specimen, physics)(in_layer.ravel(), layer).reshape(in_layer.shape)
    return found, found._replace(fields=fields * stretch, rises=specimen.drop(physics.resistivities or [0.0], places))


def solved_capacitance(solution: Solution, physics: Physics, length: float | None = None) -> float:
    """In F/m, of one phase, from an electrostatic solution. A solid's defects count once in `length` mm, or in its
    mesh's."""
    from solvers.electrostatic import added_capacitance

    state, field = solution.state, solution.field
    if (background_potential := background(state, physics, field.mesh)) is None:
        return VACUUM_PERMITTIVITY * field.total_flux / (1e3 if state.symmetry.axial else 1.0) / state.specimen.phases
    bodies = [state.parts[group[0]].permittivity for group in state.groups]
    added = added_capacitance(field, physics.permittivities, bodies, background_potential)
    added /= length or state.symmetry.length(state.section)
    elastance = state.line.drop([1 / each for each in physics.permittivities], state.line.faces[0])
    return VACUUM_PERMITTIVITY * float(1 / elastance + added)
