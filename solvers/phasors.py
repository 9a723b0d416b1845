"""Fields whose components are phasors. A real field is the case in which all are in phase."""

import numpy as np

from geometry.shapes import Array


def at_peak(vectors: Array) -> Array:
    """The real vectors (axis, ...) at the instant at which each is longest."""
    if not np.iscomplexobj(vectors):
        return vectors
    return np.asarray((vectors * np.exp(-0.5j * np.angle((vectors * vectors).sum(axis=0)))).real)


def strength(vectors: Array) -> Array:
    """The greatest rms value along any direction, √((|E|² + |E·E|) / 2)."""
    return np.asarray(np.linalg.norm(at_peak(vectors), axis=0))


def summed(indices: Array, values: Array, length: int = 0) -> Array:
    """`np.bincount`, for complex values too."""
    if np.iscomplexobj(values):
        return np.bincount(indices, values.real, length) + 1j * np.bincount(indices, values.imag, length)
    return np.bincount(indices, values, length)
