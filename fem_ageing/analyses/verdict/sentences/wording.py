"""The sentences of each check. They are made from its values, and decide nothing."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from fem_ageing.analyses.verdict.ageing import OVERSTRESS
from fem_ageing.analyses.verdict.decision import Decision, Finding, worst
from fem_ageing.foundation.constants import YEAR, ZERO_CELSIUS
from fem_ageing.foundation.rounding import (
    LONGEST_SHOWN,
    at_least,
    at_most,
    cable_length,
    celsius,
    chance,
    not_converged,
    number,
    percent,
    rough_time,
)

_TEST_OR_LAW = "Add a passed long-term test as [qualification], or a life law fitted to this insulation."
_HARDER_TEST = "Test for longer, at a higher voltage or on a greater length; or lower the stress in service."
_ROUND_CORNERS = "Draw each corner with its true radius."
_REMOVE = "Locate the defect and remove it."
_OWN_GROWTH_LAW = "Remove the defect, or give a growth law that was tested at the field of its tip."
_CHANCE = "the chance of a failure within {period} is"

_WORDS = {
    ("drawing", "unnamed"): (
        "{count} face(s) inside the part have no name, so the field may be wrong",
        "Name each as a material or an electrode. The first warning gives a place.",
    ),
    ("breakdown", "reached"): (
        "the field {where} reaches {value}, and the dielectric strength is {limit}",
        "Lower the field: use a thicker wall or a lower voltage, or remove the defect.",
    ),
    ("breakdown", "at once"): (
        "the field at the growing defect exceeds the dielectric strength all the way across",
        _REMOVE,
    ),
    ("breakdown", "no peak"): (
        "the field has no finite peak at a sharp corner; away from the corners it reaches {value} {where}",
        _ROUND_CORNERS,
    ),
    ("breakdown", "no strength"): ("the dielectric strength is not known", "Give {table}.strength."),
    ("breakdown", "needs 3D"): (
        "in 3D the field {where} is higher than in 2D, and may reach the dielectric strength",
        "Set numerics.dimension = 3.",
    ),
    ("breakdown", "below"): ("the field is highest {where}", ""),
    ("temperature", "above"): (
        "the insulation reaches {value}, and its rating is {limit}",
        "Lower the current, or improve the cooling.",
    ),
    ("temperature", "no rating"): ("the rated temperature is not known", "Give {table}.rated_temperature."),
    ("temperature", "within"): ("the insulation is within its rating", ""),
    ("discharge", "starts"): ("{label} discharges from {value}, and the service voltage is {limit}", "{remedy}."),
    ("discharge", "event"): (
        "event {event} starts {label}, which stops only below {value}; the service voltage is {limit}",
        "{remedy}, or keep overvoltages below {inception}.",
    ),
    ("discharge", "small gap"): (
        "{label} starts at {value}, just below the service voltage; so small a gap may need up to 25% more",
        "Measure the partial discharge at the service voltage.",
    ),
    ("discharge", "sustained"): (
        "{label} is quiet up to {inception}, but would not stop at {limit} once a surge has started it",
        "{remedy}, or measure the partial discharge after each overvoltage.",
    ),
    ("discharge", "within error"): (
        "{label} is quiet below {value}, but that is within its stated error of the service voltage of {limit}",
        "Measure the partial discharge, or tighten numerics.tolerance.",
    ),
    ("discharge", "stops"): ("no discharge starts below {inception}, and it stops again above the service voltage", ""),
    ("discharge", "quiet"): ("no discharge starts below {inception}", ""),
    ("discharge", "population fail"): (
        "the chance that {length} holds a discharging void is {value}, and {limit} is accepted",
        "Make the voids smaller or fewer, or screen them with a stricter routine test.",
    ),
    ("discharge", "population pass"): ("the chance that {length} holds a discharging void is {value}", ""),
    ("discharge", "read inception"): (
        "discharges start at {value}, and the service voltage is {limit}",
        "It discharges in service. Locate the source and repair it.",
    ),
    ("discharge", "read extinction"): (
        "discharges stop only below {value}, and the service voltage is {limit}",
        "One surge would start them for good. Locate the source and repair it.",
    ),
    ("discharge", "may go on"): (
        "once started, discharges may go on down to {value}, and the service voltage is {limit}",
        "Measure the extinction voltage. Until then it counts as half the inception voltage.",
    ),
    ("discharge", "read to stop"): ("discharges stop at {value}, above the service voltage", ""),
    ("discharge", "must stop"): ("discharges stop at {value} at the lowest, above the service voltage", ""),
    ("charge", "read within"): ("the charge of {value} is within the usual limit of {limit}", ""),
    ("charge", "read above"): (
        "the charge of {value} is above the usual limit of {limit}",
        "Locate the source. If another limit applies, give it as [routine_test].",
    ),
    ("routine test", "read within"): ("the charge of {value} is within the routine test's {limit}", ""),
    ("routine test", "read above"): (
        "the charge of {value} is above the routine test's {limit}, but starts only above that test's {voltage}",
        "Locate the source.",
    ),
    ("routine test", "read found"): (
        "the routine test at {voltage} would find these {value}, as its limit is {limit}",
        "Locate the source and repair it.",
    ),
    ("routine test", "finds"): ("void {void} gives {value} at the test's {voltage}, and the limit is {limit}", _REMOVE),
    ("routine test", "no charge"): (
        "{label} may discharge at the test's {voltage}, and its apparent charge is not computed",
        "Measure the partial discharge at the test's voltage.",
    ),
    ("routine test", "passes"): ("the test at {voltage} finds no listed void", ""),
    ("ageing", "condemned"): (
        f"by the study's {{law}} law, {_CHANCE} {{at_least}}",
        "Lower the field or the temperature.",
    ),
    ("ageing", "cleared"): (f"by the study's {{law}} law, {_CHANCE} {{at_most}}", ""),
    ("ageing", "test bound"): (f"by the passed test, {_CHANCE} {{at_most}}", ""),
    ("ageing", "weak bound"): (
        "the passed test does not show that the chance of a failure within {period} is at most {limit}",
        _HARDER_TEST,
    ),
    ("ageing", "test time"): ("the passed test equals {value} of service for the tested length", ""),
    ("ageing", "short test"): (
        "the passed test equals only {value} of service, and {limit} are asked for",
        _HARDER_TEST,
    ),
    ("ageing", "overstressed"): (
        f"the field of {{value}} is over {OVERSTRESS:g} times the {{usual}} at which this material usually serves",
        f"Use a thicker wall, or add a passed test that covers the period. The factor {OVERSTRESS:g} is our own "
        f"round figure.",
    ),
    ("ageing", "no peak"): ("the ageing at a sharp corner cannot be judged", _ROUND_CORNERS),
    ("ageing", "beside defect"): (
        "in a drawing, the ageing beside a protrusion or a contaminant is not computed",
        "Remove the defect, or study it in a [cable] or a [plaque] with the same field.",
    ),
    ("ageing", "no service field"): (
        "the field at which this material usually serves is not known",
        "Give {table}.service_field, or add a passed test as [qualification].",
    ),
    ("ageing", "above practice"): (
        "the field of {value}{in_event} is above the {limit} at which this material usually serves",
        _TEST_OR_LAW,
    ),
    ("ageing", "solid defect"): ("service experience does not cover a protrusion or a contaminant", _TEST_OR_LAW),
    ("ageing", "probability"): (
        "service experience gives no chance of failure to compare with service.probability",
        _TEST_OR_LAW,
    ),
    ("ageing", "practice"): ("the field of {value} is within the {limit} at which this material usually serves", ""),
    ("growth", "corner"): ("defect {number} {obstacle}", _ROUND_CORNERS),
    ("growth", "not computed"): ("defect {number} {obstacle}", "Remove the defect, or study it at a place close by."),
    ("growth", "gas"): (
        "a gas region discharges, and the growth of such a region is not computed",
        "Fill the gap, or lower its field.",
    ),
    ("growth", "stalls"): (
        "a cavity stalls at the threshold of the study's law, but the law's tests do not show that it stays there",
        _OWN_GROWTH_LAW,
    ),
    ("growth", "preset"): ("a defect grows, and the study has no growth law of its own", _OWN_GROWTH_LAW),
    ("growth", "in events"): (
        "a defect grows while an event lasts, and the study has no growth law of its own",
        _OWN_GROWTH_LAW,
    ),
    ("growth", "untested"): (
        "a defect grows, and the law's tests do not show that it grows slowly enough",
        _OWN_GROWTH_LAW,
    ),
    ("growth", "condemned"): (f"a defect grows, and by the study's law {_CHANCE} {{at_least}}", _REMOVE),
    ("growth", "cleared"): (f"a defect grows, but by the study's law {_CHANCE} {{at_most}}", ""),
    ("growth", "tree crosses"): ("a water tree crosses the insulation in {value}", "Keep water out of the cable."),
    ("growth", "tree"): (
        "a water tree grows, and its law cannot show that it grows slowly enough",
        "Keep water out of the cable, or judge it by a wet ageing test.",
    ),
}
"""For each check and its ground: what was found, and what to do."""
_UNITS = {"inception": "kV", "extinction": "kV", "voltage": "kV", "usual": "kV/mm"}


@dataclass(frozen=True)
class Check:
    name: str
    decision: Decision
    value: float | None
    limit: float | None
    """None where it is not known, as is `value`."""
    unit: str
    """Empty for a probability."""
    text: str
    action: str
    """Empty where it passes."""


def shown_value(value: float | None, unit: str) -> str:
    if value is None:
        return "–"
    if unit == "years":
        return "over 1,000 years" if value * YEAR >= LONGEST_SHOWN else rough_time(value * YEAR, 3)
    if unit == "degC":
        return celsius(value + ZERO_CELSIUS)
    return f"{number(value, 3)} {unit}" if unit else chance(value)


def shown_limit(limit: float | None, unit: str) -> str:
    return percent(limit) if limit is not None and not unit else shown_value(limit, unit)


def _where(facts: Mapping[str, Any]) -> str:
    occasions = {
        "service": "in service",
        "event": f"in event {facts['event']}",
        "reversal": "after a polarity reversal",
    }
    return ("" if facts["defect"] is None else f"beside defect {facts['defect']} ") + occasions[facts["occasion"]]


def _fillers(finding: Finding) -> dict[str, Any]:
    facts, value = finding.facts, finding.value
    found = dict(facts, value=shown_value(value, finding.unit), limit=shown_limit(finding.limit, finding.unit))
    found |= {key: shown_value(facts[key], unit) for key, unit in _UNITS.items() if key in facts}
    found["in_event"] = " in a long event" if facts.get("in_event") else ""
    if "period" in facts and value is not None:
        found |= {"period": rough_time(facts["period"], 4), "at_most": at_most(value), "at_least": at_least(value)}
    if "remedy" in facts:
        found["remedy"] = (
            "Fill the gap or lower its field" if facts["remedy"] == "gas" else "Locate the void and remove it"
        )
    if "length" in facts:
        found["length"] = cable_length(facts["length"])
    if "occasion" in facts:
        found["where"] = _where(facts)
    return found


def _clause(finding: Finding) -> str:
    missed = not_converged(finding.facts.get("missed", 0.0), "its life is ")
    return _WORDS[finding.name, finding.ground][0].format_map(_fillers(finding)) + missed


def sentence(clause: str) -> str:
    return f"{clause[0].upper()}{clause[1:]}."


def as_check(finding: Finding) -> Check:
    action = _WORDS[finding.name, finding.ground][1].format_map(_fillers(finding))
    value, limit = (None if each is None else float(each) for each in (finding.value, finding.limit))
    return Check(finding.name, finding.decision, value, limit, finding.unit, sentence(_clause(finding)), action)


def headline(findings: Sequence[Finding]) -> str:
    """The decision and its reason."""
    deciding = worst(findings)
    if deciding.decision != Decision.PASS:
        return f"{deciding.decision.capitalize()}, by {deciding.name}: {_clause(deciding)}"
    reasons = [_clause(each) for each in findings if each.name == "ageing"] or [_clause(findings[0])]
    return f"Pass: every check is met, and {reasons[0]}"
