"""Runs every check."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace

from fem_ageing.analyses.validate import closed_forms, growth, laws, measurements, shells, specimens
from fem_ageing.analyses.validate.check import OWN_FORMULA, Agreement, Check, Kind, differs
from fem_ageing.foundation.errors import ComputationError, InputError
from fem_ageing.foundation.progress import Progress, quiet
from fem_ageing.foundation.results import Result

GROUPS: dict[str, Callable[[], Iterator[Check]]] = {
    "Cooper's cable": measurements.coopers_cable,
    "Cao's films, each by Crine's law fitted without its field": measurements.cao_films,
    "Marungsri's films, likewise": measurements.marungsri_films,
    "Douda's voids of known size": measurements.doudas_voids,
    "Corona in air, by the streamer criterion": measurements.corona,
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
    counts: dict[str, int]
    """Of each kind of evidence."""
    checks: tuple[Check, ...]

    @classmethod
    def of(cls, checks: Iterable[Check]) -> "Validation":
        ordered = tuple(sorted(checks, key=lambda check: list(Kind).index(check.kind)))
        counts = {kind.value: sum(check.kind == kind for check in ordered) for kind in Kind}
        return cls(all(check.verdict != Agreement.MISMATCH for check in ordered), counts, ordered)


def run_group(group: str) -> Iterator[Check]:
    """A group's checks. If it cannot be finished, that is a mismatch too."""
    try:
        for check in GROUPS[group]():
            yield replace(check, group=group)
    except (InputError, ComputationError, ArithmeticError, ValueError) as error:
        failed = differs("The remaining checks", OWN_FORMULA, math.nan, math.nan, "", Agreement.MISMATCH, str(error))
        yield replace(failed, group=group)


def validate(*, progress: Progress = quiet) -> Validation:
    """Compare the product with measurements, papers, closed forms and other solvers.

    Parameters
    ----------
    progress : callable, optional
        Called with the task in hand and the fraction of it that is done.

    Returns
    -------
    Result
        Each of its `checks` has its `kind` of evidence, its `source` and how it was `obtained`. `passed` is about the
        arithmetic alone: a measured life that a law misses does not change it.

    Examples
    --------
    >>> fa.validate().checks[0].kind == "measurement"
    True
    """
    checks: list[Check] = []
    for done, group in enumerate(GROUPS):
        progress(group, done / len(GROUPS))
        checks += run_group(group)
    return Validation.of(checks)
