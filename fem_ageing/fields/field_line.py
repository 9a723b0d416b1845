"""The field line through a point of a drawing, from electrode to electrode."""

import math
from dataclasses import replace
from functools import lru_cache
from itertools import groupby, pairwise
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from fem_ageing.fields.drawing import Survey, survey
from fem_ageing.fields.solving import Physics, Solution
from fem_ageing.foundation.arrays import Array
from fem_ageing.foundation.constants import ZERO_CELSIUS
from fem_ageing.foundation.errors import ComputationError
from fem_ageing.model.case import Case, Dielectric
from fem_ageing.model.drawing import Drawing
from fem_ageing.model.specimen import Words
from fem_ageing.model.tube import Tube
from geometry.drawing.regions import Regions
from geometry.insulation import Slab
from geometry.mesh import CONDUCTOR, NOBODY, SCREEN, Indices
from geometry.taper import Taper, running_integral

if TYPE_CHECKING:
    from solvers.probing.field_lines import Tracer

_NO_FIELD = 3e-4
"""Of the voltage over the drawing's thickness. A weaker field has no direction that the mesh could tell."""
_STEP, _SUBDIVISION = 0.125, 2


class Trace(NamedTuple):
    """At the instant at which the field peaks at the point. It starts at the live end."""

    points: Array
    layers: Indices
    """Of the piece that leads to each point but the first."""
    ends: tuple[int, int]
    """The owners of the two walls."""
    phase: complex
    drop: float
    start: float
    """The distance to the point."""


@lru_cache(maxsize=2)
def _tracer(solution: Solution) -> "Tracer":
    from solvers.probing.field_lines import Tracer

    return Tracer(solution.field)


def _follow(drawing: Drawing, found: Survey, point: complex, voltage: float) -> Trace | None:
    from solvers.probing.points import probe

    here = probe(found.solution.field, np.array([point]), np.array([-1]))
    if not here.strength[0] > _NO_FIELD * voltage / drawing.thickness:
        return None
    shares = np.maximum([1 - here.place[0].real - here.place[0].imag, here.place[0].real, here.place[0].imag], 0)
    phase, everywhere = complex(here.peak_phase[0]), np.ones(drawing.layer_count, bool)
    lines = _tracer(found.solution).follow(
        here.cell.repeat(2), np.tile(shares / shares.sum(), (2, 1)), phase * np.array([1, -1]), everywhere, _STEP
    )
    lengths = np.abs(np.diff(lines.points, axis=0)).sum(axis=0)

    def rank(half: int) -> tuple[int, float]:
        end = int(lines.ends[half])
        return 0 if end == CONDUCTOR or end >= len(drawing.floating) else 2 if end == SCREEN else 1, lengths[half]

    back, on = sorted((0, 1), key=rank)
    points = np.append(lines.points[:0:-1, back], lines.points[:, on])
    layers = np.append(lines.layers[:0:-1, back], lines.layers[1:, on])
    moves = np.abs(np.diff(points)) > 1e-7 * drawing.thickness
    if not moves.any():
        return None
    ends, drop = (int(lines.ends[back]), int(lines.ends[on])), float(lines.potentials[-1].sum())
    return Trace(points[np.append(True, moves)], layers[moves], ends, phase, drop, float(lengths[back]))


def trace_through(case: Case, point: complex) -> Trace | None:
    """None where there is no field."""
    assert isinstance(case.specimen, Drawing)
    return _follow(case.specimen, survey(case), point, Physics.of(case).voltage)


def _stretches(trace: Trace, shortest: float) -> list[tuple[int, Array]]:
    """Each material in turn, with the points in it. A line that only grazes a material does not enter it."""
    lengths, layers = np.abs(np.diff(trace.points)), trace.layers.copy()

    def runs() -> list[list[int]]:
        return [list(run) for _, run in groupby(range(len(layers)), layers.__getitem__)]

    while (
        len(found := runs()) > 1 and lengths[run := min(found, key=lambda each: lengths[each].sum())].sum() < shortest
    ):
        layers[run] = layers[run[0] - 1 if run[0] else run[-1] + 1]
    return [
        (
            int(layers[run[0]]),
            np.interp(
                np.linspace(run[0], run[-1] + 1, _SUBDIVISION * len(run) + 1),
                np.arange(len(trace.points)),
                trace.points,
            ),
        )
        for run in found
    ]


def _filled(values: Array) -> Array:
    """A chord may cut through a curved wall, where there is no value."""
    known = np.flatnonzero(np.isfinite(values))
    if not len(known):
        raise ComputationError("a field line could not be followed; move the defect slightly")
    return np.asarray(np.interp(np.arange(len(values)), known, values[known]))


def _admittance(layer: Dielectric, temperatures: Array, fields: Array) -> Array:
    """What takes the field to the flux: the conductivity under DC, and |ε − jσ / (ω ε0)| under AC."""
    if layer.conductivity:
        return np.exp(layer.conductivity.log_at(temperatures, fields))
    loss, rise = layer.conduction
    return np.asarray(np.hypot(layer.permittivity, loss * np.exp(rise * (temperatures - ZERO_CELSIUS - 20))))


def _contrasts(case: Case, regions: Regions) -> Array:
    temperature = case.duty.temperatures(np.array([0.5]))[0, :1]
    values = [float(_admittance(layer, temperature, np.zeros(1))[0]) for layer in case.layers]
    pairs = np.array(
        [
            [values[side[0]] if side and each.owner == NOBODY else 0.0 for side in (each.left, each.right)]
            for each in regions.pieces
        ]
    )
    contrasts = np.where(pairs.all(axis=1), np.ptp(pairs, axis=1) / np.maximum(pairs.sum(axis=1), 1e-300), 1.0)
    on_axis = regions.axial & (np.abs(regions.lines.imag).max(axis=0) < 1e-6 * regions.thickness)
    return np.asarray(contrasts * ~on_axis)


def _bends(points: Array, widths: Array, directions: Array, *, axial: bool) -> Array:
    """A tube is round and straight. The line turns, and its flux spreads more one way than the other."""
    spreading = np.diff(np.log(widths))
    about_axis = np.diff(np.log(np.maximum(points.imag, 1e-300))) if axial else 0.0
    uneven = np.where(axial & (points.imag[1:] < 1e-3 * np.abs(points[-1] - points[0])), 0.0, spreading - about_axis)
    turning = np.angle(directions[1:] * directions[:-1].conj())
    return np.asarray(np.hypot(uneven, turning / 3) * (np.abs(np.diff(points)) > 0))


def _end_name(drawing: Drawing, owner: int) -> str:
    if owner < SCREEN:
        return "end of its line"
    return (
        "earthed electrode"
        if owner == SCREEN
        else "live electrode"
        if owner == CONDUCTOR and not drawing.is_polyphase
        else f"conductor {drawing.name_of(owner)}"
    )


def tube_along(case: Case, trace: Trace, size: float) -> tuple[Tube, tuple[Dielectric, ...]]:
    """And its layers. `size` is the radius of the defect."""
    from solvers.probing.points import probe

    drawing, found = case.specimen, survey(case)
    assert isinstance(drawing, Drawing)
    stretches = _stretches(trace, 0.02 * size)
    materials, counts = tuple(each for each, _ in stretches), [len(each) for _, each in stretches]
    points, layers = np.concatenate([each for _, each in stretches]), np.repeat(materials, counts)
    distances, firsts = np.append(0, np.cumsum(np.abs(np.diff(points)))), np.cumsum(counts)[:-1]

    def by_stretch(values: Array) -> Array:
        return np.concatenate([_filled(each) for each in np.split(values, firsts)])

    def gradients(solution: Solution) -> Array:
        probed = probe(solution.field, points, layers)
        return by_stretch(probed.gradient * trace.phase.real - probed.quadrature * trace.phase.imag)

    vectors, rises = gradients(found.solution), np.zeros(len(points))
    fields = np.maximum(
        np.abs(vectors), 1e-3 * min(trace.drop / distances[-1], np.interp(trace.start, distances, np.abs(vectors)))
    )
    if case.duty.heat.any():
        rises = by_stretch(
            probe(replace(found.solution.field, potential=found.solution.rise), points, layers).potential
        )
    temperatures = case.duty.temperatures(rises)[:, 0]
    dielectrics, fluxes = [], []
    for material, warmth, field in zip(
        materials, np.split(temperatures, firsts), np.split(fields, firsts), strict=True
    ):
        layer = case.layers[material]
        values = _admittance(layer, warmth, field)
        if not layer.conductivity:
            layer, values = replace(layer, permittivity=values.mean(), conduction=(0.0, 0.0)), values.mean()
        dielectrics.append(layer)
        fluxes.append(values * field)
    widths = np.concatenate(fluxes) ** -0.5
    widths /= np.interp(trace.start, distances, widths)

    faces = (0.0, *distances[firsts].tolist(), float(distances[-1]))
    gases = [(low, high) for (low, high), layer in zip(pairwise(faces), dielectrics, strict=True) if layer.is_gas]
    solid = ~np.repeat([layer.is_gas for layer in dielectrics], counts)
    changes = (np.abs(gradients(found.rougher) - vectors) / fields)[solid]
    near = np.abs(distances[solid] - trace.start).argsort()[: 4 * _SUBDIVISION]
    missed = abs(running_integral(distances, fields)[-1] / trace.drop - 1)
    tube = Tube(
        insulation=Slab(faces),
        words=Words(
            "part", _end_name(drawing, trace.ends[0]), _end_name(drawing, trace.ends[1]), "the start of its field line"
        ),
        share=trace.drop / Physics.of(case).voltage,
        surfaces=(
            max((high for _, high in gases if high < trace.start), default=-math.inf),
            min((low for low, _ in gases if low > trace.start), default=math.inf),
        ),
        materials=materials,
        taper=Taper(distances, widths),
        points=points,
        potentials=by_stretch(probe(found.solution.field, points, layers).potential) * trace.phase,
        rises=rises,
        bends=_bends(points, widths, vectors, axial=drawing.insulation.axial),
        regions=drawing.insulation,
        contrasts=_contrasts(case, drawing.insulation),
        field_error=float(0.3 * max(np.median(changes), changes[near].mean()) + missed),
    )
    return tube, tuple(dielectrics)
