"""Every reference value and closed form, at the tolerance that `validate` states for it."""

import pytest

from fem_ageing.analyses.validate import validate as module
from fem_ageing.analyses.validate.check import compare
from fem_ageing.fields.solving import forget_solves
from fem_ageing.laws.catalogue.cavity import Electromechanical
from fem_ageing.output.pages.validate import to_markdown
from solvers.field import Field
from support import ROOT, cli, cli_json

REFERENCE = "Void growth: the reference case"


def names_and_verdicts(markdown):
    cells = (line.split(" | ") for line in markdown.splitlines() if line.startswith("| "))
    return [(row[0], row[2], row[-1]) for row in cells if row[0] not in ("| Figure", "| ---")]


@pytest.mark.parametrize("group", module.GROUPS)
def test_the_figures_agree_and_the_manual_lists_them(group):
    checks = tuple(module.run_group(group))
    assert [check for check in checks if check.verdict == "mismatch"] == []
    assert any(check.verdict == "agrees" for check in checks)
    assert all(check.reason for check in checks if check.verdict != "agrees")
    section = (ROOT / "docs/validation.md").read_text(encoding="utf-8").split(f"## {group}\n")[1].split("\n## ")[0]
    assert names_and_verdicts(section) == names_and_verdicts(to_markdown(module.Validation(True, checks)))


@pytest.fixture
def one_group(monkeypatch):
    monkeypatch.setattr(module, "GROUPS", {REFERENCE: module.GROUPS[REFERENCE]})
    forget_solves()
    yield
    forget_solves()


@pytest.mark.usefixtures("one_group")
def test_known_differences_do_not_fail_the_command():
    assert {check["verdict"] for check in cli_json("validate")["checks"]} == {"agrees", "not reproduced"}


@pytest.mark.usefixtures("one_group")
@pytest.mark.parametrize(
    ("owner", "name", "factor"), [(Electromechanical, "step_length", 1.005), (Field, "tip_field", 1.001)]
)
def test_a_slightly_wrong_model_fails_the_command(owner, name, factor, monkeypatch):
    right = getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *arguments: factor * right(*arguments))
    assert cli_json("validate", status=1)["checks"][0]["verdict"] == "mismatch"
    assert "FAILED" in cli("validate").stdout


def test_a_reported_error_must_cover_the_difference():
    assert compare("", "", 1.0, 1.0005, 1e-3, error=6e-4).verdict == "agrees"
    assert compare("", "", 1.0, 1.0005, 1e-3, error=4e-4).verdict == "mismatch"
    assert compare("", "", 1.0, None, 1e-3).verdict == "mismatch"
