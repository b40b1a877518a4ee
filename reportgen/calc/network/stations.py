"""Substations (ЦТП) and pump stations: where they are, and how often they stop."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from reportgen.calc.arrays import Flags, Floats, Ints
from reportgen.calc.norms import SECOND_CATEGORY_LIMIT_H
from reportgen.calc.rules import HOURS_PER_YEAR
from reportgen.common.graph import Node
from reportgen.model.project import Project, complete_table

# For the cautious case: the longest interruption that the norm allows.
UNKNOWN_REPAIR_H = SECOND_CATEGORY_LIMIT_H


@dataclass(frozen=True, eq=False)
class Stations:
    """Those of one system. `pump_node` is, for each pipe, the node of its pump; else NONE."""

    node: Ints
    is_pump: Flags
    pump_node: Ints

    def pumped_pipes(self, stations: Ints) -> Flags:
        """The pipes to which these stations add head."""
        return np.isin(self.pump_node, self.node[stations[self.is_pump[stations]]])


def station_table(project: Project, pipes: pd.DataFrame) -> pd.DataFrame:
    """The project's stations, and a pump station for every pump that belongs to none of them.

    Adds `name`; `listed` (it is in the project's table); `rated` (its failure rate and repair time
    are both known); `head_known` (False for a pump station none of whose pipes has a pump head);
    `stop_flow` (ω, 1/h; 0 without a rate); `flow` (the same in the main case, where it is 0 unless
    both flags hold); and `repair` (z, h; UNKNOWN_REPAIR_H where only the rate is known).
    """
    given = project.stations
    rows = [] if given is None else given.assign(listed=True).to_dict("records")
    pumps, ids = set(_pump_places(project, pipes).values()), {row["id"] for row in rows}
    for system, node in sorted(pumps - _listed_pumps(project)):
        name = f"Насосная в узле {node}" if node in ids else node
        ids.add(name := f"{name} ({system})" if name in ids else name)
        rows.append({"id": name, "node": node, "system": system, "kind": "pump", "listed": False})
    if not rows:
        return _NO_STATIONS
    return _with_rates(complete_table("stations", pd.DataFrame(rows)), pumps)


def pumps_at_end(project: Project, pipes: pd.DataFrame) -> Flags:
    """The pipes whose pump stands at their `to` node."""
    at_end = np.zeros(len(pipes), dtype=bool)
    for row, place in _pump_places(project, pipes).items():
        at_end[row] = place != (pipes["system"].iat[row], pipes["from"].iat[row])
    return at_end


def _pump_places(project: Project, pipes: pd.DataFrame) -> dict[int, Node]:
    """The node of each pump, by its pipe's position. That is the pipe's start, unless only its end
    has a listed pump station, and that station has no pump on a pipe of its own."""
    rows = np.flatnonzero(pipes["pump_head_m"].to_numpy() != 0)
    pumped, listed = pipes.iloc[rows], _listed_pumps(project)
    starts = list(zip(pumped["system"], pumped["from"], strict=True))
    ends, headless = zip(pumped["to_system"], pumped["to"], strict=True), listed - set(starts)
    return {
        row: end if end in headless and start not in listed else start
        for row, start, end in zip(rows.tolist(), starts, ends, strict=True)
    }


def _listed_pumps(project: Project) -> set[Node]:
    if (stations := project.stations) is None:
        return set()
    pumping = stations[stations["kind"] == "pump"]
    return set(zip(pumping["system"], pumping["node"], strict=True))


def _with_rates(stations: pd.DataFrame, pumps: set[Node]) -> pd.DataFrame:
    places = zip(stations["system"], stations["node"], strict=True)
    head_known = (stations["kind"] != "pump") | np.array([p in pumps for p in places], dtype=bool)
    rate, repair_h = stations["failure_rate_per_year"], stations["repair_h"]
    rated = (rate > 0) & (repair_h > 0)
    stop_flow: Floats = np.where(rate > 0, rate / HOURS_PER_YEAR, 0.0)
    return stations.assign(
        name=stations["id"],
        rated=rated,
        head_known=head_known,
        stop_flow=stop_flow,
        flow=stop_flow * (rated & head_known),
        repair=repair_h.where(rated, UNKNOWN_REPAIR_H * (rate > 0)),
    )


_NO_STATIONS = _with_rates(complete_table("stations", pd.DataFrame()).assign(listed=False), set())
