"""The page of `validate`, which is also a page of the manual."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby

from fem_ageing.analyses.validate.check import Agreement, Check, Kind
from fem_ageing.analyses.validate.validate import Validation
from fem_ageing.foundation.rounding import number
from fem_ageing.output.page import Block, Grid, Notes, Page, Section

_KINDS = {
    Kind.MEASUREMENT: ("Measurements", "Measured", "whether a life law or the model of discharge predicts"),
    Kind.PUBLISHED: ("Figures that a paper computed", "Printed", "that we read the paper as its author meant it"),
    Kind.CLOSED_FORM: ("Closed forms", "Exact", "that the fields are solved correctly"),
    Kind.OTHER_SOLVER: ("Other solvers", "Other solver", "that the model is solved correctly"),
    Kind.OWN_FORMULA: ("Our own formulas", "Formula", "only that a formula is programmed correctly"),
}
_LEAD = (
    "No life here has been checked against cables that failed from a known void. A measured life or charge agrees "
    "within a factor of two, and a measured voltage within 20%. A miss is shown but does not fail the command. "
    "Any other value agrees within its "
    "tolerance, which is never less than its own rounding; an error that the product states must cover the "
    "difference too."
)


def _grid(group: str, checks: Sequence[Check], notes: list[str]) -> Grid:
    """A reason is added to `notes`, and its row gets the number."""
    kind, rows = checks[0].kind, list[tuple[str, ...]]()
    for check in checks:
        name = f"{check.name} ({check.unit})" if check.unit else check.name
        if kind == Kind.MEASUREMENT:
            rows.append((name, number(check.published, 5), number(check.computed, 3), check.verdict, check.reason))
            continue
        notes += [check.reason] if check.reason and check.reason not in notes else []
        rows.append(
            (
                name,
                number(check.published, 7),
                number(check.computed, 6),
                "0" if abs(check.difference) < 1e-7 else f"{check.difference:+.1e}",
                "–" if math.isnan(check.tolerance) else f"{check.tolerance:.1e}",
                check.verdict + (f" ({notes.index(check.reason) + 1})" if check.reason else ""),
            )
        )
    rest = ("Verdict", "By how much") if kind == Kind.MEASUREMENT else ("Difference", "Tolerance", "Verdict")
    return Grid((group, _KINDS[kind][1], "Computed", *rest), rows, whole=True)


def _blocks(checks: Sequence[Check]) -> Iterator[Block]:
    yield Notes(list(dict.fromkeys(check.obtained for check in checks)), brief=True)
    for group, found in groupby(checks, lambda check: check.group):
        remaining, notes = list(found), list[str]()
        sources = "; ".join(dict.fromkeys(each.source for each in remaining if each.kind in list(Kind)[:2]))
        yield _grid(group, remaining, notes)
        if items := ([f"From {sources}."] if sources else []) + [f"({k}) {text}" for k, text in enumerate(notes, 1)]:
            yield Notes(items, brief=True)


def page(result: Validation) -> Page:
    kinds = {kind: list(found) for kind, found in groupby(result.checks, lambda check: check.kind)}
    rows = []
    for kind, checks in kinds.items():
        counts = Counter(check.verdict for check in checks)
        tally = ", ".join(f"{counts[each]} {each}" for each in Agreement if counts[each])
        rows.append((_KINDS[kind][0], str(len(checks)), tally.replace("agrees", "agree"), _KINDS[kind][2]))
    sections: list[Section] = [("The evidence", [Grid(("Compared with", "Checks", "Outcome", "They show"), rows)])]
    sections += [(_KINDS[kind][0], list(_blocks(checks))) for kind, checks in kinds.items()]
    measured = [check.verdict == Agreement.AGREES for check in kinds.get(Kind.MEASUREMENT, ())]
    rest = Counter(check.verdict for check in result.checks if check.kind != Kind.MEASUREMENT)
    agreed, failed = rest[Agreement.AGREES], rest[Agreement.MISMATCH]
    headline = (
        f"Of {len(measured)} measured values, {sum(measured)} are met. Of {rest.total()} checks "
        f"of the arithmetic, {agreed} agree, {rest.total() - agreed - failed} differ from a paper for a stated "
        f"reason, and {f'{failed} FAILED' if failed else 'none failed'}."
    )
    return Page("Validation", headline, sections, lead=_LEAD)


def to_markdown(result: Validation) -> str:
    laid_out = page(result)
    lines = [
        f"# {laid_out.title}",
        "",
        f"**{laid_out.headline}**",
        "",
        f"{_LEAD} `fem-ageing validate` writes this page.",
    ]
    for heading, blocks in laid_out.sections:
        lines += ["", f"## {heading}"]
        for block in blocks:
            if isinstance(block, Grid):
                rows = block.header, ["---"] * len(block.header), *block.rows
                lines += ["", *(f"| {' | '.join(row)} |" for row in rows)]
            elif isinstance(block, Notes):
                lines += ["", *(f"- {item}" for item in block.items)]
    return "\n".join(lines) + "\n"
