"""A sweep from start to finish."""

import math
import re
from collections.abc import Generator, Iterator, Mapping, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np

from fem_ageing.analyses.sweep import cluster, grid, processes
from fem_ageing.analyses.sweep.case import Answer, Job, Status, case_key, evaluate, failure
from fem_ageing.analyses.sweep.ranking import rank_grid
from fem_ageing.analyses.sweep.store import Store, open_store
from fem_ageing.analyses.sweep.uncertainty import Influence, Spread, draw_sample, spread_of
from fem_ageing.analyses.verdict.verdict import Verdict
from fem_ageing.foundation.errors import InputError, within
from fem_ageing.foundation.progress import Progress, quiet
from fem_ageing.foundation.results import Result
from fem_ageing.foundation.rounding import LONGEST_SHOWN
from fem_ageing.growth.trajectory import Outcome
from fem_ageing.reading.keys.overrides import with_overrides
from fem_ageing.reading.keys.parsing import parse_study, refuse_unknown_keys
from fem_ageing.reading.keys.schema import FORMAT
from fem_ageing.reading.study.loading import build_study, read_source
from fem_ageing.reading.study.specimen import read_specimen
from fem_ageing.reading.study.study import StudyLike
from fem_ageing.reading.textfile import check_format

_LARGEST_BATCH = 64
_MOST_WARNINGS = 20
_NEVER_FAILS = (Outcome.NO_INCEPTION, Outcome.BELOW_THRESHOLD)


@dataclass(frozen=True, slots=True)
class Row:
    """One case. The void's figures are those of the void that discharges first."""

    values: dict[str, Any]
    status: Status
    reason: str | None = None
    outcome: str | None = None
    life_s: float | None = None
    life_error_s: float | None = None
    governed_by: str | None = None
    void_field_kV_per_mm: float | None = None
    inception_voltage_kV: float | None = None
    shell_life_s: float | None = None
    solves: int | None = None
    verdict: Verdict | None = None
    converged: bool | None = None

    @classmethod
    def of(cls, values: dict[str, Any], answer: Answer, **more: Any) -> Self:
        members = {name: each for name, each in answer.items() if name not in ("warnings", "verdict")}
        return cls(
            values, **members, **more, verdict=Verdict.from_dict(answer["verdict"]) if "verdict" in answer else None
        )

    @property
    def life_to_failure(self) -> float:
        """The verdict's life; infinite where that does not limit the part, and NaN where there is none."""
        if self.verdict is None or self.verdict.life_s is None:
            return math.inf if self.outcome in _NEVER_FAILS else math.nan
        is_quiet = self.outcome in _NEVER_FAILS and self.verdict.life_s >= LONGEST_SHOWN
        return math.inf if is_quiet else self.verdict.life_s


@dataclass(frozen=True)
class SweepResult(Result):
    kind = "sweep"

    title: str
    keys: tuple[str, ...]
    """Of the grid. Each row's `values` also holds the sampled keys."""
    rows: tuple[Row, ...]
    """In grid order: the last key changes fastest, and the samples faster still."""
    computed: int
    reused: int
    invalid: int
    failed: int
    confidence: float | None
    uncertainty: tuple[Spread, ...]
    """For each point of the grid."""
    warnings: tuple[str, ...]
    inputs: dict[str, Any]
    ranking: tuple[Influence, ...] = ()
    """Of the inputs of a full grid without samples."""


class _Ledger:
    """Hands out the cases that are not stored yet, and records every answer."""

    def __init__(
        self,
        source: tuple[Mapping[str, Any], str, Path],
        axes: Sequence[grid.Axis],
        store: Store,
        progress: Progress,
        tested_sizes: Mapping[str, Any],
    ) -> None:
        self._source, self._axes, self._store, self._progress = source, axes, store, progress
        self.total, self.computed, self.reused = grid.check_count(axes), 0, 0
        self._tested_sizes = tested_sizes
        self.rows: dict[int, Row] = {}
        self._keys: dict[int, str] = {}
        self._warnings: dict[str, tuple[int, int, str]] = {}

    def _record(self, index: int, answer: Answer) -> None:
        # Warnings that differ only in their numbers are listed once, as the first case in the grid has them.
        for order, warning in enumerate(answer.get("warnings", ())):
            pattern = re.sub(r"[\d.e+-]*\d( to [\d.e+-]*\d)?", "", warning)
            self._warnings[pattern] = min(self._warnings.get(pattern, (index, order, warning)), (index, order, warning))
        self.rows[index] = Row.of(grid.case_values(self._axes, index), answer)
        # Stored cases take no time, and would spoil the estimate of the time left.
        self._progress(
            f"{len(self.rows):,} of {self.total:,} cases",
            (len(self.rows) - self.reused) / max(self.total - self.reused, 1),
        )

    def batches(self, workers: int) -> Iterator[list[Job]]:
        size = min(math.ceil(self.total / workers), _LARGEST_BATCH)
        for sharing in grid.work_order(self._axes):
            batch: list[Job] = []
            for index in sharing.tolist():
                try:
                    study = build_study(
                        *self._source, grid.case_values(self._axes, index), tested_sizes=self._tested_sizes
                    )
                except InputError as error:
                    self._record(index, failure(Status.INVALID, str(error).removeprefix(f"{self._source[1]}: ")))
                    continue
                if answer := self._store.get(key := case_key(study)):
                    self.reused += 1
                    self._record(index, answer)
                    continue
                self._keys[index] = key
                batch.append((index, study))
                if len(batch) == size:
                    yield batch
                    batch = []
            if batch:
                yield batch

    def finish(self, index: int, answer: Answer) -> None:
        key = self._keys.pop(index)
        if answer["status"] == "ok":  # a failure may lie with the machine, so that a resumed sweep tries again
            self._store.put(key, answer)
        self.computed += 1
        self._record(index, answer)

    @property
    def warnings(self) -> list[str]:
        return [f"First in case {index}: {text}" for index, _, text in sorted(self._warnings.values())[:_MOST_WARNINGS]]


def _tested_sizes(data: Mapping[str, Any], axes: Sequence[grid.Axis], folder: Path) -> tuple[dict[str, Any], list[str]]:
    """The keys that lead from any case back to the cable that passed the test, and a warning where none do."""
    if "qualification" not in data or "study" in data["qualification"] or not (sizes := grid.sizes_in_file(data, axes)):
        return {}, []
    try:
        first_case = with_overrides(data, grid.case_values(axes, 0))
        read_specimen(parse_study(with_overrides(first_case, sizes | {"defects": None}))[0], folder, [], lives=True)
    except InputError:
        warning = (
            "The study file does not give the sizes of the tested cable, so each case is taken to have passed the test "
            "itself. Give the sizes in the file, or in [qualification]."
        )
        return {}, [] if {"conductor_diameter", "insulation_diameter"} <= set(data["qualification"]) else [warning]
    return sizes, []


def _here(batches: Iterator[list[Job]]) -> Generator[tuple[int, Answer], None, None]:
    for batch in batches:
        for index, study in batch:
            yield index, evaluate(study)


def sweep(
    study: StudyLike,
    vary: Mapping[str, Any] | None = None,
    overrides: Mapping[str, Any] | None = None,
    *,
    samples: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    store: str | Path | None = None,
    progress: Progress = quiet,
) -> SweepResult:
    """Run a study over a grid of values, and over the samples of its uncertain inputs.

    Parameters
    ----------
    study : str, Path, mapping or Study
        A study file, a bundled name, a mapping of the file's keys, or what `load_study` gave.
    vary : mapping, optional
        For each key a list, an array, or a range such as "10 kV:30 kV:5". It adds to the study's own [sweep].
    overrides : mapping, optional
        Single keys to set, as for `load_study`.
    samples : int, optional
        Sobol samples for [uncertainty]; 0 turns the sampling off.
    workers : int, optional
        Processes; by default one for each core. 0 runs in this process, as a notebook's own laws need.
    scheduler : str, optional
        The address of a Dask scheduler to run on.
    store : str or Path, optional
        A folder in which finished cases are kept, so that the same call resumes.
    progress : callable, optional
        Called with the task in hand and the fraction of it that is done.

    Returns
    -------
    Result
        Each of its `rows` has the `values`, a `status`, `life_s` and a `verdict`. `to_frame()` gives them as a table.

    Examples
    --------
    >>> found = fa.sweep("epr-void", {"service.voltage": ["10 kV", "20 kV"]}, workers=0)
    >>> round(found.rows[0].life_s / found.rows[1].life_s)
    16
    """
    data, name, folder = read_source(study)
    if workers is not None and (not 0 <= workers <= 1024 or scheduler):
        raise InputError("`workers=`: give from 1 to 1024, and not together with `scheduler=`")
    check_format(data, FORMAT, name)
    with within(name):
        data = with_overrides(data, overrides or {})
        refuse_unknown_keys(data)
        axes = grid.read_axes(data, vary or {})
        points, sample = grid.check_count(axes), None
    keys = tuple(key for axis in axes for key in axis.keys)
    if samples or (samples is None and "uncertainty" in data):
        first = build_study(data, name, folder, grid.case_values(axes, 0))
        with within(name):
            sample = draw_sample(first, samples)
            if both := set(keys) & set(sample.axis.keys):
                raise InputError(f"{min(both)}: is both varied and uncertain; choose one")
            grid.check_count(axes := [*axes, sample.axis])
    if not axes:
        raise InputError(f'{name}: nothing varies; give `vary={{"KEY": "A,B,C"}}`, or add [sweep] or [uncertainty]')

    tested_sizes, notes = _tested_sizes(data, axes, folder)
    with ExitStack() as stack:
        client = stack.enter_context(cluster.connect(scheduler)) if scheduler else None
        ledger = _Ledger(
            (data, name, folder),
            axes,
            stack.enter_context(open_store(None if store is None else Path(store))),
            progress,
            tested_sizes,
        )
        if client:
            answers = cluster.run_on_cluster(ledger.batches(max(len(client.nthreads()), 1)), client)
        elif count := processes.available_cores() if workers is None else workers:
            answers = processes.run_in_processes(ledger.batches(count), count)
        else:
            answers = _here(ledger.batches(1))
        for index, answer in stack.enter_context(closing(answers)):
            ledger.finish(index, answer)

    rows = tuple(ledger.rows[index] for index in range(ledger.total))
    invalid, bad = sum(row.status == Status.INVALID for row in rows), sum(row.status != Status.OK for row in rows)
    spreads, warnings = [], [*notes, *ledger.warnings]
    if sample:
        lives = np.array([math.nan if row.life_s is None else row.life_s for row in rows]).reshape(points, -1)
        spreads = [spread_of(sample, grid.case_values(axes[:-1], point), each) for point, each in enumerate(lives)]
        if any(row.verdict and row.verdict.life_s != row.life_s for row in rows):
            warnings.append(
                "The limits are for the life as the laws compute it. In some samples the verdict gives another life."
            )
        warnings += (
            [f"{bad} sample(s) have no result and are left out of the limits, which biases them."] if bad else []
        )
    title = str(data.get("title") or Path(name).stem)
    return SweepResult(
        title=title,
        keys=keys,
        rows=rows,
        computed=ledger.computed,
        reused=ledger.reused,
        invalid=invalid,
        failed=bad - invalid,
        confidence=sample.confidence if sample else None,
        uncertainty=tuple(filter(None, spreads)),
        warnings=tuple(warnings),
        inputs=dict(data),
        ranking=() if sample else rank_grid(axes, np.array([row.life_to_failure for row in rows])),
    )
