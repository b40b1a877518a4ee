"""Last year's scheme in Word as a project's data. The expected figures are summed by hand."""

import json
import shutil
from itertools import pairwise

import pytest

from reportgen.intake.loader import load_project
from reportgen.intake.review import review
from tests.factories import CASES, INPUTS
from tests.intake import schemes
from tests.intake.helpers import TOML, assumed, values
from tools.word_files import document, heading, table

MIRA, SCHOOL = (f"Котельная, с. Лесное, ул. {own}" for own in ("Мира, 4а", "Школьная, 2"))
KEYS = "Котельная, д. Ключи, ул. Полевая, 7"
FIRST, SECOND = "Котельная № 1", "Котельная № 2"


def with_scheme(folder, data, settings="", **files):
    (folder / "project.toml").write_text(TOML + settings, "utf-8")
    (folder / "Том 2.docx").write_bytes(data)
    for name, text in files.items():
        (folder / f"{name}.csv").write_text(text, "utf-8")
    return folder


def read(folder, data, settings="", **files):
    return load_project(with_scheme(folder, data, settings, **files))


def totals(project, figure):
    return {row.name: getattr(row, figure) for row in project.read.systems}


def questions(project):
    return [one for one in project.warnings if one.question and one.question.decisive]


def test_the_example_has_the_totals_that_it_was_made_from():
    project = load_project(INPUTS / "scheme")
    truth = json.loads((CASES / "scheme-totals.json").read_text("utf-8"))["systems"]
    assert [row.name for row in project.read.systems] == [system["name"] for system in truth]
    sources = project.sources.set_index("system")
    for row, system in zip(project.read.systems, truth, strict=True):
        largest = project.boilers["capacity_gcal_h"][project.boilers["source"] == row.name].max()
        found = vars(row) | dict(sources.loc[row.name, "reserve_fuel":"reserve_water"])
        found |= {"pipes": row.segments, "largest_boiler_gcal_h": largest}
        found["has_scheme"] = row.name in set(project.segments["system"])
        assert {key: found[key] for key in system} == pytest.approx(system)
    assert not questions(project)
    assert assumed(project)["earlier_scheme"] == tuple(system["name"] for system in truth)


def test_the_examples_used_tables_are_listed_first():
    sheets = review(INPUTS / "scheme").sheets
    used = [bool(sheet.kind) for sheet in sheets]
    assert len(used) == 39
    assert used == sorted(used, reverse=True)
    listed = json.loads((CASES / "scheme-totals.json").read_text("utf-8"))["tables_that_matter"]
    assert set(listed) <= {sheet.sheet for sheet in sheets if sheet.kind}


def test_boiler_houses_known_by_address_in_a_scheme_without_styles(tmp_path):
    project = read(tmp_path, schemes.by_address())
    assert totals(project, "boilers") == {MIRA: 3, SCHOOL: 2, KEYS: 2}
    assert totals(project, "net_capacity_gcal_h") == {MIRA: 1.8, SCHOOL: 0.54, KEYS: 0.33}
    # The first system's 260 m are counted pipe by pipe, as the note under its table says.
    assert totals(project, "length_m") == {MIRA: 130, SCHOOL: 45, KEYS: 100}
    loads = {MIRA: 1 / 1.163, SCHOOL: 0.2 / 1.163, KEYS: 0.1 / 1.163}
    assert totals(project, "load_gcal_h") == pytest.approx(loads)
    assert totals(project, "failures") == {MIRA: 1, SCHOOL: None, KEYS: 1}
    assert project.sources["head_m"].isna().all()
    # Ten years old in the scheme's base year, 2024.
    assert project.segments["year"][project.segments["system"] == SCHOOL].tolist() == [2014]
    assert not questions(project)


def test_a_section_for_each_house_and_a_column_for_each_year(tmp_path):
    project = read(tmp_path, schemes.by_house())
    columns = "id", "net_capacity_gcal_h", "losses_gcal_h", "reserve_power"
    assert values(project.sources, *columns) == [
        [FIRST, 2.5, 0.04, True],
        [SECOND, 2.4, 0.02, True],
    ]
    assert totals(project, "length_m") == {FIRST: 150, SECOND: 70}
    assert project.segments[["failure_rate", "repair_h"]].isna().all(axis=None)
    assert not questions(project)


def test_copies_that_disagree_are_a_question_until_corrected(tmp_path):
    scheme = schemes.by_house(length_again="130")
    [asked] = questions(read(tmp_path, scheme))
    assert (asked.systems, asked.question.field) == ((FIRST,), "length_m")
    assert "100" in asked.message and "130" in asked.message
    row = f"Участки;{FIRST};{asked.question.object};Длина;110"
    corrected = read(tmp_path, scheme, Исправления=f"Таблица;Система;Объект;Поле;Значение\n{row}")
    assert totals(corrected, "length_m")[FIRST] == 160
    assert not questions(corrected)


def test_no_disagreement_of_long_copies_is_dropped(tmp_path):
    def pipes(length):
        nodes = ["Котельная", *(f"ТК-{n}" for n in range(1, 24))]
        rows = [f"{a} | {b} | 100 | {length} | 2015" for a, b in pairwise(nodes)]
        return table([schemes.PIPES, *rows])

    scheme = document(
        *schemes.passport(1, "2,5"),
        heading("Глава 1. Существующее положение"),
        *("Таблица 3.1 – Участки тепловых сетей котельной № 1", pipes(100)),
        heading("Глава 3. Электронная модель"),
        *("Таблица 9.1 – Участки тепловых сетей котельной № 1", pipes(150)),
    )
    houses = f"Система;Узел;Нагрузка, Гкал/ч\n{FIRST};ТК-23;0,4"
    asked = questions(read(tmp_path, scheme, Потребители=houses))
    assert sum("здесь 100" in one.message for one in asked) == 20
    assert sum("другие строки: 3" in one.message for one in asked) == 1


@pytest.mark.parametrize(("rate", "asked"), [("6,7", []), ("н/д", []), ("6,7*", [(FIRST,)])])
def test_an_unreadable_rate_of_failures_is_a_question(tmp_path, rate, asked):
    form = table(
        [
            "Наименование показателя | 2021 | 2022",
            f"Всего повреждения в тепловых сетях, 1/км/год | 0 | {rate}",
        ]
    )
    project = read(tmp_path, schemes.by_house("Таблица 6.1 – Повреждаемость котельной № 1", form))
    assert [one.systems for one in questions(project)] == asked


@pytest.mark.parametrize(
    ("parts", "load", "asked"),
    [
        ("0,4 | 0,1", 0.5, []),
        ("0,4 | -", 0.4, []),
        ("0,4 | н/д", 0.4, [(FIRST,)]),
        ("н/д | 0,1", -1, []),
    ],
)
def test_an_unknown_part_of_a_load_is_not_zero(tmp_path, parts, load, asked):
    rows = ["Котельная | Отопление | Вентиляция", f"{FIRST} | {parts}", f"{SECOND} | 0,3 | 0"]
    scheme = document(
        *(*schemes.passport(1, "2,5"), *schemes.passport(2, "2,4")),
        heading("Часть 5. Тепловые нагрузки", 2),
        *("Таблица 5.1 – Тепловые нагрузки, Гкал/ч", table(rows)),
    )
    project = read(tmp_path, scheme)
    assert project.sources["load_gcal_h"].fillna(-1).tolist() == [load, 0.3]
    assert [one.systems for one in questions(project)] == asked


def test_sources_that_disagree_are_a_question(tmp_path):
    again = table(["Котельная | Мощность нетто, Гкал/ч", f"{FIRST} | 2,5", f"{SECOND} | 1,4"])
    [asked] = questions(read(tmp_path, schemes.by_house("Таблица 6.1 – Мощности", again)))
    assert asked.systems == (SECOND,)
    assert "2,4" in asked.message and "1,4" in asked.message


def test_a_house_under_another_name_is_a_question_that_an_alias_settles(tmp_path):
    reserves = table(["Котельная | Резервное топливо", "Котельная «Южная» | мазут"])
    scheme = schemes.by_house("Таблица 6.1 – Резервы", reserves)
    [asked] = questions(read(tmp_path, scheme))
    assert (asked.mend.setting, asked.mend.choices) == ("input.aliases", (FIRST, SECOND))
    project = read(tmp_path, scheme, f'[input.aliases]\n"{asked.mend.key}" = "{SECOND}"')
    assert values(project.sources, "id", "reserve_fuel") == [[FIRST, None], [SECOND, True]]


def test_a_register_beats_the_scheme_for_its_own_system(tmp_path):
    pipes = f"Система;Начало;Конец;Длина, м;Диаметр, мм;Год\n{SECOND};Котельная;Клуб;75;80;2025"
    sources = f"Источник;Установленная мощность, Гкал/ч\n{SECOND};5"
    project = read(tmp_path, schemes.by_house(), Участки=pipes, Источники=sources)
    assert totals(project, "length_m") == {FIRST: 150, SECOND: 75}
    assert totals(project, "net_capacity_gcal_h") == {FIRST: 2.5, SECOND: 5}
    assert not questions(project)


def test_a_register_far_smaller_than_the_scheme_may_be_only_a_part(tmp_path):
    pipes = f"Система;Начало;Конец;Длина, м;Диаметр, мм;Год\n{FIRST};Котельная;Школа;20;80;2025"
    [asked] = questions(read(tmp_path, schemes.by_house(), Участки=pipes))
    assert asked.systems == (FIRST,)
    assert "150 м" in asked.message and "20 м" in asked.message


def test_a_word_on_a_boilers_state_is_never_passed_over(tmp_path):
    rows = ["Марка котла | Мощность котла, Гкал/ч | Состояние", "КВ-1 | 1 | в работе"]
    scheme = document("Таблица 1 – Котлы котельной № 1", table([*rows, "КВ-2 | 1 | выведен"]))
    assert read(tmp_path, scheme).boilers["name"].tolist() == ["КВ-1"]
    unknown = [row.replace("Состояние", "Отметка") for row in (*rows, "КВ-2 | 1 | выведен")]
    scheme = document("Таблица 1 – Котлы котельной № 1", table(unknown))
    assert ["Отметка" in one.message for one in questions(read(tmp_path, scheme))] == [True]


def test_namesakes_and_a_bare_name_are_told_apart_by_their_place(tmp_path):
    boilers = [
        "Котельная | Адрес | Марка котла | Мощность котла, Гкал/ч",
        *("с. Лесное", f"{FIRST} | ул. Мира, 4 | КВ-1 | 1", "то же | ^ | КВ-2 | 2"),
        *("д. Ключи", f"{FIRST} | ул. Новая, 1 | КВ-3 | 3", "Котельная | ул. Новая, 9 | КВ-4 | 4"),
    ]
    net = ["Источник | Мощность нетто, Гкал/ч", "Кот. №1 д. Ключи | 2,9", "Кот. №1 с. Лесное | 2,8"]
    project = read(tmp_path, document("Таблица 1 – Котлы", table(boilers), "Таблица 2", table(net)))
    assert values(project.boilers, "source", "capacity_gcal_h") == [
        [f"{FIRST}, с. Лесное", 1],
        [f"{FIRST}, с. Лесное", 2],
        [f"{FIRST}, д. Ключи", 3],
        ["Котельная, д. Ключи", 4],
    ]
    assert project.sources["net_capacity_gcal_h"].tolist()[:2] == [2.8, 2.9]


@pytest.mark.parametrize(
    "rows",
    [
        [
            "Наименование | Котел № 1 | Котел № 2",
            "Марка | А | Б",
            "Производительность, МВт | 1,163 | 1,163",
        ],
        ["Марка котла | Количество | Мощность, МВт (Гкал/ч)", "КВа-1,16 | 2 | 1,163 (1,0)"],
        ["Марка котла | Количество | Установленная мощность, Гкал/ч", "КВа-1,16 | 2 | 2,0"],
        ["Марка | Кол-во | Мощность, Гкал/ч", "Братск | 1 | 1,0", "Луга | 1 | 1,0"],
    ],
)
def test_two_boilers_of_one_gcal_in_any_layout(tmp_path, rows):
    project = read(tmp_path, document("Таблица 1 – Котлы котельной № 1", table(rows)))
    assert (totals(project, "boilers"), totals(project, "installed_gcal_h")) == (
        {FIRST: 2},
        {FIRST: 2},
    )


def test_pipes_of_a_house_that_no_table_lists_never_go_to_the_only_known_one(tmp_path):
    def pipes(number):
        rows = ["Диаметр, мм | Длина, м | Год прокладки", f"100 | {100 * number} | 2000"]
        return f"Таблица 3.{number} – Сети котельной № {number}", table(rows)

    found = review(
        with_scheme(tmp_path, document(*schemes.passport(1, "2,5"), *pipes(1), *pipes(2)))
    )
    lengths = {row.name: row.length_m for row in found.attempt.read.systems}
    assert lengths == {FIRST: 100, SECOND: 200}


@pytest.mark.parametrize(
    ("caption", "rows", "is_asked"),
    [
        ("Котлы", ["Марка котла | Мощность котла, Гкал/ч", "КВ-1 | 1", "КВ-2 | 2"], True),
        ("Отказы", ["Год | Количество отказов", "2023 | 4", "2024 | 0"], True),
        ("Отказы", ["Год | Количество отказов", "2023 | 1", "2024 | 0"], False),
    ],
)
def test_a_table_of_no_house_is_a_question_unless_it_is_the_total(
    tmp_path, caption, rows, is_asked
):
    project = read(tmp_path, schemes.by_house(f"Таблица 6.1 – {caption}", table(rows)))
    assert [one.mend.setting for one in questions(project)] == ["input.systems"] * is_asked


def test_a_scheme_beside_whole_registers_adds_nothing_to_their_pipes(tmp_path):
    folder = shutil.copytree(INPUTS / "mirny", tmp_path / "mirny")
    other = document(*schemes.TITLE_PAGE, "Таблица 1 – Тарифы", table(["Год | Тариф", "2024 | 9"]))
    (folder / "Схема.docx").write_bytes(other)
    (folder / "Участки.pdf").write_bytes(b"%PDF")
    project = load_project(folder)
    assert len(project.paths) == 195
    assert "earlier_scheme" not in assumed(project)


def test_any_table_can_be_taken_in_or_left_out(tmp_path):
    choices = '[input.tables]\n"Таблица 7" = "пропустить"\n"Таблица 11" = "Участки"\n'
    project = read(tmp_path, schemes.by_address(), f"[input]\nassumed_year = 2000\n{choices}")
    assert project.failures is None
    assert 90 in project.segments["length_m"].tolist()


def test_a_table_that_is_a_picture_makes_its_system_conditional(tmp_path):
    picture = "Таблица 3.3 – Характеристика тепловых сетей котельной № 2", schemes.PICTURE
    chart = "Таблица 3.4 – Температурный график", schemes.PICTURE
    project = read(tmp_path, schemes.by_house(*picture, *chart))
    [asked] = questions(project)
    assert (asked.sheet, asked.systems) == (picture[0], (SECOND,))
    assert sum("рисунком" in problem.message for problem in project.warnings) == 2


def test_new_pipes_in_another_chapter_are_a_question_and_in_the_same_one_are_added(tmp_path):
    more = (
        "Таблица 3.3 – Квартальные сети котельной № 1",
        table([schemes.PIPES, "ТК-1 | ТК-2 | 50 | 20 | 2015"]),
    )
    assert totals(read(tmp_path, schemes.by_house(*more)), "length_m")[FIRST] == 170
    project = read(tmp_path, schemes.by_house(heading("Глава 3. Электронная модель"), *more))
    assert totals(project, "length_m")[FIRST] == 150
    assert [one.systems for one in questions(project)] == [(FIRST,)]


def test_paths_with_last_years_results_beside_them(tmp_path):
    def path(number, *lengths):
        header = (
            f"№ участка | Длина участка, м | Диаметр участка, м | Год прокладки{schemes.RESULTS}"
        )
        rows = (
            f"{n} | {own} | 0,2 | 1987 | 0,00007 | 31 | 0,000001"
            for n, own in enumerate(lengths, 1)
        )
        lead = f"Расчетный путь № {number} от котельной № 1 до дома {number}"
        return lead, f"Таблица {number} – Вероятность безотказной работы", table([header, *rows])

    scheme = document(
        *schemes.passport(1, "2,5"), heading("Глава 11"), *path(1, 50, 60), *path(2, 70)
    )
    paths = read(tmp_path, scheme).paths
    assert values(paths, "path", "source", "length_m") == [
        ["1", FIRST, 50],
        ["1", FIRST, 60],
        ["2", FIRST, 70],
    ]
    assert paths[["failure_rate", "repair_h"]].isna().all(axis=None)
