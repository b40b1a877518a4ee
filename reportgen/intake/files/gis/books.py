"""Layer files as books of grids. The GIS libraries are imported only when a layer is opened."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from reportgen.intake.files.archive import InputFile, files_beside
from reportgen.intake.files.contents import read_bytes
from reportgen.intake.files.gis.layer import MAX_VERTICES, Layer, Shape
from reportgen.intake.files.grid import Grid, past_limit, unreadable

# The other files of a layer: those that it needs, and those that it may have.
_COMPANIONS = {
    ".shp": ((".shx", ".dbf"), (".prj",)),
    ".mif": ((".mid",), ()),
    ".tab": ((), (".dat", ".dbf", ".map", ".id")),
}


@dataclass(frozen=True)
class LayerBook:
    """A GIS file as a book with a sheet for each layer.

    Row 0 of a grid holds the names of the fields; features count from 1, as in QGIS.
    """

    file: str
    sheets: tuple[str, ...]
    read: Callable[[str], Layer]
    hidden: frozenset[str] = frozenset()

    def grid(self, sheet: str, fit: Callable[[Grid], int]) -> Grid:
        import shapely

        layer = self.read(sheet)
        if shapely.get_num_coordinates(layer.geometries).sum() > MAX_VERTICES:
            advice = "Упростите линии или разделите проект на части."
            raise past_limit(self.file, "В слое больше 5 млн вершин.", advice, sheet)
        shapes = {
            row: None if geometry is None else Shape(geometry, layer.crs)
            for row, geometry in enumerate(layer.geometries, 1)
        }
        rows = dict(enumerate([layer.fields, *layer.rows])) if layer.fields or layer.rows else {}
        shapes = shapes if any(shapes.values()) else {}
        return Grid(self.file, sheet, rows, shapes=shapes, clipped=layer.clipped)


def is_companion(path: InputFile) -> bool:
    """Whether this is the table of a Shapefile or a MapInfo layer, and is read with that."""
    return path.suffix.lower() == ".dbf" and not _namesakes(path).keys().isdisjoint(_COMPANIONS)


def open_layers(path: InputFile) -> LayerBook:
    if path.suffix.lower() != ".gpkg":
        return LayerBook(path.name, ("",), lambda _: _read_single(path))
    from reportgen.intake.files.gis.geopackage import GeoPackage

    journal = path.with_name(f"{path.name}-wal") if isinstance(path, Path) else None
    if journal and journal.is_file() and journal.stat().st_size:
        message = "Файл открыт в ГИС, и последние правки в него еще не записаны."
        raise unreadable(path.name, message, "Закройте QGIS и повторите команду.")
    package = GeoPackage(path.name, read_bytes(path))
    return LayerBook(path.name, package.sheets, package.layer)


def _read_single(path: InputFile) -> Layer:
    suffix = path.suffix.lower()
    if suffix == ".geojson":
        from reportgen.intake.files.gis.geojson import read_geojson

        return read_geojson(path.name, read_bytes(path))
    from reportgen.intake.files.gis.mapinfo import read_mif, read_tab
    from reportgen.intake.files.gis.shapefile import read_dbase, read_shapefile

    if suffix == ".dbf":
        return read_dbase(path.name, read_bytes(path))
    reader = {".shp": read_shapefile, ".mif": read_mif, ".tab": read_tab}[suffix]
    return reader(path.name, _parts(path))


def _parts(path: InputFile) -> dict[str, bytes]:
    needed, optional = _COMPANIONS[path.suffix.lower()]
    companions = _namesakes(path)
    if absent := [f"«{path.stem}{suffix}»" for suffix in needed if suffix not in companions]:
        message = f"Слой состоит из нескольких файлов, а рядом нет {' и '.join(absent)}."
        raise unreadable(path.name, message, "Скопируйте в папку все файлы слоя.")
    present = {
        suffix: companions[suffix] for suffix in (*needed, *optional) if suffix in companions
    }
    return {s: read_bytes(file) for s, file in {path.suffix.lower(): path, **present}.items()}


def _namesakes(path: InputFile) -> dict[str, InputFile]:
    """The files of the same name, by suffix. Old programs write either in capitals."""
    files = (file for file in files_beside(path) if file.stem.lower() == path.stem.lower())
    return {file.suffix.lower(): file for file in files}
