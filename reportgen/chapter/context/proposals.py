"""The variable behind the prescribed proposals."""

from typing import Any

from reportgen.calc.proposals.summary import RESERVES, Reserves
from reportgen.calc.results import Results
from reportgen.calc.verdicts import PASS
from reportgen.chapter.context.plain import group, records

_SUPPLIES = [kind for kind in RESERVES if kind != "pumps"]
_STATES = ("absent", "planned", "unknown")


def proposal_variable(results: Results) -> Any:
    proposals = results.plan.proposals
    reserves = [_reserves(own) for own in proposals.reserves]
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
        storage=group(
            needing=needing,
            lacking=[tanks for tanks in needing if tanks.lacking],
            enough=[tanks for tanks in needing if tanks.lacking == 0],
            unsized=[tanks for tanks in needing if tanks.lacking is None],
            unsure=[tanks for tanks in proposals.tanks if tanks.needed is None],
        ),
        of_municipality=_of_municipality(results.project.settings.municipality.lower()),
        lines=_lines(results),
        emergency=_emergency(results),
        unknown_stations=_stations_to_ask_about(results),
    )


def _stations_to_ask_about(results: Results) -> list[Any]:
    """The pump stations of which it is not known whether they have a reserve pump."""
    if results.network is None:
        return []
    stations = results.network.stations
    return records(
        stations[(stations["kind"] == "pump") & stations["reserve_pumps"].isna()], "name"
    )


def _of_municipality(name: str) -> str:
    """The kind of municipality in the genitive, which ends a prescribed heading."""
    if "поселение" in name:
        return "поселения"
    if "муниципальный округ" in name:
        return "муниципального округа"
    is_district = "район" in name and "городской округ" not in name
    return "муниципального района" if is_district else "городского округа"


def _reserves(reserves: Reserves) -> Any:
    """The state of a source's reserves. Each reserve is "absent", "unknown", "planned" or
    "present"."""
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
    )


def _boilers(results: Results) -> Any:
    """The sources by what the failure of their largest boiler does."""
    after = {source.inputs.id: source.verdict.boiler_out for source in results.plan.planned_sources}
    found: dict[str, list[Any]] = {"short": [], "cured": [], "enough": [], "undecided": []}
    for source in (source for source in results.sources if not source.standby):
        today, later = source.verdict.boiler_out, after[source.inputs.id]
        if today.deficit or later.deficit:
            state = "short" if later.deficit else "cured"
        else:
            state = "undecided" if today.supply is None else "enough"
        conditional = bool(source.verdict.boiler_conditions)
        found[state].append(group(name=source.inputs.name, conditional=conditional))
    conditional = any(source.conditional for source in found["enough"])
    case = next((state for state in ("short", "cured", "enough") if found[state]), "undecided")
    if case == "enough":
        case = "conditional" if conditional else "partly" if found["undecided"] else "enough"
    return group(found, conditional=conditional, case=case)


def _joint(results: Results) -> Any:
    """The systems with several sources, and what happens there when one of them stops."""
    systems = [] if results.network is None else results.network.systems.to_dict("records")
    stops = [scenario for scenario in results.scenarios if scenario.kind == "source"]
    stops = [stop for stop in stops if systems[stop.system_index]["sources"] > 1]
    failed = [scenario for scenario in stops if scenario.outcome == "urgent"]
    limited = [bool(stop.aftermath and stop.aftermath.capacity_limited) for stop in failed]
    doubtful = any(stop.outcome is None or stop.conditions for stop in stops)
    limit = "pipes" if not any(limited) else "capacity" if all(limited) else "both"
    return group(
        case="failed" if failed else "doubtful" if doubtful else "enough" if stops else "none",
        limit=limit,
        systems=[group(name=system["name"]) for system in systems if system["sources"] > 1],
        separate=not systems or any(system["sources"] == 1 for system in systems),
        checked=len(stops),
        failed=len(failed),
        doubtful=doubtful,
    )


def _lines(results: Results) -> str:
    """Choose the sentence on whether links and twins are needed for the norm of P."""
    plan, survey = results.plan, results.survey
    reasons = {o.reason for o in plan.closure.remaining if o.breach.criterion == "probability"}
    if results.reliability is None:
        return "no_scheme"
    if any(w.kind in ("link", "twin") and w.cause != "emergency" for w in plan.programme.works):
        return "proposed"
    if plan.advice and plan.advice.redundancy:
        return "no_horizon"
    if reason := next((own for own in ("budget", "no_remedy") if own in reasons), None):
        return reason
    if plan.programme.of_kind("relay") or (plan.advice and plan.advice.relaying):
        return "relaying"
    is_whole = len(survey.consumers) == len(results.reliability.consumers)
    return (
        "not_needed" if is_whole and (survey.consumers["verdict"] == PASS).all() else "no_grounds"
    )


def _emergency(results: Results) -> Any:
    plan = results.plan
    remedies = plan.remedies
    by_head = [r for r in remedies if r.works and all(work.kind == "head" for work in r.works)]
    remaining = [o for o in plan.closure.remaining if o.breach.criterion == "emergency_supply"]
    unfunded = sum(outcome.reason == "budget" for outcome in remaining)
    kinds = {work.kind for remedy in remedies for work in remedy.works}
    return group(
        failing=sum(len(remedy.failures) for remedy in remedies),
        kinds=[kind for kind in ("twin", "link", "enlarge", "head") if kind in kinds],
        unmended=sum(remedy.left for remedy in remedies),
        unfunded=unfunded,
        capacity_limited=any(remedy.capacity_limited for remedy in remedies),
        head_instead=[
            group(system=r.system, extra_head_m=r.extra_head_m, head_m=r.head_m)
            for r in remedies
            if r.extra_head_m and r not in by_head
        ],
    )
