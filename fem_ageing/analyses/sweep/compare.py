"""Several studies side by side. Each is a case, as in a sweep."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from fem_ageing.analyses.run.run import RunResult
from fem_ageing.analyses.sweep.case import Answer, answer_of, attempt
from fem_ageing.analyses.sweep.sweep import Row
from fem_ageing.foundation.arrays import Array
from fem_ageing.foundation.cores import on_all_cores
from fem_ageing.foundation.errors import InputError
from fem_ageing.foundation.progress import Progress, quiet
from fem_ageing.foundation.results import INTERNAL, Result
from fem_ageing.reading.study.loading import load_study
from fem_ageing.reading.study.study import Study, StudyLike

MOST_STUDIES = 12
_NOT_INPUTS = ("title", "format", "report", "resolved_layers")


class Curve(NamedTuple):
    x_label: str
    y_label: str
    x: Array
    y: Array


@dataclass(frozen=True, slots=True, kw_only=True)
class ComparedRow(Row):
    title: str
    name: str
    """Short, and not that of any other row."""


@dataclass(frozen=True)
class Difference:
    key: str
    values: tuple[Any, ...]
    """For each study; None where it has no such key."""


@dataclass(frozen=True)
class Comparison(Result):
    kind = "compare"

    rows: tuple[ComparedRow, ...]
    differences: tuple[Difference, ...]
    warnings: tuple[str, ...]
    curves: tuple[list[Curve], ...] = field(repr=False, metadata=INTERNAL)


def _leaves(value: Any, key: str = "") -> Iterator[tuple[str, Any]]:
    if isinstance(value, list) and value and all(isinstance(each, Mapping) for each in value):
        value = dict(enumerate(value))
    if isinstance(value, Mapping):
        for name, each in value.items():
            yield from _leaves(each, f"{key}.{name}".lstrip("."))
    elif value not in ([], ""):
        yield key, value


def _inputs(study: Study) -> tuple[dict[str, Any], dict[str, Any]]:
    """Each key's value in the program's own units; and as the study spells it, where it sets the key itself."""
    inputs = study.inputs()
    found = dict(_leaves({key: each for key, each in inputs.items() if key not in _NOT_INPUTS}))
    found = {key: each for key, each in found.items() if not key.startswith("qualification.tested.")}
    for index, layer in enumerate(inputs["resolved_layers"]):
        laws = [*layer["growth_laws"], *filter(None, [layer.get("shell_law")])]
        for law in (each for each in laws if f"{study.substances[index].where}.{each['law']}.file" in found):
            found |= _leaves(law["parameters"], f"{study.substances[index].where}.{law['law']}")
    return found, {key: each for key, each in _leaves(study.data) if isinstance(each, str | int | float)}


def _differences(studies: Sequence[Study]) -> Iterator[Difference]:
    inputs = [_inputs(each) for each in studies]
    for key in dict.fromkeys(key for resolved, _ in inputs for key in resolved):
        values = [resolved.get(key) for resolved, _ in inputs]
        spelled = [given.get(key) for _, given in inputs]
        present = [each for each in values if each is not None]
        is_only_default = not any(spelled) and all(each == present[0] for each in present)
        if any(each != values[0] for each in values) and not is_only_default:
            yield Difference(key, tuple(text or value for text, value in zip(spelled, values, strict=True)))


def _curves(result: RunResult) -> Iterator[Curve]:
    if result.growth and 0 < result.growth.life_s < math.inf:
        steps = result.growth.trajectory.steps
        lengths = [max(map(steps.state(step).extent, dict(steps.tips))) for step in range(len(steps))]
        yield Curve("time (s)", "length of the longest cavity (mm)", steps.times[:, 0], np.array(lengths))
    if result.shells and result.study.is_cable:
        profile = result.shells.profile
        yield Curve("radius (mm)", "field (kV/mm)", np.array(profile.radius_mm), np.array(profile.field_kV_per_mm))
    if result.drawing and result.drawing.interfaces:
        seam = max(result.drawing.interfaces, key=lambda each: np.nan_to_num(each.peak_tangential_away_kV_per_mm))
        label = "field along the most stressed interface (kV/mm)"
        yield Curve("distance along it (mm)", label, seam.distance_mm, seam.tangential_field_kV_per_mm)


def _evaluate(study: Study) -> tuple[Answer, list[Curve]]:
    result = attempt(study)
    return (answer_of(result), list(_curves(result))) if isinstance(result, RunResult) else (result, [])


def _names(studies: Sequence[Study]) -> list[str]:
    stems = [Path(each.name).stem if each.name != "study" else each.title for each in studies]
    return stems if len(set(stems)) == len(stems) else [f"{index}: {stem}" for index, stem in enumerate(stems)]


def compare(
    studies: Sequence[StudyLike], overrides: Mapping[str, Any] | None = None, *, progress: Progress = quiet
) -> Comparison:
    """Run two or more studies, and set them side by side.

    Parameters
    ----------
    studies : sequence
        From 2 to 12. Each is a study file, a bundled name, a mapping of the file's keys, or what `load_study` gave.
    overrides : mapping, optional
        Single keys to set in all of them, as for `load_study`.
    progress : callable, optional
        Called with the task in hand and the fraction of it that is done.

    Returns
    -------
    Result
        Each of its `rows` has a `title`, a `verdict` and `life_s`, and the other members of a sweep's row. Each of its
        `differences` has a `key`, and its `values` in the studies.

    Examples
    --------
    >>> channel = fa.load_study("epr-void", {"growth.shape": "channel"})
    >>> [each.key for each in fa.compare(["epr-void", channel]).differences]
    ['growth.shape']
    """
    if isinstance(studies, str | Path | Mapping | Study) or not 2 <= len(studies) <= MOST_STUDIES:
        raise InputError(f"give a list of 2 to {MOST_STUDIES} studies; for more cases, use a sweep")
    loaded = [load_study(each, overrides) for each in studies]
    differences = tuple(_differences(loaded))
    answers = on_all_cores(_evaluate, loaded, lambda part: progress("Running the studies", part))
    rows, warnings = [], list[str]()
    for index, (study, name, (answer, _)) in enumerate(zip(loaded, _names(loaded), answers, strict=True)):
        warnings += [f"{name}: {each}" for each in answer.get("warnings", ())]
        values = {each.key: each.values[index] for each in differences}
        rows.append(ComparedRow.of(values, answer, title=study.title, name=name))
    return Comparison(tuple(rows), differences, tuple(warnings), tuple(curves for _, curves in answers))
