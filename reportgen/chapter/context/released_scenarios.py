"""Fields of the scenario variables that only edited templates of earlier releases use.

Those releases judged a scenario against the norms of supply, where today it has an outcome.
"""

from typing import Any

import numpy as np

from reportgen.calc.scenarios import Aftermath, ScenarioResult
from reportgen.chapter.context.plain import group, plain, records
from reportgen.chapter.context.scenario_figures import able_to_cool
from reportgen.chapter.context.scenario_steps import NAMED, is_rationed, soonest_first

_WORST = 5
_NOTICEABLE_FLOW_T_H = 0.05


def add_released_fields(variable: Any, scenario: ScenarioResult) -> None:
    """Extends one item of `scenarios` in place."""
    variable.conditions = [entry.condition for entry in scenario.conditions]
    if scenario.stations:
        # Those templates know no stations, and can title any accident of the user's own.
        variable.kind, variable.name = "user", f"Остановка: {variable.station.name}"
    variable.depends_on = list(scenario.depends_on)
    variable.conditional = bool(scenario.conditions)
    if aftermath := scenario.aftermath:
        vars(variable.aftermath).update(plain(_against_norms(aftermath)))
        if variable.detail:
            vars(variable.detail).update(plain(_detail(scenario, aftermath)))


def released_summary(scenarios: list[ScenarioResult]) -> dict[str, Any]:
    """The fields of `scenario_summary` that list scenario numbers by `ok`."""
    numbered = list(enumerate(scenarios, 1))
    conditions: dict[tuple[str, ...], list[int]] = {}
    for number, scenario in numbered:
        if texts := tuple(entry.condition for entry in scenario.conditions):
            conditions.setdefault(texts, []).append(number)
    return {
        "failed": [n for n, s in numbered if s.ok is False],
        "passed": [n for n, s in numbered if s.ok and not s.conditions],
        "conditional": [n for n, s in numbered if s.conditions],
        "conditions": [group(texts=texts, numbers=own) for texts, own in conditions.items()],
    }


def _against_norms(aftermath: Aftermath) -> dict[str, Any]:
    consumers = aftermath.consumers
    first, failing = consumers["category"] == 1, ~consumers["ok"]
    return {
        "failing": failing.sum(),
        "failing_first": (failing & first).sum(),
        "short": (consumers["short"] & ~first).any(),
        "chilled": consumers["chilled"].any(),
        "late": consumers["late"].any(),
        "hours_to_floor": able_to_cool(consumers)["hours_to_floor"].min(),
        "norm": aftermath.norm,
        "norm_supply": aftermath.norm_supply,
    }


def _detail(scenario: ScenarioResult, aftermath: Aftermath) -> dict[str, Any]:
    ranked, pipes = soonest_first(aftermath.consumers), aftermath.segments
    first, duration_h = ranked["category"] == 1, scenario.duration_h or np.inf
    cooling = ranked[~first & (ranked["hours_to_floor"] < duration_h)]
    shift = (pipes["flow_after_t_h"] - pipes["flow_before_t_h"]).abs()
    most_shifted = shift[(shift > _NOTICEABLE_FLOW_T_H) & ~pipes["failed"]].nlargest(1)
    return {
        "worst": records(ranked.head(_WORST)),
        "first_to_cool": able_to_cool(ranked)["name"].iloc[0] if len(ranked) else None,
        "unprotected": ranked["name"][first & ~ranked["backup"]].tolist(),
        "backed": ranked["name"][first & ranked["backup"]].tolist(),
        "cooling": len(cooling),
        "soonest": cooling["name"].head(NAMED).tolist(),
        "soonest_h": cooling["hours_to_floor"].min(),
        "rationed": is_rationed(scenario, aftermath),
        "freezes": aftermath.hours_to_zero < duration_h,
        "opened": pipes["id"][pipes["opened"]].tolist(),
        "links": records(pipes[pipes["opened"]], "upstream downstream"),
        "flows": records(pipes.loc[most_shifted.index]),
    }
