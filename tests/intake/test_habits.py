"""Operators' habits, all fictional: the value read is right, and so is the advice followed."""

import pytest

import reportgen
from tests.intake.helpers import TOML, assumed, errors, load, only_error, values
from tests.intake.test_slips import BOTH, FAULTY, HEADER, NAMED, SCHOOL
from tests.intake.test_untidy import pipes, verdicts, village

TOTALS = "Котельная №2;;;200;100;1990\n"


def following(*problems):
    """The settings with the first choice of each problem's mend."""
    entries = {(p.mend.setting, p.mend.key): p.mend.choices[0] for p in problems}
    return "".join(f'{name}."{key}" = "{value}"\n' for (name, key), value in entries.items()) + TOML


def relaid(tmp_path, title, toml=TOML):
    table = (
        f"Начало;Конец;Длина, м;Ду, мм;Год постройки;{title}\n"
        "Котельная;ТК-1;90;100;1985;2012\nТК-1;Школа;50;50;1990;\n"
    )
    return load(tmp_path, toml, segments=table, consumers=SCHOOL)


@pytest.mark.parametrize(
    ("title", "year"),
    [
        ("Год кап. ремонта (замены)", 2012),
        ("Дата последней замены труб", 2012),
        ("Год замены задвижек", 1985),
        ("Год частичной замены", 1985),
        ("Год замены по плану", 1985),
    ],
)
def test_a_relaying_outranks_the_laying_however_it_is_worded(tmp_path, title, year):
    project = relaid(tmp_path, title)
    assert project.segments["year"].tolist() == [year, 1990]
    assert ("relaying_column" in assumed(project)) == (year == 2012)


def test_an_overhaul_is_a_relaying_only_when_the_user_says_so(tmp_path):
    project = relaid(tmp_path, "Год капитального ремонта")
    assert project.segments["year"].tolist() == [1985, 1990]
    toml = following(*(p for p in project.warnings if "ремонт" in p.message and p.mend))
    project = relaid(tmp_path, "Год капитального ремонта", toml)
    assert project.segments["year"].tolist() == [2012, 1990]


def test_the_supply_pipe_gives_the_length_and_the_diameter(tmp_path):
    table = (
        "Участок;;Подающий трубопровод;;Обратный трубопровод;;Год прокладки\n"
        "начало;конец;Ду, мм;L, м;Ду, мм;L, м;\n"
        "Котельная;ТК-1;100;90;80;88;1990\nТК-1;Школа;50;50;40;45;1990\n"
    )
    found = load(tmp_path, segments=table, consumers=SCHOOL).segments
    columns = "length_m", "diameter_mm", "return_diameter_mm"
    assert values(found, *columns) == [[90, 100, 80], [50, 50, 40]]


def test_an_abbreviated_laying(tmp_path):
    header = "Длина, м;Ду, мм;Год прокладки;Прокладка"
    found = pipes(tmp_path, "90;50;1990;возд.", "9;50;1990;по воздуху", header=header)
    assert set(found["laying"]) == {"overground"}


def test_a_title_is_no_part_of_the_columns_names(tmp_path):
    table = "Договорные нагрузки на 2026 год\n№ договора;Объект;Qот, Гкал/ч\n11;Школа;0,2\n"
    project = load(tmp_path, consumers=table)
    assert values(project.consumers, "node", "load_gcal_h") == [["Школа", 0.2]]
    assert not any("Договорные" in problem.message for problem in project.warnings)


@pytest.mark.parametrize(
    ("make", "boilers"),
    [
        ("КВр-0,63 - 2 шт.", [["КВр-0,63", 0.6, 2]]),
        ("Универсал-6 (3 шт)", [["Универсал-6", 0.4, 3]]),
        ("КВр-0,93, КВр-0,2 - 2 шт.", None),
        ("КВр-0,93 - 1 шт. КВр-0,2 - 2 шт.", None),
    ],
)
def test_a_count_of_boilers_beside_their_one_make(tmp_path, make, boilers):
    table = f"Источник;Марка котлов;Установленная мощность, Гкал/ч\nКотельная;{make};1,2\n"
    found = load(tmp_path, sources=table).boilers
    assert (found is None) == (boilers is None)
    assert found is None or values(found.round(9), "name", "capacity_gcal_h", "count") == boilers


def test_a_chain_of_misspelt_chambers_is_mended_as_advised(tmp_path):
    spans = ["Котельная;ТК-1", "ТК1;ТК-2", "ТК-2;ТК-3", "ТК-3;Школа", "ТК3;ТК-5", "ТК5;Клуб"]
    table = HEADER + "".join(f"{span};50;50;1990\n" for span in spans)
    tables = {"segments": table, "consumers": SCHOOL + "Клуб;0,1\n"}
    toml = TOML + "[input.aliases]\n"
    advice = " ".join(error.advice for error in errors(tmp_path, **tables))
    for number in (1, 3, 5):
        assert f"«ТК{number}» = «ТК-{number}»" in advice
        toml += f'"ТК{number}" = "ТК-{number}"\n'
    assert load(tmp_path, toml, **tables).segments["from"].tolist()[-2:] == ["ТК-3", "ТК-5"]


def test_opposite_aliases_are_not_advised_for_two_systems(tmp_path):
    table = BOTH.replace("№1;ТК-1", "№1;ТК1").replace("№2;Котельная;ТК-1", "№2;Котельная;ТК1")
    tables = NAMED | {"segments": table}
    project = load(tmp_path, following(*errors(tmp_path, **tables)), **tables)
    assert len(project.consumers) == 2


def test_a_missing_pipe_is_not_mended_by_merging_two_chambers(tmp_path):
    table = f"{HEADER}Котельная;ТК-3;90;50;1990\nТК-5;Школа;50;50;1990\n"
    assert "один узел" not in only_error(tmp_path, segments=table, consumers=SCHOOL).advice


def test_totals_are_divided_by_the_column_that_names_the_sources(tmp_path):
    table = (
        "Объект;Ду, мм;Длина, м;Год прокладки\n"
        "кот. 1;100;300;1990\nто же;50;40;1990\nкот. 2;80;70;1990\n"
    )
    tables = NAMED | {"segments": table}
    totals = load(tmp_path, following(only_error(tmp_path, **tables)), **tables).totals
    assert totals.groupby("system")["length_m"].sum().tolist() == [340, 70]


@pytest.mark.parametrize("has_scheme", [True, False])
def test_a_failure_is_not_moved_to_another_systems_pipe_with_the_same_ends(tmp_path, has_scheme):
    table = BOTH if has_scheme else BOTH[: BOTH.index("Котельная №2")] + TOTALS
    log = "Дата;Котельная;Место повреждения\n01.02.2024;Котельная №2;ТК-1 – Школа\n"
    project = load(tmp_path, **NAMED | {"segments": table, "failures": log})
    assert project.failures["system"].tolist() == ["Котельная №2"]
    assert not project.failures["segment"].isin(project.segments["id"]).any()
    assert ("failure_segment_unknown" in assumed(project)) == has_scheme


@pytest.mark.parametrize(
    "table",
    [
        "Котельная;Начало;Конец;Длина, м;Труба\nкот. 1;ТК-1;ФАП;900;50\n",
        "Сети котельной №1\nНачало;Конец;Длина, м;Труба\nТК-1;ФАП;900;50\n",
        "Начало;Конец;Длина, м;Труба\nШкола;ФАП;900;50\n",
        "Котельная;Потребитель;Адрес;Тепло\nКотельная №1;Больница;ул. Мира, 1;0,2\n",
    ],
)
def test_our_sheet_without_a_column_makes_its_systems_passes_conditional(tmp_path, table):
    project = load(tmp_path, **NAMED, г=table)
    assert verdicts(project) == {
        "Школа": ("conditional", ("own_table_unused",)),
        "Клуб": ("pass", ()),
    }
    assert assumed(project)["own_table_unused"] == ("г.csv",)
    assert not load(tmp_path, f'{TOML}[input.tables]\n"г" = "пропустить"', **NAMED, г=table).doubted


@pytest.mark.parametrize(
    "table",
    [
        "Начало;Конец;Длина, м;Покрытие\nМост;Ферма;900;гравий\n",
        "Котельная;Начало;Конец;Изоляция\nКотельная №1;ТК-1;Школа;ППУ\n",
    ],
)
def test_a_strangers_sheet_and_a_list_of_known_pipes_raise_no_doubt(tmp_path, table):
    assert not load(tmp_path, **NAMED, г=table).doubted


@pytest.mark.parametrize(
    ("tables", "doubts"),
    [
        (NAMED | {"г": FAULTY[2]}, [("own_table_unused",), ()]),
        (village("Березовка"), [("unclear_heading",)]),
    ],
)
def test_doubted_data_makes_a_scenarios_pass_conditional(tmp_path, tables, doubts):
    names = ["Котельная №1", "Котельная №2"] if len(doubts) > 1 else ["Котельная"]
    sources = "Источник;Резервное топливо;Мощность нетто, Гкал/ч;Потери в сетях, Гкал/ч\n"
    sources += "".join(f"{name};да;5;0,01\n" for name in names)
    found = reportgen.assess(load(tmp_path, **tables | {"sources": sources})).scenarios
    fuel = sorted((one for one in found if one.kind == "fuel"), key=lambda one: one.system_index)
    assert [(one.ok, one.depends_on) for one in fuel] == [(True, kinds) for kinds in doubts]
