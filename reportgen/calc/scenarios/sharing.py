"""Who gets how much heat in an accident, in the main case and in the cautious ones."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from reportgen.calc.arrays import Flags, Floats, Ints
from reportgen.calc.categories import LIKELY_FIRST_CATEGORY, likely_first_category
from reportgen.calc.doubts import LOSSES_NOT_GIVEN, SUSPECT_RING, UNKNOWN_CAPACITY
from reportgen.calc.network import NetworkReliability
from reportgen.calc.network.failures import AccidentState, covered_share, solve_accident
from reportgen.calc.network.normal import NormalState
from reportgen.calc.network.system import System
from reportgen.calc.network.topology import rows_of
from reportgen.calc.scenarios.plants import Plants, capacity_left, stopped_sources
from reportgen.calc.scenarios.results import Accident
from reportgen.calc.scenarios.survival import demand_gcal_h
from reportgen.calc.sources.gathering import Gathered
from reportgen.calc.sources.indicators import Conditions, source_indicators
from reportgen.model.assumptions import Assumption


@dataclass(frozen=True, eq=False)
class Situation:
    """An accident with its system; `plants` are that system's sources, in its order."""

    accident: Accident
    network: NetworkReliability
    plants: Plants
    conditions: Conditions

    @property
    def system(self) -> System:
        return self.network.supply.topology.systems[self.accident.system_index]

    @property
    def normal(self) -> NormalState:
        return self.network.supply.normal[self.accident.system_index]

    def rows(self, frame: pd.DataFrame) -> pd.DataFrame:
        return rows_of(frame, self.accident.system_index)

    @cached_property
    def failed(self) -> Flags:
        return self.rows(self.network.segments)["id"].isin(self.accident.segments).to_numpy()

    @cached_property
    def stopped(self) -> Flags:
        return stopped_sources(self.accident, self.plants)

    @cached_property
    def state(self) -> AccidentState:
        return solve_accident(self.system, self.normal, np.flatnonzero(self.failed), self.stopped)

    @cached_property
    def by_pipes(self) -> Floats:
        return np.minimum(self.state.flow_ratio[self.system.consumer_node], 1)

    @cached_property
    def demand(self) -> Floats:
        consumers, climate = self.rows(self.network.consumers), self.conditions.climate
        return demand_gcal_h(consumers, self.accident.outdoor_temp, climate.design_temp)

    @property
    def checked_source(self) -> Gathered | None:
        """The default boiler scenario is a source's own check, consumer by consumer."""
        plant = self.plants[self.accident.sources[0].source] if self.accident.sources else None
        return plant if plant and self.accident.kind == "boiler" and plant.inputs.loads else None

    @cached_property
    def doubts(self) -> list[Assumption]:
        if plant := self.checked_source:
            return list(plant.doubts)
        sources = self.plants.values()
        raised = {
            LOSSES_NOT_GIVEN: any(np.isnan(plant.row["losses_gcal_h"]) for plant in sources),
            UNKNOWN_CAPACITY: any(plant.inputs.capacity is None for plant in sources),
            LIKELY_FIRST_CATEGORY: likely_first_category(self.rows(self.network.consumers)).any(),
            SUSPECT_RING: self.system.on_suspect_ring.any(),
        }
        return [doubt for doubt, holds in raised.items() if holds]

    def supplied(self, doubts: Collection[Assumption] = ()) -> tuple[pd.DataFrame, Floats]:
        """The consumers, in the categories that they are judged by, and their supply."""
        consumers = self.rows(self.network.consumers)
        category = consumers["category"].to_numpy().copy()
        if LIKELY_FIRST_CATEGORY in doubts:
            category[likely_first_category(consumers)] = 1
        if (plant := self.checked_source) and plant.place:
            own = consumers.index.isin(plant.place.consumers.index)
            category[own] = np.minimum(category[own], max(plant.inputs.loads))
            supply = np.ones(len(consumers))
            for found in source_indicators(
                plant.cautious(list(doubts)), self.conditions
            ).categories:
                supply[own & (category >= found.category)] = found.supply
        else:
            supply = self._shared(category == 1, doubts)
        floor = consumers["floor_temp"].where(category != 1, consumers["indoor_temp"])
        return consumers.assign(category=category, floor_temp=floor), supply

    def _shared(self, first: Flags, doubts: Collection[Assumption]) -> Floats:
        system, part = self.system, self.state.part
        by_pipes = self.by_pipes
        if SUSPECT_RING in doubts:
            by_pipes = by_pipes * ~self._saved_by_suspect_ring()
        capacity = capacity_left(self.accident, self.plants, doubts)
        share = covered_share(system, self.state, self.demand, capacity)
        if self.accident.sources:
            groups = (part * system.size + system.zone)[system.consumer_node]
            share = _first_in_full(share, self.demand * by_pipes, first, groups)
        return by_pipes * share

    def _saved_by_suspect_ring(self) -> Flags:
        """The consumers whose normal route is broken, where only a suspect ring leads round."""
        system, routes = self.system, self.normal.routes
        broken = routes.forest.from_root(routes.along(self.failed & system.on_suspect_ring))
        return ((broken > 0) | self.stopped[routes.source])[system.consumer_node]


def _first_in_full(share: Floats, wanted: Floats, first: Flags, groups: Ints) -> Floats:
    """Each group's heat shared anew: a source short of capacity cuts the first category last."""
    share = share.copy()
    for group in np.unique(groups[share < 1]):
        own = groups == group
        heat = float(wanted[own] @ share[own])
        for turn in (own & first, own & ~first):
            needed = wanted[turn].sum()
            share[turn] = min(1, heat / needed) if needed else float(heat > 0)
            heat = max(0.0, heat - needed)
    return share
