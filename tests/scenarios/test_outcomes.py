"""Outcomes of accidents, worked out by hand. The projects are fictional.

Unless a case says otherwise, rooms are at 20 °C, the design temperature is −31 °C and β is 40 h.
"""

import json
import math
from dataclasses import replace

import openpyxl
import pytest
from pytest import approx

import reportgen
from benchmarks.networks import generate_project
from reportgen.calc.scenarios import operator_accidents, rerun_scenarios
from reportgen.calc.scenarios.social import social_consumers
from reportgen.chapter.compose import compose
from reportgen.writers.results_json import write_json
from reportgen.writers.results_workbook import write_workbook
from tests.assessing import results_of, unplanned
from tests.chapter.reading import text_of
from tests.factories import CASES, INPUTS
from tests.network.networks import assessed, house, network_project, pipe
from tests.scenarios.test_supply import boiler, boiler_house, linked_pair, of_kind, results

HOURS_TO_FLOOR = 40 * math.log(51 / 43)
MILDEST_FIRST = ("no_effect", "tolerable", "urgent")


def stored(found, tmp_path):
    write_json(found, tmp_path / "results.json")
    return json.loads((tmp_path / "results.json").read_text("utf-8"))


def dead_end(consumers, repair_h=10):
    return network_project([pipe("S", "A", repair_h=repair_h)], consumers)


def test_the_head_pipe_of_a_sound_village_is_urgent_and_no_breach(tmp_path):
    found = results_of(CASES / "faults/verdicts/head-scenario")
    by_kind = {row["kind"]: row for row in stored(found, tmp_path)["scenarios"]}
    assert {kind: row["outcome"] for kind, row in by_kind.items()} == {
        "head_segment": "urgent",
        "boiler": "no_effect",
        "fuel": "no_effect",
    }
    head = by_kind["head_segment"]
    assert head["ok"] is False
    # At −33 °C, a load of 1 Gcal/h holds its rooms at 12 °C on 45/53 of it.
    assert (head["hours_to_floor"], head["mobile_gcal_h"]) == approx(
        (40 * math.log(53 / 45), 45 / 53)
    )
    text = text_of(compose(found, False), "scenarios")
    assert "запас времени – 6,5 ч" in text
    assert "мощностью 0,85 Гкал/ч" in text
    assert not any(words in text for words in ("не выполня", "не соответств", "нарушение"))


@pytest.mark.parametrize(("repair_h", "outcome"), [(6.8, "tolerable"), (6.9, "urgent")])
def test_a_repair_that_outlasts_the_cooling_is_urgent(repair_h, outcome):
    found = of_kind(dead_end([house("A", 2)], repair_h), "head_segment")
    assert (found.outcome, found.aftermath.hours_available) == (outcome, approx(HOURS_TO_FLOOR))
    assert found.aftermath.mobile_gcal_h == approx(2 * 43 / 51 * (outcome == "urgent"))


def test_the_first_category_has_no_time_and_needs_its_whole_load():
    found = of_kind(dead_end([house("A", 2, category=1), house("A", id="B")], 1), "head_segment")
    assert found.outcome == "urgent"
    assert (found.aftermath.hours_available, found.aftermath.mobile_gcal_h) == (0, approx(2))


def test_a_building_with_a_backup_is_left_out_of_the_hours_in_both_json_and_chapter(tmp_path):
    consumers = [house("A", 2, category=1, backup=True), house("A", id="B")]
    found = reportgen.assess(dead_end(consumers))
    head = stored(found, tmp_path)["scenarios"][0]
    assert (head["hours_to_floor"], head["mobile_gcal_h"]) == approx((HOURS_TO_FLOOR, 43 / 51))
    assert "| 10,0 | 0,0 | 6,8 |" in text_of(compose(found, False), "scenarios")
    assert of_kind(dead_end(consumers[:1]), "head_segment").outcome == "tolerable"


@pytest.mark.parametrize(("unit", "outcome"), [(3, "tolerable"), (2.7, "urgent")])
def test_with_no_duration_a_building_that_ever_reaches_its_floor_is_at_risk(unit, outcome):
    # Rooms settle at 12 °C on 43/51 of the load, that is on 8.43 of 10 Gcal/h.
    found = of_kind(boiler_house(boilers=[boiler(unit, count=4)], losses_gcal_h=0), "boiler")
    assert (found.duration_h, found.outcome) == (None, outcome)
    assert found.aftermath.mobile_gcal_h == approx(max(0, 10 * 43 / 51 - 3 * unit))


def test_a_mild_outcome_names_the_assumption_that_it_rests_on():
    found = [r for r in results(linked_pair()) if r.kind == "source" and r.sources[0].source == "S"]
    assert (found[0].outcome, [c.kind for c in found[0].caveats]) == (
        "no_effect",
        ["unknown_capacity"],
    )


def test_each_operator_has_its_most_probable_and_most_dangerous_accident():
    segments = [pipe("S", "A"), pipe("W", "B", length_m=2000), pipe("X", "C")]
    owners = {"S": "МУП", "W": "МУП", "X": "ООО"}
    project = network_project(
        segments,
        [house("A", 3), house("B"), house("C")],
        [{"id": name, "operator": operator} for name, operator in owners.items()],
        boilers=[boiler(0.95, "X", count=2, failure_rate_per_year=0.5, repair_h=5)],
    )
    found = results(project)

    def failing(number):
        scenario = found[number - 1]
        return scenario.segments[0] if scenario.segments else scenario.kind

    picks = operator_accidents(found)
    assert [(p.operator, failing(p.most_probable), failing(p.most_dangerous)) for p in picks] == [
        ("МУП", "W-B", "S-A"),
        ("ООО", "boiler", "X-C"),
    ]
    assert found[picks[1].most_probable - 1].frequency == approx(2 * 0.5 * 221 / 365)


def test_social_consumers_are_listed_with_their_longest_interruption():
    segments = [pipe("S", "A", repair_h=9), pipe("A", "B", repair_h=14)]
    consumers = [
        house("A", name="Средняя школа № 1"),
        house("A", id="1", name="Жилой дом, ул. Школьная, 3"),
        house("A", id="2", name="Школа танцев", social=False),
        house("B", name="Корпус 2", social=True),
    ]
    found = reportgen.assess(network_project(segments, consumers))
    social = social_consumers(found.survey, found.network, -31)
    assert social[["name", "longest_interruption_h", "suggested"]].values.tolist() == [
        ["Корпус 2", 14, False],
        ["Средняя школа № 1", 9, True],
    ]
    assert social["hours_to_floor"].tolist() == approx([HOURS_TO_FLOOR] * 2)
    assert "в первую очередь обогреть социально значимые" in text_of(
        compose(found, False), "scenarios"
    )


def test_a_repair_that_only_reduces_supply_is_no_interruption():
    ring = [pipe("S", "A", repair_h=30), pipe("S", "A", id="2", diameter_mm=70, repair_h=6)]
    station = {"id": "ЦТП", "node": "B", "kind": "substation", "failure_rate_per_year": 0.1}
    project = network_project(
        [*ring, pipe("A", "B", repair_h=8), pipe("B", "C", repair_h=4)],
        [house("A", social=True), house("C", social=True)],
        stations=[station | {"repair_h": 12}],
    )
    found = unplanned(project)
    social = social_consumers(found.survey, found.network, -31)
    columns = ["id", "longest_interruption_h", "longest_reduction_h"]
    assert social[columns].values.tolist() == [["C", 12, 30], ["A", 0, 30]]


def test_the_same_accident_is_rerun_after_its_pipe_has_been_doubled():
    today = dead_end([house("A")])
    twins = [pipe("S", "A", repair_h=10), pipe("S", "A", id="новый", diameter_mm=300)]
    built = network_project(twins, [house("A")])
    before = results(today)
    after = rerun_scenarios(before, built, assessed(built))
    assert [s.kind for s in after] == [s.kind for s in before]
    assert (before[0].outcome, after[0].outcome, after[0].segments) == (
        "urgent",
        "no_effect",
        ("S-A",),
    )


@pytest.mark.parametrize("seed", range(2))
def test_backups_never_make_an_outcome_graver(seed):
    project = generate_project(40, 12, sources=2, seed=seed)
    backed = project.consumers["backup"] | (project.consumers.index % 2 == 0)
    better = replace(project, consumers=project.consumers.assign(backup=backed))
    before = results(project)
    for one, other in zip(before, rerun_scenarios(before, better, assessed(better)), strict=True):
        assert MILDEST_FIRST.index(other.outcome) <= MILDEST_FIRST.index(one.outcome)
        assert other.aftermath.hours_available >= one.aftermath.hours_available
        assert other.aftermath.mobile_gcal_h <= one.aftermath.mobile_gcal_h
        assert (one.outcome == "urgent") == (one.aftermath.mobile_gcal_h > 0)


def test_section_9_shows_what_the_programme_changes():
    """A hospital on a dead end gets a local backup, which leaves no building at risk."""
    project = network_project(
        [pipe("S", "A", repair_h=5)], [house("A", category=1)], settings={"horizon_year": 2035}
    )
    found = reportgen.assess(project)
    assert (found.scenarios[0].outcome, found.plan.scenarios[0].outcome) == ("urgent", "tolerable")
    text = text_of(compose(found, False), "scenarios")
    assert "1 | Отказ головного участка | нужны срочные меры | здания не остывают | – | –" in text


def test_the_workbook_marks_the_scenarios_that_need_urgent_measures(tmp_path):
    write_workbook(results_of(INPUTS / "district"), tmp_path / "results.xlsx")
    titles, *rows = openpyxl.load_workbook(tmp_path / "results.xlsx")["Сценарии"].rows
    at = [cell.value for cell in titles].index("Исход")
    marks = {
        (row[at].value == "нужны срочные меры", bool(row[at].fill.patternType)) for row in rows
    }
    assert marks == {(True, True), (False, False)}


def with_suspect_way_round(failed, way_round_m):
    """S – A – B with a spur to D that has no valve at A, and perhaps a suspect pipe S – B."""
    pipes = [pipe("S", "A", shutoff="both"), pipe("A", "B", shutoff="both")]
    pipes += [pipe("A", "D", shutoff="end"), pipe("B", "E", shutoff="both")]
    if way_round_m:
        pipes.append(pipe("S", "B", length_m=way_round_m, shutoff="both"))
    project = network_project(
        pipes,
        [house("B")],
        [{"id": "S", "head_m": 40, "net_capacity_gcal_h": 10, "losses_gcal_h": 0.1}],
        scenarios=[{"name": "Авария", "failure": "segment", "element": failed, "duration_h": 20}],
        stations=[{"id": "ЦТП", "node": "A", "kind": "substation", "repair_h": 20}],
    )
    suspect = ["hidden_row" if id_ == "S-B" else "" for id_ in project.segments["id"]]
    return replace(project, segments=project.segments.assign(suspect=suspect))


# The short suspect pipe is the normal route, and the long one is not.
@pytest.mark.parametrize("way_round_m", [5, 1100])
@pytest.mark.parametrize(("kind", "failed"), [("user", "S-A"), ("user", "A-D"), ("station", "S-A")])
def test_whatever_closes_a_suspect_ring_gets_its_caveat(kind, failed, way_round_m):
    assert of_kind(with_suspect_way_round(failed, None), kind).outcome == "urgent"
    found = of_kind(with_suspect_way_round(failed, way_round_m), kind)
    assert found.outcome != "urgent"
    assert [one.kind for one in found.caveats] == ["suspect_ring"]


def test_a_valved_spur_of_a_suspect_ring_gets_no_caveat():
    found = of_kind(with_suspect_way_round("B-E", 1100), "user")
    assert (found.outcome, found.caveats) == ("no_effect", ())
