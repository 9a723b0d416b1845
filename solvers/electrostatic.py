"""div(ε grad φ) = 0."""

from collections.abc import Callable, Sequence

import numpy as np

from geometry.mesh import Mesh
from geometry.shapes import Array
from solvers.field import Field
from solvers.linear import Operator, Unknowns
from solvers.space import CurvedBasis, stiffness_basis


def by_cell(mesh: Mesh, layers: Sequence[float], bodies: Sequence[float]) -> Array:
    """A material value for each cell, as (cell, 1): its body's if it lies in one, else its layer's."""
    return np.where(mesh.body < 0, np.array(layers)[mesh.layer], np.array([*bodies, 0.0])[mesh.body])[:, None]


def _phased(mesh: Mesh, lift: Array) -> Array:
    for index, body in enumerate(mesh.section.bodies):
        if body.lag:
            lift = lift.astype(complex)
            lift[mesh.walls[index]] = np.exp(-1j * body.lag)
    return lift


def solve_electrostatic(
    mesh: Mesh,
    layers: Sequence[float],
    bodies: Sequence[float],
    background: Array | None = None,
    losses: Callable[[CurvedBasis], Array] | None = None,
) -> Field:
    """The field for a unit voltage, given the relative permittivity of each layer and each body.

    `losses` gives σ / (ω ε0) as (cell, point). With them, or with several phases, the potential is a phasor.
    """
    basis, unknowns, permittivity = stiffness_basis(mesh), Unknowns(mesh, background), by_cell(mesh, layers, bodies)
    operator = Operator.diffusion(basis, permittivity - 1j * losses(basis) if losses else permittivity)
    potential = unknowns.solve(operator, _phased(mesh, unknowns.lift))
    return Field(basis, potential, operator @ potential, lambda flux, layer, _: flux / layers[layer], operator)


def shorted_capacitance(field: Field, body: int, electrode: int | None) -> float:
    """What a dielectric body adds when it conducts, over ε0: the energy of the change, in which nothing cancels."""
    mesh, operator = field.mesh, field.operator
    assert operator
    far = field.potential[: mesh.points.shape[1]] if mesh.section.insulation.is_endless else None
    change = Unknowns(mesh, far, shorted=(body, electrode)).solve(operator) - field.potential
    return float(change @ (operator @ change)) * mesh.copies


def added_capacitance(field: Field, layers: Sequence[float], bodies: Sequence[float], background: Array) -> float:
    """What the defects add, over ε0, by reciprocity with the potential without them. Nothing large cancels in it."""
    mesh, undisturbed = field.mesh, np.append(background, np.zeros(len(field.potential) - len(background)))
    excess = (by_cell(mesh, layers, bodies) - np.array(layers)[mesh.layer, None]) * field.basis.dx
    inside = (
        excess * (field.basis.gradient_of(field.potential) * field.basis.gradient_of(undisturbed)).sum(axis=0)
    ).sum()
    walls = np.unique(np.concatenate([[], *(each.ravel() for each in mesh.walls.values())])).astype(int)
    return float(inside + field.residual[walls] @ (field.potential - undisturbed)[walls]) * mesh.copies
