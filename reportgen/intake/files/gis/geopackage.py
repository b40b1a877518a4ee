"""GeoPackage: a database, from which everything that is a program is removed before it is read."""

import sqlite3
from contextlib import closing

from reportgen.intake.files.gis.gdal import read_layer
from reportgen.intake.files.gis.layer import Layer, check_crs, check_size, damaged, points_elsewhere

_MARK = b"SQLite format 3\x00"
_ROLLBACK_JOURNAL = b"\x01\x01"
# Views, triggers and virtual tables have no pages of their own, and can run SQL or open files.
_PROGRAMS = "rootpage = 0 OR rootpage IS NULL OR sql LIKE 'CREATE%VIRTUAL%TABLE%USING%'"
_STYLES = "layer_styles"


class GeoPackage:
    def __init__(self, file: str, data: bytes) -> None:
        self._file = file
        if not data.startswith(_MARK):
            raise damaged(file, "GeoPackage")
        try:
            # A database in memory cannot be in the write-ahead mode that QGIS leaves it in.
            self._data = _without_programs(data[:18] + _ROLLBACK_JOURNAL + data[20:])
            self._sizes = self._look_through()
        except (sqlite3.Error, UnicodeError):
            raise damaged(file, "GeoPackage") from None
        self.sheets = tuple(self._sizes)

    def layer(self, sheet: str) -> Layer:
        if (size := self._sizes[sheet]) is None:
            message = f"Слой «{sheet}» – представление или виртуальная таблица: он"
            raise points_elsewhere(self._file, message)
        features, fields = size
        check_size(self._file, sheet, features, fields)
        return read_layer(self._file, self._data, "GeoPackage", fields, sheet)

    def _look_through(self) -> dict[str, tuple[int, int] | None]:
        """Each layer's features and fields; None for one that is not a stored table."""
        with closing(_opened(self._data)) as base:
            sizes = {}
            for (table,) in base.execute("SELECT name FROM sqlite_master WHERE type = 'table'"):
                hidden = base.execute("SELECT hidden FROM pragma_table_xinfo(?)", [table])
                if any(computed := [flag for (flag,) in hidden]):
                    raise points_elsewhere(
                        self._file, f"Вычисляемое поле слоя «{table}», возможно,"
                    )
                name = table.replace('"', '""')
                (features,) = base.execute(f'SELECT count(*) FROM "{name}"').fetchone()
                sizes[table.lower()] = features, len(computed)
            for system in base.execute("SELECT * FROM gpkg_spatial_ref_sys"):
                check_crs(self._file, " ".join(map(str, system)))
            listed = base.execute(
                "SELECT table_name FROM gpkg_contents WHERE data_type IN ('features', 'attributes')"
            )
            return {str(n): sizes.get(str(n).lower()) for (n,) in listed if n != _STYLES}


def _opened(data: bytes) -> sqlite3.Connection:
    base = sqlite3.connect(":memory:", isolation_level=None)
    base.deserialize(data)
    base.execute("PRAGMA trusted_schema = OFF")
    return base


def _without_programs(data: bytes) -> bytes:
    with closing(_opened(data)) as base:
        base.execute("PRAGMA writable_schema = ON")
        base.execute(f"DELETE FROM sqlite_master WHERE {_PROGRAMS} OR type IN ('view', 'trigger')")
        return base.serialize()
