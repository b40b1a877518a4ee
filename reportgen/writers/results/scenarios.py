"""Accident scenarios."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from reportgen.calc.results import Results
from reportgen.calc.scenarios import ScenarioResult
from reportgen.writers.results.frames import Table, pick, rows_of

TITLES: dict[str, tuple[str, str]] = {
    "shut": ("Отключить участки", ""),
    "opened": ("Открыть перемычки", ""),
    "condition": ("При условии, что", ""),
    "same_as": ("Подача та же, что в сценарии", "0"),
}
CODES: dict[str, dict[Any, str]] = {}
# Past this many rows, flows and heads are given only for the scenarios that the chapter details.
_MOST_SCENARIO_ROWS = 20_000


def json_keys(results: Results) -> dict[str, Any]:
    return {"scenarios": scenarios(results) or None}


def sheets(results: Results) -> Iterator[tuple[str, Table]]:
    yield "Сценарии", rows_of(scenarios(results))
    numbers = list(range(1, len(results.scenarios) + 1))
    rows = sum(len(s.aftermath.segments) for s in results.scenarios if s.aftermath)
    if rows > _MOST_SCENARIO_ROWS:
        numbers = [number for number in numbers if results.scenarios[number - 1].detailed]
    parts = {
        "потребители": (
            "consumers",
            "id name category supply required_supply hours_to_floor hours_to_zero end_temp ok",
        ),
        "расходы": ("segments", "id upstream downstream flow_before_t_h flow_after_t_h"),
        "напоры": ("nodes", "system name head_before_m head_after_m"),
    }
    for title, (part, names) in parts.items():
        yield f"Сценарии – {title}", scenario_details(results, numbers, part, names)


def scenarios(results: Results) -> list[dict[str, Any]]:
    if results.network is None:
        return []
    names = results.network.systems["name"]
    return [
        {"scenario": number, "system": names[scenario.system_index]} | _scenario(scenario)
        for number, scenario in enumerate(results.scenarios, 1)
    ]


def _scenario(scenario: ScenarioResult) -> dict[str, Any]:
    row = {
        "kind": scenario.kind,
        "name": scenario.name,
        "failed": "; ".join([*scenario.segments, *(f.source for f in scenario.sources)]),
        "outdoor_temp": scenario.outdoor_temp,
        "duration_h": scenario.duration_h,
        "ok": scenario.ok,
        "depends_on": list(scenario.depends_on) or None,
        "condition": "; ".join(entry.condition for entry in scenario.conditions),
        "same_as": scenario.same_as,
    }
    if (aftermath := scenario.aftermath) is None:
        return row
    pipes = aftermath.segments
    ends = pipes["upstream"] + " – " + pipes["downstream"]
    return row | {
        "shut": "; ".join(ends[pipes["failed"]]),
        "opened": "; ".join(ends[pipes["opened"]]),
        "disturbed": int(aftermath.consumers["disturbed"].sum()),
        "below_norm": int((~aftermath.consumers["ok"]).sum()),
        "min_supply": aftermath.consumers["supply"].min(),
        "required_supply": aftermath.norm_supply,
        "hours_to_floor": aftermath.consumers["hours_to_floor"].min(),
        "hours_to_zero": aftermath.consumers["hours_to_zero"].min(),
    }


def scenario_details(results: Results, numbers: list[int], part: str, names: str) -> Table:
    """One of the aftermath's frames, for these scenarios (counted from 1)."""
    frames = [
        pick(getattr(aftermath, part).assign(scenario=number), f"scenario {names}")
        for number in numbers
        if (aftermath := results.scenarios[number - 1].aftermath)
    ]
    return pd.concat(frames, ignore_index=True) if frames else None
