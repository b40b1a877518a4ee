"""results.gpkg: the results as layers to lay over the user's own in a GIS."""

import shutil
import tempfile
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyogrio
import pyproj
import shapely

from reportgen.calc.results import Results
from reportgen.model.findings import Problem
from reportgen.model.project import Project
from reportgen.problems import InputError
from reportgen.writers.results import reliability, sources
from reportgen.writers.results.frames import pick

Places = dict[tuple[str, str], complex]
_DEGREES = "EPSG:4326"


def require_coordinates(project: Project) -> None:
    if project.segments is None or not any(_drawn_lines(project, _places(project)[0]).values()):
        message = "Для формата gpkg нужны координаты, а ни у одного участка их нет."
        advice = (
            "Добавьте слой участков или таблицу «Узлы» с координатами либо уберите gpkg из списка "
            "форматов."
        )
        raise InputError([Problem("Нет координат", message, advice)])


def write_geopackage(results: Results, path: Path) -> None:
    """Write the segments, consumers and sources as layers. Rows without coordinates are written
    without geometry.
    """
    project = results.project
    places, crs, restore = _places(project)
    drawn = _drawn_lines(project, places)
    segments, consumers = reliability.segments(results), reliability.consumers(results)
    layers = []
    if segments is not None:
        lines = [drawn.get(name) for name in segments["id"]]
        shapes = [line and shapely.LineString([(p.real, p.imag) for p in line]) for line in lines]
        layers.append(("segments", "LineString", segments, shapes))
    for name, table in (("consumers", consumers), ("sources", _sources(results))):
        if table is not None:
            points = [places.get(node) for node in zip(table["system"], table["node"], strict=True)]
            shapes = [None if p is None else shapely.Point(p.real, p.imag) for p in points]
            layers.append((name, "Point", table, shapes))
    # GDAL reads «!» and a few other signs in a path as syntax, so it is given a plain one.
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        plain = Path(folder, "results.gpkg")
        for name, kind, table, shapes in layers:
            geometry = shapely.transform(np.array(shapes, object), restore, interleaved=False)
            columns, blanks = zip(*(_field(table[column]) for column in table), strict=True)
            pyogrio.raw.write(
                str(plain),
                shapely.to_wkb(geometry),
                list(columns),
                list(table),
                field_mask=list(blanks),
                layer=name,
                driver="GPKG",
                geometry_type=kind,
                crs=crs or None,
                dataset_options={"VERSION": "1.2"},
            )
        shutil.copyfile(plain, path)


def _places(project: Project) -> tuple[Places, str, Callable[[Any, Any], Any]]:
    """The nodes' coordinates, the coordinate system to write them in, and the transformation into
    it."""
    nodes, geography = project.nodes, project.geography
    if nodes is None:
        return {}, "", lambda x, y: (x, y)
    in_degrees = nodes["longitude"].notna() & nodes["latitude"].notna()
    is_geographic = in_degrees.any() and in_degrees[nodes["x"].notna()].all()
    axes = ["longitude", "latitude"] if is_geographic else ["x", "y"]
    rows = nodes.dropna(subset=axes)[["system", "id", *axes]].itertuples(index=False)
    places = {(system, name): complex(x, y) for system, name, x, y in rows}
    if geography and geography.plane:
        back = pyproj.Transformer.from_crs(geography.plane, geography.crs, always_xy=True)
        return places, geography.crs, back.transform
    unit = geography.metres_per_unit if geography else 1
    crs = geography.crs if geography else _DEGREES * bool(is_geographic)
    return places, crs, lambda x, y: (x / unit, y / unit)


def _drawn_lines(project: Project, places: Places) -> dict[str, tuple[complex, ...] | None]:
    assert project.segments is not None
    traces = project.geography.traces if project.geography else {}
    drawn = {}
    rows = project.segments[["id", "system", "from", "to_system", "to"]].itertuples(index=False)
    for name, system, start, to_system, end in rows:
        ends = (system, start), (to_system, end)
        straight = tuple(map(places.__getitem__, ends)) if places.keys() >= set(ends) else None
        drawn[name] = traces.get(name, straight)
    return drawn


def _sources(results: Results) -> pd.DataFrame | None:
    if (given := results.project.sources) is None:
        return None
    found = pd.DataFrame(sources.json_keys(results)["sources"] or {"id": given["id"]})
    found = pick(found, "id capacity_gcal_h load_gcal_h probability availability grade condition")
    return given[["id", "name", "system", "node", "operator"]].merge(found, on="id", how="left")


def _field(column: pd.Series) -> tuple[np.ndarray, np.ndarray]:
    """A column's values in a type that GDAL supports, with a mask of the blank ones."""
    blank = column.isna().to_numpy()
    given = column[~blank].infer_objects()
    if given.dtype.kind in "biuf" and len(given):
        values = np.zeros(len(column), given.dtype)
        values[~blank] = given
        return values, blank | ~np.isfinite(values)
    texts = [", ".join(v) if isinstance(v, list | tuple) else str(v) for v in column.tolist()]
    return np.array(texts, object), blank
