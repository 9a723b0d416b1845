"""Parts made of boxes and circles: as a study, and in full 3D in NGSolve, with no code of the product."""

import cmath
import contextlib
import math
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from benchmarks.drawings import box, new_dxf, saved


class Box(NamedTuple):
    x: tuple[float, float]
    y: tuple[float, float]


class Circle(NamedTuple):
    centre: complex
    radius: float


class Sketch(NamedTuple):
    materials: list[tuple[float, Box | Circle]]
    """Each permittivity and its outline. A later one lies on top of an earlier one."""
    metals: list[tuple[str, Box | Circle]]
    axial: bool = False
    sheath: bool = False
    """Whether the first outline is earthed."""

    @property
    def voltages(self) -> dict[str, complex]:
        names = sorted({name for name, _ in self.metals} - {"earth"})
        return {name: cmath.rect(1, -math.tau * k / len(names)) for k, name in enumerate(names)}


_CORES = [cmath.rect(10, math.radians(each)) for each in (90, 210, 330)]
SKETCHES = {
    "joint": Sketch(
        [(2.3, Box((0, 80), (10, 16))), (2.8, Box((0, 80), (16, 40)))],
        [("live", Box((0, 80), (9, 10))), ("earth", Box((0, 80), (40, 41))), ("earth", Circle(40 + 22j, 3))],
        axial=True,
    ),
    "three cores": Sketch(
        [(4.5, Circle(0, 20)), *((3.6, Circle(each, 8)) for each in _CORES)],
        [(f"l{k}", Circle(each, 5)) for k, each in enumerate(_CORES)],
        sheath=True,
    ),
    "busbar": Sketch([(4.0, Box((-14, 14), (-9, 12))), (2.3, Circle(2, 6))], [("live", Circle(2, 3))], sheath=True),
    "bushing": Sketch(
        [(4.0, Box((0, 50), (3, 22)))],
        [("live", Box((0, 50), (2, 3))), ("earth", Circle(18 + 13j, 4)), ("earth", Circle(33 + 16j, 2))],
        axial=True,
    ),
}


def study_of(sketch: Sketch, path: Path) -> dict[str, Any]:
    document, space = new_dxf()
    outlines = [(f"e{10 * value:.0f}", shape) for value, shape in sketch.materials]
    for layer, shape in [*outlines, *sketch.metals, *([("earth", outlines[0][1])] if sketch.sheath else [])]:
        if isinstance(shape, Box):
            box(space, layer, *shape)
        else:
            space.add_circle((shape.centre.real, shape.centre.imag), shape.radius, dxfattribs={"layer": layer})
    materials = {f"e{10 * value:.0f}": {"preset": "epr", "permittivity": value} for value, _ in sketch.materials}
    live = {"live": None, "phases": list(sketch.voltages)} if len(sketch.voltages) > 1 else {}
    return saved(path, document, materials, symmetry="axial" if sketch.axial else "planar", **live)


def _solid(sketch: Sketch, shape: Box | Circle, length: float, name: str = "") -> Any:
    """The half z ≥ 0. `name` is that of the faces which the outline sweeps."""
    from netgen import occ

    if isinstance(shape, Box):
        face = occ.WorkPlane().MoveTo(shape.x[0], shape.y[0]).Rectangle(np.ptp(shape.x), np.ptp(shape.y)).Face()
    else:  # Netgen fails on a notch in a face that closes on itself
        start = occ.WorkPlane().MoveTo(shape.centre.real + shape.radius, shape.centre.imag).Direction(0, 1)
        face = start.Arc(shape.radius, 180).Arc(shape.radius, 180).Face()
    solid = face.Revolve(occ.Axis((0, 0, 0), occ.X), 180) if sketch.axial else face.Extrude(length * occ.Z)
    for each in solid.faces if name else ():
        if 1e-6 < each.center.z < (math.inf if sketch.axial else length - 1e-6):
            each.name = name
    return solid


def _geometry(
    sketch: Sketch, tips: tuple[complex, complex], touched: tuple[str, str], turn: float, *, gas: bool
) -> Any:
    from netgen import occ

    centre, radius = sum(tips) / 2, abs(tips[1] - tips[0]) / 2
    length, along = 22 + radius, (tips[1] - tips[0]) / (2 * radius)

    def sphere(at: complex, size: float, turn: float) -> Any:
        """Its seam lies outside the half, and its poles are turned from the diameter by so many degrees."""
        tilted = occ.Sphere((0, 0, 0), size).Rotate(occ.Axis((0, 0, 0), occ.Y), 90)
        turned = tilted.Rotate(occ.Axis((0, 0, 0), occ.Z), math.degrees(cmath.phase(along)) + turn)
        return turned.Move((at.real, at.imag, 0))

    ball = sphere(centre, radius, turn)
    metals, solids = [_solid(sketch, shape, length, name) for name, shape in sketch.metals], []
    for index, (value, shape) in enumerate(sketch.materials):
        solid = _solid(sketch, shape, length, "earth" if sketch.sheath and not index else "")
        later = sketch.materials[index + 1 :] if sketch.sheath else []
        for hole in [*(_solid(sketch, each, length) for _, each in later), *metals]:
            solid -= hole
        solid.solids.name = str(value)
        solids.append(solid)
    whole = occ.Glue(solids)
    if gas:
        inside = ball * occ.HalfSpace((0, 0, 0), -occ.Z)
        inside.solids.name = "1"
        whole = occ.Glue([whole - ball, inside])
    else:
        for tip in (tip for tip, name in zip(tips, touched, strict=True) if name):  # it fills the cusp
            ball += sphere(tip, min(0.45 * radius, 1.2), 0)
        ball.faces.name = "".join(touched) or "body"
        whole -= ball
    return occ.OCCGeometry(whole)


def _mesh(sketch: Sketch, tips: tuple[complex, complex], touched: tuple[str, str], *, gas: bool, fine: float) -> Any:
    """Netgen fails on some spheres that cut a curved wall. Another turn of the sphere's poles mends that."""
    import ngsolve
    from netgen.meshing import MeshingParameters, NgException

    for safety, turn in (1.4, 60), (1.4, 0), (1.7, 100), (2, 135), (3, 20):
        sizes = MeshingParameters(grading=0.5, curvaturesafety=safety, optsteps3d=1, maxh=10)
        for tip in tips:
            sizes.RestrictH(tip.real, tip.imag, 0, fine * 1.4 / safety * min(abs(tips[1] - tips[0]) / 2, 2))
        with contextlib.suppress(NgException):
            return ngsolve.Mesh(_geometry(sketch, tips, touched, turn, gas=gas).GenerateMesh(sizes))
    raise RuntimeError(f"NGSolve cannot mesh a sphere between {tips}")


def _potentials(sketch: Sketch, mesh: Any, order: int) -> list[tuple[complex, Any]]:
    """Real solutions, each with its phasor."""
    import ngsolve

    mesh.Curve(order)
    names = [*sketch.voltages, *({"body"} & set(mesh.GetBoundaries()))]
    space = ngsolve.H1(mesh, order=order, dirichlet="|".join([*names, "earth"]))
    u, v = space.TnT()
    permittivity = ngsolve.CoefficientFunction([float(each) for each in mesh.GetMaterials()])
    form = ngsolve.BilinearForm(permittivity * ngsolve.grad(u) * ngsolve.grad(v) * ngsolve.dx)
    coarse = ngsolve.Preconditioner(form, "bddc")
    matrix, units = form.Assemble().mat, [ngsolve.GridFunction(space) for _ in names]
    inverse = ngsolve.CGSolver(matrix, coarse.mat, tol=1e-9, maxiter=2000, printrates=False)
    for unit, name in zip(units, names, strict=True):
        unit.Set(1, definedon=mesh.Boundaries(name))
        unit.vec.data -= inverse * (matrix * unit.vec)
    phasors = list(sketch.voltages.values())
    if "body" in names:  # its own potential leaves it without charge
        charges = [ngsolve.InnerProduct((matrix * each.vec).Evaluate(), units[-1].vec) for each in units]
        phasors.append(-np.dot(phasors, charges[:-1]) / charges[-1])
    return list(zip(phasors, units, strict=True))


def tip_fields(
    sketch: Sketch, tips: tuple[complex, complex], touched: tuple[str, str], order: int = 4, fine: float = 0.12
) -> list[float]:
    """Per kV, at the ends of a conducting sphere's diameter. `touched` names the metal at each, if any."""
    import ngsolve

    mesh = _mesh(sketch, tips, touched, gas=False, fine=fine)
    parts, found = _potentials(sketch, mesh, order), []
    for tip, other, name in zip(tips, tips[::-1], touched, strict=True):
        at = tip + 1e-4 * (tip - other)
        slope = (
            0
            if name
            else sum(phasor * np.array(ngsolve.grad(unit)(mesh(at.real, at.imag, 1e-6))) for phasor, unit in parts)
        )
        found.append(float(np.linalg.norm(slope)))
    return found


def void_field(sketch: Sketch, tips: tuple[complex, complex], order: int = 4) -> float:
    """Per kV, along a gas sphere's diameter."""
    mesh = _mesh(sketch, tips, ("", ""), gas=True, fine=0.1)
    parts = _potentials(sketch, mesh, order)
    first, second = (sum(phasor * unit(mesh(tip.real, tip.imag, 1e-6)) for phasor, unit in parts) for tip in tips)
    return abs(first - second) / abs(tips[1] - tips[0])
