"""Has WeasyPrint lay out the pages, and fills the slots left for tables, formulas and figures."""

from collections import Counter, deque
from dataclasses import replace
from functools import partial
from itertools import accumulate, pairwise
from pathlib import Path

import pydyf

from reportgen.document.tree import Document, Figure, Formula, Table
from reportgen.problems import template_error
from reportgen.resources import TEMPLATES
from reportgen.writers.layout.flow import Flow, paginate, row_slabs
from reportgen.writers.layout.look import Look
from reportgen.writers.layout.outline import Entry
from reportgen.writers.layout.parts import Part, split_into_parts
from reportgen.writers.pdf import objects
from reportgen.writers.pdf.equations import paint_formula
from reportgen.writers.pdf.fonts import Typesetter
from reportgen.writers.pdf.markup import LEADER_HEIGHT, Markup, Owner, anchor, unsplittable_groups
from reportgen.writers.pdf.painter import Fragment, Palette, paint_continuation, paint_table
from reportgen.writers.pdf.renderer import Renderer
from reportgen.writers.pdf.slots import Page, Slots, Spot
from reportgen.writers.pdf.stylesheet import read_stylesheet
from reportgen.writers.templating import field_values

# The groups of rows in the sample, which must be more than any page holds.
_SAMPLE_GROUPS = 120


def assemble(document: Document, path: Path, overrides: Path | None) -> dict[str, int]:
    return _Assembly(document, overrides).write(path)


class _Assembly:
    def __init__(self, document: Document, overrides: Path | None) -> None:
        self._renderer = renderer = Renderer(field_values(document), overrides)
        standard = Look(), Palette()
        look, self._palette = standard if renderer.is_standard else read_stylesheet(renderer)
        self._has_standard_margins = abs(look.portrait.height - Look().portrait.height) < 1
        self._flow = Flow(document, look)
        self._slots = Slots[Owner](renderer.fetcher.pictures)
        self._markup = Markup(self._flow, self._slots, renderer.numbers_contents)
        self._typesetter = Typesetter()
        self._pages: dict[str, int] = {}

    def write(self, path: Path) -> dict[str, int]:
        parts = split_into_parts(self._flow)
        for part in parts:
            for index, block in enumerate(part.blocks):
                if isinstance(block, Table) and self._flow.table(block).is_long:
                    self._break_long_table(block, Part(part.blocks[:index], part.landscape))
        path.write_bytes(self._renderer.write("".join(map(self._markup.part, parts)), self._finish))
        outline = self._flow.outline
        names = {label: anchor(outline.serial(block)) for label, block in outline.labelled.items()}
        return {label: self._pages[name] for label, name in names.items() if name in self._pages}

    def _break_long_table(self, table: Table, lead_in: Part) -> None:
        """Divides a long table's rows into pages, so that WeasyPrint gets a slot per page rather
        than per row. A rendered sample shows how many rows fit on the first page."""
        layout, serial = self._flow.table(table), self._flow.outline.serial(table)
        groups = self._markup.row_groups[serial] = unsplittable_groups(layout)[:_SAMPLE_GROUPS]
        counts: list[int] = []

        def count(pdf: pydyf.PDF) -> None:
            counts.extend(
                sum(spot.owner is table for spot in page.spots) for page in self._slots.pages(pdf)
            )

        sample = replace(lead_in, blocks=[*lead_in.blocks, table])
        self._renderer.write(self._markup.part(sample), count)
        first = groups[next(filter(None, counts), 1) - 1].stop
        slabs = row_slabs(layout)[first:]
        height = self._flow.look.area(lead_in.landscape).height - 0.1
        sizes = Counter(page for page, _ in paginate(slabs, height, slabs[0].repeat)).values()
        ends = accumulate([first, *sizes], initial=0)
        self._markup.row_groups[serial] = [range(*pair) for pair in pairwise(ends)]

    def _finish(self, pdf: pydyf.PDF) -> None:
        self._pages = objects.pages_of_names(pdf)
        unpainted = {serial: deque(groups) for serial, groups in self._markup.row_groups.items()}
        for page in self._slots.pages(pdf):
            page.fill(partial(self._paint, page, self._fragments(page.spots, unpainted)))
        if any(unpainted.values()):
            advice = "Уберите правила, которые скрывают таблицы или делают их прозрачными."
            css, html = self._renderer.css, self._renderer.html
            raise template_error(
                html if css.parent == TEMPLATES else css, "Таблицы не попали на страницы.", advice
            )
        fonts = self._typesetter.embed(pdf)
        for known in objects.resources(pdf, "Font"):
            known.update(fonts)
        # Figures are inserted last, since another process may still be drawing them.
        self._slots.swap(pdf, lambda b: objects.picture(b.png) if isinstance(b, Figure) else None)

    def _fragments(
        self, spots: list[Spot[Owner]], unpainted: dict[int, deque[range]]
    ) -> dict[int, Fragment]:
        """The rows of each table on a page. A table's slots come in the order of its groups."""
        fragments: dict[int, Fragment] = {}
        for spot in spots:
            if isinstance(table := spot.owner, Table):
                rows = unpainted[self._flow.outline.serial(table)].popleft()
                first = Fragment(self._flow.table(table), rows, spot.box.left, spot.box.top)
                fragment = fragments.setdefault(id(table), first)
                fragment.rows = range(fragment.rows.start, rows.stop)
        return fragments

    def _paint(
        self, page: Page[Owner], fragments: dict[int, Fragment], spot: Spot[Owner]
    ) -> str | None:
        block, box = spot.owner, spot.box
        if isinstance(block, Figure):
            return None
        if isinstance(block, Entry):
            line, number = page.link_around(box), self._pages.get(anchor(block.serial))
            ends, size = (box.left, line.left + line.width), round(box.height / LEADER_HEIGHT, 1)
            return self._typesetter.leader(*ends, box.bottom, number, size) if number else ""
        if isinstance(block, Formula):
            picture = replace(self._flow.formula(block), width=box.width, height=box.height)
            return paint_formula(block.latex, picture, box.left, box.bottom, self._typesetter)
        if not (fragment := fragments.pop(id(block), None)):
            return ""
        note = paint_continuation(fragment, self._typesetter) if self._has_standard_margins else ""
        return f"{note}\n{paint_table(fragment, self._palette, self._typesetter)}"
