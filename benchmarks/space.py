"""The sphere beside NGSolve, and many voids in one section."""

from collections.abc import Iterator
from functools import partial

import fem_ageing
from benchmarks import peer
from benchmarks.measure import Row, command, ratio, seconds
from fem_ageing.analyses.validate.growth import SPHERE_LIFE
from fem_ageing.fields.reader import FieldReader


def _solve_with(count: int) -> partial[object]:
    voids = [
        {"radius": "0.1 mm", "position": f"{6.5 + 0.9 * (index % 5)} mm", "angle": f"{137.5 * index % 360} deg"}
        for index in range(count)
    ]
    case = fem_ageing.load_study("epr-void", {"defects": voids}).case
    return partial(FieldReader(case).read, case.start)


def rows() -> Iterator[Row]:
    theirs, exact = partial(peer.gauss_life, peer.sphere_tip_field), float(SPHERE_LIFE)
    against = f"against {SPHERE_LIFE} s, whose rounding is 0.009%"
    ours = partial(fem_ageing.run, "sphere")
    yield Row("Our error (%)", 100 * abs(ours().life_s / exact - 1), None, 0.05, against)
    yield Row("NGSolve's error (%)", 100 * abs(theirs() / exact - 1), None, 0.05, "8 solves")
    yield ratio("Our time for the sphere ÷ NGSolve's time, after imports", *seconds(ours, theirs, rounds=9), high=0.25)
    floating = partial(fem_ageing.run, "floating-void", {"numerics.dimension": 3, "growth.inception": "3 kV/mm"})
    yield ratio("Floating sphere ÷ the reference sphere", *seconds(floating, ours), high=8)
    crowds = (partial(fem_ageing.run, "void-population", {"numerics.dimension": each}) for each in (3, 2))
    yield ratio("Population in 3D ÷ 2D", *seconds(*crowds, rounds=1), high=5)
    memory = command("run", "void-population", "--set", "numerics.dimension=3")[1]
    yield Row(
        "Peak memory of that command (MB)", memory, None, 400, f"{command('run', 'sphere')[1]:.0f} MB for the sphere"
    )
    yield ratio("One solve with 50 voids ÷ one with 5", *seconds(_solve_with(50), _solve_with(5)), high=15)
