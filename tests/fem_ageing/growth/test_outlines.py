"""Voids of any outline, and tilted ellipses."""

import math
from pathlib import Path

import ezdxf
import numpy as np
import pytest

import fem_ageing as fa
from benchmarks.outlines import seeded_outline
from support import write

TURN = np.arange(200) * 2 * np.pi / 200
CIRCLE = 0.25 * np.exp(1j * TURN)
ELLIPSE = {"height": "0.3 mm", "half_width": "0.15 mm"}
PLAQUE = {"cable": None, "length": None, "plaque.thickness": "10 mm"}


def traced(points):
    return {"outline": {"x [mm]": points.real, "y [mm]": points.imag}}


def keys_of(defect, **more):
    growth = {"laws": ["electromechanical"], "inception": "1 kV/mm"}
    return {"defects": [{"position": "7 mm", **defect}], "growth": growth, **more}


def grown(defect, **more):
    return fa.grow("epr-void", keys_of(defect, **more))


def shape_of(defect):
    return fa.load_study("epr-void", keys_of(defect)).defects[0].shape


@pytest.fixture(scope="module")
def round_life():
    return grown({"radius": "0.25 mm"}).life_s


@pytest.mark.parametrize(
    ("defect", "tips", "fields", "life"),
    [
        (ELLIPSE, (6.7, 7.3), (9.7058, 9.0882), 5.5702e7),
        (ELLIPSE | {"tilt": "40 deg"}, (6.75207, 7.25047), (7.6014, 7.2682), 1.3486e8),
        (
            traced(CIRCLE * (1 + 0.15 * np.cos(2 * TURN) + 0.08 * np.sin(3 * TURN))),
            (6.70872, 7.29145),
            (7.5176, 6.9863),
            1.5247e8,
        ),
    ],
)
def test_the_values_from_boundary_integrals(defect, tips, fields, life):
    path = grown(defect)
    first = path.growth.trajectory.stages[0]
    assert first.positions[0] == pytest.approx(tips, abs=2e-5)
    assert first.fields[0] == pytest.approx(fields, rel=3e-4)
    assert path.life_s == pytest.approx(life, abs=path.life_error_s)


def test_a_circle_of_points_lives_as_long_as_a_round_void(round_life):
    assert grown(traced(CIRCLE)).life_s == pytest.approx(round_life, rel=3e-4)


def test_a_circle_of_pixels_is_smoothed_and_twice_its_precision_is_tried(round_life):
    pixels = np.round(50 * np.exp(2j * np.pi * np.arange(2000) / 2000) + 80.3 + 90.1j)
    path = write("void.txt", "".join(f"{each.real:.0f}\t{each.imag:.0f}\n" for each in pixels))
    defect = {"outline": str(path), "unit": "5 um"}
    assert shape_of(defect).profile.precision == pytest.approx(2.5e-3)
    assert grown(defect).life_s == pytest.approx(round_life, rel=0.01)
    verdict = fa.run("traced-void", {"numerics.tolerance": 0.02, "growth.shape": "round"}, alternatives=True).verdict
    assert [each.keys for each in verdict.alternatives] == [{"defects.0.precision": "5 um"}]


@pytest.mark.parametrize("more", [{"growth.shape": "channel"}, {"numerics.dimension": 3}, PLAQUE])
def test_an_upright_ellipse_of_points_changes_nothing(more):
    more = more | {"numerics.tolerance": 0.01}
    points = traced(0.3 * np.cos(TURN) + 0.15j * np.sin(TURN))
    assert grown(points, **more).life_s == pytest.approx(grown(ELLIPSE, **more).life_s, rel=2e-3)


@pytest.mark.parametrize("specimen", [{}, PLAQUE])
@pytest.mark.parametrize("tilt", [40, 90, -110])
def test_the_field_in_a_small_tilted_ellipse_is_even(tilt, specimen):
    defect = {"height": "6 um", "half_width": "2 um", "tilt": f"{tilt} deg"}
    (void,) = fa.solve_field("epr-void", keys_of(defect, **specimen) | {"growth.inception": "streamer"}).defects
    along = math.cos(math.radians(tilt)) / (3.6 - 2.6 / 4)
    across = math.sin(math.radians(tilt)) / (3.6 - 2.6 * 3 / 4)
    field = math.hypot(along, across)
    assert void.enhancement == pytest.approx(3.6 * field, rel=2e-3)
    chord = 2e-3 * field / math.hypot(along / 6, across / 2)
    assert void.inception_field_kV_per_mm == pytest.approx(0.327 / chord, rel=5e-3)


def test_an_outline_keeps_its_side_and_its_direction_at_any_angle():
    points = (
        grown(ELLIPSE | {"tilt": "40 deg", "angle": "90 deg"}, **{"numerics.tolerance": 0.05}).at(1e8).outlines_mm[0]
    )
    axis = np.linalg.eigh(np.cov(points.T))[1][:, 1]
    assert math.degrees(math.atan2(axis[1], axis[0])) % 180 == pytest.approx(130, abs=0.5)
    assert points[:-1, 0].mean() == pytest.approx(0, abs=1e-9)


def test_an_outline_from_a_dxf_file():
    document = ezdxf.new(units=13)
    document.modelspace().add_ellipse((900, 40), (300 * math.cos(0.7), 300 * math.sin(0.7)), 0.5)
    document.saveas("void.dxf")
    drawn, given = (
        shape_of({"outline": str(Path("void.dxf").resolve())}),
        shape_of(ELLIPSE | {"tilt": "0.7 rad"}),
    )
    assert (drawn.inner, drawn.outer, drawn.tip_radius) == pytest.approx(
        (given.inner, given.outer, given.tip_radius), 1e-4
    )


@pytest.mark.parametrize("seed", range(2))
def test_a_seeded_outline_converges(seed):
    assert fa.grow("floating-void", seeded_outline(seed) | {"numerics.tolerance": 0.01}).converged


@pytest.mark.parametrize(
    ("defect", "more", "message"),
    [
        (traced(0.2 * np.cos(TURN) + 0.1j * np.sin(2 * TURN)), {}, "defects.0.outline: .* crosses or touches itself"),
        (traced(CIRCLE[::30]), {}, "it has 7 different points; give from 8 to 10,000"),
        (traced(0.2 * np.exp(2j * np.pi * np.arange(10_001) / 10_001)), {}, "it has 10,001 different points"),
        ({"outline": {"x": CIRCLE.real, "y": CIRCLE.imag}}, {}, "column 'x' has no unit of length"),
        (traced(CIRCLE) | {"unit": "um"}, {}, "has a unit of its own"),
        (traced(CIRCLE) | {"position": "5.6 mm"}, {}, "crosses an electrode .* from 5.75 to 10.75 mm"),
        (traced(1e3 * CIRCLE), {}, "check its unit"),
        (traced(CIRCLE) | {"radius": "1 mm"}, {}, "radius: the outline gives the size"),
        (traced(0.6 * np.cos(TURN) + 0.008j * np.sin(TURN)), {}, "`precision`"),
        (ELLIPSE | {"tilt": "5 deg"}, {"numerics.dimension": 3}, "tilt: in 3D .* must be symmetric"),
    ],
)
def test_a_bad_outline_is_refused(defect, more, message):
    with pytest.raises(fa.InputError, match=message):
        fa.load_study("epr-void", keys_of(defect, **more))
