"""All failure states of one system, beside EPANET: `python -m benchmarks.supply`.

Both solve the same ring failures in one process, and CPU time is compared twice. "Solving" is the
states alone. "Whole job" goes from the tables to every consumer's supply, so EPANET also reads its
results. EPANET starts each state from the flows of the one before. Exits with 1 on a missed target.
"""

import sys
import time
import tracemalloc
from functools import partial

import numpy as np
import pandas as pd

from benchmarks.epanet import epanet_network, for_epanet, links_to_open
from benchmarks.networks import generate_project
from reportgen.calc.network import Supply, assess_network, solve_supply
from reportgen.calc.network.rings import ring_failures
from reportgen.calc.norms import DISTURBED_BELOW
from reportgen.calc.rules import stated_rules
from reportgen.calc.scenarios import run_scenarios
from reportgen.model.project import Project

RINGED = ((5_000, 900, 1), (5_000, 900, 3), (20_000, 2_500, 1), (20_000, 2_500, 3))
DEAD_END_SIZES = (5_000, 50_000)
SPEED_UP = 10
SUPPLY_TOLERANCE = 2e-4
MEMORY_MB = 1000
# The coarsest power of ten at which EPANET's own error in q stays within the tolerance.
EPANET_ACCURACY = 1e-4


def timed(function, *args):
    started = time.process_time()
    return function(*args), time.process_time() - started


def median_seconds(function) -> float:
    """Our runs are short enough for one hiccup of the machine to spoil them."""
    return float(np.median([timed(function)[1] for _ in range(3)]))


def peak_mb(project: Project) -> float:
    """What the calculation allocates at its peak, on top of the project and the libraries."""
    tracemalloc.start()
    network = assess_network(project, stated_rules(project), 2025, solve_supply(project))
    run_scenarios(project, network)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def run_epanet(project: Project, supply: Supply) -> tuple[float, float, float]:
    """Seconds solving, seconds reading results, and the largest difference from `supply` in q."""
    segments, consumers = (
        pd.Index(f["id"]) for f in (supply.topology.segments, supply.topology.consumers)
    )
    order = consumers.get_indexer(project.consumers["id"])
    solving = reading = difference = 0.0
    with epanet_network(project, EPANET_ACCURACY) as epanet:
        for name, links in links_to_open(project).items():
            solving += timed(epanet.solve, [name], links)[1]
            theirs, seconds = timed(epanet.supply)
            reading += seconds
            failure = np.arange(len(segments)) == segments.get_loc(name)
            ours = 1 - supply.shortfall.risk(failure.astype(float))[order]
            # Supply that disturbs nobody is not kept, so compare below the threshold.
            gap = np.minimum(ours, DISTURBED_BELOW) - np.minimum(theirs, DISTURBED_BELOW)
            difference = max(difference, np.abs(gap).max())
    return solving, reading, difference


def ringed(segments: int, ring_segments: int, sources: int) -> bool:
    project = generate_project(segments, ring_segments, sources=sources)
    supply = solve_supply(project)
    system, normal = supply.topology.systems[0], supply.normal[0]
    solving = median_seconds(lambda: sum(1 for _ in ring_failures(system, normal)))
    whole = median_seconds(lambda: solve_supply(project))
    plain = for_epanet(project, dict(supply.inventory.sources[["id", "head_used_m"]].to_numpy()))
    their_solving, reading, difference = run_epanet(plain, solve_supply(plain))
    memory = peak_mb(project)
    print(f"{segments} segments, {ring_segments} on rings, sources: {sources}")
    pairs = {"solving": (solving, their_solving), "whole job": (whole, their_solving + reading)}
    for title, (ours, theirs) in pairs.items():
        print(f"  {title}: {ours:.2f} s, EPANET {theirs:.1f} s, {theirs / ours:.1f} times faster")
    print(f"  largest difference in q {difference:.1e}, peak {memory:.0f} MB", flush=True)
    fast = all(theirs >= SPEED_UP * ours for ours, theirs in pairs.values())
    return fast and difference <= SUPPLY_TOLERANCE and memory < MEMORY_MB


def dead_ends() -> bool:
    per_segment = []
    for size in DEAD_END_SIZES:
        seconds = median_seconds(partial(solve_supply, generate_project(size)))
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
    met = [*(ringed(*case) for case in RINGED), dead_ends(), many_systems()]
    print("All targets are met." if all(met) else "A target is missed.")
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
