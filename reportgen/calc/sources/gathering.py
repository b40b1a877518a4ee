"""From the project's tables to each source's inputs, with what was assumed on the way."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from reportgen.calc.arrays import known
from reportgen.calc.buildings import typical_building
from reportgen.calc.capacity import CAUTIOUS_LOSS_SHARE, source_capacity
from reportgen.calc.categories import (
    LIKELY_FIRST_CATEGORY,
    below_normative_floor,
    likely_first_category,
)
from reportgen.calc.doubts import LOSSES_NOT_GIVEN, LOW_FLOOR, SUSPECT_RING, UNKNOWN_CAPACITY
from reportgen.calc.frames import records
from reportgen.calc.network import NetworkReliability
from reportgen.calc.rules import HOURS_PER_YEAR
from reportgen.calc.sources import gaps
from reportgen.calc.sources.customers import (
    Row,
    customers_of,
    exposed_buildings,
    fed_load,
    never_cooling,
)
from reportgen.calc.sources.hot_water import (
    CAUTIOUS_HOT_WATER_SHARE,
    can_shed_hot_water,
    hot_water_load,
    may_be_open,
)
from reportgen.calc.sources.inputs import Boiler, Help, SourceInputs, gravest_first
from reportgen.calc.sources.joint import Place, help_for, places
from reportgen.calc.sources.log import SUPPLIES, SourceLog, positive, read_log
from reportgen.calc.sources.rates import steam_boiler_rate
from reportgen.model.findings import Assumption
from reportgen.model.project import Project
from reportgen.model.shared_assumptions import OVER_BOILERS

_RESERVES = (*SUPPLIES, "pumps")
_ROUNDED_CAPACITY = 1.01


@dataclass(frozen=True, eq=False)
class Gathered:
    """doubts: for each assumption that could turn a pass, the fields of its cautious case.

    place: None off a network.
    """

    row: Row
    inputs: SourceInputs
    place: Place | None
    assumptions: list[Assumption]
    doubts: dict[Assumption, dict[str, Any]]

    def cautious(self, doubts: list[Assumption]) -> SourceInputs:
        changes = {name: value for d in doubts for name, value in self.doubts[d].items()}
        return replace(self.inputs, **changes)


def gather(
    project: Project, sources: pd.DataFrame, network: NetworkReliability | None = None
) -> list[Gathered]:
    """Collect each source's inputs from the tables. `sources` may carry `load_1` … `load_3`, the
    loads fed by category, and may differ from the project's own by planned measures.
    """
    rows = {row["id"]: row for row in records(sources)}
    today = {row["id"]: row for row in records(project.sources)}
    listed = _boilers(project)
    for row, capacity in zip(rows.values(), source_capacity(sources, project.boilers), strict=True):
        row |= {"capacity": known(capacity), "units": listed.get(row["id"], ())}
        _apply_plans(row, today.get(row["id"], row), project.settings.base_year)
    located, log = {} if network is None else places(network), read_log(project)
    return [_gather(row, rows, located.get(row["id"]), log, project) for row in rows.values()]


def _boilers(project: Project) -> dict[str, tuple[Boiler, ...]]:
    found: dict[str, list[Boiler]] = {}
    for row in records(project.boilers):
        steam = positive(row["steam_t_h"])
        rate = positive(row["failure_rate_per_year"]) or (steam and float(steam_boiler_rate(steam)))
        unit = Boiler(row["name"], row["capacity_gcal_h"], rate, positive(row["repair_h"]))
        if unit.capacity > 0:
            found.setdefault(row["source"], []).extend([unit] * int(row["count"]))
    return {source: gravest_first(units) for source, units in found.items()}


def _apply_plans(row: Row, today: Row, base_year: int) -> None:
    """Update a source's row for its planned reserves and capacity, which is added as boilers."""
    row["works"] = dict(row["done_works"]) if isinstance(row.get("done_works"), tuple) else {}
    row["prevented"] = {
        kind for kind in SUPPLIES if row[f"reserve_{kind}"] and not today[f"reserve_{kind}"]
    }
    planned, units = known(row["net_capacity_gcal_h"]), row["units"]
    if units and planned and planned != today["net_capacity_gcal_h"] and planned > row["capacity"]:
        added = planned - row["capacity"]
        count = math.ceil(added / units[0].capacity)
        new = [replace(units[0], capacity=added / count)] * count
        row |= {"capacity": planned, "units": gravest_first([*units, *new])}
        row["works"]["boiler"] = base_year + 1


def _gather(
    row: Row, rows: dict[str, Row], place: Place | None, log: SourceLog, project: Project
) -> Gathered:
    partners = [row] if place is None else [rows[partner] for partner in place.partners]
    consumers, typical = _consumers(row, place, project), typical_building(project.settings.method)
    customers = customers_of(row, partners, consumers)
    unshed = [partner for partner in partners if not can_shed_hot_water(partner)]
    hot_water = sum(hot_water_load(partner) or 0 for partner in unshed)
    events = log.of(row["id"])
    inputs = SourceInputs(
        id=row["id"],
        name=row["name"],
        capacity=row["capacity"],
        units=row["units"],
        losses=known(row["losses_gcal_h"]) or 0.0,
        loads=customers.loads,
        own_load=customers.own_load,
        backed_load=customers.backed_load,
        buildings=customers.buildings,
        help=Help(),
        events=events
        and tuple(e for e in events if e.in_season and e.cause not in row["prevented"]),
        seasons=len(log.years),
        season_years=project.climate.season_hours / HOURS_PER_YEAR,
        reserves={kind: row[f"reserve_{kind}"] for kind in _RESERVES},
        loss_reduction_cost_rub=known(row["loss_reduction_cost_rub"]),
        hot_water=hot_water,
        sheddable_hot_water=sum(hot_water_load(partner) or 0 for partner in partners) - hot_water,
        exposed=exposed_buildings(customers.loads, consumers, typical),
        works=row["works"],
    )
    doubts: dict[Assumption, dict[str, Any]] = {}
    if pd.isna(row["losses_gcal_h"]) and inputs.capacity is not None and inputs.loads:
        doubts[LOSSES_NOT_GIVEN] = {"losses": CAUTIOUS_LOSS_SHARE * inputs.own_load}
    if place is not None and len(place.partners) + len(place.linked) > 1:
        inputs = _with_help(inputs, place, rows, doubts)
    cautious = hot_water
    if maybe_unshed := sum(hot_water_load(one) or 0 for one in partners if may_be_open(one)):
        cautious += maybe_unshed
        doubts[gaps.HOT_WATER_SHED] = {"hot_water": cautious}
    if unknown := sum(_heating_load(one) for one in unshed if hot_water_load(one) is None):
        cautious += CAUTIOUS_HOT_WATER_SHARE * unknown
        doubts[gaps.HOT_WATER_NOT_GIVEN] = {"hot_water": cautious}
    if (
        consumers is not None
        and not consumers["backup"].to_numpy(bool)[below_normative_floor(consumers)].all()
    ):
        doubts[LOW_FLOOR] = {"exposed": (*inputs.exposed, typical)}
    if customers.loads_if_first:
        doubts[LIKELY_FIRST_CATEGORY] = {"loads": customers.loads_if_first}
        listed = consumers is not None and (likely := likely_first_category(consumers)).any()
        if not listed or (consumers is not None and not consumers["backup"][likely].all()):
            doubts[LIKELY_FIRST_CATEGORY]["exposed"] = (never_cooling(typical),)
    if inputs.events and log.recorded_years < inputs.seasons:
        doubts[gaps.LOG_YEARS] = {"seasons": log.recorded_years}
    # The network's assessment records the other doubts, under the consumers and pipes concerned.
    recorded_here = (
        LOSSES_NOT_GIVEN,
        gaps.LOG_YEARS,
        gaps.HOT_WATER_NOT_GIVEN,
        gaps.HOT_WATER_SHED,
    )
    own = [gaps.about(doubt, inputs.name) for doubt in doubts if doubt in recorded_here]
    assumptions = [*customers.assumptions, *own, *_stand_ins(row, inputs, log, project)]
    return Gathered(row, inputs, place, assumptions, doubts)


def _heating_load(source: Row) -> float:
    return max(fed_load(source), positive(source["load_gcal_h"]) or 0)


def _consumers(row: Row, place: Place | None, project: Project) -> pd.DataFrame | None:
    """The source's consumers: those on its network, and those of its system with no known node."""
    if (everyone := project.consumers) is None:
        return None
    of_system = everyone["system"].to_numpy() == row["system"]
    if place is None or place.consumers.empty:
        return everyone[of_system]
    if not (is_unplaced := of_system & (everyone["node"].to_numpy() == "")).any():
        return place.consumers
    return pd.concat([place.consumers, everyone[is_unplaced]], ignore_index=True)


def _with_help(
    inputs: SourceInputs, place: Place, rows: dict[str, Row], doubts: dict[Assumption, dict]
) -> SourceInputs:
    """Add the neighbours' help to the inputs, and its cautious cases to `doubts`. Each case is at
    least as strict as the one before.
    """
    others = [rows[other] for other in (*place.partners, *place.linked) if other != inputs.id]
    fed = {row["id"]: _heating_load(row) for row in others}

    def given(loss_share: float, unknown_is_unlimited: bool) -> Help:
        capacity = {}
        for row in others:
            losses = np.nan_to_num(row["losses_gcal_h"], nan=loss_share * fed[row["id"]])
            unknown = math.inf if unknown_is_unlimited else fed[row["id"]]
            net = unknown if row["capacity"] is None else max(0.0, row["capacity"] - losses)
            capacity[row["id"]] = float(net)
        return help_for(inputs.id, place, sum(inputs.loads.values()), capacity, fed)

    main = given(0, True)
    if (with_losses := given(CAUTIOUS_LOSS_SHARE, True)) != main:
        doubts.setdefault(LOSSES_NOT_GIVEN, {})["help"] = with_losses
    if math.isinf(main.capacity):
        doubts[UNKNOWN_CAPACITY] = {"help": given(CAUTIOUS_LOSS_SHARE, False)}
    if place.on_suspect_ring:
        doubts[SUSPECT_RING] = {"help": Help()}
    return replace(inputs, help=main)


def _stand_ins(
    row: Row, inputs: SourceInputs, log: SourceLog, project: Project
) -> Iterator[Assumption]:
    name, stated, events = inputs.name, known(row["net_capacity_gcal_h"]), inputs.events or ()
    if stated and inputs.capacity and stated > _ROUNDED_CAPACITY * inputs.capacity:
        yield gaps.about(OVER_BOILERS, name)
    if inputs.id in log.stale and inputs.events is None:
        advice = f"Дополните журнал записями за {log.years[0]}–{log.years[-1]} годы."
        yield gaps.warned(gaps.STALE_ROWS, name, "Журнал отказов источника устарел", advice)
    largest = [unit.repair_h for unit in inputs.units if unit.capacity == inputs.largest_boiler]
    taken = {
        gaps.BOILERS_TOTAL: stated is None and inputs.capacity is not None,
        gaps.HOT_WATER_SHED: inputs.units
        and inputs.sheddable_hot_water > 0
        and pd.isna(row["hot_water_shed"]),
        gaps.STALE_ROWS: inputs.id in log.stale,
        gaps.OUT_OF_SEASON: any(not event.in_season for event in log.of(inputs.id) or ()),
        gaps.NO_CAUSE: any(not event.cause for event in events),
        gaps.UNMEASURED: any(None in (event.shortfall, event.repair_h) for event in events),
        gaps.STEAM_RATE: not inputs.boiler_events and _takes_steam_rate(inputs.id, project),
        gaps.EQUAL_REPAIR: inputs.repair_basis == "boilers" and None in largest,
    }
    yield from (gaps.about(entry, name) for entry, holds in taken.items() if holds)


def _takes_steam_rate(source: str, project: Project) -> bool:
    return any(
        row["source"] == source and row["steam_t_h"] > 0 and not row["failure_rate_per_year"] > 0
        for row in records(project.boilers)
    )
