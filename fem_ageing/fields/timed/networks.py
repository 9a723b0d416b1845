"""A mesh, or the layers of a cable, as a network that can be followed in time."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from fem_ageing.foundation.arrays import Array
from fem_ageing.foundation.constants import VACUUM_PERMITTIVITY
from solvers.gradients import Gradients
from solvers.ohm import Conductivity, Conductors

if TYPE_CHECKING:
    from solvers.currents.transient import Network
    from solvers.field import Field


class Materials(NamedTuple):
    permittivities: tuple[float, ...]
    laws: tuple[Conductivity | None, ...]

    def network(self, cells: Gradients, layers: Array, temperatures: Array) -> "Network":
        """`layers` is of each cell, and `temperatures` is (cell, point)."""
        from solvers.currents.transient import Network

        logs = np.zeros(temperatures.shape)
        for layer, law in enumerate(self.laws):
            logs[layers == layer] = law.log_at(temperatures[layers == layer]) if law else 0.0
        conducts = np.array([law is not None for law in self.laws])[layers]
        permittivity = VACUUM_PERMITTIVITY * np.array(self.permittivities)[layers, None]
        return Network(cells, permittivity, conducts, Conductors(self.laws, layers[conducts], logs[conducts]))

    def relaxation(self, temperatures: Array, fields: Sequence[float]) -> tuple[float, float]:
        """The shortest and the longest ε / σ, for the highest field that each layer may see."""
        times = [
            VACUUM_PERMITTIVITY * permittivity * np.exp(-law.log_at(temperature, field))
            for permittivity, law, peak in zip(self.permittivities, self.laws, fields, strict=True)
            for temperature, field in ((temperatures.max(), peak), (temperatures.min(), 0.0))
            if law
        ]
        return float(min(times)), float(max(times))


class MeshNetwork:
    def __init__(self, field: "Field", materials: Materials, temperature: Array) -> None:
        """`field` gives the mesh, and `temperature` is by node."""
        from solvers.linear import Unknowns

        unknowns, basis = Unknowns(field.mesh), field.basis
        is_earth = (unknowns.of_node == unknowns.count) & (unknowns.lift == 0)
        self._of_node = unknowns.of_node + is_earth
        cells = basis.renumbered(slice(None), self._of_node)
        self.network = materials.network(cells, field.mesh.layer, basis.values_of(temperature))

    def state_of(self, nodal: Array) -> Array:
        potentials = np.zeros((*nodal.shape[:-1], self._of_node.max() + 1))
        potentials[..., self._of_node] = nodal
        return self.network.reduced(potentials)

    def nodal(self, potentials: Array) -> Array:
        """(time, node), from all the network's potentials."""
        return np.asarray(potentials[:, self._of_node])
