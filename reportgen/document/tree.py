"""A document as plain values. Every string is literal text, never markup."""

from dataclasses import dataclass, field
from typing import Literal, TypeAlias


@dataclass(frozen=True)
class Text:
    text: str
    bold: bool = False
    italic: bool = False
    script: Literal["", "sub", "sup"] = ""


@dataclass(frozen=True)
class Ref:
    """A reference that prints the number of a labelled block, such as «11.3» or «А»."""

    label: str


Inline: TypeAlias = Text | Ref
Rich: TypeAlias = tuple[Inline, ...]
Cell: TypeAlias = str | Rich


@dataclass
class Heading:
    """Level 1 is a section («11.3 …»). An appendix starts a page as «Приложение А»."""

    level: int
    text: str
    kind: Literal["numbered", "plain", "appendix"] = "numbered"
    label: str = ""
    new_page: bool = False
    number: str = ""


@dataclass
class Paragraph:
    """A paragraph. A "legend" explains a formula's symbol; a "note" is small print under a
    table."""

    content: Rich
    style: Literal["body", "legend", "note"] = "body"
    keep_with_next: bool = False


@dataclass
class Items:
    items: list[Rich]
    ordered: bool = False
    compact: bool = False


@dataclass
class Formula:
    latex: str
    label: str = ""
    number: str = ""


@dataclass(frozen=True)
class Column:
    """A table column. Adjacent columns with the same non-empty `group` share an upper header
    cell."""

    title: Rich
    align: Literal["left", "center", "right"] = "center"
    group: str = ""


@dataclass
class Table:
    label: str
    caption: str
    columns: list[Column]
    rows: list[list[Cell]]
    # Rows that fail a norm: shaded, so that they show in greyscale too.
    marked: frozenset[int] = frozenset()
    # Bold closing rows: a title across all columns but the last few, then their values.
    totals: list[list[Cell]] = field(default_factory=list)
    landscape: bool = False
    number: str = ""


@dataclass
class Figure:
    label: str
    caption: str
    png: bytes
    width_mm: float
    height_mm: float
    number: str = ""


@dataclass
class Contents:
    """A generated list of headings, tables or figures. Its title is not listed in the contents."""

    title: str
    of: Literal["headings", "tables", "figures"]


Block: TypeAlias = Heading | Paragraph | Items | Formula | Table | Figure | Contents


@dataclass
class Document:
    """One volume. `fields` fill the title page, the running header and the file's properties."""

    fields: dict[str, str]
    blocks: list[Block]
    numbers: dict[str, str] = field(default_factory=dict)
