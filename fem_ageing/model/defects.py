"""The defects at one moment: where they are, which of them conduct, and what they touch."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, combinations
from typing import NamedTuple

import numpy as np

from fem_ageing.foundation.arrays import Array
from fem_ageing.model.line import Line
from fem_ageing.model.specimen import Specimen
from fem_ageing.model.symmetry import PLANAR, Symmetry
from geometry.section import Body, Section
from geometry.shapes import INNER, OUTER, Shape, approach, may_be_within

CONTACT = 1e-3
"""A gap below this fraction of the radius closes in no time worth counting."""
GAS_CONDUCTIVITY = 1e-6
"""Under DC, as a fraction of the insulation's: a void that does not discharge passes no current."""

Tip = tuple[int, int]
"""A part's index, and INNER or OUTER."""


class Part(NamedTuple):
    """One defect."""

    shape: Shape
    void: bool = True
    conducting: bool = False
    grows: bool = True
    """Whether it grows once it conducts."""
    permittivity: float = 1.0
    conductivity: float = GAS_CONDUCTIVITY
    group: int = 0
    """The lowest index among the parts that it has merged with."""
    electrodes: frozenset[int] = frozenset()


class Placed(NamedTuple):
    """A defect in a drawing, before its field line is known. Its shape is centred on zero."""

    part: Part
    point: complex | None
    """In the frame of the solve; None where the worst place is sought."""
    touches: bool = False
    """An electrode."""
    within: tuple[int, ...] = ()
    """Where the worst place is sought: in one material, or on the interface between two."""

    @property
    def is_protrusion(self) -> bool:
        """Its point is then a little inside the insulation, where there is a field to follow."""
        return bool(self.part.electrodes)


class Gap(NamedTuple):
    """The insulation between a conducting part and an electrode or another part."""

    part: int
    other: int | None
    electrode: int | None


@dataclass(frozen=True)
class State:
    specimen: Specimen
    parts: tuple[Part, ...] = ()
    symmetry: Symmetry = PLANAR
    channel: bool = field(default=False, compare=False)
    """Whether its cavities grow as channels, and not as round ones. The field does not depend on that."""

    @classmethod
    def of(cls, specimen: Specimen, parts: Iterable[Part], symmetry: Symmetry = PLANAR) -> "State":
        """Separate parts, each in a group of its own."""
        return cls(specimen, tuple(part._replace(group=index) for index, part in enumerate(parts)), symmetry)

    def holding(self, parts: Iterable[Part]) -> "State":
        """With other, separate parts."""
        return replace(State.of(self.specimen, parts, self.symmetry), channel=self.channel)

    @classmethod
    def sound(cls, specimen: Specimen) -> "State":
        return cls(specimen, (), specimen.symmetry)

    @property
    def line(self) -> Line:
        """The specimen as the line on which its defects lie."""
        assert isinstance(self.specimen, Line)
        return self.specimen

    @cached_property
    def groups(self) -> tuple[tuple[int, ...], ...]:
        """The parts of each body of the section."""
        members: dict[int, list[int]] = {}
        for index, part in enumerate(self.parts):
            members.setdefault(part.group, []).append(index)
        return tuple(map(tuple, members.values()))

    @cached_property
    def section(self) -> Section:
        bodies = []
        for group in self.groups:
            first = self.parts[group[0]]
            shapes = tuple(self.parts[index].shape for index in group)
            bodies.append(Body(shapes, first.conducting, min(first.electrodes, default=None)))
        return self.symmetry.section(self.specimen.insulation, (*bodies, *self.specimen.conductors))

    @property
    def bridge(self) -> tuple[int, ...]:
        """The parts that join the two electrodes, or that have broken through to a surface."""
        both = tuple(index for index, part in enumerate(self.parts) if len(part.electrodes) == 2)
        return both or self.at_surface

    @property
    def at_surface(self) -> tuple[int, ...]:
        def is_through(part: Part) -> bool:
            return part.shape.inner < self.line.surfaces[INNER] or part.shape.outer > self.line.surfaces[OUTER]

        return next((group for group in self.groups if any(is_through(self.parts[k]) for k in group)), ())

    @cached_property
    def tips(self) -> tuple[Tip, ...]:
        """The tips that advance."""
        solved = dict(zip(chain(*self.groups), (shape for _, shape in self.section.shapes), strict=True))
        return tuple(
            (index, side)
            for index, part in enumerate(self.parts)
            for side in (INNER, OUTER)
            if part.conducting and part.grows and self.section.is_exposed(solved[index], side)
        )

    def position(self, tip: Tip) -> float:
        return self.parts[tip[0]].shape.end(tip[1])

    def layer(self, tip: Tip) -> int:
        return self.line.insulation.layer_at(self.position(tip), self.parts[tip[0]].shape.angle)

    def limit(self, tip: Tip) -> float:
        """Where a tip leaves its layer."""
        return self.line.insulation.crossing(self.layer(tip) + tip[1], self.parts[tip[0]].shape.angle)

    def _with(self, changes: Mapping[int, Part]) -> "State":
        parts = tuple(changes.get(index, part) for index, part in enumerate(self.parts))
        return State(self.specimen, parts, self.symmetry, self.channel)

    def grown(self, positions: Mapping[Tip, float]) -> "State":
        """With tips moved. A channel keeps its ends and its width; a round cavity keeps its proportions."""
        changes: dict[int, Part] = {}
        for (index, side), position in positions.items():
            part = changes.get(index, self.parts[index])
            move = part.shape.lengthened if self.channel else part.shape.moved
            changes[index] = part._replace(shape=move(side, round(float(position), 11)))
        return self._with(changes)

    def cavities(self, covered: Array) -> tuple[Array, Array]:
        """The length of each tip's cavity and the radius of that tip, once the tips have covered (..., tip)."""
        owners = np.array([index for index, _ in self.tips])
        groups = np.array([self.parts[index].group for index in owners])
        lengths, own_lengths, radii = self._sizes_at_tips
        if not self.channel:
            radii = radii * (1 + covered @ (owners[:, None] == owners) / own_lengths)
        return lengths + covered @ (groups[:, None] == groups), radii + 0 * covered

    def extent(self, index: int) -> float:
        """The length of a part's cavity within the insulation, with all that it has merged with."""
        merged = [part.shape for part in self.parts if part.group == self.parts[index].group]
        low, high = self.line.electrodes(self.parts[index].shape.angle)
        return min(max(each.outer for each in merged), high) - max(min(each.inner for each in merged), low)

    @cached_property
    def _sizes_at_tips(self) -> Array:
        shapes = [(index, side, self.parts[index].shape) for index, side in self.tips]
        return np.array([(self.extent(index), shape.length, shape.radius_at(side)) for index, side, shape in shapes]).T

    def discharged(self, indices: Iterable[int]) -> "State":
        return self._with({index: self.parts[index]._replace(conducting=True) for index in indices})

    def open_gaps(self) -> list[Gap]:
        """The gaps that growth can close."""
        live = [part.conducting and part.grows for part in self.parts]
        gaps = [
            Gap(index, None, electrode)
            for index, part in enumerate(self.parts)
            for electrode in (INNER, OUTER)
            if part.conducting and electrode not in part.electrodes
        ]
        for (i, first), (j, second) in combinations(enumerate(self.parts), 2):
            if first.group != second.group and (live[i] or live[j]):
                gaps.append(Gap(i, j, None) if live[i] else Gap(j, i, None))
        return gaps

    def size(self, gap: Gap) -> float:
        shapes = (self.parts[index].shape for index in (gap.part, gap.other) if index is not None)
        return min(min(shape.smallest, shape.tip_radius) for shape in shapes)

    def width(self, gap: Gap) -> float:
        """Negative for an overlap. Between distant parts it is a bound from below."""
        shape = self.parts[gap.part].shape
        if gap.other is None:
            return self.line.insulation.to_electrode(shape, gap.electrode or INNER).gap
        other = self.parts[gap.other].shape
        if may_be_within(shape, other, shape.reach + other.reach):
            return approach(shape, other).gap
        return math.dist(shape.centre, other.centre) - shape.reach - other.reach

    def is_closed(self, gap: Gap) -> bool:
        return self.width(gap) <= CONTACT * self.size(gap) * 1.001

    def joined(self, gap: Gap) -> "State":
        """With a gap closed. Whatever a cavity reaches becomes part of it; only a protrusion stays as it is."""
        part = self.parts[gap.part]
        if gap.other is None:
            side = gap.electrode or INNER
            state, groups, electrodes = self, {part.group}, part.electrodes | {side}
            if abs(width := self.width(gap)) > 1e-9:
                place = part.shape.end(side) + (width if side else -width)
                state = self._with({gap.part: part._replace(shape=part.shape.moved(side, place))})
        else:
            other = self.parts[gap.other]
            grows = other.grows or not other.electrodes
            state = self._with({gap.other: other._replace(conducting=True, grows=grows)})
            groups, electrodes = {part.group, other.group}, part.electrodes | other.electrodes
        return state._with(
            {
                index: each._replace(group=min(groups), electrodes=electrodes)
                for index, each in enumerate(state.parts)
                if each.group in groups
            }
        )

    def attached(self) -> "State":
        """With every conducting part that touches an electrode joined to it."""
        state = self
        for gap in self.open_gaps():
            if gap.other is None and state.is_closed(gap):
                state = state.joined(gap)
        return state
