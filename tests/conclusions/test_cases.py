"""The projects in tests/cases/faults/verdicts give the answers of their README files."""

import json
import math
from dataclasses import replace

import pytest

import reportgen
from reportgen.chapter.compose import compose
from reportgen.writers.results_json import write_json
from tests.assessing import results_of
from tests.chapter.reading import text_of
from tests.conclusions.helpers import kinds
from tests.factories import CASES


def assessed(case):
    return results_of(CASES / "faults" / "verdicts" / case)


@pytest.mark.parametrize("case", ["head-scenario", "one-blip", "faultless-source"])
def test_a_sound_village_meets_the_norms_everywhere(case, tmp_path):
    results = assessed(case)
    write_json(results, tmp_path / "results.json")
    stored = json.loads((tmp_path / "results.json").read_text("utf-8"))
    assert [system["overall"] for system in stored["systems"]] == ["pass"]
    assert stored["breaches"] == stored["departures"] == []
    assert stored["sources"][0]["supply_probability"] == 1
    assert stored["whole_systems"][0]["ok"]
    chapter = compose(results, False)
    assert chapter.summary[0] == "Система теплоснабжения соответствует нормативам надежности."
    assert "не соответствует" not in text_of(chapter)
    assert "не определена" not in text_of(chapter, "sources")


def test_the_probability_behind_a_sources_grade_counts_even_a_short_power_cut():
    """One failure in five seasons, whatever it did to the buildings."""
    (source,) = assessed("one-blip").sources
    assert source.found.probability == pytest.approx(math.exp(-1 / 5), abs=0.005)


def test_a_source_without_a_log_is_conditional_on_it():
    results = assessed("one-blip/twin")
    (system,) = results.conclusions
    assert (system.overall, kinds(system)) == ("conditional", ["source_not_in_log"])
    assert [one.rule for one in results.departures] == ["reserve_pumps", "reserve_power"]


@pytest.mark.parametrize(
    ("case", "doubt", "cautious"),
    [("log-23-times", "log_rate", 0.51), ("season-typo", "climate", 0.892)],
)
def test_a_pass_that_the_log_or_the_station_undoes_is_conditional(case, doubt, cautious):
    results = assessed(case)
    (house,) = results.survey.consumers.to_dict("records")
    assert (house["verdict"], house["depends_on"]) == ("conditional", (doubt,))
    assert house[f"probability_if_{doubt}"] == pytest.approx(cautious, abs=0.005)
    assert results.conclusions[0].overall == "conditional"
    (entry,) = (entry for entry in results.assumptions if entry.kind == doubt)
    assert entry.condition in text_of(compose(results, False), "conclusions")


def test_a_hospitals_garage_and_a_street_named_after_a_home_pass_plainly():
    assert assessed("hospital-garage").survey.consumers["verdict"].tolist() == ["pass", "pass"]


def test_hot_water_of_an_open_system_is_served_first():
    (breach,) = assessed("open-system").breaches
    assert breach.criterion == "boiler_out"
    assert (breach.value, breach.limit) == pytest.approx((0.75, 0.876))
    assert assessed("open-system/twin").breaches == []


def test_a_breach_at_the_source_does_not_hide_a_bad_log():
    project = reportgen.load(CASES / "faults" / "verdicts" / "log-23-times")
    one_boiler = project.boilers.iloc[:1].assign(count=1, capacity_gcal_h=10.0)
    results = reportgen.assess(replace(project, boilers=one_boiler))
    assert results.conclusions[0].overall == "fail"
    text = text_of(compose(results, False), "conclusions")
    assert "По журналу отказов сети одной системы работают хуже" in text
    assert "перекладка повреждаемых участков" in text
    assert "нарушений не останется, если подтвердятся допущения расчета" in text
