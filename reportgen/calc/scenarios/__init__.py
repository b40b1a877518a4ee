"""Accident scenarios: what fails, who is left with how much heat, and for how long it suffices."""

from reportgen.calc.scenarios.results import Aftermath, ScenarioResult, SourceFailure
from reportgen.calc.scenarios.selection import operator_accidents
from reportgen.calc.scenarios.simulation import rerun_scenarios, run_scenarios

__all__ = [
    "Aftermath",
    "ScenarioResult",
    "SourceFailure",
    "operator_accidents",
    "rerun_scenarios",
    "run_scenarios",
]
