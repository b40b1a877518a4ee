"""GeoJSON, read as plain JSON so that nothing in it can be followed as a link."""

import json
import re
from typing import Any

import shapely

from reportgen.intake.files.delimited import decode
from reportgen.intake.files.gis.layer import Crs, Layer, check_size, damaged, points_elsewhere
from reportgen.intake.files.grid import unreadable

_EPSG = re.compile(r"(?:urn:ogc:def:crs:|http://www\.opengis\.net/def/crs/)?EPSG\b.*?(\d+)", re.I)


def read_geojson(file: str, data: bytes) -> Layer:
    try:
        content = json.loads(decode(data, file))
        features = [content] if content["type"] == "Feature" else content["features"]
        records = [feature.get("properties") or {} for feature in features]
        fields = list(dict.fromkeys(name for record in records for name in record))
        check_size(file, "", len(records), len(fields))
        rows = [[_cell(record.get(name)) for name in fields] for record in records]
        shapes = [(f.get("geometry") and json.dumps(f["geometry"])) or None for f in features]
        geometries = shapely.from_geojson(shapes, on_invalid="ignore") if any(shapes) else ()
        return Layer(fields, rows, geometries, _crs(file, content.get("crs")))
    except (ValueError, LookupError, TypeError, AttributeError, OverflowError, RecursionError):
        raise damaged(file, "GeoJSON") from None


def _cell(value: Any) -> Any:
    if isinstance(value, str | bool):
        return value
    if isinstance(value, int | float):
        return "" if value != value else float(value) if abs(value) < 2**53 else str(value)
    return "" if value is None else json.dumps(value, ensure_ascii=False)


def _crs(file: str, member: Any) -> Crs:
    if not member:
        return Crs(degrees_by_default=True)
    properties = member["properties"]
    if "href" in properties or "url" in properties:
        raise points_elsewhere(file, "Описание системы координат")
    name = str(properties.get("name") or f"EPSG:{properties.get('code')}")
    if name.upper().endswith("CRS84"):
        return Crs("EPSG:4326")
    if code := _EPSG.fullmatch(name):
        return Crs(f"EPSG:{code[1]}")
    message = f"Система координат «{name[:80]}» не распознана."
    raise unreadable(file, message, "Сохраните слой в системе с кодом EPSG или в GeoPackage.")
