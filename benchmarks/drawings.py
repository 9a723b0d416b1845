"""Drawings that the tests and the benchmarks share."""

import cmath
import math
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


def saved(path: str | Path, document: Any, materials: dict[str, Any], **keys: Any) -> dict[str, Any]:
    document.saveas(path)
    drawing = {"file": str(path), "symmetry": "planar", "live": "live", "earth": "earth", "materials": materials} | keys
    return {"drawing": {key: each for key, each in drawing.items() if each}, "service": SERVICE}


def three_cores(path: str | Path, filler: float = 4.5) -> dict[str, Any]:
    document, space = new_dxf()
    for index, degrees in enumerate((90, 210, 330)):
        centre = cmath.rect(10, math.radians(degrees))
        for layer, radius in (f"L{index}", 5), ("core", 8):
            space.add_circle((centre.real, centre.imag), radius, dxfattribs={"layer": layer})
    for layer in "filler", "earth":
        space.add_circle((0, 0), 20, dxfattribs={"layer": layer})
    materials = {"core": {"permittivity": 3.6}, "filler": {"permittivity": filler}}
    return saved(path, document, materials, live=None, phases=["L0", "L1", "L2"])


def termination(path: str | Path) -> dict[str, Any]:
    document, space = new_dxf()
    for layer, x, y in (
        ("xlpe", (0, 200), (10, 16)),
        ("air", (0, 200), (16, 80)),
        ("earth", (0, 40), (16, 18)),
        ("tube", (40, 140), (16, 18)),
    ):
        box(space, layer, x, y)
    space.add_line((0, 10), (200, 10), dxfattribs={"layer": "live"})
    tube = {"permittivity": 25, "conductivity": "1e-7 S/m"}
    return saved(
        path, document, {"xlpe": {"permittivity": 2.3}, "tube": tube, "air": {"preset": "air"}}, symmetry="axial"
    )


def coaxial(path: str | Path, inner: float, outer: float, material: dict[str, Any]) -> dict[str, Any]:
    document, space = new_dxf()
    for layer, radius in ("live", inner), ("wall", outer), ("earth", outer):
        space.add_circle((0, 0), radius, dxfattribs={"layer": layer})
    return saved(path, document, {"wall": material})


def plates(path: str | Path, air: float, solid: float = 4) -> dict[str, Any]:
    document, space = new_dxf()
    box(space, "air", (0, 10), (0, air))
    box(space, "solid", (0, 10), (air, air + solid))
    for layer, y in ("live", 0), ("earth", air + solid):
        space.add_line((0, y), (10, y), dxfattribs={"layer": layer})
    return saved(path, document, {"air": {"permittivity": 1}, "solid": {"preset": "xlpe"}})
