"""Every reference value and closed form, at the tolerance that `validate` states for it."""

import statistics

import pytest

from fem_ageing.analyses.validate import validate as module
from fem_ageing.analyses.validate.check import CLOSED_FORM, compare
from fem_ageing.fields.reader import forget_solves
from fem_ageing.laws.catalogue.cavity import Electromechanical
from fem_ageing.output.pages.validate import to_markdown
from solvers.field import Field
from support import ROOT, cli, cli_json

REFERENCE = "Void growth: the reference case"


def rows_of(markdown):
    """Without the computed digits, which may differ between machines."""
    lines = markdown.split("## The evidence")[1].split("\n## ", 1)[1].splitlines()
    cells = (line.split(" | ") for line in lines if line.startswith("| "))
    return {(*row[:2], *(each for each in row[3:] if each.startswith(("agrees", "known", "not")))) for row in cells}


@pytest.mark.parametrize("group", module.GROUPS)
def test_the_figures_agree_and_the_manual_lists_them(group):
    checks = tuple(module.run_group(group))
    assert [check for check in checks if check.verdict == "mismatch"] == []
    assert any(check.verdict == "agrees" for check in checks)
    assert all(check.obtained and (check.reason or check.verdict == "agrees") for check in checks)
    for check in checks:
        neighbours = [each.tolerance for each in checks if each.kind == check.kind and each.tolerance > 0]
        assert check.reason or check.tolerance <= 2 * statistics.median(neighbours), check.name
    manual = (ROOT / "docs/validation.md").read_text(encoding="utf-8")
    assert rows_of(to_markdown(module.Validation.of(checks))) <= rows_of(manual)


def test_measurements_come_first_with_their_misses_and_each_kind_is_counted(monkeypatch):
    monkeypatch.setattr(module, "GROUPS", {name: module.GROUPS[name] for name in ("Life laws", "Cooper's cable")})
    found = cli_json("validate")
    fitted, predicted = found["checks"][:2]
    assert (fitted["kind"], fitted["verdict"], predicted["verdict"]) == ("measurement", "agrees", "not reproduced")
    assert predicted["reason"].startswith("11 times too short")
    assert (found["counts"]["measurement"], sum(found["counts"].values())) == (2, len(found["checks"]))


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
    verdicts = {check["name"]: check["verdict"] for check in cli_json("validate", status=1)["checks"]}
    assert verdicts["Life, round"] == "mismatch"
    assert "FAILED" in cli("validate").stdout


def test_a_reported_error_must_cover_the_difference():
    assert compare("", CLOSED_FORM, 1.0, 1.0005, 1e-3, error=6e-4).verdict == "agrees"
    assert compare("", CLOSED_FORM, 1.0, 1.0005, 1e-3, error=4e-4).verdict == "mismatch"
    assert compare("", CLOSED_FORM, 1.0, None, 1e-3).verdict == "mismatch"
