"""Failure journals as dispatchers keep them."""

import pytest

from reportgen.calc.rules import stated_rules
from reportgen.calc.statistics.own_rate import logged_rate
from tests.intake.helpers import NETWORK, TOML, load, values
from tests.intake.test_cases import case

ON_PIPE = "12.01.2025;ТК-1 – Школа"


def questions(project):
    return [problem for problem in project.warnings if problem.question]


def test_tests_and_a_power_cut_do_not_enter_the_own_rate():
    project = case("journal-tests-counted")
    assert logged_rate(project, stated_rules(project)).events == 1
    assert values(project.failures, "segment", "repair_h")[0] == ["ТК-1 – ТК-2", 6.5]
    [unused] = [problem.message for problem in project.warnings if problem.aside == "column"]
    assert unused == "Не использованы: «№», «Что произошло»."
    stop, *summer = questions(project)
    assert [(one.row, one.question.field) for one in summer] == [(3, "period"), (4, "period")]
    assert (stop.row, stop.value, stop.question.decisive) == (5, "Котельная", True)


@pytest.mark.parametrize(
    ("text", "segment"),
    [
        ("свищ между ТК-1 и школой", "У2"),
        ("ул. Мира, от ТК1 в сторону больницы 20 м", "У3"),
        ("Котельная, участок ТК-1 - Школа", "У2"),
        ("трасса от котельной к тк 1, под дорогой", "У1"),
        ("у школы", "у школы"),
        ("между ТК-1а и школой", "между ТК-1а и школой"),
        ("ТК-1, к школе и к больнице", "ТК-1, к школе и к больнице"),
    ],
)
def test_a_pipe_is_found_in_free_text_only_by_both_its_ends(tmp_path, text, segment):
    project = load(tmp_path, failures=f"Дата;Где\n{ON_PIPE}\n13.01.2025;{text}\n")
    assert project.failures["segment"].tolist() == ["У2", segment]


def test_an_address_is_found_however_it_is_written(tmp_path):
    tables = {name: text.replace("Школа", "ул. Мира, д. 12") for name, text in NETWORK.items()}
    project = load(tmp_path, **tables, failures="Дата;Место\n12.01.2025;от ТК-1 до ж/д Мира 12\n")
    assert project.failures["segment"].tolist() == ["У2"]


def test_the_description_names_the_pipe_where_the_place_is_an_address(tmp_path):
    log = "Дата;Место повреждения;Описание\n12.01.2025;ул. Мира, 5;течь между ТК-1 и больницей\n"
    assert load(tmp_path, failures=log).failures["segment"].tolist() == ["У3"]


@pytest.mark.parametrize(
    ("titles", "rows", "hours"),
    [
        ("С;По", ["8:00;14:30", "22-00;01-15"], [6.5, 3.25]),
        ("Заявка;Бригада;Пуск", ["8:00;8:40;10:00", "9:00;9:10;10:00"], [2, 1]),
        ("Откл.;Вкл.;Простой", ["8:00;14:30;6:30", "12:00;13:00;1:00"], [6.5, 1]),
        ("Время отключения;Пуск", ["8:00;13.01.2025 09:00", "9:00;"], [25, 0]),
        ("Откл.;Простой", ["8:00;2:30", "12:00;1:00"], [0, 0]),
        ("С;День;По", ["8:00;13.01.2025;15:00", "9:00;12.01.2025;10:00"], [31, 1]),
        ("Вкл.;Откл.", ["14:30;8:00", "13:00;12:00"], [0, 0]),
        ("Глубина;Ширина", ["1.20;2.30", "1.10;2.40"], [0, 0]),
    ],
)
def test_times_of_day_are_known_by_their_values(tmp_path, titles, rows, hours):
    log = f"Дата;Участок;{titles}\n" + "".join(f"{ON_PIPE};{row}\n" for row in rows)
    assert load(tmp_path, failures=log).failures["repair_h"].fillna(0).tolist() == hours


ROWS = [
    "12.01.2025;У1;8:00;9:00",
    "20.07.2025;У1;8:00;9:00",
    "03.02.2025;У2;10:00;16:00",
    "03.02.2025;У3;10:00;16:00",
]


def periods(folder, title="", cells=("", "", "", ""), toml=TOML):
    rows = (f"{row};{cell}\n" for row, cell in zip(ROWS, cells, strict=True))
    project = load(folder, toml, failures=f"Дата;Участок;Начало;Окончание;{title}\n{''.join(rows)}")
    return project.failures["period"].tolist(), [p.question.decisive for p in questions(project)]


def test_an_unread_column_puts_summer_rows_and_simultaneous_ones_in_question(tmp_path):
    marks = ("А", "Б", "В", "В")
    unclear = ["", "unclear", "unclear", "unclear"]
    assert periods(tmp_path, "Шифр", marks) == (unclear, [False] * 3)
    by_log = TOML + '[method]\nfailure_rate = "log"\n'
    assert periods(tmp_path, "Шифр", marks, by_log) == (unclear, [True] * 3)


def test_nothing_is_in_question_where_nothing_is_unread(tmp_path):
    plain = ([""] * 4, [])
    assert periods(tmp_path, "Шифр") == plain
    assert periods(tmp_path, "№ п/п", "1234") == plain
    skipped = TOML + '[input.columns]\n"Шифр" = "пропустить"\n'
    assert periods(tmp_path, "Шифр", "АБВВ", skipped) == plain


def test_a_winter_row_that_speaks_of_planned_work_is_in_question(tmp_path):
    log = f"Дата;Участок;Вид\n{ON_PIPE};плановое отключение\n{ON_PIPE};внеплановое\n"
    assert load(tmp_path, failures=log).failures["period"].tolist() == ["unclear", ""]


def test_a_stop_that_the_sources_log_has_too_is_no_question(tmp_path):
    project = load(
        tmp_path,
        failures=f"Дата;Участок\n{ON_PIPE}\n05.02.2025;котельная, насос\n",
        source_failures="date;source;repair_h\n05.02.2025;Котельная;1\n",
    )
    assert len(project.failures) == 1
    assert not questions(project)


def test_a_journal_that_names_only_boiler_houses_is_of_their_networks(tmp_path):
    project = load(tmp_path, failures="Дата;Место\n12.01.2025;Котельная\n05.02.2025;Котельная\n")
    assert len(project.failures) == 2
    assert not questions(project)


def yearly(per_season):
    """The rate that gives so many stops in the 242 days of the season at Емецк."""
    return pytest.approx(per_season * 365 / 242)


def test_a_stations_stops_may_be_counted_by_year(tmp_path):
    log = "Год;Участок;Число отказов;repair_h\n2022;У2;1;5\n2024;ЦТП-1;3;2\n2025;ЦТП-1;1;6\n"
    project = load(tmp_path, failures=log, stations="id;node\nЦТП-1;ТК-1\n")
    # Four stops in 2022–2025, of 3 · 2 + 6 hours in all.
    assert values(project.stations, "failure_rate_per_year", "repair_h") == [[yearly(1), 3]]


def test_a_stations_stops_give_its_rate(tmp_path):
    log = "Дата;Участок;repair_h\n12.01.2022;У2;5\n05.02.2024;ТК-1;2\n05.02.2025;ЦТП-1;4\n"
    project = load(tmp_path, failures=log, stations="id;node\nЦТП-1;ТК-1\n")
    assert values(project.stations, "failure_rate_per_year", "repair_h") == [[yearly(2 / 4), 3]]
    assert len(project.failures) == 1


STATION = "id;node\nЦТП-1;ТК-1\n"
# A pipe's failure in 2021 makes the journal five years long.
JOURNAL = "Дата;Место;repair_h\n12.01.2021;У2;5\n"


def with_stops(folder, rows, stations=STATION):
    """The station's rate and repair time (0 if unknown), the decisive questions and the project."""
    project = load(folder, failures=JOURNAL + "\n".join(rows), stations=stations)
    [figures] = values(project.stations.fillna(0), "failure_rate_per_year", "repair_h")
    return figures, [one for one in questions(project) if one.question.decisive], project


@pytest.mark.parametrize(
    "text", ["ЦТП-1", "цтп № 1", "ЦТП1", "ТК 1", "на ЦТП-1", "Здание ЦТП-1", "ЦТП-1, ул. Мира, 7"]
)
def test_a_stations_name_alone_is_its_stop(tmp_path, text):
    assert with_stops(tmp_path, [f"05.02.2025;{text};30"])[:2] == ([yearly(1 / 5), 30], [])


@pytest.mark.parametrize(
    "text", ["свищ у ЦТП-1", "порыв в 20 м от ТК-1", "остановка ЦТП-1", "ЦТП", "Котельная, ЦТП-1"]
)
def test_other_text_about_a_station_is_a_failure_of_the_network_in_question(tmp_path, text):
    figures, [asked], project = with_stops(tmp_path, [f"05.02.2025;{text};30"])
    assert (figures, len(project.failures)) == ([0, 0], 2)
    assert (asked.row, asked.question.field) == (3, "segment")


@pytest.mark.parametrize("text", ["от ТК-1 к школе", "ИТП дома 5"])
def test_a_pipe_or_a_building_is_no_question_of_a_station(tmp_path, text):
    assert with_stops(tmp_path, [f"05.02.2025;{text};30"])[:2] == ([0, 0], [])


def test_a_summer_stop_enters_neither_the_rate_nor_the_repair_time(tmp_path):
    rows = ["10.07.2023;ЦТП-1;336", "10.07.2024;ремонт ЦТП-1;336", "05.02.2025;ЦТП-1;4"]
    assert with_stops(tmp_path, rows)[:2] == ([yearly(1 / 5), 4], [])


def test_summer_stops_with_a_remark_are_no_question(tmp_path):
    rows = "".join(f"10.07.{year};ЦТП-1;плановый ремонт\n" for year in (2023, 2024, 2025))
    project = load(tmp_path, failures=f"Дата;Место;Шифр\n{ON_PIPE};\n{rows}", stations=STATION)
    assert project.stations["failure_rate_per_year"].isna().all()
    assert not questions(project)


WINTERS = [f"05.02.{year};ЦТП-1;" for year in range(2021, 2026)]


@pytest.mark.parametrize(
    ("stated", "shown"),
    [
        ("0.05;2", ["указано 0,05,", "– 1,51;", "2 ч, а по журналу – в среднем 30 ч"]),
        ("0.1;30", ["указано 0,1,", "– 1,51."]),
        (";20", ["20 ч, а по журналу – в среднем 30 ч"]),
        # Five stops or more where 5 · 242 / 365 = 3.315 are expected: 1 − 0.0363 · 20.91 = 0.24.
        ("1;25", []),
        ("2;40", []),
    ],
)
def test_a_journal_clearly_worse_than_the_stations_figures_is_a_question(tmp_path, stated, shown):
    table = f"id;node;failure_rate_per_year;repair_h\nЦТП-1;ТК-1;{stated}\n"
    _, asked, _ = with_stops(tmp_path, [row + "30" for row in WINTERS], table)
    assert len(asked) == bool(shown)
    assert all(text in asked[0].message for text in shown)


@pytest.mark.parametrize(("timed", "questioned"), [(1, True), (2, True), (3, False)])
def test_a_minority_of_timed_stops_earns_no_plain_pass(tmp_path, timed, questioned):
    rows = [row + "1" * (number < timed) for number, row in enumerate(WINTERS)]
    figures, _, project = with_stops(tmp_path, rows)
    assert (figures, bool(project.doubted)) == ([yearly(1), 1], questioned)


def test_a_journal_of_stops_alone_is_read_but_says_nothing_of_the_pipes(tmp_path):
    log = "Дата;Место;repair_h\n10.12.2025;ЦТП-1;12\n"
    project = load(tmp_path, failures=log, stations=STATION)
    assert values(project.stations, "failure_rate_per_year", "repair_h") == [[yearly(1), 12]]
    assert project.failures is None
    assert [one.kind for one in questions(project)] == ["В журнале нет отказов сетей"]
    project = load(tmp_path, failures=log + "Отказов не было;;\n", stations=STATION)
    assert (len(project.failures), questions(project)) == (0, [])
