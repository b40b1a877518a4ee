"""The plan against a search through every choice of pipes and years."""

from itertools import product

import numpy as np
import pytest

from tests.planning.helpers import LIMIT, PRICES, develop, from_scratch, random_paths

# λ/λ₀ of a pipe that is 0, 1, … years old: (0.1·age)^−0.2 in the first three years, then 1.
NEW_PIPE_FACTOR = [0.1**-0.2, 0.1**-0.2, 0.2**-0.2, 0.3**-0.2, *[1] * 14]


def every_schedule(project):
    """Each pipe's year (0: kept) and each path's Σ ω·τ at the horizon, for all schedules."""
    horizon = project.settings.horizon_year
    state = from_scratch(project, horizon)
    pipes = state.segments
    years = np.array([0, *range(2026, horizon + 1)])
    choices = np.array(list(product(range(len(years)), repeat=len(pipes))))
    factor = np.array([np.nan, *(NEW_PIPE_FACTOR[horizon - year] for year in years[1:])])
    new_flow = factor[choices] * 5.7e-6 * pipes["length_m"].to_numpy() / 1000
    flow = np.where(choices == 0, pipes["flow"].to_numpy(), new_flow)
    return pipes, years[choices], flow @ state.exposure.hours.toarray().T


def affordable(years, cost, budget, horizon):
    fits = np.ones(len(years), dtype=bool)
    for passed, year in enumerate(range(2026, horizon + 1), 1):
        fits &= ((years == year) & (cost <= budget)) @ cost <= budget
        fits &= ((years > 0) & (years <= year)) @ cost <= budget * passed
    return fits


def hard_cases(count, **options):
    """Projects that need a plan and in which no path is within p₀ of being out of reach."""
    seeds = iter(range(1000))
    while count:
        project = random_paths(next(seeds), **options)
        pipes, years, risk = every_schedule(project)
        best = risk.min(axis=0)
        marginal = ((best > LIMIT) & (best < 1.02 * LIMIT)).any()
        if (risk[0, best <= LIMIT] > 1.02 * LIMIT).any() and not marginal:
            count -= 1
            yield project, pipes, years, risk[:, best <= LIMIT]


def roubles(pipes):
    price = {200: 35_000, 300: 50_000, 400: 70_000, 500: 90_000}
    return (pipes["diameter_mm"].map(price) * pipes["length_m"]).to_numpy()


@pytest.mark.parametrize("horizon", [2027, 2030])
def test_least_material(horizon):
    method = {"method": {"age_cap_years": "none"}}
    options = {"pipes": 6, "horizon": horizon, "length_m": 3000, "settings": method}
    for project, pipes, years, risk in hard_cases(3, **options):
        material = (pipes["length_m"] * pipes["diameter_mm"]).to_numpy() / 1000
        least = ((years > 0) @ material)[(risk <= LIMIT).all(axis=1)].min()
        plan = develop(project).plan
        assert plan.works.material_m2 == pytest.approx(least)
        assert plan.gap < 1e-4


@pytest.mark.parametrize("budget", [8e6, 25e6, 60e6])
def test_least_cost_or_best_use_of_a_budget(budget):
    settings = {"plan": {"annual_budget": budget}, "method": {"age_cap_years": "none"}}
    options = {"pipes": 6, "horizon": 2030, "length_m": 3000, "settings": settings}
    for project, pipes, years, risk in hard_cases(3, **options, prices=PRICES):
        cost = roubles(pipes)
        fits = affordable(years, cost, budget, 2030)
        excess = np.maximum(0, risk - LIMIT).sum(axis=1)
        plan = develop(project).plan
        ours = pipes["id"].map(plan.works.pipes.set_index("segment")["year"]).fillna(0).to_numpy()
        (index,) = np.flatnonzero((years == ours).all(axis=1))
        assert fits[index]
        assert plan.works.by_year["cost_rub"].le(budget * (1 + 1e-9)).all()
        assert plan.works.by_year["cost_rub"].sum() == pytest.approx(plan.works.cost_rub)
        assert excess[index] == pytest.approx(excess[fits].min(), abs=1e-6)
        if excess[index] == 0:
            least = ((years > 0) @ cost)[fits & (excess == 0)].min()
            assert plan.works.cost_rub == pytest.approx(least)
            assert plan.budget_sufficient
