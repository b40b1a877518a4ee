"""Normally closed twins of existing pipes, chosen from the head of the network outward."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np
import pandas as pd

from reportgen.calc.arrays import Flags, Floats, Ints
from reportgen.calc.network import NetworkReliability
from reportgen.calc.paths import PathsReliability
from reportgen.calc.planning.prices import outlay
from reportgen.calc.planning.states import State, exposure_rows
from reportgen.model.project import Project

# Failures that expose a consumer this much less than its worst ones are doubled last.
_MINOR_EXPOSURE = 0.5
_TWIN_COLUMNS = [
    *("system", "from", "to", "to_system", "length_m", "diameter_mm"),
    *("laying", "role", "roughness_mm", "pump_head_m"),
]


def segment_places(state: State) -> pd.DataFrame:
    """For each segment: `place` (how far from the source; NaN where it cannot be doubled), and
    `tail` and `tip`, which are equal for pipes that follow one another."""
    reliability, segments = state.reliability, state.segments
    if isinstance(reliability, PathsReliability):
        rows = reliability.rows
        rows = rows[reliability.consumers["ordered"].to_numpy()[rows["path_index"]]]
        place = segments["id"].map(rows.groupby("path_index").cumcount().groupby(rows["id"]).min())
        return pd.DataFrame({"place": place.astype(float), "tail": place, "tip": place + 1})
    assert isinstance(reliability, NetworkReliability)
    nodes = pd.MultiIndex.from_frame(reliability.nodes[["system", "name"]])
    mentions = segments[["system", "from"]], segments[["to_system", "to"]]
    ends = np.sort([nodes.get_indexer(pd.MultiIndex.from_frame(end)) for end in mentions], axis=0)
    distance = reliability.nodes["distance_m"].to_numpy()[ends]
    tail, tip = np.take_along_axis(ends, distance.argsort(axis=0, kind="stable"), axis=0)
    # A twin makes a ring, and a ring needs head at its nodes.
    has_head = (reliability.nodes["available_head_m"].to_numpy()[ends] > 0).all(axis=0)
    place = np.where(has_head, distance.min(axis=0), np.nan)
    return pd.DataFrame({"place": place, "tail": tail, "tip": tip})


class Doubling:
    """Which pipes to double in a state, on the view that a twin removes all its pipe's risk."""

    def __init__(self, state: State, doubled: Collection[str] = ()) -> None:
        self._state, segments = state, state.segments
        self._place = segment_places(state)["place"].mask(segments["id"].isin(doubled)).to_numpy()
        self._cost = outlay(segments, state.project.prices)
        self._flow = segments["flow"].to_numpy()
        self._on_ring = np.broadcast_to(segments.get("on_ring", False), len(segments))

    def cost(self, consumers: Ints) -> float:
        return float(self._cost[self.choose(consumers)].sum())

    def choose(self, consumers: Ints) -> Flags:
        """A consumer whom doubling everything would not save asks for nothing."""
        state, doubled = self._state, np.zeros(len(self._place), dtype=bool)
        worst_first = np.argsort(-state.consumers["risk"].to_numpy()[consumers], kind="stable")
        for _, segments, hours in exposure_rows(state, consumers[worst_first]):
            risk = np.where(doubled[segments], 0, hours * self._flow[segments])
            if risk.sum() > state.risk_limit:
                order = self._order(segments, hours, risk)
                enough = risk.sum() - np.cumsum(risk[order]) <= state.risk_limit
                if enough.any():
                    doubled[segments[order[: enough.argmax() + 1]]] = True
        return doubled

    def _order(self, segments: Ints, hours: Floats, risk: Floats) -> Ints:
        """The dead-end pipes that matter from the head outward, then the rest by risk per cost."""
        head_line = ~self._on_ring[segments] & (hours >= _MINOR_EXPOSURE * hours.max())
        key = np.where(head_line, self._place[segments], -risk / self._cost[segments])
        order = np.lexsort((key, ~head_line))
        return order[~np.isnan(self._place[segments[order]])]


def twin_pipes(segments: pd.DataFrame) -> pd.DataFrame:
    return segments[_TWIN_COLUMNS].assign(reserve=True)


def bypass(project: Project, ids: pd.Series) -> Project:
    """On paths: a twin of the same size carries the whole flow, so these pipes fail unnoticed."""
    assert project.paths is not None
    paths = project.paths.copy()
    paths.loc[paths["id"].isin(ids), ["failure_rate", "valves"]] = 0.0
    return replace(project, paths=paths)
