"""From a file to a validated study."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import StrEnum
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from pydantic import ValidationError
from pydantic_core import ErrorDetails

from fem_ageing.discharge.charge import RoutineTest
from fem_ageing.discharge.inception import ConstantField, Streamer
from fem_ageing.foundation.errors import InputError, suggest, within
from fem_ageing.foundation.results import TableReading
from fem_ageing.foundation.units import write_quantity
from fem_ageing.life.cycle import Cycle
from fem_ageing.life.passed_test import PassedTest
from fem_ageing.life.shells import DEFAULT_SHAPE
from fem_ageing.life.sizes import Sizes
from fem_ageing.model.case import Case, Dielectric, DischargeCriterion
from fem_ageing.model.drawing import Drawing
from fem_ageing.model.history import Surge, check_surges
from fem_ageing.reading.bundled import locate
from fem_ageing.reading.keys.overrides import as_keys, with_overrides
from fem_ageing.reading.keys.schema import FORMAT, Growth, Material, Qualification, Service, StudyFile
from fem_ageing.reading.keys.slips import slips
from fem_ageing.reading.keys.types import Keys, Quantity, rated_u0
from fem_ageing.reading.keys.usage import recording, unread, unrecorded
from fem_ageing.reading.parameters import to_table
from fem_ageing.reading.study import checks, population, service
from fem_ageing.reading.study.materials import Substance
from fem_ageing.reading.study.specimen import read_specimen
from fem_ageing.reading.textfile import check_format, read_toml

_READ_ELSEWHERE = {"format", "title", "cable.rated_voltage", "sweep", "uncertainty"}
"""Before the keys are parsed, or by `sweep`."""
_Keys = TypeVar("_Keys", bound=Keys)


class SoundLaw(StrEnum):
    """Where the law of sound insulation comes from."""

    TEST = "test"
    STUDY = "study"
    PRESET = "preset"


def _own_length(spec: StudyFile) -> float | None:
    """A plaque's is its area in m², and a body of revolution counts as 1 m."""
    if spec.drawing:
        return 1.0 if spec.drawing.symmetry == "axial" else spec.drawing.length
    return spec.plaque.area if spec.plaque else spec.cable.length


@dataclass(frozen=True, eq=False)
class Study:
    """A validated study. Get one from `load_study`; its members other than `title` are internal."""

    name: str
    folder: Path
    data: Mapping[str, Any]
    spec: StudyFile
    case: Case
    substances: tuple[Substance, ...]
    service: Cycle
    u0: float | None
    sizes: Sizes | None
    passed_test: PassedTest | None
    sound_law: SoundLaw | None
    """None where a study of growth alone has none."""
    ages: bool
    """Whether `life_s` covers sound insulation. The verdict always does."""
    notes: tuple[str, ...]
    tables: tuple[TableReading, ...]
    unread: frozenset[str] = frozenset()
    """The keys that were set, but had no part in building the case."""

    @property
    def title(self) -> str:
        return self.spec.title or Path(self.name).stem

    @property
    def cycle(self) -> Cycle | None:
        return self.service if self.spec.load else None

    @property
    def length(self) -> float | None:
        """Of the specimen in m; by default that of the passed test on which its life rests."""
        anchor = self.passed_test if self.sound_law == SoundLaw.TEST else None
        return _own_length(self.spec) or (anchor.length if anchor else None)

    @property
    def routine_test(self) -> RoutineTest | None:
        return RoutineTest(keys.voltage, keys.limit) if (keys := self.spec.routine_test) else None

    @property
    def weibull_shape(self) -> float:
        """Of sound insulation."""
        keys, law = self.spec.shells, self.case.layers[0].shell_law
        return (keys and keys.weibull_shape) or (law and law.weibull_shape) or DEFAULT_SHAPE

    @property
    def voids_per_metre(self) -> float:
        assert self.spec.population
        value, unit = self.spec.population.density
        return value if unit == "1/m" else value * self.case.specimen.volume(1.0)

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
        if cycle := self.cycle:
            rows = np.array([cycle.durations, cycle.current, cycle.voltage, cycle.temperature]).tobytes()
            rows += b"ambient" * bool(cycle.path.external)
            inputs["load"]["sha256"] = hashlib.sha256(rows + b"held" * (cycle.held is not None)).hexdigest()
        if self.sizes and self.sizes.measured:
            inputs["population"]["sha256"] = hashlib.sha256(np.array(self.sizes.measured).tobytes()).hexdigest()
            inputs["population"] |= {"harmless_fraction": self.sizes.harmless} if self.sizes.harmless else {}
        return inputs


StudyLike = str | Path | Mapping[str, Any] | Study


def _explain(error: ErrorDetails) -> str:
    path, context = [str(step) for step in error["loc"]], error.get("ctx", {})
    message = error["msg"].removeprefix("Value error, ")
    if error["type"] == "unknown_key":
        path.append(context["key"])
    elif error["type"] == "missing":
        message = f"missing; add the table [{path[0]}]" if len(path) == 1 else "missing; add it, with its unit"
    elif error["type"] == "literal_error":
        choices = [choice.strip("'") for choice in context["expected"].replace(" or ", ", ").split(", ")]
        message = f"{error['input']!r} is not allowed. {suggest(str(error['input']), choices)}"
    elif error["type"] in ("model_type", "dict_type"):
        message = f"expected a table, written as [{path[0]}]" if len(path) == 1 else "expected a table"
    elif error["type"] == "tuple_type":
        message = f"expected a list; write each as [[{path[0]}]]" if len(path) == 1 else "expected a list, as in [1, 2]"
    return f"{'.'.join(path)}: {message}"


def _problems(errors: list[ErrorDetails], prefix: str = "") -> InputError:
    # A list with a bad item is also reported as too short, which would mislead.
    errors = [error for error in errors if error["type"] != "too_short"] or errors
    return InputError("\n  ".join(prefix + _explain(error) for error in errors[:8]))


def parse_keys(data: Mapping[str, Any], model: type[_Keys], where: str = "", u0: float | None = None) -> _Keys:
    """Check each key of a table by itself."""
    try:
        return model.model_validate(data, context=u0)
    except ValidationError as failure:
        raise _problems(failure.errors(), where and f"{where}.") from None


def refuse_unknown_keys(data: Mapping[str, Any]) -> None:
    """For a study that a sweep will complete, so that its values may still be missing or wrong."""
    try:
        StudyFile.model_validate(data)
    except ValidationError as failure:
        if unknown := [error for error in failure.errors() if error["type"] == "unknown_key"]:
            raise _problems(unknown) from None


def _inception(growth: Growth) -> DischargeCriterion:
    if growth.inception.lower() == "streamer":
        return Streamer(growth.pressure, growth.streamer_field, growth.streamer_constant)
    try:
        return ConstantField(
            Quantity("kV/mm", 1e-9, 1e9).read(growth.inception), 1e-6 * growth.streamer_field * growth.pressure
        )
    except InputError as error:
        raise InputError(f'growth.inception: {error}. It is a field such as "3 kV/mm", or "streamer"') from None


def _u0(data: Mapping[str, Any]) -> float | None:
    """It is needed before any other key, since a voltage may be a multiple of it."""
    cable, service = (table if isinstance(table := data.get(key), Mapping) else {} for key in ("cable", "service"))
    if "rated_voltage" not in cable:
        return None
    frequency = parse_keys({"frequency": service.get("frequency", "50 Hz")}, Service, "service").frequency
    with within("cable.rated_voltage"):
        return rated_u0(cable["rated_voltage"], dc=frequency == 0)


def _passed_test(spec: StudyFile, *, anchors: bool) -> PassedTest | None:
    if (keys := spec.qualification) is None:
        return None
    given = {key: getattr(keys, key) for key in Qualification.model_fields}
    if spec.is_cable or (spec.drawing and spec.drawing.symmetry == "planar"):
        if keys.length is None:
            raise InputError("qualification.length: missing; add it, with its unit")
    elif keys.length is not None:
        raise InputError("qualification.length: the tested specimen is taken to be of this one's size; remove it")
    test = PassedTest(**given | {"length": keys.length or _own_length(spec) or 1e-3})
    if not (anchors and spec.shells and spec.shells.weibull_shape):
        return test
    if "weibull_shape" in keys.model_fields_set and keys.weibull_shape != spec.shells.weibull_shape:
        raise InputError("qualification.weibull_shape and shells.weibull_shape: both give the one shape; remove one")
    return replace(test, weibull_shape=spec.shells.weibull_shape)


def _with_shell_laws(
    spec: StudyFile, substances: list[Substance], layers: tuple[Dielectric, ...], *, needed: bool
) -> tuple[tuple[Dielectric, ...], SoundLaw | None]:
    named = spec.shells and spec.shells.law
    if spec.qualification and not named:
        return layers, SoundLaw.TEST
    try:
        laws = [each.shell_law(spec) for each in substances]
    except InputError:
        if needed:
            raise
        return layers, None
    layers = tuple(replace(layer, shell_law=law) for layer, law in zip(layers, laws, strict=True))
    return layers, SoundLaw.STUDY if named or all(each.own_shell_law() for each in substances) else SoundLaw.PRESET


def _resolve(spec: StudyFile, source: tuple[Mapping[str, Any], str, Path], u0: float | None, lives: bool) -> Study:
    data, name, folder = source
    remarks: list[str] = []
    start, frame = read_specimen(spec, folder, remarks, lives=lives)
    tables = {f"layers.{index}": layer for index, layer in enumerate(spec.layers) if layer.kind == "dielectric"}
    named = {f"drawing.materials.{key}": each for key, each in spec.drawing.materials.items()} if spec.drawing else {}
    substances = [Substance.of([spec.material, each], where, folder) for where, each in (named or tables).items()]
    substances = substances or [Substance.of([spec.material], "material", folder)]
    may_grow = any(part.grows for part in start.parts)
    grows = may_grow or bool(spec.population or spec.routine_test)
    ages = bool(spec.shells or spec.qualification or spec.population or not may_grow)
    layers = tuple(each.dielectric(spec, grows=lives and grows, layered=len(substances) > 1) for each in substances)
    drawn, sound_law = start.specimen if isinstance(start.specimen, Drawing) else None, None
    if lives and not spec.needle and not (drawn and drawn.corners(layers)):
        needed = ages and bool(not drawn or spec.shells)
        layers, sound_law = _with_shell_laws(spec, substances, layers, needed=needed)
    cycle, notes, load_reading = service.read_service(spec, folder, start.specimen, layers, substances, u0)
    duty = service.duty_of(spec, cycle, layers)
    surges = tuple(Surge(each.at, each.duration, each.voltage, each.every) for each in spec.events)
    if surges and duty.order:
        raise InputError("events: the load table has voltages of its own; put these into it as rows")
    check_surges(surges)
    unseen_voids = drawn or spec.population or spec.routine_test or (spec.design and spec.design.largest_void)
    has_voids = unseen_voids or any(part.void for part in start.parts)
    case = Case(
        layers=layers,
        duty=duty,
        start=start,
        frame=frame,
        shape="channel" if spec.needle else spec.growth.shape if grows else "round",
        inception=_inception(spec.growth) if has_voids else Streamer(),
        tolerance=spec.numerics.tolerance or start.symmetry.tolerance,
        dc_field=spec.shells.dc_field if spec.shells and duty.is_dc else "exact",
        surges=surges,
    )
    with unrecorded():
        _inception(spec.growth)
        checks.check_growth_laws(case, spec)
        if spec.growth.step:
            checks.check_step(case, spec.growth.step, "growth.step")
        checks.check_size(case)
    sizes, size_reading = (
        population.read_population(spec.population, folder, start.specimen.insulation, notes)
        if spec.population
        else (None, None)
    )
    test = _passed_test(spec, anchors=sound_law == SoundLaw.TEST) if sound_law else None
    return Study(
        name=name,
        folder=folder,
        data=data,
        spec=spec,
        case=test.anchored(case) if test and sound_law == SoundLaw.TEST else case,
        substances=tuple(substances),
        service=cycle,
        u0=u0,
        sizes=sizes,
        passed_test=test,
        sound_law=sound_law,
        ages=ages and sound_law is not None,
        notes=(*slips(data), *remarks, *notes),
        tables=tuple(reading for reading in (load_reading, size_reading) if reading),
    )


def read_source(source: StudyLike) -> tuple[Mapping[str, Any], str, Path]:
    """A study's raw keys, its name, and the folder that its own paths start from."""
    if isinstance(source, Study):
        return source.data, source.name, source.folder
    if isinstance(source, Mapping):
        return as_keys(source), "study", Path.cwd()
    if not isinstance(source, str | Path):
        raise InputError(f"study: a {type(source).__name__} is not a study; give a path, a bundled name or a mapping")
    path = locate(source, ".toml")
    return read_toml(path), str(source), path.resolve().parent


def build_study(
    data: Mapping[str, Any], name: str, folder: Path, overrides: Mapping[str, Any], *, lives: bool = True
) -> Study:
    """Without `lives` only the field is wanted, and the study needs no law."""
    with within(name):
        data = with_overrides(data, overrides)
    check_format(data, FORMAT, name)
    with within(name):
        spec = parse_keys(data, StudyFile, u0=(u0 := _u0(data)))
        checks.check_specimen(spec)
        checks.check_names(spec)
        checks.refuse_twins(spec)
        checks.check_combinations(spec)
        with recording() as reads:
            study = _resolve(spec, (data, name, folder), u0, lives)
    return replace(study, unread=frozenset(unread(spec, reads)) - _READ_ELSEWHERE)


def load_study(source: StudyLike, overrides: Mapping[str, Any] | None = None) -> Study:
    """Read and check a study.

    Parameters
    ----------
    source : str, Path, mapping or Study
        A study file, a bundled name, or a mapping of the file's keys. A quantity is text with its unit, or pint's.
        `load.table` and `population.table` may be a mapping of columns or a frame.
    overrides : mapping, optional
        Single keys to set, as in {"defects.0.radius": "0.2 mm"}. None removes a key.

    Returns
    -------
    Study
        For any function that takes a study. Only its `title` is public.

    Examples
    --------
    >>> fa.load_study("epr-void", {"service.voltage": "26 kV"}).title
    '15 kV EPR cable, void at the conductor'
    """
    if isinstance(source, Study) and not overrides:
        return source
    return build_study(*read_source(source), overrides or {})
