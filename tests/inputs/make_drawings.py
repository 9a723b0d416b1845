"""Writes drawings of kinds that people report, each with a study whose first line says what `field` must give.

    python make_drawings.py FOLDER

All geometry is invented. Unless a case says otherwise, it is a coaxial pair of radii 10 and 20 mm at 10 kV.
"""

# ruff: noqa: E731, B905, C408
import math
import os
import sys
from pathlib import Path

import ezdxf
import gmsh
import numpy as np
import tomli_w
from ezdxf import xclip
from ezdxf.math import BSpline

COAX = "184.60 pF/m, peak 1.4427 kV/mm"
TUBE = "9.230 pF, peak 1.4427 kV/mm"
REFUSED = "the right answer, or a refusal that names the limit, within 10 s and 1 GB"
Path(sys.argv[1]).mkdir(parents=True, exist_ok=True)
os.chdir(sys.argv[1])


def study(file, right, **keys):
    keys = (
        dict(
            file=file,
            unit="mm",
            symmetry="planar",
            live="live",
            earth="earth",
            materials={"xlpe": {"permittivity": 2.3}},
        )
        | keys
    )
    tables = {
        "drawing": {key: value for key, value in keys.items() if value},
        "service": dict(voltage="10 kV", frequency="50 Hz", temperature="20 degC"),
    }
    Path(file).with_suffix(".toml").write_text(f"# Right: {right}\n{tomli_w.dumps(tables)}", encoding="utf-8")


def on(layer, **more):
    return {"layer": layer, **more}


def sheet(version="R2010", units=4, sheath=True, core=False):
    doc = ezdxf.new(version, units=units)
    space = doc.modelspace()
    for radius, layer in [(20, "xlpe"), (20, "earth")] * sheath + [(10, "live")] * core:
        space.add_circle((0, 0), radius, on(layer))
    return doc, space


def save(doc, name, right=COAX, **keys):
    doc.saveas(f"{name}.dxf")
    study(f"{name}.dxf", right, **keys)


def round_points(count, radius=10):
    return [(radius * math.cos(t), radius * math.sin(t), 0) for t in np.arange(count) * math.tau / count]


def tube(space, place, layers=("xlpe", "live", "earth")):
    space.add_lwpolyline(
        [place(0, 10), place(50, 10), place(50, 20), place(0, 20)], close=True, dxfattribs=on(layers[0])
    )
    for radius, layer in zip((10, 20), layers[1:]):
        space.add_line(place(0, radius), place(50, radius), on(layer))


def mesh(name, build, right=COAX, options=(), **keys):
    gmsh.initialize()
    gmsh.option.setNumber("General.Terminal", 0)
    for key, value in {"MeshSizeMax": 4, **dict(options)}.items():
        gmsh.option.setNumber(f"Mesh.{key}", value)
    build()
    gmsh.model.mesh.generate(2)
    gmsh.write(f"{name}.msh")
    gmsh.finalize()
    study(f"{name}.msh", right, **keys)


def ring(inner, outer, names=("live", "earth", "xlpe"), earth=None):
    face = occ.addPlaneSurface([occ.addCurveLoop(outer), occ.addCurveLoop(inner)])
    occ.synchronize()
    for dimension, tags, tag, name in zip((1, 1, 2), (inner, earth or outer, [face]), (1, 2, 3), names):
        gmsh.model.addPhysicalGroup(dimension, tags, tag, name)


occ = gmsh.model.occ
circle = lambda radius, **arc: occ.addCircle(0, 0, 0, radius, **arc)

# What the sheet shows is not what is read.
doc, space = sheet(core=True)
space.add_circle((0, 0), 14, on("live", invisible=1))
save(doc, "invisible")
doc, space = sheet(core=True)
doc.layers.add("old").freeze()
doc.blocks.new("OLD").add_circle((15, 0), 2, on("live"))
space.add_blockref("OLD", (0, 0), on("old"))
save(doc, "frozen-insert")
doc, space = sheet(sheath=False)
block = doc.blocks.new("TWO")
for centre, core in ((0, 0), 10), ((60, 0), 4):
    for radius, layer in (20, "xlpe"), (20, "earth"), (core, "live"):
        block.add_circle(centre, radius, on(layer))
xclip.XClip(space.add_blockref("TWO", (0, 0))).set_block_clipping_path([(-25, -25), (25, 25)])
save(doc, "clipped-block", f"{COAX}; or a refusal that names the clip")
doc, space = sheet()
space.add_lwpolyline([(5, 0, 1), (-5, 0, 1)], "xyb", close=True, dxfattribs=on("live", const_width=10))
save(doc, "wide-polyline", f"{COAX}; or a refusal that names the width")
doc, space = sheet()
space.add_circle((0, 0), 6, on("live"))
space.add_ellipse((0, 0), (10, 0), 1, dxfattribs=on("live")).dxf.end_param = 6.28318531
save(doc, "ellipse-rounded-up")
doc, space = sheet()
doc.blocks.new("WIRE").add_ellipse((0, 0), (10, 0), 0.5)
doc.blocks.new("TURNED").add_blockref("WIRE", (0, 0), {"rotation": 90})
space.add_blockref("TURNED", (0, 0), on("live", xscale=2))
save(doc, "turned-in-stretched-block")
for name in "array-in-scaled-block", "array-in-scaled-block.clean":
    doc, space = sheet()
    doc.blocks.new("WIRE").add_circle((0, 0), 1)
    doc.blocks.new("ROW").add_blockref("WIRE", (0, 0)).grid((1, 2), (0, 7))
    if name.endswith("clean"):
        space.add_circle((0, 0), 2, on("live")), space.add_circle((14, 0), 2, on("live"))
    else:
        space.add_blockref("ROW", (0, 0), on("live", xscale=2, yscale=2, zscale=2))
    save(doc, name, "what its clean twin gives")
doc, space = sheet(units=6, core=True)
save(doc, "header-says-metres", "a warning that the part is 40 m across", unit=None)
doc, space = sheet(units=1, core=True)
save(doc, "header-says-inches", f"{COAX}, with a warning: the study's unit wins")
for name, place in ("axis-offset", lambda z, r: (z + 60, r + 148.5)), ("axis-upright", lambda z, r: (r + 30, z)):
    doc, space = sheet(sheath=False)
    tube(space, place)
    space.add_line(place(-5, 0), place(55, 0), on("centerline"))
    save(doc, name, TUBE, symmetry="axial", axis="centerline")
    save(
        doc,
        f"{name}-unsaid",
        "a warning that a centre line is drawn elsewhere, which names drawing.axis",
        symmetry="axial",
    )
signed = lambda: ring(
    [circle(10)],
    arcs := [circle(20, angle1=a, angle2=a + math.pi / 2) for a in np.arange(4) * math.pi / 2],
    earth=[*arcs[:3], -arcs[3]],
)
mesh("signed-group", signed)


def polygon():
    points = [occ.addPoint(*point) for point in round_points(12)]
    ring([occ.addLine(a, b) for a, b in zip(points, points[1:] + points[:1])], [circle(20)])


mesh("polygon", polygon, "179.01 pF/m and 12 sharp corners", {"MeshSizeMax": 6})

# Ordinary files that are refused, or get corners that are not there.
doc, space = sheet(sheath=False)
space.add_circle((0, 0), 10), space.add_circle((0, 0), 20)
save(doc, "layer-0", parts={"live": {"faces": [[0, 0]]}, "xlpe": {"faces": [[15, 0]]}, "earth": {"edges": [[20, 0]]}})
doc, space = sheet(sheath=False)
for y in 80, 90, 110, 120:
    space.add_line((39.5, y), (90.5, y))
space.add_line((40, 80), (40, 120)), space.add_line((90, 80), (90, 120)), space.add_line((30, 100), (100, 100))
space.add_lwpolyline([(0, 0), (297, 0), (297, 210), (0, 210)], close=True)
space.add_lwpolyline([(200, 0), (200, 30), (297, 30)])
space.add_text("Sleeve, section", dxfattribs={"insert": (210, 10)})
space.add_linear_dim((40, 130), (40, 120), (90, 120)).render()
parts = {"live": {"faces": [[60, 105]]}, "xlpe": {"faces": [[60, 115]]}, "earth": {"edges": [[60, 120]]}}
save(doc, "whole-sheet", TUBE, symmetry="axial", axis=[[0, 100], [1, 100]], parts=parts)
doc, space = sheet(sheath=False)
tube(space, lambda z, r: (z, r)), tube(space, lambda z, r: (z, -r))
save(doc, "both-halves", TUBE, symmetry="axial")
doc, space = sheet(sheath=False, core=True)
space.add_circle((0, 0), 20, on("earth"))
hatch = space.add_hatch(dxfattribs=on("xlpe"))
for radius in 20, 10:
    hatch.paths.add_edge_path().add_arc((0, 0), radius)
save(doc, "hatch-only")
doc, space = sheet(sheath=False)
space.add_lwpolyline([(0, 0), (40, 0), (40, 2), (0, 2)], close=True, dxfattribs=on("xlpe"))
space.add_lwpolyline([(0, 2), (0, 5), (40, 5), (40, 2)], dxfattribs=on("rubber"))
space.add_line((0, 0), (40, 0), on("earth")), space.add_line((0, 5), (40, 5), on("live"))
save(
    doc,
    "shared-edge-once",
    "218.68 pF/m, peak 2.6846 kV/mm",
    materials={"xlpe": {"permittivity": 2.3}, "rubber": {"permittivity": 4}},
)
doc, space = sheet()
space.add_lwpolyline(round_points(72), "xy", close=True, dxfattribs=on("live"))
save(doc, "faceted-circle", f"{COAX}, with a note that facets were taken for a curve")
doc, space = sheet()
space.add_spline(round_points(24), dxfattribs=on("live")).closed = True
save(doc, "closed-fit-spline", f"{COAX}, within 1%")
doc, space = sheet(sheath=False)
(
    space.add_lwpolyline([(0, 5), (0, 0), (40, 0), (40, 5)], dxfattribs=on("xlpe")),
    space.add_line((0, 0), (40, 0), on("earth")),
)
for layer in "xlpe", "live":
    space.add_open_spline([(0, 5), (0, 5), (40, 5), (40, 5)], dxfattribs=on(layer))
save(doc, "straight-spline", "162.92 pF/m, peak 2 kV/mm")
doc, space = sheet("R12", sheath=False)
frame = [(0, 5), (12, 5), (20, 11), (28, 5), (40, 5)]
(
    space.add_polyline2d([(0, 5), (0, 0), (40, 0), (40, 5)], dxfattribs=on("xlpe")),
    space.add_line((0, 0), (40, 0), on("earth")),
)
for layer in "xlpe", "live":
    line = space.add_polyline2d([], dxfattribs=on(layer, flags=4, smooth_type=6))
    for points, flags in (frame[:1], 16), ([(p.x, p.y) for p in BSpline(frame).approximate(16)], 8), (frame[1:], 16):
        line.append_vertices(points, {"flags": flags})
save(doc, "spline-fit-polyline", "136.9 pF/m within 0.5%: the frame's vertices are not outline")
doc, space = sheet(core=True)
doc.blocks.new("DOT").add_circle((0, 0), 1)
doc.blocks.new("STAMP").add_blockref("DOT", (0, 0))
space.add_blockref("STAMP", (60, 0), on("title", zscale=7))
save(doc, "z-scale-0")
Path("z-scale-0.dxf").write_text(Path("z-scale-0.dxf").read_text().replace(" 43\n7.0\n", " 43\n0\n"))
doc, space = sheet("R2000")
space.add_circle((0, 0), 10, on("żyła"))
save(doc, "unicode-escape", live="żyła")
mesh(
    "unnamed-groups",
    lambda: ring([circle(10)], [circle(20)], ("", "", "")),
    live="1",
    earth="2",
    materials={"3": {"permittivity": 2.3}},
)
for name, option in ("save-all", "SaveAll"), ("parametric", "SaveParametric"):
    mesh(name, lambda: ring([circle(10)], [circle(20)]), options={option: 1})
ellipses = lambda: ring([occ.addEllipse(0, 0, 0, 10, 6)], [occ.addEllipse(0, 0, 0, 17, 15)])
mesh("ellipse-mesh", ellipses, "184.60 pF/m, peak 2.4045 kV/mm within 2%", {"MeshSizeMax": 1})


def screened():
    loops = [occ.addCurveLoop([circle(radius)]) for radius in (9, 10, 20, 21)]
    faces = [occ.addPlaneSurface(loops[max(k - 1, 0) : k + 1][::-1]) for k in range(4)]
    occ.synchronize()
    for face, name in zip(faces, ("wire", "semicon", "xlpe", "earth")):
        gmsh.model.addPhysicalGroup(2, [face], name=name)


mesh("wire-under-screen", screened, live=["wire", "semicon"])

# Small files that ask for much.
doc, space = sheet(core=True)
doc.blocks.new("DOT").add_circle((0, 0), 1)
space.add_blockref("DOT", (50, 0), on("notes")).grid((32767, 32767), (0, 3))
save(doc, "limit-array", REFUSED)
doc, space = sheet(core=True)
doc.blocks.new("LOGO").add_lwpolyline(round_points(5000, 1), "xy")
space.add_blockref("LOGO", (50, 0), on("notes")).grid((400, 400), (3, 3))
save(doc, "limit-copies", REFUSED)
doc, space = sheet()
space.add_spline(round_points(30000), dxfattribs=on("live"))
save(doc, "limit-spline", REFUSED)
