"""A study's [qualification]: the tests that this part passed, or that the part of another study did."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from fem_ageing.foundation.errors import InputError
from fem_ageing.life.passed_test import PassedTest, TestedPart
from fem_ageing.model.cable import Cable
from fem_ageing.model.case import Case, Frame
from fem_ageing.model.defects import State
from fem_ageing.model.line import Line
from fem_ageing.model.specimen import Specimen
from fem_ageing.reading.drawing.sheet import layer_name
from fem_ageing.reading.keys.schema import Qualification, StudyFile
from fem_ageing.reading.study.asked import has_impulse, own_length
from fem_ageing.reading.study.cable import screen_thicknesses
from fem_ageing.reading.study.materials import Substance
from fem_ageing.reading.study.study import Study
from fem_ageing.reading.textfile import read_toml
from geometry.insulation import Annulus

_LASTING = ("voltage", "duration", "temperature")
_MODEL = ("exponent", "activation_energy", "weibull_shape", "confidence")
_SIZES = ("conductor_diameter", "insulation_diameter")


def _resized(cable: Line, keys: Qualification, screen: float) -> Cable:
    """A concentric cable of the test's sizes, whose layers have the same shares of the wall."""
    radii = np.array(cable.insulation.faces)
    inner = keys.conductor_diameter / 2 + screen if keys.conductor_diameter else float(radii[0])
    outer = keys.insulation_diameter / 2 if keys.insulation_diameter else float(radii[-1])
    if outer - inner < 0.01:
        key = "insulation_diameter" if keys.insulation_diameter else "conductor_diameter"
        raise InputError(
            f"qualification.{key}: the tested cable would be {2 * inner:g} mm over the conductor screen and "
            f"{2 * outer:g} mm over the insulation, which leaves no wall; give both diameters, the smaller as "
            "conductor_diameter"
        )
    return Cable(Annulus(tuple(np.interp(radii, radii[[0, -1]], [inner, outer]).tolist()), 0.0))


def _lasting_test(keys: Qualification, tested: StudyFile, specimen: Specimen) -> PassedTest | None:
    missing = [key for key in _LASTING if getattr(keys, key) is None]
    if len(missing) == len(_LASTING) and vars(keys)["impulse"] is not None:
        return None
    if missing:
        raise InputError("\n  ".join(f"qualification.{key}: missing; add it, with its unit" for key in missing))
    if tested.is_cable or (tested.drawing and tested.drawing.symmetry == "planar"):
        if keys.length is None:
            raise InputError("qualification.length: missing; add it, with its unit")
    elif keys.length is not None:
        raise InputError("qualification.length: the tested specimen is taken to be of this one's size; remove it")
    figures = {key: getattr(keys, key) for key in (*_LASTING, *_MODEL)}
    return PassedTest(**figures, length=keys.length or own_length(tested) or 1e-3, specimen=specimen)


def _with_own_shape(spec: StudyFile, keys: Qualification, test: PassedTest | None) -> PassedTest | None:
    """Where the life rests on the test, `shells.weibull_shape` is the test's too."""
    if not (test and spec.shells and not spec.shells.law and spec.shells.weibull_shape):
        return test
    if "weibull_shape" in keys.model_fields_set and keys.weibull_shape != spec.shells.weibull_shape:
        raise InputError("qualification.weibull_shape and shells.weibull_shape: both give the one shape; remove one")
    return replace(test, weibull_shape=spec.shells.weibull_shape)


def own_part(spec: StudyFile, case: Case, tested: StudyFile, specimen: Specimen) -> TestedPart:
    """`tested` and `specimen` are those of the study file. Only in a sweep do they differ from the case's."""
    keys = spec.qualification
    assert keys
    if sizes := [key for key in _SIZES if getattr(keys, key)]:
        if not isinstance(specimen, Cable):
            raise InputError(f"qualification.{sizes[0]}: only a tested cable has diameters of its own; remove it")
        specimen = _resized(specimen, keys, screen_thicknesses(tested)[0])
    return TestedPart(
        case=replace(
            case,
            start=State.sound(specimen) if case.start.parts or specimen != case.specimen else case.start,
            frame=Frame(),
            surges=(),
        ),
        lasting=_with_own_shape(spec, keys, _lasting_test(keys, tested, specimen)),
        impulse=keys.impulse if has_impulse(spec) else vars(keys)["impulse"],
        twins={layer: layer for layer in range(len(case.layers))},
        differences={},
        is_same=specimen == case.specimen,
    )


def tested_keys(path: Path, own_name: str) -> Mapping[str, Any]:
    """Of the study that `qualification.study` names."""
    if not path.is_file():
        raise InputError(f"there is no file '{path.name}' in {path.parent}; give its path from this study's folder")
    if Path(own_name).is_file() and path.samefile(own_name):
        raise InputError("the study names itself; name the study of the tested part, or give the test's own keys")
    data = read_toml(path)
    if not isinstance(test := data.get("qualification"), Mapping):
        raise InputError(f"{path.name} has no [qualification]; add the test that its part passed")
    if "study" in test:
        raise InputError(f"the part of {path.name} was not tested itself; name the study of the part that was")
    return data


def _check_alike(spec: StudyFile, case: Case, other: Study) -> None:
    keys = spec.qualification
    assert keys
    if beside := sorted(keys.model_fields_set - {"study", *_MODEL}):
        raise InputError(f"qualification.{beside[0]}: the test is that in {keys.study}; remove one of the two keys")
    kinds = [
        (each.specimens[0], each.drawing and each.drawing.symmetry, each.service.frequency == 0)
        for each in (spec, other.spec)
    ]
    if kinds[0] != kinds[1]:
        own, tested = (f"{symmetry or ''} {kind} under {'DC' if dc else 'AC'}".strip() for kind, symmetry, dc in kinds)
        raise InputError(f"qualification.study: the tested part ({tested}) is not of this one's kind ({own})")


def similar_part(spec: StudyFile, case: Case, substances: Sequence[Substance], other: Study) -> TestedPart:
    _check_alike(spec, case, other)
    keys = spec.qualification
    assert keys
    try:
        part = own_part(other.spec, other.case, other.spec, other.case.specimen)
    except InputError as error:
        raise InputError(f"qualification.study: {keys.study}: {error}") from None
    by_name = {layer_name(each.name): index for index, each in enumerate(other.substances)}
    twins, differences = {}, dict[int, str | None]()
    for layer, substance in enumerate(substances):
        twin = by_name.get(layer_name(substance.name))
        difference = None if twin is None else substance.differs_from(other.substances[twin])
        if twin is None or difference:
            differences[layer] = difference
        else:
            twins[layer] = twin
    own_model = {key: getattr(keys, key) for key in keys.model_fields_set & set(_MODEL)}
    lasting = part.lasting and replace(part.lasting, layers=other.case.layers, **own_model)
    return replace(
        part,
        case=replace(part.case, tolerance=case.tolerance),
        lasting=_with_own_shape(spec, keys, lasting),
        twins=twins,
        differences=differences,
        is_same=False,
        study=other.name,
        inputs=other.inputs(),
    )
