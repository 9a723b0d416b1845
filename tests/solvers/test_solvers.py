import math

import numpy as np
import pytest
import skfem
from scipy.integrate import quad
from scipy.optimize import brentq
from skfem.models.poisson import laplace

from geometry.insulation import Annulus
from geometry.mesh import Resolution
from geometry.meshing.mesher import make_mesh
from geometry.section import Body, Section
from geometry.shapes import INNER, OUTER, Shape
from solvers import linear
from solvers.currents.conduction import solve_conduction
from solvers.electrostatic import solve_electrostatic
from solvers.heat import solve_heat
from solvers.ohm import Conductivity
from solvers.space import stiffness_basis

CABLE = Annulus((5.5, 11.0))
VOID = Shape.circle((7, 0), 0.2)


def radii(mesh):
    return np.hypot(*mesh.points[:2])


@pytest.mark.parametrize(("dimension", "order"), [(2, 2), (2, 3), (2, 4), (3, 2)])
def test_the_coaxial_capacitance_converges_at_twice_the_order(dimension, order):
    nodes, errors = [], []
    for grade in (0.5, 0.25, 0.125) if dimension == 2 else (0.5, 0.35, 0.2):
        mesh = make_mesh(Section(CABLE, (), dimension), Resolution(grade, order))
        nodes.append(mesh.cells.shape[1])
        errors.append(abs(solve_electrostatic(mesh, [1.0], []).total_flux * math.log(2) / (2 * math.pi) - 1))
    observed = -dimension * np.polyfit(np.log(nodes), np.log(errors), 1)[0]
    # Walls through equally spaced nodes are good to order + 1, or order + 2 where the order is even.
    assert observed > min(2 * order, order + 2 - order % 2) - 0.7
    assert errors[-1] < 1e-4


def test_the_fast_stiffness_equals_scikit_fems_own():
    mesh = make_mesh(Section(CABLE, (Body((VOID,), False),)), Resolution(0.5, 2))
    basis = stiffness_basis(mesh)
    fast = linear.Operator.diffusion(basis, np.ones((len(basis.dofs), 1)))
    stock = skfem.Basis(skfem.MeshTri2(mesh.points, mesh.cells), skfem.ElementTriP2(), intorder=2)
    ours, theirs = (np.sin(x) * y for x, y in (mesh.points, stock.doflocs))
    assert ours @ (fast @ ours) == pytest.approx(theirs @ (laplace.assemble(stock) @ theirs), rel=1e-10)


def test_a_floating_conductor_is_one_equipotential_without_charge():
    mesh = make_mesh(Section(CABLE, (Body((VOID,), True),)), Resolution(0.5, 4))
    field, wall = solve_electrostatic(mesh, [3.6], [1.0]), np.unique(mesh.walls[0])
    assert np.ptp(field.potential[wall]) == 0
    assert abs(field.residual[wall].sum()) < 1e-9 * np.abs(field.residual[wall]).sum()
    assert [15 * field.tip_field(0, VOID, side) for side in (INNER, OUTER)] == pytest.approx([6.41096, 6.05042], 5e-5)


@pytest.mark.parametrize("dimension", [2, 3])
def test_the_banded_and_the_sparse_solvers_agree(dimension, monkeypatch):
    mesh, found = make_mesh(Section(CABLE, (Body((VOID,), True),), dimension), Resolution(0.6, 2)), []
    for work in 0, math.inf:
        monkeypatch.setattr(linear, "BANDED_WORK", work)
        found.append(solve_electrostatic(mesh, [3.6], [1.0]).potential)
    assert found[0] == pytest.approx(found[1], abs=1e-7)


def test_heat_flows_through_layers_in_series():
    mesh = make_mesh(Section(Annulus((5.5, 8, 11))), Resolution(0.4, 4))
    r = radii(mesh)
    exact = (5 * np.log(8 / np.minimum(r, 8)) + 3.5 * np.log(11 / np.maximum(r, 8))) / (2 * math.pi)
    assert solve_heat(mesh, [5, 3.5], []) == pytest.approx(exact, abs=1e-4 * exact.max())


def test_nonlinear_conduction_matches_a_radial_integration():
    def temperature(r):
        return 288 + 39 * np.log(35 / r)

    def field(r, current):
        return brentq(lambda e: math.log(e * r) + 0.03 * e + 0.1 * (temperature(r) - 288) - current, 1e-9, 1e4)

    current = brentq(lambda each: quad(field, 18, 35, (each,))[0] - 320, 0, 20)
    mesh = make_mesh(Section(Annulus((18, 35))), Resolution(0.3, 4))
    found = solve_conduction(mesh, 320, temperature(radii(mesh)), [Conductivity(0.0, 0.1, 0.03, 1e3)], [])
    exact = [quad(field, r, 35, (current,))[0] for r in radii(mesh)[::40]]
    assert found.potential[::40] == pytest.approx(exact, abs=320e-4)
    assert found.peak_field()[0] == pytest.approx(field(35, current), rel=1e-3)
