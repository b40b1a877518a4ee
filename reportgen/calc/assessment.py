"""The calculations in their order."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from reportgen.calc.blanks import blank_assumptions
from reportgen.calc.categories import with_social_as_first
from reportgen.calc.changes.comparison import compare_years
from reportgen.calc.conclusions import judge_project
from reportgen.calc.conclusions.departures import unknown_facts
from reportgen.calc.conclusions.official import system_facts
from reportgen.calc.conventions import compare_conventions
from reportgen.calc.network import NetworkReliability, Supply, assess_network, solve_supply
from reportgen.calc.paths import PathsReliability, assess_paths
from reportgen.calc.planning import make_plan
from reportgen.calc.reliability import Reliability
from reportgen.calc.results import Results
from reportgen.calc.rules import Rules, stated_rules
from reportgen.calc.scenarios import run_scenarios
from reportgen.calc.statistics import failure_statistics, log_assumptions, rules_from_log
from reportgen.calc.verdicts import Survey, take_survey, with_verdicts
from reportgen.calc.verdicts.gaps import consumer_assumptions
from reportgen.model.findings import record
from reportgen.model.project import Project


def assess_project(project: Project, on_stage: Callable[[str], None] = lambda _: None) -> Results:
    """Run every calculation. `on_stage` gets the name of each long stage, as used in `timings`."""
    timings: dict[str, float] = {}

    @contextmanager
    def stage(name: str) -> Iterator[None]:
        on_stage(name)
        started = time.perf_counter()
        yield
        timings[name] = time.perf_counter() - started

    project = with_social_as_first(project)
    stated = stated_rules(project)
    statistics = failure_statistics(project, stated)
    rules = rules_from_log(stated, project.settings, statistics)
    supply = changes = None
    conventions, scenarios = [], []
    if project.segments is not None:
        with stage("supply"):
            supply = solve_supply(project, rules)
    with stage("consumers"):
        judged = judge_project(project, rules, *_reliabilities(project, rules, supply))
        drawn, paths, survey, sources = judged.network, judged.paths, judged.survey, judged.sources
        network = judged.serving_network
        if reliability := network or paths:
            conventions = compare_conventions(
                project, reliability, lambda other: _under(other, project, network)
            )
    if network:
        with stage("scenarios"):
            scenarios = run_scenarios(project, network)

    with stage("plan"):
        plan = make_plan(project, rules, judged, scenarios)
    if project.previous is not None:
        changes = compare_years(
            project,
            project.previous,
            rules,
            survey.as_stored(),
            drawn,
            paths,
            sources,
            _from_scratch,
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
        whole_systems=judged.whole_systems,
        breaches=judged.breaches,
        departures=judged.departures,
        unknown_facts=judged.unknown_facts,
        conclusions=judged.conclusions,
        system_facts=system_facts(project, judged),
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
                *unknown_facts(judged.unknown_facts),
                *(entry for one in scenarios for entry in one.assumptions),
                *plan.assumptions,
            ]
        ),
        timings=timings,
    )


def assess_consumers(
    project: Project, rules: Rules, supply: Supply | None
) -> tuple[NetworkReliability | None, PathsReliability | None, Survey]:
    """The consumers' verdicts alone, without the sources."""
    network, paths = _reliabilities(project, rules, supply)
    network = network and with_verdicts(project, network)
    paths = paths and with_verdicts(project, paths)
    return network, paths, take_survey(project, rules, network, paths)


def _reliabilities(
    project: Project, rules: Rules, supply: Supply | None
) -> tuple[NetworkReliability | None, PathsReliability | None]:
    year = project.settings.base_year
    network = None if supply is None else assess_network(project, rules, year, supply)
    return network, None if project.paths is None else assess_paths(project, rules, year)


def _under(rules: Rules, project: Project, network: NetworkReliability | None) -> Reliability:
    year = project.settings.base_year
    if network is None:
        return assess_paths(project, rules, year)
    return assess_network(project, rules, year, network.supply)


def _from_scratch(project: Project, rules: Rules) -> Survey:
    supply = None if project.segments is None else solve_supply(project, rules)
    return assess_consumers(project, rules, supply)[2].as_stored()
