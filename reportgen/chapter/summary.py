"""The main conclusions as the console shows them."""

from reportgen.document.pruning import without_references
from reportgen.document.sections import section
from reportgen.document.tree import Document, Items, Paragraph, Ref, Rich, Table

CONCLUSIONS = "conclusions"


def summary(document: Document) -> list[str]:
    """Their paragraphs and items; the table stays in the chapter, and so does what points to it."""
    blocks = [document.blocks[position] for position in section(document.blocks, CONCLUSIONS)]
    tables = {block.label for block in blocks if isinstance(block, Table)}
    texts: list[Rich] = []
    for block in without_references(blocks, tables):
        if isinstance(block, Items):
            texts += block.items
        elif isinstance(block, Paragraph) and block.style == "body":
            texts.append(block.content)
    return [
        "".join(document.numbers[p.label] if isinstance(p, Ref) else p.text for p in text)
        for text in texts
    ]
