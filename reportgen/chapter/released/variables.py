"""The template variables that only earlier releases' templates read."""

from typing import Any

from reportgen.calc.results import Results
from reportgen.chapter.released.findings import released_findings
from reportgen.chapter.released.plan import released_plan_variables
from reportgen.chapter.released.scenarios import released_scenario_variables
from reportgen.chapter.released.sources import released_source_variables


def with_released_variables(variables: dict[str, Any], results: Results) -> dict[str, Any]:
    return {
        **variables,
        **released_scenario_variables(variables, results),
        **released_source_variables(variables, results),
        **released_plan_variables(variables, results),
        "findings": released_findings(variables["findings"], results),
    }
