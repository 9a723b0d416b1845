"""Everything that a study holds."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from fem_ageing.analyses.lives import service
from fem_ageing.analyses.lives.ageing import LinkResult, ShellResult
from fem_ageing.analyses.lives.computing import compute_lives
from fem_ageing.analyses.lives.defects import DefectResult
from fem_ageing.analyses.lives.drawing import DrawingResult
from fem_ageing.analyses.lives.events import EventResult, event_results
from fem_ageing.analyses.lives.growth import GrowthResult
from fem_ageing.analyses.lives.mechanism import Cause
from fem_ageing.analyses.lives.population import PopulationResult
from fem_ageing.analyses.lives.qualification import QualificationResult
from fem_ageing.analyses.run import notes
from fem_ageing.analyses.run.design import DesignResult, design_result
from fem_ageing.analyses.run.discharge import Pattern, RoutineResult, patterns, routine_result
from fem_ageing.analyses.run.snapshots import Snapshot, snapshots
from fem_ageing.analyses.verdict.alternatives import alternatives as try_alternatives
from fem_ageing.analyses.verdict.evidence import Evidence
from fem_ageing.analyses.verdict.sentences.life_text import objection
from fem_ageing.analyses.verdict.verdict import StressRow, Verdict
from fem_ageing.fields.nodal import Nodal
from fem_ageing.foundation.progress import Progress, quiet, reporting
from fem_ageing.foundation.results import INTERNAL, Result, TableReading
from fem_ageing.growth.trajectory import Outcome
from fem_ageing.reading.keys.usage import recording, unrecorded
from fem_ageing.reading.study.loading import load_study
from fem_ageing.reading.study.study import Study, StudyLike
from geometry.meshing.session import gmsh_session


@dataclass(frozen=True, kw_only=True)
class RunResult(Result):
    """A part that the study does not hold is None. A life that never ends is infinite."""

    kind = "run"

    title: str
    verdict: Verdict
    outcome: Outcome
    life_s: float
    """The shortest by growth, ageing and a population, as the laws' arithmetic gives it. The verdict decides."""
    life_error_s: float
    converged: bool
    """False where that life, or the verdict's, misses its tolerance."""
    governed_by: Cause | None
    solves: int
    stress: service.StressResult
    thermal: service.ThermalResult
    qualification: QualificationResult | None
    defects: tuple[DefectResult, ...]
    pulses: tuple[Pattern, ...]
    routine_test: RoutineResult | None
    growth: GrowthResult | None
    lengths: tuple[service.LengthLife, ...]
    shells: ShellResult | None
    weakest_link: LinkResult | None
    load: service.LoadResult | None
    population: PopulationResult | None
    design: DesignResult | None
    water_tree: service.WaterTreeResult | None
    drawing: DrawingResult | None
    events: tuple[EventResult, ...]
    stresses: tuple[StressRow, ...]
    """Of the checks on breakdown, interfaces and flashover."""
    tables: tuple[TableReading, ...]
    warnings: tuple[str, ...]
    assumptions: tuple[str, ...]
    sources: tuple[str, ...]
    inputs: dict[str, Any]
    study: Study = field(repr=False, metadata=INTERNAL)
    evidence: Evidence = field(repr=False, metadata=INTERNAL)
    has_alternatives: bool = field(repr=False, metadata=INTERNAL)

    @cached_property
    def snapshots(self) -> list[Snapshot]:
        """Solved when first asked for; none where the study needed no mesh."""
        if self.drawing:
            return [Snapshot("", self.study.case.start, Nodal.of(self.study.case, self.drawing.survey.solution))]
        path = self.growth.trajectory if self.growth else None
        return snapshots(self.study.case, path) if self.defects or self.weakest_link else []

    def arrays(self) -> dict[str, dict[str, Any]]:
        """For each moment that the report shows, the arrays that `solve_field` describes."""
        return {each.label or "field": each.nodal.arrays() for each in self.snapshots}

    def for_report(self) -> "RunResult":
        if self.has_alternatives:
            return self
        others = try_alternatives(self.evidence.lives, self.evidence.findings, quiet, every=True)
        return replace(self, verdict=Verdict.of(self.evidence, others, every=True), has_alternatives=True)


def run(
    study: StudyLike,
    overrides: Mapping[str, Any] | None = None,
    *,
    alternatives: bool = False,
    progress: Progress = quiet,
) -> RunResult:
    """Compute everything that a study holds, and judge it.

    Parameters
    ----------
    study : str, Path, mapping or Study
        A study file, a bundled name, a mapping of the file's keys, or what `load_study` gave.
    overrides : mapping, optional
        Single keys to set, as for `load_study`.
    alternatives : bool, default False
        Also try each modelling choice that the study left at its default.
    progress : callable, optional
        Called with the task in hand and the fraction of it that is done.

    Returns
    -------
    Result
        Its `verdict` has the `decision` and the `checks`. `life_s` and `life_error_s` are the laws' arithmetic and its
        numerical error, in s; a life that never ends is infinite. `converged` is False where that error misses the
        tolerance. `arrays()` gives the fields at up to four moments.

    References
    ----------
    Growth: Cao, dissertation on the ageing of 15 kV EPR cable, Mississippi State University, section 6.3.
    Sound insulation: E. S. Cooper, PhD thesis, University of Leicester, 2002, chapters 4 and 5.

    Examples
    --------
    >>> fa.run("datasheet-132kv").verdict.decision == "pass"
    True
    >>> round(fa.run("epr-void", {"service.voltage": "20 kV"}).life_s / 1e6)
    99
    """
    study = load_study(study, overrides)
    with recording() as reads, gmsh_session(), reporting(progress):
        lives = compute_lives(study, progress)
        evidence = Evidence.of(study, lives)
        drawing, defects = lives.drawing, lives.defects
        events = tuple(event_results(study))
        pulses, routine = patterns(study, defects), routine_result(study, lives, defects)
        lengths, load = service.life_per_length(study, lives), service.load_result(study, lives, progress)
        design, water_tree = design_result(study, lives, progress), service.water_tree_result(study)
        with unrecorded():
            others = try_alternatives(lives, evidence.findings, progress, every=alternatives)
        verdict = Verdict.of(evidence, others, every=alternatives)
    idle = study.idle_keys(study.unread, reads)
    doubt = [
        objection(study, evidence.findings) if study.counts_ageing else "",
        *(drawing.cautions() if drawing else ()),
    ]
    warnings = (*study.notes, *filter(None, doubt), *notes.idle_keys(idle), *notes.warnings(study, lives, defects))
    return RunResult(
        title=study.title,
        verdict=verdict,
        outcome=lives.outcome,
        life_s=lives.life,
        life_error_s=lives.first.error if lives.first else lives.life,
        converged=all(each.converged for each in (lives.first, evidence.findings.first) if each),
        governed_by=lives.first.cause if lives.first else None,
        solves=lives.solves,
        stress=service.stress_result(study),
        thermal=service.thermal_result(study),
        qualification=evidence.qualification,
        defects=defects,
        pulses=pulses,
        routine_test=routine,
        growth=lives.growth,
        lengths=lengths,
        shells=lives.shells,
        weakest_link=lives.link,
        load=load,
        population=lives.population,
        design=design,
        water_tree=water_tree,
        drawing=drawing,
        events=events,
        stresses=tuple(StressRow.of(each) for each in evidence.stresses if each.check != "ageing"),
        tables=study.tables,
        warnings=tuple(dict.fromkeys(warnings)),
        assumptions=tuple(notes.assumptions(study, lives)),
        sources=tuple(dict.fromkeys(notes.sources(study, lives))),
        inputs=study.inputs(),
        study=study,
        evidence=evidence,
        has_alternatives=alternatives,
    )
