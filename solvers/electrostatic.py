"""div(ε grad φ) = 0."""

from collections.abc import Sequence

import numpy as np

from geometry.mesh import Mesh
from geometry.shapes import Array
from solvers.field import Field
from solvers.linear import Operator, Unknowns
from solvers.space import stiffness_basis


def by_cell(mesh: Mesh, layers: Sequence[float], bodies: Sequence[float]) -> Array:
    """A material value for each cell, as (cell, 1): its body's if it lies in one, else its layer's."""
    return np.where(mesh.body < 0, np.array(layers)[mesh.layer], np.array([*bodies, 0.0])[mesh.body])[:, None]


def solve_electrostatic(mesh: Mesh, layers: Sequence[float], bodies: Sequence[float]) -> Field:
    """The field for a unit voltage, given the relative permittivity of each layer and each body."""
    operator = Operator.diffusion(stiffness_basis(mesh), by_cell(mesh, layers, bodies))
    potential = Unknowns(mesh).solve(operator)
    return Field(mesh, potential, operator @ potential, lambda flux, layer, _: flux / layers[layer])
