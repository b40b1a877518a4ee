"""MapInfo: MIF with its MID, and TAB with its DAT, MAP and ID."""

import re
from collections.abc import Mapping
from pathlib import PureWindowsPath

from reportgen.intake.files.grid import unreadable
from reportgen.intake.layers.gdal import read_files
from reportgen.intake.layers.layer import EXPORT_AGAIN, Layer, damaged, points_elsewhere
from reportgen.intake.layers.shapefile import dbase_size

_LONGEST_NAME = 31
_FLAGS = re.IGNORECASE | re.MULTILINE
_CHARSET = re.compile(rb"^[ \t]*Charset\b[^\r\n]*", _FLAGS)
_COLUMNS = re.compile(rb"^[ \t]*Columns\s+(\d{1,5})", _FLAGS)
_FIELDS = re.compile(rb"^[ \t]*Fields\s+(\d{1,5})\s*", _FLAGS)
_FIELD = re.compile(rb"\s*([^\s\"\\/]+)\s+([A-Za-z]+(?:\s*\([\d\s,]+\))?)[^;]*;\s*")
_TYPE = re.compile(rb'^[ \t]*Type\s+"?(\w+)', _FLAGS)
_FILE = re.compile(rb'^[ \t]*File\s+"([^"]*)"', _FLAGS)
_BORROWS = re.compile(rb'^\s*(open\s+table|create\s+view)\b|IsSeamless"\s*=\s*"TRUE', _FLAGS)
_ENCODINGS = ("utf-8", "cp1251", "cp866")


def read_mif(file: str, parts: Mapping[str, bytes]) -> Layer:
    text = parts[".mif"].removeprefix(b"\xef\xbb\xbf")
    if not (columns := _COLUMNS.search(text)):
        raise damaged(file, "MapInfo MIF")
    neutral = _CHARSET.sub(b'Charset "Neutral"', text, count=1)
    files = {".mif": neutral, ".mid": parts[".mid"].removeprefix(b"\xef\xbb\xbf")}
    return read_files(file, files, "MapInfo MIF", int(columns[1]), _LONGEST_NAME)


def read_tab(file: str, parts: Mapping[str, bytes]) -> Layer:
    """A TAB file may be a script that opens others, so GDAL gets only its list of fields."""
    text = parts[".tab"]
    kind = found[1].upper() if (found := _TYPE.search(text)) else b""
    table = ".dbf" if kind == b"DBF" else ".dat"
    own = f"{PureWindowsPath(file).stem}{table}".lower()
    is_foreign = any(
        all(name.decode(encoding, "ignore").lower() != own for encoding in _ENCODINGS)
        for name in _FILE.findall(text)
    )
    if _BORROWS.search(text) or is_foreign or kind not in (b"NATIVE", b"LINKED", b"DBF"):
        raise points_elsewhere(file, "Таблица MapInfo")
    if table not in parts or (".map" in parts) != (".id" in parts):
        message = f"Рядом нет одного из файлов слоя: {table}, .map, .id."
        raise unreadable(file, message, f"Скопируйте все файлы слоя. {EXPORT_AGAIN}")
    dbase_size(file, parts[table])
    fields = _fields(file, text)
    header = [
        b"!table\n!version 300\n!charset Neutral\n\nDefinition Table",
        b'  Type %s Charset "Neutral"' % (b"DBF" if kind == b"DBF" else b"NATIVE"),
        b"  Fields %d" % len(fields),
    ]
    files = {suffix: parts[suffix] for suffix in (".map", ".id") if suffix in parts}
    # Under its own suffix, a dBASE table would be taken for a Shapefile's.
    files |= {".tab": b"\n".join([*header, *fields, b""]), ".dat": parts[table]}
    if kind == b"DBF":
        files[".dbf"] = files.pop(".dat")
    return read_files(file, files, "MapInfo TAB", len(fields), _LONGEST_NAME)


def _fields(file: str, text: bytes) -> list[bytes]:
    declared = _FIELDS.search(text)
    lines = text[declared.end() :].splitlines()[: int(declared[1])] if declared else []
    fields = [_FIELD.fullmatch(line) for line in lines]
    if not fields or not all(fields):
        raise damaged(file, "MapInfo TAB")
    return [b"    %s %s ;" % field.groups() for field in fields if field]
