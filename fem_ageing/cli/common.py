"""What the commands share: options, progress, exit status, and the delivery of a result."""

import json
import os
import re
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

import typer

from fem_ageing.cli.flags import in_flags
from fem_ageing.foundation.cores import allow_forking, is_helper
from fem_ageing.foundation.errors import ComputationError, FolderError, InputError
from fem_ageing.foundation.progress import Progress, quiet

if TYPE_CHECKING:
    from fem_ageing.foundation.results import Result

_Result = TypeVar("_Result", bound="Result")


Out = Annotated[
    Path | None, typer.Option("--out", metavar="DIR", help="Folder for the results [default: NAME-results].")
]
Json = Annotated[bool, typer.Option("--json", help="Print the result as JSON, and nothing else.")]
NoReport = Annotated[bool, typer.Option("--no-report", help="Skip the HTML report and its pictures.")]
Figures = Annotated[
    str | None, typer.Option("--figures", metavar="KIND", help="Also save each picture, as pdf, svg or png.")
]
Set = Annotated[
    list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help='Set a key, as in "service.voltage=26 kV".')
]


def assignments(items: Sequence[str] | None, option: str) -> dict[str, str]:
    from fem_ageing.reading.keys.overrides import split_assignment

    pairs = [split_assignment(item, option) for item in items or ()]
    keys = [key for key, _ in pairs]
    if option != "--set" and len(set(keys)) < len(keys):
        raise InputError(f"{option}: {max(keys, key=keys.count)} is given twice; give it once")
    return dict(pairs)


def overrides(items: Sequence[str] | None) -> dict[str, Any]:
    from fem_ageing.reading.keys.overrides import parse_value

    return {key: parse_value(value) for key, value in assignments(items, "--set").items()}


def _fail(message: str, status: int) -> typer.Exit:
    print("".join(each if each.isprintable() or each == "\n" else " " for each in message), file=sys.stderr)
    return typer.Exit(status)


@contextmanager
def exit_status() -> Iterator[None]:
    """Exit with 2 for bad input, 1 for a failed computation and 130 for Ctrl-C, and show no traceback."""
    try:
        yield
    except InputError as error:
        raise _fail(
            f"error: {in_flags(str(error))}" + (" with --out" if isinstance(error, FolderError) else ""), 2
        ) from None
    except ComputationError as error:
        raise _fail(f"failed: {error}", 1) from None
    except KeyboardInterrupt:
        raise _fail("interrupted; earlier results are intact", 130) from None
    except (typer.Exit, BrokenPipeError):
        raise
    except Exception as error:
        if os.environ.get("FEM_AGEING_DEBUG"):
            raise
        raise _fail(
            f"failed: unexpected {type(error).__name__}: {error}. Set FEM_AGEING_DEBUG=1 for a traceback.", 1
        ) from None


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A bar on standard error, if that is a terminal, with the time left for the task in hand."""
    if not sys.stderr.isatty():
        yield quiet
        return
    from rich import progress
    from rich.console import Console

    clock = progress.TimeElapsedColumn(), progress.TimeRemainingColumn(), "left"
    columns: tuple[Any, ...] = ("{task.description}", progress.BarColumn(), progress.TaskProgressColumn(), *clock)
    with progress.Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        line = bar.add_task("Starting", total=1.0)

        def show(task: str, fraction: float) -> None:
            nonlocal line
            if is_helper():
                return
            if task != bar.tasks[0].description:  # the pace of the last task says nothing of this one
                started = bar.tasks[0].start_time
                bar.remove_task(line)
                line = bar.add_task(task, total=1.0, completed=0)
                bar.tasks[0].start_time = started
            bar.update(line, completed=min(fraction, 0.999))

        yield show


def folder_for(source: str, out: Path | None) -> Path:
    return out or Path(f"{Path(source).stem[:200]}-results")


def print_json(data: Any) -> None:
    print(json.dumps(data, indent=2, allow_nan=False))


def deliver(
    kind: str,
    compute: Callable[[Progress], _Result],
    folder: Path | None,
    as_json: bool,
    no_report: bool,
    figures: str | None = None,
    frames: int | None = None,
) -> _Result:
    """Compute a result, save it in `folder` unless that is None, and print it."""
    with exit_status():
        from fem_ageing.output.folder import check_folder
        from fem_ageing.output.saving import check_figures, file_names, page_of, save

        check_figures(figures)
        if kind != "sweep":  # which has workers of its own
            allow_forking()
        if folder:
            check_folder(
                folder, file_names(kind)[: 1 if no_report else 2] + (("sweep.csv",) if kind == "sweep" else ())
            )
        with progress_bar() as progress:
            result: _Result = compute(progress) if kind == "run" else in_flags(compute(progress))
            progress("Writing the results", 1.0)
            paths = (
                save(result, folder, report=not no_report, figures=figures, frames=frames, progress=progress)
                if folder
                else []
            )
        if as_json:
            print(result.to_json())
        else:
            from rich.console import Console

            from fem_ageing.output.terminal import safe, show

            console = Console(highlight=False, width=None if sys.stdout.isatty() else 110)
            show(page_of(result), console)
            if paths:
                names = {re.sub(r"^growth-\d+", "growth-*", path.name) for path in paths}
                console.print(safe(f"\nIn {folder}: {', '.join(sorted(names))}"), soft_wrap=True)
        return result
