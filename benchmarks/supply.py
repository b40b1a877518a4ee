"""All failure states of one system, beside EPANET: `python -m benchmarks.supply`.

Our time is the whole of `solve_supply`, from the tables on. EPANET's is only that of switching
pipes and solving the ring failures at its default accuracy, each from the flows of the one before;
loading the model and reading results are left out. Both are CPU seconds of one process. Exits with
1 if a target is missed.
"""

import sys
import time
import tracemalloc
from dataclasses import replace

import numpy as np

from benchmarks.epanet import DEFAULT_ACCURACY, epanet_network, links_to_open
from benchmarks.networks import generate_project
from reportgen.calc.network import Supply, assess_network, solve_supply
from reportgen.calc.norms import DISTURBED_BELOW
from reportgen.calc.rules import stated_rules
from reportgen.calc.scenarios import run_scenarios
from reportgen.model.project import Project

RINGED = ((5_000, 900, 1), (5_000, 900, 3), (20_000, 2_500, 1), (20_000, 2_500, 3))
DEAD_END_SIZES = (5_000, 50_000)
SPEED_UP = 10
SUPPLY_TOLERANCE = 2e-4
MEMORY_MB = 1000
COMPARED_STATES = 150


def timed(function, *args):
    started = time.process_time()
    return function(*args), time.process_time() - started


def peak_mb(project: Project) -> float:
    """What the calculation allocates at its peak, on top of the project and the libraries."""
    tracemalloc.start()
    network = assess_network(project, stated_rules(project), 2025, solve_supply(project))
    run_scenarios(project, network)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def epanet_seconds(project: Project, links: dict[str, list[str]]) -> float:
    with epanet_network(project, DEFAULT_ACCURACY) as epanet:
        return timed(lambda: [epanet.solve([name], links[name]) for name in links])[1]


def largest_difference(project: Project, links: dict[str, list[str]], supply: Supply) -> float:
    """In q, over all consumers of evenly spaced states, with EPANET at a fine accuracy."""
    topology = supply.topology
    order = topology.consumers["id"].reset_index().set_index("id")["index"][project.consumers["id"]]
    largest = 0.0
    with epanet_network(project, 1e-6) as epanet:
        for name in list(links)[:: len(links) // COMPARED_STATES]:
            epanet.solve([name], links[name])
            failure = (topology.segments["id"] == name).to_numpy(float)
            ours = 1 - supply.shortfall.risk(failure)[order]
            # Supply that disturbs nobody is not kept, so compare below the threshold.
            gap = np.minimum(ours, DISTURBED_BELOW) - np.minimum(epanet.supply(), DISTURBED_BELOW)
            largest = max(largest, np.abs(gap).max())
    return largest


def ringed(segments: int, ring_segments: int, sources: int) -> bool:
    project = generate_project(segments, ring_segments, sources=sources)
    supply, ours = timed(solve_supply, project)
    # EPANET knows no capacities and assumes no heads.
    heads = supply.inventory.sources.set_index("id")["head_used_m"]
    plain = project.sources.assign(
        head_m=project.sources["id"].map(heads), net_capacity_gcal_h=np.nan
    )
    plain_project = replace(project, sources=plain)
    links = links_to_open(project)
    theirs = epanet_seconds(plain_project, links)
    difference = largest_difference(plain_project, links, solve_supply(plain_project))
    memory = peak_mb(project)
    print(
        f"{segments:>8} {ring_segments:>8} {sources:>7} {ours:>8.2f} {theirs:>9.1f} "
        f"{theirs / ours:>8.1f} {difference:>9.1e} {memory:>7.0f}",
        flush=True,
    )
    return theirs >= SPEED_UP * ours and difference <= SUPPLY_TOLERANCE and memory < MEMORY_MB


def dead_ends() -> bool:
    per_segment = []
    for size in DEAD_END_SIZES:
        seconds = timed(solve_supply, generate_project(size))[1]
        print(f"dead ends only, {size} segments: {seconds:.2f} s")
        per_segment.append(seconds / size)
    return per_segment[-1] < 2 * per_segment[0]


def many_systems() -> bool:
    project = generate_project(50_000, 9_000, systems=60)
    supply, solving = timed(solve_supply, project)
    network, first = timed(assess_network, project, stated_rules(project), 2025, supply)
    later = timed(assess_network, project, stated_rules(project), 2030, supply)[1]
    scenarios, running = timed(run_scenarios, project, network)
    memory = peak_mb(project)
    print(
        f"50000 segments in 60 systems: supply {solving:.2f} s, first year {first:.2f} s, another "
        f"{later:.2f} s, {len(scenarios)} scenarios {running:.2f} s, peak {memory:.0f} MB"
    )
    return memory < MEMORY_MB


def main() -> int:
    print("segments on rings sources  ours, s EPANET, s speed-up    max dq peak MB")
    met = [*(ringed(*case) for case in RINGED), dead_ends(), many_systems()]
    print("All targets are met." if all(met) else "A target is missed.")
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
