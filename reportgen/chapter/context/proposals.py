"""The variable behind the prescribed proposals."""

from typing import Any

from reportgen.calc.proposals.summary import RESERVES, Reserves
from reportgen.calc.results import Results
from reportgen.chapter.context.plain import group

_SUPPLIES = [kind for kind in RESERVES if kind != "pumps"]


def proposal_variable(results: Results) -> Any:
    proposals = results.proposals
    pairs = zip(proposals.reserves, results.sources, strict=True)
    return group(
        proposals,
        reserves=[_reserves(own, source.inputs.failures_by_cause) for own, source in pairs],
        valves=[] if proposals.valves is None else proposals.valves,
    )


def _reserves(reserves: Reserves, failures_by_cause: dict[str, int]) -> Any:
    """Each reserve is "absent", "unknown", "planned" or "present"."""
    known = {"absent": reserves.absent, "unknown": reserves.unknown, "planned": reserves.planned}
    states = {
        kind: next((state for state, kinds in known.items() if kind in kinds), "present")
        for kind in RESERVES
    }
    return group(
        states,
        name=reserves.name,
        years=reserves.planned,
        supplies=[states[kind] for kind in _SUPPLIES],
        supply_failures=sum(failures_by_cause.get(kind, 0) for kind in _SUPPLIES),
    )
