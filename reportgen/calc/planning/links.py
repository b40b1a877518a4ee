"""Reserve links to a neighbouring branch or system, where they are cheaper than doubling pipes."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from reportgen.calc.arrays import Floats, Ints
from reportgen.calc.network import NetworkReliability
from reportgen.calc.network.forest import NONE, Forest
from reportgen.calc.planning.duplicates import Doubling
from reportgen.calc.planning.prices import outlay
from reportgen.calc.planning.states import State

END_COLUMNS = ("system", "from", "to_system", "to")
LONGEST_LINK_M = 600.0
# A route along streets against the straight line.
DETOUR = 1.25
# Water cannot be sent round through pipes much narrower than the one that has failed.
_LEAST_WIDTH_SHARE = 0.7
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
        return tuple(self.pipe[name] for name in END_COLUMNS)


def node_points(network: NetworkReliability, nodes: pd.DataFrame | None) -> Floats:
    """x and y, m, of the network's nodes; NaN where unknown."""
    if nodes is None:
        return np.full((len(network.nodes), 2), np.nan)
    known = nodes.drop_duplicates(["system", "id"]).set_index(["system", "id"])[["x", "y"]]
    wanted = pd.MultiIndex.from_frame(network.nodes[["system", "name"]])
    return known.reindex(wanted).to_numpy(float)


def systems_within_reach(network: NetworkReliability, points: Floats, systems: Ints) -> Ints:
    """These systems and those that a link from them could reach."""
    system, located = network.nodes["system_index"].to_numpy(), ~np.isnan(points).any(axis=1)
    own = np.isin(system, systems)
    tree = KDTree(points[own & located])
    distance, _ = tree.query(points[~own & located], distance_upper_bound=LONGEST_LINK_M / DETOUR)
    return np.union1d(systems, system[~own & located][np.isfinite(distance)])


class LinkFinder:
    """Suggests links on the hope that a link removes all the risk of the pipes that it backs."""

    def __init__(self, state: State) -> None:
        network = state.reliability
        assert isinstance(network, NetworkReliability)
        self._state, self._nodes = state, network.nodes
        self._forest, self._pipe, self._consumer_node = _routes(network)
        self._doubling = Doubling(state)
        self._diameter = np.append(state.segments["diameter_mm"], np.nan)[self._pipe]
        self._dead_end = np.append(~state.segments["on_ring"].to_numpy(), False)[self._pipe]
        self._points = node_points(network, state.project.nodes)
        usable = ~np.isnan(self._points).any(axis=1) & (network.nodes["available_head_m"] > 0)
        self._usable = np.flatnonzero(usable)
        self._tree = KDTree(self._points[self._usable])

    def branches(self, consumers: Ints) -> list[Ints]:
        """The consumers by the dead-end branch that feeds them, the worst first."""
        ring_above = ~self._dead_end[self._forest.parent] | (self._forest.parent == NONE)
        head = self._forest.nearest(self._dead_end & ring_above)[self._consumer_node]
        risk = self._state.consumers["risk"].to_numpy()
        consumers = consumers[np.argsort(-risk[consumers], kind="stable")]
        heads = pd.unique(head[consumers])
        return [consumers[head[consumers] == each] for each in heads if each != NONE]

    def best_link(self, branch: Ints, tried: set[tuple[str, ...]]) -> Link | None:
        """The untried link that promises the largest saving for the branch's worst consumer."""
        route = self._forest.path(self._consumer_node[branch[0]])
        pairs = self._pairs(route)
        cost = outlay(pairs, self._state.project.prices)
        cured = self._cured(branch[:1], route, pairs)
        pairs = pairs.assign(cost=cost, saving=cured * self._doubling.cost(branch[:1]) - cost)
        pairs = pairs[pairs["saving"] > 0].sort_values("saving", ascending=False, kind="stable")
        links = (self._link(branch, route, pair) for pair in pairs.itertuples())
        return next((link for link in links if link.ends not in tried), None)

    def _pairs(self, route: Ints) -> pd.DataFrame:
        """Each `step` of the route with a `donor` node near and wide enough to feed it, and the
        step at which their routes `fork`."""
        steps = np.flatnonzero(self._dead_end[route] & np.isin(route, self._usable))
        distance, near = self._tree.query(
            self._points[route[steps]], _NEIGHBOURS, distance_upper_bound=LONGEST_LINK_M / DETOUR
        )
        row, column = np.nonzero(np.isfinite(distance))
        step, donor = steps[row], self._usable[near[row, column]]
        step_of = np.full(len(self._pipe), NONE)
        step_of[route] = np.arange(len(route))
        fork = np.append(step_of, 0)[self._forest.nearest(step_of != NONE)[donor]]

        width = np.where(self._dead_end, self._diameter, 0)
        widest_after = np.append(np.maximum.accumulate(width[route][:0:-1])[::-1], 0)
        widest_aside = self._forest.from_root(width * (step_of == NONE), np.maximum)
        widest = np.maximum(widest_after[fork], widest_aside[donor])
        ends_mm = self._diameter[route[step]], self._diameter[donor]
        pairs = pd.DataFrame({"step": step, "donor": donor, "fork": fork}).assign(
            length_m=np.maximum(1, np.ceil(DETOUR * distance[row, column])),
            diameter_mm=np.fmax(*ends_mm),
            laying="",
        )
        return pairs[(fork < step) & (np.fmin(*ends_mm) >= _LEAST_WIDTH_SHARE * widest)]

    def _cured(self, consumer: Ints, route: Ints, pairs: pd.DataFrame) -> Floats:
        """The share of the consumer's excess risk that lies on the pipes each link would back."""
        state = self._state
        risk = state.reliability.exposure.rows(consumer).toarray()[0] * state.segments["flow"]
        passed = np.cumsum(np.append(risk, 0)[self._pipe[route]] * self._dead_end[route])
        backed = passed[pairs["step"]] - passed[pairs["fork"]]
        return np.minimum(backed / (risk.sum() - state.risk_limit), 1)

    def _link(self, branch: Ints, route: Ints, pair: Any) -> Link:
        state, node = self._state, route[pair.step]
        ring = np.setxor1d(self._forest.path(node), self._forest.path(pair.donor))
        backed = state.segments["id"].iloc[self._pipe[ring[self._dead_end[ring]]]]
        size = {"length_m": pair.length_m, "diameter_mm": pair.diameter_mm, "laying": pair.laying}
        return Link(
            pipe=line_ends(self._nodes, node, pair.donor) | size | {"reserve": True},
            cost=pair.cost,
            backed=tuple(backed),
            branch=state.consumers["id"].iloc[branch],
            doubling=self._doubling.cost(branch),
        )


def line_ends(nodes: pd.DataFrame, start: int, end: int) -> dict[str, str]:
    """Two rows of a network's nodes as the columns of the segments table."""
    names = (nodes.at[node, column] for node in (start, end) for column in ("system", "name"))
    return dict(zip(END_COLUMNS, names, strict=True))


def _routes(network: NetworkReliability) -> tuple[Forest, Ints, Ints]:
    """Across all systems: the normal routes, each node's feeding pipe, each consumer's node."""
    parents, pipes, consumer_nodes, nodes_before, pipes_before = [], [], [], 0, 0
    for system, normal in zip(network.supply.topology.systems, network.supply.normal, strict=True):
        is_root = normal.routes.pipe == NONE
        parents.append(np.where(is_root, NONE, normal.routes.forest.parent + nodes_before))
        pipes.append(np.where(is_root, NONE, normal.routes.pipe + pipes_before))
        consumer_nodes.append(system.consumer_node + nodes_before)
        nodes_before, pipes_before = nodes_before + system.size, pipes_before + len(system.start)
    return Forest(np.concatenate(parents)), np.concatenate(pipes), np.concatenate(consumer_nodes)
