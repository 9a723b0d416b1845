"""The cells of a plane mesh as polynomials. Points, also those of the reference cell, are complex numbers."""

from functools import cache

import numpy as np

from geometry.meshing.curving import lattice
from geometry.shapes import Array


@cache
def to_monomials(order: int) -> Array:
    (i, j), (x, y) = lattice(order), lattice(order)[:, :, None] / order
    return np.asarray(np.linalg.inv(x**i * y**j).T)


def evaluate(order: int, terms: Array, at: Array) -> tuple[Array, Array, Array]:
    """Polynomials, and their two derivatives."""
    (i, j), x, y = lattice(order), at.real[:, None] ** np.arange(order + 1), at.imag[:, None] ** np.arange(order + 1)
    bases = x[:, i] * y[:, j], i * x[:, i - 1] * y[:, j], j * x[:, i] * y[:, j - 1]
    value, by_x, by_y = ((terms * each).sum(axis=-1) for each in bases)
    return value, by_x, by_y


def gradient_from(by_x: Array, by_y: Array, along_x: Array, along_y: Array) -> Array:
    """Of a real function, from its derivatives and the cell's in the reference cell."""
    return np.asarray(1j * (along_y * by_x - along_x * by_y) / ((by_x.conj() * by_y).imag + 1e-300))
