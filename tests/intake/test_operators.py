"""A fictional district in other forms than the shipped one, and the settings that mend it."""

import pytest

from reportgen.intake.loader import load_project
from reportgen.intake.review import review
from tests.intake.helpers import (
    NETWORK,
    SEGMENTS,
    TOML,
    assert_our_segments,
    assumed,
    load,
    rows_of,
    values,
    write,
    write_xlsx,
)

NOTHING = dict.fromkeys(NETWORK)
LESNOE, KLYUCHI, GORKI = (
    "Котельная № 1 (с. Лесное)",
    "Котельная № 1 (д. Ключи)",
    "Котельная «Центральная»",
)
SOURCES = """Сведения об источниках
№;Наименование котельной;Населенный пункт;Котлы;;;Подключенная нагрузка, Гкал/ч;Резервное питание
;;;марка;мощность, МВт;кол-во;;
МУП «Тепло»
1;Котельная № 1;с. Лесное;КВр-1,16;1,163;2 шт.;0,6;ДЭС
;;;КВр-0,58;0,5815;1;;
ООО «Энергия»
1;Котельная № 1;д. Ключи;Универсал;0,5815;2;0,3;нет данных
2;Котельная «Центральная»;п. Горки;-//-;0,5815;1;0,2;нет
"""
REGISTER = """Тепловые сети кот. №1 с.Лесное
№ п/п;Участок тепловой сети;;Диаметр, мм;;Протяженность, км;;Год ввода
;начало;конец;подающий;обратный;надземная;подземная канальная;
1;2;3;4;5;6;7;8
1;Кот.№1;ТК-1;2Ø108;2Ø108;0,2;0,1;1959-1989
2;ТК-1;школа;Ду 80;Ду 50;;0,05;то же
3;-"-;ж.д. Мира 5;Ду 50;Ду 50;0,03;;2005
Сети ГВС
4;Кот.№1;ТК-1;40;32;0,3;;2005
;ВСЕГО:;;;;0,53;0,15;
Главный инженер;;;И. И. Иванов
"""
OTHER = """Источник;Участок;Ду;Длина в 1-труб. исч., м;Год
Кот. 1 Ключи;от котельной до ТК-1;100;400;1990
;от ТК-1 до клуба;50;60;1990
;от ТК-1 до дома № 3;50;80;1990
Центр.;;80;500;1985
;;50;300;2000
"""
CONSUMERS = """№;Объект;Улица;Дом;Тепловая нагрузка, ккал/ч;
;;;;отопление;ГВС
с. Лесное
1;МБОУ «Лесная СОШ»;ул. Школьная;1;300 000;-
2;Жилой дом;ул. Мира;5;200 000;10 000
3;Баня;ул. Мира;9;;50 000
4;Гараж;ул. Мира;11;100 000;
;Итого по котельной;;;600 000;
Котельная №1, д. Ключи
1;Дом культуры;ул. Новая;1;200 000;
2;Жилой дом;то же;3;100 000;
Центральная котельная
1;Школа;ул. Мира;2;200 000;
"""
FAILURES = """Число повреждений на тепловых сетях
Источник тепла;2023 г.;;2024 г.;
;в отопительный период;при испытаниях;в отопительный период;при испытаниях
кот. 1 (Лесное);2;1;нет;0
Горки;1;0;н/д;3
"""


@pytest.fixture(scope="module")
def district(tmp_path_factory):
    folder = write(tmp_path_factory.mktemp("district"), **NOTHING, выгрузка=OTHER)
    write_xlsx(folder / "МУП.xlsx", {"Лист1": rows_of(REGISTER), "Телефоны": [["Имя", "Номер"]]})
    sheets = {"Табл. 1": SOURCES, "Табл. 2": CONSUMERS, "Табл. 3": FAILURES}
    write_xlsx(folder / "Ответ.xlsx", {name: rows_of(text) for name, text in sheets.items()})
    (folder / "Письмо.xls").write_bytes(b"\xd0\xcf\x11\xe0 cut short")
    return load_project(folder)


def test_boiler_houses_with_a_row_for_each_boiler(district):
    assert values(district.sources, "id", "operator", "reserve_power") == [
        [LESNOE, "МУП «Тепло»", True],
        [KLYUCHI, "ООО «Энергия»", None],
        [GORKI, "ООО «Энергия»", False],
    ]
    assert values(district.boilers, "name", "capacity_gcal_h", "count") == [
        ["КВр-1,16", 1, 2],
        ["КВр-0,58", 0.5, 1],
        ["Универсал", 0.5, 2],
        ["Универсал", 0.5, 1],
    ]


def test_pipes_under_merged_titles_and_in_blocks(district):
    pipes = district.segments
    assert pipes.groupby(["system", "role", "laying"])["length_m"].sum().to_dict() == {
        (LESNOE, "", "overground"): 230,
        (LESNOE, "", "channel"): 150,
        (LESNOE, "hot_water", "overground"): 300,
        (KLYUCHI, "", ""): 270,
    }
    school = pipes[pipes["to"] == "школа"]
    assert values(school, "diameter_mm", "return_diameter_mm", "year") == [[80, 50, 1959]]
    assert values(district.totals, "system", "length_m") == [[GORKI, 250], [GORKI, 150]]
    assert not [problem for problem in district.warnings if "ольц" in problem.kind]


def test_consumers_under_sub_headings(district):
    assert values(district.consumers, "system", "node", "load_gcal_h") == [
        [LESNOE, "школа", 0.3],
        [LESNOE, "ж.д. Мира 5", 0.2],
        [LESNOE, "", 0],
        [LESNOE, "", 0.1],
        [KLYUCHI, "Клуб", 0.2],
        [KLYUCHI, "Дом № 3", 0.1],
        [GORKI, "", 0.2],
    ]


def test_failures_by_year_and_period(district):
    counts = district.failures.set_index(["system", "year", "period"])["count"].to_dict()
    assert counts == {
        **{(LESNOE, 2023, "season"): 2, (LESNOE, 2023, "tests"): 1, (LESNOE, 2024, "season"): 0},
        **{(LESNOE, 2024, "tests"): 0, (GORKI, 2023, "season"): 1, (GORKI, 2023, "tests"): 0},
        (GORKI, 2024, "tests"): 3,
    }
    assert assumed(district)["unused_tables"] == ("Письмо.xls",)


TWO = {
    "sources": "id\nСеверная\nЮжная\n",
    "consumers": "system;name;load_gcal_h\nСеверная;Школа;1\nЮжная;Школа;1\n",
    "segments": None,
}
PIPES = "from;to;length_m;diameter_mm;year\nКотельная;ТК-1;100;100;2000\nТК-1;Школа;50;50;2000\n"


def test_sheets_with_the_same_nodes_are_ambiguous_until_their_systems_are_set(tmp_path):
    write(tmp_path, **TWO, **{"Участки а": PIPES, "Участки б": PIPES})
    [problem] = [p for p in review(tmp_path).problems if p.severity == "error"]
    assert (problem.mend.setting, problem.mend.key) == ("input.tables", "Участки б.csv")
    toml = TOML + '[input.systems]\n"Участки а" = "Северная"\n"Участки б.csv" = "Южная"\n'
    found = load(tmp_path, toml, **TWO).segments
    assert found["system"].tolist() == ["Северная"] * 2 + ["Южная"] * 2


def test_everything_that_can_be_mended_by_pointing(tmp_path):
    pipes = "А;Б;В;Г;Д;Е\nКотельная;ТК-1;0,1;100;;11\nТК1;Объект 7;0,05;50;2000;\n"
    pipes += "ТК-1;Объект 7;0,06;50;2000;\n"
    toml = TOML + (
        '[input]\nassumed_year = 1980\nconfirmed_rings = ["Объект 7 – ТК-1 (1)"]\n'
        '[input.tables]\n"схема.csv" = "Участки"\n"boilers" = "ignore"\n'
        '[input.columns]\n"схема!А" = "Начало"\n"Б" = "to"\n"схема.csv!#3" = "Длина, км"\n'
        '"Г" = "Диаметр, мм"\n"Д" = "year"\n"Е" = "Прокладка"\n"другой!А" = "Конец"\n'
        '[input.aliases]\n"ТК1" = "ТК-1"\n[input.consumer_nodes]\n"Школа" = "Объект 7"\n'
        '[input.laying_codes]\n11 = "канальная"\n'
    )
    tables = {"segments": None, "consumers": "name;load_gcal_h\nШкола;1\n", "boilers": "мусор\n"}
    seen = review(write(tmp_path, toml, **tables, схема=pipes))
    first = values(seen.project.segments, "length_m", "year", "laying")[0]
    assert (first, seen.project.consumers["node"][0]) == ([100, 1980, "channel"], "Объект 7")
    assert [(ring.node, ring.confirmed) for ring in seen.rings] == [("Объект 7", True)]
    assert not assumed(seen.project)


def test_a_review_survives_errors(tmp_path):
    seen = review(write(tmp_path, segments=SEGMENTS.replace("length_m", "Метраж")))
    [sheet] = [one for one in seen.sheets if one.kind == "segments"]
    assert (seen.project, sheet.columns[3].meaning) == (None, "")
    assert sheet.columns[3].key == "segments.csv!Метраж"
    assert (seen.problems[0].mend.setting, seen.problems[0].mend.choices) == (
        "input.columns",
        ("Длина, м",),
    )


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("Лист прошлого года", SEGMENTS.replace("1987", "1970")),
        ("Участки старые", SEGMENTS.replace("Школа", "Баня").replace("ТК-1", "ТК-9")),
        ("Свод", "Диаметр, мм;Длина, м;Год\n200;1250;1987\n100;125;2005\n"),
        ("Сети водоснабжения", "Начало;Конец;Длина, м;Диаметр, мм;Год\nШкола;Больница;9;50;2000\n"),
        ("Заявки", "Объект;Нагрузка, Гкал/ч\nМагазин;уточнить\n"),
    ],
)
def test_a_stray_table_neither_stops_the_build_nor_joins_it(tmp_path, name, text):
    project = load(tmp_path, **{name: text})
    assert_our_segments(project)
    assert (len(project.consumers), project.totals) == (2, None)
    assert f"{name}.csv" in {problem.file for problem in project.warnings}


def test_two_houses_of_one_number_are_not_guessed_and_their_ring_is_suspect(tmp_path):
    segments = SEGMENTS + "У4;Школа;ж/д № 5;9;50;2000\nУ5;Больница;ж/д № 5;9;50;2000\n"
    consumers = "name;address;load_gcal_h\nЖилой дом;ул. Мира, 5;1\nЖилой дом;ул. Новая, 5;1\n"
    project = load(tmp_path, segments=segments, consumers=consumers)
    assert project.consumers["node"].tolist() == ["", ""]
    assert project.segments.loc[project.segments["suspect"] != "", "id"].tolist() == ["У4", "У5"]


def test_an_unreadable_flag_is_recorded_and_earns_no_reserve(tmp_path):
    segments = SEGMENTS.replace("year", "year;reserve") + "У4;Школа;Больница;9;50;2000;возможно\n"
    consumers = "node;load_gcal_h;category\nШкола;1;особая\n"
    project = load(tmp_path, segments=segments, consumers=consumers)
    subjects = {
        p.assumption.subjects for p in project.warnings if p.kind == "Значение не распознано"
    }
    assert (subjects, bool(project.segments["suspect"][3])) == ({("У4",), ("Школа",)}, True)


def test_what_real_models_contain(tmp_path):
    segments = SEGMENTS.replace("year", "year;Режим;Трубопровод").replace("2012", "2012;отключен")
    segments += "У4;ТК-1;Школа;80;80;1999;;обратный\n"
    project = load(
        tmp_path,
        segments=segments,
        sources="id;supply_temp;net_capacity_gcal_h\nКотельная;130;5\n",
        boilers="source;capacity_gcal_h\nКотельная;2\n",
        nodes="id;x;y\nКотельная;0;0\nТК-1;;\nШкола;500;0\n",
        links="from;to;allowed\nшкола;;нет\n",
        **{"Обобщенные потребители": "Name;Gpod\nТК-1;10\n"},
    )
    # 10 t/h cooled from 130 to 70 °C give 0.6 Gcal/h.
    assert values(project.consumers, "node", "load_gcal_h") == [["Школа", 0.5], ["ТК-1", 0.6]]
    assert values(project.segments, "return_diameter_mm", "year")[1] == [80, 1999]
    assert (len(project.nodes), project.links["from"][0]) == (2, "Школа")
    assert {"disconnected_consumers", "capacity_over_boilers"} < set(assumed(project))


def test_paths_beside_a_network_and_failures_counted_once(tmp_path):
    project = load(
        tmp_path,
        sources="id;system\nКотельная;Город\nЮжная;\n",
        paths="path;source;id;length_m;diameter_mm;year\n1;Южная;У1;100;100;2000\n",
        failures="date;segment\n01.02.2024;У2\n",
        **{"Отказы по годам": "Год;Система;Число отказов\n2024;Город;3\n2024;Южная;1\n"},
    )
    assert project.paths["id"].tolist() == ["Южная/У1"]
    counts = project.failures["count"].fillna(1).groupby(project.failures["system"]).sum()
    assert counts.to_dict() == {"Город": 3, "Южная": 1}


def test_no_failures_in_one_system(tmp_path):
    log = "Система;Дата\nСеверная;отказов не было\nЮжная;01.02.2024\n"
    project = load(tmp_path, **TWO, Северная=PIPES, Южная=PIPES, failures=log)
    assert values(project.failures.fillna({"count": 1}), "system", "count") == [
        ["Северная", 0],
        ["Южная", 1],
    ]


def test_a_name_that_fits_two_boiler_houses_is_an_error_with_its_choices(tmp_path):
    tables = {
        "sources": "id;settlement\nКотельная № 1;с. Лесное\nКотельная № 1;д. Ключи\n",
        "segments": "system;length_m;diameter_mm;year\nКотельная № 1;100;100;2000\n",
        "consumers": None,
    }
    [problem, *_] = [
        p for p in review(write(tmp_path, **tables)).problems if "нескольким" in p.message
    ]
    assert (problem.severity, problem.row, problem.mend.choices) == ("error", 2, (LESNOE, KLYUCHI))
    toml = f'{TOML}[input.aliases]\n"{problem.mend.key}" = "{KLYUCHI}"\n'
    assert load(tmp_path, toml, **tables).totals["system"].tolist() == [KLYUCHI]


@pytest.mark.parametrize(
    "log",
    [
        "Год;Котельная Северная;Котельная Южная\n2024;1;2\n",
        "Источник;Показатель;2023/2024;2024/2025\nСеверная;Отказы;1;-\nЮжная;Отказы;2;-\n"
        "Южная;Недоотпуск, Гкал;10,5;3\n",
        "№;Дата;Котельная\n1;1.2.24;Северная\n2;2.2.24;Южная\n3;март 2024;Южная\n",
    ],
)
def test_other_forms_of_a_log(tmp_path, log):
    found = load(tmp_path, **TWO, Северная=PIPES, Южная=PIPES, Аварийность=log).failures
    counts = found["count"].fillna(1).groupby(found["system"]).sum()
    assert (counts.to_dict(), set(found["segment"])) == ({"Северная": 1, "Южная": 2}, {""})


def test_a_slip_in_a_systems_only_register_is_an_error_not_a_lost_system(tmp_path):
    totals = "Диаметр, мм;Длина, м;Год\n100;250;1990\n"
    slip = totals.replace("250", "много")
    seen = review(write(tmp_path, **TWO | {"consumers": None}, Северная=totals, Южная=slip))
    assert (seen.project, seen.problems[0].file, seen.problems[0].row) == (None, "Южная.csv", 2)
