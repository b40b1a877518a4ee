"""Fields of the scenario variables that only edited templates of earlier releases use.

Those releases judged a scenario against the norms of supply, where today it has an outcome.
"""

from typing import Any

import numpy as np

from reportgen.calc.results import Results
from reportgen.calc.scenarios import Aftermath, ScenarioResult
from reportgen.chapter.context.plain import group, records
from reportgen.chapter.context.scenario_figures import able_to_cool
from reportgen.chapter.context.scenario_steps import NAMED, is_rationed, soonest_first

_WORST = 5
_NOTICEABLE_FLOW_T_H = 0.05


def released_scenario_variables(variables: dict[str, Any], results: Results) -> dict[str, Any]:
    pairs = zip(variables["scenarios"], results.scenarios, strict=True)
    summary = variables["scenario_summary"]
    return {
        "scenarios": [_scenario(variable, scenario) for variable, scenario in pairs],
        "scenario_summary": group(
            summary,
            **_numbers_by_ok(results.scenarios),
            harmless=list(map(_with_known_kind, summary.harmless)),
            undecided_events=list(map(_with_known_kind, summary.undecided_events)),
        ),
    }


def _with_known_kind(variable: Any) -> Any:
    """Present a station's stop as the user's own scenario: released templates have no stations."""
    return group(variable, kind="user") if variable.kind == "station" else variable


def _scenario(variable: Any, scenario: ScenarioResult) -> Any:
    aftermath, station = scenario.aftermath, variable.station
    return group(
        _with_known_kind(variable),
        name=f"Остановка: {station.name}" if station else variable.name,
        conditions=[entry.condition for entry in scenario.conditions],
        depends_on=scenario.depends_on,
        conditional=bool(scenario.conditions),
        aftermath=aftermath and group(variable.aftermath, **_against_norms(aftermath)),
        detail=aftermath
        and variable.detail
        and group(variable.detail, **_detail(scenario, aftermath)),
    )


def _numbers_by_ok(scenarios: list[ScenarioResult]) -> dict[str, Any]:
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
