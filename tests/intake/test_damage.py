"""A project that fails is damaged the way registers differ, and never passes unquestioned."""

import random
from typing import NamedTuple

import pytest
import xlsxwriter

import reportgen
from reportgen.problems import InputError
from tests.assessing import unplanned
from tests.intake.helpers import SETTINGS_ROWS, rows_of

PIPES = "Начало;Конец;Длина, м;Диаметр, мм;Год прокладки;Назначение;В работе\n"
HOUSES = "Наименование;Нагрузка, Гкал/ч;Категория;Коэффициент аккумуляции, ч\n"
OLD_MAIN = "Котельная;ТК-1;3000;500;1975;отопление;да\nТК-1;Школа;100;100;2012;отопление;да\n"
NEW_MAIN = OLD_MAIN.replace("1975", "2012")
BYPASS = "Котельная;ТК-2;1500;500;2012;отопление;да\nТК-2;ТК-1;1500;500;2012;{}\n"
SCHOOL = "Школа;0,4;2;40\n"


class Fault(NamedTuple):
    """A project, and the one cell without which its school would pass."""

    pipes: str
    houses: str
    sheet: str
    row: int
    column: int


FAULTS = {
    "old main": Fault(OLD_MAIN, SCHOOL, "Участки", 1, 4),
    "bypass switched off": Fault(
        OLD_MAIN + BYPASS.format("отопление;нет"), SCHOOL, "Участки", 4, 6
    ),
    "bypass of hot water": Fault(OLD_MAIN + BYPASS.format("ГВС;да"), SCHOOL, "Участки", 4, 5),
    "first category": Fault(NEW_MAIN, "Школа;0,4;1;40\n", "Потребители", 1, 2),
    "light building": Fault(
        NEW_MAIN.replace("3000;500", "4900;150"), "Школа;0,4;2;10\n", "Потребители", 1, 3
    ),
}


def nonsense(rng):
    return "".join(rng.choice("бгжзклмфцшщ") + rng.choice("уыэюя") for _ in range(3))


def rename_header(rows, row, column, rng):
    rows[0][column] = nonsense(rng).title()
    return rows[0][column]


def add_remark(rows, row, column, rng):
    form = rng.choice(["{0} ({1} 2015)", "{0}, {1}", "{1} {0}", "{0} (не {1})", "{0}/{1}"])
    rows[row][column] = form.format(rows[row][column], nonsense(rng))
    return rows[row][column]


def add_status_column(rows, row, column, rng):
    """What a known column said of the row is now said in words that nobody knows."""
    title, usual = nonsense(rng).title(), rng.choice(["", nonsense(rng)])
    for number, cells in enumerate(rows):
        cells.append(title if number == 0 else nonsense(rng) if number == row else usual)
    if column >= 5:
        rows[row][column] = ""
    return title


def strike_out(rows, row, column, rng):
    if column >= 5:
        rows[row][column] = ""
    rows[row] = Struck(rows[row])
    return rows[row][0]


class Struck(list):
    pass


def sheets_of(fault):
    return {
        "Параметры": SETTINGS_ROWS,
        "Источники": [["Источник"], ["Котельная"]],
        "Участки": rows_of(PIPES + fault.pipes),
        "Потребители": rows_of(HOUSES + fault.houses),
    }


def assessed(path, sheets):
    with xlsxwriter.Workbook(path) as book:
        struck = book.add_format({"font_strikeout": True})
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, cells in enumerate(rows):
                sheet.write_row(number, 0, cells, struck if isinstance(cells, Struck) else None)
    project = reportgen.load(path)
    [verdict] = unplanned(project).survey.consumers["verdict"]
    return verdict, [problem for problem in project.warnings if problem.question]


@pytest.mark.parametrize("name", FAULTS)
def test_each_project_fails_for_its_one_cell(tmp_path, name):
    fault = FAULTS[name]
    sheets = sheets_of(fault)
    assert assessed(tmp_path / "failing.xlsx", sheets) == ("fail", [])
    sheets[fault.sheet][fault.row][fault.column] = "2012" if name == "old main" else ""
    assert assessed(tmp_path / "mended.xlsx", sheets)[0] == "pass"


@pytest.mark.parametrize("damage", [rename_header, add_remark, add_status_column, strike_out])
@pytest.mark.parametrize("name", FAULTS)
def test_no_damage_gives_a_pass_without_a_question_that_points_at_it(tmp_path, name, damage):
    fault, rng = FAULTS[name], random.Random(f"{name} {damage.__name__}")
    sheets = sheets_of(fault)
    rows, row, column = sheets[fault.sheet], fault.row, fault.column
    trace = damage(rows, row, column, rng)
    try:
        verdict, questions = assessed(tmp_path / "damaged.xlsx", sheets)
    except InputError as error:
        assert any(p.sheet == fault.sheet for p in error.problems if p.severity == "error")
        return
    assert any(p.sheet == fault.sheet and trace in str(p) for p in questions)
    # Only a column of plain numbers under an unknown title leaves nothing cautious to assume.
    assert verdict != "pass" or (name, damage) == ("light building", rename_header)
