"""Advice that an engineer would refuse, and what is given instead."""

from dataclasses import replace
from itertools import pairwise

import pytest

from reportgen.calc.planning.results import Waiting
from reportgen.intake.tables.titles import setting_titled
from tests.planning.helpers import (
    PRICES,
    breaches_of,
    built,
    from_scratch,
    listed,
    network_of,
    plan_of,
    random_paths,
    ring_with_a_hospital,
    with_settings,
    with_table,
)

# The way round is two pipes of DN 200.
WEAK_RING = [("К", "А", 200, 400), ("К", "Б", 700, 200), ("Б", "А", 900, 200)]


@pytest.mark.parametrize("length_m", [420, 1000])
def test_a_hospital_on_a_ring_gets_a_local_source_and_no_pipes(length_m):
    plan = plan_of(ring_with_a_hospital(length_m))
    assert (listed(plan, "kind"), plan.closure.remaining) == ([("backup",)], [])


def workshop(load_gcal_h, backup_rub=None, **consumer):
    """New pipes can carry 6.48 km of DN 300, so the first 1 km (300 m², 50 million) is doubled."""
    project = network_of(
        [("К", "А", 1000, 300), ("А", "Б", 6000, 300)], {"Б": load_gcal_h}, prices=PRICES
    )
    project = replace(project, consumers=project.consumers.assign(**consumer or {"category": 3}))
    prices = backup_rub and [{"kind": "backup", "rub": backup_rub}]
    return listed(plan_of(with_table(project, "work_prices", prices)), "kind", "cost_rub")


def test_the_third_category_gets_a_backup_only_where_it_is_cheaper():
    assert workshop(0.29) == [("backup", None)]
    assert workshop(0.31) == [("twin", 50e6)]
    assert workshop(2, backup_rub=24e6) == [("backup", 48e6)]
    assert workshop(2, backup_rub=26e6) == [("twin", 50e6)]
    assert workshop(0.01, category=2) == [("twin", 50e6)]


def test_a_valve_shields_a_house_from_a_long_branch_that_is_not_its_own():
    # Without a valve at А, the house there bears all 8 km. The other consumer has a backup.
    project = network_of(
        [("К", "А", 500, 300), ("А", "Б", 7500, 300)], {"А": 1, "Б": 1}, prices=PRICES
    )
    project = replace(
        project,
        segments=project.segments.assign(shutoff=["start", "none"]),
        consumers=project.consumers.assign(backup=[False, True]),
    )
    plan = plan_of(project)
    assert listed(plan, "kind", "segment", "start", "served") == [("valves", "АБ", "А", 1)]
    assert breaches_of(built(project, plan.programme.works), 2030) == set()


def test_with_little_money_a_valve_is_bought_that_the_whole_programme_does_without():
    # Б fails on 4.5 km of old pipe, and so does А until a valve parts it from the last 2.5 km.
    project = network_of(
        [("К", "А", 2000, 300), ("А", "Б", 2500, 300)], {"А": 1, "Б": 3}, prices=PRICES
    )
    project = replace(
        project, segments=project.segments.assign(year=1980, shutoff=["start", "none"])
    )
    project = with_table(project, "work_prices", [{"kind": "valves", "rub": 5e5}])
    plan = plan_of(with_settings(project, "plan", annual_budget=1e6))
    assert listed(plan, "kind", "segment", "served") == [("valves", "АБ", 1)]
    assert [(work.kind, work.segment) for work in plan.programme.unfunded] == [("relay", "АБ")]


def test_with_little_money_a_hospital_comes_before_a_larger_load():
    project = network_of(
        [("К", "А", 2000, 300), ("А", "Б", 2500, 300)], {"А": 1, "Б": 3}, prices=PRICES
    )
    project = replace(
        project,
        segments=project.segments.assign(year=1980),
        consumers=project.consumers.assign(category=[1, 2]),
    )
    # The 125 million would just pay for the pipe that Б needs.
    project = with_table(project, "work_prices", [{"kind": "backup", "rub": 9e6}])
    assert listed(plan_of(with_settings(project, "plan", annual_budget=25e6)), "kind") == [
        ("backup",)
    ]


def test_a_substation_that_often_stops_gets_its_missing_reserve():
    # One stop a year of 16 h gives Σ ω·τ = 2852 / 8760 = 0.33, three times what P allows.
    station = {"id": "А", "kind": "substation", "failure_rate_per_year": 1, "repair_h": 16}
    stations = [station | {"reserve_power": True, "reserve_pumps": False}]
    plan = plan_of(
        network_of([("К", "А", 500, 300), ("А", "Б", 100, 300)], {"Б": 1}, stations=stations)
    )
    assert listed(plan, "kind", "station", "served") == [("pumps", "А", 1)]
    assert plan.closure.remaining == []


def behind_a_station(reserved, length_m=500):
    """As above, the station alone gives Σ ω·τ = 0.33 against the 0.105 allowed."""
    station = {"id": "А", "kind": "substation", "failure_rate_per_year": 1, "repair_h": 16}
    stations = [station | {"reserve_power": True, "reserve_pumps": reserved}]
    pipes = [("К", "А", length_m, 300), ("А", "Б", 100, 300)]
    return network_of(pipes, {"Б": 1}, stations=stations)


@pytest.mark.parametrize("length_m", [500, 7000])
def test_no_pipe_is_bought_for_a_consumer_whom_a_station_fails(length_m):
    plan = plan_of(behind_a_station(True, length_m))
    assert plan.programme.works == []
    assert {(o.reason, o.by_stations) for o in plan.closure.outcomes} == {("no_remedy", True)}


def test_a_short_budget_does_not_hide_that_a_station_fails_the_system():
    # «В» needs a twin of the 7 km main, 350 million; «Б» is behind the station.
    pipes = [("К", "Т", 7000, 300), *((a, b, 100, 300) for a, b in ("ТА", "АБ", "ТВ"))]
    project = network_of(pipes, {"Б": 1, "В": 1}, stations=behind_a_station(True).stations)
    project = with_settings(with_table(project, "prices", PRICES), "plan", annual_budget=1e6)
    found = {
        o.breach.consumer: (o.reason, o.by_stations) for o in plan_of(project).closure.outcomes
    }
    assert found == {"Б": ("no_remedy", True), "В": ("budget", False), "": ("no_remedy", True)}


def test_pipes_are_bought_once_the_station_has_its_reserve():
    # New pipes can carry 6.48 km, so 7.1 km needs a twin as well.
    plan = plan_of(behind_a_station(False, 7000))
    assert {work.kind for work in plan.programme.works} == {"pumps", "twin"}
    assert plan.closure.remaining == []


def test_a_repair_of_over_54_hours_is_to_be_shortened():
    project = network_of([("К", "А", 100, 300)], {"А": 1})
    plan = plan_of(replace(project, segments=project.segments.assign(repair_h=72.0)))
    assert listed(plan, "kind", "segments", "amount") == [("repair", ("КА",), 54)]
    assert [(o.breach.value, o.after, o.reason) for o in plan.closure.outcomes] == [(72, 54, "")]


def test_a_measure_that_consumers_wait_for_should_be_moved_up():
    # Each main is 7 km of DN 300, and new pipes can carry 6.48 km.
    project = network_of([("К", "А", 7000, 300), ("К", "Б", 7000, 300)], {"А": 1, "Б": 1})
    link = {"action": "link", "from": "А", "to": "Б", "length_m": 100, "diameter_mm": 300}
    plan = plan_of(with_table(project, "measures", [link | {"year": 2030, "reserve": True}]))
    assert (plan.programme.works, plan.development.waiting) == ([], [Waiting(2030, 2)])


def test_a_pipe_with_a_reserve_like_it_disturbs_nobody():
    line = [(a, b, 500, 200) for a, b in pairwise("КАБ")]
    project = network_of(line, {"Б": 2}, {"id": ["К"], "net_capacity_gcal_h": [1.5]})
    found = []
    # A millimetre more makes the reserve unlike its pipe, so the hydraulics is solved.
    for length_m in (500, 500.001):
        pipes = project.segments.to_dict("records")
        pipes.append(pipes[0] | {"id": "Р", "reserve": True, "length_m": length_m})
        pipes = from_scratch(with_table(project, "segments", pipes), 2030).segments
        found.append(pipes["min_supply"].tolist())
    assert found[0] == pytest.approx(found[1], abs=1e-4)
    assert sorted(found[0]) == pytest.approx([0, 0.75, 1], abs=0.08)


@pytest.mark.parametrize("on_paths", [False, True])
def test_a_year_without_works_is_forecast_as_the_full_calculation_has_it(on_paths):
    project = network_of(WEAK_RING, {"А": 5, "Б": 1}, {"id": ["К"], "head_m": 80})
    project = replace(project, segments=project.segments.assign(year=[2025, 2005, 1990]))
    if on_paths:
        project = random_paths(1, 6, 2030, 1500)
        project = replace(project, paths=project.paths.assign(load_gcal_h=2.0))
    row = plan_of(project).development.without.set_index("year").loc[2027]
    found = from_scratch(project, 2027).consumers
    assert (row["min_probability"], row["undersupply_gcal"]) == pytest.approx(
        (found["probability"].min(), found["undersupply_gcal"].sum())
    )


@pytest.mark.parametrize("subject", ["замены сетей", "мероприятий"])
def test_the_budget_is_read_under_both_its_titles(subject):
    setting, unit = setting_titled(f"Годовой бюджет {subject}, млн руб.")
    assert (setting.name, unit) == ("annual_budget", 1e6)
