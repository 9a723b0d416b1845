"""The table of checks, which `run` and `diagnose` share."""

from fem_ageing.analyses.verdict.sentences.wording import shown_limit, shown_value
from fem_ageing.analyses.verdict.verdict import Verdict
from fem_ageing.output.page import Grid, Section


def checks_section(verdict: Verdict) -> Section:
    rows = [
        (
            each.name,
            str(each.decision),
            shown_value(each.value, each.unit),
            shown_limit(each.limit, each.unit),
            f"{each.text} {each.action}".strip(),
        )
        for each in verdict.checks
    ]
    return "Checks", [Grid(("Check", "Decision", "Value", "Limit", "Finding, and what to do"), rows, decision_column=1)]
