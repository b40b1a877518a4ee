"""Reading and checking 50,000 segments from GIS layers: `python -m benchmarks.layers`."""

import shutil
import sys
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pyogrio
import pyproj
import shapely

from benchmarks.networks import generate_project, write_project
from reportgen.intake.loader import load_project

SEGMENTS = 50_000
TARGET_S = 15
DRIVERS = {
    "geojson": "GeoJSON",
    "shp": "ESRI Shapefile",
    "gpkg": "GPKG",
    "mif": "MapInfo File",
    "tab": "MapInfo File",
}
TITLES = {"segments": "Участки", "consumers": "Потребители", "sources": "Источники"}
# The fictional towns are put in the taiga, at the centre of this projection.
TAIGA = "+proj=tmerc +lat_0=63 +lon_0=42 +datum=WGS84"


def write_layer(path: Path, table: pd.DataFrame, shapes, crs=None, layer=None, **options) -> None:
    """As a GIS would: Shapefile and MapInfo in cp1251, field names cut where they are too long."""
    suffix = path.suffix[1:]
    if suffix == "shp":
        options.setdefault("encoding", "cp1251")
    if suffix in ("mif", "tab"):
        options["layer_options"] = {"ENCODING": "CP1251"}
        if crs is None:
            options["layer_options"]["BOUNDS"] = "-100000,-100000,100000,100000"
        options["encoding"] = "utf-8"
    columns = [table[name].to_numpy() for name in table]
    with warnings.catch_warnings(action="ignore"):
        pyogrio.raw.write(
            str(path),
            shapely.to_wkb(shapes),
            columns,
            list(table),
            layer=layer,
            driver=DRIVERS[suffix],
            geometry_type="Unknown",
            crs=crs,
            **options,
        )


def as_layers(tables: Path, folder: Path, suffix: str, crs: str | None = None) -> Path:
    """A copy of a project of CSV files whose network is layers with no node names.

    Each line gets a slight bend, and every other one is drawn backwards.
    """
    replaced = shutil.ignore_patterns(*(f"{name}.csv" for name in (*TITLES, "nodes")))
    shutil.copytree(tables, folder, ignore=replaced)
    nodes = pd.read_csv(tables / "nodes.csv", dtype={"id": str, "system": str})
    places = nodes.set_index(["system", "id"])[["x", "y"]]

    def points(table: pd.DataFrame, column: str) -> np.ndarray:
        return places.loc[list(zip(table["system"], table.pop(column), strict=True))].to_numpy()

    for name, title in TITLES.items():
        texts = dict.fromkeys(("id", "system", "to_system", "node", "from", "to"), str)
        table = pd.read_csv(tables / f"{name}.csv", dtype=texts)
        if name == "segments":
            start, end = points(table, "from"), points(table, "to")
            lines = np.stack([start, (start + end) / 2 + 1, end], axis=1)
            backwards = np.arange(len(table)) % 2 == 1
            if "pump_head_m" in table:
                backwards &= ~(table["pump_head_m"] > 0).to_numpy()
            lines[backwards] = lines[backwards, ::-1]
            shapes = shapely.linestrings(lines)
        else:
            table["node"] = table.get("node", table["id"])
            shapes = shapely.points(points(table, "node"))
        if crs:
            move = pyproj.Transformer.from_crs(TAIGA, crs, always_xy=True).transform
            shapes = shapely.transform(shapes, move, interleaved=False)
        is_package = suffix == "gpkg"
        path = folder / f"{'Модель' if is_package else title}.{suffix}"
        write_layer(path, table, shapes, crs, title if is_package else None)
    return folder


def main() -> int:
    slowest = 0.0
    with tempfile.TemporaryDirectory() as root:
        tables = Path(root, "tables")
        write_project(generate_project(SEGMENTS, ring_segments=5000, systems=5), tables)
        for suffix in sys.argv[1:] or DRIVERS:
            folder = as_layers(tables, Path(root, suffix), suffix, "EPSG:4326")
            started, started_cpu = time.perf_counter(), time.process_time()
            project = load_project(folder)
            elapsed, cpu = time.perf_counter() - started, time.process_time() - started_cpu
            slowest = max(slowest, elapsed)
            sizes = f"{len(project.segments):,} segments, {len(project.consumers):,} consumers"
            print(f"{suffix}: {sizes} in {elapsed:.1f} s ({cpu:.1f} s of CPU); target {TARGET_S} s")
    return int(slowest > TARGET_S)


if __name__ == "__main__":
    sys.exit(main())
