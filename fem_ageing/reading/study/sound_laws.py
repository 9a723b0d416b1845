"""The law of sound insulation."""

from collections.abc import Sequence
from dataclasses import replace

from fem_ageing.foundation.errors import InputError
from fem_ageing.laws.parameter_set import ParameterSet
from fem_ageing.model.case import Dielectric
from fem_ageing.reading.keys.schema import StudyFile
from fem_ageing.reading.study.materials import Substance
from fem_ageing.reading.study.study import SoundLaw


def with_shell_laws(
    spec: StudyFile, substances: Sequence[Substance], layers: tuple[Dielectric, ...], *, needed: bool, tested: bool
) -> tuple[tuple[Dielectric, ...], SoundLaw | None]:
    named = spec.shells and spec.shells.law
    if tested and not named:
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
