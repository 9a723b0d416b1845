"""Runs every check."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from fem_ageing.analyses.validate import closed_forms, growth, laws, shells, specimens
from fem_ageing.analyses.validate.check import Agreement, Check
from fem_ageing.foundation.errors import ComputationError, InputError
from fem_ageing.foundation.progress import Progress, quiet
from fem_ageing.foundation.results import Result

GROUPS: dict[str, Callable[[], Iterator[Check]]] = {
    "Void growth: the reference case": growth.reference_case,
    "Void growth: other voids": growth.other_voids,
    "Void growth: the sphere": growth.sphere,
    "Plaques, a needle and a joint": specimens.specimens,
    "Partial discharge": specimens.partial_discharge,
    "Small defects in 2D": closed_forms.small_defects_2d,
    "Small defects in 3D": closed_forms.small_defects_3d,
    "Coaxial, layered and eccentric cables": closed_forms.cables,
    "Sound insulation on a mesh": closed_forms.meshed_sound_cable,
    "Life laws": laws.values,
    "Fits to Cao's films": laws.cao_fit,
    "Fits to Marungsri's films": laws.marungsri_fit,
    "The shell model": shells.shell_model,
    "Heat and DC fields": shells.heat_and_dc,
    "Inception trend and crystallinity": laws.inception_trend,
}


@dataclass(frozen=True)
class Validation(Result):
    kind = "validate"

    passed: bool
    """Whether no check has the verdict "mismatch"."""
    checks: tuple[Check, ...]


def run_group(group: str) -> Iterator[Check]:
    """A group's checks. If it cannot be finished, that is a mismatch too."""
    try:
        for check in GROUPS[group]():
            yield replace(check, group=group)
    except (InputError, ComputationError, ArithmeticError, ValueError) as error:
        yield Check(
            name="The remaining checks",
            source="",
            unit="",
            published=math.nan,
            computed=math.nan,
            difference=math.nan,
            tolerance=math.nan,
            reported_error=None,
            verdict=Agreement.MISMATCH,
            reason=str(error),
            group=group,
        )


def validate(*, progress: Progress = quiet) -> Validation:
    """Recompute every published figure and closed form that the product covers."""
    checks: list[Check] = []
    for done, group in enumerate(GROUPS):
        progress(group, done / len(GROUPS))
        checks += run_group(group)
    return Validation(all(check.verdict != Agreement.MISMATCH for check in checks), tuple(checks))
