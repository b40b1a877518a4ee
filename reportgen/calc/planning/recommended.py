"""Works that remove no breach: for the design rules, for pipes that keep failing, and for the
grade of a source. They are chosen on the project as the first queue leaves it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import cast

import pandas as pd

from reportgen.calc.arrays import known
from reportgen.calc.conclusions import Judgement
from reportgen.calc.doubts import LOG_RATE
from reportgen.calc.network.spacing import sparse_stretches
from reportgen.calc.planning.effects import disturbed_by
from reportgen.calc.planning.emergency import EmergencyRemedy, emergency_remedies
from reportgen.calc.planning.emergency_norm import breaching_pipes
from reportgen.calc.planning.programme import Programme
from reportgen.calc.planning.repeated import repeated_failures
from reportgen.calc.planning.source_remedies import source_work
from reportgen.calc.sources.assessment import SourceResult
from reportgen.calc.sources.measures import SourceKind, SourceWork
from reportgen.calc.whatif import State, Work, pipe_works
from reportgen.calc.whatif.prices import cost_rub
from reportgen.calc.whatif.works import Cause, priced
from reportgen.model.project import Project


def recommend(programme: Programme) -> tuple[list[Work], list[EmergencyRemedy]]:
    judgement, works, remedies = programme.judgement, [], []
    if programme.timeline is not None:
        state = programme.final
        remedies = emergency_remedies(state, binding_only=False, tolerated=breaching_pipes(state))
        works = [_at_extra_cost(work, state) for remedy in remedies for work in remedy.works]
        enlarged = {work.segment for work in works if work.kind == "enlarge"}
        others = [
            *_relaying(programme, enlarged),
            *_valves(state, programme.timeline.base.pipe_ids),
            *_at_stations(judgement, state),
        ]
        works += [_with_served(work, state) for work in others]
    # What the budget did not reach is already listed, as a work of the first queue.
    waiting = {(work.kind, work.source, work.station, work.segment) for work in programme.unfunded}
    for source in judgement.sources:
        works += _at_source(source, judgement, programme)
    return [w for w in works if (w.kind, w.source, w.station, w.segment) not in waiting], remedies


def _at_extra_cost(work: Work, state: State) -> Work:
    """The work at what it adds to the first queue's cost. A pipe that the first queue lays anyway
    is made wider for the difference in price."""
    if work.cost_rub is None or not widens_new_pipe(work, state.project):
        return work
    as_planned = cost_rub(state.segments[state.pipe_ids == work.segment], state.project.prices)[0]
    return replace(work, cost_rub=max(0.0, work.cost_rub - float(as_planned)))


def widens_new_pipe(work: Work, project: Project) -> bool:
    return work.kind == "enlarge" and (work.laid or 0) > project.settings.base_year


def _relaying(programme: Programme, enlarged: set[str]) -> list[Work]:
    """The relaying of pipes that failed repeatedly on the way to a consumer whose pass the log puts
    in doubt."""
    future, state = programme.future, programme.final
    consumers = future.today.survey.consumers
    doubted = consumers["id"][[LOG_RATE.kind in kinds for kinds in consumers["depends_on"]]]
    if doubted.empty:
        return []
    exposing = state.weighed_hours(state.consumers["id"].isin(doubted).to_numpy(float)) > 0
    failures = repeated_failures(state)
    chosen = exposing & (failures > 0) & ~state.pipe_ids.isin(enlarged)
    works = pipe_works("relay", state.segments[chosen], future.project.prices)
    return [
        replace(work, cause="repeated_failures", amount=count, doubtful=False)
        for work, count in zip(works, failures[chosen].tolist(), strict=True)
    ]


def _valves(state: State, existing: pd.Index) -> Iterator[Work]:
    """Valves for each existing line whose valves are too far apart. A new line is built with the
    valves that it needs."""
    for line in sparse_stretches(state.network, state.paths):
        if not existing.isin(line.segments).any():
            continue
        work = Work(
            "valves",
            "spacing",
            system=line.system,
            to_system=line.system,
            segment=line.segments[0],
            segments=line.segments,
            start=line.start,
            end=line.end,
            name=line.title,
            length_m=line.length_m,
            diameter_mm=line.diameter_mm,
            amount=line.valves_needed,
            before=line.spacing_m,
            after=line.allowed_m,
        )
        yield priced(work, state.project)


def _at_stations(judgement: Judgement, state: State) -> Iterator[Work]:
    for one in judgement.departures:
        if one.station and state.network is not None:
            stations = state.network.stations
            system = stations["system"][stations["id"] == one.station].iloc[0]
            work = Work("pumps", "design_rule", system=system, station=one.station, name=one.name)
            yield priced(work, state.project)


def _with_served(work: Work, state: State) -> Work:
    if work.station:
        return work
    served = disturbed_by(state, state.pipe_ids.isin(work.segments or [work.segment]))
    load = state.consumers["load_gcal_h"].to_numpy(float)[served].sum()
    return replace(work, served=int(served.sum()), served_gcal_h=known(load))


def _at_source(source: SourceResult, judgement: Judgement, programme: Programme) -> Sequence[Work]:
    """The works recommended at a source. Each kind is listed once, with its most serious cause."""
    inputs, found = source.inputs, dict[str, tuple[SourceWork, Cause]]()
    for own in source.safeguards:
        found[own.kind] = own, "reserve"
    for measure in source.measures:
        found[measure.kind] = measure, "grade"
    for one in (one for one in judgement.departures if one.source == inputs.id):
        if one.rule == "two_boilers":
            second = SourceWork("capacity", inputs.units[0].capacity)
            found["capacity"] = found.get("capacity", (second,))[0], "single_boiler"
        elif one.rule == "tanks":
            lacking = math.ceil(round((one.limit or 0) - (one.value or 0), 6))
            found["tanks"] = SourceWork("tanks", lacking), "hot_water"
        else:
            kind = cast(SourceKind, one.rule.removeprefix("reserve_"))
            found[kind] = SourceWork(kind, 0), "design_rule"
    return [source_work(own, inputs, cause, programme.future) for own, cause in found.values()]
