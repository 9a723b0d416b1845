"""A page as one self-contained HTML file."""

import base64
import datetime
import io
import json
from pathlib import Path

from fem_ageing.foundation.results import versions
from fem_ageing.output.page import Notes, Page, Plot

_STYLE = {
    "font.size": 9.5,
    "axes.grid": True,
    "grid.color": "#e3e3e3",
    "axes.axisbelow": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
    "legend.fontsize": 8.5,
    "axes.titlesize": 9.5,
}
_MOST_ROWS = 500


def render_plot(plot: Plot) -> bytes:
    import matplotlib.style
    from matplotlib.figure import Figure

    with matplotlib.style.context(["default", _STYLE]):
        figure, picture = Figure(figsize=(8.6, plot.height), layout="compressed"), io.BytesIO()
        plot.draw(figure)
        figure.savefig(picture, format="png", dpi=130, metadata={"Software": None})
    return picture.getvalue()


def render(page: Page, name: str) -> dict[str, bytes]:
    """The report under `name`, and the pictures that are also wanted as files."""
    from jinja2 import Environment, StrictUndefined

    files: dict[str, bytes] = {}

    def embed(plot: Plot) -> str:
        picture = render_plot(plot)
        files.update({plot.file: picture} if plot.file else {})
        return "data:image/png;base64," + base64.b64encode(picture).decode()

    warnings = "Warnings", [Notes(page.warnings)] if page.warnings else []
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)
    text = environment.from_string(Path(__file__).with_name("report.html.jinja").read_text(encoding="utf-8")).render(
        page=page,
        sections=[*page.sections[: page.warnings_after], warnings, *page.sections[page.warnings_after :]],
        date=datetime.date.today().isoformat(),
        embed=embed,
        kind=lambda block: type(block).__name__,
        most_rows=_MOST_ROWS,
        inputs=json.dumps(page.inputs, indent=2, ensure_ascii=False),
        versions=", ".join(f"{package} {version}" for package, version in versions().items() if version),
    )
    return {name: text.encode(errors="replace"), **files}
