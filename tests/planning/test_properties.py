"""Seeded towns and paths: every promise is checked by a calculation from scratch."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from tests.planning.helpers import (
    PRICES,
    apply_plan,
    apply_redundancy,
    at_horizon,
    develop,
    from_scratch,
    random_paths,
    town,
    with_table,
)


def random_project(seed):
    rng = np.random.default_rng(seed)
    settings = {
        "horizon_year": int(rng.choice([2027, 2030, 2033])),
        "method": {
            "network_method": ["markov", "markov", "gradations"][seed % 3],
            "age_cap_years": [25, "none", 30][rng.integers(3)],
            "pipes_per_segment": 2,
        },
        "norms": {"network_probability": [0.9, 0.93][rng.integers(2)]},
        "plan": {"annual_budget": [None, 15e6, 60e6][rng.integers(3)]},
    }
    if seed % 4 == 3:
        project = random_paths(seed, 25, length_m=3000, settings=settings)
    else:
        shape = {"systems": int(rng.integers(1, 3)), "sources": int(rng.integers(1, 3))}
        rings = int(rng.choice([0, 12]))
        project = town(90, rings, rng.uniform(4, 9), settings, seed=seed, **shape)
    return with_table(project, "prices", PRICES)


def check_plan(project, development):
    horizon, plan = project.settings.horizon_year, development.plan
    consumers = at_horizon(project, development).consumers
    assert set(consumers["id"][~consumers["probability_ok"]]) == set(plan.below["id"])
    assert development.planned.probability[-1] == pytest.approx(consumers["probability"])
    hopeless = plan.below[plan.below["reason"] == "pipes"]
    assert (hopeless["best_probability"] < project.settings.norms.network_probability).all()
    assert plan.budget_sufficient == (len(hopeless) == len(plan.below))
    assert plan.budget is not None or plan.budget_sufficient
    assert plan.works.by_year["cost_rub"].le((plan.budget or np.inf) * (1 + 1e-9)).all()
    assert plan.works.pipes["start_year"].between(2026, horizon).all()
    assert plan.gap <= 0.02
    return consumers.set_index("id")


def check_redundancy(project, development, planned):
    built = apply_redundancy(apply_plan(project, development), development.redundancy)
    final = from_scratch(built, project.settings.horizon_year)
    consumers, promised = final.consumers.set_index("id"), development.redundancy.consumers
    found = consumers.loc[promised["id"], "probability"].to_numpy()
    assert promised["probability_after"].to_numpy() == pytest.approx(found)
    assert consumers.loc[planned.index[planned["probability_ok"]], "probability_ok"].all()
    if project.segments is not None:
        before, after = at_horizon(project, development).segments, final.segments
        assert set(after["id"][~after["emergency_ok"]]) <= set(
            before["id"][~before["emergency_ok"]]
        )


@pytest.mark.parametrize("seed", [0, 1, 3, 6, 7, 8, 9, 11])
def test_recalculating_from_scratch_confirms_the_plan(seed, capfd):
    project = random_project(seed)
    development = develop(project)
    planned = check_plan(project, development)
    if development.redundancy:
        check_redundancy(project, development, planned)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("seed", [0, 3])
def test_row_order_changes_nothing(seed):
    project = random_project(seed)
    tables = {
        name: table.sample(frac=1, random_state=seed).reset_index(drop=True)
        for name, table in vars(project).items()
        if isinstance(table, pd.DataFrame)
    }
    first, second = develop(project), develop(replace(project, **tables))
    assert first.plan.works.count > 0
    pd.testing.assert_frame_equal(first.replacements, second.replacements)
    pd.testing.assert_frame_equal(first.redundancy.proposals, second.redundancy.proposals)
