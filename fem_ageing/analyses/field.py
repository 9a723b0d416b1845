"""One field, for users who need no life."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from fem_ageing.analyses.lives.defects import DefectResult, describe_defects
from fem_ageing.analyses.run.notes import CYLINDER, heat_warnings
from fem_ageing.fields.nodal import Nodal
from fem_ageing.fields.solving import FieldReader, Physics, Solution, solve, solved_capacitance
from fem_ageing.fields.undisturbed import capacitance
from fem_ageing.foundation.errors import InputError
from fem_ageing.foundation.results import INTERNAL, Result
from fem_ageing.reading.study.layout import check_meshable
from fem_ageing.reading.study.loading import Study, StudyLike, build_study, read_source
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
    nodal: Nodal = field(repr=False, metadata=INTERNAL)
    study: Study = field(repr=False, metadata=INTERNAL)
    solution: Solution = field(repr=False, metadata=INTERNAL)


def solve_field(
    study: StudyLike, overrides: Mapping[str, Any] | None = None, *, discharged: bool = False
) -> FieldResult:
    """Solve a study's field once, with its voids gas-filled or, if `discharged`, conducting."""
    study = build_study(*read_source(study), overrides or {}, lives=False)
    if study.cycle:
        raise InputError(f"{study.name}: load: one field needs one load; remove [load], and set service.current")
    check_meshable(study.case.specimen.insulation)
    case, state = study.case, study.case.start
    if discharged:
        state = state.discharged(index for index, part in enumerate(state.parts) if part.void).attached()
        if any(state.is_closed(gap) for gap in state.open_gaps()):
            raise InputError(f"{study.name}: defects: discharged defects touch; move them apart, or use `run`")
    physics, level = Physics.of(case, with_heat=True), case.level
    scale, peaks, capacitances = case.duty.peak_voltage / physics.voltage, [], []
    # A peak away from a tip is a plain gradient, which needs a finer mesh than a life does.
    finer = 2 if estimated_nodes(state.section, state.symmetry.resolution(level + 2)) < 60_000 else 1
    for detail in (state.symmetry.resolution(level + finer - 1), state.symmetry.resolution(level + finer)):
        solution = solve(state, physics, detail)
        peaks.append(solution.field.peak_field())
        static = Physics(physics.permittivities)
        capacitances.append(
            1e12 * solved_capacitance(solve(state, static, detail) if case.duty.is_dc else solution, static)
        )
    (rough, _), (peak, place) = peaks
    warnings = [*([CYLINDER] if state.parts and state.symmetry.endless else []), *heat_warnings(study)]
    if any(peak * scale >= layer.strength for layer in case.layers):
        warnings.append("The peak field is above the dielectric strength.")
    if not math.isclose(peak, rough, rel_tol=0.05):
        warnings.append(
            "The peak field changes much with the mesh; it may sit at a corner, where it has no finite value."
        )
    return FieldResult(
        title=study.title,
        peak_field_kV_per_mm=peak * scale,
        peak_field_error_kV_per_mm=abs(peak - rough) * scale,
        peak_position_mm=case.frame.to_study(*place),
        capacitance_pF_per_m=capacitances[1],
        capacitance_error_pF_per_m=abs(capacitances[1] - capacitances[0]),
        sound_capacitance_pF_per_m=capacitance(case.specimen, case.layers) * 1e12,
        hottest_K=float(case.duty.temperature[0] + case.duty.heat[0] * solution.rise.max()),
        nodes=solution.field.mesh.points.shape[1],
        defects=describe_defects(study, FieldReader(case, level)),
        warnings=tuple(warnings),
        inputs=study.inputs(),
        nodal=Nodal.of(case, solution).with_backdrop(case),
        study=study,
        solution=solution,
    )
