"""The programme's time on fictional cities, and its cost against an exhaustive search.

python -m benchmarks.plan [--large | --exhaustive | --budget]. Exits with 1 when a target is missed.
Times are CPU seconds, so other work barely moves them.
"""

import argparse
import sys
import time
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

import reportgen
from benchmarks.networks import generate_project
from benchmarks.small_plans import cost_of, exhaustive, loads_for_less, small_network
from reportgen.calc.conclusions import judge_project
from reportgen.calc.planning import Plan, make_plan
from reportgen.calc.rules import stated_rules
from reportgen.calc.whatif import State, link_work, pipe_works, what_if
from reportgen.calc.whatif.states import assess
from reportgen.calc.whatif.works import total_rub
from reportgen.model.project import Project, complete_table

SECONDS_PER_5000_SEGMENTS = 20
WHAT_IF_SECONDS = {"showcase": 1, "5,000 segments": 3}
WITHIN, LEAST_LOAD_SHARE = 1.05, 0.95
SEEDS = range(60)
SHOWCASE = Path(__file__).parent.parent / "inputs" / "town-2025"
PRICES = {"diameter_mm": [50, 100, 300, 500, 1000], "rub_per_m": [12e3, 20e3, 50e3, 90e3, 200e3]}
# No cap on age and both pipes counted: most consumers then need the programme.
HARSH = {"age_cap_years": "none", "pipes_per_segment": 2}


@dataclass(frozen=True)
class Case:
    """`stretch` multiplies every distance, so that new pipes alone are not enough."""

    segments: int
    ring_segments: int
    systems: int = 1
    harsh: bool = True
    stretch: int = 1
    budget: float | None = None

    def project(self) -> Project:
        settings = {"horizon_year": 2035, "plan": {"annual_budget": self.budget}}
        settings["method"] = HARSH if self.harsh else {}
        sources = 2 if self.ring_segments else 1
        project = generate_project(
            self.segments, self.ring_segments, self.systems, sources, settings=settings
        )
        pipes, nodes = project.segments, project.nodes
        assert pipes is not None
        assert nodes is not None
        return replace(
            project,
            segments=pipes.assign(length_m=pipes["length_m"] * self.stretch),
            nodes=nodes.assign(x=nodes["x"] * self.stretch, y=nodes["y"] * self.stretch),
            prices=complete_table("prices", pd.DataFrame(PRICES)),
        )


CASES = [
    Case(5000, 900, harsh=False),
    Case(5000, 900),
    Case(5000, 900, budget=1e8),
    Case(5000, 0),
    Case(5000, 0, harsh=False, stretch=3),
    Case(5000, 900, systems=20, harsh=False, stretch=4),
]
LARGE = Case(50_000, 9000, systems=60, harsh=False)


def base_year(project: Project) -> State:
    return assess(project, stated_rules(project), project.settings.base_year)


def planned(project: Project) -> tuple[Plan, float]:
    base = base_year(project)
    today, started = (
        judge_project(project, base.rules, base.network, base.paths),
        time.process_time(),
    )
    plan = make_plan(project, base.rules, today)
    return plan, time.process_time() - started


def report(text: str, met: bool) -> bool:
    print(f"{text}  {'ok' if met else 'MISSED'}", flush=True)
    return met


def time_case(case: Case) -> bool:
    plan, seconds = planned(case.project())
    programme = plan.programme
    assert plan.development is not None
    kinds = {kind: len(programme.of_kind(kind)) for kind in ("relay", "link", "twin", "enlarge")}
    return report(
        f"{case}  {seconds:.1f} s  {kinds}  {total_rub(programme.works) / 1e6:.0f} million  "
        f"gap {programme.gap:.1%}  search {'whole' if programme.search_complete else 'cut short'}  "
        f"{len(plan.development.below)} left below",
        seconds <= SECONDS_PER_5000_SEGMENTS * case.segments / 5000,
    )


def time_what_if(name: str, project: Project) -> bool:
    """Ten pipes relaid, and a link between the two consumers farthest from their sources."""
    base, started = base_year(project), time.process_time()
    start, end = base.consumers.nlargest(2, "distance_m")[["system", "node"]].to_numpy()
    works = pipe_works("relay", base.segments.nlargest(10, "risk_share"), project.prices)
    what_if(base, [*works, link_work(tuple(start), tuple(end), 300, 150, project.prices)])
    seconds = time.process_time() - started
    return report(f"what-if on {name}  {seconds:.2f} s", seconds <= WHAT_IF_SECONDS[name])


def compare_with_exhaustive(seed: int) -> bool:
    project, links = small_network(seed, located=True)
    if (best := exhaustive(project, links, most=2)) is None:
        return True
    own = cost_of(planned(project)[0])
    text = f"seed {seed}  {own / 1e6:.1f} against {best[0] / 1e6:.1f} million, {len(best[1])} links"
    return report(text, own <= WITHIN * best[0])


def compare_short_budget(seed: int) -> bool:
    share = (0.3, 0.5, 0.7, 0.9)[seed // 2 % 4]
    own, most = loads_for_less(seed, located=seed % 3 > 0, share=share)
    text = f"seed {seed}  {share:.0%} of the money  {own:.2f} against {most:.2f} Gcal/h"
    return report(text, own >= LEAST_LOAD_SHARE * most - 1e-9)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--large", action="store_true", help="50,000 segments in 60 systems")
    parser.add_argument("--exhaustive", action="store_true", help="small networks, every choice")
    parser.add_argument("--budget", action="store_true", help="the same with too little money")
    arguments = parser.parse_args()
    if arguments.exhaustive:
        outcomes = [compare_with_exhaustive(seed) for seed in SEEDS]
    elif arguments.budget:
        outcomes = [compare_short_budget(seed) for seed in SEEDS]
    elif arguments.large:
        outcomes = [time_case(LARGE)]
    else:
        projects = reportgen.load(SHOWCASE), CASES[0].project()
        outcomes = [*map(time_what_if, WHAT_IF_SECONDS, projects), *map(time_case, CASES)]
    return 0 if all(outcomes) else 1


if __name__ == "__main__":
    sys.exit(main())
