"""Steady DC conduction: div(σ(T, E) grad φ) = 0, by Newton's method."""

import math
from collections.abc import Sequence

import numpy as np

from geometry.mesh import Mesh
from geometry.shapes import Array
from solvers.field import Field
from solvers.linear import Operator, SolveError, Unknowns
from solvers.ohm import Conductivity
from solvers.space import stiffness_basis

_MOST_ITERATIONS = 80


def solve_conduction(
    mesh: Mesh,
    voltage: float,
    temperature: Array,
    layers: Sequence[Conductivity],
    bodies: Sequence[float],
    background: Array | None = None,
) -> Field:
    """The field for a voltage in kV and nodal temperatures in K.

    `bodies` holds each body's conductivity as a multiple of its layer's at zero field.
    """
    basis, unknowns = stiffness_basis(mesh), Unknowns(mesh, background)
    log_reference, a, b, limit = np.array(layers)[mesh.layer].T[..., None]
    host = mesh.body[:, None] < 0
    law = Conductivity(log_reference + np.log([*bodies, 1.0])[mesh.body, None], a, b * host, limit)
    warmth = basis.values_of(temperature)
    level = float(law.log_at(warmth)[host[:, 0]].mean())

    def state(potential: Array) -> tuple[tuple[Array, Array], Array]:
        """The tangent conductivity, in which σ counts 1 + bE times along the field, and the residual."""
        slope = basis.gradient_of(potential)
        field = np.linalg.norm(slope, axis=0)
        sigma = np.exp(law.log_at(warmth, field) - level)
        along = slope * np.sqrt(law.b * (field < limit) / np.maximum(field, 1e-30))
        return (sigma, along), basis.divergence(sigma * slope)

    def field_of_flux(flux: float, layer: int, node: int) -> float:
        return float(layers[layer].field(math.log(max(flux, 1e-300)) + level, temperature[node]))

    potential = voltage * unknowns.solve(Operator.diffusion(basis, np.exp(law.log_at(warmth) - level)))
    tensor, residual = state(potential)
    for _ in range(_MOST_ITERATIONS):
        tangent = Operator.diffusion(basis, *tensor)
        change, step = unknowns.correction(tangent, residual), 1.0
        # The energy is convex, so a step is halved until it no longer overshoots the minimum by much.
        while True:
            tensor, moved = state(potential + step * change)
            if moved @ change <= 0.5 * abs(residual @ change) or step < 1e-4:
                break
            step /= 2
        potential, residual = potential + step * change, moved
        if np.abs(change).max() < 1e-5 * voltage:
            return Field(basis, potential, residual, field_of_flux)
    raise SolveError(f"the DC field did not converge in {_MOST_ITERATIONS} iterations")
