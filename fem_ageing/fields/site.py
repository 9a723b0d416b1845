"""A site: a line of growth with the defects on it. Every defect of a study lies at one site."""

from dataclasses import dataclass
from enum import StrEnum

from fem_ageing.fields.reader import FieldReader
from fem_ageing.foundation.progress import Progress, quiet
from fem_ageing.model.case import Case


class Obstacle(StrEnum):
    """Why growth along a line is not computed."""

    NO_FIELD = "lies at a point without field, so it has no field line"
    LOST = "lies on a field line that ends at no electrode"
    CORNER = "lies on a field line that runs into a sharp corner"
    SHORT = "does not fit on its field line"
    FLOATING = "grows towards floating metal, and what follows the contact is not modelled"


@dataclass(frozen=True, eq=False)
class Site:
    """Defects that are solved together."""

    numbers: tuple[int, ...]
    """In the study."""
    case: Case | None
    """None where they have no line."""
    points: tuple[complex, ...] = ()
    """In a drawing, as is all below."""
    obstacle: Obstacle | None = None
    reversal_ratios: tuple[float, ...] = ()
    """Under DC: the undisturbed field just after a reversal, over the steady one."""
    has_charges: bool = True
    """With several phases, a charge has no single meaning."""

    def reader(self, progress: Progress = quiet) -> FieldReader | None:
        return FieldReader(self.case, self.case.level, progress, charges=self.has_charges) if self.case else None

    @property
    def in_part(self) -> bool:
        """Whether the part's own mesh holds these defects, so that its ageing counts them."""
        return not self.points
