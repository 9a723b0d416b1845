"""The table of checks, which `run` and `diagnose` share, and the table of stresses behind it."""

from fem_ageing.analyses.lives.drawing import DrawingResult
from fem_ageing.analyses.run.run import RunResult
from fem_ageing.analyses.verdict.checks.table import Ground
from fem_ageing.analyses.verdict.sentences.wording import Check, shown_limit, shown_value
from fem_ageing.analyses.verdict.verdict import StressRow, Verdict
from fem_ageing.foundation.rounding import number
from fem_ageing.output.page import Grid, Section

_EVIDENCE: dict[str, str] = {
    Ground.OVER_LIMIT: "limit {}",
    Ground.WITHIN_LIMIT: "limit {}",
    Ground.FAR_OVER_BOUND: "fails above {}",
    Ground.WITHIN_BOUND: "safe up to {}",
    Ground.TESTED: "test covers {}",
    Ground.WITHIN_ERROR: "too near {}",
    Ground.NONE: "none above {}",
}


def _place(row: Check | StressRow, drawing: DrawingResult | None) -> str:
    return f"{row.place} at {drawing.place(row.at_mm)} mm" if drawing and row.at_mm else row.place


def checks_section(verdict: Verdict, drawing: DrawingResult | None = None) -> Section:
    rows = [
        (
            each.name,
            str(each.decision),
            shown_value(each.value, each.unit),
            shown_limit(None if each.value is None and not each.unit else each.limit, each.unit),
            f"{_place(each, drawing)}, {each.state}\n{each.text} {each.action}".strip(),
        )
        for each in verdict.checks
    ]
    header = ("Check", "Decision", "Value", "Limit", "Place and state; finding; what to do")
    return "Checks", [Grid(header, rows, decision_column=1)]


def _stress_table(result: RunResult) -> Grid:
    has_test = any(each.tested_kV_per_mm for each in result.stresses)
    rows = []
    for each in result.stresses:
        tested = each.tested_kV_per_mm
        beside = (number(tested, 3), number(each.field_kV_per_mm / tested, 3)) if tested else ("–", "–")
        evidence = _EVIDENCE[each.evidence].format(number(each.limit_kV_per_mm, 3)) if each.limit_kV_per_mm else "none"
        field = number(each.field_kV_per_mm, 3) + " peak" * each.is_peak
        row = each.check, f"{_place(each, result.drawing)}, {each.state}", field
        rows.append((*row, *(beside if has_test else ()), evidence, str(each.decision)))
    header = "Check", "Place and state", "Field", *(("Tested", "Ratio") if has_test else ()), "Evidence", "Decision"
    caption = "Fields are in kV/mm."
    if result.drawing:
        caption += (
            " On an interface it is the field along it, at a sharp corner that at 10 µm from it, and for a flashover "
            "the voltage over the arcing distance."
        )
    return Grid(header, rows, brief=False, caption=caption, decision_column=len(header) - 1)


def stresses_section(result: RunResult) -> Section:
    is_worth_a_table = result.drawing or result.events
    return "Stresses", [_stress_table(result)] if is_worth_a_table and result.stresses else []
