"""The states that a part must bear, each with its fields, and with those of the passed test that stands for it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import lru_cache

from fem_ageing.analyses.verdict.checks.table import PlaceStress, Tested
from fem_ageing.analyses.verdict.decision import Where
from fem_ageing.fields.places import Place, PlaceFields, after_reversal, place_fields, scaled, settling_after
from fem_ageing.life.passed_test import PassedTest, TestedPart
from fem_ageing.model.case import Case, Duty
from fem_ageing.model.history import Surge
from fem_ageing.reading.study.study import Study

SIMILAR = 1.02
"""A stress is cleared up to this multiple of that which the test applied to a similar part."""
_SAME = 1 + 1e-9


class Kind(StrEnum):
    SERVICE = "service"
    REVERSAL = "reversal"
    EVENT = "event"
    IMPULSE = "impulse"


@dataclass(frozen=True)
class Trial:
    """A passed test. Its voltage and its fields are in the measure of the state that it stands for."""

    voltage: float
    fields: PlaceFields


@dataclass(frozen=True)
class Occasion:
    """A state. The voltage and the fields of an impulse are peaks, and others are rms under AC."""

    kind: Kind
    name: str
    case: Case
    voltage: float
    fields: PlaceFields
    moment: float = 0.0
    """When it first occurs."""
    event: int | None = None
    trial: Trial | None = None

    @property
    def duration(self) -> float:
        return math.inf if self.event is None else self.case.surges[self.event].duration

    @property
    def is_impulse(self) -> bool:
        return self.kind == Kind.IMPULSE


def in_lasting_test(case: Case, test: PassedTest) -> Case:
    """The service's own solve serves wherever the field depends on neither the heat nor the voltage."""
    if case.duty.is_dc or any(all(layer.conduction) for layer in case.layers):
        return replace(case, duty=Duty.steady(test.voltage, test.temperature, case.duty.frequency))
    return replace(case, duty=case.duty.at_voltage(test.voltage))


def _lasting_trial(tested: TestedPart | None) -> Trial | None:
    if not (tested and tested.lasting):
        return None
    return Trial(tested.lasting.voltage, place_fields(in_lasting_test(tested.case, tested.lasting)))


def _impulse_trial(tested: TestedPart | None, event: Surge) -> Trial | None:
    if not (tested and tested.impulse is not None):
        return None
    crest = tested.case.crest
    in_test = replace(tested.case, surges=(Surge(0.0, event.duration, tested.impulse / crest),)).in_event(0)
    return Trial(abs(tested.impulse), scaled(place_fields(in_test), crest))


def _of_events(study: Study, lasting: Trial | None) -> Iterator[Occasion]:
    case, tested = study.case, study.tested_part
    for index, event in enumerate(case.surges):
        name, during = event.name_as(index), case.in_event(index)
        if event.is_impulse(case.duty.frequency):
            peak, fields = abs(event.voltage) * case.crest, scaled(place_fields(during), case.crest)
            yield Occasion(Kind.IMPULSE, name, during, peak, fields, event.at, index, _impulse_trial(tested, event))
            continue
        is_shorter = tested and tested.lasting and event.time_within(study.period) <= tested.lasting.duration
        trial = lasting if is_shorter and not case.duty.is_dc else None
        yield Occasion(Kind.EVENT, name, during, abs(event.voltage), place_fields(during), event.at, index, trial)
        if after := settling_after(case, index):
            end = event.at + event.duration
            yield Occasion(
                Kind.EVENT, f"the return from {name}", after, case.duty.peak_voltage, place_fields(after), end
            )


@lru_cache(maxsize=2)
def occasions(study: Study) -> tuple[Occasion, ...]:
    """Service comes first."""
    case, lasting = study.case, _lasting_trial(study.tested_part)
    voltage = case.duty.peak_voltage
    found = [Occasion(Kind.SERVICE, "service", case, voltage, place_fields(case), trial=lasting)]
    if math.isfinite(study.first_reversal):
        found.append(Occasion(Kind.REVERSAL, "reversal", case, voltage, after_reversal(case), study.first_reversal))
    return (*found, *_of_events(study, lasting))


def tested_at(study: Study, occasion: Occasion, place: Place) -> Tested | None:
    """None where no test stands for that state, or where the tested part has no such place."""
    tested, trial = study.tested_part, occasion.trial
    if not (tested and trial and tested.twins.keys() >= set(place.layers)):
        return None
    twin = place._replace(layers=tuple(sorted(tested.twins[layer] for layer in place.layers)))
    spot = trial.fields.get(twin) or trial.fields.get(twin._replace(is_corner=False))
    if spot is None:
        return None
    share = _SAME if tested.is_same else SIMILAR
    if occasion.kind == Kind.SERVICE and tested.lasting:
        share *= tested.lasting.covers(study.period, max(study.hottest[layer] for layer in place.layers))
    # Under DC the test is followed in other steps than the study's events are.
    allowance = spot.error if tested.is_same and occasion.case.duty.is_dc else 0.0
    return Tested(spot.field, share * spot.field + allowance)


def why_untested(study: Study, layers: tuple[int, ...]) -> dict[str, str | None]:
    """The facts on a material that the tested part does not have."""
    differences = study.tested_part.differences if study.tested_part else {}
    for layer in differences.keys() & set(layers):
        return {"other_material": study.substances[layer].name, "other_value": differences[layer]}
    return {}


def stress_at(study: Study, occasion: Occasion, place: Place, check: str) -> PlaceStress:
    """Still without its limits."""
    spot, names = occasion.fields[place], " | ".join(study.substances[layer].name for layer in place.layers)
    facts = {
        "kind": occasion.kind,
        "moment": occasion.moment,
        "table": study.substances[place.layers[0]].where,
        "has_test": study.tested_part is not None,
    }
    return PlaceStress(
        check=check,
        where=Where(f"sharp corner of {names}" if place.is_corner else names, occasion.name, spot.point),
        value=spot.field,
        error=spot.error,
        tested=tested_at(study, occasion, place),
        is_corner=place.is_corner,
        facts=facts | why_untested(study, place.layers),
    )
