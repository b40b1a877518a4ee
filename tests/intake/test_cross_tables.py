"""Fictional lengths spread over columns, summed up twice, or listed beside the boiler houses."""

import random

import pytest

from tests.intake.helpers import TOML, errors, load, only_error, values

SOURCES = "Котельная;Установленная мощность, Гкал/ч\nКотельная №1;2\nКотельная №2;1\n"
CONSUMERS = (
    "Котельная;Потребитель;Нагрузка, Гкал/ч\nКотельная №1;Школа;0,2\nКотельная №2;Клуб;0,1\n"
)
HOUSES = {"sources": SOURCES, "consumers": CONSUMERS}
REGISTER = """Котельная;Начало;Конец;Длина, м;Ду, мм;Год прокладки
Котельная №1;Котельная;ТК-1;100;100;1990
Котельная №1;ТК-1;Школа;50;50;1990
"""
SUMMARY = "Котельная;Длина, м;Ду, мм;Год прокладки\n"


def totals(project):
    rows = values(project.totals, "system", "length_m", "diameter_mm", "year")
    return sorted((int(system[-1]), *rest) for system, *rest in rows)


@pytest.mark.parametrize("name", ["segments", "Форма 2"])
@pytest.mark.parametrize(
    "header",
    [
        "Котельная;Год прокладки;Ду 50;Ду 100;Всего, м",
        "Котельная;Год прокладки;Протяженность, м;;\n;;Дн 57;Дн 108;Всего",
        "Котельная;Год прокладки;Длина по диаметрам, м;;Итого\n;;50;100;",
        "Протяженность сетей по наружным диаметрам, м\nКотельная;Год прокладки;57;108;Всего",
        "Котельная;Год прокладки;Протяженность по диаметрам, м;;Итого\n;;до 50;51-100;",
    ],
)
def test_a_column_for_each_diameter(tmp_path, header, name):
    table = f"{header}\nКотельная №1;1990;100;20;120\nКотельная №2;1995;-;25;25\n"
    project = load(tmp_path, **HOUSES, **{"segments": None, name: table})
    assert totals(project) == [(1, 20, 100, 1990), (1, 100, 50, 1990), (2, 25, 100, 1995)]


@pytest.mark.parametrize(
    ("bands", "years"),
    [
        ("до 10 лет;10-20 лет;свыше 20 лет", (2015, 2005, 2004)),
        ("до 1990;1990-1997;с 2004 г.", (1989, 1990, 2004)),
    ],
)
def test_a_band_of_ages_stands_for_its_oldest_year_as_an_assumption(tmp_path, bands, years):
    table = f"Котельная;Ду, мм;Протяженность, км;;\n;;{bands}\n"
    table += "Котельная №1;80;0,1;0;0,3\nКотельная №2;50;;0,2;\n"
    project = load(tmp_path, **HOUSES, segments=table)
    expected = [(1, 100, 80, years[0]), (1, 300, 80, years[2]), (2, 200, 50, years[1])]
    assert totals(project) == expected
    assert project.totals["year_assumed"].all()


def test_a_column_for_each_boiler_house(tmp_path):
    table = "Ду, мм;Год прокладки;Длина, м;\n;;Котельная №1;Котельная №2\n50;1990;100;200\n"
    project = load(tmp_path, **HOUSES, segments=table + "100;1985;300;-\n")
    assert totals(project) == [(1, 100, 50, 1990), (1, 300, 100, 1985), (2, 200, 50, 1990)]


def test_a_total_above_its_parts_is_an_error(tmp_path):
    table = "Котельная;Год прокладки;Ду 50;Ду 100;Всего, м\nКотельная №1;1990;100;200;900\n"
    error = only_error(tmp_path, **HOUSES, segments=table + "Котельная №2;1990;40;;40\n")
    assert (error.row, error.mend.key) == (2, "segments.csv!#5")


def test_pipes_outside_the_bands_are_not_lost(tmp_path):
    table = "Котельная;Ду, мм;Протяженность, м;;\n;;до 1990;1990-1997;нет данных\n"
    table += "Котельная №1;80;100;;70\nКотельная №2;50;;200;\n"
    assert {e.kind for e in errors(tmp_path, **HOUSES, segments=table)} == {"Нет года прокладки"}
    project = load(tmp_path, f"{TOML}[input]\nassumed_year = 1980\n", **HOUSES, segments=table)
    assert (1, 70, 80, 1980) in totals(project)


@pytest.mark.parametrize("seed", range(3))
def test_blocks_keep_their_boiler_house_whichever_columns_are_filled(tmp_path, seed):
    rng, expected = random.Random(seed), []
    table = "Котельная;Ду, мм;Год прокладки;Длина надземной, м;Длина подземной, м\n"
    for house in (1, 2):
        for row in range(4):
            length = rng.randrange(30, 900)
            cells = rng.choice([f"{length};", f";{length}"])
            table += f"{f'Котельная №{house}' * (row == 0)};80;1990;{cells}\n"
            expected.append((house, length, 80, 1990))
    assert totals(load(tmp_path, **HOUSES, segments=table)) == sorted(expected)


def test_each_laying_has_its_own_diameter(tmp_path):
    table = "Котельная;Надземная;;Подземная;;Год прокладки\n;Ду, мм;Длина, м;Ду, мм;Длина, м;\n"
    table += "Котельная №1;100;120;80;90;1990\nКотельная №2;-;-;50;60;1990\n"
    project = load(tmp_path, **HOUSES, segments=table)
    assert totals(project) == [(1, 90, 80, 1990), (1, 120, 100, 1990), (2, 60, 50, 1990)]


@pytest.mark.parametrize(
    ("length", "kept", "differs"), [(150, [], False), (400, [], True), (40, [40], False)]
)
def test_a_summary_gives_only_what_the_register_lacks(tmp_path, length, kept, differs):
    summary = f"{SUMMARY}Котельная №1;{length};80;1990\nКотельная №2;270;80;1990\n"
    summary += f"в т.ч. ветхие;200;80;1970\nПо району;{length + 270};80;1990\n"
    project = load(tmp_path, **HOUSES, segments=REGISTER, Свод=summary)
    assert totals(project) == [*((1, n, 80, 1990) for n in kept), (2, 270, 80, 1990)]
    assert project.is_doubted("open_question", "Котельная №1") == differs


@pytest.mark.parametrize("name", ["sources", "Перечень"])
def test_a_list_of_boiler_houses_gives_their_totals_too(tmp_path, name):
    listing = (
        "Котельная;Установленная мощность, Гкал/ч;Год ввода;Протяженность сетей, км;"
        "Средний диаметр, мм;Год прокладки сетей\n"
        "Котельная №1;2;2015;;;\nКотельная №2;1;2020;0,4;80;1995\n"
    )
    tables = {"sources": None, name: listing}
    project = load(tmp_path, consumers=CONSUMERS, segments=REGISTER, **tables)
    assert totals(project) == [(2, 400, 80, 1995)]
    assert project.sources["net_capacity_gcal_h"].tolist() == [2, 1]
