"""The variables of the prose templates; docs/templates.md lists them."""

from typing import Any

from reportgen.calc.conclusions import CRITERIA
from reportgen.calc.results import Results
from reportgen.chapter.context.assumptions import assumption_groups
from reportgen.chapter.context.conclusions import conclusions_variable
from reportgen.chapter.context.conditions import known_doubts
from reportgen.chapter.context.consumers import consumer_variables
from reportgen.chapter.context.findings import findings_variable
from reportgen.chapter.context.maps import Maps
from reportgen.chapter.context.method import method_variables
from reportgen.chapter.context.pipes import pipe_variables
from reportgen.chapter.context.plain import group, plain
from reportgen.chapter.context.plan import plan_variables
from reportgen.chapter.context.routes import route_variable
from reportgen.chapter.context.scenario_summary import scenario_summary
from reportgen.chapter.context.scenarios import scenario_variable
from reportgen.chapter.context.sources import source_variables
from reportgen.chapter.context.survey import survey_variable
from reportgen.chapter.context.whole_systems import whole_system_variables


def template_variables(results: Results) -> dict[str, Any]:
    project = results.project
    maps = Maps(results.network, project.nodes, project.geography) if results.network else None
    pipes = pipe_variables(results)
    findings = findings_variable(results, pipes["pipes"] and pipes["pipes"].cause)
    deciding = {one.condition for one in findings.conditions}
    deciding |= {need.about.condition for one in results.conclusions for need in one.needs}
    return {
        "settings": plain(project.settings),
        "norms": plain(project.settings.norms),
        "clauses": CRITERIA,
        "climate": group(project.climate, season_hours=project.climate.season_hours),
        "rules": plain(results.rules),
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
        "routes": route_variable(results, maps),
        "statistics": plain(results.statistics),
        "stated_rates": plain(project.stated_rates),
        **source_variables(results),
        **plan_variables(results, maps),
        "scenarios": scenario_variable(results, maps),
        "scenario_summary": scenario_summary(results),
        "changes": _changes(results),
        "assumption_groups": assumption_groups(results, deciding),
        "assumptions": [
            group(entry, warnings=len(entry.warnings)) for entry in results.assumptions
        ],
    }


def _changes(results: Results) -> Any:
    if (changes := results.changes) is None:
        return None
    return group(changes, regraded=[s for s in changes.sources if s.before != s.after])
