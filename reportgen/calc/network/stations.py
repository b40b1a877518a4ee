"""Substations (ЦТП) and pump stations: where they are, and how often they stop."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from reportgen.calc.arrays import Flags, Floats, Ints
from reportgen.calc.rules import HOURS_PER_YEAR
from reportgen.model.project import Project, complete_table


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
    """The project's stations, and a pump station at the start of every other pipe that has a pump.

    Adds `name`; `listed` (it is in the project's table); `rated` (its failure rate and repair time
    are both known); `head_known` (False for a pump station none of whose pipes has a pump head);
    `stop_flow` (ω, 1/h; 0 unless rated), `flow` (the same, but 0 where the head is not known) and
    `repair` (z, h; 0 unless rated).
    """
    pumped = pipes[pipes["pump_head_m"].to_numpy() != 0]
    pumps = dict.fromkeys(zip(pumped["system"], pumped["from"], strict=True))
    given = project.stations
    rows = [] if given is None else given.assign(listed=True).to_dict("records")
    taken = {(row["system"], row["node"]) for row in rows if row["kind"] == "pump"}
    ids = {row["id"] for row in rows}
    for system, node in sorted(pumps.keys() - taken):
        name = f"Насосная в узле {node}" if node in ids else node
        ids.add(name := f"{name} ({system})" if name in ids else name)
        rows.append({"id": name, "node": node, "system": system, "kind": "pump", "listed": False})
    if not rows:
        return _NO_STATIONS
    return _with_rates(complete_table("stations", pd.DataFrame(rows)), set(pumps))


def _with_rates(stations: pd.DataFrame, pumps: set[tuple[str, str]]) -> pd.DataFrame:
    places = zip(stations["system"], stations["node"], strict=True)
    head_known = (stations["kind"] != "pump") | np.array([p in pumps for p in places], dtype=bool)
    rate, repair_h = stations["failure_rate_per_year"], stations["repair_h"]
    rated = (rate > 0) & (repair_h > 0)
    stop_flow: Floats = np.where(rated, rate / HOURS_PER_YEAR, 0.0)
    return stations.assign(
        name=stations["id"],
        rated=rated,
        head_known=head_known,
        stop_flow=stop_flow,
        flow=stop_flow * head_known,
        repair=repair_h.where(rated, 0.0),
    )


_NO_STATIONS = _with_rates(complete_table("stations", pd.DataFrame()).assign(listed=False), set())
