"""MathML to Word's editable equations (OMML)."""

from html import escape
from xml.etree.ElementTree import Element

from docx.oxml.ns import nsdecls

from reportgen.writers.layout.formulas import BIG_OPERATORS, FUNCTIONS, base_of, parse

# A sum or a product takes in everything up to the next of these.
_ENDS_OPERAND = frozenset("=+−<>≤≥≈≠,;")
_STRUCTURES = {
    "mfrac": ("f", "num", "den"),
    "msub": ("sSub", "e", "sub"),
    "msup": ("sSup", "e", "sup"),
    "msubsup": ("sSubSup", "e", "sub", "sup"),
    "munder": ("limLow", "e", "lim"),
    "munderover": ("sSubSup", "e", "sub", "sup"),
}


def equation(latex: str, size: float) -> str:
    body = _Writer(size).row(list(parse(latex)))
    return f"<m:oMathPara {nsdecls('m')}><m:oMath>{body}</m:oMath></m:oMathPara>"


def _tag(name: str, content: str = "") -> str:
    return f"<m:{name}>{content}</m:{name}>"


def _options(structure: str, **options: str) -> str:
    values = (f'<m:{name} m:val="{escape(value)}"/>' for name, value in options.items())
    return _tag(f"{structure}Pr", "".join(values))


class _Writer:
    def __init__(self, size: float) -> None:
        self._size = f'<w:sz w:val="{int(2 * size)}"/>'

    def row(self, nodes: list[Element]) -> str:
        for index, node in enumerate(nodes):
            name, rest = base_of(node).text, nodes[index + 1 :]
            if name in BIG_OPERATORS:
                ends = (i for i, n in enumerate(rest) if n.text in _ENDS_OPERAND or _is_gap(n))
                end = next(ends, len(rest))
                taken = self._big_operator(node, rest[:end])
            elif name in FUNCTIONS and rest:
                end = 1
                argument = _tag("e", self.row(rest[:1]))
                taken = _tag("func", _tag("fName", self._node(node)) + argument)
                if base_of(rest[0]).text in BIG_OPERATORS | FUNCTIONS:
                    continue
            else:
                continue
            return "".join(map(self._node, nodes[:index])) + taken + self.row(rest[end:])
        return "".join(map(self._node, nodes))

    def _part(self, name: str, node: Element) -> str:
        # LibreOffice draws a placeholder for an empty part.
        return _tag(name, self.row([node]) or self._run("\u200b", text=True))

    def _node(self, node: Element) -> str:
        children = list(node)
        if node.tag in _STRUCTURES:
            structure, *parts = _STRUCTURES[node.tag]
            return _tag(structure, "".join(map(self._part, parts, children)))
        match node.tag:
            case "msqrt":
                radicand = _tag("deg") + _tag("e", self.row(children))
                return _tag("rad", _options("rad", degHide="1") + radicand)
            case "mroot":
                return _tag("rad", self._part("deg", node[1]) + self._part("e", node[0]))
            case "mover":
                return self._bar(node[0])
            case "mtable":
                return self._cases(node)
            case "mspace":
                return self._run("\u2003" if _is_gap(node) else "\u2009", text=True)
            case "mi" | "mn" | "mo" | "mtext":
                upright = node.text in FUNCTIONS or node.get("mathvariant") == "normal"
                if _is_literal(node):
                    return self._run(node.text or "", upright=True, literal=True)
                return self._run(node.text or "", node.tag == "mtext", upright)
        if children and children[0].get("fence"):
            return self._brackets(children)
        return self.row(children)

    def _run(
        self, content: str, text: bool = False, upright: bool = False, literal: bool = False
    ) -> str:
        options = "<m:nor/>" if text else "<m:lit/>" * literal + '<m:sty m:val="p"/>' * upright
        kind = options and _tag("rPr", options)
        font = "" if text else '<w:rFonts w:ascii="Cambria Math" w:hAnsi="Cambria Math"/>'
        body = f'<m:t xml:space="preserve">{escape(content, quote=False)}</m:t>'
        return _tag("r", f"{kind}<w:rPr>{font}{self._size}</w:rPr>{body}")

    def _bar(self, base: Element) -> str:
        if len("".join(base.itertext())) > 1:
            return _tag("bar", _options("bar", pos="top") + self._part("e", base))
        return _tag("acc", _options("acc", chr="\u0305") + self._part("e", base))

    def _big_operator(self, node: Element, operand: list[Element]) -> str:
        names = ("sup",) if node.tag in ("msup", "mover") else ("sub", "sup")
        limits = dict(zip(names, node[1:], strict=False))
        hidden = {f"{name}Hide": "1" for name in ("sub", "sup") if name not in limits}
        options = _options("nary", chr=base_of(node).text or "", limLoc="undOvr", **hidden)
        parts = (self._part(n, limits[n]) if n in limits else _tag(n) for n in ("sub", "sup"))
        return _tag("nary", options + "".join(parts) + _tag("e", self.row(operand)))

    def _brackets(self, nodes: list[Element]) -> str:
        opening, *inside = nodes
        closing = inside.pop().text if inside and inside[-1].get("fence") else ""
        options = _options("d", begChr=opening.text or "", endChr=closing or "")
        return _tag("d", options + _tag("e", self.row(inside)))

    def _cases(self, table: Element) -> str:
        count = max(map(len, table))
        columns = _tag("mcs", _tag("mc", _options("mc", count=str(count), mcJc="left")))
        # LibreOffice aligns a cell to the left only if it starts with text.
        start, rows = self._run("\u2009", text=True), ""
        for row in table:
            cells = [*(self.row(list(cell)) for cell in row), *[""] * (count - len(row))]
            rows += _tag("mr", "".join(_tag("e", start + cell) for cell in cells))
        return _tag("m", _tag("mPr", columns) + rows)


def _is_literal(node: Element) -> bool:
    """Whether a token must be marked as literal, since LibreOffice would read «0,85» as a list and
    «min» as a variable.

    Marking it as text would also work, but Word would then set it in another font.
    """
    text = node.text or ""
    is_decimal = node.tag == "mn" and "," in text
    return node.tag != "mtext" and (is_decimal or text in ("min", "max", "lg", *"|{}()[]"))


def _is_gap(node: Element) -> bool:
    return node.tag == "mspace" and not node.get("width", "0").startswith("0")
