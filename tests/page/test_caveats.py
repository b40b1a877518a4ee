"""The page says beside a pass all that the chapter does."""

import pytest

import reportgen
from reportgen.page.cards import house_card, pipe_card
from reportgen.page.results import Overview
from reportgen.page.trial import Draft, try_out
from tests.factories import CASES
from tests.page.projects import SETTINGS, TABLES, village


def overview_of(folder):
    return Overview(reportgen.assess(reportgen.load(folder)))


@pytest.fixture(scope="module")
def old_village(tmp_path_factory):
    """Its head pipe is 55 years old; with the cap it counts as 25."""
    pipes = TABLES["segments.csv"].replace("1985", "1970")
    return overview_of(village(tmp_path_factory.mktemp("old"), segments_csv=pipes))


def test_a_pass_that_rests_on_the_age_cap_says_so_everywhere(old_village, tmp_path):
    uncapped = f'{SETTINGS}[method]\nage_cap_years = "нет"\n'
    pipes = TABLES["segments.csv"].replace("1985", "1970")
    twin = overview_of(village(tmp_path, project_toml=uncapped, segments_csv=pipes))
    assert [house["verdict"] for house in twin.view["houses"]] == ["fail"] * 3
    view = old_village.view
    assert [house["verdict"] for house in view["houses"]] == ["pass"] * 3
    assert "возрасте труб нормативы нарушены у каждого из 3" in view["caveats"][0]
    assert "не соответствует" in house_card(old_village, 0)["remarks"][0]
    assert any("при фактическом возрасте" in line for line in old_village.conclusions)


def test_the_page_gives_the_chapters_conclusion_where_only_the_source_fails():
    view = overview_of(CASES / "faults" / "verdicts" / "open-system").view
    assert {house["verdict"] for house in view["houses"]} == {"pass"}
    assert view["overall"] == "Система теплоснабжения не соответствует нормативам надежности."
    (system,) = view["systems"]
    assert system["overall"] == "fail" and "При отказе котла подача 75,0" in system["lines"][0][1]
    assert {pipe["system"] for pipe in view["pipes"]} == {view["sources"][0]["system"]} == {0}


def test_a_what_if_shows_what_relaying_does_at_true_ages(old_village):
    tried = try_out(old_village, Draft(relaid=["1", "2", "3", "4"]))
    assert tried["at_true_ages"] == [3, 0] and tried["most_helped"] is not None


def test_a_what_if_names_the_condition_of_a_pass(tmp_path):
    houses = "id;name;node;load_gcal_h\n1;Больница;Школа;0,2\n2;Дом;Дом;0,1\n3;Клуб;Клуб;0,05\n"
    overview = overview_of(village(tmp_path, consumers_csv=houses))
    at = [house["name"] for house in overview.view["houses"]].index("Больница")
    assert dict(house_card(overview, at)["facts"])["Категория"] == "2 (принята)"
    assert "первой категории" in try_out(overview, Draft(relaid=["1"]))["conditions"][at]


def test_a_thin_link_breaks_the_emergency_norm_and_a_wide_one_mends_it(tmp_path):
    # 4 Gcal/h is 160 t/h: a 300 mm pipe carries it with ease, and a 32 mm one cannot.
    pipes = "id;from;to;length_m;diameter_mm;year\n1;Котельная;Дом;500;400;2010\n"
    houses = "id;name;node;load_gcal_h;category\n1;Дом;Дом;4;2\n"

    def tried(overview, diameter_mm):
        link = {"start": ["", "Котельная"], "end": ["", "Дом"], "length_m": 500}
        draft = Draft.given({"links": [link | {"diameter_mm": diameter_mm}]})
        return try_out(overview, draft)["emergency"]

    radial = overview_of(village(tmp_path / "a", segments_csv=pipes, consumers_csv=houses))
    assert tried(radial, 32) == {"counts": [0, 1], "broken": ["1"], "mended": []}
    pipes += "2;Котельная;ТК;250;32;2010\n3;ТК;Дом;250;32;2010\n"
    ring = overview_of(village(tmp_path / "b", segments_csv=pipes, consumers_csv=houses))
    assert tried(ring, 300) == {"counts": [1, 0], "broken": [], "mended": ["1"]}
    assert dict(pipe_card(ring, ring.pipe_at["1"])["facts"])["Аварийная норма"].startswith("не вып")
    assert ring.view["systems"][0]["overall"] != "fail"
