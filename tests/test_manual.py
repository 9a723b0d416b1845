"""The manual's commands and code run as written, and it leaves nothing out."""

import os
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
import typer.main

import fem_ageing as fa
from fem_ageing.analyses.sweep.grid import model_in
from fem_ageing.cli.app import app
from fem_ageing.laws.registry import all_laws, get_law
from fem_ageing.reading.keys import schema
from fem_ageing.reading.parameters import set_names, table_keys
from support import ROOT, write

PAGES = {path.stem: path for path in (ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md")))}


def text(*pages):
    return "\n".join(PAGES[page].read_text(encoding="utf-8") for page in pages)


def blocks(page):
    return re.findall(r"^```(\w+) ?(.*?)\n(.*?)^```", text(page), re.MULTILINE | re.DOTALL)


WITH_EXAMPLES = [
    pytest.param(page, marks=[pytest.mark.from_wheel] * page.startswith("tutorial"))
    for page in PAGES
    if any(note != "not-run" for _, note, _ in blocks(page))
]


@pytest.mark.parametrize("page", WITH_EXAMPLES)
def test_the_examples_run(page):
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    output = ""
    for language, note, code in blocks(page):
        if language == "text" and note:
            command = note.split('"')[1].split()
            printed = subprocess.check_output(command, env=environment, encoding="utf-8")
            assert printed.startswith(code), printed
        elif note.startswith("title="):
            write(note.split('"')[1], code)
        elif language == "toml" and note != "not-run":
            assert (
                fa.sweep(
                    "floating-void",
                    {"service.frequency": ["50 Hz"]},
                    tomllib.loads(code) | {"defects": [{"radius": "0.1 mm", "position": "5.6 mm"}]},
                    workers=0,
                ).invalid
                == 0
            )
        elif language == "text":
            assert all(line in output for line in code.splitlines()), output
        elif note != "not-run":
            line = {"sh": ["bash", "-ec"], "python": [sys.executable, "-c"]}[language]
            done = subprocess.run([*line, code], env=environment, capture_output=True, encoding="utf-8", check=False)
            assert (done.returncode, done.stderr) == (0, ""), code
            output = done.stdout


def test_every_link_leads_somewhere():
    for page, path in PAGES.items():
        for target, anchor in re.findall(r"\]\((?!http)([^)#]+)#?([^)]*)\)", text(page)):
            assert (path.parent / target).is_file()
            headings = re.findall(r"^#+ (.*)", text(Path(target).stem), re.MULTILINE) if anchor else []
            assert not anchor or anchor in [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings]
    assert all(f"({page}.md" in text("index") for page in PAGES.keys() - {"README", "index"})


def test_the_constraints_pin_every_dependency_and_name_no_host():
    lines = (ROOT / "constraints.txt").read_text(encoding="utf-8").splitlines()[1:]
    assert all(re.fullmatch(r"[\w.-]+==[\w.+]+( ; [^:/]+)?", line) for line in lines)
    needed = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["dependencies"]
    assert {re.match(r"[\w-]+", each)[0] for each in needed} <= {line.partition("==")[0] for line in lines}


def test_every_study_key_is_described():
    sections = {part.partition("\n")[0].strip("[]"): part for part in text("study-file").split("\n## ")}
    for name, field in schema.StudyFile.model_fields.items():
        if model := model_in(field.annotation):
            keys = set(model.model_fields) - set(schema.Material.model_fields if name == "layers" else ())
            assert keys <= set(re.findall(r"`(\w+)`", sections[name])), name
        else:
            assert f"`{name}`" in sections["Top level"]
    law = get_law("crine")
    assert all(f"`{key}`" in sections["material"] for key in table_keys(law)[len(law.parameters) :])


def test_every_command_option_law_and_public_name_is_described():
    commands = typer.main.get_command(app).commands
    options = {
        option
        for each in (*commands.values(), *commands["calc"].commands.values())
        for parameter in each.params
        for option in parameter.opts
    }
    assert {each for each in options if each.startswith("--")} | set(commands) <= set(
        re.findall(r"[\w-]+", text("commands", "tables"))
    )
    laws = {name for law in all_laws() for name in (law.name, *law.aliases)}
    assert laws | set(set_names()) <= set(re.findall(r"`([\w-]+)`", text("laws")))
    assert set(fa.__all__) <= set(re.findall(r"`(\w+)", text("python")))
