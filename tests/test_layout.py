"""The floors hold, only the command knows its flags, and the public names exist."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import fem_ageing
from support import ROOT, cli, python, write

PACKAGES = ("fem_ageing", "geometry", "solvers")


def test_the_import_contract_fails_on_an_upward_import():
    for name in PACKAGES:
        shutil.copytree(ROOT / name, name, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(ROOT / "pyproject.toml", ".")
    line = [Path(sys.executable).with_name("lint-imports"), "--no-cache"]
    assert subprocess.run(line, capture_output=True, check=False).returncode == 0
    write("fem_ageing/life/planted.py", "from fem_ageing.reading import bundled\n")
    assert b"fem_ageing.life.planted" in subprocess.run(line, capture_output=True, check=False).stdout


def test_no_folder_holds_more_than_a_dozen_modules_and_only_the_command_names_a_flag():
    paths = [path for name in PACKAGES for path in (ROOT / name).rglob("*.py")]
    assert max(len(list(path.parent.glob("[!_]*.py"))) for path in paths) <= 12
    assert not [
        path for path in paths if path.parent.name != "cli" and re.search("--[a-z]{2}", path.read_text("utf-8"))
    ]


def test_python_and_the_command_each_hear_of_an_option_in_their_own_terms():
    table = write("t.csv", "time [h],weight\n1,5\n2,9\n4,2\n")
    with pytest.raises(fem_ageing.InputError, match=r"^`method=`: 'x' is not known"):
        fem_ageing.weibull(table, method="x")
    assert "error: --method: 'x' is not known" in cli("weibull", table, "--method", "x").stderr
    assert 'drop it with --column "weight=ignore"' in cli("weibull", table).stderr
    assert "leave one out with --exclude only" in cli("trend", "cao-inception", "--json", "--no-report").stdout
    assert cli("run", "epr-void", "--out", table).stderr.endswith("choose another with --out\n")


def test_every_public_name_exists():
    assert all(getattr(fem_ageing, name) for name in fem_ageing.__all__)


@pytest.mark.parametrize("name", ["geometry", "solvers"])
def test_a_users_module_that_shadows_ours_is_named(name):
    write(f"{name}.py", "")
    assert f"{name}.py shadows" in python("import fem_ageing").stderr


def test_shells_and_fits_work_without_gmsh_and_growth_gives_advice():
    done = python(
        "import sys; sys.modules['gmsh'] = None; import fem_ageing as fa\n"
        "print(fa.run('cooper-xlpe').outcome, fa.fit('cao-epr-films', 'crine').law); fa.run('epr-void')"
    )
    assert done.stdout == "fails crine\n"
    assert "apt-get install libglu1-mesa" in done.stderr
