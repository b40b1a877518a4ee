"""Slips and odd tables, all fictional, that could earn a pass: each gives the cautious reading."""

import re

import pytest

import reportgen
from reportgen.model.findings import record
from tests.intake.helpers import TOML, assumed, errors, load, only_error, values
from tests.intake.test_cross_tables import CONSUMERS, HOUSES, REGISTER, SOURCES

BOTH = REGISTER + "Котельная №2;Котельная;ТК-1;200;100;1990\nКотельная №2;ТК-1;Клуб;70;50;1990\n"
NAMED = HOUSES | {"segments": BOTH}
UNNAMED = dict.fromkeys(NAMED) | {"а": SOURCES, "б": CONSUMERS, "в": BOTH}
HEADER = "Начало;Конец;Длина, м;Ду, мм;Год прокладки\n"
PIPES = HEADER + "Котельная;ТК-1;100;100;1990\nТК-1;Школа;50;50;1990\n"
SCHOOL = "Потребитель;Нагрузка, Гкал/ч\nШкола;0,2\n"
FAULTY = [
    "Котельная;Потребитель;Нагрузка, Гкал/ч\nКотельная №1;Больница;0,2 (лето)\n",
    "Дата отказа;Котельная;Место повреждения\n31.02.2024;Котельная №1;ТК-1 – Школа\n",
    "Котельная;Начало;Конец;Длина, м;Ду, мм;Год прокладки\nКотельная №1;ТК-1;ФАП;?м;50;1990\n",
]


@pytest.mark.parametrize("table", [*FAULTY, BOTH.replace("100;100", "300;100")])
def test_a_faulty_sheet_of_our_own_systems_is_never_dropped(tmp_path, table):
    assert {error.file for error in errors(tmp_path, **UNNAMED, г=table)} == {"г.csv"}


@pytest.mark.parametrize("table", FAULTY)
def test_a_project_of_named_tables_builds_and_its_conclusions_state_the_loss(tmp_path, table):
    entries = record(load(tmp_path, **NAMED, г=table).warnings)
    assert [(e.kind, e.subjects) for e in entries if e.prominent] == [
        ("own_table_unused", ("г.csv",))
    ]


@pytest.mark.parametrize("table", ["Абонент;Нагрузка, кВт\nПилорама;много\n", BOTH])
def test_a_strangers_sheet_and_an_exact_copy_stop_nothing(tmp_path, table):
    project = load(tmp_path, **UNNAMED, г=table)
    assert (len(project.segments), len(project.consumers)) == (4, 2)


@pytest.mark.parametrize("consumers", [CONSUMERS, SCHOOL + "Клуб;0,1\n"])
def test_an_undivided_table_is_divided_as_the_message_says(tmp_path, consumers):
    table = "Участок;Длина, м;Ду, мм;Год прокладки\nКотельная – ТК-1;100;100;1990\n"
    table += "ТК-1 – Школа;50;50;1990\nКотельная – ТК-1;200;100;1990\nТК-1 – Клуб;70;50;1990\n"
    tables = {"sources": SOURCES, "consumers": consumers, "segments": table}
    spans = re.findall(r"\d-\d", errors(tmp_path, **tables)[0].advice)[:2]
    entries = (f'"segments.csv!{rows}" = "Котельная №{n}"\n' for n, rows in enumerate(spans, 1))
    project = load(tmp_path, f"{TOML}[input.systems]\n{''.join(entries)}", **tables)
    lengths = project.segments.groupby("system")["length_m"].sum().to_dict()
    assert lengths == {"Котельная №1": 150, "Котельная №2": 270}
    assert project.consumers["system"].tolist() == list(lengths)
    assert not [p for p in project.warnings if p.kind == "Кольца" or "нет файла" in p.message]


def test_a_chamber_spelled_without_its_hyphen_is_mended_as_offered(tmp_path):
    table = PIPES.replace("ТК-1;Школа", "ТК1;Школа") + "ТК1;ТК-2;9;50;1990\nТК-1;ТК-3;9;50;1990\n"
    error = only_error(tmp_path, segments=table, consumers=SCHOOL)
    assert "«ТК1» = «ТК-1»" in error.advice
    toml = f'{TOML}[{error.mend.setting}]\n"{error.mend.key}" = "{error.mend.choices[0]}"\n'
    project = load(tmp_path, toml, segments=table, consumers=SCHOOL)
    assert project.segments["from"].tolist() == ["Котельная", "ТК-1", "ТК-1", "ТК-1"]


def test_kilometres_under_a_title_in_metres_are_mended_as_offered(tmp_path):
    table = HEADER + "Котельная;ТК-1;0,8;100;1990\nТК-1;Школа;1,25;50;1990\n"
    mend = only_error(tmp_path, segments=table, consumers=SCHOOL).mend
    toml = f'{TOML}[{mend.setting}]\n"{mend.key}" = "{mend.choices[0]}"\n'
    project = load(tmp_path, toml, segments=table, consumers=SCHOOL)
    assert project.segments["length_m"].tolist() == [800, 1250]


@pytest.mark.parametrize(
    ("table", "lengths"),
    [
        (PIPES.replace("Длина, м", "Протяженность, м (однотр.)"), [50, 25]),
        (f"Сети котельной №1 в однотрубном исчислении\n{PIPES}", [50, 25]),
        (f"{PIPES}Примечание: длины даны в однотрубном исчислении\n", [50, 25]),
        (f"{PIPES}Примечание: всего 300 м в однотрубном исчислении\n", [100, 50]),
        (f"{PIPES}\nНачало;Конец;Ду, мм;Длина, км;Год\nТК-1;ТК-2;50;0,4;1990\n", [100, 50, 400]),
    ],
)
def test_lengths_are_counted_as_their_own_table_says(tmp_path, table, lengths):
    project = load(tmp_path, segments=table, consumers=SCHOOL)
    assert project.segments["length_m"].tolist() == lengths


@pytest.mark.parametrize(
    ("cells", "year"),
    [
        ("1980;2020;10", 1980),
        ("1980;2020;100", 2020),
        ("1980;2020 (частично);", 1980),
        ("1980;2024 (план);", 1980),
        ("1980, 2020 (20 м);;", 1980),
        ("1980/2020 - 30%;;", 1980),
    ],
)
def test_a_pipe_relaid_in_part_is_as_old_as_the_rest(tmp_path, cells, year):
    table = f"{HEADER.strip()};Год замены;Заменено, м\nКотельная;Школа;100;100;{cells}\n"
    project = load(tmp_path, segments=table, consumers=SCHOOL)
    assert values(project.segments, "year", "year_assumed") == [[year, year == 1980]]


@pytest.mark.parametrize(
    ("consumer", "node", "fits"),
    [
        ("Жилой дом;ул. Мира, д. 12, кв. 5", "ж/д 5", False),
        ("Жилой дом;ул. Мира, д. 12, кв. 5", "ж/д 12", True),
        ("Жилой дом;ул. 8 Марта, 3", "ж/д 8", False),
        ("Жилой дом;ул. 8 Марта, 3", "8 Марта 3", True),
        ("Жилой дом;ул. Ленина, 7 корп. 2", "ж/д 2", False),
        ("Детский сад № 4;ул. Мира, 9", "дом 4", False),
        ("Детский сад № 4;ул. Мира, 9", "д/с № 4", True),
        ("Гараж школы;", "Школа", False),
    ],
)
def test_a_consumer_is_not_put_on_anothers_node(tmp_path, consumer, node, fits):
    consumers = f"Потребитель;Адрес;Нагрузка, Гкал/ч\n{consumer};0,1\n"
    project = load(tmp_path, segments=PIPES.replace("Школа", node), consumers=consumers)
    assert project.consumers["node"].tolist() == [node * fits]


@pytest.mark.parametrize(
    "closing", ["Котельная;Школа;90;50;1990;", "ТК-1;ТК-2;9;50;1990;\nКотельная;ТК-2;9;50;1990;ГВС"]
)
def test_a_ring_through_a_namesake_building_or_hot_water_is_suspect(tmp_path, closing):
    table = PIPES.replace("прокладки", "прокладки;Примечание") + closing
    assert "suspect_ring" in assumed(load(tmp_path, segments=table, consumers=SCHOOL))


@pytest.mark.parametrize("cell", ["ДГУ (неисправен)", "требуется ДГУ"])
def test_a_reserve_that_is_not_at_hand_is_none(tmp_path, cell):
    project = load(tmp_path, sources=f"id;Наличие РИСЭ\nКотельная;{cell}\n")
    assert project.sources["reserve_power"].tolist() == [False]


@pytest.mark.parametrize(
    ("heading", "cell"), [("", "ГВС"), ("", "отключен"), ("Демонтированные участки\n", "")]
)
def test_a_ring_is_doubted_by_what_any_column_or_heading_says(tmp_path, heading, cell):
    table = PIPES.replace("прокладки", "прокладки;Прочее") + heading
    table += f"Котельная;ТК-5;90;50;1990;{cell}\nТК-5;ТК-1;90;50;1990;{cell}\n"
    assert "suspect_ring" in assumed(load(tmp_path, segments=table, consumers=SCHOOL))


def test_a_school_does_not_stand_in_the_boiler_house_named_after_it(tmp_path):
    tables = {"sources": "id\nШкола\n", "consumers": SCHOOL}
    totals = "Котельная;Длина, м;Ду, мм;Год прокладки\nШкола;5000;100;1980\n"
    assert load(tmp_path, **tables, segments=totals).consumers["node"].tolist() == [""]
    tables["segments"] = PIPES.replace("Котельная", "Выход")
    mend = only_error(tmp_path, **tables).mend
    project = load(tmp_path, f'{TOML}[{mend.setting}]\n"{mend.key}" = "Выход"\n', **tables)
    assert [*project.sources["node"], *project.consumers["node"]] == ["Выход", "Школа"]


def test_a_lettered_boiler_house_is_not_its_neighbour(tmp_path):
    spellings = {"sources": "№1а", "segments": "№ 1-а", "consumers": "№1 А"}
    project = load(tmp_path, **{n: NAMED[n].replace("№2", own) for n, own in spellings.items()})
    assert project.segments.groupby("system")["length_m"].sum().tolist() == [150, 270]
    assert project.consumers["node"].tolist() == ["Школа", "Клуб"]


def test_a_system_whose_lengths_were_never_filled_is_an_error(tmp_path):
    table = BOTH.replace(";200;", ";0;").replace(";70;", ";0;")
    assert only_error(tmp_path, **HOUSES, segments=table).row == 4


def test_a_groups_subtotal_is_no_consumer(tmp_path):
    consumers = "Потребитель;Нагрузка, Гкал/ч\nБюджетные организации;0,3\nШкола;0,2\nФАП;0,1\n"
    project = load(tmp_path, segments=PIPES, consumers=consumers + "Прочие потребители;0,4\n")
    assert project.consumers["load_gcal_h"].tolist() == [0.2, 0.1, 0.4]


def test_what_both_reading_and_calculating_notice_is_recorded_once(tmp_path):
    table = PIPES + "ТК-1;Школа;60;50;1990\nТК-8;ТК-9;10;50;1990\nТК-9;ТК-10;10;50;1990\n"
    project = load(
        tmp_path,
        TOML.replace("horizon_year = 2035\n", ""),
        segments=table,
        consumers=SCHOOL,
        sources="id;net_capacity_gcal_h\nКотельная;5\n",
        boilers="source;capacity_gcal_h;count\nКотельная;1;2\n",
    )
    shared = ("capacity_over_boilers", "detached_segments", "suspect_ring")
    entries = [e for e in reportgen.assess(project).assumptions if e.kind in shared]
    assert sorted((e.kind, len(e.subjects), len(e.warnings)) for e in entries) == [
        ("capacity_over_boilers", 1, 1),
        ("detached_segments", 2, 1),
        ("suspect_ring", 2, 1),
    ]
