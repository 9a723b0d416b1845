"""The page of `validate`, which is also a page of the manual."""

import math
from collections import Counter
from itertools import groupby

from fem_ageing.analyses.validate.check import Check
from fem_ageing.analyses.validate.validate import Validation
from fem_ageing.foundation.rounding import number
from fem_ageing.output.page import Block, Grid, Notes, Page, Section

_INTRODUCTION = """\
This page is written by `fem-ageing validate`. It verifies the numerics. No life here has been
checked against cables that failed from a known void.

An "independent solution" was computed for this project by methods that share nothing with the product: boundary
integrals, high-order NGSolve, or the equations evaluated directly. A value agrees within the tolerance shown,
which is never less than its own rounding. Where the product reports an error, that must cover the difference too.
"""


def _row(check: Check) -> tuple[str, ...]:
    name = f"{check.name} ({check.unit})" if check.unit else check.name
    tolerance = "–" if math.isnan(check.tolerance) else f"{check.tolerance:.1e}"
    difference = "0" if abs(check.difference) < 1e-7 else f"{check.difference:+.1e}"
    return (
        name,
        check.source,
        number(check.published, 7),
        number(check.computed, 6),
        difference,
        tolerance,
        check.verdict,
    )


def page(result: Validation) -> Page:
    sections: list[Section] = []
    for group, found in groupby(result.checks, lambda check: check.group):
        checks = list(found)
        header = ("Figure", "Source", "Published", "Computed", "Difference", "Tolerance", "Verdict")
        blocks: list[Block] = [Grid(header, [*map(_row, checks)], whole=True)]
        if reasons := list(
            dict.fromkeys(f"{check.verdict.capitalize()}: {check.reason}" for check in checks if check.reason)
        ):
            blocks.append(Notes(reasons, brief=True))
        sections.append((group, blocks))
    counts = ", ".join(
        f"{verdict}: {count}" for verdict, count in Counter(check.verdict for check in result.checks).items()
    )
    return Page(
        "Validation", f"{'Passed' if result.passed else 'FAILED'}. Of {len(result.checks)} checks, {counts}.", sections
    )


def to_markdown(result: Validation) -> str:
    laid_out = page(result)
    lines = [f"# {laid_out.title}", "", _INTRODUCTION, laid_out.headline]
    for heading, blocks in laid_out.sections:
        lines += ["", f"## {heading}"]
        for block in blocks:
            if isinstance(block, Grid):
                lines += [
                    "",
                    *(f"| {' | '.join(row)} |" for row in (block.header, ["---"] * len(block.header), *block.rows)),
                ]
            elif isinstance(block, Notes):
                lines += ["", *(f"- {item}" for item in block.items)]
    return "\n".join(lines) + "\n"
