"""Writes into each style the formatting that it would otherwise inherit.

Text pasted into another document takes that document's defaults, theme and styles of the same name.
Only the formatting that our own styles state explicitly survives the paste.
"""

from collections.abc import Mapping
from typing import Any

from docx.oxml.ns import qn

from reportgen.writers.docx.styles import Styles
from reportgen.writers.docx.xml import find

# Word's defaults for properties that no style sets, by the element that would set them.
_UNSAID = {
    "rPr/rFonts": {"ascii": "Times New Roman", "hAnsi": "Times New Roman"},
    "rPr/sz": {"val": "20"},
    "pPr/spacing": {"before": "0", "after": "0", "line": "240", "lineRule": "auto"},
    "pPr/ind": {"left": "0", "right": "0", "firstLine": "0"},
    "pPr/jc": {"val": "left"},
}
# These defaults are not written for a table's text, which takes them from the table's style.
_UNSAID_EMPHASIS = {"rPr/b": {"val": "0"}, "rPr/i": {"val": "0"}, "rPr/color": {"val": "auto"}}
# Setting the key cancels an inherited attribute that sets the same thing another way.
_REPLACES = {"hanging": "firstLine", "firstLine": "hanging", "start": "left", "end": "right"}


def pin_styles(styles: Styles, theme: Mapping[str, str]) -> None:
    for style in styles.in_use():
        line = list(styles.lineage(style))[::-1]
        in_table = any(styles.element("Table Text") is parent for parent in line)
        unsaid = _UNSAID if in_table else _UNSAID | _UNSAID_EMPHASIS
        for path, attributes in unsaid.items():
            group, name = path.split("/")
            nodes = [n for s in [*styles.defaults(), *line] for n in find(s, f"w:{group}/w:{name}")]
            node = getattr(getattr(style, f"get_or_add_{group}")(), f"get_or_add_{name}")()
            merged = _merged(attributes, nodes, theme)
            node.attrib.clear()
            node.attrib.update({qn(f"w:{key}"): said for key, said in merged.items()})


def _merged(unsaid: dict[str, str], nodes: list[Any], theme: Mapping[str, str]) -> dict[str, str]:
    merged = dict(unsaid)
    for node in nodes:
        said = {key.rpartition("}")[2]: text for key, text in node.items()}
        if "val" in unsaid:
            merged = {}
        for key in said:
            merged.pop(_REPLACES.get(key, ""), None)
        merged |= said
        for script in ("ascii", "hAnsi"):
            if face := theme.get(merged.pop(f"{script}Theme", "")[:5]):
                merged[script] = face
    return merged


def typeface_of(styles: Styles, theme: Mapping[str, str], name: str) -> str:
    """The typeface of a style's text."""
    line = [*styles.defaults(), *list(styles.lineage(styles.element(name)))[::-1]]
    nodes = [node for style in line for node in find(style, "w:rPr/w:rFonts")]
    return _merged(_UNSAID["rPr/rFonts"], nodes, theme)["hAnsi"]
