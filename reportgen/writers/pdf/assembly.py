"""Lays out the pages, finds the room left for tables and draws the tables into it."""

from collections import Counter
from io import BytesIO
from itertools import accumulate, pairwise
from pathlib import Path
from typing import Any

import weasyprint
from pypdf import PdfReader, PdfWriter
from pypdf.generic import DecodedStreamObject

from reportgen.document.tree import Document, Table
from reportgen.writers.layout.flow import Flow, paginate, row_slabs
from reportgen.writers.layout.parts import Part, split_into_parts
from reportgen.writers.pdf.markup import Markup, anchor, rows_anchor
from reportgen.writers.pdf.painter import Fragment, paint_pages
from reportgen.writers.pdf.renderer import Renderer
from reportgen.writers.pdf.stylesheet import PX, read_stylesheet
from reportgen.writers.templating import field_values, file_title


def assemble(document: Document, path: Path, overrides: Path | None) -> dict[str, int]:
    fields = field_values(document)
    renderer = Renderer(fields, overrides)
    look, palette = read_stylesheet(renderer)
    flow = Flow(document, look)
    parts = split_into_parts(flow)
    markup = Markup(flow, renderer.fetcher.pictures)
    for part in parts:
        _break_long_table(part, markup, renderer)
    rendered = renderer.render("".join(map(markup.part, parts)))
    rendered.metadata.title = file_title(fields)
    found = {name: number for number, page in enumerate(rendered.pages, 1) for name in page.anchors}
    fragments = {index: _take_fragments(page, flow) for index, page in enumerate(rendered.pages)}
    fragments = {index: on_page for index, on_page in fragments.items() if on_page}
    text = BytesIO(rendered.write_pdf())
    renderer.check_resources(renderer.html)
    del rendered
    _merge(text, paint_pages(list(fragments.values()), palette), list(fragments), path)
    names = {label: anchor(flow.outline.serial(b)) for label, b in flow.outline.labelled.items()}
    return {label: found[name] for label, name in names.items() if name in found}


def _break_long_table(part: Part, markup: Markup, renderer: Renderer) -> None:
    """Gives WeasyPrint a box per page instead of one per row, once the table's start is known."""
    flow = markup.flow
    for index, block in enumerate(part.blocks):
        if not (isinstance(block, Table) and flow.table(block).is_long):
            continue
        serial = flow.outline.serial(block)
        start = markup.part(Part(part.blocks[: index + 1], part.landscape))
        page_top = '<div id="top" style="position:absolute;top:0"></div></section>'
        pages = renderer.render(start.replace("</section>", page_top)).pages
        boxes = {name: box for page in pages for name, box in page.anchors.items()}
        depth = (boxes[rows_anchor(serial, range(1))][1] - boxes["top"][1]) * PX
        slabs = row_slabs(flow.table(block))
        # The sample has shown that the first row fits.
        slabs[0] = slabs[0]._replace(keep=False)
        spots = paginate(slabs, flow.look.area(part.landscape).height - 0.01, depth)
        ends = accumulate(Counter(page for page, _ in spots).values(), initial=0)
        markup.pages_of_rows[serial] = [range(*pair) for pair in pairwise(ends)]


def _take_fragments(page: weasyprint.Page, flow: Flow) -> list[Fragment]:
    """Turns the anchors of rows into fragments; the file has no use for them."""
    fragments: dict[int, Fragment] = {}
    for name in [name for name in page.anchors if name.startswith("rows-")]:
        left, top, _, _ = page.anchors.pop(name)
        serial, start, stop = map(int, name.split("-")[1:])
        if serial in fragments:
            fragments[serial].rows = range(fragments[serial].rows.start, stop)
        elif isinstance(table := flow.outline.targets[serial], Table):
            origin = left * PX, (page.height - top) * PX
            fragments[serial] = Fragment(flow.table(table), range(start, stop), *origin)
    return list(fragments.values())


def _merge(text: BytesIO, tables: BytesIO, indices: list[int], path: Path) -> None:
    """Appends the drawing commands as they are: `merge_page` would parse every one of them."""
    writer = PdfWriter(clone_from=text)
    writer.pdf_header = "%PDF-1.7"
    overlays = PdfReader(tables).pages if indices else []
    for index, overlay in zip(indices, overlays, strict=True):
        page: Any = writer.pages[index]
        source: Any = overlay
        fonts = page["/Resources"]["/Font"]
        for name, font in source["/Resources"]["/Font"].items():
            if name not in fonts:
                fonts[name] = font.clone(writer)
        stream = DecodedStreamObject()
        stream.set_data(
            b"q\n%b\nQ\n%b" % (page["/Contents"].get_data(), source["/Contents"].get_data())
        )
        page.replace_contents(stream.flate_encode(level=3))
    writer.write(path)
