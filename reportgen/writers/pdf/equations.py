"""A formula on a page: its outlines, and over them unseen text by which it is found and copied."""

import re
import unicodedata
from collections.abc import Iterator
from xml.etree.ElementTree import Element, fromstring

from reportgen.writers.layout import formulas, text
from reportgen.writers.pdf.fonts import Typesetter

_OPERATORS = {"M": "m", "L": "l", "C": "c", "Z": "h"}
_SCRIPT_MARKS = {"msub": "_", "munder": "_", "msup": "^", "msubsup": "_^", "munderover": "_^"}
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
    """PDF has no quadratic curves, so each becomes the equal cubic one."""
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
            return _operand(parts[0]) + _MACRON
        case "mtable":
            return "; ".join(parts)
        case "mtr":
            return " ".join(parts)
        case "mspace":
            return " "
        case tag if tag in _SCRIPT_MARKS:
            scripts = zip(_SCRIPT_MARKS[tag], parts[1:], strict=True)
            return parts[0] + "".join(mark + _operand(script) for mark, script in scripts)
    if not parts:
        return unicodedata.normalize("NFKC", node.text or "")
    line = ""
    for child, following, part in zip(node, [*node[1:], None], parts, strict=True):
        # Without brackets or a space, what follows would read as more of a divisor or an index.
        runs_on = following is not None and (
            following.tag != "mo" or following.text in formulas.FUNCTIONS
        )
        is_factor = following is not None and following.text in ("·", "⋅", "×")
        if child.tag == "mfrac" and (runs_on or is_factor or line[-1:].isalnum()):
            part = f"({part})"
        is_open = child.tag in _SCRIPT_MARKS or child.text in formulas.FUNCTIONS
        if child.text in formulas.FUNCTIONS and line[-1:].isalnum():
            line += " "
        line += part + " " * (runs_on and is_open)
    return re.sub(r" +", " ", line).strip()


def _operand(line: str) -> str:
    is_simple = re.fullmatch(r"\d+(,\d+)?|[^\W\d_]+|.|\([^()]*\)", line)
    return line if is_simple else f"({line})"
