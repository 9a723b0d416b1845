"""The command that lists and copies the bundled studies and tables."""

from pathlib import Path
from typing import Annotated

import typer

from fem_ageing.cli.common import Json, exit_status, print_json
from fem_ageing.foundation.errors import InputError, suggest
from fem_ageing.reading import bundled

QUESTIONS = {
    "How long will my cable last?": "datasheet-132kv datasheet-132kv-voids datasheet-epr-void void-population",
    "What does a defect do?": (
        "epr-void sphere channel floating-void quiet-void elliptical-void traced-void several-voids protrusion "
        "contaminants"
    ),
    "What does partial discharge tell me?": "discharging-void routine-test surge",
    "What do load, DC and the construction change?": (
        "load-cycle daily-load dc-cable dc-void layered eccentric cooper-xlpe"
    ),
    "What is the field in a joint, or in a lab's specimen?": (
        "joint termination dc-joint belted-cable three-core sleeve-sheet grading-ring plaque-void needle"
    ),
    "Is my joint or termination covered by a test?": "joint-longer outdoor-termination",
    "What do non-linear grading and DC switching do?": "graded-termination dc-switching",
    "What does a void do in a joint, or in a three-core cable?": "joint-void three-core-void",
    "Which input matters?": "cao-sweep uncertain-void",
    "What does a table of test data look like?": "cao-epr-films marungsri-xlpe-films simulated-plaques cao-inception",
    "What does the outline of a void look like?": "void-outline",
}


def _copy(source: Path, path: Path | None) -> list[Path]:
    target = path or Path()
    if target.is_dir() or not target.suffix:
        target /= source.name
    copies = {target: source} | {target.parent / each.name: each for each in bundled.companions(source)}
    for copy, original in list(copies.items()):
        if copy != target and copy.is_file() and copy.read_bytes() == original.read_bytes():
            del copies[copy]
        elif copy.exists() or copy.is_symlink():
            raise InputError(f"{copy}: exists already, and is not overwritten; give another path")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        for copy, original in copies.items():
            with copy.open("xb") as stream:
                stream.write(original.read_bytes())
    except OSError as error:
        raise InputError(f"{target}: cannot be written ({error.strerror}); give another path") from None
    return list(copies)


def new(
    name: Annotated[str | None, typer.Argument(help="A bundled study or table.")] = None,
    path: Annotated[Path | None, typer.Argument(help="The file or folder to copy it to.")] = None,
    as_json: Json = False,
) -> None:
    """Copy a bundled study or table to edit; without a name, list them."""
    with exit_status():
        studies, tables = bundled.bundled(".toml"), bundled.bundled(".csv")
        if name is None:
            listed = {
                kind: {key: bundled.description(each) for key, each in group.items()}
                for kind, group in (("studies", studies), ("tables", tables))
            }
            if as_json:
                print_json(listed)
            for question, names in () if as_json else QUESTIONS.items():
                texts = listed["studies"] | listed["tables"]
                typer.echo("\n".join([question, *(f"  {key:<22}{texts[key]}" for key in names.split()), ""]))
        elif source := (studies | tables).get(name):
            written = [str(each) for each in _copy(source, path)]
            print_json({"files": written}) if as_json else typer.echo(f"Wrote {', '.join(written)}")
        else:
            raise InputError(f"there is no bundled study or table '{name}'. {suggest(name, studies | tables)}")
