"""Our DXF reader beside an independent one, ezdxf's drawing add-on, on seeded sheets; and the files over a limit."""

import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import ezdxf
import numpy as np
import shapely

from benchmarks.measure import Row
from fem_ageing.reading.drawing.dxf import DxfSheet
from geometry.strokes import points_on, table_of

_LAYERS = ("0", "a", "b", "c")
_SPANS = (0, 0.03, 0.5, 90, 180, 270, 359.5, 359.97, 360)
_CLOSE = 2e-3
"""Of a curve's size. The add-on draws an arc as Bézier curves."""


def _add_curve(layout: Any, random: np.random.Generator) -> None:
    attributes = {"layer": str(random.choice(_LAYERS)), "invisible": int(random.random() < 0.05)}
    mirrored = attributes | {"extrusion": (0, 0, -1 if random.random() < 0.3 else 1)}
    centre, radius = tuple(random.uniform(-20, 20, 2)), random.uniform(1, 10)
    span = float(random.choice([*_SPANS, *random.uniform(0, 360, 4)]))
    start = float(random.choice([0, 360 - span, 90, -90, random.uniform(-360, 720)]))
    kind = random.integers(6)
    if kind == 0:
        layout.add_line(centre, tuple(random.uniform(-20, 20, 2)), attributes)
    elif kind == 1:
        layout.add_circle(centre, radius, mirrored)
    elif kind == 2:
        corners = np.column_stack(
            [random.uniform(-20, 20, (4, 2)), random.uniform(-2, 2, 4) * random.integers(2, size=4)]
        )
        layout.add_lwpolyline(corners.tolist(), "xyb", close=bool(random.integers(2)), dxfattribs=mirrored)
    elif kind == 3:
        ends = np.radians([start % 360, start % 360 + (span or 360)])
        layout.add_ellipse(centre, tuple(random.uniform(2, 8, 2)), random.uniform(0.2, 1), *ends, mirrored)
    else:
        end = start + span if random.integers(2) else (start + span) % 360
        layout.add_arc(centre, radius, start, end, dxfattribs=mirrored)


def _add_insert(layout: Any, name: str, random: np.random.Generator) -> None:
    """Its scale is the same both ways. The add-on misplaces what is turned inside a stretched block."""
    scale, (across, up) = random.uniform(0.5, 2), random.choice([1, 1, -1], 2)
    attributes = {
        "layer": str(random.choice(_LAYERS)),
        "xscale": scale * across,
        "yscale": scale * up,
        "zscale": scale,
        "rotation": float(random.choice([0, 90, random.uniform(0, 360)])),
        "extrusion": (0, 0, -1 if random.random() < 0.2 else 1),
    }
    layout.add_blockref(name, tuple(random.uniform(-20, 20, 2)), attributes)


def random_sheet(seed: int) -> Any:
    """Arcs of every span, nested and mirrored blocks, and layers that are off or frozen."""
    random = np.random.default_rng(seed)
    document = ezdxf.new("R2010", units=4)
    for name in _LAYERS:
        layer = document.layers.get(name) if name == "0" else document.layers.add(name)
        state = random.random()
        if state < 0.3:
            layer.freeze() if state < 0.15 else layer.off()
    names: list[str] = []
    for name in ("inner", "middle", "outer", None):
        layout = document.blocks.new(name, tuple(random.uniform(-5, 5, 2))) if name else document.modelspace()
        for _ in range(random.integers(1, 4)):
            _add_curve(layout, random)
        for _ in range(random.integers(1, 3) if names else 0):
            _add_insert(layout, str(random.choice(names)), random)
        names += [name] if name else []
    return document


def shown(path: Path) -> dict[str, list[np.ndarray]]:
    """The curves on each layer, as the add-on draws them."""
    from ezdxf.addons.drawing import Frontend, RenderContext, recorder

    document, backend = ezdxf.readfile(path), recorder.Recorder()

    def hide_frozen_block(entity: Any, properties: Any) -> None:
        """CAD programs hide all of a block whose layer is frozen. The add-on hides only what inherits that layer."""
        if entity.dxftype() == "INSERT" and document.layers.get(properties.layer).is_frozen():
            properties.is_visible = False

    frontend = Frontend(RenderContext(document), backend)
    frontend.push_property_override_function(hide_frozen_block)
    frontend.draw_layout(document.modelspace())
    curves = defaultdict(list)
    for record, properties in backend.player().recordings():
        if isinstance(record, recorder.PathRecord):
            points = list(record.path.flattening(1e-3, segments=8))
        else:
            points = (record.points if isinstance(record, recorder.PointsRecord) else record.lines).vertices()
        if len(points) > 1:
            curves[properties.layer.lower()].append(np.array([(each.x, each.y) for each in points]))
    return curves


def read(path: Path) -> dict[str, list[np.ndarray]]:
    """The same by our reader, for a study that names no layer."""
    sheet = DxfSheet(path)
    strokes = {layer: each for layer, each in sheet.drawn(sheet.layers, ()).strokes.items() if each}
    points = {layer: points_on(table_of(each), np.linspace(0, 1, 129)[:, None]).T for layer, each in strokes.items()}
    return {layer: list(np.stack([each.real, each.imag], axis=-1)) for layer, each in points.items()}


def differences(seed: int, folder: Path) -> list[str]:
    """The layers on which one reader has a curve that the other lacks."""
    path = folder / "sheet.dxf"
    random_sheet(seed).saveas(path)
    ours, theirs = read(path), shown(path)
    found = []
    for layer in sorted(ours.keys() | theirs.keys()):
        for curves, others in (
            (ours.get(layer, []), theirs.get(layer, [])),
            (theirs.get(layer, []), ours.get(layer, [])),
        ):
            lines = shapely.multilinestrings([shapely.linestrings(each) for each in others] or [None])
            for curve in curves:
                misses = shapely.distance(shapely.points(curve[:: len(curve) // 16 + 1]), lines)
                found += [] if misses.max() <= 0.05 + _CLOSE * np.ptp(curve, axis=0).max() else [layer]
    return sorted(set(found))


def _refusal(study: Path) -> tuple[float, float]:
    """The seconds and the megabytes until a command names a limit."""
    watcher = (
        "import resource, subprocess, sys; done = subprocess.run(sys.argv[1:], capture_output=True); "
        "assert b'limit' in done.stderr; print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    start = time.perf_counter()
    line = [sys.executable, "-m", "fem_ageing", "field", study.name]
    memory = subprocess.check_output([sys.executable, "-S", "-c", watcher, *line], cwd=study.parent)
    return time.perf_counter() - start, float(memory) / 1e3


def rows() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        differing = [seed for seed in range(2000) if differences(seed, folder)]
        yield Row(
            "Of 2,000 seeded sheets, those that ezdxf's add-on shows otherwise",
            len(differing),
            None,
            0,
            str(differing or ""),
        )
        subprocess.run([sys.executable, Path(__file__).parents[1] / "tests/inputs/make_sheets.py", folder], check=True)
        times, memories = zip(*map(_refusal, sorted(folder.glob("limit-*.toml"))), strict=True)
        yield Row(
            "The slowest refusal of three files over a limit (s)",
            max(times),
            None,
            10,
            f"{max(memories):.0f} MB at most",
        )
