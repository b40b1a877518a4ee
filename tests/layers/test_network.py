"""From layers to a project. The drawings are in metres; a source stands at 0, 0."""

import random
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pyogrio
import pyproj
import pytest
import shapely

import reportgen
from benchmarks.layers import TAIGA, as_layers, write_layer
from reportgen.intake.tables.clipped_titles import restored
from reportgen.intake.tables.titles import column_titled
from reportgen.problems import InputError
from reportgen.writers.geopackage import require_coordinates, write_geopackage
from tests.network.networks import assessed

ROOT = Path(__file__).parents[2]
TOWN = ROOT / "inputs" / "town-2025"
SETTINGS = 'municipality = "Примерный"\nbase_year = 2025\n[climate]\nstation = "Емецк"\n'


def pipe(points, start="", end="", **fields):
    shape = shapely.from_wkt(points if "(" in points else f"LINESTRING ({points})")
    return {"from": start, "to": end, "diameter_mm": 100, "year": 2000, "shape": shape} | fields


def house(name, shape, **fields):
    shape = shapely.from_wkt(shape if "(" in shape else f"POINT ({shape})")
    return {"name": name, "load_gcal_h": 0.1, "shape": shape} | fields


def load(folder, pipes, houses, suffix="gpkg", crs=None, source="POINT (0 0)", nodes=()):
    (folder / "project.toml").write_text(SETTINGS, encoding="utf-8")
    sources = [{"id": "Котельная", "shape": shapely.from_wkt(source)}]
    layers = {"Участки": pipes, "Потребители": houses, "Источники": sources, "Узлы": nodes}
    for title, rows in layers.items():
        if rows:
            table = pd.DataFrame(rows)
            shapes = table.pop("shape").to_numpy()
            if crs and not crs.startswith("LOCAL"):
                move = pyproj.Transformer.from_crs(TAIGA, crs, always_xy=True).transform
                shapes = shapely.transform(shapes, move, interleaved=False)
            write_layer(folder / f"{title}.{suffix}", table, shapes, crs)
    return reportgen.load(folder)


def ends(project):
    return [
        set(pair) for pair in zip(project.segments["from"], project.segments["to"], strict=True)
    ]


def kinds(project):
    return {p.assumption.kind for p in project.warnings if p.assumption}


def probabilities(project):
    return assessed(project).consumers.set_index("id")["probability"].sort_index()


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    """Without its plans, which refer to nodes by name."""
    plans = shutil.ignore_patterns("measures.csv", "prices.csv", "scenarios.csv", "results*")
    folder = shutil.copytree(TOWN, tmp_path_factory.mktemp("town") / "tables", ignore=plans)
    settings = (folder / "project.toml").read_text("utf-8").splitlines()
    kept = (s for s in settings if not s.startswith(("previous", "annual_budget", "variant")))
    (folder / "project.toml").write_text("\n".join(kept), encoding="utf-8")
    return folder, probabilities(reportgen.load(folder))


@pytest.mark.parametrize(
    ("suffix", "crs"),
    [
        ("geojson", "EPSG:4326"),
        ("shp", "EPSG:3857"),
        ("gpkg", "EPSG:32637"),
        ("mif", None),
        ("tab", None),
    ],
)
def test_the_town_gives_the_same_p_from_layers_without_names(town, tmp_path, suffix, crs):
    tables, expected = town
    project = reportgen.load(as_layers(tables, tmp_path / "Город", suffix, crs))
    assert not project.segments["from"].str.startswith("ТК").any()
    pd.testing.assert_series_equal(probabilities(project), expected, rtol=1e-9)


@pytest.mark.parametrize(
    ("suffix", "crs"),
    [
        ("shp", None),
        ("mif", None),
        ("geojson", "EPSG:4326"),
        ("geojson", "EPSG:3857"),
        ("shp", "EPSG:3857"),
        ("gpkg", "EPSG:3857"),
        ("tab", "EPSG:4326"),
        ("gpkg", "EPSG:28408"),
    ],
)
def test_missing_and_zero_lengths_are_true_metres_of_the_lines(tmp_path, suffix, crs):
    pipes = [
        pipe("0 0, 300 0, 300 400", length_m=np.nan),
        pipe("300 400, 330 440", length_m=0),
        pipe("330 440, 330 540", length_m=110),
    ]
    project = load(tmp_path, pipes, [house("Школа", "330 540")], suffix, crs)
    assert project.segments["length_m"].tolist() == pytest.approx([700, 50, 110], rel=2e-3)
    assert "length_from_geometry" in kinds(project)


def test_a_local_system_in_centimetres(tmp_path):
    crs = 'LOCAL_CS["Nonearth",UNIT["Centimeter",0.01]]'
    project = load(tmp_path, [pipe("0 0, 3000 4000")], [house("Дом", "3000 4030")], crs=crs)
    assert project.segments["length_m"].tolist() == [50]
    assert project.consumers["node"].tolist() == ["Дом"]


def test_geojson_that_cannot_be_in_degrees_is_in_metres_and_says_so(tmp_path):
    project = load(tmp_path, [pipe("0 0, 300 400")], [house("Дом", "300 400")], "geojson")
    assert project.segments["length_m"].tolist() == [500]
    assert "coordinate_units" in kinds(project)


def test_a_drawing_out_of_scale_gives_no_lengths(tmp_path):
    pipes = [pipe(f"{n * 10} 0, {n * 10 + 10} 0", length_m=100 * (n < 3)) for n in range(4)]
    with pytest.raises(InputError, match=r"строка 4.*не в масштабе"):
        load(tmp_path, pipes, [house("Дом", "40 0")])


def test_ends_within_half_a_metre_join_and_crossing_lines_do_not(tmp_path):
    pipes = [pipe("0 0, 100 0"), pipe("100.5 0, 100 50, 50 50, 50 0, 50 -50")]
    project = load(tmp_path, pipes, [house("Дом", "50 -50")])
    assert ends(project) == [{"Котельная", "Узел 1"}, {"Узел 1", "Дом"}]


@pytest.mark.parametrize(
    ("branch", "cause"), [("100.6 0, 100 50", "не доходит 0,6 м"), ("50 0, 100 50", "разрежьте")]
)
def test_a_break_is_explained_by_its_cause(tmp_path, branch, cause):
    with pytest.raises(InputError) as caught:
        load(tmp_path, [pipe("0 0, 100 0"), pipe(branch)], [house("Дом", "100 50")])
    assert any(cause in str(p) and p.row == 2 for p in caught.value.problems)


def test_a_repeated_name_makes_no_ring(tmp_path):
    pipes = [
        pipe("0 0, 100 0", "Котельная", "ТК"),
        pipe("100 0, 200 0", "ТК", "Дом 1"),
        pipe("0 0, 0 100", "Котельная", "ТК"),
        pipe("0 100, 0 200", "ТК", "Дом 2"),
    ]
    project = load(tmp_path, pipes, [house("Дом 1", "200 0"), house("Дом 2", "0 200")])
    assert len(set().union(*ends(project))) == 5
    assert "geometry_over_names" in kinds(project)


def test_a_ring_that_closes_on_a_stale_name_is_suspect(tmp_path):
    pipes = [
        pipe("0 0, 100 0", "Котельная", "ТК-1"),
        pipe("100 100, 100 0", "ТК-1", "ТК-2"),
        pipe("0 0, 0 100, 100 100", "Котельная", "ТК-9"),
        pipe("100 100, 200 100", "ТК-2", "Дом"),
    ]
    project = load(tmp_path, pipes, [house("Дом", "200 100")])
    assert ends(project)[1:3] == [{"ТК-1", "ТК-2"}, {"Котельная", "ТК-2"}]
    assert "ТК-9" in project.segments["suspect"][2]
    assert [p.row for p in project.warnings if "принято по карте" in p.message] == [3]


def test_a_small_gap_is_closed_by_name_unless_that_would_make_a_ring(tmp_path):
    pipes = [
        pipe("0 0, 100 0", "Котельная", "ТК-1"),
        pipe("103 0, 200 0", "ТК-1", "Дом"),
        pipe("0 0, 0 50, 200 50, 200 3", "Котельная", "Дом"),
    ]
    project = load(tmp_path, pipes, [house("Баня", "200 0")])
    assert len(set().union(*ends(project))) == 4
    assert {"gap_closed", "geometry_over_names"} <= kinds(project)


def test_parts_of_a_line_in_any_order_and_a_line_shorter_than_the_tolerance(tmp_path):
    parts = "MULTILINESTRING ((100 40, 100.2 0), (0 0, 100 0), (100 40, 130 80))"
    pipes = [pipe(parts), pipe("130 80, 130.3 80"), pipe("130.3 80, 150.3 80")]
    project = load(tmp_path, pipes, [house("Дом", "150.3 80")])
    assert project.segments["length_m"].tolist() == [190.2, 0.3, 20]
    assert len(set().union(*ends(project))) == 4


def test_outlines_of_buildings(tmp_path):
    pipes = [pipe("5 0, 100 0"), pipe("0 5, 0 60, 110 60, 110 5")]
    boiler_house = shapely.box(-5, -5, 5, 5).wkt
    school = house("Школа", shapely.box(100, -10, 120, 10).wkt)
    project = load(tmp_path, pipes, [school], source=boiler_house)
    assert ends(project) == [{"Котельная", "Узел 1"}, {"Котельная", "Школа"}]
    assert "several_inlets" in kinds(project)


def test_a_layer_of_nodes_gives_names_and_elevations(tmp_path):
    nodes = [{"Name": "ТК-7", "H_geo": 41.5, "shape": shapely.Point(100, 0.2)}]
    pipes = [pipe("0 0, 100 0"), pipe("100 0, 100 50")]
    found = load(tmp_path, pipes, [house("Дом", "100 50")], nodes=nodes).nodes.set_index("id")
    assert found.loc["ТК-7", ["x", "y", "elevation_m"]].tolist() == [100, 0, 41.5]


@pytest.mark.parametrize("seed", range(4))
def test_a_random_tree_keeps_its_distances_however_it_is_named(tmp_path, seed):
    chance = random.Random(seed)
    spots = [0j, *(complex(n % 9, n // 9) * 40 for n in chance.sample(range(1, 81), 30))]
    parents = {n: chance.randrange(n) for n in range(1, 31)}
    pipes, distance = [], {0: 0}
    for node, parent in parents.items():
        distance[node] = distance[parent] + (length := round(abs(spots[node] - spots[parent])))
        line = [spots[n] + 0.24 * 1j ** chance.uniform(0, 4) for n in (parent, node)]
        points = ", ".join(f"{p.real} {p.imag}" for p in line[:: chance.choice([1, -1])])
        names = (chance.choice(["", "ТК", f"ТК-{n}", f"ТК-{n + 1}"]) for n in (parent, node))
        pipes.append(pipe(points, *names, length_m=length))
    chance.shuffle(pipes)
    houses = [house(f"Дом {n}", f"{spots[n].real} {spots[n].imag}") for n in parents]
    found = assessed(load(tmp_path, pipes, houses)).consumers
    assert dict(zip(found["name"], found["distance_m"], strict=True)) == {
        f"Дом {n}": distance[n] for n in parents
    }


@pytest.mark.parametrize(
    ("table", "cut", "column", "size"),
    [
        ("segments", "diameter_m", "diameter_mm", None),
        ("segments", "Диаметр, м", "diameter_mm", None),
        ("segments", "Внутренний", "diameter_mm", None),
        ("segments", "Длина учас", "length_m", None),
        ("segments", "Год прокла", "year", None),
        ("segments", "Lambda_r_n", "failure_rate", 1),
        ("consumers", "load_gcal_", "load_gcal_h", 1),
        ("consumers", "Наименован", "name", None),
        ("consumers", "hot_water_", "hot_water_gcal_h", 1),
        ("segments", "Наименов_1", None, None),
    ],
)
def test_cut_names_of_fields(table, cut, column, size):
    meaning = column_titled(table, restored(table, cut))
    assert (meaning and meaning.column, meaning and meaning.size) == (column, size)


def test_a_cut_name_that_fits_several_columns_is_not_guessed():
    assert restored("consumers", "Нагрузка н") == "Нагрузка н"


def test_layers_of_several_villages_are_found_by_their_fields(tmp_path):
    table = pd.DataFrame({"Dpod": [0.1], "Texp_nad": [20]})
    write_layer(tmp_path / "Заречье.gpkg", table, [shapely.LineString([(100, 0), (100, 80)])])
    project = load(tmp_path, [pipe("0 0, 100 0", "Котельная", "ТК-1")], [house("Дом", "100 80")])
    assert sorted(project.segments["length_m"]) == [80, 100]


def test_a_project_of_tables_is_not_changed_by_layers_kept_beside_it(town, tmp_path):
    tables, expected = town
    folder = as_layers(tables, tmp_path / "town", "shp")
    shutil.copytree(tables, folder, dirs_exist_ok=True)
    (folder / "Узлы.tab").write_text("Узел\tX\tY", encoding="utf-8")
    project = reportgen.load(folder)
    assert project.geography is None
    pd.testing.assert_series_equal(probabilities(project), expected)


def test_a_bare_dbase_table_in_cp866_is_read():
    with pytest.raises(InputError) as caught:
        reportgen.load(ROOT / "tests" / "cases" / "faults" / "files" / "dbf")
    assert "Нет столбца «Длина, м»" in str(caught.value)
    assert "поврежден" not in str(caught.value)


def test_results_go_back_in_the_system_of_the_layers(tmp_path):
    pipes = [pipe("0 0, 300 0, 300 400", id="У-1")]
    results = reportgen.assess(load(tmp_path, pipes, [house("Дом", "300 400")], crs="EPSG:3857"))
    (folder := tmp_path / "Итоги!").mkdir()
    write_geopackage(results, folder / "results.gpkg")
    data = (folder / "results.gpkg").read_bytes()
    meta, _, lines, _ = pyogrio.raw.read(data, layer="segments")
    given = pyogrio.raw.read(tmp_path / "Участки.gpkg")[2]
    assert meta["crs"] == "EPSG:3857"
    assert shapely.equals_exact(shapely.from_wkb(lines), shapely.from_wkb(given), 1e-3).all()
    meta, _, _, values = pyogrio.raw.read(data, layer="consumers")
    fields = dict(zip(meta["fields"], values, strict=True))
    assert fields["probability"].tolist() == results.network.consumers["probability"].tolist()
    assert "grade" in pyogrio.read_info(data, layer="sources")["fields"]


def test_a_geopackage_needs_coordinates():
    with pytest.raises(InputError, match="нужны координаты"):
        require_coordinates(reportgen.load(ROOT / "inputs" / "mirny"))
