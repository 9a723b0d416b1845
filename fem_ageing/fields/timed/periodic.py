"""The periodic AC field of a drawing in which a conductivity follows the field."""

import math
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from fem_ageing.fields.solving import Physics, Solution, solving
from fem_ageing.fields.timed.networks import Materials, MeshNetwork
from fem_ageing.foundation.arrays import Array
from fem_ageing.foundation.progress import report

FIRST_STEPS, MOST_STEPS = 12, 48
"""In half a cycle."""
_CREST = math.sqrt(2)


class Cycle(NamedTuple):
    solution: Solution
    """With its instants over half a cycle, divided by √2."""
    loss: float
    """The mean heat, in W; in a planar drawing, in W/m."""

    @property
    def potentials(self) -> Array:
        """(instant, node)."""
        assert self.solution.field.instants is not None
        return np.asarray(_CREST * self.solution.field.instants)


class Periodic:
    """On one mesh."""

    def __init__(self, capacitive: Solution, physics: Physics) -> None:
        self._capacitive = capacitive
        self._frequency = physics.frequency
        with solving():
            materials = Materials(physics.permittivities, physics.graded)
            self._mesh = MeshNetwork(capacitive.field, materials, physics.temperature + physics.heat * capacitive.rise)

    def solve(self, voltage: float, steps: int, tolerance: float, like: Array | None = None) -> Cycle:
        """`voltage` is rms. `like` is a guess at the cycle's `potentials`."""
        field, network = self._capacitive.field, self._mesh.network
        guess = None if like is None else self._mesh.state_of(like)
        done = partial(report, f"The periodic field at {voltage:.3g} kV, with {steps} steps in half a cycle")
        with solving():
            states = network.half_cycle(guess, _CREST * voltage, self._frequency, steps, tolerance, done)
        instants = self._mesh.nodal(network.expanded(states)) / _CREST
        to_watts = 1e3 if field.mesh.section.axial else 1e6
        loss = to_watts * float(np.mean([network.loss(each) for each in states[1:]]))
        in_time = replace(field, potential=instants[steps // 2], instants=instants)
        return Cycle(replace(self._capacitive, field=in_time), loss)


def carried_over(potentials: Array, rough: Solution, fine: Solution) -> Array | None:
    """(instant, node) on a mesh of lower order, at the nodes of a higher one with the same triangles."""
    from geometry.meshing.curving import lattice
    from solvers.probing.cells import evaluate, to_monomials

    low, high = rough.field.mesh, fine.field.mesh
    if not np.array_equal(low.cells[:3], high.cells[:3]):
        return None
    places = [1, 1j] @ lattice(high.resolution.order) / high.resolution.order
    weights = evaluate(low.resolution.order, to_monomials(low.resolution.order)[:, None], places)[0]
    found = np.zeros((len(potentials), high.points.shape[1]))
    found[:, high.cells.T] = potentials[:, low.cells.T] @ weights
    return found
