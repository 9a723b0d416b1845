"""Void growth in 2D, beside NGSolve."""

from collections.abc import Iterator
from functools import partial

import fem_ageing
from benchmarks import peer
from benchmarks.measure import Row, command, ratio, seconds
from fem_ageing.assess.run import RunResult

LIFE = 3.14346e8
SETTING = peer.Setting(order=5, tip=0.25, grading=0.9)
"""The fastest of orders 3 to 6, three tip sizes and two gradings whose speed is within 0.1% all along the path."""


def rows() -> Iterator[Row]:
    tip_field = partial(peer.cylinder_tip_field, setting=SETTING)

    def theirs() -> float:
        peer.cylinder_void_field(SETTING)
        return peer.gauss_life(tip_field)

    def ours() -> RunResult:
        return fem_ageing.run("epr-void")

    yield Row("Our error (%)", 100 * abs(ours().life_s / LIFE - 1), None, 0.1, f"{ours().solves} solves")
    yield Row("NGSolve's error (%)", 100 * abs(theirs() / LIFE - 1), None, 0.1, "9 solves")
    own, other, floating = seconds(ours, theirs, lambda: fem_ageing.run("floating-void"), rounds=25)
    yield ratio("Reference case over NGSolve, warm", own, other, high=1)
    yield ratio("Floating void over the reference case", floating, own, high=8)
    whole, remeshing = seconds(lambda: command("run", "epr-void"), lambda: peer.stepped_life(tip_field, 0.01), rounds=5)
    yield ratio("NGSolve remeshing every 0.01 mm, warm, over our whole command", remeshing, whole, low=5)
    yield Row("Peak memory of the command (MB)", command("run", "epr-void")[1], None, 400)
