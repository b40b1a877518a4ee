"""The calculations in their order."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

import pandas as pd

from reportgen.calc.changes.comparison import compare_years
from reportgen.calc.conventions import compare_conventions
from reportgen.calc.network import NetworkReliability, Supply, assess_network, solve_supply
from reportgen.calc.network.placement import unplaced_loads
from reportgen.calc.paths import assess_paths
from reportgen.calc.planning import plan_development
from reportgen.calc.planning.measures import (
    apply_measures,
    chosen_variant,
    variant_measures,
    variant_names,
)
from reportgen.calc.planning.remedies import emergency_remedies
from reportgen.calc.planning.results import EmergencyRemedy
from reportgen.calc.planning.states import State
from reportgen.calc.proposals import derive_proposals
from reportgen.calc.reliability import Reliability
from reportgen.calc.results import Results
from reportgen.calc.rules import Rules, stated_rules
from reportgen.calc.scenarios import run_scenarios
from reportgen.calc.sources.assessment import SourceResult, assess_sources
from reportgen.calc.statistics import failure_statistics, log_assumptions, rules_from_log
from reportgen.calc.verdicts import take_survey, with_verdicts
from reportgen.calc.verdicts.gaps import consumer_assumptions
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
    year = project.settings.base_year
    supply = network = paths = development = changes = None
    conventions, scenarios = [], []
    remedies: tuple[EmergencyRemedy, ...] = ()
    if project.segments is not None:
        with stage("supply"):
            supply = solve_supply(project)
    with stage("consumers"):
        if supply is not None:
            network = with_verdicts(project, assess_network(project, rules, year, supply))
        if project.paths is not None:
            paths = with_verdicts(project, assess_paths(project, rules, year))
        survey = take_survey(project, rules, network, paths)
        # Forecasts and scenarios are for the network, or for the paths where it feeds nobody.
        on_network = network is not None and len(network.consumers) > 0
        reliability: Reliability | None = network if on_network else paths
        detailed = replace(project, paths=None) if on_network else replace(project, segments=None)
        own_supply = supply if on_network else None
        if reliability is not None:
            conventions = compare_conventions(
                project, reliability, lambda other: _reliability(detailed, other, own_supply)
            )
    if reliability is not None:
        with stage("plan"):
            development = plan_development(detailed, reliability, own_supply)
            if development is None:
                remedies = emergency_remedies(State(detailed, own_supply, reliability))
            else:
                remedies = development.remedies
    if isinstance(reliability, NetworkReliability):
        with stage("scenarios"):
            scenarios = run_scenarios(project, reliability)

    table = _source_table(project, network)
    sources = [] if table is None else assess_sources(project, table)
    measures = _measures_by_variant(detailed if reliability else project)
    if project.previous is not None:
        changes = compare_years(
            project, project.previous, rules, _as_named(reliability), sources, _from_scratch
        )
    norms = project.settings.norms
    return Results(
        project=project,
        rules=rules,
        reliability=reliability,
        conventions=conventions,
        statistics=statistics,
        sources=sources,
        whole_systems=whole_systems(survey, network, sources, norms),
        scenarios=scenarios,
        development=development,
        remedies=remedies,
        planned_sources={
            name: _planned_sources(project, table, own) or sources for name, own in measures.items()
        },
        proposals=derive_proposals(
            project, reliability, table, sources, measures.get(chosen_variant(project))
        ),
        changes=changes,
        assumptions=record(
            [
                *project.warnings,
                *project.assumptions,
                *(supply.warnings if supply else ()),
                *log_assumptions(project, rules),
                *consumer_assumptions(project, survey, network),
            ]
        ),
        timings=timings,
        survey=survey,
        side_paths=paths if on_network else None,
    )


def _reliability(project: Project, rules: Rules, supply: Supply | None) -> Reliability:
    year = project.settings.base_year
    if supply is None:
        return assess_paths(project, rules, year)
    return assess_network(project, rules, year, supply)


def _as_named(reliability: Reliability | None) -> Reliability | None:
    """Last year's results know consumers by their own names, not by their labels."""
    if not isinstance(reliability, NetworkReliability):
        return reliability
    consumers = reliability.consumers
    return replace(reliability, consumers=consumers.assign(name=consumers["given_name"]))


def _from_scratch(project: Project, rules: Rules) -> Reliability:
    return _reliability(project, rules, None if project.segments is None else solve_supply(project))


def _source_table(project: Project, network: NetworkReliability | None) -> pd.DataFrame | None:
    """The sources with the loads that they feed."""
    if (table := project.sources) is None:
        return None
    table = network.sources if network else table.assign(**unplaced_loads(project, table))
    return table.sort_values("id", key=lambda ids: ids.map(natural_key))


def _measures_by_variant(project: Project) -> dict[str, pd.DataFrame]:
    if project.measures is None or project.settings.horizon_year is None:
        return {}
    return {name: variant_measures(project, name) for name in variant_names(project)}


def _planned_sources(
    project: Project, table: pd.DataFrame | None, measures: pd.DataFrame
) -> list[SourceResult]:
    changes = measures[measures["applied"] & (measures["action"] == "source")]
    if table is None or changes.empty:
        return []
    return assess_sources(project, apply_measures(replace(project, sources=table), changes).sources)
