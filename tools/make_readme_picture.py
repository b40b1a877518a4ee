"""Make docs/pages.png from a built showcase chapter. Needs poppler's pdftoppm.

python run.py build inputs/town-2025
python tools/make_readme_picture.py
"""

import io
import subprocess
from pathlib import Path

from PIL import Image, ImageOps
from pypdf import PdfReader

ROOT = Path(__file__).resolve().parent.parent
CHAPTER = ROOT / "output" / "town-2025" / "chapter.pdf"
# Each page is the first one after the contents that holds its phrase.
FIRST_PAGE = 4
PHRASES = (
    "Основные выводы",
    "Надежность теплоснабжения потребителей",
    "Места работ первой очереди",
)
GAP = 10


def page_image(number: int) -> Image.Image:
    command = ["pdftoppm", "-png", "-r", "64", "-f", str(number), "-l", str(number), str(CHAPTER)]
    return ImageOps.expand(Image.open(io.BytesIO(subprocess.check_output(command))), 1, "grey")


def main() -> None:
    texts = [" ".join(page.extract_text().split()) for page in PdfReader(CHAPTER).pages]
    body = list(enumerate(texts, 1))[FIRST_PAGE - 1 :]
    numbers = [min(n for n, text in body if phrase in text) for phrase in PHRASES]
    pages = [page_image(number) for number in numbers]
    step = pages[0].width + GAP
    sheet = Image.new("RGB", (step * len(pages) - GAP, pages[0].height), "white")
    for position, page in enumerate(pages):
        sheet.paste(page, (position * step, 0))
    sheet.quantize(128).save(ROOT / "docs" / "pages.png", optimize=True)


if __name__ == "__main__":
    main()
