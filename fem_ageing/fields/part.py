"""What the checks and the weakest link read of any part's field without defects."""

from abc import ABC, abstractmethod
from functools import lru_cache

import numpy as np

from fem_ageing.fields.drawing import survey
from fem_ageing.fields.solving import Physics, Samples, samples_of
from fem_ageing.fields.timed.events import field_during
from fem_ageing.fields.timed.gauges import Readings
from fem_ageing.fields.undisturbed import face_fields, reversal_fields, temperature_rise
from fem_ageing.foundation.arrays import Array
from fem_ageing.model.case import Case
from fem_ageing.model.drawing import Drawing
from geometry.drawing.rims import Rims

_samples_of = lru_cache(maxsize=8)(samples_of)


class PartField(ABC):
    def __init__(self, case: Case) -> None:
        self.case = case

    @property
    @abstractmethod
    def extremes(self) -> Array:
        """(layer, 2): the fields that span those which matter to ageing, at the peak voltage."""

    @property
    @abstractmethod
    def rises(self) -> Array:
        """(layer, 2): the highest and the lowest temperature rise, for a unit of the duty's heat."""

    @property
    @abstractmethod
    def reversal_peaks(self) -> Array:
        """In each layer, just after a fast reversal of polarity."""

    @property
    def peaks(self) -> Array:
        return np.asarray(self.extremes.max(axis=1))

    @property
    def cornered_layers(self) -> list[int]:
        """The solid ones in which the field has no finite peak."""
        return []

    @property
    def life_tolerance(self) -> float:
        """The rim about a corner cuts through cells, so that a life beyond it settles slowly."""
        return max(self.case.tolerance, 0.05) if self.cornered_layers else self.case.tolerance

    @property
    def timed_samples(self) -> tuple[Samples, Samples] | None:
        """Where the field is one in time: its highest values, on a finer and on a rougher mesh."""
        return None

    def that_age(self, samples: Samples) -> Samples:
        return samples


class _ShellField(PartField):
    """In closed form."""

    @property
    def extremes(self) -> Array:
        return face_fields(self.case)

    @property
    def rises(self) -> Array:
        at_faces = temperature_rise(self.case.line, self.case.layers, self.case.line.faces)
        return np.column_stack([at_faces[:-1], at_faces[1:]])

    @property
    def reversal_peaks(self) -> Array:
        return reversal_fields(self.case)


def drawn_readings(case: Case) -> tuple[Readings, float]:
    """And the factor that takes them to the case's voltage."""
    if case.during:
        return field_during(case).readings, 1.0
    return survey(case).readings, case.duty.peak_voltage / Physics.of(case).voltage


class _DrawnField(PartField):
    def __init__(self, case: Case, drawing: Drawing) -> None:
        super().__init__(case)
        self._corners, self._corner_distance = drawing.corners(case.layers), drawing.corner_distance

    @property
    def timed_samples(self) -> tuple[Samples, Samples] | None:
        if not (self.case.during or Physics.of(self.case).graded):
            return None
        found = field_during(self.case) if self.case.during else survey(self.case)
        return self.that_age(_samples_of(found.solution)), self.that_age(_samples_of(found.rougher))

    @property
    def extremes(self) -> Array:
        """The lower is half the peak, below which little ages."""
        found, scale = drawn_readings(self.case)
        return np.outer(np.nan_to_num(found.figures.peaks) * scale, [1.0, 0.5])

    @property
    def rises(self) -> Array:
        if not self.case.duty.heat.any():
            return np.zeros((len(self.case.layers), 2))
        solution = survey(self.case).solution
        mesh = solution.field.mesh
        by_layer = (solution.rise[mesh.cells[:, mesh.layer == layer]] for layer in range(len(self.case.layers)))
        return np.array([(each.max(), each.min()) for each in by_layer])

    @property
    def reversal_peaks(self) -> Array:
        reversal = survey(self.case).reversal
        assert reversal
        return np.asarray(np.nan_to_num(reversal.figures.peaks))

    @property
    def cornered_layers(self) -> list[int]:
        return sorted({layer for each in self._corners for layer in each.layers} & self.case.solids.keys())

    def that_age(self, samples: Samples) -> Samples:
        """Those close to a sharp corner get no weight, and a field that no law refuses."""
        if not self.cornered_layers:
            return samples
        rims = Rims([each.point for each in self._corners], self._corner_distance)
        counts = rims.beyond(samples.points) | ~np.isin(samples.layers, self.cornered_layers)[:, None]
        return samples._replace(
            weights=samples.weights * counts, fields=np.where(counts, samples.fields, samples.fields.min())
        )


def part_field(case: Case) -> PartField:
    return _DrawnField(case, case.specimen) if isinstance(case.specimen, Drawing) else _ShellField(case)
