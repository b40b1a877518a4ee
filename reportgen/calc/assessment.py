"""The calculations in their order."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

import pandas as pd

from reportgen.calc.changes.comparison import compare_years
from reportgen.calc.conventions import compare_conventions
from reportgen.calc.network import NetworkReliability, Supply, solve_supply
from reportgen.calc.planning import plan_development
from reportgen.calc.planning.measures import (
    apply_measures,
    chosen_variant,
    variant_measures,
    variant_names,
)
from reportgen.calc.planning.remedies import emergency_remedies
from reportgen.calc.planning.results import EmergencyRemedy
from reportgen.calc.planning.states import State, assess
from reportgen.calc.proposals import derive_proposals
from reportgen.calc.reliability import Reliability
from reportgen.calc.results import Results
from reportgen.calc.rules import Rules, stated_rules
from reportgen.calc.scenarios import run_scenarios
from reportgen.calc.sources.assessment import SourceResult, assess_sources
from reportgen.calc.statistics import failure_statistics
from reportgen.calc.statistics.adoption import partial_log, refused_log, rules_from_log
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
    supply = reliability = development = changes = None
    conventions, scenarios = [], []
    remedies: tuple[EmergencyRemedy, ...] = ()
    if project.segments is not None:
        with stage("supply"):
            supply = solve_supply(project)
    if supply is not None or project.paths is not None:
        with stage("consumers"):
            reliability = _reliability(project, rules, supply)
            conventions = compare_conventions(
                project, reliability, lambda other: _reliability(project, other, supply)
            )
        with stage("plan"):
            development = plan_development(project, reliability, supply)
            if development is None:
                remedies = emergency_remedies(State(project, supply, reliability))
            else:
                remedies = development.remedies
    if isinstance(reliability, NetworkReliability):
        with stage("scenarios"):
            scenarios = run_scenarios(project, reliability)

    table = _source_table(project, reliability)
    sources = [] if table is None else assess_sources(project, table)
    measures = _measures_by_variant(project)
    if project.previous is not None:
        changes = compare_years(
            project, project.previous, rules, reliability, sources, _from_scratch
        )
    norms = project.settings.norms
    return Results(
        project=project,
        rules=rules,
        reliability=reliability,
        conventions=conventions,
        statistics=statistics,
        sources=sources,
        whole_systems=[] if reliability is None else whole_systems(reliability, sources, norms),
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
                *(refused_log(project.settings, rules) if reliability else ()),
                *(partial_log(project) if statistics else ()),
            ]
        ),
        timings=timings,
    )


def _reliability(project: Project, rules: Rules, supply: Supply | None) -> Reliability:
    return assess(project, supply, rules, project.settings.base_year).reliability


def _from_scratch(project: Project, rules: Rules) -> Reliability:
    return _reliability(project, rules, None if project.segments is None else solve_supply(project))


def _source_table(project: Project, reliability: Reliability | None) -> pd.DataFrame | None:
    table = reliability.sources if isinstance(reliability, NetworkReliability) else project.sources
    return None if table is None else table.sort_values("id", key=lambda ids: ids.map(natural_key))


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
