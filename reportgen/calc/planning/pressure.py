"""Whether a link or a higher head keeps the return pressure at every consumer within its limits.

A source holds the pressure in its return pipe. Its elevation plus that pressure is its return
level. A consumer's return head is that level, plus the friction on the way back, less its own
elevation. The return mirrors the supply, so that friction is half of the head lost on the way.
"""

from collections.abc import Iterable
from typing import Literal

import numpy as np
import pandas as pd

from reportgen.calc.arrays import Flags, Floats, Ints
from reportgen.calc.network.failures import solve_accident
from reportgen.calc.network.forest import NONE
from reportgen.calc.whatif import State

# СП 124.13330.2012, 8.10: 0.05 MPa.
LEAST_RETURN_HEAD_M = 5.0
# A consumer that is outside the limits today counts against a work only if it gets this much worse.
_NOTICEABLE_M = 5.0

Safety = Literal["safe", "unsafe", "unknown"]


class _Heights:
    """Ground and return levels in metres above the datum, by consumer and source; NaN
    if unknown.
    """

    def __init__(self, state: State) -> None:
        assert state.network is not None
        consumers, sources = state.network.consumers, state.network.sources
        self.highest_m = state.project.settings.method.max_return_head_m
        self.ground = _elevations(consumers, state.project.nodes)
        by_supply = (sources["supply_head_m"] - sources["head_m"]).to_numpy(float)
        stated = sources["return_head_m"].to_numpy(float)
        pressure = np.where(np.isnan(stated), by_supply, stated)
        self.level = _elevations(sources, state.project.nodes) + pressure
        self._own_level = self.level[consumers["source_index"].to_numpy()]

    @property
    def none_known(self) -> bool:
        return bool(np.isnan(self.ground).all() or np.isnan(self.level).all())

    def out_of_limits(
        self, consumers: Ints, level: Floats, usual_friction: Floats | float = 0.0
    ) -> Flags:
        """Which of these consumers would be outside the limits if the water in their return pipes
        stood at `level`."""
        ground = self.ground[consumers]
        usual = self._own_level[consumers] + usual_friction - ground
        low = np.where(usual < LEAST_RETURN_HEAD_M, usual - _NOTICEABLE_M, LEAST_RETURN_HEAD_M)
        high = np.where(usual > self.highest_m, usual + _NOTICEABLE_M, self.highest_m)
        return (level - ground < low) | (level - ground > high)


def too_far_apart_in_height(state: State, systems: Ints) -> Flags:
    """For each pair of systems, whether the return level of one would overload the other's
    consumers even with no friction. It needs no hydraulics, so it sifts the candidate links.

    Where a source's pressure is unknown, its level is at least what its highest consumer needs.
    """
    assert state.network is not None
    network, heights = state.network, _Heights(state)
    numbers = range(len(network.systems))
    ground = pd.Series(heights.ground).groupby(network.consumers["system_index"].to_numpy())
    stated = pd.Series(heights.level).groupby(network.sources["system_index"].to_numpy()).max()
    level = stated.reindex(numbers).fillna(ground.max() + LEAST_RETURN_HEAD_M).to_numpy()
    lowest = ground.min().reindex(numbers).to_numpy()
    usual = level - lowest
    limit = np.where(usual > heights.highest_m, usual + _NOTICEABLE_M, heights.highest_m)
    # A link opens for a failure on either side, so each system must bear the other's level.
    overloaded = level[systems[:, ::-1]] - lowest[systems] > limit[systems]
    return (systems[:, 0] != systems[:, 1]) & overloaded.any(axis=1)


def rules_out_links(state: State) -> bool:
    """Whether any two systems are too far apart in height to be linked."""
    count = 0 if state.network is None else len(state.network.systems)
    pairs = np.transpose(np.triu_indices(count, 1))
    return count > 1 and bool(too_far_apart_in_height(state, pairs).any())


def unsafe_links(state: State) -> list[str]:
    """The ends of each reserve link between systems that fails the check."""
    if state.network is None or _Heights(state).none_known:
        return []
    links = state.network.segments[state.network.segments["reserve"]]
    return [
        f"{start} – {end}"
        for id, start, end in links[["id", "from", "to"]].to_numpy().tolist()
        if joins_systems(state, id) and safety_of_link(state, id) == "unsafe"
    ]


def safety_of_link(state: State, link_id: str) -> Safety:
    """Checks the return pressures with this link open. `state` has the link. It is tried on the
    failures that send most water through it: those of the ring pipes nearest to the source and to
    the link, on the way to each of its ends."""
    assert state.network is not None
    index, pipe = _place(state, link_id)
    system, normal = (
        state.network.supply.topology.systems[index],
        state.network.supply.normal[index],
    )
    failures = set()
    for end in (system.start[pipe], system.end[pipe]):
        way = normal.routes.pipe[normal.routes.forest.path(end)]
        way = way[way != NONE]
        way = way[system.block[way] == system.block[pipe]]
        failures.update([*way[:1], *way[-1:]])
    return _safety(state, index, sorted(failures))


def safety_of_failures(state: State, pipe_ids: list[str]) -> Safety:
    """Checks the return pressures when each of these pipes of one system fails alone."""
    places = [_place(state, id) for id in pipe_ids]
    return _safety(state, places[0][0], [pipe for _, pipe in places])


def joins_systems(state: State, link_id: str) -> bool:
    """Whether the link's ends are fed by different sources' networks while it is closed."""
    assert state.network is not None
    index, pipe = _place(state, link_id)
    system = state.network.supply.topology.systems[index]
    return bool(system.zone[system.start[pipe]] != system.zone[system.end[pipe]])


def _place(state: State, pipe_id: str) -> tuple[int, int]:
    """The pipe's system, and its number there."""
    row, systems = state.pipe_ids.get_loc(pipe_id), state.segments["system_index"].to_numpy()
    return int(systems[row]), int(row - np.searchsorted(systems, systems[row]))


def _safety(state: State, index: int, failures: Iterable[int]) -> Safety:
    network, heights = state.network, _Heights(state)
    assert network is not None
    if heights.none_known:
        return "unknown"
    system, normal = network.supply.topology.systems[index], network.supply.normal[index]
    consumers = np.flatnonzero(network.consumers["system_index"] == index)
    sources = np.flatnonzero(network.sources["system_index"] == index)
    node, seat = system.consumer_node, system.source_node
    own = normal.routes.source[node]
    usual_friction = (normal.source_head[own] - normal.head[node]) / 2
    for failed in failures:
        accident = solve_accident(system, normal, np.array([failed]), np.zeros(len(seat), bool))
        for number, source in enumerate(sources):
            # A consumer's return pressure is set by its own source, or by another that now feeds
            # it.
            reached = accident.part[node] == accident.part[seat[number]]
            lost_own = accident.part[node] != accident.part[seat[own]]
            held = reached & (
                (own == number) | lost_own | (system.zone[node] != system.zone[seat[number]])
            )
            level = heights.level[source] + (normal.source_head[number] - accident.head[node]) / 2
            if (held & heights.out_of_limits(consumers, level, usual_friction)).any():
                return "unsafe"
    unknown = np.isnan(heights.ground[consumers]).any() or np.isnan(heights.level[sources]).any()
    return "unknown" if unknown else "safe"


def _elevations(objects: pd.DataFrame, nodes: pd.DataFrame | None) -> Floats:
    if nodes is None or not len(given := nodes.dropna(subset="elevation_m")):
        return np.full(len(objects), np.nan)
    known = dict(
        zip(zip(given["system"], given["id"], strict=True), given["elevation_m"], strict=True)
    )
    places = zip(objects["system"], objects["node"], strict=True)
    return np.array([known.get(place, np.nan) for place in places], dtype=float)
