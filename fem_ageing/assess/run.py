"""Everything that a study holds."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from fem_ageing.assess import notes, service
from fem_ageing.assess.ageing import LinkResult, ShellResult
from fem_ageing.assess.defects import DefectResult, describe_defects
from fem_ageing.assess.growth import GrowthResult
from fem_ageing.assess.lives import compute_lives
from fem_ageing.assess.risk import PopulationResult
from fem_ageing.fields import Progress, quiet
from fem_ageing.growth.loop import Outcome
from fem_ageing.results import INTERNAL, Result
from fem_ageing.study.loading import Study, StudyLike, load_study


@dataclass(frozen=True)
class RunResult(Result):
    """A part that the study does not hold is None. A life that never ends is infinite."""

    kind = "run"

    title: str
    outcome: Outcome
    life_s: float
    """The shortest of the lives below."""
    life_error_s: float
    governed_by: str | None
    """The part that gives `life_s`: "growth", "shells", "weakest_link" or "population"."""
    solves: int
    defects: tuple[DefectResult, ...]
    growth: GrowthResult | None
    lengths: tuple[service.LengthLife, ...]
    shells: ShellResult | None
    weakest_link: LinkResult | None
    load: service.LoadResult | None
    population: PopulationResult | None
    design: service.DesignResult | None
    water_tree: service.WaterTreeResult | None
    warnings: tuple[str, ...]
    assumptions: tuple[str, ...]
    sources: tuple[str, ...]
    inputs: dict[str, Any]
    study: Study = field(repr=False, metadata=INTERNAL)


def run(study: StudyLike, overrides: Mapping[str, Any] | None = None, *, progress: Progress = quiet) -> RunResult:
    """Compute everything that a study holds. The first two arguments are those of `load_study`."""
    study = load_study(study, overrides)
    lives = compute_lives(study, study.case, progress)
    defects = describe_defects(study, lives.probe)
    life, error, governed_by = lives.first
    return RunResult(
        study.title,
        lives.outcome,
        life,
        error,
        governed_by,
        lives.solves,
        defects,
        lives.growth,
        service.life_per_length(study, lives),
        lives.shells,
        lives.link,
        service.load_result(study, lives, progress),
        lives.population,
        service.design_result(study, lives, progress),
        service.water_tree_result(study, defects),
        tuple(dict.fromkeys(notes.warnings(study, lives, defects))),
        tuple(notes.assumptions(study, lives)),
        tuple(dict.fromkeys(notes.sources(study, lives))),
        study.inputs(),
        study,
    )
