"""Steady DC conduction: div(σ(T, E) grad φ) = 0, by Newton's method."""

import math
from collections.abc import Sequence

import numpy as np

from geometry.mesh import Mesh
from geometry.shapes import Array
from solvers.field import Field
from solvers.linear import Operator, Unknowns
from solvers.ohm import Conductivity, Conductors, newton
from solvers.space import stiffness_basis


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
    warmth, is_host = basis.values_of(temperature), mesh.body < 0
    logs = np.log([*bodies, 1.0])[mesh.body, None] + np.zeros(warmth.shape)
    for index, law in enumerate(layers):
        logs[mesh.layer == index] += law.log_at(warmth[mesh.layer == index])
    level = float(logs[is_host].mean())
    conductors = Conductors(layers, np.where(is_host, mesh.layer, -1), logs - level)

    def state(potential: Array) -> tuple[tuple[Array, Array], Array]:
        slope = basis.gradient_of(potential)
        tangent = conductors.tangent(slope)
        return tangent, basis.divergence(tangent[0] * slope)

    def correction(tangent: tuple[Array, Array], residual: Array) -> Array:
        return unknowns.correction(Operator.diffusion(basis, *tangent), residual)

    def field_of_flux(flux: float, layer: int, node: int) -> float:
        return float(layers[layer].field(math.log(max(flux, 1e-300)) + level, temperature[node]))

    start = voltage * unknowns.solve(Operator.diffusion(basis, np.exp(logs - level)))
    potential, residual = newton(state, correction, start, lambda change: np.abs(change).max() < 1e-5 * voltage)
    return Field(basis, potential, residual, field_of_flux)
