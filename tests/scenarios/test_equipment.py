"""Valves, stations and hot water in the scenarios. The projects are fictional."""

import math

import pytest
from pytest import approx

import reportgen
from reportgen.chapter.compose import compose
from reportgen.chapter.figures.drawing import sketch
from tests.assessing import results_of
from tests.chapter.firms import EDITED_LATER, written
from tests.chapter.reading import text_of
from tests.factories import CASES
from tests.maps.test_drawing import words
from tests.network.networks import house, network_project, pipe
from tests.scenarios.test_supply import WIDE, boiler, boiler_house, of_kind, row


def case(name):
    return results_of(CASES / "faults/verdicts" / name)


def first(results, kind):
    return next(s for s in results.scenarios if s.kind == kind)


def section_9(results):
    return text_of(compose(results, False), "scenarios")


def test_a_leak_shuts_its_whole_section_with_the_valves_that_exist():
    segments = [
        pipe("S", "A", shutoff="start"),
        pipe("A", "B", shutoff="none"),
        pipe("B", "C", shutoff="start"),
        pipe("S", "D"),
    ]
    consumers, scenarios = [house(n) for n in "ACD"], [row("segment", "A-B")]
    results = reportgen.assess(network_project(segments, consumers, scenarios=scenarios))
    aftermath = first(results, "user").aftermath
    assert aftermath.consumers["supply"].tolist() == approx([0, 0, 1])
    assert aftermath.isolation.segments == ("A-B", "S-A")
    assert (
        "закрыть задвижки в узле «B» в сторону «C», в узле «S» в сторону «A»; "
        "при этом отключаются 2 участка"
    ) in section_9(results)


def test_a_ring_without_valves_is_shut_at_the_source_and_its_outcome_is_conditional():
    results = case("ring-without-valves")
    found = first(results, "user")
    assert "valve_positions" in [caveat.kind for caveat in found.caveats]
    cautious = found.aftermath.with_fewest_valves
    assert set(cautious.isolation.valves["segment"]) == {"1", "4", "5"}
    assert (found.outcome != "urgent", cautious.delivered_gcal_h) == (True, 0)
    text = section_9(results)
    assert "на концах участка «ТК-1 – ТК-2»" not in text
    assert "Последствия тогда другие. Подача прекращается" in text


def test_a_link_that_would_feed_the_leak_stays_shut_if_the_doubted_valve_is_missing():
    segments = [pipe("S", "A"), pipe("S", "B"), pipe("A", "B", reserve=True)]
    project = network_project(
        segments,
        [house("A"), house("B")],
        valves=[{"node": "A", "segment": "A-B", "closed": True}],
        scenarios=[row("segment", "S-A")],
    )
    assert (
        "Если задвижек на концах участка нет, придется закрыть задвижки в узле «S» в сторону «A»; "
        "при этом отключается один участок; оставить закрытыми задвижки на перемычке «A – B»."
    ) in section_9(reportgen.assess(project))


def test_a_boosters_stop_is_a_scenario():
    results = case("booster")
    found = first(results, "station")
    [consumer] = found.aftermath.consumers.itertuples()
    # With fixed resistances the flow goes as the root of the head: 35 m are left of 75.
    assert (found.stations, consumer.supply) == (("ПНС",), approx(math.sqrt(35 / 75), abs=1e-3))
    assert found.outcome == "urgent"
    assert "Остановка ПНС" in section_9(results)


def with_stations(*stations):
    segments = [pipe("S", "A"), pipe("A", "B"), pipe("S", "C")]
    return network_project(segments, [house("B"), house("C")], stations=list(stations))


SUBSTATION = {"id": "Квартальный", "node": "A", "kind": "substation", "repair_h": 5}


def test_a_substation_cuts_off_all_behind_it_and_is_labelled_on_every_map():
    results = reportgen.assess(with_stations(SUBSTATION | {"failure_rate_per_year": 0.365}))
    found = first(results, "station")
    assert found.aftermath.consumers["supply"].tolist() == approx([0, 1])
    assert (found.outcome, found.duration_h, found.frequency) == ("tolerable", 5, approx(0.221))
    chapter = compose(results, False)
    assert "Остановка ЦТП «Квартальный»" in text_of(chapter, "scenarios")
    maps = [(f, d) for f, d in chapter.drawings if f.label == "zones" or "map" in f.label]
    assert len(maps) >= 2
    assert all({"Квартальный", "ЦТП"} <= words(sketch(*pair)) for pair in maps)


def test_the_stop_of_a_pump_of_unknown_head_is_not_called_harmless():
    results = reportgen.assess(with_stations({"id": "НС-1", "node": "A", "kind": "pump"}))
    assert first(results, "station").outcome is None
    assert "напоре насосных станций" in section_9(results)


def test_hot_water_of_an_open_system_is_served_first():
    """Of 2.0 Gcal/h left for a load of 2.0, hot water takes 0.5."""
    found, closed = (first(case(name), "boiler") for name in ("open-system", "open-system/twin"))
    assert found.aftermath.consumers["supply"].tolist() == approx([0.75, 0.75])
    assert not found.aftermath.sheds_hot_water
    assert (closed.outcome, closed.aftermath.sheds_hot_water) == ("no_effect", True)
    assert "Еще 0,50 Гкал/ч идет на горячее" in section_9(case("open-system"))
    assert "первым действием нужно отключить горячее" in section_9(case("open-system/twin"))


@pytest.mark.parametrize(("shed", "supply"), [(False, 0.6), (True, 0.8)])
def test_hot_water_counts_in_the_users_scenario_and_shedding_it_comes_first(shed, supply):
    project = boiler_house(
        [house("A", 10, hot_water_gcal_h=2)],
        [boiler(4, count=3)],
        [row("boiler", "S")],
        hot_water_shed=shed,
    )
    results = reportgen.assess(project)
    assert first(results, "user").aftermath.consumers["supply"].tolist() == approx([supply])
    assert ("Необходимо:\nотключить горячее водоснабжение" in section_9(results)) == shed


def test_a_neighbour_carries_the_hot_water_of_a_stopped_open_source():
    sources = [{"id": "S", "open_system": True}, {"id": "W", "net_capacity_gcal_h": 2}]
    project = network_project(
        [pipe("S", "A", **WIDE), pipe("W", "A", **WIDE)],
        [house("A", 2)],
        [sources[0] | {"hot_water_gcal_h": 0.5}, sources[1]],
        scenarios=[row("source", "S")],
    )
    assert of_kind(project, "user").aftermath.delivered_gcal_h == approx(1.5, abs=1e-3)


def test_an_edited_section_of_the_last_release_still_shows_a_stations_stop(tmp_path):
    own = {"09-scenarios.md.j2": EDITED_LATER["09-scenarios.md.j2"]}
    text = text_of(written(CASES / "faults/verdicts/booster", tmp_path, own), "scenarios")
    assert "Остановка: ПНС" in text
