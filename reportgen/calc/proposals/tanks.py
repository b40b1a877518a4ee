"""Hot-water storage tanks: who needs them, and how large."""

import math
from dataclasses import dataclass
from typing import Any

import pandas as pd

from reportgen.calc.arrays import known
from reportgen.calc.network import NetworkReliability
from reportgen.calc.sources.rates import heat_of_flow
from reportgen.model.project import Project

HOT_WATER_TEMP, COLD_WATER_TEMP = 60.0, 5.0
TANK_HOURS = 10


@dataclass(frozen=True)
class Tanks:
    """Volumes in m³. `needed`: the system is open or has hot-water pipes; None is unknown."""

    name: str
    needed: bool | None
    hot_water_gcal_h: float | None
    required: float | None
    present: float | None
    lacking: float | None


def storage_tanks(
    project: Project, network: NetworkReliability | None, sources: list[dict[str, Any]]
) -> list[Tanks]:
    if network is not None and project.segments is not None:
        piped = _piped_on_network(project.segments, network.nodes, sources)
    else:
        piped = [_piped_on_paths(project.paths, source) for source in sources]
    if project.totals is not None:
        owners = set(project.totals["system"][project.totals["role"] == "hot_water"])
        piped = [s["system"] in owners or own for s, own in zip(sources, piped, strict=True)]
    return list(map(_tanks, sources, piped))


def _piped_on_network(
    segments: pd.DataFrame, nodes: pd.DataFrame, sources: list[dict[str, Any]]
) -> list[bool | None]:
    """Whether each source has hot-water pipes. Where one label covers several networks, the
    pipes belong to those that they touch; if they touch none, their owner is unknown."""
    pipes = segments[segments["role"] == "hot_water"]
    ends = pipes.melt("system", ["from", "to"], value_name="name")
    touched = ends.merge(nodes, on=["system", "name"]).groupby("system")["system_index"].agg(set)
    networks = nodes.groupby("system")["system_index"].nunique()
    labels = set(pipes["system"])

    def piped(label: str, index: int) -> bool | None:
        if label not in labels or networks.get(label, 1) == 1:
            return label in labels
        return index in touched[label] if label in touched else None

    return [piped(source["system"], source["system_index"]) for source in sources]


def _piped_on_paths(paths: pd.DataFrame | None, source: dict[str, Any]) -> bool | None:
    """Whether the source has hot-water pipes; None if that is unknown. Without the whole network,
    hot-water pipes that are not listed may still exist."""
    owners = set() if paths is None else set(paths["source"][paths["role"] == "hot_water"])
    return True if owners & {source["id"], source["name"]} else None


def _tanks(source: dict[str, Any], piped: bool | None) -> Tanks:
    load = known(source["hot_water_gcal_h"])
    if load is None:
        load = known(source.get("load_hot_water"))
    reasons = (piped, source["open_system"])
    needed = True if True in reasons else None if None in reasons and load != 0 else False
    present, required, lacking = known(source["tanks_m3"]), None, None
    if needed and load is not None:
        required = TANK_HOURS * load / heat_of_flow(1, HOT_WATER_TEMP, COLD_WATER_TEMP)
        if present is not None:
            lacking = math.ceil(round(max(0, required - present), 6))
    return Tanks(source["name"], needed, load, required, present, lacking)
