"""A laid-out table as a stream of rows."""

from collections.abc import Callable, Iterator
from functools import cache

from reportgen.document.tree import Cell
from reportgen.writers.docx import xml
from reportgen.writers.docx.styles import TABLE, Styles, shading
from reportgen.writers.layout.tables import TOP_PADDING, Span, TableLayout, header_rows

_MARKED_FILL = "D9D9D9"
_HEADER_LOOK = '<w:tblLook w:val="0620"/>'


class TableWriter:
    """`runs` turns a cell into runs, bold or not. Styles are added at once, rows made on demand."""

    def __init__(
        self, layout: TableLayout, styles: Styles, runs: Callable[[Cell, bool], str], keep: bool
    ) -> None:
        self._layout, self._runs, self._keep_last = layout, runs, keep
        self._widths = [xml.twips(width) for width in layout.widths]
        self._style, self._header_fill = styles[TABLE], styles.header_fill()
        self._text = styles.sized("Table Text", layout.size, layout.line)
        self._heading = styles.sized("Table Heading", layout.size, layout.line)

    def __iter__(self) -> Iterator[str]:
        layout = self._layout
        yield xml.table_start(
            self._widths, self._style, (TOP_PADDING, layout.padding), _HEADER_LOOK
        )
        yield from self._header()
        start = cache(self._cell_start)
        for index, row in enumerate(layout.rows):
            keep = layout.keeps_with_next(index) or (self._keep_last and row is layout.rows[-1])
            fill = _MARKED_FILL if row.marked else ""
            cells = (
                start(span.first, span.columns, self._text, layout.align(span, row), fill, keep)
                + self._runs(span.content, row.total)
                + "</w:p></w:tc>"
                for span in layout.spans(row.cells)
            )
            yield f"<w:tr><w:trPr><w:cantSplit/></w:trPr>{''.join(cells)}</w:tr>"
        yield "</w:tbl>"

    def _header(self) -> Iterator[str]:
        rows = header_rows(self._layout.table)
        covered = [span._replace(content="") for span in rows[0] if span.tall]
        for index, spans in enumerate(rows):
            spans = sorted([*spans, *covered], key=lambda span: span.first) if index else spans
            merge = "<w:vMerge/>" if index else xml.value("vMerge", "restart")
            cells = "".join(self._header_cell(span, merge * span.tall) for span in spans)
            yield f"<w:tr><w:trPr><w:cantSplit/><w:tblHeader/></w:trPr>{cells}</w:tr>"

    def _header_cell(self, span: Span, merge: str) -> str:
        keep, fill = bool(self._layout.rows), self._header_fill
        start = self._cell_start(span.first, span.columns, self._heading, "", fill, keep, merge)
        return f"{start}{self._runs(span.content, False)}</w:p></w:tc>"

    def _cell_start(
        self,
        first: int,
        columns: int,
        style: str,
        align: str,
        fill: str,
        keep: bool,
        merge: str = "",
    ) -> str:
        properties = (
            xml.value("gridSpan", columns) * (columns > 1) + merge + (fill and shading(fill))
        )
        paragraph = str(xml.Paragraph(style, keep=keep, align=align)).removesuffix("</w:p>")
        return xml.cell_start(sum(self._widths[first : first + columns]), properties) + paragraph
