"""The page and the table of `compare`."""

from collections.abc import Iterator
from functools import partial

from fem_ageing.analyses.sweep.compare import ComparedRow, Comparison
from fem_ageing.analyses.verdict.sentences.wording import shown_value
from fem_ageing.output.page import Facts, Grid, Notes, Page, Plot, Rows, Section
from fem_ageing.output.pages.cases.sweep import case_columns, judged, shown
from fem_ageing.output.plots import sweeps


def _check(row: ComparedRow, name: str) -> str:
    for check in row.verdict.checks if row.verdict else ():
        if check.name == name:
            return str(check.decision) + (
                f": {shown_value(check.value, check.unit)}" if check.value is not None else ""
            )
    return "–"


def _plots(result: Comparison) -> Iterator[Plot]:
    names = [row.name for row in result.rows]
    for label in dict.fromkeys(curve.y_label for curves in result.curves for curve in curves):
        chosen = [next((each for each in curves if each.y_label == label), None) for curves in result.curves]
        caption = f"The {label.partition(' (')[0]}, in each study that has one."
        yield Plot(caption, partial(sweeps.side_by_side, names=names, curves=chosen), 3.2)


def page(result: Comparison) -> Page:
    rows, names = result.rows, [row.name for row in result.rows]
    checks = dict.fromkeys(check.name for row in rows if row.verdict for check in row.verdict.checks)
    differences = [
        (each.key, *("–" if value is None else shown(value)[:40] for value in each.values))
        for each in result.differences
    ]
    outcomes = [(row.name, judged(row)[0], row.reason or judged(row)[1], judged(row)[2]) for row in rows]
    left_out = [f"{row.name}: {' '.join(row.verdict.not_checked)}" for row in rows if row.verdict]
    sections: list[Section] = [
        ("Decisions and lives", [Grid(("Study", "Decision", "Reason", "Life"), outcomes, decision_column=1)]),
        ("Inputs that differ", [Grid(("Key", *names), differences) if differences else Notes(["None."], True)]),
        ("Checks", [Grid(("Check", *names), [(name, *(_check(row, name) for row in rows)) for name in checks])]),
        ("Curves", list(_plots(result))),
        ("Not checked", [Notes(left_out)]),
        ("Studies", [Facts([(row.name, row.title) for row in rows], brief=False)]),
    ]
    headline = "; ".join(f"{row.name}: {judged(row)[0]}" for row in rows)
    return Page(f"A comparison of {len(rows)} studies", f"{headline}.", sections, result.warnings, warnings_after=5)


def tables(result: Comparison) -> dict[str, Rows]:
    header, rows = case_columns(result.rows)
    named = ([row.name, row.title, *cells] for row, cells in zip(result.rows, rows, strict=True))
    differences = (
        [each.key, *(None if value is None else shown(value) for value in each.values)] for each in result.differences
    )
    return {
        "compare": (["study", "title", *header], named),
        "differences": (["key", *(row.name for row in result.rows)], differences),
    }
