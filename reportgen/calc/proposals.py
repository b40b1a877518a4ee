"""The facts behind the prescribed proposals, and missing sectioning valves."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from reportgen.calc.network import NetworkReliability
from reportgen.calc.reliability import Reliability
from reportgen.calc.sources.assessment import SourceResult
from reportgen.calc.sources.inputs import known
from reportgen.calc.sources.rates import heat_of_flow
from reportgen.model.project import Project

RESERVES = ("fuel", "power", "water", "pumps")
HOT_WATER_TEMP, COLD_WATER_TEMP = 60.0, 5.0
TANK_HOURS = 10


@dataclass(frozen=True)
class Reserves:
    """The RESERVES that a source lacks; `planned` gives the year of the user's measure."""

    name: str
    absent: list[str]
    unknown: list[str]
    planned: dict[str, int]


@dataclass(frozen=True)
class Tanks:
    """Volumes in m³. `needed`: the system is open or has hot-water pipes; None is unknown."""

    name: str
    needed: bool | None
    hot_water_gcal_h: float | None
    required: float | None
    present: float | None
    lacking: float | None


@dataclass(frozen=True)
class Neighbour:
    """A source short of capacity, and the nearest one in another system that could cover it."""

    name: str
    deficit: float
    donor: str | None
    spare: float | None
    distance_m: float | None


@dataclass(frozen=True, eq=False)
class Proposals:
    """valves: the segments whose stated spacing is over the norm, with `extra_valves`."""

    reserves: list[Reserves]
    tanks: list[Tanks]
    neighbours: list[Neighbour]
    valves: pd.DataFrame | None


def derive_proposals(
    project: Project,
    reliability: Reliability | None,
    table: pd.DataFrame | None,
    sources: Sequence[SourceResult],
    measures: pd.DataFrame | None,
) -> Proposals:
    """`table` has a row for each of `sources`; `measures` are those of the chosen variant."""
    rows = [] if table is None else table.to_dict("records")
    piped = _systems_with_hot_water_pipes(project)
    return Proposals(
        reserves=[_reserves(row, measures) for row in rows],
        tanks=[_tanks(row, row["system"] in piped) for row in rows],
        neighbours=_neighbours(project, reliability, rows, sources),
        valves=None if reliability is None else missing_valves(reliability.segments),
    )


def missing_valves(segments: pd.DataFrame) -> pd.DataFrame:
    sparse = segments[segments["valve_spacing_m"] > segments["spacing_m"]]
    return sparse.assign(extra_valves=np.ceil(sparse["valve_spacing_m"] / sparse["spacing_m"]) - 1)


def _reserves(source: dict[str, Any], measures: pd.DataFrame | None) -> Reserves:
    lacking = [kind for kind in RESERVES if source[f"reserve_{kind}"] is not True]
    planned = {}
    if measures is not None:
        own = measures[measures["applied"] & (measures["source"] == source["id"])]
        for kind in lacking:
            if len(years := own["year"][own[f"reserve_{kind}"].eq(True)]):
                planned[kind] = int(years.min())
    left = [kind for kind in lacking if kind not in planned]
    return Reserves(
        source["name"],
        absent=[kind for kind in left if source[f"reserve_{kind}"] is False],
        unknown=[kind for kind in left if source[f"reserve_{kind}"] is None],
        planned=planned,
    )


def _systems_with_hot_water_pipes(project: Project) -> set[str]:
    pipes = project.segments
    return set() if pipes is None else set(pipes["system"][pipes["role"] == "hot_water"])


def _tanks(source: dict[str, Any], has_hot_water_pipes: bool) -> Tanks:
    needed = True if has_hot_water_pipes else source["open_system"]
    load = known(source["hot_water_gcal_h"])
    if load is None:
        load = known(source.get("load_hot_water"))
    present, required, lacking = known(source["tanks_m3"]), None, None
    if needed and load is not None:
        required = TANK_HOURS * load / heat_of_flow(1, HOT_WATER_TEMP, COLD_WATER_TEMP)
        if present is not None:
            lacking = math.ceil(round(max(0, required - present), 6))
    return Tanks(source["name"], needed, load, required, present, lacking)


def _neighbours(
    project: Project,
    reliability: Reliability | None,
    rows: list[dict[str, Any]],
    sources: Sequence[SourceResult],
) -> list[Neighbour]:
    systems = [row.get("system_index", position) for position, row in enumerate(rows)]
    points = _points_by_system(project, reliability)
    found = []
    for source, system in zip(sources, systems, strict=True):
        deficit = source.found.deficit
        if deficit is None or deficit <= 0 or systems.count(system) > 1:
            continue
        donors = [
            (_distance_m(points.get(system), points.get(other)), -spare, donor.inputs.name)
            for donor, other in zip(sources, systems, strict=True)
            if other != system and (spare := _spare_gcal_h(donor)) >= deficit
        ]
        name = source.inputs.name
        if donors:
            distance, minus_spare, donor_name = min(donors)
            reach = distance if math.isfinite(distance) else None
            found.append(Neighbour(name, deficit, donor_name, -minus_spare, reach))
        else:
            found.append(Neighbour(name, deficit, None, None, None))
    return found


def _spare_gcal_h(source: SourceResult) -> float:
    """With all its boilers at work."""
    inputs = source.inputs
    if inputs.capacity is None or not inputs.loads:
        return 0.0
    return inputs.capacity - inputs.losses - sum(inputs.loads.values())


def _points_by_system(project: Project, reliability: Reliability | None) -> dict[int, KDTree]:
    if project.nodes is None or not isinstance(reliability, NetworkReliability):
        return {}
    places = project.nodes.rename(columns={"id": "name"})
    placed = reliability.nodes.merge(places, on=["system", "name"])
    return {index: KDTree(own[["x", "y"]]) for index, own in placed.groupby("system_index")}


def _distance_m(one: KDTree | None, other: KDTree | None) -> float:
    """Between the nearest nodes of two networks, in a straight line."""
    return math.inf if one is None or other is None else float(other.query(one.data)[0].min())
