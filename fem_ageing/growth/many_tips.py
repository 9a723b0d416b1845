"""A stage with several moving tips. Solves are added along its path, where they gain most, until it is good enough."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fem_ageing.fields.reader import FieldReader
from fem_ageing.foundation.arrays import Array
from fem_ageing.growth.front import Front, FrontPoint, runs_away
from fem_ageing.growth.front_path import Coordinate, FrontPath
from fem_ageing.growth.stage import Stage
from fem_ageing.model.defects import CONTACT, State

_PANELS, _FINAL_PANELS, _ROWS = 12, 72, 6
"""Between two solves."""
_MOST_NODES = 120
_MOST_MOVES = 3
"""Of one solve towards a discharge or a stall."""
_NEGLIGIBLE = 1e-5
"""Of the life so far. A shorter stage needs no check of its mesh."""
_AFTER_JUMP = 0.03
"""The share of the life that is assumed to follow a jump. The stated error uses the true share."""
_STRIDES = np.array([0.7, 1.0, 1.4, 2.0, 2.8])
"""In u, from the last solve to the next."""


class _End(NamedTuple):
    edge: float
    discharging: tuple[int, ...] = ()
    stalls: bool = False


class _Errors(NamedTuple):
    """For each panel up to the end."""

    times: Array
    """In seconds."""
    places: Array
    """Of the cavity's length at the end."""
    jumps: Array
    """The same for the last panels, if they take no time."""
    scores: Array
    """All together, as parts of the life so far."""


def _first_root(function: Callable[[float], float], tolerance: float) -> float:
    """The end of a short bracket in which a function, positive at 0 and not at 1, first stops being so.

    SciPy's finders return a point on either side of the root, and their import would add a fifth to a run.
    """
    low, high = 0.0, 1.0
    while high - low > tolerance:
        middle = (low + high) / 2
        low, high = (middle, high) if function(middle) > 0 else (low, middle)
    return high


def _coordinate(front: Front, last: FrontPoint) -> Coordinate:
    """For the gap that closes first, if the tips keep the shares that they have at the last solve."""
    slack, sizes = front.slack(last.covered)
    nudges = 1e-4 * sizes.min() * np.eye(len(front.tips))
    closing = np.maximum([(slack - front.slack(last.covered + each)[0]) / each.sum() for each in nudges], 0)
    first = int((slack / np.maximum((last.shares + 1e-6) @ closing, 1e-12)).argmin())
    gap = slack[first] + last.covered @ closing[:, first]
    return Coordinate(front.first_scale, 2 * CONTACT * sizes[first], max(gap, 0.0), closing[:, first])


def _contact(front: Front, path: FrontPath, precision: float) -> float:
    """The edge at which a tip first meets something, or else the last."""
    count = len(path.steps)

    def slack(part: float) -> float:
        return float(front.slack(path.place(part * count))[0].min())

    if count > 2 and precision > 1e-6 and slack(1 - 2 / count) > 0:
        return count
    return count * (_first_root(slack, precision / count) if slack(1.0) <= 0 else 1.0)


def _end(front: Front, path: FrontPath, precision: float) -> _End:
    contact, highest = _contact(front, path, precision), path.margins.max(axis=1)
    ends = [_End(contact), *(_End(float(k), stalls=True) for k in np.flatnonzero(np.isinf(path.paces))[:1])]
    for k in np.flatnonzero(highest >= 0)[:1].tolist():
        middles = (path.edges[1:] + path.edges[:-1]) / 2  # in u, because neighbouring panels can differ in width
        edge = path.edge_at(float(np.interp(0, highest[k - 1 : k + 1], middles[k - 1 : k + 1]))) if k else 0.0
        ends.append(_End(edge, tuple(np.flatnonzero(path.margins[k] >= highest[k] - 1e-4).tolist())))
    return min(ends, key=lambda each: each.edge)


def _times(path: FrontPath, end: _End) -> Array:
    """Of each panel up to the end, of which the last may be cut short."""
    count = max(math.ceil(end.edge), 1)
    parts = np.clip(end.edge - np.arange(count), 0, 1) * path.steps[:count]
    return np.asarray(np.where(np.isinf(path.paces[:count]), 0.0, path.paces[:count]) * parts)


def _errors(
    front: Front, path: FrontPath, end: _End, solved: list[FrontPoint], doubts: Array, elapsed: float
) -> _Errors:
    """From relative errors of the fields, as (panel, tip)."""
    times = _times(path, end)
    count, shares = len(times), path.shares[: len(times)]
    slopes = np.transpose(
        [np.interp(path.edges[:count], path.nodes, each) for each in np.transpose([each.slopes for each in solved])]
    )
    effects = np.clip(slopes * doubts[:count], -1, 1)
    common, size = (shares * effects).sum(axis=1, keepdims=True), front.first_length + path.place(end.edge).max()
    in_time = times * (shares * np.abs(effects)).sum(axis=1)
    in_place = path.steps[:count] * np.abs(shares * (effects - common)).max(axis=1) / size
    life = max(elapsed + times.sum(), 1e-300)
    if runs_away(front.case):  # a misplaced tip can shift only the time that is still to come
        in_place *= np.minimum(path.paces[:count] * front.farthest, life) / life
    in_jump = in_place * ~np.logical_or.accumulate(path.paces[:count][::-1] > 0)[::-1]
    in_place -= in_jump
    return _Errors(in_time, in_place, in_jump, in_time / life + (in_place + _AFTER_JUMP * in_jump) / 2)


def _strays(front: Front, path: FrontPath, solved: list[FrontPoint]) -> Array:
    """The relative error of the fields (solve, panel, tip) from each solve that lies beside the path as now known."""
    places = np.array([each.covered for each in solved])
    on_path = np.array([path.place(path.edge_at(u)) for u in path.nodes.tolist()])
    strays = 0.5 * (places - on_path) / (front.first_length + places.sum(axis=1, keepdims=True))
    weights = np.array([np.interp(path.edges[1:], path.nodes, each) for each in np.eye(len(solved))])
    return np.asarray(weights[:, :, None] * strays[:, None, :])


def _unconfirmed(path: FrontPath, end: _End, solved: list[FrontPoint], tolerance: float) -> float | None:
    """Where to solve, if the stage ends in a discharge or a stall that no solve has shown yet."""
    if end.stalls and not any(math.isinf(each.pace) for each in solved):
        return min(end.edge + 1.0, len(path.steps))
    if end.discharging and min(abs(each.margins.max()) for each in solved) > 10 * tolerance:
        return end.edge
    return None


def _next_solve(
    front: Front, path: FrontPath, solved: list[FrontPoint], moved: list[int], tolerance: float, elapsed: float
) -> tuple[float, int | None] | None:
    """Its edge, and the solve that it replaces. None if the path is good enough.

    `moved` lists the solves that were replaced since one was last added.
    """
    end, last = _end(front, path, 0.5), path.panels * (len(solved) - 1)
    scores = _errors(front, path, end, solved, path.doubts, elapsed).scores
    matters = _times(path, end).sum() > _NEGLIGIBLE * elapsed
    unknown = (len(solved) < 3 and matters) or end.stalls or scores[last:].sum() > 0.1 * tolerance
    if runs_away(front.case):  # the result says how far the laws drive it, which needs the field up to the strength
        unknown = solved[-1].pace > 0 and (unknown or front.reader.checked)
    if end.edge > last + 0.5 and unknown:
        ahead = np.interp(path.nodes[-1] + _STRIDES, path.edges[last : len(scores)], np.cumsum(scores[last:]))
        stride = _STRIDES[max(int((ahead <= 8 * tolerance).sum()) - 1, 0) if len(solved) > 2 else 0]
        room = np.interp(end.edge, np.arange(len(path.edges)), path.edges) - path.nodes[-1]
        if room > stride or not (end.stalls or end.discharging or (room < 0.7 and len(solved) > 2)):
            return path.edge_at(path.nodes[-1] + min(stride, 0.7 * room)), None
    if (edge := _unconfirmed(path, end, solved, tolerance)) is not None:
        nearest = round(edge / path.panels)
        if not (0 < nearest < len(solved) and abs(edge / path.panels - nearest) < 0.2):
            return edge, None
        if moved.count(nearest) < _MOST_MOVES:
            return edge, nearest
    if end.stalls:
        return None
    strays = _strays(front, path, solved)
    astray = _errors(front, path, end, solved, strays.sum(axis=0), elapsed).scores
    if scores[:last].sum() + astray.sum() <= 0.3 * tolerance:
        return None
    by_stretch = np.bincount(np.arange(len(scores))[:last] // path.panels, scores[:last], 1)
    # A panel's error is charged to the solves that cause it. The nearest solve may lie exactly on the path.
    causes = np.abs(strays[:, : len(astray)]).sum(axis=2)
    by_node = (causes / np.maximum(causes.sum(axis=0), 1e-300) @ astray)[1:]
    worst = int(by_stretch.argmax()) * path.panels
    if len(by_node) and by_node.max() > by_stretch.max():
        node = 1 + int(by_node.argmax())
        if node not in moved:
            return min(node * path.panels, end.edge - 0.5), node
        # After a long stretch, a solve and the path swing about each other for ever. So the stretch is halved.
        worst = (node - 1) * path.panels
    return (worst + min(worst + path.panels, end.edge)) / 2, None


def _finished(front: Front, path: FrontPath, solved: list[FrontPoint], elapsed: float) -> Stage:
    end = _end(front, path, 1e-9)
    doubts = path.doubts, _strays(front, path, solved).sum(axis=0)
    both = (_errors(front, path, end, solved, each, elapsed) for each in doubts)
    errors, clock = _Errors(*map(np.add, *both)), np.append(0, np.cumsum(_times(path, end)))
    times, rows = [0.0], [solved[0]]
    for edge in [*range(path.panels // _ROWS, len(clock) - 1, path.panels // _ROWS), end.edge]:
        panel = min(int(edge), len(clock) - 2)
        times.append(float(clock[math.ceil(edge)]))
        near = slice(max(panel - 1, 0), panel + 1)
        rows.append(
            solved[0]._replace(
                covered=path.place(edge), fields=path.fields[near].mean(axis=0), rises=path.rises[near].mean(axis=0)
            )
        )
    if end.stalls:
        return front.stage([*times, math.inf], [*rows, rows[-1]])
    matters = front.reader.checked and clock[-1] > _NEGLIGIBLE * elapsed
    reached = clock[np.minimum(np.arange(len(solved)) * path.panels, len(clock) - 1)]
    nearest = {int(np.abs(reached - part * clock[-1]).argmin()) for part in (0.25, 0.75) if matters}
    checked = [solved[k] for k in sorted(nearest)]
    stage = front.stage(
        times, rows, float(errors.times.sum()), float(errors.places.sum()), discharging=end.discharging, checked=checked
    )
    return replace(stage, jump_error=float(errors.jumps.sum()), solved_up_to=float(solved[-1].covered.sum()))


def integrate_stage(reader: FieldReader, state: State, tolerance: float, elapsed: float) -> Stage:
    front = Front(reader, state)
    solved = [front.sample(np.zeros(len(front.tips)))]
    if math.isinf(solved[0].pace):
        return front.stage([0.0, math.inf], 2 * solved)
    moved: list[int] = []
    for attempt in range(_MOST_NODES + 1):
        coordinate = _coordinate(front, next(each for each in reversed(solved) if math.isfinite(each.pace)))
        places = coordinate.of(np.array([each.covered for each in solved]))
        solved = [solved[k] for k in np.unique(places.round(5), return_index=True)[1]]
        path = FrontPath(front, coordinate, solved, _PANELS)
        if attempt == _MOST_NODES or (wanted := _next_solve(front, path, solved, moved, tolerance, elapsed)) is None:
            break
        front.report(solved[-1])
        edge, replaced = wanted
        moved = [] if replaced is None else [*moved, replaced]
        solved = [each for k, each in enumerate(solved) if k != replaced] + [front.sample(path.place(edge))]
        solved.sort(key=lambda each: each.covered.sum())
    return _finished(front, FrontPath(front, coordinate, solved, _FINAL_PANELS), solved, elapsed)


def sum_stage(reader: FieldReader, state: State, step: float) -> Stage:
    """Cao's sum: the fastest tip advances one step at the field of the step's start, the others in proportion."""
    front = Front(reader, state)
    here = front.sample(np.zeros(len(front.tips)))
    times, rows = [0.0], [here]
    while math.isfinite(here.pace):
        front.report(here)
        start, move = here.covered, here.shares * (step / here.shares.max())
        part, blocked = 1.0, front.slack(start + move)[0].min() <= 0
        if blocked:
            part = _first_root(lambda at: front.slack(start + at * move)[0].min(), 1e-9)  # noqa: B023
        times.append(times[-1] + here.pace * part * float(move.sum()))
        rows.append(here := here._replace(covered=start + part * move) if blocked else front.sample(start + move))
        if blocked or here.margins.max() >= 0:
            checked = [
                rows[k]
                for k in sorted(
                    {int(np.abs(np.array(times[:-1]) - part * times[-1]).argmin()) for part in (0.25, 0.75)}
                )
            ]
            return front.stage(
                times, rows, discharging=tuple(np.flatnonzero(here.margins >= 0).tolist()), checked=checked
            )
    return front.stage([*times, math.inf], [*rows, here])
