"""Turns any result into its summary and its files."""

import importlib
import io
from pathlib import Path
from typing import Any

from fem_ageing.foundation.results import Result
from fem_ageing.output.folder import write_files
from fem_ageing.output.page import Page


def _layout(result: Result) -> Any:
    """The module that lays a kind of result out. It has `page`, and `files` if there is more than the JSON."""
    folder = "fits." if hasattr(result, "reading") else ""
    return importlib.import_module(f"fem_ageing.output.pages.{folder}{result.kind.replace('-', '_')}")


def file_names(kind: str) -> tuple[str, str]:
    """Of a command's JSON file and report."""
    return ("result.json", "report.html") if kind == "run" else (f"{kind}.json", f"{kind}.html")


def page_of(result: Result) -> Page:
    page: Page = _layout(result).page(result)
    return page


def summary(result: Result) -> str:
    """The text that the command prints for a result."""
    from rich.console import Console

    from fem_ageing.output.terminal import show

    stream = io.StringIO()
    show(page_of(result), Console(file=stream, width=110, color_system=None))
    return "\n".join(line.rstrip() for line in stream.getvalue().splitlines())


def save(result: Result, folder: str | Path, *, report: bool = True) -> list[Path]:
    """Write a result's JSON, its data files and, with `report`, its HTML report. Returns their paths."""
    layout, (json_name, report_name) = _layout(result), file_names(result.kind)
    files: dict[str, bytes] = layout.files(result) if hasattr(layout, "files") else {}
    if report:
        from fem_ageing.output.html import render

        files |= render(layout.page(result.for_report()), report_name)
    return write_files(Path(folder), result.kind, files | {json_name: (result.to_json() + "\n").encode()})
