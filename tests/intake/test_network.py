import random

import pytest

from tests.intake.helpers import (
    SEGMENTS,
    TOML,
    assert_our_segments,
    errors,
    load,
    only_error,
    warned,
)

PIPE = "10;100;2000"
COLUMNS = "length_m;diameter_mm;year"
TWO_SYSTEMS = {
    "segments": f"id;system;from;to;{COLUMNS}\n"
    f"У1;1;К1;ТК-1;{PIPE}\nУ2;1;ТК-1;Школа;{PIPE}\nУ1;2;К2;ТК-1;{PIPE}\nУ3;2;ТК-1;Баня;{PIPE}\n",
    "consumers": "id;node;load_gcal_h\nП;Школа;1\nП;Баня;1\n",
    "sources": "id\nК1\nК2\n",
}


def test_spellings_of_a_node_merge_and_each_merge_is_reported(tmp_path):
    segments = SEGMENTS.replace("У2;ТК-1", "У2;TK-1").replace("У3;ТК-1", "У3;тк – 1")
    project = load(tmp_path, segments=segments, consumers="node;load_gcal_h\nШКОЛА;1\n")
    assert_our_segments(project)
    assert project.consumers["node"][0] == "Школа"
    assert [p.value for p in warned(project, "Объединенные имена")] == ["ШКОЛА", "TK-1", "тк – 1"]


def test_systems_are_inferred_and_recurring_ids_qualified(tmp_path):
    project = load(
        tmp_path,
        TOML + '[document]\nroutes = ["Баня"]',
        **TWO_SYSTEMS,
        failures="date;segment;system\n01.02.2024;У1;2\n02.02.2024;У2;\n",
        scenarios="name;failure;element\nА;участок;1/У1\n",
    )
    assert project.segments["id"].tolist() == ["1/У1", "У2", "2/У1", "У3"]
    assert project.consumers[["id", "system"]].to_numpy().tolist() == [["1/П", "1"], ["2/П", "2"]]
    assert project.sources["system"].tolist() == ["1", "2"]
    assert project.failures[["segment", "system"]].to_numpy().tolist() == [
        ["2/У1", "2"],
        ["У2", "1"],
    ]
    assert project.scenarios["element"][0] == "1/У1"
    assert project.settings.document.routes == ("2/П",)


def test_a_node_of_two_systems_needs_its_system(tmp_path):
    problem = only_error(tmp_path, **TWO_SYSTEMS | {"consumers": "node;load_gcal_h\nТК-1;1\n"})
    assert (problem.kind, problem.row) == ("Система не определена", 2)


def test_pipes_take_the_system_of_their_source(tmp_path):
    segments = (
        f"from;to;{COLUMNS};reserve\nК1;Школа;{PIPE};\nК2;Баня;{PIPE};\nШкола;Баня;{PIPE};да\n"
    )
    tables = TWO_SYSTEMS | {"segments": segments, "sources": "id;system\nК1;А\nК2;Б\n"}
    found = load(tmp_path, **tables).segments
    assert (found["system"] + found["to_system"]).tolist() == ["АА", "ББ", "АБ"]


@pytest.mark.parametrize("setting", ['"2+1"', "[[1, 2]]", "[1, 2]", '["1+2"]'])
def test_shared_systems_become_one(tmp_path, setting):
    project = load(
        tmp_path,
        f"{TOML}shared_systems = {setting}",
        **TWO_SYSTEMS | {"consumers": "node;load_gcal_h\nТК-1;1\n"},
    )
    for table in (project.segments, project.consumers, project.sources):
        assert set(table["system"]) == {"1+2"}
    assert project.segments["id"].is_unique


def test_made_up_ids_depend_on_neither_order_nor_direction(tmp_path):
    pipes = [("Котельная", "ТК-2", 1), ("ТК-2", "ТК-10", 2), ("ТК-10", "ТК-2", 3)]
    expected = {1: "Котельная – ТК-2", 2: "ТК-2 – ТК-10 (1)", 3: "ТК-2 – ТК-10 (2)"}
    for seed in range(4):
        shuffle = random.Random(seed).sample
        rows = [
            f"{';'.join(shuffle(pipe[:2], 2))};{pipe[2]};100;2000" for pipe in shuffle(pipes, 3)
        ]
        project = load(
            tmp_path,
            segments="\n".join([f"from;to;{COLUMNS}", *rows]),
            consumers="name;node;load_gcal_h\nДом;ТК-2;2\nДом;ТК-2;1\n;ТК-10;1\n",
        )
        assert project.segments.set_index("length_m")["id"].to_dict() == expected
        assert not project.segments["id_given"].any()
        assert project.consumers["id"].tolist() == ["Дом (2)", "Дом (1)", "ТК-10"]


@pytest.mark.parametrize(
    ("segments", "fragment"),
    [
        (SEGMENTS.replace("У2;ТК-1", "У2;ТК1"), "«ТК1» и «ТК-1» – один узел"),
        (SEGMENTS.replace("Школа", "Шкала"), "«Шкала»"),
        (
            SEGMENTS.replace("year", "year;reserve").replace("2005", "2005;да"),
            "резервная перемычка",
        ),
        (SEGMENTS.replace("year", "year;role").replace("2005", "2005;ГВС"), "сетях отопления"),
    ],
)
def test_a_consumer_without_a_route_is_named_with_the_likely_cause(tmp_path, segments, fragment):
    problem = only_error(tmp_path, segments=segments)
    assert (problem.file, problem.row, "«П1»" in problem.message) == ("consumers.csv", 2, True)
    assert fragment in str(problem)


def test_a_misspelt_source_is_one_error_not_one_per_consumer(tmp_path):
    problem = only_error(tmp_path, sources="id;node\nК1;Кательная\n")
    assert (problem.file, "«Котельная»" in problem.advice) == ("sources.csv", True)


@pytest.mark.parametrize(
    ("rows", "kind", "row"),
    [
        (f"У4;А;Б;{PIPE}", "Нет связи с источником", 5),
        (f"У4;Школа;ТК-1;{PIPE}", "Подозрительное кольцо", 5),
        (f"У4;Котельная;школа;{PIPE}", "Подозрительное кольцо", 3),
        (f"У4;Котельная;ТК 1;{PIPE}", "Похожие имена", 5),
        ("У4;Котельная;Школа;9000;100;2000", "Необычное значение", 5),
    ],
)
def test_doubts_about_the_network_are_warnings(tmp_path, rows, kind, row):
    project = load(tmp_path, segments=SEGMENTS + rows)
    assert [(problem.severity, problem.row) for problem in warned(project, kind)] == [
        ("warning", row)
    ]
    assert len(project.segments) == 4


def test_namesake_houses_make_a_suspicious_ring(tmp_path):
    segments = SEGMENTS + f"У4;Школа;ж/д;{PIPE}\nУ5;Больница;ж/д;{PIPE}\n"
    project = load(tmp_path, segments=segments, consumers="name;load_gcal_h\nж/д;1\nж/д;2\n")
    assert "«ж/д»" in warned(project, "Подозрительное кольцо")[0].message


def test_rows_that_contradict_themselves(tmp_path):
    found = errors(
        tmp_path,
        segments=SEGMENTS + f"У4;ТК-1;TK-1;{PIPE}",
        sources="id;supply_temp;net_capacity_gcal_h;losses_gcal_h\nКотельная;65;5;900\n",
        nodes="id;x;y\nТК-1;0;0\nТК-1;5;5\n",
    )
    assert [problem.column for problem in found] == ["id", "to", "supply_temp", "losses_gcal_h"]


def test_a_building_that_may_not_cool_at_all_is_a_warning(tmp_path):
    project = load(tmp_path, consumers="node;load_gcal_h;indoor_temp\nШкола;1;10\nБольница;1;18\n")
    assert [problem.row for problem in warned(project, "Необычное значение")] == [2]


def test_degrees_become_metres(tmp_path):
    # A minute of latitude is a nautical mile; at 60° a minute of longitude is half of one.
    nodes = f"id;Долгота;Широта\nКотельная;40;60\nТК-1;{40 + 1 / 60};60\nШкола;40;{60 + 1 / 60}\n"
    found = load(tmp_path, nodes=nodes).nodes
    assert found["x"].tolist() == pytest.approx([0, 926, 0], abs=2)
    assert found["y"].tolist() == pytest.approx([0, 0, 1852], abs=2)
