"""Which scenarios deserve their own pages, and the order in which all are numbered."""

from collections.abc import Hashable, Sequence
from dataclasses import replace

from reportgen.calc.scenarios.results import ScenarioResult


def in_order_shown(scenarios: Sequence[ScenarioResult], limit: int) -> list[ScenarioResult]:
    """The detailed ones first, gravest first: the user's, and up to `limit` default ones. Then
    the other notable ones, then the rest.

    Of the defaults that disturb somebody, and differ from those already taken, the gravest of each
    kind is taken first, then the second gravest of each, and so on; failures before passes.
    """
    ranked = sorted((s for s in scenarios if s.aftermath), key=_gravest_first)
    own = [s for s in ranked if s.kind == "user"]
    seen = {_outcome(s) for s in own}
    by_kind: dict[str, list[ScenarioResult]] = {}
    # Of two alike, the one with a known duration tells more.
    for scenario in sorted(ranked, key=lambda s: (s.ok is not False, s.duration_h is None)):
        if scenario.disturbs and _outcome(scenario) not in seen:
            seen.add(_outcome(scenario))
            by_kind.setdefault(scenario.kind, []).append(scenario)
    turns = [(turn, s) for kind in by_kind.values() for turn, s in enumerate(kind)]
    turns.sort(key=lambda pair: (pair[1].ok is not False, pair[0], _gravest_first(pair[1])))
    detailed = sorted(own + [scenario for _, scenario in turns[:limit]], key=_gravest_first)
    numbers = {_outcome(s): n for n, s in enumerate(detailed, 1) if s.disturbs}
    rest = sorted((s for s in scenarios if s not in detailed), key=lambda s: not s.notable)
    return [
        *(replace(s, detailed=True) for s in detailed),
        *(replace(s, same_as=numbers.get(_outcome(s))) for s in rest),
    ]


def _gravest_first(scenario: ScenarioResult) -> tuple[bool, float]:
    assert scenario.aftermath
    lost_gcal_h = scenario.aftermath.demand_gcal_h - scenario.aftermath.delivered_gcal_h
    return scenario.ok is not False, -round(lost_gcal_h, 6)


def _outcome(scenario: ScenarioResult) -> Hashable:
    if scenario.aftermath is None:
        return None
    supply = scenario.aftermath.consumers["supply"].to_numpy().round(2) + 0.0
    return scenario.system_index, scenario.ok, scenario.outdoor_temp, supply.tobytes()
