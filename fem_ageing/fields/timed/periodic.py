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

FIRST_STEPS, MOST_STEPS = 8, 128
"""In half a cycle."""
_CREST = math.sqrt(2)


class Cycle(NamedTuple):
    solution: Solution
    """With its instants over half a cycle, divided by √2."""
    loss: float
    """The mean heat, in W; in a planar drawing, in W/m."""

    @property
    def start(self) -> Array:
        assert self.solution.field.instants is not None
        return np.asarray(_CREST * self.solution.field.instants[0])


class Periodic:
    """On one mesh."""

    def __init__(self, capacitive: Solution, physics: Physics) -> None:
        self._capacitive = capacitive
        self._frequency = physics.frequency
        with solving():
            materials = Materials(physics.permittivities, physics.graded)
            self._mesh = MeshNetwork(capacitive.field, materials, physics.temperature + physics.heat * capacitive.rise)

    def solve(self, voltage: float, steps: int, tolerance: float, start: Array | None = None) -> Cycle:
        """`voltage` is rms. `start` is a guess at the nodal potentials as the voltage rises through zero."""
        field, network = self._capacitive.field, self._mesh.network
        state = self._mesh.state_of(0 * field.potential if start is None else start)
        done = partial(report, f"The periodic field at {voltage:.3g} kV, with {steps} steps in half a cycle")
        with solving():
            states = network.half_cycle(state, _CREST * voltage, self._frequency, steps, tolerance, done)
        instants = self._mesh.nodal(network.expanded(states)) / _CREST
        to_watts = 1e3 if field.mesh.section.axial else 1e6
        loss = to_watts * float(np.mean([network.loss(each) for each in states[1:]]))
        in_time = replace(field, potential=instants[steps // 2], instants=instants)
        return Cycle(replace(self._capacitive, field=in_time), loss)


def carried_over(nodal: Array, rough: Solution, fine: Solution) -> Array:
    """A function on a mesh of lower order, at the nodes of the same triangles in a higher one."""
    from geometry.meshing.curving import lattice
    from solvers.probing.cells import evaluate, to_monomials

    low, high = rough.field.mesh, fine.field.mesh
    found = np.zeros(high.points.shape[1])
    if np.array_equal(low.cells[:3], high.cells[:3]):
        series = nodal[low.cells.T] @ to_monomials(low.resolution.order)
        places = np.tile([1, 1j] @ lattice(high.resolution.order) / high.resolution.order, len(series))
        found[high.cells.T.ravel()] = evaluate(low.resolution.order, series.repeat(len(high.cells), axis=0), places)[0]
    return found
