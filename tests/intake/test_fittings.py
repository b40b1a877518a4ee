"""Valves and stations in plain tables. The network is a ring with a school and a hospital."""

import json
import random
from dataclasses import asdict

import networkx as nx
import pytest

from reportgen.intake.loader import load_project
from tests.intake.helpers import TOML, assumed, load, only_error, values, warned, write, write_xlsx

RING = """id;from;to;length_m;diameter_mm;year
1;Котельная;ТК-1;500;200;1990
2;ТК-1;ЦТП-1;400;200;1990
3;ЦТП-1;Школа;50;100;1990
4;ТК-1;Больница;60;100;1990
5;Котельная;З-1;20;200;1990
6;З-1;З-2;700;200;1990
7;З-2;ЦТП-1;30;200;1990
"""


def ring(folder, **tables):
    return load(folder, **({"segments": RING} | tables))


def ids(project, column, value=True):
    return project.segments["id"][project.segments[column] == value].tolist()


def questions(project):
    return sorted((p.row, p.question.decisive) for p in project.warnings if p.question and p.row)


def test_shutoff_is_read_in_either_language_and_an_unknown_one_is_an_error(tmp_path):
    rows = RING.splitlines()
    ends = ["Отключающие задвижки", "start", "в конце", "С обеих сторон", "нет", "", "none", "–"]
    text = "\n".join(f"{row};{end}" for row, end in zip(rows, ends, strict=True))
    read = ring(tmp_path, segments=text).segments["shutoff"].tolist()
    assert read == ["start", "end", "both", "none", "", "none", "none"]
    error = only_error(tmp_path, segments=text.replace("в конце", "посередине"))
    assert (error.row, error.column, error.value) == (3, "Отключающие задвижки", "посередине")


@pytest.mark.parametrize("table", ["valves", "stations"])
def test_an_unknown_node_is_a_question_with_its_cell(tmp_path, table):
    project = load(tmp_path, segments=RING, **{table: "Наименование;Узел\nА;тк-1\nБ;ТК-11\n"})
    [asked] = (one for one in project.warnings if one.question and one.value == "ТК-11")
    assert (asked.file, asked.row, asked.column, asked.value) == (
        f"{table}.csv",
        3,
        "Узел",
        "ТК-11",
    )
    assert "«ТК-1»" in asked.advice


def test_a_valve_of_another_programs_list_is_a_question_that_matters_if_it_is_closed(tmp_path):
    project = ring(tmp_path, valves="Sys;Name;ZMode\n1;З-1;1\n2;З-8;1\n3;З-9;2\n")
    assert values(project.valves, "node", "closed") == [["З-1", False]]
    assert questions(project) == [(3, False), (4, True)]


@pytest.mark.parametrize(
    ("valves", "links"),
    [
        ("Узел;Закрыта\nЗ-1;нет\n", []),
        ("Узел;Закрыта\nЗ-1;да\n", ["5"]),
        ("Узел;Состояние\nЗ-1;открыта\nЗ-2;закрыта\n", ["7"]),
        ("Узел;Закрыта\nЗ-1;да\nЗ-2;да\n", ["6"]),
        ("Узел;Участок;Закрыта\nТК-1;2;да\n", ["2"]),
        ("Узел;Участок;Закрыта\nЦТП-1;ТК-1 – ЦТП-1;да\n", ["2"]),
    ],
)
def test_a_closed_valve_in_a_ring_makes_a_reserve_link(tmp_path, valves, links):
    project = ring(tmp_path, valves=valves)
    assert ids(project, "reserve") == links
    assert not ids(project, "in_service", False)
    assert not questions(project)


def test_what_lies_behind_a_closed_valve_without_a_source_is_switched_off(tmp_path):
    project = ring(tmp_path, valves="Узел;Участок;Закрыта\nТК-1;4;да\n")
    assert ids(project, "in_service", False) == ["4"]
    assert assumed(project)["disconnected_consumers"] == ("Больница",)
    assert questions(project) == [(2, True)]


def test_a_listed_valve_that_the_pipes_deny_is_a_question(tmp_path):
    segments = RING.replace("year", "year;shutoff").replace("1990", "1990;конец", 2)
    project = ring(tmp_path, segments=segments, valves="node;segment\nТК-1;1\nТК-1;2\nТК-1;\n")
    assert [row for row, decisive in questions(project) if decisive] == [3]


def test_zulus_tables_of_substations_pumps_and_valves(tmp_path):
    tables = {
        "ЦТП": "Sys;Name\n31;ЦТП-1\n",
        "Насосная станция": "Sys;Name;Напор насоса на подающем трубопроводе, м\n41;ТК-1;30\n",
        "Задвижка": "Sys;Номер источника;Наименование арматуры;ZMode\n51;;З-1;2\n",
    }
    project = ring(tmp_path, **tables)
    assert sorted(values(project.stations, "id", "kind")) == [
        ["ТК-1", "pump"],
        ["ЦТП-1", "substation"],
    ]
    assert ids(project, "pump_head_m", 30) == ["2", "4"]
    assert ids(project, "reserve") == ["5"]


def test_hot_water_that_was_not_understood_makes_a_pass_conditional(tmp_path):
    project = load(
        tmp_path, sources="id;open_system;hot_water_shed\nКотельная;открытая;невозможно\n"
    )
    assert project.sources["open_system"].tolist() == [True]
    assert questions(project) == [(2, True)]


@pytest.mark.parametrize(
    "valves",
    ["Узел;Закрыта\nТК-1;да\n", "Узел;Закрыта\nЗ-1;летом\n", "Узел;Положение штока\nЗ-1;0\n"],
)
def test_a_valve_that_may_be_closed_makes_its_ring_suspect(tmp_path, valves):
    project = ring(tmp_path, valves=valves)
    assert not ids(project, "reserve")
    assert project.segments["suspect"].str.contains("задвиж").any()
    assert len(warned(project, "Подозрительное кольцо")) == 1


def test_a_valves_pipe_must_end_at_its_node(tmp_path):
    error = only_error(tmp_path, segments=RING, valves="Узел;Участок\nТК-1;6\n")
    assert (error.row, error.column, error.advice) == (2, "Участок", "Выберите из: «1», «2», «4».")


def test_a_closed_valve_between_two_systems_links_them(tmp_path):
    project = load(
        tmp_path,
        segments="id;system;from;to;length_m;diameter_mm;year\n1;А;К1;Школа;90;99;1990\n"
        "2;А;Школа;З-1;90;99;1990\n3;Б;К2;Больница;90;99;1990\n4;Б;Больница;З-1;90;99;1990\n",
        sources="id;system\nК1;А\nК2;Б\n",
        valves="Узел;Закрыта\nЗ-1;да\n",
    )
    link = project.segments[project.segments["reserve"]]
    assert values(link, "id", "system", "to_system") == [["2", "А", "Б"]]


@pytest.mark.parametrize("seed", range(4, 11))
def test_no_heat_passes_a_closed_valve_and_none_is_lost_elsewhere(tmp_path, seed):
    rng = random.Random(seed)
    edges = [(rng.randrange(n), n) for n in range(1, 12)]
    edges += rng.sample(sorted({(a, b) for b in range(12) for a in range(b)} - set(edges)), 4)
    closed = rng.sample(range(1, len(edges)), 4)
    project = load(
        tmp_path,
        segments="id;from;to;length_m;diameter_mm;year\n"
        + "".join(f"{n};Т{a};Т{b};{50 + n};100;1990\n" for n, (a, b) in enumerate(edges)),
        consumers="node;load_gcal_h\n" + "".join(f"Т{n};0.1\n" for n in range(1, 12)),
        sources="id\nТ0\n",
        valves="node;segment;closed\n"
        + "".join(f"Т{rng.choice(edges[n])};{n};да\n" for n in closed),
    )
    graph = nx.Graph(edge for n, edge in enumerate(edges) if n not in closed)
    fed = {f"Т{node}" for node in nx.node_connected_component(graph, 0)} - {"Т0"}
    assert set(project.consumers["node"]) == fed
    shut = {*ids(project, "reserve"), *ids(project, "in_service", False)}
    assert shut >= set(map(str, closed))


def test_a_station_gets_its_node_and_its_kind(tmp_path):
    stations = "id;node;kind;repair_h\nЦТП-1;;;4\nПНС-2;тк-1;;\nЮжная;З-1;насосная;\n7;З-2;;\n"
    assert values(ring(tmp_path, stations=stations).stations, "id", "node", "kind") == [
        ["ЦТП-1", "ЦТП-1", "substation"],
        ["ПНС-2", "ТК-1", "pump"],
        ["Южная", "З-1", "pump"],
        ["З-2", "З-2", "substation"],
    ]


def test_a_station_among_the_sources_is_no_source(tmp_path):
    project = ring(tmp_path, sources="id;net_capacity_gcal_h\nКотельная;3\nЦТП-1;1\n")
    assert project.sources["id"].tolist() == ["Котельная"]
    assert values(project.stations, "id", "node", "kind") == [["ЦТП-1", "ЦТП-1", "substation"]]


def test_a_network_that_begins_at_a_station_passes_only_on_a_condition(tmp_path):
    project = ring(tmp_path, sources="id\nЦТП-1\n")
    assert project.stations is None
    assert questions(project) == [(2, True)]


def test_a_station_of_a_system_without_a_scheme_stops_nothing(tmp_path):
    project = load(
        tmp_path,
        segments="system;from;to;length_m;diameter_mm;year\nА;К1;Школа;90;99;1990\nБ;;;90;99;1990\n",
        sources="id;system\nК1;А\nК2;Б\n",
        consumers="node;load_gcal_h\nШкола;1\n",
        stations="id;system\nЦТП-9;Б\n",
    )
    assert project.stations is None


def with_sheet(folder, name, rows):
    write(folder, TOML, segments=RING + "8;ТК-1;ЦТП-2;100;100;1990\n")
    write_xlsx(folder / "Данные.xlsx", {name: rows})
    return load_project(folder)


def test_a_stations_load_counts_only_where_its_consumers_are_not_listed(tmp_path):
    rows = [["Наименование", "Нагрузка, Гкал/ч"], ["ЦТП-1", 0.5], ["ЦТП-2", 0.3], ["З-1", ""]]
    project = with_sheet(tmp_path, "ЦТП", rows)
    assert project.stations["id"].tolist() == ["ЦТП-1", "ЦТП-2", "З-1"]
    assert sorted(project.consumers["node"]) == ["Больница", "ЦТП-2", "Школа"]
    # The page sends these as JSON, which refuses numpy's booleans.
    checks = json.dumps([asdict(problem.check) for problem in project.warnings if problem.check])
    assert [(own["stated"], own["read"]) for own in json.loads(checks)] == [(0.5, 0.5)]
    assert not questions(project)


def test_a_sheet_is_not_a_list_of_stations_or_valves_by_its_name_alone(tmp_path):
    project = with_sheet(tmp_path, "ЦТП-2", [["Наименование", "Нагрузка, Гкал/ч"], ["ЦТП-2", 0.3]])
    assert project.stations is None
    assert len(project.consumers) == 3
    project = with_sheet(tmp_path, "Задвижки", [["Ду", "Количество"], [100, 12]])
    assert project.valves is None
    assert "unused_tables" in assumed(project)
    assert project.segments["suspect"].str.contains("перечень задвижек").any()
