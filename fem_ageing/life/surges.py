"""What surges take off the life of insulation that only ages."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fem_ageing.growth.walk import Walk
from fem_ageing.model.case import Case


def life_with_surges(case: Case, steady: float, life_under: Callable[[Case], float]) -> float:
    """By Miner's rule, in order, from the B63 at each voltage. `steady` is that without them."""
    if not case.surges or not (history := case.history):
        return steady
    lives = {case.duty.peak_voltage: steady}
    for voltage in {each.voltage for each in case.surges} - lives.keys():
        lives[voltage] = life_under(replace(case, duty=case.duty.at_voltage(voltage)))
    walk = Walk(history)
    walk.use([np.array([1 / max(lives[each], 1e-30) for each in span.voltages.tolist()]) for span in history])
    return min(walk.time, steady) if max(lives.values()) <= steady else walk.time
