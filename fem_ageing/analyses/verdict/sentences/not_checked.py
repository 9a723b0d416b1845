"""What a study gives no means to judge."""

from collections.abc import Iterator

from fem_ageing.analyses.verdict.checks.surfaces import creepage_ways
from fem_ageing.model.drawing import Drawing
from fem_ageing.reading.study.study import Study


def not_checked(study: Study) -> Iterator[str]:
    case = study.case
    if not any(each.is_impulse(case.duty.frequency) for each in case.surges):
        yield "Impulses are not checked, since the study lists none in [[events]]."
    has_gas = any(layer.is_gas for layer in case.layers)
    if has_gas and isinstance(case.specimen, Drawing) and not case.specimen.air_ways(case.layers).arcing:
        yield "Flashover and creepage are not checked, since no gas in the drawing touches both live and earthed metal."
    if creepage_ways(case) and not study.pollution:
        yield "Pollution is not checked, since the study sets no service.pollution."
    for layers, interface in study.interfaces.items():
        if interface.bonded:
            names = " and ".join(study.substances[each].name for each in layers)
            yield f"The interface between {names} is not checked, since the study calls it bonded."
    if any(not study.defects[index].grows for index in study.metal_defects):
        yield "A tree from a protrusion or a metal particle is not checked, since the study does not let it grow."
    others = ["joints", "terminations"] if study.is_cable else []
    others += [] if study.is_set("water_tree") else ["water"]
    yield f"{', '.join([*others, 'workmanship']).capitalize()} and outside damage are not checked."
