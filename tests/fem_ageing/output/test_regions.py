import tomllib
from pathlib import Path

import pytest

import fem_ageing as fa
from benchmarks.clicking import BROWSER, opened
from benchmarks.drawings import box, new_dxf
from support import cli_json

NASTY = '</script><script>alert(1)</script>"]\\'


@pytest.fixture
def found():
    """The joint of the reference values, upright and off the origin, in cm."""
    document, space = new_dxf()
    for x in (4, 4.6), (4.6, 7):
        box(space, "0", x, (0, 8))
    space.add_circle((5.2, 4), 0.3)
    space.add_line((3, -1), (3, 9), dxfattribs={"layer": "nasty"})
    document.saveas("part.dxf")
    Path("part.dxf").write_text(Path("part.dxf").read_text().replace("nasty", NASTY))
    fa.save(result := fa.regions("part.dxf", unit="cm"), "out")
    return result


def test_the_faces_are_listed_and_the_starter_study_runs_once_it_has_names(found):
    faces = cli_json("regions", "part.dxf", "--unit", "cm")["faces"]
    assert [each["area_mm2"] for each in faces] == pytest.approx([1920 - 28.274, 480, 28.274], rel=1e-4)
    assert (40 < faces[1]["point_mm"][0] < 46, NASTY in found.layers) == (True, True)
    assert list(tomllib.loads(Path("out/regions.toml").read_text())["drawing"]["parts"]) == ["face0", "face1", "face2"]
    keys = {"drawing.live": "face1", "drawing.earth": "face2", "drawing.materials.face0.preset": "xlpe"}
    assert fa.solve_field("out/regions.toml", keys).peak_position_mm == pytest.approx((49, 40), abs=0.2)


@pytest.mark.skipif(not BROWSER, reason="no Chromium found; set FEM_AGEING_BROWSER")
def test_clicks_in_a_browser_give_a_study_that_runs(found):
    with opened(Path("out/regions.html")) as user:
        page = user.page
        assert page.locator("#save").is_disabled()
        before = user.on_screen((5.2, 4))
        page.mouse.move(*before)
        page.mouse.down(button="right")
        page.mouse.move(before[0] + 30, before[1] + 10, steps=3)
        page.mouse.up(button="right")
        assert user.on_screen((5.2, 4)) == pytest.approx([before[0] + 30, before[1] + 10], abs=1)
        width = user.on_screen((7, 4))[0] - user.on_screen((4, 4))[0]
        page.mouse.wheel(0, 100)
        page.wait_for_function("() => view[3] > 1100")
        assert user.on_screen((7, 4))[0] - user.on_screen((4, 4))[0] == pytest.approx(0.8 * width)

        user.click(None, (4.3, 2), (6, 2))
        user.click("Add a material", (6, 2), (5.2, 4))
        page.get_by_label("Name").last.fill(NASTY)
        page.get_by_label("Permittivity").last.fill("2.8")
        user.click("Outside", (5.2, 4))
        user.click("Live", (4, 2))
        user.click("Earth", (7, 2), (5.2, 4))
        page.select_option("#symmetry", "axial")
        user.click("Click a straight line", (3, 2))
        user.click("Place a void", (4.3, 1), (4.3, 3.5), (4.3, 1), (2, 3))
        user.save(Path("saved/part.toml"))
    result = fa.solve_field("saved/part.toml")
    assert (result.capacitance_pF, result.peak_field_kV_per_mm) == pytest.approx((10.29872, 1.40459), rel=1e-3)
    assert result.drawing.materials[1].name == NASTY
    assert [each.at_mm for each in result.defects] == [pytest.approx((43, 35), abs=0.2)]
