"""Imports run one way, and the public names exist."""

import ast

import pytest

import fem_ageing
from support import ROOT, python, write

FORBIDDEN = {
    "geometry": {"solvers", "fem_ageing", "skfem"},
    "solvers": {"fem_ageing", "gmsh"},
    "fem_ageing": {"gmsh", "skfem"},
}


@pytest.mark.parametrize("package", FORBIDDEN)
def test_imports_run_one_way(package):
    imported = set()
    for path in (ROOT / package).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                imported |= {name.name.partition(".")[0] for name in node.names}
            elif isinstance(node, ast.ImportFrom):
                imported.add(node.module.partition(".")[0])
    assert "numpy" in imported
    assert not imported & FORBIDDEN[package]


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
