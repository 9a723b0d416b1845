"""A drawing's field, on finer meshes until its figures settle."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from fem_ageing.fields.seams import SeamField, field_along, find_seams
from fem_ageing.fields.solving import Physics, Solution, solve, solved_capacitance
from fem_ageing.foundation.arrays import Array
from fem_ageing.model.case import Case, Dielectric
from fem_ageing.model.defects import State
from fem_ageing.model.drawing import Drawing
from geometry.drawing.corners import NEAREST
from geometry.drawing.rims import Rims

if TYPE_CHECKING:
    from solvers.field import Field

_MOST_NODES = 100_000
"""A mesh with more is not refined again."""


class Figures(NamedTuple):
    """For the voltage of the solve. Beside a sharp corner, they are those beyond `corner_distance`."""

    peaks: Array
    probes: Array
    seams: Array
    """(seam, 2): the highest field along it, and the highest in all."""


class Readings(NamedTuple):
    """Of one field."""

    field: "Field"
    figures: Figures
    errors: Figures
    places: list[complex]
    """Of the peaks."""
    seams: list[SeamField]
    on_rims: Array
    """(layer, point): the fields at `Gauges.on_rims`; NaN outside that layer."""


class Gauges:
    """The places at which a drawing's field is read."""

    def __init__(self, drawing: Drawing, layers: Sequence[Dielectric]) -> None:
        regions = drawing.insulation
        corners = [each.point for each in drawing.corners(layers)]
        kinks = drawing.kinks(layers)
        gases = [index for index, layer in enumerate(layers) if layer.is_gas]
        self._rims = Rims([*corners, *kinks], [drawing.corner_distance] * len(corners) + [NEAREST] * len(kinks))
        self._seams = find_seams(regions, self._rims, corners, gases)
        self.on_rims = self._rims.points(regions)
        at_rims = [wedges for node, wedges in regions.around.items() if regions.nodes[node] in self._rims.corners]
        self._rimmed = {wedge.layer for wedges in at_rims for wedge in wedges}
        self._layers = range(regions.materials)
        self._probes = np.array([point for point, _ in drawing.probes], complex)
        self._probe_layers = np.array([layer for _, layer in drawing.probes], int)
        self._at_corner = (np.abs(self._probes[:, None] - corners) < 1e-4 * regions.largest_length).any(axis=1)

    def _peak(self, field: "Field", layer: int, on_rims: Array) -> tuple[float, complex]:
        """NaN where all of the layer lies close to a corner."""
        if layer not in self._rimmed:
            peak, place = field.peak_field(layer=layer)
            return peak, complex(*place)
        points, fields = field.nodal_strengths(layer)
        fields = np.append(np.where(self._rims.beyond(points), fields, np.nan), on_rims)
        points = np.append(points, self.on_rims)
        return float(np.fmax.reduce(fields)), complex(points[np.nan_to_num(fields, nan=-1).argmax()])

    def read(self, field: "Field") -> Readings:
        """Still without errors."""
        from solvers.probing.points import probe

        on_rims = np.full((len(self._layers), len(self.on_rims)), np.nan)
        for layer in self._rimmed.intersection(self._layers):
            on_rims[layer] = probe(field, self.on_rims, np.full(len(self.on_rims), layer)).strength
        peaks = [self._peak(field, layer, on_rims[layer]) for layer in self._layers]
        seams = [field_along(field, seam) for seam in self._seams]
        probed = probe(field, self._probes, self._probe_layers).strength if len(self._probes) else np.empty(0)
        figures = Figures(
            np.array([peak for peak, _ in peaks]),
            np.where(self._at_corner, np.nan, probed),
            np.reshape([[np.fmax.reduce(each.along), np.fmax.reduce(each.total)] for each in seams], (-1, 2)),
        )
        return Readings(field, figures, figures, [place for _, place in peaks], seams, on_rims)

    def compare(self, quartic: "Field", cubic: "Field", least: float) -> tuple[Readings, Figures]:
        """The readings of the first with their errors, and those errors as parts of the figures.

        A field under `least` counts as that, since a field near zero has no digits.
        """
        found = self.read(quartic)
        changes = [np.abs(fine - rough) for fine, rough in zip(found.figures, self.read(cubic).figures, strict=True)]
        sizes = [np.maximum(each, least) for each in found.figures]
        # Cubics have about five times our error in a field. One figure may agree by chance, so all of them count.
        relative = np.concatenate([(change / size).ravel() for change, size in zip(changes, sizes, strict=True)])
        usual = math.sqrt(np.nansum(relative**2) / max(np.isfinite(relative).sum(), 1))
        errors = Figures(*(0.3 * (change + usual * size) for change, size in zip(changes, sizes, strict=True)))
        shares = Figures(*(error / size for error, size in zip(errors, sizes, strict=True)))
        return found._replace(errors=errors), shares


class Survey(NamedTuple):
    solution: Solution
    readings: Readings
    reversal: Readings | None
    """Under DC, just after a fast reversal of polarity."""
    capacitance: float
    capacitance_error: float
    settled: bool
    capacitive: Solution
    """Under DC, for a fast change of the voltage by 1 kV. Under AC it is `solution`."""
    rougher: Solution
    """With cubics, which shows the error at any point."""
    gauges: Gauges


def _on_mesh(state: State, physics: Physics, gauges: Gauges, level: int) -> tuple[Survey, float]:
    """And the greatest relative error of its figures."""
    details = [state.symmetry.resolution(level)._replace(order=order) for order in (4, 3)]
    steady = fast = [solve(state, physics, each) for each in details]
    least = 0.1 * physics.voltage / state.specimen.thickness
    readings, errors = gauges.compare(steady[0].field, steady[1].field, least)
    shares, reversal = list(errors), None
    if physics.conductivities:
        fast = [solve(state, physics.capacitive, each) for each in details]
        quartic, cubic = (
            replace(before.field, potential=before.field.potential - 2 * physics.voltage * step.field.potential)
            for before, step in zip(steady, fast, strict=True)
        )
        reversal, errors = gauges.compare(quartic, cubic, least)
        shares.append(errors.peaks)
    capacitance, rough = (solved_capacitance(each, physics) for each in fast)
    error = 2 * abs(capacitance - rough) + 1e-6 * capacitance
    worst = max(error / capacitance, *(float(np.nanmax(each, initial=0)) for each in shares))
    return Survey(steady[0], readings, reversal, capacitance, error, False, fast[0], steady[1], gauges), worst


@lru_cache(maxsize=6)
def _survey(state: State, physics: Physics, layers: tuple[Dielectric, ...], tolerance: float) -> Survey:
    """`layers` hold only what the field depends on."""
    assert isinstance(state.specimen, Drawing)
    gauges, level = Gauges(state.specimen, layers), 0
    while True:
        found, error = _on_mesh(state, physics, gauges, level)
        nodes = found.solution.field.mesh.points.shape[1]
        if error <= tolerance or nodes > _MOST_NODES or level > 9:
            return found._replace(settled=error <= tolerance)
        level += 1 + int(error > 2.5 * tolerance and nodes < _MOST_NODES / 2)


def survey(case: Case) -> Survey:
    layers = tuple(
        Dielectric(each.permittivity, conductivity=each.conductivity, is_gas=each.is_gas, conduction=each.conduction)
        for each in case.layers
    )
    return _survey(case.start, Physics.of(case, with_heat=True), layers, case.tolerance)


def forget_surveys() -> None:
    _survey.cache_clear()
