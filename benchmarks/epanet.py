"""A project's network in EPANET 2.2, through wntr's toolkit: the yardstick for speed and results.

It shares no code with the product. Consumers are emitters, sources are reservoirs behind check
valves, and a pump is a pressure-breaker valve set backwards. EPANET's Chezy-Manning loss is
quadratic, so each pipe gets the Manning roughness that gives its resistance. Every source must
have `head_m`, and all must share one temperature graph.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import chdir, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory

import networkx as nx
import numpy as np
import pandas as pd
from wntr.epanet.toolkit import ENepanet
from wntr.epanet.util import EN

from reportgen.model.project import Project

# The model is in feet and cubic feet a second, EPANET's own units; a tonne stands for a m³.
FOOT_M = 0.3048
CFS_T_H = 3600 * FOOT_M**3
PSI_PER_FOOT = 0.4333


def pipe_resistance(segments: pd.DataFrame, local_loss_share: float) -> pd.Series:
    """m per (t/h)², supply and return together."""
    d = segments["diameter_mm"] / 1000
    velocity = 1000 / 3600 / 975 / (math.pi * d**2 / 4)
    friction = 0.11 * (segments["roughness_mm"] / segments["diameter_mm"]) ** 0.25
    return 2 * friction * segments["length_m"] * (1 + local_loss_share) / d * velocity**2 / 19.62


def for_epanet(project: Project, heads_m: dict[str, float]) -> Project:
    """EPANET assumes no heads and knows no capacities."""
    heads = project.sources["id"].map(heads_m)
    sources = project.sources.assign(head_m=heads, net_capacity_gcal_h=np.nan)
    return replace(project, sources=sources, boilers=None)


def links_to_open(project: Project) -> dict[str, list[str]]:
    """For each ring segment that is not itself a reserve link, the reserve links of its block."""
    segments = project.segments
    sources = set(zip(project.sources["system"], project.sources["node"], strict=True))
    graph = nx.Graph()
    columns = segments[["id", "system", "from", "to_system", "to"]]
    for name, *ends in columns.itertuples(index=False):
        a, b = tuple(ends[:2]), tuple(ends[2:])
        if a != b:
            a, b = (0 if node in sources else node for node in (a, b))
            nx.add_path(graph, [a, name, (name,), b])
    reserve = set(segments["id"][segments["reserve"]])
    found = {}
    for block in nx.biconnected_components(graph):
        names = {node for node in block if isinstance(node, str)} if len(block) > 2 else set()
        found |= dict.fromkeys(names - reserve, sorted(names & reserve))
    return {name: found[name] for name in segments["id"] if name in found}


@dataclass(frozen=True)
class Section:
    """Segment ids: its own `pipes`, all that are `closed` with it, and the links then `opened`."""

    pipes: list[str]
    closed: list[str]
    opened: list[str]
    on_ring: bool


def sections(project: Project) -> list[Section]:
    """The sections that `shutoff` makes of the pipes that are not reserve links."""
    segments, sources = project.segments, project.sources
    at_source = set(zip(sources["system"], sources["node"], strict=True))
    joints, ending = nx.Graph(), defaultdict(set)
    columns = segments[["id", "reserve", "shutoff", "system", "from", "to_system", "to"]]
    for name, reserve, shutoff, *ends in columns.itertuples(index=False):
        joints.add_nodes_from([] if reserve else [name])
        for end, node in (("start", tuple(ends[:2])), ("end", tuple(ends[2:]))):
            if ends[:2] != ends[2:]:
                ending[node].add(name)
            if not (reserve or shutoff in (end, "both", "") or node in at_source):
                joints.add_edge(name, node)
    links, found = links_to_open(project), []
    for members in nx.connected_components(joints):
        pipes = sorted(name for name in members if isinstance(name, str))
        closed = set(pipes).union(*(ending[node] for node in members if isinstance(node, tuple)))
        opened = {link for name in closed for link in links.get(name, ())} - closed
        found.append(Section(pipes, sorted(closed), sorted(opened), not closed.isdisjoint(links)))
    return found


def still_connected(project: Project, section: Section) -> np.ndarray:
    """For each consumer, whether a source reaches it while the section is shut. EPANET
    lets a trickle through closed pipes, so it cannot tell."""
    pipes = project.segments
    is_open = (~pipes["reserve"] | pipes["id"].isin(section.opened)) & ~pipes["id"].isin(
        section.closed
    )
    graph = nx.Graph(pipes[is_open][["from", "to"]].to_numpy().tolist())
    graph.add_edges_from((0, node) for node in project.sources["node"])
    return project.consumers["node"].isin(nx.node_connected_component(graph, 0)).to_numpy()


@contextmanager
def epanet_network(project: Project, accuracy: float) -> Iterator["Epanet"]:
    # EPANET leaves scratch files in the working folder.
    with TemporaryDirectory() as folder, chdir(folder):
        network = Epanet(project, accuracy)
        try:
            yield network
        finally:
            network.close()


class Epanet:
    """Starts in the normal state. Each `solve` starts from the flows of the one before."""

    def __init__(self, project: Project, accuracy: float) -> None:
        self._project = project
        self._node_ids: dict[tuple[str, str], str] = {}
        segments, consumers, sources = project.segments, project.consumers, project.sources
        self._pipes = segments[
            (segments["from"] != segments["to"]) | (segments["system"] != segments["to_system"])
        ]
        self._consumer_nodes = self._nodes(consumers["system"], consumers["node"])
        temp_drop = (sources["supply_temp"] - sources["return_temp"]).iloc[0]
        draw = (
            (1000 * consumers["load_gcal_h"] / temp_drop / CFS_T_H)
            .groupby(self._consumer_nodes)
            .sum()
        )

        self._load(1e-8, {"DEMANDS": draw.to_dict()})
        self._normal_head = self._heads(self._indices(self._consumer_nodes))
        pressure = self._heads(self._indices(draw.index)) / FOOT_M * PSI_PER_FOOT
        self.close()
        self._load(accuracy, {"EMITTERS": (draw / np.sqrt(pressure))[draw > 0].to_dict()})
        self._pipe_link = {
            name: self._toolkit.ENgetlinkindex(f"p{n}") for n, name in enumerate(self._pipes["id"])
        }
        self._source_link = {
            name: self._toolkit.ENgetlinkindex(f"gate{n}") for n, name in enumerate(sources["id"])
        }
        self._consumer_indices = self._indices(self._consumer_nodes)
        self._switched: dict[int, int] = {}

    def solve(
        self, failed: Iterable[str] = (), opened: Iterable[str] = (), stopped: Iterable[str] = ()
    ) -> None:
        switched = {self._pipe_link[name]: 1 for name in opened}
        switched |= {self._pipe_link[name]: 0 for name in failed}
        switched |= {self._source_link[name]: 0 for name in stopped}
        restored = {link: 1 - status for link, status in self._switched.items()}
        for link, status in (restored | switched).items():
            if self._switched.get(link) != status:
                self._toolkit.ENsetlinkvalue(link, EN.STATUS, status)
        self._switched = switched
        self._toolkit.ENrunH()

    def supply(self) -> np.ndarray:
        """q of each consumer, in the project's order, before any limit of capacity."""
        return np.sqrt(np.clip(self._heads(self._consumer_indices) / self._normal_head, 0, 1))

    def heads(self, systems: Iterable[str], names: Iterable[str]) -> np.ndarray:
        return self._heads(self._indices(self._nodes(systems, names)))

    def flows(self) -> pd.Series:
        """t/h from `from` to `to`, by segment id."""
        read = self._toolkit.ENgetlinkvalue
        return pd.Series({name: read(n, EN.FLOW) * CFS_T_H for name, n in self._pipe_link.items()})

    def close(self) -> None:
        self._toolkit.ENcloseH()
        self._toolkit.ENclose()

    def _nodes(self, systems: Iterable[str], names: Iterable[str]) -> np.ndarray:
        ids = self._node_ids
        pairs = zip(systems, names, strict=True)
        return np.array([ids.setdefault(pair, f"n{len(ids)}") for pair in pairs])

    def _indices(self, nodes: Iterable[str]) -> list[int]:
        return [self._toolkit.ENgetnodeindex(str(node)) for node in nodes]

    def _heads(self, indices: list[int]) -> np.ndarray:
        read, head = self._toolkit.ENgetnodevalue, int(EN.HEAD)
        return FOOT_M * np.array([read(index, head) for index in indices])

    def _load(self, accuracy: float, draws: dict[str, dict[str, float]]) -> None:
        sections = self._layout()
        sections |= {name: [f"{k} {v}" for k, v in rows.items()] for name, rows in draws.items()}
        sections["OPTIONS"] = ["UNITS CFS", "HEADLOSS C-M", f"ACCURACY {accuracy}", "TRIALS 200"]
        text = "".join(f"[{name}]\n" + "\n".join(rows) + "\n" for name, rows in sections.items())
        Path("network.inp").write_text(text + "[END]\n", encoding="ascii")
        self._toolkit = ENepanet()
        self._toolkit.ENopen("network.inp", "network.rpt", "")
        self._toolkit.ENopenH()
        self._toolkit.ENinitH(0)
        self._toolkit.ENrunH()

    def _layout(self) -> dict[str, list[str]]:
        segments, sources = self._pipes, self._project.sources
        starts = self._nodes(segments["system"], segments["from"])
        ends = self._nodes(segments["to_system"], segments["to"])
        share = self._project.settings.method.local_loss_share
        resistance = pipe_resistance(segments, share) / FOOT_M * CFS_T_H**2
        junctions, reservoirs, pipes, valves = [], [], [], []
        for n, row in enumerate(segments.assign(start=starts, end=ends, r=resistance).itertuples()):
            start = row.start
            if row.pump_head_m:
                junctions.append(start := f"pump{n}")
                boost_psi = row.pump_head_m / FOOT_M * PSI_PER_FOOT
                valves.append(f"{start} {start} {row.start} 100 PBV {boost_psi} 0")
            status = "CLOSED" if row.reserve else "OPEN"
            pipes.append(f"p{n} {start} {row.end} {_manning(row.diameter_mm, row.r)} 0 {status}")
        stub = _manning(1000, 1e-9)
        for n, node in enumerate(self._nodes(sources["system"], sources["node"])):
            reservoirs.append(f"source{n} {sources['head_m'].iloc[n] / FOOT_M}")
            junctions.append(f"outlet{n}")
            pipes.append(f"gate{n} source{n} outlet{n} {stub} 0 OPEN")
            pipes.append(f"check{n} outlet{n} {node} {stub} 0 CV")
        junctions = [f"{node} 0" for node in [*self._node_ids.values(), *junctions]]
        return {"JUNCTIONS": junctions, "RESERVOIRS": reservoirs, "PIPES": pipes, "VALVES": valves}


def _manning(diameter_mm: float, resistance: float) -> str:
    """Length, diameter and roughness of a pipe with this resistance, ft per cfs²."""
    d = diameter_mm / 1000 / FOOT_M
    per_roughness = (4 / (1.49 * math.pi * d**2)) ** 2 * (d / 4) ** -1.333
    return f"1 {12 * d} {math.sqrt(resistance / per_roughness)}"
