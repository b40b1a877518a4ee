"""A chapter as text, without writing any file."""

from reportgen.calc.assessment import assess_project
from reportgen.chapter.compose import compose
from reportgen.document.numbering import references
from reportgen.document.tree import Figure, Heading, Items, Paragraph, Ref, Table


def chapter_of(project, with_figures=False):
    return compose(assess_project(project), with_figures)


def text_of(chapter, section=None):
    """All the words, or those under one heading, with ordinary spaces."""
    lines, level = [], None
    for document in chapter.documents:
        for block in document.blocks:
            if section and isinstance(block, Heading):
                if block.label == section:
                    level = block.level
                elif level and block.level <= level:
                    level = None
            if level or not section:
                lines += [_words(part, document) for part in _parts(block)]
    return "\n".join(lines).replace("\u00a0", " ")


def referred_to(block):
    """The labels that a block names, counting the tables inside a range such as «11.6–11.10»."""
    labels = set(references(block))
    for stem, _, last in (label.rpartition("-") for label in list(labels)):
        if stem in ("form", "interruptions", "zones") and last.isdigit():
            labels.update(f"{stem}-{n}" for n in range(1, int(last)))
    return labels


def _parts(block):
    if isinstance(block, Heading):
        return [f"{block.number} {block.text}".strip()]
    if isinstance(block, Paragraph):
        return [block.content]
    if isinstance(block, Items):
        return block.items
    if isinstance(block, Table):
        rows = [[column.title for column in block.columns], *block.rows, *block.totals]
        return [block.caption, *rows]
    return [block.caption] if isinstance(block, Figure) else []


def _words(part, document):
    if isinstance(part, list):
        return " | ".join(filter(str.strip, (_words(cell, document) for cell in part)))
    if isinstance(part, str):
        return part
    return "".join(document.numbers[p.label] if isinstance(p, Ref) else p.text for p in part)
