"""The variable behind the prescribed proposals."""

from typing import Any

from reportgen.calc.doubts import LOSSES_NOT_GIVEN
from reportgen.calc.proposals.neighbours import NEIGHBOUR_M
from reportgen.calc.proposals.summary import RESERVES, Reserves
from reportgen.calc.results import Results
from reportgen.chapter.context.plain import group

_SUPPLIES = [kind for kind in RESERVES if kind != "pumps"]
_STATES = ("absent", "planned", "unknown")


def proposal_variable(results: Results) -> Any:
    proposals = results.plan.proposals
    pairs = zip(proposals.reserves, results.sources, strict=True)
    reserves = [_reserves(own, source.inputs.failures_by_cause) for own, source in pairs]
    needing = [tanks for tanks in proposals.tanks if tanks.needed]
    obstacles = ("", "no_spare", "too_far", "unknown")
    return group(
        proposals,
        reserves=reserves,
        supplies={state: [r for r in reserves if state in r.supplies] for state in _STATES},
        pumps={state: [r for r in reserves if r.pumps == state] for state in _STATES},
        boilers=_boilers(results),
        joint=_joint(results),
        donors={o: [x for x in proposals.neighbours if x.obstacle == o] for o in obstacles},
        neighbour_m=NEIGHBOUR_M,
        storage=group(
            needing=needing,
            lacking=[tanks for tanks in needing if tanks.lacking],
            enough=[tanks for tanks in needing if tanks.lacking == 0],
            unsized=[tanks for tanks in needing if tanks.lacking is None],
            unsure=[tanks for tanks in proposals.tanks if tanks.needed is None],
        ),
        emergency=_emergency(results),
        valves=[
            group(
                work,
                id=work.segment,
                valve_spacing_m=work.before,
                spacing_m=work.after,
                extra_valves=work.amount,
            )
            for work in results.plan.programme.of_kind("valves")
        ],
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


def _boilers(results: Results) -> Any:
    """The sources by what the failure of their largest boiler does."""
    after = {source.inputs.id: source.found.deficit for source in results.plan.planned_sources}
    found: dict[str, list[Any]] = {"short": [], "cured": [], "enough": [], "undecided": []}
    for source in (source for source in results.sources if not source.standby):
        deficit, later = source.found.deficit, after.get(source.inputs.id)
        if deficit is None:
            state = "undecided"
        else:
            state = "short" if (later or 0) > 0 else "cured" if deficit > 0 else "enough"
        lossless = any(entry.kind == LOSSES_NOT_GIVEN.kind for entry in source.assumptions)
        conditional = lossless or bool(source.conditions)
        found[state].append(group(name=source.inputs.name, conditional=conditional))
    return group(found, conditional=any(source.conditional for source in found["enough"]))


def _joint(results: Results) -> Any:
    """The systems with several sources, and what happens there when one of them stops."""
    systems = [] if results.network is None else results.network.systems.to_dict("records")
    stops = [scenario for scenario in results.scenarios if scenario.kind == "source"]
    failed = [scenario for scenario in stops if scenario.ok is False]
    limited = [bool(stop.aftermath and stop.aftermath.capacity_limited) for stop in failed]
    return group(
        systems=[group(name=system["name"]) for system in systems if system["sources"] > 1],
        separate=not systems or any(system["sources"] == 1 for system in systems),
        checked=len(stops),
        failed=len(failed),
        doubtful=any(stop.ok is None or stop.conditions for stop in stops),
        by_capacity=any(limited),
        by_pipes=not all(limited),
    )


def _emergency(results: Results) -> Any:
    programme, development = results.plan.programme, results.plan.development
    remedies = programme.remedies
    by_head = [r for r in remedies if any(work.kind == "head" for work in r.works)]
    left = sum(r.failing_after_enlarging for r in remedies if r not in by_head)
    return group(
        failing=sum(remedy.failing for remedy in remedies),
        left=development.planned["below_emergency"].iloc[-1] if development else left,
        unfunded=any(work.cause == "emergency" for work in programme.unfunded),
        capacity_limited=any(remedy.capacity_limited for remedy in remedies),
        head_instead=[
            group(system=r.system, extra_head_m=r.extra_head_m, head_m=r.head_m)
            for r in remedies
            if r.extra_head_m and r not in by_head
        ],
    )
