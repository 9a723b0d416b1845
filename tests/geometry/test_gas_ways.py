"""Arcing and creepage distances against closed forms."""

import math

import pytest

import fem_ageing as fa
from tests.inputs.make_accessories import MEDIUM, box, save


def ways(*more, **keys):
    """A rod of radius 10 and length 200 between two flanges of radius 20, in air."""
    outlines = [("air", box(-50, 250, 0, 500)), ("rod", box(0, 200, 0, 10)), ("earth", box(-50, 0, 0, 20))]
    outlines += [("live", box(200, 250, 0, 20)), *more]
    save("part", "", (outlines, {"air": {"preset": "air"}, "rod": {"preset": "epoxy"}}), MEDIUM, **keys)
    case = fa.load_study("part.toml").case
    found = case.specimen.air_ways(case.layers)
    return [each.length for each in found.arcing], [each.length for each in found.creepage]


def test_a_plain_rod():
    assert ways() == ([pytest.approx(200)], [pytest.approx(200)])


def test_the_string_runs_over_the_tips_of_square_sheds():
    arcing, creepage = ways(*(("rod", box(x, x + 4, 10, 50)) for x in (40, 90, 166)))
    assert arcing == [pytest.approx(math.hypot(40, 30) + 130 + math.hypot(30, 30))]
    assert creepage == [pytest.approx(200 + 3 * 80)]


def test_the_string_wraps_a_round_shed():
    arcing, creepage = ways(("rod", [(90, 10), (110, 10), (110, 70, 10), (90, 70, 10)]))
    reach = math.hypot(100, 40)
    wrapped = math.atan2(40, 100) + math.asin(10 / reach)
    assert arcing == [pytest.approx(2 * (math.sqrt(reach**2 - 100) + 10 * wrapped), rel=1e-4)]
    assert creepage == [pytest.approx(180 + 100 + 10 * math.pi, rel=1e-4)]


def test_floating_metal_counts_as_no_length():
    assert ways(("ring", box(80, 130, 10, 15)), floating="ring") == ([pytest.approx(150)], [pytest.approx(150)])


def test_a_horn_shortens_the_arc_but_not_the_creepage():
    horn = ("live", [(250, 20), (250, 110), (100, 110), (100, 100), (240, 100), (240, 20)])
    assert ways(horn) == ([pytest.approx(math.hypot(100, 80))], [pytest.approx(200)])
