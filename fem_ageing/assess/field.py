"""One field, for users who need no life."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from fem_ageing.assess.defects import DefectResult, describe_defects
from fem_ageing.assess.notes import CYLINDER, heat_warnings
from fem_ageing.constants import VACUUM_PERMITTIVITY
from fem_ageing.errors import InputError
from fem_ageing.fields import Physics, Probe, Solution, resolution, solve
from fem_ageing.growth.loop import first_level
from fem_ageing.results import INTERNAL, Result
from fem_ageing.sound import capacitance
from fem_ageing.study.layout import check_meshable
from fem_ageing.study.loading import Study, StudyLike, build_study, read_source
from geometry.sizing import estimated_nodes


@dataclass(frozen=True)
class FieldResult(Result):
    kind = "field"

    title: str
    peak_field_kV_per_mm: float
    """In the insulation; the field inside a void is in `defects`."""
    peak_field_error_kV_per_mm: float
    peak_position_mm: tuple[float, float]
    capacitance_pF_per_m: float
    """In 3D, of the modelled length of cable."""
    capacitance_error_pF_per_m: float
    sound_capacitance_pF_per_m: float
    hottest_K: float
    nodes: int
    defects: tuple[DefectResult, ...]
    warnings: tuple[str, ...]
    inputs: dict[str, Any]
    study: Study = field(repr=False, metadata=INTERNAL)
    solution: Solution = field(repr=False, metadata=INTERNAL)


def solve_field(
    study: StudyLike, overrides: Mapping[str, Any] | None = None, *, discharged: bool = False
) -> FieldResult:
    """Solve a study's field once, with its voids gas-filled or, if `discharged`, conducting."""
    study = build_study(*read_source(study), overrides or {}, lives=False)
    if study.cycle:
        raise InputError(
            f'{study.name}: load: one field needs one load; give --set load= and --set "service.current=... A"'
        )
    check_meshable(study.case.annulus)
    case, state = study.case, study.case.start
    if discharged:
        state = state.discharged(index for index, part in enumerate(state.parts) if part.void).attached()
        if any(state.is_closed(gap) for gap in state.open_gaps()):
            raise InputError(f"{study.name}: defects: discharged defects touch; move them apart, or use `run`")
    physics, level = Physics.of(case, with_heat=True), first_level(case)
    scale, peaks, capacitances = case.duty.peak_voltage / physics.voltage, [], []
    # A peak away from a tip is a plain gradient, which needs a finer mesh than a life does.
    finer = 2 if estimated_nodes(state.section, resolution(state.dimension, level + 2)) < 60_000 else 1
    for detail in (resolution(state.dimension, level + finer - 1), resolution(state.dimension, level + finer)):
        solution = solve(state, physics, detail)
        peaks.append(solution.field.peak_field())
        static = solve(state, Physics(physics.permittivities), detail) if case.duty.is_dc else solution
        capacitances.append(static.field.total_flux * VACUUM_PERMITTIVITY * 1e12)
    (rough, _), (peak, place) = peaks
    warnings = [*([CYLINDER] if state.parts and state.dimension == 2 else []), *heat_warnings(study)]
    if any(peak * scale >= layer.strength for layer in case.layers):
        warnings.append("The peak field is above the dielectric strength.")
    if not math.isclose(peak, rough, rel_tol=0.05):
        warnings.append(
            "The peak field changes much with the mesh; it may sit at a corner, where it has no finite value."
        )
    return FieldResult(
        study.title,
        peak * scale,
        abs(peak - rough) * scale,
        case.frame.to_study(*place),
        capacitances[1],
        abs(capacitances[1] - capacitances[0]),
        capacitance(case.annulus, case.layers) * 1e12,
        float(case.duty.temperature[0] + case.duty.heat[0] * solution.rise.max()),
        solution.field.mesh.points.shape[1],
        describe_defects(study, Probe(case, level)),
        tuple(warnings),
        study.inputs(),
        study,
        solution,
    )
