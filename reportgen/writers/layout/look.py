"""Page geometry and paragraph styles. The defaults are those of the bundled templates."""

from dataclasses import dataclass, field, replace
from typing import Literal

MM = 72 / 25.4
# Single line spacing of Times New Roman, in font sizes.
SINGLE = 1.15
INDENT = 35.45
AFTER_TABLE = 12.0


@dataclass(frozen=True)
class Area:
    """The part of a page inside its margins."""

    width: float
    height: float


@dataclass(frozen=True)
class Style:
    size: float = 14
    spacing: float = 1
    before: float = 0
    after: float = 0
    left: float = 0
    right: float = 0
    first_line: float = 0
    bold: bool = False
    align: Literal["left", "center", "right", "both"] = "left"
    keep_with_next: bool = False

    @property
    def line(self) -> float:
        return self.size * SINGLE * self.spacing

    @property
    def spill(self) -> float:
        """The part of a line's height that is extra spacing under it."""
        return max(self.line - self.size * SINGLE, 0)


_BODY = Style(spacing=1.5, first_line=INDENT, align="both")
_HEADING = Style(before=18, after=12, first_line=INDENT, bold=True, keep_with_next=True)
_TITLE = replace(_HEADING, first_line=0, align="center")
# The width of «где », under whose end the symbols of a formula line up.
_WHERE = 22.6
# No right indent: LibreOffice would lose the page numbers.
_ENTRY = Style(after=4)

# Keyed by the style's name in Word.
STYLES = {
    "Body Text": _BODY,
    "heading 1": _HEADING,
    "heading 2": replace(_HEADING, before=12),
    "heading 3": replace(_HEADING, before=12, after=6),
    "Heading Unnumbered": _TITLE,
    "TOC Heading": _TITLE,
    "toc 1": _ENTRY,
    "toc 2": replace(_ENTRY, left=14),
    "toc 3": replace(_ENTRY, left=28),
    "table of figures": _ENTRY,
    "List Bullet": _BODY,
    "List Number": _BODY,
    "List Compact": replace(_BODY, spacing=1, after=6),
    "Formula": Style(align="center"),
    "Formula Legend": replace(_BODY, left=_WHERE, first_line=-_WHERE),
    "Formula Legend Next": replace(_BODY, left=_WHERE, first_line=0),
    "Table Caption": Style(before=12, after=6, keep_with_next=True),
    "Table Text": Style(size=12),
    "Table Heading": Style(size=12, align="center"),
    "Table Note": Style(size=12, before=6, after=12, first_line=INDENT, align="both"),
    "Figure": Style(before=12, align="center", keep_with_next=True),
    "Figure Caption": Style(before=6, after=12, align="center"),
}
PARAGRAPH_STYLES = {
    "body": "Body Text",
    "legend": "Formula Legend",
    "legend-next": "Formula Legend Next",
    "note": "Table Note",
}


@dataclass(frozen=True)
class Look:
    """The text areas and paragraph styles of a document. `stretch` is how much wider than Times New
    Roman its font may be."""

    portrait: Area = Area(467.75, 728.5)
    landscape: Area = Area(728.5, 453.55)
    styles: dict[str, Style] = field(default_factory=STYLES.copy)
    stretch: float = 1

    def area(self, landscape: bool) -> Area:
        return self.landscape if landscape else self.portrait
