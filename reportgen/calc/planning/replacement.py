"""The replacement plan for a state at the horizon, verified by the full calculation."""

from dataclasses import replace

import numpy as np
import pandas as pd

from reportgen.calc.arrays import Flags, Ints
from reportgen.calc.planning.measures import relay
from reportgen.calc.planning.prices import has_prices
from reportgen.calc.planning.programme import KEPT
from reportgen.calc.planning.renewal import Renewal, in_failing_systems, programme_for
from reportgen.calc.planning.results import Plan, Works
from reportgen.calc.planning.solver import solve_unlimited, solve_within_budget
from reportgen.calc.planning.states import State, describe_consumers
from reportgen.calc.planning.works import list_works, work_years
from reportgen.calc.reliability import Reliability

# Up to this size the search goes on until the plan is proven to be within 2 % of the optimum.
THOROUGH_SEGMENTS = 1000


def plan_replacement(renewal: Renewal, base: Reliability) -> tuple[Plan, State]:
    """The plan and the state that it leads to."""
    state, project = renewal.state, renewal.state.project
    thorough = len(base.segments) <= THOROUGH_SEGMENTS
    budget = project.settings.plan.annual_budget if has_prices(project.prices) else None
    programme, pipes = programme_for(renewal, in_failing_systems(state))
    solution = cheapest = solve_unlimited(programme, thorough)
    if budget is not None:
        solution = solve_within_budget(replace(programme, budget=budget), cheapest, thorough)
    works = _works(state, pipes, solution.schedule, budget or np.inf)
    after = state.with_pipes_of(relay(project, works.pipes))

    below = _below(renewal, after, base)
    short = bool((below["reason"] == "budget").any())
    if short and budget is None:
        raise RuntimeError("the plan failed its check by the full calculation")
    cost, least = programme.price(solution.schedule), programme.price(cheapest.schedule)
    # The money may fall short with p₀ = 1 and yet be enough by the full calculation.
    strained = programme.excess(solution.schedule) > 0
    gap = max(0, cost * (1 + cheapest.gap) / least - 1) if strained and not short else solution.gap
    plan = Plan(
        works=works,
        gap=float(gap),
        budget=budget,
        budget_binds=strained or cost > least * (1 + 1e-9),
        unlimited=_works(state, pipes, cheapest.schedule) if short else None,
        below=below,
        shortfall_proven=short and solution.shortfall_proven,
    )
    return plan, after


def cheapest_works(renewal: Renewal, wanted: Flags) -> Works:
    """What it takes, with no budget, to bring the reachable ones of `wanted` to the norm."""
    programme, pipes = programme_for(renewal, wanted)
    return _works(renewal.state, pipes, solve_unlimited(programme, thorough=False).schedule)


def _works(state: State, pipes: Ints, schedule: Ints, budget: float = np.inf) -> Works:
    laid = schedule != KEPT
    return list_works(
        state, pipes[laid], work_years(state.project.settings)[schedule[laid]], budget
    )


def _below(renewal: Renewal, after: State, base: Reliability) -> pd.DataFrame:
    failing = np.flatnonzero(~after.consumers["probability_ok"])
    table = describe_consumers(after, failing, base).assign(
        probability=after.consumers["probability"].to_numpy()[failing],
        best_probability=renewal.ideal.consumers["probability"].to_numpy()[failing],
        reason=np.where(renewal.reachable[failing], "budget", "pipes"),
    )
    return table.sort_values(["probability", "consumer"], ignore_index=True)
