"""Draws a formula as outlines, with invisible text on top for searching and copying."""

import re
import unicodedata
from collections.abc import Iterator
from xml.etree.ElementTree import Element, fromstring

from reportgen.writers.layout import formulas, text
from reportgen.writers.pdf.fonts import Typesetter

_OPERATORS = {"M": "m", "L": "l", "C": "c", "Z": "h"}
_SCRIPT_MARKS = {"msub": "_", "munder": "_", "msup": "^", "msubsup": "_^", "munderover": "_^"}
_RAISED_SIGNS = {"′": "′", "∘": "°"}
_TIMES = ("·", "⋅", "×")
_MACRON = "\u0304"
_UNSEEN = 3


def paint_formula(
    latex: str, picture: formulas.Picture, left: float, bottom: float, typesetter: Typesetter
) -> str:
    svg = fromstring(picture.svg)
    x, y, width, height = map(float, svg.attrib["viewBox"].split())
    scale = picture.width / width
    origin = f"{left - x * scale:.2f} {bottom + (y + height) * scale:.2f}"
    shapes = "\n".join(filter(None, map(_shape, svg.iter())))
    line = linear(formulas.parse(latex))
    squeeze = 100 * picture.width / (text.width(line) * picture.size or 1)
    baseline = bottom + (picture.height - picture.size / 2) / 2
    return (
        f"q {scale:.4f} 0 0 {-scale:.4f} {origin} cm\n{shapes}\nQ\n"
        f"q {_UNSEEN} Tr {squeeze:.1f} Tz {typesetter.at(left, baseline, line, picture.size)} Q"
    )


def _shape(node: Element) -> str:
    if node.tag.endswith("rect"):
        return " ".join(node.get(side, "0") for side in ("x", "y", "width", "height")) + " re f"
    return " ".join([*_path(node.attrib["d"]), "f"]) if node.tag.endswith("path") else ""


def _path(data: str) -> Iterator[str]:
    """An SVG path as PDF commands. PDF has no quadratic curves, so each becomes the equivalent
    cubic one."""
    pen = ["0", "0"]
    for command, arguments in re.findall(r"([MLQCZ])([^MLQCZ]*)", data):
        numbers = arguments.split()
        if command == "Q":
            start_x, start_y, x, y, end_x, end_y = map(float, (*pen, *numbers))
            handles = (start_x + 2 * x, start_y + 2 * y, end_x + 2 * x, end_y + 2 * y)
            command, numbers = "C", [*(f"{value / 3:.3f}" for value in handles), *numbers[2:]]
        pen = numbers[-2:] or pen
        yield " ".join([*numbers, _OPERATORS[command]])


def linear(node: Element) -> str:
    """The formula on one line, as it would be typed: «(t_в−t_н)/(12−t_н)»."""
    parts = [linear(child) for child in node]
    match node.tag:
        case "mfrac":
            return "/".join(map(_operand, parts))
        case "msqrt":
            return "√" + _operand("".join(parts))
        case "mroot":
            return f"{_operand(parts[0])}^(1/{_operand(parts[1])})"
        case "mover":
            return "".join(sign + _MACRON for sign in parts[0])
        case "mtable":
            return "; ".join(parts)
        case "mtr":
            return " ".join(parts)
        case "mspace":
            return " "
        case "msup" if parts[1] in _RAISED_SIGNS:
            return parts[0] + _RAISED_SIGNS[parts[1]]
        case tag if tag in _SCRIPT_MARKS:
            scripts = zip(_SCRIPT_MARKS[tag], parts[1:], strict=True)
            return parts[0] + "".join(mark + _operand(script) for mark, script in scripts)
    return _row(list(node), parts) if parts else unicodedata.normalize("NFKC", node.text or "")


def _row(nodes: list[Element], parts: list[str]) -> str:
    """Joins the parts of a row, adding brackets and spaces so that a factor does not read as part
    of a divisor or of an index."""
    line = ""
    for index, (node, part) in enumerate(zip(nodes, parts, strict=True)):
        before, after = nodes[:index][-1:], nodes[index + 1 :][:1]
        if node.tag == "mfrac" and any(_binds(n) or n.text in _TIMES for n in (*before, *after)):
            part = f"({part})"
        is_function = node.text in formulas.FUNCTIONS
        line += " " * (is_function and line[-1:].isalnum()) + part
        line += " " * ((is_function or node.tag in _SCRIPT_MARKS) and any(map(_binds, after)))
    return re.sub(r" +", " ", line).strip()


def _binds(node: Element) -> bool:
    """Whether the node follows or precedes its neighbour with no operator between them."""
    return node.tag not in ("mo", "mspace") or node.text in formulas.FUNCTIONS


def _operand(line: str) -> str:
    is_simple = re.fullmatch(r"\d+(,\d+)?|[^\W\d_]+|.|\([^()]*\)", line)
    return line if is_simple else f"({line})"
