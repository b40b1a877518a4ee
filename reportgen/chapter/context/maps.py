"""Prepares the maps of one network, which share one layout of its nodes."""

from collections.abc import Collection, Hashable, Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from reportgen.calc.network import NetworkReliability
from reportgen.calc.scenarios import Aftermath, ScenarioResult
from reportgen.chapter.figures.drawing import Drawing
from reportgen.chapter.maps import (
    Layout,
    Scene,
    Switching,
    WorkMark,
    accident_map,
    lay_out,
    route_map,
    works_map,
    zone_map,
)
from reportgen.chapter.maps.layout import ends_of
from reportgen.chapter.maps.panels import MOST_PANELS, MOST_PIPES_IN_HALF
from reportgen.model.geography import Geography

_WORST_NAMED = 10
_MOST_LEGIBLE_PIPES = 400
# The range of the share of a common map that one town's systems fill. Below it they are too small
# to read. Above it they overlap, because each has its own coordinates.
_TOWN_FILLS = (0.06, 2.0)


class Maps:
    def __init__(
        self,
        network: NetworkReliability,
        nodes: pd.DataFrame | None,
        geography: Geography | None = None,
    ) -> None:
        self._network = network
        self._nodes = nodes
        self._traces = geography.traces if geography else None

    @cached_property
    def layout(self) -> Layout:
        return lay_out(self._network.segments, self._network.sources, self._nodes, self._traces)

    @cached_property
    def panelled(self) -> bool:
        """Whether each system needs its own panel, because they do not fit well on one map."""
        systems, settlements = self._network.systems.index, self._network.sources["settlement"]
        if len(systems) < 2:
            return False
        if self.layout.schematic or settlements[settlements != ""].nunique() > 1:
            return True
        whole, *views = (self._scene(system).view for system in (None, *systems))
        filled = sum(max(view.width, view.height) ** 2 for view in views)
        least, most = (share * max(whole.width, whole.height) ** 2 for share in _TOWN_FILLS)
        return not least <= filled <= most

    @property
    def needs_closer_look(self) -> bool:
        """Whether the common map is too crowded to serve as the map of each system."""
        return not self.panelled and len(self._network.segments) > _MOST_LEGIBLE_PIPES

    @property
    def overview_systems(self) -> list[str]:
        """The names of the systems on the common map of zones."""
        systems = self._network.systems
        return systems["name"][self._worst_systems if self.panelled else systems.index].tolist()

    def zones(self, system: int | None = None, also: Collection[Hashable] = ()) -> Drawing:
        """Prepare the map of verdicts. It labels the worst consumers and the rows listed in
        `also`."""
        consumers = _part(self._consumers, system)
        if system is None and self.panelled:
            parts = [
                (self._scene(s, titled=True), _part(consumers, s)) for s in self._worst_systems
            ]
        else:
            parts = [(self._scene(system), consumers)]
        return Drawing(zone_map, parts, [*_worth_naming(consumers), *also], shows=["maps"])

    def route(self, consumer: pd.Series, rows: pd.DataFrame) -> Drawing:
        return Drawing(
            route_map, self._scene(consumer["system_index"]), rows, consumer, shows=["maps"]
        )

    def accident(
        self, scenario: ScenarioResult, aftermath: Aftermath, named: Collection[Hashable] = ()
    ) -> Drawing:
        """Prepare the map of an accident. Valves are left out if the data puts some of them in
        doubt."""
        pipes, isolation = aftermath.segments, aftermath.isolation
        valves = [] if aftermath.with_fewest_valves else isolation.valves.to_dict("records")
        switching = Switching(
            segments=scenario.segments,
            sources=[failure.source for failure in scenario.sources],
            shut=[(valve["segment"], valve["node"]) for valve in valves],
            opened=pipes["id"][pipes["opened"]].tolist(),
            stations=scenario.stations,
            section=pipes["id"][pipes["shut"] & ~pipes["failed"]].tolist(),
        )
        consumers = aftermath.consumers[aftermath.consumers["node"] != ""]
        scene = self._scene(scenario.system_index)
        return Drawing(
            accident_map, scene, consumers, switching, list(named), shows=["maps", "scenarios"]
        )

    def works(self, marks: Sequence[WorkMark]) -> Drawing | None:
        """Prepare the map of works, or return None if no work has a place on the network.

        If not all systems fit on the page, those with the most works are shown.
        """
        placed = [(mark, systems) for mark in marks if (systems := self._systems_of(mark))]
        if not placed:
            return None
        by_system: dict[int, list[WorkMark]] = {}
        for mark, systems in placed:
            by_system.setdefault(min(systems), []).append(mark)
        spans_systems = any(len(systems) > 1 for _, systems in placed)
        if not self.panelled and (len(by_system) > 1 or spans_systems):
            parts = [(self._scene(None), [mark for mark, _ in placed])]
        else:
            busiest = sorted(by_system, key=lambda system: -len(by_system[system]))
            titled = len(self._network.systems) > 1
            parts = [(self._scene(s, titled=titled), by_system[s]) for s in self._fitting(busiest)]
        left_out = len(placed) - sum(len(shown) for _, shown in parts)
        return Drawing(
            works_map, parts, self._consumers[["id", "system", "node"]], left_out, shows=["maps"]
        )

    def _systems_of(self, mark: WorkMark) -> set[int]:
        kind = mark.kind if mark.kind in ("source", "consumer") else "segment"
        names = {"source": [mark.source], "consumer": [mark.consumer], "segment": mark.segments}
        found = {self._homes.get((kind, name)) for name in names[kind]} - {None}
        if not found and mark.ends:
            found = {self._homes.get(("node", node)) for node in mark.ends}
        return set() if None in found else {system for system in found if system is not None}

    @cached_property
    def _homes(self) -> dict[tuple[str, Hashable], int]:
        """The index of the system of every pipe, source, consumer and node, by (kind, id)."""
        network = self._network
        tables = {"segment": network.segments, "source": network.sources}
        homes: dict[tuple[str, Hashable], int] = {
            (kind, name): system
            for kind, table in (tables | {"consumer": self._consumers}).items()
            for name, system in zip(table["id"].tolist(), table["system_index"], strict=True)
        }
        pipes = zip(ends_of(network.segments), network.segments["system_index"], strict=True)
        return homes | {("node", node): system for ends, system in pipes for node in ends}

    @cached_property
    def _consumers(self) -> pd.DataFrame:
        consumers = self._network.consumers
        return consumers[consumers["node"] != ""]

    @cached_property
    def _worst_systems(self) -> list[int]:
        consumers = self._consumers
        ranks = consumers.assign(
            failing=consumers["verdict"] == "fail", doubtful=consumers["verdict"] != "pass"
        ).groupby("system_index")
        table = ranks.agg({"failing": "sum", "doubtful": "sum", "probability": "min"})
        table = table.reindex(self._network.systems.index)
        return self._fitting(table.sort_values(list(table), ascending=[False, False, True]).index)

    def _fitting(self, systems: Sequence[int]) -> list[int]:
        """Take the first systems that fit legibly on one page. A large system takes half of the
        page."""
        sizes = self._network.segments["system_index"].value_counts().reindex(systems).fillna(0)
        room = np.where(sizes > MOST_PIPES_IN_HALF, MOST_PANELS // 2, 1).cumsum()
        return sizes.index[room <= MOST_PANELS].tolist()

    def _scene(self, system: int | None, *, titled: bool = False) -> Scene:
        sources = _part(self._network.sources, system)
        title = self._title(system, sources) if titled else ""
        segments, stations = (
            _part(t, system) for t in (self._network.segments, self._network.stations)
        )
        return Scene(self.layout, segments, sources, title, stations=stations)

    def _title(self, system: int | None, sources: pd.DataFrame) -> str:
        name = self._network.systems.at[system, "name"]
        places = [place for place in dict.fromkeys(sources["settlement"]) if place not in name]
        return ", ".join([*places, name])


def _worth_naming(consumers: pd.DataFrame) -> list[Hashable]:
    """Choose the consumers to label among those without a pass: the worst, and the worst of the
    first category.
    """
    ranked = consumers.sort_values("probability", kind="stable")
    troubled = pd.concat([ranked[ranked["verdict"] == kind] for kind in ("fail", "conditional")])
    vital = troubled.index[troubled["category"] == 1]
    return troubled.index[:_WORST_NAMED].union(vital[:_WORST_NAMED]).tolist()


def _part(frame: pd.DataFrame, system: int | None) -> pd.DataFrame:
    return frame if system is None else frame[frame["system_index"] == system]
