"""Field lines of a plane solution, followed from cell to cell. Many are followed at once."""

from typing import NamedTuple

import numpy as np

from geometry.mesh import CONDUCTOR, NOBODY, SCREEN, Indices
from geometry.shapes import Array
from solvers.field import Field
from solvers.probing.cells import evaluate, to_monomials

_SIDES = np.array([[1, 2], [2, 0], [0, 1]])
"""The corners of the side that faces each corner."""
_MOST_STEPS = 3000
_SETBACKS = 12
"""So many steps without a change of potential mean that a line has come to a point without field."""
_GRAZING = 0.2
"""Of the longest line through a body."""
LOST, STOPPED = -4, -5
"""How a line ends that reaches no metal: nowhere, or at a layer that it may not enter."""


class FieldLines(NamedTuple):
    """(step, line). A line that has ended keeps its last point."""

    points: Array
    potentials: Array
    """At the line's instant."""
    layers: Indices
    """Of the piece that leads to each point."""
    ends: Indices
    """For each line, the owner of the wall that it ends on, or `LOST` or `STOPPED`."""


class Tracer:
    def __init__(self, field: Field, layers: Indices | None = None) -> None:
        """`layers` sorts the cells in another way than by their material."""
        mesh, self._order = field.mesh, field.mesh.resolution.order
        self._layer, self._corners = mesh.layer if layers is None else layers, mesh.cells[:3].T
        self._shapes = (mesh.points[0] + 1j * mesh.points[1])[mesh.cells.T] @ to_monomials(self._order)
        self._potentials = field.potential[mesh.cells.T] @ to_monomials(self._order)

        def key(ends: Indices) -> Indices:
            return np.asarray(ends.min(axis=-1).astype(np.int64) * mesh.points.shape[1] + ends.max(axis=-1))

        keys = key(self._corners[:, _SIDES]).ravel()
        order = keys.argsort(kind="stable")
        shared = np.flatnonzero(np.diff(keys[order]) == 0)
        beyond, owner = np.full(len(keys), -1), np.full(len(keys), NOBODY)
        beyond[order[shared]], beyond[order[shared + 1]] = order[shared + 1] // 3, order[shared] // 3
        for name, facets in ((CONDUCTOR, mesh.electrodes[0]), (SCREEN, mesh.electrodes[1]), *mesh.walls.items()):
            owner[np.isin(keys, key(facets[:2].T))] = name
        self.beyond, self.owner = beyond.reshape(-1, 3), owner.reshape(-1, 3)
        """(cell, side): the cell on the other side or -1, and the metal there."""

    def rim_of(self, inside: Array, fractions: Array) -> tuple[Indices, Indices, Array]:
        """Places on the sides through which the field enters or leaves some layers: cells, sides and shares."""
        in_layers = inside[self._layer]
        cell, side = np.nonzero(
            in_layers[:, None] & ((self.owner != NOBODY) | ((self.beyond >= 0) & ~in_layers[self.beyond]))
        )
        cell, side, fractions = (
            np.repeat(cell, len(fractions)),
            np.repeat(side, len(fractions)),
            np.tile(fractions, len(cell)),
        )
        shares = np.zeros((len(cell), 3))
        shares[np.arange(len(cell))[:, None], _SIDES[side]] = np.column_stack([1 - fractions, fractions])
        return cell, side, shares

    def _read(self, cell: Indices, shares: Array) -> tuple[Array, Array, Array]:
        """The point, the potential, and the rates of the three shares along the gradient's phasor."""
        at = shares[:, 1] + 1j * shares[:, 2]
        values, by_x, by_y = evaluate(self._order, np.stack([self._shapes[cell], self._potentials[cell]]), at)
        cross = (by_x[0].conj() * by_y[0]).real
        x = np.abs(by_y[0]) ** 2 * by_x[1] - cross * by_y[1]
        y = np.abs(by_x[0]) ** 2 * by_y[1] - cross * by_x[1]
        return values[0], values[1], np.column_stack([-x - y, x, y])

    def inward_phases(self, cell: Indices, side: Indices, shares: Array) -> Array:
        """The instant at which the field peaks at each place on a side, with the sign that leads into the cell."""
        at = shares[:, 1] + 1j * shares[:, 2]
        _, by_x, by_y = evaluate(self._order, self._shapes[cell], at)
        rates = self._read(cell, shares)[2]
        square = sum((rates[:, 1] * part(by_x) + rates[:, 2] * part(by_y)) ** 2 for part in (np.real, np.imag))
        phases = np.exp(-0.5j * np.angle(square))
        return np.asarray(np.where((rates[np.arange(len(cell)), side] * phases).real < 0, -phases, phases))

    def _move(self, rates: Array, phases: Array, shares: Array, barred: Array, length: float) -> tuple[Array, Indices]:
        """The change of the shares in one step, and the side at which it stops, or -1. It slides along barred sides."""
        rates = (rates * phases[:, None]).real
        rates = rates * length / np.maximum(np.abs(rates).max(axis=1, keepdims=True), 1e-300)
        outward = np.where(barred & (shares < 1e-9), np.minimum(rates, 0), 0)
        rates = rates - 1.5 * outward + 0.5 * outward.sum(axis=1, keepdims=True)
        room = np.where(rates < -1e-12, shares / np.maximum(-rates, 1e-12), np.inf)
        side, part = room.argmin(axis=1), room.min(axis=1)
        return rates * np.minimum(part, 1)[:, None], np.where(part <= 1, side, -1)

    def follow(self, cell: Indices, shares: Array, phases: Array, inside: Array, length: float) -> FieldLines:
        """Up the potential Re(φ × phase), through the layers marked `inside`, in steps of that part of a cell."""
        cell, shares, count = cell.copy(), shares.copy(), len(cell)
        point, potential, rates = self._read(cell, shares)
        rows = [(point, (potential * phases).real, self._layer[cell])]
        ends, active = np.full(count, LOST), np.arange(count)
        entered, setbacks = np.full(count, -1), np.zeros(count, int)
        for _ in range(_MOST_STEPS):
            cells, at, turn = cell[active], shares[active], phases[active]
            barred = ((self.beyond[cells] < 0) & (self.owner[cells] == NOBODY)) | (
                entered[active, None] == np.arange(3)
            )
            first, _ = self._move(rates, turn, at, barred, length)
            change, side = self._move(self._read(cells, at + first / 2)[2], turn, at, barred, length)
            at = np.maximum(at + change, 0)
            at /= at.sum(axis=1, keepdims=True)

            metal, beyond = (
                np.where(side < 0, NOBODY, self.owner[cells, side]),
                np.where(side < 0, -1, self.beyond[cells, side]),
            )
            crosses = (metal == NOBODY) & (beyond >= 0)
            stops = crosses & ~inside[self._layer[beyond]]
            cell[active] = onward = np.where(crosses & ~stops, beyond, cells)
            same = self._corners[onward][:, :, None] == self._corners[cells][:, None]
            shares[active] = (same @ at[..., None])[..., 0]
            entered[active] = np.where(
                onward != cells, same.any(axis=2).argmin(axis=1), np.where(side < 0, entered[active], -1)
            )

            point, potential, rates = self._read(onward, shares[active])
            rows.append((rows[-1][0].copy(), rows[-1][1].copy(), rows[-1][2].copy()))
            for row, values in zip(rows[-1], (point, (potential * turn).real, self._layer[cells]), strict=True):
                row[active] = values
            best = np.max([row[1][active] for row in rows[-4:-1]], axis=0)
            setbacks[active] = np.where(rows[-1][1][active] > best + 1e-13, setbacks[active] // 2, setbacks[active] + 1)
            ends[active] = np.where(stops, STOPPED, np.where(metal == NOBODY, LOST, metal))
            going = (ends[active] == LOST) & (setbacks[active] < _SETBACKS)
            if not len(active := active[going]):
                break
            rates = rates[going]
        points, potentials, layers = (np.array(each) for each in zip(*rows, strict=True))
        return FieldLines(points, potentials, layers, ends)


def lines_through(field: Field, body: int) -> tuple[Array, Array]:
    """The mean field along each line through a dielectric body, and its length. Grazing lines are left out."""
    tracer, inside = Tracer(field, (field.mesh.body == body).astype(int)), np.array([False, True])
    cell, side, shares = tracer.rim_of(inside, np.linspace(0.02, 0.98, 6))
    lines = tracer.follow(cell, shares, tracer.inward_phases(cell, side, shares), inside, 0.4)
    lengths = np.abs(np.diff(lines.points, axis=0)).sum(axis=0)
    kept = (lines.ends == STOPPED) & (lengths > _GRAZING * lengths.max())
    return (lines.potentials[-1] - lines.potentials[0])[kept] / lengths[kept], lengths[kept]
