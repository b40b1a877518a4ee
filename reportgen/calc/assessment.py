"""The calculations in their order."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np
import pandas as pd

from reportgen.calc.blanks import blank_assumptions
from reportgen.calc.changes.comparison import compare_years
from reportgen.calc.conventions import compare_conventions
from reportgen.calc.network import NetworkReliability, Supply, assess_network, solve_supply
from reportgen.calc.network.placement import unplaced_loads
from reportgen.calc.paths import PathsReliability, assess_paths
from reportgen.calc.planning import make_plan
from reportgen.calc.reliability import Reliability
from reportgen.calc.results import Results
from reportgen.calc.rules import Rules, stated_rules
from reportgen.calc.scenarios import run_scenarios
from reportgen.calc.sources.assessment import assess_sources
from reportgen.calc.statistics import failure_statistics, log_assumptions, rules_from_log
from reportgen.calc.verdicts import Survey, take_survey, with_verdicts
from reportgen.calc.verdicts.gaps import consumer_assumptions
from reportgen.calc.verdicts.plants import distinct_ends
from reportgen.calc.whole_system import whole_systems
from reportgen.model.assumptions import record
from reportgen.model.project import Project
from reportgen.ordering import natural_key


def assess_project(project: Project, on_stage: Callable[[str], None] = lambda _: None) -> Results:
    """`on_stage` is told the key of each long stage as it begins; they are those of `timings`."""
    timings: dict[str, float] = {}

    @contextmanager
    def stage(name: str) -> Iterator[None]:
        on_stage(name)
        started = time.perf_counter()
        yield
        timings[name] = time.perf_counter() - started

    stated = stated_rules(project)
    statistics = failure_statistics(project, stated)
    rules = rules_from_log(stated, project.settings, statistics)
    supply = changes = None
    conventions, scenarios = [], []
    if project.segments is not None:
        with stage("supply"):
            supply = solve_supply(project, rules)
    with stage("consumers"):
        drawn, paths, survey = assess_consumers(project, rules, supply)
        # A scheme with no consumer on it serves only for bounds.
        network = drawn if drawn and len(drawn.consumers) else None
        if reliability := network or paths:
            conventions = compare_conventions(
                project, reliability, lambda other: _under(other, project, network)
            )
    if network:
        with stage("scenarios"):
            scenarios = run_scenarios(project, network)

    table = _source_table(project, drawn, paths)
    sources = [] if table is None else assess_sources(project, table, network)
    with stage("plan"):
        plan = make_plan(project, rules, network, paths, table, sources)
    if project.previous is not None:
        changes = compare_years(
            project, project.previous, rules, survey.as_stored(), sources, _from_scratch
        )
    return Results(
        project=project,
        rules=rules,
        reliability=reliability,
        side_paths=paths if network else None,
        survey=survey,
        conventions=conventions,
        statistics=statistics,
        sources=sources,
        whole_systems=whole_systems(survey, drawn, sources, project.settings.norms),
        scenarios=scenarios,
        plan=plan,
        changes=changes,
        assumptions=record(
            [
                *project.warnings,
                *project.assumptions,
                *(supply.warnings if supply else ()),
                *consumer_assumptions(project, survey, drawn),
                *log_assumptions(project, rules),
                *blank_assumptions(project, rules),
                *(entry for one in sources for entry in one.assumptions),
                *(entry for one in scenarios for entry in one.assumptions),
                *plan.assumptions,
            ]
        ),
        timings=timings,
    )


def assess_consumers(
    project: Project, rules: Rules, supply: Supply | None
) -> tuple[NetworkReliability | None, PathsReliability | None, Survey]:
    year = project.settings.base_year
    network = paths = None
    if supply is not None:
        network = with_verdicts(project, assess_network(project, rules, year, supply))
    if project.paths is not None:
        paths = with_verdicts(project, assess_paths(project, rules, year))
    return network, paths, take_survey(project, rules, network, paths)


def _under(rules: Rules, project: Project, network: NetworkReliability | None) -> Reliability:
    year = project.settings.base_year
    if network is None:
        return assess_paths(project, rules, year)
    return assess_network(project, rules, year, network.supply)


def _from_scratch(project: Project, rules: Rules) -> Survey:
    supply = None if project.segments is None else solve_supply(project, rules)
    return assess_consumers(project, rules, supply)[2].as_stored()


def _source_table(
    project: Project, network: NetworkReliability | None, paths: PathsReliability | None
) -> pd.DataFrame | None:
    """The sources with the loads that they feed."""
    if (table := project.sources) is None:
        return None
    table = network.sources if network else table.assign(**unplaced_loads(project, table))
    if paths is not None:
        # Paths lead to only some of the consumers: their loads can refute a stated one, no more.
        ends = distinct_ends(paths.consumers)
        least = table["id"].map(ends.groupby("source")["load_gcal_h"].sum())
        refuted = (least > table["load_gcal_h"]) & (table["load_gcal_h"] > 0)
        table = table.assign(load_2=table["load_2"].mask(refuted, np.fmax(table["load_2"], least)))
    return table.sort_values("id", key=lambda ids: ids.map(natural_key))
