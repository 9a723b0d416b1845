"""The shell average, taken over a finite-element mesh."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fem_ageing.fields.mesh_limits import size_problem
from fem_ageing.fields.part import part_field
from fem_ageing.fields.solving import Physics, Samples, sample_insulation
from fem_ageing.foundation.arrays import Array, log_sum
from fem_ageing.foundation.progress import Progress, quiet
from fem_ageing.life.shells import ShellModel, life_from, log_volume_ratios
from fem_ageing.model.case import Case
from fem_ageing.model.defects import State


@dataclass(frozen=True)
class LinkLife:
    life: float
    error: float
    defect_length: float
    """The length of cable, in mm, that has the disturbed field."""
    fields: tuple[float, float]
    """The lowest and the highest field in the insulation."""
    solves: int


class _Average(NamedTuple):
    hazard: float
    """ln of the mean of L^−β over the cable that a mesh stands for."""
    doubt: float
    """ln of its quadrature error in the cells that a law's threshold cuts: one point's worth in each."""
    fields: tuple[float, float]


def _average(case: Case, state: State, level: int, shape: float, ratios: Array) -> tuple[_Average, float]:
    """And where the mesh covers only the surroundings of the defects, the hazard that those had without them."""
    physics = Physics.of(case, with_heat=True)
    found, undisturbed = sample_insulation(state, physics, state.symmetry.resolution(level))
    found = part_field(case).that_age(found)
    scale, volume = case.duty.peak_voltage / physics.voltage, case.specimen.area * state.symmetry.length(state.section)
    before = (
        _integral(case, undisturbed._replace(fields=scale * undisturbed.fields), shape, ratios, volume).hazard
        if undisturbed
        else math.nan
    )
    return _integral(case, found._replace(fields=scale * found.fields), shape, ratios, volume), before


def _integral(case: Case, samples: Samples, shape: float, ratios: Array, volume: float) -> _Average:
    (layers, weights, fields, rises, _), duty = samples, case.duty
    terms, doubts = [], [-math.inf]
    for index, layer in case.solids.items():
        assert layer.shell_law is not None
        cells = np.flatnonzero(layers == index)
        for chunk in np.array_split(cells, math.ceil(len(cells) * fields.shape[1] * len(duty.weight) / 5e5)):
            rates = duty.log_rate(layer.shell_law, duty.fields(fields[chunk].ravel()), rises[chunk].ravel())
            logs, shares = shape * rates.reshape(len(chunk), -1) + ratios[index], np.abs(weights[chunk]) / volume
            terms.append(log_sum(logs.ravel(), shares.ravel()))
            ageing = np.isfinite(logs)
            if (cut := ageing.any(axis=1) & ~ageing.all(axis=1)).any():
                slowest = np.where(ageing, logs, np.inf)[cut].min(axis=1)
                doubts.append(float(log_sum(slowest, shares[cut].mean(axis=1))))
    span = float(fields.min()), float(fields.max())
    return _Average(float(np.logaddexp.reduce(terms)), float(np.logaddexp.reduce(doubts)), span)


def _by_shells(case: Case, shape: float, length: float | None) -> _Average:
    """The sound rest of a concentric cable needs no mesh."""
    found = ShellModel(case).converged(shape, length)
    if math.isinf(found.life):
        return _Average(-math.inf, -math.inf, (0.0, 0.0))
    life = max(found.life, 1e-300)
    hazard = -shape * math.log(life)
    return _Average(hazard, hazard + math.log(shape * max(found.error / life, 1e-9)), (0.0, 0.0))


def weakest_link(
    case: Case,
    state: State,
    shape: float,
    length: float,
    *,
    scaled: bool,
    defect_length: float | None = None,
    progress: Progress = quiet,
    tolerance: float = 0.0,
) -> LinkLife:
    """The B63 of `length` metres of cable that hold the state's defects once.

    In 2D the defects' field fills `defect_length`, by default their greatest width; the rest is sound. `tolerance` may
    loosen the case's own.
    """
    state = state if state.parts else State.sound(case.specimen)
    local = state.section.insulation.is_endless
    if not state.symmetry.endless:
        defect_length = state.symmetry.length(state.section)
    elif defect_length is None:
        defect_length = max((2 * part.shape.half_width for part in state.parts), default=1e3 * length)
    share = min(defect_length / (1e3 * length), math.inf if local else 1.0) if state.parts else 1.0
    ratios, sound = log_volume_ratios(case, length if scaled else None), State.sound(case.specimen)
    if timed := part_field(case).timed_samples:
        volume = case.specimen.area * state.symmetry.length(state.section)
        fine, rough = (_integral(case, each, shape, ratios, volume) for each in timed)
        life, other = life_from(fine.hazard, shape), life_from(rough.hazard, shape)
        return LinkLife(life, abs(life - other) if math.isfinite(life) else math.inf, defect_length, fine.fields, 2)
    partial = share < 1 or local
    exact = _by_shells(case, shape, length if scaled else None) if partial and case.specimen.uniform else None
    lives, solves, finest = [math.nan, math.nan], 0, state.symmetry.levels[-1]
    first, tolerance = int(state.symmetry.endless), max(tolerance, part_field(case).life_tolerance)
    for level in range(first, finest + 2):
        if len(lives) > 3 and size_problem(state, state.symmetry.resolution(level)):
            break
        progress("Averaging over the mesh", level / (finest + 2))
        (hazard, doubt, fields), before = _average(case, state, level, shape, ratios)
        if partial:
            rest = exact or _average(case, sound, level + 2 - first, shape, ratios)[0]
            left = 1 - share
            if not math.isnan(before):
                left = (
                    max(1 - share * math.exp(min(before - rest.hazard, 700)), 0.0) if rest.hazard > -math.inf else 1.0
                )
            hazard, doubt = log_sum(np.array([(hazard, rest.hazard), (doubt, rest.doubt)]), [share, left]).tolist()
        solves += 1 + (partial and not exact)
        lives.append(life_from(hazard, shape))
        # Two levels can agree by chance, so the change before counts too.
        changes = [abs(new - old) if new != old else 0.0 for new, old in zip(lives[-2:], lives[-3:-1], strict=True)]
        error = max(2 * changes[1], changes[0]) if len(lives) > 4 else 5 * changes[1]
        if math.isfinite(lives[-1]):
            error += lives[-1] * math.exp(doubt - hazard) / shape
        if len(lives) > 3 and error <= tolerance * lives[-1] and (math.isfinite(error) or len(lives) > 4):
            break
    return LinkLife(lives[-1], error if math.isfinite(lives[-1]) else math.inf, defect_length, fields, solves)


def sound_life(case: Case, shape: float, length: float | None, tolerance: float = 0.0) -> float:
    """The B63 of the case's insulation without its defects. A concentric cable needs no mesh."""
    if not case.specimen.uniform:
        return weakest_link(
            case, State.sound(case.specimen), shape, length or 1.0, scaled=bool(length), tolerance=tolerance
        ).life
    return ShellModel(case).converged(shape, length).life
