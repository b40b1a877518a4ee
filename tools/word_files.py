"""Writes Word files straight as XML, for the tests and the benchmark of reading them."""

import io
from collections.abc import Iterable, Sequence
from xml.sax.saxutils import escape
from zipfile import ZIP_DEFLATED, ZipFile

# As a cell of `table`: merged with the cell above, or with the one on the left.
ABOVE, LEFT = "^", "<"
_MAIN = "http://schemas.openxmlformats.org/wordprocessingml/2006/main"
_PACKAGE = "http://schemas.openxmlformats.org/package/2006"
_RELATION = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_CONTENT = "application/vnd.openxmlformats-officedocument.wordprocessingml"
# Word repeats this much formatting in every cell, and a reader has to get past it.
_CELL_LOOK = '<w:tcW w:w="1200" w:type="dxa"/>{}<w:vAlign w:val="center"/>'
_PARAGRAPH_LOOK = '<w:pPr><w:spacing w:after="0"/><w:jc w:val="center"/></w:pPr>'
_RUN_LOOK = '<w:rFonts w:ascii="Times New Roman" w:hAnsi="Times New Roman"/><w:sz w:val="20"/>'


class Xml(str):
    """Markup, as against text that is to be escaped."""


def run(text: str, properties: str = "") -> Xml:
    body = f'<w:t xml:space="preserve">{escape(text)}</w:t>'
    return Xml(f"<w:r><w:rPr>{properties}{_RUN_LOOK}</w:rPr>{body}</w:r>")


def paragraph(content: str, properties: str = "") -> Xml:
    return Xml(f"<w:p>{properties}{content if isinstance(content, Xml) else run(content)}</w:p>")


def heading(text: str, level: int = 1) -> Xml:
    return paragraph(text, f'<w:pPr><w:pStyle w:val="{level}"/></w:pPr>')


def row(cells: Sequence[object], below: Sequence[object] = (), properties: str = "") -> Xml:
    written = []
    for at, cell in enumerate(cells):
        if cell == LEFT:
            continue
        span = next(
            (n for n, own in enumerate(cells[at + 1 :]) if own != LEFT), len(cells) - at - 1
        )
        merges = f'<w:gridSpan w:val="{span + 1}"/>' * bool(span)
        if cell == ABOVE:
            merges += "<w:vMerge/>"
        elif ABOVE in below[at : at + 1]:
            merges += '<w:vMerge w:val="restart"/>'
        lines = [cell] if isinstance(cell, Xml) else str("" if cell == ABOVE else cell).split("\n")
        text = "".join(paragraph(line, _PARAGRAPH_LOOK) for line in lines)
        written.append(f"<w:tc><w:tcPr>{_CELL_LOOK.format(merges)}</w:tcPr>{text}</w:tc>")
    return Xml(f"<w:tr>{properties}{''.join(written)}</w:tr>")


def table(rows: Iterable[Sequence[object] | str], widths: Sequence[int] = ()) -> Xml:
    """A row is a list of cells, a string of cells between « | », or the markup of `row`."""
    cells = [r if isinstance(r, Xml) or not isinstance(r, str) else r.split("|") for r in rows]
    listed = [r if isinstance(r, Xml) else [_trimmed(cell) for cell in r] for r in cells]
    width = max((len(own) for own in listed if not isinstance(own, Xml)), default=1)
    listed = [r if isinstance(r, Xml) else r + [LEFT] * (width - len(r)) for r in listed]
    grid = "".join(f'<w:gridCol w:w="{own}"/>' for own in widths or [1200] * width)
    body = (
        own if isinstance(own, Xml) else row(own, () if isinstance(below, Xml) else below)
        for own, below in zip(listed, [*listed[1:], []], strict=True)
    )
    return Xml(f"<w:tbl><w:tblPr/><w:tblGrid>{grid}</w:tblGrid>{''.join(body)}</w:tbl>")


def _trimmed(cell: object) -> object:
    return cell.strip(" ") if type(cell) is str else cell


def document(*blocks: str) -> bytes:
    """A block is markup, or the text of a paragraph."""
    body = "".join(block if isinstance(block, Xml) else paragraph(block) for block in blocks)
    styles = "".join(
        f'<w:style w:type="paragraph" w:styleId="{n}"><w:name w:val="heading {n}"/></w:style>'
        for n in (1, 2, 3)
    )

    def link(kind: str, target: str) -> str:
        own = f'<Relationship Id="rId1" Type="{_RELATION}/{kind}" Target="{target}"/>'
        return f'<Relationships xmlns="{_PACKAGE}/relationships">{own}</Relationships>'

    parts = {
        "[Content_Types].xml": f'<Types xmlns="{_PACKAGE}/content-types"><Default Extension="rels" '
        'ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
        f'<Override PartName="/word/document.xml" ContentType="{_CONTENT}.document.main+xml"/>'
        f'<Override PartName="/word/styles.xml" ContentType="{_CONTENT}.styles+xml"/></Types>',
        "_rels/.rels": link("officeDocument", "word/document.xml"),
        "word/_rels/document.xml.rels": link("styles", "styles.xml"),
        "word/styles.xml": f'<w:styles xmlns:w="{_MAIN}">{styles}</w:styles>',
        "word/document.xml": f'<w:document xmlns:w="{_MAIN}"><w:body>{body}</w:body></w:document>',
    }
    stream = io.BytesIO()
    with ZipFile(stream, "w", ZIP_DEFLATED) as archive:
        for name, xml in parts.items():
            archive.writestr(name, f'<?xml version="1.0" encoding="UTF-8"?>{xml}')
    return stream.getvalue()
