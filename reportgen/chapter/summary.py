"""The main conclusions as the console shows them."""

from reportgen.document.markup import plain_text
from reportgen.document.pruning import without_references
from reportgen.document.sections import section
from reportgen.document.tree import Document, Items, Paragraph, Ref, Rich, Table

CONCLUSIONS = "conclusions"
_NO_VALUE = "–"


def summary(document: Document) -> list[str]:
    """Return the main conclusions as lines: one for each paragraph, item and row of their table."""
    blocks = [document.blocks[position] for position in section(document.blocks, CONCLUSIONS)]
    tables = {block.label for block in blocks if isinstance(block, Table)}

    def line(text: Rich) -> str:
        return "".join(document.numbers[p.label] if isinstance(p, Ref) else p.text for p in text)

    lines: list[str] = []
    for block in without_references(blocks, tables):
        if isinstance(block, Items):
            lines += map(line, block.items)
        elif isinstance(block, Paragraph) and block.style == "body":
            lines.append(line(block.content))
        elif isinstance(block, Table) and block.label == "verdicts":
            titles = [plain_text(column.title) for column in block.columns]
            lines += (_row_as_line(titles, row) for row in table_rows(block))
    return lines


def table_rows(table: Table) -> list[list[str]]:
    return [[c if isinstance(c, str) else plain_text(c) for c in row] for row in table.rows]


def _row_as_line(titles: list[str], row: list[str]) -> str:
    """Write a row of the table of conclusions as «Южная – не соответствует. Причина: …»."""
    details = [
        f" {title}: {cell[:1].lower()}{cell[1:]}."
        for title, cell in zip(titles[2:], row[2:], strict=True)
        if cell not in ("", _NO_VALUE)
    ]
    return f"{' – '.join(row[:2])}." + "".join(details)
