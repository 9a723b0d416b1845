"""The page of `water-tree`."""

from pathlib import Path
from typing import Any

from fem_ageing.analyses.fits.water_tree import WaterTreeFit
from fem_ageing.foundation.citations import CRINE
from fem_ageing.foundation.rounding import number
from fem_ageing.output.page import Facts, Notes, Page, Plot, Rows, Section, limits
from fem_ageing.output.pages.reading import how_read
from fem_ageing.output.plots import plain_log_ticks


def page(result: WaterTreeFit) -> Page:
    def draw(figure: Any) -> None:
        axes, ends = figure.subplots(), [min(result.fitted_mm) / 1.2, max(result.fitted_mm) * 1.2]
        axes.loglog(result.fitted_mm, result.measured_mm, "o", markersize=4)
        axes.plot(ends, ends, color="grey", linewidth=0.8)
        axes.set(xlabel="fitted length (mm)", ylabel="measured length (mm)")
        plain_log_ticks(axes.xaxis)
        plain_log_ticks(axes.yaxis)

    facts = [
        (f"{result.confidence:.0%} limits", limits(result.constant_limits)),
        ("For a modulus of", f"{number(result.modulus_MPa)} MPa"),
    ]
    facts += [
        (f"Exponent of the {name}", f"{law:.2f} in the law, {low:.2f} to {high:.2f} in the data")
        for name, (law, low, high) in result.exponents.items()
    ]
    sections: list[Section] = [
        ("Fit", [Facts(facts), Plot("Measured against fitted lengths.", draw)]),
        how_read(result.reading),
        ("Law and source", [Notes(["L³ = C ε0 f t^1.5 E² / Y, for one polymer and one liquid.", CRINE])]),
    ]
    return Page(
        Path(result.table).name,
        f'For [water_tree]: constant = "{result.constant:.4e} m^3/s^0.5"',
        sections,
        result.warnings,
    )


def frames(result: WaterTreeFit) -> dict[str, Rows]:
    return {"lengths": (("measured [mm]", "fitted [mm]"), zip(result.measured_mm, result.fitted_mm, strict=True))}
