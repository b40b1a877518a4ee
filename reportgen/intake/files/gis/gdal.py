"""The one call into GDAL, which gets vetted bytes in memory and never a path.

A path would let a file's name or content choose a driver, and some drivers open other files and
addresses. Files go in as an archive with names of ours, which only the Shapefile and MapInfo
drivers take for a data set.
"""

import io
import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import Any
from zipfile import ZipFile

import numpy as np
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from reportgen.intake.files.code_pages import code_page, russian_letters
from reportgen.intake.files.gis.layer import Crs, Layer, check_size, damaged
from reportgen.intake.files.grid import MAX_ROWS, MAX_SHEET_CELLS, Cells

# Every byte is a letter of it, so the real encoding can be chosen afterwards.
_BYTES_AS_TEXT = "ISO-8859-1"
_SAMPLE = 5000


def read_layer(
    file: str, data: bytes, format_name: str, fields: int, sheet: str = "", **options: Any
) -> Layer:
    """Read one layer from bytes with GDAL.

    `fields` is how many the file declares, which bounds the features that are read.
    """
    most = min(MAX_ROWS, MAX_SHEET_CELLS // max(fields, 1)) + 1
    try:
        with warnings.catch_warnings(action="ignore"):
            meta, _, shapes, columns = pyogrio.raw.read(
                data,
                layer=sheet or None,
                max_features=most,
                force_2d=True,
                datetime_as_string=True,
                **options,
            )
        geometries = () if shapes is None else shapely.from_wkb(shapes, on_invalid="ignore")
    except (DataSourceError, DataLayerError, ValueError, IndexError, NotImplementedError):
        raise damaged(file, format_name) from None
    count = len(columns[0]) if len(columns) else len(geometries)
    check_size(file, sheet, count, fields)
    rows = [list(row) for row in zip(*map(_cells, columns), strict=True)]
    rows = rows or [[] for _ in range(count)]
    return Layer(list(meta["fields"]), rows, geometries, Crs(meta["crs"] or ""))


def read_files(
    file: str, parts: Mapping[str, bytes], format_name: str, fields: int, longest_name: int
) -> Layer:
    """A layer of several files, given by suffix, whose text may be in any Russian encoding."""
    archive = io.BytesIO()
    with ZipFile(archive, "w") as packed:
        # An archive of one file would be opened as that file, by any driver.
        for suffix, data in {".none": b"", **parts}.items():
            packed.writestr(f"layer{suffix}", data)
    layer = read_layer(file, archive.getvalue(), format_name, fields, encoding=_BYTES_AS_TEXT)
    clipped = frozenset(n for n, name in enumerate(layer.fields) if len(name) >= longest_name)
    return _decoded(replace(layer, clipped=clipped))


def _cells(column: np.ndarray) -> Cells:
    if column.dtype.kind == "f":
        # Through text, so that a single-precision 0.1 stays 0.1.
        numbers = column.astype(str).astype(float) if column.itemsize < 8 else column
        return ["" if value != value else value for value in numbers.tolist()]
    if column.dtype.kind in "iu":
        return [float(value) if abs(value) < 2**53 else str(value) for value in column.tolist()]
    return [value if isinstance(value, str | bool) else "" for value in column.tolist()]


def _decoded(layer: Layer) -> Layer:
    """Decode the layer's text, guessing the encoding, since the declared one is often wrong."""
    texts = {cell for row in (layer.fields, *layer.rows) for cell in row if isinstance(cell, str)}
    raw = {text: text.encode(_BYTES_AS_TEXT, "replace") for text in texts if not text.isascii()}
    encoding = _encoding(sorted(raw.values())[:: len(raw) // _SAMPLE + 1])
    # A field's width may cut a two-byte letter in half.
    real = {text: data.decode(encoding, "ignore") for text, data in raw.items()}
    fields, *rows = ([real.get(cell, cell) for cell in row] for row in (layer.fields, *layer.rows))
    return replace(layer, fields=fields, rows=rows)


def _encoding(samples: list[bytes]) -> str:
    joined = b" ".join(samples)
    as_utf8 = joined.decode("utf-8", "replace")
    letters, broken = russian_letters(as_utf8), as_utf8.count("\ufffd")
    if not broken or letters > 2 * broken:
        return "utf-8"
    return code_page(joined)
