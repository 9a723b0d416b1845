"""What is aged: insulation between two electrodes."""

from abc import ABC, abstractmethod
from typing import NamedTuple

from fem_ageing.foundation.rounding import cable_length
from fem_ageing.model.symmetry import PLANAR, Symmetry
from geometry.insulation import Outline
from geometry.section import Body


class Words(NamedTuple):
    """What a specimen and its parts are called."""

    noun: str
    live: str
    earth: str
    origin: str
    """From where a position is measured."""
    assumption: str = ""
    """What its model leaves out."""


class Specimen(ABC):
    """A part: materials between electrodes, with a field everywhere and a volume. Lengths are in mm."""

    insulation: Outline
    words: Words

    @property
    def uniform(self) -> bool:
        """Whether it has shells that each have one field, so that sound insulation needs no mesh."""
        return False

    @property
    @abstractmethod
    def layer_count(self) -> int: ...

    @property
    @abstractmethod
    def area(self) -> float:
        """The volume in each unit of length."""

    @property
    def conductors(self) -> tuple[Body, ...]:
        """Those beside the live and the earthed electrode: further phases, and floating metal."""
        return ()

    @property
    def unnamed_faces(self) -> int:
        """Inside it, that hold no material."""
        return 0

    @property
    def phases(self) -> int:
        return 1 + sum(each.electrode is not None for each in self.conductors)

    @property
    def thickness(self) -> float:
        return self.insulation.thickness

    @property
    def symmetry(self) -> Symmetry:
        """In which it is meshed without defects."""
        return PLANAR

    def extent(self, length: float) -> str:
        """So much of it, in words."""
        return cable_length(length)

    def volume(self, length: float) -> float:
        """In m³, for a length in m."""
        return self.area * 1e-6 * length
