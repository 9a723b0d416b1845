"""Sheets with leftover arcs, nested blocks, scales and gaps; and our reader beside an independent one."""

import math
import re
import subprocess
import sys
from pathlib import Path

import ezdxf
import pytest

import fem_ageing as fa
from benchmarks.clicking import BROWSER, opened
from benchmarks.sheets import differences
from geometry.drawing import joining
from support import INPUTS, cli, summary, write

COAX = (184.60, 1.4427)


@pytest.fixture(scope="module")
def sheets(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sheets")
    subprocess.run([sys.executable, INPUTS / "make_sheets.py", folder, "small"], check=True)
    return folder


def figures(result):
    return result.capacitance_pF_per_m, result.peak_field_kV_per_mm


@pytest.mark.parametrize("seed", range(20))
def test_we_read_what_another_reader_shows(seed):
    assert differences(seed, Path()) == []


@pytest.mark.parametrize(
    "name",
    ["short-arc", "arc-of-no-length", "nested-block-layer-0-frozen", "half-scale", "wide-gap", "tilted-block-ignored"],
)
def test_a_coaxial_pair_however_it_is_drawn(sheets, name):
    result = fa.solve_field(sheets / f"{name}.toml")
    assert figures(result) == pytest.approx(COAX, rel=1e-3)
    assert not any("scaled" in each for each in result.warnings)


def test_a_nearly_straight_arc_is_a_side_of_a_square(sheets):
    assert fa.solve_field(sheets / "nearly-straight-arc.toml").capacitance_pF_per_m == pytest.approx(128.98, rel=1e-3)


def with_circles(sheets, *circles):
    document = ezdxf.new(units=4)
    for layer, x, radius in ("air", 0, 20), ("earth", 0, 20), ("xlpe", 0, 16), ("live", 0, 10), *circles:
        document.modelspace().add_circle((x, 0), radius, {"layer": layer})
    document.saveas("own.dxf")
    keys = {"drawing.materials.gap.preset": "air"} if any(each[0] == "gap" for each in circles) else {}
    return fa.solve_field(
        sheets / "gap-on-the-layer-of-the-air.toml", keys | {"drawing.file": str(Path("own.dxf").resolve())}
    )


def test_a_gap_on_the_layer_of_the_air_is_a_gap(sheets):
    as_drawn, apart = fa.solve_field(sheets / "gap-on-the-layer-of-the-air.toml"), with_circles(sheets, ("gap", 13, 1))
    assert figures(as_drawn) == pytest.approx(figures(apart), rel=1e-3)
    assert as_drawn.drawing.gas.inception_voltage_kV == pytest.approx(apart.drawing.gas.inception_voltage_kV, rel=0.01)


def test_a_ring_of_air_on_that_layer_has_solid_inside_it(sheets):
    elastance = (math.log(12 / 10) + math.log(16 / 13)) / 2.3 + math.log(13 / 12) + math.log(20 / 16)
    result = with_circles(sheets, ("air", 0, 13), ("air", 0, 12))
    assert result.capacitance_pF_per_m == pytest.approx(55.6325 / elastance, rel=1e-4)


def test_faces_without_a_name_inside_the_part_are_counted_and_nothing_passes(sheets):
    keys = {"drawing.materials.xlpe.preset": "xlpe", "service.voltage": "1 kV"}
    result = fa.run(sheets / "hatched-with-lines.toml", keys)
    assert result.warnings[0].startswith("hatched-with-lines.dxf: 29 face(s) inside the part have no name")
    assert result.verdict.headline.startswith("Open, by drawing")


def test_scaled_dimensions_are_named_first(sheets):
    assert re.search(
        r'scaled by 2\b.*drawing.scale = "1:2"', fa.solve_field(sheets / "half-scale-unsaid.toml").warnings[0]
    )
    assert fa.regions(sheets / "half-scale.dxf", scale="1:2").faces[0].area_mm2 == pytest.approx(300 * math.pi)
    with pytest.raises(fa.InputError, match=r"drawing\.scale: '2' is not a scale"):
        fa.solve_field(sheets / "half-scale.toml", {"drawing.scale": 2})


def test_a_place_far_from_the_origin_is_printed_on_the_conductor(sheets):
    places = re.findall(
        r"\((7\d{4}\.?\d*), (8\d{4}\.?\d*)\)", summary(fa.solve_field(sheets / "far-from-the-origin.toml"))
    )
    assert [math.dist(map(float, each), (74321.4, 80765.6)) for each in places] == pytest.approx([10, 10], abs=0.01)


def test_a_slight_kink_keeps_its_peak(sheets):
    result = fa.solve_field(sheets / "kink-of-2-degrees.toml")
    assert result.peak_field_kV_per_mm == pytest.approx(1.5, rel=0.03)
    assert result.peak_field_error_kV_per_mm < 2e-3
    assert "2 slight kink(s)" in " ".join(result.warnings)


def test_a_gap_is_closed_only_up_to_the_size_that_is_given(sheets):
    with pytest.raises(fa.InputError, match=r"drawing\.gap"):
        fa.solve_field(sheets / "wide-gap.toml", {"drawing.gap": "0.05 mm"})
    assert len(fa.regions(sheets / "wide-gap.dxf", gap="0.2 mm").faces) == 2


def test_refusals_name_their_cause(sheets):
    assert re.search(
        r"'m', as the file's header says.*drawing\.unit", cli("field", sheets / "header-says-metres.toml").stderr
    )
    assert re.search(r"header says.*--unit", cli("regions", sheets / "header-says-metres.dxf").stderr)
    assert "forward slashes, or put it in single quotes" in cli("field", sheets / "windows-path.toml").stderr
    with pytest.raises(fa.InputError, match="forward slashes"):
        fa.solve_field(sheets / "short-arc.toml", {"drawing.file": "C:\new\table.dxf"})
    with pytest.raises(fa.InputError, match="probes: there are 1001; give at most 1,000"):
        fa.solve_field(sheets / "short-arc.toml", {"probes": [{"x": "15 mm"}] * 1001})
    with pytest.raises(fa.InputError, match="does not lie in the x-y plane"):
        document = ezdxf.readfile(sheets / "tilted-block-ignored.dxf")
        document.blocks.get("LABEL").add_circle((0, 0), 1)
        document.saveas("tilted.dxf")
        fa.regions("tilted.dxf")


def test_a_file_over_a_limit_is_refused_before_it_is_parsed_or_joined(sheets, monkeypatch):
    write("many.dxf", "0\nSECTION\n2\nENTITIES\n" + "0\nLINE\n10\nnot a number\n" * 100_001)
    with pytest.raises(fa.InputError, match="limit of 100,000 entities"):
        fa.regions("many.dxf")
    monkeypatch.setattr(joining, "MOST_NEIGHBOURS", 5)
    with pytest.raises(fa.InputError, match="over 5 pairs of its lines"):
        fa.regions(sheets / "short-arc.dxf")


@pytest.mark.parametrize(
    ("options", "refused"),
    [
        ({"ElementOrder": 4, "RecombineAll": 1}, False),
        ({"ElementOrder": 3, "SecondOrderIncomplete": 1}, False),
        ({"ElementOrder": 5}, True),
    ],
)
def test_a_mesh_of_high_order_is_read_or_refused_for_its_cells(options, refused):
    script = f"""import gmsh
gmsh.initialize(); gmsh.option.setNumber("General.Terminal", 0)
gmsh.model.occ.addDisk(0, 0, 0, 10, 10); gmsh.model.occ.synchronize(); gmsh.model.addPhysicalGroup(2, [1], name="disc")
for name, value in {options}.items(): gmsh.option.setNumber("Mesh." + name, value)
gmsh.model.mesh.generate(2); gmsh.write("disc.msh")"""
    subprocess.run([sys.executable, "-c", script], check=True)
    if refused:
        with pytest.raises(fa.InputError, match="cells of the type 25, which cannot be read"):
            fa.regions("disc.msh")
    else:
        assert [each.area_mm2 for each in fa.regions("disc.msh").faces] == pytest.approx([100 * math.pi], rel=1e-6)


@pytest.mark.skipif(not BROWSER, reason="no Chromium found; set FEM_AGEING_BROWSER")
def test_one_box_names_a_hatched_part_and_warnings_stand_above_the_fold(sheets):
    fa.save(fa.regions(sheets / "hatched-with-lines.toml", unit="cm"), "out")
    with opened(Path("out/regions.html")) as user:
        user.page.set_viewport_size({"width": 1366, "height": 650})
        box = user.page.locator("#warnings").bounding_box()
        assert box["height"] > 10
        assert box["y"] + box["height"] < 400
        user.drag(None, (-21, -21), (21, 21))
        user.drag("Live", (-10.3, -10.3), (10.3, 10.3))
        user.click("Earth", (20, 0))
        assert user.page.evaluate("[...faceRoles.values()].filter((each) => each === 'live').length") == 1
        assert user.page.evaluate("faceRoles.size") == 31
