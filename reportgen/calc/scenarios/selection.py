"""Which scenarios matter most: those that get pages of their own, and each operator's two."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace

from reportgen.calc.scenarios.results import OUTCOMES, ScenarioResult


@dataclass(frozen=True)
class OperatorAccidents:
    """The numbers (from 1) of an operator's most probable and most dangerous default scenarios.

    most_probable: None if no scenario has a known frequency above zero.
    unrated: how many of the scenarios compared have no known frequency.
    """

    operator: str
    most_probable: int | None
    most_dangerous: int
    unrated: int


def operator_accidents(scenarios: Sequence[ScenarioResult]) -> list[OperatorAccidents]:
    """Compares each operator's default scenarios that disturb somebody. An operator that has none
    is left out."""
    by_operator: dict[str, dict[int, ScenarioResult]] = {}
    for number, scenario in enumerate(scenarios, 1):
        if scenario.kind != "user" and scenario.disturbs:
            for operator in scenario.operators:
                by_operator.setdefault(operator, {})[number] = scenario
    named_first = sorted(by_operator, key=lambda name: (not name, name))
    return [_compared(operator, by_operator[operator]) for operator in named_first]


def _compared(operator: str, numbered: dict[int, ScenarioResult]) -> OperatorAccidents:
    rated = {number: s.frequency for number, s in numbered.items() if s.frequency}
    return OperatorAccidents(
        operator,
        most_probable=max(rated, key=rated.__getitem__, default=None),
        most_dangerous=min(numbered, key=lambda number: _gravest_first(numbered[number])),
        unrated=sum(scenario.frequency is None for scenario in numbered.values()),
    )


def in_order_shown(scenarios: Sequence[ScenarioResult], limit: int) -> list[ScenarioResult]:
    """Marks the user's scenarios and up to `limit` default ones as detailed, and puts them first,
    the gravest leading. The other notable ones follow, and then the rest.

    A default scenario is detailed only if it disturbs somebody and differs from those already
    taken. Urgent ones go before tolerable ones. Within each, the gravest of every kind is taken
    first, then the second gravest of every kind, and so on.
    """
    ranked = sorted((s for s in scenarios if s.aftermath), key=_gravest_first)
    own = [s for s in ranked if s.kind == "user"]
    seen = {_consequences(s) for s in own}
    by_kind: dict[str, list[ScenarioResult]] = {}
    # Of two alike, the one with a known duration tells more.
    for scenario in sorted(ranked, key=lambda s: (s.outcome != "urgent", s.duration_h is None)):
        if scenario.disturbs and _consequences(scenario) not in seen:
            seen.add(_consequences(scenario))
            by_kind.setdefault(scenario.kind, []).append(scenario)
    turns = [(turn, s) for kind in by_kind.values() for turn, s in enumerate(kind)]
    turns.sort(key=lambda pair: (pair[1].outcome != "urgent", pair[0], _gravest_first(pair[1])))
    detailed = sorted(own + [scenario for _, scenario in turns[:limit]], key=_gravest_first)
    numbers = {_consequences(s): n for n, s in enumerate(detailed, 1) if s.disturbs}
    rest = sorted((s for s in scenarios if s not in detailed), key=lambda s: not s.notable)
    return [
        *(replace(s, detailed=True) for s in detailed),
        *(replace(s, same_as=numbers.get(_consequences(s))) for s in rest),
    ]


def _gravest_first(scenario: ScenarioResult) -> tuple[int, float, float]:
    """A sort key: by outcome, then by the mobile capacity needed, then by the heat lost."""
    aftermath = scenario.aftermath
    assert aftermath
    assert scenario.outcome
    lost_gcal_h = aftermath.demand_gcal_h - aftermath.delivered_gcal_h
    gravity = OUTCOMES.index(scenario.outcome)
    return -gravity, -round(aftermath.mobile_gcal_h, 6), -round(lost_gcal_h, 6)


def _consequences(scenario: ScenarioResult) -> Hashable:
    """A value that is equal for two scenarios with the same outcome and supply."""
    if scenario.aftermath is None:
        return None
    supply = scenario.aftermath.consumers["supply"].to_numpy().round(2) + 0.0
    return scenario.system_index, scenario.outcome, scenario.outdoor_temp, supply.tobytes()
