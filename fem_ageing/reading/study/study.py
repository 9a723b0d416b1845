"""A validated study."""

import hashlib
import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from fem_ageing.discharge.placing import on_field_lines
from fem_ageing.fields.part import part_field
from fem_ageing.fields.site import Site
from fem_ageing.foundation.errors import InputError, within
from fem_ageing.foundation.results import TableReading
from fem_ageing.foundation.units import write_quantity
from fem_ageing.laws.parameter_set import ParameterSet
from fem_ageing.life.cycle import Cycle
from fem_ageing.life.passed_test import PassedTest, TestedPart
from fem_ageing.life.shells import DEFAULT_SHAPE
from fem_ageing.life.sizes import Sizes
from fem_ageing.model.case import Case
from fem_ageing.model.defects import Part, Placed
from fem_ageing.model.drawing import Drawing
from fem_ageing.reading.drawing.interfaces import Interface
from fem_ageing.reading.keys.schema import Material
from fem_ageing.reading.keys.usage import note_read
from fem_ageing.reading.parameters import to_table
from fem_ageing.reading.study.asked import Asked
from fem_ageing.reading.study.materials import Substance
from geometry.outlines.shape import Outlined


class SoundLaw(StrEnum):
    """Where the law of sound insulation comes from."""

    TEST = "test"
    STUDY = "study"
    PRESET = "preset"


@dataclass(frozen=True, eq=False)
class Study(Asked):
    """A validated study. Get one from `load_study`; its members other than `title` are internal."""

    name: str
    folder: Path
    data: Mapping[str, Any]
    case: Case
    substances: tuple[Substance, ...]
    service: Cycle
    u0: float | None
    sizes: Sizes | None
    passed_test: PassedTest | None
    sound_law: SoundLaw | None
    """None where a study of growth alone has none."""
    counts_ageing: bool
    """Whether `life_s` covers sound insulation. The verdict always does."""
    notes: tuple[str, ...]
    tables: tuple[TableReading, ...]
    unread: frozenset[str] = frozenset()
    """The keys that were set, but had no part in building the case."""
    own_laws: tuple[ParameterSet | None, ...] = ()
    """For each layer, the law of sound insulation that the study itself names or sets up."""
    tested_sizes: Mapping[str, Any] = field(default_factory=dict)
    """In a sweep, the keys that lead back to the sizes of the study file, which are those of the tested cable."""
    tested_part: TestedPart | None = None
    interfaces: Mapping[tuple[int, ...], Interface] = field(default_factory=dict)
    """What the study says of each, by its two layers."""
    _highest_voltage: float = 0.0
    _placed: tuple[Placed, ...] = ()

    @property
    def highest_voltage(self) -> float:
        """To earth, at which the system may run for good."""
        note_read(self.spec.service, "highest_voltage")
        return self._highest_voltage

    @property
    def defects(self) -> tuple[Part, ...]:
        """In the study's order."""
        numbered = sorted(zip(self.case.frame.numbers, self.case.start.parts, strict=True))
        return (*(part for _, part in numbered), *(each.part for each in self._placed))

    @property
    def outlines(self) -> dict[int, Outlined]:
        """The defects that are neither round nor upright ellipses, by their number."""
        return {number: part.shape for number, part in enumerate(self.defects) if isinstance(part.shape, Outlined)}

    @cached_property
    def sites(self) -> tuple[Site, ...]:
        """The defects of a cable or a plaque are solved together. Those of a drawing get a site for each field line."""
        if not isinstance(self.case.specimen, Drawing):
            return (Site(self.case.frame.numbers, self.case),)
        with within(self.name):
            return on_field_lines(self.case, self._placed, self.line_tolerance)

    @property
    def defects_in_part(self) -> bool:
        """Whether the part's own mesh holds all its defects."""
        return all(site.in_part for site in self.sites)

    @property
    def has_unmeshed_solid(self) -> bool:
        """Whether a defect that does not grow lies on a field line, where the ageing beside it is not computed."""
        return not self.defects_in_part and not all(part.grows for part in self.defects)

    @property
    def title(self) -> str:
        return self.spec.title or Path(self.name).stem

    @property
    def first_reversal(self) -> float:
        """When the polarity first turns. A DC study that does not say may turn it at any time."""
        if not self.case.duty.is_dc or (rate := self.spec.service.reversals) == 0:
            return math.inf
        return 1 / rate if rate else 0.0

    @property
    def own_growth_laws(self) -> list[list[bool]]:
        """For each layer and each of its growth laws, whether the study names it or gives its parameters."""
        named = self.is_set("growth.laws")
        return [
            [named or substance.sets_up(each.law) for each in layer.growth_laws]
            for substance, layer in zip(self.substances, self.case.layers, strict=True)
        ]

    @cached_property
    def hottest(self) -> list[float]:
        """The highest temperature of each layer. A load cycle's states are condensed, and would miss the very peak."""
        case, path = self.case, self.service.path
        drops = (path.inner_screen + path.insulation - part_field(case).rises).tolist()
        return [max(self.service.hottest(lag=True, below=each) for each in layer_drops) for layer_drops in drops]

    @property
    def cycle(self) -> Cycle | None:
        return self.service if self.spec.load else None

    @property
    def length(self) -> float | None:
        """Of the specimen in m; by default that of the passed test on which its life rests."""
        anchor = self.passed_test if self.sound_law == SoundLaw.TEST else None
        return self.own_length or (anchor.length if anchor else None)

    @property
    def weibull_shape(self) -> float:
        """Of sound insulation."""
        return self.shape_of(self.case.shell_law)

    def shape_of(self, law: ParameterSet | None) -> float:
        """The Weibull shape that goes with a law of sound insulation."""
        keys = self.spec.shells
        return (keys and keys.weibull_shape) or (law and law.weibull_shape) or DEFAULT_SHAPE

    @property
    def voids_per_metre(self) -> float:
        assert self.spec.population
        value, unit = self.spec.population.density
        return value if unit == "1/m" else value * self.case.specimen.volume(1.0)

    def growth_alone(self) -> "Study":
        """Without its other ways to fail."""
        if not any(part.grows for part in self.defects):
            raise InputError(
                f"{self.name}: defects: none can grow, so there is no growth to study; `run` gives the other lives "
                "with their errors"
            )
        return replace(self, counts_ageing=False, sizes=None, spec=self.spec.model_copy(update={"routine_test": None}))

    def at_voltage(self, peak: float) -> Case:
        """The case at another voltage, with the temperatures that its dielectric loss then gives."""
        duty = self.case.duty
        duty = self.service.at_voltage(peak).duty(duty) if self.service.path.loss_per_kv2 else duty
        return replace(self.case, duty=duty.at_voltage(peak))

    def inputs(self) -> dict[str, Any]:
        """Everything that the result depends on: keys with their defaults, presets, laws, and tables' checksums."""
        inputs = self.spec.model_dump(mode="json", exclude_none=True, exclude={"sweep", "uncertainty"})
        inputs["numerics"]["tolerance"] = self.case.tolerance
        inputs["numerics"] |= {"dimension": 3} if self.spec.routine_test or self.spec.needle else {}
        for name in () if self.spec.is_cable else ("cable", "length"):
            del inputs[name]
        if isinstance(self.case.specimen, Drawing):
            inputs["drawing"]["sha256"] = self.case.specimen.checksum
        inputs["service"].setdefault("voltage", write_quantity(self.case.duty.peak_voltage, "kV"))
        inputs["resolved_layers"] = [
            Material.model_construct(
                **{k: v for k, v in substance.keys.items() if k in Material.model_fields}
            ).model_dump(mode="json", exclude_none=True)
            | {"growth_laws": [to_table(law) for law in layer.growth_laws]}
            | ({"shell_law": to_table(layer.shell_law)} if layer.shell_law else {})
            for substance, layer in zip(self.substances, self.case.layers, strict=True)
        ]
        for number, shape in self.outlines.items():
            series = repr([each * shape.cap for each in shape.profile.coefficients])
            inputs["defects"][number]["sha256"] = hashlib.sha256(series.encode()).hexdigest()
        if self.tested_sizes and self.spec.qualification:
            inputs["qualification"]["tested_sizes"] = dict(self.tested_sizes)
        if self.tested_part and self.tested_part.study:
            inputs["qualification"]["tested"] = dict(self.tested_part.inputs)
        if cycle := self.cycle:
            rows = np.array([cycle.durations, cycle.current, cycle.voltage, cycle.temperature]).tobytes()
            rows += b"ambient" if cycle.path.external else b""
            inputs["load"]["sha256"] = hashlib.sha256(rows + (b"held" if cycle.held is not None else b"")).hexdigest()
        if self.sizes and self.sizes.measured:
            inputs["population"]["sha256"] = hashlib.sha256(np.array(self.sizes.measured).tobytes()).hexdigest()
            inputs["population"] |= {"harmless_fraction": self.sizes.harmless} if self.sizes.harmless else {}
        return inputs


StudyLike = str | Path | Mapping[str, Any] | Study
