"""Seeded towns with every kind of breach: the programme is written into the input tables, and the
whole assessment is run again from scratch."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from tests.planning.helpers import PRICES, breaches_of, built, plan_of, town, with_table

SEEDS = range(3)
HORIZON = 2033


@cache
def seeded(seed):
    rng = np.random.default_rng(seed)
    settings = {
        "horizon_year": HORIZON,
        "norms": {"emergency_supply_binding": seed % 2 == 0},
        "plan": {"annual_budget": [None, 30e6, None][seed % 3]},
    }
    project = town(
        36, int(rng.choice([0, 10])), rng.uniform(22, 30), settings, seed=seed, systems=2
    )
    consumers, sources = project.consumers, project.sources
    category = rng.choice([1, 2, 3], len(consumers), p=[0.1, 0.7, 0.2])
    floor = np.where(category == 1, consumers["indoor_temp"], 12.0)
    consumers = consumers.assign(category=category, floor_temp=floor, backup=False)
    load = sources["system"].map(consumers.groupby("system")["load_gcal_h"].sum())
    size = (load * rng.uniform(0.36, 0.5, len(load))).round(2)
    sources = sources.assign(net_capacity_gcal_h=3 * size, losses_gcal_h=0.0, reserve_fuel=False)
    project = replace(
        project, consumers=consumers, sources=sources.astype({"reserve_fuel": object})
    )
    stop = {"source": sources["id"][0], "date": "2024-01-15", "cause": "fuel", "repair_h": 20}
    for name, rows in {
        "boilers": {"source": sources["id"], "capacity_gcal_h": size, "count": 3, "repair_h": 24},
        "source_failures": [stop],
        "prices": PRICES,
        "work_prices": {"kind": ["boiler", "backup", "fuel"], "rub": [8e6, 30e6, 5e6]},
    }.items():
        project = with_table(project, name, rows)
    return project, plan_of(project)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_breaches_left_are_exactly_those_that_were_said_to_remain(seed):
    project, plan = seeded(seed)
    assert len({outcome.breach.criterion for outcome in plan.closure.outcomes}) >= 3
    found = breaches_of(built(project, plan.programme.works), HORIZON)
    said = {outcome.breach.key for outcome in plan.closure.remaining}
    # A link may rename a whole system.
    assert {key for key in found ^ said if key[0] != "whole_system"} == set()
    assert bool(found) == bool(said)
    allowed = {"run_in", "budget"} if plan.programme.unlimited else {"run_in"}
    assert {outcome.reason for outcome in plan.closure.remaining} <= allowed


@pytest.mark.parametrize("seed", SEEDS)
def test_a_system_has_a_breach_just_before_its_year_and_none_in_it(seed):
    project, plan = seeded(seed)
    mended = [own for own in plan.closure.systems.values() if (own.meets_from or 0) > 2025]
    assert mended
    for system in mended:
        own = {outcome.breach.key for outcome in system.outcomes}
        for year, fails in ((system.meets_from - 1, True), (system.meets_from, False)):
            done = [work for work in plan.programme.works if work.year <= year]
            assert bool(breaches_of(built(project, done), year) & own) == fails


@pytest.mark.parametrize("seed", SEEDS)
def test_no_equipment_is_idle(seed):
    """test_properties.py does the same for pipes, which must be tried year by year."""
    project, plan = seeded(seed)
    works = plan.programme.works
    left = breaches_of(built(project, works, HORIZON - 4), HORIZON)
    equipment = [work for work in works if not work.material_m2 and work.kind != "head"]
    assert equipment
    for work in equipment:
        others = [other for other in works if other is not work]
        assert breaches_of(built(project, others, HORIZON - 4), HORIZON) - left, work
