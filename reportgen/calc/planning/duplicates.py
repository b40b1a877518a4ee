"""Normally closed twins of existing pipes, chosen from the head of the network outward."""

from dataclasses import replace

import numpy as np
import pandas as pd

from reportgen.calc.arrays import Flags, Floats, Ints
from reportgen.calc.network import NetworkReliability
from reportgen.calc.paths import PathsReliability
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
    ends = np.array(
        [
            nodes.get_indexer(pd.MultiIndex.from_frame(segments[columns]))
            for columns in (["system", "from"], ["to_system", "to"])
        ]
    )
    distance = reliability.nodes["distance_m"].to_numpy()[ends]
    tail, tip = np.take_along_axis(ends, distance.argsort(axis=0, kind="stable"), axis=0)
    # A twin makes a ring, and a ring needs head at its nodes.
    has_head = (reliability.nodes["available_head_m"].to_numpy()[ends] > 0).all(axis=0)
    place = np.where(has_head, distance.min(axis=0), np.nan)
    return pd.DataFrame({"place": place, "tail": tail, "tip": tip})


def choose_duplicates(state: State, consumers: Ints, place: Floats) -> Flags:
    """The segments to double so that these consumers reach the norm, if a twin removes all of
    its pipe's risk. A consumer whom doubling everything would not save asks for nothing."""
    limit = -np.log(state.project.settings.norms.network_probability)
    flow, doubled = state.segments["flow"].to_numpy(), np.zeros(len(place), dtype=bool)
    worst_first = np.argsort(-state.consumers["risk"].to_numpy()[consumers], kind="stable")
    for _, segments, hours in exposure_rows(state, consumers[worst_first]):
        risk = np.where(doubled[segments], 0, hours * flow[segments])
        if risk.sum() <= limit:
            continue
        minor = np.where(hours < _MINOR_EXPOSURE * hours.max(), hours.max() - hours, 0)
        order = np.lexsort((place[segments], minor))
        order = order[~np.isnan(place[segments[order]])]
        enough = risk.sum() - np.cumsum(risk[order]) <= limit
        if enough.any():
            doubled[segments[order[: enough.argmax() + 1]]] = True
    return doubled


def twin_pipes(segments: pd.DataFrame) -> pd.DataFrame:
    return segments[_TWIN_COLUMNS].assign(reserve=True)


def bypass(project: Project, ids: pd.Series) -> Project:
    """On paths: a twin of the same size carries the whole flow, so these pipes fail unnoticed."""
    assert project.paths is not None
    paths = project.paths.copy()
    paths.loc[paths["id"].isin(ids), ["failure_rate", "valves"]] = 0.0
    return replace(project, paths=paths)
