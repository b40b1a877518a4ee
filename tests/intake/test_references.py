"""Paths, logs, measures and scenarios."""

import pytest

from tests.intake.helpers import NETWORK, TOML, load, only_error, warned

NO_NETWORK = dict.fromkeys(NETWORK)
PATHS = """path;source;consumer;load_gcal_h;id;order;length_m;diameter_mm;year
1;Котельная;Школа;0,5;У1;1;100;200;1990
1;;;;;2;50;100;1995
2;Котельная;Баня;;У1;1;100;200;1990
"""
MEASURES = "action;year;variant;segment;from;to;length_m;diameter_mm;source;head_m\n"
LINK = "новый участок;2027;А;Н1;школа;Больница;60;80\n"


def test_what_belongs_to_a_path_may_be_written_once(tmp_path):
    paths = load(tmp_path, **NO_NETWORK, paths=PATHS).paths
    assert paths.loc[1, ["source", "consumer", "load_gcal_h"]].tolist() == [
        "Котельная",
        "Школа",
        0.5,
    ]
    assert paths["id"].tolist() == ["У1", "1-2", "У1"]
    assert paths["id_given"].tolist() == [True, False, True]


@pytest.mark.parametrize(
    ("old", "new", "row", "column"),
    [
        (";;У1;1;100", ";;У1;1;120", 4, "length_m"),
        ("1;;;;;2", "1;;Баня;;;2", 3, "consumer"),
        (";;2;50", ";;;50", 3, "order"),
        (";;2;50", ";;1;50", 3, "order"),
        (";;2;50;100;1995", ";У1;2;100;200;1990", 3, "id"),
    ],
)
def test_paths_that_disagree(tmp_path, old, new, row, column):
    problem = only_error(tmp_path, **NO_NETWORK, paths=PATHS.replace(old, new))
    assert (problem.row, problem.column) == (row, column)


def test_paths_may_come_with_sources_boilers_and_a_log(tmp_path):
    project = load(
        tmp_path,
        TOML + 'routes = "Баня"',
        **NO_NETWORK | {"sources": "id;name\nК-1;Котельная\n"},
        paths=PATHS,
        boilers="source;capacity_gcal_h\nкотельная;3\n",
        failures="date;segment\n01.02.2024;У1\n",
    )
    assert {*project.paths["source"], *project.boilers["source"]} == {"К-1"}
    assert project.failures["diameter_mm"][0] == 200
    assert project.settings.document.routes == ("2",)


def test_no_log_and_an_empty_log_are_different_facts(tmp_path):
    assert load(tmp_path).failures is None
    assert load(tmp_path, failures="Дата;Участок\n").failures.empty
    assert load(tmp_path, failures="Дата;Участок\nОтказов не было\n").failures.empty


def test_the_log_finds_segments_by_id_or_ends_and_keeps_the_rest(tmp_path):
    log = (
        "Дата;Участок;Начало участка;Конец участка\n01.02.2024;у1\n02.02.2024;Школа — TK-1\n"
        "03.02.2024;от ТК-1 до Больница\n04.02.2024;;ТК-1;Котельная\n05.02.2024;ул. Мира\n"
    )
    project = load(tmp_path, failures=log)
    assert project.failures["segment"].tolist() == ["У1", "У2", "У3", "У1", "ул. Мира"]
    assert project.failures["diameter_mm"].fillna(0).tolist() == [207, 100, 80, 207, 0]
    assert [problem.row for problem in warned(project, "Отказ не привязан к участку")] == [6]


def test_repair_time_comes_from_start_and_end(tmp_path):
    header = "date;segment;start;end\n"
    log = ";У1;01.02.2024 08:00;02.02.2024 09:30\n03.02.2024;У1;22:00;01:15\n"
    failures = load(tmp_path, failures=header + log).failures
    assert failures["repair_h"].tolist() == [25.5, 3.25]
    assert failures["date"].dt.day.tolist() == [1, 3]
    backwards = ";У1;02.02.2024 08:00;01.02.2024 09:30\n"
    assert only_error(tmp_path, failures=header + backwards).column == "end"


def test_a_later_measure_may_replace_a_link_added_earlier(tmp_path):
    measures = MEASURES + LINK + "замена;2030;а;н1\nзамена;2026;;ТК-1 - Школа\n"
    project = load(tmp_path, TOML + 'variant = "а"', measures=measures)
    assert project.measures["segment"].tolist() == ["Н1", "Н1", "У2"]
    assert project.measures["from"][0] == "Школа"
    assert set(project.measures["variant"]) == {"", project.settings.plan.variant}


@pytest.mark.parametrize(
    ("rows", "column"),
    [
        ("замена;2025;;У1", "year"),
        ("замена;2036;;У1", "year"),
        ("замена;2030;;У9", "segment"),
        ("замена;2030;;", "segment"),
        (LINK + "замена;2026;А;Н1", "segment"),
        (LINK + "замена;2030;Б;Н1", "segment"),
        (LINK.replace("Н1", "У1"), "segment"),
        (LINK.replace("школа", "Шкала"), "from"),
        (LINK.replace(";60", ";"), "length_m"),
        ("изменение источника;2030;;;;;;;ТЭЦ;50", "source"),
    ],
)
def test_a_wrong_measure(tmp_path, rows, column):
    assert only_error(tmp_path, measures=MEASURES + rows).column == column


def test_measures_need_a_horizon(tmp_path):
    toml = TOML.replace("horizon_year = 2035", "")
    assert "horizon_year" in only_error(tmp_path, toml, measures=MEASURES + LINK).message


@pytest.mark.parametrize(
    ("tables", "column"),
    [
        ({"scenarios": "name;failure;element\nА;участок;У9\n"}, "element"),
        ({"scenarios": "name;failure;element\nА;котел;Котельная\n"}, "element"),
        ({"boilers": "source;capacity_gcal_h\nТЭЦ;3\n"}, "source"),
        ({"prices": "diameter_mm;rub_per_m\n100;9000\nДу100;8000\n"}, "diameter_mm"),
        (NO_NETWORK | {"paths": PATHS, "measures": MEASURES + LINK}, "action"),
        (
            NO_NETWORK | {"paths": PATHS, "scenarios": "name;failure;element\nА;участок;У1\n"},
            "failure",
        ),
    ],
)
def test_other_wrong_references(tmp_path, tables, column):
    assert only_error(tmp_path, **tables).column == column
