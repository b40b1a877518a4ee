"""The proposals together, with the reserves of sources and missing sectioning valves."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from reportgen.calc.proposals.neighbours import Neighbour, neighbours
from reportgen.calc.proposals.tanks import Tanks, storage_tanks
from reportgen.calc.reliability import Reliability
from reportgen.calc.sources.assessment import SourceResult
from reportgen.model.project import Project

RESERVES = ("fuel", "power", "water", "pumps")


@dataclass(frozen=True)
class Reserves:
    """The RESERVES that a source lacks; `planned` gives the year of the user's measure."""

    name: str
    absent: list[str]
    unknown: list[str]
    planned: dict[str, int]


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
    return Proposals(
        reserves=[_reserves(row, measures) for row in rows],
        tanks=storage_tanks(project, reliability, rows),
        neighbours=neighbours(project, reliability, rows, sources),
        valves=None if reliability is None else _missing_valves(reliability.segments),
    )


def _missing_valves(segments: pd.DataFrame) -> pd.DataFrame:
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
