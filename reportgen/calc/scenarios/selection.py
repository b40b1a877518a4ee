"""Which scenarios deserve their own pages."""

from collections.abc import Sequence

from reportgen.calc.scenarios.results import ScenarioResult


def detailed_scenarios(scenarios: Sequence[ScenarioResult], limit: int) -> list[int]:
    """Positions of all the user's scenarios and of up to `limit` default ones.

    The gravest of each kind comes first, then the second gravest of each, and so on.
    """
    lost_gcal_h = {
        position: aftermath.demand_gcal_h - aftermath.delivered_gcal_h
        for position, scenario in enumerate(scenarios)
        if (aftermath := scenario.aftermath)
        and (scenario.kind == "user" or aftermath.consumers["disturbed"].any())
    }
    by_kind: dict[str, list[int]] = {}
    for position in sorted(
        lost_gcal_h, key=lambda p: (scenarios[p].ok is not False, -lost_gcal_h[p])
    ):
        by_kind.setdefault(scenarios[position].kind, []).append(position)
    own = by_kind.pop("user", [])
    ranked = sorted((rank, p) for kind in by_kind.values() for rank, p in enumerate(kind))
    return sorted(own + [position for _, position in ranked[:limit]])
