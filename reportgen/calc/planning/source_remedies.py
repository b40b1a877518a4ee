"""The cheapest works that bring a source to its two criteria.

There are few remedies, so every combination is tried: reserves against the logged causes, more
boilers or lower losses, and shorter repairs.
"""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from functools import reduce
from itertools import combinations, product
from typing import cast

from reportgen.calc.planning.future import Future
from reportgen.calc.sources.boiler_out import boiler_out
from reportgen.calc.sources.indicators import Conditions
from reportgen.calc.sources.inputs import SourceInputs
from reportgen.calc.sources.log import SUPPLIES
from reportgen.calc.sources.measures import (
    REMOVABLE_LOSS_SHARE,
    SourceKind,
    SourceWork,
    boiler_options,
    losses_may_compete,
    with_work,
)
from reportgen.calc.sources.stops import supply_probability
from reportgen.calc.whatif import Work
from reportgen.calc.whatif.works import Cause, Kind, priced, total_rub

# Spares and a standing crew cannot be expected to cut a repair to less than this share.
_SHORTEST_REPAIR_SHARE = 0.5
# If prices do not decide, the kind of work that comes first here is preferred.
_LIGHTEST_FIRST = ("repair", "water", "power", "fuel", "losses", "capacity")

Remedy = tuple[SourceWork, ...]
# The causes of the criteria that still fail with some works built.
Failed = Callable[[Sequence[SourceWork]], set[str]]


def source_remedy(source: SourceInputs, conditions: Conditions, future: Future) -> list[Work]:
    """The cheapest works that remove most of the source's breaches. No work is idle. It is empty if
    nothing that can be built helps."""

    def failed(works: Sequence[SourceWork]) -> set[str]:
        built = reduce(with_work, works, source)
        capacity, stops = boiler_out(built, conditions), supply_probability(built, conditions)
        return {name for name, ok in (("source", capacity.ok), ("stops", stops.ok)) if ok is False}

    def as_works(remedy: Remedy) -> list[Work]:
        works = []
        for own in remedy:
            without = failed([other for other in remedy if other is not own]) - failed(remedy)
            cause: Cause = "source" if "source" in without else "stops"
            if cause == "source" and own.kind != "repair" and _is_overloaded(source):
                cause = "shortage"
            works.append(source_work(own, source, cause, future))
        return works

    tried = {
        remedy: len(failed(remedy)) for remedy in _remedies(source, conditions, future, failed)
    }
    fewest = min(tried.values())
    enough = [remedy for remedy, left in tried.items() if left == fewest]
    lean = [own for own in enough if not any(set(other) < set(own) for other in enough)]
    offers = [as_works(remedy) for remedy in sorted(lean, key=_heaviness)]
    costed = [offer for offer in offers if all(work.cost_rub is not None for work in offer)]
    return min(costed, key=total_rub) if offers[0] in costed else offers[0]


def source_work(own: SourceWork, source: SourceInputs, cause: Cause, future: Future) -> Work:
    """Convert a `SourceWork` at this source to a priced `Work` of the programme."""
    project, survey = future.project, future.today.survey
    assert project.sources is not None
    kind = cast(Kind, "boiler" if own.kind == "capacity" else own.kind)
    consumers = int(survey.systems["consumers"][survey.row_of_source[source.id]])
    work = Work(
        kind,
        cause,
        cost_rub=source.loss_reduction_cost_rub if kind == "losses" else None,
        system=project.sources["system"][project.sources["id"] == source.id].iloc[0],
        source=source.id,
        name=source.name,
        amount=None if kind in (*SUPPLIES, "pumps") else own.amount or None,
        count=own.units,
        served=consumers or None,
        served_gcal_h=sum(source.loads.values()) or None,
    )
    return priced(work, project)


def _remedies(
    source: SourceInputs, conditions: Conditions, future: Future, failed: Failed
) -> Iterator[Remedy]:
    causes = [c for c in SUPPLIES if c in source.failures_by_cause and not source.reserves[c]]
    reserves = [SourceWork(cast(SourceKind, c), source.failures_by_cause[c]) for c in causes]
    subsets = [own for n in range(len(reserves) + 1) for own in combinations(reserves, n)]
    capacities: list[Remedy] = [
        (),
        *((own,) for own in _capacities(source, conditions, future, failed, reserves)),
    ]
    for supplies, capacity in product(subsets, capacities):
        yield (works := (*supplies, *capacity))
        if (left := failed(works)) and (repair := _longest_repair(source, works, left, failed)):
            yield *works, repair


def _capacities(
    source: SourceInputs,
    conditions: Conditions,
    future: Future,
    failed: Failed,
    reserves: Sequence[SourceWork],
) -> Iterator[SourceWork]:
    """Yield the options for adding capacity.

    For each size of boiler, these are the fewest boilers that cover the deficit, that remove one
    breach, and that remove both. The smallest cuts in losses that do the same are options too.
    """
    if not source.units:
        # With no list of boilers, a deficit is one with all of them at work: cover the whole load.
        found = boiler_out(source, conditions)
        if found.deficit:
            lacking = sum(source.loads.values()) - (found.heat or 0)
            yield SourceWork("capacity", math.ceil(round(lacking * 100, 6)) / 100)
        return
    ladders = [boiler_options([size]) for size in sorted({u.capacity for u in source.units})]
    most = int(REMOVABLE_LOSS_SHARE * source.losses * 100)
    savings = [SourceWork("losses", hundredths / 100) for hundredths in range(1, most + 1)]
    now = len(failed(reserves))

    def progress(work: SourceWork) -> int:
        covered = not boiler_out(with_work(source, work), conditions).deficit
        return covered * (1 + now - len(failed([*reserves, work])))

    for ladder in (*ladders, savings):
        steps = {bisect_left(ladder, aim, key=progress) for aim in range(1, now + 2)}
        for work in (ladder[step] for step in sorted(steps) if step < len(ladder)):
            if work.kind == "capacity" or losses_may_compete(source, work, future.project):
                yield work


def _longest_repair(
    source: SourceInputs, works: Remedy, left: set[str], failed: Failed
) -> SourceWork | None:
    """The mildest cut in repair time, in whole hours, that removes as many of the breaches `left`
    as any allowed cut does. None if it removes none.
    """
    longest = max([source.repair_h or 0, *(e.repair_h or 0 for e in source.boiler_events)])
    hours = range(math.ceil(longest) - 1, math.ceil(_SHORTEST_REPAIR_SHARE * longest) - 1, -1)
    options = [SourceWork("repair", own) for own in hours if own > 0]
    if not options or (best := failed([*works, options[-1]])) >= left:
        return None
    return next(option for option in options if failed([*works, option]) == best)


def _heaviness(remedy: Remedy) -> tuple[list[int], int, float]:
    ranks = sorted((_LIGHTEST_FIRST.index(work.kind) for work in remedy), reverse=True)
    added = sum(work.amount for work in remedy if work.kind in ("capacity", "losses"))
    return [*ranks[:1], len(remedy), *ranks[1:]], sum(work.units for work in remedy), added


def _is_overloaded(source: SourceInputs) -> bool:
    return (source.capacity or 0) - source.losses < source.own_load - 1e-9
