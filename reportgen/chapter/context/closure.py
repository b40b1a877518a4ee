"""The variable with each breach before and after the programme, and each system's year."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Sequence
from typing import Any, get_args

from reportgen.calc.planning.closure import BreachResult, Reason, SystemClosure
from reportgen.calc.planning.positions import Position
from reportgen.calc.results import Results
from reportgen.chapter.context.plain import group
from reportgen.chapter.context.work_rows import number_spans

_MOST_ROWS = 32
# If there are over _MOST_ROWS rows, similar breaches are merged: first within a system, then across
# all systems.
_GROUPINGS: tuple[Callable[[BreachResult], Hashable], ...] = (
    lambda one: one.breach.key,
    lambda one: (one.system, one.breach.source, *_likeness(one)),
    lambda one: _likeness(one),
)


def closure_variable(results: Results) -> Any:
    closure, dated = results.plan.closure, results.project.settings.horizon_year is not None
    outcomes, remaining = closure.outcomes, closure.remaining
    for grouping in _GROUPINGS:
        groups = defaultdict(list)
        for outcome in outcomes:
            groups[grouping(outcome)].append(outcome)
        if len(groups) <= _MOST_ROWS:
            break
    systems = {name: _system(name, own, dated, results) for name, own in closure.systems.items()}
    troubled = [system for system in systems.values() if system.case != "sound"]
    years = [system.meets_from for system in troubled]
    future = sum(outcome.future for outcome in outcomes)
    case = "none" if len(remaining) == len(outcomes) else "some" if remaining else "all"
    return group(
        case=case if outcomes else "no_breaches",
        rows=[_row(own) for own in groups.values()],
        grouped=len(groups) < len(outcomes),
        count=len(outcomes),
        present=len(outcomes) - future,
        future=future,
        remaining=len(remaining),
        reasons=_reasons(remaining),
        with_backups=any(outcome.by_backup for outcome in outcomes),
        departures_removed=max(
            0, len(results.departures) - len(results.plan.programme.judgement.departures)
        ),
        systems=systems,
        met_from=max(years) if years and None not in years else None,
        conditional=any(own.conditional and own.outcomes for own in closure.systems.values()),
        scenarios=_scenarios(results),
    )


def _likeness(outcome: BreachResult) -> tuple:
    breach = outcome.breach
    reason = outcome.reason, outcome.by_stations
    return breach.criterion, breach.in_hours, outcome.by_backup, reason, outcome.future


def _reasons(remaining: Sequence[BreachResult]) -> list[Any]:
    """`case` tells stations apart, while `name` keeps to the reasons that firms' templates know."""
    counts = Counter((outcome.reason, _reason_case(outcome)) for outcome in remaining)
    ordered = sorted(counts, key=lambda pair: (get_args(Reason).index(pair[0]), pair[1]))
    return [group(name=name, case=case, count=counts[name, case]) for name, case in ordered]


def _reason_case(outcome: BreachResult) -> str:
    return "stations" if outcome.by_stations else outcome.reason


def _row(outcomes: Sequence[BreachResult]) -> Any:
    """One row of the table. Of several breaches it shows the worst, before and after."""
    first, breach = outcomes[0], outcomes[0].breach
    worst = max if breach.in_hours else min
    valued = [one for one in outcomes if one.breach.value is not None]
    shown = worst(valued, key=lambda one: one.breach.value or 0, default=first).breach
    years = [one.year for one in outcomes]
    form = {"availability": "K", "category": "share", "emergency_supply": "share"}
    form["boiler_out"] = "share"
    criterion = breach.criterion + "_hours" * breach.in_hours
    return group(
        criterion=criterion,
        form="hours" if breach.in_hours else form.get(breach.criterion, "P"),
        object="consumer"
        if breach.consumer
        else "source"
        if breach.source
        else "segment"
        if breach.segment
        else "system",
        name=breach.name,
        id=breach.consumer,
        system=first.system if len({one.system for one in outcomes}) == 1 else "",
        count=len(outcomes),
        future=first.future,
        limit=shown.limit,
        before=shown.value,
        after=worst((one.after for one in outcomes if one.after is not None), default=None),
        by_backup=first.by_backup,
        numbers=number_spans(sorted({number for one in outcomes for number in one.numbers})),
        year=None if None in years else max(year or 0 for year in years),
        reason=first.reason,
        reason_case=_reason_case(first),
    )


def _system(name: str, system: SystemClosure, dated: bool, results: Results) -> Any:
    """What the table of conclusions says of one system. `case` says what settles it and `year_case`
    how its year is known. Both are "sound" where it has no breach in any year."""
    if {outcome.reason for outcome in system.remaining} == {"run_in"}:
        case, year_case = "settled" if system.numbers else "by_itself", "after_horizon"
    elif system.remaining:
        case = "partly" if system.numbers else "unsettled"
        year_case = "never" if dated else "unknown"
    elif system.outcomes or system.numbers:
        case = "settled" if system.numbers else "by_itself"
        year_case = "undated" if not dated else "conditional" if system.conditional else "plain"
    else:
        case = year_case = "sound"
    return group(
        name=name,
        case=case,
        numbers=number_spans(system.numbers),
        kinds=_kinds([results.plan.positions[number - 1] for number in system.numbers]),
        recommended=number_spans(system.recommended),
        meets_from=system.meets_from,
        year_case=year_case,
        reasons=_reasons(system.remaining),
    )


def _kinds(positions: Sequence[Position]) -> list[str]:
    """The kinds of work in these rows, each once. A measure at a source is of the kind "source"."""
    kinds = []
    for position in positions:
        if position.measure:
            kinds.append(position.measure["action"].replace("replace", "relay"))
        kinds += ["station" if work.station else work.kind for work in position.works]
    return list(dict.fromkeys(kinds))


def _scenarios(results: Results) -> Any:
    """How many accidents need urgent action today, and how many with the programme built."""
    if not results.plan.scenarios:
        return None
    today, later = (
        sum(scenario.outcome == "urgent" for scenario in own)
        for own in (results.scenarios, results.plan.scenarios)
    )
    urgent = [s.aftermath for s in results.plan.scenarios if s.aftermath and s.outcome == "urgent"]
    mobile_gcal_h = max((aftermath.mobile_gcal_h for aftermath in urgent), default=0)
    return group(today=today, later=later, mobile_gcal_h=mobile_gcal_h) if today or later else None
