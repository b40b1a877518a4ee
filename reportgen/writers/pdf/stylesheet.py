"""What pdf.css says of the pages and the tables, learnt by rendering a sample."""

from dataclasses import replace
from typing import Any

from reportgen.writers.layout.look import STYLES, Area, Look
from reportgen.writers.pdf.painter import Colour, Palette
from reportgen.writers.pdf.renderer import Renderer

# Points in a CSS pixel.
PX = 0.75
# Word lets the spacing under a page's last line pass the margin. pdf.css makes the page longer
# by as much, and whatever is not a line of text must keep clear of that strip.
SPILL = STYLES["Body Text"].spill
# Links, because WeasyPrint hands back their boxes with the computed styles.
_CELLS = "".join(f'<a href="#{name}" class="{name}">0</a>' for name in ("cell", "header", "marked"))
_SAMPLE = "".join(
    f'<section class="part {kind}"><div id="{kind}" style="position:absolute;top:0;bottom:0;'
    f'left:0;right:0"></div><div class="table">{_CELLS}</div></section>'
    for kind in ("portrait", "landscape")
)


def read_stylesheet(renderer: Renderer) -> tuple[Look, Palette]:
    pages = renderer.render(_SAMPLE).pages
    boxes = {name: box for page in pages for name, box in page.anchors.items()}
    styles = {target: box.style for page in pages for _, target, _, box in page.links}

    def area(name: str) -> Area:
        left, top, right, bottom = boxes[name]
        return Area((right - left) * PX, (bottom - top) * PX - SPILL)

    size, bold = round(styles["cell"]["font_size"] * PX, 1), styles["header"]["font_weight"] > 500
    tables = {
        "Table Text": replace(STYLES["Table Text"], size=size),
        "Table Heading": replace(STYLES["Table Heading"], bold=bold),
    }
    fills = (_colour(styles[name]["background_color"]) for name in ("header", "marked"))
    palette = Palette(_colour(styles["cell"]["color"]), *fills)
    return Look(area("portrait"), area("landscape"), STYLES | tables), palette


def _colour(colour: Any) -> Colour:
    """As it looks on white paper."""
    return tuple(1 - colour.alpha * (1 - part) for part in colour.to("srgb").coordinates)
