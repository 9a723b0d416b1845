"""Writes gallery.md and its pictures from the bundled studies."""

import io
from pathlib import Path

from PIL import Image

import fem_ageing as fa

HERE = Path(__file__).parent
LARGE_VOID = {"defects.0.radius": "0.5 mm", "defects.0.position": "6 mm"}
PICTURES = {
    "cable": ("A void on the conductor", "The field over", "solve_field", "epr-void", LARGE_VOID),
    "growth-field": ("A sphere grows through the wall", "The field close", "run", "sphere"),
    "growth": ("Its outline at each tenth of the life", "The cavity at each", "run", "sphere"),
    "pulses": ("What a meter sees of a void", "Void 0", "run", "discharging-void"),
    "diagnosis": ("The voids that could explain a reading", "All the voids", "diagnose", "discharging-void"),
    "routine-test": ("Which voids escape a routine test", "What the test", "run", "routine-test"),
    "risk": ("The risk from a population of voids", "The probability", "run", "void-population"),
    "joint": ("The field in a joint, from a DXF file", "The field", "solve_field", "joint"),
    "three-core": ("A three-core cable", "The field", "solve_field", "three-core"),
    "termination": ("A termination in air, with a grading tube", "The field", "solve_field", "termination"),
    "belted-cable": ("A belted cable on three phases", "The field", "solve_field", "belted-cable"),
    "dc-joint": ("A loaded DC joint", "The field", "solve_field", "dc-joint"),
    "joint-void": ("A void grows through a joint", "The defects in", "run", "joint-void"),
    "three-core-void": ("A void at the worst place in a three-core cable", "The defects in", "run", "three-core-void"),
    "needle": ("A channel grows from a needle", "The field close", "run", "needle"),
    "dc": ("A loaded DC cable turns its field inside out", "The insulation", "run", "dc-cable"),
    "life-lines": ("A life law through Cao's films", "", "fit", "cao-epr-films", "crine"),
    "trend": ("The inception voltage of ageing cables", "The diagnostic", "trend", "cao-inception"),
    "convergence": ("The life converges with the mesh and the step", "The error of the life", "converge", "epr-void"),
}
"""For each file: its heading, how its caption starts, and the call that makes it."""
OPTIONS = {"diagnosis": {"inception": "13.8 kV", "charge": "22 pC"}}


def main() -> None:
    lines = [
        "# Gallery",
        "",
        "Each picture is one of those that the report shows, or that `plot()` gives, for a bundled example.",
    ]
    (HERE / "gallery").mkdir(exist_ok=True)
    fa.grow("traced-void").animate(HERE / "gallery/growth.gif")
    lines += ["", "## A traced void grows", "", "![A traced void grows](gallery/growth.gif)", ""]
    lines.append('From `fa.grow("traced-void").animate("growth.gif")`.')
    for name, (heading, caption, function, *arguments) in PICTURES.items():
        options = OPTIONS.get(name, {})
        figures = getattr(fa, function)(*arguments, **options).plot()
        figure = next(each for each in figures if each.get_label().startswith(caption))
        figure.savefig(picture := io.BytesIO(), dpi=110, bbox_inches="tight")
        Image.open(picture).convert("RGB").quantize(dither=Image.Dither.NONE).save(HERE / f"gallery/{name}.png")
        written = [*map(repr, arguments), *(f"{key}={value!r}" for key, value in options.items())]
        call = f"fa.{function}({', '.join(written)})".replace("'", '"')
        lines += [
            "",
            f"## {heading}",
            "",
            f"![{heading}](gallery/{name}.png)",
            "",
            f"{figure.get_label()} From `{call}`.",
        ]
    (HERE / "gallery.md").write_text("\n".join(lines) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
