"""The sphere beside NGSolve, and many voids in one section."""

from collections.abc import Iterator
from functools import partial

import fem_ageing
from benchmarks import peer
from benchmarks.measure import Row, command, ratio, seconds
from fem_ageing.fields.solving import FieldReader


def _solve_with(count: int) -> partial[object]:
    voids = [
        {"radius": "0.1 mm", "position": f"{6.5 + 0.9 * (index % 5)} mm", "angle": f"{137.5 * index % 360} deg"}
        for index in range(count)
    ]
    case = fem_ageing.load_study("epr-void", {"defects": voids}).case
    return partial(FieldReader(case).read, case.start)


def rows() -> Iterator[Row]:
    def theirs(setting: peer.Setting = peer.SPHERE) -> float:
        return peer.gauss_life(partial(peer.sphere_tip_field, setting=setting))

    exact = theirs(peer.Setting(5, 0.1, 0.4))
    against = f"against {exact:.5g} s, by NGSolve at order 5"
    yield Row("Our error (%)", 100 * abs(fem_ageing.run("sphere").life_s / exact - 1), None, 1.5, against)
    yield Row("NGSolve's error (%)", 100 * abs(theirs() / exact - 1), None, 1.5, "8 solves")
    yield ratio("Sphere over NGSolve, warm", *seconds(lambda: fem_ageing.run("sphere"), theirs), high=2)
    yield Row("Peak memory of the command (MB)", command("run", "sphere")[1], None, 2000)
    yield ratio("One solve with 50 voids over one with 5", *seconds(_solve_with(50), _solve_with(5)), high=15)
