"""The page and the table of `grow`, and the pictures of a growth that `run` shows too."""

import math
from collections.abc import Iterator
from functools import partial

from fem_ageing.analyses.grow import GrowthPath
from fem_ageing.analyses.lives.growth import GrowthResult
from fem_ageing.foundation.rounding import not_converged, rough_time
from fem_ageing.output import history
from fem_ageing.output.page import Block, Grid, Page, Plot, Rows, life
from fem_ageing.output.plots import lives
from fem_ageing.reading.study.study import Study

_EVENTS = {
    "discharge": "{} discharges",
    "conductor": "{} touches the {live}",
    "screen": "{} touches the {earth}",
    "merge": "{} merge",
    "interface": "{} crosses an interface",
    "stall": "{} stops, below the law's threshold",
    "surface": "{} has broken through to the surface",
    "failure": "the {noun} fails, bridged by {}",
}


def event_table(study: Study, growth: GrowthResult, *, brief: bool) -> Grid:
    words, rows = growth.trajectory.case.specimen.words, []
    for event in growth.events:
        time = "never" if math.isinf(event.time_s) else rough_time(event.time_s)
        which = " and ".join(f"defect {index}" for index in event.defects)
        which = "the channel" if study.specimen_kind == "needle" else which
        rows.append((time, _EVENTS[event.kind].format(which, **words._asdict())))
    return Grid((f"Time{not_converged(growth.missed_error)}", "Event"), rows, brief=brief)


def growth_plots(study: Study, growth: GrowthResult) -> Iterator[Plot]:
    path = growth.trajectory
    if not path.stages:
        return
    if study.defects_in_part:
        moments = "at each tenth of the life" if 0 < path.life < math.inf else "at the start"
        caption = f"The cavity {moments}, and dashed at its end; and its length against time."
        yield Plot(caption, partial(lives.growth, path=path, with_outlines=True), 3.3)
    else:
        yield Plot("The cavity's length against time.", partial(lives.growth, path=path, with_outlines=False), 2.6)
    yield Plot("The field at each tip along its path.", partial(lives.tip_fields, path=path), 2.6)


def page(result: GrowthPath) -> Page:
    headline = (
        f"Life by growth: {life(result.life_s, result.life_error_s)}{'' if result.converged else ', not converged'}."
    )
    if math.isinf(result.life_s):
        headline = "The cavity stops growing." if result.growth.trajectory.stages else "No void discharges."
    blocks: list[Block] = [
        event_table(result.study, result.growth, brief=True),
        *growth_plots(result.study, result.growth),
    ]
    return Page(result.title, headline, [("Growth", blocks if result.events else [])], result.warnings, result.inputs)


def tables(result: GrowthPath) -> dict[str, Rows]:
    return {"history": (history.HEADER, history.rows(result.growth.trajectory))}
