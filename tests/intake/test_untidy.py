"""Habits of village registers, all fictional, and what must not pass plainly because of them."""

import pytest

from tests.assessing import unplanned
from tests.intake.helpers import TOML, assumed, errors, load, only_error, values, warned
from tests.intake.test_slips import BOTH, FAULTY, HEADER, NAMED, PIPES, SCHOOL


def pipes(tmp_path, *rows, header="Длина, м;Ду, мм;Год прокладки"):
    table = f"Начало;Конец;{header}\nКотельная;ТК-1;{rows[0]}\nТК-1;Школа;{rows[1]}\n"
    return load(tmp_path, segments=table, consumers=SCHOOL).segments


def verdicts(project):
    consumers = unplanned(project).survey.consumers
    return {
        name: (v, kinds) for name, v, kinds in values(consumers, "node", "verdict", "depends_on")
    }


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (("60+40;2 дюйма;87", "10,5 + 2+3 м;1 1/4″;05"), [[100, 50, 1987], [15.5, 32, 2005]]),
        (("0,1+0,2 км;2х4'';12 г.", "7;1½”;1999"), [[300, 100, 2012], [7, 40, 1999]]),
        (('50;"3/4""";98', '7;"2,5""";12'), [[50, 20, 1998], [7, 65, 2012]]),
    ],
)
def test_sums_inches_and_short_years(tmp_path, rows, expected):
    assert values(pipes(tmp_path, *rows), "length_m", "diameter_mm", "year") == expected


def test_a_short_year_that_may_be_an_age_is_assumed_or_refused(tmp_path):
    assert pipes(tmp_path, "9;50;87", "9;50;12")["year_assumed"].tolist() == [False, True]
    found = errors(tmp_path, segments=PIPES.replace("1990", "12"), consumers=SCHOOL)
    assert all("срок эксплуатации" in error.message for error in found)


@pytest.mark.parametrize(
    ("title", "second", "expected"),
    [
        ("Диаметр трубопровода, мм", "Ø57", [100, 50]),
        ("Диаметр трубопровода, мм", "50", [108, 50]),
        ("Внутренний диаметр, мм", "57", [108, 57]),
    ],
)
def test_outer_sizes_are_known_by_their_values(tmp_path, title, second, expected):
    header = f"Длина, м;{title};Год прокладки;Прокладка"
    found = pipes(tmp_path, "9;108;1990;в грунте", f"9;{second};1990;", header=header)
    assert found["diameter_mm"].tolist() == expected
    assert found["laying"][0] == "channelless"


@pytest.mark.parametrize("gap", [";", ";;"])
def test_tables_side_by_side_are_both_read(tmp_path, gap):
    lines = [
        ("Длины даны в однотрубном исчислении;;;;", ";;;;"),
        ("Котельная №1;;;;", "Котельная №2;;;;"),
        (HEADER.strip(), "Начало;Конец;Ду, мм;Длина, км;Год прокладки"),
        ("Котельная;ТК-1;100;100;1990", "Котельная;ТК-1;80;0,4;2001"),
        ("ТК-1;Школа;50;50;1990", "ТК-1;ТК-2;80;0,2;2001"),
        (";;;;", "ТК-2;Клуб;50;0,06;2001"),
    ]
    project = load(tmp_path, **NAMED | {"segments": "\n".join(map(gap.join, lines))})
    lengths = project.segments.groupby("system")["length_m"].sum().to_dict()
    assert lengths == {"Котельная №1": 75, "Котельная №2": 330}


def test_untitled_tables_side_by_side_are_titled_as_advised(tmp_path):
    header = "№;Участок;;Длина, м;Ду, мм;Год прокладки\n;начало;конец;;;\n"
    left = header + "1;Котельная;ТК-1;100;100;1990\n2;ТК-1;Школа;50;50;1990"
    right = left.replace("Школа;50", "Клуб;70")
    table = "\n".join(map(";;".join, zip(left.splitlines(), right.splitlines(), strict=True)))
    assert "над каждой" in errors(tmp_path, **NAMED | {"segments": table})[0].advice
    titled = f"Котельная №1;;;;;;;Котельная №2;;;;;\n{table}"
    lengths = load(tmp_path, **NAMED | {"segments": titled}).segments.groupby("system")["length_m"]
    assert lengths.sum().to_dict() == {"Котельная №1": 150, "Котельная №2": 170}


def test_consumers_beside_the_pipes_are_read(tmp_path):
    beside = zip(PIPES.splitlines(), [*SCHOOL.splitlines(), ";"], strict=True)
    project = load(tmp_path, segments="\n".join(map(";;".join, beside)), consumers=None)
    assert values(project.consumers, "node", "load_gcal_h") == [["Школа", 0.2]]
    assert project.segments["length_m"].tolist() == [100, 50]


def test_an_empty_column_does_not_split_one_table(tmp_path):
    found = pipes(tmp_path, "90;;50;1990", "9;;50;1991", header="Длина, м;;Ду, мм;Год прокладки")
    assert values(found, "length_m", "year") == [[90, 1990], [9, 1991]]


def village(heading):
    table = f"{PIPES}{heading};;;;\nКотельная;ТК-7;60;50;1990\nТК-7;Клуб;30;50;1990\n"
    return {"segments": table, "consumers": SCHOOL + "Клуб;0,1\n"}


@pytest.mark.parametrize("heading", ["Березовка", "с. Березовка", "Котельная № 2"])
def test_an_unknown_sub_heading_gives_no_plain_pass_until_it_is_named(tmp_path, heading):
    project = load(tmp_path, **village(heading))
    assert set(verdicts(project).values()) == {("conditional", ("unclear_heading",))}
    settled = load(
        tmp_path, f'{TOML}[input.aliases]\n"{heading}" = "Котельная"', **village(heading)
    )
    assert not settled.doubted
    assert "skipped_rows" not in assumed(settled)


@pytest.mark.parametrize("heading", ["Квартальные сети", "ул. Мира", "Надземная прокладка"])
def test_a_part_of_one_system_is_no_doubt(tmp_path, heading):
    assert not load(tmp_path, **village(heading)).doubted


def test_a_ring_under_an_unknown_sub_heading_is_suspect(tmp_path):
    table = f"{PIPES}Северная;;;;\nКотельная;ТК-2;60;50;1990\nТК-2;ТК-1;30;50;1990\n"
    project = load(tmp_path, segments=table, consumers=SCHOOL)
    assert project.segments["suspect"].astype(bool).tolist() == [True, False, True, True]


def test_a_lost_sheet_makes_the_passes_of_its_own_system_conditional(tmp_path):
    assert verdicts(load(tmp_path, **NAMED, г=FAULTY[2])) == {
        "Школа": ("conditional", ("own_table_unused",)),
        "Клуб": ("pass", ()),
    }


def test_a_boiler_house_named_after_a_hospital_does_not_make_its_consumers_one(tmp_path):
    tables = {
        name: text.replace("№1", "ЦРБ").replace("Клуб", "Школа") for name, text in NAMED.items()
    }
    consumers = unplanned(load(tmp_path, **tables)).survey.consumers
    assert consumers["verdict"].tolist() == ["pass", "pass"]


def test_a_subfolder_is_named_and_then_read_as_advised(tmp_path):
    (inner := tmp_path / "Ответы" / "МУП").mkdir(parents=True)
    header, *rows = BOTH.splitlines()
    (inner / "сети.csv").write_text("\n".join([header, *rows[2:]]), "utf-8")
    tables = NAMED | {"segments": "\n".join([header, *rows[:2]]), "consumers": SCHOOL}
    [note] = warned(load(tmp_path, **tables), "Неиспользованные файлы и листы")
    assert "«Ответы/МУП»" in note.advice
    toml = TOML + '[input]\nfolders = ["Ответы/МУП"]\n'
    assert len(load(tmp_path, toml, **tables).segments) == 4
    assert "нет папки" in only_error(tmp_path, toml.replace("Ответы/МУП", ".."), **tables).message
    (inner / "segments.csv").write_text(BOTH, "utf-8")
    assert "назван так же" in only_error(tmp_path, toml, **tables).message
