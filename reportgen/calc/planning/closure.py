"""Reassesses the project with the programme built, to find which breaches remain and why."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import MAXYEAR
from typing import Literal, get_args

import pandas as pd

from reportgen.calc.arrays import known
from reportgen.calc.conclusions import CRITERIA, Breach, Judgement
from reportgen.calc.norms import DISTURBED_BELOW, SECOND_CATEGORY_LIMIT_H
from reportgen.calc.planning.forecast import Forecast, consumer_reasons
from reportgen.calc.planning.future import Future, Key
from reportgen.calc.planning.needs import norm_limits
from reportgen.calc.planning.places import Places, rows_by_object
from reportgen.calc.planning.positions import Position
from reportgen.calc.planning.programme import Programme
from reportgen.calc.verdicts import PASS
from reportgen.calc.whatif.ageing import Ageing
from reportgen.calc.whatif.works import PIPE_KINDS, Kind

# "run_in": it lasts only while new pipes run in. "budget": the whole programme would remove it.
# "no_horizon": pipes are not chosen without one. "too_long": the network is too long for K.
# "stricter_norm": only the whole system fails, by a norm that the project has raised.
# "no_remedy": nothing that can be built was found.
Reason = Literal["", "run_in", "budget", "no_horizon", "too_long", "stricter_norm", "no_remedy"]


@dataclass(frozen=True)
class BreachResult:
    """What the programme does to one breach.

    system: the system's name today; a link may change it.
    future: the breach does not exist today, but ageing would bring it by the horizon.
    after: the criterion's value at the horizon.
    by_backup: the consumer passes thanks to a local backup, whatever that value is.
    year: the first year without the breach.
    reason: why the breach remains; "" if it is removed.
    numbers: the rows of the first queue that address it.
    by_stations: no remedy was found because the stops of stations alone break the norm.
    """

    breach: Breach
    system: str
    future: bool
    after: float | None
    by_backup: bool
    year: int | None
    reason: Reason
    numbers: tuple[int, ...]
    by_stations: bool = False


@dataclass(frozen=True)
class SystemClosure:
    """What the programme does for one system.

    numbers: its rows in the first queue, including the user's measures.
    recommended: its rows among the recommended works.
    meets_from: the year from which it has no breach up to the horizon, or the base year if it never
        has one. None if a breach remains, or if the works have no years.
    conditional: with the works built, its pass still depends on a doubt or on missing data.
    outcomes: one for each of its breaches.
    """

    numbers: tuple[int, ...]
    recommended: tuple[int, ...]
    meets_from: int | None
    conditional: bool
    outcomes: tuple[BreachResult, ...]

    @property
    def remaining(self) -> tuple[BreachResult, ...]:
        return tuple(outcome for outcome in self.outcomes if outcome.reason)


@dataclass(frozen=True)
class Closure:
    """The outcome of every breach, also grouped by the systems' present names."""

    outcomes: list[BreachResult]
    systems: dict[str, SystemClosure]

    @property
    def remaining(self) -> list[BreachResult]:
        return [outcome for outcome in self.outcomes if outcome.reason]


def close(
    programme: Programme, positions: Sequence[Position], planned: Forecast, without: Forecast
) -> Closure:
    future, final = programme.future, programme.judgement
    today, dated = future.today, future.project.settings.horizon_year is not None
    breaches = {breach.key: breach for breach in today.breaches}
    present = set(breaches)
    coming = {key for key, year in without.last_failing.items() if year == future.last_year}
    breaches |= {breach.key: breach for breach in _brought_by_ageing(future, coming - present)}
    left = {breach.key: breach for breach in final.breaches}
    stopped = _left_by_stations(programme, left)
    places, reasons = Places(today), _reasons(programme, left, stopped)
    stopped |= _wholes_left_by_stations(left, reasons, stopped)
    parts = places.parts_of(final)
    left = {key: b for b in left.values() for key in _keys_today(b, parts[b.system_row], present)}
    whole_after = {name: w.probability for w in final.whole_systems for name in parts[w.system_row]}
    values, backed = _values(final), _backed(final)
    rows = rows_by_object(programme, positions)
    last_failing: dict[str, int] = {}
    for key, year in planned.last_failing.items():
        if (system := places.system_of(key)) is not None:
            last_failing[system] = max(year, last_failing.get(system, year))

    located = [(position, set(places.of(position, programme))) for position in positions]
    year_of = {position.number: position.year or 0 for position in positions}

    def numbers_for(breach: Breach, system: str, gone: int | None) -> tuple[int, ...]:
        """The rows that address this breach and are built by the year `gone`. If no row serves its
        object, use the rows of its system.
        """
        own = [n for n in sorted(rows.get(_object(breach), ())) if year_of[n] <= (gone or MAXYEAR)]
        if breach.criterion == "category":
            own = [n for n in own if any(w.cause == "category" for w in positions[n - 1].works)]
        if own or not (gone or breach.criterion == "whole_system"):
            return tuple(own)
        kinds = (*PIPE_KINDS, "valves") if breach.consumer else get_args(Kind)
        return tuple(
            position.number
            for position, systems in located
            if system in systems
            and not position.recommended
            and year_of[position.number] <= (gone or MAXYEAR)
            and position.works[0].kind in kinds
        )

    def outcome(key: Key, breach: Breach) -> BreachResult:
        system = places.system_of(key) or breach.system
        if system not in rank:
            system = (parts[breach.system_row] or names)[0]
        whole = breach.criterion == "whole_system"
        last = last_failing.get(system) if whole else planned.last_failing.get(key)
        gone = None if last is None or key in left or not dated else last + 1
        after = whole_after.get(system) if whole else values.get((*key, breach.in_hours))
        return BreachResult(
            breach,
            system,
            future=key not in present,
            after=left[key].value if key in left else after,
            by_backup=breach.consumer in backed,
            year=gone,
            reason=reasons[left[key].key] if key in left else "",
            numbers=numbers_for(breach, system, gone),
            by_stations=key in left and left[key].key in stopped,
        )

    names = [] if today.survey.systems.empty else today.survey.systems["name"].tolist()
    rank = {name: n for n, name in enumerate([*names, *CRITERIA])}
    outcomes = [outcome(key, breach) for key, breach in (left | breaches).items()]
    outcomes.sort(key=lambda one: (rank[one.system], rank[one.breach.criterion]))
    concluded = zip(parts, final.conclusions, strict=True)
    systems, doubted = {}, {name for own, one in concluded if one.overall != PASS for name in own}
    for name in names:
        own = tuple(one for one in outcomes if one.system == name)
        numbers = {n for one in own for n in one.numbers}
        numbers |= {p.number for p, at in located if name in at and p.works and not p.recommended}
        settled = not any(one.reason for one in own) and (dated or not own)
        year = last_failing[name] + 1 if name in last_failing else future.project.settings.base_year
        systems[name] = SystemClosure(
            numbers=tuple(sorted(numbers)),
            recommended=tuple(p.number for p, at in located if name in at and p.recommended),
            meets_from=year if settled else None,
            conditional=name in doubted,
            outcomes=own,
        )
    return Closure(outcomes, systems)


def _keys_today(breach: Breach, parts: list[str], present: set[Key]) -> list[Key]:
    """The keys by which a remaining breach is known today. Where linked systems fail as a whole,
    the breach remains for each of the `parts` that has it now, or else is new to the first."""
    if breach.criterion != "whole_system":
        return [breach.key]
    keys: list[Key] = [(breach.criterion, name) for name in parts]
    return [key for key in keys if key in present] or keys[:1]


def _brought_by_ageing(future: Future, keys: set[Key]) -> Iterator[Breach]:
    """The breaches with these keys, as ageing brings them by the horizon. Ageing changes only P and
    K, so only their breaches can be new."""
    if not keys or future.timeline is None:
        return
    base, norms = future.timeline.base, future.project.settings.norms
    aged = base.with_flow(Ageing(base).actual(future.last_year))
    # The survey begins with the state's consumers, in their order.
    consumers = future.today.survey.consumers.head(len(base.consumers))
    ids = consumers["id"].tolist()
    for criterion, limit in (
        ("probability", norms.network_probability),
        ("availability", norms.availability),
    ):
        rows = [row for row, id in enumerate(ids) if (criterion, id) in keys]
        for row in sorted(rows, key=aged[criterion].__getitem__):
            one = consumers.iloc[row]
            yield Breach(
                *(criterion, int(one["system_row"]), one["system_name"], one["name"]),
                value=float(aged[criterion][row]),
                limit=limit,
                consumer=one["id"],
                load_gcal_h=known(one["load_gcal_h"]),
            )


def _object(breach: Breach) -> tuple[str, str]:
    kind = "consumer" if breach.consumer else "source" if breach.source else "segment"
    return kind, breach.key[1]


def _left_by_stations(programme: Programme, left: Mapping[Key, Breach]) -> set[Key]:
    """The breaches that the stops of stations would cause even if no pipe ever failed, and that
    neither more money nor a horizon would remove."""
    if not left or programme.timeline is None or not programme.final.station_sums.any():
        return set()
    state = programme.at_horizon(programme.unlimited_works)
    assert state.network is not None
    stations, stops = state.network.stations, state.network.station_effects
    reserved = stations["reserve_pumps"].eq(True) & stations["reserve_power"].eq(True)
    if (
        programme.future.project.settings.horizon_year is None
        and not reserved[stops.flow > 0].all()
    ):
        return set()
    risk, downtime = norm_limits(state)
    over = {
        "probability": stops.risk > risk,
        "availability": stops.downtime > downtime,
        "category": stops.longest_repair_h > SECOND_CATEGORY_LIMIT_H,
    }
    ids = state.network.consumers["id"].to_numpy(object)
    return left.keys() & {(name, id) for name, flags in over.items() for id in ids[flags]}


def _wholes_left_by_stations(
    left: Mapping[Key, Breach], reasons: Mapping[Key, Reason], stopped: set[Key]
) -> set[Key]:
    """The breaches of whole systems in which stations are all that has no remedy."""
    wholes = {key for key, breach in left.items() if breach.criterion == "whole_system"}
    others = {
        left[key].system for key in left.keys() - wholes - stopped if reasons[key] == "no_remedy"
    }
    systems = {left[key].system for key in stopped} - others
    return {key for key in wholes if left[key].system in systems}


def _reasons(
    programme: Programme, left: Mapping[Key, Breach], stopped: set[Key]
) -> dict[Key, Reason]:
    of_consumers: dict[str, Reason] = {}
    dated = programme.future.project.settings.horizon_year is not None
    if dated and programme.timeline is not None and any(b.consumer for b in left.values()):
        ids = programme.final.consumers["id"].tolist()
        of_consumers = dict(zip(ids, consumer_reasons(programme).tolist(), strict=True))
    stubborn = left.keys()
    if programme.unlimited and any(not breach.consumer for breach in left.values()):
        stubborn = {
            b.key: b for b in programme.future.judged(programme.unlimited_works).breaches
        }.keys()

    def reason(breach: Breach) -> Reason:
        if breach.key in stopped:
            return "no_remedy"
        if breach.criterion in ("probability", "availability") and not dated:
            return "no_horizon"
        if breach.consumer:
            return of_consumers.get(breach.consumer) or "no_remedy"
        return "no_remedy" if breach.key in stubborn else "budget"

    found = {key: reason(breach) for key, breach in left.items()}
    # The whole system fails for the reason that its parts do.
    for key, breach in left.items():
        if breach.criterion == "whole_system":
            parts = [found[k] for k, b in left.items() if b.system == breach.system and k != key]
            found[key] = max(parts, key=get_args(Reason).index, default="stricter_norm")
    return found


def _values(final: Judgement) -> dict[tuple[str, str, bool], float | None]:
    """Each criterion's value for each object, keyed by (criterion, id, `Breach.in_hours`)."""
    found: dict[tuple[str, str, bool], float | None] = {}

    def add(criterion: str, table: pd.DataFrame | None, column: str, hours: bool = False) -> None:
        if table is not None and column in table:
            pairs = zip(table["id"].tolist(), table[column].astype(float).tolist(), strict=True)
            found.update({(criterion, id, hours): known(value) for id, value in pairs})

    consumers = final.survey.consumers
    add("probability", consumers, "probability")
    add("availability", consumers, "availability")
    add("category", consumers, "min_supply")
    add("category", consumers, "longest_repair_h", hours=True)
    add("emergency_supply", final.survey.pipes, "emergency_supply")
    for source in final.sources:
        id, verdict = source.inputs.id, source.verdict
        full = (verdict.boiler_out.supply or 0) >= DISTURBED_BELOW
        found["boiler_out", id, False] = verdict.boiler_out.supply
        found["boiler_out", id, True] = 0.0 if full else source.inputs.repair_h
        found["source_probability", id, False] = verdict.probability.value
    return found


def _backed(final: Judgement) -> set[str]:
    consumers = final.survey.consumers
    return set(consumers["id"][consumers["backup"]]) - {""}
