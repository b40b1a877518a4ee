"""The request for data, and its return."""

import io
import shutil

import openpyxl
import pytest

import reportgen
from reportgen import cli
from reportgen.request.letters import MOST_QUESTIONS, letters
from reportgen.request.questions import Rank
from reportgen.request.returned import read_returned
from reportgen.request.workbook import request_workbook
from tests.assessing import unplanned
from tests.factories import INPUTS
from tests.intake import schemes
from tests.intake.helpers import TOML, errors_of, write
from tools.make_returned_request import filled_in

SETTINGS = TOML.replace("horizon_year = 2035\n", "")
TRICKY = '{=HYPERLINK("x")}'
# Two sound systems, of which nothing is lacking but a word on their boiler houses' failures.
TABLES = {
    "sources": "Источник;ЕТО;Потери в сетях, Гкал/ч;Резервное электроснабжение;Резервные насосы\n"
    "Северная;МУП «Тепло/Сеть»;0,01;да;да\nЮжная;=1+1;0,01;да;",
    "segments": "Система;Начало;Конец;Длина, м;Диаметр, мм;Год прокладки\n"
    "Северная;Северная;Дом 1;50;80;2015\nЮжная;Южная;Дом 2;50;80;2015",
    "consumers": "Система;Узел;Нагрузка, Гкал/ч\nСеверная;Дом 1;0,1\nЮжная;Дом 2;0,1",
    "boilers": "Источник;Мощность, Гкал/ч;Количество\nСеверная;0,5;2\nЮжная;0,5;2",
}


def assessed(folder):
    return reportgen.assess(reportgen.load(folder))


def overall(folder):
    return {own.name: own.overall for own in unplanned(reportgen.load(folder)).conclusions}


@pytest.fixture(scope="module")
def requests(tmp_path_factory):
    folder = write(tmp_path_factory.mktemp("project"), SETTINGS, **TABLES)
    return {letter.operator: letter for letter in letters(assessed(folder))}


@pytest.fixture
def folder(tmp_path):
    return write(tmp_path / "проект", SETTINGS, **TABLES)


def send_back(folder, letter, answer, **rows):
    book = openpyxl.load_workbook(io.BytesIO(filled_in(request_workbook(letter), answer)))
    for sheet, cells in rows.items():
        for column, value in enumerate(cells, 1):
            book[sheet.replace("_", " ")].cell(5, column, value)
    book.save(folder / "ответ.xlsx")
    return folder


def test_each_operator_is_asked_only_what_it_has_not_said(requests):
    asked = {name: [(q.row.field, q.rank) for q in own.questions] for name, own in requests.items()}
    net, no_failures = (
        ("Мощность нетто, Гкал/ч", Rank.FIGURES),
        ("Работал без отказов", Rank.VERDICT),
    )
    assert asked == {
        "МУП «Тепло/Сеть»": [no_failures, net],
        "=1+1": [no_failures, ("Резервные насосы", Rank.ADVICE), net],
    }


def test_the_command_writes_a_workbook_for_each_and_keeps_a_filled_one(folder, tmp_path, capsys):
    out = tmp_path / "запросы"
    assert cli.main(["ask", str(folder), "-o", str(out)]) == 0
    names = ["Запрос данных - =1+1.xlsx", "Запрос данных - МУП Тепло Сеть.xlsx"]
    assert sorted(file.name for file in out.glob("*.xlsx")) == names
    assert names[1] in capsys.readouterr().out
    answered = filled_in((out / names[0]).read_bytes(), lambda *_: "да")
    (out / names[0]).write_bytes(answered)
    assert cli.main(["ask", str(folder), "-o", str(out)]) == 0
    assert (out / names[0]).read_bytes() == answered
    assert len(list(out.glob("*.xlsx"))) == 3


def test_a_request_that_was_changed_in_any_way_is_kept(folder, tmp_path):
    out = tmp_path / "запросы"
    assert cli.main(["ask", str(folder), "-o", str(out)]) == 0
    file = out / "Запрос данных - МУП Тепло Сеть.xlsx"
    book = openpyxl.load_workbook(file)
    book.create_sheet("Наш ответ").append(["Генератор есть"])
    book.save(file)
    assert cli.main(["ask", str(folder), "-o", str(out)]) == 0
    assert cli.main(["ask", str(folder), "-o", str(out)]) == 0
    assert len(list(out.glob("*.xlsx"))) == 3
    assert "Наш ответ" in openpyxl.load_workbook(file).sheetnames


def test_an_answer_cell_offers_its_values_and_no_text_is_a_formula(tmp_path):
    tables = {name: text.replace("Южная", TRICKY) for name, text in TABLES.items()}
    letter = letters(assessed(write(tmp_path, SETTINGS, **tables)))[0]
    book = openpyxl.load_workbook(io.BytesIO(request_workbook(letter)))
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert TRICKY in [cell.value for cell in cells]
    assert "f" not in {cell.data_type for cell in cells}
    rules = book["Вопросы"].data_validations.dataValidation
    assert [rule.formula1 for rule in rules] == ['"да,нет"', '"да,нет"', "0"]


def test_a_blank_request_changes_nothing(folder, requests):
    before = reportgen.load(folder)
    after = reportgen.load(send_back(folder, requests["=1+1"], lambda *_: None))
    assert (after.failures, after.source_failures) == (None, None)
    assert after.sources.equals(before.sources)
    assert [one for one in after.warnings if one.file == "ответ.xlsx"] == []
    assert read_returned(folder.iterdir()) == []


def test_answers_settle_their_system_and_are_not_asked_for_again(folder, requests):
    assert overall(folder) == {"Северная": "conditional", "Южная": "conditional"}
    send_back(folder, requests["=1+1"], lambda _, field: 0.9 if "нетто" in field else "да")
    assert overall(folder) == {"Северная": "conditional", "Южная": "pass"}
    assert [len(letter.questions) for letter in letters(assessed(folder))] == [0, 2]
    [returned] = read_returned(folder.iterdir())
    assert (returned.answers, returned.conclusions) == (3, {"Южная": ("conditional", 0, 1)})


def test_an_answer_that_is_not_allowed_is_an_error_with_its_cell(folder, requests):
    send_back(
        folder, requests["=1+1"], lambda _, field: "как сказать" if "насос" in field else None
    )
    [error] = errors_of(folder)
    sheet = openpyxl.load_workbook(folder / "ответ.xlsx")[error.sheet]
    assert (error.column, error.value) == ("Ответ", sheet.cell(error.row, 6).value)


def test_a_filled_sheet_is_read_as_its_table(folder, requests):
    stop = ["Южная", "15.01.2024", 3, "котел", 0.05]
    send_back(folder, requests["=1+1"], lambda *_: None, Отказы_источников=stop)
    assert reportgen.load(folder).source_failures["source"].tolist() == ["Южная"]


def test_last_years_scheme_draws_a_request_for_its_boilers_and_the_latest_failures(tmp_path):
    (tmp_path / "project.toml").write_text(SETTINGS, "utf-8")
    (tmp_path / "Схема.docx").write_bytes(schemes.by_house())
    [letter] = letters(assessed(tmp_path))
    assert letter.boilers[0] == "Котельная № 1 – 0,86 + 0,86 + 0,86 Гкал/ч"
    # The scheme counts the failures of 2023 and 2024 alone.
    assert letter.years["failures"] == "2021, 2022, 2025 гг."
    rows = {
        "Котлы": ["Котельная № 1", "КВа", 0.86, 2],
        "Отказы": ["Котельная № 2", *[None] * 3, 2025, 0],
    }
    project = reportgen.load(send_back(tmp_path, letter, lambda *_: None, **rows))
    assert [(row.boilers, row.failures) for row in project.read.systems] == [(2, 0), (3, 1)]
    assert project.failures["year"].max() == 2025


def test_one_operators_denial_does_not_clear_another(folder, requests):
    denial = ["Отказов не было"]
    send_back(folder, requests["=1+1"], lambda *_: None, Отказы_источников=denial, Отказы=denial)
    assert overall(folder)["Северная"] == "conditional"
    assert reportgen.load(folder).failures is None


def test_many_undated_pipes_do_not_crowd_out_the_other_questions(tmp_path):
    pipes = "".join(f"\nЮжная;{n or 'Дом 2'};{n + 1};300;80;" for n in range(90))
    tables = TABLES | {"segments": TABLES["segments"] + pipes}
    tables["consumers"] += "\nЮжная;90;0,01"
    folder = write(tmp_path, f"{SETTINGS}[input]\nassumed_year = 1970\n", **tables)
    letter = letters(assessed(folder))[0]
    assert len(letter.questions) == MOST_QUESTIONS
    assert letter.postponed > 50
    assert {"Работал без отказов", "Год прокладки"} <= {q.row.field for q in letter.questions}


def test_the_districts_returned_request_clears_its_conditional_systems(tmp_path):
    folder = shutil.copytree(INPUTS / "district", tmp_path / "район")
    (folder / "project.toml").write_text(
        (folder / "project.toml").read_text("utf-8").replace("horizon_year", "# horizon"), "utf-8"
    )
    [answer] = folder.glob("*/*.xlsx")
    [returned] = read_returned([shutil.move(answer, folder / answer.name)])
    conditional = [name for name, then in returned.conclusions.items() if then[0] == "conditional"]
    now = overall(folder)
    assert [now[name] for name in conditional] == ["pass"] * 3
