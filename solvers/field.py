"""A solved field, and the numbers that are read from it."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np

from geometry.mesh import Mesh
from geometry.shapes import INNER, OUTER, Array, Shape
from solvers.flux import tip_flux
from solvers.linear import Operator
from solvers.phasors import strength
from solvers.space import CurvedBasis, basis_of

_SAMPLING_DEGREE = {2: 14, 3: 5}


@dataclass(frozen=True, eq=False)
class Field:
    """A potential on a mesh, with the weak flux that it sends through each wall node."""

    basis: CurvedBasis
    potential: Array
    residual: Array
    field_of_flux: Callable[[float, int, int], float]
    """The constitutive law turned round: the field for a flux density, in a layer, at a node."""
    operator: Operator | None = None
    """Of a linear problem."""
    instants: Array | None = None
    """(instant, node) of a field in time. Its strength at a place is then the highest at any of them."""

    @property
    def mesh(self) -> Mesh:
        return self.basis.mesh

    def tip_field(self, body: int, shape: Shape, side: int) -> float:
        """The field in the insulation at the tip of a conducting shape; zero where the tip is buried."""
        section = self.mesh.section
        if not section.is_exposed(shape, side):
            return 0.0
        walls = [facets for index, facets in self.mesh.walls.items() if section.are_joined(body, index)]
        flux = tip_flux(self.mesh, self.residual, np.concatenate(walls, axis=1), shape, side)
        layer = section.stack.layer_at(shape.end(side), shape.angle)
        node = self.mesh.nearest_node(shape.tip(side))
        return self.field_of_flux(flux / self.basis.stretch(node), layer, node)

    def mean_field(self, shape: Shape) -> float:
        """The voltage across a dielectric shape's radial diameter, over that diameter."""
        inner, outer = (self.potential[self.mesh.nearest_node(shape.tip(side))] for side in (INNER, OUTER))
        taper = self.mesh.section.taper
        return float(
            abs(inner - outer) / (np.ptp(taper.to_line([shape.inner, shape.outer])) if taper else shape.length)
        )

    @property
    def total_flux(self) -> float:
        """What leaves the conductor, for each millimetre of cable, times the conductor's potential."""
        length = self.mesh.section.half_length * 2 if self.mesh.section.dimension == 3 else 1.0
        return float(np.vdot(self.potential, self.residual).real) * self.mesh.copies / length

    def strengths(self, basis: CurvedBasis) -> Array:
        """(cell, point)."""
        return np.asarray(reduce(np.maximum, (strength(basis.gradient_of(each)) for each in self._potentials)))

    @property
    def _potentials(self) -> Array:
        return self.potential[None] if self.instants is None else self.instants

    def samples(self, other: Array | None = None) -> tuple[Array, Array, Array, Array]:
        """Quadrature over the cells: positions, weights, field strengths, and values of a nodal function."""
        basis = basis_of(self.mesh, _SAMPLING_DEGREE[len(self.mesh.points)])
        values = basis.values_of(self.potential if other is None else other)
        return basis.positions, basis.dx * self.mesh.copies, self.strengths(basis), values

    @cached_property
    def _at_nodes(self) -> tuple[CurvedBasis, Array, Array, Array]:
        """The basis there, the polymer's fields (cell, node, plane), a key for each node, and each key's field."""
        mesh = self.mesh
        basis, polymer, size = self._nodal_basis, mesh.body < 0, mesh.points.shape[1]
        nodes = mesh.cells.T[polymer]
        planes = strength(basis.gradient_of(self.potential))[polymer].reshape(*nodes.shape, -1)
        # Cells that share a node in one layer are averaged, which cancels much of the gradient's error.
        keys = (nodes + size * mesh.layer[polymer, None]).ravel()
        return basis, planes, keys, np.bincount(keys, planes.max(axis=2).ravel()) / np.maximum(np.bincount(keys), 1)

    @cached_property
    def _nodal_basis(self) -> CurvedBasis:
        return basis_of(self.mesh, None)

    def nodal_strengths(self, layer: int) -> tuple[Array, Array]:
        """The nodes of one layer of a plane mesh as complex numbers, and the field as (instant, node)."""
        basis, in_layer = self._nodal_basis, self.mesh.layer == layer
        nodes, number = np.unique(basis.dofs[in_layer].ravel(), return_inverse=True)
        slopes = basis.gradients[in_layer].reshape(in_layer.sum(), -1, basis.dofs.shape[1])
        slopes = slopes @ self._potentials.T[basis.dofs[in_layer]]
        fields = strength(slopes.reshape(len(number), 2, -1).transpose(1, 2, 0))
        means = np.array([np.bincount(number, each) for each in fields]) / np.bincount(number)
        return np.asarray([1, 1j] @ self.mesh.points[:, nodes]), means

    def peak_field(self, near: Shape | None = None) -> tuple[float, tuple[float, float]]:
        """The highest field and its place: in the insulation, or beside one shape's wall."""
        mesh, (basis, planes, keys, mean) = self.mesh, self._at_nodes
        polymer, size = mesh.body < 0, mesh.points.shape[1]
        if near is not None:
            on_wall = np.abs(near.level(mesh.points)) < 1e-3 * near.smallest
            mean = mean * np.tile(on_wall, math.ceil(len(mean) / size))[: len(mean)]
        cell, node = divmod(int((keys == mean.argmax()).argmax()), planes.shape[1])
        x, y = basis.positions[:2, polymer].reshape(2, *planes.shape)[:, cell, node, planes[cell, node].argmax()]
        return float(mean.max()), (round(float(x), 6) + 0.0, round(float(y), 6) + 0.0)
