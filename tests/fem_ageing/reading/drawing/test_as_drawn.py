"""Drawings as people keep them."""

import cmath
import math
import re
import subprocess
import sys
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest

import fem_ageing as fa
from benchmarks.drawings import SERVICE, box, joint, joint_study, new_dxf
from support import INPUTS

COAX, TUBE = (184.60, 1.4427), (9.230, 1.4427)
PLAIN = [
    "invisible",
    "frozen-insert",
    "ellipse-rounded-up",
    "turned-in-stretched-block",
    "signed-group",
    "layer-0",
    "hatch-only",
    "z-scale-0",
    "unicode-escape",
    "unnamed-groups",
    "save-all",
    "parametric",
    "wire-under-screen",
    "limit-array",
    "closed-fit-spline",
]
SOLVED = dict.fromkeys(PLAIN, (COAX, "")) | {
    "header-says-inches": (COAX, "its unit is 'in'"),
    "header-says-metres": ((184.60, 1.4427e-3), "40 m across"),
    "faceted-circle": (COAX, "72 short straight facets"),
    "axis-offset": (TUBE, ""),
    "axis-upright": (TUBE, ""),
    "whole-sheet": (TUBE, ""),
    "both-halves": (TUBE, "above the axis is solved"),
    "polygon": ((179.01, math.inf), "12 sharp corner"),
    "shared-edge-once": ((218.68, 2.6846), "closed along other lines"),
    "straight-spline": ((162.92, 2), ""),
    "ellipse-mesh": ((184.60, 2.4045), ""),
}


@pytest.fixture(scope="module")
def cases(tmp_path_factory):
    folder = tmp_path_factory.mktemp("drawings")
    subprocess.run([sys.executable, INPUTS / "make_drawings.py", folder], check=True, capture_output=True)
    return lambda name: fa.solve_field(folder / f"{name}.toml")


def farads(result):
    return result.capacitance_pF or result.capacitance_pF_per_m


def test_each_case_has_its_right_value(cases):
    for name, (expected, warning) in SOLVED.items():
        result = cases(name)
        assert (farads(result), result.peak_field_kV_per_mm) == pytest.approx(expected, rel=1e-3), name
        assert warning in " ".join(result.warnings), name
    assert farads(cases("array-in-scaled-block")) == pytest.approx(farads(cases("array-in-scaled-block.clean")), 1e-5)
    assert farads(cases("spline-fit-polyline")) == pytest.approx(136.9, rel=5e-3)
    for name in "axis-offset-unsaid", "axis-upright-unsaid":
        assert "drawing.axis" in cases(name).warnings[0]
    for name, word in (
        ("clipped-block", "clip"),
        ("wide-polyline", "width"),
        ("limit-copies", "limit"),
        ("limit-spline", "limit"),
    ):
        with pytest.raises(fa.InputError, match=f"dxf: .*{word}"):
            cases(name)
    upright = cases("axis-upright")
    assert (upright.peak_position_mm[0], upright.drawing.diameters_mm) == (pytest.approx(40), (20, 40))


@pytest.mark.parametrize(
    ("name", "count", "total", "largest"),
    [
        ("gear", 2, 557.95, 540.86),
        ("vslot-2020_1", 2, 176.38, 162.52),
        ("issue50", 1, 0.6976, None),
        ("squircle2", 1, 1.7955, None),
        ("IPM-130-4", 28, 13273, None),
        ("im", None, None, None),
        ("arrayed-holes", None, None, None),
    ],
)
def test_a_public_part_opens_unedited_and_gives_a_field(public_data, name, count, total, largest):
    found = fa.regions(file := public_data / f"dxf/{name}.dxf", unit="mm")
    areas = [each.area_mm2 for each in found.faces]
    assert (len(areas), sum(areas), areas[0]) == pytest.approx(
        (count or len(areas), total or sum(areas), largest or areas[0]), 1e-3
    )
    if len(areas) > 1:
        faces, edges = found.arrangement, found.arrangement.network.edges
        about = [k for k, pair in enumerate(faces.sides.tolist()) if 0 in pair and pair[0] != pair[1]]
        live = int(faces.sides[about].max())
        metal = np.array([edges[k].stroke.at(0.5) for k, pair in enumerate(faces.sides.tolist()) if live in pair])
        earth = max((edges[k].stroke.at(0.5) for k in about), key=lambda z: np.abs(metal - z).min())
        parts = {
            "l": {"faces": [found.faces[live].point_mm]},
            "m": {"faces": [found.faces[0].point_mm]},
            "e": {"edges": [[earth.real, earth.imag]]},
        }
        keys = {
            "file": file,
            "unit": "mm",
            "symmetry": "planar",
            "live": "l",
            "earth": "e",
            "parts": parts,
            "materials": {"m": {"permittivity": 2}},
        }
        result = fa.solve_field({"drawing": keys, "service": SERVICE, "numerics": {"tolerance": 0.02}})
        assert (
            0
            < result.drawing.materials[0].peak_away_error_kV_per_mm
            < 0.05 * result.drawing.materials[0].peak_away_kV_per_mm
        )


def scrambled(seed):
    """The joint on one layer: moved, turned, mirrored, with its lines split, doubled and nested in blocks."""
    random, (document, space) = np.random.default_rng(seed), new_dxf()
    block = document.blocks.new("part", base_point=tuple(random.uniform(-9, 9, 2)))
    lines = [((-3, y), (83, y)) for y in (10, 16, 40)] + [((x, 10), (x, 41)) for x in (0, 80)]
    for start, end in lines * random.integers(1, 3):
        cuts = np.linspace(start, end, 100)[[0, *sorted(random.choice(np.arange(1, 99), 2, replace=False)), 99]]
        for piece in pairwise(cuts):
            block.add_line(*(tuple(each) for each in piece[:: random.choice([-1, 1])]))
    for _ in range(random.integers(1, 3)):
        angles = np.sort(random.uniform(0, 360, 3))
        for pair in zip(angles, np.roll(angles, -1), strict=True):
            block.add_arc((40, 22), 3, *pair)
    inserts = []
    for layout, name in (document.blocks.new("outer"), "part"), (space, "outer"):
        keys = {"rotation": random.uniform(0, 360), "xscale": int(random.choice([-1, 1]))}
        inserts.append(layout.add_blockref(name, tuple(random.uniform(-300, 300, 2)), keys))
    document.saveas("part.dxf")

    def at(x, y):
        return list((inserts[0].matrix44() @ inserts[1].matrix44()).transform((x, y, 0)).xyz[:2])

    parts = {"rod": {"edges": [at(9, 10)]}, "screen": {"edges": [at(9, 40)]}, "ring": {"faces": [at(40, 22)]}}
    parts |= {"polymer": {"faces": [at(9, 12)]}, "rubber": {"faces": [at(9, 30)]}}
    probes = [{"x": f"{x} mm", "y": f"{y} mm"} for x, y in (at(40, 10.001), at(40, -10.001))]
    return {"drawing.parts": parts, "drawing.axis": [at(0, 0), at(1, 0)], "probes": probes}, at(40, 10)


@pytest.mark.parametrize("seed", range(8))
def test_moving_turning_mirroring_splitting_and_nesting_change_nothing(seed):
    keys, peak = scrambled(seed)
    result = fa.solve_field(joint_study("part.dxf"), keys)
    assert result.capacitance_pF == pytest.approx(10.29872, rel=5e-5)
    assert [each.field_kV_per_mm for each in result.probes] == pytest.approx([0.140459] * 2, rel=1e-3)
    assert math.dist(result.peak_position_mm, peak) < 1
    assert (result.drawing.corners_mm, result.drawing.diameters_mm) == ((), pytest.approx((20, 80)))


def solved(document, keys=None):
    document.saveas("joint.dxf")
    return fa.solve_field(joint_study("joint.dxf"), {"probes": None} | (keys or {}))


def test_a_drawing_in_centimetres_has_a_tenth_of_the_field():
    result = solved(joint()[0], {"drawing.unit": "cm"})
    assert (result.peak_field_kV_per_mm, result.capacitance_pF) == pytest.approx((0.0140459, 102.9872), rel=1e-3)


def test_metal_may_cross_an_interface():
    document, space = joint(ring=False)
    space.add_circle((40, 17), 3, dxfattribs={"layer": "ring"})
    result = solved(document, {"drawing.materials.rubber.permittivity": 2.3})
    document, space = new_dxf()
    box(space, "polymer", (0, 80), (10, 40))
    for layer, y in ("rod", 10), ("screen", 40):
        space.add_line((-5, y), (85, y), dxfattribs={"layer": layer})
    space.add_circle((40, 17), 3, dxfattribs={"layer": "ring"})
    assert result.capacitance_pF == pytest.approx(
        solved(document, {"drawing.materials.rubber": None}).capacitance_pF, 1e-4
    )


def test_a_rough_hatch_leaves_no_slivers_and_an_external_reference_is_named():
    document, space = joint()
    hatch = space.add_hatch(dxfattribs={"layer": "rubber"})
    hatch.paths.add_polyline_path([(0, 16), (80, 16), (80, 40), (0, 40)])
    hatch.paths.add_polyline_path(
        [(z.real, z.imag) for k in range(16) for z in [40 + 22j + cmath.rect(3, k * math.pi / 8)]]
    )
    document.add_xref_def("other.dwg", "other")
    space.add_blockref("other", (0, 0))
    result = solved(document)
    assert (result.capacitance_pF, result.drawing.corners_mm) == (pytest.approx(10.29872, rel=1e-4), ())
    assert "external reference" in " ".join(result.warnings)


def test_a_face_across_the_axis_is_cut_and_halves_that_differ_are_named():
    document, space = new_dxf()
    for layer, radius in ("polymer", 20), ("screen", 20), ("rod", 10):
        space.add_circle((0, 50), radius, dxfattribs={"layer": layer})
    keys = {"drawing.materials.rubber": None, "drawing.earth": "screen", "drawing.axis": "y"}
    result = solved(document, keys)
    assert result.capacitance_pF == pytest.approx(4 * math.pi * 8.8541878e-3 * 2.3 * 20, rel=1e-4)  # two spheres
    assert (result.drawing.corners_mm, "differ" in " ".join(result.warnings)) == ((), False)
    space.add_circle((15, 50), 1, dxfattribs={"layer": "rod"})
    assert "halves differ" in " ".join(solved(document, keys).warnings)


def test_a_taper_keeps_its_corners_and_a_faceted_fillet_has_none():
    def corners(top):
        document, space = new_dxf()
        space.add_lwpolyline([(0, 0), *top, (60, 0)], close=True, dxfattribs={"layer": "polymer"})
        space.add_lwpolyline(top, dxfattribs={"layer": "rod"})
        space.add_line((0, 0), (60, 0), dxfattribs={"layer": "screen"})
        keys = {"drawing.materials.rubber": None, "drawing.earth": "screen", "drawing.symmetry": "planar"}
        return solved(document, keys).drawing.corners_mm

    assert corners([(0, 5), (20, 5), (40, 8), (60, 8)]) == ((20, 5),)
    fillet = [(20 + 3 * math.sin(t), 8 - 3 * math.cos(t)) for t in np.linspace(0, math.pi / 2, 9)]
    assert corners([(0, 5), *fillet, (23, 30), (60, 30)]) == ()


def test_a_gap_that_lets_a_picked_face_leak_is_refused_and_the_page_shows_it():
    document, space = new_dxf()
    box(space, "0", (0, 40), (0, 10))
    space.add_line((0, 5), (39.9, 5))
    document.saveas("gap.dxf")
    Path("gap.toml").write_text(
        '[drawing]\nfile = "gap.dxf"\nsymmetry = "planar"\nlive = "a"\nearth = "b"\nmaterials.c.permittivity = 2\n'
        "parts = {a.edges = [9, 0], b.edges = [9, 10], c.faces = [9, 2]}\n"
        '[service]\nvoltage = "1 kV"\nfrequency = "50 Hz"\ntemperature = "20 degC"\n'
    )
    with pytest.raises(fa.InputError, match=re.escape("a gap of 0.1 mm at (39.9, 5) mm, which joins two faces")):
        fa.solve_field("gap.toml")
    found = fa.regions("gap.toml")
    assert (found.gaps_mm, found.marks[0].place, "joins two" in found.marks[0].text) == (((39.9, 5),), 39.9 + 5j, True)
    assert fa.solve_field(
        "gap.toml", {"drawing.parts.c.faces": [[9, 2], [9, 7]]}
    ).peak_field_kV_per_mm == pytest.approx(0.1)


def test_too_many_crossings_are_refused_before_they_are_found():
    document, space = new_dxf()
    for k in range(400):
        space.add_line((k, 0), (k, 400)), space.add_line((0, k), (400, k))
    document.saveas("grid.dxf")
    with pytest.raises(fa.InputError, match="over 100,000 places"):
        fa.regions("grid.dxf")
