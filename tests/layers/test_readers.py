import json
import sqlite3
from contextlib import closing
from pathlib import Path

import pandas as pd
import pytest
import shapely

from benchmarks.layers import DRIVERS, write_layer
from reportgen.intake.files.gis import gdal, layer
from reportgen.intake.files.gis.books import is_companion, open_layers
from reportgen.problems import InputError

PIPES = pd.DataFrame({"Начало": ["ТК-1", "Котельная «Южная»"], "L": [12.5, float("nan")]})
LINES = shapely.linestrings([[(0, 0), (30, 40)], [(30, 40), (90, 40)]])
# What a file that points elsewhere would reach. It must never be seen.
SECRET = "СЕКРЕТ"


def read(path):
    book = open_layers(path)
    return book.read(book.sheets[0])


def refusal(path):
    with pytest.raises(InputError) as caught:
        read(path)
    assert SECRET not in str(caught.value)
    return str(caught.value)


@pytest.fixture
def other(tmp_path):
    path = tmp_path / "other.csv"
    path.write_text(f"name,x\n{SECRET},1\n", encoding="utf-8")
    return path


def written(folder, suffix, **options):
    write_layer(path := folder / f"pipes.{suffix}", PIPES, LINES, **options)
    return path


@pytest.mark.parametrize("suffix", DRIVERS)
def test_each_format_is_read_whatever_the_path_is_like(tmp_path, suffix):
    written(tmp_path, suffix)
    folder = tmp_path / "Иванов! {схема}.zip"
    folder.mkdir()
    for file in list(tmp_path.glob("pipes.*")):
        file.rename(folder / f"Участки!2025;{file.suffix.upper()}")
    found = read(folder / f"Участки!2025;.{suffix.upper()}")
    assert found.fields == ["Начало", "L"]
    # MapInfo has no empty numbers.
    blank = 0 if suffix in ("mif", "tab") else ""
    assert found.rows == [["ТК-1", 12.5], ["Котельная «Южная»", blank]]
    assert shapely.length(found.geometries) == pytest.approx([50, 60], abs=0.01)


@pytest.mark.parametrize("encoding", ["cp1251", "cp866", "utf-8"])
@pytest.mark.parametrize("declared", [None, "1252", "UTF-8"])
def test_the_encoding_is_told_from_the_text(tmp_path, encoding, declared):
    table = pd.DataFrame({"Узел": ["ТК-1", "Детский сад № 3, Речная"]})
    write_layer(path := tmp_path / "pipes.shp", table, LINES, encoding=encoding)
    path.with_suffix(".cpg").unlink(missing_ok=True)
    if declared:
        path.with_suffix(".cpg").write_text(declared)
    for found in (read(path), read(path.with_suffix(".dbf"))):
        assert (found.fields, found.rows) == (["Узел"], table.to_numpy().tolist())


def test_the_table_of_a_shapefile_is_no_table_of_its_own(tmp_path):
    path = written(tmp_path, "shp")
    assert is_companion(path.with_suffix(".dbf"))
    path.unlink()
    assert not is_companion(path.with_suffix(".dbf"))


@pytest.mark.parametrize(("suffix", "lost"), [("shp", "shx"), ("mif", "mid"), ("tab", "dat")])
def test_a_missing_part_is_named(tmp_path, suffix, lost):
    path = written(tmp_path, suffix)
    path.with_suffix(f".{lost}").unlink()
    assert f".{lost}" in refusal(path)


@pytest.mark.parametrize(
    ("suffix", "cut"),
    [("shp", "shp"), ("shp", "dbf"), ("tab", "dat"), ("gpkg", "gpkg"), ("geojson", "geojson")],
)
def test_a_file_cut_short_is_never_read_in_part(tmp_path, suffix, cut):
    path = written(tmp_path, suffix)
    data = path.with_suffix(f".{cut}").read_bytes()
    path.with_suffix(f".{cut}").write_bytes(data[: len(data) * 3 // 4])
    assert "поврежден" in refusal(path)


@pytest.mark.parametrize("suffix", DRIVERS)
def test_the_limit_of_rows_holds(tmp_path, suffix, monkeypatch):
    monkeypatch.setattr(layer, "MAX_ROWS", 1)
    monkeypatch.setattr(gdal, "MAX_ROWS", 1)
    assert "строк" in refusal(written(tmp_path, suffix))


@pytest.mark.parametrize("suffix", [*DRIVERS, "dbf"])
def test_a_virtual_layer_under_a_false_suffix_opens_nothing(tmp_path, other, suffix):
    virtual = (
        f'<OGRVRTDataSource><OGRVRTLayer name="other"><SrcDataSource>{other}</SrcDataSource>'
        "</OGRVRTLayer></OGRVRTDataSource>\nColumns 1\n"
    )
    for part in {suffix, "shx", "dbf", "mid", "dat"}:
        (tmp_path / f"pipes.{part}").write_text(virtual, encoding="utf-8")
    assert refusal(tmp_path / f"pipes.{suffix}")


def test_a_link_to_a_coordinate_system_is_not_followed(tmp_path, other):
    path = written(tmp_path, "geojson")
    content = json.loads(path.read_text("utf-8"))
    content["crs"] = {"type": "link", "properties": {"href": other.as_uri()}}
    path.write_text(json.dumps(content))
    assert "ссылается" in refusal(path)
    content["crs"] = {"type": "name", "properties": {"name": f"+init={other}:1"}}
    path.write_text(json.dumps(content))
    assert "не распознана" in refusal(path)


def test_a_coordinate_system_cannot_name_a_file_of_corrections(tmp_path, other):
    path = written(tmp_path, "shp")
    path.with_suffix(".prj").write_text(f'PROJCS["a",EXTENSION["PROJ4","+nadgrids={other}"]]')
    assert "ссылается" in refusal(path)


@pytest.mark.parametrize(
    "addition",
    ['Open Table "{}" Hide\n', 'File "{}"\n', 'begin_metadata\n"\\IsSeamless" = "TRUE"\n'],
)
def test_a_mapinfo_table_cannot_point_elsewhere(tmp_path, other, addition):
    path = written(tmp_path, "tab")
    path.write_bytes(path.read_bytes() + addition.format(other).encode())
    assert "ссылается" in refusal(path)


@pytest.mark.parametrize(
    "program", ["VIEW extra AS SELECT * FROM pipes", "VIRTUAL TABLE extra USING rtree(id, a, b)"]
)
def test_only_stored_tables_of_a_geopackage_are_read(tmp_path, program):
    path = written(tmp_path, "gpkg")
    with closing(sqlite3.connect(path, isolation_level=None)) as base:
        base.execute("PRAGMA journal_mode = WAL")
        base.execute(f"CREATE {program}")
        base.execute(
            "INSERT INTO gpkg_contents(table_name, data_type) VALUES ('extra', 'attributes')"
        )
    book = open_layers(path)
    assert len(book.read("pipes").rows) == 2
    with pytest.raises(InputError, match="виртуальная таблица"):
        book.read("extra")


def test_a_geopackage_with_unsaved_edits_is_not_read(tmp_path):
    path = written(tmp_path, "gpkg")
    Path(f"{path}-wal").write_bytes(b"edits")
    assert "Закройте" in refusal(path)
