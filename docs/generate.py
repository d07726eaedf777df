"""Brings the manual's key tables and pictures up to date: `make docs`. The pictures need Chromium on PATH.

A page that shows `images/NAME.png` gets the mechanism, or else the drawing, from the report of the template NAME.
"""

import io
import re
import shutil
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import Page, sync_playwright

import mechcad
from docs.keys import with_keys
from mechcad.catalogue import templates

DOCS = Path(__file__).resolve().parent
PAGES = [DOCS.parent / "README.md", *sorted(DOCS.glob("*.md"))]
_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
_STILL = """
#picture, .drawings svg { width: 720px !important; height: 480px !important; max-height: none !important }
button, .overlays { visibility: hidden }
"""


def picture(template: str, tab: Page) -> None:
    result = mechcad.load(template).build()
    with tempfile.TemporaryDirectory() as folder:
        result.export(folder, ["html"])
        tab.goto(Path(folder, "report.html").as_uri())
        tab.add_style_tag(content=_STILL)
        if result.parts:
            tab.locator("#slider").evaluate("slider => { slider.value = Math.round(0.36 * slider.max) }")
            tab.locator("#slider").dispatch_event("input")
        shown = tab.locator("#picture" if result.parts else ".drawings svg").first
        shot = Image.open(io.BytesIO(shown.screenshot()))
    shot.convert("RGB").quantize(128).save(DOCS / "images" / f"{template}.png", optimize=True)


def main() -> None:
    shown = set()
    for page in PAGES:
        text = with_keys(page.read_text("utf-8"))
        page.write_text(text, "utf-8", newline="\n")
        shown |= set(re.findall(r"images/([\w-]+)\.png", text))
    (DOCS / "images").mkdir(exist_ok=True)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=_QUIET)
        tab = browser.new_page(viewport={"width": 1400, "height": 900})
        for template in sorted(shown & set(templates())):
            picture(template, tab)


if __name__ == "__main__":
    main()
