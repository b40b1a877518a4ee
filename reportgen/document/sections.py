"""The blocks under a heading, and their words."""

from collections.abc import Iterable, Iterator, Sequence

from reportgen.document.markup import plain_text
from reportgen.document.tree import Block, Heading, Items, Paragraph, Table


def section(blocks: Sequence[Block], label: str) -> range:
    """The positions of a heading and of all that stands under it; empty if there is none."""
    headings = [(i, block) for i, block in enumerate(blocks) if isinstance(block, Heading)]
    for start, heading in headings:
        if heading.label == label:
            ends = (i for i, other in headings if i > start and other.level <= heading.level)
            return range(start, next(ends, len(blocks)))
    return range(0)


def words(blocks: Iterable[Block]) -> str:
    """The running text and the cells, with ordinary spaces and without references."""
    return " ".join(" ".join(text for block in blocks for text in _texts(block)).split())


def _texts(block: Block) -> Iterator[str]:
    if isinstance(block, Paragraph):
        yield plain_text(block.content)
    elif isinstance(block, Items):
        yield from map(plain_text, block.items)
    elif isinstance(block, Table):
        yield from (c if isinstance(c, str) else plain_text(c) for row in block.rows for c in row)
