"""The text of headings and captions, the entries of the contents, and the targets of links."""

from dataclasses import dataclass

from reportgen.document.tree import (
    Block,
    Contents,
    Document,
    Figure,
    Formula,
    Heading,
    Paragraph,
    Table,
    Text,
)

DEEPEST_LEVEL = 3
APPENDIX = "Приложение"
Target = Heading | Table | Figure | Formula
_LISTED = {"headings": Heading, "tables": Table, "figures": Figure}


def caption_word(block: Table | Figure) -> str:
    return "Таблица" if isinstance(block, Table) else "Рисунок"


def title(block: Heading | Table | Figure) -> str:
    if not isinstance(block, Heading):
        return f"{caption_word(block)} {block.number} – {block.caption}"
    word = APPENDIX if block.kind == "appendix" else ""
    return " ".join(part for part in (word, block.number, block.text) if part)


def continuation(table: Table) -> str:
    return f"Продолжение таблицы {table.number}"


def level(heading: Heading) -> int:
    return min(heading.level, DEEPEST_LEVEL)


def is_centred(heading: Heading) -> bool:
    return heading.kind != "numbered" and heading.level == 1


def heading_style(heading: Heading) -> str:
    return "Heading Unnumbered" if is_centred(heading) else f"heading {level(heading)}"


def paragraph_kind(paragraph: Paragraph) -> str:
    """The paragraph's style. A line of a formula's legend that does not start with «где» is
    "legend-next"."""
    opens = any(
        isinstance(run, Text) and run.text.startswith("где") for run in paragraph.content[:1]
    )
    return "legend-next" if paragraph.style == "legend" and not opens else paragraph.style


def starts_page(block: Block) -> bool:
    if isinstance(block, Contents):
        return block.of == "headings"
    return isinstance(block, Heading) and (block.new_page or block.kind == "appendix")


@dataclass(frozen=True)
class Entry:
    """A line of the contents or of a list of tables or figures."""

    text: str
    style: str
    serial: int


class Outline:
    """Gives a serial number to each block that can be linked to. Bookmarks are named by it, since a
    label may not be a valid bookmark name."""

    def __init__(self, document: Document) -> None:
        self.numbers = document.numbers
        self.targets = [block for block in document.blocks if isinstance(block, Target)]
        self._serials = {id(block): serial for serial, block in enumerate(self.targets)}
        self.labelled = {block.label: block for block in self.targets if block.label}

    def serial(self, block: Target) -> int:
        return self._serials[id(block)]

    def entries(self, contents: Contents) -> list[Entry]:
        entries = []
        for serial, block in enumerate(self.targets):
            if isinstance(block, Formula) or not isinstance(block, _LISTED[contents.of]):
                continue
            style = f"toc {level(block)}" if isinstance(block, Heading) else "table of figures"
            entries.append(Entry(title(block), style, serial))
        return entries
