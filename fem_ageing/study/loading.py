"""From a file to a validated study."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from pydantic import ValidationError
from pydantic_core import ErrorDetails

from fem_ageing.errors import InputError, suggest, within
from fem_ageing.laws.files import to_table
from fem_ageing.life.cycle import Cycle
from fem_ageing.life.sizes import Sizes
from fem_ageing.model import Case, Inception
from fem_ageing.sound import temperature_rise
from fem_ageing.study import checks, extras, layout
from fem_ageing.study.bundled import locate
from fem_ageing.study.materials import Substance
from fem_ageing.study.overrides import with_overrides
from fem_ageing.study.schema import FORMAT, Growth, Material, StudyFile
from fem_ageing.study.types import Keys, Quantity
from fem_ageing.textfile import check_format, read_toml

_HOTTEST = 2000.0
_Keys = TypeVar("_Keys", bound=Keys)


@dataclass(frozen=True, eq=False)
class Study:
    """A validated study. Get one from `load_study`; its members other than `title` are internal."""

    name: str
    folder: Path
    data: Mapping[str, Any]
    spec: StudyFile
    case: Case
    substances: tuple[Substance, ...]
    cycle: Cycle | None = None
    sizes: Sizes | None = None
    notes: tuple[str, ...] = ()

    @property
    def title(self) -> str:
        return self.spec.title or Path(self.name).stem

    def inputs(self) -> dict[str, Any]:
        """Everything that the result depends on: keys with their defaults, presets, laws, and tables' checksums."""
        inputs = self.spec.model_dump(mode="json", exclude_none=True, exclude={"sweep", "uncertainty"})
        inputs["numerics"]["tolerance"] = self.case.tolerance
        inputs["resolved_layers"] = [
            Material.model_construct(
                **{k: v for k, v in substance.keys.items() if k in Material.model_fields}
            ).model_dump(mode="json", exclude_none=True)
            | {"growth_laws": [to_table(law) for law in layer.growth_laws]}
            | ({"shell_law": to_table(layer.shell_law)} if layer.shell_law else {})
            for substance, layer in zip(self.substances, self.case.layers, strict=True)
        ]
        if self.cycle:
            inputs["load"]["sha256"] = hashlib.sha256(np.array(self.cycle[:4]).tobytes()).hexdigest()
        if self.sizes and self.sizes.measured:
            inputs["population"]["sha256"] = hashlib.sha256(np.array(self.sizes.measured).tobytes()).hexdigest()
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


def parse_keys(data: Mapping[str, Any], model: type[_Keys], where: str = "") -> _Keys:
    """Check each key of a table by itself."""
    try:
        return model.model_validate(data)
    except ValidationError as failure:
        raise _problems(failure.errors(), where and f"{where}.") from None


def refuse_unknown_keys(data: Mapping[str, Any]) -> None:
    """For a study that a sweep will complete, so that its values may still be missing or wrong."""
    try:
        StudyFile.model_validate(data)
    except ValidationError as failure:
        if unknown := [error for error in failure.errors() if error["type"] == "unknown_key"]:
            raise _problems(unknown) from None


def _inception(growth: Growth) -> Inception:
    constant = None
    if growth.inception.lower() != "streamer":
        try:
            constant = Quantity("kV/mm", 1e-9, 1e9).read(growth.inception)
        except InputError as error:
            raise InputError(f'growth.inception: {error}. It is a field such as "3 kV/mm", or "streamer"') from None
    return Inception(constant, growth.pressure, growth.streamer_field, growth.streamer_constant)


def _resolve(data: Mapping[str, Any], name: str, folder: Path, lives: bool) -> Study:
    spec = parse_keys(data, StudyFile)
    checks.check_names(spec)
    checks.check_combinations(spec)
    annulus = layout.read_annulus(spec)
    start, frame = layout.read_defects(spec, annulus)
    if start.parts or spec.population or annulus.eccentricity:
        layout.check_meshable(annulus)
    substances = [
        Substance.of([spec.material, layer], f"layers.{index}", folder)
        for index, layer in enumerate(spec.layers)
        if layer.kind == "dielectric"
    ] or [Substance.of([spec.material], "material", folder)]
    may_grow = any(part.grows for part in start.parts)
    grows, ages = may_grow or spec.population is not None, bool(spec.shells or spec.population or not may_grow)
    layers = tuple(
        each.dielectric(spec, grows=lives and grows, ages=lives and ages, layered=len(substances) > 1)
        for each in substances
    )

    duty, rise = extras.steady_duty(spec), float(temperature_rise(annulus, layers, annulus.radii[0]))
    cycle, notes = extras.read_cycle(spec, folder, annulus, layers, substances)
    hottest = cycle.hottest(rise, lag=False) if cycle else float(duty.temperature[0] + duty.heat[0] * rise)
    if hottest > _HOTTEST:
        raise InputError(
            f"{'load' if cycle else 'service.current'}: the current heats the conductor to {hottest:.0f} K; "
            "check it and cable.resistance"
        )
    tolerance = spec.numerics.tolerance or (1e-3 if start.dimension == 2 else 1e-2)
    case = Case(layers, duty, start, frame, spec.growth.shape, _inception(spec.growth), tolerance)
    if cycle:
        case = replace(case, duty=cycle.duty(duty, rise, lag=True))
    checks.check_laws(case, spec)
    if spec.growth.step:
        checks.check_step(case, spec.growth.step, "growth.step")
    checks.check_size(case)
    sizes = extras.read_population(spec.population, folder, annulus) if spec.population else None
    return Study(name, folder, data, spec, case, tuple(substances), cycle, sizes, tuple(notes))


def read_source(source: StudyLike) -> tuple[Mapping[str, Any], str, Path]:
    """A study's raw keys, its name, and the folder that its own paths start from."""
    if isinstance(source, Study):
        return source.data, source.name, source.folder
    if isinstance(source, Mapping):
        return source, "study", Path.cwd()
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
        return _resolve(data, name, folder, lives)


def load_study(source: StudyLike, overrides: Mapping[str, Any] | None = None) -> Study:
    """Read and check a study, given as a path, a bundled name, or a dictionary of the file's keys.

    `overrides` sets single keys, as in {"service.voltage": "26 kV", "defects.0.radius": "0.2 mm"}.
    """
    if isinstance(source, Study) and not overrides:
        return source
    return build_study(*read_source(source), overrides or {})
