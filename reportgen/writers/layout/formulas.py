"""The supported subset of LaTeX as tidy MathML, and its picture."""

import re
from dataclasses import dataclass
from xml.etree.ElementTree import Element, tostring

from latex2mathml.converter import convert_to_element

from reportgen.model.findings import Problem
from reportgen.problems import InputError
from reportgen.resources import TEMPLATES, read_template
from reportgen.writers.layout.look import STYLES

# Room at each side of a formula; its number stands in the right one.
NUMBER_WIDTH = 50.0
PADDING = 9.0
FUNCTIONS = frozenset({"exp", "ln", "lg", "log", "min", "max", "sin", "cos"})
BIG_OPERATORS = frozenset("∑∏")
SCRIPTS = frozenset({"msub", "msup", "msubsup", "munder", "munderover"})
_COMMANDS = FUNCTIONS | set(
    re.findall(
        r"\S+",
        """frac dfrac sqrt text mathrm sum prod limits left right bar overline begin end
        cdot times pm le leq ge geq ne neq approx in notin wedge vee land lor to infty
        ldots dots cdots circ prime quad qquad , ; : % { } \\
        alpha beta gamma delta epsilon varepsilon zeta eta theta vartheta iota kappa lambda mu nu
        xi pi rho sigma tau upsilon phi varphi chi psi omega
        Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega""",
    )
)
_CHILDREN = {"mfrac": 2, "mroot": 2, "mover": 2, "msub": 2, "msup": 2, "msubsup": 3}
# Where ziamath's defaults crowd a sign or keep brackets from growing around it.
_SPACING = {
    **{sign: {"stretchy": "false", "lspace": "0.17em"} for sign in BIG_OPERATORS},
    **{sign: {"lspace": "0.22em", "rspace": "0.22em"} for sign in "∧∨"},
    "mtable": {"columnspacing": "1em", "rowspacing": "0.5em"},
}
_CLOSERS = {"(": ")", "[": "]", "{": "}", "|": "|"}


def _refuse(latex: str, reason: str) -> InputError:
    advice = "Исправьте формулу в шаблоне раздела."
    return InputError([Problem("Ошибка в формуле", f"В формуле «{latex}» {reason}.", advice)])


def _check(latex: str) -> None:
    for command in re.findall(r"\\([A-Za-z]+|.)", latex):
        if command != " " and command not in _COMMANDS:
            raise _refuse(latex, f"не поддерживается команда \\{command}")
    for environment in re.findall(r"\\begin\s*\{(.*?)\}", latex):
        if environment != "cases":
            raise _refuse(latex, f"не поддерживается окружение {environment}")
    bare = re.sub(r"\\[^A-Za-z]", "", latex)
    if bare.count("{") != bare.count("}"):
        raise _refuse(latex, "не совпадает число открывающих и закрывающих фигурных скобок")
    if "%" in bare:
        raise _refuse(latex, "знак процента нужно записать как \\%")


def parse(latex: str) -> Element:
    """MathML in which a number is one `mn` and every pair of brackets is an `mrow` of its own."""
    _check(latex)
    source = re.sub(r"\\mathrm\s*\{([^{}\\^_]*)\}", r"\\text{\1}", " ".join(latex.split()))
    try:
        math = convert_to_element(source, display="block")
    # latex2mathml's errors share no base class.
    except Exception as error:
        raise _refuse(latex, "не хватает скобки, индекса или аргумента команды") from error
    for node in math.iter():
        if len(node) != _CHILDREN.get(node.tag, len(node)):
            raise _refuse(latex, "не хватает индекса или аргумента команды")
        node.text = re.sub(r"&#x(\w+);", lambda code: chr(int(code[1], 16)), node.text or "")
    # ziamath does not recognise elements in a namespace.
    del math.attrib["xmlns"]
    _tidy(math)
    return math


def _node(tag: str, children: list[Element], text: str = "") -> Element:
    node = Element(tag)
    node.text = text
    node.extend(children)
    return node


def base_of(node: Element) -> Element:
    return node[0] if node.tag in SCRIPTS else node


def _tidy(node: Element) -> None:
    for child in node:
        _tidy(child)
    text = node.text or ""
    if node.tag in ("mi", "mo") and text in FUNCTIONS:
        node.tag, node.attrib = (
            "mo",
            {"lspace": "0.17em", "rspace": "0.1em", "movablelimits": "false"},
        )
    elif node.tag == "mi" and re.fullmatch(r"[А-Яа-яЁёΑ-Ω%]+", text):
        node.tag = "mtext"
    elif node.tag in SCRIPTS and node[0].text in BIG_OPERATORS | {"min", "max"}:
        node.tag = {"msub": "munder", "msubsup": "munderover"}.get(node.tag, node.tag)
    elif node.tag in ("mrow", "mtd", "mstyle", "msqrt"):
        node[:] = _pair_brackets(_join_decimals(list(node)))
        _mark_signs(list(node))
    # ziamath lays a row out twice, so every needless level doubles its time.
    node[:] = [child[0] if child.tag == "mrow" and len(child) == 1 else child for child in node]
    node.attrib.update(_SPACING.get(text or node.tag, {}))


def _mark_signs(nodes: list[Element]) -> None:
    """Marks a minus that follows no operand as a sign, so that it stands close to its number."""
    for previous, node in zip([None, *nodes], nodes, strict=False):
        if node.text == "−" and (previous is None or previous.tag == "mo"):
            node.attrib.update(form="prefix", lspace="0", rspace="0")


def _join_decimals(nodes: list[Element]) -> list[Element]:
    joined: list[Element] = []
    for node in nodes:
        comma = len(joined) > 1 and joined[-1].tag == "mrow" and "".join(joined[-1].itertext())
        if comma == "," and joined[-2].tag == base_of(node).tag == "mn":
            base_of(node).text = f"{joined[-2].text},{base_of(node).text}"
            del joined[-2:]
        joined.append(node)
    return joined


def _pair_brackets(nodes: list[Element]) -> list[Element]:
    """Groups each pair of brackets with its contents. Office programs need the group, and need a
    power to apply to it rather than to the closing bracket."""
    paired: list[Element] = []
    opened: list[int] = []
    for node in nodes:
        sign = base_of(node)
        plain = sign.tag in ("mo", "mi") and not sign.get("fence")
        if plain and opened and sign.text == _CLOSERS[paired[opened[-1]].text or ""]:
            start = opened.pop()
            group = _node("mrow", [*paired[start:], sign])
            for bracket in (group[0], sign):
                bracket.tag, bracket.attrib = "mo", {"fence": "true", "stretchy": "false"}
            del paired[start:]
            paired.append(group if node is sign else _node(node.tag, [group, *node[1:]]))
            continue
        if plain and node.text in _CLOSERS:
            opened.append(len(paired))
        paired.append(node)
    return paired


@dataclass(frozen=True)
class Picture:
    """A formula drawn as SVG. `size` is its font size, reduced if the formula would not fit the
    line."""

    svg: str
    width: float
    height: float
    size: float

    @property
    def row_height(self) -> float:
        return round(max(self.height, self.size * 1.3) + 2 * PADDING)


# By formula and font size. A plain dictionary, so that one process can hand it to another.
DRAWN: dict[tuple[str, float], Picture] = {}


def _natural_picture(latex: str, size: float) -> Picture:
    if (latex, size) not in DRAWN:
        DRAWN[latex, size] = _typeset(latex, size)
    return DRAWN[latex, size]


def _typeset(latex: str, size: float) -> Picture:
    import ziamath

    # Plain paths rather than SVG 2 symbols: the form that every renderer draws alike.
    ziamath.config.svg2 = False
    svg = ziamath.Math(parse(latex), size=size).svgxml()
    width, height = float(svg.attrib["width"]), float(svg.attrib["height"])
    return Picture(tostring(svg, encoding="unicode"), width, height, size)


def draw_standard() -> None:
    """Fills the cache with the bundled templates' formulas that have no Jinja in them."""
    for template in TEMPLATES.glob("*.md.j2"):
        for latex in re.findall(r"^```math.*\n([^`]+)```", read_template(template), re.M):
            if not re.search(r"\{\{|\{%", latex):
                _natural_picture(" ".join(latex.split()), STYLES["Formula"].size)


def draw(latex: str, size: float, line_width: float) -> Picture:
    natural = _natural_picture(latex, size)
    scale = min(1, (line_width - 2 * NUMBER_WIDTH) / natural.width)
    return Picture(natural.svg, natural.width * scale, natural.height * scale, size * scale)
