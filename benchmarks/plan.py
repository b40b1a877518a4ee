"""Time and memory of planning on fictional cities: python -m benchmarks.plan [--large].

Exits with 1 when a target is missed. Times are CPU seconds, so other work barely moves them.
"""

import argparse
import sys
import time
import tracemalloc
from dataclasses import dataclass, replace

import pandas as pd

from benchmarks.networks import generate_project
from reportgen.calc.network import assess_network, solve_supply
from reportgen.calc.planning import Development, plan_development
from reportgen.calc.planning.replacement import THOROUGH_SEGMENTS
from reportgen.calc.rules import stated_rules
from reportgen.model.project import Project, complete_table

SECONDS_PER_5000_SEGMENTS = 15
GAP = 0.02
MEMORY_MB = 2000
PRICES = {"diameter_mm": [50, 100, 300, 500, 1000], "rub_per_m": [12e3, 20e3, 50e3, 90e3, 200e3]}
# No cap on age and both pipes counted: most consumers then need the plan.
HARSH = {"age_cap_years": "none", "pipes_per_segment": 2}


@dataclass(frozen=True)
class Case:
    segments: int
    ring_segments: int
    systems: int = 1
    harsh: bool = True

    def project(self, budget: float | None) -> Project:
        settings = {"horizon_year": 2035, "plan": {"annual_budget": budget}}
        settings["method"] = HARSH if self.harsh else {}
        sources = 2 if self.ring_segments else 1
        project = generate_project(
            self.segments, self.ring_segments, self.systems, sources, settings=settings
        )
        return replace(project, prices=complete_table("prices", pd.DataFrame(PRICES)))


CASES = [Case(1000, 180), Case(5000, 900, harsh=False), Case(5000, 900), Case(5000, 0)]
LARGE = Case(50_000, 9000, systems=60)
# The budget is the unlimited plan's cost over so many years: tight, and far too small.
BUDGET_YEARS = (8, 30)


def planned(project: Project) -> tuple[Development, float]:
    supply = solve_supply(project)
    base = assess_network(project, stated_rules(project), project.settings.base_year, supply)
    started = time.process_time()
    development = plan_development(project, base, supply)
    assert development is not None
    return development, time.process_time() - started


def report(case: Case, budget: float | None) -> tuple[Development, bool]:
    development, seconds = planned(case.project(budget))
    plan = development.plan
    met = seconds <= SECONDS_PER_5000_SEGMENTS * max(1, case.segments / 5000)
    met &= case.segments > THOROUGH_SEGMENTS or plan.gap <= GAP
    money = "none" if budget is None else "enough" if plan.budget_sufficient else "short"
    print(
        f"{case}  budget {money:6}  {seconds:5.1f} s  {plan.works.count:5} pipes  "
        f"gap {plan.gap:5.2%}  {len(development.remedies):2} remedies  {'ok' if met else 'MISSED'}",
        flush=True,
    )
    return development, met


def peak_memory_mb(project: Project) -> float:
    """Of Python and numpy; a separate run, since tracing is slow."""
    tracemalloc.start()
    planned(project)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--large", action="store_true", help="50,000 segments in 60 systems")
    large = parser.parse_args().large
    outcomes = []
    for case in [LARGE] if large else CASES:
        unlimited, met = report(case, None)
        budgets = [unlimited.plan.works.cost_rub / years for years in BUDGET_YEARS]
        outcomes += [met, *(report(case, budget)[1] for budget in budgets)]
    if large:
        peak = peak_memory_mb(LARGE.project(budgets[0]))
        print(f"peak memory {peak:.0f} MB")
        outcomes.append(peak <= MEMORY_MB)
    return 0 if all(outcomes) else 1


if __name__ == "__main__":
    sys.exit(main())
