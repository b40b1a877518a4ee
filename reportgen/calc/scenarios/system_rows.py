"""One system's rows of the network's tables, cut out once for all its scenarios."""

from dataclasses import dataclass

import pandas as pd

from reportgen.calc.arrays import Flags
from reportgen.calc.categories import likely_first_category
from reportgen.calc.network import NetworkReliability
from reportgen.calc.network.topology import rows_of
from reportgen.calc.scenarios.survival import CONSUMER_COLUMNS

_SEGMENT_COLUMNS = ["id", "upstream", "downstream", "water_flow_t_h", "diameter_mm", "laying"]


@dataclass(frozen=True, eq=False)
class SystemRows:
    """The frames keep their row labels, and only the columns that a scenario reads.
    `likely_first` marks the consumers whose name suggests the first category."""

    consumers: pd.DataFrame
    segments: pd.DataFrame
    nodes: pd.DataFrame
    station_ids: list[str]
    likely_first: Flags


def system_rows(network: NetworkReliability, index: int) -> SystemRows:
    consumers = rows_of(network.consumers, index)
    return SystemRows(
        consumers[CONSUMER_COLUMNS],
        rows_of(network.segments, index)[_SEGMENT_COLUMNS],
        rows_of(network.nodes, index)[["system", "name", "distance_m"]],
        rows_of(network.stations, index)["id"].tolist(),
        likely_first_category(consumers),
    )
