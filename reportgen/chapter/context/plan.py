"""The variables of sections 7 and 8."""

from typing import Any

from reportgen.calc.results import Results
from reportgen.chapter.context.development import development_variable
from reportgen.chapter.context.maps import Maps
from reportgen.chapter.context.plain import plain
from reportgen.chapter.context.proposals import proposal_variable


def plan_variables(results: Results, maps: Maps | None) -> dict[str, Any]:
    return {
        "development": development_variable(results),
        "remedies": plain(results.remedies),
        "proposals": proposal_variable(results),
    }
