"""The specimen that a study names, with its defects."""

import cmath
import math
from itertools import accumulate
from pathlib import Path

from fem_ageing.foundation.errors import InputError
from fem_ageing.model.cable import Cable
from fem_ageing.model.case import Frame
from fem_ageing.model.defects import State
from fem_ageing.model.needle import Needle
from fem_ageing.model.plaque import Plaque
from fem_ageing.model.symmetry import AXIAL
from fem_ageing.reading.keys.schema import NeedleKeys, PlaqueKeys, StudyFile
from fem_ageing.reading.study.asked import Asked
from fem_ageing.reading.study.cable import check_meshable, read_annulus
from fem_ageing.reading.study.defects import read_defects
from geometry.insulation import Slab
from geometry.needle import PointToPlane


def _plaque(spec: StudyFile, keys: PlaqueKeys) -> Plaque:
    for index, layer in enumerate(spec.layers):
        if layer.kind == "screen":
            raise InputError(f"layers.{index}: a plaque's screens are part of its plates; remove this layer")
    if not (thicknesses := [layer.thickness for layer in spec.layers] or [keys.thickness or 0.0])[0]:
        raise InputError('plaque.thickness: missing; add it, as in thickness = "2 mm"')
    if keys.thickness and not math.isclose(sum(thicknesses), keys.thickness, rel_tol=1e-6):
        raise InputError(
            f"plaque.thickness: {keys.thickness:g} mm contradicts the layers, which add up to {sum(thicknesses):g} mm; "
            "correct one, or leave this key out"
        )
    return Plaque(Slab(tuple(round(plane, 11) for plane in accumulate([0.0, *thicknesses]))))


def _needle(spec: StudyFile, keys: NeedleKeys) -> State:
    if not 2 <= keys.gap / keys.tip_radius <= 2e4:
        raise InputError("needle.gap: must be from 2 to 20,000 times needle.tip_radius; check the units of both")
    if spec.service.frequency == 0:
        raise InputError("service.frequency: space charge rules a needle under DC, and is not modelled; use AC")
    if "shape" in spec.growth.model_fields_set and spec.growth.shape != "channel":
        raise InputError('growth.shape: what grows from a needle is a "channel"; remove this key')
    if "dimension" in spec.numerics.model_fields_set and spec.numerics.dimension != 3:
        raise InputError("numerics.dimension: a needle is always a body of revolution; remove this key")
    needle = Needle(PointToPlane((0.0, keys.gap), tip_radius=keys.tip_radius))
    return State.of(needle, [needle.channel], AXIAL)


def read_specimen(spec: StudyFile, folder: Path, notes: list[str], *, lives: bool) -> tuple[State, Frame]:
    """What is worth a warning is added to `notes`."""
    if spec.drawing:
        from fem_ageing.reading.drawing.drawing import read_drawing
        from geometry.drawing.regions import Axis

        drawing = read_drawing(spec.drawing, folder, notes, Asked(spec).probes)
        axis = drawing.insulation.axis or Axis()
        return State.sound(drawing), Frame((), cmath.phase(axis.direction), axis.mirrored, axis.origin)
    if spec.needle:
        return _needle(spec, spec.needle), Frame((0,))
    if spec.plaque:
        return read_defects(spec, _plaque(spec, spec.plaque), folder, notes, lives=lives)
    start, frame = read_defects(spec, cable := Cable(read_annulus(spec)), folder, notes, lives=lives)
    if start.parts or spec.population or not cable.uniform:
        check_meshable(cable.insulation)
    return start, frame
