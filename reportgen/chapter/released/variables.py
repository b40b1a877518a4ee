"""The template variables that only earlier releases' templates read."""

from typing import Any

from reportgen.calc.results import Results
from reportgen.chapter.context.plain import group
from reportgen.chapter.released.findings import released_findings
from reportgen.chapter.released.networks import released_network_variables
from reportgen.chapter.released.plan import released_plan_variables
from reportgen.chapter.released.scenarios import released_scenario_variables
from reportgen.chapter.released.sources import released_source_variables


def with_released_variables(variables: dict[str, Any], results: Results) -> dict[str, Any]:
    """Add the old variables and fields to today's."""
    project = results.project
    return {
        **variables,
        "climate_given": sorted(project.settings.climate.model_fields_set - {"station", "region"}),
        "defaulted": {f"{table}.{name}": n for (table, name), n in project.defaulted.items()},
        "assumptions": [group(one, warnings=len(one.warnings)) for one in results.assumptions],
        **released_network_variables(variables, results),
        **released_scenario_variables(variables, results),
        **released_source_variables(variables, results),
        **released_plan_variables(variables, results),
        "findings": released_findings(
            variables["findings"], results, variables["conclusions"].abridged
        ),
    }
