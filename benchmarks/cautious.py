"""What the cautious cases add to the calculation: `python -m benchmarks.cautious`.

A fictional town of 5,000 segments is given every doubt at once. The time of its verdicts
is held against the rest of the calculation, without a horizon, since a plan would only dilute it.
Exits with 1 on a missed target.
"""

import sys
import time
from collections import Counter
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from benchmarks.networks import generate_project
from reportgen.calc.assessment import assess_project
from reportgen.calc.network import assess_network, solve_supply
from reportgen.calc.rules import stated_rules
from reportgen.calc.verdicts import with_verdicts
from reportgen.model.project import Project, complete_table

SEGMENTS, RING_SEGMENTS, SOURCES = 5_000, 900, 3
LARGEST_SHARE = 0.2


def doubtful_project() -> Project:
    project = generate_project(SEGMENTS, RING_SEGMENTS, sources=SOURCES)
    network = assess_network(project, stated_rules(project), 2025, solve_supply(project))
    rng = np.random.default_rng(0)
    pipes, consumers, sources = project.segments, project.consumers, project.sources
    ring = network.segments["id"][network.segments["on_ring"]]
    pipes = pipes.assign(
        year=pipes["year"].mask(assumed := rng.random(len(pipes)) < 0.2, 2012),
        year_assumed=assumed,
        suspect=np.where(pipes["id"].isin(rng.choice(ring, 5)), "скрытая строка", ""),
    )
    hospital = rng.random(len(consumers)) < 0.02
    # One capacity is unknown, and the others cover their load only if there are no losses.
    load = network.sources.set_index("id")[["load_1", "load_2", "load_3"]].sum(axis=1)
    capacity = (1.05 * sources["id"].map(load)).mask(sources.index == 0)
    log = pd.DataFrame({"date": ["2024-01-15"], "segment": [ring.iloc[0]], "repair_h": [70]})
    return replace(
        project,
        segments=pipes,
        totals=pipes.head(3).assign(id=["Б1", "Б2", "Б3"], **{"from": "", "to": ""}),
        consumers=consumers.assign(
            label=consumers["label"].mask(hospital, "Больница"),
            category=consumers["category"].mask(hospital, 2),
            category_given=~hospital,
        ),
        sources=sources.assign(net_capacity_gcal_h=capacity, losses_gcal_h=np.nan),
        boilers=project.boilers[project.boilers["source"] != sources.at[0, "id"]],
        failures=complete_table("failures", log),
    )


def seconds(function: Callable[[], object]) -> float:
    started = time.process_time()
    function()
    return time.process_time() - started


def main() -> int:
    project = doubtful_project()
    results = assess_project(project)

    def cautious_seconds() -> float:
        network = assess_network(project, results.rules, 2025, solve_supply(project))
        return seconds(lambda: with_verdicts(project, network))

    whole = min(seconds(lambda: assess_project(project)) for _ in range(2))
    cautious = min(cautious_seconds() for _ in range(2))
    share = cautious / (whole - cautious)
    kinds = Counter(kind for own in results.survey.consumers["depends_on"] for kind in own)
    print(f"Verdicts: {results.survey.consumers['verdict'].value_counts().to_dict()}")
    print(f"Conditions: {dict(kinds)}")
    print(f"Calculation {whole - cautious:.2f} s, cautious cases {cautious:.2f} s: +{share:.0%}")
    return int(share > LARGEST_SHARE)


if __name__ == "__main__":
    sys.exit(main())
