"""Solves again with NGSolve every value that `validate` takes from another solver. Only the values come from there."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from typing import Any, NamedTuple

import ngsolve
import numpy as np
from netgen import occ
from netgen.meshing import MeshingParameters
from scipy.integrate import solve_ivp
from scipy.interpolate import CubicSpline

import fem_ageing
from benchmarks import peer
from benchmarks.measure import Row
from benchmarks.peer import INNER, OUTER, PERMITTIVITY, STRENGTH

YEAR = 365.25 * 86400
Tips = Callable[[float, float], Sequence[float]]
"""From the two ends of a cavity to the fields there, per kV."""


class Cavity(NamedTuple):
    low: float
    high: float
    width: float = math.inf
    angle: float = 0.0

    def at(self, place: float) -> tuple[float, float]:
        return place * math.cos(self.angle), place * math.sin(self.angle)

    def face(self) -> Any:
        radius = min(self.width, (self.high - self.low) / 2)
        face = occ.Circle((self.low + radius, 0), radius).Face()
        if (straight := self.high - self.low - 2 * radius) > 1e-6:
            start = occ.WorkPlane().MoveTo(self.low + radius, -radius)
            face = start.Line(straight).Arc(radius, 180).Line(straight).Arc(radius, 180).Face()
        return face.Rotate(occ.Axis((0, 0, 0), occ.Z), math.degrees(self.angle))


def _named(shape: Any, name: str) -> Any:
    shape.edges.name = name
    return shape


def _potential(mesh: Any, weight: Any = 1.0, order: int = 7) -> tuple[Any, float]:
    """For 1 kV, with its energy. A wall named "body" floats."""
    mesh.Curve(order)
    space = ngsolve.H1(mesh, order=order, dirichlet="live|screen|body")
    u, v = space.TnT()
    matrix = (
        ngsolve.BilinearForm(weight * ngsolve.grad(u) * ngsolve.grad(v) * ngsolve.dx(bonus_intorder=2)).Assemble().mat
    )
    inverse, units = matrix.Inverse(space.FreeDofs(), inverse="sparsecholesky"), []
    for name in ("live", "body")[: 1 + ("body" in mesh.GetBoundaries())]:
        units.append(unit := ngsolve.GridFunction(space))
        unit.Set(1, definedon=mesh.Boundaries(name))
        unit.vec.data -= inverse * (matrix * unit.vec)
    if len(units) > 1:
        charges = [ngsolve.InnerProduct((matrix * each.vec).Evaluate(), units[1].vec) for each in units]
        units[0].vec.data -= charges[0] / charges[1] * units[1].vec
    return units[0], ngsolve.InnerProduct((matrix * units[0].vec).Evaluate(), units[0].vec)


def _mesh(shape: Any, sizes: dict[tuple[float, float], float]) -> Any:
    settings = MeshingParameters(grading=0.35, curvaturesafety=2.5)
    for (x, y), size in sizes.items():
        settings.RestrictH(x, y, 0, size)
    return ngsolve.Mesh(occ.OCCGeometry(shape, dim=2).GenerateMesh(settings))


def _conductors(cavities: Sequence[Cavity], plaque: bool = False) -> list[float]:
    """The fields at each inner and outer tip. A small disc fills the cusp where one touches."""
    ends, sizes, places = ((0.0, 2.0) if plaque else (INNER, OUTER)), {}, []
    if plaque:
        shape = occ.WorkPlane().Rectangle(2, 10).Face()
        shape.edges.Min(occ.X).name, shape.edges.Max(occ.X).name = "live", "screen"
    else:
        shape = _named(occ.Circle((0, 0), OUTER).Face(), "screen") - _named(occ.Circle((0, 0), INNER).Face(), "live")
    for each in cavities:
        radius, gaps = min(each.width, (each.high - each.low) / 2), (each.low - ends[0], ends[1] - each.high)
        name = "live" if gaps[0] < 1e-9 else "screen" if gaps[1] < 1e-9 else "body"
        for tip, gap, sign in zip(each[:2], gaps, (-1, 1), strict=True):
            places.append(each.at(tip + sign * 1e-8) if gap >= 1e-9 else None)
            if gap < 1e-9:
                shape -= _named(occ.Circle(each.at(tip), 0.4 * radius * INNER / (radius + INNER)).Face(), name)
            else:
                sizes[each.at(tip)] = 0.15 * min(radius, math.sqrt(2 * radius * gap))
        shape -= _named(each.face(), name)
    slope = ngsolve.grad(_potential(mesh := _mesh(shape, sizes), ngsolve.y if plaque else 1.0)[0])
    return [math.hypot(*slope(mesh(place[0], place[1] + 1e-9))) if place else 0.0 for place in places]


def _plane(low: float, high: float, width: float = math.inf, plaque: bool = False) -> list[float]:
    return _conductors([Cavity(low, high, width)], plaque)


def _solid(low: float, high: float, width: float = math.inf) -> list[float]:
    return peer.cavity_tip_fields((INNER, OUTER), (low, high), width, 5)


def _gas(centre: float, radius: float) -> float:
    """The void's field per kV. One that touches is held 0.002% of its radius off."""
    low, high = max(centre - radius, INNER + 2e-5 * radius), centre + radius
    ring = _named(occ.Circle((0, 0), OUTER).Face(), "screen") - _named(occ.Circle((0, 0), INNER).Face(), "live")
    void = Cavity(low, high).face()
    void.faces.name = "gas"
    mesh = _mesh(occ.Glue([ring - void, void]), {(low, 0): max(min(low - INNER, 0.2 * radius), 1e-3 * radius)})
    potential = _potential(mesh, mesh.MaterialCF({"gas": 1}, default=PERMITTIVITY))[0]
    return float(potential(mesh(low, 0)) - potential(mesh(high, 0))) / (high - low)


def _discharge(build: Callable[[bool], tuple[Any, Any]], ends: tuple[float, float], permittivity: float) -> list[float]:
    """The void's field per kV, its inception voltage, and its least and full charge."""
    (gas, weight), (metal, _) = build(False), build(True)
    order = 7 if gas.dim == 2 else 5
    potential, before = _potential(gas, weight * gas.MaterialCF({"gas": 1}, default=permittivity), order)
    added, size = _potential(metal, weight * permittivity, order)[1] - before, ends[1] - ends[0]
    field = float(potential(gas(ends[0], 1e-9, 0)) - potential(gas(ends[1], 1e-9, 0))) / size
    crest = (needed := 2.42 * (1 + 8.6 / math.sqrt(100 * size))) / field
    full = 8.8541878128 * added * crest
    return [field, crest / math.sqrt(2), full * (1 - 0.35 * 2.42 / needed), full]


def _in_plaque(thickness: float, permittivity: float, height: float, width: float) -> list[float]:
    def build(conducting: bool) -> tuple[Any, Any]:
        plate = occ.WorkPlane().Rectangle(thickness, 15).Face()
        plate.edges.Min(occ.X).name, plate.edges.Max(occ.X).name = "live", "screen"
        void = occ.WorkPlane().MoveTo(thickness / 2, 0).Direction(0, 1).Ellipse(width, height).Face()
        void.faces.name, void.edges.name, void.edges.maxh = "gas", "body" if conducting else "wall", 0.03
        return _mesh(plate - void if conducting else occ.Glue([plate - void, void * plate]), {}), math.tau * ngsolve.y

    return _discharge(build, (thickness / 2 - height, thickness / 2 + height), permittivity)


def _in_cable(conducting: bool) -> tuple[Any, float]:
    screen, conductor = (occ.Cylinder((0, 0, -1), occ.Z, each, 14) for each in (15.3, 9.8))
    void, box = occ.Sphere((12, 0, 0), 0.5), occ.Box((0, 0, 0), (20, 20, 12))
    screen.faces.name, conductor.faces.name, void.faces.name = "screen", "live", "body" if conducting else "wall"
    void.solids.name, void.faces.maxh = "gas", 0.15
    solid = screen * box - conductor - void
    geometry = occ.OCCGeometry(solid if conducting else occ.Glue([solid, void * box]))
    return ngsolve.Mesh(geometry.GenerateMesh(grading=0.5, maxh=2.5)), 4.0


def _mechanical(field: float) -> float:
    return float(field < STRENGTH) / (1e-3 * (field / 400) ** 4 * (PERMITTIVITY / 2.3) ** 2 * 20)


def _crine(field: float) -> float:
    return 0.0 if field >= STRENGTH else peer.film_life(field) / 0.09


def _printed_line(field: float) -> float:
    return float(field < STRENGTH) * math.exp(61.4302 - 6.98e-3 * field**2) / 0.09


@cache
def _path(tips: Tips, fixed: float, start: float, end: float, count: int = 21) -> Callable[[Any], Any]:
    """The field per kV at one moving tip, by its place. It is interpolated in the logarithm of both distances."""

    def stretched(place: Any) -> Any:
        return np.log(np.abs(place - fixed) / np.maximum(np.abs(end - place), 1e-12))

    share = 1 / (1 + np.exp(-np.linspace(stretched(start), math.log(300), count)))
    places = fixed + (end - fixed) * share
    fields = [max(tips(*sorted((fixed, each)))) for each in places.tolist()]
    spline = CubicSpline(stretched(places), np.log(fields))
    return lambda place: np.exp(spline(np.minimum(stretched(place), math.log(1000))))


def _life(
    path: tuple[Any, ...], voltage: float = 15, pace: Callable[[float], float] = peer.pace, step: float = 0
) -> float:
    start, end = path[2:4]
    edges = np.append(np.arange(start, end - 1e-9, step), end) if step else np.linspace(start, end, 50_001)
    places = edges[:-1] if step else (edges[:-1] + edges[1:]) / 2
    return float(np.abs(np.diff(edges)) @ [*map(pace, (voltage * _path(*path)(places)).tolist())])


def _together(
    fields: Callable[[Any], Any], start: Sequence[float], ends: Sequence[float], pace: Any
) -> tuple[Any, ...]:
    """Two tips move until one all but reaches its end: their places then, which one it is, and the time."""
    signs = np.sign(np.subtract(ends, start))

    def rates(_: float, state: Any) -> Any:
        places = ends - signs * np.maximum(signs * (ends - state[:2]), 2e-3)
        speeds = 1 / np.array([max(pace(15 * each), 1e-9) for each in fields(places)])
        return np.append(signs * speeds, 1e-8) / speeds.sum()

    def arrival(_: float, state: Any) -> float:
        return float((signs * np.subtract(ends, state[:2])).min()) - 4e-3

    arrival.terminal = True  # type: ignore[attr-defined]
    *places, time = solve_ivp(rates, (0, 20), [*start, 0], events=arrival, rtol=2e-5, atol=2e-5, first_step=0.05).y[
        :, -1
    ]
    return places, int(np.argmin(np.abs(np.subtract(ends, places)))), 1e8 * time


def _floating(tips: Tips, centre: float, radius: float, pace: Callable[[float], float] = peer.pace) -> float:
    ends = INNER, OUTER
    places, side, time = _together(lambda at: tips(*at), (centre - radius, centre + radius), ends, pace)
    return float(time + _life((tips, ends[side], places[1 - side], ends[1 - side], 13), pace=pace))


def _two_voids(at: Sequence[float]) -> list[float]:
    return _conductors([Cavity(INNER, at[0]), Cavity(INNER, at[1], angle=math.radians(70))])[1::2]


def _in_the_plane() -> Iterator[tuple[str, float]]:
    slot, reference = partial(_plane, width=0.1), (_plane, INNER, 5.7, OUTER)
    yield "Life, round", (life := _life(reference))
    yield "Void field, gas", 15 * (gas := _gas(5.6, 0.1))
    yield from ((f"Tip field, at {tip} mm", 15 * _plane(INNER, tip)[1]) for tip in (5.7, 9.5, 10.9))
    yield from ((f"Life, steps of {step} mm", _life(reference, step=step)) for step in (0.2, 0.1, 0.05, 0.01))
    yield "Life, crine alone", _life(reference, pace=_crine)
    yield "Life, Cao's printed line alone", _life(reference, pace=_printed_line)
    yield "Life, 120 kV", _life(reference, 120)
    yield "Life, 120 kV, electromechanical alone", _life(reference, 120, _mechanical)
    yield "Life, channel", _life((slot, *reference[1:]))
    yield from ((f"Tip field, channel, at {tip} mm", 15 * slot(INNER, tip)[1]) for tip in (6.5, 9.0))
    for centre, radius in (6, 0.2), (7, 0.2), (8, 0.2), (10, 0.2), (7, 0.8):
        name, tips = f"void at {centre} mm, radius {radius} mm", _plane(centre - radius, centre + radius)
        yield f"Void field, {name}", 15 * _gas(centre, radius)
        yield from (
            (f"Tip field, {side}, {name}", 15 * tip) for side, tip in zip(("inner", "outer"), tips, strict=True)
        )
        yield f"Life, {name}", _floating(_plane, centre, radius)
    yield (
        "Life, two voids 70° apart, electromechanical alone",
        _together(_two_voids, (5.8, 5.7), (OUTER, OUTER), _mechanical)[2],
    )
    yield "Streamer inception voltage, void at 7 mm", 2.42 * (1 + 8.6 / math.sqrt(40)) / math.sqrt(2) / _gas(7, 0.2)
    yield "Inception of the reference void", (inception := 3 / math.sqrt(2) / gas)
    yield "Extinction of the reference void", inception * (1 + 0.35 * 2.42 / 3) / 2
    yield "Life after one surge", 10 * YEAR + _life(reference, 5.8)
    yield "Life at 15 kV in every other year", life / YEAR + life // YEAR


def _in_space() -> Iterator[tuple[str, float]]:
    yield "Life, sphere", _life((_solid, INNER, 5.7, OUTER, 13))
    yield "Tip field, sphere, first", 15 * _solid(INNER, 5.7)[1]
    channel = partial(_solid, width=0.1), INNER, 5.7, OUTER, 13
    yield "Life, channel in 3D, electromechanical alone", _life(channel, pace=_mechanical)
    yield "Life, sphere at 7 mm, radius 0.2 mm, electromechanical alone", _floating(_solid, 7, 0.2, _mechanical)
    for shape, voltage, width in ("round", 8, math.inf), ("channel", 4, 0.1):
        path = partial(_plane, width=width, plaque=True), 0.0, 0.2, 2.0
        yield f"Life of a plaque at {voltage} kV, {shape}", _life(path, voltage, _mechanical)
    names = [
        *(f"Field in a joint, on its {each}" for each in ("rod", "interface", "ring")),
        "Capacitance of that joint",
    ]
    yield from zip(names, peer.joint_figures(7, 0.5), strict=True)
    for name, values in (
        ("a sphere in a cable", _discharge(_in_cable, (11.5, 12.5), 2.3)),
        ("a sphere in a plaque", _in_plaque(2, 4.4, 0.7, 0.7)),
        ("a flat void", _in_plaque(3, 2.3, 0.25, 1.5)),
    ):
        labels = "Field at 1 kV", "Inception", "Least charge", "Full charge"
        yield from ((f"{label} of {name}", value) for label, value in zip(labels, values, strict=True))


def rows() -> Iterator[Row]:
    checks = {each.name: each for each in fem_ageing.validate().checks if each.kind == "other solver"}
    for title, solved in ("2D", _in_the_plane), ("3D and axial", _in_space):
        changes = {name: abs(value / checks.pop(name).published - 1) for name, value in solved()}
        worst = max(changes, key=lambda name: changes[name])
        detail = f"{len(changes)} values; median {100 * np.median(list(changes.values())):.1g}%; worst: {worst}"
        yield Row(f"Largest difference from NGSolve, {title} (%)", 100 * changes[worst], None, 0.1, detail)
    yield Row("Values that were not solved again", len(checks), None, 0, "; ".join(checks))
