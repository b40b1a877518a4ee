"""Puts the text into the template and writes the package."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from io import BytesIO, TextIOWrapper
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile

from reportgen.document.tree import Contents, Document
from reportgen.model.findings import Problem
from reportgen.resources import TEMPLATES, find_template, word_template
from reportgen.writers.docx.body import Body, Piece
from reportgen.writers.docx.names import Names
from reportgen.writers.docx.pinning import pin_styles
from reportgen.writers.docx.slot import PLACEHOLDER
from reportgen.writers.docx.template import PageCount, Template
from reportgen.writers.docx.xml import Paragraph
from reportgen.writers.layout.flow import Flow
from reportgen.writers.layout.look import Look
from reportgen.writers.layout.parts import Part, estimate_pages, split_into_parts
from reportgen.writers.templating import field_values


@dataclass(frozen=True)
class WordFile:
    """What is known of a written Word file. `listed` is the page that its contents give for each
    bookmark, and `start` is the bookmark at which the text begins."""

    listed: dict[str, int]
    start: str
    count: PageCount
    notes: list[Problem]

    def printed(self, sheets: Mapping[str, int]) -> dict[str, int]:
        """The page number printed at each listed bookmark, given the sheet that each bookmark is
        on."""
        return {name: self.count.printed(sheets[name], sheets[self.start]) for name in self.listed}


def assemble(
    document: Document,
    path: Path,
    overrides: Path | None,
    pdf_pages: Mapping[str, int] | None = None,
    measured: Mapping[str, int] | None = None,
) -> WordFile:
    """Writes the Word file. The contents take their page numbers from `measured` (found by an
    office suite in this same file, by bookmark), else from `pdf_pages` (by label) if the PDF looks
    the same, else from our estimate."""
    template = Template(word_template(overrides), field_values(document))
    flow, names = Flow(document, template.look()), Names.of(document)
    parts = split_into_parts(flow)
    pages = estimate_pages(flow, parts, template.first_page)
    labelled = flow.outline.labelled.items()
    known = pdf_pages or {}
    given = {flow.outline.serial(block): known[key] for key, block in labelled if key in known}
    # Use the PDF's pages only if the first heading is on the same page in both files.
    if _looks_like_pdf(flow.look, overrides) and given.get(0) in (None, pages.get(0)):
        pages |= given
    lists = (flow.outline.entries(block) for block in flow.blocks if isinstance(block, Contents))
    serials = {names.bookmark("Toc", e.serial): e.serial for entries in lists for e in entries}
    pages |= {serials[name]: page for name, page in (measured or {}).items()}
    pieces = list(_sections(template, Body(template, flow, names, pages), parts))
    pin_styles(template.styles, template.theme)
    _write(template, pieces, path)
    listed = {name: pages[serial] for name, serial in serials.items()}
    return WordFile(listed, names.whole, template.count, template.notes)


def _looks_like_pdf(look: Look, overrides: Path | None) -> bool:
    stylesheet = find_template("pdf.css", overrides).read_bytes()
    standard = stylesheet == (TEMPLATES / "pdf.css").read_bytes()
    return standard and look == Look()


def _sections(template: Template, body: Body, parts: list[Part]) -> Iterator[Piece]:
    """The XML of all the parts, with a section break wherever the orientation changes."""
    new_page, first = template.needs_page_break, True
    yield [body.start]
    for part, following in zip(parts or [Part([])], [*parts[1:], None], strict=True):
        pieces = body.pieces(part)
        if not pieces or (new_page and not isinstance(pieces[0], Paragraph)):
            pieces.insert(0, body.spacer(1))
        if isinstance(pieces[0], Paragraph):
            pieces[0].new_page = new_page
        new_page = following is not None and following.landscape == part.landscape
        if not new_page:
            last = _closing_paragraph(pieces, body)
            section, first = template.section(part.landscape, first), False
            if following is None:
                pieces.append([body.end])
            if following is None and template.ends_file:
                pieces.append([section])
            else:
                last.section = section
        yield from pieces


def _closing_paragraph(pieces: list[Piece], body: Body) -> Paragraph:
    """The paragraph that will carry the section break. If the last piece cannot, a paragraph one
    point high is appended."""
    last = pieces[-1]
    if isinstance(last, Paragraph):
        # LibreOffice cuts a character off the bookmarks in a section's last paragraph.
        if "<w:bookmarkStart" not in last.content:
            return last
        last.spacing = '<w:spacing w:after="0"/>'
    pieces.append(spacer := body.spacer(1))
    return spacer


def _write(template: Template, pieces: list[Piece], path: Path) -> None:
    """Saves the package, streaming the text into it. As a tree of elements, a long table would take
    gigabytes."""
    package = BytesIO()
    template.word.save(package)
    main = template.word.part.partname.membername
    with ZipFile(package) as source, ZipFile(path, "w", ZIP_DEFLATED) as target:
        for name in source.namelist():
            if name != main:
                packing = ZIP_STORED if name.endswith(".png") else ZIP_DEFLATED
                target.writestr(name, source.read(name), packing)
                continue
            head, tail = source.read(name).decode().split(f"<!--{PLACEHOLDER}-->")
            with TextIOWrapper(target.open(name, "w"), encoding="utf-8", newline="") as stream:
                stream.write(head)
                for piece in pieces:
                    stream.writelines([str(piece)] if isinstance(piece, Paragraph) else piece)
                stream.write(tail)
