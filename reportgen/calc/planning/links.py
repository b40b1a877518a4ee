"""Reserve links to a neighbouring branch or system, where they are cheaper than doubling pipes."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from reportgen.calc.arrays import Floats, Ints
from reportgen.calc.network import NetworkReliability
from reportgen.calc.network.forest import NONE, Forest
from reportgen.calc.planning.duplicates import choose_duplicates, segment_places
from reportgen.calc.planning.prices import outlay
from reportgen.calc.planning.states import State

LONGEST_LINK_M = 600.0
# A route along streets against the straight line.
DETOUR = 1.25
# A neighbour's pipe much narrower than ours cannot feed us.
_LEAST_DONOR_SHARE = 0.6
_NEIGHBOURS = 200


@dataclass(frozen=True, eq=False)
class Link:
    """pipe: a row for the segments table. backed: ids of the pipes that it puts on a ring.

    branch: ids of the consumers it is meant for. doubling: what twins for them would cost instead.
    """

    pipe: dict
    cost: float
    backed: tuple[str, ...]
    branch: pd.Series
    doubling: float

    @property
    def ends(self) -> tuple[str, ...]:
        return tuple(self.pipe[name] for name in ("system", "from", "to_system", "to"))


def node_points(network: NetworkReliability, nodes: pd.DataFrame | None) -> Floats:
    """x and y, m, of the network's nodes; NaN where unknown."""
    if nodes is None:
        return np.full((len(network.nodes), 2), np.nan)
    known = nodes.drop_duplicates(["system", "id"]).set_index(["system", "id"])[["x", "y"]]
    return known.reindex(pd.MultiIndex.from_frame(network.nodes[["system", "name"]])).to_numpy(
        float
    )


def systems_within_reach(network: NetworkReliability, points: Floats, systems: Ints) -> Ints:
    """These systems and those that a link from them could reach."""
    system, located = network.nodes["system_index"].to_numpy(), ~np.isnan(points).any(axis=1)
    own = np.isin(system, systems)
    tree = KDTree(points[own & located])
    distance, _ = tree.query(points[~own & located], distance_upper_bound=LONGEST_LINK_M / DETOUR)
    return np.union1d(systems, system[~own & located][np.isfinite(distance)])


def doubling_cost(state: State, consumers: Ints, place: Floats) -> float:
    doubled = choose_duplicates(state, consumers, place)
    return float(outlay(state.segments[doubled], state.project.prices).sum())


class LinkFinder:
    """Suggests links on the hope that a link removes all the risk of the pipes that it backs."""

    def __init__(self, state: State) -> None:
        network = state.reliability
        assert isinstance(network, NetworkReliability)
        self._state, self._nodes = state, network.nodes
        self._forest, self._pipe, self._consumer_node = _routes(network)
        self._place = segment_places(state)["place"].to_numpy()
        self._diameter = np.append(state.segments["diameter_mm"], np.nan)[self._pipe]
        self._dead_end = np.append(~state.segments["on_ring"].to_numpy(), False)[self._pipe]
        self._points = node_points(network, state.project.nodes)
        usable = ~np.isnan(self._points).any(axis=1) & (network.nodes["available_head_m"] > 0)
        self._usable = np.flatnonzero(usable)
        self._tree = KDTree(self._points[self._usable])

    def branches(self, consumers: Ints) -> list[Ints]:
        """The consumers by the dead-end branch that feeds them; the worst branch and consumer first."""
        ring_above = ~self._dead_end[self._forest.parent] | (self._forest.parent == NONE)
        head = self._forest.nearest(self._dead_end & ring_above)[self._consumer_node]
        risk = self._state.consumers["risk"].to_numpy()
        consumers = consumers[np.argsort(-risk[consumers], kind="stable")]
        heads = pd.unique(head[consumers])
        return [consumers[head[consumers] == each] for each in heads if each != NONE]

    def best_link(self, branch: Ints, tried: set[tuple[str, ...]]) -> Link | None:
        """The untried link that promises the largest saving for the branch's worst consumer."""
        state, route = self._state, self._forest.path(self._consumer_node[branch[0]])
        step, donor, length_m = self._pairs(route)
        on_route = np.isin(np.arange(len(self._pipe)), route)
        step_of = np.zeros(len(self._pipe) + 1, dtype=int)
        step_of[route] = np.arange(len(route))
        fork = step_of[self._forest.nearest(on_route)[donor]]
        hours = state.reliability.exposure.rows(branch[:1]).toarray()[0]
        risk = np.append(hours * state.segments["flow"].to_numpy(), 0)[self._pipe[route]]
        passed = np.cumsum(risk * self._dead_end[route])
        limit = -np.log(state.project.settings.norms.network_probability)
        cured = np.clip(
            (passed[step] - passed[fork]) / (hours @ state.segments["flow"] - limit), 0, 1
        )

        diameter_mm = np.fmax(self._diameter[route[step]], self._diameter[donor])
        pipes = pd.DataFrame({"length_m": length_m, "diameter_mm": diameter_mm, "laying": ""})
        cost = outlay(pipes, state.project.prices)
        saving = cured * doubling_cost(state, branch[:1], self._place) - cost
        for best in np.argsort(-saving, kind="stable")[: int((saving > 0).sum())]:
            link = self._link(branch, route[step[best]], donor[best], pipes.iloc[best], cost[best])
            if link.ends not in tried:
                return link
        return None

    def _pairs(self, route: Ints) -> tuple[Ints, Ints, Floats]:
        """Steps of the route, the nodes near enough to feed them, and the length of the link."""
        steps = np.flatnonzero(self._dead_end[route] & np.isin(route, self._usable))
        distance, near = self._tree.query(
            self._points[route[steps]], _NEIGHBOURS, distance_upper_bound=LONGEST_LINK_M / DETOUR
        )
        row, column = np.nonzero(np.isfinite(distance))
        step, donor = steps[row], self._usable[near[row, column]]
        narrow = self._diameter[donor] < _LEAST_DONOR_SHARE * self._diameter[route[step]]
        length_m = np.maximum(1, np.ceil(DETOUR * distance[row, column]))
        return step[~narrow], donor[~narrow], length_m[~narrow]

    def _link(self, branch: Ints, node: int, donor: int, size: pd.Series, cost: float) -> Link:
        state = self._state
        (system, start), (to_system, end) = self._nodes.loc[
            [node, donor], ["system", "name"]
        ].values
        ends = {"system": system, "from": start, "to_system": to_system, "to": end}
        ring = np.setxor1d(self._forest.path(node), self._forest.path(donor))
        backed = state.segments["id"].iloc[self._pipe[ring[self._dead_end[ring]]]]
        return Link(
            pipe=ends | size.to_dict() | {"reserve": True},
            cost=float(cost),
            backed=tuple(backed),
            branch=state.consumers["id"].iloc[branch],
            doubling=doubling_cost(state, branch, self._place),
        )


def _routes(network: NetworkReliability) -> tuple[Forest, Ints, Ints]:
    """Across all systems: the normal routes, the pipe that feeds each node, each consumer's node."""
    parents, pipes, consumer_nodes, nodes_before, pipes_before = [], [], [], 0, 0
    for system, normal in zip(network.supply.topology.systems, network.supply.normal, strict=True):
        is_root = normal.routes.pipe == NONE
        parents.append(np.where(is_root, NONE, normal.routes.forest.parent + nodes_before))
        pipes.append(np.where(is_root, NONE, normal.routes.pipe + pipes_before))
        consumer_nodes.append(system.consumer_node + nodes_before)
        nodes_before, pipes_before = nodes_before + system.size, pipes_before + len(system.start)
    return Forest(np.concatenate(parents)), np.concatenate(pipes), np.concatenate(consumer_nodes)
