"""What a study says of the interfaces between its solid materials."""

import math
from collections.abc import Collection, Sequence
from typing import NamedTuple

from fem_ageing.foundation.errors import InputError, suggest
from fem_ageing.model.case import Case
from fem_ageing.model.drawing import Drawing
from fem_ageing.reading.drawing.sheet import layer_name
from fem_ageing.reading.keys.schema import StudyFile
from fem_ageing.reading.study.asked import has_impulse


class Interface(NamedTuple):
    """The limits are on the field along it."""

    service_limit: float = math.inf
    impulse_limit: float = math.inf
    """A peak."""
    bonded: bool = False


def solid_named(name: str, where: str, drawing: Drawing, solids: Collection[int]) -> int:
    names = [layer_name(each) for each in drawing.names]
    if layer_name(name) not in names:
        raise InputError(f"{where}: no material has the name '{name}'. {suggest(name, drawing.names)}")
    if (layer := names.index(layer_name(name))) not in solids:
        raise InputError(f"{where}: '{name}' is a gas; name a solid material")
    return layer


def interface_of(names: Sequence[str], where: str, drawing: Drawing, solids: Collection[int]) -> tuple[int, ...]:
    layers = tuple(sorted(solid_named(name, where, drawing, solids) for name in names))
    if layers not in drawing.interfaces:
        pairs = [pair for pair in drawing.interfaces if set(pair) <= set(solids)]
        meeting = "; ".join(" and ".join(drawing.names[each] for each in pair) for pair in pairs)
        fix = f"These do: {meeting}" if pairs else "No two solids do, so remove it"
        raise InputError(f"{where}: '{names[0]}' and '{names[1]}' do not meet in the drawing. {fix}")
    return layers


def read_interfaces(spec: StudyFile, case: Case) -> dict[tuple[int, ...], Interface]:
    if not (spec.drawing and isinstance(case.specimen, Drawing)):
        return {}
    found = {}
    for index, keys in enumerate(spec.drawing.interfaces):
        where = f"drawing.interfaces.{index}.between"
        layers = interface_of(keys.between, where, case.specimen, case.solids)
        if layers in found:
            raise InputError(f"{where}: this interface is listed twice; give all its keys in one table")
        if keys.bonded:
            found[layers] = Interface(bonded=True)
        else:
            impulse_limit = keys.impulse_limit if has_impulse(spec) else None
            found[layers] = Interface(keys.service_limit or math.inf, impulse_limit or math.inf)
    return found
