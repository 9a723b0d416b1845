import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from geometry.insulation import Annulus
from geometry.section import Body, Section
from geometry.shapes import OUTER, Shape, approach


def ellipse(position, height, width, angle=0.0):
    return Shape(angle, position - height, position + height, width, height)


def wall(shape):
    turn = np.linspace(0, 2 * math.pi, 1500)
    return np.array(
        shape.at((shape.inner + shape.outer) / 2 + shape.cap * np.cos(turn), shape.half_width * np.sin(turn))
    )


@settings(max_examples=25)
@given(st.floats(0.2, 1), st.floats(0.2, 1), st.floats(0, 0.6))
def test_the_gap_between_ellipses_is_their_least_distance(height, width, angle):
    first, second = ellipse(6, 0.4, 0.7), ellipse(8.5, height, width, angle)
    distances = np.linalg.norm(wall(first)[:, :, None] - wall(second)[:, None], axis=0)
    assert approach(first, second).gap == pytest.approx(distances.min(), abs=1e-4)


def test_a_flat_ellipse_meets_the_screen_with_both_shoulders():
    shape = ellipse(9.7, 0.5, 5)
    first, second = Annulus((5.5, 11)).all_from_inside(shape, -1)
    assert first.gap == pytest.approx(11 - np.linalg.norm(wall(shape), axis=0).max(), abs=1e-4)
    assert first.point == pytest.approx((second.point[0], -second.point[1]), abs=1e-5)


def test_a_contact_on_the_axis_is_filled_by_one_neck_on_the_axis():
    (neck,) = Section(Annulus((5.5, 11)), (Body((ellipse(10.3, 0.7, 0.8),), True, OUTER),)).necks
    assert neck.shape.centre == pytest.approx((11, 0), abs=1e-12)


def test_the_conformal_map_makes_every_circle_concentric():
    annulus, turn = Annulus((5.5, 8, 11), eccentricity=2), np.linspace(0, 6, 20)
    for centre, radius, mapped in zip(annulus.centres, annulus.radii, annulus.concentric_radii, strict=True):
        assert annulus.to_concentric(centre + radius * np.cos(turn), radius * np.sin(turn))[0] == pytest.approx(mapped)
    assert annulus.crossing(-1, 0) == pytest.approx(9)


@pytest.mark.parametrize("neighbour", [Shape(0, 3, 5, 1, 1), Shape(0, 1, 5, 1, 1)])
def test_a_channel_that_has_hardly_grown_reaches_as_far_as_its_tips(neighbour):
    channel = Shape(0, 5.001, 7.00118, 1, 1)
    assert not channel.half_straight
    assert approach(neighbour, channel).gap == pytest.approx(0.001)
