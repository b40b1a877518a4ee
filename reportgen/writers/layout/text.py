"""Cleans text for writing to a file, measures it with the bundled font and breaks it into lines."""

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import cache, cached_property
from importlib.util import find_spec
from itertools import accumulate, groupby
from pathlib import Path

from fontTools.ttLib import TTFont

from reportgen.document.tree import Cell, Ref, Text
from reportgen.resources import FONTS

# A plain string, which is by far the commonest cell, or runs with their references filled in.
Content = str | tuple[Text, ...]
SCRIPT_SCALE = 0.62
# How much of a line's unused width lies before it, by alignment.
SHARE_AT_LEFT = {"left": 0.0, "center": 0.5, "right": 1.0}

_BREAKS = re.compile(r"\r\n|[\t\n\v\f\r\x85\u2028\u2029]")
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]")
_WORD = re.compile(r"[^ ]+")
_DASH = re.compile("[-–—]")
# The hyphen of a designation such as «ТК-6», at which no line of a paragraph ends.
NO_BREAK_HYPHEN = re.compile(r"(?<=[^\W\d])-(?=\d)")
# As in a word processor, a line may also end after a dash or any other hyphen.
_PIECE = r"[^ ]+?(?:(?<=\w){hyphen}(?=\w)|[–—](?=\w)|(?= )|$)"
_UNBROKEN = re.compile(_PIECE.format(hyphen=f"(?!{NO_BREAK_HYPHEN.pattern})-"))
# A cell too narrow for a designation breaks it at its hyphen rather than inside its number.
_UNBROKEN_IN_NARROW_CELL = re.compile(_PIECE.format(hyphen="-"))


def clean(text: str) -> str:
    """Line breaks and tabs become spaces; characters that XML forbids are dropped."""
    if not _UNPRINTABLE.search(text):
        return text
    return _UNPRINTABLE.sub("", _BREAKS.sub(" ", text))


def literal(cell: Cell, numbers: Mapping[str, str]) -> Content:
    """A cell's text with its references replaced by their numbers."""
    if isinstance(cell, str):
        return clean(cell)
    return tuple(
        Text(numbers[run.label]) if isinstance(run, Ref) else replace(run, text=clean(run.text))
        for run in cell
    )


def as_runs(content: Content) -> tuple[Text, ...]:
    return (Text(content),) if isinstance(content, str) else content


def font_file(bold: bool, italic: bool) -> Path:
    return FONTS / f"LiberationSerif-{'Bold' * bold + 'Italic' * italic or 'Regular'}.ttf"


@cache
def fallback_fonts() -> tuple[Path, ...]:
    """Fonts for signs that Liberation Serif lacks, such as ₽ and ⌀; our dependencies ship them."""
    shipped = {
        "ziamath": "fonts/STIXTwoMath-Regular.ttf",
        "matplotlib": "mpl-data/fonts/ttf/DejaVuSans.ttf",
    }
    specs = {name: find_spec(package) for package, name in shipped.items()}
    return tuple(Path(s.origin).parent / name for name, s in specs.items() if s and s.origin)


@cache
def _glyph_widths(path: Path) -> dict[str, float]:
    with TTFont(path, lazy=True) as font:
        # Numbered glyphs spare reading thousands of glyph names.
        font.setGlyphOrder([str(index) for index in range(font["maxp"].numGlyphs)])
        metrics, em = font["hmtx"].metrics, font["head"].unitsPerEm
        return {chr(code): metrics[glyph][0] / em for code, glyph in font.getBestCmap().items()}


class Face(dict[str, float]):
    """Widths of characters in font sizes."""

    def __init__(self, path: Path) -> None:
        super().__init__(_glyph_widths(path))
        self.path = path
        self._own = frozenset(self)

    def width(self, text: str) -> float:
        return sum(map(self.__getitem__, text))

    def by_font(self, text: str) -> list[tuple[Path, str]]:
        """The text in pieces, each with the font that can draw it."""
        if self._own.issuperset(text):
            return [(self.path, text)]
        return [(file, "".join(chars)) for file, chars in groupby(text, self._file_for)]

    def _file_for(self, char: str) -> Path:
        """The first font that has the character."""
        files = (self.path, *fallback_fonts())
        return next((path for path in files if char in _glyph_widths(path)), self.path)

    def __missing__(self, char: str) -> float:
        self[char] = _glyph_widths(self._file_for(char)).get(char, 1.0)
        return self[char]


@cache
def face(bold: bool = False, italic: bool = False) -> Face:
    return Face(font_file(bold, italic))


def width(content: Content, bold: bool = False) -> float:
    """Width on one line, in font sizes."""
    if isinstance(content, str):
        return face(bold).width(content)
    return Ruler(content, bold).edges[-1]


class Ruler:
    """Text with the position of every character, in font sizes."""

    def __init__(self, content: Content, bold: bool = False) -> None:
        self.runs = as_runs(content)
        self.text = "".join(run.text for run in self.runs)
        advances: list[float] = []
        for run in self.runs:
            widths = map(face(bold or run.bold, run.italic).__getitem__, run.text)
            advances += (w * SCRIPT_SCALE for w in widths) if run.script else widths
        self.edges = list(accumulate(advances, initial=0.0))

    @cached_property
    def _words(self) -> list[tuple[int, int]]:
        return [word.span() for word in _WORD.finditer(self.text)]

    @cached_property
    def _longest_word(self) -> float:
        return max(self.words(), default=0)

    def _pieces(self, unbroken: re.Pattern[str]) -> list[tuple[int, int]]:
        if not _DASH.search(self.text):
            return self._words
        return [piece.span() for piece in unbroken.finditer(self.text)]

    def words(self) -> list[float]:
        return [self.edges[end] - self.edges[start] for start, end in self._words]

    def lines(self, room: float, first_line: float = 0) -> list[tuple[int, int]]:
        """Start and end of each line. A word wider than `room` is cut where it must be."""
        return self._fill(self._pieces(_UNBROKEN), room, first_line)

    def cell_lines(self, room: float) -> list[tuple[int, int]]:
        """Like `lines`, but breaks inside «ТК-1» or «31–35» only if a word is wider than the
        cell."""
        fits = self._longest_word <= room
        return self._fill(self._words if fits else self._pieces(_UNBROKEN_IN_NARROW_CELL), room, 0)

    def _fill(
        self, pieces: list[tuple[int, int]], room: float, indent: float
    ) -> list[tuple[int, int]]:
        lines, start, end = [], 0, 0
        for piece_start, piece_end in pieces:
            if end > start and self.edges[piece_end] - self.edges[start] > room - indent:
                lines.append((start, end))
                start, indent = piece_start, 0
            end = piece_end
            while end - start > 1 and self.edges[end] - self.edges[start] > room - indent:
                cut = start + 1
                while self.edges[cut + 1] - self.edges[start] <= room - indent:
                    cut += 1
                lines.append((start, cut))
                start, indent = cut, 0
        return [*lines, (start, end)]

    def cut(self, start: int, end: int) -> Content:
        if self.runs == (Text(self.text),):
            return self.text[start:end]
        parts, offset = [], 0
        for run in self.runs:
            if text := run.text[max(start - offset, 0) : max(end - offset, 0)]:
                parts.append(replace(run, text=text))
            offset += len(run.text)
        return tuple(parts)


def wrap(content: Content, room: float, bold: bool = False) -> list[Content]:
    """The lines of a cell that is `room` font sizes wide."""
    if width(content, bold) <= room:
        return [content]
    ruler = Ruler(content, bold)
    return [ruler.cut(*line) for line in ruler.cell_lines(room)]
