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
from fem_ageing.foundation.arrays import Array
from fem_ageing.foundation.errors import InputError
from fem_ageing.foundation.results import plain
from fem_ageing.foundation.rounding import number, percent
from fem_ageing.growth.trajectory import Outcome
from fem_ageing.output.page import Block, Grid, Page, Paragraph, Plot, Rows, Section, duration, limits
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
_MOST_PANELS = 36
_NOUNS = {"layers": "layer", "events": "event", "service": "", "drawing": "", "materials": ""}


def _text(value: Any) -> str:
    return "+".join(map(str, value)) if isinstance(value, list | tuple) else str(value)


def shown(value: Any) -> str:
    return rounded(_text(value))


def _names(keys: Sequence[str], noun: str) -> dict[str, str]:
    """In plain words, such as "void radius". The number of a defect or a layer is given only where several vary."""

    def words(key: str, *, numbered: bool) -> str:
        steps = [
            (_NOUNS | {"defects": noun}).get(step, step) for step in key.split(".") if numbered or not step.isdecimal()
        ]
        return " ".join(filter(None, steps)).replace("_", " ")

    short = [words(key, numbered=False) for key in keys]
    return {key: words(key, numbered=short.count(name) > 1) for key, name in zip(keys, short, strict=True)}


def _variables(cases: Sequence[Mapping[str, Any]], noun: str = "defect") -> list[sweeps.Variable]:
    found = []
    for key, name in _names(list(cases[0]), noun).items():
        texts = [_text(case[key]) for case in cases]
        try:
            numbers, unit = in_common_unit(distinct := list(dict.fromkeys(texts)))
            lookup = dict(zip(distinct, numbers, strict=True))
            found.append(sweeps.Variable(key, name, texts, np.array([lookup[text] for text in texts]), unit))
        except InputError:
            found.append(sweeps.Variable(key, name, texts, None, ""))
    return found


def _plots(cases: Sequence[Mapping[str, Any]], lives: Array, quiet: Array, noun: str) -> Iterator[Block]:
    """`lives` is as for `sweeps.curves`. `quiet` marks the cases in which no void discharges."""
    if not cases or not (np.isfinite(lives[:, 0]) & (lives[:, 0] > 0)).any():
        return
    variables = [each for each in _variables(cases, noun) if len(set(each.texts)) > 1]
    marks = " A triangle at the top marks a case that never fails." if np.isinf(lives[:, 0]).any() else ""
    marks += " One at the bottom marks a case that fails at once." if (lives[:, 0] == 0).any() else ""
    marks += " A case without a life has no point." if np.isnan(lives[:, 0]).any() else ""
    for along in variables:
        panels = sweeps.panels_along(along, variables)
        for start in range(0, min(len(panels), _MOST_PANELS), sweeps.PANELS_IN_PLOT):
            part = panels[start : start + sweeps.PANELS_IN_PLOT]
            draw = partial(sweeps.curves, along=along, panels=part, lives=lives)
            yield Plot(f"Life against {along.name}.{marks}", draw, sweeps.height_of(len(part)))
        if len(panels) > _MOST_PANELS:
            left = sum(len(each.curves) for each in panels[_MOST_PANELS:])
            yield Paragraph(f"{left:,} more curves against {along.name} are not drawn; sweep.csv holds them.", False)
    numeric = [each for each in variables if each.numbers is not None]
    if len(numeric) > 1 and len(set(numeric[0].texts)) * len(set(numeric[1].texts)) <= len(cases):
        caption = "A map of the life" + (", the shortest over the other inputs" if len(variables) > 2 else "")
        draw = partial(sweeps.life_map, first=numeric[0], second=numeric[1], lives=lives[:, 0], quiet=quiet)
        yield Plot(f"{caption}. Grey cases never fail, and white ones have no life.", draw, 4.0)


def _ranking(result: SweepResult, noun: str) -> list[Block]:
    names = _names(result.keys, noun)
    rows = [(names.get(each.input, each.input), f"{each.share:.1%}") for each in result.ranking]
    rows.append(("inputs acting together", f"{max(1 - sum(each.share for each in result.ranking), 0):.1%}"))
    is_finite = all(0 < row.life_to_failure < np.inf for row in result.rows)
    header = "Input", f"Share of the variance of {'ln life' if is_finite else 'the rank of the life'}"
    return [Grid(header, rows, caption="Over the values of this grid. A wider range gets a greater share.")]


def judged(row: Row) -> tuple[str, str, str]:
    """The decision, its reason and the life."""
    if not (verdict := row.verdict):
        return row.status, "–", "–"
    life = "none" if verdict.life_s is None else f"{shown_life(verdict.life_s, verdict.standing)} ({verdict.standing})"
    if row.life_to_failure == np.inf and row.outcome == Outcome.NO_INCEPTION:
        life = "no void discharges"
    life += "" if row.converged in (None, True) else ", not converged"
    life += ", with the worst void that passes" if verdict.governed_by == Cause.ESCAPED_VOID else ""
    return str(verdict.decision), verdict.headline.partition(" ")[2], life


def _sections(result: SweepResult) -> Iterator[Section]:
    lives = np.array([np.nan if row.life_s is None else row.life_s for row in result.rows])
    kinds = {
        str(each.get("kind", "void")).lower() for each in result.inputs.get("defects", ()) if isinstance(each, Mapping)
    }
    noun = kinds.pop() if len(kinds) == 1 else "defect"
    if spreads := result.uncertainty:
        rows = [
            (
                *map(shown, each.values.values()),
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
                    [each.values for each in spreads],
                    np.array([(each.median_s, *each.limits_s) for each in spreads]),
                    np.zeros(len(spreads), bool),
                    noun,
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
        quiet = np.array([row.outcome == Outcome.NO_INCEPTION for row in result.rows])
        shown_lives = np.array([[row.life_to_failure] for row in result.rows])
        yield "Life", list(_plots([row.values for row in result.rows], shown_lives, quiet, noun))
        yield "Which input matters", _ranking(result, noun) if result.ranking else []
        rows = [
            (
                *map(shown, row.values.values()),
                judged(row)[2],
                number(row.inception_voltage_kV),
                *judged(row)[:2],
            )
            for row in result.rows[:_MOST_LISTED]
        ]
        names = [name.capitalize() for name in _names(result.keys, noun).values()]
        header = *names, "Life", "Inception (kV)", "Decision", "Reason"
        yield "Cases", [Grid(header, rows, decision_column=len(result.keys) + 2)]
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
    return Page(
        result.title, headline, list(_sections(result)), result.warnings, plain(result.inputs), warnings_after=2
    )


def case_columns(rows: Sequence[Row]) -> Rows:
    header = [*_COLUMNS.values(), *_VERDICT_COLUMNS.values(), "converged"]
    cells = (
        [
            *(getattr(row, name) for name in _COLUMNS),
            *(getattr(row.verdict, name, None) for name in _VERDICT_COLUMNS),
            row.converged,
        ]
        for row in rows
    )
    return header, cells


def tables(result: SweepResult) -> dict[str, Rows]:
    variables = _variables([row.values for row in result.rows])
    keys = [f"{each.key} [{each.unit}]" if each.unit else each.key for each in variables]
    columns = [each.texts if each.numbers is None else each.numbers.tolist() for each in variables]
    header, cells = case_columns(result.rows)
    rows = ([index, *(column[index] for column in columns), *each] for index, each in enumerate(cells))
    return {"sweep": (["case", *keys, *header], rows)}
