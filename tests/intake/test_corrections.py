"""Corrections are laid over what was read, and questions can be answered or confirmed."""

import pytest

from reportgen.intake.finding.correction_rows import answer_row
from tests.intake.helpers import (
    SEGMENTS,
    TOML,
    assumed,
    errors_of,
    load,
    only_error,
    values,
    warned,
    write,
    write_xlsx,
)

HEAD = "table;system;object;field;value;was\n"
UNCLEAR = SEGMENTS.replace("1987", "1975 (обследование 2015)")
VILLAGES = {
    "sources": "Источник\nКотельная № 1\nКотельная № 2\n",
    "segments": "Наименование участка;Длина, м;Диаметр, мм;Год прокладки\n"
    "Котельная № 1\nКотельная № 1 – ТК-1;100;100;1990\nТК-1 – Школа;50;80;1990\n"
    "Котельная № 2\nКотельная № 2 – ТК-1;200;100;1990\nТК-1 – Школа;60;80;1990\n",
    "consumers": "Котельная;Наименование;Отопление, Гкал/ч;Вентиляция, Гкал/ч;В работе\n"
    "Котельная № 1;Школа;0,3;0,1;да\nКотельная № 2;Школа;0,2;0,1;нет\n",
}


def questions(project):
    return [problem for problem in project.warnings if problem.question]


def answering(problem, value):
    row = answer_row(problem)
    return HEAD + f"{row.table};{row.system};{row.object};{row.field};{value};{row.was}\n"


def test_any_field_is_set_by_name_or_title_and_listed(tmp_path):
    corrections = (
        HEAD + "segments;;У1;year;2001\nУчастки;;Школа – ТК-1;Длина, км;0,5\n"
        "Источники;;Котельная;Резервное электроснабжение;ДГУ\nconsumers;;Больница;category;I\n"
    )
    project = load(tmp_path, corrections=corrections)
    assert values(project.segments, "year", "length_m")[:2] == [[2001, 1250.5], [2005, 500]]
    assert project.sources["reserve_power"].tolist() == [True]
    assert project.consumers["category"].tolist() == [2, 1]
    assert assumed(project)["corrections"][:3] == (
        "участки, У1: год прокладки – 2001",
        "участки, Школа – ТК-1: длина – 0,5 км",
        "источники, Котельная: резервное электроснабжение – да",
    )


def test_a_correction_mends_a_cell_that_stopped_the_build(tmp_path):
    segments = SEGMENTS.replace("1250.5", "см. схему").replace("2005", "")
    corrections = HEAD + "segments;;У1;length_m;1200\nsegments;;У2;year;1999\n"
    project = load(tmp_path, segments=segments, corrections=corrections)
    assert values(project.segments, "length_m", "year")[:2] == [[1200, 1987], [80, 1999]]


def test_namesakes_are_told_apart_by_a_system_that_only_a_sub_heading_names(tmp_path):
    corrections = (
        HEAD + "segments;Котельная № 2;ТК-1 – Школа;year;2020\n"
        "consumers;Котельная № 2;Школа;in_service;да\nconsumers;Котельная № 1;Школа;Нагрузка;0,7\n"
    )
    project = load(tmp_path, **VILLAGES, corrections=corrections)
    assert project.segments["year"].tolist() == [1990, 1990, 1990, 2020]
    assert project.consumers["load_gcal_h"].tolist() == pytest.approx([0.7, 0.3])
    vague = HEAD + "segments;;ТК-1 – Школа;year;2020\n"
    assert "несколько строк" in only_error(tmp_path, **VILLAGES, corrections=vague).message


def test_one_object_overrides_every_object(tmp_path):
    corrections = HEAD + "segments;;У2;laying;надземная\nsegments;;*;laying;канальная\n"
    found = load(tmp_path, corrections=corrections).segments["laying"].tolist()
    assert found == ["channel", "overground", "channel"]


@pytest.mark.parametrize(
    "row", ["pipez;;У1;year;2001", "segments;;У1;colour;2001", "segments;;У1;year;давно"]
)
def test_a_wrong_correction_is_an_error_at_its_row(tmp_path, row):
    problem = only_error(tmp_path, corrections=HEAD + row)
    assert (problem.file, problem.row) == ("corrections.csv", 2)


def test_corrections_that_lack_a_column_are_not_passed_over(tmp_path):
    assert "таблица" in only_error(tmp_path, Правки="Объект;Поле;Значение\nУ1;year;2001\n").message


def test_a_correction_whose_object_is_gone_or_whose_cell_has_changed_is_reported(tmp_path):
    corrections = HEAD + "segments;;У9;year;2001\nsegments;;У1;year;2001;1960\n"
    project = load(tmp_path, corrections=corrections)
    assert "У9" in warned(project, "Исправление не применено")[0].message
    [changed] = questions(project)
    assert "было «1960», стало «1987»" in changed.message
    assert project.is_doubted("open_question", "")


def test_the_answer_to_a_question_removes_it(tmp_path):
    [asked] = questions(load(tmp_path, segments=UNCLEAR))
    project = load(tmp_path, segments=UNCLEAR, corrections=answering(asked, 2015))
    assert values(project.segments, "year", "year_assumed")[0] == [2015, False]
    assert not questions(project)


def test_a_confirmation_holds_until_the_cell_changes(tmp_path):
    consumers = "id;node;load_gcal_h;category\nП1;Школа;0.5;2 (уточнить)\nП2;Больница;1;1\n"
    first = load(tmp_path, consumers=consumers)
    assert first.is_doubted("open_question", "")
    confirmed = HEAD + f"Вопросы;;{questions(first)[0].question.key};Подтверждено;да\n"
    moved = "Реестр\n" + consumers
    assert not load(tmp_path, consumers=moved, corrections=confirmed).doubted
    changed = consumers.replace("2 (уточнить)", "1 (уточнить)")
    assert load(tmp_path, consumers=changed, corrections=confirmed).doubted


def test_a_returned_request_is_read_under_any_name_and_a_wrong_answer_can_be_skipped(tmp_path):
    rows = [
        ["Запрос данных"],
        ["Вопрос", "Ответ", "Таблица", "Система", "Объект", "Поле"],
        ["Есть ли генератор?", "да", "Источники", "", "Котельная", "Резервное электроснабжение"],
        ["Есть ли топливо?", "", "Источники", "", "Котельная", "Резервное топливо"],
        ["Год?", "давно", "Участки", "", "У1", "Год прокладки"],
    ]
    write_xlsx(write(tmp_path) / "Участки ответ.xlsx", {"Лист1": rows})
    [error] = errors_of(tmp_path)
    assert (error.row, error.column, error.value) == (5, "Ответ", "давно")
    skip = f'[input.skip_rows]\n"{error.mend.key}" = "{error.mend.choices[0]}"'
    project = load(tmp_path, TOML + skip)
    assert values(project.sources, "reserve_power", "reserve_fuel") == [[True, None]]


def test_a_row_of_a_journal_is_named_by_its_date(tmp_path):
    journal = "Дата;Участок;Прочее\n17.01.2023;У1;свищ\n20.06.2023;У2;свищ\n"
    [asked] = [p for p in questions(load(tmp_path, failures=journal)) if p.row == 3]
    assert asked.question.object == "20.06.2023"
    project = load(tmp_path, failures=journal, corrections=answering(asked, "испытания"))
    assert project.failures["period"].tolist() == ["", "tests"]
