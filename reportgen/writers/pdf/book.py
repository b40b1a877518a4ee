"""Builds a PDF without WeasyPrint: A4 pages with the standard margins, links and bookmarks."""

from collections.abc import Callable
from pathlib import Path

import pydyf

from reportgen.writers.layout import text
from reportgen.writers.layout.look import MM, Look
from reportgen.writers.pdf.fonts import Typesetter
from reportgen.writers.pdf.objects import add, packed

_SHORT_SIDE, _LONG_SIDE = 210 * MM, 297 * MM
_MARGIN, _BINDING_MARGIN = 20 * MM, 30 * MM


class Sheet:
    """One page and its drawing commands. `left`, `right` and `top` are the edges of the text area,
    in points from the page's lower left corner."""

    def __init__(self, number: int, landscape: bool, typesetter: Typesetter) -> None:
        self.number, self.typesetter = number, typesetter
        self.area = Look().area(landscape)
        width, self.height = (_LONG_SIDE, _SHORT_SIDE) if landscape else (_SHORT_SIDE, _LONG_SIDE)
        self.left = _MARGIN if landscape else _BINDING_MARGIN
        self.right = self.left + self.area.width
        self.top = self.height - (_BINDING_MARGIN if landscape else _MARGIN)
        self.commands: list[str] = []
        self.links = pydyf.Array()
        size = pydyf.Array([0, 0, width, self.height])
        self.page = pydyf.Dictionary({"Type": "/Page", "MediaBox": size, "Annots": self.links})

    def write(
        self,
        line: text.Content,
        baseline: float,
        size: float,
        bold: bool = False,
        align: str = "left",
        indent: float = 0,
    ) -> float:
        """Shows a line between the margins, and returns where it ends."""
        width = text.width(line, bold) * size
        spare = self.area.width - indent - width
        x = self.left + indent + text.SHARE_AT_LEFT.get(align, 0) * spare
        spaces = sum(run.text.count(" ") for run in text.as_runs(line)) * (align == "both")
        gap = spare / spaces if spaces else 0
        self.commands.append(self.typesetter.at(x, baseline, line, size, bold, gap))
        return x + width + gap * spaces

    def link(self, target: int, bottom: float, top: float) -> None:
        entries = {
            "Subtype": "/Link",
            "Rect": pydyf.Array([self.left, bottom, self.right, top]),
            "Border": pydyf.Array([0, 0, 0]),
            "Dest": f"/block-{target}",
        }
        self.links.append(pydyf.Dictionary(entries))

    def view(self, top: float) -> pydyf.Array:
        return pydyf.Array([self.page.reference, "/XYZ", 0, top, "null"])


class Book:
    def __init__(self) -> None:
        self.pdf = pydyf.PDF()
        self._typesetter = Typesetter()
        self._sheets: list[Sheet] = []
        self._pictures: dict[str, Callable[[], pydyf.Stream]] = {}
        self._targets = pydyf.Dictionary()
        self._resources = pydyf.Dictionary()
        add(self.pdf, self._resources)
        # The bookmarks from the root to the latest one, each with its level.
        self._branch = [(0, pydyf.Dictionary({"Count": 0}))]
        outlines = add(self.pdf, self._branch[0][1])
        self.pdf.catalog.update(Lang=pydyf.String("ru"), Outlines=outlines)

    def new_sheet(self, landscape: bool) -> Sheet:
        if self._sheets:
            self._close(self._sheets[-1])
        sheet = Sheet(len(self._sheets) + 1, landscape, self._typesetter)
        sheet.page.update(Parent=self.pdf.pages.reference, Resources=self._resources.reference)
        self.pdf.add_page(sheet.page)
        self._sheets.append(sheet)
        return sheet

    def picture(self, make: Callable[[], pydyf.Stream]) -> str:
        """Registers a picture and returns its resource name. `make` is called only on saving,
        because another process may still be drawing it."""
        self._pictures[name := f"Picture{len(self._pictures)}"] = make
        return name

    def target(self, serial: int, sheet: Sheet, top: float) -> None:
        self._targets[f"block-{serial}"] = sheet.view(top)

    def bookmark(self, level: int, title: str, sheet: Sheet, top: float) -> None:
        mark = pydyf.Dictionary({"Title": pydyf.String(title), "Dest": sheet.view(top), "Count": 0})
        reference = add(self.pdf, mark)
        while self._branch[-1][0] >= level:
            previous = self._branch.pop()[1]
            if self._branch[-1][0] < level:
                previous["Next"], mark["Prev"] = reference, previous.reference
        parent = self._branch[-1][1]
        parent.setdefault("First", reference)
        parent["Last"], mark["Parent"] = reference, parent.reference
        for _, ancestor in self._branch:
            ancestor["Count"] += 1
        self._branch.append((level, mark))

    def save(self, path: Path) -> None:
        self._close(self._sheets[-1])
        self._resources["Font"] = pydyf.Dictionary(self._typesetter.embed(self.pdf))
        pictures = {name: add(self.pdf, make()) for name, make in self._pictures.items()}
        self._resources["XObject"] = pydyf.Dictionary(pictures)
        self.pdf.catalog["Dests"] = add(self.pdf, self._targets)
        with path.open("wb") as file:
            self.pdf.write(file, compress=True)

    def _close(self, sheet: Sheet) -> None:
        sheet.page["Contents"] = add(self.pdf, packed("\n".join(sheet.commands).encode()))
        sheet.commands.clear()
