"""Everything that is calculated for a project. A part that does not apply is None or empty."""

from dataclasses import dataclass

from reportgen.calc.changes.comparison import Changes
from reportgen.calc.conclusions import Breach, Conclusion, Departure
from reportgen.calc.conclusions.official import SystemFacts
from reportgen.calc.conclusions.whole_system import WholeSystem
from reportgen.calc.conventions import Convention
from reportgen.calc.network import NetworkReliability
from reportgen.calc.paths import PathsReliability
from reportgen.calc.planning import Plan
from reportgen.calc.reliability import Reliability
from reportgen.calc.rules import Rules
from reportgen.calc.scenarios import ScenarioResult
from reportgen.calc.sources.assessment import SourceResult
from reportgen.calc.statistics import Statistics
from reportgen.calc.verdicts import Survey
from reportgen.model.findings import Assumption, Problem
from reportgen.model.project import Project


@dataclass(frozen=True, eq=False)
class Results:
    """`reliability` is the network's, else the paths'; `survey` has every system and consumer.

    `side_paths` are the paths of a project that has a network too. `conclusions` has one for each
    row of `survey.systems`. `unknown_facts` are the design rules that could not be checked.
    """

    project: Project
    rules: Rules
    reliability: Reliability | None
    side_paths: PathsReliability | None
    survey: Survey
    conventions: list[Convention]
    statistics: Statistics | None
    sources: list[SourceResult]
    whole_systems: list[WholeSystem]
    breaches: list[Breach]
    departures: list[Departure]
    unknown_facts: list[Departure]
    conclusions: list[Conclusion]
    system_facts: list[SystemFacts]
    scenarios: list[ScenarioResult]
    plan: Plan
    changes: Changes | None
    assumptions: tuple[Assumption, ...]
    timings: dict[str, float]

    @property
    def warnings(self) -> tuple[Problem, ...]:
        """What the console says of the record, and the notes on the input."""
        recorded = (warning for entry in self.assumptions for warning in entry.warnings)
        return (*recorded, *(p for p in self.project.warnings if p.severity == "note"))

    @property
    def network(self) -> NetworkReliability | None:
        return self.reliability if isinstance(self.reliability, NetworkReliability) else None

    @property
    def paths(self) -> PathsReliability | None:
        return self.reliability if isinstance(self.reliability, PathsReliability) else None
