"""The field at the probes of any plane section."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from fem_ageing.foundation.arrays import Array
from fem_ageing.foundation.errors import InputError
from fem_ageing.model.drawing import Drawing
from fem_ageing.reading.study.study import Study

if TYPE_CHECKING:
    from solvers.field import Field


@dataclass(frozen=True)
class ProbeResult:
    x_mm: float
    y_mm: float
    material: str | None
    field_kV_per_mm: float
    field_error_kV_per_mm: float
    potential_kV: float


def probe_places(study: Study) -> Sequence[tuple[complex, int]]:
    """The probes in the frame of the solve, each with its layer or -1."""
    case, frame, found = study.case, study.case.frame, []
    if isinstance(case.specimen, Drawing):
        return case.specimen.probes
    for index, each in enumerate(study.probes):
        if each.material:
            raise InputError(
                f"{study.name}: probes.{index}.material: only a drawing names its materials; remove the key"
            )
        point = complex(each.x, each.y) * complex(math.cos(frame.rotation), -math.sin(frame.rotation))
        folded = case.start.section.mirrored or case.start.symmetry.axial
        found.append(
            (complex(point.real, abs(point.imag) if folded else -point.imag if frame.mirrored else point.imag), -1)
        )
    return found


def read_probes(study: Study, field: "Field", errors: Array, scale: float) -> tuple[ProbeResult, ...]:
    """An error that is NaN marks a sharp corner."""
    if not (wanted := probe_places(study)):
        return ()
    from solvers.probing.instants import probe_in_time

    points, layers = (np.array(each) for each in zip(*wanted, strict=True))
    if field.mesh.section.insulation.is_endless:  # beyond the mesh the field is that at its edge
        points = points.real + 1j * np.minimum(points.imag, field.mesh.points[1].max())
    found, specimen = probe_in_time(field, points, layers), study.case.specimen
    for index in np.flatnonzero(found.layer < 0)[:1].tolist():
        keys = study.probes[index]
        raise InputError(
            f"{study.name}: probes.{index}: ({keys.x:g}, {keys.y:g}) mm lies outside "
            f"{keys.material or 'the insulation'}; move it"
        )
    return tuple(
        ProbeResult(
            x_mm=keys.x,
            y_mm=keys.y,
            material=specimen.names[layer] if isinstance(specimen, Drawing) else None,
            field_kV_per_mm=math.inf if math.isnan(error) else scale * strength,
            field_error_kV_per_mm=scale * error,
            potential_kV=scale * potential,
        )
        for keys, error, potential, strength, layer in zip(
            study.probes,
            errors.tolist(),
            *(each.tolist() for each in (np.abs(found.potential).max(axis=0), found.strength.max(axis=0), found.layer)),
            strict=True,
        )
    )
