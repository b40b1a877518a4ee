"""Joint operation: who could cover a source's deficit."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from scipy.spatial import KDTree

from reportgen.calc.network import NetworkReliability
from reportgen.calc.reliability import Reliability
from reportgen.calc.sources.assessment import SourceResult
from reportgen.model.project import Project


@dataclass(frozen=True)
class Neighbour:
    """A source short of capacity, and the nearest one in another system that could cover it."""

    name: str
    deficit: float
    donor: str | None
    spare: float | None
    distance_m: float | None


def neighbours(
    project: Project,
    reliability: Reliability | None,
    rows: list[dict[str, Any]],
    sources: Sequence[SourceResult],
) -> list[Neighbour]:
    # Without a network, sources are on one only where they bear one system's label.
    systems = [row.get("system_index", row["system"] or n) for n, row in enumerate(rows)]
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
