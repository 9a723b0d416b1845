"""The AC field of a termination with a non-linear tube: beside NGSolve, and on seeded curves."""

import math
import tempfile
import time
from collections.abc import Callable, Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

import fem_ageing
from benchmarks.drawings import termination
from benchmarks.measure import Row
from fem_ageing.fields.drawing import forget_surveys, survey
from fem_ageing.fields.reader import forget_solves
from fem_ageing.fields.solving import Physics, solve
from fem_ageing.fields.timed.periodic import FIRST_STEPS, Periodic
from fem_ageing.model.case import Case
from fem_ageing.reading.study.loading import build_study, read_source

CURVE = [["0.7 kV/mm", "1e-10 S/m"], ["2.4 kV/mm", "1e-2 S/m"]]
PLACES = (45, 60, 80, 100)
AT_54_KV = (1.066, 1.035, 0.952, 0.263)
GRADED = {
    "drawing.materials.tube": {"permittivity": 10, "conductivity_curve": CURVE},
    "service.voltage": "54 kV",
    "probes": [{"x": f"{x} mm", "y": "17 mm"} for x in PLACES],
}
SEEDS = 50


def _case(study: dict[str, Any], keys: dict[str, Any]) -> Case:
    return build_study(*read_source(study), keys, lives=False).case


def peer_fields(steps: int = 25, half_cycles: int = 6) -> list[float]:
    """In NGSolve, by the two-step backward formula and Newton's method with a line search. It states no error."""
    import ngsolve as ng
    from netgen import occ

    def face(name: str, left: float, right: float, low: float, high: float) -> Any:
        shape = occ.MoveTo(left, low).Rectangle(right - left, high - low).Face()
        shape.name = name
        return shape

    tube, screen, xlpe = face("tube", 40, 140, 16, 18), face("", 0, 40, 16, 18), face("xlpe", 0, 200, 10, 16)
    tube.maxh = 2
    part = occ.Glue([xlpe, tube, face("air", 0, 200, 16, 80) - tube - screen])
    for edge in part.edges:
        x, y = edge.center[0], edge.center[1]
        edge.name = "live" if y < 10.001 else "earth" if x < 40.001 and 15.999 < y < 18.001 and x > 0 else "other"
    mesh = ng.Mesh(occ.OCCGeometry(part, dim=2).GenerateMesh(maxh=20, grading=0.6))
    space = ng.H1(mesh, order=3, dirichlet="live|earth")
    (u, v), now, before, live = space.TnT(), ng.GridFunction(space), ng.GridFunction(space), ng.GridFunction(space)
    live.Set(1, definedon=mesh.Boundaries("live"))
    epsilon, length = mesh.MaterialCF({"xlpe": 2.3, "tube": 10, "air": 1}), 0.01 / steps
    field = ng.sqrt(ng.grad(u) * ng.grad(u) + 1e-12)
    held = ng.IfPos(field - 2.4, 2.4, ng.IfPos(field - 0.7, field, 0.7))
    sigma = 1e-10 * ng.exp(math.log(1e8) / 1.7 * (held - 0.7)) * length / 1.5 / 8.8541878128e-12
    form = ng.BilinearForm(space, symmetric=True)
    form += epsilon * (ng.grad(u) - ng.grad(before)) * ng.grad(v) * ng.y * ng.dx
    form += (sigma * ng.grad(u) * ng.grad(v) * ng.y).Compile() * ng.dx("tube")
    capacitance = ng.BilinearForm(epsilon * ng.grad(u) * ng.grad(v) * ng.y * ng.dx).Assemble().mat
    live.vec.data -= capacitance.Inverse(space.FreeDofs()) * (capacitance * live.vec)
    unit, state, work = live.vec.FV().NumPy(), now.vec.FV().NumPy(), now.vec.CreateVector()

    def residual() -> np.ndarray:
        form.Apply(now.vec, work)
        return np.array(work.FV().NumPy())

    def settle() -> None:
        for _ in range(100):
            form.AssembleLinearization(now.vec)
            first, start, change = residual(), state.copy(), now.vec.CreateVector()
            change.data = -form.mat.Inverse(space.FreeDofs(), inverse="sparsecholesky") * work
            move, part = change.FV().NumPy(), 1.0
            state[:] = start + move
            while residual() @ move > 0.5 * abs(first @ move):
                part /= 2
                state[:] = start + part * move
            if np.abs(move).max() < 0.01:
                return

    voltages = 54 * math.sqrt(2) * np.sin(np.pi * np.arange(-1, steps + 1) / steps)
    pair, peaks = np.outer(voltages[:2], unit), np.zeros(len(PLACES))
    for _ in range(half_cycles):
        (older, old), peaks = pair, 0 * peaks
        for last, voltage in pairwise(voltages[1:]):
            before.vec.FV().NumPy()[:] = (4 * old - older) / 3
            state[:] = old + (voltage - last) * unit
            settle()
            older, old = old, state.copy()
            peaks = np.maximum(peaks, [math.hypot(*ng.grad(now)(mesh(x, 17))) for x in PLACES])
        pair = (pair - np.array([older, old])) / 2
    return list(peaks / math.sqrt(2))


def _timed(work: Callable[[], Any]) -> tuple[float, Any]:
    forget_surveys()
    forget_solves()
    start = time.perf_counter()
    result = work()
    return time.perf_counter() - start, result


def _failures(study: dict[str, Any]) -> Iterator[str]:
    for seed in range(SEEDS):
        random = np.random.default_rng(seed)
        fields = np.cumsum(random.uniform(0.1, 1.5, random.integers(2, 6)))
        logs = np.sort(random.uniform(-13, 0, len(fields)))
        curve = [[f"{field} kV/mm", f"{10**log} S/m"] for field, log in zip(fields, logs, strict=True)]
        tube = {"permittivity": random.uniform(3, 30), "conductivity_curve": curve}
        case = _case(study, {"drawing.materials.tube": tube, "service.voltage": f"{random.uniform(5, 120)} kV"})
        physics = Physics.of(case)
        mesh = solve(case.start, Physics(physics.permittivities), case.start.symmetry.resolution(0)._replace(order=3))
        try:
            Periodic(mesh, physics).solve(physics.voltage, FIRST_STEPS, case.tolerance / 2)
        except fem_ageing.ComputationError as error:
            yield f"seed {seed}: {error}"


def rows() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        study = termination(Path(folder, "end.dxf"))
        fem_ageing.solve_field("termination")
        linear = _timed(lambda: fem_ageing.solve_field("termination"))[0]
        ours, found = _timed(lambda: survey(_case(study, GRADED)).readings.figures.probes)
        whole = _timed(lambda: fem_ageing.solve_field(study, GRADED))[0]
        theirs, fields = _timed(peer_fields)
        misses = " and ".join(f"{np.abs(np.divide(each, AT_54_KV) - 1).max():.2%}" for each in (found, fields))
        detail = f"{ours:.3g} s and {theirs:.3g} s, with misses of {misses}"
        yield Row("The periodic field with its errors ÷ NGSolve's without", ours / theirs, None, 1, detail)
        yield Row("That field ÷ `field termination`", ours / linear, None, 30, f"{ours:.3g} s and {linear:.3g} s")
        yield Row("The same with the search for the gas's voltages", whole / linear, None, 30, f"{whole:.3g} s")
        failures = list(_failures(study))
        yield Row(
            f"Of {SEEDS} seeded curves and voltages, those that do not settle",
            len(failures),
            None,
            0,
            "; ".join(failures[:3]),
        )
