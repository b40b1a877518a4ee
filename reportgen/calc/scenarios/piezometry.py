"""Supply and return heads along a route, for the piezometric graph."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from reportgen.calc.arrays import Floats
from reportgen.calc.network import NetworkReliability
from reportgen.calc.network.hydraulics import DIAMETER_EXPONENT
from reportgen.calc.scenarios.results import Aftermath


@dataclass(frozen=True, eq=False)
class Piezometry:
    """Metres at each node of the route: over the datum of the elevations where there is `ground`,
    else over the source. `before` and `after` are (supply, return); NaN where cut off."""

    before: tuple[Floats, Floats]
    after: tuple[Floats, Floats]
    ground: Floats | None


def piezometry(
    aftermath: Aftermath, network: NetworkReliability, nodes: pd.DataFrame | None
) -> Piezometry | None:
    """The heads along the worst consumer's route, with the source's return pressure held constant.
    None unless the source's pressures are known."""
    profile, consumer = aftermath.profile, network.consumers.loc[aftermath.worst_consumer]
    source = network.sources.loc[consumer["source_index"]]
    before, after = (profile[name].to_numpy() for name in ("head_before_m", "head_after_m"))
    return_head = source["return_head_m"]
    if pd.isna(return_head) and not source["head_assumed"]:
        return_head = source["supply_head_m"] - before[0]
    if pd.isna(return_head) or source["head_assumed"] or len(profile) < 2:
        return None
    ground = _ground(profile, nodes)
    start = return_head + (0 if ground is None else ground[0])
    route = network.route(aftermath.worst_consumer)
    forward = np.where(route["from"] == route["upstream"], 1, -1)
    lift = route["pump_head_m"].to_numpy() * forward
    ratio = (route["return_diameter_mm"] / route["diameter_mm"]).fillna(1).to_numpy()
    return_share = 1 / (1 + ratio**DIAMETER_EXPONENT)

    def lines(available: Floats) -> tuple[Floats, Floats]:
        friction = lift - np.diff(available)
        back = start + (before[0] - available[0]) / 2 + np.cumsum([0, *(friction * return_share)])
        return back + available, back

    supply, back = (np.where(after > 0, line, np.nan) for line in lines(after))
    return Piezometry(lines(before), (supply, back), ground)


def _ground(profile: pd.DataFrame, nodes: pd.DataFrame | None) -> Floats | None:
    """Each node's elevation, NaN where it is not given. None unless the source and one more node
    have one, since the heads are measured from the source's."""
    if nodes is None:
        return None
    given = nodes.dropna(subset="elevation_m")
    levels = dict(
        zip(zip(given["system"], given["id"], strict=True), given["elevation_m"], strict=True)
    )
    ground = np.array(
        [levels.get(n, np.nan) for n in zip(profile["system"], profile["name"], strict=True)]
    )
    return None if np.isnan(ground[0]) or np.isfinite(ground).sum() < 2 else ground
