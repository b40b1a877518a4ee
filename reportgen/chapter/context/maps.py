"""The maps of one network, which share a layout."""

from functools import cached_property
from typing import Any

import pandas as pd

from reportgen.calc.network import NetworkReliability
from reportgen.calc.scenarios import Aftermath, ScenarioResult
from reportgen.chapter.figures.drawing import Drawing
from reportgen.chapter.maps import Layout, accident_map, lay_out, route_map, zone_map


class Maps:
    def __init__(self, network: NetworkReliability, nodes: pd.DataFrame | None) -> None:
        self._network = network
        self._nodes = nodes

    @cached_property
    def layout(self) -> Layout:
        return lay_out(self._network.segments, self._network.sources, self._nodes)

    def zones(self, system: int | None = None) -> Drawing:
        consumers = self._part(self._network.consumers, system)
        failing = ~(consumers["probability_ok"] & consumers["availability_ok"])
        return self._drawing(zone_map, system, consumers, failing)

    def route(self, consumer: pd.Series, rows: pd.DataFrame) -> Drawing:
        return self._drawing(route_map, consumer["system_index"], rows["id"].tolist(), consumer)

    def accident(self, scenario: ScenarioResult, aftermath: Aftermath) -> Drawing:
        consumers = aftermath.consumers
        return self._drawing(
            accident_map,
            scenario.system_index,
            *(consumers, consumers["supply"], consumers["ok"], scenario.segments),
            [failure.source for failure in scenario.sources],
        )

    def _drawing(self, draw: Any, system: int | None, *arguments: Any) -> Drawing:
        segments = self._part(self._network.segments, system)
        sources = self._part(self._network.sources, system)
        return Drawing(lambda: draw(self.layout, segments, sources, *arguments))

    @staticmethod
    def _part(frame: pd.DataFrame, system: int | None) -> pd.DataFrame:
        return frame if system is None else frame[frame["system_index"] == system]
