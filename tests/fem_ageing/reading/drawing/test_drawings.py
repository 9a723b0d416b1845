import io
import math
import subprocess
import sys

import numpy as np
import pytest

import fem_ageing as fa
from benchmarks.drawings import SERVICE, box, joint, joint_study, new_dxf
from support import cli, write

FIELDS, CAPACITANCE = [0.140459, 0.106768, 0.129969], 10.29872
RING = {"layer": "ring"}
MESHER = """
import gmsh, sys
gmsh.initialize(); gmsh.option.setNumber("General.Terminal", 0); occ = gmsh.model.occ
rubber = occ.cut([(2, occ.addRectangle(0, 16, 0, 80, 24))], [(2, occ.addDisk(40, 22, 0, 3, 3))])[0]
occ.fragment([(2, occ.addRectangle(0, 10, 0, 80, 6))], rubber); occ.synchronize()
for name, dim, x, y, X, Y in [("polymer", 2, 0, 10, 80, 16), ("Rubber", 2, 0, 16, 80, 40), ("rod", 1, 0, 10, 80, 10),
        ("screen", 1, 0, 40, 80, 40), ("ring", 1, 37, 19, 43, 25)]:
    found = gmsh.model.getEntitiesInBoundingBox(x - .1, y - .1, -1, X + .1, Y + .1, 1, dim)
    gmsh.model.addPhysicalGroup(dim, [tag for _, tag in found], name=name)
for name, value in zip(["ElementOrder", "MshFileVersion", "Binary", "MeshSizeMax"], [*sys.argv[1:4], 1.5]):
    gmsh.option.setNumber("Mesh." + name, float(value))
gmsh.model.mesh.generate(2); [gmsh.model.mesh.partition(int(count)) for count in sys.argv[4:]]; gmsh.write("joint.msh")
"""


def solved(document, keys=None):
    document.saveas("joint.dxf")
    return fa.solve_field(joint_study("joint.dxf"), keys)


def assert_is_the_joint(result):
    assert [each.field_kV_per_mm for each in result.probes] == pytest.approx(FIELDS, rel=2e-3)
    assert result.capacitance_pF == pytest.approx(CAPACITANCE, rel=1e-4)
    assert result.peak_field_kV_per_mm == pytest.approx(FIELDS[0], rel=2e-3)


def test_the_joint_has_its_reference_values_within_the_stated_errors():
    assert_is_the_joint(result := solved(joint()[0]))
    for probe, value in zip(result.probes, FIELDS, strict=True):
        assert abs(probe.field_kV_per_mm - value) <= probe.field_error_kV_per_mm + 1e-6 < 1.1e-3 * value
    assert abs(result.capacitance_pF - CAPACITANCE) <= result.capacitance_error_pF + 1e-5
    assert [each.material for each in result.probes] == ["polymer", "polymer", "rubber"]
    assert result.drawing.materials[1].peak_position_mm == pytest.approx((40, 19), abs=0.1)
    (seam,) = result.drawing.interfaces
    assert seam.peak_field_kV_per_mm == pytest.approx(FIELDS[1], rel=2e-3)
    ends = solved(joint()[0], {"probes": [{"x": f"{x} mm", "y": "16 mm"} for x in (0, 40)]}).probes
    drop = np.trapezoid(seam.tangential_field_kV_per_mm, seam.distance_mm) / 2
    assert drop == pytest.approx(ends[0].potential_kV - ends[1].potential_kV, rel=2e-3)
    assert result.warnings == ()


@pytest.mark.parametrize("options", [("1", "4.1", "0"), ("2", "4.1", "1"), ("2", "2.2", "0"), ("2", "4.1", "1", "3")])
def test_a_mesh_gives_the_same(options):
    subprocess.run([sys.executable, "-c", MESHER, *options], check=True)
    assert_is_the_joint(fa.solve_field(joint_study("joint.msh")))


def _in_block(document, space):
    document.blocks.new("inner").add_circle((1, 0), 1.5)
    document.blocks.new("outer").add_blockref("inner", (0, 0), {"rotation": 90})
    space.add_blockref("outer", (40, 20), RING | {"xscale": -2, "yscale": 2})


def _as_spline(_, space):
    from ezdxf.math import rational_bspline_from_arc

    space.add_spline(dxfattribs=RING).apply_construction_tool(rational_bspline_from_arc((40, 22), 3, 0, 360))


@pytest.mark.parametrize(
    "draw",
    [
        _in_block,
        _as_spline,
        lambda _, space: space.add_lwpolyline([(37, 22, 1), (43, 22, 1)], "xyb", close=True, dxfattribs=RING),
        lambda _, space: space.add_ellipse((40, 22), (0, 3), 1, dxfattribs=RING),
        lambda _, space: [
            space.add_arc((-40, 22), 3, *each, dxfattribs=RING | {"extrusion": (0, 0, -1)})
            for each in ((10, 100), (100, 10))
        ],
    ],
    ids=["nested blocks", "spline", "bulges", "ellipse", "mirrored arcs"],
)
def test_a_ring_is_one_however_it_is_drawn(draw):
    document, space = joint(ring=False)
    draw(document, space)
    assert_is_the_joint(solved(document))


def test_an_untidy_drawing_is_tidied_and_says_so():
    document, space = joint(rubber=False)
    for ends in (
        [(0, 16), (30, 16.001)],
        [(80, 16), (20, 16)],
        [(80, 16), (80, 39.996)],
        [(0, 40), (80, 40)],
        [(0, 40), (0, 16)],
    ):
        space.add_line(*ends, dxfattribs={"layer": "Rubber"})
    space.add_circle((40, 22), 3, dxfattribs=RING)
    space.add_text("=note", dxfattribs={"layer": "rubber"})
    space.add_hatch(dxfattribs={"layer": "rubber"})
    space.add_line((0, 0), (90, 50), dxfattribs={"layer": "frame"})
    assert_is_the_joint(result := solved(document))
    text = " ".join(result.warnings)
    for each in "0.004 mm, is at (80, ", "duplicate", "TEXT", "'frame'":
        assert each in text


@pytest.mark.parametrize(
    ("spoil", "keys", "message"),
    [
        (
            lambda s: s.add_lwpolyline(
                [(5, 30), (9, 30), (9, 35), (5, 35), (5, 30.1)], dxfattribs={"layer": "polymer"}
            ),
            {},
            r"'polymer'.* gap of 0.1 mm at \(5, 30",
        ),
        (
            lambda s: box(s, "rubber", (90, 95), (10, 16)) or box(s, "polymer", (90, 95), (15, 20)),
            {},
            "'polymer' and 'rubber' overlap at",
        ),
        (lambda s: None, {"drawing.parts.ring.faces": [[99, 22]]}, r"ring: the point \(99, 22\) mm lies in no face"),
        (lambda s: None, {"drawing.parts.ring.edges": [[40, 60]]}, r"no edge .* near \(40, 60\)"),
        (
            lambda s: None,
            {"drawing.parts": {name: {"faces": [[x, 12]]} for x, name in enumerate(["rod", "ring"], 1)}},
            "one name",
        ),
        (lambda s: None, {"drawing.axis": [[0, 1], [0, 1]]}, "drawing.axis: give a layer"),
        (lambda s: None, {"drawing.live": []}, "drawing.live: none is named"),
        (lambda s: s.add_line((5, 30), (9, 30), dxfattribs=RING), {}, r"\(7, 30\) mm lies loose"),
        (lambda s: s.add_line((0, 10), (0, 40), dxfattribs=RING), {}, r"touch at \(0, 10\)"),
        (lambda s: box(s, "polymer", (90, 95), (10, 16)), {}, "does not lead to both electrodes"),
        (lambda s: None, {"drawing.live": "rods"}, "drawing.live names 'rods'.*Did you mean 'rod'"),
        (lambda s: None, {"probes.0.y": "22 mm"}, "probes.0: .* outside"),
        (lambda s: None, {"defects": [{"radius": "1 mm"}]}, "defects.0.x: missing"),
        (lambda s: s.doc.blocks.new("a").add_blockref("a", (1, 0)) and s.add_blockref("a", (0, 0)), {}, "nested"),
    ],
)
def test_a_bad_drawing_is_refused_with_its_place(spoil, keys, message):
    document, space = joint()
    spoil(space)
    with pytest.raises(fa.InputError, match=message):
        solved(document, keys)


@pytest.mark.parametrize(
    ("name", "text"), [("a.msh", 'SystemCall "touch ran";'), ("a.geo", ""), ("a.dxf", "0\nSECTION\nx")]
)
def test_a_file_of_another_kind_is_refused(name, text, tmp_path):
    with pytest.raises(fa.InputError, match=name):
        fa.solve_field(joint_study(write(name, text)))
    assert not (tmp_path / "ran").exists()


def test_a_sharp_corner_is_named_and_results_are_those_beyond_it():
    document, space = joint(ring=False)
    box(space, "ring", (37, 43), (19, 25))
    document.saveas("joint.dxf")
    study = joint_study("joint.dxf") | {"material": {"preset": "epr"}}
    rough, fine = (fa.solve_field(study, {"numerics.tolerance": each}) for each in (1e-2, 1e-4))
    assert sorted(rough.drawing.corners_mm) == [(37, 19), (37, 25), (43, 19), (43, 25)]
    assert (
        rough.to_dict()["peak_field_kV_per_mm"]
        is rough.to_dict()["drawing"]["materials"][1]["peak_field_kV_per_mm"]
        is None
    )
    assert rough.drawing.materials[0].peak_field_kV_per_mm == pytest.approx(
        fine.drawing.materials[0].peak_field_kV_per_mm, 1e-2
    )
    assert rough.capacitance_pF == pytest.approx(fine.capacitance_pF, abs=rough.capacitance_error_pF)
    verdict = fa.run(study).verdict
    assert (verdict.decision, verdict.meets_period, "sharp corner" in verdict.checks[0].place) == ("pass", None, True)
    away = [each.drawing.materials[1] for each in (rough, fine)]
    assert away[0].peak_away_kV_per_mm == pytest.approx(
        away[1].peak_away_kV_per_mm, abs=away[0].peak_away_error_kV_per_mm
    )
    assert min(math.dist(away[1].peak_away_position_mm, each) for each in fine.drawing.corners_mm) == pytest.approx(0.5)
    nearer = fa.solve_field(study, {"drawing.corner_distance": "0.0625 mm"}).drawing.materials[1]
    assert nearer.peak_away_kV_per_mm / away[1].peak_away_kV_per_mm == pytest.approx(2, rel=0.1)  # it goes as r^(-1/3)
    hard = {
        "service.voltage": "100 kV",
        "service.temperature": "70 degC",
        "qualification": {"voltage": "200 kV", "duration": "1 year", "temperature": "70 degC"},
    }
    assert fa.run(study, hard).verdict.life_s == pytest.approx(2**9 * 365.25 * 86400 * math.log(10) ** (-1 / 3.5), 1e-3)
    assert fa.run(study, {"service.voltage": "600 kV"}).verdict.decision == "fail"


def circles(*entries):
    document, space = new_dxf()
    for layer, centre, radius in entries:
        space.add_circle(centre, radius, dxfattribs={"layer": layer})
    document.saveas("c.dxf")
    materials = {layer: {} for layer, _, _ in entries if layer not in ("core", "sheath")}
    return {"file": "c.dxf", "symmetry": "planar", "live": "core", "earth": "sheath", "materials": materials}


@pytest.mark.parametrize("frequency", ["50 Hz", "0 Hz"])
def test_a_coaxial_drawing_equals_the_cable(frequency):
    test = {"voltage": "60 kV", "duration": "1 year", "temperature": "90 degC", "length": "10 m"}
    common = {
        "material": {"preset": "xlpe"},
        "service": SERVICE | {"voltage": "40 kV", "frequency": frequency},
        "qualification": test,
    }
    drawing = common | {
        "drawing": circles(("core", (3, 4), 5.5), ("pe", (3, 4), 11), ("sheath", (3, 4), 11)) | {"length": "1 km"}
    }
    cable = common | {"cable": {"conductor_radius": "5.5 mm", "insulation_thickness": "5.5 mm", "length": "1 km"}}
    drawn, plain = fa.run(drawing), fa.run(cable)
    assert drawn.verdict.life_s == pytest.approx(plain.verdict.life_s, rel=1e-3)
    assert drawn.verdict.standing == "demonstrated"
    peak = drawn.drawing.peak
    assert peak.peak_field_kV_per_mm == pytest.approx(plain.stress.conductor_screen_field_kV_per_mm, rel=1e-3)
    assert fa.solve_field(drawing).capacitance_pF_per_m == pytest.approx(
        fa.solve_field(cable).sound_capacitance_pF_per_m, 1e-5
    )
    radius = peak.largest_quiet_radius_mm
    void = {"radius": f"{radius} mm", "position": f"{5.5 + 4 * radius} mm"}
    if frequency == "50 Hz":
        solid = fa.solve_field(cable, {"defects": [void], "numerics.dimension": 3})
        assert solid.defects[0].inception_voltage_kV == pytest.approx(40, rel=5 * radius / 5.5)
    else:  # a sphere that does not conduct has 1.5 times the field round it, and air's streamer field is known
        streamer = 2.42 * (1 + 8.6 / math.sqrt(1e5 * 2e-3 * radius))
        assert 1.5 * peak.peak_field_kV_per_mm == pytest.approx(streamer, rel=1e-3)


def test_outlines_may_touch_at_tangents():
    cores = [(5 * math.cos(k * math.pi + 0.3), 5 * math.sin(k * math.pi + 0.3)) for k in (0, 1)]
    keys = circles(
        ("filler", (0, 0), 10), ("sheath", (0, 0), 10), *(("pe", c, 5) for c in cores), *(("core", c, 2) for c in cores)
    )
    study = {"drawing": keys, "material": {"permittivity": 3}, "service": SERVICE}
    touching = fa.solve_field(study)
    study["drawing"] = circles(("filler", (0, 0), 10), ("sheath", (0, 0), 10), *(("core", c, 2) for c in cores))
    assert touching.capacitance_pF_per_m == pytest.approx(fa.solve_field(study).capacitance_pF_per_m, rel=1e-4)


def test_the_bundled_joint_is_copied_with_its_drawing_and_can_be_swept():
    assert cli("new", "joint", "own").exit_code == 0
    rows = fa.sweep("own/joint.toml", {"drawing.materials.rubber.permittivity": [2.8, 3.5]}, workers=0).rows
    assert rows[0].life_s == fa.run("joint").life_s == pytest.approx(rows[1].life_s)  # its test has the same fields


def test_blanks_at_the_ends_of_its_lines_do_not_empty_a_drawing():
    joint()[0].write(text := io.StringIO())
    assert_is_the_joint(fa.solve_field(joint_study(write("padded.dxf", text.getvalue().replace("\n", "  \n")))))
