"""A ringed city with valves about every 500 m, beside EPANET: `python -m benchmarks.sections`.

We go from the tables to every consumer's P and K. EPANET solves each section once, starting from
the flows of the one before, and reads the consumers' heads. It is timed on all the sections and on
those of the rings alone. A what-if is timed as the page asks it, from a draft to the verdicts.
Times are CPU seconds. Exits with 1 on a missed target.
"""

import sys
from dataclasses import replace
from functools import partial

import networkx as nx
import numpy as np
import pandas as pd

import reportgen
from benchmarks.epanet import epanet_network, for_epanet, sections, still_connected
from benchmarks.networks import generate_project
from benchmarks.supply import EPANET_ACCURACY, SPEED_UP, SUPPLY_TOLERANCE, median_seconds, timed
from reportgen.calc.network import NetworkReliability, assess_network, solve_supply
from reportgen.calc.norms import DISTURBED_BELOW
from reportgen.calc.rules import stated_rules
from reportgen.model.project import Project
from reportgen.page.results import Overview
from reportgen.page.trial import Draft, try_out

SEGMENTS, RING_SEGMENTS = 5_000, 900
SPACING_M = 500
WHAT_IF_SECONDS = 1.0


def with_valves(project: Project, spacing_m: float) -> Project:
    """Walking out from the sources, a pipe gets a valve where the last is `spacing_m` behind.
    A pipe that closes a ring has one at its far end."""
    pipes, graph = project.segments, nx.Graph()
    working = pipes[~pipes["reserve"]]
    for row, start, end, length_m in working[["from", "to", "length_m"]].itertuples():
        graph.add_edge(start, end, row=row, weight=length_m)
    graph.add_edges_from(((0, node) for node in project.sources["node"]), weight=0)
    upstream, distance = nx.dijkstra_predecessor_and_distance(graph, 0)
    shutoff, behind = dict.fromkeys(pipes.index, "end"), dict.fromkeys(graph[0], 0.0)
    for node in sorted(distance.keys() - behind.keys() - {0}, key=lambda n: (distance[n], n)):
        pipe = graph[parent := upstream[node][0]][node]
        behind[node], shutoff[pipe["row"]] = behind[parent] + pipe["weight"], "none"
        if behind[node] > spacing_m:
            behind[node] = pipe["weight"]
            shutoff[pipe["row"]] = "start" if pipes.at[pipe["row"], "from"] == parent else "end"
    return replace(project, segments=pipes.assign(shutoff=pd.Series(shutoff)))


def assessed(project: Project) -> NetworkReliability:
    rules = stated_rules(project)
    return assess_network(project, rules, project.settings.base_year, solve_supply(project, rules))


def compare_with_epanet(project: Project) -> bool:
    heads = dict(assessed(project).sources[["id", "head_used_m"]].to_numpy())
    plain, ours = for_epanet(project, heads), median_seconds(partial(assessed, project))
    network, found = assessed(plain), sections(plain)
    order = pd.Index(network.consumers["id"]).get_indexer(plain.consumers["id"])
    seconds, difference = np.zeros(len(found)), 0.0
    with epanet_network(plain, EPANET_ACCURACY) as epanet:
        for number, section in enumerate(found):
            solving = timed(epanet.solve, section.closed, section.opened)[1]
            theirs, reading = timed(epanet.supply)
            seconds[number] = solving + reading
            if section.on_ring:
                failed = (network.segments["id"] == section.pipes[0]).to_numpy(float)
                supply = 1 - network.supply.shortfall.risk(failed)[order]
                pair = np.minimum(
                    [supply, theirs * still_connected(plain, section)], DISTURBED_BELOW
                )
                difference = max(difference, np.ptp(pair, axis=0).max())
    on_ring = np.array([section.on_ring for section in found])
    print(f"  assessed in {ours:.2f} s; largest difference in q {difference:.1e}")
    for title, own in (("all", seconds), ("ring", seconds[on_ring])):
        total = own.sum()
        print(f"  EPANET, {title} {len(own)} sections: {total:.1f} s, {total / ours:.1f} times")
    return seconds.sum() >= SPEED_UP * ours and difference <= SUPPLY_TOLERANCE


def what_ifs(project: Project) -> bool:
    """On the riskiest ring pipes: a valve, ten relayings, and a link between their ends."""
    overview = Overview(reportgen.assess(project))
    pipes = overview.pipes[overview.pipes["on_ring"] & (overview.pipes["shutoff"] == "none")]
    pipes = pipes.nlargest(10, "risk")
    near, far = (("", node) for node in pipes["from"].iloc[[0, -1]])
    drafts = {
        "valve": {"valves": [{"segment": pipes["id"].iloc[0], "node": near[1]}]},
        "relaying": {"relaid": pipes["id"].tolist()},
        "link": {"links": [{"start": near, "end": far, "length_m": 500, "diameter_mm": 300}]},
    }
    seconds = {
        name: median_seconds(partial(try_out, overview, Draft.given(draft)))
        for name, draft in drafts.items()
    }
    print("  what-if: " + ", ".join(f"{name} {own:.2f} s" for name, own in seconds.items()))
    return max(seconds.values()) <= WHAT_IF_SECONDS


def main() -> int:
    met = []
    for sources in (1, 3):
        print(f"{SEGMENTS} segments, {RING_SEGMENTS} on rings, sources: {sources}", flush=True)
        city = with_valves(generate_project(SEGMENTS, RING_SEGMENTS, sources=sources), SPACING_M)
        met += [compare_with_epanet(city), what_ifs(city)]
    print("All targets are met." if all(met) else "A target is missed.")
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
