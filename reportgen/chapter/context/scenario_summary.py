"""The `scenario_summary` variable: the scenarios taken together, and who must be saved first."""

from typing import Any

import pandas as pd

from reportgen.calc.results import Results
from reportgen.calc.scenarios import ScenarioResult, operator_accidents
from reportgen.calc.scenarios.results import OUTCOMES
from reportgen.calc.scenarios.social import social_consumers
from reportgen.calc.sources.hot_water import can_shed_hot_water
from reportgen.chapter.context.plain import group, records
from reportgen.chapter.context.scenarios import location

# A longer list of socially significant consumers is given in full only in the workbook.
_MOST_SOCIAL_ROWS = 60


def scenario_summary(results: Results) -> Any:
    """Sum up the scenarios: their numbers (from 1) by outcome, and the groups that the text
    names."""
    scenarios = results.scenarios
    numbered = list(enumerate(scenarios, 1))
    caveats: dict[tuple[str, ...], list[int]] = {}
    for number, scenario in numbered:
        if texts := tuple(entry.condition for entry in scenario.caveats):
            caveats.setdefault(texts, []).append(number)
    by_outcome = {name: [n for n, s in numbered if s.outcome == name] for name in OUTCOMES[::-1]}
    return group(
        by_outcome,
        outcomes=[group(outcome=name, count=len(own)) for name, own in by_outcome.items() if own],
        undecided=[n for n, s in numbered if s.outcome is None],
        listed=[n for n, s in numbered if s.notable],
        detailed=[n for n, s in numbered if s.detailed],
        harmless=_events([s for s in scenarios if s.outcome and not s.notable], results),
        undecided_events=_events([s for s in scenarios if s.outcome is None], results),
        caveats=[group(texts=texts, numbers=numbers) for texts, numbers in caveats.items()],
        missing=sorted({what for s in scenarios for what, _ in s.missing}),
        shedding=[n for n, s in numbered if s.aftermath and s.aftermath.sheds_hot_water],
        hot_water=_hot_water(results),
        kinds=sorted({s.kind for s in scenarios}),
        several_systems=len({s.system_index for s in scenarios}) > 1,
        urgency=_urgency(scenarios),
        with_programme=bool(results.plan.scenarios),
        operators=operator_accidents(scenarios),
        social=_social(results),
    )


def _hot_water(results: Results) -> str:
    """Say whether hot water is shut off in an accident at "all" sources, at "some" or at "none"."""
    sources = [] if results.network is None else results.network.sources.to_dict("records")
    shed = [can_shed_hot_water(source) for source in sources]
    return "all" if all(shed) else "some" if any(shed) else "none"


def _urgency(scenarios: list[ScenarioResult]) -> Any:
    """Sum up what the urgent scenarios require, or return None if there are none.

    `hours` is the least time to cool among buildings outside the first category. `first_category`
    means that a building of that category needs heat at once.
    """
    urgent = [s.aftermath for s in scenarios if s.aftermath and s.outcome == "urgent"]
    if not urgent:
        return None
    at_risk = pd.concat(one.consumers[one.consumers["at_risk"]] for one in urgent)
    first = at_risk["category"] == 1
    return group(
        hours=at_risk["hours_to_floor"][~first].min(),
        first_category=first.any(),
        mobile_gcal_h=max(one.mobile_gcal_h for one in urgent),
    )


def _social(results: Results) -> Any:
    social = social_consumers(results.survey, results.network, results.project.climate.design_temp)
    names = "name system_name category backup bound hours_to_floor"
    return group(
        count=len(social),
        rows=records(
            social.head(_MOST_SOCIAL_ROWS), f"{names} longest_interruption_h longest_reduction_h"
        ),
        suggested=social["suggested"].sum(),
        timed=social["longest_interruption_h"].notna().any(),
        any_reduced=social["longest_reduction_h"].notna().any(),
        any_backup=social["backup"].any(),
        several_systems=len(results.survey.systems) > 1,
    )


def _events(scenarios: list[ScenarioResult], results: Results) -> list[Any]:
    """Each kind of event with the systems that it was studied in."""
    systems: dict[str, dict[str, None]] = {}
    for scenario in scenarios:
        assert results.network
        name = results.network.systems.at[scenario.system_index, "name"]
        systems.setdefault(scenario.kind, {})[name] = None
    return [location(kind, list(names), results) for kind, names in systems.items()]
