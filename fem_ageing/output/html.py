"""A page as one self-contained HTML file, or as a piece of a notebook."""

import datetime
import json
from functools import partial
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from fem_ageing.foundation.cores import on_all_cores
from fem_ageing.foundation.progress import Progress, quiet
from fem_ageing.foundation.results import versions
from fem_ageing.output.page import Notes, Page, Plot, Section

TEMPLATES = Environment(
    loader=FileSystemLoader(Path(__file__).with_name("templates")),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


def _fill(template: str, page: Page, sections: list[Section], **values: Any) -> str:
    sections.insert(page.warnings_after, ("Warnings", [Notes(page.warnings)] if page.warnings else []))
    return TEMPLATES.get_template(template).render(
        page=page, sections=sections, kind=lambda block: type(block).__name__, **values
    )


def render_fragment(page: Page) -> str:
    """What the terminal shows."""
    brief: list[Section] = [
        (heading, [each for each in blocks if each.brief and not isinstance(each, Plot)])
        for heading, blocks in page.sections
    ]
    return _fill("notebook.html.jinja", page, brief, most_rows=30)


def render(page: Page, name: str, progress: Progress = quiet) -> dict[str, bytes]:
    """The report under `name`, and the pictures that are also wanted as files."""
    progress("Drawing the pictures", 0.0)
    from fem_ageing.output import figures

    sections = page.in_report
    plots = [block for _, blocks in sections for block in blocks if isinstance(block, Plot)]
    plots.sort(key=lambda each: -each.height)  # the largest take longest
    with figures.noting_glyphs() as undrawn:
        drawn = on_all_cores(
            lambda plot: (figures.picture(plot), undrawn), plots, partial(progress, "Drawing the pictures")
        )
        undrawn.update(*(characters for _, characters in drawn))
    pictures = {id(plot): picture for plot, (picture, _) in zip(plots, drawn, strict=True)}
    text = _fill(
        "report.html.jinja",
        page,
        sections,
        date=datetime.date.today().isoformat(),
        embed=lambda plot: figures.data_url(pictures[id(plot)]),
        most_rows=500,
        glyph_note=lambda: figures.GLYPH_NOTE * bool(undrawn),
        inputs=json.dumps(page.inputs, indent=2, ensure_ascii=False),
        versions=", ".join(f"{package} {version}" for package, version in versions().items() if version),
    )
    return {name: text.encode(errors="replace"), **{plot.file: pictures[id(plot)] for plot in plots if plot.file}}
