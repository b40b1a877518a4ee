"""The valves that shut off an accident's failed pipes, by name."""

import pandas as pd

from reportgen.calc.arrays import Ints
from reportgen.calc.network.shutdown import shutdown
from reportgen.calc.network.system import System
from reportgen.calc.scenarios.results import Isolation


def isolation(system: System, failed: Ints) -> Isolation:
    found = shutdown(system, failed)
    names = system.node_names
    valves = pd.DataFrame(
        [
            (
                system.pipe_ids[valve.pipe],
                names[valve.node],
                names[system.start[valve.pipe] + system.end[valve.pipe] - valve.node],
                valve.assumed,
            )
            for valve in found.valves
        ],
        columns=["segment", "node", "toward", "assumed"],
    )
    return Isolation(valves, tuple(system.pipe_ids[found.pipes]))
