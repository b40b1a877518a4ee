"""What layers from ZuluThermo and MapInfo hold besides plain pipes."""

import json
import shutil
import struct

import pandas as pd
import pyproj
import pytest
import shapely

import reportgen
from benchmarks.layers import write_layer
from reportgen.problems import InputError
from tests.intake.helpers import probabilities, values, warned
from tests.intake.test_cases import FILES, PIPE, case
from tests.layers.test_network import SETTINGS, house, load, pipe

MAIN = [pipe("0 0, 200 0", id="1"), pipe("200 0, 600 0", id="2"), pipe("200 0, 200 90", id="3")]
HOUSES = [house("Школа", "600 0"), house("Дом", "200 90")]


def point(place, **fields):
    return fields | {"shape": shapely.from_wkt(place if "(" in place else f"POINT ({place})")}


def add_layer(path, rows):
    table = pd.DataFrame(rows)
    write_layer(path, table.drop(columns="shape"), table["shape"].to_numpy(), None)


@pytest.mark.parametrize(
    "name",
    [
        "mapinfo-affine",
        "mapinfo-text-label",
        "node-id-beats-name",
        "one-layer-all-objects",
        "two-pipe-multiline",
    ],
)
def test_a_case_has_the_pipes_of_its_twin(name):
    project, twin = case(name), case(f"{name}/twin")
    assert values(project.segments, *PIPE) == values(twin.segments, *PIPE)
    assert project.segments["length_m"].sum() == (5600 if "affine" in name else 1400)
    assert values(project.consumers, "node") == values(twin.consumers, "node")


def test_a_failure_finds_the_chambers_by_their_names_and_not_their_numbers():
    assert values(case("node-id-beats-name").failures, "diameter_mm") == [[150]]


@pytest.mark.parametrize("name", ["zulu-zmode-pipe", "mapinfo-affine"])
def test_a_switched_off_pipe_or_a_town_grid_does_not_hide_a_failing_school(name):
    assert probabilities(case(name), "node")["Школа",] == pytest.approx(0.882, abs=1e-3)


def test_a_valve_that_zulu_shows_closed_opens_the_ring():
    pipes = case("zulu-zmode-valve").segments
    assert pipes["id"][pipes["reserve"]].tolist() == ["15"]


def test_a_substation_is_no_source():
    project = case("ctp-as-source")
    assert (len(project.sources), len(project.stations)) == (1, 1)
    assert probabilities(project, "node")["Школа",] == pytest.approx(0.95174, abs=1e-5)


def test_a_drawn_valve_stands_on_a_node_or_on_one_pipe(tmp_path):
    places = ["200 0", "204 0.3", "450 0", "250 0", "300 300", "590 0"]
    add_layer(tmp_path / "Задвижки.gpkg", [point(place, Ду=100) for place in places])
    project = load(tmp_path, MAIN, HOUSES)
    assert values(project.valves, "node", "segment") == [
        ["Узел 1", ""],
        ["Узел 1", "2"],
        ["задвижка (2) (2)", ""],
        ["задвижка (2)", ""],
        ["Школа", "2 (3)"],
    ]
    assert values(project.segments, "id", "to", "length_m") == [
        ["1", "Узел 1", 200],
        ["2", "задвижка (2)", 50],
        ["2 (2)", "задвижка (2) (2)", 200],
        ["2 (3)", "Школа", 150],
        ["3", "Дом", 90],
    ]
    assert project.geography.traces["2 (2)"] == (250, 450)
    assert project.nodes.set_index("id")["x"]["задвижка (2)"] == 250
    assert [p.row for p in project.warnings if p.question and p.row] == [5]


def test_a_cut_pipe_is_corrected_and_replaced_as_a_whole(tmp_path):
    add_layer(tmp_path / "Задвижки.gpkg", [point("300 0")])
    load(tmp_path, MAIN, HOUSES)
    (tmp_path / "project.toml").write_text(f"horizon_year = 2035\n{SETTINGS}", encoding="utf-8")
    tables = {
        "measures": "action;year;segment;cost_rub\nreplace;2027;2;900\n",
        "corrections": "table;object;field;value\nsegments;2;length_m;600\n",
    }
    for name, text in tables.items():
        (tmp_path / f"{name}.csv").write_text(text, encoding="utf-8")
    project = reportgen.load(tmp_path)
    assert project.segments["length_m"].tolist() == [200, 150, 450, 90]
    assert values(project.measures, "segment", "cost_rub") == [["2", 900], ["2 (2)", 0]]


def test_a_closed_valve_on_a_line_makes_that_line_a_reserve_link(tmp_path):
    add_layer(tmp_path / "Запорная арматура.shp", [point("400 45", ZMode=2)])
    project = load(tmp_path, [*MAIN, pipe("200 90, 600 0", id="4")], HOUSES)
    assert project.segments["id"][project.segments["reserve"]].tolist() == ["4"]


@pytest.mark.parametrize(
    ("title", "place", "is_suspect"),
    [("Заглушки", "400 45", True), ("Заглушки", "400 90", False), ("Узлы", "200 90", True)],
)
def test_anything_unread_that_touches_a_ring_makes_it_suspect(tmp_path, title, place, is_suspect):
    add_layer(tmp_path / f"{title}.gpkg", [point(place, Name="ТК-7", Отсечка="глухая")])
    houses = [house("ул. Мира, 1", "600 0"), house("ул. Мира, 2", "200 90")]
    project = load(tmp_path, [*MAIN, pipe("200 90, 600 0", id="4")], houses)
    about_rings = " ".join(p.message for p in warned(project, "Подозрительное кольцо"))
    assert ("слой" in about_rings or "поле" in about_rings) == is_suspect


def is_ring_suspect(folder, toml=SETTINGS):
    houses = [house("ул. Мира, 1", "600 0"), house("ул. Мира, 2", "200 90")]
    load(folder, [*MAIN, pipe("200 90, 600 0", id="4")], houses)
    (folder / "project.toml").write_text(toml, "utf-8")
    return bool(warned(reportgen.load(folder), "Подозрительное кольцо"))


@pytest.mark.parametrize(
    ("cells", "is_suspect"),
    [
        ([1], True),
        ([1, 0, 0], True),
        ([1, 1, 1], False),
        ([0], False),
        ([1, 14.5, 3], False),
    ],
)
def test_an_unread_code_at_a_node_makes_its_ring_suspect(tmp_path, cells, is_suspect):
    places = zip(("200 90", "200 0", "600 0"), cells, strict=False)
    nodes = [point(at, Name=f"ТК-{n}", ZAKR=cell) for n, (at, cell) in enumerate(places)]
    add_layer(tmp_path / "Узлы.gpkg", nodes)
    assert is_ring_suspect(tmp_path) == is_suspect


@pytest.mark.parametrize("file", ["Заглушки.shp", "Заглушки.geojson"])
def test_a_layer_that_cannot_be_opened_or_placed_makes_rings_suspect(tmp_path, file):
    place = {"type": "Point", "coordinates": [41.8, 63.47]}
    feature = {"type": "Feature", "properties": {"N": 1}, "geometry": place}
    crs = {"type": "name", "properties": {"name": "no such system"}}
    layer = {"type": "FeatureCollection", "features": [feature], "crs": crs}
    (tmp_path / file).write_text(json.dumps(layer))
    assert is_ring_suspect(tmp_path)
    assert not is_ring_suspect(tmp_path, SETTINGS + '[input.tables]\n"Заглушки" = "пропустить"\n')


def test_valves_need_no_fields(tmp_path):
    add_layer(tmp_path / "Задвижки.geojson", [point("204 0")])
    assert load(tmp_path, MAIN, HOUSES).valves["segment"].tolist() == ["2"]


def test_a_stations_outline_joins_the_pipes_that_end_in_it(tmp_path):
    outline = "POLYGON ((190 -10, 215 -10, 215 10, 190 10, 190 -10))"
    add_layer(tmp_path / "ЦТП.gpkg", [point(outline, id=1, Name="ЦТП-5")])
    project = load(tmp_path, [pipe("0 0, 195 0"), pipe("210 0, 600 0")], HOUSES[:1])
    assert values(project.stations, "id", "node", "kind") == [["ЦТП-5", "Узел 1", "substation"]]


@pytest.mark.parametrize("suffix", ["geojson", "mif"])
def test_zulus_type_codes_tell_the_objects_of_one_layer_apart(tmp_path, suffix):
    (tmp_path / "project.toml").write_text(SETTINGS, encoding="utf-8")
    line = {"ZType": 6, "Dpod": 0.1, "year": 2000, "Name": ""}
    rows = [
        line | point("LINESTRING (0 0, 200 0)"),
        line | point("LINESTRING (200 0, 600 0)"),
        point("0 0", ZType=1, Name="Котельная"),
        point("200 0", ZType=4, Name="Южная"),
        point("205 0", ZType=5, Name="З-1"),
        point("600 0", ZType=3, Name="Школа", Qo_r=0.3),
    ]
    add_layer(tmp_path / f"Слой.{suffix}", rows)
    project = reportgen.load(tmp_path)
    assert project.segments["length_m"].tolist() == pytest.approx([200, 400], abs=0.1)
    assert values(project.consumers, "name", "load_gcal_h") == [["Школа", 0.3]]
    assert values(project.stations, "id", "kind") == [["Южная", "pump"]]
    assert project.valves["name"].tolist() == ["З-1"]


def test_other_objects_among_the_lines_are_named_once(tmp_path):
    project = load(tmp_path, [*MAIN, point("9 9", id="опора"), point("8 8", id="люк")], HOUSES)
    assert len(project.segments) == 3
    assert sum("строки 4, 5" in problem.message for problem in project.warnings) == 1


@pytest.mark.parametrize(
    "parts",
    [
        "(0 0.4, 600 0.4), (600 -0.4, 0 -0.4)",
        "(0 0, 600 0), (0 0, 600 0.4)",
        "(0 0.2, 250 0.2), (250 0.2, 600 0.2), (0 -0.2, 600 -0.2)",
    ],
)
def test_supply_and_return_in_one_feature_count_once(tmp_path, parts):
    project = load(tmp_path, [pipe(f"MULTILINESTRING ({parts})")], HOUSES[:1])
    assert project.segments["length_m"].tolist() == pytest.approx([600], abs=0.01)


def test_a_tab_file_keeps_its_town_grid_in_the_header_of_its_map(tmp_path):
    for name in ("project.toml", "Источники.csv"):
        shutil.copy(FILES / "mapinfo-affine" / name, tmp_path)
    (tmp_path / "Потребители.csv").write_text("node;load_gcal_h\nШкола;1\n", encoding="utf-8")
    table = pd.DataFrame([{"from": "Котельная", "to": "Школа", "diameter_mm": 99, "year": 2000}])
    grid = pyproj.CRS("+proj=tmerc +lon_0=45.05 +x_0=8500000 +datum=WGS84")
    line = shapely.linestrings([[(5000, 7000), (8000, 7000)]])
    write_layer(tmp_path / "Участки.tab", table, line, grid.to_wkt())
    data = bytearray((tmp_path / "Участки.map").read_bytes())
    struct.pack_into("<?B6x6d", data, 512, True, 7, 1, 0, -8369000, 0, 1, -6645000)
    (tmp_path / "Участки.map").write_bytes(data)
    project = reportgen.load(tmp_path)
    assert project.segments["length_m"].tolist() == pytest.approx([3000], abs=0.1)
    assert project.nodes["x"].tolist() == pytest.approx([8374000, 8377000], abs=0.1)


def test_a_town_grid_that_cannot_be_undone_is_refused(tmp_path):
    folder = shutil.copytree(FILES / "mapinfo-affine", tmp_path / "case")
    path = folder / "Участки.mif"
    path.write_bytes(path.read_bytes().replace(b'Units "m", 1,', b'Units "m", 0,'))
    with pytest.raises(InputError, match="Affine"):
        reportgen.load(folder)
