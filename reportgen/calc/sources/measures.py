"""What to build at a source. Each remedy follows a cause and is verified by calculating again."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import reduce
from typing import Literal, cast

from reportgen.calc.norms import SECOND_CATEGORY_LIMIT_H
from reportgen.calc.sources.indicators import Conditions, Indicators, source_indicators
from reportgen.calc.sources.inputs import SourceInputs, gravest_first
from reportgen.calc.sources.log import SUPPLIES

# Past this share of the losses, relaying and insulation cannot be expected to close the gap.
REMOVABLE_LOSS_SHARE = 0.5
_MOST_NEW_BOILERS = 50

Kind = Literal["power", "fuel", "water", "pumps", "capacity", "losses", "repair", "backup"]


@dataclass(frozen=True)
class Work:
    """kind, and what `amount` is:

    "power", "fuel", "water", "pumps": that reserve; the logged failures that it prevents.
    "capacity": `units` equal boilers of a size that the source has; their total, Gcal/h.
    "losses": lower losses, by this many Gcal/h. "repair": spares and a crew; the hours secured.
    "backup": local sources for the first category; their total, Gcal/h.
    """

    kind: Kind
    amount: float
    units: int = 1


@dataclass(frozen=True, kw_only=True)
class Measure(Work):
    """`after` holds the indicators with this measure and those before it."""

    after: Indicators


@dataclass(frozen=True)
class Payback:
    saved_gcal: float
    saved_rub: float | None
    years: float | None


def propose_measures(source: SourceInputs, conditions: Conditions) -> list[Measure]:
    """None is idle: without any one of them some check fails, or fails by more."""

    def outcome(works: Iterable[Work]) -> Indicators:
        return source_indicators(reduce(with_work, works, source), conditions)

    works: list[Work] = []
    for propose in (_reserves, _close_deficit, _repair_sooner, _back_up):
        works += propose(reduce(with_work, works, source), outcome(works), conditions)
    for work in works[::-1]:
        others = [other for other in works if other is not work]
        best = outcome(works).failed
        if all(gap <= best.get(check, -1) for check, gap in outcome(others).failed.items()):
            works = others
    return [Measure(**vars(work), after=outcome(works[:n])) for n, work in enumerate(works, 1)]


def safeguards(source: SourceInputs, measures: Iterable[Work]) -> list[Work]:
    """The other reserves known to be missing: one failure there stops the source, though no check
    fails for it yet."""
    proposed = {measure.kind for measure in measures}
    return [
        Work(cast(Kind, kind), source.failures_by_cause.get(kind, 0))
        for kind, present in source.reserves.items()
        if present is False and kind not in proposed
    ]


def with_work(source: SourceInputs, work: Work) -> SourceInputs:
    if work.kind == "capacity":
        model = min(source.units, key=lambda unit: abs(unit.capacity * work.units - work.amount))
        units = gravest_first([*source.units, *[model] * work.units])
        return replace(source, capacity=(source.capacity or 0) + work.amount, units=units)
    if work.kind == "losses":
        return replace(source, losses=source.losses - work.amount)
    if work.kind == "repair":
        return replace(source, repair_limit_h=work.amount)
    if work.kind == "backup":
        return replace(source, backed_load=source.backed_load + work.amount)
    events = source.events and tuple(e for e in source.events if e.cause != work.kind)
    return replace(source, events=events, reserves=source.reserves | {work.kind: True})


def payback(
    saved_gcal_h: float, season_hours: float, tariff: float | None, cost_rub: float | None
) -> Payback:
    saved_gcal = saved_gcal_h * season_hours
    saved_rub = saved_gcal * tariff if tariff else None
    years = cost_rub / saved_rub if saved_rub and cost_rub else None
    return Payback(saved_gcal, saved_rub, years)


def fails(found: Indicators, *numbers: int) -> bool:
    return any(number in numbers for _, number in found.failed)


def _reserves(source: SourceInputs, _: Indicators, __: Conditions) -> Iterator[Work]:
    """A reserve that is there already cannot be built, whatever failed in spite of it."""
    for kind in SUPPLIES:
        if (count := source.failures_by_cause.get(kind)) and not source.reserves[kind]:
            yield Work(cast(Kind, kind), count)


def _close_deficit(
    source: SourceInputs, found: Indicators, conditions: Conditions
) -> Iterator[Work]:
    """Lower losses where they suffice; else the fewest boilers, and of those the smallest."""
    if not fails(found, 22, 23) or found.deficit is None:
        return
    options = [
        Work("capacity", round(size * count, 9), count)
        for count in range(1, _MOST_NEW_BOILERS + 1)
        for size in sorted({unit.capacity for unit in source.units})
    ]
    if found.deficit <= REMOVABLE_LOSS_SHARE * source.losses:
        options.insert(0, Work("losses", math.ceil(found.deficit * 100) / 100))
    for work in options:
        if not fails(source_indicators(with_work(source, work), conditions), 22, 23):
            yield work
            return


def _repair_sooner(_: SourceInputs, found: Indicators, __: Conditions) -> Iterator[Work]:
    """No repair is quick enough while the supply itself is below the norm."""
    if fails(found, 25, 29) and not fails(found, 27):
        second = next(category for category in found.categories if category.category == 2)
        bearable_h = math.inf if second.bearable_repair_h is None else second.bearable_repair_h
        if hours := math.floor(min(SECOND_CATEGORY_LIMIT_H, bearable_h)):
            yield Work("repair", hours)


def _back_up(source: SourceInputs, found: Indicators, _: Conditions) -> Iterator[Work]:
    if fails(found, 24) and source.first_category_interrupted:
        yield Work("backup", source.loads[1] - source.backed_load)
