"""Seeded towns and paths: every promise is checked by a calculation from scratch."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest

from reportgen.calc.whatif.works import PIPE_KINDS
from tests.planning.helpers import (
    PRICES,
    built,
    from_scratch,
    plan_of,
    random_paths,
    town,
    with_table,
)

SEEDS = [0, 1, 3, 6]


@cache
def seeded(seed):
    rng = np.random.default_rng(seed)
    settings = {
        "horizon_year": int(rng.choice([2027, 2030, 2033])),
        "method": {
            "network_method": ["markov", "markov", "gradations"][seed % 3],
            "age_cap_years": [25, "none", 30][rng.integers(3)],
            "pipes_per_segment": 2,
        },
        "norms": {"network_probability": [0.9, 0.93][rng.integers(2)]},
        "plan": {"annual_budget": [None, 40e6, 150e6][rng.integers(3)]},
    }
    if seed % 4 == 3:
        project = random_paths(seed, 14, length_m=2500, settings=settings)
    else:
        shape = {"systems": int(rng.integers(1, 3)), "sources": int(rng.integers(1, 3))}
        project = town(
            50, int(rng.choice([0, 10])), rng.uniform(11, 16), settings, seed=seed, **shape
        )
    project = with_table(project, "prices", PRICES)
    return project, plan_of(project)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_stated_effect_holds(seed):
    project, plan = seeded(seed)
    programme, development = plan.programme, plan.development
    final = from_scratch(built(project, programme.works), project.settings.horizon_year)
    found = final.consumers.set_index("id").loc[development.consumers["id"]]
    for name in ("probability", "availability"):
        assert development.consumers[name].to_numpy() == pytest.approx(found[name], abs=1e-5)
    failing = found.index[~(found["probability_ok"] & found["availability_ok"] | found["backup"])]
    assert set(development.below["id"]) == set(failing)
    assert set(development.below["reason"]) <= {"run_in", "budget" if programme.unfunded else ""}

    middle = development.planned.iloc[len(development.planned) // 2]
    done = [work for work in programme.works if work.year <= middle["year"]]
    then = from_scratch(built(project, done), int(middle["year"])).consumers
    assert middle["min_probability"] == pytest.approx(
        then["probability"][~then["backup"]].min(), abs=1e-5
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_the_budget_holds_and_no_young_pipe_is_relaid(seed):
    programme = seeded(seed)[1].programme
    assert programme.of_kind(*PIPE_KINDS)
    payments = pd.DataFrame([own for work in programme.works for own in work.payments])
    assert payments.groupby(0)[1].sum().max() <= (programme.budget or np.inf) * (1 + 1e-9)
    assert payments[1].sum() == pytest.approx(sum(w.cost_rub or 0 for w in programme.works))
    assert all(work.year - work.laid > 25 for work in programme.of_kind("relay"))


def breaches(project, works, year):
    """Who is over the limit of p₀ = 1 in this year, with every new pipe past its run-in.
    A pipe is relaid as soon as it is old enough."""
    ready = [work for work in works if work.kind != "relay" or year - work.laid > 25]
    changed = built(project, ready, year - 4)
    name = "segments" if project.paths is None else "paths"
    pipes = getattr(changed, name)
    settled = replace(changed, **{name: pipes.assign(year=pipes["year"].clip(upper=year - 4))})
    found = from_scratch(settled, year)
    over = found.consumers["risk"] > -np.log(project.settings.norms.network_probability)
    over |= ~found.consumers["availability_ok"]
    return set(found.consumers["id"][over & ~found.consumers["backup"]])


@pytest.mark.parametrize("seed", SEEDS)
def test_no_work_is_idle(seed):
    project, plan = seeded(seed)
    works = plan.programme.works
    with_all = cache(lambda year: breaches(project, works, year))
    for work in plan.programme.of_kind(*PIPE_KINDS)[:: 1 + len(works) // 8]:
        others = [other for other in works if other is not work]
        years = range(project.settings.horizon_year, 2025, -1)
        assert any(breaches(project, others, year) - with_all(year) for year in years), work


@pytest.mark.parametrize("seed", SEEDS[:2])
def test_row_order_changes_nothing(seed):
    project, plan = seeded(seed)
    tables = {
        name: table.sample(frac=1, random_state=seed).reset_index(drop=True)
        for name, table in vars(project).items()
        if isinstance(table, pd.DataFrame)
    }
    assert plan_of(replace(project, **tables)).programme.works == plan.programme.works
