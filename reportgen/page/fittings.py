"""What the map shows of a network besides its pipes, houses and sources."""

from collections.abc import Mapping
from typing import Any

from reportgen.calc.network import NetworkReliability
from reportgen.chapter.maps.layout import nodes_of
from reportgen.common.graph import Node


def fittings(network: NetworkReliability | None, node_at: Mapping[Node, int]) -> dict[str, Any]:
    """List the stations for the map. `lacks_valves` means that some end of a pipe has no known
    valve, so the user may add one.
    """
    if network is None:
        return {"stations": [], "lacks_valves": False}
    stations, systems = network.stations, network.supply.topology.systems
    return {
        "stations": [
            {"name": name, "node": node_at[node]}
            for name, node in zip(stations["name"], nodes_of(stations), strict=True)
            if node in node_at
        ],
        "lacks_valves": not all(system.valves.fewest.all() for system in systems),
    }
