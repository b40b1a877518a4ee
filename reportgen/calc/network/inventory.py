"""The columns of the result frames that stay the same from year to year."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from reportgen.calc.arrays import Flags, Floats, Ints, Values
from reportgen.calc.network.exposure import Disturbances, FailureMatrix
from reportgen.calc.network.forest import NONE
from reportgen.calc.network.hydraulics import FLOW_TOLERANCE_T_H
from reportgen.calc.network.normal import NormalState
from reportgen.calc.network.system import System
from reportgen.calc.network.topology import Topology, rows_of
from reportgen.common.ordering import natural_key

Columns = dict[str, Values]


@dataclass(frozen=True, eq=False)
class Inventory:
    """Frames as `NetworkReliability` describes them; `segments` has no input columns yet."""

    systems: pd.DataFrame
    nodes: pd.DataFrame
    segments: pd.DataFrame
    consumers: pd.DataFrame
    sources: pd.DataFrame


def take_inventory(
    topology: Topology,
    normal: Sequence[NormalState],
    disturbed: FailureMatrix,
    shortfall: FailureMatrix,
    disturbances: Disturbances,
    cut_off: Ints,
) -> Inventory:
    pairs = list(zip(topology.systems, normal, strict=True))
    nodes = topology.nodes.assign(**_joined([_node_columns(*pair) for pair in pairs]))
    consumers = topology.consumers.assign(**_joined([_consumer_columns(*pair) for pair in pairs]))
    first_source = topology.sources["system_index"].searchsorted(consumers["system_index"])
    consumers["source_index"] += first_source
    consumers["source"] = topology.sources["id"].to_numpy()[consumers["source_index"]]
    consumers["min_supply"] = 1 - shortfall.row_maxima()

    segments = topology.segments[["input_row", "system_index"]]
    segments = segments.assign(**_joined([_segment_columns(*pair) for pair in pairs]))
    sources = _sources(topology.sources, consumers, normal)
    systems = pd.DataFrame(
        _system_row(*pair, rows_of(nodes, index), rows_of(sources, index))
        for index, pair in enumerate(pairs)
    )
    cut_load = shortfall.weigh(consumers["load_gcal_h"].to_numpy())
    system_load = systems["load_gcal_h"].to_numpy()[segments["system_index"]]
    lowest, lowest_connected = disturbances.lowest_supply(np.array([0 * cut_off, cut_off]))
    segments = segments.assign(
        cut_load_gcal_h=cut_load,
        cut_load_share=np.minimum(_ratio(cut_load, system_load), 1),
        disturbed_consumers=disturbed.weigh(np.ones(len(consumers))).round().astype(int),
        min_supply=lowest,
        emergency_supply=lowest_connected,
        cut_off_consumers=cut_off,
    )
    return Inventory(systems, nodes, segments, consumers, sources)


def _ratio(part: Floats, whole: Floats) -> Floats:
    """Divide `part` by `whole`, giving zero where the whole is zero."""
    return np.divide(part, whole, np.zeros(len(part)), where=whole > 0)


def runs_forward(system: System, normal: NormalState) -> Flags:
    """Whether each pipe's `start` is upstream: by the flow, else by the routes, else by name."""
    routes = normal.routes
    feeds_start = routes.pipe[system.start] == np.arange(len(system.start))
    moving = np.abs(normal.pipe_flow) > FLOW_TOLERANCE_T_H
    return np.where(moving, normal.pipe_flow > 0, ~feeds_start)


def _joined(parts: list[Columns]) -> Columns:
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def _distance_m(system: System, normal: NormalState) -> Floats:
    return normal.routes.forest.from_root(normal.routes.along(system.length_m))


def _node_columns(system: System, normal: NormalState) -> Columns:
    return {"available_head_m": normal.head, "distance_m": _distance_m(system, normal)}


def _consumer_columns(system: System, normal: NormalState) -> Columns:
    node, routes = system.consumer_node, normal.routes
    return {
        "source_index": routes.source[node],
        "distance_m": _distance_m(system, normal)[node],
        "route_segments": routes.forest.from_root(routes.pipe != NONE)[node].astype(int),
    }


def _segment_columns(system: System, normal: NormalState) -> Columns:
    forward = runs_forward(system, normal)
    return {
        "on_ring": system.on_ring,
        "standby": system.standby,
        "section": system.pipe_ids[system.sections.of_pipe],
        "shut_alone": ~system.sections.has_nodes,
        "upstream": system.node_names[np.where(forward, system.start, system.end)],
        "downstream": system.node_names[np.where(forward, system.end, system.start)],
        "water_flow_t_h": np.abs(normal.pipe_flow),
    }


def _sources(
    sources: pd.DataFrame, consumers: pd.DataFrame, normal: Sequence[NormalState]
) -> pd.DataFrame:
    def fed(values: pd.Series) -> Floats:
        return np.bincount(consumers["source_index"], values, len(sources)).astype(float)

    load, hot_water = consumers["load_gcal_h"], consumers["hot_water_gcal_h"]
    own_hot_water = np.where(fed(hot_water.notna()) > 0, fed(hot_water.fillna(0)), np.nan)
    return sources.assign(
        head_used_m=np.concatenate([state.source_head for state in normal]),
        head_assumed=sources["head_m"].isna(),
        consumers=np.bincount(consumers["source_index"], minlength=len(sources)),
        **{
            f"load_{n}": sources[f"load_{n}"] + fed(load * (consumers["category"] == n))
            for n in (1, 2, 3)
        },
        load_hot_water=sources["load_hot_water"].add(own_hot_water, fill_value=0),
    )


def system_name(labels: Iterable[str], sources: pd.DataFrame) -> str:
    """Name a system by its labels, else by its sources, adding the settlement if it is missing."""
    names = sorted(set(labels) - {""}, key=natural_key) or sources["name"].tolist()
    places = [place for place in dict.fromkeys(sources["settlement"].tolist()) if place]
    if len(sources) and not any(map(str.isalpha, "".join(names))):
        names = sources["name"].tolist()
    name = ", ".join(names)
    # «с. Покровское» is said by «Покровское» too.
    unsaid = [place for place in places if place.split(". ")[-1] not in name]
    return f"{name} ({', '.join(unsaid)})" if unsaid else name


def _system_row(
    system: System, normal: NormalState, nodes: pd.DataFrame, sources: pd.DataFrame
) -> Columns:
    return {
        "name": system_name(nodes["system"].tolist(), sources),
        "source_ids": tuple(sources["id"]),
        "sources": len(sources),
        "segments": len(system.start),
        "ring_segments": int(system.on_ring.sum()),
        "consumers": len(system.consumer_node),
        "length_m": system.length_m.sum(),
        "load_gcal_h": system.load_gcal_h.sum(),
        "head_used_m": normal.source_head.max(),
        "head_assumed": bool(np.isnan(system.head_m).any()),
    }
