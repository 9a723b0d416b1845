"""DC events in a concentric cable or a plaque. It needs no mesh: the wall is a chain of shells at Chebyshev points."""

from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fem_ageing.fields.timed.networks import Materials
from fem_ageing.fields.timed.waveforms import dc_stretches, follow
from fem_ageing.foundation import chebyshev
from fem_ageing.foundation.arrays import Array
from fem_ageing.foundation.errors import ComputationError
from fem_ageing.model.case import Case
from fem_ageing.model.history import Phase, Surge
from fem_ageing.model.line import Line
from solvers.gradients import Gradients
from solvers.ohm import SolveError

_DEGREE = 32
_FIRST_STEPS, _MOST_STEPS = 4, 256


class WallCourse(NamedTuple):
    times: Array
    voltages: Array
    fields: Array
    """(time, layer, Chebyshev point), with their signs."""
    faces: Array
    space_error: float = 0.0
    """In kV/mm, of the highest field at any place, as is `time_error`."""
    time_error: float = 0.0

    def at(self, places: Array, layer: int) -> Array:
        """(time, place)."""
        low, high = self.faces[layer : layer + 2]
        degree = self.fields.shape[2] - 1
        weights = chebyshev.basis(np.clip(2 * (places - low) / (high - low) - 1, -1, 1), degree)
        return np.asarray(self.fields[:, layer] @ (weights @ chebyshev.to_coefficients(degree)).T)

    @property
    def highest(self) -> Array:
        """(layer, point)."""
        return np.asarray(np.abs(self.fields).max(axis=0))


class _Wall(NamedTuple):
    line: Line
    materials: Materials
    resistivities: tuple[float, ...]
    temperature: float
    heat: float
    service: float
    events: tuple[Surge, ...]

    def courses(self, degree: int, steps: int) -> dict[Phase, WallCourse]:
        """Each shell stands for one point of Clenshaw and Curtis's rule, and is as thick as its weight."""
        faces, count = self.line.faces, self.line.layer_count
        places = np.concatenate(
            [low + (high - low) * (chebyshev.points(degree) + 1) / 2 for low, high in pairwise(faces)]
        )
        widths = np.outer(np.diff(faces) / 2, chebyshev.cumulative(degree)[-1]).ravel()
        chain = np.array([len(places) - 1, *range(len(places) - 1), len(places)])
        slopes = np.outer(1 / widths, [-1, 1])[:, None, None]
        cells = Gradients(
            np.column_stack([chain[:-1], chain[1:]]), slopes, (widths * self.line.spread(places))[:, None]
        )
        temperatures = self.temperature + self.heat * self.line.rise(self.resistivities, places)
        network = self.materials.network(cells, np.arange(count).repeat(degree + 1), temperatures[:, None])

        swing = self.service + max(abs(each.voltage) for each in self.events)
        times = self.materials.relaxation(temperatures, [2 * swing / self.line.thickness] * count)
        found = follow(
            network, network.steady(self.service), list(dc_stretches(self.events, self.service, *times)), steps
        )
        return {
            phase: WallCourse(
                times, voltages, (-np.diff(states[:, chain]) / widths).reshape(len(times), count, -1), faces
            )
            for phase, (times, states, voltages) in found.items()
        }


@lru_cache(maxsize=8)
def _converged(wall: _Wall, tolerance: float) -> dict[Phase, WallCourse]:
    steps, fine = _FIRST_STEPS, wall.courses(_DEGREE, _FIRST_STEPS)
    while True:
        steps *= 2
        rough, fine = fine, wall.courses(_DEGREE, steps)
        errors = {phase: float(np.abs(each.highest - rough[phase].highest).max()) / 2 for phase, each in fine.items()}
        allowed = tolerance / 4 * wall.service / wall.line.thickness
        if max(errors.values()) <= allowed or steps >= _MOST_STEPS:
            break
    sparse = wall.courses(_DEGREE // 2, steps // 2)
    return {
        phase: each._replace(
            time_error=errors[phase],
            space_error=float(np.abs(rough[phase].highest[:, ::2] - sparse[phase].highest).max()),
        )
        for phase, each in fine.items()
    }


def wall_courses(case: Case) -> dict[Phase, WallCourse]:
    duty = case.duty
    materials = Materials(
        tuple(each.permittivity for each in case.layers), tuple(each.conductivity for each in case.layers)
    )
    resistivities = tuple(each.thermal_resistivity for each in case.layers)
    wall = _Wall(
        case.line,
        materials,
        resistivities,
        float(duty.temperature[0]),
        float(duty.heat[0]),
        duty.peak_voltage,
        case.surges,
    )
    try:
        return _converged(wall, min(case.tolerance, 1e-3))
    except SolveError as error:
        raise ComputationError(str(error)) from error
