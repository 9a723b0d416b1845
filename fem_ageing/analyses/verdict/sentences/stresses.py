"""The sentences on a row of the table of stresses."""

from collections.abc import Iterator

from fem_ageing.analyses.verdict.checks.ageing import OVERSTRESS
from fem_ageing.analyses.verdict.checks.states import Kind
from fem_ageing.analyses.verdict.checks.surfaces import AIR_HOLDS
from fem_ageing.analyses.verdict.checks.table import Ground, PlaceStress
from fem_ageing.analyses.verdict.decision import Decision, Finding
from fem_ageing.foundation.rounding import number

TEST_OR_LAW = "Add a passed long-term test as [qualification], or a life law fitted to this insulation."

_LIMITS = {"breakdown": "the {impulse}strength", "interface": "its {impulse}limit"}
_BOUNDS = {
    "breakdown": "that is safe without a known impulse strength",
    "interface": "that any interface bears",
    "flashover": "that any gap of air bears",
    "ageing": "at which this material usually serves",
}
_REMEDIES = {
    "breakdown": "Lower the field: use a thicker wall or a lower voltage, or remove the defect.",
    "interface": "Lengthen the interface, or grade the field along it better.",
    "flashover": f"Lengthen the arcing distance, to 1 mm for each {AIR_HOLDS:g} kV of the peak. "
    "The factor 2 is our own round figure.",
    "ageing": "Use a thicker wall, or add a passed test that covers the period. "
    f"The factor {OVERSTRESS:g} is our own round figure.",
}


def is_peak(stress: PlaceStress) -> bool:
    return stress.facts["kind"] == Kind.IMPULSE or stress.check == "flashover"


def _field(stress: PlaceStress, value: float | None) -> str:
    return "no finite value" if value is None else f"{number(value, 3)} kV/mm{' peak' * is_peak(stress)}"


def _subject(stress: PlaceStress, value: float | None) -> str:
    """What the field is, where and when."""
    place, state, _ = stress.where
    when = {Kind.SERVICE: "in service", Kind.REVERSAL: "after a polarity reversal"}.get(
        stress.facts["kind"], f"during {state}"
    )
    if stress.check == "flashover":
        counted = "" if stress.facts["counted"] == stress.facts["distance"] else ", of which 2 m count,"
        peak, distance = (number(stress.facts[key], 3) for key in ("peak", "distance"))
        return f"{when}, {peak} kV peak over an arcing distance of {distance} mm{counted} is {number(value, 3)} kV/mm"
    if stress.is_corner:
        where = f"10 µm from a {place}"
    elif stress.check == "interface":
        where = f"along {place}"
    else:
        where = f"at the {place}" if place == "insulation screen" else f"in the {place}".replace("the layer", "layer")
    return f"{when}, the field {where} is {_field(stress, value)}"


def _against_test(stress: PlaceStress) -> str:
    assert stress.tested
    multiple = stress.value / max(stress.tested.applied, 1e-300)
    return (
        "the same as in the passed test"
        if abs(multiple - 1) < 0.005
        else f"{number(multiple, 3)} times that in the passed test"
    )


def _no_evidence(stress: PlaceStress, limit_name: str) -> str:
    if stress.tested and stress.value <= stress.tested.applied:
        return f"{_against_test(stress)}, which was too short to cover the period"
    if stress.tested:
        return _against_test(stress)
    if stress.limit < float("inf"):
        return f"above {limit_name} of {number(stress.limit, 3)} kV/mm"
    if stress.bound:
        return f"above the {number(stress.bound, 3)} kV/mm {_bound_name(stress)}"
    if stress.check == "ageing":
        return "and service practice does not cover it"
    return "and the dielectric strength is not known"


def _bound_name(stress: PlaceStress) -> str:
    if stress.facts.get("is_quiet"):
        return "at which a discharge starts"
    return "that is usual there" if stress.where.place == "insulation screen" else _BOUNDS[stress.check]


def _comparison(stress: PlaceStress, ground: str, compared: float | None) -> str:
    figure = f"{number(compared, 3)} kV/mm"
    limit_name = _LIMITS.get(stress.check, "").format(impulse="impulse " * is_peak(stress))
    if ground == Ground.OVER_LIMIT:
        return f"and {limit_name} is {figure}"
    if ground == Ground.FAR_OVER_BOUND and stress.check == "ageing":
        usual = number(stress.hopeless / OVERSTRESS, 3)
        return f"over {OVERSTRESS:g} times the {usual} kV/mm up to which this material is known to serve"
    if ground == Ground.FAR_OVER_BOUND:
        bound = AIR_HOLDS if stress.check == "flashover" else stress.bound
        return f"over twice the {number(bound, 3)} kV/mm {_BOUNDS[stress.check]}"
    if ground == Ground.WITHIN_LIMIT:
        return f"within {limit_name} of {figure}"
    if ground == Ground.WITHIN_BOUND:
        return f"within the {figure} {_bound_name(stress)}"
    if ground == Ground.TESTED:
        return _against_test(stress)
    if ground == Ground.WITHIN_ERROR:
        return (
            f"and in 3D it may reach {figure}"
            if "defect" in stress.facts
            else f"within its numerical error of {figure}"
        )
    return _no_evidence(stress, limit_name)


def _why_untested(stress: PlaceStress) -> str:
    if "other_material" not in stress.facts:
        return ""
    name, key = stress.facts["other_material"], stress.facts["other_value"]
    reason = f"the {key} of its {name} is different" if key else f"it has no {name}"
    return f". The tested part does not count here, because {reason}"


def _ways_to_settle(stress: PlaceStress) -> Iterator[str]:
    kind, table = stress.facts["kind"], stress.facts.get("table")
    if stress.is_corner:
        yield "draw the corner with its true radius"
    if stress.check == "breakdown" and stress.limit == float("inf"):
        yield f"give {table}.{'impulse_' * (kind == Kind.IMPULSE)}strength"
    if stress.check == "interface" and stress.limit == float("inf"):
        yield f"give its {'impulse' if kind == Kind.IMPULSE else 'service'}_limit in [[drawing.interfaces]]"
        yield "mark it as bonded if it is"
    if stress.check == "flashover":
        yield f"lengthen the arcing distance to {number(stress.facts['peak'] / AIR_HOLDS, 3)} mm"
    if stress.check == "ageing" and not stress.bound and not stress.is_corner:
        yield f"give {table}.service_field"
    if "defect" in stress.facts:
        yield "remove the defect"
    elif kind == Kind.REVERSAL:
        yield 'set service.reversals = "0 1/year" if the polarity is never reversed'
    elif stress.tested:
        yield "lower the field to the tested one, or test this part harder"
    elif kind == Kind.IMPULSE:
        yield "add a passed impulse test as qualification.impulse"
    else:
        yield "add a passed test of this part or of a similar one as [qualification]"


def _action(stress: PlaceStress, finding: Finding) -> str:
    if finding.ground == Ground.FAR_OVER_BOUND and stress.check == "breakdown":
        return (
            f"Lower the field, or give {stress.facts['table']}.impulse_strength. The factor 2 is our own round figure."
        )
    if finding.decision == Decision.FAIL:
        return _REMEDIES[stress.check]
    if finding.decision == Decision.PASS:
        return ""
    if finding.ground == Ground.WITHIN_ERROR:
        return "Set numerics.dimension = 3." if "defect" in stress.facts else "Tighten numerics.tolerance."
    if stress.check == "ageing" and stress.bound and not stress.is_corner:
        return TEST_OR_LAW
    *first, last = _ways_to_settle(stress)
    return f"To settle it, {'; '.join([*first, f'or {last}' if first else last])}."


def stress_words(finding: Finding) -> tuple[str, str]:
    """What was found, and what to do."""
    stress = finding.facts["stress"]
    clause = f"{_subject(stress, finding.value)}, {_comparison(stress, finding.ground, finding.limit)}"
    return clause + _why_untested(stress) * (finding.decision == Decision.OPEN), _action(stress, finding)
