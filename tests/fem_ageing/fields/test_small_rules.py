"""Single rules that a whole study hides."""

import math

import numpy as np
import pytest

import fem_ageing as fa
from fem_ageing.fields.field_line import _admittance
from fem_ageing.model.case import Dielectric
from geometry.drawing.gaps import closing_edges
from geometry.drawing.joining import join
from geometry.strokes import Stroke
from support import YEAR
from tests.inputs.make_accessories import MEDIUM, box, save


def test_a_warmer_tube_conducts_better():
    found = _admittance(Dielectric(3, conduction=(4 / math.e, 0.1)), np.array([303.15]), np.zeros(1))
    assert found == pytest.approx([5])


def test_the_worst_place_keeps_clear_of_a_sharp_corner():
    outlines = [("xlpe", box(0, 40, 10, 30)), ("live", box(0, 40, 0, 10)), ("earth", box(0, 20, 20, 30))]
    outlines.append(("live", box(0, 20, 10, 16)))
    save("square", "", (outlines, {"xlpe": {"preset": "xlpe"}}), MEDIUM)
    keys = {"events": [], "defects": [{"radius": "0.02 mm", "place": "worst"}], "numerics.tolerance": 0.05}
    (void,) = fa.solve_field("square.toml", keys).defects
    assert 0.52 <= math.dist(void.at_mm, (20, 16)) < 0.7


@pytest.mark.parametrize(("depth", "closes"), [(1.4, True), (1.6, False)])
def test_an_outline_is_not_closed_by_a_long_detour(depth, closes):
    def lines(height):
        corners = [0, 1j * height, 1 + 1j * height, 1]
        return [Stroke.line(*corners[k : k + 2]) for k in range(3)]

    network = join({"own": lines(1), "other": lines(-depth)})
    own = [index for index, edge in enumerate(network.edges) if "own" in edge.layers]
    assert bool(closing_edges(network, own, "own")) == closes


def test_a_circuit_is_watched_only_from_the_start_of_the_records():
    register = {
        "installed": ["1990-01-01", "1995-01-01", "2015-01-01", "1985-01-01"],
        "failed": ["2012-01-01", "2018-01-01", "", ""],
        "length [km]": [1, 2, 3, 4],
    }
    (group,) = fa.weibull(register, until="2020-01-01", entry="2010-01-01").groups
    assert group.observed_km_years == pytest.approx((730 + 2 * 2922 + 3 * 1826 + 4 * 3652) * 86400 / YEAR)
