"""Word's automatic numbering of headings, lists, captions and formulas, set up to give the numbers
that the document tree has."""

import re
from typing import Any

from docx.opc.constants import CONTENT_TYPE, RELATIONSHIP_TYPE
from docx.opc.packuri import PackURI
from docx.oxml.ns import qn
from docx.parts.numbering import NumberingPart

from reportgen.document.tree import Heading
from reportgen.writers.docx.styles import Styles
from reportgen.writers.docx.xml import element, field, run, value
from reportgen.writers.layout.outline import DEEPEST_LEVEL, Target, level


def _reference(list_id: int, level: int = 0) -> str:
    return f"<w:numPr>{value('ilvl', level)}{value('numId', list_id)}</w:numPr>"


def _level(index: int, text: str, kind: str = "decimal", start: int = 1, style: str = "") -> str:
    suffix = "space" if text else "nothing"
    return (
        f'<w:lvl w:ilvl="{index}">{value("start", start)}{value("numFmt", kind)}'
        f"{style and value('pStyle', style)}{value('suff', suffix)}{value('lvlText', text)}"
        f"{value('lvlJc', 'left')}</w:lvl>"
    )


def _split_number(heading: Heading) -> tuple[str, list[int]]:
    """Splits a number such as «11.3.2» into a fixed prefix and the figures that Word counts, one
    for each level of the heading."""
    figures, counts = heading.number.split("."), list[int]()
    while figures and len(counts) < level(heading) and re.fullmatch(r"[1-9][0-9]*", figures[-1]):
        counts.insert(0, int(figures.pop()))
    return "".join(f"{figure}." for figure in figures), counts


def is_automatic(block: Target) -> bool:
    """Whether the block is a heading that Word numbers by itself."""
    return isinstance(block, Heading) and block.kind == "numbered" and bool(_split_number(block)[1])


def _numbering_root(part: Any) -> Any:
    try:
        return part.part_related_by(RELATIONSHIP_TYPE.NUMBERING).element
    except KeyError:
        name, root = PackURI("/word/numbering.xml"), element("<w:numbering/>")
        numbering = NumberingPart(name, CONTENT_TYPE.WML_NUMBERING, root, part.package)
        part.relate_to(numbering, RELATIONSHIP_TYPE.NUMBERING)
        return root


class Numbering:
    def __init__(self, part: Any, styles: Styles, stamp: int) -> None:
        """`stamp` makes this file's list ids unique; Word joins pasted lists that share an id."""
        self._stamp = stamp
        self._root = _numbering_root(part)
        self._styles = styles
        self._bullets = self._add_list(_level(0, "–", "bullet"))
        # Switches off the number that a heading's style would give; validators reject list 0.
        self._blank = self._add_list(_level(0, "", "none"))
        self._headings: dict[str, tuple[int, list[int]]] = {}
        self._sequences: dict[str, int] = {}

    def _add_list(self, levels: str) -> int:
        known = self._root.findall(qn("w:abstractNum"))
        number = max((int(item.get(qn("w:abstractNumId"))) for item in known), default=0) + 1
        identity = value("nsid", f"{self._stamp + number:08X}")
        definition = element(
            f'<w:abstractNum w:abstractNumId="{number}">{identity}'
            f"{value('multiLevelType', 'multilevel')}{levels}</w:abstractNum>"
        )
        self._root.insert_element_before(definition, "w:num", "w:numIdMacAtCleanup")
        return self._add_instance(number)

    def _add_instance(self, definition: int) -> int:
        """Adds an instance of a list definition and returns its id. The id is unique to this file,
        because LibreOffice replaces a pasted list by an existing one of the same id."""
        taken = [instance.numId for instance in self._root.num_lst]
        instance = self._root.add_num(definition)
        instance.numId = max([1_000 + self._stamp % 20_000, *taken]) + 1
        return instance.numId

    def items(self, ordered: bool) -> str:
        return _reference(self._add_list(_level(0, "%1)")) if ordered else self._bullets)

    def heading(self, heading: Heading) -> str:
        if not is_automatic(heading):
            return _reference(self._blank)
        prefix, counts = _split_number(heading)
        depth = len(counts) - 1
        list_id, previous = self._headings.get(prefix, (0, []))
        if not list_id or counts != [*previous[:depth], [*previous, 0, 0, 0][depth] + 1]:
            list_id = self._add_heading_list(prefix, counts, len(counts) == heading.level)
        self._headings[prefix] = list_id, counts
        return _reference(list_id, depth)

    def _add_heading_list(self, prefix: str, starts: list[int], from_top: bool) -> int:
        # The first list is tied to the styles, so that a heading added in Word is numbered too.
        tied = from_top and not self._headings
        names = [f"heading {index + 1}" for index in range(DEEPEST_LEVEL)]
        levels = ""
        for index, name in enumerate(names):
            text = prefix + ".".join(f"%{n + 1}" for n in range(index + 1))
            style = self._styles[name] if tied else ""
            levels += _level(index, text, start=[*starts, 1, 1][index], style=style)
        list_id = self._add_list(levels)
        if tied:
            for link in self._root.xpath("w:abstractNum[position()<last()]//w:pStyle"):
                if link.val in [self._styles[name] for name in names]:
                    link.getparent().remove(link)
            for index, name in enumerate(names):
                self._tie(name, list_id, index)
            self._tie("Heading Unnumbered", self._blank, 0)
            self._tie("TOC Heading", self._blank, 0)
            # Word counts two instances as one list. LibreOffice makes the styles' own instance
            # its chapter numbering, which pasted text does not take along.
            return self._add_instance(self._root.num_having_numId(list_id).abstractNumId.val)
        return list_id

    def _tie(self, style: str, list_id: int, level: int) -> None:
        reference = self._styles.element(style).get_or_add_pPr().get_or_add_numPr()
        reference.get_or_add_ilvl().val = level
        reference.get_or_add_numId().val = list_id

    def sequence(self, name: str, number: str) -> str:
        """A caption's number «11.3» as the text «11.» and a SEQ field. The field restarts its count
        wherever the number does not follow the previous one."""
        match = re.fullmatch(r"(.*?)([1-9]\d*)", number)
        if not match:
            return run(number)
        prefix, count = match[1], int(match[2])
        restart = "" if count - 1 == self._sequences.get(name) else f" \\r {count}"
        self._sequences[name] = count
        return (prefix and run(prefix)) + field(f"SEQ {name} \\* ARABIC{restart}", str(count))
