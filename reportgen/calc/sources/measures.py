"""What to build at a source. Each remedy follows a cause and is verified by calculating again."""

import math
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import MAXYEAR
from functools import partial, reduce
from typing import Literal, cast

from reportgen.calc.norms import SECOND_CATEGORY_LIMIT_H
from reportgen.calc.sources.indicators import Conditions, Indicators, source_indicators
from reportgen.calc.sources.inputs import SourceInputs, gravest_first
from reportgen.calc.sources.log import SUPPLIES
from reportgen.calc.work_prices import work_cost_rub
from reportgen.model.project import Project

# Past this share of the losses, relaying and insulation cannot be expected to close the gap.
REMOVABLE_LOSS_SHARE = 0.5
_MOST_NEW_BOILERS = 50
LONGEST_PAYBACK_YEARS = 25

SourceKind = Literal[
    "power", "fuel", "water", "pumps", "capacity", "losses", "repair", "backup", "tanks"
]


@dataclass(frozen=True)
class SourceWork:
    """kind, and what `amount` is:

    "power", "fuel", "water", "pumps": that reserve; the logged failures that it prevents.
    "capacity": `units` equal boilers of a size that the source has; their total, Gcal/h.
    "losses": lower losses, by this many Gcal/h. "repair": spares and a crew; the hours secured.
    "backup": local sources for the first category; their total, Gcal/h. "tanks": m³.
    """

    kind: SourceKind
    amount: float
    units: int = 1


@dataclass(frozen=True, kw_only=True)
class Measure(SourceWork):
    """`after` holds the indicators with this measure and those before it."""

    after: Indicators


@dataclass(frozen=True)
class Payback:
    saved_gcal: float
    saved_rub: float | None
    years: float | None


def propose_measures(
    source: SourceInputs, conditions: Conditions, project: Project | None = None
) -> list[Measure]:
    """The measures that make the source pass the paper's checks; `project` gives the prices and the
    tariff.

    None is idle: without any one of them some check fails, or fails by more.
    """

    def outcome(works: Iterable[SourceWork]) -> Indicators:
        return source_indicators(reduce(with_work, works, source), conditions)

    works: list[SourceWork] = []
    for propose in (_reserves, partial(_close_deficit, project=project), _repair_sooner, _back_up):
        works += propose(reduce(with_work, works, source), outcome(works), conditions)
    for work in works[::-1]:
        others = [other for other in works if other is not work]
        best = outcome(works).failed
        if all(gap <= best.get(check, -1) for check, gap in outcome(others).failed.items()):
            works = others
    return [Measure(**vars(work), after=outcome(works[:n])) for n, work in enumerate(works, 1)]


def safeguards(source: SourceInputs, measures: Iterable[SourceWork]) -> list[SourceWork]:
    """The other reserves known to be missing: one failure there stops the source, though no check
    fails for it yet."""
    proposed = {measure.kind for measure in measures}
    return [
        SourceWork(cast(SourceKind, kind), source.failures_by_cause.get(kind, 0))
        for kind, present in source.reserves.items()
        if present is False and kind not in proposed
    ]


def with_work(source: SourceInputs, work: SourceWork) -> SourceInputs:
    if work.kind == "capacity":
        alike = sorted(source.units, key=lambda unit: abs(unit.capacity * work.units - work.amount))
        units = gravest_first([*source.units, *alike[:1] * work.units])
        capacity, works = (source.capacity or 0) + work.amount, source.works | {"boiler": MAXYEAR}
        return replace(source, capacity=capacity, units=units, works=works)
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


def boiler_options(sizes: Collection[float]) -> list[SourceWork]:
    """Equal boilers of these sizes: the fewest first, and of those the smallest."""
    return [
        SourceWork("capacity", round(size * count, 9), count)
        for count in range(1, _MOST_NEW_BOILERS + 1)
        for size in sorted(set(sizes))
    ]


def losses_may_compete(source: SourceInputs, losses: SourceWork, project: Project) -> bool:
    """Whether lower losses may be chosen instead of a boiler: both must have a price, or else the
    losses must pay back in time."""
    cost = losses_cost_rub(source, project)
    if cost is not None and work_cost_rub("boiler", 1, project.work_prices) is not None:
        return True
    tariff = project.settings.plan.tariff
    years = payback(losses.amount, project.climate.season_hours, tariff, cost).years
    return years is not None and years <= LONGEST_PAYBACK_YEARS


def losses_cost_rub(source: SourceInputs, project: Project) -> float | None:
    return source.loss_reduction_cost_rub or work_cost_rub("losses", None, project.work_prices)


def fails(found: Indicators, *numbers: int) -> bool:
    return any(number in numbers for _, number in found.failed)


def _reserves(source: SourceInputs, _: Indicators, __: Conditions) -> Iterator[SourceWork]:
    """The missing reserves against the logged causes. A reserve that is there already cannot be
    built, whatever failed in spite of it."""
    for kind in SUPPLIES:
        if (count := source.failures_by_cause.get(kind)) and not source.reserves[kind]:
            yield SourceWork(cast(SourceKind, kind), count)


def _close_deficit(
    source: SourceInputs, found: Indicators, conditions: Conditions, project: Project | None
) -> Iterator[SourceWork]:
    """The fewest boilers, or lower losses where they suffice and are the better buy."""
    if not fails(found, 22, 23) or found.deficit is None:
        return

    def suffices(work: SourceWork) -> bool:
        return not fails(source_indicators(with_work(source, work), conditions), 22, 23)

    best = next(filter(suffices, boiler_options([unit.capacity for unit in source.units])), None)
    losses = SourceWork("losses", math.ceil(found.deficit * 100) / 100)
    within_reach = found.deficit <= REMOVABLE_LOSS_SHARE * source.losses and suffices(losses)
    if within_reach and project and losses_may_compete(source, losses, project):
        boilers_rub = best and work_cost_rub("boiler", best.amount, project.work_prices)
        if (losses_cost_rub(source, project) or 0) <= (boilers_rub or math.inf):
            best = losses
    if best:
        yield best


def _repair_sooner(_: SourceInputs, found: Indicators, __: Conditions) -> Iterator[SourceWork]:
    """A shorter repair, if the present one is too long. No repair is quick enough while the supply
    itself is below the norm."""
    if fails(found, 25, 29) and not fails(found, 27):
        second = next(category for category in found.categories if category.category == 2)
        bearable_h = math.inf if second.bearable_repair_h is None else second.bearable_repair_h
        if hours := math.floor(min(SECOND_CATEGORY_LIMIT_H, bearable_h)):
            yield SourceWork("repair", hours)


def _back_up(source: SourceInputs, found: Indicators, _: Conditions) -> Iterator[SourceWork]:
    if fails(found, 24) and source.first_category_interrupted:
        yield SourceWork("backup", source.loads[1] - source.backed_load)
