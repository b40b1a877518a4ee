"""An operator's registers and logs, under the titles that operators give them."""

import pytest

from reportgen.intake.tables.titles import column_titled
from tests.intake.helpers import BODY, SEGMENTS, assert_our_segments, load, only_error, warned


@pytest.mark.parametrize(
    "titles",
    [
        "Длина L, м;Условный диаметр Ду, мм;Год ввода в экспл.",
        "Протяженность в 2-х трубном исчислении, м;Диаметр трубы Dу (мм);Год укладки",
        "Протяжённость (L), п.м.;Диаметр условный, Ду, мм;Год монтажа",
        "Длина подающего трубопровода, м;Внутр. диаметр, мм;Год постройки",
    ],
)
def test_symbols_and_abbreviations_in_titles(tmp_path, titles):
    assert_our_segments(load(tmp_path, segments=f"id;Начало;Окончание;{titles}\n{BODY}"))


def test_a_symbol_keeps_its_meaning_and_a_doubled_length_is_not_ours():
    assert column_titled("segments", "Наружный диаметр трубопроводов на участке Dн, м").outer
    assert not column_titled("segments", "Диаметр (Ду), мм").outer
    assert column_titled("segments", "Протяженность в однотрубном исчислении, м") is None


def test_both_ends_in_one_cell(tmp_path):
    segments = (
        "id;Наименование участка;length_m;diameter_mm;year\n"
        "У1;Котельная - ТК-1;1250.5;207;1987\nУ2;от ТК-1 до Школа;80;100/100;2005\n"
        "У3;ТК-1 – Больница;45.25;80;2012\n"
    )
    assert_our_segments(load(tmp_path, segments=segments))
    assert_our_segments(load(tmp_path, segments=segments.replace(" – ", "-")))
    problem = only_error(tmp_path, segments=segments.replace(" – ", " – ТК-2 – "))
    assert (problem.row, problem.column) == (4, "Наименование участка")


def test_a_bare_type_is_the_role_only_if_its_values_are(tmp_path):
    segments = SEGMENTS.replace("year", "year;Тип").replace("1987", "1987;стальная")
    assert (
        "«Тип»" in warned(load(tmp_path, segments=segments), "Неиспользованные столбцы")[0].message
    )
    project = load(tmp_path, segments=segments.replace("стальная", "магистраль"))
    assert project.segments["role"].tolist() == ["main", "", ""]


def test_consumers_as_a_register_lists_them(tmp_path):
    consumers = "Точка присоединения;Qо, Гкал/ч;Qв, Гкал/ч;Тип здания\nШкола;0,5;0,25;детский сад\n"
    row = load(tmp_path, consumers=consumers).consumers.iloc[0]
    assert (row["load_gcal_h"], row["building"]) == (0.75, "public")


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ("130/70;мазут", [130, 70, True]),
        ("150-70 со срезкой 130;не предусмотрено", [150, 70, False]),
        (";", [95, 70, None]),
    ],
)
def test_a_temperature_schedule_and_a_fuel_by_name(tmp_path, cells, expected):
    sources = f"Котельная;Температурный график, °С;Наличие резервного топлива\nКотельная;{cells}\n"
    row = load(tmp_path, sources=sources.replace("Котельная", "id", 1)).sources.iloc[0]
    assert row[["supply_temp", "return_temp", "reserve_fuel"]].tolist() == expected


def test_a_cause_that_mentions_the_boiler_house_is_not_a_boiler(tmp_path):
    causes = {
        "нет газа на котельной": "fuel",
        "отключение водоснабжения": "water",
        "течь водогрейного котла": "boiler",
    }
    log = "date;source;repair_h;cause\n" + "".join(f"1.2.2024;Котельная;3;{c}\n" for c in causes)
    found = load(tmp_path, source_failures=log).source_failures
    assert found["cause"].tolist() == list(causes.values())


@pytest.mark.parametrize(
    ("titles", "cells", "hours"),
    [
        ("Дата;Время отключения;Дата устранения;Время включения", "5.1.24;10:00;7.1.24;14:00", 52),
        ("Дата начала;Время начала;Дата окончания;Время окончания", "5.1.24;9:00;6.1.24;8:00", 23),
        ("Дата и время возникновения;Дата и время устранения", "5.1.24 10:00;5.1.24 14:30", 4.5),
        ("Дата отказа;Дата устранения", "5.1.24 10:00;6.1.24 11:00", 25),
        ("Дата;Время окончания", "5.1.24 22:00;02:00", 4),
        ("date;start_time;end_time", "5.1.24;10:00;12:00", 2),
        ("Дата;Время начала;Время устранения, ч", "5.1.24;10:00;14:30", 14.5),
    ],
)
def test_repair_time_from_a_dispatchers_log(tmp_path, titles, cells, hours):
    log = load(tmp_path, failures=f"Участок;{titles}\nУ1;{cells}\n").failures
    assert log["repair_h"].tolist() == [hours]


def test_a_time_of_day_is_not_taken_for_a_duration(tmp_path):
    log = "Дата;Участок;Время обнаружения;Время устранения\n5.1.24;У1;10:00;14:30\n"
    assert "время суток" in only_error(tmp_path, failures=log).message


def test_degrees_under_x_and_y(tmp_path):
    nodes = "id;x;y\nКотельная;130;60\nТК-1;130,01;60\nШкола;130;60,01\nБольница;130;60\n"
    for titles in (nodes, nodes.replace("x;y", "y;x")):
        found = load(tmp_path, nodes=titles).nodes
        # A hundredth of a degree of latitude is 1112 m; of longitude at 60°, half of that.
        assert [found["x"].max(), found["y"].max()] == pytest.approx([556, 1112], abs=1)
