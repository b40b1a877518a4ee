"""The first queue's works other than pipes. They are chosen first, since most save some pipe."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from reportgen.calc.norms import SECOND_CATEGORY_LIMIT_H
from reportgen.calc.planning.backups import first_category_backups
from reportgen.calc.planning.emergency_norm import breaching_pipes
from reportgen.calc.planning.future import Future, Key, source_breaches
from reportgen.calc.planning.needs import has_backup, meets_norms, norm_limits, settled
from reportgen.calc.planning.shortcuts import station_reserves
from reportgen.calc.planning.source_remedies import source_remedy
from reportgen.calc.sources.assessment import source_conditions
from reportgen.calc.whatif import State, Work
from reportgen.calc.whatif.works import PIPE_KINDS, priced
from reportgen.problems import BuildError, InputError

# Limits on how many works are tested for removal: the effort divided by the number of segments,
# kept within the bounds.
_PRUNING_EFFORT, _PRUNED = 4_000, (0, 40)


def required_equipment(future: Future) -> list[Work]:
    """The backups, faster repairs and works at sources that the categories and the sources'
    criteria require."""
    works: list[Work] = []
    if future.timeline is not None:
        state = future.timeline.state(future.last_year)
        works = first_category_backups(state) + _faster_repairs(state)
    treated: set[str] = set()
    conditions, row_of = source_conditions(future.project), future.today.survey.row_of_source
    # A boiler at one source helps the others on its network, so treat one source per network and
    # then recalculate.
    while True:
        sources = future.sources(works)
        failing = {id for _, id in source_breaches(sources)} - treated
        turn = {row_of[s.inputs.id]: s for s in sources[::-1] if s.inputs.id in failing}
        for source in list(turn.values())[::-1]:
            works += source_remedy(source.inputs, conditions, future)
            treated.add(source.inputs.id)
        if len(turn) == len(failing):
            return works


def _faster_repairs(state: State) -> list[Work]:
    """The works that shorten repairs which last too long. The second category may be disturbed for
    54 hours at most."""
    consumers, pipes = state.consumers, state.segments
    waiting = (consumers["category"] == 2) & ~consumers["category_ok"].astype(bool)
    waiting = np.flatnonzero(waiting & ~has_backup(state))
    if not len(waiting):
        return []
    slow = np.zeros(len(pipes), dtype=bool)
    hours = state.repair_hours(waiting)
    slow[hours.indices[hours.data > SECOND_CATEGORY_LIMIT_H]] = True
    works = [
        Work(
            "repair",
            "category",
            system=own["system"].iloc[0],
            segment=own["id"].iloc[0],
            segments=tuple(own["id"]),
            name=state.system_names[index],
            amount=SECOND_CATEGORY_LIMIT_H,
        )
        for index, own in pipes[slow].groupby("system_index")
    ]
    works = [priced(work, state.project) for work in works]
    if state.network is not None:
        stations = state.network.stations
        too_slow = (stations["repair"] > SECOND_CATEGORY_LIMIT_H) & (stations["flow"] > 0)
        for station in stations[too_slow].to_dict("records"):
            works += station_reserves(station, "category", state)
    return works


def together(works: Sequence[Work]) -> list[list[Work]]:
    """Group the works that are useful only together: those of one source, or of one station."""
    groups: dict[tuple, list[Work]] = defaultdict(list)
    for work in works:
        groups[(work.source, work.station) if work.source or work.station else work.key].append(
            work
        )
    return list(groups.values())


def without_idle_equipment(future: Future, works: list[Work]) -> list[Work]:
    """These works without the equipment that has become needless. The pipes chosen since may have
    done the job of some: a link brings a neighbour's heat, and a twin may leave a hospital
    undisturbed. The dearest are tried without first."""
    if (timeline := future.timeline) is None:
        return works
    if not any(work.kind in PIPE_KINDS or work.kind == "valves" for work in works):
        return works
    works = _without_idle_backups(future, works)
    linked = any(work.kind == "link" for work in works)
    doubted = [
        work
        for work in works
        if work.kind not in (*PIPE_KINDS, "head", "backup") and (linked or not work.source)
    ]
    count = np.clip(_PRUNING_EFFORT // len(timeline.base.segments), *_PRUNED)
    groups = sorted(together(doubted), key=lambda own: -sum(w.cost_rub or 0 for w in own))[:count]
    left = _breaches(future, works) if groups else set()
    for group in groups:
        fewer = [work for work in works if work not in group]
        try:
            if _breaches(future, fewer) <= left:
                works = fewer
        except (InputError, BuildError):
            continue
    return works


def _without_idle_backups(future: Future, works: list[Work]) -> list[Work]:
    assert future.timeline is not None
    if not any(work.kind == "backup" for work in works):
        return works
    bare = [work for work in works if work.kind != "backup"]
    state = future.timeline.state(future.last_year, bare)
    needy = {id for _, id in _of_consumers(state)}
    fewer = [work for work in works if work.kind != "backup" or work.consumer in needy]
    if len(fewer) == len(works):
        return works
    # A backup also keeps its building out of the source's P.
    at_sources = [source_breaches(future.sources(own)) for own in (fewer, works)]
    return fewer if at_sources[0] <= at_sources[1] else works


def _breaches(future: Future, works: Sequence[Work]) -> set[Key]:
    assert future.timeline is not None
    state = future.timeline.state(future.last_year, works)
    pipes = {("emergency_supply", id) for id in breaching_pipes(state)}
    return _of_consumers(state) | pipes | source_breaches(future.sources(works))


def _of_consumers(state: State) -> set[Key]:
    """The consumers' failed checks as (check, id), with new pipes past their run-in. A pass that
    relies on p₀ < 1 is listed under the check "conditional".
    """
    found, ids = settled(state), state.consumers["id"].to_numpy(object)
    failing = {
        "norms": ~meets_norms(found),
        "category": ~state.consumers["category_ok"].to_numpy(bool),
        "conditional": found["risk"] > norm_limits(state)[0],
    }
    return {(kind, id) for kind, own in failing.items() for id in ids[own & ~has_backup(state)]}
