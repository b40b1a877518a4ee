"""The variables of the prose templates; docs/templates.md lists them."""

from typing import Any

from reportgen.calc.conclusions import CRITERIA
from reportgen.calc.results import Results
from reportgen.chapter.context.assumptions import assumption_groups
from reportgen.chapter.context.changes import changes_variable
from reportgen.chapter.context.conclusions import conclusions_variable
from reportgen.chapter.context.conditions import known_doubts
from reportgen.chapter.context.consumers import consumer_variables
from reportgen.chapter.context.coverage import coverage_variable
from reportgen.chapter.context.failure_log import statistics_variable
from reportgen.chapter.context.findings import findings_variable
from reportgen.chapter.context.maps import Maps
from reportgen.chapter.context.method import method_variables
from reportgen.chapter.context.pipes import pipe_variables
from reportgen.chapter.context.plain import plain
from reportgen.chapter.context.plan import plan_variables
from reportgen.chapter.context.routes import route_variables
from reportgen.chapter.context.scenario_summary import scenario_summary
from reportgen.chapter.context.scenarios import scenario_variable
from reportgen.chapter.context.sources import source_variables
from reportgen.chapter.context.survey import survey_variable
from reportgen.chapter.context.whole_systems import whole_system_variables


def template_variables(results: Results) -> dict[str, Any]:
    """Build every variable that today's templates can read."""
    project = results.project
    maps = Maps(results.network, project.nodes, project.geography) if results.network else None
    pipes = pipe_variables(results)
    findings = findings_variable(results, pipes["pipes"] and pipes["pipes"].cause)
    deciding = {one.condition for one in findings.conditions}
    deciding |= {need.about.condition for one in results.conclusions for need in one.needs}
    variables = {
        "municipality": project.settings.municipality,
        "base_year": project.settings.base_year,
        "settings": plain(project.settings),
        "norms": plain(project.settings.norms),
        "clauses": CRITERIA,
        "on_paths": results.paths is not None,
        "on_network": results.network is not None,
        "schematic_maps": maps is not None and maps.layout.schematic,
        **method_variables(results),
        **pipes,
        **consumer_variables(results, maps),
        "survey": survey_variable(results),
        "conclusions": conclusions_variable(results),
        "findings": findings,
        **whole_system_variables(results),
        "doubts": plain(known_doubts(results)),
        **route_variables(results, maps, pipes["pipes"].assumed_ids if pipes["pipes"] else ()),
        "statistics": statistics_variable(results),
        "stated_rates": plain(project.stated_rates),
        **source_variables(results),
        **plan_variables(results, maps),
        "scenarios": scenario_variable(results, maps),
        "scenario_summary": scenario_summary(results),
        "changes": changes_variable(results),
        "assumption_groups": assumption_groups(results, deciding),
    }
    return variables | {"coverage": coverage_variable(results, variables)}
