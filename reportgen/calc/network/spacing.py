"""The stretches of line whose sectioning valves are further apart than СП 124, 10.17 allows."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from reportgen.calc.arrays import Flags, Floats, Ints
from reportgen.calc.network.assessment import NetworkReliability
from reportgen.calc.network.system import System
from reportgen.calc.network.topology import rows_of
from reportgen.calc.norms import longest_valve_spacing_m
from reportgen.calc.reliability import Reliability
from reportgen.common.graph import named_parts

_ROUNDING = 1e-9
# One on the supply pipe and one on the return, at each end.
_MOST_VALVES_AT_ENDS = 4


@dataclass(frozen=True)
class SparseStretch:
    """`segments` are ids. `start` and `end` are nodes; on paths they and `system` are empty and
    `system_index` is None.

    via: a node between them, where the ends alone do not say which way it runs; else empty.
    located: it runs between valves whose positions are given, and its `segments` are in order.
        Otherwise it is a line of pipes that state one `valve_spacing_m`.
    spacing_m: the distance between its valves. allowed_m: the least that its pipes are allowed.
    valves_needed: how many more sectioning points bring it within the norm.
    """

    system: str
    system_index: int | None
    segments: tuple[str, ...]
    start: str
    end: str
    length_m: float
    diameter_mm: float
    spacing_m: float
    allowed_m: float
    valves_needed: int
    located: bool
    via: str = ""

    @property
    def title(self) -> str:
        """Its nodes joined by dashes; empty on paths."""
        return " – ".join(filter(None, (self.start, self.via, self.end)))


def allowed_spacing_m(pipes: pd.DataFrame) -> Floats:
    """`longest_valve_spacing_m` of each of these pipes."""
    overground = (pipes["laying"] == "overground").to_numpy()
    return longest_valve_spacing_m(pipes["diameter_mm"].to_numpy(float), overground)


def sparse_stretches(
    network: NetworkReliability | None, paths: Reliability | None = None
) -> list[SparseStretch]:
    """List the stretches of line whose valves are further apart than the norm allows.

    A pipe is judged by the valves' positions where they are given, else by its stated spacing.
    Pipes with neither are left out, since an unknown fact is no departure.
    """
    found: list[SparseStretch] = []
    if network is not None:
        pipes, systems = network.segments, network.supply.topology.systems
        located = _located(network)
        for index in np.unique(pipes["system_index"][located]):
            own = rows_of(pipes, index)
            found += _between_valves(systems[index], own, located[own.index])
        found += _by_stated_spacing(pipes[~located])
    if paths is not None:
        nowhere = dict.fromkeys(("system", "upstream", "downstream"), "")
        found += _by_stated_spacing(paths.segments.assign(**nowhere, system_index=None))
    return found


def pipes_checked_for_spacing(
    network: NetworkReliability | None, paths: Reliability | None = None
) -> set[str]:
    """The ids of the pipes that `sparse_stretches` has the facts and a norm to judge."""

    def checked(pipes: pd.DataFrame, located: Flags | bool) -> set[str]:
        known = pipes["valve_spacing_m"].notna() | located
        return set(pipes["id"][known & np.isfinite(allowed_spacing_m(pipes))])

    found = set() if network is None else checked(network.segments, _located(network))
    return found if paths is None else found | checked(paths.segments, False)


def extra_points(length_m: float, spacing_m: float, norm_m: float) -> int:
    """Count the valves to add along a line with `spacing_m` so that no span exceeds `norm_m`.

    A line shorter than its spacing is taken as part of one whole span.
    """
    spans, rest_m = divmod(max(length_m, spacing_m) + 1e-6, spacing_m)
    return int(spans * (math.ceil(spacing_m / norm_m) - 1) + max(0, rest_m - 1e-3) // norm_m)


def _located(network: NetworkReliability) -> Flags:
    """Mark the pipes that are judged by the positions of their valves."""
    located = np.concatenate([system.valves.located for system in network.supply.topology.systems])
    return located & ~_has_valves_along(network.segments)


def _has_valves_along(pipes: pd.DataFrame) -> Flags:
    """Mark the pipes that have valves between their ends, by a short spacing or a high count."""
    closely_spaced = pipes["valve_spacing_m"] < pipes["length_m"]
    return (closely_spaced | (pipes["valves"] > _MOST_VALVES_AT_ENDS)).to_numpy()


def _between_valves(system: System, pipes: pd.DataFrame, located: Flags) -> Iterator[SparseStretch]:
    """Yield the overlong stretches of one system from the known positions of its valves.

    Each pipe uses up its length ÷ the distance allowed for its size; a total above 1 is too long.
    """
    allowed_m, section = allowed_spacing_m(pipes), system.sections.of_pipe
    used = system.length_m / allowed_m
    checked = located & np.isfinite(allowed_m)
    for own in np.flatnonzero(np.bincount(section, used * checked) > 1 + _ROUNDING):
        for run, ends in _long_runs(system, np.flatnonzero(checked & (section == own)), used):
            line = pipes.iloc[run]
            start, end = system.node_names[ends]
            if start != line["upstream"].iat[0]:
                line, start, end = line.iloc[::-1], end, start
            length_m = float(line["length_m"].sum())
            needed = math.ceil(used[run].sum() - _ROUNDING) - 1
            stretch = _stretch(line, start, end, length_m, needed, located=True)
            yield replace(stretch, via=_turning_node(line))


def _turning_node(line: pd.DataFrame) -> str:
    """Where the water parts or meets along the line, as at a fork or on a ring; else empty."""
    for column in ("upstream", "downstream"):
        nodes = line[column].to_numpy()
        if len(shared := nodes[1:][nodes[1:] == nodes[:-1]]):
            return str(shared[0])
    return ""


def _long_runs(system: System, pipes: Ints, used: Floats) -> Iterator[tuple[list[int], list[int]]]:
    """The longest run of these pipes, then the longest of those left, while a run is too long.
    Yields its pipes in order and the nodes at its two ends."""
    import networkx as nx

    graph, ends = nx.Graph(), system.ends
    for pipe in pipes.tolist():
        for end in (0, 1):
            # A valve parts the pipe from its node, so that end gets a vertex of its own.
            apart = 1 + 2 * pipe + end if system.valves.taken[end, pipe] else 0
            graph.add_edge((int(ends[end, pipe]), apart), (-1, pipe), weight=used[pipe] / 2)

    def furthest(vertex: tuple[int, int]) -> tuple[float, list[tuple[int, int]]]:
        distance, way = nx.single_source_dijkstra(graph, vertex)
        last = max((v for v in sorted(distance) if v[0] >= 0), key=distance.__getitem__)
        return distance[last], way[last]

    waiting = sorted(nx.connected_components(graph), key=min)
    while waiting:
        part = waiting.pop(0)
        length, way = furthest(furthest(max(part))[1][-1])
        if length > 1 + _ROUNDING:
            yield [pipe for _, pipe in way[1::2]], [way[0][0], way[-1][0]]
            graph.remove_nodes_from(way[1::2])
            waiting += sorted(nx.connected_components(graph.subgraph(part)), key=min)


def _by_stated_spacing(pipes: pd.DataFrame) -> Iterator[SparseStretch]:
    pipes = pipes.assign(allowed_m=allowed_spacing_m(pipes))
    sparse = pipes[pipes["valve_spacing_m"] > pipes["allowed_m"]]
    for _, line in sparse.groupby(_lines(sparse), sort=False) if len(sparse) else ():
        first = line.iloc[0]
        heads = line["upstream"][~line["upstream"].isin(line["downstream"])]
        tails = line["downstream"][~line["downstream"].isin(line["upstream"])]
        start, end = next(iter(heads), first["upstream"]), next(iter(tails), first["downstream"])
        spacing_m = float(first["valve_spacing_m"])
        needed = extra_points(line["length_m"].sum(), spacing_m, first["allowed_m"])
        yield _stretch(line, start, end, spacing_m, needed, located=False)


def _lines(pipes: pd.DataFrame) -> pd.Series:
    """Number the lines: pipes with one spacing and one norm that touch, or lie on one path."""
    starts, ends = [], []
    for pipe in pipes.to_dict("records"):
        kind = pipe["valve_spacing_m"], pipe["allowed_m"]
        on_path = not pipe["upstream"]
        starts.append((kind, pipe["path"]) if on_path else (kind, pipe["system"], pipe["from"]))
        ends.append((kind, pipe["path"]) if on_path else (kind, pipe["to_system"], pipe["to"]))
    part = named_parts(starts, ends)
    return pd.Series([part[start] for start in starts], pipes.index)


def _stretch(
    line: pd.DataFrame, start: str, end: str, spacing_m: float, needed: int, located: bool
) -> SparseStretch:
    index = line["system_index"].iat[0]
    return SparseStretch(
        system=line["system"].iat[0],
        system_index=None if index is None else int(index),
        segments=tuple(line["id"]),
        start=start,
        end=end,
        length_m=float(line["length_m"].sum()),
        diameter_mm=float(line["diameter_mm"].max()),
        spacing_m=spacing_m,
        allowed_m=float(allowed_spacing_m(line).min()),
        valves_needed=needed,
        located=located,
    )
