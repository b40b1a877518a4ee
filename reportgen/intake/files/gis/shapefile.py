"""Shapefiles, and the dBASE tables that they keep their fields in."""

import re
import struct
from collections.abc import Mapping
from dataclasses import replace

from reportgen.intake.files.gis.gdal import read_files
from reportgen.intake.files.gis.layer import (
    EXPORT_AGAIN,
    Crs,
    Layer,
    check_crs,
    check_size,
    damaged,
)
from reportgen.intake.files.grid import unreadable

_LONGEST_NAME = 10
_SHP_MARK = b"\x00\x00\x27\x0a"
_SHP_HEADER, _SHX_ENTRY, _DBF_ENTRY = 100, 8, 32
_WKT = re.compile(r"[A-Z_]+\s*\[")


def read_dbase(file: str, data: bytes) -> Layer:
    _, fields = dbase_size(file, data)
    return read_files(file, {".dbf": data}, "dBASE", fields, _LONGEST_NAME)


def read_shapefile(file: str, parts: Mapping[str, bytes]) -> Layer:
    for suffix in (".shp", ".shx"):
        data = parts[suffix]
        if not data.startswith(_SHP_MARK) or 2 * int.from_bytes(data[24:28], "big") > len(data):
            raise damaged(file, "Shapefile")
    records, fields = dbase_size(file, parts[".dbf"])
    if (shapes := (len(parts[".shx"]) - _SHP_HEADER) // _SHX_ENTRY) != records:
        message = f"Объектов в слое {shapes}, а строк в его таблице dbf {records}."
        raise unreadable(file, message, EXPORT_AGAIN)
    system = parts.get(".prj", b"").decode("utf-8-sig", "ignore").strip()
    check_crs(file, system)
    files = {suffix: data for suffix, data in parts.items() if suffix != ".prj"}
    layer = read_files(file, files, "Shapefile", fields, _LONGEST_NAME)
    return replace(layer, crs=Crs(system if _WKT.match(system) else ""))


def dbase_size(file: str, data: bytes) -> tuple[int, int]:
    """The numbers of records and fields. Refuses a truncated table, which GDAL would accept."""
    if len(data) <= _DBF_ENTRY:
        raise damaged(file, "dBASE")
    records, header, record = struct.unpack_from("<IHH", data, 4)
    if header <= _DBF_ENTRY or not record or header + records * record > len(data):
        raise damaged(file, "dBASE")
    fields = header // _DBF_ENTRY - 1
    check_size(file, "", records, fields)
    return records, fields
