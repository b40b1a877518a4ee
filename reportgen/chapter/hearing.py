"""The edition for public hearings.

It is made by removing blocks from the numbered chapter, so it keeps the chapter's numbers and works
with any templates. A figure is recognised by `Drawing.shows`, and a list of pipes by its columns.
"""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace

from reportgen.chapter.figures.drawing import Drawing
from reportgen.chapter.summary import CONCLUSIONS
from reportgen.document.markup import plain_text
from reportgen.document.pruning import without_references
from reportgen.document.sections import section
from reportgen.document.tree import Block, Contents, Figure, Heading, Paragraph, Table

_SEGMENT_APPENDICES = ("all-segments", "all-replacements")
_SEGMENT_TABLE = re.compile(r"segment-list|riskiest|emergency|plan|route-\d+")
_SEGMENT_COLUMN = re.compile(r"Участок\b|Начало и конец")


def hearing_edition(
    blocks: Sequence[Block],
    drawings: Sequence[tuple[Figure, Drawing]],
    omits: Collection[str],
    notice: Sequence[Block],
    stub: Sequence[Block],
) -> list[Block]:
    """Remove the figures, tables and sections on the subjects in `omits`, and references to them.

    `notice` is put at the start of the conclusions, and `stub` under each heading left empty.
    """
    figures = {id(figure) for figure, drawing in drawings if drawing.shows.intersection(omits)}
    cut = {position for position, block in enumerate(blocks) if id(block) in figures}
    if "scenarios" in omits:
        cut.update(scenario_section(blocks)[1:])
    if "segments" in omits:
        cut.update(position for position, block in enumerate(blocks) if _lists_segments(block))
        cut.update(position for label in _SEGMENT_APPENDICES for position in section(blocks, label))
    cut.update([i + 1 for i in cut if i + 1 < len(blocks) and _is_note(blocks[i + 1])])
    labels = {getattr(blocks[position], "label", "") for position in cut}
    remaining = [block for position, block in enumerate(blocks) if position not in cut]
    remaining = _with_stubs(without_references(remaining, labels, with_sequels=True), stub)
    if conclusions := section(remaining, CONCLUSIONS):
        start = conclusions.start + 1
    else:
        start = next(
            (i for i, b in enumerate(remaining) if not isinstance(b, Contents)), len(remaining)
        )
    return [*remaining[:start], *notice, *remaining[start:]]


def scenario_section(blocks: Sequence[Block]) -> range:
    """Find the section on accidents by its label or, failing that, by its table or its title."""
    if own := section(blocks, "scenarios"):
        return own
    top = ""
    for block in blocks:
        is_top = isinstance(block, Heading) and block.level == 1
        top = getattr(block, "label", "") if is_top else top
        named = is_top and "сценари" in getattr(block, "text", "").lower()
        if named or getattr(block, "label", "") == "scenario-list":
            return section(blocks, top)
    return range(0)


def _lists_segments(block: Block) -> bool:
    if not isinstance(block, Table):
        return False
    titles = (plain_text(column.title) for column in block.columns)
    return bool(_SEGMENT_TABLE.fullmatch(block.label)) or any(map(_SEGMENT_COLUMN.match, titles))


def _is_note(block: Block) -> bool:
    return isinstance(block, Paragraph) and block.style == "note"


def _with_stubs(blocks: list[Block], stub: Sequence[Block]) -> list[Block]:
    """Put `stub` under every heading that has nothing left under it."""
    filled: list[Block] = []
    for block, after in zip(blocks, [*blocks[1:], None], strict=True):
        filled.append(block)
        if isinstance(block, Heading):
            closed = isinstance(after, Heading) and after.level <= block.level
            if closed or after is None or isinstance(after, Contents):
                filled += [replace(part) for part in stub]
    return filled
