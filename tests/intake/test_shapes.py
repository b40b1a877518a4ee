"""The shapes that schemes give their tables, in workbooks and text files."""

import random
import shutil

import pytest

import reportgen
from reportgen.calc.sources.interruptions import interruptions
from reportgen.intake.loader import load_project
from tests.chapter.reading import chapter_of, text_of
from tests.factories import CASES
from tests.intake.helpers import NETWORK, assert_our_segments, load, rows_of, values, write_xlsx
from tests.intake.helpers import write as write_project
from tools.word_files import document, table

FILES = CASES / "faults" / "files"


def test_tables_stacked_on_one_sheet_are_read_apart():
    project = load_project(FILES / "stacked-tables")
    assert (len(project.sources), len(project.consumers)) == (1, 1)
    assert project.segments["length_m"].tolist() == [45, 55]


def test_stacked_tables_in_any_order_with_or_without_gaps(tmp_path):
    sources = "Котельная;Мощность нетто, Гкал/ч;Вид топлива\nКотельная;3;газ"
    results = "Потребитель;Вероятность безотказной работы\nШкола;0,97"
    tables, chance = [NETWORK["segments"], NETWORK["consumers"], sources, results], random.Random(4)
    write_project(tmp_path, segments=None, consumers=None, sources=None)
    for _ in range(4):
        chance.shuffle(tables)
        rows = [r for own in tables for r in (*rows_of(own), *[[]] * chance.randrange(3))]
        write_xlsx(tmp_path / "Данные.xlsx", {"Лист1": rows})
        project = load_project(tmp_path)
        assert_our_segments(project)
        assert values(project.consumers, "load_gcal_h") == [[0.5], [1.25]]
        assert values(project.sources, "net_capacity_gcal_h") == [[3]]


def test_pipes_in_an_archive_and_in_a_word_file_are_read_once():
    folder = FILES / "zip-and-docx-unmentioned"
    project, twin = load_project(folder), load_project(folder / "twin")
    columns = "from", "to", "length_m", "diameter_mm", "year"
    assert values(project.segments, *columns) == values(twin.segments, *columns)
    assert not [problem for problem in project.warnings if problem.question]


def test_the_archive_and_the_word_file_disagree(tmp_path):
    folder = shutil.copytree(FILES / "zip-and-docx-unmentioned", tmp_path / "а")
    rows = ["Начало | Конец | Длина, м | Диаметр, мм | Год", "Котельная | ТК-1 | 900 | 200 | 1985"]
    (folder / "Участки.docx").write_bytes(document(table(rows)))
    [asked] = [problem for problem in load_project(folder).warnings if problem.question]
    assert "600" in asked.message and "900" in asked.message


def test_boilers_are_grouped_by_the_address_of_their_house():
    boilers = load_project(FILES / "boilers-by-address").boilers
    totals = (boilers["capacity_gcal_h"] * boilers["count"]).groupby(boilers["source"], sort=False)
    assert totals.sum().tolist() == pytest.approx([2.58, 1.0])
    assert totals.size().tolist() == [3, 2]


def test_a_source_is_read_from_a_table_with_its_figures_in_rows():
    sources = load_project(FILES / "indicators-in-rows").sources
    columns = "net_capacity_gcal_h", "losses_gcal_h", "load_gcal_h"
    assert values(sources, *columns) == [[2.9, 0.12, 0.65]]


BALANCES = {
    "houses across": "Показатель;Ед. изм.;Котельная № 1;Котельная № 2;Итого\n"
    "Мощность нетто;МВт;3,489;2,326;5,815\nПотери в сетях;Гкал/ч;0,2;0,1;0,3\nПотери;%;9;8;8",
    "houses as sub-headings": "Показатель;2024;2025 (план)\nКотельная № 1\n"
    "Мощность нетто, Гкал/ч;3;9\nПотери в сетях, Гкал/ч;0,2;0\nКотельная № 2\n"
    "Мощность нетто, Гкал/ч;2;9\nПотери в сетях, Гкал/ч;0,1;0",
    "with remarks": "Котельная;Показатель;2025;Комментарий\n"
    "Котельная № 1;Мощность нетто, Гкал/ч;3;по паспорту\n;Потери в сетях, Гкал/ч;0,2;расчет\n"
    "Котельная № 2;Мощность нетто, Гкал/ч;2;\n;Потери в сетях, Гкал/ч;0,1;",
    "years down": "Котельная;Год;Мощность нетто, Гкал/ч;Потери в сетях, Гкал/ч\n"
    "Котельная № 1;2024;4;0,3\n;2025;3;0,2\n;2030;9;0\nКотельная № 2;2025;2;0,1",
    "now and later": "Котельная;Мощность нетто, Гкал/ч;;Потери в сетях, Гкал/ч;\n"
    ";существующая;перспективная;существующие;перспективные\n"
    "Котельная № 1;3;9;0,2;0\nКотельная № 2;2;9;0,1;0",
}


@pytest.mark.parametrize("shape", BALANCES)
def test_a_balance_in_any_shape(tmp_path, shape):
    sources = load(
        tmp_path, segments=None, consumers=None, sources=None, Баланс=BALANCES[shape]
    ).sources
    assert values(sources, "id", "net_capacity_gcal_h", "losses_gcal_h") == [
        ["Котельная № 1", 3, 0.2],
        ["Котельная № 2", 2, 0.1],
    ]


def test_a_table_with_a_header_of_its_own_is_never_turned(tmp_path):
    sources = "Источник;Год;Мощность нетто, Гкал/ч\nНетто;1990;3\nПотери;2005;2\nЮжная;2010;1"
    project = load(tmp_path, segments=None, consumers=None, sources=sources)
    assert project.sources["net_capacity_gcal_h"].tolist() == [3, 2, 1]


def test_a_price_list_that_names_reserves_is_no_boiler_house(tmp_path):
    prices = "Работа;Цена, руб.\nРезервное топливо;500\nРезервное электроснабжение;700"
    assert load(tmp_path, Прайс=prices).sources["id"].tolist() == ["Котельная"]


def test_last_years_results_beside_and_under_the_pipes(tmp_path):
    header, *rows = NETWORK["segments"].splitlines()
    lines = [f"{header};Интенсивность отказов;Время восстановления, ч;Поток отказов"]
    lines += [f"{row};0,000001;1;0,000001" for row in rows]
    project = load(tmp_path, segments="\n".join([*lines, "Вероятность безотказной работы;0,99"]))
    assert_our_segments(project)
    assert project.segments[["failure_rate", "repair_h"]].isna().all(axis=None)


def test_form_p10_6_is_repeated_as_given():
    [form] = interruptions(load_project(FILES / "form-p10-6")).forms
    assert [tuple(vars(year).values()) for year in form.years] == [
        (2021, 1, 4, 2),
        (2022, 0, None, None),
        (2023, 3, 2.5, 1),
        (2024, 0, None, None),
        (2025, 0, None, None),
    ]


@pytest.mark.parametrize(("first_year", "is_faultless"), [(2021, True), (2022, None)])
def test_zeros_in_form_p10_6_clear_a_source_only_for_all_the_years(
    tmp_path, first_year, is_faultless
):
    form = "Год;Количество прекращений\n" + "".join(
        f"{year};0\n" for year in range(first_year, 2026)
    )
    project = load(tmp_path, Форма=form)
    assert project.source_failures is None
    assert project.sources["no_failures"].tolist() == [is_faultless]


@pytest.mark.parametrize("row", ["2024;2;", "2024;много;3", "двадцатый;1;3"])
def test_stops_that_cannot_be_read_whole_are_a_question(tmp_path, row):
    project = load(tmp_path, Форма=f"Год;Количество прекращений;Время восстановления, ч\n{row}")
    assert project.source_failures is None
    assert project.doubted["open_question"]


def test_form_p18_1_is_printed_as_the_operators_and_counted():
    project = load_project(FILES / "form-p18-1")
    # 0.8 km at 1.25, 2.5 and 1.25 failures a kilometre; two of the four came in tests.
    failures = project.failures[project.failures["count"] > 0]
    assert failures.groupby("period")["count"].sum().to_dict() == {"season": 2, "tests": 2}
    text = text_of(chapter_of(project))
    assert "не зарегистрировано" not in text
    assert "по данным теплоснабжающей организации" in text
    assert project.stated_rates[0].lines[-1][1] == (1.25, 0, 2.5, 1.25, 0)


def test_sentences_under_a_letters_table_are_set_aside_and_shown():
    project = reportgen.load(FILES / "letter-prose")
    assert project.failures["segment"].tolist() == ["ТК-1 – ТК-2", "ТК-1 – ТК-2", "ТК-2 – Школа"]
    shown = [
        one.value for one in project.warnings if one.aside == "row" and one.severity == "warning"
    ]
    assert [text.split()[0] for text in shown] == ["Резервное", "В"]
