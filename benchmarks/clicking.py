"""Drives the page of `regions` in a browser, for the tests and for the manual's pictures."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

BROWSER = os.environ.get("FEM_AGEING_BROWSER") or shutil.which("chromium") or shutil.which("google-chrome")
_ON_SCREEN = """point => {
    const at = new DOMPoint(...toSheet(point)).matrixTransform(sheet.getScreenCTM());
    return [at.x, at.y];
}"""


class Clicker:
    def __init__(self, page: Any) -> None:
        self.page = page

    def on_screen(self, point: tuple[float, float]) -> list[float]:
        return list(self.page.evaluate(_ON_SCREEN, list(point)))

    def click(self, button: str | None, *points: tuple[float, float]) -> None:
        """A button by its text, and then points of the drawing."""
        if button:
            self.page.get_by_role("button", name=button, exact=True).last.click()
        for point in points:
            self.page.mouse.click(*self.on_screen(point))

    def drag(self, button: str | None, start: tuple[float, float], end: tuple[float, float]) -> None:
        self.click(button)
        self.page.mouse.move(*self.on_screen(start))
        self.page.mouse.down()
        self.page.mouse.move(*self.on_screen(end), steps=3)
        self.page.mouse.up()

    def save(self, path: Path) -> Path:
        with self.page.expect_download() as download:
            self.click("Save the study")
        download.value.save_as(path)
        return path


@contextmanager
def opened(path: Path) -> Iterator[Clicker]:
    """A script's error, a dialog or a request to the network raises at the end."""
    from playwright.sync_api import sync_playwright

    faults: list[object] = []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=BROWSER, args=["--disable-quic"])
        page = browser.new_page(viewport={"width": 1200, "height": 720})
        page.on("pageerror", lambda error: faults.append(error))
        page.on("dialog", lambda dialog: faults.append(dialog.message) or dialog.dismiss())
        page.on("request", lambda request: request.url.startswith(("file:", "blob:")) or faults.append(request.url))
        page.goto(path.resolve().as_uri())
        yield Clicker(page)
        browser.close()
    if faults:
        raise RuntimeError(faults)
