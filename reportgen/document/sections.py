"""Finds the blocks under a heading, and extracts their text."""

from collections.abc import Iterable, Iterator, Sequence

from reportgen.document.markup import plain_text
from reportgen.document.tree import Block, Heading, Items, Paragraph, Table


def section(blocks: Sequence[Block], label: str) -> range:
    """Return the positions of the heading with this label and of the blocks under it, if it
    exists."""
    headings = [(i, block) for i, block in enumerate(blocks) if isinstance(block, Heading)]
    for start, heading in headings:
        if heading.label == label:
            ends = (i for i, other in headings if i > start and other.level <= heading.level)
            return range(start, next(ends, len(blocks)))
    return range(0)


def words(blocks: Iterable[Block]) -> str:
    """Return the text of the paragraphs, lists and cells, with ordinary spaces and no
    references."""
    return " ".join(" ".join(text for block in blocks for text in _texts(block)).split())


def _texts(block: Block) -> Iterator[str]:
    if isinstance(block, Paragraph):
        yield plain_text(block.content)
    elif isinstance(block, Items):
        yield from map(plain_text, block.items)
    elif isinstance(block, Table):
        yield from (c if isinstance(c, str) else plain_text(c) for row in block.rows for c in row)
