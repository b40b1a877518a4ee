"""Headers and footers of landscape pages, where a frame drawn for a portrait page would not fit."""

import re
from copy import deepcopy
from typing import Any

from docx.oxml.ns import qn

from reportgen.writers.docx import xml
from reportgen.writers.docx.xml import element, find

_REFERENCES = "w:headerReference | w:footerReference"
_FLOATING = ".//wp:anchor | .//w:pict/*[@style] | .//w:framePr | .//w:tblpPr"
_PAGE_NUMBER = (
    ".//w:instrText[starts-with(normalize-space(), 'PAGE')]"
    " | .//w:fldSimple[starts-with(normalize-space(@w:instr), 'PAGE')]"
)
# In points. A shape that reaches further from its anchor was drawn to fit the page.
_SMALL = 280
_POINTS = {"pt": 1, "mm": 72 / 25.4, "cm": 72 / 2.54, "in": 72, "": 0.75, "px": 0.75}
# Clear of the ids of the template's own pictures.
_COPY_IDS = 50_000


def _references(section: Any) -> dict[tuple[str, str], Any]:
    return {(node.tag, node.get(qn("w:type"))): node for node in find(section, _REFERENCES)}


def spell_out_headers(body: Any) -> None:
    """Gives every section explicit references to the headers and footers that it inherits, so that
    it keeps them when we insert sections before it."""
    inherited: dict[tuple[str, str], Any] = {}
    for section in body.iter(qn("w:sectPr")):
        own = _references(section)
        section[:0] = [deepcopy(node) for key, node in inherited.items() if key not in own]
        inherited |= own


def keep_headers_apart(part: Any, sections: list[Any]) -> None:
    """Gives a section an empty header or footer wherever it would otherwise inherit one from
    another of these sections."""
    known = {key: node for section in sections for key, node in _references(section).items()}
    for section in sections:
        own = _references(section)
        for reference in (deepcopy(node) for key, node in known.items() if key not in own):
            _point_at_new_part(part, reference)
            section.insert(0, reference)


def leave_off_frames(part: Any, section: Any) -> bool:
    """Points the section at copies of its headers and footers without the shapes that fit only a
    portrait page. Returns whether any shape was removed."""
    changed = False
    for reference in find(section, _REFERENCES):
        original = part.related_parts[reference.get(qn("r:id"))]
        root = deepcopy(original.element)
        if not _remove_frames(root):
            continue
        changed, copy = True, _point_at_new_part(part, reference)
        if find(original.element, _PAGE_NUMBER) and not find(root, _PAGE_NUMBER):
            centred = f"<w:pPr>{xml.value('jc', 'center')}</w:pPr>"
            root.append(element(f"<w:p>{centred}{xml.field('PAGE', '1')}</w:p>"))
        if not find(root, "*[last()]/self::w:p"):
            root.append(element("<w:p/>"))
        for picture in find(root, ".//wp:docPr"):
            picture.set("id", str(int(picture.get("id")) % _COPY_IDS + _COPY_IDS))
        for mark in find(root, ".//w:bookmarkStart | .//w:bookmarkEnd"):
            mark.getparent().remove(mark)
        copy._element = root
        for key, relation in original.rels.items():
            target = relation.target_ref if relation.is_external else relation.target_part
            copy.load_rel(relation.reltype, target, key, relation.is_external)
    return changed


def _point_at_new_part(part: Any, reference: Any) -> Any:
    is_header = reference.tag == qn("w:headerReference")
    new, key = part.add_header_part() if is_header else part.add_footer_part()
    new.element[:] = [element("<w:p/>")]
    reference.set(qn("r:id"), key)
    return new


def _remove_frames(root: Any) -> bool:
    frames = [shape for shape in find(root, _FLOATING) if _fits_upright_page_only(shape)]
    for shape in frames:
        is_run = shape.tag not in (qn("w:framePr"), qn("w:tblpPr"))
        holder = next(shape.iterancestors(qn("w:r")), None) if is_run else None
        if not is_run:
            holder = shape.getparent().getparent()
        elif holder is not None:
            # Only the drawing goes: its run may carry text too.
            holder = next(node for node in shape.iterancestors() if node.getparent() is holder)
        if holder is not None:
            holder.getparent().remove(holder)
    return bool(frames)


def _fits_upright_page_only(shape: Any) -> bool:
    """Whether a floating shape is positioned from the page's corner, or reaches far from its
    anchor."""
    if shape.tag == qn("wp:anchor"):
        on_page = find(shape, "*[@relativeFrom='page']/wp:posOffset")
        sizes = find(shape, "wp:positionV/wp:posOffset/text() | wp:extent/@cy")
        return bool(on_page) or sum(abs(int(size)) for size in sizes) / 12700 > _SMALL
    if style := shape.get("style"):
        lengths = re.findall(r"(?:^|;)\s*(?:margin-top|top|height):-?(\d*\.?\d+)([a-z]*)", style)
        reach = sum(float(number) * _POINTS.get(unit, 1) for number, unit in lengths)
        return "absolute" in style and ("relative:page" in style or reach > _SMALL)
    return bool(find(shape, "@*[.='page']") and find(shape, "@w:x | @w:y | @w:tblpX | @w:tblpY"))
