"""Turns any result into its summary and its files."""

import importlib
import io
from pathlib import Path
from typing import Any, Literal

from fem_ageing.foundation.progress import Progress, quiet
from fem_ageing.foundation.results import Result
from fem_ageing.output.folder import csv_bytes, write_files
from fem_ageing.output.page import Page, Rows


def _layout(result: Result) -> Any:
    """The module that lays a kind of result out. It has `page`.

    It may have `tables` that are saved as CSV, `frames` that are not, other `files`, and a `report` of its own.
    """
    folder = "fits." if hasattr(result, "reading") else "drawings." if result.kind == "regions" else ""
    return importlib.import_module(f"fem_ageing.output.pages.{folder}{result.kind.replace('-', '_')}")


def file_names(kind: str) -> tuple[str, str]:
    """Of a command's JSON file and report."""
    return ("result.json", "report.html") if kind == "run" else (f"{kind}.json", f"{kind}.html")


def page_of(result: Result) -> Page:
    page: Page = _layout(result).page(result)
    return page


def tables_of(result: Result, kind: Literal["tables", "frames"] = "tables") -> dict[str, Rows]:
    layout = _layout(result)
    return getattr(layout, kind)(result) if hasattr(layout, kind) else {}


def summary(result: Result) -> str:
    """Give the text that the command prints for a result.

    Parameters
    ----------
    result : Result
        Of any analysis.

    Returns
    -------
    str
        Lines of up to 110 characters.

    Examples
    --------
    >>> fa.summary(fa.run("epr-void")).splitlines()[1]
    'Fail, by discharge: void 0 discharges from 6.14 kV, and the service voltage is 15 kV.'
    """
    from rich.console import Console

    from fem_ageing.output.terminal import show

    stream = io.StringIO()
    show(page_of(result), Console(file=stream, width=110, color_system=None))
    return "\n".join(line.rstrip() for line in stream.getvalue().splitlines())


def save(result: Result, folder: str | Path, *, report: bool = True, progress: Progress = quiet) -> list[Path]:
    """Write a result's JSON, its data files and its report: all of them or none.

    Parameters
    ----------
    result : Result
        Of any analysis.
    folder : str or Path
        It is made if need be. A file that fem-ageing did not write is never replaced.
    report : bool, default True
        Whether to write the HTML report and its pictures.
    progress : callable, optional
        Called with the task in hand and the fraction of it that is done.

    Returns
    -------
    list of Path
        The files.

    Examples
    --------
    >>> [path.name for path in fa.save(fa.run("cooper-xlpe"), "results", report=False)]
    ['shells.csv', 'result.json']
    """
    layout, (json_name, report_name) = _layout(result), file_names(result.kind)
    files: dict[str, bytes] = layout.files(result) if hasattr(layout, "files") else {}
    files |= {f"{name}.csv": csv_bytes(*table) for name, table in tables_of(result).items()}
    if hasattr(layout, "report"):
        files |= layout.report(result) if report else {}
    elif report:
        from fem_ageing.output.html import render

        files |= render(layout.page(result.for_report()), report_name, progress)
    return write_files(Path(folder), result.kind, files | {json_name: (result.to_json() + "\n").encode()})
