"""Joint operation: whether a neighbour could cover a source's deficit."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

from reportgen.calc.arrays import Floats
from reportgen.calc.network import NetworkReliability
from reportgen.calc.sources.assessment import SourceResult
from reportgen.model.project import Project

# Networks further apart in a straight line are not neighbours.
NEIGHBOUR_M = 1000.0


@dataclass(frozen=True)
class Neighbour:
    """A source short of capacity, and the nearest neighbour that could cover it.

    obstacle: why there is no `donor`. "no_spare": no source has the capacity. "too_far": those
    that have it are not near. "unknown": one of them may be, but its distance is not known.
    """

    name: str
    deficit: float
    donor: str | None = None
    spare: float | None = None
    distance_m: float | None = None
    obstacle: Literal["", "no_spare", "too_far", "unknown"] = ""


def neighbours(
    project: Project,
    network: NetworkReliability | None,
    rows: list[dict[str, Any]],
    sources: Sequence[SourceResult],
) -> list[Neighbour]:
    # Without a scheme, sources share a network only if they name the same system.
    systems = [row.get("system_index", row["system"] or n) for n, row in enumerate(rows)]
    points = _points_by_system(project, network)
    found = []
    for source, system, row in zip(sources, systems, rows, strict=True):
        deficit = source.found.deficit
        if deficit is None or deficit <= 0 or systems.count(system) > 1:
            continue
        donors = [
            (
                _distance_m(points.get(system), points.get(other), row, own),
                -spare,
                donor.inputs.name,
            )
            for donor, other, own in zip(sources, systems, rows, strict=True)
            if other != system and (spare := _spare_gcal_h(donor)) >= deficit
        ]
        name = source.inputs.name
        if near := [donor for donor in donors if donor[0] <= NEIGHBOUR_M]:
            distance, minus_spare, donor_name = min(near)
            found.append(Neighbour(name, deficit, donor_name, -minus_spare, distance))
        elif any(math.isnan(distance) for distance, *_ in donors):
            found.append(Neighbour(name, deficit, obstacle="unknown"))
        else:
            found.append(Neighbour(name, deficit, obstacle="too_far" if donors else "no_spare"))
    return found


def _spare_gcal_h(source: SourceResult) -> float:
    """The capacity that a source has to spare with all its boilers at work."""
    inputs = source.inputs
    if inputs.capacity is None or not inputs.loads:
        return 0.0
    return inputs.capacity - inputs.losses - inputs.own_load


def _points_by_system(project: Project, network: NetworkReliability | None) -> dict[int, Floats]:
    if project.nodes is None or network is None:
        return {}
    places = project.nodes.rename(columns={"id": "name"}).dropna(subset=["x", "y"])
    placed = network.nodes.merge(places, on=["system", "name"])
    return {index: own[["x", "y"]].to_numpy() for index, own in placed.groupby("system_index")}


def _distance_m(one: Floats | None, other: Floats | None, *sources: dict[str, Any]) -> float:
    """The distance between the nearest nodes of two networks. NaN if unknown; infinite between
    settlements."""
    if one is None or other is None:
        return math.inf if len({row["settlement"] for row in sources} - {""}) > 1 else math.nan
    from scipy.spatial import KDTree

    return float(KDTree(other).query(one)[0].min())
