"""A gap, a reservation or a remark never turns a failure into a plain pass.

The boiler house heats 1.6 Gcal/h with boilers of 1 Gcal/h. Without the largest, two boilers leave
1 / 1.6 = 62.5 % against the 88 % needed at −35 °C, and three leave 125 %.
"""

import pytest

import reportgen
from reportgen.calc.building_names import suggests_first_category
from reportgen.intake.cells.answers import read_required_choice
from reportgen.intake.cells.values import BadValue, parse_number
from reportgen.intake.vocabulary import COLUMNS
from tests.intake.helpers import HEAD, SEGMENTS, load

TOML = HEAD.replace("horizon_year = 2035\n", "") + '[climate]\nstation = "Емецк"\n'
HOUSES = "name;node;load_gcal_h\nДом 1;Школа;1\nДом 2;Больница;0.6\n"
SOURCE = "id;no_failures\nКотельная;да\n"
BOILERS = "Источник;Марка;Мощность, Гкал/ч;{}\nКотельная;КВа-1;1;{}\nКотельная;КВа-2;1;{}\n"


def boilers(third, title="Состояние", others="в работе", make="КВр-1,16"):
    return BOILERS.format(title, others, others) + f"Котельная;{make};1;{third}\n"


def read(folder, **tables):
    usual = {"consumers": HOUSES, "sources": SOURCE, "boilers": boilers("в работе")}
    return load(folder, TOML, **usual | tables)


def decisive(project):
    """The row and the column of each question that keeps the passes conditional."""
    return [(p.row, p.column) for p in project.warnings if p.question and p.question.decisive]


def conclusion(project):
    [system] = reportgen.assess(project).conclusions
    return system.overall


@pytest.mark.parametrize(
    ("state", "expected"), [("в работе", "pass"), ("выведен", "fail"), ("н/д", "conditional")]
)
def test_the_third_boiler_decides(tmp_path, state, expected):
    assert conclusion(read(tmp_path, boilers=boilers(state))) == expected


@pytest.mark.parametrize("state", ["", "-", "?", "в работе*", "в резерве?"])
def test_a_gap_among_stated_boilers_is_a_question(tmp_path, state):
    assert decisive(read(tmp_path, boilers=boilers(state))) == [(4, "Состояние")]


@pytest.mark.parametrize("table", [boilers("резерв", others=""), boilers("", "В работе", "да")])
def test_a_blank_is_at_work_among_blanks_or_under_our_title(tmp_path, table):
    assert decisive(read(tmp_path, boilers=table)) == []


@pytest.mark.parametrize("table", [boilers("?"), boilers("да", make="КВр-1,16 (неиспр.)")])
def test_a_correction_answers_the_question(tmp_path, table):
    [asked] = [p.question for p in read(tmp_path, boilers=table).warnings if p.question]
    answer = f"Таблица;Объект;Поле;Значение\nКотлы;{asked.object};{asked.field};да\n"
    assert decisive(read(tmp_path, boilers=table, corrections=answer)) == []


@pytest.mark.parametrize(
    ("make", "is_asked"),
    [
        ("КВр-1,16 (выведен)", True),
        ("Универсал-6 разобран", True),
        ("КВр-1,16 (НЕИСПРАВЕН)", True),
        ("Котел водогрейный КВр-1,16 (Братск)", False),
        ("КСВа-1,0 Гн (газовый, резервный)", False),
        *((make, True) for make in ("Списанный КВр-1,16", "Разобран КВр-1,16", "Разобран 2019")),
        *((f"КВр-1,16 {mark}", True) for mark in ("(н/р)", "(Лом)", "в рем.", "СНЯТ", "(Течь)")),
        *((make, True) for make in ("Универсал разобран", "Ремонт", "не раб. КВ-1", "«Списан»")),
        *(
            (make, False)
            for make in ("Универсал", "Титан-100", "Хопер 100", "квр 1,16", "ДКВр 4/13")
        ),
        *((make, True) for make in ("КВр-0,8*", "КВр-0,8 (1998-2019)", "Сгорел КВр-0,8")),
        *((make, False) for make in ("Лемакс Премиум 100", "ЭВАН ЭПО-240", "КВр-0,8 (в работе)")),
        *((make, False) for make in ("КВа-1,16 (Борисоглебский КМЗ)", "Универсал-5М секционный")),
        *((f"{word} КВр-1,16", True) for word in ("Неисправный", "Нерабочий", "Стоит", "Пробит")),
        ("КВр-1,16 работал", True),
        *((f"{word} КВр-1,16", False) for word in ("Водогрейный", "Ижевский", "Резервный")),
        *((make, False) for make in ("Buderus SK 655", "КВа-1 «Сибиряк»", "КВм-1,16 МВт, 2 шт.")),
    ],
)
def test_words_beside_a_make(tmp_path, make, is_asked):
    project = read(tmp_path, boilers=boilers("в работе", make=make))
    assert decisive(project) == [(4, "Марка")] * is_asked


@pytest.mark.parametrize(("state", "is_suspect"), [("в работе", False), ("", True), ("н/д", True)])
def test_a_ring_through_a_pipe_of_unknown_state(tmp_path, state, is_suspect):
    header, *rows = SEGMENTS.splitlines()
    lines = [f"{header};Состояние", *(f"{row};в работе" for row in rows)]
    lines += ["У4;Котельная;ТК-2;90;100;2010;в работе", f"У5;ТК-2;ТК-1;90;100;2010;{state}"]
    project = read(tmp_path, segments="\n".join(lines))
    assert project.segments["suspect"].astype(bool).tolist() == [False] * 4 + [is_suspect]


@pytest.mark.parametrize(
    ("title", "cell", "is_asked"),
    [
        ("Располагаемая мощность, Гкал/ч", "2,8", False),
        ("Располагаемая мощность, Гкал/ч", "н/д", True),
        ("Мощность по режимным картам, Гкал/ч", "1,5", True),
        ("Мощность по режимным картам, Гкал/ч", "3", False),
        ("Потери в сетях, Гкал/ч", "0,7 (расч.)", True),
        ("Состояние", "стоит без топлива", True),
        ("Примечание", "котел № 3 разобран", True),
        ("Примечание", "в аренде", False),
    ],
)
def test_what_may_lower_the_nameplate(tmp_path, title, cell, is_asked):
    sources = f"Источник;Установленная мощность, Гкал/ч;{title}\nКотельная;3;{cell}\n"
    assert len(decisive(read(tmp_path, sources=sources))) == is_asked


def test_losses_in_per_cent_do_not_stop_the_reading(tmp_path):
    project = read(tmp_path, sources="Источник;Потери, %\nКотельная;12\n")
    assert project.sources["losses_gcal_h"].isna().all()
    assert decisive(project) == [(None, "Потери, %")]


@pytest.mark.parametrize(
    ("cells", "column"),
    [
        ("н/д;0.05;2;40", "load_gcal_h"),
        (";0.05;1;40", "load_gcal_h"),
        ("0;;2;40", "load_gcal_h"),
        ("0.6;;?;40", "category"),
        ("0.6;;2;400", "beta_h"),
        (";0.05;2;40", None),
        ("0.6;;;5", None),
    ],
)
def test_what_would_flatter_a_consumer(tmp_path, cells, column):
    header = "name;node;load_gcal_h;hot_water_gcal_h;category;beta_h"
    project = read(tmp_path, consumers=f"{header}\nДом 1;Школа;1;;2;40\nКорпус;Больница;{cells}\n")
    assert decisive(project) == ([(3, column)] if column else [])


@pytest.mark.parametrize(("cell", "is_asked"), [("н/д", True), ("-", False)])
def test_an_unknown_ventilation_is_not_zero(tmp_path, cell, is_asked):
    rows = f"Узел;Отопление, Гкал/ч;Вентиляция, Гкал/ч\nШкола;1;0,1\nБольница;0,5;{cell}\n"
    assert decisive(read(tmp_path, consumers=rows)) == [(3, "Вентиляция, Гкал/ч")] * is_asked


def test_a_reservation_does_not_disconnect_a_consumer(tmp_path):
    rows = "name;node;load_gcal_h;in_service\nДом;Школа;1;да\nЦРБ;Больница;0.6;отключен?\n"
    assert read(tmp_path, consumers=rows).consumers["name"].tolist() == ["Дом", "ЦРБ"]


@pytest.mark.parametrize(
    ("cells", "expected"),
    [("электрокотел;", "pass"), ("да*;", "fail"), ("да;котел разморожен", "conditional")],
)
def test_the_backup_of_a_hospital(tmp_path, cells, expected):
    rows = "name;node;load_gcal_h;category;backup;Примечание\nДом;Школа;1;2;нет;\n"
    project = read(tmp_path, consumers=f"{rows}ЦРБ;Больница;0.6;1;{cells}\n")
    assert conclusion(project) == expected


def test_a_breach_that_rests_on_a_blank_backup_names_it(tmp_path):
    rows = "name;node;load_gcal_h;category\nДом;Школа;1;2\nЦРБ;Больница;0.6;1\n"
    results = reportgen.assess(read(tmp_path, consumers=rows))
    assert "default_backup" in {entry.kind for entry in results.assumptions}


@pytest.mark.parametrize(
    ("make", "is_asked"), [("", True), ("2 котла", True), ("КВр-2,32", False), ("Братск", False)]
)
def test_a_nameless_boiler_as_large_as_the_others_may_be_their_total(tmp_path, make, is_asked):
    table = BOILERS.format("Состояние", "да", "да") + f"Котельная;{make};2;да\n"
    assert decisive(read(tmp_path, boilers=table)) == [(4, "Мощность, Гкал/ч")] * is_asked


def test_a_consumer_with_no_node_and_the_load_of_all_may_be_their_total(tmp_path):
    project = read(tmp_path, consumers=f"{HOUSES}Общая нагрузка;;1.6\n")
    assert [p.row for p in project.warnings if p.question and "сумме" in p.message] == [4]


@pytest.mark.parametrize("cell", ["1¹", "0,15²", "1 ¹"])
def test_a_footnotes_mark_is_no_digit(cell):
    with pytest.raises(BadValue):
        parse_number(cell, {})
    assert parse_number("5,7·10⁻⁶", {}) == 5.7e-6


def test_a_ward_suggests_the_first_category():
    assert suggests_first_category("Хирургия")
    assert not suggests_first_category("Физиотерапия")


@pytest.mark.parametrize("cell", ["replace*", "перекладка?"])
def test_a_marked_choice_in_a_required_column_is_taken_with_a_question(cell):
    reading = read_required_choice(cell, "action", COLUMNS["measures"]["action"].choices)
    assert (reading.value, reading.is_question) == ("replace", True)
