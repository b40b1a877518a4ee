"""The normal routes of all systems as one forest, and a quick guess at what a link would carry."""

import numpy as np
import pandas as pd

from reportgen.calc.arrays import Flags, Floats, Ints, Values
from reportgen.calc.network import NetworkReliability
from reportgen.calc.network.forest import NONE, Forest
from reportgen.calc.norms import source_supply_norm

# The guess is optimistic on purpose. A link that looks good is calculated in full and the guess is
# corrected, whereas one that looks bad is never tried.
_HOPE = 1.05
_LONGEST_INLET_M = 300
# A pipe with less than this share of another's diameter is too narrow to replace it.
NARROW_SHARE = 0.7


class NetworkRoutes:
    """The normal routes of all systems. Arrays are by node, and describe the pipe that feeds it."""

    def __init__(self, network: NetworkReliability) -> None:
        parents, pipes, nodes_before, pipes_before = [], [], 0, 0
        topology = network.supply.topology
        for system, normal in zip(topology.systems, network.supply.normal, strict=True):
            is_root = normal.routes.pipe == NONE
            parents.append(np.where(is_root, NONE, normal.routes.forest.parent + nodes_before))
            pipes.append(np.where(is_root, NONE, normal.routes.pipe + pipes_before))
            nodes_before += system.size
            pipes_before += len(system.start)
        self.network, self.consumer_node = network, topology.consumer_nodes
        self.forest, self.pipe = Forest(np.concatenate(parents)), np.concatenate(pipes)
        self.depth = self.forest.from_root(np.ones(len(self.pipe)))
        self.head = network.nodes["available_head_m"].to_numpy()
        self.system = network.nodes["system_index"].to_numpy()
        self.diameter = self.along(network.segments["diameter_mm"])
        self._flow = self.along(network.segments["water_flow_t_h"])
        self._resistance = self.along(np.concatenate([s.resistance for s in topology.systems]))
        load = network.consumers["load_gcal_h"].to_numpy()
        self._load = self.forest.below(np.bincount(self.consumer_node, load, len(self.pipe)))
        self.spare_gcal_h = np.array(
            [s.capacity_gcal_h.sum() - s.load_gcal_h.sum() for s in topology.systems]
        )[self.system]
        hottest = network.sources.groupby("system_index")["supply_temp"].max()
        self.supply_temp = hottest.to_numpy()[self.system]
        self._least_supply = source_supply_norm(network.rules.climate.design_temp)

    @property
    def is_inlet(self) -> Flags:
        """The nodes that end a building's own short and narrow branch from a chamber."""
        parent, size = self.forest.parent, len(self.pipe)
        children = np.bincount(parent + 1, minlength=size + 1)[1:]
        housed = (np.bincount(self.consumer_node, minlength=size) > 0) & (children == 0)
        short = self.along(self.network.segments["length_m"]) <= _LONGEST_INLET_M
        narrow = self.diameter < NARROW_SHARE * self.diameter[parent]
        return housed & short & narrow & (children[parent] > 1)

    def along(self, pipe_values: Values) -> Floats:
        return np.append(np.asarray(pipe_values, dtype=float), 0)[self.pipe]

    def numbers(self, systems: pd.Series, names: pd.Series) -> Ints:
        """Each named node's number, or NONE."""
        nodes = self.network.nodes
        number = {n: i for i, n in enumerate(zip(nodes["system"], nodes["name"], strict=True))}
        named = zip(systems.tolist(), names.tolist(), strict=True)
        return np.array([number.get(node, NONE) for node in named], dtype=np.intp)

    def forks(self, one: Ints, other: Ints) -> Ints:
        """The last node that two routes share; NONE if they begin at different sources."""
        one, other = one.copy(), other.copy()
        depth, apart = np.append(self.depth, 0), np.flatnonzero(one != other)
        while len(apart):
            deeper = depth[one[apart]] >= depth[other[apart]]
            for ends, moving in ((one, apart[deeper]), (other, apart[~deeper])):
                ends[moving] = self.forest.parent[ends[moving]]
            apart = apart[one[apart] != other[apart]]
        return one

    def between(self, ends: Ints, forks: Ints) -> tuple[Ints, Ints]:
        """The nodes fed by the pipes from each fork to its end, with the index of that end."""
        index, found = np.arange(len(ends)), [(ends[:0], ends[:0])]
        while (going := (ends != forks) & (self.pipe[ends] != NONE)).any():
            index, ends, forks = index[going], ends[going], forks[going]
            found.append((index, ends))
            ends = self.forest.parent[ends]
        index, nodes = (np.concatenate(side) for side in zip(*found, strict=True))
        return index, nodes

    def total(self, values: Floats, end: Ints, above: Ints) -> Floats:
        """The sum over the nodes from just below `above` down to `end`."""
        sums = np.append(self.forest.from_root(values), 0)
        return sums[end] - sums[above]

    def supplies(
        self, node: Ints, end: Ints, donor: Ints, fork: Ints, link_resistance: Floats, needy: Floats
    ) -> tuple[Floats, Floats, Floats]:
        """Estimate the supply q below `node` when its pipe fails and a link feeds it in reverse.

        The water comes from `donor`, over the link to `end`. `needy` flags the consumers below the
        norm. Return three estimates: their average q (optimistic), the q of the farthest of them
        (cautious), and the q of the farthest of all consumers (optimistic).
        """
        r, g = self._resistance, self._flow
        n = self.forest.below(np.bincount(self.consumer_node, needy, len(self.pipe)))
        flow, count = np.maximum(g[node], 1e-6), np.maximum(n[node], 1)
        onward, linear = self.total(r, donor, fork), self.total(r * g, donor, fork) * flow
        apart = self.system[donor] != self.system[end]
        covered = self.spare_gcal_h[donor] / np.maximum(self._load[node], 1e-9)

        def backward(weight: Values, up_to: Ints) -> Floats:
            """The head lost in the pipes that run backward, per unit of flow squared. A pipe that
            runs backward carries the water of those above it."""
            plain, once, twice = (self.total(r * weight * g**k, end, up_to) for k in range(3))
            return plain - 2 * once / flow + twice / flow**2

        def supply(reverse: Floats, hope: float) -> Floats:
            square = self.head[end] + (onward + link_resistance + np.maximum(reverse, 0)) * flow**2
            q = (np.sqrt(linear**2 + 4 * square * self.head[donor]) - linear) / (2 * square)
            # The link stays shut if opening it would leave the neighbour's own consumers short.
            lost = onward * (flow * q) ** 2 + linear * q
            q[apart & (lost > hope * (1 - self._least_supply**2) * self.head[donor])] = 0
            return np.clip(np.fmin(hope * q, np.where(apart, covered, 1)), 0, 1)

        whole, parting = backward(1, node), self.forks(self._last_common(n)[node], end)
        return (
            supply(whole - backward(n, node) / count, _HOPE),
            supply(backward(1, parting), 1),
            supply(whole, _HOPE),
        )

    def _last_common(self, count: Floats) -> Ints:
        """For each node, the deepest node whose subtree still holds all the consumers that `count`
        has below it.
        """
        parent = self.forest.parent
        run = self.forest.nearest((parent == NONE) | (count != count[parent]))
        last, outward = np.arange(len(run)), np.argsort(self.depth, kind="stable")
        last[run[outward]] = outward
        return np.where(count > 0, last[run], np.arange(len(run)))
