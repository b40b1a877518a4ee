"""Removes from the text its references to tables, figures and sections that were left out."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import groupby

from reportgen.document.markup import plain_text
from reportgen.document.numbering import references
from reportgen.document.tree import Block, Inline, Items, Paragraph, Ref, Rich, Table, Text

_GONE, _LIVE_REFERENCE = "\0", "\1"
_OPENING = 20
_ASIDE = re.compile(rf"\s*\([^()]*{_GONE}[^()]*\)")
# A full stop inside quotes or after «ул.» ends no sentence.
_SENTENCE = re.compile(
    r"(?:«[^«»]*»|(?<!\w)(?:г|д|с|п|ул|пер|пр|пос|дер)\.|.)+?(?:[.!?]\s+(?=[А-ЯЁA-Z«])|$)", re.S
)


def without_references(
    blocks: Sequence[Block], labels: Collection[str], with_sequels: bool = False
) -> list[Block]:
    """Remove each reference to these labels, with its brackets or else with its whole sentence.

    With `with_sequels`, also remove a paragraph that has lost its first sentence and would make no
    sense without it.
    """
    remaining: list[Block] = []
    for block in blocks:
        if not labels or not any(label in labels for label in references(block)):
            remaining.append(block)
        elif isinstance(block, Paragraph) and (content := _pruned(block.content, labels)):
            if not (with_sequels and _is_sequel(content, block.content)):
                remaining.append(replace(block, content=content))
        elif isinstance(block, Items):
            if items := [text for item in block.items if (text := _pruned(item, labels))]:
                remaining.append(replace(block, items=items))
        elif isinstance(block, Table):
            rows = [
                [cell if isinstance(cell, str) else _pruned(cell, labels) or "–" for cell in row]
                for row in block.rows
            ]
            columns = [replace(c, title=_pruned(c.title, labels)) for c in block.columns]
            remaining.append(replace(block, columns=columns, rows=rows))
    return remaining


def _is_sequel(rest: Rich, whole: Rich) -> bool:
    """Whether a pruned paragraph has lost its opening and has no bold verdict or reference left."""
    opening = plain_text(whole[:1]).partition("(")[0][:_OPENING].strip()
    stands_alone = any(isinstance(part, Ref) or part.bold for part in rest)
    return not (stands_alone or plain_text(rest).startswith(opening))


def _pruned(content: Rich, labels: Collection[str]) -> Rich:
    """Remove the brackets or sentences that refer to these labels, keeping the rest's
    formatting."""
    signs = [
        (position, sign)
        for position, part in enumerate(content)
        for sign in (
            (_GONE if part.label in labels else _LIVE_REFERENCE)
            if isinstance(part, Ref)
            else part.text
        )
    ]
    for pattern in (_ASIDE, _SENTENCE):
        text = "".join(sign for _, sign in signs)
        for found in reversed(list(pattern.finditer(text))):
            if _GONE in found[0]:
                del signs[found.start() : found.end()]
    while signs and signs[-1][1].isspace():
        signs.pop()
    parts: list[Inline] = []
    for position, own in groupby(signs, key=lambda pair: pair[0]):
        part, text = content[position], "".join(sign for _, sign in own)
        parts.append(replace(part, text=text) if isinstance(part, Text) else part)
    return tuple(parts)
