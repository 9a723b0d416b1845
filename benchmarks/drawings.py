"""Drawings that the tests and the benchmarks share."""

from pathlib import Path
from typing import Any

import ezdxf

SERVICE = {"voltage": "1 kV", "frequency": "50 Hz", "temperature": "20 degC"}


def new_dxf() -> tuple[Any, Any]:
    document = ezdxf.new(units=4)
    return document, document.modelspace()


def box(space: Any, layer: str, x: tuple[float, float], y: tuple[float, float]) -> None:
    corners = [(x[0], y[0]), (x[1], y[0]), (x[1], y[1]), (x[0], y[1])]
    space.add_lwpolyline(corners, close=True, dxfattribs={"layer": layer})


def joint(*, ring: bool = True, rubber: bool = True) -> tuple[Any, Any]:
    """A rod in polymer and rubber, with an earthed ring."""
    document, space = new_dxf()
    box(space, "Polymer", (0, 80), (10, 16))
    if rubber:
        box(space, "RUBBER", (0, 80), (16, 40))
    space.add_line((0, 10), (80, 10), dxfattribs={"layer": "rod"})
    space.add_line((0, 40), (80, 40), dxfattribs={"layer": "screen"})
    if ring:
        space.add_circle((40, 22), 3, dxfattribs={"layer": "ring"})
    return document, space


def joint_study(file: str | Path) -> dict[str, Any]:
    return {
        "drawing": {
            "file": str(file),
            "unit": "mm",
            "symmetry": "axial",
            "live": ["rod"],
            "earth": ["screen", "ring"],
            "materials": {"polymer": {"permittivity": 2.3}, "rubber": {"permittivity": 2.8}},
        },
        "service": SERVICE,
        "probes": [{"x": "40 mm", "y": f"{y} mm"} for y in (10, 16, 19)],
    }
