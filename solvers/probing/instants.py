"""A field at each of its instants. A steady field has one."""

import numpy as np

from geometry.mesh import Indices
from geometry.shapes import Array
from solvers.field import Field
from solvers.probing.cells import evaluate, gradient_from, to_monomials
from solvers.probing.points import Probed, probe


def probe_in_time(field: Field, points: Array, layers: Indices) -> Probed:
    """As `probe`, with the potential and the gradients as (instant, point)."""
    found = probe(field, points, layers)
    if field.instants is None:
        return found._replace(
            potential=found.potential[None], gradient=found.gradient[None], quadrature=found.quadrature[None]
        )
    mesh, order = field.mesh, field.mesh.resolution.order
    nodes, place = mesh.cells.T[found.cell], np.nan_to_num(found.place)
    _, by_x, by_y = evaluate(order, (mesh.points[0] + 1j * mesh.points[1])[nodes] @ to_monomials(order), place)
    potential, along_x, along_y = evaluate(order, field.instants[:, nodes] @ to_monomials(order), place)
    gradient = np.where(found.cell < 0, np.nan, gradient_from(by_x, by_y, along_x, along_y))
    return found._replace(potential=potential, gradient=gradient, quadrature=0 * gradient)
