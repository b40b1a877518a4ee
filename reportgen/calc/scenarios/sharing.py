"""Who gets how much heat in an accident, in the main case and in the cautious ones."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from reportgen.calc.arrays import Flags, Floats, Ints
from reportgen.calc.categories import LIKELY_FIRST_CATEGORY
from reportgen.calc.doubts import LOSSES_NOT_GIVEN, SUSPECT_RING, UNKNOWN_CAPACITY
from reportgen.calc.network import NetworkReliability
from reportgen.calc.network.assumptions import VALVE_POSITIONS
from reportgen.calc.network.failures import AccidentState, covered_share, solve_accident
from reportgen.calc.network.normal import NormalState
from reportgen.calc.network.shutdown import shutdown
from reportgen.calc.network.system import System
from reportgen.calc.scenarios.plants import Plants, capacity_left, stopped_sources
from reportgen.calc.scenarios.results import Accident
from reportgen.calc.scenarios.survival import demand_gcal_h
from reportgen.calc.scenarios.system_rows import SystemRows
from reportgen.calc.sources.boiler_out import heating_supply
from reportgen.calc.sources.gaps import HOT_WATER_NOT_GIVEN
from reportgen.calc.sources.gathering import Gathered
from reportgen.calc.sources.indicators import Conditions
from reportgen.calc.sources.inputs import SourceInputs
from reportgen.model.findings import Assumption


@dataclass(frozen=True, eq=False)
class Situation:
    """An accident with its system; `plants` are that system's sources, in its order."""

    accident: Accident
    network: NetworkReliability
    plants: Plants
    conditions: Conditions
    system: System
    rows: SystemRows

    @property
    def normal(self) -> NormalState:
        return self.network.supply.normal[self.accident.system_index]

    @cached_property
    def failed(self) -> Flags:
        return self.rows.segments["id"].isin(self.accident.segments).to_numpy()

    @cached_property
    def stopped(self) -> Flags:
        return stopped_sources(self.accident, self.plants)

    @cached_property
    def stopped_stations(self) -> Ints:
        return np.flatnonzero([id_ in self.accident.stations for id_ in self.rows.station_ids])

    @cached_property
    def state(self) -> AccidentState:
        failed, stations = np.flatnonzero(self.failed), self.stopped_stations
        return solve_accident(self.system, self.normal, failed, self.stopped, stations)

    @cached_property
    def by_pipes(self) -> Floats:
        """Each consumer's supply as far as the hydraulics alone limit it."""
        return np.minimum(self.state.flow_ratio[self.system.consumer_node], 1)

    @cached_property
    def with_fewest_valves(self) -> "Situation | None":
        """The same accident with the cautious case's valves; None if that makes no difference."""
        system = self.system.with_fewest_valves() if self.accident.segments else None
        failed = np.flatnonzero(self.failed)
        if (
            system is None
            or shutdown(system, failed).valves == shutdown(self.system, failed).valves
        ):
            return None
        return replace(self, system=system)

    @cached_property
    def demand(self) -> Floats:
        consumers, climate = self.rows.consumers, self.conditions.climate
        return demand_gcal_h(consumers, self.accident.outdoor_temp, climate.design_temp)

    @property
    def checked_source(self) -> Gathered | None:
        """The source of a default boiler scenario, which repeats its `boiler_out` check consumer
        by consumer. None for any other accident."""
        plant = self.plants[self.accident.sources[0].source] if self.accident.sources else None
        return plant if plant and self.accident.kind == "boiler" and plant.inputs.loads else None

    @cached_property
    def doubts(self) -> list[Assumption]:
        """The assumptions whose cautious case could change this accident's supply."""
        if plant := self.checked_source:
            return list(plant.doubts)
        sources = self.plants.values()
        raised = {
            LOSSES_NOT_GIVEN: any(np.isnan(plant.row["losses_gcal_h"]) for plant in sources),
            UNKNOWN_CAPACITY: any(plant.inputs.capacity is None for plant in sources),
            LIKELY_FIRST_CATEGORY: self.rows.likely_first.any(),
            SUSPECT_RING: self.system.on_suspect_ring.any(),
            VALVE_POSITIONS: self.with_fewest_valves is not None,
            HOT_WATER_NOT_GIVEN: any(HOT_WATER_NOT_GIVEN in plant.doubts for plant in sources),
        }
        return [doubt for doubt, holds in raised.items() if holds]

    def supplied(
        self, doubts: Collection[Assumption] = (), shedding: bool = True
    ) -> tuple[pd.DataFrame, Floats]:
        """The consumers, in the categories that they are judged by, and each one's supply.

        `doubts` take their cautious case. Without `shedding`, all the hot water stays on.
        """
        if VALVE_POSITIONS in doubts and self.with_fewest_valves:
            rest = [doubt for doubt in doubts if doubt != VALVE_POSITIONS]
            return self.with_fewest_valves.supplied(rest, shedding)
        consumers = self.rows.consumers
        category = consumers["category"].to_numpy().copy()
        if LIKELY_FIRST_CATEGORY in doubts:
            category[self.rows.likely_first] = 1
        if (plant := self.checked_source) and plant.place:
            own = consumers.index.isin(plant.place.consumers.index)
            category[own] = np.minimum(category[own], max(plant.inputs.loads))
            first, others = _without_largest_boiler(_inputs(plant, doubts, shedding))
            supply = np.where(own, np.where(category == 1, first, others), 1.0)
        else:
            supply = self._shared(category == 1, doubts, self.hot_water(doubts, shedding))
        if np.array_equal(category, consumers["category"]):
            return consumers, supply
        floor = consumers["floor_temp"].where(category != 1, consumers["indoor_temp"])
        return consumers.assign(category=category, floor_temp=floor), supply

    def hot_water(self, doubts: Collection[Assumption] = (), shedding: bool = True) -> Floats:
        """Gcal/h that stay on at each consumer: its network's total, shared by heating load."""
        consumers = self.rows.consumers
        per_load = np.zeros(len(consumers))
        for plant in self.plants.values():
            source = _inputs(plant, doubts, shedding)
            if source.hot_water and plant.place and source.loads:
                own = consumers.index.isin(plant.place.consumers.index)
                per_load[own] = source.hot_water / sum(source.loads.values())
        return per_load * consumers["load_gcal_h"].to_numpy()

    def _shared(self, first: Flags, doubts: Collection[Assumption], hot_water: Floats) -> Floats:
        system, part, demand = self.system, self.state.part, self.demand
        by_pipes = self.by_pipes
        if SUSPECT_RING in doubts:
            by_pipes = by_pipes * ~self._saved_by_suspect_ring()
        capacity = capacity_left(self.accident, self.plants, doubts)
        share = covered_share(system, self.state, demand + hot_water, capacity)
        # Hot water is served in full, so its part of the shortage falls on the heating too.
        extra = np.divide(hot_water, demand, np.zeros(len(demand)), where=demand > 0)
        share = np.maximum(share - (1 - share) * extra, 0)
        if self.accident.sources:
            groups = (part * system.size + system.zone)[system.consumer_node]
            share = _first_in_full(share, demand * by_pipes, first, groups)
        return by_pipes * share

    def _saved_by_suspect_ring(self) -> Flags:
        """The consumers that would get nothing but for a ring that may not exist: those whose
        normal route is broken, and those whose way round the suspect pipes is."""
        system, routes = self.system, self.normal.routes
        broken = ~self.state.is_open | system.stopped_pipes(self.stopped_stations)
        ring = system.on_suspect_ring

        def normally_through(pipes: Flags) -> Flags:
            return routes.forest.from_root(routes.along(pipes & ring)) > 0

        lost = normally_through(broken) | self.stopped[routes.source]
        lost |= system.lost_without_suspect_rings(broken)
        lost |= normally_through(system.suspect) & self.stopped[system.trusted_routes.source]
        return lost[system.consumer_node]


def _inputs(plant: Gathered, doubts: Collection[Assumption], shedding: bool) -> SourceInputs:
    source = plant.cautious([doubt for doubt in doubts if doubt in plant.doubts])
    if shedding:
        return source
    return replace(source, hot_water=source.hot_water + source.sheddable_hot_water)


def _without_largest_boiler(source: SourceInputs) -> tuple[float, float]:
    """The supply of the first category, which is served first, and that of the others."""
    assert source.firm_capacity is not None
    heat = heating_supply(source, source.firm_capacity)
    first_load = source.loads.get(1, 0.0)
    other_load = sum(source.loads.values()) - first_load
    first = min(1.0, heat / first_load) if first_load else float(heat > 0)
    return first, min(1.0, max(0.0, heat - first_load) / other_load) if other_load else first


def _first_in_full(share: Floats, wanted: Floats, first: Flags, groups: Ints) -> Floats:
    """Shares each group's heat anew so that the first category is served before the others."""
    share = share.copy()
    for group in np.unique(groups[share < 1]):
        own = groups == group
        heat = float(wanted[own] @ share[own])
        for turn in (own & first, own & ~first):
            needed = wanted[turn].sum()
            share[turn] = min(1, heat / needed) if needed else float(heat > 0)
            heat = max(0.0, heat - needed)
    return share
