"""Accident scenarios: what fails, who is left with how much heat, and for how long it suffices."""

from reportgen.calc.scenarios.results import Aftermath, ScenarioResult, SourceFailure
from reportgen.calc.scenarios.simulation import run_scenarios

__all__ = ["Aftermath", "ScenarioResult", "SourceFailure", "run_scenarios"]
