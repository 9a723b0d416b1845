"""div(σ(E) grad φ + ε grad ∂φ/∂t) = 0 in time, by Alexander's two-stage implicit Runge–Kutta method.

That is of second order, and damps what is too fast for a step. Each stage is a steady problem with a convex energy.
"""

import math
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.sparse import coo_matrix, csc_matrix
from scipy.sparse.linalg import splu

from geometry.mesh import Indices
from geometry.shapes import Array
from solvers.gradients import Gradients
from solvers.ohm import Conductors, SolveError, newton

_GAMMA = 1 - math.sqrt(0.5)
_SETTLED = 1e-2
"""Of the highest field: the size of a last Newton step, which leaves an error of about its square."""
_MOST_HALF_CYCLES = 40
_COLUMNS = 64
"""Of the reduced matrix, that are solved at once."""
Voltage = Callable[[float], float]


def _factored(matrix: Any, ordering: str = "MMD_AT_PLUS_A") -> Any:
    try:
        return splu(csc_matrix(matrix), permc_spec=ordering, diag_pivot_thresh=0.0, options={"SymmetricMode": True})
    except RuntimeError as error:
        raise SolveError("a step in time could not be solved; the conductivities may differ too widely") from error


def _pairs(dofs: Indices) -> tuple[Indices, Indices]:
    """The row and the column of each entry of the cells' matrices."""
    return np.repeat(dofs, dofs.shape[1], axis=1).ravel(), np.tile(dofs, dofs.shape[1]).ravel()


class Network:
    """Capacitances and conductances between potentials, of which the last two are those of live and of earth.

    Where the conductivity follows the field, what only insulates is eliminated once. A state holds the rest.
    """

    def __init__(self, cells: Gradients, permittivity: Array, conducts: Array, conductors: Conductors) -> None:
        """`permittivity` is absolute, as (cell, 1). `conductors` is of the cells that `conducts` marks."""
        size = int(cells.dofs.max()) + 1
        whole = coo_matrix((cells.stiffness(permittivity).ravel(), _pairs(cells.dofs)), (size, size)).tocsr()
        is_kept = np.full(size, conductors.is_linear)
        is_kept[cells.dofs[conducts]] = is_kept[-2:] = True
        self._kept, self._others = np.flatnonzero(is_kept), np.flatnonzero(~is_kept)
        self._coupling = whole[self._others][:, self._kept].tocsc()
        self._insulators = _factored(whole[self._others][:, self._others]) if len(self._others) else None
        self._capacitance = (whole[self._kept][:, self._kept] - self._reduction()).tocsr()
        self._cells = cells.renumbered(conducts, np.cumsum(is_kept) - 1)
        self._conductors = conductors
        self._last: tuple[float, Any] = (0.0, None)
        free = _factored(self._capacitance[:-2, :-2])
        self.capacitive = np.append(-free.solve(self._capacitance[:-2, [-2]].toarray()[:, 0]), [1.0, 0.0])
        """The state that a step of 1 kV adds."""
        self._order = np.argsort(free.perm_c)
        self._prepare_assembly()

    def _reduction(self) -> Any:
        """What the eliminated potentials take from the capacitances between their neighbours."""
        border = np.flatnonzero(np.diff(self._coupling.indptr))
        shape = (len(self._kept),) * 2
        if self._insulators is None:
            return csc_matrix(shape)
        coupling = self._coupling[:, border]
        chunks = (coupling[:, start : start + _COLUMNS].toarray() for start in range(0, len(border), _COLUMNS))
        block = np.hstack([coupling.T @ self._insulators.solve(each) for each in chunks])
        return coo_matrix((block.ravel(), _pairs(border[None])), shape)

    def _prepare_assembly(self) -> None:
        """The pattern of the matrix never changes, so it is ordered once, and each entry's place is found once."""
        count = len(self._order)
        number = np.append(np.argsort(self._order), [count, count])
        capacitances = self._capacitance.tocoo()
        rows, columns = (
            number[np.append(own, other)]
            for own, other in zip(_pairs(self._cells.dofs), (capacitances.row, capacitances.col), strict=True)
        )
        keys = np.where(np.maximum(rows, columns) < count, columns * count + rows, count**2)
        keys, places = np.unique(keys, return_inverse=True)
        self._places = places[: len(places) - capacitances.nnz]
        self._capacitances = np.bincount(places[len(self._places) :], capacitances.data, len(keys))
        self._pattern = keys[:-1] % count, np.searchsorted(keys, count * np.arange(count + 1))

    def _inverse(self, rate: float, tangent: tuple[Array, Array]) -> Any:
        if not (self._conductors.is_linear and self._last[1] and math.isclose(rate, self._last[0], rel_tol=1e-7)):
            local = self._cells.stiffness(*tangent).ravel()
            entries = rate * self._capacitances + np.bincount(self._places, local, len(self._capacitances))
            self._last = rate, _factored(csc_matrix((entries[:-1], *self._pattern)), "NATURAL")
        return self._last[1]

    def peak_field(self, state: Array) -> float:
        """In what conducts, by its greatest component."""
        return float(np.abs(self._cells.gradient_of(state)).max())

    def loss(self, state: Array) -> float:
        """∫ σ E² over the volume, in the units of the cells."""
        slope = self._cells.gradient_of(state)
        return float((self._conductors.tangent(slope)[0] * slope**2 * self._cells.dx).sum())

    def at_voltage(self, state: Array, voltage: float) -> Array:
        return np.asarray(state + (voltage - state[-2]) * self.capacitive)

    def _stage(self, before: Array, guess: Array, length: float, precision: float = _SETTLED) -> Array:
        """The state whose currents carry its difference from the charges of `before` away in that time."""

        def state(potential: Array) -> tuple[tuple[Array, Array], Array]:
            slope = self._cells.gradient_of(potential)
            tangent = self._conductors.tangent(slope)
            currents = self._cells.divergence(tangent[0] * slope)
            residual = np.asarray(self._capacitance @ (potential - before) / length)
            residual[: len(currents)] += currents
            return tangent, residual

        def correction(tangent: tuple[Array, Array], residual: Array) -> Array:
            change = np.zeros(len(residual))
            change[self._order] = -self._inverse(1 / length, tangent).solve(residual[self._order])
            return change

        if self._conductors.is_linear:
            return np.asarray(guess + correction(*state(guess)))
        small = precision * min(max(self.peak_field(before), self.peak_field(guess)), self._conductors.field_scale)
        return newton(state, correction, guess, lambda change: self.peak_field(change) <= small)[0]

    def steady(self, voltage: float) -> Array:
        """After so long at that voltage that no charge moves. Everything must conduct."""
        return self._stage(voltage * self.capacitive, voltage * self.capacitive, math.inf, precision=1e-4)

    def march(self, state: Array, times: Array, voltage: Voltage, like: Array | None = None) -> Iterator[Array]:
        """The state at each time. At the first, the voltage steps to its value there.

        `like` holds similar states at even times over the same span. Newton's method then starts from them.
        """

        def guess(time: float, otherwise: Array) -> Array:
            if like is not None:
                place = (len(like) - 1) * (time - times[0]) / (times[-1] - times[0])
                row = min(int(place), len(like) - 2)
                otherwise = like[row] + (place - row) * (like[row + 1] - like[row])
            return self.at_voltage(otherwise, voltage(time))

        state = self.at_voltage(state, voltage(float(times[0])))
        yield state
        rate = np.zeros(len(state))
        for start, end in pairwise(times.tolist()):
            length = _GAMMA * (end - start)
            middle = self._stage(state, guess(start + length, state + length * rate), length)
            ahead = (middle - state) / _GAMMA
            last = self._stage(state + (1 - _GAMMA) * ahead, guess(end, state + ahead), length)
            rate, state = (last - middle) / (end - start - length), last
            yield state

    def half_cycle(
        self,
        like: Array | None,
        peak: float,
        frequency: float,
        steps: int,
        tolerance: float,
        done: Callable[[float], None],
    ) -> Array:
        """(time, state) in the periodic field, from one zero of the voltage to the next. `like` is a guess at it.

        The state after half a cycle is minus that before it. To go on from there removes the error of what settles
        fast, and the mean of the two states removes that of the charges which take many cycles. They take turns.
        """
        times = np.linspace(0, 0.5 / frequency, steps + 1)
        state = 0 * self.capacitive if like is None else like[0]
        for count in range(_MOST_HALF_CYCLES):
            like = np.array(
                list(self.march(state, times, lambda time: peak * math.sin(math.tau * frequency * time), like))
            )
            miss = self.peak_field(like[0] + like[-1]) / self.peak_field(like[steps // 2])
            if miss <= tolerance:
                return like
            done(min(math.log(min(miss, 1.0)) / math.log(tolerance), 1.0))
            state = (like[0] - like[-1]) / 2 if count % 2 else -like[-1]
        raise SolveError(
            f"the field does not become periodic in {_MOST_HALF_CYCLES} half cycles; check the conductivities"
        )

    def reduced(self, potentials: Array) -> Array:
        return np.asarray(potentials[..., self._kept])

    def expanded(self, states: Array) -> Array:
        """All the potentials, as (time, potential)."""
        found = np.empty((len(states), len(self._kept) + len(self._others)))
        found[:, self._kept] = states
        if self._insulators is not None:
            found[:, self._others] = -self._insulators.solve(self._coupling @ states.T).T
        return found
