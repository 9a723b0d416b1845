"""Steady heat flow from an isothermal conductor to an isothermal screen."""

from collections.abc import Collection, Sequence

import numpy as np

from geometry.mesh import Mesh
from geometry.shapes import Array
from solvers.field import Field
from solvers.linear import Operator, Unknowns
from solvers.space import stiffness_basis

_GAS = 1e-6
"""The thermal conductivity of a void, as a fraction of the insulation's: it passes no heat."""


def solve_heat(
    mesh: Mesh, resistivities: Sequence[float], voids: Collection[int], background: Array | None = None
) -> Array:
    """The temperature rise at each node over the screen, in K for each W/m that the conductor gives off.

    `resistivities` are those of the layers, in K·m/W. The bodies in `voids` pass no heat, discharging or not.
    Other conducting bodies are isothermal, and other dielectrics pass heat as their layer does. An unrolled cable
    needs the rise without defects as its `background`.
    """
    conductivity = np.where(np.isin(mesh.body, list(voids)), _GAS, 1.0) / np.array(resistivities)[mesh.layer]
    operator = Operator.diffusion(basis := stiffness_basis(mesh), conductivity[:, None])
    if background is not None:
        return np.asarray(background.max() * Unknowns(mesh, background / background.max(), voids).solve(operator))
    unit = Unknowns(mesh, insulated=voids).solve(operator)
    return unit / Field(basis, unit, operator @ unit, lambda flux, *_: flux).total_flux


def solve_gradient(mesh: Mesh, resistivities: Sequence[float]) -> Array:
    """The share of the live electrodes' rise over the earthed ones at each node.

    A layer of infinite resistivity is a gas. It takes no heat from the solids, and has the earth's temperature.
    """
    conductivity = 1 / np.array(resistivities)
    coefficient = np.maximum(conductivity, _GAS * (conductivity.max() or 1.0))[mesh.layer, None]
    share = Unknowns(mesh).solve(Operator.diffusion(stiffness_basis(mesh), coefficient))
    solid = np.isin(np.arange(len(share)), mesh.cells[:, conductivity[mesh.layer] > 0])
    return np.asarray(np.clip(share, 0, 1) * solid)
