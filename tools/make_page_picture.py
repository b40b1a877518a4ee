"""Make docs/page.png: the showcase on the step «Результаты». Needs a Chromium.

.venv/bin/python tools/make_page_picture.py
"""

import io
import tempfile
from pathlib import Path

from page_driver import ROOT, SCREEN, browser, served
from PIL import Image, ImageOps


def main() -> None:
    with tempfile.TemporaryDirectory() as home, served(Path(home)) as client, browser() as chromium:
        client.workspace("example", name="town-2025")
        weakest = min(client.project("results")["houses"], key=lambda house: house["probability"])
        page = chromium.new_page(viewport=SCREEN)
        page.goto(f"{client.address}#results")
        page.locator("[data-drawn]").wait_for()
        page.get_by_label("Поиск").fill(weakest["name"])
        page.keyboard.press("Enter")
        page.locator(".details h2").wait_for()
        page.get_by_role("button", name="Вся сеть").click()
        page.get_by_role("heading", name="Результаты").click()
        picture = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
    ImageOps.expand(picture, 1, "#c5cdd6").save(ROOT / "docs" / "page.png", optimize=True)


if __name__ == "__main__":
    main()
