"""Turns any result into its summary and its files."""

import importlib
import io
import re
from functools import partial
from pathlib import Path
from typing import Any, Literal

from fem_ageing.foundation.cores import on_all_cores
from fem_ageing.foundation.errors import InputError
from fem_ageing.foundation.progress import Progress, quiet
from fem_ageing.foundation.results import Result
from fem_ageing.output.folder import csv_bytes, write_files
from fem_ageing.output.page import Page, Plot, Rows

FIGURE_KINDS = ("pdf", "svg", "png")
_FOLDERS = {"regions": "drawings.", "sweep": "cases.", "compare": "cases."}


def _layout(result: Result) -> Any:
    """The module that lays a kind of result out. It has `page`.

    It may have `tables` that are saved as CSV, `frames` that are not, other `files`, and a `report` of its own.
    """
    folder = "fits." if hasattr(result, "reading") else _FOLDERS.get(result.kind, "")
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


def check_figures(kind: str | None) -> None:
    if kind is not None and kind.lower() not in FIGURE_KINDS:
        raise InputError(f"`figures=`: '{kind}' is not known; use pdf, svg or png")


def _figure_files(page: Page, command: str, kind: str, progress: Progress) -> dict[str, bytes]:
    """Named by their order in the report, and by their section."""
    from fem_ageing.output import figures

    plots = [(heading, each) for heading, blocks in page.in_report for each in blocks if isinstance(each, Plot)]
    with figures.noting_glyphs():
        drawn = on_all_cores(
            lambda each: figures.for_print(each[1], kind), plots, partial(progress, "Saving the figures")
        )
    titles = ("-".join(re.findall("[a-z]+", heading.partition(",")[0].lower())[:4]) for heading, _ in plots)
    names = (f"{command}-{index:02}-{title or 'picture'}.{kind}" for index, title in enumerate(titles, 1))
    return dict(zip(names, drawn, strict=True))


def _film_files(result: Result, count: int, progress: Progress) -> dict[str, bytes]:
    from fem_ageing.output.film import film_files

    growth = getattr(result, "growth", None)
    return film_files(growth.trajectory if growth else None, count, progress)


def save(
    result: Result,
    folder: str | Path,
    *,
    report: bool = True,
    figures: str | None = None,
    frames: int | None = None,
    progress: Progress = quiet,
) -> list[Path]:
    """Write a result's JSON, its data files and its report: all of them or none.

    Parameters
    ----------
    result : Result
        Of any analysis.
    folder : str or Path
        It is made if need be. A file that fem-ageing did not write is never replaced.
    report : bool, default True
        Whether to write the HTML report and its pictures.
    figures : {"pdf", "svg", "png"}, optional
        Also write every picture of the report as a file of its own.
    frames : int, optional
        For `run` or `grow`: also write the growth at that many moments, as `growth.pvd` and as `growth.gif`.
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
    check_figures(figures)
    layout, (json_name, report_name) = _layout(result), file_names(result.kind)
    files: dict[str, bytes] = layout.files(result) if hasattr(layout, "files") else {}
    files |= {f"{name}.csv": csv_bytes(*table) for name, table in tables_of(result).items()}
    if frames is not None:
        files |= _film_files(result, frames, progress)
    shown = result.for_report() if report or figures else result
    if figures:
        files |= _figure_files(layout.page(shown), result.kind, figures.lower(), progress)
    if hasattr(layout, "report"):
        files |= layout.report(result) if report else {}
    elif report:
        from fem_ageing.output.html import render

        files |= render(layout.page(shown), report_name, progress)
    return write_files(Path(folder), result.kind, files | {json_name: (result.to_json() + "\n").encode()})
