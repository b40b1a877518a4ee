"""The examples and the fault cases, from the files to the chapter and the results."""

import json
from functools import cache

import openpyxl
import pytest

import reportgen
from reportgen.chapter.compose import compose
from reportgen.writers.results_json import write_json
from reportgen.writers.results_workbook import write_workbook
from tests.chapter.reading import text_of
from tests.factories import CASES, INPUTS
from tests.planning.helpers import built, from_scratch, listed

ADVICE = CASES / "faults" / "advice"


@cache
def assessed(folder):
    return reportgen.assess(reportgen.load(folder))


@cache
def chapter(folder):
    return compose(assessed(folder), False)


def test_the_showcase_needs_one_link_and_little_relaying(tmp_path):
    results = assessed(INPUTS / "town-2025")
    write_json(results, tmp_path / "results.json")
    plan = json.loads((tmp_path / "results.json").read_text("utf-8"))["plan"]
    assert sum(work["cost_rub"] for work in plan["replacements"] + plan["redundancy"]) <= 107e6
    assert (plan["below_norm"], plan["forecast"][-1]["planned_below_norms"]) == ([], 0)
    assert plan["total_cost_rub"] == pytest.approx(sum(w.get("cost_rub", 0) for w in plan["works"]))
    for year in range(2026, 2036):
        own = [w for w in plan["works"] + plan["measures"] if w["year"] == year]
        assert sum(work.get("cost_rub", 0) for work in own) <= 70e6

    project = built(results.project, results.plan.programme.works)
    project.segments.loc[project.segments["id"].isin(["В-1", "Ц-5"]), "year"] = 2028
    final = from_scratch(project, 2035)
    assert final.consumers["probability_ok"].all()
    assert final.segments["emergency_ok"].all()


def test_the_investment_sheet_adds_up(tmp_path):
    results = assessed(INPUTS / "town-2025")
    write_workbook(results, tmp_path / "results.xlsx")
    header, *rows, total = openpyxl.load_workbook(tmp_path / "results.xlsx")[
        "Программа мероприятий"
    ].values
    cost = header.index("Стоимость, руб.")
    years = [n for n, title in enumerate(header) if title.startswith("В том числе")]
    assert len(rows) == len(results.plan.programme.works) + 3
    assert total[cost] == pytest.approx(sum(row[cost] or 0 for row in rows))
    assert total[cost] == pytest.approx(sum(total[n] for n in years))
    assert all("в итог не входит" in row[-1] for row in rows if row[cost] is None)
    assert "в эту сумму" in text_of(chapter(INPUTS / "town-2025"), "conclusions")


def test_mirny_stays_within_seventy_percent(capfd):
    results = assessed(INPUTS / "mirny")
    pipes, works = results.paths.segments, results.plan.programme.works
    whole_m2 = (pipes["length_m"] * pipes["diameter_mm"]).sum() / 1000
    assert sum(work.material_m2 for work in works) <= 0.70 * whole_m2
    assert from_scratch(built(results.project, works), 2030).consumers["probability_ok"].all()
    assert "руб." not in text_of(chapter(INPUTS / "mirny"), "replacement")
    assert capfd.readouterr() == ("", "")


def test_a_district_gets_boilers_and_reserves_and_no_pipes():
    plan = assessed(INPUTS / "district").plan
    assert {kind for (kind,) in listed(plan, "kind")} == {"boiler", "power", "fuel"}
    assert {work.year for work in plan.programme.of_kind("boiler")} == {2026}
    assert plan.second_queue["by_totals"].any()


def test_the_worst_consumer_gets_a_programme_within_the_budget():
    plan = assessed(ADVICE / "plan-empty-for-worst").plan
    assert listed(plan, "kind", "segment", "year") == [("twin", "A", 2028), ("relay", "B", 2031)]
    assert max(plan.programme.spending.values()) == 100e6
    assert plan.development.below.empty
    pipes = plan.programme.final.segments
    assert pipes["year"][pipes["reserve"]].tolist() == [1965]


def test_the_old_pipe_is_relaid_and_not_the_newer_one():
    plan = assessed(ADVICE / "plan-relays-newer-pipe").plan
    assert listed(plan, "kind", "segment") == [("relay", "A")]
    assert plan.development.planned["below_norms"].sum() == 0


def test_a_far_horizon_postpones_nothing():
    plan = assessed(ADVICE / "plan-waits-eight-years").plan
    assert plan.programme.works[0].year == 2026
    planned = plan.development.planned
    assert planned["below_norms"][planned["year"] >= 2030].sum() == 0


@pytest.mark.parametrize("folder", ["replace-young-pipes", "replace-young-pipes/twin"])
def test_young_pipes_get_redundancy_or_faster_repairs(folder):
    assert assessed(ADVICE / folder).plan.programme.of_kind("relay") == []
    text = text_of(chapter(ADVICE / folder), "conclusions")
    assert "необходимо резервирование или ускорение ремонта" in text
    assert "заменять" not in text


@pytest.mark.parametrize("folder", ["valves-multiply", "valves-multiply/twin"])
def test_a_line_gets_one_valve_however_it_is_split(folder):
    assert listed(assessed(ADVICE / folder).plan, "kind", "start", "end", "amount") == [
        ("valves", "К", "Д", 1)
    ]


def test_a_power_cut_buys_a_second_feed_and_no_boiler():
    plan = assessed(ADVICE / "power-cut-buys-boilers").plan
    assert listed(plan, "kind", "cause") == [("power", "source"), ("fuel", "reserve")]


def test_no_link_between_villages():
    (found,) = assessed(ADVICE / "link-between-villages").plan.proposals.neighbours
    assert found.donor is None
    assert "Лесное" not in text_of(chapter(ADVICE / "link-between-villages"), "joint")


def test_the_forecast_marks_a_hospitals_category():
    folder = CASES / "faults" / "verdicts" / "hospital-verdict"
    plan = assessed(folder).plan
    assert plan.development.without["below_norms"].tolist() == [1] * 11
    assert listed(plan, "kind", "name", "amount") == [("backup", "ЦРБ", 0.3)]
    assert "не соответствует (категория)" in text_of(chapter(folder), "replacement")
