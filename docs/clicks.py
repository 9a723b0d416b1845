"""Writes the pictures of the tutorial on drawings, by clicking through it in a browser. Run it from the checkout."""

import io
import sys
import tempfile
from pathlib import Path

from PIL import Image

import fem_ageing as fa

HERE = Path(__file__).parent


def keep(picture: bytes, name: str) -> None:
    Image.open(io.BytesIO(picture)).convert("RGB").quantize(dither=Image.Dither.NONE).save(HERE / f"gallery/{name}.png")


def main() -> None:
    sys.path.insert(0, str(HERE.parent))
    from benchmarks.clicking import opened

    with tempfile.TemporaryDirectory() as folder:
        fa.save(fa.regions(HERE.parent / "studies/sleeve-sheet.dxf"), folder)
        with opened(Path(folder, "regions.html")) as user:
            user.page.add_style_tag(content="#study { visibility: hidden }")  # it holds a path of this computer
            keep(user.page.screenshot(), "regions-opened")
            user.click("Zoom in")
            user.click(None, (120, 133))
            user.click("Add a material", (120, 150))
            user.page.get_by_label("Name").last.fill("rubber")
            user.page.get_by_label("Preset").last.select_option("epr")
            user.click("Live", (120, 125))
            user.click("Earth", (150, 142), (120, 160))
            user.page.select_option("#symmetry", "axial")
            user.click("Click a straight line", (120, 120))
            keep(user.page.screenshot(), "regions-named")
            user.save(Path(folder, "sleeve.toml"))
        fa.solve_field(Path(folder, "sleeve.toml")).plot()[1].savefig(
            picture := io.BytesIO(), dpi=110, bbox_inches="tight"
        )
        keep(picture.getvalue(), "regions-field")


if __name__ == "__main__":
    main()
