"""A sheet's rows as bulk XML, five times faster than XlsxWriter writes them cell by cell.

XlsxWriter makes everything else, with two rows of blank cells under the header: one has the
columns' plain formats and the other their marked ones. The real rows replace those two.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from io import BytesIO, TextIOWrapper
from pathlib import Path
from xml.sax.saxutils import escape
from zipfile import ZIP_DEFLATED, ZipFile

Value = str | float | None
_LONGEST_TEXT = 32_767
# Excel writes what XML forbids as _xHHHH_, so text that looks like that is escaped too.
_UNWRITABLE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


@dataclass(frozen=True)
class Rows:
    columns: Sequence[Sequence[Value]]
    marked: Sequence[bool]


def write_with_rows(package: BytesIO, sheets: Sequence[Rows], path: Path) -> None:
    bodies = {f"xl/worksheets/sheet{n}.xml": rows for n, rows in enumerate(sheets, 1)}
    with ZipFile(package) as source, ZipFile(path, "w", ZIP_DEFLATED, compresslevel=2) as target:
        for name in source.namelist():
            if name not in bodies:
                target.writestr(name, source.read(name))
                continue
            with TextIOWrapper(target.open(name, "w"), encoding="utf-8", newline="") as stream:
                stream.writelines(_sheet(source.read(name).decode(), bodies[name]))


def _sheet(xml: str, rows: Rows) -> Iterator[str]:
    if not rows.columns:
        yield xml
        return
    start, end = xml.index('<row r="2"'), xml.index("</sheetData>")
    blanks = re.findall(r'<c r="([A-Z]+)[23]" s="(\d+)"', xml[start:end])
    looks = blanks[: len(rows.columns)], blanks[len(rows.columns) :]
    yield re.sub(r'(<dimension ref="A1:[A-Z]+)3', rf"\g<1>{len(rows.marked) + 1}", xml[:start])
    lines = zip(zip(*rows.columns, strict=True), rows.marked, strict=True)
    for number, (values, is_marked) in enumerate(lines, 2):
        row = str(number)
        cells = [
            f'<c r="{column}{row}" s="{style}"/>'
            if value is None
            else f'<c r="{column}{row}" s="{style}"{_text(value)}</c>'
            if isinstance(value, str)
            else f'<c r="{column}{row}" s="{style}"><v>{value:.16G}</v></c>'
            for (column, style), value in zip(looks[is_marked], values, strict=True)
            if is_marked or value is not None
        ]
        yield f'<row r="{row}">{"".join(cells)}</row>'
    yield xml[end:]


@lru_cache(maxsize=20_000)
def _text(text: str) -> str:
    """The XML of a text cell after its style. It is an inline string, so a name such as «=1+1» is
    never a formula."""
    safe = _UNWRITABLE.sub(lambda sign: f"_x{ord(sign[0]):04X}_", escape(text[:_LONGEST_TEXT]))
    spaces = ' xml:space="preserve"' * (text != text.strip())
    return f' t="inlineStr"><is><t{spaces}>{safe}</t></is>'
