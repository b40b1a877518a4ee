"""MapInfo: MIF with its MID, and TAB with its DAT, MAP and ID."""

import re
import struct
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import PureWindowsPath

import numpy as np
import shapely

from reportgen.intake.files.gis.gdal import read_files
from reportgen.intake.files.gis.layer import EXPORT_AGAIN, Layer, damaged, points_elsewhere
from reportgen.intake.files.gis.shapefile import dbase_size
from reportgen.intake.files.grid import unreadable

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
_AFFINE = re.compile(
    rb'^\s*CoordSys\s+Earth\b[^\r\n]*?\s+Affine\s+Units\s+"(\w+)"([^A-DF-Z]*)', _FLAGS
)
_NUMBER = re.compile(rb"[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?", re.IGNORECASE)
# In a MAP file: its version, and from version 500 a flag, a unit's code and six coefficients.
_MAP_VERSION, _MAP_AFFINE = struct.Struct("<260xh"), struct.Struct("<512x?B6x6d")
_MAP_METRES = 7


def read_mif(file: str, parts: Mapping[str, bytes]) -> Layer:
    text = parts[".mif"].removeprefix(b"\xef\xbb\xbf")
    if not (columns := _COLUMNS.search(text)):
        raise damaged(file, "MapInfo MIF")
    neutral = _CHARSET.sub(b'Charset "Neutral"', text, count=1)
    files = {".mif": neutral, ".mid": parts[".mid"].removeprefix(b"\xef\xbb\xbf")}
    layer = read_files(file, files, "MapInfo MIF", int(columns[1]), _LONGEST_NAME)
    if affine := _AFFINE.search(text, endpos=columns.start()):
        coefficients = [float(number) for number in _NUMBER.findall(affine[2])]
        return _off_town_grid(file, layer, affine[1].lower() == b"m", coefficients)
    return layer


def read_tab(file: str, parts: Mapping[str, bytes]) -> Layer:
    """Read a MapInfo TAB layer.

    A TAB file may be a script that opens others, so GDAL gets only its list of fields.
    """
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
    layer = read_files(file, files, "MapInfo TAB", len(fields), _LONGEST_NAME)
    shapes = parts.get(".map", b"")
    if len(shapes) >= _MAP_AFFINE.size and _MAP_VERSION.unpack_from(shapes)[0] >= 500:
        is_affine, unit, *coefficients = _MAP_AFFINE.unpack_from(shapes)
        if is_affine and not layer.crs.text.startswith(("LOCAL", "ENGCRS")):
            return _off_town_grid(file, layer, unit == _MAP_METRES, coefficients)
    return layer


def _off_town_grid(file: str, layer: Layer, in_metres: bool, affine: Sequence[float]) -> Layer:
    """Move the shapes from a town's own grid to the projection that it is derived from.

    The file's x is A·X + B·Y + C and its y is D·X + E·Y + F, where X and Y are in the projection.
    GDAL reports the projection and leaves the coordinates as they are.
    """
    matrix = np.reshape(affine, (2, 3)) if len(affine) == 6 else np.zeros((2, 3))
    if not (in_metres and np.isfinite(matrix).all() and np.linalg.det(matrix[:, :2])):
        message = "Не удается прочитать аффинное преобразование (Affine) системы координат."
        raise unreadable(file, message, "Сохраните слой как план-схему (NonEarth) в метрах.")
    back = np.linalg.inv(matrix[:, :2]).T
    moved = shapely.transform(layer.geometries, lambda xy: (xy - matrix[:, 2]) @ back)
    return replace(layer, geometries=moved)


def _fields(file: str, text: bytes) -> list[bytes]:
    declared = _FIELDS.search(text)
    lines = text[declared.end() :].splitlines()[: int(declared[1])] if declared else []
    fields = [_FIELD.fullmatch(line) for line in lines]
    if not fields or not all(fields):
        raise damaged(file, "MapInfo TAB")
    return [b"    %s %s ;" % field.groups() for field in fields if field]
