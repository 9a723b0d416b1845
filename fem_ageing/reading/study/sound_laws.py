"""The law of sound insulation, and the passed test on which it may rest."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fem_ageing.foundation.errors import InputError
from fem_ageing.laws.parameter_set import ParameterSet
from fem_ageing.life.passed_test import PassedTest
from fem_ageing.model.cable import Cable
from fem_ageing.model.case import Dielectric
from fem_ageing.model.line import Line
from fem_ageing.model.specimen import Specimen
from fem_ageing.reading.keys.schema import Qualification, StudyFile
from fem_ageing.reading.study.asked import own_length
from fem_ageing.reading.study.cable import screen_thicknesses
from fem_ageing.reading.study.materials import Substance
from fem_ageing.reading.study.study import SoundLaw
from geometry.insulation import Annulus

_FIGURES = ("voltage", "duration", "temperature", "exponent", "activation_energy", "weibull_shape", "confidence")
_SIZES = ("conductor_diameter", "insulation_diameter")


def with_shell_laws(
    spec: StudyFile, substances: Sequence[Substance], layers: tuple[Dielectric, ...], *, needed: bool
) -> tuple[tuple[Dielectric, ...], SoundLaw | None]:
    named = spec.shells and spec.shells.law
    if spec.qualification and not named:
        return layers, SoundLaw.TEST
    try:
        laws = [None if each.is_gas else each.shell_law(spec) for each in substances]
    except InputError:
        if needed:
            raise
        return layers, None
    layers = tuple(replace(layer, shell_law=law) for layer, law in zip(layers, laws, strict=True))
    return layers, SoundLaw.STUDY if named or all(
        each.is_gas or each.own_shell_law() for each in substances
    ) else SoundLaw.PRESET


def own_law(spec: StudyFile, substance: Substance) -> ParameterSet | None:
    """The law that the study names or sets up. It judges the ageing even where the life rests on a passed test."""
    if not ((spec.shells and spec.shells.law) or substance.own_shell_law()):
        return None
    try:
        return substance.shell_law(spec)
    except InputError:  # it cannot serve this duty, so its keys are reported as idle
        return None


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


def read_passed_test(spec: StudyFile, tested: StudyFile, specimen: Specimen, *, anchors: bool) -> PassedTest | None:
    """`tested` and `specimen` are those of the study file. Only in a sweep do they differ from the case's."""
    if (keys := spec.qualification) is None:
        return None
    if spec.is_cable or (spec.drawing and spec.drawing.symmetry == "planar"):
        if keys.length is None:
            raise InputError("qualification.length: missing; add it, with its unit")
    elif keys.length is not None:
        raise InputError("qualification.length: the tested specimen is taken to be of this one's size; remove it")
    if sizes := [key for key in _SIZES if getattr(keys, key)]:
        if not isinstance(specimen, Cable):
            raise InputError(f"qualification.{sizes[0]}: only a tested cable has diameters of its own; remove it")
        specimen = _resized(specimen, keys, screen_thicknesses(tested)[0])
    figures = {key: getattr(keys, key) for key in _FIGURES}
    test = PassedTest(**figures, length=keys.length or own_length(tested) or 1e-3, specimen=specimen)
    if not (anchors and spec.shells and spec.shells.weibull_shape):
        return test
    if "weibull_shape" in keys.model_fields_set and keys.weibull_shape != spec.shells.weibull_shape:
        raise InputError("qualification.weibull_shape and shells.weibull_shape: both give the one shape; remove one")
    return replace(test, weibull_shape=spec.shells.weibull_shape)
