"""Whole forms, the account of what was set aside, and «Что прочитано»."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reportgen.intake.cells.answers import parse_choice, read_flag
from reportgen.intake.cells.values import BadValue
from reportgen.intake.cells.years import read_laying_year
from reportgen.model.tables import ROLES
from reportgen.problems import InputError
from tests.assessing import loaded, unplanned
from tests.factories import INPUTS
from tests.intake.helpers import SEGMENTS, TOML, assumed, load, probabilities, values
from tests.intake.test_cases import case

seeded = settings(derandomize=True, deadline=None, max_examples=60, database=None)
remarks = st.sampled_from(["обследование", "изоляция", "паспорт", "капремонт", "не", "без", "б/у"])
RING = SEGMENTS + "У4;ТК-1;ТК-2;60;80;2012\nУ5;ТК-2;Котельная;60;80;2012\n"


def verdicts(project):
    return set(unplanned(project).survey.consumers["verdict"])


def questions(project):
    return [problem for problem in project.warnings if problem.question]


@seeded
@given(remarks, st.sampled_from(["{} ({} {})", "{}, {} {}", "{} {} в {} г."]))
def test_an_unknown_word_beside_a_year_leaves_the_earliest_and_asks(word, form):
    read = read_laying_year(form.format(1975, word, 2015))
    assert (read.value, read.is_question) == (1975, True)


@seeded
@given(remarks, st.sampled_from(["{} ({})", "{1} {0}", "{}, {}"]))
def test_an_unknown_word_beside_a_yes_or_a_choice_is_never_an_answer(word, form):
    with pytest.raises(BadValue):
        read_flag(form.format("ДГУ", word), "reserve_power")
    with pytest.raises(BadValue):
        parse_choice(form.format("ГВС", word), "role", ROLES)


def test_an_unclear_year_of_relaying_gives_way_to_the_year_of_laying(tmp_path):
    segments = SEGMENTS.replace("year", "Год прокладки;Год замены")
    project = load(tmp_path, segments=segments.replace("1987", "1987;2020 (изоляция)"))
    assert project.segments["year"][0] == 1987


def test_a_year_with_a_remark_is_asked_about_and_the_earlier_one_decides():
    project = case("year-with-remark")
    assert project.segments["year"][0] == 1975
    assert [(p.row, p.question.field) for p in questions(project)] == [(2, "year")]
    assert verdicts(project) == {"fail"}


def test_a_yes_with_a_remark_stays_unknown_and_is_asked_about():
    project = case("yes-with-remark")
    assert project.sources["reserve_fuel"].tolist() == [None]
    assert [problem.question.field for problem in questions(project)] == ["reserve_fuel"]


@pytest.mark.parametrize(
    ("name", "pipes", "length_m"),
    [
        ("single-pipe-subheader", 4, 3480),
        ("subheading-with-note", 4, 1400),
        ("zero-length-sheet", 8, 1400),
    ],
)
def test_a_case_has_the_pipes_of_its_twin(name, pipes, length_m):
    project, twin = case(name), case(f"{name}/twin")
    assert (project.read.total.segments, project.read.total.length_m) == (pipes, length_m)
    assert len(project.read.systems) == len(twin.read.systems)
    assert probabilities(project, "name") == pytest.approx(probabilities(twin, "name"))


def test_the_number_of_a_pipe_on_a_path_is_not_the_number_of_the_path():
    project = case("path-row-number")
    assert values(project.paths, "path", "order") == [["Таблица", n] for n in (1, 2, 3, 4)]
    assert verdicts(project) == verdicts(case("path-row-number/twin")) == {"fail"}


def test_a_system_that_has_only_a_number_goes_by_its_source():
    project = case("system-named-1")
    assert [row.name for row in project.read.systems] == ["Котельная"]
    assert unplanned(project).survey.systems["name"].tolist() == ["Котельная"]


@pytest.mark.parametrize(
    ("segments", "is_suspect"),
    [
        (RING, False),
        (RING.replace("year", "year;Прочее"), False),
        (RING.replace("year", "year;Прочее").replace("1987", "1987;х"), True),
        (RING + "* см. акт\n", True),
        (RING.replace("У4", "Особые\nУ4"), True),
    ],
)
def test_anything_set_aside_leaves_the_rings_of_its_table_unconfirmed(
    tmp_path, segments, is_suspect
):
    assert ("suspect_ring" in assumed(load(tmp_path, segments=segments))) == is_suspect
    confirmed = "table;object;field;value\nsegments;*;ring_confirmed;да\n"
    assert "suspect_ring" not in assumed(load(tmp_path, segments=segments, corrections=confirmed))


def test_a_log_whose_rows_were_all_set_aside_is_not_a_log_of_no_failures(tmp_path):
    by_log = TOML + '[method]\nfailure_rate = "log"\n'
    project = load(tmp_path, by_log, failures="Дата;Участок;Прочее\n;;порыв у школы\n")
    assert probabilities(project, "node") == probabilities(load(tmp_path), "node")
    assert project.failures is None
    assert "log_not_read" in assumed(project)
    assert load(tmp_path, failures="Дата;Участок\n").read.total.failures == 0


def test_what_was_read_adds_up_to_the_totals_of_the_district():
    read = loaded(INPUTS / "district").read
    assert len(read.systems) == 14
    assert sum(row.length_m for row in read.systems) == read.total.length_m


def test_what_was_read_is_known_in_spite_of_errors(tmp_path):
    with pytest.raises(InputError) as raised:
        load(tmp_path, segments=SEGMENTS.replace("45.25", "много"))
    [row] = raised.value.read.systems
    assert (row.sources, row.length_m, row.consumers, row.load_gcal_h) == (
        ("Котельная",),
        1330.5,
        2,
        1.75,
    )


def test_messages_come_in_the_order_of_what_they_can_change(tmp_path):
    project = load(
        tmp_path,
        segments=SEGMENTS.replace("1987", "1975 (акт 2015)").replace("2005", "до 2005"),
        consumers="id;node;load_gcal_h;category\nП1;Школа;0.5;особая\nП2;Больница;1;1\n",
        failures="date;segment\n01.02.2031;У1\n",
    )
    ranked = [(p.file, p.severity) for p in project.warnings]
    assert ranked[:3] == [("consumers.csv", "warning"), *[("segments.csv", "warning")] * 2]
    assert ("failures.csv", "note") in ranked
    assert "failures_after_base_year" in assumed(project)


def test_an_unknown_table_that_names_the_projects_nodes_is_a_question(tmp_path):
    [asked] = questions(load(tmp_path, Прочее="Графа А;Графа Б;Графа В\nТК-1;120;80\n"))
    assert (asked.file, asked.question.decisive) == ("Прочее.csv", False)
    assert not questions(load(tmp_path, Прочее="Графа А;Графа Б;Графа В\nКасса;120;80\n"))


def test_a_share_typed_as_a_fraction_is_not_taken_silently(tmp_path):
    project = load(tmp_path, operators="operator;staff_percent;stock_percent\nМУП;0,8;75 %\n")
    assert project.operators["stock_percent"].tolist() == [75]
    assert [p.value for p in project.warnings if p.severity == "warning"] == ["0,8"]


def test_a_count_of_boilers_is_kept_without_their_capacity(tmp_path):
    project = load(tmp_path, sources="id;boiler_count\nКотельная;1\n")
    assert (project.sources["boiler_count"][0], project.read.total.boilers) == (1, 1)
