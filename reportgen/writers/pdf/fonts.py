"""Writes text as PDF commands, and embeds subsets of the fonts that it used."""

import hashlib
import math
import struct
from functools import lru_cache
from io import BytesIO
from pathlib import Path

import pydyf
from fontTools import subset
from fontTools.ttLib import TTFont

from reportgen.writers.layout import text
from reportgen.writers.pdf.objects import add, packed

# In font sizes: from the top of a line to its baseline, and the rise of scripts.
BASELINE = 0.91
_RISE = {"sup": 0.36, "sub": -0.14}
_OUTLINE_TABLES = {"GlyphOrder", "head", "hhea", "hmtx", "maxp", "loca", "glyf"}
_SYMBOLIC = 4
_LONGEST_CMAP_BLOCK = 100


class _Codes(dict[int, str]):
    """A font's characters, numbered from 1 as they are met; a table for `str.translate`."""

    def __missing__(self, character: int) -> str:
        self[character] = f"{len(self) + 1:04x}"
        return self[character]


class Typesetter:
    """Sets the text of one file. Call `embed` last, after all the text has been shown."""

    def __init__(self) -> None:
        self._fonts: dict[Path, tuple[str, _Codes]] = {}
        self.measured = lru_cache(maxsize=20_000)(self._measured)

    def show(self, line: text.Content, size: float, bold: bool = False, gap: float = 0) -> str:
        """The commands that show a line, with every space made wider by `gap` points."""
        commands = []
        for run in text.as_runs(line):
            scaled = size * (text.SCRIPT_SCALE if run.script else 1)
            for file, piece in text.face(bold or run.bold, run.italic).by_font(run.text):
                if file not in self._fonts:
                    self._fonts[file] = f"Own{len(self._fonts)}", _Codes()
                name, codes = self._fonts[file]
                if gap:
                    # The shift goes before its space: PDFium drops one that no character follows.
                    space = f">{-1000 * gap / scaled:.1f}<{' '.translate(codes)}"
                    words = (word.translate(codes) for word in piece.split(" "))
                    shown = f"/{name} {scaled:g} Tf [<{space.join(words)}>] TJ"
                else:
                    shown = f"/{name} {scaled:g} Tf <{piece.translate(codes)}> Tj"
                commands.append(
                    f"{_RISE[run.script] * size:g} Ts {shown} 0 Ts" if run.script else shown
                )
        return " ".join(commands)

    def at(
        self,
        x: float,
        y: float,
        line: text.Content,
        size: float,
        bold: bool = False,
        gap: float = 0,
    ) -> str:
        """The commands for a separate line whose baseline starts at (x, y)."""
        return f"BT 1 0 0 1 {x:.2f} {y:.2f} Tm {self.show(line, size, bold, gap)} ET"

    def leader(self, start: float, end: float, y: float, page: int, size: float) -> str:
        """Dots from the end of a contents line to its page number, which ends at `end`."""
        dot, room = text.width(".") * size, 0.25 * size
        number = end - text.width(str(page)) * size
        # Counted from the right edge, so that the dots of all lines stand in columns.
        first, last = int((end - start - room) / dot), math.ceil((end - number + room / 2) / dot)
        dots = self.at(end - first * dot, y, "." * (first - last), size)
        return f"{dots} {self.at(number, y, str(page), size)}"

    def _measured(self, line: text.Content, size: float, bold: bool) -> tuple[str, float]:
        return self.show(line, size, bold), text.width(line, bold) * size

    def embed(self, pdf: pydyf.PDF) -> dict[str, bytes]:
        """Adds the fonts to the file, and returns their entries for a page's resources."""
        return {
            name: add(pdf, _font(pdf, file, [chr(code) for code in codes]))
            for file, (name, codes) in self._fonts.items()
        }


def _font(pdf: pydyf.PDF, file: Path, characters: list[str]) -> pydyf.Dictionary:
    """A composite font (ISO 32000-1, 9.7) in which a character's code is its place in the list."""
    digest = hashlib.sha256(ascii(characters).encode()).digest()
    name = f"/{''.join(chr(ord('A') + byte % 26) for byte in digest[:6])}+{file.stem}"
    with TTFont(file, lazy=True, recalcBBoxes=False, recalcTimestamp=False) as font:
        # Numbered glyphs spare reading thousands of glyph names.
        font.setGlyphOrder([str(index) for index in range(font["maxp"].numGlyphs)])
        known, head = font.getBestCmap(), font["head"]
        glyphs = ["0", *(known.get(ord(character), "0") for character in characters)]
        scale = 1000 / head.unitsPerEm
        widths = [round(font["hmtx"][glyph][0] * scale, 2) for glyph in glyphs]
        box = [round(edge * scale) for edge in (head.xMin, head.yMin, head.xMax, head.yMax)]
        descriptor = {
            "Type": "/FontDescriptor",
            "FontName": name,
            "Flags": _SYMBOLIC,
            "FontBBox": pydyf.Array(box),
            "ItalicAngle": 0,
            "Ascent": round(font["hhea"].ascent * scale),
            "Descent": round(font["hhea"].descent * scale),
            "CapHeight": 700,
            "StemV": 80,
        }
        program = _cut_down(font, glyphs)
        places = struct.pack(f">{len(glyphs)}H", *map(font.getGlyphID, glyphs))
    descriptor["FontFile2"] = add(pdf, packed(program, Length1=len(program)))
    system = {"Registry": pydyf.String("Adobe"), "Ordering": pydyf.String("Identity")}
    outlines = {
        "Type": "/Font",
        "Subtype": "/CIDFontType2",
        "BaseFont": name,
        "CIDSystemInfo": pydyf.Dictionary(system | {"Supplement": 0}),
        "FontDescriptor": add(pdf, pydyf.Dictionary(descriptor)),
        "W": pydyf.Array([0, pydyf.Array(widths)]),
        "CIDToGIDMap": add(pdf, packed(places)),
    }
    return pydyf.Dictionary(
        {
            "Type": "/Font",
            "Subtype": "/Type0",
            "BaseFont": name,
            "Encoding": "/Identity-H",
            "DescendantFonts": pydyf.Array([add(pdf, pydyf.Dictionary(outlines))]),
            "ToUnicode": add(pdf, packed(_meanings(characters))),
        }
    )


def _cut_down(font: TTFont, glyphs: list[str]) -> bytes:
    for table in set(font.keys()) - _OUTLINE_TABLES:
        del font[table]
    options = subset.Options(hinting=False, notdef_outline=True, glyph_names=True)
    subsetter = subset.Subsetter(options)
    subsetter.populate(glyphs=glyphs)
    subsetter.subset(font)
    program = BytesIO()
    font.save(program)
    return program.getvalue()


def _meanings(characters: list[str]) -> bytes:
    """The font's ToUnicode map, which lets a viewer search and copy the text."""
    pairs = [
        f"<{code:04x}> <{character.encode('utf-16-be').hex()}>"
        for code, character in enumerate(characters, 1)
    ]
    lines = [
        "/CIDInit /ProcSet findresource begin 12 dict begin begincmap",
        "/CIDSystemInfo << /Registry (Adobe) /Ordering (UCS) /Supplement 0 >> def",
        "/CMapName /Adobe-Identity-UCS def /CMapType 2 def",
        *("1 begincodespacerange", "<0000> <ffff>", "endcodespacerange"),
    ]
    for start in range(0, len(pairs), _LONGEST_CMAP_BLOCK):
        block = pairs[start : start + _LONGEST_CMAP_BLOCK]
        lines += [f"{len(block)} beginbfchar", *block, "endbfchar"]
    lines.append("endcmap CMapName currentdict /CMap defineresource pop end end")
    return "\n".join(lines).encode()
