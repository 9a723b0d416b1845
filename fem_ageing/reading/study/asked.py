"""What a study asks for, as checked values. Analyses and output read these, and do not know how the file is spelled.

Each is read from its key when it is first needed. That is how a key that cannot act is found.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

from fem_ageing.discharge.charge import RoutineTest
from fem_ageing.discharge.inception import Streamer
from fem_ageing.model.history import Surge
from fem_ageing.reading.keys.schema import ShellKeys, StudyFile
from fem_ageing.reading.keys.usage import Reads, unread

DEFAULT_PROBABILITY = 0.1
_LINE_TOLERANCE = 5e-3


def own_length(spec: StudyFile) -> float | None:
    """A plaque's is its area in m², and a body of revolution counts as 1 m."""
    if spec.drawing:
        return 1.0 if spec.drawing.symmetry == "axial" else spec.drawing.length
    return spec.plaque.area if spec.plaque else spec.cable.length


def has_impulse(spec: StudyFile) -> bool:
    frequency = spec.service.frequency
    return any(Surge(0.0, each.duration, 0.0).is_impulse(frequency) for each in spec.events)


class Sampling(NamedTuple):
    """Of a population."""

    samples: int
    seed: int
    position: float | None


class PulseSettings(NamedTuple):
    wait: float
    cycles: int
    seed: int


class Target(NamedTuple):
    life: float
    probability: float


class ProbePlace(NamedTuple):
    x: float
    y: float
    material: str | None


class DefectPlace(NamedTuple):
    kind: str
    angle: float
    """In degrees."""


@dataclass(frozen=True, eq=False)
class Asked:
    spec: StudyFile

    def is_set(self, key: str) -> bool:
        """Whether the study gives a key such as "growth.shape" itself."""
        table: Any = self.spec
        for step in key.split("."):
            if not table or (not step.isdecimal() and step not in table.model_fields_set):
                return False
            table = table[int(step)] if step.isdecimal() else vars(table)[step]
        return table is not None

    def idle_keys(self, candidates: Iterable[str], reads: Reads) -> list[str]:
        left = set(unread(self.spec, reads))
        return [key for key in candidates if {key, key.rpartition(".")[0]} & left]

    @property
    def specimen_kind(self) -> str:
        return self.spec.specimens[0]

    @property
    def is_cable(self) -> bool:
        return self.spec.is_cable

    @property
    def period(self) -> float:
        return self.spec.service.period

    @property
    def probability(self) -> float | None:
        """The accepted chance of a failure within the period, where the study sets one."""
        return self.spec.service.probability

    @property
    def accepted_chance(self) -> float:
        return self.probability or DEFAULT_PROBABILITY

    @property
    def pollution(self) -> str | None:
        return self.spec.service.pollution

    @property
    def report_lines(self) -> list[tuple[str, str]]:
        return [(key.capitalize(), text) for key, text in self.spec.report or () if text]

    @property
    def own_length(self) -> float | None:
        return own_length(self.spec)

    @property
    def routine_test(self) -> RoutineTest | None:
        return RoutineTest(keys.voltage, keys.limit) if (keys := self.spec.routine_test) else None

    @property
    def cable_length(self) -> float | None:
        return self.spec.cable.length

    @property
    def unit_length(self) -> float:
        """That holds the listed defects once."""
        return self.spec.length.unit

    @property
    def other_lengths(self) -> tuple[float, ...]:
        return self.spec.length.cable

    @property
    def growth_shape(self) -> float:
        """The Weibull shape of a growing defect's life."""
        return self.spec.length.weibull_shape

    @property
    def defects_repeat(self) -> bool:
        """Whether the study itself puts its defects into every `unit_length` of a longer cable."""
        return self.is_set("length.unit") and (self.cable_length or 0.0) > self.unit_length

    @property
    def asks_for_channel(self) -> bool:
        return self.spec.growth.shape == "channel"

    @property
    def metal_defects(self) -> list[int]:
        return [index for index, each in enumerate(self.spec.defects) if each.kind == "protrusion" or each.conducting]

    @property
    def air(self) -> Streamer:
        keys = self.spec.growth
        return Streamer(keys.pressure, keys.streamer_field, keys.streamer_constant, keys.residual_ratio)

    @property
    def step(self) -> float | None:
        return self.spec.growth.step

    @property
    def line_tolerance(self) -> float:
        """For a defect in a drawing. By default it is looser than a cable's, since the tube's own error is larger."""
        return self.spec.numerics.tolerance or _LINE_TOLERANCE

    @property
    def growth_law_names(self) -> tuple[str, ...]:
        return self.spec.growth.laws

    @property
    def percentiles(self) -> tuple[float, ...]:
        return (self.spec.shells or ShellKeys()).percentiles

    @property
    def shell_count(self) -> int | None:
        return self.spec.shells.count if self.spec.shells else None

    @property
    def defect_length(self) -> float | None:
        return self.spec.shells.defect_length if self.spec.shells else None

    @property
    def has_screens(self) -> bool:
        return any(layer.kind == "screen" for layer in self.spec.layers)

    @property
    def defect_places(self) -> list[DefectPlace]:
        return [DefectPlace(each.kind, each.angle) for each in self.spec.defects]

    @property
    def probes(self) -> list[ProbePlace]:
        return [ProbePlace(each.x, each.y, each.material) for each in self.spec.probes]

    @property
    def sampling(self) -> Sampling | None:
        return Sampling(keys.samples, keys.seed, keys.position) if (keys := self.spec.population) else None

    @property
    def pulse_settings(self) -> PulseSettings:
        return PulseSettings(self.spec.discharge.wait, self.spec.discharge.cycles, self.spec.discharge.seed)

    @property
    def wants_quiet_voids(self) -> bool:
        return bool(self.spec.design and self.spec.design.largest_void)

    @property
    def target(self) -> Target | None:
        return Target(keys.target_life, keys.probability) if (keys := self.spec.design) and keys.target_life else None

    @property
    def design_probability(self) -> float | None:
        """None without design questions. Showing it does not make it act."""
        return float(dict(self.spec.design)["probability"]) if self.spec.design else None

    @property
    def water_tree(self) -> tuple[float, float | None] | None:
        """Its constant, and its field where the study gives one."""
        return (keys.constant, keys.field) if (keys := self.spec.water_tree) else None

    @property
    def uncertainty(self) -> dict[str, Any]:
        return self.spec.uncertainty

    @property
    def has_cases(self) -> bool:
        """For `sweep`."""
        return bool(self.spec.sweep or self.spec.uncertainty)
