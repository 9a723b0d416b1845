"""A page as a short terminal summary. Users' text is never read as markup."""

import re

from rich.console import Console
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from fem_ageing.output.page import Facts, Grid, Notes, Page, Paragraph, Plot

_MOST_ROWS = 24
_UNBROKEN = 12
"""A column whose cells are no longer than this is never wrapped."""
_STYLES = {"pass": "bold green", "open": "bold yellow", "fail": "bold reverse red"}


def safe(text: str, style: str = "") -> Text:
    return Text(re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", text), style=style)


def _table(block: Facts | Grid | Notes) -> Table:
    table = Table(box=None, show_header=isinstance(block, Grid), padding=(0, 2, 0, 0), pad_edge=False)
    header = block.header if isinstance(block, Grid) else ("", "")
    rows = [("-", item) for item in block.items] if isinstance(block, Notes) else block.rows
    for k, name in enumerate(header):
        short = all(len(row[k]) <= _UNBROKEN for row in rows[:_MOST_ROWS] if k < len(row)) and len(name) <= _UNBROKEN
        table.add_column(safe(name), overflow="fold", header_style="dim", no_wrap=short and len(header) <= 5)
    most = len(rows) if isinstance(block, Grid) and block.whole else _MOST_ROWS
    marked = block.decision_column if isinstance(block, Grid) else None
    for row in rows[:most]:
        table.add_row(*(safe(cell, _STYLES.get(cell, "") if k == marked else "") for k, cell in enumerate(row)))
    if len(rows) > most:
        table.add_row(f"… {len(rows) - most} more")
    return table


def show(page: Page, console: Console) -> None:
    console.print(safe(page.title, "bold"))
    for label, text in page.head:
        console.print(safe(f"{label}: {text}"))
    console.print(safe(page.headline, _STYLES.get(page.decision, "bold cyan")))
    if page.not_checked:
        console.print(safe(" ".join(page.not_checked)))
    if page.lead:
        console.print(safe(page.lead))
    for heading, blocks in (*page.sections, ("Warnings", [Notes(page.warnings, brief=True)] if page.warnings else [])):
        shown = [block for block in blocks if block.brief and not isinstance(block, Plot)]
        if shown:
            console.print()
            console.print(safe(heading, "bold yellow" if heading == "Warnings" else "bold"))
        for block in shown:
            console.print(
                Padding(safe(block.text) if isinstance(block, Paragraph) else _table(block), (0, 0, 0, 2), expand=False)
            )
