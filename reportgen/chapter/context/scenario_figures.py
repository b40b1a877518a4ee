"""Prepares the figures of a detailed scenario, and decides which are worth printing."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from reportgen.calc.buildings import BUILDING_COLUMNS, Building
from reportgen.calc.norms import SECOND_CATEGORY_LIMIT_H
from reportgen.calc.results import Results
from reportgen.calc.scenarios import Aftermath, ScenarioResult
from reportgen.calc.scenarios.piezometry import piezometry
from reportgen.chapter.context.maps import Maps
from reportgen.chapter.context.plain import group
from reportgen.chapter.context.scenario_steps import NAMED, served_first
from reportgen.chapter.figures.accidents import (
    Route,
    available_head_chart,
    cooling_chart,
    piezometric_chart,
)
from reportgen.chapter.figures.drawing import Drawing

# Lines closer than this share of the source's head look like one.
_VISIBLE_SHARE = 0.15


def able_to_cool(consumers: pd.DataFrame) -> pd.DataFrame:
    """Keep the consumers whose rooms may cool at all, or everyone if there are none such.

    This leaves out the first category, which is at its lowest allowed temperature from the start.
    """
    others = consumers[consumers["floor_temp"] < consumers["indoor_temp"]]
    return others if len(others) else consumers


class ScenarioFigures:
    """Prepares the scenarios' figures. It remembers the cooling curves, so none is drawn twice."""

    def __init__(self, results: Results, maps: Maps) -> None:
        assert results.network is not None
        self._network, self._nodes, self._maps = results.network, results.project.nodes, maps
        self._curves: set[Hashable] = set()

    def of(
        self, scenario: ScenarioResult, aftermath: Aftermath, disturbed: pd.DataFrame
    ) -> dict[str, Any]:
        """Return the fields of a scenario's `detail` on figures. `disturbed` is from
        `soonest_first`."""
        consumers, profile = aftermath.consumers, aftermath.profile
        groups = served_first(disturbed, self._network).values()
        named = [label for rows in groups for label in rows.index[: _named_of(len(rows))]]
        unbacked = disturbed if disturbed["backup"].all() else disturbed[~disturbed["backup"]]
        cooling = able_to_cool(unbacked)
        heads, is_piezometric = self._heads(scenario, aftermath)
        named += [aftermath.worst_consumer] * (heads is not None)
        before, after = profile[["head_before_m", "head_after_m"]].iloc[-1]
        change = round(after, 1) - round(before, 1)
        fates = consumers.groupby(["disturbed", "at_risk", consumers["supply"] > 0]).ngroups
        found: dict[str, Any] = {
            "map": self._maps.accident(scenario, aftermath, named),
            # If all consumers fare alike, a sentence says as much as the map.
            "map_tells": fates > 1 and scenario.kind != "boiler",
            "temperatures": _temperatures(scenario, cooling) if len(cooling) else None,
            "chart_tells": self._is_new_curve(scenario, cooling),
            "heads": heads,
            "piezometric": is_piezometric,
            "profile_to": consumers.at[aftermath.worst_consumer, "name"],
            "head_before_m": before,
            "head_after_m": after,
            "head": "head_falls" if change < 0 else "head_rises" if change else "head_stays",
        }
        shown = (
            ("map", "map", found["map_tells"] and found["map"]),
            ("heads", "piezometric" if is_piezometric else "heads", heads),
            ("temps", "temps", found["chart_tells"] and found["temperatures"]),
        )
        figures = [group(label=label, case=case, drawing=own) for label, case, own in shown if own]
        return found | {"figures": figures}

    def _is_new_curve(self, scenario: ScenarioResult, cooling: pd.DataFrame) -> bool:
        """Whether to draw this cooling curve. A harmless one is drawn only if it is the first."""
        if cooling.empty or (self._curves and not cooling["at_risk"].any()):
            return False
        coldest = cooling.iloc[0]
        curve = (scenario.outdoor_temp, round(coldest["supply"], 2), *coldest[BUILDING_COLUMNS])
        is_new = curve not in self._curves
        self._curves.add(curve)
        return is_new

    def _heads(self, scenario: ScenarioResult, aftermath: Aftermath) -> tuple[Drawing | None, bool]:
        """Return the chart of heads and whether it is piezometric; no chart if it would show no
        change."""
        profile = aftermath.profile
        if scenario.kind == "boiler" or len(profile) < 2:
            return None, False
        distance, before, after = profile[["distance_m", "head_before_m", "head_after_m"]].T.values
        moved = np.abs(after - before) > _VISIBLE_SHARE * before[0]
        pipes = self._network.route_pipes(aftermath.worst_consumer)["id"]
        closed = set(aftermath.segments["id"][aftermath.segments["shut"]])
        shut = [node for node, pipe in enumerate(pipes, 1) if pipe in closed]
        route = Route(distance, profile["name"].tolist(), shut)
        with_after = bool((moved & (after > 0)).any())
        heads = piezometry(aftermath, self._network, self._nodes)
        if heads and (with_after or scenario.segments):
            return Drawing(piezometric_chart, route, heads, with_after, shows=["scenarios"]), True
        if not (with_after and 0 < after[-1] < before[-1]):
            return None, False
        return Drawing(available_head_chart, route, before, after, shows=["scenarios"]), False


def _named_of(count: int) -> int:
    """Return how many of a step's buildings the text names. It never ends with «и еще 1»."""
    return count if count == NAMED + 1 else NAMED


def _temperatures(scenario: ScenarioResult, disturbed: pd.DataFrame) -> Drawing:
    """Chart the building that cools first at its own supply, and at the median and best
    supplies."""
    first = disturbed.iloc[0]
    building = Building(*first[BUILDING_COLUMNS])
    supplies = [first["supply"]]
    for supply in disturbed["supply"].quantile([0.5, 1], interpolation="nearest"):
        if all(abs(supply - shown) >= 0.05 for shown in supplies):
            supplies.append(supply)
    hours = 1.25 * (scenario.duration_h or SECOND_CATEGORY_LIMIT_H)
    return Drawing(
        cooling_chart,
        building,
        supplies,
        scenario.outdoor_temp,
        scenario.duration_h,
        hours,
        shows=["scenarios"],
    )
