"""A page as a short terminal summary. Users' text is never read as markup."""

import re

from rich.console import Console
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from fem_ageing.output.page import Facts, Grid, Notes, Page

_MOST_ROWS = 24


def safe(text: str, style: str = "") -> Text:
    return Text(re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", text), style=style)


def _table(block: Facts | Grid | Notes) -> Table:
    table = Table(box=None, show_header=isinstance(block, Grid), padding=(0, 2, 0, 0), pad_edge=False)
    header = block.header if isinstance(block, Grid) else ("", "")
    for name in header:
        table.add_column(safe(name), overflow="fold", header_style="dim")
    rows = [("-", item) for item in block.items] if isinstance(block, Notes) else block.rows
    most = len(rows) if isinstance(block, Grid) and block.whole else _MOST_ROWS
    for row in rows[:most]:
        table.add_row(*map(safe, row))
    if len(rows) > most:
        table.add_row(f"… {len(rows) - most} more")
    return table


def show(page: Page, console: Console) -> None:
    console.print(safe(page.title, "bold"))
    console.print(safe(page.headline, "bold cyan"))
    if page.lead:
        console.print(safe(page.lead))
    for heading, blocks in (*page.sections, ("Warnings", [Notes(page.warnings, brief=True)] if page.warnings else [])):
        shown = [block for block in blocks if block.brief and isinstance(block, Facts | Grid | Notes)]
        if shown:
            console.print()
            console.print(safe(heading, "bold yellow" if heading == "Warnings" else "bold"))
        for block in shown:
            console.print(Padding(_table(block), (0, 0, 0, 2), expand=False))
