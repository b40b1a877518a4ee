"""The accident scenarios together: their numbers by verdict, and what needs no row of a table."""

from typing import Any

from reportgen.calc.results import Results
from reportgen.calc.scenarios import ScenarioResult
from reportgen.chapter.context.plain import group


def scenario_summary(results: Results) -> Any:
    numbered = list(enumerate(results.scenarios, 1))
    conditions: dict[tuple[str, ...], list[int]] = {}
    for number, scenario in numbered:
        if texts := tuple(entry.condition for entry in scenario.conditions):
            conditions.setdefault(texts, []).append(number)
    return group(
        failed=[n for n, s in numbered if s.ok is False],
        passed=[n for n, s in numbered if s.ok and not s.conditions],
        conditional=[n for n, s in numbered if s.conditions],
        undecided=[n for n, s in numbered if s.ok is None],
        listed=[n for n, s in numbered if s.notable],
        detailed=[n for n, s in numbered if s.detailed],
        harmless=_events([s for _, s in numbered if s.ok and not s.notable], results),
        undecided_events=_events([s for _, s in numbered if s.ok is None], results),
        conditions=[group(texts=texts, numbers=numbers) for texts, numbers in conditions.items()],
        missing=sorted({what for _, s in numbered for what, _ in s.missing}),
        kinds=sorted({s.kind for _, s in numbered}),
        several_systems=len({s.system_index for _, s in numbered}) > 1,
    )


def _events(scenarios: list[ScenarioResult], results: Results) -> list[Any]:
    """Each kind of event with the systems that it was studied in."""
    systems: dict[str, dict[str, None]] = {}
    for scenario in scenarios:
        assert results.network
        name = results.network.systems.at[scenario.system_index, "name"]
        systems.setdefault(scenario.kind, {})[name] = None
    return [group(kind=kind, systems=list(names)) for kind, names in systems.items()]
