"""Parses the templates' Markdown into blocks. docs/templates.md describes the syntax."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import groupby

from markdown_it import MarkdownIt
from markdown_it.rules_inline import StateInline
from markdown_it.token import Token
from markdown_it.tree import SyntaxTreeNode

from reportgen.document.tree import (
    Block,
    Formula,
    Heading,
    Inline,
    Items,
    Paragraph,
    Ref,
    Rich,
    Text,
)

_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")
_LINE_BREAKS = re.compile(r"[\r\n]+")
_HEADING_OPTIONS = re.compile(r"\s*\{:([\w\s-]*)\}$")
_PLACEHOLDER = re.compile(r"::block (\d+)")
_INLINE_RULES = {"symbol": re.compile(r"\$([^$\n]+)\$"), "ref": re.compile(r"\[@([\w-]+)\]")}
_SYMBOL_PART = re.compile(r"([_^])(?:\{([^}]*)\}|(.))|([^_^]+)")
_VARIABLE = re.compile(r"([A-Za-z]+)")
# A template leaves a marker alone on its line when the first sentence of the item does not apply.
_BARE_MARKER = re.compile(r"^(\d+[.)]) *\n(?=\S)(?!\d+[.)] )", re.M)
_NOTE_START = "Примечани"
# Marks a sentence that does not apply. Alone on a line, it keeps that line from ending a paragraph.
OMITTED = "\x1f"
_OMISSION = re.compile(f"^{OMITTED}\n|{OMITTED}", re.M)


def escape(text: str) -> str:
    """Escape text so that it parses back unchanged, except that line breaks become spaces."""
    return _PUNCTUATION.sub(r"\\\g<0>", _LINE_BREAKS.sub(" ", text))


def placeholder(index: int) -> str:
    """Return the markup that `parse_blocks` replaces with the ready-made block at this index."""
    return f"\n\n::block {index}\n\n"


def parse_blocks(markup: str, ready: Sequence[Block]) -> list[Block]:
    markup = _BARE_MARKER.sub(r"\1 ", _OMISSION.sub("", markup))
    nodes = SyntaxTreeNode(_parser().parse(markup)).children
    return [block for node in nodes for block in _blocks(node, ready)]


def parse_inline(markup: str) -> Rich:
    return _rich(_parser().parseInline(_OMISSION.sub("", markup))[0].children or [])


def plain_text(content: Rich) -> str:
    return "".join(part.text for part in content if isinstance(part, Text))


@cache
def _parser() -> MarkdownIt:
    parser = MarkdownIt("zero").enable(
        ["heading", "list", "blockquote", "fence", "emphasis", "escape", "entity", "newline"]
    )
    parser.inline.ruler.before("escape", "symbols_and_refs", _symbol_or_ref)
    return parser


def _symbol_or_ref(state: StateInline, silent: bool) -> bool:
    for kind, pattern in _INLINE_RULES.items():
        if found := pattern.match(state.src, state.pos, state.posMax):
            if not silent:
                state.push(kind, "", 0).content = found[1]
            state.pos = found.end()
            return True
    return False


def _blocks(node: SyntaxTreeNode, ready: Sequence[Block]) -> Iterator[Block]:
    if node.type == "heading":
        yield _heading(node)
    elif node.type == "fence":
        yield Formula(" ".join(node.content.split()), label=node.info.removeprefix("math").strip())
    elif node.type in ("bullet_list", "ordered_list"):
        items = [_rich(_tokens(item)) for item in node.children]
        ordered = node.type == "ordered_list"
        yield Items([item for item in items if item], ordered, compact=node.markup == ")")
    elif node.type == "blockquote":
        for is_break, line in groupby(_tokens(node), lambda token: token.type == "softbreak"):
            if not is_break:
                yield Paragraph(_rich(list(line)), "legend")
    elif found := _PLACEHOLDER.fullmatch(node.children[0].content):
        yield ready[int(found[1])]
    else:
        content = _rich(_tokens(node))
        text = plain_text(content)
        is_note = text.startswith(_NOTE_START)
        yield Paragraph(content, "note" if is_note else "body", keep_with_next=text.endswith(":"))


def _heading(node: SyntaxTreeNode) -> Heading:
    markup = node.children[0].content
    found = _HEADING_OPTIONS.search(markup)
    options = found[1].split() if found else []
    heading = Heading(
        level=min(int(node.tag[1]), 3),
        text=plain_text(parse_inline(_HEADING_OPTIONS.sub("", markup))),
        label=next((o for o in options if o not in ("plain", "appendix", "page")), ""),
        new_page="page" in options,
    )
    if "appendix" in options:
        heading.kind = "appendix"
    elif "plain" in options:
        heading.kind = "plain"
    return heading


def _tokens(node: SyntaxTreeNode) -> list[Token]:
    """Collect the inline tokens under a node, with a line break between its paragraphs."""
    tokens: list[Token] = []
    for inline in node.walk():
        if inline.type == "inline" and inline.token is not None:
            tokens += [Token("softbreak", "", 0)] * bool(tokens) + (inline.token.children or [])
    return tokens


def _rich(tokens: Sequence[Token]) -> Rich:
    parts: list[Inline] = []
    style = Text("")
    for token in tokens:
        if token.tag == "strong":
            style = replace(style, bold=token.nesting > 0)
        elif token.tag == "em":
            style = replace(style, italic=token.nesting > 0)
        elif token.type == "ref":
            parts.append(Ref(token.content))
        elif token.type == "symbol":
            parts += _symbol(token.content, style)
        elif text := " " if token.type.endswith("break") else token.content:
            last = parts[-1] if parts else None
            if isinstance(last, Text) and replace(last, text="") == style:
                parts[-1] = replace(last, text=last.text + text)
            else:
                parts.append(replace(style, text=text))
    return tuple(parts)


def _symbol(source: str, style: Text) -> Iterator[Text]:
    """Split a symbol such as `t_{в}` into runs. Only Latin letters are italic, as is usual in
    Russian."""
    for mark, group, single, base in _SYMBOL_PART.findall(source):
        run = replace(style, script="" if not mark else "sub" if mark == "_" else "sup")
        for piece in filter(None, _VARIABLE.split(group or single or base)):
            yield replace(run, text=piece, italic=bool(_VARIABLE.fullmatch(piece)))
