import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from geometry.insulation import Annulus
from geometry.mesh import MeshError, Resolution
from geometry.meshing import mesher
from geometry.meshing.session import load_gmsh
from geometry.section import Body, Section
from geometry.shapes import INNER, OUTER, Shape, approach
from geometry.sizing import estimated_nodes
from solvers.space import CurvedBasis

COARSE = Resolution(0.75, 4)
CABLE = Annulus((5.5, 11.0))
FLOATING = Section(CABLE, (Body((Shape.circle((7, 0), 0.2),), False),))
depths = st.sampled_from([0.0, 1.0, 1e-6, 1 - 1e-6]) | st.floats(0, 1)


def body_in(annulus, size, depth, conducting, angle=0.0):
    """`size` runs from a void of 1 µm to one that nearly fills the insulation, and `depth` from wall to wall."""
    radius = 5e-4 * (0.49 * annulus.thickness / 5e-4) ** size
    room = annulus.thickness - 2 * radius
    touching = INNER if depth * room < 1e-3 * radius else OUTER if (1 - depth) * room < 1e-3 * radius else None
    inner = annulus.radii[0] + room * (depth if touching is None else touching)
    return Body(
        (Shape(angle, inner, inner + 2 * radius, radius, radius),), conducting, touching if conducting else None
    )


def assert_fills(section):
    """An inverted or a lost cell would change an area."""
    mesh = mesher.make_mesh(section, COARSE)
    areas = CurvedBasis(mesh, 8).dx.sum(axis=1) * mesh.copies
    discs = [math.pi * body.shapes[0].cap ** 2 for body in section.bodies]
    necks = sum(math.pi * neck.shape.cap**2 for neck in mesh.section.necks)
    assert areas[mesh.body < 0].sum() == pytest.approx(section.insulation.area - sum(discs), rel=2e-4, abs=0.2 * necks)
    for index, (body, disc) in enumerate(zip(section.bodies, discs, strict=True)):
        assert (
            mesh.walls[index].size if body.conducting else areas[mesh.body == index].sum() == pytest.approx(disc, 2e-3)
        )


@settings(max_examples=100)
@given(st.floats(1, 30), st.floats(0.02, 1), st.floats(0, 1), depths, st.booleans())
def test_one_void_of_any_size_and_place_meshes(inner, fill, size, depth, conducting):
    annulus = Annulus((inner, inner + max(fill * (35 - inner), 0.5)))
    assert_fills(Section(annulus, (body_in(annulus, size, depth, conducting),)))


@settings(max_examples=60)
@given(
    st.lists(
        st.tuples(st.floats(0, 0.85), depths, st.booleans(), st.floats(0, 0.3) | st.floats(0, 6.2)),
        min_size=2,
        max_size=5,
    )
)
def test_up_to_five_voids_mesh(drawn):
    bodies = []
    for body in (body_in(CABLE, *each) for each in drawn):
        if all(approach(body.shapes[0], other.shapes[0]).gap >= 0 for other in bodies):
            bodies.append(body)
    assume(len(bodies) > 1)
    assert_fills(Section(CABLE, tuple(bodies)))


def test_the_common_case_needs_no_fallback(monkeypatch):
    mesher.forget_meshes()
    monkeypatch.setattr(mesher, "mesh_solids", None)
    assert set(mesher.make_mesh(FLOATING, COARSE).body) == {-1, 0}


def test_a_3d_mesh_fills_a_quarter_and_its_size_is_foreseen():
    section, detail = Section(CABLE, FLOATING.bodies, 3), Resolution(0.38, 2)
    mesh = mesher.make_mesh(section, detail)
    volumes = 4 * CurvedBasis(mesh, 4).dx.sum(axis=1)
    assert volumes.sum() == pytest.approx(CABLE.area * 2 * section.half_length, rel=1e-3)
    assert volumes[mesh.body == 0].sum() == pytest.approx(4 / 3 * math.pi * 0.2**3, rel=2e-3)
    assert 0.7 < estimated_nodes(section, detail) / mesh.points.shape[1] < 4


def test_a_mesh_that_stays_bad_is_retried_and_then_reported(monkeypatch):
    grades = []

    def failing(*arguments):
        grades.append(arguments[-2])
        raise MeshError("broken")

    mesher.forget_meshes()
    for name in "mesh_outline", "mesh_solids":
        monkeypatch.setattr(mesher, name, failing)
    with pytest.raises(MeshError, match=r"no valid mesh.*broken"):
        mesher.make_mesh(FLOATING, COARSE)
    assert len(set(grades)) > 3


def test_a_callers_model_and_options_are_left_intact_and_change_nothing():
    mesher.forget_meshes()
    before, gmsh = mesher.make_mesh(FLOATING, COARSE), load_gmsh()
    gmsh.initialize(interruptible=False)
    gmsh.model.add("theirs")
    point = gmsh.model.geo.addPoint(1, 2, 3)
    gmsh.model.geo.synchronize()
    gmsh.option.setNumber("Mesh.MeshSizeFactor", 7)
    try:
        mesher.forget_meshes()
        assert np.array_equal(mesher.make_mesh(FLOATING, COARSE).points, before.points)
        assert (gmsh.model.getCurrent(), gmsh.model.getEntities()) == ("theirs", [(0, point)])
        assert gmsh.option.getNumber("Mesh.MeshSizeFactor") == 7
    finally:
        gmsh.finalize()


def test_threads_get_the_same_meshes():
    def points(grade):
        return mesher.make_mesh(FLOATING, Resolution(grade, 2)).points

    grades = np.linspace(0.4, 0.7, 8).tolist()
    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(points, grades))
    mesher.forget_meshes()
    assert all(np.array_equal(each, points(grade)) for each, grade in zip(together, grades, strict=True))
