"""What a system's sources can still give after an accident."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from reportgen.calc.arrays import Flags, Floats
from reportgen.calc.scenarios.accidents import Boilers
from reportgen.calc.scenarios.results import Accident, Missing


@dataclass(frozen=True, eq=False)
class Plants:
    """A value per source. Capacity is net of network losses, NaN if unknown and 0 if stopped."""

    stopped: Flags
    capacity_gcal_h: Floats


def missing_facts(accident: Accident, sources: pd.DataFrame) -> tuple[tuple[Missing, str], ...]:
    """What must be known before this accident can be calculated at all."""
    reserve_fuel = dict(zip(sources["id"], sources["reserve_fuel"], strict=True))
    lost = {f.source for f in accident.sources if f.what in ("source", "pumps")}
    missing: list[tuple[Missing, str]] = []
    for failure in accident.sources:
        if failure.source in lost:
            continue
        if failure.what == "fuel" and reserve_fuel[failure.source] is None:
            missing.append(("reserve_fuel", failure.source))
        if failure.what == "boiler" and failure.capacity_gcal_h is None:
            unlisted = sources["id"] if accident.kind == "boiler" else [failure.source]
            missing += [("boilers", source) for source in unlisted]
    return tuple(missing)


def plants_after(accident: Accident, sources: pd.DataFrame, boilers: Boilers) -> Plants:
    ids = sources["id"].tolist()
    own = [boilers.get(source, []) for source in ids]
    installed = np.array([sum(b.capacity_gcal_h or 0 for b in listed) for listed in own])
    capacity = sources["net_capacity_gcal_h"].to_numpy()
    # A pipe's failure is judged as in the main calculation, by stated capacities alone.
    from_boilers = np.isnan(capacity) & (installed > 0) & bool(accident.sources)
    capacity = np.where(from_boilers, installed, capacity)
    working = np.array([len(listed) for listed in own])
    stopped = np.zeros(len(ids), dtype=bool)
    for failure in accident.sources:
        source = ids.index(failure.source)
        if failure.what == "boiler":
            capacity[source] -= failure.capacity_gcal_h or 0
            working[source] -= 1
            stopped[source] |= working[source] == 0 or capacity[source] <= 0
        else:
            stopped[source] |= failure.what != "fuel" or not sources["reserve_fuel"].iloc[source]
    capacity = np.maximum(capacity - sources["losses_gcal_h"].fillna(0).to_numpy(), 0)
    return Plants(stopped, np.where(stopped, 0, capacity))
