"""The exact walls of a section: which one a facet lies on, and points along it."""

import cmath

import numpy as np

from geometry.mesh import CONDUCTOR, NOBODY, SCREEN, Indices
from geometry.section import Section
from geometry.shapes import Array

FLAT = -1
"""In place of a wall's index: a plane of symmetry or an end face."""


class Walls:
    """Electrodes, interfaces, shapes and necks, as one table so that all are handled at once."""

    def __init__(self, section: Section) -> None:
        shapes = section.annulus.walls
        owners = [CONDUCTOR, *[NOBODY] * (len(shapes) - 2), SCREEN]
        self._section, self._cylinders = section, len(shapes)
        for index, shape in section.shapes:
            shapes.append(shape)
            owners.append(index if section.bodies[index].conducting else NOBODY)
        for neck in section.necks:
            shapes.append(neck.shape)
            owners.append(neck.body)
        self.owners: Indices = np.array([*owners, NOBODY])
        """Indexed by wall; FLAT picks the last."""
        self._turn = np.array([cmath.rect(1, shape.angle) for shape in shapes])
        self._sizes = np.array([((s.inner + s.outer) / 2, s.half_straight, s.end_axis, s.half_width) for s in shapes]).T

    def _unfold(self, walls: Indices, points: Array) -> tuple[Array, Array, Array]:
        """Points as a place on the wall's core line, plus an offset that has length one on the wall."""
        middle, straight, cap, width = self._sizes[:, walls]
        local = (points[0] + 1j * points[1]) / self._turn[walls]
        core = middle + np.minimum(np.maximum(local.real - middle, -straight), straight)
        return core, (local.real - core) / cap, local.imag / width

    def locate(self, nodes: Array) -> Indices:
        """The wall of each facet, given its nodes as (dimension, node, facet)."""
        walls = np.arange(len(self._turn))[:, None, None]
        _, along, across = self._unfold(walls, nodes)
        squared = along**2 + across**2
        flat = np.abs(nodes[1]).max(axis=0) if self._section.mirrored else np.full(nodes.shape[2], np.inf)
        if len(nodes) == 3:
            squared += (walls >= self._cylinders) * (nodes[2] / self._sizes[3, walls]) ** 2
            for z in (0.0, self._section.half_length):
                flat = np.minimum(flat, np.abs(nodes[2] - z).max(axis=0))
        distance = np.abs(np.sqrt(squared) - 1).max(axis=1) * self._sizes[2:].min(axis=0)[:, None]
        return np.where(flat <= distance.min(axis=0), FLAT, distance.argmin(axis=0))

    def between(self, walls: Indices, ends: Array, fractions: Array) -> Array:
        """Points (2, fraction, facet) on the walls, between each facet's ends (2, 2, facet)."""
        core, along, across = self._unfold(walls, ends)
        start, stop = along + 1j * across
        part = fractions[:, None]
        offset = start * np.exp(1j * part * np.angle(stop * start.conj()))
        _, _, cap, width = self._sizes[:, walls]
        local = core[0] + part * (core[1] - core[0]) + cap * offset.real + 1j * width * offset.imag
        points = local * self._turn[walls]
        straight = ends[:, :1] + part * (ends[:, 1:] - ends[:, :1])
        return np.where(walls == FLAT, straight, np.array([points.real, points.imag]))
