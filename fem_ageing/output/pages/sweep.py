"""The page and the table of `sweep`."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from fem_ageing.analyses.lives.mechanism import Cause
from fem_ageing.analyses.sweep.case import Status
from fem_ageing.analyses.sweep.grid import in_common_unit
from fem_ageing.analyses.sweep.sweep import Row, SweepResult
from fem_ageing.analyses.verdict.decision import Decision
from fem_ageing.analyses.verdict.sentences.life_text import shown_life
from fem_ageing.foundation.errors import InputError
from fem_ageing.foundation.results import plain
from fem_ageing.foundation.rounding import number, percent
from fem_ageing.output.page import Block, Grid, Page, Plot, Rows, Section, duration, limits
from fem_ageing.output.plots import rounded, sweeps

_COLUMNS = {
    "status": "status",
    "outcome": "outcome",
    "life_s": "life [s]",
    "life_error_s": "life error [s]",
    "governed_by": "governed by",
    "void_field_kV_per_mm": "void field [kV/mm]",
    "inception_voltage_kV": "inception voltage [kV]",
    "shell_life_s": "shell life [s]",
    "solves": "solves",
    "reason": "reason",
}
_VERDICT_COLUMNS = {
    "standing": "verdict standing",
    "life_s": "verdict life [s]",
    "meets_period": "meets period",
    "settled": "settled",
    "failure_probability": "failure probability",
    "headline": "verdict",
    "decision": "decision",
}
_MOST_LISTED = 600


def _text(value: Any) -> str:
    return "+".join(map(str, value)) if isinstance(value, list | tuple) else str(value)


def _shown(value: Any) -> str:
    return rounded(_text(value))


def _variables(cases: Sequence[Mapping[str, Any]]) -> list[sweeps.Variable]:
    found = []
    for key in cases[0]:
        texts = [_text(case[key]) for case in cases]
        try:
            numbers, unit = in_common_unit(distinct := list(dict.fromkeys(texts)))
            lookup = dict(zip(distinct, numbers, strict=True))
            found.append(sweeps.Variable(key, texts, np.array([lookup[text] for text in texts]), unit))
        except InputError:
            found.append(sweeps.Variable(key, texts, None, ""))
    return found


def _plots(cases: Sequence[Mapping[str, Any]], lives: np.ndarray) -> Iterator[Block]:
    if not cases or not (np.isfinite(lives[:, 0]) & (lives[:, 0] > 0)).any():
        return
    variables = [each for each in _variables(cases) if len(set(each.texts)) > 1]
    for along in variables[:4]:
        if sweeps.series_along(along, variables):
            caption = f"Life against {along.key}. A case without a finite life in its verdict has no point."
            yield Plot(caption, partial(sweeps.curves, along=along, variables=variables, lives=lives))
    numeric = [each for each in variables if each.numbers is not None]
    if len(numeric) > 1 and len(set(numeric[0].texts)) * len(set(numeric[1].texts)) <= len(cases):
        caption = (
            "Life map"
            + (", with the shortest life over the other keys" if len(variables) > 2 else "")
            + ". Blank: infinite, or no result."
        )
        yield Plot(caption, partial(sweeps.life_map, first=numeric[0], second=numeric[1], lives=lives[:, 0]), 4.2)


def _verdict_life(row: Row) -> float:
    return row.verdict.life_s if row.verdict and row.verdict.life_s is not None else np.nan


def _judged(row: Row) -> tuple[str, str, str]:
    """The decision, its reason and the life."""
    if not (verdict := row.verdict):
        return row.status, "–", "–"
    life = "none" if verdict.life_s is None else f"{shown_life(verdict.life_s, verdict.standing)} ({verdict.standing})"
    life += "" if row.converged in (None, True) else ", not converged"
    life += ", with the worst void that passes" if verdict.governed_by == Cause.ESCAPED_VOID else ""
    return str(verdict.decision), verdict.headline.partition(" ")[2], life


def _sections(result: SweepResult) -> Iterator[Section]:
    lives = np.array([np.nan if row.life_s is None else row.life_s for row in result.rows])
    if spreads := result.uncertainty:
        rows = [
            (
                *map(_shown, each.values.values()),
                duration(each.median_s),
                limits(each.limits_s, duration),
                percent(each.never_fails),
            )
            for each in spreads[:_MOST_LISTED]
        ]
        first, blocks = spreads[0], list[Block]()
        blocks.append(Grid((*result.keys, "Median life", f"{result.confidence:.0%} limits", "Never fails"), rows))
        bands = [tuple(limits(band, duration) for band in first.sampling_limits_s)]
        blocks.append(
            Grid(
                ("Lower limit", "Median", "Upper limit"),
                bands,
                False,
                f"Where each may lie, for a sample of {first.samples}.",
            )
        )
        yield (
            "Uncertainty",
            [
                *blocks,
                *_plots(
                    [each.values for each in spreads], np.array([(each.median_s, *each.limits_s) for each in spreads])
                ),
            ],
        )
        if first.ranking:
            row_values = np.array(
                [
                    life
                    for life, row in zip(lives, result.rows, strict=True)
                    if all(row.values[k] == v for k, v in first.values.items())
                ]
            )
            yield (
                "Which input matters" + (", at the grid's first point" if result.keys else ""),
                [
                    Grid(
                        ("Input", "Share of the variance of ln life"),
                        [(each.input, f"{each.share:.1%}") for each in first.ranking],
                    ),
                    Plot(
                        "The distribution of the life, and each input's share in it.",
                        partial(sweeps.spread, found=first, lives=row_values),
                    ),
                ],
            )
    else:
        yield (
            "Life",
            list(_plots([row.values for row in result.rows], np.array([[*map(_verdict_life, result.rows)]]).T)),
        )
        rows = [
            (
                *map(_shown, row.values.values()),
                *_judged(row),
                number(row.inception_voltage_kV),
            )
            for row in result.rows[:_MOST_LISTED]
        ]
        header = *result.keys, "Decision", "Reason", "Life", "Inception (kV)"
        yield "Cases", [Grid(header, rows, decision_column=len(result.keys))]
    if bad := [
        (str(index), row.status, row.reason or "") for index, row in enumerate(result.rows) if row.status != Status.OK
    ]:
        yield "Cases without a result", [Grid(("Case", "Status", "Reason"), bad[:_MOST_LISTED])]


def page(result: SweepResult) -> Page:
    counts = {
        "computed": result.computed - result.failed,
        "reused": result.reused,
        "invalid": result.invalid,
        "failed": result.failed,
    }
    headline = (
        f"{len(result.rows):,} cases: "
        + ", ".join(f"{count:,} {name}" for name, count in counts.items() if count)
        + "."
    )
    decisions = Counter(row.verdict.decision for row in result.rows if row.verdict)
    if decisions:
        headline += f" Decisions: {', '.join(f'{decisions[each]:,} {each}' for each in Decision if decisions[each])}."
    return Page(result.title, headline, list(_sections(result)), result.warnings, plain(result.inputs))


def tables(result: SweepResult) -> dict[str, Rows]:
    variables = _variables([row.values for row in result.rows])
    header = [
        "case",
        *(f"{each.key} [{each.unit}]" if each.unit else each.key for each in variables),
        *_COLUMNS.values(),
        *_VERDICT_COLUMNS.values(),
        "converged",
    ]
    columns = [each.texts if each.numbers is None else each.numbers.tolist() for each in variables]
    rows = (
        [
            index,
            *(column[index] for column in columns),
            *(getattr(row, name) for name in _COLUMNS),
            *(getattr(row.verdict, name, None) for name in _VERDICT_COLUMNS),
            row.converged,
        ]
        for index, row in enumerate(result.rows)
    )
    return {"sweep": (header, rows)}
