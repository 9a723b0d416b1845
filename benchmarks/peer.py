"""The reference case in NGSolve. It shares no code with the product. As a script it prints the 2D life."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import ngsolve
import numpy as np
from netgen import occ
from netgen.geom2d import SplineGeometry
from netgen.meshing import MeshingParameters

INNER, OUTER, FIRST_TIP, VOLTAGE = 5.5, 11.0, 5.7, 15.0
PERMITTIVITY, STRENGTH = 3.6, 87.5


class Setting(NamedTuple):
    order: int
    tip: float
    """The size of a cell at the tip, over the length on which the field changes there."""
    grading: float


CYLINDER = Setting(order=5, tip=0.25, grading=0.9)
"""The fastest of orders 3 to 6, three tip sizes and two gradings whose speed is within 0.1% all along the path."""
PLAQUE = Setting(order=6, tip=0.25, grading=0.9)
"""Order 5 is 0.35% off."""
SPHERE = Setting(order=4, tip=0.12, grading=0.5)
"""About the fastest of orders 2 to 4, three tip sizes and three gradings that is as accurate as the product."""


def film_life(field: float) -> float:
    """Of 90 µm of EPR at 70 °C and 60 Hz, by Crine's law."""
    kt = 1.380649e-23 * 343.15
    tilt = 8.8541878128 * 2.7 * 1.7567e-24 * field**2 / (2 * kt)
    return 6.62607015e-34 / (120 * kt) * math.exp((1.4714e-19 + 343.15 * 5.1965e-22) / kt) / math.sinh(tilt)


def pace(field: float) -> float:
    """Seconds for a millimetre, by that law and the electromechanical one."""
    if field >= STRENGTH:
        return 0.0
    return 1 / (0.09 / film_life(field) + 1e-3 * (field / 400) ** 4 * (PERMITTIVITY / 2.3) ** 2 * 100 / 5)


def _tip_size(tip: float, setting: Setting) -> float:
    radius = (tip - INNER) / 2
    return setting.tip * min(radius, math.sqrt(2 * radius * (OUTER - tip)))


class _Outline:
    """Lines, and arcs about centres on the x axis."""

    def __init__(self) -> None:
        self.geometry, self._points = SplineGeometry(), dict[complex, int]()

    def point(self, at: complex, size: float = 1e9) -> int:
        if at not in self._points:
            self._points[at] = self.geometry.AppendPoint(at.real, at.imag, maxh=size)
        return self._points[at]

    def line(self, start: complex, end: complex, **keys: Any) -> None:
        self.geometry.Append(["line", self.point(start), self.point(end)], **keys)

    def arc(self, centre: float, start: complex, end: complex, **keys: Any) -> None:
        sweep = abs(np.angle(end - centre)) - abs(np.angle(start - centre))
        count = math.ceil(abs(sweep) / 1.7)
        turn = complex(np.exp(0.5j * sweep / count))
        for piece in range(count):
            stop = end if piece == count - 1 else centre + (start - centre) * turn**2
            corner = self.point(centre + (start - centre) * turn / turn.real)
            self.geometry.Append(["spline3", self.point(start), corner, self.point(stop)], **keys)
            start = stop

    def mesh(self, setting: Setting) -> Any:
        self.arc(0, OUTER, -OUTER, bc="screen")
        self.line(-OUTER, -INNER)
        return ngsolve.Mesh(self.geometry.GenerateMesh(grading=setting.grading, curvaturesafety=1))


def _solve(mesh: Any, order: int, permittivity: Any = 1.0) -> Any:
    mesh.Curve(order)
    space = ngsolve.H1(mesh, order=order, dirichlet="live|screen")
    u, v = space.TnT()
    form = ngsolve.BilinearForm(permittivity * ngsolve.grad(u) * ngsolve.grad(v) * ngsolve.dx, symmetric=True)
    matrix, potential = form.Assemble().mat, ngsolve.GridFunction(space)
    potential.Set(VOLTAGE, definedon=mesh.Boundaries("live"))
    potential.vec.data -= matrix.Inverse(space.FreeDofs(), inverse="sparsecholesky") * (matrix * potential.vec)
    return potential


def cylinder_tip_field(tip: float, setting: Setting = CYLINDER) -> float:
    """Half the section, with the cusp at the contact cut off."""
    radius, outline = (tip - INNER) / 2, _Outline()
    centre, height = INNER + radius, 0.55 * radius * INNER / (radius + INNER)
    low, high = (
        complex(at + sign * math.sqrt(r**2 - height**2), height)
        for at, r, sign in ((0, INNER, 1), (centre, radius, -1))
    )
    outline.point(tip, _tip_size(tip, setting))
    outline.arc(0, -INNER, low, bc="live")
    outline.line(low, high, bc="live")
    outline.arc(centre, high, tip, bc="live")
    outline.line(tip, OUTER)
    mesh = outline.mesh(setting)
    return math.hypot(*ngsolve.grad(_solve(mesh, setting.order))(mesh(tip + 1e-9, 1e-9)))


def cylinder_void_field(setting: Setting = CYLINDER) -> float:
    """The field in the gas, which decides on inception. The void is held 0.1% of its radius off the conductor."""
    start, outline = INNER + 1e-4, _Outline()
    for place in INNER, start:
        outline.point(place, 5e-3)
    outline.arc(0, -INNER, INNER, bc="live")
    outline.line(INNER, start)
    outline.arc((start + FIRST_TIP) / 2, start, FIRST_TIP, leftdomain=1, rightdomain=2)
    outline.line(start, FIRST_TIP, leftdomain=2)
    outline.line(FIRST_TIP, OUTER)
    mesh = outline.mesh(setting)
    potential = _solve(mesh, setting.order, ngsolve.CoefficientFunction([PERMITTIVITY, 1.0]))
    return float(potential(mesh(start, 0)) - potential(mesh(FIRST_TIP, 0))) / (FIRST_TIP - start)


def sphere_tip_field(tip: float, setting: Setting = SPHERE) -> float:
    """A quarter of the cable, as long as the product's, with a small ball over the cusp."""
    radius, length = (tip - INNER) / 2, 1.5 * (OUTER - INNER) + (tip - INNER) / 2
    screen = occ.Cylinder((0, 0, -1), occ.Z, OUTER, length + 2)
    screen.faces.name = "screen"
    live = [
        occ.Cylinder((0, 0, -2), occ.Z, INNER, length + 4),
        occ.Sphere((INNER + radius, 0, 0), radius),
        occ.Sphere((INNER, 0, 0), 0.6 * radius * INNER / (radius + INNER)),
    ]
    solid = screen * occ.Box((-20, 0, 0), (20, 20, length))
    for part in live:
        part.faces.name = "live"
        solid -= part
    sizes = MeshingParameters(grading=setting.grading, curvaturesafety=1.5, optsteps3d=1)
    sizes.RestrictH(tip, 0, 0, _tip_size(tip, setting))
    mesh = ngsolve.Mesh(occ.OCCGeometry(solid).GenerateMesh(sizes))
    return math.hypot(*ngsolve.grad(_solve(mesh, setting.order))(mesh(tip + 1e-7, 1e-7, 1e-7)))


def cavity_tip_fields(
    radii: tuple[float, float], tips: tuple[float, float], width: float, order: int, margin: float = 2.5
) -> list[float]:
    """Per kV, at both tips of a conducting sphere or channel in any cable; zero at one that touches an electrode."""
    wall, width = radii[1] - radii[0], min(width, (tips[1] - tips[0]) / 2)
    length, scale = margin * wall + width, margin / 2.5 / math.sqrt(width * wall)  # OpenCASCADE likes sizes near 1
    (a, b), (low, high), r = np.multiply(radii, scale).tolist(), np.multiply(tips, scale).tolist(), width * scale
    gaps = low - a, b - high
    screen, conductor = (occ.Cylinder((0, 0, -1), occ.Z, each, length * scale + 2) for each in (b, a))
    body = occ.Sphere((low + r, 0, 0), r)
    if (straight := high - low - 2 * r) > 1e-4 * r:
        profile = occ.WorkPlane().MoveTo(high, 0).Direction(0, 1).Arc(r, 90).Line(straight).Arc(r, 90).Close().Face()
        body = profile.Revolve(occ.Axis((0, 0, 0), occ.X), 360).Rotate(occ.Axis((0, 0, 0), occ.X), 180)
    touching = [side for side in (0, 1) if gaps[side] < 1e-6 * r]
    names = ["live", "screen", ("live", "screen")[touching[0]] if touching else "body"]
    necks = [occ.Sphere(((a, b)[side], 0, 0), 0.6 * r * a / (r + a)) for side in touching]
    for part, name in zip((conductor, screen, body, *necks), names + names[2:], strict=False):
        part.faces.name = name
    solid = screen * occ.Box((-2 * b, 0, 0), (2 * b, 2 * b, length * scale))
    for part in conductor, body, *necks:
        solid -= part
    sizes = MeshingParameters(
        grading=0.5, curvaturesafety=1.5 if straight < 20 * r else 0.7, optsteps3d=1, maxh=wall * scale
    )
    for side in {0, 1} - set(touching):
        sizes.RestrictH((low, high)[side], 0, 0, 0.1 * min(r, math.sqrt(2 * r * gaps[side])))
    mesh = ngsolve.Mesh(occ.OCCGeometry(solid).GenerateMesh(sizes))
    mesh.Curve(order)
    space = ngsolve.H1(mesh, order=order, dirichlet="live|screen|body")
    u, v = space.TnT()
    form = ngsolve.BilinearForm(ngsolve.grad(u) * ngsolve.grad(v) * ngsolve.dx)
    coarse = ngsolve.Preconditioner(form, "bddc")
    matrix, units = form.Assemble().mat, [ngsolve.GridFunction(space) for _ in range(1 if touching else 2)]
    inverse = ngsolve.CGSolver(matrix, coarse.mat, tol=1e-11, maxiter=2000, printrates=False)
    for unit, name in zip(units, ("live", "body"), strict=False):
        unit.Set(1, definedon=mesh.Boundaries(name))
        unit.vec.data -= inverse * (matrix * unit.vec)
    if not touching:  # the body's own potential leaves it without charge
        charges = [ngsolve.InnerProduct((matrix * each.vec).Evaluate(), units[1].vec) for each in units]
        units[0].vec.data -= charges[0] / charges[1] * units[1].vec
    places = [mesh(tip + sign * 1e-6 * r, 1e-6 * r, 1e-6 * r) for tip, sign in ((low, -1), (high, 1))]
    return [0.0 if side in touching else scale * math.hypot(*ngsolve.grad(units[0])(places[side])) for side in (0, 1)]


def _axial(outline: _Outline, order: int, permittivity: Any = 1.0, **meshing: Any) -> tuple[Any, Any]:
    mesh = ngsolve.Mesh(outline.geometry.GenerateMesh(**meshing))
    return mesh, _solve(mesh, order, permittivity * ngsolve.y)


def plaque_life(setting: Setting = PLAQUE) -> float:
    """A sphere of radius 0.1 mm on the live plate of a 2 mm plaque, at 8 kV."""
    nodes, weights = np.polynomial.legendre.leggauss(8)
    paces = []
    for tip in (1.1 + 0.9 * nodes).tolist():
        radius, outline = tip / 2, _Outline()
        neck = complex(radius * (1 - math.sqrt(1 - 0.45**2)), 0.45 * radius)
        outline.point(tip, setting.tip * min(radius, math.sqrt(2 * radius * (2 - tip))))
        outline.arc(radius, neck, tip, bc="live")
        corners = tip, 2, 2 + 5j, 5j, 1j * neck.imag, neck
        for start, end, name in zip(corners, corners[1:], ("", "screen", "", "live", "live"), strict=False):
            outline.line(start, end, bc=name)
        mesh, potential = _axial(outline, setting.order, grading=setting.grading, curvaturesafety=1)
        field = 8 / VOLTAGE * math.hypot(*ngsolve.grad(potential)(mesh(tip + 1e-9, 1e-9)))
        paces.append((field < STRENGTH) / (1e-3 * (field / 400) ** 4 * (PERMITTIVITY / 2.3) ** 2 * 20))
    return float(0.9 * weights @ paces)


def joint_figures(order: int = 5, size: float = 2.0) -> list[float]:
    """Per kV: the fields on the rod, at the interface and on the ring, and the capacitance in pF."""
    outline, corners = _Outline(), (10j, 80 + 10j, 80 + 16j, 80 + 40j, 40j, 16j, 10j)
    for start, end, name, side in zip(
        corners, corners[1:], ("live", "", "", "screen", "", ""), (1, 1, 2, 2, 2, 1), strict=False
    ):
        outline.line(start, end, bc=name, leftdomain=side)
    outline.line(16j, 80 + 16j, leftdomain=2, rightdomain=1)
    outline.geometry.AddCircle((40, 22), 3, leftdomain=0, rightdomain=2, bc="screen", maxh=size)
    permittivity = ngsolve.CoefficientFunction([2.3, 2.8])
    mesh, potential = _axial(outline, order, permittivity, grading=0.6, maxh=5 * size)
    slope = ngsolve.grad(potential) / VOLTAGE
    energy = ngsolve.Integrate(permittivity * slope * slope * ngsolve.y, mesh, order=2 * order)
    return [
        *(math.hypot(*slope(mesh(40, y))) for y in (10 + 1e-6, 16 - 1e-6, 19 - 1e-5)),
        2e-3 * math.pi * 8.8541878128 * energy,
    ]


def gauss_life(tip_field: Callable[[float], float], points: int = 8) -> float:
    nodes, weights = np.polynomial.legendre.leggauss(points)
    half = (OUTER - FIRST_TIP) / 2
    return float(half * weights @ [pace(tip_field(FIRST_TIP + half * (1 + node))) for node in nodes.tolist()])


def cylinder_life() -> float:
    """With the solve that decides on inception."""
    cylinder_void_field()
    return gauss_life(cylinder_tip_field)


if __name__ == "__main__":
    print(cylinder_life())
