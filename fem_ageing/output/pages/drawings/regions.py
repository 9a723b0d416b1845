"""The summary of `regions`, its starter study, and the page on which faces are named by clicks."""

import json
import re
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import shapely
import tomli_w

from fem_ageing.analyses.regions import RegionsResult
from fem_ageing.foundation.arrays import Array
from fem_ageing.foundation.rounding import decimals_for, number, place
from fem_ageing.output.page import Block, Facts, Grid, Page
from fem_ageing.reading.study.materials import PRESETS
from geometry.drawing.faces import runs

_STARTER = """\
# A starter study. It runs once you have named the electrodes and the materials: put the names of parts or layers
# into `live` and `earth`, and add a table such as [drawing.materials.face0] with preset = "xlpe".
# It is easier to click them in regions.html. If you move the drawing, change `file`.
"""


def _pair(point: complex, scale: float) -> list[float]:
    """In the drawing's own unit."""
    return [float(f"{each / scale:.10g}") for each in (point.real, point.imag)]


def page(result: RegionsResult) -> Page:
    rows = [
        (str(k), number(face.area_mm2, 5), place(face.point_mm, decimals_for(face.area_mm2**0.5)))
        for k, face in enumerate(result.faces)
    ]
    blocks: list[Block] = [
        Facts([("Unit", result.unit), ("Layers", ", ".join(result.layers[:40]))]),
        Grid(("Face", "Area (mm²)", "A point inside (mm)"), rows),
    ]
    headline = f"{len(rows):,} face(s). Open regions.html, click them to name them, and save the study."
    return Page(
        result.title, headline if rows else "No face: no outline is closed.", [("Faces", blocks)], result.warnings
    )


def files(result: RegionsResult) -> dict[str, bytes]:
    parts = {
        f"face{k}": {"faces": [_pair(complex(*face.point_mm), result.scale)]}
        for k, face in enumerate(result.faces[:200])
    }
    drawing = {
        "file": str(result.path),
        "unit": result.unit,
        **result.keys,
        "symmetry": "planar",
        "live": [],
        "earth": [],
    }
    study = {
        "format": 1,
        "title": result.title,
        "drawing": drawing | {"ignore": list(result.ignored), "materials": {}, "parts": parts},
        "service": {"voltage": "10 kV", "frequency": "50 Hz", "temperature": "20 degC"},
    }
    layers = f"# Its layers: {json.dumps(result.layers[:100], ensure_ascii=False)}\n".replace("\x7f", " ")
    compact = re.sub(r"\[\n +\[\n +(\S+),\n +(\S+),\n +\],\n\]", r"[[\1, \2]]", tomli_w.dumps(study))
    return {"regions.toml": (_STARTER + layers + compact).encode(errors="replace")}


def _outline(lines: Iterable[Array], origin: complex, step: float) -> str:
    """As an SVG path in whole steps from the origin, since a browser draws with few digits. Its y points down."""
    points = (np.round((line - origin) / step, 2) for line in lines)
    return "".join("M" + " ".join(f"{z.real:g},{-z.imag:g}" for z in line.tolist()) for line in points)


def report(result: RegionsResult) -> dict[str, bytes]:
    faces, edges, scale = result.arrangement, result.arrangement.network.edges, result.scale
    points = np.concatenate([edge.line for edge in edges])
    size = complex(np.ptp(points.real), np.ptp(points.imag))
    origin, step = complex(points.real.min(), points.imag.max()), max(size.real, size.imag) / 1000

    def rings(polygon: Any) -> Iterator[Array]:
        return (
            shapely.get_coordinates(each) @ [1, 1j] for each in shapely.get_parts(shapely.boundary(polygon.buffer(0)))
        )

    def line_of(run: list[int], *, bounds: bool) -> dict[str, Any]:
        longest = max((edges[k].stroke for k in run), key=lambda each: abs(each.at(1) - each.at(0)))
        return {
            "path": _outline((edges[k].line for k in run), origin, step),
            "point": _pair(longest.at(0.5), scale) if bounds else None,
            "ends": [_pair(longest.at(t), scale) for t in (0, 1)] if longest.is_straight else None,
            "layers": sorted({layer for k in run for layer in edges[k].layers}),
        }

    loose = np.flatnonzero(faces.sides[:, 0] == faces.sides[:, 1]).tolist()
    data = {
        "file": str(result.path),
        "name": result.path.stem,
        "unit": result.unit,
        "keys": result.keys,
        "ignore": result.ignored,
        "origin": _pair(origin, scale),
        "step": step / scale,
        "mm": scale,
        "size": [size.real / step, size.imag / step],
        "faces": [
            {
                "path": _outline(rings(polygon), origin, step),
                "point": _pair(complex(*face.point_mm), scale),
                "area": face.area_mm2,
            }
            for polygon, face in zip(faces.polygons, result.faces, strict=True)
        ],
        "lines": [*(line_of([k], bounds=False) for k in loose), *(line_of(run, bounds=True) for run in runs(faces))],
        "marks": [{"point": _pair(mark.place, scale), "text": mark.text} for mark in result.marks[:200]],
        "presets": list(PRESETS),
    }
    from fem_ageing.output.html import TEMPLATES

    text = TEMPLATES.get_template("regions.html.jinja").render(title=result.title, warnings=result.warnings, data=data)
    return {"regions.html": text.encode(errors="replace")}
