"""Finds the page sizes, table font and colours that a firm's pdf.css sets, by rendering a
sample."""

import re
from dataclasses import replace

import pydyf

from reportgen.writers.layout.look import STYLES, Area, Look
from reportgen.writers.pdf.painter import Colour, Palette
from reportgen.writers.pdf.renderer import Renderer
from reportgen.writers.pdf.slots import Box, Slots

# Word lets the spacing under a page's last line pass the margin. pdf.css makes the page longer
# by as much, and whatever is not a line of text must keep clear of that strip.
SPILL = STYLES["Body Text"].spill
_FILL = re.compile(rb"([\d.]+)\s+([\d.]+)\s+([\d.]+)\s+rg(?!\S)")
_ALPHA = re.compile(rb"/a([\d.]+)\s+gs")
_WHITE = (1.0, 1.0, 1.0)


def read_stylesheet(renderer: Renderer) -> tuple[Look, Palette]:
    slots = Slots[str](renderer.fetcher.pictures)
    boxes: dict[str, Box] = {}
    painted: dict[str, bytes] = {}

    def read(pdf: pydyf.PDF) -> None:
        for page in slots.pages(pdf):
            start = 0
            for spot in page.spots:
                boxes[spot.owner] = spot.box
                painted[spot.owner], start = page.content[start : spot.span[0]], spot.span[1]

    def area(name: str) -> Area:
        return Area(round(boxes[name].width, 2), round(boxes[name].height - SPILL, 2))

    renderer.write(_sample(slots), read)
    widths = {name: boxes[f"{name} end"].left - boxes[name].left for name in ("own", "plain")}
    tables = {
        "Table Text": replace(STYLES["Table Text"], size=round(boxes["em"].height, 1)),
        "Table Heading": replace(
            STYLES["Table Heading"], bold=widths["own"] > widths["plain"] + 0.1
        ),
    }
    palette = Palette(*(_colour(painted[name]) for name in ("cell", "header", "marked")))
    return Look(area("portrait"), area("landscape"), STYLES | tables), palette


def _sample(slots: Slots[str]) -> str:
    def slot(name: str, style: str = "") -> str:
        return f'<embed src="{slots.address(name)}" style="width:1pt;height:1pt;{style}">'

    def cell(kind: str, style: str, content: str) -> str:
        return f'<div><span class="{kind}" style="{style}">{content}</span></div>'

    def letters(name: str, style: str) -> str:
        return cell("header", style, f"{slot(name)}ЖЖЖ{slot(f'{name} end')}")

    # Each colour is painted between the slot before it and its own.
    cells = (
        letters("own", "")
        + letters("plain", "font-weight:normal")
        + cell("cell", "", slot("em", "height:1em"))
        + cell("cell", "background-color:currentColor", slot("cell"))
        + "".join(cell(kind, "", slot(kind)) for kind in ("header", "marked"))
    )
    whole = "position:absolute;top:0;left:0;width:100%;height:100%"
    return "".join(
        f'<section class="part {kind}">{slot(kind, whole)}<div class="table">{cells}</div>'
        "</section>"
        for kind in ("portrait", "landscape")
    )


def _colour(commands: bytes) -> Colour:
    """The fill that these commands set, as it looks on white paper."""
    if not (fill := _FILL.search(commands)):
        return _WHITE
    alpha = min(map(float, _ALPHA.findall(commands)), default=1)
    return tuple(round(1 - alpha * (1 - float(part)), 3) for part in fill.groups())
