"""Numbers for headings, tables, figures and formulas, after ГОСТ 7.32."""

from collections import Counter
from collections.abc import Iterator, Sequence

from reportgen.document.tree import Block, Figure, Formula, Heading, Items, Paragraph, Ref, Table

APPENDIX_LETTERS = "АБВГДЕЖИКЛМНПРСТУФХЦШЩЭЮЯ"


def number_blocks(blocks: Sequence[Block], chapter: int) -> dict[str, str]:
    """Give every block its number and every heading a label; return the numbers by label."""
    numbers = {}
    prefix, appendices = str(chapter), 0
    sections: list[int] = []
    counts: Counter[type] = Counter()
    for position, block in enumerate(blocks):
        if isinstance(block, Heading):
            block.label = block.label or f"heading-{position}"
            if block.kind == "appendix":
                prefix = block.number = APPENDIX_LETTERS[appendices]
                appendices, sections, counts = appendices + 1, [], Counter()
            elif block.kind == "numbered":
                depth = max(1, block.level - bool(appendices))
                sections = (sections + [0] * depth)[:depth]
                sections[-1] += 1
                block.number = ".".join([prefix, *map(str, sections)])
        elif isinstance(block, Table | Figure | Formula):
            counts[type(block)] += 1
            block.number = f"{prefix}.{counts[type(block)]}"
        else:
            continue
        if block.label:
            numbers[block.label] = block.number
    return numbers


def dangling(blocks: Sequence[Block]) -> set[str]:
    """Return the labels that the text refers to but no block has."""
    referred = {label for block in blocks for label in references(block)}
    return referred - {getattr(block, "label", "") for block in blocks}


def references(block: Block) -> Iterator[str]:
    """Yield the labels that a block's text or cells refer to."""
    if isinstance(block, Paragraph):
        texts = [block.content]
    elif isinstance(block, Items):
        texts = block.items
    elif isinstance(block, Table):
        cells = [cell for row in block.rows for cell in row if not isinstance(cell, str)]
        texts = [column.title for column in block.columns] + cells
    else:
        texts = []
    return (part.label for text in texts for part in text if isinstance(part, Ref))
