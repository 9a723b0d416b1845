"""From a file to a validated study."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from fem_ageing.discharge.inception import ConstantField, Streamer
from fem_ageing.foundation.errors import InputError, within
from fem_ageing.laws.registry import get_law
from fem_ageing.life.passed_test import TestedPart
from fem_ageing.model.case import Case, Dielectric, DischargeCriterion, Duty, Frame
from fem_ageing.model.defects import State
from fem_ageing.model.drawing import Drawing
from fem_ageing.model.history import Surge, check_surges
from fem_ageing.model.specimen import Specimen
from fem_ageing.reading import qualification
from fem_ageing.reading.bundled import beside, locate
from fem_ageing.reading.drawing.interfaces import read_interfaces
from fem_ageing.reading.keys.overrides import as_keys, with_overrides
from fem_ageing.reading.keys.parsing import parse_study
from fem_ageing.reading.keys.schema import FORMAT, Material, StudyFile
from fem_ageing.reading.keys.slips import slips
from fem_ageing.reading.keys.types import Quantity, Supply, says_peak_or_rms
from fem_ageing.reading.keys.usage import recording, unread, unrecorded
from fem_ageing.reading.study import checks, population, service
from fem_ageing.reading.study.asked import Asked
from fem_ageing.reading.study.materials import Substance
from fem_ageing.reading.study.places import read_places
from fem_ageing.reading.study.sound_laws import own_law, with_shell_laws
from fem_ageing.reading.study.specimen import read_specimen
from fem_ageing.reading.study.study import SoundLaw, Study, StudyLike
from fem_ageing.reading.textfile import check_format, read_toml
from geometry.drawing.regions import with_fine_layers

_READ_ELSEWHERE = {"format", "title", "cable.rated_voltage", "sweep", "uncertainty", "report"}
"""Before the keys are parsed, by `sweep`, or for a report."""


_GRADED_TOLERANCE = 0.01
_USUAL_EXCESS = 1.1
"""The highest voltage over that in service, where the study gives none."""


class _Source(NamedTuple):
    data: Mapping[str, Any]
    name: str
    folder: Path
    tested_sizes: Mapping[str, Any]


def _inception(spec: StudyFile) -> DischargeCriterion:
    growth = spec.growth
    if growth.inception.lower() == "streamer":
        return Asked(spec).air
    try:
        return ConstantField(
            Quantity("kV/mm", 1e-9, 1e9).read(growth.inception),
            1e-6 * growth.streamer_field * growth.pressure,
            growth.residual_ratio,
        )
    except InputError as error:
        raise InputError(f'growth.inception: {error}. It is a field such as "3 kV/mm", or "streamer"') from None


def _substances(spec: StudyFile, folder: Path) -> list[Substance]:
    """One for each layer of insulation."""
    tables: Mapping[str, Material] = {
        f"layers.{k}": each for k, each in enumerate(spec.layers) if each.kind == "dielectric"
    }
    if spec.drawing:
        tables = {f"drawing.materials.{name}": each for name, each in spec.drawing.materials.items()}
    found = [
        Substance.of([spec.material, each], where, folder, drawn=bool(spec.drawing)) for where, each in tables.items()
    ]
    return found or [Substance.of([spec.material], "material", folder)]


def _case(spec: StudyFile, start: State, frame: Frame, layers: tuple[Dielectric, ...], duty: Duty, grows: bool) -> Case:
    surges = tuple(Surge(each.at, each.duration, each.voltage, each.every, each.name.strip()) for each in spec.events)
    if surges and duty.order:
        raise InputError("events: the load table has voltages of its own; put these into it as rows")
    check_surges(surges)
    unseen_voids = spec.drawing or spec.population or spec.routine_test or (spec.design and spec.design.largest_void)
    has_voids = unseen_voids or any(part.void for part in start.parts)
    graded = tuple(
        index
        for index, layer in enumerate(layers)
        if layer.is_graded or (layer.conductivity and layer.conductivity.curve)
    )
    if graded and isinstance(start.specimen, Drawing):
        start = replace(
            start, specimen=replace(start.specimen, insulation=with_fine_layers(start.specimen.insulation, graded))
        )
    usual_tolerance = _GRADED_TOLERANCE if graded and spec.drawing else start.symmetry.tolerance
    case = Case(
        layers=layers,
        duty=duty,
        start=replace(start, channel=bool(spec.needle) or (grows and spec.growth.shape == "channel")),
        frame=frame,
        inception=_inception(spec) if has_voids else Streamer(),
        tolerance=spec.numerics.tolerance or usual_tolerance,
        dc_field=spec.shells.dc_field if spec.shells and duty.is_dc else "exact",
        surges=surges,
    )
    with unrecorded():
        _inception(spec)
        checks.check_growth_laws(case, spec)
        checks.check_grading(case, spec)
        if spec.growth.step:
            checks.check_step(case, spec.growth.step, "growth.step")
        checks.check_size(case)
    return case


def _as_tested(spec: StudyFile, source: _Source, in_service: Specimen) -> tuple[StudyFile, Specimen]:
    if not source.tested_sizes:
        return spec, in_service
    tested, _ = parse_study(with_overrides(source.data, {**source.tested_sizes, "defects": None}))
    specimen = read_specimen(tested, source.folder, [], lives=True)[0].specimen
    if specimen.layer_count != in_service.layer_count:
        raise InputError("qualification: the tested cable is the study file's, and has other layers than this case")
    return tested, specimen


def _tested_part(spec: StudyFile, source: _Source, case: Case, substances: list[Substance]) -> TestedPart | None:
    if (keys := spec.qualification) is None:
        return None
    if keys.study is None:
        return qualification.own_part(spec, case, *_as_tested(spec, source, case.specimen))
    with within("qualification.study"):
        path = beside(source.folder, keys.study)
        data = qualification.tested_keys(path, source.name)
        other = build_study(data, keys.study, path.resolve().parent, {"defects": None}, lives=False)
    return qualification.similar_part(spec, case, substances, other)


def _highest_voltage(spec: StudyFile, supply: Supply, service: float, notes: list[str]) -> float:
    given = vars(spec.service)["highest_voltage"]
    if given and given < service * (1 - 1e-9):
        notes.append(f"service.highest_voltage is below the service voltage, so {service:.4g} kV is taken instead.")
    return float(max(given or supply.highest or _USUAL_EXCESS * service, service))


def _impulse_doubts(case: Case, data: Mapping[str, Any]) -> Iterator[str]:
    """The voltage of an event is rms unless it says otherwise, but an impulse is usually known by its peak."""
    for index, surge in enumerate(() if case.duty.is_dc else case.surges):
        given = str(data["events"][index]["voltage"])
        if surge.is_impulse(case.duty.frequency) and not says_peak_or_rms(given):
            yield (
                f"events.{index}.voltage: '{given}' is read as rms, so this impulse has a peak of "
                f"{surge.voltage * case.crest:.4g} kV. If you mean the peak, write '{given} peak'."
            )


def _resolve(spec: StudyFile, source: _Source, supply: Supply, lives: bool) -> Study:
    folder, notes = source.folder, list(slips(source.data))
    start, frame = read_specimen(spec, folder, notes, lives=lives)
    specimen, substances = start.specimen, _substances(spec, folder)

    solids = [index for index, each in enumerate(substances) if not each.is_gas]
    placed = read_places(spec, specimen, solids) if spec.defects and isinstance(specimen, Drawing) else ()
    defect_grows = any(part.grows for part in (*start.parts, *(each.part for each in placed)))
    grows = defect_grows or bool(spec.population or (spec.routine_test and not spec.drawing))
    if grows and not spec.shells and Asked(spec).is_set("growth.laws"):
        for_growth = frozenset(get_law(name).name for name in vars(spec.growth)["laws"])
        substances = [replace(each, for_growth=for_growth) for each in substances]
    layers = tuple(each.dielectric(spec, grows=lives and grows, layered=len(substances) > 1) for each in substances)
    notes += [note for each in substances for note in each.doubts(spec)]
    ages = lives and not spec.needle and bool(solids)
    own_laws = tuple(own_law(spec, each) if ages and not each.is_gas else None for each in substances)
    cycle, load_notes, load_reading = service.read_service(spec, folder, specimen, layers, substances, supply)
    notes += load_notes
    case = _case(spec, start, frame, layers, cycle.duty(Duty.steady(1.0, 1.0, spec.service.frequency)), grows)
    notes += _impulse_doubts(case, source.data)

    tested = _tested_part(spec, source, case, substances) if lives else None
    test = tested.lasting if ages and tested and tested.twins.keys() >= set(solids) else None
    counts_ageing = bool(spec.shells or test or spec.population or not defect_grows)
    sound_law = None
    if ages:
        needed = counts_ageing and bool(spec.shells or not (spec.drawing or substances[0].for_growth))
        layers, sound_law = with_shell_laws(spec, substances, layers, needed=needed, tested=bool(test))
    own_laws = own_laws if sound_law else (None,) * len(layers)
    case = replace(case, layers=layers, duty=service.duty_of(spec, cycle, layers, own_laws))
    sizes = size_reading = None
    if spec.population:
        sizes, size_reading = population.read_population(spec.population, folder, start.line.insulation, notes)
    return Study(
        name=source.name,
        folder=folder,
        data=source.data,
        spec=spec,
        case=test.anchored(case) if test and sound_law == SoundLaw.TEST else case,
        substances=tuple(substances),
        service=cycle,
        u0=supply.u0,
        sizes=sizes,
        passed_test=test,
        tested_part=tested,
        interfaces=read_interfaces(spec, case),
        _highest_voltage=_highest_voltage(spec, supply, case.duty.peak_voltage, notes),
        sound_law=sound_law,
        counts_ageing=counts_ageing and sound_law is not None,
        notes=tuple(notes),
        tables=tuple(reading for reading in (load_reading, size_reading) if reading),
        own_laws=own_laws,
        _placed=placed,
        tested_sizes=source.tested_sizes,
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
    data: Mapping[str, Any],
    name: str,
    folder: Path,
    overrides: Mapping[str, Any],
    *,
    lives: bool = True,
    tested_sizes: Mapping[str, Any] | None = None,
) -> Study:
    """Without `lives` only the field is wanted, and the study needs no law."""
    with within(name):
        data = with_overrides(data, overrides)
    check_format(data, FORMAT, name)
    with within(name):
        spec, supply = parse_study(data)
        checks.check_specimen(spec)
        checks.check_names(spec)
        checks.refuse_twins(spec)
        checks.check_combinations(spec)
        with recording() as reads:
            study = _resolve(spec, _Source(data, name, folder, tested_sizes or {}), supply, lives)
    left = (key for key in unread(spec, reads) if not {key, key.partition(".")[0]} & _READ_ELSEWHERE)
    return replace(study, unread=frozenset(left))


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
    if not isinstance(source, Study):
        return build_study(*read_source(source), overrides or {})
    return build_study(*read_source(source), overrides, tested_sizes=source.tested_sizes) if overrides else source
