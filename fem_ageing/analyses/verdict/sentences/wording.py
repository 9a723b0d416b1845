"""The sentences of each check. They are made from its values, and decide nothing."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from fem_ageing.analyses.verdict.checks.table import Ground
from fem_ageing.analyses.verdict.decision import Decision, Finding, worst
from fem_ageing.analyses.verdict.sentences.stresses import TEST_OR_LAW, stress_words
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

_HARDER_TEST = "Test for longer, at a higher voltage or on a greater length; or lower the stress in service."
_NOT_BY_PRACTICE = f"So a field within the usual limit is not enough. {TEST_OR_LAW}"
_ROUND_CORNERS = "Draw each corner with its true radius."
_REMOVE = "Locate the defect and remove it."
_OWN_GROWTH_LAW = "Remove the defect, or give a growth law that was tested at the field of its tip."
_CHANCE = "the chance of a failure within {period} is"

_WORDS = {
    ("drawing", "unnamed"): (
        "{count} face(s) inside the part have no name, so the field may be wrong",
        "Name each as a material or an electrode. The first warning gives a place.",
    ),
    ("breakdown", "at once"): (
        "the field at the growing defect exceeds the dielectric strength all the way across",
        _REMOVE,
    ),
    ("creepage", "short"): (
        "the way along the surface is {value}, and pollution of class {pollution} needs {limit}",
        "Lengthen it with sheds. The class needs {for_each_kv} mm for each kV of the highest voltage, {voltage}.",
    ),
    ("creepage", "enough"): ("the way along the surface is {value}, enough for pollution of class {pollution}", ""),
    ("temperature", "above"): (
        "the insulation reaches {value}, and its rating is {limit}",
        "Lower the current, or improve the cooling.",
    ),
    ("temperature", "no rating"): ("the rated temperature is not known", "Give {table}.rated_temperature."),
    ("temperature", "within"): ("the insulation is within its rating", ""),
    ("discharge", "starts"): ("{label} discharges from {value}, and the service voltage is {limit}", "{remedy}."),
    ("discharge", "event"): (
        "{state} starts {label}, which stops only below {value}; the service voltage is {limit}",
        "{remedy}, or keep overvoltages below {inception}.",
    ),
    ("discharge", "small gap"): (
        "{label} starts at {value}, just below the service voltage; so small a gap may need up to 25% more",
        "Measure the partial discharge at the service voltage.",
    ),
    ("discharge", "sustained"): (
        "{label} is quiet up to {inception}, but would not stop at {limit} once a surge has started it",
        "It stops only below {value}. {remedy}, or measure the partial discharge after each overvoltage.",
    ),
    ("discharge", "highest"): (
        "{label} is quiet below {value}, but the system may run at up to {limit}",
        "{remedy}. If the system stays lower, set service.highest_voltage.",
    ),
    ("discharge", "read highest"): (
        "discharges stop only below {value}, and the system may run at up to {limit}",
        "Locate the source. If the system stays lower, set service.highest_voltage.",
    ),
    ("discharge", "within error"): (
        "{label} is quiet below {value}, but that is within its stated error of the highest voltage of {limit}",
        "Measure the partial discharge, or tighten numerics.tolerance.",
    ),
    ("discharge", "stops"): ("no discharge starts below {inception}, and none goes on below {value}", ""),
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
        "once started, discharges may go on down to {value}, and the system may run at up to {limit}",
        "Measure the extinction voltage. Until then it counts as half the inception voltage.",
    ),
    ("discharge", "read to stop"): ("discharges stop at {value}, above the highest voltage", ""),
    ("discharge", "must stop"): ("discharges stop at {value} at the lowest, above the highest voltage", ""),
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
    ("ageing", "beside defect"): (
        "in a drawing, the ageing beside a protrusion or a contaminant is not computed",
        "Remove the defect, or study it in a [cable] or a [plaque] with the same field.",
    ),
    ("ageing", "solid defect"): ("service experience does not cover a protrusion or a contaminant", _NOT_BY_PRACTICE),
    ("ageing", "probability"): (
        "service experience gives no chance of failure to compare with service.probability",
        _NOT_BY_PRACTICE,
    ),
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
_UNITS = {"inception": "kV", "extinction": "kV", "voltage": "kV"}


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
    place: str = ""
    state: str = ""
    """Service, a reversal, an event, or the highest voltage."""
    at_mm: tuple[float, float] | None = None
    """In a drawing."""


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


def _fillers(finding: Finding) -> dict[str, Any]:
    facts, value = finding.facts, finding.value
    found = dict(facts, value=shown_value(value, finding.unit), limit=shown_limit(finding.limit, finding.unit))
    found |= {key: shown_value(facts[key], unit) for key, unit in _UNITS.items() if key in facts}
    found["state"] = finding.where.state
    if "period" in facts and value is not None:
        found |= {"period": rough_time(facts["period"], 4), "at_most": at_most(value), "at_least": at_least(value)}
    if "remedy" in facts:
        found["remedy"] = (
            "Fill the gap or lower its field" if facts["remedy"] == "gas" else "Locate the void and remove it"
        )
    if "length" in facts:
        found["length"] = cable_length(facts["length"])
    return found


def _words(finding: Finding) -> tuple[str, str]:
    """What was found, and what to do."""
    if isinstance(finding.ground, Ground):
        return stress_words(finding)
    clause, action = (each.format_map(_fillers(finding)) for each in _WORDS[finding.name, finding.ground])
    return clause + not_converged(finding.facts.get("missed", 0.0), "its life is "), action


def _clause(finding: Finding) -> str:
    return _words(finding)[0]


def sentence(clause: str) -> str:
    return f"{clause[0].upper()}{clause[1:]}."


def as_check(finding: Finding) -> Check:
    clause, action = _words(finding)
    value, limit = (None if each is None else float(each) for each in (finding.value, finding.limit))
    return Check(finding.name, finding.decision, value, limit, finding.unit, sentence(clause), action, *finding.where)


def headline(findings: Sequence[Finding]) -> str:
    """The decision and its reason."""
    deciding = worst(findings)
    if deciding.decision != Decision.PASS:
        return f"{deciding.decision.capitalize()}, by {deciding.name}: {_clause(deciding)}"
    reasons = [_clause(each) for each in findings if each.name == "ageing"] or [_clause(findings[0])]
    return f"Pass: every check is met, and {reasons[0]}"
