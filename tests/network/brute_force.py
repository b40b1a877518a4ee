"""The method done the plain way: the whole network for every failure, in dense matrices.

Flows minimise the network's content over the null space of its incidence matrix, and every choice
of running sources is tried. Nothing is folded, batched or warm-started.
"""

import math
from dataclasses import replace
from itertools import combinations

import networkx as nx
import numpy as np
import pandas as pd
from scipy.linalg import null_space

from benchmarks.epanet import links_to_open, pipe_resistance
from reportgen.calc.climate import hours_below
from reportgen.calc.elements import element_table
from reportgen.calc.rules import stated_rules

GROUND = "ground"


def _balance(edges, demand):
    """edges: (start, end, resistance, lift). Returns their flows and the heads of their nodes."""
    nodes = sorted({node for edge in edges for node in edge[:2]} - {GROUND})
    gain = np.array([[(b == node) - (a == node) for a, b, *_ in edges] for node in nodes], float)
    resistance, lift = np.array([edge[2:] for edge in edges], float).T
    flow = np.linalg.lstsq(gain, [demand.get(node, 0) for node in nodes])[0]
    loops = null_space(gain)
    for _ in range(300):
        excess = loops.T @ (lift - resistance * flow * abs(flow))
        if np.all(abs(excess) < 1e-9):
            heads = np.linalg.lstsq(gain.T, lift - resistance * flow * abs(flow))[0]
            return flow, dict(zip(nodes, heads, strict=True))
        slope = 2 * resistance * np.maximum(abs(flow), 1e-2)
        flow = flow + loops @ np.linalg.solve(loops.T * slope @ loops, excess)
    raise AssertionError("the reference solver did not converge")


def _heads(edges, sources, demand):
    for count in range(len(sources), 0, -1):
        for running in combinations(sources, count):
            feeds = [(GROUND, source.node, 0, source.head_m) for source in running]
            flow, heads = _balance(feeds + edges, demand)
            if min(flow[:count]) > -1e-6 and all(heads[s.node] > s.head_m - 1e-6 for s in sources):
                return heads
    raise AssertionError("no choice of running sources is consistent")


def _parts(project, is_open):
    """The sources, pipes and consumers of each connected part that has a source."""
    share = project.settings.method.local_loss_share
    pipes = project.segments.assign(resistance=pipe_resistance(project.segments, share))[is_open]
    edges = list(pipes[["from", "to", "resistance", "pump_head_m"]].itertuples(index=False))
    graph = nx.Graph([edge[:2] for edge in edges])
    graph.add_nodes_from(project.sources["node"])
    for nodes in nx.connected_components(graph):
        if sources := [s for s in project.sources.itertuples() if s.node in nodes]:
            own = [edge for edge in edges if edge[0] in nodes and edge[0] != edge[1]]
            yield sources, own, [c for c in project.consumers.itertuples() if c.node in nodes]


def brute_force_supply(project, feeding_source):
    """q as failed segments × consumers. `feeding_source` maps a consumer's id to a source's."""
    segments, graphs = project.segments, project.sources.set_index("id")
    draw, normal = {}, {}
    for consumer in project.consumers.itertuples():
        graph = graphs.loc[feeding_source[consumer.id]]
        flow = 1000 * consumer.load_gcal_h / (graph.supply_temp - graph.return_temp)
        draw[consumer.node] = draw.get(consumer.node, 0) + flow
    for sources, edges, _ in _parts(project, ~segments["reserve"]):
        normal |= _heads(edges, sources, draw)

    zone = _zones(project)
    ends = segments["from"].map(zone), segments["to"].map(zone)
    repair = element_table(segments, stated_rules(project), 2025)["repair"]
    fed = {zone[node] for node in project.sources["node"]}

    def crossing(zones):
        return (ends[0] != ends[1]) & (ends[0].isin(zones) | ends[1].isin(zones))

    def outcome(failed, own, hours, shut):
        """q, the links that must be shut as well, and the open ones that feed a giver."""
        links = links_to_open(replace(project, segments=segments[~shut])) if shut.any() else every
        left = ~segments["reserve"] | segments["id"].isin(links.get(failed, []))
        left &= segments["id"] != failed
        q, refusing, heads = _after(project, left, failed in links, zone, own, normal, draw, hours)
        push = segments["from"].map(heads) + segments["pump_head_m"] - segments["to"].map(heads)
        inward = ((push > 0) & ends[1].isin(fed - {own})) | ((push < 0) & ends[0].isin(fed - {own}))
        return q, crossing(refusing), inward & left & crossing(fed - {own})

    every, rows = links_to_open(project), {}
    for failed, own, hours in zip(segments["id"], ends[0], repair, strict=True):
        shut, foreign = crossing([]), crossing(fed - {own})
        takers = project.consumers["id"][project.consumers["node"].map(zone) == own]
        while True:
            q, more, drains = outcome(failed, own, hours, shut)
            if not more.any() and (foreign & ~shut).any():
                alone = outcome(failed, own, hours, foreign)[0]
                if any(q[c] < min(0.99, alone[c] - 1e-5) for c in takers):
                    more = drains if drains.any() else foreign
            if not more.any():
                break
            shut = shut | more
        rows[failed] = q
    return pd.DataFrame.from_dict(rows, orient="index")


def _zones(project):
    segments = project.segments
    zones = nx.Graph(segments[~segments["reserve"]][["from", "to"]].values.tolist())
    zones.add_nodes_from([*segments["from"], *segments["to"], *project.sources["node"]])
    return {node: min(nodes) for nodes in nx.connected_components(zones) for node in nodes}


def _bears(consumer, q, hours, climate):
    """Whether a giver's consumer may be left with q for so long."""
    allowed = np.interp(climate.design_temp, [-40, -30], [0.89, 0.87])
    steady = climate.min_temp + q * (consumer.indoor_temp - climate.design_temp)
    coldest = steady + (consumer.indoor_temp - steady) * math.exp(-hours / consumer.beta_h)
    in_time = consumer.category == 3 or (consumer.category == 2 and hours <= 54)
    return q >= 0.99 or (in_time and q >= allowed and coldest >= consumer.floor_temp)


def _after(project, is_open, on_ring, zone, own, normal, draw, hours):
    """q of every consumer, the giving zones whose links must be shut instead, and the heads."""
    q, shut, spent = dict.fromkeys(project.consumers["id"], 0.0), set(), set()
    parts = list(_parts(project, is_open))
    dead_end = not on_ring or sum(len(part[2]) for part in parts) < len(q)
    heads = {}
    for sources, edges, consumers in parts:
        touched = any(zone[node] == own for edge in edges for node in edge[:2])
        if dead_end or not (touched or any(zone[s.node] == own for s in sources)):
            q |= {consumer.id: 1.0 for consumer in consumers}
            continue
        loaded = sorted({c.node for c in consumers if c.load_gcal_h})
        draws = [(node, GROUND, normal[node] / draw[node] ** 2, 0) for node in loaded]
        heads |= _heads(edges + draws, sources, {})
        by_pipes = {c: math.sqrt(np.clip(heads[c.node] / normal[c.node], 0, 1)) for c in consumers}
        capacity = 0
        for name in {zone[source.node] for source in sources}:
            spare = sum(s.net_capacity_gcal_h for s in sources if zone[s.node] == name)
            if name != own:
                givers = [c for c in consumers if zone[c.node] == name]
                spare -= sum(c.load_gcal_h for c in givers)
                if spare <= 0:
                    spent.add(name)
                if not all(_bears(c, by_pipes[c], hours, project.climate) for c in givers):
                    shut.add(name)
            capacity += spare
        takers = [c for c in consumers if zone[c.node] == own]
        delivered = sum(c.load_gcal_h * by_pipes[c] for c in takers)
        scale = capacity / delivered if 0 <= capacity < delivered else 1
        q |= {c.id: share * (scale if c in takers else 1) for c, share in by_pipes.items()}
    return q, spent or shut, heads


def brute_force_indicators(project, rules, supply):
    """P, K and undersupply of the consumers of one system, a failure at a time."""
    climate = project.climate
    pipes = element_table(project.segments, rules, project.settings.base_year)
    zone = _zones(project)
    rows = {}
    for consumer in project.consumers.itertuples():
        ends = pipes[["from", "to"]].map(zone.get)
        counted = (ends["from"] == zone[consumer.node]) | (ends["from"] != ends["to"])
        working = 1 / (1 + (pipes["flow"] * pipes["repair"])[counted].sum())
        inside, design = consumer.indoor_temp, climate.design_temp
        risk = downtime = lost = 0
        for failed in pipes.itertuples():
            if (q := supply.at[failed.id, consumer.id]) < 0.99:
                e = math.exp(failed.repair / consumer.beta_h)
                critical = (inside - consumer.floor_temp * e) / (1 - e) - q * (inside - design)
                risk += failed.flow * float(hours_below(critical, climate))
                downtime += failed.flow * failed.repair
                lost += failed.flow * failed.repair * (1 - q)
        season = consumer.load_gcal_h * (inside - climate.mean_temp) / (inside - design) * 24
        rows[consumer.id] = {
            "probability": math.exp(-working * risk),
            "availability": 1 - working * downtime,
            "undersupply_gcal": season * climate.season_days * working * lost,
        }
    return pd.DataFrame.from_dict(rows, orient="index")
