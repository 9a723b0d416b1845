"""Plots as Matplotlib figures and as pictures, in our own style and without pyplot."""

import base64
import html
import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib import figure
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import TriMesh
from PIL import Image

from fem_ageing.foundation.arrays import without_float_warnings
from fem_ageing.output.page import Plot
from fem_ageing.output.plots import UNDRAWN, label_powers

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
    "axes.titley": 1.0,  # a title that finds its own place measures every tick once more
}
_REPORT_DPI = 130
_PRINT_DPI = 300
GLYPH_NOTE = "The font of the pictures lacks the script of some labels, and shows □ there. The tables have them whole."


class Figure(figure.Figure):
    """One that a notebook shows even if pyplot has never been imported."""

    def _repr_png_(self) -> bytes:
        return png(self, 100)


class Figures(list[Figure]):
    def _repr_html_(self) -> str:
        captions = (html.escape(str(each.get_label())) for each in self)
        return "".join(
            f'<figure><img src="{data_url(png(each, 100))}" alt="{text}"><figcaption>{text}</figcaption></figure>'
            for each, text in zip(self, captions, strict=True)
        )


@without_float_warnings
def draw(plot: Plot, dpi: int = 100) -> Figure:
    with matplotlib.style.context(["default", _STYLE]):
        drawn = Figure(figsize=(8.6, plot.height), dpi=dpi, layout="compressed")
        plot.draw(drawn)
        for axis in (each for axes in drawn.axes for each in (axes.xaxis, axes.yaxis)):
            label_powers(axis)
    drawn.set_label(plot.caption)
    return drawn


@without_float_warnings
def png(drawn: Figure, dpi: int) -> bytes:
    with matplotlib.style.context(["default", _STYLE]):
        drawn.savefig(picture := io.BytesIO(), format="png", dpi=dpi, metadata={"Software": None})
    return picture.getvalue()


@without_float_warnings
def picture(plot: Plot, dpi: int = _REPORT_DPI) -> bytes:
    """For a report. `savefig` would draw the figure twice, and then press it much harder for little gain."""
    drawn = draw(plot, dpi)
    canvas: Any = FigureCanvasAgg(drawn)
    with matplotlib.style.context(["default", _STYLE]):
        canvas.draw()
    pixels = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
    pixels.save(stream := io.BytesIO(), "png", compress_level=3)
    return stream.getvalue()


@without_float_warnings
def for_print(plot: Plot, kind: str) -> bytes:
    """As "pdf", "svg" or "png". Lines and text stay sharp, and a field's many triangles become one image."""
    drawn = draw(plot)
    for each in drawn.findobj(TriMesh):
        each.set_rasterized(True)
    undated = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}.get(kind)
    with matplotlib.style.context(["default", _STYLE, {"pdf.fonttype": 42, "svg.hashsalt": "fem-ageing"}]):
        drawn.savefig(stream := io.BytesIO(), format=kind, dpi=_PRINT_DPI, bbox_inches="tight", metadata=undated)
    return stream.getvalue()


def data_url(picture: bytes) -> str:
    return "data:image/png;base64," + base64.b64encode(picture).decode()


@contextmanager
def noting_glyphs() -> Iterator[set[str]]:
    """Gathers the characters that could not be drawn, and warns once if there were any."""
    token = UNDRAWN.set(undrawn := set[str]())
    try:
        yield undrawn
    finally:
        UNDRAWN.reset(token)
    if undrawn:
        warnings.warn(GLYPH_NOTE, stacklevel=6)
