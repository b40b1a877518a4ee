"""Names, sizes and lists as an engineer would write them."""

import random
import re
from dataclasses import replace

import pytest

from reportgen.calc.categories import LIKELY_FIRST_CATEGORY
from reportgen.chapter.context.outward import outward
from reportgen.chapter.context.whole_systems import whole_system_variables
from reportgen.chapter.russian import boiler_size, of_systems
from tests.assessing import chapter_in, results_of
from tests.chapter.reading import chapter_of, text_of
from tests.factories import INPUTS
from tests.intake.helpers import load


@pytest.fixture(scope="module")
def district():
    return chapter_in(INPUTS / "district")


@pytest.mark.parametrize(
    ("names", "words"),
    [
        ("Котельная № 1 (с. Лог)", "котельной № 1 (с. Лог)"),
        ("Южная", "«Южная»"),
        (["Котельная № 1", "Котельная «Южная»"], "котельных № 1 и «Южная»"),
        (["Районная котельная", "Котельная № 2"], "Районной котельной и котельной № 2"),
        (["Котельная № 1", "Южная"], "«Котельная № 1» и «Южная»"),
    ],
)
def test_only_boiler_houses_are_declined(names, words):
    assert of_systems(names).replace("\u00a0", " ") == words


def test_a_boiler_keeps_its_third_decimal():
    assert [boiler_size(size) for size in (0.345, 0.3, 10, None)] == ["0,345", "0,30", "10,00", "–"]


def test_pipes_are_walked_from_the_source():
    walk = [("К", "ТК-1"), ("ТК-1", "дом 2"), ("ТК-1", "дом 10"), ("ТК-1", "ТК-2")]
    walk += [("ТК-2", "школа"), ("ТК-1", "ТК-3"), ("ТК-3", "ТК-2"), ("а", "б"), ("б", "а")]
    for seed in range(10):
        ends = random.Random(seed).sample(walk, len(walk))
        assert [ends[position] for position in outward(ends)] == walk


def test_the_list_of_pipes_starts_at_the_boiler_house(district):
    rows = [line for line in text_of(district, "all-segments").splitlines() if " | " in line]
    assert rows[1].startswith("Котельная – ТК-1 |")


def test_a_spare_boiler_has_the_size_of_its_model(district):
    text = text_of(district)
    assert "(д. Берёзовка): установить резервный котел мощностью 0,345 Гкал/ч" in text


def test_an_assumed_year_is_starred_in_every_table(district):
    # No pipe of the district is known to be of 1988.
    text = text_of(district, "probability")
    assert "| 1988* |" in text and "Звездочкой помечен" in text
    assert "| 1988 |" not in text_of(district)


def test_assumptions_say_what_they_concern(district):
    text = text_of(district, "assumptions")
    for what in ("35 участков", "потребитель «ЦРБ»", "все источники", "6 систем"):
        assert f"| {what} |" in text
    assert "Это касается 61 потребителя." in text


def test_route_tables_explain_the_asterisk_once(district):
    routes = text_of(district, "probability").split("Участки, создающие наибольший риск")[0]
    assert routes.count("Звездочкой помечен") == 1


def test_sound_systems_each_show_their_weakest_consumer(district):
    table = text_of(district, "probability").split("(по одному от системы)")[1].splitlines()[2:7]
    assert len({row.split(" | ")[1] for row in table}) == 5
    assert not re.search("истем[аеы] «Котельная", text_of(district))


def test_the_dashes_of_the_form_are_explained_before_it(district):
    text = text_of(district)
    assert text.index("только в итоговую строку формы") < text.index("Показатели повреждаемости")


def test_a_total_that_its_printed_rows_miss_is_explained(district):
    text = text_of(chapter_in(INPUTS / "mirny"))
    rows = re.findall(r"Перекладка \d+ участк[^|]+\| (\d+) \|", text)
    total = re.search(r"Всего \| (\d+)\n", text)[1]
    assert len(rows) > 1
    assert ("из-за округления" in text) == (sum(map(int, rows)) != int(total))
    assert "из-за округления" not in text_of(district)


def test_the_towns_costs_miss_their_total_by_rounding_and_say_so():
    text = text_of(chapter_in(INPUTS / "town-2025"), "replacement")
    table = text.split("Мероприятия первой очереди\n")[1].split("Места работ")[0]
    *rows, total = (int(cost.replace(",", "")) for cost in re.findall(r"(?m)\| (\d+,\d\d)$", table))
    assert abs(sum(rows) - total) == 1
    assert "из-за округления" in table


def test_repairs_of_unknown_size_are_not_said_to_be_in_time(tmp_path):
    log = "Дата;Участок;repair_h\n12.01.2024;У1;3\n05.02.2025;;90\n"
    text = text_of(chapter_of(load(tmp_path, failures=log)))
    assert "остальные с ним не сопоставлялись" in text
    assert "Ремонтов дольше норматива не было" not in text


def test_a_conditional_pass_is_not_claimed_for_systems_without_data():
    results = results_of(INPUTS / "district")
    doubted = replace(results.whole_systems[0], ok=True, conditions=(LIKELY_FIRST_CATEGORY,))
    wholes = [doubted, replace(doubted, ok=None, conditions=())]
    summary = whole_system_variables(replace(results, whole_systems=wholes))["whole_summary"]
    assert summary.case == "holds_where_known_conditionally"


def test_the_running_header_starts_with_a_capital():
    fields = chapter_in(INPUTS / "scheme").documents[0].fields
    assert fields["municipality"] == "Городское поселение Усть-Вельшма"
