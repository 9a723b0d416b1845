"""A growth that can be read at any time."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from fem_ageing.analyses.field import FieldResult, field_of_state
from fem_ageing.analyses.lives.computing import compute_lives
from fem_ageing.analyses.lives.growth import Event, GrowthResult
from fem_ageing.analyses.run import notes
from fem_ageing.foundation.arrays import Array
from fem_ageing.foundation.errors import InputError, within
from fem_ageing.foundation.progress import Progress, quiet
from fem_ageing.foundation.results import INTERNAL, Result
from fem_ageing.foundation.rounding import number, rough_time
from fem_ageing.foundation.units import as_text, parse_quantity
from fem_ageing.growth.trajectory import Outcome
from fem_ageing.model.defects import State
from fem_ageing.model.drawing import Drawing
from fem_ageing.model.tube import Tube
from fem_ageing.reading.study.loading import load_study
from fem_ageing.reading.study.study import Study, StudyLike
from geometry.meshing.session import gmsh_session


@dataclass(frozen=True)
class Moment:
    time_s: float
    remaining_life_s: float
    length_mm: float
    """Of the longest cavity. Cavities that have merged count as one."""
    outlines_mm: tuple[Array, ...] = field(repr=False)
    """For each defect in the study's order, its points as (point, 2)."""
    state: State = field(repr=False, metadata=INTERNAL)
    study: Study = field(repr=False, metadata=INTERNAL)

    def field(self) -> FieldResult:
        """Solve the field at this moment. The result is like that of `solve_field`, but lists no defects."""
        if not self.study.defects_in_part:
            raise InputError(f"{self.study.name}: a drawing's field is that without its defects; use `solve_field`")
        if self.state.bridge:
            raise InputError(
                "at the end of its life the cavity joins the electrodes, so there is no field; ask earlier"
            )
        return field_of_state(self.study, self.state)


@dataclass(frozen=True, kw_only=True)
class GrowthPath(Result):
    """The growth of a study's defects, as `grow` gives it.

    Parameters
    ----------
    title : str
        That of the study.
    outcome : str
        "fails", "no_inception" or "below_threshold".
    life_s : float
        The time to failure. A life that never ends is infinite.
    life_error_s : float
        Its numerical error.
    converged : bool
        Whether that error meets the tolerance.
    events : tuple
        The discharges, contacts and the failure, in order.
    warnings : tuple of str
        What to know before you use the life.
    inputs : dict
        The study, with every default resolved.
    growth : object
        The record of the growth, for the methods of this class.
    study : object
        The checked study, for the methods of this class.

    Examples
    --------
    >>> list(fa.grow("epr-void").to_frame(library="dict"))[:2]
    ['time [s]', 'defect']
    """

    kind = "grow"

    title: str
    outcome: Outcome
    life_s: float
    life_error_s: float
    converged: bool
    events: tuple[Event, ...]
    warnings: tuple[str, ...]
    inputs: dict[str, Any]
    growth: GrowthResult = field(repr=False, metadata=INTERNAL)
    study: Study = field(repr=False, metadata=INTERNAL)

    def _outline(self, state: State, index: int) -> Array:
        shape, drawing = state.parts[index].shape, self.study.case.specimen
        if isinstance(state.specimen, Tube) and isinstance(drawing, Drawing):
            points = drawing.insulation.as_drawn(state.specimen.outline(shape))
            return np.column_stack([points.real, points.imag])
        wall = shape.wall()
        return np.column_stack(self.study.case.frame.to_study(wall.real, wall.imag))

    def at(self, time: Any) -> Moment:
        """Read the growth at one time. This needs no solve.

        Parameters
        ----------
        time : float or quantity
            From the start of service: a number of seconds, or text such as "3 years".

        Returns
        -------
        Moment
            With `time_s`, `remaining_life_s`, `length_mm` of the longest cavity, and `outlines_mm`, which holds each
            defect's points as (point, 2). Its `field()` solves the field.

        Examples
        --------
        >>> round(fa.grow("epr-void").at("5 years").length_mm, 1)
        1.3
        """
        with within("`time=`"):
            is_number = isinstance(time, int | float | np.number)
            seconds = float(time) if is_number else parse_quantity(as_text(time), "s")
            if not 0 <= seconds <= self.life_s * (1 + 1e-12) or math.isinf(seconds):
                life = f"the life of {rough_time(self.life_s, 4)}" if self.life_s < math.inf else "any finite time"
                raise InputError(f"{number(seconds)} s lies outside the growth; give a time from 0 to {life}")
        path = self.growth.trajectory
        state = path.state_at(seconds)
        outlines = tuple(self._outline(state, index) for index in np.argsort(path.case.frame.numbers).tolist())
        length = max(state.extent(index) for index, part in enumerate(state.parts) if part.grows)
        return Moment(seconds, max(self.life_s - seconds, 0.0), length, outlines, state, self.study)

    def animate(self, path: str | Path, frames: int = 40) -> Path:
        """Write a film of the growth, with one colour scale and a clock.

        Parameters
        ----------
        path : str or Path
            A GIF file.
        frames : int, default 40
            From 2 to 500. Each is a solve.

        Returns
        -------
        Path

        Examples
        --------
        >>> fa.grow("epr-void").animate("growth.gif", frames=2).name
        'growth.gif'
        """
        written: Path = self._present("animate", Path(path), frames)
        return written


def grow(study: StudyLike, overrides: Mapping[str, Any] | None = None, *, progress: Progress = quiet) -> GrowthPath:
    """Grow a study's defects until the insulation fails, and keep the whole path.

    Parameters
    ----------
    study : str, Path, mapping or Study
        A study file, a bundled name, a mapping of the file's keys, or what `load_study` gave.
    overrides : mapping, optional
        Single keys to set, as for `load_study`.
    progress : callable, optional
        Called with the task in hand and the fraction of it that is done.

    Returns
    -------
    GrowthPath
        With `life_s`, `at(time)`, `to_frame()`, `plot()` and `animate(path)`. It gives no decision; `run` does. In a
        drawing it is the growth on the field line that fails first.

    Examples
    --------
    >>> path = fa.grow("epr-void")
    >>> round(path.at(path.life_s / 4).remaining_life_s / path.life_s, 2)
    0.75
    """
    study = load_study(study, overrides)
    with gmsh_session():
        lives = compute_lives(study.growth_alone(), progress)
        warnings = (*study.notes, *notes.warnings(lives.study, lives, lives.defects))
    growth = lives.needed_growth()
    return GrowthPath(
        title=study.title,
        outcome=growth.outcome,
        life_s=growth.life_s,
        life_error_s=growth.life_error_s,
        converged=growth.converged,
        events=growth.events,
        warnings=tuple(dict.fromkeys(warnings)),
        inputs=study.inputs(),
        growth=growth,
        study=study,
    )
