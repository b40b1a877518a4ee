"""The proposals together, with the reserves of sources."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from reportgen.calc.network import NetworkReliability
from reportgen.calc.proposals.neighbours import Neighbour, neighbours
from reportgen.calc.proposals.tanks import Tanks, storage_tanks
from reportgen.calc.sources.assessment import SourceResult
from reportgen.model.project import Project

RESERVES = ("fuel", "power", "water", "pumps")


@dataclass(frozen=True)
class Reserves:
    """A source's absent and unknown RESERVES. `planned` gives the year of a measure
    that adds one.
    """

    name: str
    absent: list[str]
    unknown: list[str]
    planned: dict[str, int]


@dataclass(frozen=True, eq=False)
class Proposals:
    reserves: list[Reserves]
    tanks: list[Tanks]
    neighbours: list[Neighbour]


def derive_proposals(
    project: Project,
    network: NetworkReliability | None,
    table: pd.DataFrame | None,
    sources: Sequence[SourceResult],
    measures: pd.DataFrame,
) -> Proposals:
    """Collects the sources' reserves, tanks and neighbours. `table` has a row for each of
    `sources`; `measures` are the applied ones."""
    rows = [] if table is None else table.to_dict("records")
    return Proposals(
        reserves=[_reserves(row, measures) for row in rows],
        tanks=storage_tanks(project, network, rows),
        neighbours=neighbours(project, network, rows, sources),
    )


def _reserves(source: dict[str, Any], measures: pd.DataFrame) -> Reserves:
    lacking = [kind for kind in RESERVES if source[f"reserve_{kind}"] is not True]
    own = measures[measures["source"] == source["id"]]
    years = {kind: own["year"][own[f"reserve_{kind}"].eq(True)] for kind in lacking if len(own)}
    planned = {kind: int(found.min()) for kind, found in years.items() if len(found)}
    left = [kind for kind in lacking if kind not in planned]
    return Reserves(
        source["name"],
        absent=[kind for kind in left if source[f"reserve_{kind}"] is False],
        unknown=[kind for kind in left if source[f"reserve_{kind}"] is None],
        planned=planned,
    )
