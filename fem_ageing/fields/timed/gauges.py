"""The places at which a drawing's field is read. A field in time is read at its highest in each place."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from fem_ageing.fields.seams import SeamField, field_along, find_seams
from fem_ageing.foundation.arrays import Array
from fem_ageing.model.case import Dielectric
from fem_ageing.model.drawing import Drawing
from geometry.drawing.corners import NEAREST
from geometry.drawing.rims import Rims

if TYPE_CHECKING:
    from solvers.field import Field


class Figures(NamedTuple):
    """For the voltage of the solve. Beside a sharp corner, they are those beyond `corner_distance`."""

    peaks: Array
    probes: Array
    seams: Array
    """(seam, 2): the highest field along it, and the highest in all."""

    def worst_share(self, figures: "Figures", least: float) -> float:
        """Of these errors in their figures. A field under `least` counts as that, since one near zero has no digits."""
        pairs = zip(self, figures, strict=True)
        return max(float(np.nanmax(error / np.maximum(size, least), initial=0)) for error, size in pairs)


class Readings(NamedTuple):
    """Of one field."""

    field: "Field"
    figures: Figures
    errors: Figures
    time_errors: Figures
    """The part of `errors` that comes from the steps in time."""
    places: list[complex]
    """Of the peaks."""
    seams: list[SeamField]
    on_rims: Array
    """(layer, point): the fields at `Gauges.on_rims`; NaN outside that layer."""
    peaks_in_time: Array
    """(layer, instant)."""

    def _changes(self, other: "Readings") -> list[Array]:
        return [np.abs(own - theirs) for own, theirs in zip(self.figures, other.figures, strict=True)]

    def time_errors_from(self, half_as_many_steps: "Readings") -> Figures:
        """At second order it would be a third of the change. Half allows for the kinks of a curve of conductivity."""
        return Figures(*(each / 2 for each in self._changes(half_as_many_steps)))

    def with_errors(self, cubic: "Readings", least: float, in_time: Figures | None = None) -> "Readings":
        """Cubics have about five times our error in a field. One figure may agree by chance, so all of them count."""
        changes, sizes = self._changes(cubic), [np.maximum(each, least) for each in self.figures]
        relative = np.concatenate([(change / size).ravel() for change, size in zip(changes, sizes, strict=True)])
        usual = math.sqrt(np.nansum(relative**2) / max(np.isfinite(relative).sum(), 1))
        in_time = in_time or self.time_errors
        parts = zip(changes, sizes, in_time, strict=True)
        errors = Figures(*(0.3 * (change + usual * size) + more for change, size, more in parts))
        return self._replace(errors=errors, time_errors=in_time)


class Gauges:
    def __init__(self, drawing: Drawing, layers: Sequence[Dielectric]) -> None:
        regions = drawing.insulation
        corners = [each.point for each in drawing.corners(layers)]
        kinks = drawing.kinks(layers)
        self._gases = [index for index, layer in enumerate(layers) if layer.is_gas]
        self._rims = Rims([*corners, *kinks], [drawing.corner_distance] * len(corners) + [NEAREST] * len(kinks))
        self._seams = find_seams(regions, self._rims, corners, self._gases)
        self.on_rims = self._rims.points(regions)
        at_rims = [wedges for node, wedges in regions.around.items() if regions.nodes[node] in self._rims.corners]
        self._rimmed = {wedge.layer for wedges in at_rims for wedge in wedges}
        self._layers = range(regions.materials)
        self._probes = np.array([point for point, _ in drawing.probes], complex)
        self._probe_layers = np.array([layer for _, layer in drawing.probes], int)
        self._at_corner = (np.abs(self._probes[:, None] - corners) < 1e-4 * regions.largest_length).any(axis=1)

    def _in_layer(self, field: "Field", layer: int) -> tuple[Array, Array, Array]:
        """The places that count and their fields as (instant, place); and the highest at each point of the rims."""
        from solvers.probing.instants import probe_in_time

        points, fields = field.nodal_strengths(layer)
        if layer not in self._rimmed:
            return points, fields, np.full(len(self.on_rims), np.nan)
        on_rims = probe_in_time(field, self.on_rims, np.full(len(self.on_rims), layer)).strength
        fields = np.hstack([np.where(self._rims.beyond(points), fields, np.nan), on_rims])
        return np.append(points, self.on_rims), fields, on_rims.max(axis=0)

    def read(self, field: "Field") -> Readings:
        """Still without errors. A peak is NaN where all of its layer lies close to a corner."""
        from solvers.probing.instants import probe_in_time

        points, fields, on_rims = zip(*(self._in_layer(field, layer) for layer in self._layers), strict=True)
        in_time = np.array([np.fmax.reduce(each, axis=1) for each in fields])
        places = [
            complex(at[np.nan_to_num(each.max(axis=0), nan=-1).argmax()])
            for at, each in zip(points, fields, strict=True)
        ]
        seams = [field_along(field, seam) for seam in self._seams]
        probed = np.empty(0)
        if len(self._probes):
            probed = probe_in_time(field, self._probes, self._probe_layers).strength.max(axis=0)
        figures = Figures(
            in_time.max(axis=1),
            np.where(self._at_corner, np.nan, probed),
            np.reshape([[np.fmax.reduce(each.along), np.fmax.reduce(each.total)] for each in seams], (-1, 2)),
        )
        none = Figures(*(0 * each for each in figures))
        return Readings(field, figures, none, none, places, seams, np.array(on_rims), in_time)

    def worst_instant(self, found: Readings, *, in_gas: bool = False) -> int:
        """Of the highest field in the solids, or in the gases."""
        chosen = [layer for layer in self._layers if (layer in self._gases) == in_gas] or list(self._layers)
        return int(np.nan_to_num(found.peaks_in_time[chosen]).max(axis=0).argmax())
