"""The valves that shut off an accident's failed pipes, by name."""

import pandas as pd

from reportgen.calc.arrays import Ints
from reportgen.calc.network.shutdown import shutdown
from reportgen.calc.network.system import System
from reportgen.calc.scenarios.results import Isolation


def isolation(system: System, failed: Ints) -> Isolation:
    """Where valve positions are in doubt, it names the valves of the cautious case, so that the
    crew is never sent to one that the data says is not there."""
    found = main = shutdown(system, failed)
    if len(failed) and (cautious := system.with_fewest_valves()):
        found = shutdown(cautious, failed)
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
    return Isolation(valves, tuple(system.pipe_ids[found.pipes]), found.valves != main.valves)
