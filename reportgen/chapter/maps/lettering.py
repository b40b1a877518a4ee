"""Text measured and wrapped before it is drawn, so that its place can be chosen."""

import re
from dataclasses import dataclass
from functools import lru_cache

from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from reportgen.chapter.figures.canvas import MM_PER_INCH

LINE_SPACING = 1.1
_MM_PER_POINT = MM_PER_INCH / 72
_MOST_LINES = 6
_BEFORE_A_NAME = re.compile(r"(\b(?:[гдпс]|ул|пер|пос|пр|мкр|корп)\.|№) ")


@dataclass(frozen=True)
class Caption:
    text: str
    size_pt: float
    bold: bool
    width: float
    height: float


def caption(text: str, width_mm: float, size_pt: float, *, bold: bool = False) -> Caption:
    """Wrap text to a width and measure it. Text of more than six lines is cut short."""

    def width(line: str) -> float:
        # The margin covers kerning and hinting, which a sum of letters leaves out.
        return 1.03 * size_pt * _MM_PER_POINT * sum(_advance(letter, bold) for letter in line)

    lines = []
    for paragraph in _BEFORE_A_NAME.sub("\\1\u00a0", text).split("\n"):
        line = ""
        for letter in paragraph.replace("\t", " ").replace("\r", ""):
            if letter != " " and line and width(line + letter) > width_mm:
                head, _, tail = line.rpartition(" ")
                lines.append(head or line)
                line = tail if head else ""
            line += letter
        lines.append(line)
    if len(lines) > _MOST_LINES:
        lines[_MOST_LINES - 1 :] = [lines[_MOST_LINES - 1][:-2] + "…"]
    height = len(lines) * 1.15 * size_pt * _MM_PER_POINT
    return Caption("\n".join(lines), size_pt, bold, max(map(width, lines)), height)


@lru_cache(maxsize=1024)
def _advance(letter: str, bold: bool) -> float:
    """The letter's width with its side bearings, as a share of the font size."""
    font = FontProperties(size=100, weight="bold" if bold else "normal")
    with_letter, without = (
        text_to_path.get_text_width_height_descent(text, font, ismath=False)[0]
        for text in (f"|{letter}|", "||")
    )
    return (with_letter - without) / 100
