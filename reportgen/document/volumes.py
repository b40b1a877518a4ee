"""One numbered document as two volumes."""

from dataclasses import replace

from reportgen.document.tree import Block, Document, Items, Paragraph, Ref, Rich, Text


def split_off(document: Document, start: int, subtitle: str, front: list[Block]) -> list[Document]:
    """The blocks from `start` on become a volume of their own, after `front`."""
    volume_fields = document.fields | {"subtitle": subtitle}
    return [
        _volume(document.fields, document.blocks[:start], document.numbers),
        _volume(volume_fields, [*front, *document.blocks[start:]], document.numbers),
    ]


def _volume(fields: dict[str, str], blocks: list[Block], numbers: dict[str, str]) -> Document:
    own = {getattr(block, "label", "") for block in blocks}

    def anchored(content: Rich) -> Rich:
        """A reference into the other volume has nothing to link to, so it becomes its number."""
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
