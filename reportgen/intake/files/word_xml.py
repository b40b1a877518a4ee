"""The body of a Word file as a stream of paragraphs and tables.

The XML is walked directly and dropped as it is read: python-docx would hold all of it in memory,
and its rows are slow and hide how cells are merged.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import IO, Any, NamedTuple

from lxml import etree

Element = Any

_WIDEST = 500
_SUPERSCRIPTS = str.maketrans("0123456789-−", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁻")
# The characters of the Symbol font that registers use.
_SYMBOLS = {"C6": "Ø", "B0": "°", "B4": "×", "2D": "-", "B8": "÷"}
_OFF = ("0", "false", "off")
_HEADING_STYLE = re.compile(r"(?:heading|заголовок) ?(\d)")
_OLD_PROPERTIES = ("rPrChange", "pPrChange", "tcPrChange", "trPrChange", "tblGridChange")
# Most rows have none of these, and are read without looking for each in turn.
_RARE_TAGS = tuple(
    f"{{*}}{tag}"
    for tag in (
        *_OLD_PROPERTIES,
        "tbl",
        "del",
        "moveFrom",
        "strike",
        "dstrike",
        "vanish",
        "vertAlign",
    )
)
_PICTURES = ("drawing", "pict", "object")
_SPACES = {"tab": " ", "br": "\n", "cr": "\n", "noBreakHyphen": "-"}


class Paragraph(NamedTuple):
    """A paragraph outside any table.

    `level` is that of a heading, from 1, and 0 for other text. `style` is the style's name.
    """

    text: str
    level: int = 0
    style: str = ""
    is_bold: bool = False
    has_picture: bool = False


class Cell(NamedTuple):
    """One cell of a table row.

    `start` and `span` count the columns of the table's grid. Lines are parted by newlines.
    """

    text: str
    start: int
    span: int
    continues_above: bool


class Row(NamedTuple):
    cells: list[Cell]
    is_struck: bool = False
    is_hidden: bool = False


@dataclass
class RawTable:
    """A table as the XML has it. `widths` are those of its grid's columns, if given."""

    rows: list[Row] = field(default_factory=list)
    widths: list[float] = field(default_factory=list)


Block = Paragraph | RawTable
# By a style's id: its name and its heading level.
Styles = dict[str, tuple[str, int]]


def parse(xml: bytes) -> Element:
    return etree.fromstring(xml, etree.XMLParser(resolve_entities=False))


def read_styles(xml: bytes) -> Styles:
    own, parents = {}, {}
    for style in parse(xml).iterfind("{*}style"):
        key, name = _attribute(style, "styleId"), _value(style.find("{*}name")).lower()
        heading = _HEADING_STYLE.fullmatch(name)
        own[key] = name, int(heading[1]) if heading else _outline_level(style)
        parents[key] = _value(style.find("{*}basedOn"))
    return {
        key: (name, level or own.get(parents[key], ("", 0))[1])
        for key, (name, level) in own.items()
    }


def blocks(xml: IO[bytes], styles: Styles) -> Iterator[Block]:
    """Yield the body's paragraphs and tables in order, with tracked changes accepted."""
    table = RawTable()
    tags = ("{*}p", "{*}tr", "{*}tbl", "{*}altChunk")
    for _, element in etree.iterparse(xml, tag=tags, resolve_entities=False):
        if element.getparent().tag.endswith("}tc"):
            continue
        if (outer := next(element.iterancestors("{*}tc", "{*}Fallback"), None)) is not None:
            # A text box is stored twice, the second time for older versions of Word.
            if _name(outer) == "Fallback":
                element.clear()
            continue
        name = _name(element)
        if name == "tr" and next(element.iter(*_RARE_TAGS), None) is None:
            table.rows.append(Row(_cells(element)))
        elif name == "tr" and _is_frame(element):
            yield from _nested(element, styles)
        elif name == "tr":
            table.rows += filter(None, [_row(element)])
        elif name == "tbl":
            table.widths = _widths(element)
            yield from [table] if table.rows else []
            table = RawTable()
        else:
            yield _paragraph(element, styles) if name == "p" else Paragraph("", has_picture=True)
        element.clear()
        if (before := element.getprevious()) is not None and before.tag == element.tag:
            element.getparent().remove(before)


def _is_frame(row: Element) -> bool:
    """Whether the row only frames the tables inside it, and has no data of its own."""
    if row.find(".//{*}tbl") is None:
        return False
    return sum(cell.find("{*}p//{*}t") is not None for cell in row.iterfind("{*}tc")) < 3


def _nested(element: Element, styles: Styles) -> Iterator[Block]:
    """The contents of a frame, read as if they stood in the body."""
    for child in element:
        if _name(child) == "p":
            yield _paragraph(child, styles)
        elif _name(child) == "tbl" and child.find(".//{*}tbl") is None:
            rows = list(filter(None, map(_row, list(child.iter("{*}tr")))))
            yield from [RawTable(rows, _widths(child))] if rows else []
        else:
            yield from _nested(child, styles)


def _name(element: Element) -> str:
    return element.tag.rpartition("}")[2] if isinstance(element.tag, str) else ""


def _attribute(element: Element, name: str) -> str:
    return element.get(f"{element.tag.rpartition('}')[0]}}}{name}", "")


def _value(element: Element | None) -> str:
    return "" if element is None else _attribute(element, "val")


def _count(element: Element | None) -> int:
    text = _value(element)
    return min(int(text), _WIDEST) if text.isdecimal() and len(text) < 10 else 0


def _outline_level(element: Element) -> int:
    level = element.find("{*}pPr/{*}outlineLvl")
    return 0 if level is None or _count(level) >= 9 else _count(level) + 1


def _widths(table: Element) -> list[float]:
    widths = (_attribute(column, "w") for column in table.iterfind("{*}tblGrid/{*}gridCol"))
    return [float(width) if re.fullmatch(r"\d+(\.\d+)?", width) else 0 for width in widths]


def _paragraph(element: Element, styles: Styles) -> Paragraph:
    _accept_changes(element)
    for run in _runs_with(element, "vanish"):
        run.clear()
    name, level = styles.get(_value(element.find("{*}pPr/{*}pStyle")), ("", 0))
    pieces = (
        node.text or "" if _name(node) == "t" else _SPACES[_name(node)].replace(" ", "\t")
        for node in element.iter("{*}t", *(f"{{*}}{tag}" for tag in _SPACES))
    )
    runs = [run for run in element.iter("{*}r") if run.findtext("{*}t", "").strip()]
    return Paragraph(
        "".join(pieces).strip(),
        _outline_level(element) or level,
        name,
        is_bold=bool(runs) and set(runs) <= set(_runs_with(element, "b")),
        has_picture=next(element.iter(*(f"{{*}}{tag}" for tag in _PICTURES)), None) is not None,
    )


def _accept_changes(element: Element) -> None:
    gone = (f"{{*}}{tag}" for tag in (*_OLD_PROPERTIES, "del", "moveFrom"))
    for node in list(element.iter(*gone)):
        if len(node):
            node.clear()


def _runs_with(element: Element, *properties: str) -> list[Element]:
    marks = element.iter(*(f"{{*}}{name}" for name in properties))
    owners = (mark.getparent().getparent() for mark in marks if _value(mark) not in _OFF)
    return [owner for owner in owners if _name(owner) == "r"]


def _row(element: Element) -> Row | None:
    """Read one table row; None if it was deleted with changes tracked."""
    if element.find("{*}trPr/{*}del") is not None:
        return None
    _accept_changes(element)
    for inner in list(element.iter("{*}tbl")):
        # A table inside a cell of data is only that cell's text.
        etree.strip_elements(inner, "{*}tcPr", "{*}trPr")
        etree.strip_tags(inner, "{*}tc")
    is_struck = _is_marked(element, _runs_with(element, "strike", "dstrike"))
    is_hidden = _is_marked(element, _runs_with(element, "vanish"))
    _raise_superscripts(element)
    return Row(_cells(element), is_struck, is_hidden)


def _is_marked(row: Element, runs: list[Element]) -> bool:
    """Whether any of the row's cells is marked whole. Marked text in other cells is dropped."""
    if not runs:
        return False
    marked, is_marked = set(runs), False
    for cell in row.iter("{*}tc"):
        own = set(cell.iter("{*}r"))
        filled = {run for run in own if run.findtext("{*}t", "").strip()}
        if filled and filled <= marked:
            is_marked = True
        else:
            for run in own & marked:
                run.clear()
    return is_marked


def _raise_superscripts(row: Element) -> None:
    """Keep the exponent of «10⁻⁵», and drop a footnote's mark, which would join its number."""
    for mark in row.iter("{*}vertAlign"):
        run = mark.getparent().getparent()
        if _value(mark) != "superscript" or (text := run.find("{*}t")) is None:
            continue
        earlier = run.itersiblings("{*}r", preceding=True)
        before = "".join(own.findtext("{*}t", "") for own in reversed(list(earlier)))
        if re.search(r"[·*×xх] ?10⁻?$", before):
            text.text = (text.text or "").translate(_SUPERSCRIPTS)
        elif re.search(r"\d$", before) and re.fullmatch(r"[1-9*)]+", text.text or ""):
            text.text = ""


_CELL_TAGS = tuple(
    f"{{*}}{tag}"
    for tag in ("tc", "p", "t", "gridSpan", "vMerge", "hMerge", "gridBefore", "sym", *_SPACES)
)


def _cells(row: Element) -> list[Cell]:
    found: list[list[Any]] = []
    start, text = 0, []  # type: int, list[str]
    for node in row.iter(*_CELL_TAGS):
        name = node.tag.rpartition("}")[2]
        if name == "t":
            text.append(node.text or "")
        elif name == "p":
            text.append("\n")
        elif name == "tc":
            start, text = start + (found[-1][2] if found else 0), []
            found.append([text, start, 1, False])
        elif name == "gridBefore":
            start = _count(node)
        elif name == "sym":
            text.append(_SYMBOLS.get(_attribute(node, "char")[-2:].upper(), ""))
        elif name in _SPACES:
            text.append(_SPACES[name])
        elif name == "gridSpan" and found:
            found[-1][2] = _count(node) or 1
        elif name == "vMerge" and found:
            found[-1][3] = _value(node) != "restart"
        elif name == "hMerge" and len(found) > 1 and _value(node) != "restart":
            span = found.pop()[2]
            start, found[-1][2] = found[-1][1], found[-1][2] + span
    return [Cell("".join(own).strip(), *place) for own, *place in found if place[0] < _WIDEST]
