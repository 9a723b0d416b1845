"""One field, for users who need no life."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from fem_ageing.analyses.lives.defects import DefectResult, describe_defects
from fem_ageing.analyses.lives.drawing import DrawingResult, drawing_result
from fem_ageing.analyses.lives.events import EventResult, event_results
from fem_ageing.analyses.lives.probes import ProbeResult, read_probes
from fem_ageing.analyses.run.notes import CYLINDER, heat_warnings, site_notes
from fem_ageing.fields.nodal import Nodal
from fem_ageing.fields.site import Site
from fem_ageing.fields.solving import Physics, Solution, solve, solved_capacitance
from fem_ageing.fields.undisturbed import capacitance
from fem_ageing.foundation.errors import InputError
from fem_ageing.foundation.progress import Progress, quiet, reporting
from fem_ageing.foundation.results import INTERNAL, Result
from fem_ageing.model.case import Frame
from fem_ageing.model.defects import State
from fem_ageing.model.needle import Needle
from fem_ageing.model.plaque import Plaque
from fem_ageing.model.symmetry import Unrolled
from fem_ageing.reading.study.cable import check_meshable
from fem_ageing.reading.study.loading import build_study, read_source
from fem_ageing.reading.study.study import Study, StudyLike
from geometry.meshing.session import gmsh_session
from geometry.sizing import estimated_nodes


@dataclass(frozen=True, kw_only=True)
class FieldResult(Result):
    kind = "field"

    title: str
    peak_field_kV_per_mm: float
    """In the insulation; the field inside a void is in `defects`."""
    peak_field_error_kV_per_mm: float
    peak_position_mm: tuple[float, float]
    capacitance_pF_per_m: float
    """In 3D, of the modelled length of cable; NaN for a specimen that has no length."""
    capacitance_error_pF_per_m: float
    sound_capacitance_pF_per_m: float
    capacitance_pF: float | None
    """Of an axial drawing, or of a plaque with an area."""
    capacitance_error_pF: float | None
    probes: tuple[ProbeResult, ...]
    drawing: DrawingResult | None
    events: tuple[EventResult, ...]
    hottest_K: float
    nodes: int
    defects: tuple[DefectResult, ...]
    warnings: tuple[str, ...]
    inputs: dict[str, Any]
    nodal: Nodal = field(repr=False, metadata=INTERNAL)
    study: Study = field(repr=False, metadata=INTERNAL)
    solution: Solution = field(repr=False, metadata=INTERNAL)
    sites: tuple[Site, ...] = field(repr=False, metadata=INTERNAL)

    def arrays(self) -> dict[str, Any]:
        """The field as NumPy arrays, by name; see `solve_field`."""
        return self.nodal.arrays()


class _Solved(NamedTuple):
    solution: Solution
    peak: tuple[float, float]
    """With its error, as is the capacitance in pF for each metre."""
    place: tuple[float, float]
    capacitance: tuple[float, float]
    probes: tuple[ProbeResult, ...]
    cautions: list[str]


def _drawn(found: DrawingResult) -> _Solved:
    peak, farads = found.peak, found.capacitance_pF or found.capacitance_pF_per_m or 0.0
    return _Solved(
        found.survey.solution,
        (peak.peak_field_kV_per_mm, peak.peak_field_error_kV_per_mm),
        peak.peak_position_mm,
        (farads, farads * found.capacitance_error),
        found.probes,
        list(found.cautions()),
    )


def _solved(study: Study, state: State) -> _Solved:
    case, physics, level = study.case, Physics.of(study.case, with_heat=True), study.case.level
    if study.probes and (isinstance(state.symmetry, Unrolled) or not state.symmetry.cheap):
        raise InputError(f"{study.name}: probes: not supported in a cable in 3D; read field.vtu, or use dimension = 2")
    scale, static, peaks, farads, probes = (
        case.duty.peak_voltage / physics.voltage,
        Physics(physics.permittivities),
        [],
        [],
        [],
    )
    length = 1e3 * study.length if isinstance(case.specimen, Plaque) and study.length and state.symmetry.axial else None
    # A peak away from a tip is a plain gradient, which needs a finer mesh than a life does.
    finer = 2 if estimated_nodes(state.section, state.symmetry.resolution(level + 2)) < 60_000 else 1
    for detail in (state.symmetry.resolution(level + finer - 1), state.symmetry.resolution(level + finer)):
        solution = solve(state, physics, detail)
        peaks.append(solution.field.peak_field())
        farads.append(
            1e12 * solved_capacitance(solve(state, static, detail) if case.duty.is_dc else solution, static, length)
        )
        probes.append(
            [each.field_kV_per_mm for each in read_probes(study, solution.field, np.zeros(len(study.probes)), scale)]
        )
    (rough, _), (peak, place) = peaks
    doubt = "The peak field changes much with the mesh; it may sit at a corner, where it has no finite value."
    return _Solved(
        solution,
        (peak * scale, abs(peak - rough) * scale),
        case.frame.to_study(*place),
        (farads[1], abs(farads[1] - farads[0])),
        read_probes(study, solution.field, np.ptp(probes, axis=0) / scale, scale),
        ([doubt] if not math.isclose(peak, rough, rel_tol=0.05) else []),
    )


def solve_field(
    study: StudyLike,
    overrides: Mapping[str, Any] | None = None,
    *,
    discharged: bool = False,
    progress: Progress = quiet,
) -> FieldResult:
    """Solve a study's field once.

    Parameters
    ----------
    study : str, Path, mapping or Study
        A study file, a bundled name, a mapping of the file's keys, or what `load_study` gave.
    overrides : mapping, optional
        Single keys to set, as for `load_study`.
    discharged : bool, default False
        Take every void as conducting, not as filled with gas.
    progress : callable, optional
        Called with the task in hand and the fraction of it that is done.

    Returns
    -------
    Result
        With `peak_field_kV_per_mm`, the capacitance, `probes`, `events` and `defects`. Its `arrays()` gives:
        `points_mm` and `field_vector_kV_per_mm` as (node, 3); `potential_kV`, `field_kV_per_mm` and `temperature_K`
        by node; `triangles`, which cover the plane z = 0; and `cells`, with the `layer` and the `defect` of each.

    Notes
    -----
    Finite elements of scikit-fem on a mesh by Gmsh. AC fields and voltages are rms.

    Examples
    --------
    >>> arrays = fa.solve_field("epr-void", {"defects": []}).arrays()
    >>> round(float(arrays["field_kV_per_mm"].max()), 1)
    3.9
    """
    study = build_study(*read_source(study), overrides or {}, lives=False)
    if study.cycle:
        raise InputError(f"{study.name}: load: one field needs one load; remove [load], and set service.current")
    check_meshable(study.case.specimen.insulation)
    if isinstance(study.case.specimen, Needle):  # before its channel starts
        study = replace(study, case=replace(study.case, start=replace(study.case.start, parts=()), frame=Frame()))
    state = study.case.start
    if discharged and not study.defects_in_part:
        raise InputError(f"{study.name}: `discharged=`: a drawing's field is that without its defects; leave it out")
    if discharged:
        state = state.discharged(index for index, part in enumerate(state.parts) if part.void).attached()
        if any(state.is_closed(gap) for gap in state.open_gaps()):
            raise InputError(f"{study.name}: defects: discharged defects touch; move them apart, or use `run`")
    with gmsh_session(), reporting(progress):
        defects = describe_defects(study, [(each, each.reader()) for each in study.sites])
        return field_of_state(study, state, defects)


def field_of_state(study: Study, state: State, defects: tuple[DefectResult, ...] = ()) -> FieldResult:
    case = study.case
    with gmsh_session():
        drawing = drawing_result(study)
        found = _drawn(drawing) if drawing else _solved(study, state)
    warnings = [*study.notes, *([CYLINDER] if state.parts and state.symmetry.endless else []), *heat_warnings(study)]
    warnings += site_notes(study, defects)
    tops = [each.peak_away_kV_per_mm for each in drawing.materials] if drawing else [found.peak[0]] * len(case.layers)
    if any(layer.strength <= top < math.inf for layer, top in zip(case.layers, tops, strict=True)):
        warnings.append("The peak field is above the dielectric strength.")
    has_length = study.is_cable or bool(drawing and drawing.capacitance_pF_per_m)
    whole = None if has_length or (state.parts and state.symmetry.endless) else study.length
    return FieldResult(
        title=study.title,
        peak_field_kV_per_mm=found.peak[0],
        peak_field_error_kV_per_mm=found.peak[1],
        peak_position_mm=found.place,
        capacitance_pF_per_m=found.capacitance[0] if has_length else math.nan,
        capacitance_error_pF_per_m=found.capacitance[1] if has_length else math.nan,
        sound_capacitance_pF_per_m=capacitance(case.line, case.layers) * 1e12 if study.is_cable else math.nan,
        capacitance_pF=whole and whole * found.capacitance[0],
        capacitance_error_pF=whole and whole * found.capacitance[1],
        probes=found.probes,
        drawing=drawing,
        events=tuple(event_results(study, found.peak, found.probes)),
        hottest_K=float(case.duty.temperature[0] + case.duty.heat[0] * found.solution.rise.max()),
        nodes=found.solution.field.mesh.points.shape[1],
        defects=defects,
        warnings=(*warnings, *found.cautions),
        inputs=study.inputs(),
        nodal=Nodal.of(case, found.solution).with_backdrop(case),
        study=study,
        solution=found.solution,
        sites=study.sites,
    )
