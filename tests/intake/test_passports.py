"""Fictional lists of boiler houses: a row for each boiler, or a passport sheet for each house."""

import pytest

from reportgen.intake.loader import load_project
from tests.intake.helpers import TOML, assumed, load, rows_of, values, write, write_xlsx

REGISTER = """№ п/п;Наименование котельной;Котлы;;Мощность котельной, Гкал/ч;Топливо;;Состояние
;;марка;произв., Гкал/ч;;осн.;резерв.;
1;2;3;4;5;6;7;8
1;Котельная;Универсал-6;0,3;1,86;уголь;дрова;демонтирован
;;Братск-1М;0,86;;;;в работе
;;КВр-1,16;1;;;;в резерве
"""
PASSPORT = """Паспорт котельной
Эксплуатирующая организация;ООО «Пример»
Вид топлива;природный газ
Установленная мощность, МВт;{total}

1. Котлы
Тип котла;Мощность ед., МВт;Кол-во, шт
КВа;{each};2

2. Тепловые сети
Наименование участка;Ду, мм;Длина, м;Год
Котельная – УТ1;125;90;1998
УТ1 – {street}, 1;70;{branch};2003
"""


def passports(folder, *names):
    sheets = {
        name: rows_of(PASSPORT.format(total=2 * n, each=n, street=f"ул. {n}-я", branch=30 * n))
        for n, name in enumerate(names, 1)
    }
    consumers = "Адрес;Нагрузка, Гкал/ч\nул. 1-я, 1;0,4\nул. 2-я, 1;0,5\n"
    write(folder, TOML, segments=None, consumers=consumers, sources=None)
    write_xlsx(folder / "Паспорта.xlsx", sheets)
    return folder


def test_a_header_reaches_as_far_down_as_its_merged_titles(tmp_path):
    def merge(_, sheet):
        for column in (0, 1, 4, 7):
            sheet.merge_range(0, column, 1, column, rows_of(REGISTER)[0][column])

    write_xlsx(
        write(tmp_path, sources=None) / "Котельные.xlsx", {"Лист1": rows_of(REGISTER)}, merge
    )
    project = load_project(tmp_path)
    assert values(project.sources, "id", "fuel", "reserve_fuel") == [["Котельная", "уголь", True]]
    assert project.boilers["capacity_gcal_h"].tolist() == [0.86, 1]
    assert "Универсал-6" in assumed(project)["idle_boilers"][0]


@pytest.mark.parametrize(
    ("state", "count", "is_doubted"), [("списан", 1, False), ("ждем", 2, True)]
)
def test_a_boiler_counts_only_if_it_is_known_to_work(tmp_path, state, count, is_doubted):
    boilers = f"source;capacity_gcal_h;Состояние\nКотельная;1;в работе\nКотельная;2;{state}\n"
    project = load(tmp_path, boilers=boilers)
    assert (len(project.boilers), project.is_doubted("open_question", "")) == (count, is_doubted)


@pytest.mark.parametrize("start", ["Кот. ", ""])
def test_each_passport_sheet_is_a_boiler_house_of_its_own(tmp_path, start):
    project = load_project(passports(tmp_path, f"{start}Северная", f"{start}Южная"))
    found = [(row.name, row.boilers, row.length_m) for row in project.read.systems]
    assert found == [("Котельная Северная", 2, 120), ("Котельная Южная", 2, 150)]
    assert set(project.sources["operator"]) == {"ООО «Пример»"}


def test_passports_that_name_no_house_are_not_merged_silently(tmp_path):
    project = load_project(passports(tmp_path, "Лист1", "Лист2"))
    asked = [p for p in project.warnings if p.question and p.question.decisive]
    assert any("Лист2 › 2. Тепловые сети" in problem.sheet for problem in asked)


def test_a_journal_is_known_by_its_columns_under_any_name(tmp_path):
    journal = "Дата;Участок;Причина;Время устранения, ч\n12.01.23;ТК-1 – Школа;свищ;4,5\n"
    assert values(load(tmp_path, zhurnal=journal).failures, "segment", "repair_h") == [["У2", 4.5]]


def test_loads_in_the_register_of_pipes_belong_to_the_buildings_at_their_ends(tmp_path):
    pipes = "Начало;Конец;Длина, м;Ду, мм;Год;Нагрузка, Гкал/ч\nКотельная;ТК-1;90;100;1990;\n"
    pipes += "ТК-1;Школа;50;50;1990;0,2\nТК-1;Клуб;40;50;1990;0,1\n"
    project = load(tmp_path, segments=pipes, consumers=None)
    assert values(project.consumers, "node", "load_gcal_h") == [["Школа", 0.2], ["Клуб", 0.1]]
    assert not any(problem.question for problem in project.warnings)


@pytest.mark.parametrize(
    ("rest", "loads"),
    [
        (";в т.ч. население;0,5\n;бюджет;1,25\n", [0.5, 1.25]),
        (";Жители;1\n;Организации;0,75\n", [0.5, 1.25]),
        (";из них частные дома;0,2\n", [0.5, 1.25]),
        ("3;Клуб;1\n4;Баня;0,75\n;Итого;1,75\n", [0.5, 1.25, 1, 0.75]),
    ],
)
def test_the_breakdown_of_a_total_is_not_more_consumers(tmp_path, rest, loads):
    consumers = "№;Объект;Нагрузка, Гкал/ч\n1;Школа;0,5\n2;Больница;1,25\n;Итого;1,75\n" + rest
    assert load(tmp_path, consumers=consumers).consumers["load_gcal_h"].tolist() == loads


def test_a_name_with_an_address_is_a_name(tmp_path):
    sources = "Наименование, адрес котельной;net_capacity_gcal_h;fuel\nКотельная;2;газ\n"
    assert load(tmp_path, sources=sources).sources["id"].tolist() == ["Котельная"]


def test_a_questionnaire_names_its_house_in_a_row(tmp_path):
    def sheet(name, n):
        text = PASSPORT.format(total=2 * n, each=n, street=f"ул. {n}-я", branch=30 * n)
        top = f"Опросный лист\nНаименование источника;Котельная {name}"
        return rows_of(text.replace("Паспорт котельной", top))

    sheets = {"Лист1": sheet("ПМК", 1), "Лист2": sheet("Южная", 2)}
    write_xlsx(passports(tmp_path, "А") / "Паспорта.xlsx", sheets)
    found = [(row.name, row.boilers, row.length_m) for row in load_project(tmp_path).read.systems]
    assert found == [("Котельная ПМК", 2, 120), ("Котельная Южная", 2, 150)]


def test_a_sub_heading_right_under_the_titles_is_no_part_of_them(tmp_path):
    pipes = "№;Участок;Ду, мм;Длина, м;Год\nКотельная с. Ольховатка\n"
    pipes += "1;Котельная - Школа;80;85;1988\n2;Котельная - Больница;80;20;1988\n"
    project = load(tmp_path, segments=pipes, sources="id\nКотельная с. Ольховатка\n")
    assert [row.length_m for row in project.read.systems] == [105]


def test_a_year_over_the_rows_of_a_journal_is_not_a_failure(tmp_path):
    journal = "Дата;Участок\n2022 год\n12.01.2022;У1\nЯнварь 2023\n14.01.2023;У2\n2024;У3\n"
    assert load(tmp_path, failures=journal).failures["segment"].tolist() == ["У1", "У2", "У3"]


def test_the_boilers_name_the_sources_where_nothing_else_does(tmp_path):
    boilers = "Источник;Тип котла;Производительность, Гкал/ч\nКотельная;КВ-1;1\n;КВ-2;2\n"
    project = load(tmp_path, sources=None, Котлы=boilers)
    assert values(project.boilers, "source", "capacity_gcal_h") == [
        ["Котельная", 1],
        ["Котельная", 2],
    ]
