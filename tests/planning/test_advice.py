"""The examples and the fault cases, from the files to the chapter and the results."""

import json
from dataclasses import replace

import numpy as np
import openpyxl
import pytest

import reportgen
from reportgen.calc.whatif.works import PIPE_KINDS, total_rub
from reportgen.chapter.compose import compose
from reportgen.writers.results_json import write_json
from reportgen.writers.results_workbook import write_workbook
from tests.assessing import chapter_in, results_of
from tests.chapter.reading import chapter_of, text_of
from tests.factories import CASES, INPUTS
from tests.planning.helpers import (
    binding,
    breaches_of,
    built,
    from_scratch,
    listed,
    plan_of,
    recommended,
    with_table,
)

ADVICE = CASES / "faults" / "advice"
VERDICTS = CASES / "faults" / "verdicts"


def stored(folder, tmp_path):
    write_json(results_of(folder), tmp_path / "results.json")
    return json.loads((tmp_path / "results.json").read_text("utf-8"))["plan"]


def test_the_showcase_has_a_whole_price_and_leaves_no_breach(tmp_path):
    plan = stored(INPUTS / "town-2025", tmp_path)
    assert sum(work["cost_rub"] for work in plan["replacements"] + plan["redundancy"]) <= 107e6
    assert (plan["remaining"], plan["forecast"][-1]["planned_below_norms"]) == ([], 0)
    assert plan["total_cost_rub"] == pytest.approx(sum(work["cost_rub"] for work in plan["works"]))
    assert all(work["consumers"] and work["load_gcal_h"] for work in plan["works"])
    assert all(work["cost_rub"] for work in plan["recommended"])
    assert max(results_of(INPUTS / "town-2025").plan.programme.spending.values()) <= 70e6


def test_the_showcase_has_all_three_conclusions_and_a_last_year_by_the_same_method():
    results = results_of(INPUTS / "town-2025")
    assert {one.overall for one in results.conclusions} == {"pass", "conditional", "fail"}
    assert not results.changes.method_revised, "Run tools/make_town_results.py"


def test_the_released_town_with_a_binding_emergency_norm():
    project = binding(reportgen.load(CASES / "town-2025-released"))
    results = reportgen.assess(project)
    plan, works = results.plan, results.plan.programme.works
    assert results.changes.method_revised
    assert total_rub(work for work in works if work.kind in PIPE_KINDS) <= 126e6
    assert plan.closure.remaining == []

    project = built(project, works)
    project.segments.loc[project.segments["id"].isin(["В-1", "Ц-5"]), "year"] = 2028
    assert breaches_of(project, 2035) == set()


def test_a_short_outlet_is_doubled_and_its_way_round_is_left_alone():
    # 150 m of DN 300 at 65,000 roubles a metre.
    folder, twin = ADVICE / "enlarge-not-twin", [("twin", "1", 9.75e6)]
    plan = results_of(folder).plan
    assert (plan.programme.works, recommended(plan, "kind", "segment", "cost_rub")) == ([], twin)
    plan = plan_of(binding(reportgen.load(folder)))
    assert (listed(plan, "kind", "segment", "cost_rub"), plan.recommended) == (twin, [])
    assert [(o.breach.criterion, o.year, o.numbers) for o in plan.closure.outcomes] == [
        ("emergency_supply", 2026, (1,))
    ]


def test_a_garage_gets_a_backup_and_no_pipes():
    plan = results_of(ADVICE / "garage").plan
    assert listed(plan, "kind", "name", "amount", "served") == [("backup", "Гараж", 0.01, 1)]
    assert plan.closure.remaining == []


def test_a_backup_is_a_hospitals_whole_remedy():
    results = results_of(ADVICE / "hospital-backup")
    assert (results.breaches, results.plan.programme.works) == ([], [])
    plan = results_of(ADVICE / "hospital-backup" / "twin").plan
    assert (listed(plan, "kind", "amount"), plan.closure.remaining) == ([("backup", 0.4)], [])


def test_no_link_to_a_system_seventy_metres_up():
    project = reportgen.load(ADVICE / "link-uphill")
    assert listed(plan_of(project), "kind", "segment") == [("relay", "1")]
    unknown = project.sources.assign(return_head_m=np.nan, supply_head_m=np.nan)
    assert listed(plan_of(replace(project, sources=unknown)), "kind") == [("relay",)]
    link = {"action": "link", "year": 2026, "system": "Низ", "from": "ТК-1", "to_system": "Верх"}
    link |= {"to": "ТК-2", "length_m": 750, "diameter_mm": 250, "reserve": True}
    assert plan_of(with_table(project, "measures", [link])).unsafe_links == ["ТК-1 – ТК-2"]
    for elevation_m, unchecked in ((100.0, False), (np.nan, True)):
        level = replace(project, nodes=project.nodes.assign(elevation_m=elevation_m))
        assert listed(plan_of(level), "kind", "unchecked") == [("link", unchecked)]
    assert "необходимо проверить давление" in text_of(chapter_of(level), "replacement")


def test_a_boiler_instead_of_losses_that_never_pay_back():
    folder = ADVICE / "losses-any-price"
    assert listed(results_of(folder).plan, "kind", "amount") == [("boiler", 2)]
    assert "снизить потери" not in text_of(chapter_in(folder), "sources")


def test_a_main_that_keeps_failing_is_recommended_for_relaying():
    plan = results_of(VERDICTS / "log-23-times").plan
    assert (plan.programme.works, recommended(plan, "kind", "segment")) == ([], [("relay", "1")])
    assert plan.second_queue[["segment", "failures"]].iloc[0].tolist() == ["1", 15]


def test_a_stations_reserve_pump_is_asked_about_or_recommended():
    text = text_of(chapter_in(VERDICTS / "booster"), "pumps")
    assert "необходимо" not in text
    assert "следует подтвердить" in text
    project = reportgen.load(VERDICTS / "booster")
    node = project.segments["from"][project.segments["pump_head_m"] > 0].iloc[0]
    station = {"id": "ПНС", "node": node, "kind": "pump", "reserve_pumps": False}
    plan = plan_of(with_table(project, "stations", [station]))
    assert recommended(plan, "kind", "station") == [("pumps", "ПНС")]


def test_the_investment_sheet_adds_up(tmp_path):
    results = results_of(INPUTS / "town-2025")
    write_workbook(results, tmp_path / "results.xlsx")
    book = openpyxl.load_workbook(tmp_path / "results.xlsx")
    for title, count in (
        ("Рекомендуемые мероприятия", len(results.plan.recommended)),
        ("Программа мероприятий", len(results.plan.programme.works) + 3),
    ):
        header, *rows, total = book[title].values
        cost = header.index("Стоимость, руб.")
        assert len(rows) == count
        assert total[cost] == pytest.approx(sum(row[cost] for row in rows))
    years = [n for n, title in enumerate(header) if title.startswith("В том числе")]
    assert total[cost] == pytest.approx(sum(total[n] for n in years))
    assert book["Устранение нарушений"].max_row - 1 >= len(results.breaches)


def test_mirny_stays_within_seventy_percent(capfd):
    # Not the shared results: the solver must run here to be heard.
    results = reportgen.assess(reportgen.load(INPUTS / "mirny"))
    pipes, works = results.paths.segments, results.plan.programme.works
    whole_m2 = (pipes["length_m"] * pipes["diameter_mm"]).sum() / 1000
    assert sum(work.material_m2 for work in works) <= 0.70 * whole_m2
    assert from_scratch(built(results.project, works), 2030).consumers["probability_ok"].all()
    assert "руб." not in text_of(compose(results, False), "replacement")
    assert capfd.readouterr() == ("", "")


def test_a_district_gets_boilers_and_reserves_and_no_pipes():
    plan = results_of(INPUTS / "district").plan
    assert {kind for (kind,) in listed(plan, "kind")} == {"boiler"}
    assert {kind for (kind,) in recommended(plan, "kind")} == {"power", "fuel"}
    assert {work.year for work in plan.programme.of_kind("boiler")} == {2026}
    assert plan.second_queue["by_totals"].any()


def test_the_worst_consumer_gets_a_programme_within_the_budget():
    plan = results_of(ADVICE / "plan-empty-for-worst").plan
    assert listed(plan, "kind", "segment", "year") == [("twin", "A", 2028), ("relay", "B", 2031)]
    assert max(plan.programme.spending.values()) == 100e6
    assert plan.development.below.empty
    pipes = plan.programme.final.segments
    assert pipes["year"][pipes["reserve"]].tolist() == [1965]


def test_the_old_pipe_is_relaid_and_not_the_newer_one():
    plan = results_of(ADVICE / "plan-relays-newer-pipe").plan
    assert listed(plan, "kind", "segment") == [("relay", "A")]
    assert plan.development.planned["below_norms"].sum() == 0


def test_a_far_horizon_postpones_nothing():
    plan = results_of(ADVICE / "plan-waits-eight-years").plan
    assert plan.programme.works[0].year == 2026
    planned = plan.development.planned
    assert planned["below_norms"][planned["year"] >= 2030].sum() == 0


@pytest.mark.parametrize("folder", ["replace-young-pipes", "replace-young-pipes/twin"])
def test_young_pipes_get_redundancy_or_faster_repairs(folder):
    assert results_of(ADVICE / folder).plan.programme.of_kind("relay") == []
    text = text_of(chapter_in(ADVICE / folder), "conclusions")
    assert "необходимо резервирование или ускорение ремонта" in text
    assert "заменять" not in text


@pytest.mark.parametrize("folder", ["valves-multiply", "valves-multiply/twin"])
def test_a_line_gets_one_valve_however_it_is_split(folder):
    assert recommended(results_of(ADVICE / folder).plan, "kind", "start", "end", "amount") == [
        ("valves", "К", "Д", 1)
    ]


def test_a_power_cut_buys_a_second_feed_and_no_boiler():
    plan = results_of(ADVICE / "power-cut-buys-boilers").plan
    assert plan.programme.works == []
    assert sorted(recommended(plan, "kind", "cause")) == [
        ("fuel", "reserve"),
        ("power", "design_rule"),
    ]


def test_no_link_between_villages():
    (found,) = results_of(ADVICE / "link-between-villages").plan.proposals.neighbours
    assert found.donor is None
    assert "Лесное" not in text_of(chapter_in(ADVICE / "link-between-villages"), "joint")


def test_the_forecast_marks_a_hospitals_category():
    folder = VERDICTS / "hospital-verdict"
    plan = results_of(folder).plan
    assert plan.development.without["below_norms"].tolist() == [1] * 11
    assert listed(plan, "kind", "name", "amount") == [("backup", "ЦРБ", 0.3)]
    assert "ЦРБ | наименьшая подача, % | 100 | 0,0 | резерв | 1" in text_of(
        chapter_in(folder), "replacement"
    )
