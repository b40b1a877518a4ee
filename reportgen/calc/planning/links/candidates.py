"""The candidate links: those that the user lists, or else those that coordinates suggest."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from reportgen.calc.arrays import Flags, Floats, Ints
from reportgen.calc.network.forest import NONE
from reportgen.calc.planning.links.relief import guess_relief
from reportgen.calc.planning.links.routes import NARROW_SHARE, NetworkRoutes
from reportgen.calc.planning.pressure import too_far_apart_in_height
from reportgen.calc.planning.relaying import Relaying
from reportgen.calc.proposals.neighbours import NEIGHBOUR_M
from reportgen.calc.whatif.prices import has_prices, outlay
from reportgen.calc.whatif.states import State
from reportgen.calc.whatif.works import Work, link_work

LONGEST_LINK_M = 3000.0
# The ratio of a route along the streets to the straight-line distance.
DETOUR = 1.25
_PAIRS, _NEIGHBOURS = 300_000, (12, 200)
_WEIGHED = 2000
# In a larger mesh one more link changes little, and its effect cannot be guessed.
_RING_PIPES = 200


@dataclass(frozen=True, eq=False)
class Candidates:
    """The candidate links, with estimates of their effects.

    table: a row for each link, with `start` and `end` (nodes), `length_m`, `diameter_mm`, `cost`,
        `stated_rub`, `listed` (by the user) and `thin` (an end is much narrower than the pipes that
        the link backs up).
    hoped: links × pipes. The share of a pipe's risk that the link may remove, averaged over the
        consumers below the norm.
    sure: the same, but the share that it should remove for every such consumer.
    margin: links × pipes. 1 if the pipe's failure should meet the emergency norm with the link, −1
        if it should miss it, and 0 if that norm does not apply.
    complete: no possible link was skipped to save time.
    """

    routes: NetworkRoutes
    table: pd.DataFrame
    hoped: csr_array
    sure: csr_array
    margin: csr_array
    complete: bool

    def work(self, index: int, prices: pd.DataFrame | None) -> Work:
        return pair_work(self.routes, self.table.iloc[index], prices)


def pair_work(routes: NetworkRoutes, link: pd.Series, prices: pd.DataFrame | None) -> Work:
    """The work for a row of `possible_links`."""
    nodes = routes.network.nodes
    start, end = ((nodes.at[n, "system"], nodes.at[n, "name"]) for n in link[["start", "end"]])
    work = link_work(start, end, link["length_m"], link["diameter_mm"], prices)
    apart = routes.system[link["start"]] != routes.system[link["end"]]
    work = replace(work, doubtful=bool(apart and np.isnan(routes.spare_gcal_h[link["end"]])))
    return work if pd.isna(link["stated_rub"]) else replace(work, cost_rub=link["stated_rub"])


def possible_links(
    routes: NetworkRoutes, state: State, at_risk: Flags, pipe_cost: Floats
) -> tuple[pd.DataFrame, bool] | None:
    """The links that could stand in for the pipes feeding the nodes `at_risk`, as a table of
    `Candidates`, and whether those are all. None if nothing says where a link could go."""
    points = _points(routes, state)
    listed, forbidden = _users_links(routes, state, points)
    if listed.empty and np.isnan(points[at_risk if at_risk.any() else ~at_risk]).all():
        return None
    # Where the user lists possible links, no others are sought.
    closed = np.isin(routes.system, routes.system[listed[["start", "end"]].to_numpy()])
    points[closed | routes.is_inlet] = np.nan
    near, complete = _near_pairs(routes, points, at_risk)
    pairs = pd.concat([listed, near], ignore_index=True).astype({"listed": bool})
    ends = pairs[["start", "end"]].to_numpy()
    usable = (routes.head[ends] > 0).all(axis=1) & ~_forbidden(ends, forbidden, len(points))
    usable &= ~too_far_apart_in_height(state, routes.system[ends])
    return _sized(routes, pairs[usable], at_risk, pipe_cost, state.project.prices), complete


def find_candidates(relaying: Relaying, dearest: float) -> Candidates | None:
    """The links cheaper than `dearest`, with their estimated effects; None if nothing says where a
    link could go."""
    state = relaying.state
    if state.network is None:
        return None
    routes = NetworkRoutes(state.network)
    at_risk = routes.along(np.bincount(relaying.needs.pipe, minlength=len(relaying.cost)) > 0) > 0
    rings = (
        routes.along(state.segments["on_ring"].to_numpy(bool)[: len(state.network.segments)]) > 0
    )
    if skips_rings := bool(rings.sum() > _RING_PIPES and (at_risk & rings).any()):
        at_risk &= ~rings
    if (found := possible_links(routes, state, at_risk, relaying.cost)) is None:
        return None
    pairs, complete = found
    pairs = pairs[pairs["cost"] < dearest]
    if len(pairs) > (count := max(_WEIGHED, len(at_risk) // 3)):
        # Take the best links of each node in turn, so that every branch keeps some candidates.
        pairs = pairs.sort_values("promise", ascending=False, kind="stable")
        turn = pairs.groupby("start").cumcount() * ~pairs["listed"]
        pairs = pairs.iloc[np.argsort((turn - pairs["listed"]).to_numpy(), kind="stable")[:count]]
        pairs = pairs.sort_index()
        complete &= count >= 3 * pairs["start"].nunique()
    pairs = pairs.reset_index(drop=True)
    hoped, sure, margin = guess_relief(routes, pairs, at_risk, relaying)
    return Candidates(routes, pairs, hoped, sure, margin, complete and not skips_rings)


def _points(routes: NetworkRoutes, state: State) -> Floats:
    points = np.full((len(routes.pipe) + 1, 2), np.nan)
    if (given := state.project.nodes) is not None:
        points[routes.numbers(given["system"], given["id"])] = given[["x", "y"]].to_numpy(float)
    points[np.isnan(points).any(axis=1)] = np.nan
    return points[:-1]


def _route_m(straight_m: Floats) -> Floats:
    return np.maximum(1, np.ceil(np.round(DETOUR * straight_m, 6)))


def _users_links(routes: NetworkRoutes, state: State, points: Floats) -> tuple[pd.DataFrame, Ints]:
    """The user's allowed links whose length is known, and the forbidden pairs of nodes, where NONE
    means any node."""
    columns = {"start": int, "end": int, "length_m": float, "diameter_mm": float}
    if (given := state.project.links) is None:
        empty = pd.DataFrame(columns=[*columns, "stated_rub", "listed"], dtype=float)
        return empty.astype(columns), np.empty((0, 2), dtype=np.intp)
    start = routes.numbers(given["system"], given["from"])
    end = routes.numbers(given["to_system"], given["to"])
    by_map = _route_m(np.linalg.norm(points[start] - points[end], axis=1))
    links = given[["diameter_mm"]].assign(
        start=start,
        end=end,
        length_m=given["length_m"].fillna(pd.Series(by_map, given.index)),
        stated_rub=given["cost_rub"],
        listed=True,
    )
    found = (start != NONE) & ((end != NONE) | (given["to"] == ""))
    possible = given["allowed"] & found & (end != NONE) & (start != end) & (links["length_m"] > 0)
    links = links[possible].sort_values(["start", "end", "length_m", "diameter_mm", "stated_rub"])
    return links, np.column_stack([start, end])[found & ~given["allowed"]]


def _forbidden(ends: Ints, forbidden: Ints, size: int) -> Flags:
    anywhere = np.isin(ends, forbidden[forbidden[:, 1] == NONE, 0]).any(axis=1)
    pairs = forbidden[forbidden[:, 1] != NONE]
    return anywhere | np.isin(np.sort(ends) @ [size, 1], np.sort(pairs) @ [size, 1])


def _near_pairs(routes: NetworkRoutes, points: Floats, at_risk: Flags) -> tuple[pd.DataFrame, bool]:
    """Each node behind a risky pipe with its nearest neighbours, and whether those were all."""
    from scipy.spatial import KDTree

    located = np.flatnonzero(~np.isnan(points[:, 0]))
    starts = located[routes.forest.from_root(at_risk)[located] > 0]
    count = int(np.clip(_PAIRS // max(1, len(starts)), *_NEIGHBOURS))
    reach_m = LONGEST_LINK_M / DETOUR
    distance, near = KDTree(points[located]).query(points[starts], count, 0, 2, reach_m)
    # Networks on different temperature graphs cannot feed each other directly.
    alike = np.append(routes.supply_temp[located], 0)[near] == routes.supply_temp[starts, None]
    own = np.append(routes.system[located], NONE)[near] == routes.system[starts, None]
    row, column = np.nonzero(np.isfinite(distance) & (own | alike & (distance <= NEIGHBOUR_M)))
    start, end = starts[row], located[near[row, column]]
    _, once = np.unique(np.sort([start, end], axis=0).T @ [len(points), 1], return_index=True)
    pairs = pd.DataFrame({"start": start, "end": end, "length_m": _route_m(distance[row, column])})
    return pairs.iloc[once].assign(listed=False), not np.isfinite(distance[:, -1]).any()


def _sized(
    routes: NetworkRoutes,
    pairs: pd.DataFrame,
    at_risk: Flags,
    pipe_cost: Floats,
    prices: pd.DataFrame | None,
) -> pd.DataFrame:
    """Size and price the node pairs, and drop those that would back up no risky pipe.

    `start` becomes the end with more to gain, `fork` is the last node that the two routes share,
    and `promise` is a rough estimate of the saving.
    """
    one, other = pairs["start"].to_numpy(), pairs["end"].to_numpy()
    fork, worth = routes.forks(one, other), routes.along(pipe_cost) * at_risk
    backed = np.array([routes.total(worth, end, fork) for end in (one, other)])
    start, end = np.where(backed[0] >= backed[1], [one, other], [other, one])
    # Pipes narrow outward, so the widest that a link stands in for is the first after the fork.
    widest = routes.forest.from_root(routes.diameter * at_risk, np.maximum)[start]
    widest = np.minimum(widest, np.append(_widest_branch(routes), np.inf)[fork])
    sizes = routes.diameter[[start, end]]
    larger = sizes.max(axis=0)
    narrower = np.where(sizes > 0, sizes, larger).min(axis=0)
    diameter = np.minimum(larger, np.maximum(widest, routes.diameter[start]))
    pairs = pairs.assign(start=start, end=end, fork=fork, laying="")
    pairs["diameter_mm"] = pairs["diameter_mm"].fillna(pd.Series(diameter, pairs.index))
    # A pipe along a consumer's own route is a twin, not a link.
    across = ((fork != start) & (fork != end)) | pairs["listed"]
    carried = np.minimum(narrower / np.maximum(widest, 1), 1) ** 2
    pairs = pairs.assign(promise=2 * backed.sum(axis=0) * carried, thin=carried < NARROW_SHARE**2)
    pairs = pairs[
        (across & (backed.max(axis=0) > 0) | pairs["listed"]) & (pairs["diameter_mm"] > 0)
    ]
    cost = pd.Series(outlay(pairs, prices), pairs.index)
    cost = pairs["stated_rub"].fillna(cost) if has_prices(prices) else cost
    return pairs.assign(cost=cost, promise=pairs["promise"] - cost)


def _widest_branch(routes: NetworkRoutes) -> Floats:
    widest = np.zeros(len(routes.pipe) + 1)
    np.maximum.at(widest, routes.forest.parent, routes.diameter)
    return widest[:-1]
