"""Splits a numbered document into two volumes."""

from dataclasses import replace

from reportgen.document.tree import Block, Document, Items, Paragraph, Ref, Rich, Text


def split_off(document: Document, start: int, subtitle: str, front: list[Block]) -> list[Document]:
    """Move the blocks from `start` on to a second volume, which opens with the `front` blocks."""
    volume_fields = document.fields | {"subtitle": subtitle}
    return [
        _volume(document.fields, document.blocks[:start], document.numbers),
        _volume(volume_fields, [*front, *document.blocks[start:]], document.numbers),
    ]


def _volume(fields: dict[str, str], blocks: list[Block], numbers: dict[str, str]) -> Document:
    own = {getattr(block, "label", "") for block in blocks}

    def anchored(content: Rich) -> Rich:
        """Turn each reference to the other volume into a plain number, since it cannot be a
        link."""
        return tuple(
            Text(numbers[part.label]) if isinstance(part, Ref) and part.label not in own else part
            for part in content
        )

    def rewritten(block: Block) -> Block:
        if isinstance(block, Paragraph):
            return replace(block, content=anchored(block.content))
        if isinstance(block, Items):
            return replace(block, items=[anchored(item) for item in block.items])
        return block

    return Document(fields, [rewritten(block) for block in blocks], numbers)
