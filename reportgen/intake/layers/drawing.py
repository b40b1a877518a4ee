"""The network as it is drawn: lines, the objects that stand on them, and their nodes."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from reportgen.common.graph import named_parts
from reportgen.intake.layers import reports
from reportgen.intake.layers.junctions import NO_NODE, TOLERANCE_M, find_junctions
from reportgen.intake.tables.table import Table
from reportgen.intake.text import name_key
from reportgen.model.geography import Trace


@dataclass
class Feature:
    """A node, source, consumer or station. `claim` is the node's name as the row gives it."""

    table: Table
    row: int
    geometry: Any
    claim: str
    own_names: tuple[str, ...]
    node: int = NO_NODE


class Drawing:
    """The lines of the pipes, the objects drawn on them, and the nodes where they meet.

    Lines are numbered in the order of `rows`; `names` are those typed for their two ends.
    """

    def __init__(self, segments: Table, traces: dict[int, Trace], features: list[Feature]) -> None:
        self.segments, self.features = segments, features
        self.rows, self.traces = list(traces), list(traces.values())
        frame = segments.frame.loc[self.rows]
        self.names = [list(pair) for pair in zip(frame["from"], frame["to"], strict=True)]
        self.systems: list[str] = frame["system"].tolist()
        self.is_link = (frame["reserve"].eq(True) | (frame["to_system"] != "")).to_numpy()
        self.heats = ((frame["role"] != "hot_water") & ~frame["in_service"].eq(False)).to_numpy()
        self.lengths = np.array(
            [sum(map(abs, map(complex.__sub__, t, t[1:]))) for t in self.traces]
        )

        drawn = [feature for feature in features if feature.geometry is not None]
        is_point = shapely.get_type_id([f.geometry for f in drawn]) == shapely.GeometryType.POINT
        points = [feature for feature, flag in zip(drawn, is_point, strict=True) if flag]
        places = shapely.get_coordinates([feature.geometry for feature in points]) @ [1, 1j]
        self.junctions = find_junctions(np.array([(t[0], t[-1]) for t in self.traces]), places)
        for feature, node in zip(points, self.junctions.of_points.tolist(), strict=True):
            feature.node = node
        self._part_loops()
        self._attach_areas([f for f, flag in zip(drawn, is_point, strict=True) if not flag])

    def of(self, table: str) -> Iterator[Feature]:
        return (feature for feature in self.features if feature.table.name == table)

    def lines(self) -> np.ndarray:
        """The traces as shapely lines."""
        points = np.array([point for trace in self.traces for point in trace])
        owners = np.repeat(np.arange(len(self.traces)), [len(trace) for trace in self.traces])
        return shapely.linestrings(points.real, points.imag, indices=owners)

    def merge(self, pairs: list[tuple[int, int]]) -> None:
        new = self.junctions.merge(pairs).tolist()
        for feature in self.features:
            if feature.node != NO_NODE:
                feature.node = new[feature.node]

    def source_nodes(self) -> list[int]:
        """Where sources stand; one that is not drawn is looked for among the names of the ends."""
        nodes = {source.node for source in self.of("sources")} - {NO_NODE}
        undrawn = (s for s in self.of("sources") if s.node == NO_NODE)
        wanted = {name_key(n) for s in undrawn for n in ([s.claim] if s.claim else s.own_names)}
        if wanted:
            ends = zip(self.junctions.ends.tolist(), self.names, strict=True)
            nodes |= {n for pair, names in ends if wanted & set(map(name_key, names)) for n in pair}
        return sorted(nodes)

    def _part_loops(self) -> None:
        """Give the far end of a closed line a node of its own, and move there whatever names it."""
        ends = self.junctions.ends
        for line in np.flatnonzero(ends[:, 0] == ends[:, 1]):
            if (node := ends[line, 0]) != ends[line, 1]:
                continue
            ends[line, 1] = far = self.junctions.add(self.traces[line][-1])
            near_key, far_key = map(name_key, self.names[line])
            if not far_key or far_key == near_key:
                reports.closed_line(self.segments, self.rows[line])
                continue
            for other, side in np.argwhere(ends == node):
                if other != line and far_key in map(name_key, self.names[other]):
                    ends[other, side] = far
            for feature in self.features:
                names = map(name_key, (feature.claim, *feature.own_names))
                if feature.node == node and far_key in names:
                    feature.node = far

    def _attach_areas(self, areas: list[Feature]) -> None:
        """Put each building on the line end that lies within its outline."""
        if not areas:
            return
        ends, places = self.junctions.ends, self.junctions.places
        degree = np.bincount(ends[self.heats].ravel(), minlength=len(places))
        tree = shapely.STRtree(shapely.points(places.real, places.imag))
        inside = defaultdict(list)
        for area, node in tree.query(
            [a.geometry for a in areas], "dwithin", TOLERANCE_M
        ).T.tolist():
            inside[area].append(node)
        outlets, inlets = [], []
        for area, nodes in inside.items():
            feature = areas[area]
            nodes = sorted([n for n in nodes if degree[n]] or nodes, key=lambda n: (degree[n], n))
            feature.node = nodes[0]
            if len(nodes) > 1 and feature.table.name == "consumers":
                inlets.append((feature, [n for n in nodes if degree[n] == 1] or nodes))
            elif len(nodes) > 1:
                outlets += [(nodes[0], other) for other in self._separate(nodes)]
        self._choose_inlets(inlets)
        self.merge(outlets)

    def _separate(self, nodes: list[int]) -> list[int]:
        """One node from each group of these nodes that lines connect with each other."""
        within = self.junctions.ends[np.isin(self.junctions.ends, nodes).all(axis=1)]
        part = named_parts([*within[:, 0].tolist(), *nodes], [*within[:, 1].tolist(), *nodes])
        return list({part[node]: node for node in reversed(nodes)}.values())

    def _choose_inlets(self, inlets: list[tuple[Feature, list[int]]]) -> None:
        """Put a building with several inlets on the one that names it, else on the remotest.

        Inlets are never joined through a building, which would make a ring that is not there.
        """
        if not inlets:
            return
        remoteness = np.nan_to_num(
            self.junctions.distances(self.lengths, self.source_nodes()), posinf=-1
        )
        named: dict[int, set[str]] = defaultdict(set)
        for pair, names in zip(self.junctions.ends.tolist(), self.names, strict=True):
            for node in pair:
                named[node].update(map(name_key, filter(None, names)))
        for feature, nodes in inlets:
            keys = set(map(name_key, [feature.claim] if feature.claim else feature.own_names))
            nodes = [node for node in nodes if keys & named[node]] or nodes
            feature.node = max(nodes, key=remoteness.__getitem__)
            if len(nodes) > 1:
                reports.several_inlets(feature.table, feature.row, len(nodes))
