"""The part of a pipe's card about its section: what its failure shuts, and with which valves."""

from typing import Any

import numpy as np

from reportgen.calc.network import NetworkReliability
from reportgen.calc.network.shutdown import shutdown
from reportgen.calc.network.system import System
from reportgen.calc.network.topology import rows_of
from reportgen.chapter import russian
from reportgen.page.results import Overview


def section_card(overview: Overview, network: NetworkReliability, at: int) -> dict[str, Any]:
    """Describe the pipes that are shut off together with this one.

    `section` is that of the main calculation, and `cautious_section` the larger one if only the
    known valves exist. `open_ends` are the pipe's nodes where a valve may be added.
    """
    index = network.segments["system_index"].iat[at]
    system = network.supply.topology.systems[index]
    first = int(rows_of(network.segments, index).index[0])
    keys = rows_of(network.nodes, index)[["system", "name"]].itertuples(index=False, name=None)
    node_at = [overview.node_at.get(key) for key in keys]
    pipe, fewest = at - first, system.with_fewest_valves() or system
    section, cautious = (_section(own, pipe, first, node_at) for own in (system, fewest))
    open_ends = system.ends[~fewest.valves.taken[:, pipe], pipe]
    return {
        "section": section,
        "cautious_section": None if cautious == section else cautious,
        "open_ends": list(dict.fromkeys(system.node_names[open_ends])),
    }


def _section(system: System, pipe: int, first: int, node_at: list[int | None]) -> dict[str, Any]:
    """List the pipes and valves of a section. `first` is the page's index of the
    system's pipe 0.
    """
    shut = shutdown(system, np.array([pipe]))
    count = len(shut.pipes)
    size = russian.counted(count, "участок", "участка", "участков")
    length = f"{russian.number(system.length_m[shut.pipes].sum())} м"
    return {
        "pipes": (first + shut.pipes).tolist(),
        "size": f"{size}, {length}" if count > 1 else "только этот участок",
        "valves": [
            {"pipe": first + valve.pipe, "node": node_at[valve.node], "assumed": valve.assumed}
            for valve in shut.valves
        ],
    }
