"""Builds the manual as a site. What only Sphinx understands is added here, so that the pages stay plain Markdown."""

from pygments.lexers import TextLexer

import fem_ageing

project, release = "fem-ageing", fem_ageing.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
myst_heading_anchors = 3
autodoc_typehints = "none"
napoleon_use_rtype = False
napoleon_use_ivar = True
default_role, smartquotes = "code", False
html_theme, html_title = "furo", project
html_show_copyright = html_copy_source = False
html_static_path, html_css_files = ["site.css"], ["site.css"]

PARTS = {
    "Start": "gallery tutorial-thesis tutorial tutorial-plaques tutorial-discharge "
    "tutorial-drawing tutorial-joint tutorial-similar",
    "Use": "verdict study-file drawings tables commands sweeps results upgrading python api",
    "Judge": "limits validation method statistics laws terms benchmarks",
    "Change": "architecture development",
}
MEMBERS = {
    "Result": "plot, to_frame, to_frames, to_dict, to_json",
    "LifeLaw": "log_life, step_length, derived",
    "ParameterSet": "life",
}


def _directive(name: str) -> str:
    if not isinstance(getattr(fem_ageing, name), type):
        return f".. autofunction:: fem_ageing.{name}\n"
    members = f"   :members: {MEMBERS[name]}\n   :inherited-members:\n" if name in MEMBERS else ""
    return f".. autoclass:: fem_ageing.{name}\n{members}"


def _complete(_app, page: str, source: list[str]) -> None:
    if page == "index":
        for caption, pages in PARTS.items():
            source[0] += "\n".join(["", "```{toctree}", ":hidden:", f":caption: {caption}", *pages.split(), "```", ""])
    if page == "api":
        names = sorted(
            (each for each in fem_ageing.__all__ if each != "__version__"), key=lambda n: (n[0].isupper(), n)
        )
        source[0] += "\n".join(["", "```{eval-rst}", *map(_directive, names), "```"])


def setup(app) -> None:
    app.add_lexer("csv", TextLexer)
    app.connect("source-read", _complete)
