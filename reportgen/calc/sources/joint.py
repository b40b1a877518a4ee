"""Sources on one network: who shares a load, and what the others can deliver."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from reportgen.calc.network import NetworkReliability
from reportgen.calc.network.failures import solve_accident
from reportgen.calc.network.topology import rows_of
from reportgen.calc.norms import DISTURBED_BELOW
from reportgen.calc.sources.inputs import Help


@dataclass(frozen=True, eq=False)
class Place:
    """A source in its network. `partners` are connected to it normally, itself included, and
    `linked` by a reserve link that may be opened. `reach` and `reach_alone` are shares of the load.
    """

    consumers: pd.DataFrame
    partners: list[str]
    linked: list[str]
    reach: float = 0.0
    reach_alone: float = 0.0
    on_suspect_ring: bool = False


def places(network: NetworkReliability) -> dict[str, Place]:
    return {
        source: _place(network, index, position)
        for index, ids in enumerate(network.systems["source_ids"])
        for position, source in enumerate(ids)
    }


def _place(network: NetworkReliability, index: int, position: int) -> Place:
    system, normal = network.supply.topology.systems[index], network.supply.normal[index]
    ids, consumers = rows_of(network.sources, index)["id"], rows_of(network.consumers, index)
    zone = system.zone[system.source_node[position]]
    near, own = system.zone[system.source_node] == zone, system.zone[system.consumer_node] == zone
    load, consumers = system.load_gcal_h[own], consumers if own.all() else consumers[own]
    if len(ids) == 1 or not load.sum():
        return Place(consumers, ids[near].tolist(), [])
    state = solve_accident(system, normal, np.empty(0, np.intp), np.arange(len(ids)) == position)
    ratio = state.flow_ratio[system.consumer_node]
    ratio = np.where(ratio < DISTURBED_BELOW, ratio, 1)
    joined = state.part[system.source_node] == state.part[system.source_node[position]]
    return Place(
        consumers,
        ids[near].tolist(),
        ids[joined & ~near].tolist(),
        reach=float(load @ ratio[own] / load.sum()),
        reach_alone=float(ratio[own][load > 0].min()),
        on_suspect_ring=bool(system.on_suspect_ring.any()),
    )


def help_for(
    source: str, place: Place, load: float, capacity: dict[str, float], fed: dict[str, float]
) -> Help:
    """What the other sources can give this one's consumers. `capacity` is each source's, net of
    losses, and `fed` its normal load. A source beyond a reserve link gives only its spare.
    """
    near = sum(capacity[other] for other in place.partners if other != source)
    far = max(0.0, sum(capacity[other] - fed[other] for other in place.linked))
    return Help(near + far, load * place.reach, load * place.reach_alone)
